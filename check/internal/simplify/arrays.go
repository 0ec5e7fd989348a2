package simplify

import (
	"slices"

	"github.com/xqtc/xqtc/internal/analysis/flow"
	"github.com/xqtc/xqtc/internal/lang/core"
	"github.com/xqtc/xqtc/internal/lang/fn"
	"github.com/xqtc/xqtc/internal/lang/xdm"
)

// flattenedOperands finds the expressions that may give arrays where only their members count:
// in the content of a constructor, and wherever a value is atomized.
func flattenedOperands(analysis *flow.Analysis) map[core.Expr]bool {
	all, found := analysis.Index.All(), map[core.Expr]bool{}
	if !slices.ContainsFunc(all, makesArray) {
		return nil
	}
	isArray := func(f flow.Func) bool { return f.Kind() == xdm.ArrayKind && f.Maker() != nil }
	for _, parent := range all {
		for _, e := range flattenedIn(parent) {
			found[e] = slices.ContainsFunc(analysis.Of(e).FuncItems(), isArray)
		}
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
