package solver

import (
	"slices"

	"github.com/xqtc/xqtc/internal/files/arena"
	"github.com/xqtc/xqtc/logic"
)

// A literal is the ID of a formula with its role in a term. Complementary literals differ in the lowest bit.
type literal uint32

const (
	here     literal = iota << 30 // a move to a successor, or an atom that the node's type leaves open
	demanded                      // must hold at the predecessor
	deferred                      // must hold at the node, and is not expanded yet

	roleMask literal = 3 << 30
)

func literalOf(role literal, f *logic.Formula) literal { return role | literal(f.ID()) }

func (l literal) role() literal { return l & roleMask }

// A term is an interned, consistent conjunction of literals. The nil term is false.
type term struct {
	literals  []literal // sorted
	signature uint64    // a bit for each pair of complementary literals, to refute inclusion quickly
	labelled  bool      // whether a literal is an open atom
	parts     *parts
	hash      uint32
	collision *term    // the next in its slot
	alone     [1]*term // the disjunction of this term only
}

// The parts of a term are its literals, sorted out by the node that they speak of.
type parts struct {
	down, next *logic.Formula // one move each, or a constant
	label      *term          // open atoms
	demands    *term
	demand     *logic.Formula // the conjunction of demands
	deferred   []literal
}

// terms interns terms.
type terms struct {
	b       *logic.Builder
	table   []*term // by hash; its length is a power of two
	count   int
	empty   *term
	scratch []literal

	termArena    arena.Arena[term]
	partsArena   arena.Arena[parts]
	literalArena arena.Arena[literal]
}

func newTerms(b *logic.Builder) *terms {
	ts := &terms{b: b, table: make([]*term, 64)}
	ts.empty = ts.intern(nil)
	return ts
}

func (ts *terms) formula(l literal) *logic.Formula { return ts.b.ByID(int(l &^ roleMask)) }

// intern returns the term of sorted, distinct literals. It keeps no reference to them.
func (ts *terms) intern(literals []literal) *term {
	if len(literals) == 0 && ts.empty != nil {
		return ts.empty
	}
	var hash, signature uint64
	for i, l := range literals {
		if i > 0 && literals[i-1] == l^1 {
			return nil
		}
		hash = (hash ^ uint64(l) + 1) * 0x9E3779B97F4A7C15
		signature |= 1 << (l >> 1 & 63)
	}
	short := uint32(hash >> 32)
	for t := *ts.slot(short); t != nil; t = t.collision {
		if t.hash == short && slices.Equal(t.literals, literals) {
			return t
		}
	}
	t := ts.termArena.New()
	t.literals, t.signature, t.hash, t.alone[0] = ts.literalArena.Of(literals...), signature, short, t
	t.labelled = slices.ContainsFunc(literals, func(l literal) bool { return l.role() == here && !isMove(ts.formula(l)) })
	if ts.count++; ts.count > len(ts.table) {
		old := ts.table
		ts.table = make([]*term, 4*len(old))
		for _, u := range old {
			for u != nil {
				u = ts.enter(u)
			}
		}
	}
	ts.enter(t)
	return t
}

func (ts *terms) slot(hash uint32) **term { return &ts.table[int(hash)&(len(ts.table)-1)] }

// enter puts a term into the table, and returns the one that came after it in its old slot.
func (ts *terms) enter(t *term) (after *term) {
	slot := ts.slot(t.hash)
	after, t.collision, *slot = t.collision, *slot, t
	return after
}

// of returns the term of literals in any order, which it may rearrange.
func (ts *terms) of(literals ...literal) *term {
	slices.Sort(literals)
	return ts.intern(slices.Compact(literals))
}

func (ts *terms) and(a, b *term) *term {
	switch {
	case b.within(a):
		return a
	case a.within(b):
		return b
	}
	merged, x, y := ts.scratch[:0], a.literals, b.literals
	for len(x) > 0 && len(y) > 0 {
		least := min(x[0], y[0])
		if merged = append(merged, least); x[0] == least {
			x = x[1:]
		}
		if y[0] == least {
			y = y[1:]
		}
	}
	ts.scratch = append(append(merged, x...), y...)
	return ts.intern(ts.scratch)
}

