// Package term takes derivatives of content models, as Jing does. Terms are
// interned, so a term is a state of a deterministic automaton and equality is
// identity. Only None has an empty language.
//
// Sequences and interleaves are balanced trees, and a term knows the range of
// letters that it mentions. A derivative therefore visits about log n terms of
// a record of n fields.
package term

import (
	"encoding/binary"
	"fmt"
	"math"
	"slices"
	"sync"
	"sync/atomic"

	"github.com/xqtc/xqtc/internal/files/source"
	"github.com/xqtc/xqtc/internal/types/grammar"
)

// A Letter is a *grammar.Element, a *grammar.Attribute or a *datatype.Type.
type Letter any

// A Term is a regular expression on letters and text.
type Term struct {
	op       grammar.Op
	id       int32
	lo, hi   int32 // every letter mentioned has a number in this range
	nullable bool
	hasText  bool
	hasAttr  bool
	letter   Letter
	items    []*Term
	min, max int

	moves atomic.Pointer[[]move] // the first few derivatives, which are read with no lock
}

// A move is the derivative by one letter.
type move struct {
	letter Letter
	next   *Term
}

// The constant terms, which all tables share.
var (
	None    = &Term{op: grammar.NotAllowed, id: 0, lo: math.MaxInt32}
	empty   = &Term{op: grammar.Empty, id: 1, lo: math.MaxInt32, nullable: true}
	anyText = &Term{op: grammar.Text, id: 2, lo: math.MaxInt32, nullable: true, hasText: true}
)

// Nullable reports whether t matches the empty sequence.
func (t *Term) Nullable() bool { return t.nullable }

// A Table interns terms and remembers their derivatives. It is safe for concurrent use.
type Table struct {
	mu       sync.Mutex
	count    int32
	leaves   map[Letter]*Term
	pairs    map[pairKey]*Term
	choices  map[string]*Term
	compiled map[*grammar.Pattern]*Term
	steps    map[step]*Term
}

type pairKey struct {
	op          grammar.Op
	left, right *Term
	min, max    int
}

// NewTable returns an empty Table.
func NewTable() *Table {
	return &Table{
		count:    anyText.id,
		leaves:   map[Letter]*Term{},
		pairs:    map[pairKey]*Term{},
		choices:  map[string]*Term{},
		compiled: map[*grammar.Pattern]*Term{},
		steps:    map[step]*Term{},
	}
}

// Compile returns the term of a pattern.
func (tb *Table) Compile(p *grammar.Pattern) *Term {
	tb.mu.Lock()
	defer tb.mu.Unlock()
	return tb.compile(p)
}

// Or returns the union of two terms.
func (tb *Table) Or(a, b *Term) *Term {
	tb.mu.Lock()
	defer tb.mu.Unlock()
	return tb.or(a, b)
}

func (tb *Table) compile(p *grammar.Pattern) *Term {
	switch p.Op {
	case grammar.NotAllowed:
		return None
	case grammar.Empty:
		return empty
	case grammar.Text:
		return anyText
	case grammar.Data:
		return tb.leaf(p.Op, p.Type)
	case grammar.Attr:
		return tb.leaf(p.Op, p.Attribute)
	case grammar.Child:
		return tb.leaf(p.Op, p.Element)
	}
	t := tb.compiled[p]
	if t != nil {
		return t
	}
	items := make([]*Term, len(p.Items))
	for i, item := range p.Items {
		items[i] = tb.compile(item)
	}
	switch p.Op {
	case grammar.Choice:
		t = tb.choice(items)
	case grammar.Repeat:
		t = tb.repeat(items[0], p.Min, p.Max)
	default:
		t = tb.balance(p.Op, items)
	}
	tb.compiled[p] = t
	return t
}

func (tb *Table) leaf(op grammar.Op, letter Letter) *Term {
	t := tb.leaves[letter]
	if t == nil {
		tb.count++
		t = &Term{op: op, id: tb.count, lo: tb.count, hi: tb.count, hasAttr: op == grammar.Attr, letter: letter}
		tb.leaves[letter] = t
	}
	return t
}

func (tb *Table) compound(op grammar.Op, nullable bool, items ...*Term) *Term {
	tb.count++
	t := &Term{op: op, id: tb.count, lo: math.MaxInt32, nullable: nullable, items: items}
	for _, item := range items {
		t.lo, t.hi = min(t.lo, item.lo), max(t.hi, item.hi)
		t.hasText = t.hasText || item.hasText
		t.hasAttr = t.hasAttr || item.hasAttr
	}
	return t
}

