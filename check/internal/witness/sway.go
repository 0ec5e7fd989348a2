package witness

import (
	"slices"

	"github.com/xqtc/xqtc/internal/lang/core"
	"github.com/xqtc/xqtc/internal/lang/fn"
	"github.com/xqtc/xqtc/internal/lang/index"
	"github.com/xqtc/xqtc/internal/setup/problem"
)

// Sways reports whether the inputs may have a say in what an expression gives, or in whether it is evaluated.
func (r *Runner) Sways(e core.Expr) bool {
	t := r.swayed()
	return t.decides(e) || t.holds(e)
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
