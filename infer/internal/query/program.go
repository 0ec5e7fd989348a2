package query

import (
	"github.com/xqtc/xqtc/btt"
	. "github.com/xqtc/xqtc/infer/internal/kernel"
	"github.com/xqtc/xqtc/internal/analysis/flow"
	"github.com/xqtc/xqtc/internal/lang/core"
	"github.com/xqtc/xqtc/internal/lang/index"
)

// A program adds to the index what the flow analysis knows: which expressions may be evaluated, and which closures they call.
type program struct {
	*index.Index
	Exprs    []core.Expr                   // in the order of the source, the query's body first
	Invokers map[*core.Closure][]core.Expr // the expressions that may call each
	Calls    *index.Graph
	Open     *index.Graph // of the calls that are not inside a constructor
}

func newProgram(a *flow.Analysis) *program {
	p := &program{Index: a.Index, Invokers: map[*core.Closure][]core.Expr{}}
	for _, e := range a.Index.All() {
		if !a.Reached(e) {
			continue
		}
		p.Exprs = append(p.Exprs, e)
		if use := a.Use(e); use != nil {
			for _, made := range use.Closures {
				p.Invokers[made] = append(p.Invokers[made], e)
			}
		}
	}
	called := func(e core.Expr) []*core.Function {
		if call, ok := e.(*core.Apply); ok && a.Reached(e) {
			return []*core.Function{call.Func}
		}
		return nil
	}
	p.Calls = p.GraphOf(func(e core.Expr) []*core.Function {
		if a.Use(e) == nil {
			return called(e)
		}
		return append(called(e), calledThrough(a, e, map[*core.Closure]bool{})...)
	})
	p.Open = p.GraphOf(func(e core.Expr) []*core.Function {
		if direct := called(e); direct != nil && !index.Inside[*core.Construct](p.Index, e) {
			return direct
		}
		return nil
	})
	return p
}

// LeadsBack reports whether a call may lead to itself.
func (p *program) LeadsBack(e *core.Apply) bool {
	owner := p.Owner(e)
	return owner != nil && p.Calls.Together(owner, e.Func) || p.InClosure(e)
}

func (p *program) InClosure(e core.Expr) bool { return index.Inside[*core.Closure](p.Index, e) }

// counting returns the loop that binds a variable, if it has a position.
func (p *program) counting(v *core.Var) *core.For {
	if loop, ok := p.Binder(v).Expr.(*core.For); ok && loop.Pos != nil {
		return loop
	}
	return nil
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

// AnchorTypes returns the types of the input nodes that a call's arguments read from variables, or from what those name.
func (c *Facts) AnchorTypes(e core.Expr) []*btt.Node {
	all := flow.Empty()
	seen := map[*core.Var]bool{}
	var visit func(e core.Expr) bool
	visit = func(e core.Expr) bool {
		all = all.Or(flow.Type{Live: true, Max: 1, Nodes: c.flow.Focus(e).Nodes})
		if ref, ok := e.(*core.VarRef); ok {
			all = all.Or(flow.Type{Live: true, Max: 1, Nodes: c.flow.Of(e).Nodes})
			if value := c.Program.LetValue(ref.Var); value != nil && !seen[ref.Var] {
				seen[ref.Var] = true
				core.Walk(value, visit)
			}
		}
		return true
	}
	core.Walk(e, visit)
	return all.Nodes
}

// InRecursion reports whether an expression is in the body of a recursive function.
func (c *Facts) InRecursion(e core.Expr) bool {
	for c.Program.Parent(e) != nil {
		e = c.Program.Parent(e)
	}
	return c.Program.Calls.Recursive(c.Program.BodyOf(e))
}

// FreeVariables lists the variables that e reads from around it, the focus among them, and the global ones left out.
func (c *Facts) FreeVariables(e core.Expr) []*core.Var {
	return c.free.Get(e, func() []*core.Var { return c.findFree(e) })
}

func (c *Facts) findFree(e core.Expr) (free []*core.Var) {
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
		add(Dot)
	case *core.Call:
		if e.Func.Focus {
			add(Dot)
		}
	case *core.Step:
		add(Dot)
	case *core.Path, *core.Map, *core.Filter:
		refocused = core.Children(e)[1:]
	case *core.Literal, *core.Sequence, *core.Let, *core.For, *core.If, *core.Logical, *core.Quantified, *core.Apply,
		*core.Try, *core.Combine, *core.InstanceOf, *core.Treat, *core.Cast, *core.Construct, *core.Sort, *core.Keyed,
		*core.Group, *core.Tuple, *core.Pragma, *core.Validate, *core.MakeMap, *core.MakeArray, *core.Lookup,
		*core.Closure, *core.Invoke, *core.Positions, *core.Windows, *core.WindowPart:
		// These read only what their children do.
	default:
		add(Dot)
	}
	for _, child := range core.Children(e) {
		for _, v := range c.FreeVariables(child) {
			if v != Dot || len(refocused) == 0 || refocused[0] != child {
				add(v)
			}
		}
	}
	return free
}

// ArgumentsFor lists the expressions that give a parameter its values, seeing through calls that only pass on one of the same type.
func (c *Facts) ArgumentsFor(f *core.Function, i int, seen map[*core.Var]bool) (args []core.Expr) {
	if seen[f.Params[i]] {
		return nil
	}
	seen[f.Params[i]] = true
	for _, call := range c.flow.Callers(f) {
		if ref, isRef := call.Args[i].(*core.VarRef); isRef {
			if by := c.Program.Binder(ref.Var); by.Function != nil && by.Function.Types[by.Param].Item.Atomic == f.Types[i].Item.Atomic {
				args = append(args, c.ArgumentsFor(by.Function, by.Param, seen)...)
				continue
			}
		}
		args = append(args, call.Args[i])
	}
	return args
}
