package flow

import (
	"slices"

	"github.com/xqtc/xqtc/internal/analysis/values"
	"github.com/xqtc/xqtc/internal/lang/core"
	"github.com/xqtc/xqtc/internal/lang/fn"
	"github.com/xqtc/xqtc/internal/lang/index"
	"github.com/xqtc/xqtc/internal/lang/stdlib"
	"github.com/xqtc/xqtc/internal/lang/xdm"
)

// The tests in a scope narrow the expressions that repeat a part of them, where the backward rules could not:
// those lead to one language for each input, and forget what was tested of several together.

// knowing returns a scope with the outcome of a call or a test of castability.
func knowing(s *scope, test core.Expr, truth bool) *scope {
	return &scope{outer: s, fact: &index.Guard{Cond: test, Truth: truth}}
}

// A comparison is a fact about two values that are not both text, seen from one side.
type comparison struct {
	op         values.Op
	own, other core.Expr
	side       int
	truth      bool
}

// eachComparison visits both sides of each comparison in a scope.
func (a *Analysis) eachComparison(s *scope, visit func(comparison)) {
	for ; s != nil; s = s.outer {
		if s.fact == nil {
			continue
		}
		e, ok := s.fact.Cond.(*core.Call)
		if !ok || e.Func.Relation == 0 || a.mayBeText(e.Args[0]) && a.mayBeText(e.Args[1]) {
			continue
		}
		op, _ := OpOf(e)
		for side := range 2 {
			visit(comparison{op, e.Args[side], e.Args[1-side], side, s.fact.Truth})
		}
	}
}

func (a *Analysis) mayBeText(e core.Expr) bool {
	t := a.Of(e)
	return !t.OnlyAtoms() || slices.ContainsFunc(t.Values().Types(), func(t *xdm.Type) bool { return t == xdm.Untyped || t.DerivesFrom(xdm.String) })
}

// allows returns the members of own that may stand on this side of the comparison, with a member of other on the other.
func (c comparison) allows(own, other values.Set) values.Set {
	args := []values.Set{other, other}
	args[c.side] = own
	return Column(c.op.Pre(args, values.Bool(c.truth)), c.side)
}

// Column returns all that the boxes of a preimage allow for the i-th operand.
func Column(boxes [][]values.Set, i int) (all values.Set) {
	for _, box := range boxes {
		all = all.Union(box[i])
	}
	return all
}

// tested narrows a computed value by the tests that mention it: if ($a * $b < 100) then $a * $b else 0. Both have one
// value number, so the value is one that passed the test.
func (a *Analysis) tested(s *scope, e core.Expr, t Type) Type {
	if t.Max != 1 || !t.OnlyAtoms() {
		return t
	}
	target, all := a.Index.Defined(e), t.Atoms
	if !all.HasIrregularForms() && !a.mixes(target) {
		return t
	}
	if args := a.arguments(target, fn.OpSubtract); args != nil && target != e {
		all = all.WithSign(a.signs(s, args[0], args[1]))
	}
	for ; s != nil; s = s.outer {
		if s.fact == nil {
			continue
		}
		want := values.Bool(s.fact.Truth)
		if !s.fact.Truth {
			want = want.Union(values.Absent())
		}
		if back := a.towards(s.fact.Cond, target, 0); back != nil {
			all = all.Intersect(back(want))
		}
	}
	return t.withAtoms(all).normal()
}

// maxTested is how deep in a test a value is looked for, and how deep in a value its inputs are.
const maxTested = 4

// mixes reports whether an expression computes one value from several that vary.
func (a *Analysis) mixes(e core.Expr) bool {
	for range maxTested {
		if !is[*core.Call](e) && !is[*core.Cast](e) {
			break
		}
		varying := slices.DeleteFunc(slices.Clone(core.Children(e)), func(arg core.Expr) bool { return is[*core.Literal](arg) })
		if len(varying) != 1 {
			return len(varying) > 1
		}
		if a.Of(varying[0]).Max > 1 {
			return !IsCall(e, fn.Count)
		}
		e = a.Index.Defined(varying[0])
	}
	return false
}

