package strexpr

import (
	"github.com/xqtc/xqtc/btt"
	"github.com/xqtc/xqtc/internal/analysis/flow"
	"github.com/xqtc/xqtc/internal/analysis/values"
	"github.com/xqtc/xqtc/internal/lang/core"
	"github.com/xqtc/xqtc/internal/lang/fn"
	"github.com/xqtc/xqtc/internal/lang/xdm"
	"github.com/xqtc/xqtc/internal/strings/strlang"
)

// typeOf returns the flow type of an expression, narrowed by what is known in an env.
func (b *builder) typeOf(e core.Expr, at env) flow.Type {
	t := b.flow.Of(e)
	if _, literal := e.(*core.Literal); literal || !t.Live || t.Funcs || b.spent(maxWork) {
		return t
	}
	if b.work < carefulWork {
		t = meet(t, b.recompute(e, at))
		b.work += t.Values().Weight(&b.searches)
	}
	k := b.keyOf(e, at.scope)
	count, spelling := b.read(k.sameCount, at), b.read(k.sameText, at).spelling
	if !spelling.Final() {
		count.least = max(count.least, 1)
	}
	t = t.Counted(max(t.Min, count.least), min(t.Max, count.most))
	if t.Max == 1 && t.OnlyAtoms() && spelling != strlang.Any() {
		t = flow.Scalar(b.flow.Optional(t).Spelled(spelling))
		b.work += t.Values().Weight(&b.searches)
	}
	return t
}

// atomsOf is typeOf for the atomized value.
func (b *builder) atomsOf(e core.Expr, at env) flow.Type {
	t := b.typeOf(e, at)
	atoms := b.flow.Atomized(t)
	if t.Max != 1 || !t.HasNodes() || t.Funcs || b.work > maxWork {
		return atoms
	}
	if spelling := known(b.keyOf(e, at.scope).sameText, at.facts).spelling; spelling != strlang.Any() {
		return flow.Scalar(b.flow.Optional(atoms).Spelled(spelling))
	}
	return atoms
}

// meet returns a type for a value that has both t and u. It holds no more than t.
func meet(t, u flow.Type) flow.Type {
	switch {
	case !u.Live:
		return u
	case u.Funcs:
	case t.OnlyInput() && u.OnlyInput():
		t.Nodes = flow.Common(t.Nodes, u.Nodes)
	case u.OnlyAtoms() && t.OnlyAtoms() && t.Values().Equal(u.Values()):
	case u.OnlyAtoms():
		t = flow.Scalar(t.Values().Intersect(u.Values()).Union(values.Absent())).Counted(t.Min, t.Max)
	case u.OnlyInput():
		return u.Counted(max(t.Min, u.Min), min(t.Max, u.Max))
	}
	return t.Counted(max(t.Min, u.Min), min(t.Max, u.Max))
}

// recompute applies the rule of the flow analysis again, where operands may be better known than it knew them.
func (b *builder) recompute(e core.Expr, at env) flow.Type {
	if v := b.bindingOf(e, at.scope); v != nil {
		return b.typeOfBinding(v, at)
	}
	if whole, skipped := flow.TailOf(e, b.flow.Integer); whole != nil {
		t := b.typeOf(whole, at)
		return t.Counted(max(t.Min-skipped, 0), max(t.Max-skipped, flow.Many*(t.Max/flow.Many), 0))
	}
	switch e := e.(type) {
	case *core.Step:
		from := b.lookup(focus, at.scope)
		return b.picked(b.stepFrom(b.typeOfBinding(from, at).Item(), e), b.keyOfBinding(from), e, at)
	case *core.Filter:
		base := b.typeOf(e.Base, at)
		if position, fixed := b.flow.Integer(e.Predicate); fixed && position > base.Max {
			return base.Counted(0, 0)
		}
		if b.picksOne(e.Predicate, base.Min) {
			return base.Item()
		}
		return base.Counted(0, base.Max)
	case *core.Path:
		if step, ok := e.Right.(*core.Step); ok {
			return b.picked(b.stepFrom(b.typeOf(e.Left, at), step), b.keyOf(e.Left, at.scope), step, at)
		}
	case *core.Cast:
		if operand := b.flow.Optional(b.atomsOf(e.Operand, at)); !e.Test && e.Type.Item == nil {
			return flow.Scalar(values.Cast(e.Type).Post([]values.Set{operand}))
		}
	case *core.Call:
		return b.recomputeCall(e, at)
	default:
	}
	return flow.Anything()
}

