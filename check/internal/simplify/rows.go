package simplify

import (
	"slices"

	"github.com/xqtc/xqtc/internal/analysis/flow"
	"github.com/xqtc/xqtc/internal/lang/core"
	"github.com/xqtc/xqtc/internal/lang/fn"
	"github.com/xqtc/xqtc/internal/lang/xdm"
)

// Recursion over the head and tail of some children becomes recursion from one sibling to the next, which has exact rules.

// A row is a node, if any, and its following siblings that pass a test.
type row struct {
	first *value
	test  xdm.NodeTest
}

var optionalNode = xdm.SequenceType{Item: xdm.ItemType{Node: &xdm.NodeTest{AnyKind: true}}, Max: 1}

// maxSkipped is the most items that a tail of a row may leave out.
const maxSkipped = 4

// tailOf is flow.TailOf for a short tail with a literal number.
func tailOf(e core.Expr) (whole core.Expr, skipped int) {
	if whole, skipped = flow.TailOf(e, smallInteger); skipped > maxSkipped {
		return nil, 0
	}
	return whole, skipped
}

// headOf returns the sequence of which e is the first item, or nil.
func headOf(e core.Expr) core.Expr {
	if args, ok := callOf(e, fn.Head); ok {
		return args[0]
	}
	if filter, ok := e.(*core.Filter); ok && isInteger(filter.Predicate, 1) {
		return filter.Base
	}
	return nil
}

// isRow reports whether e is a variable that holds a row, or a tail of one.
func isRow(e core.Expr, s *scope) bool {
	if whole, _ := tailOf(e); whole != nil {
		return isRow(whole, s)
	}
	return variableOf(e) != nil && s.lookup(variableOf(e)).row != nil
}

// partOfRow names the head or the tail of a row. It returns nil for any other expression.
func (r *rewriter) partOfRow(e core.Expr, s *scope, k continuation) core.Expr {
	if whole := headOf(e); whole != nil && isRow(whole, s) {
		return r.named(whole, s, func(v *value) core.Expr { return k(v.row.first) })
	}
	if whole, skipped := tailOf(e); whole != nil && isRow(whole, s) {
		return r.named(whole, s, func(v *value) core.Expr {
			return r.rowFrom(placeOf(e), v.row.first, xdm.FollowingSibling, v.row.test, skipped, k)
		})
	}
	return nil
}

// rowFrom names the nodes that a step selects from one node or none, on the child or the following-sibling axis, from a position on.
func (r *rewriter) rowFrom(at core.At, from *value, axis xdm.Axis, test xdm.NodeTest, start int, k continuation) core.Expr {
	first := &core.Path{At: at, Left: r.ref(at, from), Right: &core.Step{At: at, Axis: axis, Test: test, Predicates: []core.Expr{integer(at, start)}}}
	return let(first, func(first *value) core.Expr { return r.namedRow(at, &row{first, test}, k) })
}

func (r *rewriter) namedRow(at core.At, x *row, k continuation) core.Expr {
	return r.letIfRead(at, &value{row: x}, func() core.Expr {
		later := &core.Path{At: at, Left: r.ref(at, x.first), Right: &core.Step{At: at, Axis: xdm.FollowingSibling, Test: x.test}}
		return sequence(at, r.ref(at, x.first), later)
	}, k)
}

// consumes reports whether a recursive function takes the tail of its i-th parameter, which holds nodes.
func (r *rewriter) consumes(f *core.Function, i int) (takes bool) {
	core.Walk(f.Body, func(e core.Expr) bool {
		whole, _ := tailOf(e)
		takes = takes || variableOf(whole) == f.Params[i]
		return !takes
	})
	return takes && f.Types[i].Item.Atomic == nil && r.index.Graph().Recursive(f)
}

// alongRow rewrites local:f($x/a), where local:f recurs on the tail of its argument, or returns nil. Children are
// siblings only if $x is one node; for more, the call stays as it is.
func (r *rewriter) alongRow(e *core.Apply, s *scope) core.Expr {
	for i, arg := range e.Args {
		if e.Func.Body == nil || r.copied >= maxCopied || !r.consumes(e.Func, i) {
			continue
		}
		call := func(v *value) core.Expr { return r.callOnRow(e, i, v, s) }
		if isRow(arg, s) {
			return r.named(arg, s, call)
		}
		var from core.Expr = &core.Context{At: e.At}
		if path, ok := arg.(*core.Path); ok {
			from, arg = path.Left, path.Right
		}
		step, ok := arg.(*core.Step)
		if !ok || len(step.Predicates) > 0 || step.Axis != xdm.Child && step.Axis != xdm.FollowingSibling {
			continue
		}
		return r.named(from, s, func(start *value) core.Expr {
			return &core.If{
				At: e.At, Cond: builtin(e.At, fn.Empty, builtin(e.At, fn.Tail, r.ref(e.At, start))),
				Then: r.rowFrom(step.At, start, step.Axis, step.Test, 1, call),
				Else: &core.Apply{At: e.At, Func: r.declared(version{of: e.Func}), Args: r.exprs(e.Args, s)},
			}
		})
	}
	return nil
}

// callOnRow calls the version of a function whose i-th parameter is the first node of a row. The row must still be of the declared type.
func (r *rewriter) callOnRow(e *core.Apply, i int, v *value, s *scope) core.Expr {
	r.changed = true
	return let(r.converted(r.ref(e.At, v), e.Func.Types[i]), func(*value) core.Expr {
		args := slices.Insert(r.exprs(slices.Delete(slices.Clone(e.Args), i, i+1), s), i, r.ref(e.At, v.row.first))
		return &core.Apply{At: e.At, Func: r.declared(version{of: e.Func, param: i, row: true, test: v.row.test}), Args: args}
	})
}
