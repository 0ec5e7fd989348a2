package rules

import (
	"slices"

	. "github.com/xqtc/xqtc/infer/internal/kernel"
	"github.com/xqtc/xqtc/internal/analysis/flow"
	"github.com/xqtc/xqtc/internal/lang/core"
	"github.com/xqtc/xqtc/logic"
)

// apply runs local:f($x). A call that is not recursive is its function's body. A recursive one is an equation at the
// node that its arguments are drawn from, whose least solution holds every call that ends. Past the limits it is any
// sequence of the flow type.
func (c *Rules) apply(e *core.Apply, in *Env, m *Machine, q int) Outcomes {
	switch {
	case e.Func.Body == nil:
		c.Approximate(e, "calls a function that is known only by its signature")
	case !c.Program.Calls.Recursive(e.Func) || !c.Program.LeadsBack(e):
		return c.unfold(e, in, m, q)
	default:
		// Recursion under a constructor ends there for most machines, so its first calls are simply unfolded.
		shallow, x := c.unfolding < c.unfoldable, c.Anchor(e, in)
		if x != nil && m.Solvable() && (!shallow || c.Program.Open.Recursive(e.Func)) {
			return c.equation(e, in, x, m, q)
		}
		if shallow {
			c.unfolding++
			defer func() { c.unfolding-- }()
			return c.unfold(e, in, m, q)
		}
		c.Folded = true
		c.Approximate(e, "is recursion that is followed only a few calls deep")
		if m.Solvable() {
			return c.topEquation(e, e.Func.Name.Local, m, q, func() Outcomes { return c.unfold(e, nil, m, q) })
		}
	}
	return c.Summary(e, c.Flow.Of(e), false, m, q)
}

func (c *Rules) unfold(e *core.Apply, in *Env, m *Machine, q int) Outcomes {
	if to := e.Func.Result.Item.Atomic; to != nil {
		m = c.Coercing(to, m)
	}
	return c.BindParameters(e, in, 0, nil, func(inner *Env) Outcomes { return c.Run(e.Func.Body, inner, m, q) })
}

// BindParameters binds the parameters from the i-th on. A recursive function's
// parameter that holds one node at most gets a pebble, for equations to stand on.
func (c *Rules) BindParameters(e *core.Apply, in *Env, i int, inner *Env, body func(*Env) Outcomes) Outcomes {
	if i == len(e.Args) {
		return body(inner)
	}
	next := func(b Binding) Outcomes {
		return c.BindParameters(e, in, i+1, c.Bind(inner, e.Func.Params[i], b), body)
	}
	b, t := c.ByName(e.Args[i], in), c.Flow.Of(e.Args[i])
	if to := e.Func.Types[i].Item.Atomic; to != nil && (b.To != to || b.Group != nil) {
		return next(Binding{Expr: e.Args[i], Env: in, To: to})
	}
	if b.Expr == nil || b.To != nil || !c.Program.Calls.Recursive(e.Func) || !t.OnlyInput() || t.Max > 1 && flow.MaxOf(e.Func.Types[i]) > 1 {
		return next(b)
	}
	from := c.StreamOf(e.Args[i], in)
	return c.Merge(
		Pick(from, func(it *Item) Outcomes { return next(Binding{Item: it}) }),
		c.Given(c.Inhabited(from).No, func() Outcomes { return next(Binding{}) }))
}

// Anchor returns the innermost pebble that the arguments of a call read, or nil.
func (c *Rules) Anchor(e core.Expr, in *Env) (x *Pebble) {
	for _, v := range c.FreeVariables(e) {
		b, _ := c.Lookup(in, v)
		var y *Pebble
		switch {
		case b.Item != nil && b.Item.InInput():
			y = b.Item.At
		case b.Expr != nil && b.Group == nil && c.Program.LetValue(v) != nil:
			y = c.Anchor(b.Expr, b.Env)
		}
		// A pebble that stands for any node of its type says nothing of where the recursion is.
		if y != nil && (x == nil || x.Below == c.Top || y.ID > x.ID && y.Below != c.Top) {
			x = y
		}
	}
	return x
}

