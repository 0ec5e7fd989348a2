package accepts

import (
	"slices"

	"github.com/xqtc/xqtc/internal/analysis/flow"
	"github.com/xqtc/xqtc/internal/analysis/values"
	"github.com/xqtc/xqtc/internal/files/xmltree"
	"github.com/xqtc/xqtc/internal/lang/core"
	"github.com/xqtc/xqtc/internal/lang/xdm"
	"github.com/xqtc/xqtc/internal/strings/strlang"
)

// A frame is all that an expression sees besides its guard.
type frame struct {
	env    *env
	base   *base
	system *system
	calls  int
}

// An env binds a variable to a value or, since a let that is not read cannot fail, to an expression.
type env struct {
	outer *env
	v     *core.Var
	value value
	expr  core.Expr
}

// focus stands for the context item in an env.
var focus = &core.Var{}

func (c frame) with(v *core.Var, to value) frame {
	c.env = &env{outer: c.env, v: v, value: to}
	return c
}

func (r *runner) read(v *core.Var, c frame, g guard) []outcome {
	for at := c.env; at != nil; at = at.outer {
		if at.v == v && at.expr == nil {
			return g.gives(seenFrom(c.base, at.value))
		} else if at.v == v {
			c.env = at.outer
			return r.eval(at.expr, c, g)
		}
	}
	for _, global := range r.program.Globals {
		switch {
		case global.Var != v:
		case !global.External && c.calls < maxCalls:
			return r.eval(global.Value, frame{base: c.base, calls: c.calls + 1}, g)
		case global.Type != nil:
			return g.gives(declared(*global.Type))
		}
	}
	return g.gives(anything())
}

// eval returns the outcomes of an expression, and notes the first at which a string may both pass and fail.
func (r *runner) eval(e core.Expr, c frame, g guard) []outcome {
	if r.steps++; r.steps > maxSteps || r.ctx.Err() != nil {
		return unsure(anything(), g)
	}
	outcomes := r.rule(e, c, g)
	if r.doubt.File == nil && len(outcomes) > 1 {
		good, bad := split(slices.DeleteFunc(slices.Clone(outcomes), func(o outcome) bool { return len(o.demands) > 0 }))
		if !strlang.Disjoint(good, bad) {
			r.doubt = e.Span()
		}
	}
	return outcomes
}

// evalAll goes on with the values of some expressions.
func (r *runner) evalAll(list []core.Expr, c frame, g guard, next func([]value, guard) []outcome) []outcome {
	return sequentially(len(list), nil, g, func(i int, g guard) []outcome { return r.eval(list[i], c, g) }, next)
}

// sequentially goes on with the values of n steps, the first of which are done.
func sequentially(n int, done []value, g guard, step func(int, guard) []outcome, next func([]value, guard) []outcome) []outcome {
	if len(done) == n {
		return next(done, g)
	}
	return then(step(len(done), g), func(v value, g guard) []outcome {
		return sequentially(n, append(slices.Clip(done), v), g, step, next)
	})
}

func (r *runner) rule(e core.Expr, c frame, g guard) []outcome {
	switch e := e.(type) {
	case *core.Literal:
		return g.gives(constant{e.Value})
	case *core.VarRef:
		return r.read(e.Var, c, g)
	case *core.Context:
		return r.read(focus, c, g)
	case *core.Sequence:
		return r.evalAll(e.Items, c, g, func(items []value, g guard) []outcome { return g.gives(joined(items...)) })
	case *core.Let:
		if _, typed := e.Value.(*core.Treat); typed {
			return then(r.eval(e.Value, c, g), func(v value, g guard) []outcome { return r.eval(e.Body, c.with(e.Var, v), g) })
		}
		c.env = &env{outer: c.env, v: e.Var, expr: e.Value}
		return r.eval(e.Body, c, g)
	case *core.If:
		return branch(r.test(e.Cond, c, g), func(g guard) []outcome { return r.eval(e.Then, c, g) }, func(g guard) []outcome { return r.eval(e.Else, c, g) })
	case *core.Logical:
		right := func(g guard) []outcome { return r.test(e.Right, c, g) }
		if e.And {
			return branch(r.test(e.Left, c, g), right, answer(false))
		}
		return branch(r.test(e.Left, c, g), answer(true), right)
	case *core.Quantified:
		return then(r.eval(e.In, c, g), func(in value, g guard) []outcome {
			return r.quantify(in, e.Every, c, g, func(item value, c frame, g guard) []outcome { return r.test(e.Cond, c.with(e.Var, item), g) })
		})
	case *core.For:
		return r.iterate(e.Var, e.Pos, e.In, e.Body, c, g)
	case *core.Map:
		return r.iterate(focus, nil, e.Left, e.Right, c, g)
	case *core.Filter:
		return then(r.eval(e.Base, c, g), func(in value, g guard) []outcome { return r.filter(in, e.Predicate, c, g) })
	case *core.Pragma:
		return r.eval(e.Body, c, g)
	case *core.Try:
		return r.try(e, c, g)
	case *core.Cast:
		return then(r.eval(e.Operand, c, g), func(v value, g guard) []outcome { return r.cast(e, v, c, g) })
	case *core.Treat:
		return then(r.eval(e.Operand, c, g), func(v value, g guard) []outcome { return r.treat(v, e.Type, c, g) })
	case *core.InstanceOf:
		return then(r.eval(e.Operand, c, g), func(v value, g guard) []outcome {
			good, bad := split(r.treat(v, e.Type, c, g))
			return append(g.givesIf(good, boolean(true)), g.givesIf(bad, boolean(false))...)
		})
	case *core.Call:
		return r.evalAll(e.Args, c, g, func(args []value, g guard) []outcome { return r.builtin(e, args, c, g) })
	case *core.Apply:
		argument := func(i int, g guard) []outcome {
			return then(r.eval(e.Args[i], c, g), func(v value, g guard) []outcome { return r.coerce(v, e.Func.Types[i], c, g) })
		}
		return sequentially(len(e.Args), nil, g, argument, func(args []value, g guard) []outcome { return r.call(e.Func, args, c, g) })
	case *core.Construct, *core.MakeMap, *core.MakeArray:
		return r.evalAll(core.Children(e), c, g, func(parts []value, g guard) []outcome { return construct(e, parts, g) })
	default:
		return unsure(anything(), g)
	}
}

