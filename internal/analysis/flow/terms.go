package flow

import (
	"github.com/xqtc/xqtc/internal/lang/core"
	"github.com/xqtc/xqtc/internal/lang/fn"
)

// A term is an expression in its scope. Terms that are the same have one value.
type term struct {
	core.Expr
	in *scope
}

// A definition is what a variable is bound to, or to each item of.
type definition struct {
	term
	each bool
}

// Defined returns what a variable of a let clause is bound to, and any other expression as it is.
func (a *Analysis) Defined(e core.Expr) core.Expr { return a.defined(term{Expr: e}).Expr }

// ConstructedMap returns the constructor of the map that an expression is, or that a variable is bound to, or nil.
func (a *Analysis) ConstructedMap(e core.Expr) *core.MakeMap {
	e = a.Defined(e)
	if ref, ok := e.(*core.VarRef); ok && a.globals[ref.Var] != nil && !a.globals[ref.Var].External {
		e = a.globals[ref.Var].Value
	}
	made, _ := e.(*core.MakeMap)
	return made
}

func (a *Analysis) defined(t term) term {
	for {
		ref, ok := t.Expr.(*core.VarRef)
		if !ok {
			return t
		}
		d, ok := a.definitions[ref.Var]
		if !ok || d.each {
			return t
		}
		t = d.term
	}
}

// Sources returns the expressions whose items an expression passes on, or nil if it makes its own or they are not known.
func (a *Analysis) Sources(e core.Expr) []core.Expr {
	switch e := e.(type) {
	case *core.VarRef:
		if d, ok := a.definitions[e.Var]; ok {
			return []core.Expr{d.Expr}
		}
	case *core.Sequence:
		return e.Items
	case *core.If:
		return []core.Expr{e.Then, e.Else}
	case *core.Let, *core.For, *core.Map, *core.Path:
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

// arguments returns the arguments of a term that calls the built-in function with that ID, and otherwise nil.
func (a *Analysis) arguments(t term, id fn.ID) (args []term) {
	if t = a.defined(t); IsCall(t.Expr, id) {
		for _, arg := range t.Expr.(*core.Call).Args {
			args = append(args, term{arg, t.in})
		}
	}
	return args
}

// same reports whether two terms have one value.
func (a *Analysis) same(t, u term) bool { return a.Index.Same(t.Expr, u.Expr) }

func is[T core.Expr](t term) bool {
	_, ok := t.Expr.(T)
	return ok
}
