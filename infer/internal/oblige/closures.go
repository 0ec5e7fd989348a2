package oblige

import (
	"slices"

	. "github.com/xqtc/xqtc/infer/internal/kernel"
	"github.com/xqtc/xqtc/infer/internal/rules"
	"github.com/xqtc/xqtc/internal/analysis/flow"
	"github.com/xqtc/xqtc/internal/lang/core"
	"github.com/xqtc/xqtc/internal/lang/fn"
)

// leave goes on from the body of a closure to the calls of it or, if those are not followed, to the place where it is made.
func (c *Ledger) leave(made *core.Closure, s Site, violation func(*Env) *Claim) *Claim {
	calls := c.Program.Invokers[made]
	followed := s.until == nil && !c.Flow.Escapes(made) && !slices.ContainsFunc(calls, func(e core.Expr) bool { return flow.IsCall(e, fn.Apply) })
	if followed && (len(calls) > 1 || slices.ContainsFunc(calls, c.Program.InClosure)) {
		c.Cut = c.Cut || s.Calls == 0
		followed, s.Calls = s.Calls > 0, max(s.Calls-1, 0)
	}
	if !followed {
		s.Raises = ""
		return c.Reach(s, violation)
	}
	return c.Or(Mapped(calls, func(call core.Expr) *Claim {
		s.Expr = call
		return c.Reach(s, func(in *Env) *Claim { return c.someCall(call, made, in, violation) })
	})...)
}

// someCall claims that e may call a closure in such a way that the violation holds in its body.
func (c *Ledger) someCall(e core.Expr, made *core.Closure, in *Env, violation func(*Env) *Claim) *Claim {
	converts := c.Flow.Use(e).Converts
	return c.someArguments(e, in, func(args []Binding) *Claim {
		return Pick(c.StreamOf(rules.Callee(e), in), func(f *Item) Outcomes {
			return c.Callees(f, args, 0, func(f *Item, args []Binding) Outcomes {
				switch {
				case f.Expr == nil:
					return Claimed(violation(nil))
				case f.Expr != made || len(args) != len(made.Func.Params):
					return nil
				case converts:
					args = unknowns(len(args))
				}
				return Claimed(violation(c.BindArguments(made.Func, f.Env, args)))
			})
		}).When(0)
	})
}

func unknowns(n int) []Binding { return slices.Repeat([]Binding{{Unknown: true}}, n) }

// someArguments claims that something holds of the arguments with which e may call a function.
func (c *Ledger) someArguments(e core.Expr, in *Env, holds func([]Binding) *Claim) *Claim {
	call, ok := e.(*core.Call)
	if !ok {
		return holds(c.ByNames(e.(*core.Invoke).Args, in))
	}
	params := call.Func.Param(len(call.Args) - 1).Item.Func.Params
	if !call.Func.Is(fn.Iterates) {
		return holds(unknowns(len(params)))
	}
	var extend func(args []Binding, sources []core.Expr) *Claim
	extend = func(args []Binding, sources []core.Expr) *Claim {
		switch {
		case len(args) == len(params):
			return holds(args)
		case params[len(args)].Max != 1: // what a fold has given so far
			return extend(append(slices.Clip(args), Binding{Unknown: true}), sources)
		}
		return c.Some(c.StreamOf(sources[0], in), nil, func(it *Item) *Claim {
			return c.Choose(sources[0], it, func(it *Item) *Claim {
				return extend(append(slices.Clip(args), Binding{Item: it}), sources[1:])
			})
		})
	}
	return extend(nil, call.Args)
}