func (ts *terms) without(t *term, l literal) *term {
	ts.scratch = slices.DeleteFunc(append(ts.scratch[:0], t.literals...), func(m literal) bool { return m == l })
	return ts.intern(ts.scratch)
}

func (t *term) has(l literal) bool {
	_, found := slices.BinarySearch(t.literals, l)
	return found
}

// within reports whether every literal of t is in u, so that u implies t.
func (t *term) within(u *term) bool {
	clash, ok := t.match(u)
	return ok && clash < 0
}

// match reports whether every literal of t is in u, but for at most one whose complement is.
// It returns the index of that complement in u, or -1.
func (t *term) match(u *term) (clash int, ok bool) {
	if t.signature&^u.signature != 0 || len(t.literals) > len(u.literals) {
		return -1, false
	}
	clash = -1
	j := 0
	for _, l := range t.literals {
		for j < len(u.literals) && u.literals[j]|1 < l {
			j++
		}
		switch {
		case j < len(u.literals) && u.literals[j] == l:
		case j < len(u.literals) && u.literals[j] == l^1 && clash < 0:
			clash = j
		default:
			return -1, false
		}
	}
	return clash, true
}

// maxCompared is the longest disjunction in which terms are compared pairwise.
const maxCompared = 48

// or adds t to a disjunction that it may rearrange. It drops subsumed terms, and
// shortens A ∧ B ∧ ¬l to A ∧ B beside A ∧ l.
func (ts *terms) or(sum []*term, t *term) []*term {
	if len(sum) > maxCompared && t != ts.empty {
		return append(sum, t)
	}
	for _, u := range sum {
		if clash, ok := u.match(t); ok && clash < 0 {
			return sum
		} else if ok {
			return ts.or(sum, ts.without(t, t.literals[clash]))
		}
	}
	var shortened []*term
	sum = slices.DeleteFunc(sum, func(u *term) bool {
		clash, ok := t.match(u)
		if ok && clash >= 0 {
			shortened = append(shortened, ts.without(u, u.literals[clash]))
		}
		return ok
	})
	sum = append(sum, t)
	for _, u := range shortened {
		sum = ts.or(sum, u)
	}
	return sum
}

// split returns the parts of t.
func (ts *terms) split(t *term) *parts {
	if t.parts != nil {
		return t.parts
	}
	const usual = 16
	label, demands := make([]literal, 0, usual), make([]literal, 0, usual)
	demand, down, next := make([]*logic.Formula, 0, usual), make([]*logic.Formula, 0, usual), make([]*logic.Formula, 0, usual)
	p := ts.partsArena.New()
	for i, l := range t.literals {
		if l.role() == deferred {
			p.deferred = t.literals[i:]
			break
		}
		switch f := ts.formula(l); {
		case l.role() == demanded:
			demands, demand = append(demands, l), append(demand, f)
		case isMove(f) && f.Dir() == logic.Down:
			down = append(down, f)
		case isMove(f):
			next = append(next, f)
		default:
			label = append(label, l)
		}
	}
	p.down, p.next = ts.oneMove(down), ts.oneMove(next)
	p.label, p.demands, p.demand = ts.intern(label), ts.intern(demands), ts.b.And(demand...)
	t.parts = p
	return p
}

// oneMove returns the conjunction of moves in one direction as a single move. It may rearrange them.
func (ts *terms) oneMove(moves []*logic.Formula) *logic.Formula {
	switch len(moves) {
	case 0:
		return ts.b.True()
	case 1:
		return moves[0]
	}
	dir, exists := moves[0].Dir(), false
	for i, f := range moves {
		exists = exists || f.Op() == logic.OpMove
		moves[i] = f.Body()
	}
	if exists {
		return ts.b.Move(dir, ts.b.And(moves...))
	}
	return ts.b.Box(dir, ts.b.And(moves...))
}

func isMove(f *logic.Formula) bool { return f.Op() == logic.OpMove || f.Op() == logic.OpBox }

func isAtom(f *logic.Formula) bool { return f.Op() >= logic.OpKind }
