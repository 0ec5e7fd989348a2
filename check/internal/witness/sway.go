package witness

import (
	"slices"

	"github.com/xqtc/xqtc/internal/lang/core"
	"github.com/xqtc/xqtc/internal/lang/fn"
	"github.com/xqtc/xqtc/internal/lang/index"
	"github.com/xqtc/xqtc/internal/setup/problem"
)

// Sways reports whether the inputs may have a say in what an expression gives, or in whether it is evaluated.
// The value of a variable or an argument is evaluated only where it is read, so its readers count too.
func (r *Runner) Sways(x *index.Index, e core.Expr) bool {
	t, seen := r.swayed(), map[core.Expr]bool{e: true}
	for todo := []core.Expr{e}; len(todo) > 0; todo = todo[1:] {
		at := todo[0]
		if inProlog := x.Parent(at) == nil && x.BodyOf(at) == nil && at != x.All()[0]; inProlog || t.decides(at) {
			return true
		}
		for _, next := range consumers(x, at) {
			if !seen[next] {
				seen[next], todo = true, append(todo, next)
			}
		}
	}
	return t.holds(e)
}

// traceInputs finds the taint in which the inputs are unknown.
func (r *Runner) traceInputs() *taint {
	var reads []core.Expr
	for e := range r.web().exprs {
		if index.UsesFocus(e) || r.namesInput(e) {
			reads = append(reads, e)
		}
	}
	return r.web().trace(reads...)
}

func (r *Runner) namesInput(e core.Expr) bool {
	if ref, ok := e.(*core.VarRef); ok {
		return slices.ContainsFunc(r.problem.Inputs, func(in problem.Input) bool { return in.Var == ref.Var })
	}
	call, ok := e.(*core.Call)
	return ok && (call.Func.ID == fn.Doc || readsOutside(call))
}
