package simplify

import (
	"slices"

	"github.com/xqtc/xqtc/internal/lang/core"
	"github.com/xqtc/xqtc/internal/lang/fn"
	"github.com/xqtc/xqtc/internal/lang/xdm"
)

// nothing is the constant that an accumulator starts from once it has been taken out.
var nothing = &core.Sequence{}

// accumulator returns the index of a parameter that a recursive function only appends to and then returns, or -1.
func (r *rewriter) accumulator(f *core.Function) int {
	i, known := r.accumulators[f]
	if !known {
		i = -1
		for j := range f.Params {
			if f.Body != nil && r.index.Graph().Recursive(f) && accumulates(f, j) {
				i = j
			}
		}
		r.accumulators[f] = i
	}
	return i
}

// accumulates reports whether f(..., $a, ...) is ($a, f(..., (), ...)), where $a is the i-th argument.
func accumulates(f *core.Function, i int) bool {
	itemwise := func(t xdm.SequenceType) bool { return t.Min == 0 && t.Max < 0 && t.Item.Func == nil }
	ignores := func(list ...core.Expr) bool {
		return !slices.ContainsFunc(list, func(e core.Expr) bool { return core.Reads(e, f.Params[i]) })
	}
	var extends func(e core.Expr) bool
	extends = func(e core.Expr) bool {
		switch e := e.(type) {
		case *core.Sequence:
			return len(e.Items) > 0 && extends(e.Items[0]) && ignores(e.Items[1:]...)
		case *core.If:
			return ignores(e.Cond) && extends(e.Then) && extends(e.Else)
		case *core.Let:
			return ignores(e.Value) && extends(e.Body)
		case *core.Apply:
			return e.Func == f && ignores(e.Args[:i]...) && extends(e.Args[i]) && ignores(e.Args[i+1:]...)
		default:
			return variableOf(e) == f.Params[i]
		}
	}
	return itemwise(f.Types[i]) && itemwise(f.Result) && extends(f.Body)
}

// withoutAccumulator turns local:f($s, $done) into ($done, local:f($s, ())). Its conversions work item by item, so the
// front fails alone just where it would have failed in the whole.
func (r *rewriter) withoutAccumulator(e *core.Apply, i int, s *scope) core.Expr {
	r.changed = true
	args := r.exprs(e.Args, s)
	front := r.converted(r.converted(args[i], e.Func.Types[i]), e.Func.Result)
	args[i] = sequence(e.At)
	constants := append(make([]core.Expr, i), nothing)
	return sequence(e.At, front, &core.Apply{At: e.At, Func: r.declared(version{of: e.Func}, constants...), Args: args})
}

// fold rewrites fn:fold-left: as a loop if the function only appends, and as recursion if it reads no local variable.
func (r *rewriter) fold(e *core.Call, items, zero, f *value) core.Expr {
	at, c := e.At, f.closure
	switch {
	case c != nil && len(c.coercions) == 1 && c.Types[0] == anyItems && c.Result == anyItems && accumulates(c.Function, 0):
		return sequence(at, r.ref(at, zero), each(r.ref(at, items), func(item *value) core.Expr {
			return r.invoked(at, f, &value{constant: nothing}, item)
		}))
	case c != nil && len(c.Params) == 2 && r.mayInline(c.Function) && c.isClosed():
		rest, sofar := &value{v: &core.Var{Span: e.Source}}, &value{v: &core.Var{Span: e.Source}}
		step := &core.Function{
			Name: e.Func.Name, Params: []*core.Var{rest.v, sofar.v}, Types: []xdm.SequenceType{anyItems, anyItems}, Result: anyItems, Span: e.Source,
		}
		step.Body = &core.If{
			At: at, Cond: builtin(at, fn.Empty, r.ref(at, rest)), Then: r.ref(at, sofar),
			Else: each(builtin(at, fn.Head, r.ref(at, rest)), func(item *value) core.Expr {
				return &core.Apply{At: at, Func: step, Args: []core.Expr{builtin(at, fn.Tail, r.ref(at, rest)), r.invoked(at, f, sofar, item)}}
			}),
		}
		r.program.Functions = append(r.program.Functions, step)
		return &core.Apply{At: at, Func: step, Args: []core.Expr{r.ref(at, items), r.ref(at, zero)}}
	}
	return calling(at, e.Func, r.ref(at, items), r.ref(at, zero), r.ref(at, f))
}

// isClosed reports whether a closure reads none of the local variables around it.
func (c *closure) isClosed() bool {
	for s := c.scope; s != nil; s = s.outer {
		if core.Reads(c.Body, s.old) {
			return false
		}
	}
	return true
}
