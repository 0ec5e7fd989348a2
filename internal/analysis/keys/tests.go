package keys

import (
	"slices"

	"github.com/xqtc/xqtc/internal/analysis/flow"
	"github.com/xqtc/xqtc/internal/lang/core"
	"github.com/xqtc/xqtc/internal/lang/fn"
	"github.com/xqtc/xqtc/internal/lang/index"
	"github.com/xqtc/xqtc/internal/lang/xdm"
)

// This file says in facts that a condition has some outcome.

// A test is a condition that is true just when one of its cases holds.
type test struct {
	term  *term
	cases [][]*fact
}

// being returns the facts that say just that the test has an outcome, unless it cannot.
func (t test) being(truth bool) (facts []*fact, possible bool) {
	if len(t.cases) == 0 {
		return nil, !truth
	}
	if slices.ContainsFunc(t.cases, func(c []*fact) bool { return len(c) == 0 }) {
		return nil, truth
	}
	return []*fact{{kind: isTest, a: t.term, truth: truth, cases: func() [][]*fact { return t.cases }}}, true
}

// assuming returns the facts that say just that an expression has an effective boolean value, unless it cannot.
func (b *builder) assuming(e core.Expr, s *env, truth bool) (facts []*fact, possible bool) {
	b.spend(1)
	if may := flow.Truth(b.flow.Of(e)); !may.Yes || !may.No {
		return nil, truth && may.Yes || !truth && may.No
	}
	b.noting(func() { facts, possible = b.assumingByKind(e, s, truth) })
	return facts, possible
}

func (b *builder) assumingByKind(e core.Expr, s *env, truth bool) ([]*fact, bool) {
	switch form, parts := (index.Guard{Cond: e, Truth: truth}).Split(); form {
	case index.All:
		return b.all(s, parts...)
	case index.Any:
		return b.either(s, parts[:1], []index.Guard{{Cond: parts[0].Cond, Truth: !parts[0].Truth}, parts[1]})
	case index.Items:
		return b.inhabited(parts[0].Cond, s).being(parts[0].Truth)
	case index.Test:
	}
	if t := b.flow.Of(e); !t.Atomic && !t.Funcs {
		return b.inhabited(e, s).being(truth)
	}
	switch e := e.(type) {
	case *core.Let:
		return b.assuming(e.Body, s.let(e.Var, e.Value), truth)
	case *core.If:
		return b.either(s, []index.Guard{{Cond: e.Cond, Truth: true}, {Cond: e.Then, Truth: truth}}, []index.Guard{{Cond: e.Cond}, {Cond: e.Else, Truth: truth}})
	case *core.VarRef:
		if x := b.lookup(s, e.Var); x != nil && x.e != nil && (x.to == nil || isBoolean(b.flow.Of(x.e))) {
			return b.assuming(x.e, x.env, truth)
		}
	case *core.Apply:
		if b.inlines(e) && isBoolean(b.flow.Of(e.Func.Body)) {
			return b.assuming(e.Func.Body, b.entered(e, s), truth)
		}
	case *core.Quantified:
		return b.quantified(e, s).being(truth != e.Every)
	case *core.InstanceOf:
		if t, ok := b.instance(e, s); ok {
			return t.being(truth)
		}
	case *core.Call:
		if t, negated, ok := b.compared(e, s); ok {
			facts, possible := t.being(truth != negated)
			if e.Func.Relation == xdm.Eq && truth || e.Func.Relation == xdm.Ne && !truth {
				facts = slices.Concat(facts, b.allDiffer(e.Args[0], e.Args[1], s), b.allDiffer(e.Args[1], e.Args[0], s))
			}
			return facts, possible
		}
	default:
	}
	var v *value
	notes := b.noting(func() { v = b.value(e, s) })
	return append(notes, &fact{kind: isTest, a: function(fn.Boolean, v.term), truth: truth}), true
}

