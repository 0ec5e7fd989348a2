package values

import (
	"sync"

	"github.com/xqtc/xqtc/internal/strings/strlang"
)

// mostRemembered bounds the results in all memos, plus the terms of languages that they may keep alive.
const mostRemembered = 120_000

// A memo is a table of results that is safe for concurrent use. It may forget them at any time.
type memo[K comparable, V any] struct{ table sync.Map }

// remembered accounts for all memos, which are emptied together when they hold too much.
var remembered struct {
	sync.Mutex
	tables  map[*sync.Map]bool
	results int64
	since   int64 // strlang.Built when they were last emptied
}

func (m *memo[K, V]) get(key K, compute func() V) V {
	v, ok := m.table.Load(key)
	if !ok {
		v = remember(&m.table, key, compute())
	}
	return v.(V)
}

func remember(table *sync.Map, key, result any) any {
	r := &remembered
	r.Lock()
	defer r.Unlock()
	if r.results++; r.tables == nil || r.results+strlang.Built()-r.since > mostRemembered {
		for t := range r.tables {
			t.Clear()
		}
		r.tables, r.results, r.since = map[*sync.Map]bool{}, 0, strlang.Built()
	}
	r.tables[table] = true
	result, _ = table.LoadOrStore(key, result)
	return result
}
