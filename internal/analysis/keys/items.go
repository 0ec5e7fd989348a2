package keys

import (
	"slices"

	"github.com/xqtc/xqtc/internal/analysis/flow"
	"github.com/xqtc/xqtc/internal/lang/core"
	"github.com/xqtc/xqtc/internal/lang/fn"
	"github.com/xqtc/xqtc/internal/lang/xdm"
)

// This file lists the ways in which an expression gives an item.

// items is each with the calls of recursive functions forced.
func (b *builder) items(e core.Expr, s *env) []way { return b.settled(b.each(e, s)) }

func (b *builder) settled(ways []way) (all []way) {
	for _, w := range ways {
		if w.it.call == nil {
			all = append(all, w)
			continue
		}
		var inner []way
		if anchor := b.anchor(w.it); anchor != nil && !b.nests(anchor.t.Nodes) && w.it.env.calls < mostCalls {
			inner = b.settled(b.forced(w.it))
		} else {
			inner = b.members(w.it.call, w.it.env)
		}
		for _, v := range inner {
			all = append(all, w.then(v))
		}
	}
	return all
}

// forced returns the ways of the body of a call.
func (b *builder) forced(call *value) []way {
	require(call.env.calls < mostCalls)
	return b.each(call.call.Func.Body, b.entered(call.call, call.env))
}

// each returns the ways of an expression. A call of a recursive function counts as one item.
func (b *builder) each(e core.Expr, s *env) (ways []way) {
	b.spend(8)
	b.noting(func() { ways = b.eachByKind(e, s) })
	b.spend(2 * len(ways))
	require(len(ways) < mostWays)
	return ways
}

func (b *builder) eachByKind(e core.Expr, s *env) (ways []way) {
	switch e := e.(type) {
	case *core.Let:
		return b.each(e.Body, s.let(e.Var, e.Value))
	case *core.For:
		return b.loop(e.In, s, b.split, func(s *env, f *focus) []way { return b.each(e.Body, b.looping(e, s, f)) })
	case *core.If:
		// Only one branch is taken, so the ids of the two need not differ.
		for i, branch := range []core.Expr{e.Then, e.Else} {
			if facts, possible := b.assuming(e.Cond, s, i == 0); possible {
				ways = append(ways, guarded(facts, b.each(branch, s))...)
			}
		}
		return ways
	case *core.Keyed:
		return b.each(e.Body, s)
	case *core.Tuple:
		return []way{only(&value{term: s.unique(), tuple: e, env: s})}
	default:
	}
	if t := b.flow.Of(e); !t.Live || t.Max == 0 {
		return nil
	}
	if ways, ok := b.selected(e, s); ok {
		return ways
	}
	if ways, ok := b.passed(e, s); ok {
		return ways
	}
	return b.members(e, s)
}

// passed has the rules of the expressions that pass on the items of others.
func (b *builder) passed(e core.Expr, s *env) (ways []way, ok bool) {
	switch e := e.(type) {
	case *core.Sequence:
		for i, part := range e.Items {
			ways = append(ways, forked(b.each(part, s), e, i)...)
		}
		return ways, true
	case *core.Map:
		return b.loop(e.Left, s, b.split, func(s *env, f *focus) []way { return b.each(e.Right, s.at(f)) }), true
	case *core.VarRef:
		return b.bound(b.lookup(s, e.Var))
	case *core.Treat:
		return b.each(e.Operand, s), true
	case *core.Sort:
		return unsorted(b.each(e.Source, s)), true
	case *core.Group:
		return b.groups(e, s), true
	case *core.WindowPart:
		return b.window(e, s)
	case *core.Lookup:
		if member, env := b.member(e, s); member != nil {
			return b.each(member, env), true
		}
	case *core.Call:
		return b.called(e, s)
	case *core.Apply:
		if t := b.flow.Of(e); b.inlines(e) {
			return b.converted(b.each(e.Func.Body, b.entered(e, s)), e.Func.Result.Item.Atomic), true
		} else if e.Func.Body != nil && t.HasNodes() {
			return []way{only(&value{term: s.unique(), t: t, call: e, env: s})}, true
		}
	default:
	}
	return nil, false
}

func (b *builder) bound(x *binding) ([]way, bool) {
	switch {
	case x == nil:
	case x.it != nil:
		return []way{only(x.it)}, true
	case x.ways != nil:
		return x.ways(), true
	case x.e != nil:
		return b.converted(b.each(x.e, x.env), x.to), true
	}
	return nil, false
}

func (b *builder) converted(ways []way, to *xdm.Type) (all []way) {
	if to == nil {
		return ways
	}
	for _, w := range b.settled(ways) {
		var it *value
		notes := b.noting(func() { it = b.convert(w.it, to) })
		for _, v := range b.membersOf(it, notes) {
			if it.isOne() {
				all = append(all, way{facts: slices.Concat(w.facts, v.facts), id: w.id, it: v.it})
			} else {
				all = append(all, w.then(v))
			}
		}
	}
	return all
}

