package update

import (
	"maps"
	"slices"

	"github.com/xqtc/xqtc/internal/lang/core"
)

// rewritten copies an expression, and changes each part after those inside it. Variables stay as they are.
func rewritten(e core.Expr, change func(core.Expr) core.Expr) core.Expr {
	return change(core.With(e, func(child core.Expr) core.Expr { return rewritten(child, change) }, nil))
}

// copied returns a copy in which each variable that is bound inside is new, and the others are renamed as given.
func copied(e core.Expr, outer map[*core.Var]*core.Var) core.Expr {
	names := map[*core.Var]*core.Var{}
	maps.Copy(names, outer)
	var visit func(e core.Expr) core.Expr
	visit = func(e core.Expr) core.Expr {
		for _, v := range core.Binds(e) {
			names[v] = new(*v)
		}
		return core.With(e, visit, names)
	}
	return visit(e)
}

// free returns the variables that an expression reads and does not bind.
func free(e core.Expr) (all []*core.Var) {
	bound := map[*core.Var]bool{}
	core.Walk(e, func(inner core.Expr) bool {
		for _, v := range core.Binds(inner) {
			bound[v] = true
		}
		if v := variableOf(inner); v != nil && !bound[v] && !slices.Contains(all, v) {
			all = append(all, v)
		}
		return true
	})
	return all
}

func variableOf(e core.Expr) *core.Var {
	if ref, ok := e.(*core.VarRef); ok {
		return ref.Var
	}
	return nil
}
