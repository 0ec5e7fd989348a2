package flow

import (
	"cmp"
	"slices"

	"github.com/xqtc/xqtc/internal/lang/core"
	"github.com/xqtc/xqtc/internal/lang/fn"
)

// ConstructedMap returns the constructor of the map that an expression is, or that a variable is bound to, or nil.
func (a *Analysis) ConstructedMap(e core.Expr) *core.MakeMap {
	e = a.Index.Defined(e)
	if ref, ok := e.(*core.VarRef); ok && a.globals[ref.Var] != nil && !a.globals[ref.Var].External {
		e = a.globals[ref.Var].Value
	}
	made, _ := e.(*core.MakeMap)
	return made
}

// Sources returns the expressions whose items an expression passes on, or nil if it makes its own or they are not known.
func (a *Analysis) Sources(e core.Expr) []core.Expr {
	switch e := e.(type) {
	case *core.VarRef:
		if source := cmp.Or(a.Index.LetValue(e.Var), a.Index.RangeOf(e.Var)); source != nil {
			return []core.Expr{source}
		}
	case *core.Sequence:
		return e.Items
	case *core.If:
		return []core.Expr{e.Then, e.Else}
	case *core.Let, *core.For, *core.Map, *core.Path, *core.Group:
		return core.Children(e)[1:]
	case *core.Sort:
		return []core.Expr{e.Source}
	case *core.Keyed:
		return []core.Expr{e.Body}
	case *core.Apply:
		if e.Func.Body != nil {
			return []core.Expr{e.Func.Body}
		}
	default:
	}
	return nil
}

// arguments returns the arguments of e if it is, or names, a call of the built-in function with that ID.
func (a *Analysis) arguments(e core.Expr, id fn.ID) []core.Expr {
	if e = a.Index.Defined(e); IsCall(e, id) {
		return slices.Clip(e.(*core.Call).Args)
	}
	return nil
}

func is[T core.Expr](e core.Expr) bool {
	_, ok := e.(T)
	return ok
}