func (tb *Table) balance(op grammar.Op, items []*Term) *Term {
	switch len(items) {
	case 0:
		return empty
	case 1:
		return items[0]
	}
	half := len(items) / 2
	return tb.pair(op, tb.balance(op, items[:half]), tb.balance(op, items[half:]))
}

// pair returns the sequence or the interleave of two terms.
func (tb *Table) pair(op grammar.Op, left, right *Term) *Term {
	switch {
	case left == None || right == None:
		return None
	case left == empty:
		return right
	case right == empty:
		return left
	}
	key := pairKey{op: op, left: left, right: right}
	t := tb.pairs[key]
	if t == nil {
		t = tb.compound(op, left.nullable && right.nullable, left, right)
		tb.pairs[key] = t
	}
	return t
}

func (tb *Table) repeat(item *Term, least, most int) *Term {
	if item.nullable {
		least = 0
	}
	switch {
	case most == 0 || item == None && least == 0:
		return empty
	case item == None || item == empty || item == anyText || most == 1 && (least == 1 || item.nullable):
		return item
	}
	key := pairKey{op: grammar.Repeat, left: item, min: least, max: most}
	t := tb.pairs[key]
	if t == nil {
		t = tb.compound(grammar.Repeat, least == 0, item)
		t.min, t.max = least, most
		tb.pairs[key] = t
	}
	return t
}

func (tb *Table) or(a, b *Term) *Term {
	switch {
	case a == None || a == b:
		return b
	case b == None:
		return a
	}
	return tb.choice([]*Term{a, b})
}

// choice returns a flat, sorted union with no duplicates. That keeps the number of derivatives finite.
func (tb *Table) choice(alternatives []*Term) *Term {
	items := make([]*Term, 0, len(alternatives))
	for _, t := range alternatives {
		if t.op == grammar.Choice {
			items = append(items, t.items...)
		} else if t != None {
			items = append(items, t)
		}
	}
	slices.SortFunc(items, func(a, b *Term) int { return int(a.id - b.id) })
	items = dropNarrowerCounts(slices.Compact(items))
	switch len(items) {
	case 0:
		return None
	case 1:
		return items[0]
	}
	key := make([]byte, 0, 4*len(items))
	for _, t := range items {
		key = binary.LittleEndian.AppendUint32(key, uint32(t.id))
	}
	t := tb.choices[string(key)]
	if t == nil {
		t = tb.compound(grammar.Choice, slices.ContainsFunc(items, (*Term).Nullable), items...)
		tb.choices[string(key)] = t
	}
	return t
}

// maxCounts is the most ways in which some children may be counted by the repetitions of one content model.
const maxCounts = 128

// dropNarrowerCounts removes x·r{m,n} from a union that also holds it with wider counts.
// Without it, the derivatives of (a*, b*){0,999} grow by one alternative at each step.
func dropNarrowerCounts(items []*Term) []*Term {
	var counted []*Term
	for _, t := range items {
		if t.op == grammar.Sequence && t.items[1].op == grammar.Repeat && t.items[1].max != grammar.Unbounded {
			counted = append(counted, t)
		}
	}
	if len(counted) < 2 {
		return items
	}
	if len(counted) > maxCounts && mostOfOneBody(counted) > maxCounts {
		panic(source.Exceeded(fmt.Sprintf("the nested counts of a content model can be read in more than the limit of %d ways", maxCounts)))
	}
	return slices.DeleteFunc(items, func(t *Term) bool {
		return slices.Contains(counted, t) && slices.ContainsFunc(counted, func(wide *Term) bool {
			return wide != t && countedWithin(t, wide)
		})
	})
}

// countedWithin reports whether a term is another, or differs from it only by narrower counts.
func countedWithin(t, wide *Term) bool {
	switch {
	case t == wide:
		return true
	case t.op != wide.op:
		return false
	case t.op == grammar.Sequence:
		return countedWithin(t.items[1], wide.items[1]) && countedWithin(t.items[0], wide.items[0])
	}
	return t.op == grammar.Repeat && t.items[0] == wide.items[0] && wide.min <= t.min &&
		(wide.max == grammar.Unbounded || t.max != grammar.Unbounded && t.max <= wide.max)
}

// mostOfOneBody returns how many of the terms x·r{m,n}, at most, have the same r.
func mostOfOneBody(counted []*Term) (most int) {
	byBody := map[*Term]int{}
	for _, t := range counted {
		body := t.items[1].items[0]
		byBody[body]++
		most = max(most, byBody[body])
	}
	return most
}
