package rules

import (
	"slices"

	. "github.com/xqtc/xqtc/infer/internal/kernel"
	"github.com/xqtc/xqtc/internal/analysis/flow"
	"github.com/xqtc/xqtc/internal/analysis/values"
	"github.com/xqtc/xqtc/internal/lang/core"
	"github.com/xqtc/xqtc/internal/lang/fn"
	"github.com/xqtc/xqtc/internal/lang/xdm"
)

// maxInvocations is how many calls of function items, one inside another, are followed.
const maxInvocations = 6

// callsFunc reports whether e calls a function item or reads a map or an array, by a rule below.
func callsFunc(e core.Expr) bool {
	call, ok := e.(*core.Call)
	return ok && slices.Contains([]fn.ID{fn.MapGet, fn.ArrayGet, fn.ArrayHead, fn.ForEach, fn.Filter, fn.ForEachPair}, call.Func.ID)
}

// Callee returns the operand of a call that gives the function.
func Callee(e core.Expr) core.Expr {
	call, ok := e.(*core.Call)
	switch {
	case !ok:
		return e.(*core.Invoke).Func
	case call.Func.Param(len(call.Args)-1).Item.Func == nil:
		return call.Args[0]
	}
	return call.Args[len(call.Args)-1]
}

func (c *Rules) ByNames(args []core.Expr, in *Env) []Binding {
	return Mapped(args, func(arg core.Expr) Binding { return c.ByName(arg, in) })
}

// invoke runs $f(@a), for-each($x, $f) and their kin as the body of any function that the operand may give. If a maker
// is not known, or the call is in doubt, it gives any sequence of the flow type.
func (c *Rules) invoke(e core.Expr, in *Env, m *Machine, q int) Outcomes {
	if use := c.Flow.Use(e); use == nil || use.Converts || len(use.Doubts) > 0 || !c.Traceable(Callee(e)) || c.invocations >= maxInvocations {
		return c.ByType(e, c.Flow.Of(e), m, q)
	}
	with := func(m *Machine, q int, args ...Binding) Outcomes {
		c.invocations++
		defer func() { c.invocations-- }()
		return Pick(c.StreamOf(Callee(e), in), func(f *Item) Outcomes { return c.calling(e, f, args, m, q) })
	}
	call, ok := e.(*core.Call)
	if !ok {
		return with(m, q, c.ByNames(e.(*core.Invoke).Args, in)...)
	}
	key := MachineKey{Role: "invoke", Expr: e, Env: in, Inner: m}
	switch call.Func.ID {
	case fn.ArrayHead:
		return with(m, q, Binding{Item: c.Member(values.Const(xdm.NewInteger(1)))})
	case fn.ForEach:
		return c.Run(call.Args[0], in, c.Wrap(key, func(q int, it *Item) Outcomes { return with(m, q, Binding{Item: it}) }), q)
	case fn.Filter:
		return c.Run(call.Args[0], in, c.Wrap(key, func(q int, it *Item) Outcomes {
			result := func(m *Machine, q int) Outcomes { return with(c.Coercing(xdm.Boolean, m), q, Binding{Item: it}) }
			return c.StepIf(Condition{Yes: c.SomeHolds(result, values.Bool(true)), No: c.SomeHolds(result, values.Bool(false))}, m, q, it)
		}), q)
	case fn.ForEachPair:
		return c.pairs(call, in, m, q, func(q int, a, b *Item) Outcomes { return with(m, q, Binding{Item: a}, Binding{Item: b}) })
	default: // no rule of its own
	}
	return with(m, q, c.ByName(call.Args[1], in))
}

// pairs runs for-each-pair($a, $b, $f): as many pairs as the shorter sequence has items. Each is of any two, so the
// true ones are among them.
func (c *Rules) pairs(e *core.Call, in *Env, m *Machine, q int, unit func(q int, a, b *Item) Outcomes) Outcomes {
	c.Approximate(e, "may pair any of its items")
	left, right := c.StreamOf(e.Args[0], in), c.StreamOf(e.Args[1], in)
	once := func(q int) Outcomes {
		return Pick(left, func(a *Item) Outcomes { return Pick(right, func(b *Item) Outcomes { return unit(q, a, b) }) })
	}
	if c.Rejects { // the longer sequence is not read to its end, where it may call fn:error
		a, b := c.Flow.Of(e.Args[0]), c.Flow.Of(e.Args[1])
		return c.Repeat(m, Stay(q), min(a.Min, b.Min), min(a.Max, b.Max), once)
	}
	var ways []Outcomes
	for _, a := range c.Counts(left, CountedExactly) {
		for _, b := range c.Counts(right, CountedExactly) {
			least := min(a.To, b.To)
			most := least
			if least == CountedExactly {
				most = flow.Many
			}
			ways = append(ways, c.Given(c.And(a.When, b.When), func() Outcomes { return c.Repeat(m, Stay(q), least, most, once) }))
		}
	}
	return c.Merge(ways...)
}

// calling runs the result of a call of one function item.
func (c *Rules) calling(e core.Expr, f *Item, args []Binding, m *Machine, q int) Outcomes {
	return c.Callees(f, args, 0, func(f *Item, args []Binding) Outcomes {
		made, isClosure := f.Expr.(*core.Closure)
		switch {
		case f.Expr == nil:
			return c.ByType(e, flow.Anything(), m, q)
		case isClosure && len(args) == len(made.Func.Params):
			reader := m
			if to := made.Func.Result.Item.Atomic; to != nil {
				reader = c.Coercing(to, m)
			}
			return c.Run(made.Func.Body, c.BindArguments(made.Func, f.Env, args), reader, q)
		case isClosure || len(args) != 1:
			return nil
		}
		keys := func(m *Machine, q int) Outcomes { return c.bound(args[0], c.Coercing(xdm.AnyAtomic, m), q) }
		return Pick(keys, func(key *Item) Outcomes { return c.get(e, f, key, m, q) })
	})
}

// Callees sees through partial applications to the functions that are called, with all their arguments.
// A function item with no expression is any function.
func (c *Rules) Callees(f *Item, args []Binding, depth int, call func(*Item, []Binding) Outcomes) Outcomes {
	partial, ok := f.Expr.(*core.Invoke)
	switch {
	case f.Kind != Function:
		return nil
	case !ok:
		return call(f, args)
	case depth == maxInvocations:
		return call(c.Item(Item{Kind: Function, Lost: true}), args)
	}
	var all []Binding
	for _, arg := range partial.Args {
		switch {
		case arg != nil:
			all = append(all, c.ByName(arg, f.Env))
		case len(args) == 0:
			return nil
		default:
			all, args = append(all, args[0]), args[1:]
		}
	}
	return Pick(c.StreamOf(partial.Func, f.Env), func(inner *Item) Outcomes { return c.Callees(inner, all, depth+1, call) })
}

// BindArguments binds the parameters of a closure, in the env where it was made.
func (c *Rules) BindArguments(f *core.Function, in *Env, args []Binding) *Env {
	for i, b := range args {
		switch to := f.Types[i].Item.Atomic; {
		case to == nil, b.Item == nil && b.Expr == nil:
		case b.Item != nil && b.Item.Kind != Function:
			b.Item = c.Coerce(b.Item, to)
		case b.Item == nil && b.To == nil && b.Group == nil:
			b.To = to
		default:
			b = Binding{Unknown: true}
		}
		in = c.Bind(in, f.Params[i], b)
	}
	return in
}
