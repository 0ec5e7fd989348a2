package logic

import (
	"cmp"
	"encoding/binary"
	"slices"

	"github.com/xqtc/xqtc/internal/files/arena"
	"github.com/xqtc/xqtc/internal/files/xmltree"
	"github.com/xqtc/xqtc/internal/strings/strlang"
)

// maxFlatten is the most operands that are copied out of a nested junction.
// Longer ones stay shared, so that a chain built link by link is not quadratic.
const maxFlatten = 16

// firstSlots is the size of a new table. It is a power of two.
const firstSlots = 64

// A Builder makes, simplifies and interns formulas. It belongs to one goroutine.
type Builder struct {
	all      []*Formula
	interned map[string]*Formula // the atoms
	table    []*Formula          // the moves and conjunctions, by hash
	pairs    arena.Arena[[2]Formula]
	lists    arena.Arena[*Formula]
	vars     map[any]*Formula
	key      []byte
}

// NewBuilder returns a Builder that holds only True and False.
func NewBuilder() *Builder {
	b := &Builder{interned: map[string]*Formula{}, vars: map[any]*Formula{}, table: make([]*Formula, firstSlots)}
	b.pair(Formula{op: OpTrue}, Formula{op: OpFalse})
	return b
}

// ByID returns the formula with that ID.
func (b *Builder) ByID(id int) *Formula { return b.all[id] }

// True returns the formula that holds everywhere. Its ID is 0.
func (b *Builder) True() *Formula { return b.all[0] }

// False returns the formula that holds nowhere.
func (b *Builder) False() *Formula { return b.all[1] }

// Not returns the negation of f. Not(Not(f)) is f.
func (b *Builder) Not(f *Formula) *Formula { return f.not }

// And returns the conjunction of fs.
func (b *Builder) And(fs ...*Formula) *Formula { return b.conjoin(fs, 0) }

// Or returns the disjunction of fs.
func (b *Builder) Or(fs ...*Formula) *Formula { return b.conjoin(fs, 1).not }

// Move returns "the neighbour in that direction exists, and f holds there".
func (b *Builder) Move(dir Dir, f *Formula) *Formula {
	if f.op == OpFalse {
		return f
	}
	for known := *b.slot(dir, f); known != nil; known = known.next {
		if known.body == f && known.dir == dir {
			return known
		}
	}
	return b.enter(b.pair(Formula{op: OpMove, dir: dir, body: f}, Formula{op: OpBox, dir: dir, body: f.not}))
}

// Box returns "the neighbour in that direction is absent, or f holds there".
func (b *Builder) Box(dir Dir, f *Formula) *Formula { return b.Move(dir, f.not).not }

// Var returns the least solution of X = define(X). Variables with equal keys are one variable.
// define is called at most once, when the definition is first needed, and may make further variables.
func (b *Builder) Var(key any, name string, define func(self *Formula) *Formula) *Formula {
	x := b.vars[key]
	if x == nil {
		v := Formula{op: OpVar, leaf: &leaf{name: name, define: define}}
		x = b.pair(v, v)
		b.vars[key] = x
	}
	return x
}

// Somewhere returns μX. f ∨ <1>X ∨ <2>X: f holds here, at a following sibling, or below one of those.
func (b *Builder) Somewhere(f *Formula) *Formula {
	if f.op == OpTrue || f.op == OpFalse {
		return f
	}
	type somewhere struct{ *Formula }
	return b.Var(somewhere{f}, "Somewhere", func(x *Formula) *Formula {
		return b.Or(f, b.Move(Down, x), b.Move(Next, x))
	})
}

// Kind returns "the node is of that kind".
func (b *Builder) Kind(kind xmltree.Kind) *Formula {
	return b.atom(OpKind, leaf{number: int(kind)}, "", int(kind))
}

// Named returns "the node is an element or attribute with one of these names".
func (b *Builder) Named(names xmltree.NameSet) *Formula {
	if names.IsEmpty() {
		return b.False()
	}
	return b.atom(OpNamed, leaf{names: names}, names.String())
}

// Local returns "the node is an element or attribute with that local name, in any namespace".
func (b *Builder) Local(name string) *Formula { return b.atom(OpLocal, leaf{name: name}, name) }

// Typed returns "the node has one of these types". They are the sorted IDs of nodes of a btt.Universe.
func (b *Builder) Typed(ids []int) *Formula {
	if len(ids) == 0 {
		return b.False()
	}
	if known := b.find(OpTyped, "", ids...); known != nil {
		return known
	}
	return b.atom(OpTyped, leaf{types: slices.Clone(ids)}, "", ids...)
}

// Value returns "the node is a text or attribute whose value is in lang".
func (b *Builder) Value(lang *strlang.Lang) *Formula {
	if lang == strlang.None() {
		return b.False()
	}
	return b.atom(OpValue, leaf{lang: lang}, lang.ID())
}

// Mark returns the i-th free proposition, which a model may put on any nodes.
func (b *Builder) Mark(i int) *Formula { return b.atom(OpMark, leaf{number: i}, "", i) }

