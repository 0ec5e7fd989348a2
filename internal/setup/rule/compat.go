package rule

import (
	"slices"

	"github.com/xqtc/xqtc/internal/lang/core"
	"github.com/xqtc/xqtc/internal/lang/fn"
	"github.com/xqtc/xqtc/internal/lang/index"
	"github.com/xqtc/xqtc/internal/lang/xdm"
	"github.com/xqtc/xqtc/internal/lang/xpath"
)

// asXPath1 writes out the conversions of XPath 1.0, in place. Values of types that it lacks, such as dates, stay as they are.
//
//	contains(a, 1)  →  contains(string(a[1]), string(1))        @n > b  →  number(@n) > b ! number(.)
func asXPath1(e core.Expr, kinds xpath.Kinds) {
	kinds.Of(e) // it learns the variable that e binds
	if q, ok := e.(*core.Quantified); ok {
		kinds[q.Var] = kinds.Of(q.In)
	}
	focus := kinds[nil]
	for _, child := range core.Children(e) {
		if kinds[nil] = focus; index.Refocuses(e, child) {
			kinds[nil] = focusKind(e, kinds)
		}
		asXPath1(child, kinds)
	}
	kinds[nil] = focus
	call, ok := e.(*core.Call)
	if !ok {
		return
	}
	if call.Func.Is(fn.General) {
		compareAsXPath1(call, kinds)
		return
	}
	for i, arg := range call.Args {
		call.Args[i] = argumentAsXPath1(call, arg, call.Func.Param(i), kinds.Of(arg))
	}
}

func focusKind(e core.Expr, kinds xpath.Kinds) xpath.Kind {
	switch e.(type) {
	case *core.Map, *core.Filter:
		return kinds.Of(core.Children(e)[0])
	default:
		return xpath.Nodes
	}
}

func argumentAsXPath1(call *core.Call, arg core.Expr, param xdm.SequenceType, kind xpath.Kind) core.Expr {
	switch {
	case kind > xpath.Boolean:
		return arg
	case call.Func.ID == fn.Sum && kind == xpath.Nodes:
		return numbers(arg)
	case param.Max != 1:
		return arg
	case kind == xpath.Nodes && !xpath.IsSingle(arg):
		at := core.At{Source: arg.Span()}
		arg = &core.Filter{At: at, Base: arg, Predicate: &core.Literal{At: at, Value: xdm.NewInteger(1)}}
	}
	switch to := param.Item.Atomic; {
	case to == xdm.String && kind != xpath.String && (kind != xpath.Nodes || param.Min > 0):
		return xpath.Call(fn.String, arg)
	case call.Func.Is(fn.Arithmetic) && (!isInteger(arg) || !keepsIntegers(call)), (to == xdm.Double || to == xdm.Numeric) && kind != xpath.Number:
		return xpath.Call(fn.Number, arg)
	}
	return arg
}

// keepsIntegers reports whether an operator gives the same on counts as on doubles.
func keepsIntegers(call *core.Call) bool {
	return slices.Contains([]fn.ID{fn.OpAdd, fn.OpSubtract, fn.OpMultiply, fn.OpNegate, fn.OpIntegerDivide}, call.Func.ID)
}

func isInteger(e core.Expr) bool {
	switch e := e.(type) {
	case *core.Literal:
		return e.Value.Type() == xdm.Integer
	case *core.Call:
		return e.Func.Result.Item.Atomic == xdm.Integer || keepsIntegers(e) && !slices.ContainsFunc(e.Args, func(arg core.Expr) bool { return !isInteger(arg) })
	default:
		return false
	}
}

func compareAsXPath1(call *core.Call, kinds xpath.Kinds) {
	both := []xpath.Kind{kinds.Of(call.Args[0]), kinds.Of(call.Args[1])}
	orders := call.Func.ID != fn.OpGeneralEq && call.Func.ID != fn.OpGeneralNe
	for i, arg := range call.Args {
		switch {
		case slices.Max(both) > xpath.Boolean:
		case slices.Contains(both, xpath.Boolean) && (!orders || slices.Contains(both, xpath.Nodes)):
			call.Args[i] = xpath.Call(fn.Boolean, arg)
		case (orders || slices.Contains(both, xpath.Number)) && both[i] != xpath.Number:
			call.Args[i] = numbers(arg)
		}
	}
}

func numbers(e core.Expr) core.Expr {
	return xpath.Each(e, func(item core.Expr) core.Expr { return xpath.Call(fn.Number, item) })
}
