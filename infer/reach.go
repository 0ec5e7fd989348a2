package infer

import (
	"slices"

	"github.com/xqtc/xqtc/internal/analysis/values"
	"github.com/xqtc/xqtc/internal/codes"
	"github.com/xqtc/xqtc/internal/files/xmltree"
	"github.com/xqtc/xqtc/internal/lang/core"
	"github.com/xqtc/xqtc/internal/lang/index"
	"github.com/xqtc/xqtc/internal/lang/xdm"
)

// A site is where a violation happens, seen from an expression around it.
type site struct {
	expr core.Expr
	// If the violation is that of a constructed element: what expr's own result must fit for it to count.
	// It is nil once the element is no longer simply passed outwards.
	targets []target
	raises  codes.Code // if the violation is an error: its code, while a try around expr would catch it
	calls   int        // how many more callers may be looked into
	// If until is set, the climb ends at that expression, which is evaluated in env.
	until core.Expr
	env   *env
}

// reach claims that an expression may be evaluated in an env for which the violation holds. It climbs to the top of the
// query, adding only what evaluation needs: in if (@a) then 1 div @b else 0, that @a exists.
func (c *checker) reach(s site, violation func(*env) *claim) *claim {
	c.spend(1)
	if s.expr == s.until {
		return violation(s.env)
	}
	parent := c.program.Parent(s.expr)
	if parent == nil {
		return c.enter(s, violation)
	}
	outer := s
	outer.expr = parent
	if _, made := parent.(*core.Construct); !c.passesOn(parent, s.expr) {
		c.discardable = c.discardable || s.targets != nil && !made
		outer.targets = nil
	}
	switch p := parent.(type) {
	case *core.Try:
		if s.expr == p.Body && s.raises != "" && catches(p, s.raises) {
			return never
		}
	case *core.Logical:
		if c.forExamples && s.raises != "" && s.expr == p.Left && c.flow.Reached(p.Right) {
			// A processor may skip an error if the other operand decides.
			return c.reach(outer, func(in *env) *claim { return c.and(violation(in), c.negation(c.condition(p.Right, in).is(!p.And))) })
		}
	case *core.Closure:
		return c.leave(p, outer, violation)
	case *core.Construct:
		if s.targets != nil && s.expr != p.NameExpr && p.Kind == xmltree.Element && !c.inspects {
			return c.reachParent(p, s, violation)
		}
	default: // nothing stops the violation here
	}
	return c.reach(outer, func(in *env) *claim { return c.within(parent, s.expr, in, violation) })
}

// passesOn reports whether the items of child are just some of the items of parent.
func (c *checker) passesOn(parent, child core.Expr) bool {
	switch p := parent.(type) {
	case *core.Sequence, *core.Sort, *core.Try, *core.Pragma, *core.Treat:
		return true
	case *core.If:
		return child != p.Cond
	case *core.Keyed:
		return child == p.Body
	case *core.Let, *core.For, *core.Map, *core.Path, *core.Group:
		return child == core.Children(p)[1]
	default:
		return false
	}
}

func catches(try *core.Try, code codes.Code) bool {
	return slices.ContainsFunc(try.Catches, func(catch core.Catch) bool {
		return slices.ContainsFunc(catch.Codes, func(test xdm.NameTest) bool {
			return test.Matches(xmltree.Name{Space: xdm.ErrNamespace, Local: string(code)})
		})
	})
}

// reachParent goes on from the constructor that an element is put in, which must be one that expects its target.
func (c *checker) reachParent(made *core.Construct, s site, violation func(*env) *claim) *claim {
	outer := s
	outer.expr, outer.targets = made, nil
	for _, t := range s.targets {
		for _, parent := range c.parents[t] {
			if parent.made == made && !slices.Contains(outer.targets, parent) {
				outer.targets = append(outer.targets, parent)
			}
		}
	}
	if outer.targets == nil {
		return never
	}
	names := xmltree.UnionOf(mapped(outer.targets, func(t target) xmltree.NameSet { return c.namesOfDecl(t.decl) }))
	return c.reach(outer, func(in *env) *claim {
		if p := violation(in); p != never {
			return c.and(p, c.named(c.item(item{kind: builtNode, expr: made, env: in}), names, c.naming))
		}
		return never
	})
}

// enter goes on from the top of a function to its calls or, past the limit, to any arguments of its flow types.
func (c *checker) enter(s site, violation func(*env) *claim) *claim {
	f := c.program.BodyOf(s.expr)
	if f == nil {
		isRoot := func(t target) bool { return slices.Contains(c.parents[t], c.result) }
		if s.expr == c.flow.Problem.Body && s.targets != nil && !c.inspects && !slices.ContainsFunc(s.targets, isRoot) {
			return never
		}
		return violation(c.initial)
	}
	callers := c.flow.Callers(f)
	if len(callers) > 1 || c.program.calls.Recursive(f) {
		if s.calls == 0 {
			c.cut = true
			c.approximate(s.expr, "is a function whose callers are followed only a few calls up")
			return c.anyArguments(f, 0, nil, violation)
		}
		s.calls--
	}
	return c.or(mapped(callers, func(call *core.Apply) *claim {
		s.expr = call
		return c.reach(s, func(in *env) *claim {
			return c.bindParameters(call, in, 0, nil, func(inner *env) outcomes {
				if c.lacksArgument(f, inner) {
					return nil
				}
				return claimed(violation(inner))
			}).when(0)
		})
	})...)
}

// lacksArgument reports whether a call has already failed, by giving nothing for a parameter that needs an item.
// That is an obligation of its own, unless the error may be caught. Of several errors, it is enough to find the first.
func (c *checker) lacksArgument(f *core.Function, in *env) bool {
	for i, v := range f.Params {
		if b, ok := c.lookup(in, v); ok && b == (binding{}) && f.Types[i].Min > 0 && !c.catches {
			return true
		}
	}
	return false
}

