package strexpr

import (
	"github.com/xqtc/xqtc/internal/analysis/flow"
	"github.com/xqtc/xqtc/internal/analysis/values"
	"github.com/xqtc/xqtc/internal/lang/core"
	"github.com/xqtc/xqtc/internal/lang/fn"
	"github.com/xqtc/xqtc/internal/lang/index"
	"github.com/xqtc/xqtc/internal/lang/xdm"
	"github.com/xqtc/xqtc/internal/strings/strlang"
)

func negatedUnless(keep bool, m flow.Match) flow.Match {
	if keep {
		return m
	}
	return flow.Match{Yes: m.No, No: m.Yes}
}

func certainly(truth bool) flow.Match { return flow.Match{Yes: truth, No: !truth} }

// truth returns whether a condition may hold in an env, and whether it may not.
func (b *builder) truth(cond core.Expr, at env) flow.Match {
	m := flow.Truth(b.flow.Of(cond))
	if b.spent(carefulWork) {
		return m
	}
	for _, other := range []flow.Match{flow.Truth(b.typeOf(cond, at)), b.truthByRule(cond, at)} {
		m = flow.Match{Yes: m.Yes && other.Yes, No: m.No && other.No}
	}
	return m
}

func (b *builder) truthByRule(cond core.Expr, at env) flow.Match {
	cond, at.scope = b.definition(cond, at.scope)
	switch form, parts := (index.Guard{Cond: cond, Truth: true}).Split(); {
	case form == index.Items:
		return negatedUnless(parts[0].Truth, b.inhabited(parts[0].Cond, at))
	case len(parts) == 1:
		return negatedUnless(parts[0].Truth, b.truth(parts[0].Cond, at))
	case len(parts) == 2: // "a or b" is not(not(a) and not(b))
		and, second := form == index.All, parts[1].Cond
		left, right := negatedUnless(and, b.truth(parts[0].Cond, at)), negatedUnless(and, b.truth(second, b.enter(cond, second, at)))
		return negatedUnless(and, flow.Match{Yes: left.Yes && right.Yes, No: left.No || right.No})
	}
	switch e := cond.(type) {
	case *core.Call:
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

func (b *builder) inhabited(e core.Expr, at env) flow.Match {
	if some, ok := b.hasSibling(e, at); ok {
		return certainly(some)
	}
	t := b.typeOf(e, at)
	return flow.Match{Yes: t.Max > 0, No: t.Min == 0}
}

// compare decides an operation on two values, which may be the position and the size of a loop.
func (b *builder) compare(op values.Op, e *core.Call, at env) flow.Match {
	for i := range 2 {
		if r := b.positionIn(e.Args[i], at); r != nil && (e.Func.Relation != 0 || e.Func.ID == fn.OpSwitchEq) && b.isSizeOf(r, e.Args[1-i], at) {
			args := []values.Set{values.Integers(1, 1), values.Integers(1, 1)}
			if !r.last {
				args[1-i] = values.Integers(2, 2)
			}
			return flow.Truth(flow.Scalar(op.Post(args)))
		}
	}
	if !e.Func.Is(fn.General) {
		return flow.Match{Yes: true, No: true}
	}
	left, right := b.atomsOf(e.Args[0], at), b.atomsOf(e.Args[1], at)
	m := flow.Truth(flow.Scalar(op.Post([]values.Set{left.Values(), right.Values()})))
	return flow.Match{Yes: m.Yes, No: m.No || left.Min == 0 || right.Min == 0}
}

// assume returns an env in which a guard holds: if (contains($s, "<")) then "" else $s. It leaves out only the strings
// and counts with which the guard comes out the other way.
func (b *builder) assume(g index.Guard, at env) env {
	if b.spent(carefulWork) || !b.flow.Reached(g.Cond) {
		return at
	}
	e, s := b.definition(g.Cond, at.scope)
	inner := b.assumeByRule(index.Guard{Cond: e, Truth: g.Truth}, at.in(s))
	switch t := b.flow.Of(g.Cond); {
	case t.Funcs:
	case !t.Atomic:
		inner = b.assumeItems(e, inner, g.Truth)
	case t.OnlyAtoms() && t.Max == 1 && g.Truth:
		inner = b.narrow(e, inner, b.flow.Optional(t).Truthy())
	case t.OnlyAtoms() && t.Max == 1:
		inner = b.narrow(e, inner, b.flow.Optional(t).Falsy())
	}
	return inner.in(at.scope)
}

func (b *builder) assumeByRule(g index.Guard, at env) env {
	switch form, parts := g.Split(); form {
	case index.All:
		for _, part := range parts {
			at = b.assume(part, at)
		}
		return at
	case index.Any: // the second part is asked only where the first does not hold
		left, right := b.assume(parts[0], at), b.assume(parts[1], b.assume(index.Guard{Cond: parts[0].Cond, Truth: !g.Truth}, at))
		switch b.truth(parts[0].Cond, at) {
		case certainly(g.Truth):
			return left
		case certainly(!g.Truth):
			return right
		}
		return b.either(at, left, right)
	case index.Items:
		return b.assumeItems(parts[0].Cond, at, parts[0].Truth)
	case index.Test:
	}
	switch e := g.Cond.(type) {
	case *core.Call:
		if op, ok := flow.OpOf(e); ok && e.Func.Is(fn.General) {
			return b.assumeCompared(op, e, at, g.Truth)
		}
	case *core.Apply:
		if e.Func.Body != nil && !b.index.Graph().Recursive(e.Func) && (e.Func.Result.Item.Atomic == nil || isBoolean(b.flow.Of(e.Func.Body))) {
			return b.assume(index.Guard{Cond: e.Func.Body, Truth: g.Truth}, b.bindParameters(e, at)).in(at.scope)
		}
	default:
	}
	return at
}

func isBoolean(t flow.Type) bool {
	return t.OnlyAtoms() && t.Values().NotMatching(xdm.Boolean).IsEmpty()
}

// either returns what holds in both of two envs, each of which adds facts to at.
func (b *builder) either(at, left, right env) env {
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

func (b *builder) assumeItems(e core.Expr, at env, some bool) env {
	if some {
		return b.assumeCount(e, at, 1, flow.Many)
	}
	return b.assumeCount(e, at, 0, 0)
}

// assumeCount adds how many items e has, and what follows for a sequence that e is a part of: $s[2] exists only if $s
// has two.
func (b *builder) assumeCount(e core.Expr, at env, least, most int) env {
	e, s := b.definition(e, at.scope)
	if b.flow.Of(e).Funcs {
		return at
	}
	inner := b.learn(at.in(s), fact{key: b.keyOf(e, s).sameCount, least: least, most: most})
	if all, skipped := flow.TailOf(e, b.flow.Integer); all != nil {
		inner = b.assumeCount(all, inner, min(least, flow.Many-skipped)+min(least, 1)*skipped, min(most, flow.Many-skipped)+skipped)
	} else if all, skipped, ok := b.flow.ItemsAfter(e); ok && least > 0 {
		inner = b.assumeCount(all, inner, skipped+1, flow.Many)
	} else if ok && most == 0 {
		inner = b.assumeCount(all, inner, 0, skipped)
	}
	return inner.in(at.scope)
}

// assumeCompared narrows the operands of a general comparison: $s = ("a", "b"). Only one that has one item at most,
// since of several any one may be the one that matched.
func (b *builder) assumeCompared(op values.Op, e *core.Call, at env, truth bool) env {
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
			if possible := flow.Column(op.Pre(args, values.Bool(truth)), i); truth {
				at = b.narrow(e.Args[i], at, possible)
			} else if other.Min > 0 {
				at = b.narrow(e.Args[i], at, possible.Union(values.Absent()))
			}
		}
	}
	return at
}

// narrow adds that e, atomized, is an optional value in a set, and what follows for its operands.
func (b *builder) narrow(e core.Expr, at env, want values.Set) env {
	outer := at.scope
	e, at.scope = b.definition(e, at.scope)
	t := b.flow.Of(e)
	if _, literal := e.(*core.Literal); literal || t.Funcs || b.spent(carefulWork) {
		return at.in(outer)
	}
	b.work += want.Weight(&b.searches)
	at = b.narrowOperands(e, at, want)
	if all := b.flow.Optional(t); !all.Minus(want).IsEmpty() {
		at = b.learn(at, fact{key: b.keyOf(e, at.scope).sameText, spelling: strlang.Given(want.Lang(), all.Lang())})
		if t.Min == 0 && !want.HasAbsent() {
			at = b.assumeItems(e, at, true)
		}
	}
	return at.in(outer)
}

func (b *builder) narrowOperands(e core.Expr, at env, want values.Set) env {
	switch e := e.(type) {
	case *core.Cast:
		operand := b.atomsOf(e.Operand, at)
		args := []values.Set{b.flow.Optional(operand)}
		switch {
		case operand.Max != 1 || e.Type.Item != nil:
		case !e.Test:
			return b.narrow(e.Operand, at, flow.Column(values.Cast(e.Type).Pre(args, want), 0))
		case e.Optional || !want.MayHold(xdm.NewBoolean(false)) || operand.Min == 1:
			return b.narrow(e.Operand, at, flow.Column(values.Castable(e.Type).Pre(args, want), 0))
		}
	case *core.Call:
		return b.narrowArguments(e, at, want)
	default:
	}
	return at
}

func (b *builder) narrowArguments(e *core.Call, at env, want values.Set) env {
	switch op, scalar := flow.OpOf(e); {
	case e.Func.ID == fn.Count:
		least, most, _ := want.IntBounds()
		return b.assumeCount(e.Args[0], at, min(max(least, 0), flow.Many-1), min(most, flow.Many))
	case scalar && !e.Func.Is(fn.General):
		boxes := op.Pre(b.arguments(e, at), want)
		for i, arg := range e.Args {
			possible := flow.Column(boxes, i)
			if to := e.Func.Param(i).Item.Atomic; to != nil && to != xdm.AnyAtomic {
				possible = flow.Column(values.Coerce(to).Pre([]values.Set{b.flow.Optional(b.flow.Of(arg))}, possible), 0)
			}
			at = b.narrow(arg, at, possible)
		}
	}
	return at
}
