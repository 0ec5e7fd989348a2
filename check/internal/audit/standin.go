package audit

import (
	"errors"

	"github.com/xqtc/xqtc/internal/analysis/values"
	"github.com/xqtc/xqtc/internal/lang/core"
	"github.com/xqtc/xqtc/internal/lang/xdm"
	"github.com/xqtc/xqtc/xquery"
)

// errNotRun ends a run at a call for which no result can be made up.
var errNotRun = errors.New("the audit has no result for it")

// answer gives the result of a function that is never run.
func (w *watcher) answer(call xquery.ExternalCall, standIn func(xquery.ExternalCall) (xdm.Sequence, error)) (xdm.Sequence, error) {
	e, builtin := call.Expr.(*core.Call)
	if !builtin {
		return standIn(call)
	}
	if op, ok := values.LookupIn(e.Static, e.Func, len(e.Args)); ok {
		return byRule(op, call.Args)
	}
	// More may be known of a built-in function than its signature. One with no namespace is a choice that a rewrite leaves open.
	result, err := standIn(call)
	if err == nil && (call.Name.Space == "" || w.types != nil && w.outside(e, result, true) != "") {
		return nil, errNotRun
	}
	return result, err
}

// byRule gives the one result that a rule allows for some arguments. The functions that rewrites
// bring in have nothing but a rule, so a wrong one shows as another result of the rewritten query.
func byRule(op values.Op, args []xdm.Sequence) (xdm.Sequence, error) {
	sets := make([]values.Set, len(args))
	for i, arg := range args {
		if sets[i] = values.Absent(); len(arg) > 0 {
			sets[i] = values.Const(arg[0].(xdm.Atomic))
		}
	}
	if value, ok := op.Post(sets).Const(); ok {
		return xdm.Sequence{value}, nil
	}
	return nil, errNotRun
}