// maxCases is the most values of a parameter that are tried one by one.
const maxCases = 4

// anyArguments binds each parameter that holds one input node at most to any such node, and one with few values to each.
func (c *checker) anyArguments(f *core.Function, i int, in *env, violation func(*env) *claim) *claim {
	if i == len(f.Params) {
		return violation(in)
	}
	v := f.Params[i]
	next := func(b binding) *claim { return c.anyArguments(f, i+1, c.bind(in, v, b), violation) }
	if args := c.argumentsFor(f, i, map[*core.Var]bool{}); len(args) == 1 && len(c.freeVariables(args[0])) == 0 && f.Types[i].Item.Func == nil {
		return next(binding{expr: args[0], to: f.Types[i].Item.Atomic})
	}
	t := c.flow.Var(v)
	if members, few := c.flow.Optional(t).Members(maxCases); few && t.OnlyAtoms() && t.Max == 1 && len(members) > 0 && t.Atoms.Matching(xdm.QName).IsEmpty() {
		return c.or(mapped(members, func(value xdm.Atomic) *claim {
			if value == nil {
				return next(binding{})
			}
			return next(binding{item: c.member(values.Const(value))})
		})...)
	}
	if !t.OnlyInput() || t.Max != 1 {
		return next(binding{unknown: true})
	}
	p := c.anyItem(f.Body, t, false, func(it *item) outcomes {
		return claimed(c.choose(f.Body, it, func(it *item) *claim { return next(binding{item: it}) }))
	}).when(0)
	if t.Min == 0 {
		p = c.or(p, next(binding{}))
	}
	return p
}

// argumentsFor lists the expressions that give a parameter its values, seeing through calls that only pass on one of the same type.
func (c *checker) argumentsFor(f *core.Function, i int, seen map[*core.Var]bool) (args []core.Expr) {
	if seen[f.Params[i]] {
		return nil
	}
	seen[f.Params[i]] = true
	for _, call := range c.flow.Callers(f) {
		ref, isRef := call.Args[i].(*core.VarRef)
		if caller := c.program.Owner(call); isRef && caller != nil {
			if j := slices.Index(caller.Params, ref.Var); j >= 0 && caller.Types[j].Item.Atomic == f.Types[i].Item.Atomic {
				args = append(args, c.argumentsFor(caller, j, seen)...)
				continue
			}
		}
		args = append(args, call.Args[i])
	}
	return args
}

// within claims that evaluating parent in an env may evaluate child in one for which the violation holds.
func (c *checker) within(parent, child core.Expr, in *env, violation func(*env) *claim) *claim {
	if g, ok := index.GuardOf(parent, child); ok {
		if p := violation(in); p != never {
			return c.and(c.condition(g.Cond, in).is(g.Truth), p)
		}
		return never
	}
	switch p := parent.(type) {
	case *core.Let:
		if child == p.Body {
			return violation(c.bind(in, p.Var, c.byName(p.Value, in)))
		}
	case *core.Windows:
		if child != p.All {
			return c.someEdge(c.flow.Clause(p), child, in, violation)
		}
	case *core.For:
		if w, ok := p.In.(*core.Windows); ok && child == p.Body {
			return c.someWindow(c.flow.Clause(w), in, violation)
		}
		if child == p.Body {
			return c.someRound(loopOver(p), in, c.streamOf(p.In, in), violation)
		}
	case *core.Quantified:
		if child == p.Cond {
			return c.someRound(iteration{v: p.Var, body: child}, in, c.streamOf(p.In, in), violation)
		}
	case *core.Path, *core.Map, *core.Filter:
		if parts := core.Children(p); child == parts[1] {
			return c.someRound(iteration{v: dot, body: child}, in, c.streamOf(parts[0], in), violation)
		}
	case *core.Step:
		return c.someRound(iteration{v: dot, body: child}, in, c.candidates(p, child, in), violation)
	case *core.Group:
		if child == p.Body {
			return c.someGroup(p, in, violation)
		}
	default: // taken to evaluate the child always, with whatever it binds known only by type
	}
	return violation(in)
}

// candidates returns the nodes that come to a predicate of a step, in the order of its axis.
func (c *checker) candidates(e *core.Step, predicate core.Expr, in *env) stream {
	return func(m *machine, q int) outcomes {
		return c.withFocus(e, in, q, func(focus *item) outcomes {
			inOrder := func(m *machine, q int) outcomes {
				return c.stepFrom(focus, e, e.Axis, slices.Index(e.Predicates, predicate), in, m, q)
			}
			if e.Axis.Reverse() {
				return c.reversed(e, c.flow.Step(c.typeOf(focus), e.Axis, e.Test), inOrder, m, q)
			}
			return inOrder(m, q)
		})
	}
}

// someRound claims that the violation holds in some round of an iteration.
func (c *checker) someRound(l iteration, in *env, from stream, violation func(*env) *claim) *claim {
	search := searcher(nil)
	return c.iterate(l, machineKey{env: in, inner: search}, from, 0, func(_ int, it *item, inner *env) outcomes {
		found := c.choose(l.body, it, func(it *item) *claim { return violation(c.rebind(inner, l.v, it)) })
		return c.merge(outcomes{{0, always}, {1, found}})
	}).when(1)
}

// rebind puts another item in the place of a variable's.
func (c *checker) rebind(in *env, v *core.Var, it *item) *env {
	b, _ := c.lookup(in, v)
	if b.item == it {
		return in
	}
	b.item = it
	return c.bind(in, v, b)
}