func (b *Builder) atom(op Op, data leaf, text string, numbers ...int) *Formula {
	if known := b.find(op, text, numbers...); known != nil {
		return known
	}
	f := Formula{op: op, leaf: new(data)}
	made := b.pair(f, f)
	b.interned[string(b.key)] = made
	return made
}

// conjoin returns the conjunction of fs, each negated if flip is 1.
func (b *Builder) conjoin(fs []*Formula, flip int) *Formula {
	var buffer [2 * maxFlatten]*Formula
	args := buffer[:0]
	for _, f := range fs {
		switch f = b.all[f.id^flip]; {
		case f.op == OpFalse:
			return f
		case f.op == OpAnd && len(f.args) <= maxFlatten:
			args = append(args, f.args...)
		case f.op != OpTrue:
			args = append(args, f)
		}
	}
	slices.SortFunc(args, byID)
	args = slices.Compact(args)
	for i, f := range args {
		if i > 0 && args[i-1] == f.not {
			return b.False()
		}
	}
	for i, f := range args {
		if g := b.within(f, args); g != f {
			rest := slices.Clone(args)
			rest[i] = g
			return b.conjoin(rest, 0)
		}
	}
	if len(args) == 2 {
		if f := b.resolve(args[0], args[1]); f != nil {
			return f
		}
	}
	return b.conjunction(args)
}

// within simplifies a disjunction f, given that all of facts hold: φ ∧ (φ ∨ ψ) is φ, and φ ∧ (¬φ ∨ ψ) is φ ∧ ψ.
func (b *Builder) within(f *Formula, facts []*Formula) *Formula {
	if f.op != OpOr || len(f.args) > maxFlatten {
		return f
	}
	for i, g := range f.args {
		if has(facts, g) {
			return b.True()
		}
		if has(facts, g.not) {
			return b.Or(slices.Delete(slices.Clone(f.args), i, i+1)...)
		}
	}
	return f
}

// resolve returns ψ if f and g are φ ∨ ψ and ¬φ ∨ ψ, or else nil. Negated, that removes a condition on which nothing depends.
func (b *Builder) resolve(f, g *Formula) *Formula {
	if f.op != OpOr || g.op != OpOr || len(f.args) != len(g.args) {
		return nil
	}
	at := 0
	for f.args[at] == g.args[at] {
		at++
	}
	if f.args[at] != g.args[at].not || !slices.Equal(f.args[at+1:], g.args[at+1:]) {
		return nil
	}
	return b.Or(slices.Delete(slices.Clone(f.args), at, at+1)...)
}

// conjunction interns operands that are already sorted and simplified.
func (b *Builder) conjunction(args []*Formula) *Formula {
	switch len(args) {
	case 0:
		return b.True()
	case 1:
		return args[0]
	}
	for known := *b.slot(0, args...); known != nil; known = known.next {
		if slices.Equal(known.args, args) {
			return known
		}
	}
	n := len(args)
	both := b.lists.Take(2 * n)
	for i, f := range args {
		both[i], both[n+i] = f, f.not
	}
	return b.enter(b.pair(Formula{op: OpAnd, args: both[:n:n]}, Formula{op: OpOr, args: both[n:]}))
}

// slot returns where the move or the conjunction with these parts is in the table.
func (b *Builder) slot(dir Dir, parts ...*Formula) **Formula {
	hash := uint64(dir)
	for _, f := range parts {
		hash = (hash<<7 ^ hash>>40 ^ uint64(f.id)) * 0x9E3779B97F4A7C15
	}
	return &b.table[int(hash>>33)&(len(b.table)-1)]
}

// enter puts the newest formula into the table, which it enlarges when that is full.
func (b *Builder) enter(newest *Formula) *Formula {
	from := newest.id
	if from > 2*len(b.table) {
		b.table, from = make([]*Formula, 4*len(b.table)), 0
	}
	for id := from; id < len(b.all); id += 2 {
		var slot **Formula
		switch f := b.all[id]; f.op {
		case OpMove:
			slot = b.slot(f.dir, f.body)
		case OpAnd:
			slot = b.slot(0, f.args...)
		default:
			continue
		}
		b.all[id].next, *slot = *slot, b.all[id]
	}
	return newest
}

// find looks an atom up by its parts, and leaves their key in b.key.
func (b *Builder) find(op Op, text string, numbers ...int) *Formula {
	b.key = append(append(b.key[:0], byte(op)), text...)
	for _, n := range numbers {
		b.key = binary.AppendUvarint(b.key, uint64(n))
	}
	return b.interned[string(b.key)]
}

func (b *Builder) pair(f, not Formula) *Formula {
	p := b.pairs.New()
	p[0], p[1] = f, not
	p[0].id, p[0].not = len(b.all), &p[1]
	p[1].id, p[1].not = len(b.all)+1, &p[0]
	b.all = append(b.all, &p[0], &p[1])
	return &p[0]
}

func byID(f, g *Formula) int { return cmp.Compare(f.id, g.id) }

func has(sorted []*Formula, f *Formula) bool {
	_, found := slices.BinarySearchFunc(sorted, f, byID)
	return found
}
