package simplify

import (
	"github.com/xqtc/xqtc/internal/codes"
	"github.com/xqtc/xqtc/internal/lang/core"
	"github.com/xqtc/xqtc/internal/lang/xdm"
	"github.com/xqtc/xqtc/internal/setup/problem"
)

// assertionsIn returns the assertions of the functions that raise an error for a bad string, on their calls in a rewritten program.
// Those with the code codes.Syntax are no errors, so rewriting does not keep them: they must be proved on the original.
func assertionsIn(program *core.Program, original map[core.Expr]problem.Assertion) map[core.Expr]problem.Assertion {
	byFunction, all := map[*xdm.Builtin]problem.Assertion{}, map[core.Expr]problem.Assertion{}
	for _, a := range original {
		if call, ok := a.Site.(*core.Call); ok && !codes.Is(a.Code, codes.Syntax) {
			byFunction[call.Func] = a
		}
	}
	for _, root := range program.Expressions() {
		core.Walk(root, func(e core.Expr) bool {
			if call, ok := e.(*core.Call); ok && byFunction[call.Func].Grammar != nil {
				a := byFunction[call.Func]
				a.Site = call
				all[call.Args[0]] = a
			}
			return len(byFunction) > 0
		})
	}
	return all
}
