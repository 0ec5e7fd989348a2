package infer

import (
	"github.com/xqtc/xqtc/internal/core"
	"github.com/xqtc/xqtc/internal/flow"
)

// A program indexes the expressions that may be evaluated.
type program struct {
	exprs      []core.Expr // in the order of the source, the query's body first
	parents    map[core.Expr]core.Expr
	owners     map[core.Expr]*core.Function // the function that each expression is in
	bodies     map[core.Expr]*core.Function
	parameters map[*core.Var]*core.Function
	callers    map[*core.Function][]*core.Apply
	invokers   map[*core.Closure][]core.Expr // the expressions that may call each
	values     map[*core.Var]core.Expr       // of each let
	loops      map[*core.Var]*core.For       // by the variables of those that have a position
	cycles                                   // of calls
	open       cycles                        // of the calls that are not inside a constructor
}

func newProgram(a *flow.Analysis) *program {
	p := &program{
		parents: map[core.Expr]core.Expr{}, owners: map[core.Expr]*core.Function{}, bodies: map[core.Expr]*core.Function{},
		callers: map[*core.Function][]*core.Apply{}, values: map[*core.Var]core.Expr{},
		parameters: map[*core.Var]*core.Function{}, loops: map[*core.Var]*core.For{}, invokers: map[*core.Closure][]core.Expr{},
	}
	calls, openCalls := map[*core.Function][]*core.Function{}, map[*core.Function][]*core.Function{}
	add := func(root core.Expr, owner *core.Function) {
		core.Walk(root, func(e core.Expr) bool {
			if !a.Reached(e) {
				return false
			}
			p.exprs = append(p.exprs, e)
			for _, child := range core.Children(e) {
				p.parents[child] = e
			}
			if use := a.Use(e); use != nil {
				for _, made := range use.Closures {
					p.invokers[made] = append(p.invokers[made], e)
				}
				calls[owner] = append(calls[owner], calledThrough(a, e, map[*core.Closure]bool{})...)
			}
			switch e := e.(type) {
			case *core.Let:
				p.values[e.Var] = e.Value
			case *core.For:
				if e.Pos != nil {
					p.loops[e.Var], p.loops[e.Pos] = e, e
				}
			case *core.Apply:
				p.owners[e] = owner
				p.callers[e.Func] = append(p.callers[e.Func], e)
				calls[owner] = append(calls[owner], e.Func)
				if !p.inConstructor(e) {
					openCalls[owner] = append(openCalls[owner], e.Func)
				}
			}
			return true
		})
	}
	add(a.Problem.Body, nil)
	if declared := a.Problem.Program.Context; declared != nil {
		add(declared.Value, nil)
	}
	for _, g := range a.Problem.Program.Globals {
		add(g.Value, nil)
	}
	for _, f := range a.Problem.Program.Functions {
		if f.Body != nil {
			p.bodies[f.Body] = f
			for _, v := range f.Params {
				p.parameters[v] = f
			}
			add(f.Body, f)
		}
	}
	p.cycles, p.open = findCycles(a.Problem.Program.Functions, calls), findCycles(a.Problem.Program.Functions, openCalls)
	return p
}

func (p *program) inConstructor(e core.Expr) bool {
	for ; e != nil; e = p.parents[e] {
		if _, ok := e.(*core.Construct); ok {
			return true
		}
	}
	return false
}

// cycles describes the recursion in a call graph.
type cycles struct {
	recursive map[*core.Function]bool
	component map[*core.Function]int // functions that call each other share one
}

// findCycles is Tarjan's algorithm.
func findCycles(functions []*core.Function, calls map[*core.Function][]*core.Function) cycles {
	p := cycles{map[*core.Function]bool{}, map[*core.Function]int{}}
	order := map[*core.Function]int{}
	var stack []*core.Function
	var visit func(f *core.Function) int
	visit = func(f *core.Function) int {
		order[f] = len(order) + 1
		low, base := order[f], len(stack)
		stack = append(stack, f)
		for _, g := range calls[f] {
			switch {
			case order[g] == 0:
				low = min(low, visit(g))
			case p.component[g] == 0:
				low = min(low, order[g])
				p.recursive[g] = true
			}
		}
		if low == order[f] {
			for _, g := range stack[base:] {
				p.component[g] = low
				if len(stack) > base+1 {
					p.recursive[g] = true
				}
			}
			stack = stack[:base]
		}
		return low
	}
	for _, f := range functions {
		if order[f] == 0 {
			visit(f)
		}
	}
	return p
}

// leadsBack reports whether a call may lead to itself.
func (p *program) leadsBack(e *core.Apply) bool {
	owner := p.owners[e]
	return owner != nil && p.component[owner] == p.component[e.Func] || p.inClosure(e)
}
