package index

import "github.com/xqtc/xqtc/internal/lang/core"

// A Graph says which declared functions may call which.
type Graph struct {
	callees   map[*core.Function][]*core.Function
	reached   map[*core.Function]map[*core.Function]bool
	recursive map[*core.Function]bool
	component map[*core.Function]int // functions that call each other share one
}

// Graph returns the graph of all the calls that are written, those inside closures too.
func (x *Index) Graph() *Graph {
	if x.graph == nil {
		x.graph = x.GraphOf(func(e core.Expr) []*core.Function {
			if call, ok := e.(*core.Apply); ok {
				return []*core.Function{call.Func}
			}
			return nil
		})
	}
	return x.graph
}

// GraphOf returns the graph in which each expression calls the given functions. It serves an analysis that knows more.
func (x *Index) GraphOf(called func(core.Expr) []*core.Function) *Graph {
	g := &Graph{
		callees: map[*core.Function][]*core.Function{}, reached: map[*core.Function]map[*core.Function]bool{},
		recursive: map[*core.Function]bool{}, component: map[*core.Function]int{},
	}
	for _, f := range x.program.Functions {
		if f.Body != nil {
			core.Walk(f.Body, func(e core.Expr) bool {
				g.callees[f] = append(g.callees[f], called(e)...)
				return true
			})
		}
	}
	g.findCycles(x.program.Functions)
	return g
}

// findCycles is Tarjan's algorithm.
func (g *Graph) findCycles(functions []*core.Function) {
	order := map[*core.Function]int{}
	var stack []*core.Function
	var visit func(f *core.Function) int
	visit = func(f *core.Function) int {
		order[f] = len(order) + 1
		low, base := order[f], len(stack)
		stack = append(stack, f)
		for _, callee := range g.callees[f] {
			switch {
			case order[callee] == 0:
				low = min(low, visit(callee))
			case g.component[callee] == 0:
				low = min(low, order[callee])
				g.recursive[callee] = true
			}
		}
		if low == order[f] {
			for _, member := range stack[base:] {
				g.component[member] = low
				if len(stack) > base+1 {
					g.recursive[member] = true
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
}

// Recursive reports whether a call of f may lead to another.
func (g *Graph) Recursive(f *core.Function) bool { return g.recursive[f] }

// HasCycles reports whether any function is recursive.
func (g *Graph) HasCycles() bool { return len(g.recursive) > 0 }

// Together reports whether two functions are the same, or may each lead to the other.
func (g *Graph) Together(f, h *core.Function) bool { return g.component[f] == g.component[h] }

// Reached returns the functions that a call of f may lead to. The caller must not change the map.
func (g *Graph) Reached(f *core.Function) map[*core.Function]bool {
	if g.reached[f] == nil {
		seen := map[*core.Function]bool{}
		for todo := []*core.Function{f}; len(todo) > 0; todo = todo[1:] {
			for _, callee := range g.callees[todo[0]] {
				if !seen[callee] {
					seen[callee], todo = true, append(todo, callee)
				}
			}
		}
		g.reached[f] = seen
	}
	return g.reached[f]
}