func unsorted(ways []way) []way {
	ways = slices.Clone(ways)
	for i := range ways {
		ways[i].sorted = false
	}
	return ways
}

// members is the rule of any expression: its items are known by its term and its type.
func (b *builder) members(e core.Expr, s *env) []way {
	var v *value
	notes := b.noting(func() { v = b.value(e, s) })
	return b.membersOf(v, notes)
}

func (b *builder) membersOf(v *value, facts []*fact) []way {
	it := *v
	it.t = v.t.Item()
	switch {
	case !it.t.Live:
		return nil
	case v.isOne():
		return []way{only(v, facts...)}
	case v.t.Max > 1:
		index := someIndex(v.term)
		it.term = apply(nth, v.term, index.a)
		return []way{{facts: slices.Concat(facts, []*fact{index}, b.traits(&it)), id: &term{op: leaf, of: "index", a: index.a}, it: &it}}
	}
	exists := &fact{kind: isTest, a: function(fn.Exists, v.term), truth: true}
	return []way{only(&it, slices.Concat(facts, []*fact{exists}, b.traits(&it))...)}
}

// loop evaluates a body for each item of an expression.
func (b *builder) loop(in core.Expr, s *env, refine func([]way) []way, body func(*env, *focus) []way) (all []way) {
	whole := once(func() *term { return b.list(in, s) })
	for _, w := range refine(b.items(in, s)) {
		for _, inner := range body(s.in(w.id), focusOn(w, whole)) {
			all = append(all, w.then(inner))
		}
	}
	return all
}

func focusOn(w way, whole func() *term) *focus {
	return &focus{w.it, func() *term { return apply(position, whole(), w.id) }, func() *term { return whole().b }}
}

func (b *builder) looping(e *core.For, s *env, f *focus) *env {
	if s = s.with(binding{v: e.Var, it: f.it}); e.Pos != nil {
		s = s.with(binding{v: e.Pos, it: &value{term: f.position(), t: b.flow.Var(e.Pos)}})
	}
	return s
}

// window is the rule of the items of a tumbling window: none is in two windows.
func (b *builder) window(e *core.WindowPart, s *env) (all []way, ok bool) {
	ref, isRef := e.Window.(*core.VarRef)
	if !isRef || e.Part != core.WholeWindow {
		return nil, false
	}
	clause, isLoop := b.flow.Index.RangeOf(ref.Var).(*core.Windows)
	at := b.termOf(ref, s)
	if !isLoop || clause.Sliding || at.op != nth {
		return nil, false
	}
	for _, w := range unsorted(b.items(e.All, s)) {
		all = append(all, w.with(same(function("the window of", at.a, w.id), at.b)))
	}
	return all, true
}

// member returns the expression that $array?2 stands for, or nil. A clause after "order by" or "count" reads its variables so.
func (b *builder) member(e *core.Lookup, s *env) (core.Expr, *env) {
	ref, isRef := e.Base.(*core.VarRef)
	key, isLiteral := e.Key.(*core.Literal)
	if !isRef || !isLiteral {
		return nil, nil
	}
	x := b.lookup(s, ref.Var)
	if i, ok := b.flow.Integer(key); ok && x != nil && x.it != nil && x.it.array != nil && 1 <= i && i <= len(x.it.array.Members) {
		return x.it.array.Members[i-1], x.it.env
	}
	return nil, nil
}

func (b *builder) called(e *core.Call, s *env) (ways []way, ok bool) {
	switch e.Func.ID {
	case fn.Data:
		return b.converted(b.each(e.Args[0], s), xdm.AnyAtomic), true
	case fn.ZeroOrOne, fn.ExactlyOne, fn.OneOrMore, fn.Trace:
		return b.each(e.Args[0], s), true
	case fn.Reverse, fn.Unordered, fn.Sort:
		return unsorted(b.each(e.Args[0], s)), true
	case fn.Head:
		return b.first(e.Args[0], s), true
	case fn.DistinctValues:
		return b.distinct(e, s)
	case fn.IndexOf:
		return b.positions(e, s)
	case fn.OpTo:
		if ways, ok := b.positions(e, s); ok {
			return ways, true
		}
		ways = b.members(e, s)
		for i, w := range ways {
			ways[i].id = &term{op: leaf, of: "number", a: b.number(w.it)}
		}
		return ways, true
	}
	if !e.Func.Is(fn.Selects) {
		return nil, false
	}
	whole := b.termOf(e, s)
	for _, w := range unsorted(b.items(e.Args[0], s)) {
		ways = append(ways, w.with(&fact{kind: isTest, a: function("keeps", whole, w.id), truth: true}))
	}
	return ways, true
}

// A sort says how the atomic values of a type are told apart.
type sort struct {
	view
	exact bool // equal values have equal strings
}