func joined(parts ...value) value {
	parts = slices.DeleteFunc(slices.Clone(parts), func(v value) bool { return v.outline().most == 0 })
	if len(parts) == 1 {
		return parts[0]
	}
	all, outline, known := constant{}, unknown{}, true
	for _, part := range parts {
		k, ok := part.(constant)
		u := part.outline()
		all, outline, known = append(all, k...), outline.with(u, min(outline.least+u.least, flow.Many), outline.most+u.most), known && ok
	}
	if known {
		return all
	}
	return outline
}

func answer(b bool) func(guard) []outcome {
	return func(g guard) []outcome { return g.gives(boolean(b)) }
}

// branch goes on from the outcomes of a test.
func branch(tested []outcome, yes, no func(guard) []outcome) []outcome {
	return then(tested, func(v value, g guard) []outcome {
		if same(v, boolean(true)) {
			return yes(g)
		}
		return no(g)
	})
}

// test returns outcomes whose values are true or false.
func (r *runner) test(e core.Expr, c frame, g guard) []outcome {
	return then(r.eval(e, c, g), func(v value, g guard) []outcome { return r.truth(v, c, g) })
}

func (r *runner) truth(v value, c frame, g guard) []outcome {
	if u := v.outline(); len(u.nodes) > 0 && u.atoms.IsEmpty() {
		return countIs(v, values.Integers(1, -1), g)
	}
	return then(r.single(v, c, g), func(v value, g guard) []outcome {
		s := scalarOf(v)
		neither := s.all.Present()
		for _, t := range []*xdm.Type{xdm.Boolean, xdm.String, xdm.Untyped, xdm.AnyURI, xdm.Numeric} {
			neither = neither.NotMatching(t)
		}
		return slices.Concat(g.givesIf(s.giving(s.all.Truthy()), boolean(true)), g.givesIf(s.giving(s.all.Falsy()), boolean(false)), g.failsIf(s.giving(neither), ""))
	})
}

func (r *runner) try(e *core.Try, c frame, g guard) (all []outcome) {
	for _, o := range r.eval(e.Body, c, g) {
		caught := false
		for _, catch := range e.Catches {
			if o.value != nil || caught {
				break
			}
			caught = slices.ContainsFunc(catch.Codes, func(t xdm.NameTest) bool {
				return t.AnySpace && t.AnyLocal || o.code != "" && t.Matches(xmltree.Name{Space: xdm.ErrNamespace, Local: o.code})
			})
			if caught || o.code == "" {
				all = append(all, r.eval(catch.Body, c, o.guard)...)
			}
		}
		if !caught {
			all = append(all, o)
		}
	}
	return all
}

// construct is sure of success for literal names and keys, and content that is no attribute but a direct one.
func construct(e core.Expr, parts []value, g guard) []outcome {
	one := unknown{wild: true, atoms: values.Anything(), least: 1, most: 1}
	switch e := e.(type) {
	case *core.MakeMap:
		for i, key := range parts[:len(e.Keys)] {
			if k, ok := key.(constant); !ok || len(k) != 1 || k.outline().atoms.Matching(xdm.String).IsEmpty() || slices.ContainsFunc(parts[:i], func(v value) bool { return same(k, v) }) {
				return unsure(one, g)
			}
		}
	case *core.Construct:
		safe, leading := e.NameExpr == nil && e.Kind <= xmltree.Text && !e.OmitEmpty, true
		for i, part := range parts[len(parts)-len(e.Content):] {
			direct, ok := e.Content[i].(*core.Construct)
			leading = leading && ok && direct.Kind == xmltree.Attribute && e.Kind == xmltree.Element &&
				!slices.ContainsFunc(e.Content[:i], func(other core.Expr) bool { return other.(*core.Construct).Name == direct.Name })
			u := part.outline()
			safe = safe && !u.wild && (leading || !slices.ContainsFunc(u.nodes, func(n *xmltree.Node) bool { return n.Kind == xmltree.Attribute }))
		}
		if !safe {
			return unsure(anything(), g)
		}
		if one = (unknown{nodes: []*xmltree.Node{{Kind: e.Kind, Name: e.Name}}, least: 1, most: 1}); e.Kind == xmltree.Text {
			one.least = 0
		}
	default:
	}
	return g.gives(one)
}
