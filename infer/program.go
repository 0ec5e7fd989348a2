package infer

import (
	"github.com/xqtc/xqtc/internal/analysis/flow"
	"github.com/xqtc/xqtc/internal/lang/core"
	"github.com/xqtc/xqtc/internal/lang/index"
)

// A program adds to the index what the flow analysis knows: which expressions may be evaluated, and which closures they call.
type program struct {
	*index.Index
	exprs    []core.Expr                   // in the order of the source, the query's body first
	invokers map[*core.Closure][]core.Expr // the expressions that may call each
	calls    *index.Graph
	open     *index.Graph // of the calls that are not inside a constructor
}

func newProgram(a *flow.Analysis) *program {
	p := &program{Index: a.Index, invokers: map[*core.Closure][]core.Expr{}}
	for _, e := range a.Index.All() {
		if !a.Reached(e) {
			continue
		}
		p.exprs = append(p.exprs, e)
		if use := a.Use(e); use != nil {
			for _, made := range use.Closures {
				p.invokers[made] = append(p.invokers[made], e)
			}
		}
	}
	called := func(e core.Expr) []*core.Function {
		if call, ok := e.(*core.Apply); ok && a.Reached(e) {
			return []*core.Function{call.Func}
		}
		return nil
	}
	p.calls = p.GraphOf(func(e core.Expr) []*core.Function {
		if a.Use(e) == nil {
			return called(e)
		}
		return append(called(e), calledThrough(a, e, map[*core.Closure]bool{})...)
	})
	p.open = p.GraphOf(func(e core.Expr) []*core.Function {
		if direct := called(e); direct != nil && !index.Inside[*core.Construct](p.Index, e) {
			return direct
		}
		return nil
	})
	return p
}

// leadsBack reports whether a call may lead to itself.
func (p *program) leadsBack(e *core.Apply) bool {
	owner := p.Owner(e)
	return owner != nil && p.calls.Together(owner, e.Func) || p.inClosure(e)
}

func (p *program) inClosure(e core.Expr) bool { return index.Inside[*core.Closure](p.Index, e) }

// counting returns the loop that binds a variable, if it has a position.
func (p *program) counting(v *core.Var) *core.For {
	if loop, ok := p.Binder(v).Expr.(*core.For); ok && loop.Pos != nil {
		return loop
	}
	return nil
}