// Generalize returns the part of an env that e reads, with the pebble x replaced by y.
// What else the env knows of the input is dropped, so a call has finitely many such envs.
func (c *Rules) Generalize(e core.Expr, in *Env, x, y *Pebble) (general *Env) {
	for _, v := range c.FreeVariables(e) {
		b, ok := c.Lookup(in, v)
		switch {
		case b.Present:
			general = c.Bind(general, v, b)
		case !ok:
		case b.Item == nil && b.Expr == nil:
			general = c.Bind(general, v, Binding{})
		case b.Item != nil && b.Item.InInput() && b.Item.At == x:
			general = c.Bind(general, v, Binding{Item: c.NodeAt(y)})
		case b.Item != nil && (b.Item.Kind == SomeValue || b.Item.InInput() && b.Item.At.Fixed):
			general = c.Bind(general, v, Binding{Item: b.Item})
		case b.Item != nil && v != Dot && c.Flow.Var(v).Min == 0:
			general = c.Bind(general, v, Binding{Unknown: true, Present: true})
		case b.Expr != nil && b.Group == nil && (c.Program.LetValue(v) != nil || len(c.FreeVariables(b.Expr)) == 0):
			general = c.Bind(general, v, Binding{Expr: b.Expr, Env: c.Generalize(b.Expr, b.Env, x, y), To: b.To})
		}
	}
	return general
}

type equationKey struct {
	runKey
	to int
}

// equation returns X(q, q') at the pebble x, where X(q, q') = Run(call)(q, q') is unfolded when the solver asks.
func (c *Rules) equation(e *core.Apply, in *Env, x *Pebble, m *Machine, q int) Outcomes {
	y := c.StandIn(e)
	general := c.Generalize(e, in, x, y)
	return c.Merge(Mapped(c.Reachable(e, c.Flow.Of(e), m, q), func(to int) Outcome {
		f := c.Lazily(equationKey{runKey{e, general, m, q}, to}, e.Func.Name.Local, y, func() *Claim {
			return Remember(c.Kernel, &c.unfolded, runKey{e, general, m, q}, func() Outcomes { return c.unfold(e, general, m, q) }).When(to)
		})
		return Outcome{To: to, When: c.At(x, f)}
	}))
}

// StandIn returns the pebble that the equations of an expression are about.
func (c *Rules) StandIn(e core.Expr) *Pebble {
	return c.Pebbles.Get(PebbleKey{Expr: e}, func() *Pebble { return &Pebble{ID: c.Fresh(), Nodes: c.AnchorTypes(e)} })
}

// topEquation returns an equation at the top, for a run of e that knows nothing of its env.
// It keeps the order in which a recursive function gives its items, like a grammar.
func (c *Rules) topEquation(e core.Expr, name string, m *Machine, q int, define func() Outcomes) Outcomes {
	key := runKey{e, TypesOnly, m, q}
	return c.Merge(Mapped(c.Reachable(e, c.Flow.Of(e), m, q), func(to int) Outcome {
		return Outcome{To: to, When: c.At(c.Top, c.Lazily(equationKey{key, to}, name, c.Top, func() *Claim {
			return c.At(c.Top, c.Close(Remember(c.Kernel, &c.unfolded, key, func() Outcomes { c.unfolding = c.unfoldable; return define() }).When(to)))
		}))}
	}))
}

// parameter runs a parameter that is not bound, as any of the arguments that it is given.
func (c *Rules) parameter(e *core.VarRef, f *core.Function, m *Machine, q int) Outcomes {
	i := slices.Index(f.Params, e.Var)
	o := c.topEquation(e, e.Var.Name.Local, m, q, func() Outcomes {
		return c.Merge(Mapped(c.Flow.Callers(f), func(call *core.Apply) Outcomes {
			return c.bound(Binding{Expr: call.Args[i], To: f.Types[i].Item.Atomic}, m, q)
		})...)
	})
	// The arguments know nothing of the conditions around this use, which its flow type does.
	rough := c.Summary(e, c.Flow.Of(e), true, m, q)
	return Filtered(o, func(one Outcome) bool { return rough.When(one.To) != Never })
}

// Lazily returns a variable that stands for a claim about a pebble and the fixed ones.
func (c *Rules) Lazily(key any, name string, x *Pebble, define func() *Claim) *logic.Formula {
	return c.B.Var(key, name, func(*logic.Formula) (f *logic.Formula) {
		depth, unfolding := c.Depth, c.unfolding
		defer func() { c.Depth, c.unfolding = depth, unfolding }()
		c.Depth, c.unfolding = 1, c.unfoldable-1
		if !c.WithinBudget(func() { f = c.Local(c.Rewriter(func(s *Claim) *Claim { return c.SeenFrom(x, s, false) })(define())) }) {
			return c.B.True()
		}
		return f
	})
}
