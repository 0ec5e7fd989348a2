package xdm

import (
	"cmp"
	"hash/maphash"
	"slices"
	"sync"
)

// A Map is a map item. Put and Remove return a new map in logarithmic time.
// Entries keep the order in which their keys were first put. The zero Map is empty.
type Map struct {
	root       *treap
	size, next int
}

// An Entry is a key of a map, with its value.
type Entry struct {
	Key   Atomic
	Value Sequence
}

// A treap is a persistent search tree on key and a heap on priority.
type treap struct {
	key         string
	priority    uint64
	rank        int // when the key was first put
	entry       Entry
	left, right *treap
}

// The seed decides only the shape of the trees, never the order of the entries.
var treapSeed = sync.OnceValue(maphash.MakeSeed)

// Len returns the number of entries.
func (m *Map) Len() int { return m.size }

// Get returns the value of a key.
func (m *Map) Get(key Atomic) (Sequence, bool) {
	if t := m.root.find(MapKey(key)); t != nil {
		return t.entry.Value, true
	}
	return nil, false
}

// Put returns m with an entry added or replaced.
func (m *Map) Put(key Atomic, value Sequence) *Map {
	k := MapKey(key)
	node := &treap{key: k, priority: maphash.String(treapSeed(), k), rank: m.next, entry: Entry{key, value}}
	size := m.size + 1
	if old := m.root.find(k); old != nil {
		node.rank, size = old.rank, m.size
	}
	return &Map{root: m.root.insert(node), size: size, next: m.next + 1}
}

// Remove returns m without a key.
func (m *Map) Remove(key Atomic) *Map {
	k := MapKey(key)
	if m.root.find(k) == nil {
		return m
	}
	return &Map{root: join(m.root.split(k)), size: m.size - 1, next: m.next}
}

// Entries returns the entries in order.
func (m *Map) Entries() []Entry {
	nodes := m.root.collect(make([]*treap, 0, m.size))
	slices.SortFunc(nodes, func(a, b *treap) int { return cmp.Compare(a.rank, b.rank) })
	entries := make([]Entry, len(nodes))
	for i, t := range nodes {
		entries[i] = t.entry
	}
	return entries
}

func (t *treap) collect(nodes []*treap) []*treap {
	if t == nil {
		return nodes
	}
	return t.right.collect(append(t.left.collect(nodes), t))
}

func (t *treap) find(key string) *treap {
	for t != nil && t.key != key {
		if key < t.key {
			t = t.left
		} else {
			t = t.right
		}
	}
	return t
}

// insert takes over node, and copies what it changes of t.
func (t *treap) insert(node *treap) *treap {
	if t == nil || node.priority >= t.priority {
		node.left, node.right = t.split(node.key)
		return node
	}
	top := *t
	if node.key < t.key {
		top.left = t.left.insert(node)
	} else {
		top.right = t.right.insert(node)
	}
	return &top
}

// split returns the keys below key and those above it.
func (t *treap) split(key string) (below, above *treap) {
	if t == nil {
		return nil, nil
	}
	if t.key == key {
		return t.left, t.right
	}
	top := *t
	if key < t.key {
		below, top.left = t.left.split(key)
		return below, &top
	}
	top.right, above = t.right.split(key)
	return &top, above
}

func join(below, above *treap) *treap {
	if below == nil || above == nil {
		return cmp.Or(below, above)
	}
	if below.priority >= above.priority {
		top := *below
		top.right = join(below.right, above)
		return &top
	}
	top := *above
	top.left = join(below, above.left)
	return &top
}