func (b *builder) typeOfBinding(v *binding, at env) flow.Type {
	switch {
	case v.position && v.round != nil:
		return v.round.positions()
	case v.value == nil:
		return flow.Anything()
	case v.item:
		return b.typeOf(v.value, at.in(v.scope)).Item()
	case v.to != nil:
		return b.flow.Coerced(b.atomsOf(v.value, at.in(v.scope)), xdm.SequenceType{Item: xdm.ItemType{Atomic: v.to}, Max: -1})
	}
	return b.typeOf(v.value, at.in(v.scope))
}

func (r *round) positions() flow.Type {
	if r.first {
		return flow.Scalar(values.Integers(1, 1))
	}
	return flow.Scalar(values.Integers(2, flow.Many))
}

func (b *builder) stepFrom(from flow.Type, e *core.Step) flow.Type {
	if !from.OnlyInput() || from.Max == 0 || e.Axis != xdm.Child && e.Axis != xdm.Attribute && e.Axis != xdm.Self {
		return flow.Anything()
	}
	t := b.flow.Step(from.Item(), e.Axis, e.Test).Times(from)
	if len(e.Predicates) > 0 || !t.Live {
		return t.Or(flow.Empty())
	}
	return t.Counted(min(t.Min, 1), t.Max)
}

// picksOne reports whether a predicate is a position that so many items are sure to have.
func (b *builder) picksOne(predicate core.Expr, least int) bool {
	position, fixed := b.flow.Integer(predicate)
	return fixed && 1 <= position && position <= least || least > 0 && flow.IsCall(predicate, fn.Last)
}

// picked narrows the type of a step such as a[1], where a is known to select something.
func (b *builder) picked(t flow.Type, from *key, e *core.Step, at env) flow.Type {
	if len(e.Predicates) != 1 || !b.picksOne(e.Predicates[0], 1) {
		return t
	}
	all := b.keyOfStep(from, &core.Step{Axis: e.Axis, Test: e.Test}, at.scope)
	return t.Counted(max(t.Min, min(b.read(all, at).least, 1)), t.Max)
}

func (b *builder) recomputeCall(e *core.Call, at env) flow.Type {
	switch e.Func.ID {
	case fn.Position:
		if r := b.lookup(focus, at.scope).round; r != nil {
			return r.positions()
		}
	case fn.Count:
		if t := b.typeOf(e.Args[0], at); t.Live {
			return flow.Scalar(values.Integers(t.Min, t.Max))
		}
	case fn.Data:
		return b.atomsOf(e.Args[0], at)
	case fn.String:
		return flow.Scalar(values.Strings(b.flow.Optional(b.atomsOf(e.Args[0], at)).Lang()))
	case fn.Tokenize, fn.StringToCodepoints, fn.CodepointsToString:
		if arg := b.flow.Coerced(b.atomsOf(e.Args[0], at), e.Func.Param(0)); arg.Live {
			return b.flow.Pieces(e, arg)
		}
	case fn.Head:
		t := b.typeOf(e.Args[0], at)
		return t.Counted(min(t.Min, 1), min(t.Max, 1))
	case fn.Name, fn.LocalName:
		if t := b.typeOf(e.Args[0], at); t.OnlyInput() && t.Min == 1 && len(t.Nodes) <= maxCases {
			return flow.Scalar(b.names(e.Func.ID, t.Nodes))
		}
	default:
		if op, ok := flow.OpOf(e); ok && !e.Func.Is(fn.General) {
			return flow.Scalar(op.Post(b.arguments(e, at)))
		}
	}
	return flow.Anything()
}

func (b *builder) names(function fn.ID, nodes []*btt.Node) (all values.Set) {
	for _, n := range nodes {
		all = all.Union(flow.NameValues(function, n.Kind, n.Names, b.flow.PrefixOf(n)))
	}
	return all
}

// arguments returns the values of the arguments of a scalar operation.
func (b *builder) arguments(e *core.Call, at env) []values.Set {
	sets := make([]values.Set, len(e.Args))
	for i, arg := range e.Args {
		sets[i] = b.flow.Optional(b.flow.Coerced(b.atomsOf(arg, at), e.Func.Param(i)))
	}
	return sets
}

// constant returns the string of an expression that always has the same one.
func (b *builder) constant(e core.Expr, at env) (string, bool) {
	return b.flow.Optional(b.atomsOf(e, at)).Lang().Single()
}
