package infer

import (
	"slices"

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

// callee returns the operand of a call that gives the function.
func callee(e core.Expr) core.Expr {
	call, ok := e.(*core.Call)
	switch {
	case !ok:
		return e.(*core.Invoke).Func
	case call.Func.Param(len(call.Args)-1).Item.Func == nil:
		return call.Args[0]
	}
	return call.Args[len(call.Args)-1]
}

func (c *checker) byNames(args []core.Expr, in *env) []binding {
	return mapped(args, func(arg core.Expr) binding { return c.byName(arg, in) })
}

// invoke runs $f(@a), for-each($x, $f) and their kin as the body of any function that the operand may give. If a maker
// is not known, or the call is in doubt, it gives any sequence of the flow type.
func (c *checker) invoke(e core.Expr, in *env, m *machine, q int) outcomes {
	if use := c.flow.Use(e); use == nil || use.Converts || len(use.Doubts) > 0 || !c.traceable(callee(e)) || c.invocations >= maxInvocations {
		return c.byType(e, c.flow.Of(e), m, q)
	}
	with := func(m *machine, q int, args ...binding) outcomes {
		c.invocations++
		defer func() { c.invocations-- }()
		return pick(c.streamOf(callee(e), in), func(f *item) outcomes { return c.calling(e, f, args, m, q) })
	}
	call, ok := e.(*core.Call)
	if !ok {
		return with(m, q, c.byNames(e.(*core.Invoke).Args, in)...)
	}
	key := machineKey{role: "invoke", expr: e, env: in, inner: m}
	switch call.Func.ID {
	case fn.ArrayHead:
		return with(m, q, binding{item: c.member(values.Const(xdm.NewInteger(1)))})
	case fn.ForEach:
		return c.run(call.Args[0], in, c.wrap(key, func(q int, it *item) outcomes { return with(m, q, binding{item: it}) }), q)
	case fn.Filter:
		return c.run(call.Args[0], in, c.wrap(key, func(q int, it *item) outcomes {
			result := func(m *machine, q int) outcomes { return with(c.coercing(xdm.Boolean, m), q, binding{item: it}) }
			return c.stepIf(condition{c.someHolds(result, values.Bool(true)), c.someHolds(result, values.Bool(false))}, m, q, it)
		}), q)
	case fn.ForEachPair:
		return c.pairs(call, in, m, q, func(q int, a, b *item) outcomes { return with(m, q, binding{item: a}, binding{item: b}) })
	}
	return with(m, q, c.byName(call.Args[1], in))
}

// pairs runs for-each-pair($a, $b, $f): as many pairs as the shorter sequence has items. Each is of any two, so the
// true ones are among them.
func (c *checker) pairs(e *core.Call, in *env, m *machine, q int, unit func(q int, a, b *item) outcomes) outcomes {
	c.approximate(e, "may pair any of its items")
	left, right := c.streamOf(e.Args[0], in), c.streamOf(e.Args[1], in)
	once := func(q int) outcomes {
		return pick(left, func(a *item) outcomes { return pick(right, func(b *item) outcomes { return unit(q, a, b) }) })
	}
	if c.rejects { // the longer sequence is not read to its end, where it may call fn:error
		a, b := c.flow.Of(e.Args[0]), c.flow.Of(e.Args[1])
		return c.repeat(m, stay(q), min(a.Min, b.Min), min(a.Max, b.Max), once)
	}
	var ways []outcomes
	for _, a := range c.counts(left, countedExactly) {
		for _, b := range c.counts(right, countedExactly) {
			least := min(a.to, b.to)
			most := least
			if least == countedExactly {
				most = flow.Many
			}
			ways = append(ways, c.given(c.and(a.when, b.when), func() outcomes { return c.repeat(m, stay(q), least, most, once) }))
		}
	}
	return c.merge(ways...)
}

// calling runs the result of a call of one function item.
func (c *checker) calling(e core.Expr, f *item, args []binding, m *machine, q int) outcomes {
	return c.callees(f, args, 0, func(f *item, args []binding) outcomes {
		made, isClosure := f.expr.(*core.Closure)
		switch {
		case f.expr == nil:
			return c.byType(e, flow.Anything(), m, q)
		case isClosure && len(args) == len(made.Func.Params):
			reader := m
			if to := made.Func.Result.Item.Atomic; to != nil {
				reader = c.coercing(to, m)
			}
			return c.run(made.Func.Body, c.bindArguments(made.Func, f.env, args), reader, q)
		case isClosure || len(args) != 1:
			return nil
		}
		keys := func(m *machine, q int) outcomes { return c.bound(args[0], c.coercing(xdm.AnyAtomic, m), q) }
		return pick(keys, func(key *item) outcomes { return c.get(e, f, key, m, q) })
	})
}

// callees sees through partial applications to the functions that are called, with all their arguments.
// A function item with no expression is any function.
func (c *checker) callees(f *item, args []binding, depth int, call func(*item, []binding) outcomes) outcomes {
	partial, ok := f.expr.(*core.Invoke)
	switch {
	case f.kind != function:
		return nil
	case !ok:
		return call(f, args)
	case depth == maxInvocations:
		return call(c.item(item{kind: function, lost: true}), args)
	}
	var all []binding
	for _, arg := range partial.Args {
		switch {
		case arg != nil:
			all = append(all, c.byName(arg, f.env))
		case len(args) == 0:
			return nil
		default:
			all, args = append(all, args[0]), args[1:]
		}
	}
	return pick(c.streamOf(partial.Func, f.env), func(inner *item) outcomes { return c.callees(inner, all, depth+1, call) })
}

// bindArguments binds the parameters of a closure, in the env where it was made.
func (c *checker) bindArguments(f *core.Function, in *env, args []binding) *env {
	for i, b := range args {
		switch to := f.Types[i].Item.Atomic; {
		case to == nil, b.item == nil && b.expr == nil:
		case b.item != nil && b.item.kind != function:
			b.item = c.coerce(b.item, to)
		case b.item == nil && b.to == nil && b.group == nil:
			b.to = to
		default:
			b = binding{unknown: true}
		}
		in = c.bind(in, f.Params[i], b)
	}
	return in
}

// leave goes on from the body of a closure to the calls of it or, if those are not followed, to the place where it is made.
func (c *checker) leave(made *core.Closure, s site, violation func(*env) *claim) *claim {
	calls := c.program.invokers[made]
	followed := s.until == nil && !c.flow.Escapes(made) && !slices.ContainsFunc(calls, func(e core.Expr) bool { return flow.IsCall(e, fn.Apply) })
	if followed && (len(calls) > 1 || slices.ContainsFunc(calls, c.program.inClosure)) {
		c.cut = c.cut || s.calls == 0
		followed, s.calls = s.calls > 0, max(s.calls-1, 0)
	}
	if !followed {
		s.raises = ""
		return c.reach(s, violation)
	}
	return c.or(mapped(calls, func(call core.Expr) *claim {
		s.expr = call
		return c.reach(s, func(in *env) *claim { return c.someCall(call, made, in, violation) })
	})...)
}

// someCall claims that e may call a closure in such a way that the violation holds in its body.
func (c *checker) someCall(e core.Expr, made *core.Closure, in *env, violation func(*env) *claim) *claim {
	converts := c.flow.Use(e).Converts
	return c.someArguments(e, in, func(args []binding) *claim {
		return pick(c.streamOf(callee(e), in), func(f *item) outcomes {
			return c.callees(f, args, 0, func(f *item, args []binding) outcomes {
				switch {
				case f.expr == nil:
					return claimed(violation(nil))
				case f.expr != made || len(args) != len(made.Func.Params):
					return nil
				case converts:
					args = unknowns(len(args))
				}
				return claimed(violation(c.bindArguments(made.Func, f.env, args)))
			})
		}).when(0)
	})
}

func unknowns(n int) []binding { return slices.Repeat([]binding{{unknown: true}}, n) }

// someArguments claims that something holds of the arguments with which e may call a function.
func (c *checker) someArguments(e core.Expr, in *env, holds func([]binding) *claim) *claim {
	call, ok := e.(*core.Call)
	if !ok {
		return holds(c.byNames(e.(*core.Invoke).Args, in))
	}
	params := call.Func.Param(len(call.Args) - 1).Item.Func.Params
	if !call.Func.Is(fn.Iterates) {
		return holds(unknowns(len(params)))
	}
	var extend func(args []binding, sources []core.Expr) *claim
	extend = func(args []binding, sources []core.Expr) *claim {
		switch {
		case len(args) == len(params):
			return holds(args)
		case params[len(args)].Max != 1: // what a fold has given so far
			return extend(append(slices.Clip(args), binding{unknown: true}), sources)
		}
		return c.some(c.streamOf(sources[0], in), nil, func(it *item) *claim {
			return c.choose(sources[0], it, func(it *item) *claim {
				return extend(append(slices.Clip(args), binding{item: it}), sources[1:])
			})
		})
	}
	return extend(nil, call.Args)
}

// calledThrough lists the declared functions that the closures which e calls may call.
func calledThrough(a *flow.Analysis, e core.Expr, seen map[*core.Closure]bool) (called []*core.Function) {
	use := a.Use(e)
	if use == nil {
		return nil
	}
	for _, made := range use.Closures {
		if seen[made] {
			continue
		}
		seen[made] = true
		core.Walk(made.Func.Body, func(inner core.Expr) bool {
			if apply, ok := inner.(*core.Apply); ok {
				called = append(called, apply.Func)
			}
			called = append(called, calledThrough(a, inner, seen)...)
			return a.Reached(inner)
		})
	}
	return called
}
