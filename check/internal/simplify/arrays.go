package simplify

import (
	"context"
	"slices"

	"github.com/xqtc/xqtc/internal/analysis/flow"
	"github.com/xqtc/xqtc/internal/lang/core"
	"github.com/xqtc/xqtc/internal/lang/fn"
	"github.com/xqtc/xqtc/internal/lang/xdm"
	"github.com/xqtc/xqtc/internal/setup/problem"
)

// flattenedOperands finds the expressions that may give arrays where only their members count:
// in the content of a constructor, and wherever a value is atomized.
func flattenedOperands(p *problem.Problem) map[core.Expr]bool {
	roots := []core.Expr{p.Body}
	for _, g := range p.Program.Globals {
		roots = append(roots, g.Value)
	}
	for _, f := range p.Program.Functions {
		roots = append(roots, f.Body)
	}
	var operands []core.Expr
	arrays := false
	for _, root := range roots {
		core.Walk(root, func(e core.Expr) bool {
			arrays, operands = arrays || makesArray(e), append(operands, flattenedIn(e)...)
			return true
		})
	}
	if !arrays {
		return nil
	}
	analysis, _ := flow.Analyze(context.Background(), p) // it fails only if it is cancelled
	found := map[core.Expr]bool{}
	for _, e := range operands {
		found[e] = slices.ContainsFunc(analysis.Of(e).FuncItems(), func(f flow.Func) bool { return f.Kind() == xdm.ArrayKind && f.Maker() != nil })
	}
	return found
}

func makesArray(e core.Expr) bool {
	_, literal := e.(*core.MakeArray)
	call, ok := e.(*core.Call)
	return literal || ok && call.Func.Is(fn.OnArrays)
}

// flattenedIn returns the operands of e whose arrays it replaces by their members.
func flattenedIn(e core.Expr) (operands []core.Expr) {
	switch e := e.(type) {
	case *core.Construct, *core.Cast:
		return core.Children(e)
	case *core.Call:
		for i, arg := range e.Args {
			if e.Func.Param(i).Item.Atomic != nil || e.Func.ID == fn.Data {
				operands = append(operands, arg)
			}
		}
	case *core.Apply:
		for i, arg := range e.Args {
			if e.Func.Types[i].Item.Atomic != nil {
				operands = append(operands, arg)
			}
		}
	default:
	}
	return operands
}
