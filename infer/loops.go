package infer

import (
	"github.com/xqtc/xqtc/internal/lang/core"
)

// An iteration binds a variable, or the focus, to each item of a sequence.
type iteration struct {
	v, pos *core.Var
	body   core.Expr
	// A predicate keeps the items for which body holds; any other iteration gives the results of body.
	predicate bool
}

func loopOver(e *core.For) iteration { return iteration{v: e.Var, pos: e.Pos, body: e.Body} }

// loop runs for $x in a return $x/b, or a[b], with the body as the machine's step, so it reads each round's items in
// their order.
func (c *checker) loop(l iteration, in *env, from stream, m *machine, q int) outcomes {
	if c.selfContained(l) {
		in = nil
	}
	key := machineKey{role: "loop", expr: l.body, env: in, inner: m}
	return c.iterate(l, key, from, q, func(q int, it *item, inner *env) outcomes {
		if l.predicate {
			return c.stepIf(c.keeps(l.body, inner), m, q, it)
		}
		return c.run(l.body, inner, m, q)
	})
}

func (c *checker) filter(predicate core.Expr, in *env, from stream) stream {
	return func(m *machine, q int) outcomes {
		return c.loop(iteration{v: dot, body: predicate, predicate: true}, in, from, m, q)
	}
}

// selfContained reports whether the body of an iteration reads nothing from around it but global variables.
func (c *checker) selfContained(l iteration) bool {
	for _, v := range c.freeVariables(l.body) {
		if v != l.v && v != l.pos {
			return false
		}
	}
	return true
}

// iterate runs a body for each item, in the env of the key. It keeps count of the items if the body asks for positions.
func (c *checker) iterate(l iteration, key machineKey, from stream, q int, body func(q int, it *item, inner *env) outcomes) outcomes {
	k := c.counterFor(l)
	if k.limit == 0 {
		m := c.wrap(key, func(q int, it *item) outcomes { return body(q, it, c.bind(key.env, l.v, binding{item: it})) })
		m.lazy = m.lazy || l.predicate && c.flow.Positional(l.body)
		return from(m, q)
	}
	guesses := k.fromEnd + 1
	width := k.counts() * guesses
	var ends outcomes
	for _, o := range from(c.shared(key, func() *machine { return c.counting(l, k, key, body) }), q*width) {
		if o.to%guesses == 0 {
			ends = append(ends, outcome{o.to / width, o.when})
		}
	}
	return c.merge(ends)
}

// freeVariables lists the variables that e reads from around it, the focus among them, and the global ones left out.
func (c *checker) freeVariables(e core.Expr) []*core.Var {
	if free, ok := c.free[e]; ok {
		return free
	}
	var free []*core.Var
	seen := map[*core.Var]bool{}
	add := func(v *core.Var) {
		if !seen[v] && !c.isGlobal[v] {
			seen[v] = true
			free = append(free, v)
		}
	}
	for _, v := range core.Binds(e) {
		seen[v] = true
	}
	var refocused []core.Expr
	switch e := e.(type) {
	case *core.VarRef:
		add(e.Var)
	case *core.Context, *core.Root:
		add(dot)
	case *core.Call:
		if e.Func.Focus {
			add(dot)
		}
	case *core.Step:
		add(dot)
	case *core.Path, *core.Map, *core.Filter:
		refocused = core.Children(e)[1:]
	case *core.Literal, *core.Sequence, *core.Let, *core.For, *core.If, *core.Logical, *core.Quantified, *core.Apply,
		*core.Try, *core.Combine, *core.InstanceOf, *core.Treat, *core.Cast, *core.Construct, *core.Sort, *core.Keyed,
		*core.Group, *core.Tuple, *core.Pragma, *core.Validate, *core.MakeMap, *core.MakeArray, *core.Lookup,
		*core.Closure, *core.Invoke, *core.Positions, *core.Windows, *core.WindowPart:
		// These read only what their children do.
	default:
		add(dot)
	}
	for _, child := range core.Children(e) {
		for _, v := range c.freeVariables(child) {
			if v != dot || len(refocused) == 0 || refocused[0] != child {
				add(v)
			}
		}
	}
	c.free[e] = free
	return free
}