// sortOf fails if the values are of several sorts, or if their strings do not tell them apart.
func sortOf(t flow.Type, collation string) (sort, bool) {
	var all []sort
	for _, atom := range t.Values().Types() {
		s := sort{view: view{primitive: primitiveOf(atom.Name)}}
		switch s.primitive {
		case "string", xdm.Untyped.Name:
			s = sort{view{primitive: "string", keeps: true}, collation == "" || collation == codepoints}
		case "decimal", "boolean":
			s.exact = true
		case "double", "float", "date", "dateTime", "anyURI", "gYear", "gYearMonth":
		default:
			return s, false
		}
		all = append(all, s)
	}
	if all = slices.Compact(all); len(all) != 1 || !t.OnlyAtoms() {
		return sort{}, false
	}
	return all[0], true
}

const codepoints = "http://www.w3.org/2005/xpath-functions/collation/codepoint"

func collationOf(e *core.Call) string {
	if e.Static == nil {
		return ""
	}
	return e.Static.Collation
}

// distinct is the rule of fn:distinct-values. An item is known by its value, and its facts are those of one that has that value.
func (b *builder) distinct(e *core.Call, s *env) (all []way, ok bool) {
	t := b.flow.Atomized(b.flow.Of(e.Args[0]))
	by, ok := sortOf(t, collationOf(e))
	if !ok {
		return nil, false
	}
	whole := b.termOf(e, s)
	for _, w := range b.converted(b.each(e.Args[0], s), xdm.AnyAtomic) {
		spelling := b.spell(w.it)
		if !by.exact || len(e.Args) > 1 {
			w = w.with(untold())
		}
		it := &value{term: apply(spelt, whole, spelling), t: t.Item()}
		all = append(all, way{facts: w.facts, id: &term{op: leaf, of: by, a: by.of(spelling)}, it: it})
	}
	return all, true
}

// A groupKey is the value of one key for one tuple.
type groupKey struct {
	*value
	id    *term // equal ones are in one group
	exact bool  // and no others are
}

// keyed returns the ways of the tuples of a grouping, each with its keys.
func (b *builder) keyed(e *core.Group, s *env, whole *term) (ways []way, keys [][]groupKey) {
	for _, w := range b.each(e.Source, s) {
		var row []groupKey
		notes := b.noting(func() {
			for i, key := range w.it.tuple.Keys {
				atom := b.convert(b.value(key, w.it.env), xdm.AnyAtomic)
				k := groupKey{value: &value{term: function(fork{e, i}, whole, w.id), t: b.flow.Var(e.Keys[i])}, id: atom.term}
				if by, ok := sortOf(b.flow.Atomized(b.flow.Of(key)), e.Collations[i]); ok && b.flow.Atomized(b.flow.Of(key)).Min > 0 {
					k.term, k.id, k.exact = apply(spelt, function(fork{e, i}, whole), b.spell(atom)), by.of(b.spell(atom)), by.exact
				} else if ok && by.exact {
					k.term = function(e.Keys[i], whole, atom.term)
					b.note(given(same(apply(stringOf, k.term, nil), b.spell(atom))))
				}
				row = append(row, k)
			}
		})
		ways, keys = append(ways, w.with(notes...)), append(keys, row)
	}
	return ways, keys
}

// groups is the rule of "group by". A group is known by its keys, and its facts are those of the tuple that gave it those.
func (b *builder) groups(e *core.Group, s *env) (all []way) {
	whole := b.termOf(e.Source, s)
	ways, keys := b.keyed(e, s, whole)
	for i, w := range ways {
		var ids []*term
		inner := s
		for j, k := range keys[i] {
			if ids, inner = append(ids, k.id), inner.with(binding{v: e.Keys[j], whole: k.value}); !k.exact && k.op == spelt {
				w = w.with(untold())
			}
		}
		w.id = &term{op: leaf, of: e, a: function("keys", ids...)}
		for j, v := range e.Vars {
			inner = inner.with(binding{
				v: v, whole: &value{term: function(v, whole, w.id), t: b.flow.Var(v)},
				ways: func() []way { return b.grouped(e, s, whole, keys[i], j) },
			})
		}
		for _, v := range b.each(e.Body, inner.in(w.id)) {
			all = append(all, w.then(v))
		}
	}
	return all
}

// grouped returns the ways of one of the variables of the group that has some keys.
func (b *builder) grouped(e *core.Group, s *env, whole *term, wanted []groupKey, variable int) (all []way) {
	ways, keys := b.keyed(e, s, whole)
	for i, w := range ways {
		for j, k := range keys[i] {
			if k.exact {
				w = w.with(same(k.id, wanted[j].id))
			} else {
				w = w.with(untold())
			}
		}
		for _, v := range b.each(w.it.tuple.Values[variable], w.it.env) {
			all = append(all, w.then(v))
		}
	}
	return all
}
