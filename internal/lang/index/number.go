package index

import (
	"github.com/xqtc/xqtc/internal/lang/core"
)

// A Number names a value. Two expressions with one Number have one value wherever they see the
// same bindings of the variables and the focus around them: a guard, and the code that it guards.
//
//	let $n := count(a) return if ($n > 0) then 1 div count(./a) else 0    (: $n and count(./a) :)
type Number int

type numbering struct {
	interned   map[any]int
	operations map[core.Expr]Operation
	statics    map[staticKey]int
	numbers    map[core.Expr]Number
}

func newNumbering() numbering {
	return numbering{map[any]int{}, map[core.Expr]Operation{}, map[staticKey]int{}, map[core.Expr]Number{}}
}

func (n *numbering) intern(key any) int {
	id, known := n.interned[key]
	if !known {
		id = len(n.interned) + 1
		n.interned[key] = id
	}
	return id
}

// with returns the number of a term that has one more operand.
func (n *numbering) with(term, operand Number) Number {
	return Number(n.intern([2]Number{term, operand}))
}

// Same reports whether two expressions have the same Number.
func (x *Index) Same(a, b core.Expr) bool { return a == b || x.Number(a) == x.Number(b) }

// Number returns the number of an expression's value.
func (x *Index) Number(e core.Expr) Number { return x.number(e, nil) }

// A local is a variable, or the focus if v is nil, that is bound inside the expression being numbered.
// It is known by its depth, so that its name does not matter.
type local struct {
	outer *local
	v     *core.Var
	value Number
	depth int
}

func (l *local) find(v *core.Var) (Number, bool) {
	for ; l != nil; l = l.outer {
		if l.v == v {
			return l.value, true
		}
	}
	return 0, false
}

func (l *local) with(v *core.Var, value Number) *local {
	if l == nil {
		return &local{nil, v, value, 0}
	}
	return &local{l, v, value, l.depth + 1}
}

// bind adds a variable that takes many values.
func (x *Index) bind(in *local, v *core.Var) *local {
	in = in.with(v, 0)
	in.value = Number(x.intern(operation{name: "bound", of: in.depth}))
	return in
}

func (x *Index) number(e core.Expr, in *local) Number {
	if in != nil {
		return x.compute(e, in)
	}
	if x.numbers[e] == 0 {
		x.numbers[e] = x.compute(e, nil)
	}
	return x.numbers[e]
}

func (x *Index) compute(e core.Expr, in *local) Number {
	op, pure := x.Operation(e)
	if !pure {
		return Number(x.intern(operation{name: "made by", of: e}))
	}
	switch e := e.(type) {
	case *core.VarRef:
		if n, ok := in.find(e.Var); ok {
			return n
		}
		if value := x.LetValue(e.Var); value != nil {
			return x.Number(value)
		}
	case *core.Let:
		return x.number(e.Body, in.with(e.Var, x.number(e.Value, in)))
	case *core.Context:
		return x.focus(e, in)
	case *core.Path: // a step alone is ./step
		if step, ok := e.Right.(*core.Step); ok {
			op, _ = x.Operation(step)
			return x.applied(x.with(Number(op), x.number(e.Left, in)), step, in)
		}
	default:
	}
	if UsesFocus(e) {
		return x.applied(x.with(Number(op), x.focus(e, in)), e, in)
	}
	return x.applied(Number(op), e, in)
}

func (x *Index) focus(e core.Expr, in *local) Number {
	if n, ok := in.find(nil); ok {
		return n
	}
	return Number(x.intern(operation{name: "focus", of: x.Focused(e)}))
}

// applied adds the operands of e to a term. What e binds is written into the term too, so
// that the value of a let, put under another binder of the same depth, is not captured by it.
func (x *Index) applied(term Number, e core.Expr, in *local) Number {
	bound := in
	for _, v := range core.Binds(e) {
		bound = x.bind(bound, v)
		term = x.with(term, bound.value)
	}
	for _, child := range core.Children(e) {
		inner := bound
		if bound != in && child == x.RangeOf(core.Binds(e)[0]) {
			inner = in
		} else if Refocuses(e, child) {
			inner = x.bind(bound, nil)
			term = x.with(term, inner.value)
		}
		term = x.with(term, x.number(child, inner))
	}
	return term
}
