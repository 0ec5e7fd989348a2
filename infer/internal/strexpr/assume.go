package strexpr

import (
	"github.com/xqtc/xqtc/internal/analysis/flow"
	"github.com/xqtc/xqtc/internal/analysis/values"
	"github.com/xqtc/xqtc/internal/lang/core"
	"github.com/xqtc/xqtc/internal/lang/fn"
	"github.com/xqtc/xqtc/internal/lang/xdm"
	"github.com/xqtc/xqtc/internal/strings/strlang"
)

func not(m flow.Match) flow.Match { return flow.Match{Yes: m.No, No: m.Yes} }

func certainly(truth bool) flow.Match { return flow.Match{Yes: truth, No: !truth} }

// truth returns whether a condition may hold at a place, and whether it may not.
func (b *builder) truth(cond core.Expr, at place) flow.Match {
	m := flow.Truth(b.flow.Of(cond))
	if b.spent(carefulWork) {
		return m
	}
	for _, other := range []flow.Match{flow.Truth(b.typeOf(cond, at)), b.truthByRule(cond, at)} {
		m = flow.Match{Yes: m.Yes && other.Yes, No: m.No && other.No}
	}
	return m
}

func (b *builder) truthByRule(cond core.Expr, at place) flow.Match {
	cond, at.scope = b.definition(cond, at.scope)
	switch e := cond.(type) {
	case *core.Logical:
		left, right := b.truth(e.Left, at), b.truth(e.Right, b.assume(e.Left, at, e.And))
		if e.And {
			return flow.Match{Yes: left.Yes && right.Yes, No: left.No || right.No}
		}
		return flow.Match{Yes: left.Yes || right.Yes, No: left.No && right.No}
	case *core.Call:
		switch e.Func.ID {
		case fn.Not:
			return not(b.truth(e.Args[0], at))
		case fn.Boolean:
			return b.truth(e.Args[0], at)
		case fn.Exists:
			return b.inhabited(e.Args[0], at)
		case fn.Empty:
			return not(b.inhabited(e.Args[0], at))
		}
		if op, ok := flow.OpOf(e); ok && len(e.Args) == 2 {
			return b.compare(op, e, at)
		}
	case *core.Path, *core.Step:
		if !b.flow.Of(e).Atomic {
			return b.inhabited(e, at)
		}
	default:
	}
	return flow.Match{Yes: true, No: true}
}

func (b *builder) inhabited(e core.Expr, at place) flow.Match {
	if some, ok := b.hasSibling(e, at); ok {
		return certainly(some)
	}
	t := b.typeOf(e, at)
	return flow.Match{Yes: t.Max > 0, No: t.Min == 0}
}

// compare decides an operation on two values, which may be the position and the size of a loop.
func (b *builder) compare(op values.Op, e *core.Call, at place) flow.Match {
	for i := range 2 {
		if r := b.positionIn(e.Args[i], at); r != nil && isComparison(e) && b.isSizeOf(r, e.Args[1-i], at) {
			args := []values.Set{values.Integers(1, 1), values.Integers(1, 1)}
			if !r.last {
				args[1-i] = values.Integers(2, 2)
			}
			return flow.Truth(flow.Scalar(op.Post(args)))
		}
	}
	if !flow.IsGeneral(e) {
		return flow.Match{Yes: true, No: true}
	}
	left, right := b.atomsOf(e.Args[0], at), b.atomsOf(e.Args[1], at)
	m := flow.Truth(flow.Scalar(op.Post([]values.Set{left.Values(), right.Values()})))
	return flow.Match{Yes: m.Yes, No: m.No || left.Min == 0 || right.Min == 0}
}

func isComparison(e *core.Call) bool {
	return e.Func.Name.Space == "" && e.Func.Result.Item.Atomic == xdm.Boolean
}

// assume returns a place at which the effective boolean value of a condition is known.
func (b *builder) assume(cond core.Expr, at place, truth bool) place {
	if b.spent(carefulWork) || !b.flow.Reached(cond) {
		return at
	}
	e, s := b.definition(cond, at.scope)
	inner := b.assumeByRule(e, at.in(s), truth)
	switch t := b.flow.Of(cond); {
	case t.Funcs:
	case !t.Atomic:
		inner = b.assumeItems(e, inner, truth)
	case t.OnlyAtoms() && t.Max == 1 && truth:
		inner = b.narrow(e, inner, b.flow.Optional(t).Truthy())
	case t.OnlyAtoms() && t.Max == 1:
		inner = b.narrow(e, inner, b.flow.Optional(t).Falsy())
	}
	return inner.in(at.scope)
}

func (b *builder) assumeByRule(cond core.Expr, at place, truth bool) place {
	switch e := cond.(type) {
	case *core.Logical:
		left := b.assume(e.Left, at, truth)
		if e.And == truth {
			return b.assume(e.Right, left, truth)
		}
		right := b.assume(e.Right, b.assume(e.Left, at, !truth), truth)
		if m := b.truth(e.Left, at); m == certainly(truth) {
			return left
		} else if m == certainly(!truth) {
			return right
		}
		return b.either(at, left, right)
	case *core.Call:
		switch e.Func.ID {
		case fn.Not, fn.Boolean:
			return b.assume(e.Args[0], at, truth == (e.Func.ID == fn.Boolean))
		case fn.Exists, fn.Empty:
			return b.assumeItems(e.Args[0], at, truth == (e.Func.ID == fn.Exists))
		}
		if op, ok := flow.OpOf(e); ok && flow.IsGeneral(e) {
			return b.assumeCompared(op, e, at, truth)
		}
	case *core.Apply:
		if e.Func.Body != nil && !b.index.Graph().Recursive(e.Func) && (e.Func.Result.Item.Atomic == nil || isBoolean(b.flow.Of(e.Func.Body))) {
			return b.assume(e.Func.Body, b.bindParameters(e, at), truth).in(at.scope)
		}
	default:
	}
	return at
}

