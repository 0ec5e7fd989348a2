package simplify

import (
	"github.com/xqtc/xqtc/internal/lang/core"
	"github.com/xqtc/xqtc/internal/lang/fn"
	"github.com/xqtc/xqtc/internal/lang/xdm"
)

// maxUnrolled is the most calls inside one another that are written out.
const maxUnrolled = 40

// unrolled writes out a recursive call whose constant arguments decide its test, or returns nil.
// The branch that is left out is never taken, and every conversion is kept.
//
//	local:all($s, ("a", "b"))    if (empty($from)) then $s else local:all(replace($s, $from[1], ""), tail($from))
func (r *rewriter) unrolled(e *core.Apply, s *scope) core.Expr {
	f := e.Func
	test, ok := f.Body.(*core.If)
	if !ok || !r.index.Graph().Recursive(f) || r.unrolling >= maxUnrolled || r.copied >= maxCopied || readsFocus(f.Body) {
		return nil
	}
	var inner *scope
	var args []core.Expr
	var params []*core.Var
	var types []xdm.SequenceType
	for i, arg := range e.Args {
		if list, ok := r.constant(arg, s); ok && xdm.Matches(list, f.Types[i]) {
			inner = inner.with(f.Params[i], &value{constant: listOf(e.At, list)})
		} else {
			args, params, types = append(args, arg), append(params, f.Params[i]), append(types, f.Types[i])
		}
	}
	truth, ok := r.decided(test.Cond, inner)
	if !ok {
		return nil
	}
	branch := test.Else
	if r.changed = true; truth {
		branch = test.Then
	}
	return r.allNamed(args, s, func(given []*value) core.Expr {
		return r.passing(e.At, given, types, func(passed []*value) core.Expr {
			all := inner
			for i, v := range passed {
				all = all.with(params[i], v)
			}
			r.unrolling++
			defer func() { r.unrolling-- }()
			return r.converted(r.expr(branch, all), f.Result)
		})
	})
}

// folded returns the constants that a part of a constant list is, inside a call that is written out. Otherwise it is nil.
func (r *rewriter) folded(e core.Expr, s *scope) core.Expr {
	if r.unrolling == 0 {
		return nil
	}
	if list, ok := r.constant(e, s); ok {
		return listOf(placeOf(e), list)
	}
	return nil
}

// constant returns the value of literals, and of the first, the n-th or the rest of those.
func (r *rewriter) constant(e core.Expr, s *scope) (xdm.Sequence, bool) {
	part := func(whole core.Expr, from, count int) (xdm.Sequence, bool) {
		list, ok := r.constant(whole, s)
		list = list[min(from, len(list)):]
		return list[:min(count, len(list))], ok
	}
	if whole, skipped := tailOf(e); skipped > 0 {
		return part(whole, skipped, maxCopied)
	}
	if args, ok := callOf(e, fn.Head); ok {
		return part(args[0], 0, 1)
	}
	if filter, ok := e.(*core.Filter); ok {
		if n, ok := smallInteger(filter.Predicate); ok && n > 0 {
			return part(filter.Base, n-1, 1)
		}
	}
	list, ok := literals(r.resolved(e, s))
	return list, ok && len(list) <= maxCopied
}

// decided returns the outcome of a test of whether a constant list has items.
func (r *rewriter) decided(cond core.Expr, s *scope) (truth, ok bool) {
	call, ok := cond.(*core.Call)
	if !ok || len(call.Args) == 0 {
		return false, false
	}
	if counted, ok := callOf(call.Args[0], fn.Count); ok && call.Func.Relation != 0 && isInteger(call.Args[1], 0) {
		list, ok := r.constant(counted[0], s)
		relation := call.Func.Relation
		return (len(list) == 0) == (relation == xdm.Eq), ok && (relation == xdm.Eq || relation == xdm.Ne || relation == xdm.Gt)
	}
	switch call.Func.ID {
	case fn.Not:
		truth, ok = r.decided(call.Args[0], s)
		return !truth, ok
	case fn.Empty, fn.Exists:
		list, ok := r.constant(call.Args[0], s)
		return (len(list) == 0) == (call.Func.ID == fn.Empty), ok
	}
	return false, false
}

func listOf(at core.At, list xdm.Sequence) core.Expr {
	items := make([]core.Expr, len(list))
	for i, item := range list {
		items[i] = &core.Literal{At: at, Value: item.(xdm.Atomic)}
	}
	if len(items) == 1 {
		return items[0]
	}
	return sequence(at, items...)
}
