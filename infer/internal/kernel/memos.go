package kernel

import "hash/maphash"

// Memos holds the results of one rule. The zero value is empty.
//
// A hard query has millions, and a map of them spends a third of the inference on moving its entries and on missing the
// processor's cache. Here entries lie in the order of their coming and never move, and only a small index is searched.
type Memos[K comparable, V any] struct {
	pages [][]memoEntry[K, V]
	index []memoSlot // open addressing; its length is a power of two
	count uint32
}

type memoEntry[K comparable, V any] struct {
	key  K
	memo Memo[V]
}

type memoSlot struct {
	hash  uint32
	entry uint32 // counted from 1
}

const memoPage = 32

var memoSeed = maphash.MakeSeed()

func (t *Memos[K, V]) entry(n uint32) *memoEntry[K, V] {
	return &t.pages[(n-1)/memoPage][(n-1)%memoPage]
}

// slot returns the one that has a key, or else the free one where it belongs. There must be an index.
func (t *Memos[K, V]) slot(key *K, hash uint32) *memoSlot {
	for i, mask := hash, uint32(len(t.index)-1); ; i++ {
		if s := &t.index[i&mask]; s.entry == 0 || s.hash == hash && t.entry(s.entry).key == *key {
			return s
		}
	}
}

// get returns the result for a key, which is worked out on first use. That may add to the table, or empty it.
func (t *Memos[K, V]) get(key K, compute func() Memo[V]) Memo[V] {
	hash := uint32(maphash.Comparable(memoSeed, key))
	if t.count > 0 {
		if s := t.slot(&key, hash); s.entry != 0 {
			return t.entry(s.entry).memo
		}
	}
	m := compute()
	if 4*int(t.count) >= 3*len(t.index) {
		t.grow()
	}
	s := t.slot(&key, hash)
	if s.entry == 0 {
		if t.count%memoPage == 0 {
			t.pages = append(t.pages, make([]memoEntry[K, V], memoPage))
		}
		t.count++
		*s = memoSlot{hash, t.count}
	}
	*t.entry(s.entry) = memoEntry[K, V]{key, m}
	return m
}

func (t *Memos[K, V]) grow() {
	old := t.index
	t.index = make([]memoSlot, max(2*len(old), 2*memoPage))
	mask := uint32(len(t.index) - 1)
	for _, s := range old {
		if s.entry != 0 {
			i := s.hash
			for t.index[i&mask].entry != 0 {
				i++
			}
			t.index[i&mask] = s
		}
	}
}