func isBoolean(t flow.Type) bool {
	return t.OnlyAtoms() && t.Values().NotMatching(xdm.Boolean).IsEmpty()
}

// either returns what holds at both of two places, each of which adds facts to at.
func (b *builder) either(at, left, right place) place {
	joined := at
	for f := left.facts; f != at.facts; f = f.older {
		l, r := known(f.key, left.facts), known(f.key, right.facts)
		if f.spelling != nil {
			joined = b.learn(joined, fact{key: f.key, spelling: strlang.Union(l.spelling, r.spelling)})
		} else {
			joined = b.learn(joined, fact{key: f.key, least: min(l.least, r.least), most: max(l.most, r.most)})
		}
	}
	return joined
}

func (b *builder) assumeItems(e core.Expr, at place, some bool) place {
	if some {
		return b.assumeCount(e, at, 1, flow.Many)
	}
	return b.assumeCount(e, at, 0, 0)
}

func (b *builder) assumeCount(e core.Expr, at place, least, most int) place {
	e, s := b.definition(e, at.scope)
	if b.flow.Of(e).Funcs {
		return at
	}
	inner := b.learn(at.in(s), fact{key: b.keyOf(e, s).counted, least: least, most: most})
	if all := b.tailed(e); all != nil {
		inner = b.assumeCount(all, inner, least+min(least, 1), min(most, flow.Many-1)+1)
	} else if filter, ok := e.(*core.Filter); ok {
		// $s[2] says how many items $s has.
		switch n, fixed := b.flow.Integer(filter.Predicate); {
		case !fixed || n < 1 || n >= flow.Many:
		case least > 0:
			inner = b.assumeCount(filter.Base, inner, n, flow.Many)
		case most == 0:
			inner = b.assumeCount(filter.Base, inner, 0, n-1)
		}
	}
	return inner.in(at.scope)
}

// assumeCompared narrows each operand of a general comparison that has one item at most.
func (b *builder) assumeCompared(op values.Op, e *core.Call, at place, truth bool) place {
	types := []flow.Type{b.atomsOf(e.Args[0], at), b.atomsOf(e.Args[1], at)}
	for i, t := range types {
		if t.Max != 1 {
			continue
		}
		others := []flow.Type{types[1-i]}
		if list, ok := e.Args[1-i].(*core.Sequence); ok && !truth {
			others = nil
			for _, item := range list.Items {
				others = append(others, b.atomsOf(item, at))
			}
		}
		for _, other := range others {
			args := make([]values.Set, 2)
			args[i], args[1-i] = t.Values(), other.Values()
			if possible := column(op.Pre(args, values.Bool(truth)), i); truth {
				at = b.narrow(e.Args[i], at, possible)
			} else if other.Min > 0 {
				at = b.narrow(e.Args[i], at, possible.Union(values.Absent()))
			}
		}
	}
	return at
}

func column(boxes [][]values.Set, i int) (all values.Set) {
	for _, box := range boxes {
		all = all.Union(box[i])
	}
	return all
}

// narrow adds that e, atomized, is an optional value in a set, and what follows for its operands.
func (b *builder) narrow(e core.Expr, at place, want values.Set) place {
	outer := at.scope
	e, at.scope = b.definition(e, at.scope)
	t := b.flow.Of(e)
	if _, literal := e.(*core.Literal); literal || t.Funcs || b.spent(carefulWork) {
		return at.in(outer)
	}
	at = b.narrowOperands(e, at, want)
	if all := b.flow.Optional(t); !all.Minus(want).IsEmpty() {
		at = b.learn(at, fact{key: b.keyOf(e, at.scope).spelt, spelling: strlang.Given(want.Lang(), all.Lang())})
		if t.Min == 0 && !want.HasAbsent() {
			at = b.assumeItems(e, at, true)
		}
	}
	return at.in(outer)
}

func (b *builder) narrowOperands(e core.Expr, at place, want values.Set) place {
	switch e := e.(type) {
	case *core.Cast:
		operand := b.atomsOf(e.Operand, at)
		args := []values.Set{b.flow.Optional(operand)}
		switch {
		case operand.Max != 1 || e.Type.Item != nil:
		case !e.Test:
			return b.narrow(e.Operand, at, column(values.Cast(e.Type).Pre(args, want), 0))
		case e.Optional || !want.MayHold(xdm.NewBoolean(false)) || operand.Min == 1:
			return b.narrow(e.Operand, at, column(values.Castable(e.Type).Pre(args, want), 0))
		}
	case *core.Call:
		return b.narrowArguments(e, at, want)
	default:
	}
	return at
}

func (b *builder) narrowArguments(e *core.Call, at place, want values.Set) place {
	switch op, scalar := flow.OpOf(e); {
	case e.Func.ID == fn.Count:
		least, most, _ := want.IntBounds()
		return b.assumeCount(e.Args[0], at, min(max(least, 0), flow.Many-1), min(most, flow.Many))
	case scalar && !flow.IsGeneral(e):
		boxes := op.Pre(b.arguments(e, at), want)
		for i, arg := range e.Args {
			possible := column(boxes, i)
			if to := e.Func.Param(i).Item.Atomic; to != nil && to != xdm.AnyAtomic {
				possible = column(values.Coerce(to).Pre([]values.Set{b.flow.Optional(b.flow.Of(arg))}, possible), 0)
			}
			at = b.narrow(arg, at, possible)
		}
	}
	return at
}