// allDiffer returns the law that follows if count(distinct-values($nodes)) equals count($nodes), where that is what two expressions are.
func (b *builder) allDiffer(distinct, all core.Expr, s *env) []*fact {
	if !flow.IsCall(distinct, fn.Count) || !flow.IsCall(all, fn.Count) || !flow.IsCall(core.Children(distinct)[0], fn.DistinctValues) {
		return nil
	}
	nodes := core.Children(all)[0]
	whole := b.termOf(nodes, s)
	if !b.flow.Index.Same(core.Children(core.Children(distinct)[0])[0], nodes) || !b.flow.Of(nodes).OnlyInput() {
		return nil
	}
	return []*fact{law(nil, func() (cases [][]*fact) {
		for _, w := range b.items(nodes, s) {
			cases = append(cases, w.with(given(same(function(fn.DistinctValues, whole, b.spell(w.it)), w.it.term))).facts)
		}
		return cases
	})}
}

func isBoolean(t flow.Type) bool {
	return t.OnlyAtoms() && t.Values().NotMatching(xdm.Boolean).IsEmpty()
}

func (b *builder) all(s *env, guards ...index.Guard) (all []*fact, possible bool) {
	for _, g := range guards {
		facts, possible := b.assuming(g.Cond, s, g.Truth)
		if all = append(all, facts...); !possible {
			return nil, false
		}
	}
	return all, true
}

func (b *builder) either(s *env, these, those []index.Guard) ([]*fact, bool) {
	left, mayLeft := b.all(s, these...)
	right, mayRight := b.all(s, those...)
	switch {
	case mayLeft && mayRight:
		return []*fact{oneOf(left, right)}, true
	case mayLeft:
		return left, true
	}
	return right, mayRight
}

// inhabited is the test that an expression has an item.
func (b *builder) inhabited(e core.Expr, s *env) test {
	switch e := e.(type) {
	case *core.VarRef:
		if x := b.lookup(s, e.Var); x != nil && x.e != nil && x.to == nil {
			return b.inhabited(x.e, x.env)
		}
	case *core.Filter:
		if n, ok := b.flow.Integer(e.Predicate); ok && n == 1 {
			return b.inhabited(e.Base, s)
		}
	case *core.Call:
		if e.Func.ID == fn.Head {
			return b.inhabited(e.Args[0], s)
		}
	default:
	}
	if b.quietly(e, s).t.Min > 0 {
		return test{cases: [][]*fact{nil}}
	}
	return test{function(fn.Exists, b.termOf(e, s)), factsOf(b.items(e, s))}
}

func factsOf(ways []way) (all [][]*fact) {
	for _, w := range ways {
		all = append(all, w.facts)
	}
	return all
}

// quantified is the test that some item satisfies a "some", or fails an "every".
func (b *builder) quantified(e *core.Quantified, s *env) test {
	t := test{term: function("witnessed", b.termOf(e, s))}
	for _, w := range b.split(b.items(e.In, s)) {
		if facts, possible := b.assuming(e.Cond, s.in(w.id).with(binding{v: e.Var, it: w.it}), !e.Every); possible {
			t.cases = append(t.cases, w.with(facts...).facts)
		}
	}
	return t
}

// instance is the test of the kind and name of one known node.
func (b *builder) instance(e *core.InstanceOf, s *env) (test, bool) {
	v, wanted := b.quietly(e.Operand, s), e.Type.Item.Node
	if wanted == nil || !v.isOne() || !isKnown(v) || e.Type.Max == 0 {
		return test{}, false
	}
	t := test{term: function(*wanted, v.term)}
	if v.made == nil && !original(v).t.MayMismatch(e.Type) || v.made != nil && !flow.Passes(*wanted, v.made.Kind, b.namesOf(v)).No {
		t.cases = [][]*fact{nil}
		return t, true
	}
	if v.made != nil {
		return t, !flow.Passes(*wanted, v.made.Kind, b.namesOf(v)).Yes
	}
	return t, !original(v).t.Matching(e.Type).Live
}

