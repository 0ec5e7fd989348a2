package infer

import (
	"slices"

	"github.com/xqtc/xqtc/btt"
	"github.com/xqtc/xqtc/internal/analysis/flow"
	"github.com/xqtc/xqtc/internal/lang/core"
	"github.com/xqtc/xqtc/logic"
)

// Limits on how recursion is followed.
const (
	maxWrapping   = 6 // machines around one another in an equation
	fewUnfoldings = 2 // calls inside one another that are not equations, at first
	maxUnfoldings = 8 // and where that was not enough
)

// apply runs local:f($x). A call that is not recursive is its function's body. A recursive one is an equation at the
// node that its arguments are drawn from, whose least solution holds every call that ends. Past the limits it is any
// sequence of the flow type.
func (c *checker) apply(e *core.Apply, in *env, m *machine, q int) outcomes {
	switch {
	case e.Func.Body == nil:
		c.approximate(e, "calls a function that is known only by its signature")
	case !c.program.calls.Recursive(e.Func) || !c.program.leadsBack(e):
		return c.unfold(e, in, m, q)
	default:
		// Recursion under a constructor ends there for most machines, so its first calls are simply unfolded.
		shallow, x := c.unfolding < c.unfoldable, c.anchor(e, in)
		if x != nil && m.solvable() && (!shallow || c.program.open.Recursive(e.Func)) {
			return c.equation(e, in, x, m, q)
		}
		if shallow {
			c.unfolding++
			defer func() { c.unfolding-- }()
			return c.unfold(e, in, m, q)
		}
		c.folded = true
		c.approximate(e, "is recursion that is followed only a few calls deep")
		if m.solvable() {
			return c.topEquation(e, e.Func.Name.Local, m, q, func() outcomes { return c.unfold(e, nil, m, q) })
		}
	}
	return c.summary(e, c.flow.Of(e), false, m, q)
}

// solvable reports whether runs of the machine can be the unknowns of finitely many equations.
func (m *machine) solvable() bool { return m.closed && m.depth <= maxWrapping }

func (c *checker) unfold(e *core.Apply, in *env, m *machine, q int) outcomes {
	if to := e.Func.Result.Item.Atomic; to != nil {
		m = c.coercing(to, m)
	}
	return c.bindParameters(e, in, 0, nil, func(inner *env) outcomes { return c.run(e.Func.Body, inner, m, q) })
}

// bindParameters binds the parameters from the i-th on. A recursive function's
// parameter that holds one node at most gets a pebble, for equations to stand on.
func (c *checker) bindParameters(e *core.Apply, in *env, i int, inner *env, body func(*env) outcomes) outcomes {
	if i == len(e.Args) {
		return body(inner)
	}
	next := func(b binding) outcomes {
		return c.bindParameters(e, in, i+1, c.bind(inner, e.Func.Params[i], b), body)
	}
	b, t := c.byName(e.Args[i], in), c.flow.Of(e.Args[i])
	if to := e.Func.Types[i].Item.Atomic; to != nil && (b.to != to || b.group != nil) {
		return next(binding{expr: e.Args[i], env: in, to: to})
	}
	if b.expr == nil || b.to != nil || !c.program.calls.Recursive(e.Func) || !t.OnlyInput() || t.Max > 1 && flow.MaxOf(e.Func.Types[i]) > 1 {
		return next(b)
	}
	from := c.streamOf(e.Args[i], in)
	return c.merge(
		pick(from, func(it *item) outcomes { return next(binding{item: it}) }),
		c.given(c.inhabited(from).no, func() outcomes { return next(binding{}) }))
}

// anchor returns the innermost pebble that the arguments of a call read, or nil.
func (c *checker) anchor(e core.Expr, in *env) (x *pebble) {
	for _, v := range c.freeVariables(e) {
		b, _ := c.lookup(in, v)
		var y *pebble
		switch {
		case b.item != nil && b.item.inInput():
			y = b.item.at
		case b.expr != nil && b.group == nil && c.program.LetValue(v) != nil:
			y = c.anchor(b.expr, b.env)
		}
		// A pebble that stands for any node of its type says nothing of where the recursion is.
		if y != nil && (x == nil || x.below == c.top || y.id > x.id && y.below != c.top) {
			x = y
		}
	}
	return x
}

