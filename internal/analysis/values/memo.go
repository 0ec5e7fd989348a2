package values

import (
	"sync"
	"sync/atomic"

	"github.com/xqtc/xqtc/internal/strings/strlang"
)

// mostRemembered bounds the results that all memos gain in one period, plus the terms of languages that they may keep alive.
const mostRemembered = 100_000

// A memo is a table of results that is safe for concurrent use. It forgets those that have not been used for a period.
type memo[K comparable, V any] struct{ table sync.Map }

// A recollection is a result in a memo.
type recollection struct {
	result any
	used   atomic.Bool // again, since it was made or since the last period ended
}

// remembered accounts for all memos, whose periods end together.
var remembered struct {
	sync.Mutex
	tables  map[*sync.Map]bool
	results int64
	since   int64 // strlang.Built when the period began
}

func (m *memo[K, V]) get(key K, compute func() V) V {
	v, ok := m.table.Load(key)
	if !ok {
		return remember(&m.table, key, compute()).(V)
	}
	known := v.(*recollection)
	if !known.used.Load() {
		known.used.Store(true)
	}
	return known.result.(V)
}

func remember(table *sync.Map, key, result any) any {
	r := &remembered
	r.Lock()
	defer r.Unlock()
	if r.tables == nil {
		r.tables = map[*sync.Map]bool{}
	}
	if r.results++; r.results+strlang.Built()-r.since > mostRemembered {
		for t := range r.tables {
			for key, v := range t.Range {
				if !v.(*recollection).used.Swap(false) {
					t.Delete(key)
				}
			}
		}
		r.results, r.since = 0, strlang.Built()
	}
	r.tables[table] = true
	v, _ := table.LoadOrStore(key, &recollection{result: result})
	return v.(*recollection).result
}
