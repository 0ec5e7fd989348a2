package simplify

import (
	"fmt"
	"slices"

	"github.com/xqtc/xqtc/internal/lang/core"
	"github.com/xqtc/xqtc/internal/lang/fn"
	"github.com/xqtc/xqtc/internal/lang/xdm"
)

// The flow analysis has one summary for all the calls of a function, and relates no result to an argument. So a small
// helper is put in place of its call, and any other function is copied for the constants that a call passes.

// A version is a declared function, specialised for some of its parameters.
type version struct {
	of        *core.Function
	constants string // tells the lists of constant arguments apart
	row       bool   // the parameter is the first node of a row with this test
	param     int
	test      xdm.NodeTest
}

// declared returns the new program's copy of a function. It does not read a parameter that has a constant.
func (r *rewriter) declared(key version, constants ...core.Expr) *core.Function {
	for i, constant := range constants {
		list, _ := literals(constant)
		if constant != nil {
			key.constants += fmt.Sprint(" $", i)
		}
		for _, item := range list {
			key.constants += fmt.Sprintf(" %s %q", item.(xdm.Atomic).Type(), item)
		}
	}
	if f := r.versions[key]; f != nil {
		return f
	}
	f := new(*key.of)
	r.versions[key], r.program.Functions = f, append(r.program.Functions, f)
	s, params := (*scope)(nil).renaming(f.Params...)
	for i, constant := range constants {
		if constant != nil {
			s = s.with(f.Params[i], &value{constant: constant})
		}
	}
	f.Params = params
	if !key.row {
		f.Body = r.expr(f.Body, s)
		return f
	}
	f.Types = slices.Clone(f.Types)
	f.Types[key.param] = optionalNode
	f.Body = r.namedRow(placeOf(f.Body), &row{&value{v: params[key.param]}, key.test}, func(v *value) core.Expr {
		return r.expr(key.of.Body, s.with(key.of.Params[key.param], v))
	})
	return f
}

// apply rewrites a call of a declared function.
func (r *rewriter) apply(e *core.Apply, s *scope) core.Expr {
	if simpler := r.unrolled(e, s); simpler != nil {
		return simpler
	}
	f := e.Func
	if i := r.accumulator(f); i >= 0 {
		return r.withoutAccumulator(e, i, s)
	}
	if f.Body != nil && r.mayInline(f) && !readsFocus(f.Body) && !r.index.Graph().Recursive(f) &&
		(slices.ContainsFunc(e.Args, func(arg core.Expr) bool { return r.isFunction(arg, s) }) || r.isHelper(e)) {
		return r.allNamed(e.Args, s, func(args []*value) core.Expr { return r.inline(e.At, &closure{Function: r.signedFor(e)}, args) })
	}
	if simpler := r.alongRow(e, s); simpler != nil {
		return simpler
	}
	constants := make([]core.Expr, len(e.Args))
	for i, arg := range e.Args {
		arg = r.nextLevel(r.resolved(arg, s), f.Params[i], s)
		// The flow analysis knows a single constant, but not that a list holds every one of its members.
		list, ok := literals(arg)
		if ok && f.Body != nil && xdm.Matches(list, f.Types[i]) && !slices.ContainsFunc(list, isQName) &&
			(len(list) > 1 && r.copied < maxCopied || len(list) == 1 && r.copied < maxForHelpers && r.varies(f.Params[i])) {
			constants[i], r.changed = arg, true
		}
	}
	return &core.Apply{At: e.At, Func: r.declared(version{of: f}, constants...), Args: r.exprs(e.Args, s)}
}

// nextLevel returns the constant that $level + 1 is in a copy of a function, if the parameter takes few values.
// So recursion that counts its depth has a copy for each level. Any other argument is returned as it is.
func (r *rewriter) nextLevel(arg core.Expr, param *core.Var, s *scope) core.Expr {
	const maxLevels = 16
	call, ok := arg.(*core.Call)
	if !ok || call.Func.ID != fn.OpAdd && call.Func.ID != fn.OpSubtract {
		return arg
	}
	level, fixed := smallInteger(r.resolved(call.Args[0], s))
	step, steady := smallInteger(r.resolved(call.Args[1], s))
	if call.Func.ID == fn.OpSubtract {
		step = -step
	}
	if !fixed || !steady {
		return arg
	}
	levels := r.flow.Var(param).Values()
	if _, few := levels.Members(maxLevels); !few || !levels.MayHold(xdm.NewInteger(level+step)) {
		return arg
	}
	return integer(call.At, level+step)
}

func isQName(item xdm.Item) bool { return item.(xdm.Atomic).Type() == xdm.QName }

func (r *rewriter) varies(v *core.Var) bool {
	_, constant := r.flow.Var(v).Values().Const()
	return !constant
}

// The number of expressions in the largest function that is inlined as a helper, and in a program that takes no more.
const (
	maxHelper     = 80
	maxForHelpers = 12_000
)

// isHelper reports whether a call is of a small function that makes no nodes.
func (r *rewriter) isHelper(e *core.Apply) bool {
	size := 0
	core.Walk(e.Func.Body, func(inner core.Expr) bool {
		if _, builds := inner.(*core.Construct); builds {
			size += maxHelper
		}
		size++
		return size <= maxHelper
	})
	return size <= maxHelper && r.copied < maxForHelpers && r.flow.Reached(e)
}

// signedFor returns the function of a call without the declared types that its values have already, by their flow
// types. To convert those does nothing, and would hide that the parameter is the argument.
func (r *rewriter) signedFor(e *core.Apply) *core.Function {
	f := new(*e.Func)
	f.Types = slices.Clone(f.Types)
	drop := func(declared *xdm.SequenceType, of core.Expr) {
		if t := r.flow.Of(of); t.Live && declared.Item.Func == nil && !t.MayMismatch(*declared) {
			*declared = anyItems
		}
	}
	for i, arg := range e.Args {
		drop(&f.Types[i], arg)
	}
	drop(&f.Result, f.Body)
	return f
}
