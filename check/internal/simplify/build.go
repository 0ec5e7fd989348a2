package simplify

import (
	"strconv"

	"github.com/xqtc/xqtc/internal/analysis/flow"
	"github.com/xqtc/xqtc/internal/files/xmltree"
	"github.com/xqtc/xqtc/internal/lang/core"
	"github.com/xqtc/xqtc/internal/lang/fn"
	"github.com/xqtc/xqtc/internal/lang/index"
	"github.com/xqtc/xqtc/internal/lang/stdlib"
	"github.com/xqtc/xqtc/internal/lang/xdm"
)

var (
	anyItems = xdm.SequenceType{Max: -1}
	oneAtom  = xdm.SequenceType{Item: xdm.ItemType{Atomic: xdm.AnyAtomic}, Min: 1, Max: 1}
)

func placeOf(e core.Expr) core.At { return core.At{Source: e.Span()} }

func sequence(at core.At, items ...core.Expr) core.Expr { return &core.Sequence{At: at, Items: items} }

func integer(at core.At, n int) core.Expr { return &core.Literal{At: at, Value: xdm.NewInteger(n)} }

// when gives then if the condition holds, and otherwise the empty sequence.
func when(cond, then core.Expr) core.Expr {
	at := placeOf(cond)
	return &core.If{At: at, Cond: cond, Then: then, Else: sequence(at)}
}

// calling makes a call that compares strings by their codepoints.
func calling(at core.At, f *xdm.Builtin, args ...core.Expr) core.Expr {
	return &core.Call{At: at, Func: f, Args: args, Static: &xdm.Static{}}
}

func builtin(at core.At, id fn.ID, args ...core.Expr) core.Expr {
	return calling(at, stdlib.ByID(id, len(args)), args...)
}

// each makes a loop over an expression of the new program.
func each(in core.Expr, k continuation) *core.For {
	v := &core.Var{Span: in.Span()}
	return &core.For{At: placeOf(in), Var: v, In: in, Body: k(&value{v: v})}
}

// converted applies the function conversion rules to an expression of the new program, by passing it through a function.
func (r *rewriter) converted(e core.Expr, to xdm.SequenceType) core.Expr {
	if to == anyItems {
		return e
	}
	v := &core.Var{Span: e.Span()}
	f := &core.Function{
		Params: []*core.Var{v}, Types: []xdm.SequenceType{to}, Result: anyItems, Span: e.Span(),
		Body: &core.VarRef{At: placeOf(e), Var: v},
	}
	r.program.Functions = append(r.program.Functions, f)
	return &core.Apply{At: placeOf(e), Func: f, Args: []core.Expr{e}}
}

// callOf returns the arguments of e, if it calls the built-in function with that ID.
func callOf(e core.Expr, id fn.ID) ([]core.Expr, bool) {
	if !flow.IsCall(e, id) {
		return nil, false
	}
	return e.(*core.Call).Args, true
}

// variableOf returns the variable that e is, or nil.
func variableOf(e core.Expr) *core.Var {
	if ref, ok := e.(*core.VarRef); ok {
		return ref.Var
	}
	return nil
}

// smallInteger returns the value of an integer literal from 0 to 255.
func smallInteger(e core.Expr) (int, bool) {
	literal, ok := e.(*core.Literal)
	if !ok || literal.Value.Type() != xdm.Integer {
		return 0, false
	}
	n, err := strconv.ParseUint(literal.Value.String(), 10, 8)
	return int(n), err == nil
}

// isInteger reports whether e is that integer literal.
func isInteger(e core.Expr, want int) bool {
	n, ok := smallInteger(e)
	return ok && n == want
}

// readsFocus reports whether e reads the focus around it.
func readsFocus(e core.Expr) (reads bool) {
	flow.SameFocus(e, func(e core.Expr) { reads = reads || index.UsesFocus(e) })
	return reads
}

// unknown calls a function of which nothing is known but that it gives one value of a type.
func unknown(at core.At, t *xdm.Type, args ...core.Expr) core.Expr {
	return calling(at, &xdm.Builtin{
		Name: xmltree.Name{Local: "unknown"}, ID: fn.OpUnknown, Traits: fn.Operator,
		Params: []xdm.SequenceType{anyItems}, Variadic: true, Total: true,
		Result: xdm.SequenceType{Item: xdm.ItemType{Atomic: t}, Min: 1, Max: 1},
	}, args...)
}

// chance is a condition that may go either way for each of its values.
func (r *rewriter) chance(at core.At, of ...*value) core.Expr {
	return unknown(at, xdm.Boolean, r.refs(at, of)...)
}