// towards returns the function from values of t to those of target that can give them, or nil if target is no operand within t.
func (a *Analysis) towards(t, target core.Expr, depth int) func(want values.Set) values.Set {
	if t = a.Index.Defined(t); a.Index.Same(t, target) {
		return func(want values.Set) values.Set { return want }
	}
	if depth == maxTested || !is[*core.Call](t) && !is[*core.Cast](t) {
		return nil
	}
	for i, operand := range core.Children(t) {
		if of := a.Of(operand); of.Max != 1 || !of.OnlyAtoms() {
			continue
		}
		if back := a.towards(operand, target, depth+1); back != nil {
			return func(want values.Set) values.Set { return back(a.operandFor(t, i, want)) }
		}
	}
	return nil
}

// operandFor returns the values of the i-th operand, which is an optional atomic value, for which a call or a cast may give a member of want.
func (a *Analysis) operandFor(e core.Expr, i int, want values.Set) values.Set {
	all := a.Optional(a.Of(core.Children(e)[i]))
	absent := all.Intersect(values.Absent())
	if cast, ok := e.(*core.Cast); ok {
		op := values.Cast(cast.Type)
		if cast.Test {
			op = values.Castable(cast.Type)
		} else if cast.Type.Item != nil {
			return all
		}
		return Column(op.Pre([]values.Set{all}, want), 0).Union(absent)
	}
	call := e.(*core.Call)
	op, scalar := OpOf(call)
	switch {
	case call.Func.ID == fn.String:
		return all.Spelled(want.Lang())
	case !scalar:
		return all
	}
	// A general comparison with no pair of items is false, as the rule for the empty sequence has it.
	possible := Column(op.Pre(a.Arguments(call), want), i)
	if to := call.Func.Param(i).Item.Atomic; to != nil && to != xdm.AnyAtomic {
		return Column(values.Coerce(to).Pre([]values.Set{all}, possible), 0)
	}
	return possible
}

// guarded returns the values of an untyped operand that is read as a double: if (@n > 0) then 1 div @n else 0. A
// comparison with a number made the same cast, so they are the doubles that it lets through.
func (a *Analysis) guarded(s *scope, e core.Expr, all values.Set) values.Set {
	t := a.Of(e)
	if t.Max != 1 || !a.mayBeText(e) {
		return all
	}
	a.eachComparison(s, func(c comparison) {
		compared, other := a.Index.Defined(c.own), a.Of(c.other)
		magnitude := a.arguments(compared, fn.Abs)
		if magnitude != nil {
			compared = a.Index.Defined(magnitude[0])
		}
		if cast, ok := compared.(*core.Cast); ok && cast.Type == xdm.Double && !cast.Test {
			compared = cast.Operand
		} else if args := a.arguments(compared, fn.Number); len(args) == 1 {
			compared = args[0]
		}
		if !other.OnlyAtoms() || !c.truth && other.Min == 0 || !a.Index.Same(compared, e) ||
			!other.Values().NotMatching(xdm.Numeric).IsEmpty() || !a.Atomized(t).Values().NotMatching(xdm.Untyped).IsEmpty() {
			return
		}
		doubles := []values.Set{opNamed(fn.Number, 1).Post([]values.Set{all.Present()})}
		if all = all.Intersect(values.Absent()); magnitude == nil {
			all = all.Union(c.allows(doubles[0], other.Values()))
		} else {
			abs := opNamed(fn.Abs, 1)
			all = all.Union(Column(abs.Pre(doubles, c.allows(abs.Post(doubles), other.Values())), 0))
		}
	})
	return all
}

func opNamed(id fn.ID, arity int) values.Op {
	op, _ := values.Lookup(stdlib.ByID(id, arity), arity)
	return op
}

// readsDouble reports whether a call casts an untyped argument to xs:double.
func readsDouble(e *core.Call, i int) bool {
	to := e.Func.Param(i).Item.Atomic
	return to == xdm.Double || to == xdm.Numeric || e.Func.Is(fn.Arithmetic) || e.Func.ID == fn.Number
}