// among is the test that a node is an item of an expression.
func (b *builder) among(it *value, e core.Expr, s *env) test {
	t := test{term: function("among", it.term, b.termOf(e, s))}
	for _, w := range b.items(e, s) {
		if !it.isInput() || !w.it.isInput() || len(flow.Common(it.t.Nodes, w.it.t.Nodes)) > 0 {
			t.cases = append(t.cases, w.with(same(it.term, w.it.term)).facts)
		}
	}
	return t
}

// compared returns the test that a call is, or is the negation of.
func (b *builder) compared(e *core.Call, s *env) (t test, negated, ok bool) {
	relation, id := e.Func.Relation, e.Func.ID
	if relation == 0 && id != fn.OpIs && id != fn.OpPrecedes && id != fn.OpFollows {
		return test{}, false, false
	}
	x, y := e.Args[0], e.Args[1]
	whole := function(fn.Boolean, b.termOf(e, s))
	if relation == 0 {
		if !b.flow.Of(x).OnlyInput() || !b.flow.Of(y).OnlyInput() {
			return test{}, false, false
		}
		return test{whole, pairs(b.items(x, s), b.items(y, s), func(u, v *value) *fact {
			return map[fn.ID]*fact{fn.OpIs: same(u.term, v.term), fn.OpPrecedes: related(before, u.term, v.term), fn.OpFollows: related(before, v.term, u.term)}[id]
		})}, false, true
	}
	if t, negated, ok := b.counted(e, s); ok {
		return t, negated, true
	}
	if negated = relation == xdm.Ne && b.quietly(x, s).isOne() && b.quietly(y, s).isOne(); relation != xdm.Eq && !negated {
		return test{}, false, false
	}
	by, ok := sortOf(b.flow.Atomized(b.flow.Of(x)).Or(b.flow.Atomized(b.flow.Of(y))), collationOf(e))
	if !ok || !by.exact {
		return test{}, false, false
	}
	atoms := func(e core.Expr) []way { return b.converted(b.each(e, s), xdm.AnyAtomic) }
	return test{function([2]any{"equal", negated}, whole), pairs(atoms(x), atoms(y), func(u, v *value) *fact { return same(by.of(b.spell(u)), by.of(b.spell(v))) })}, negated, true
}

func pairs(left, right []way, relate func(u, v *value) *fact) (cases [][]*fact) {
	require(len(left)*len(right) < mostWays)
	for _, u := range left {
		for _, v := range right {
			cases = append(cases, u.with(v.facts...).with(relate(u.it, v.it)).facts)
		}
	}
	return cases
}

// counted reads count($x) > 0 and its like as tests for an item, and count(. | $x) = 1 as the test that $x has no other node.
func (b *builder) counted(e *core.Call, s *env) (t test, negated, ok bool) {
	n, constant := b.flow.Integer(e.Args[1])
	if !constant || !flow.IsCall(e.Args[0], fn.Count) {
		return test{}, false, false
	}
	of, relation := e.Args[0].(*core.Call).Args[0], e.Func.Relation
	if n == 0 && relation != xdm.Lt && relation != xdm.Ge || n == 1 && (relation == xdm.Lt || relation == xdm.Ge) {
		return b.inhabited(of, s), relation != xdm.Gt && relation != xdm.Ge && relation != xdm.Ne, true
	}
	union, isCombined := of.(*core.Combine)
	if !isCombined || union.Op != core.Union || n != 1 || relation != xdm.Eq {
		return test{}, false, false
	}
	self, other := b.quietly(union.Left, s), b.quietly(union.Right, s)
	if !self.isOne() || !self.isInput() || other.t.Max > 1 {
		return test{}, false, false
	}
	t = b.among(self, union.Right, s)
	if empty, possible := b.inhabited(union.Right, s).being(false); possible {
		t.cases = append(t.cases, empty)
	}
	t.term = function(fn.Boolean, b.termOf(e, s))
	return t, false, true
}