// generalize returns the part of an env that e reads, with the pebble x replaced by y.
// What else the env knows of the input is dropped, so a call has finitely many such envs.
func (c *checker) generalize(e core.Expr, in *env, x, y *pebble) (general *env) {
	for _, v := range c.freeVariables(e) {
		b, ok := c.lookup(in, v)
		switch {
		case b.present:
			general = c.bind(general, v, b)
		case !ok:
		case b.item == nil && b.expr == nil:
			general = c.bind(general, v, binding{})
		case b.item != nil && b.item.inInput() && b.item.at == x:
			general = c.bind(general, v, binding{item: c.nodeAt(y)})
		case b.item != nil && (b.item.kind == someValue || b.item.inInput() && b.item.at.fixed):
			general = c.bind(general, v, binding{item: b.item})
		case b.item != nil && v != dot && c.flow.Var(v).Min == 0:
			general = c.bind(general, v, binding{unknown: true, present: true})
		case b.expr != nil && b.group == nil && (c.program.LetValue(v) != nil || len(c.freeVariables(b.expr)) == 0):
			general = c.bind(general, v, binding{expr: b.expr, env: c.generalize(b.expr, b.env, x, y), to: b.to})
		}
	}
	return general
}

type equationKey struct {
	runKey
	to int
}

// equation returns X(q, q') at the pebble x, where X(q, q') = Run(call)(q, q') is unfolded when the solver asks.
func (c *checker) equation(e *core.Apply, in *env, x *pebble, m *machine, q int) outcomes {
	y := c.standIn(e)
	general := c.generalize(e, in, x, y)
	return c.merge(mapped(c.reachable(e, c.flow.Of(e), m, q), func(to int) outcome {
		f := c.lazily(equationKey{runKey{e, general, m, q}, to}, e.Func.Name.Local, y, func() *claim {
			return remember(c, c.unfolded, runKey{e, general, m, q}, func() outcomes { return c.unfold(e, general, m, q) }).when(to)
		})
		return outcome{to, c.at(x, f)}
	}))
}

// standIn returns the pebble that the equations of an expression are about.
func (c *checker) standIn(e core.Expr) *pebble {
	key := pebbleKey{expr: e}
	if c.pebbles[key] == nil {
		c.pebbles[key] = &pebble{id: c.fresh(), nodes: c.anchorTypes(e)}
	}
	return c.pebbles[key]
}

// topEquation returns an equation at the top, for a run of e that knows nothing of its env.
// It keeps the order in which a recursive function gives its items, like a grammar.
func (c *checker) topEquation(e core.Expr, name string, m *machine, q int, define func() outcomes) outcomes {
	key := runKey{e, typesOnly, m, q}
	return c.merge(mapped(c.reachable(e, c.flow.Of(e), m, q), func(to int) outcome {
		return outcome{to, c.at(c.top, c.lazily(equationKey{key, to}, name, c.top, func() *claim {
			return c.at(c.top, c.close(remember(c, c.unfolded, key, func() outcomes { c.unfolding = c.unfoldable; return define() }).when(to)))
		}))}
	}))
}

// parameter runs a parameter that is not bound, as any of the arguments that it is given.
func (c *checker) parameter(e *core.VarRef, f *core.Function, m *machine, q int) outcomes {
	i := slices.Index(f.Params, e.Var)
	o := c.topEquation(e, e.Var.Name.Local, m, q, func() outcomes {
		return c.merge(mapped(c.flow.Callers(f), func(call *core.Apply) outcomes {
			return c.bound(binding{expr: call.Args[i], to: f.Types[i].Item.Atomic}, m, q)
		})...)
	})
	// The arguments know nothing of the conditions around this use, which its flow type does.
	rough := c.summary(e, c.flow.Of(e), true, m, q)
	return filtered(o, func(one outcome) bool { return rough.when(one.to) != never })
}

// lazily returns a variable that stands for a claim about a pebble and the fixed ones.
func (c *checker) lazily(key any, name string, x *pebble, define func() *claim) *logic.Formula {
	return c.b.Var(key, name, func(*logic.Formula) (f *logic.Formula) {
		depth, unfolding := c.depth, c.unfolding
		defer func() { c.depth, c.unfolding = depth, unfolding }()
		c.depth, c.unfolding = 1, c.unfoldable-1
		if !c.withinBudget(func() { f = c.local(c.rewriter(func(s *claim) *claim { return c.seenFrom(x, s, false) })(define())) }) {
			return c.b.True()
		}
		return f
	})
}

// anchorTypes returns the types of the input nodes that a call's arguments read from variables, or from what those name.
func (c *checker) anchorTypes(e core.Expr) []*btt.Node {
	all := flow.Empty()
	seen := map[*core.Var]bool{}
	var visit func(e core.Expr) bool
	visit = func(e core.Expr) bool {
		all = all.Or(flow.Type{Live: true, Max: 1, Nodes: c.flow.Focus(e).Nodes})
		if ref, ok := e.(*core.VarRef); ok {
			all = all.Or(flow.Type{Live: true, Max: 1, Nodes: c.flow.Of(e).Nodes})
			if value := c.program.LetValue(ref.Var); value != nil && !seen[ref.Var] {
				seen[ref.Var] = true
				core.Walk(value, visit)
			}
		}
		return true
	}
	core.Walk(e, visit)
	return all.Nodes
}
