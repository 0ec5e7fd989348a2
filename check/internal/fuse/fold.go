package fuse

import (
	"cmp"
	"context"
	"slices"
	"strconv"

	"github.com/xqtc/xqtc/internal/analysis/flow"
	"github.com/xqtc/xqtc/internal/files/xmltree"
	"github.com/xqtc/xqtc/internal/lang/core"
	"github.com/xqtc/xqtc/internal/lang/fn"
	"github.com/xqtc/xqtc/internal/lang/index"
	"github.com/xqtc/xqtc/internal/lang/xdm"
	"github.com/xqtc/xqtc/internal/lang/xpath"
	"github.com/xqtc/xqtc/xquery"
)

// This file builds the residue, and folds what is constant in it. Most rules of a large set fold away altogether.

// foldSteps bounds the evaluation of one constant.
const foldSteps = 100_000

func (f *Fuser) ref(v *core.Var) core.Expr { return &core.VarRef{At: f.at, Var: v} }
func (f *Fuser) literal(value xdm.Item) core.Expr {
	return &core.Literal{At: f.at, Value: value.(xdm.Atomic)}
}
func (f *Fuser) integer(n int) core.Expr  { return f.literal(xdm.NewInteger(n)) }
func (f *Fuser) boolean(b bool) core.Expr { return f.literal(xdm.NewBoolean(b)) }

func (f *Fuser) sequence(parts ...core.Expr) core.Expr {
	all := &core.Sequence{At: f.at}
	for _, part := range parts {
		if list, ok := part.(*core.Sequence); ok {
			all.Items = append(all.Items, list.Items...)
		} else {
			all.Items = append(all.Items, part)
		}
	}
	if len(all.Items) == 1 {
		return all.Items[0]
	}
	return all
}

func itemsOf(e core.Expr) []core.Expr {
	if list, ok := e.(*core.Sequence); ok {
		return list.Items
	}
	return []core.Expr{e}
}

func isEmpty(e core.Expr) bool { return len(itemsOf(e)) == 0 }

// constants returns the value of a literal, or of a sequence of them.
func constants(e core.Expr) (all xdm.Sequence, ok bool) {
	for _, part := range itemsOf(e) {
		literal, ok := part.(*core.Literal)
		if !ok {
			return nil, false
		}
		all = append(all, literal.Value)
	}
	return all, true
}

func isConstant(e core.Expr) bool {
	_, ok := constants(e)
	return ok
}

func isFirst(predicate core.Expr) bool {
	literal, ok := predicate.(*core.Literal)
	return ok && literal.Value.Type() == xdm.Integer && literal.Value.String() == "1"
}

func truthOf(e core.Expr) (value, ok bool) {
	all, ok := constants(e)
	value, err := xdm.EffectiveBoolean(all)
	return value, ok && err == nil
}

// mayDrop reports whether a residue whose value does not matter need not be evaluated: any error in it is the query's own.
func (f *Fuser) mayDrop(e core.Expr, s *env) bool {
	if _, evaluated := f.known[e]; evaluated || !s.question {
		return true
	}
	switch e := e.(type) {
	case *core.Call:
		if !slices.Contains([]fn.ID{fn.Exists, fn.Not, fn.Count}, e.Func.ID) && !f.comparesText(e) {
			return false
		}
	case *core.Literal, *core.VarRef, *core.Logical, *core.Quantified, *core.If, *core.For, *core.Sequence, *core.InstanceOf:
	default:
		return false
	}
	return !slices.ContainsFunc(core.Children(e), func(child core.Expr) bool { return !f.mayDrop(child, s) })
}

func (f *Fuser) comparesText(e *core.Call) bool {
	return e.Func.Is(fn.General) && !slices.ContainsFunc(e.Args, func(arg core.Expr) bool {
		t, nodes := f.oneOf(arg), f.known[arg]
		return t != xdm.String && t != xdm.Untyped && (!nodes.Live || !nodes.OnlyInput())
	})
}

func (f *Fuser) choose(cond core.Expr, s *env, yes, no func() core.Expr) core.Expr {
	if value, ok := truthOf(cond); ok && value {
		return yes()
	} else if ok {
		return no()
	}
	e := &core.If{At: f.at, Cond: cond, Then: yes(), Else: no()}
	if isEmpty(e.Then) && isEmpty(e.Else) && f.mayDrop(cond, s) {
		return e.Then
	}
	return e
}

func (f *Fuser) asBoolean(e core.Expr) core.Expr {
	if value, ok := truthOf(e); ok {
		return f.boolean(value)
	}
	if (xpath.Kinds{}).Of(e) == xpath.Boolean && f.oneOf(e) == xdm.Boolean {
		return e
	}
	return xpath.Call(fn.Boolean, e)
}

func (f *Fuser) not(e core.Expr) core.Expr {
	if value, ok := truthOf(e); ok {
		return f.boolean(!value)
	}
	if flow.IsCall(e, fn.Not) {
		return f.asBoolean(e.(*core.Call).Args[0])
	}
	return xpath.Call(fn.Not, e)
}

// connect joins two booleans by "and" or by "or".
func (f *Fuser) connect(and bool, left, right core.Expr, s *env) core.Expr {
	if value, ok := truthOf(left); ok && value == and {
		return right
	} else if ok {
		return left
	}
	if value, ok := truthOf(right); ok && value == and {
		return left
	} else if ok && f.mayDrop(left, s) {
		return right
	}
	return &core.Logical{At: f.at, And: and, Left: left, Right: right}
}

// exists turns the loops and branches that each gives into quantifiers and connectives.
func (f *Fuser) exists(e core.Expr) core.Expr {
	question := &env{question: true}
	switch e := e.(type) {
	case *core.Literal:
		return f.boolean(true)
	case *core.Sequence:
		some := f.boolean(false)
		for _, part := range e.Items {
			some = f.connect(false, some, f.exists(part), question)
		}
		return some
	case *core.If:
		if isEmpty(e.Else) {
			return f.connect(true, e.Cond, f.exists(e.Then), question)
		}
		yes, no := f.exists(e.Then), f.exists(e.Else)
		if a, ok := truthOf(yes); ok && isConstant(no) && f.mayDrop(e.Cond, question) {
			if b, _ := truthOf(no); a == b {
				return yes
			}
		}
		return &core.If{At: f.at, Cond: e.Cond, Then: yes, Else: no}
	case *core.For:
		if e.Pos != nil {
			break
		}
		holds := f.exists(e.Body)
		if value, ok := truthOf(holds); !ok || !value {
			return &core.Quantified{At: f.at, Var: e.Var, In: e.In, Cond: holds}
		} else if f.known[e.In].Min > 0 {
			return holds
		}
		return xpath.Call(fn.Exists, e.In)
	default:
	}
	return xpath.Call(fn.Exists, e)
}

// count turns count(for $x in $s return 1) into count($s), which is how the query would have it.
func (f *Fuser) count(e core.Expr) core.Expr {
	if all, ok := constants(e); ok {
		return f.integer(len(all))
	}
	if loop, ok := e.(*core.For); ok && loop.Pos == nil {
		if _, one := loop.Body.(*core.Literal); one {
			return f.count(loop.In)
		}
	}
	return xpath.Call(fn.Count, e)
}

// atMostOne reports whether a residue has one item or none.
func (f *Fuser) atMostOne(e core.Expr) bool {
	if t, ok := f.known[e]; ok && t.Max <= 1 || xpath.IsSingle(e) {
		return true
	}
	switch e := e.(type) {
	case *core.Sequence:
		return len(e.Items) == 0
	case *core.If:
		return f.atMostOne(e.Then) && f.atMostOne(e.Else)
	case *core.For:
		return f.atMostOne(e.In) && f.atMostOne(e.Body)
	default:
		_, isNode := e.(*core.Construct)
		return isNode
	}
}

// folded evaluates an operation on constants, unless that fails.
func (f *Fuser) folded(e core.Expr) core.Expr {
	if call, ok := e.(*core.Call); ok && !call.Func.Deterministic || slices.ContainsFunc(core.Children(e), func(e core.Expr) bool { return !isConstant(e) }) {
		return e
	}
	trace := &xquery.Trace{}
	items, err := xquery.Run(context.Background(), &core.Program{Body: e}, xquery.Inputs{Steps: foldSteps, Trace: trace})
	if err != nil || trace.ReadClock || trace.Ways > 1 || len(trace.Improvised) > 0 || len(items) > foldSteps/100 {
		return e
	}
	var parts []core.Expr
	for _, item := range items {
		if _, ok := item.(xdm.Atomic); !ok {
			return e
		}
		parts = append(parts, f.literal(item))
	}
	return f.sequence(parts...)
}

// oneOf returns the type of a residue that is one value whenever it gives any result, or nil. All decimals count as
// xs:decimal or xs:integer.
func (f *Fuser) oneOf(e core.Expr) *xdm.Type {
	if t := f.known[e]; t.Min == 1 && t.Max == 1 && t.OnlyAtoms() {
		for _, of := range []*xdm.Type{xdm.Integer, xdm.Decimal, xdm.String, xdm.Untyped, xdm.Boolean} {
			if !t.MayMismatch(xdm.One(of)) {
				return of
			}
		}
	}
	switch e := e.(type) {
	case *core.Literal:
		return e.Value.Type()
	case *core.Logical, *core.Quantified, *core.InstanceOf:
		return xdm.Boolean
	case *core.Cast:
		if t := f.known[e.Operand]; !e.Test && e.Type.Item == nil && (f.oneOf(e.Operand) != nil || t.Min == 1 && !t.Funcs) {
			return e.Type
		}
	case *core.Call:
		return f.oneOfCall(e)
	default:
	}
	return nil
}

func (f *Fuser) oneOfCall(e *core.Call) *xdm.Type {
	all := func(of *xdm.Type) bool {
		return !slices.ContainsFunc(e.Args, func(arg core.Expr) bool { return f.oneOf(arg) == nil || !f.oneOf(arg).DerivesFrom(of) })
	}
	switch id, result := e.Func.ID, e.Func.Result; {
	case slices.Contains([]fn.ID{fn.OpAdd, fn.OpSubtract, fn.OpMultiply, fn.Round, fn.Abs}, id) && all(xdm.Integer):
		return xdm.Integer
	case slices.Contains([]fn.ID{fn.OpAdd, fn.OpSubtract, fn.OpMultiply, fn.OpDivide, fn.Round, fn.Abs}, id) && all(xdm.Decimal):
		return xdm.Decimal
	case result.Min == 1 && result.Max == 1 && slices.Contains([]*xdm.Type{xdm.Integer, xdm.String, xdm.Boolean}, result.Item.Atomic):
		return result.Item.Atomic
	}
	return nil
}

func isDecimal(t *xdm.Type) bool { return t != nil && t.DerivesFrom(xdm.Decimal) }

// untyped returns the value of a node that holds one atomic value of the query.
func (f *Fuser) untyped(e core.Expr) core.Expr {
	if flow.IsCall(e, fn.String) {
		if arg := e.(*core.Call).Args[0]; f.known[arg].Min == 1 && f.known[arg].OnlyInput() && isText(f.known[arg], &core.Construct{Kind: xmltree.Attribute}) {
			return arg
		}
	}
	cast := f.folded(&core.Cast{At: f.at, Operand: e, Type: xdm.Untyped, Optional: true})
	f.known[cast] = flow.Declared(xdm.One(xdm.Untyped))
	return cast
}

// written returns the one decimal whose text a residue is, or nil.
func (f *Fuser) written(e core.Expr) core.Expr {
	if cast, ok := e.(*core.Cast); ok && cast.Type == xdm.Untyped && !cast.Test && isDecimal(f.oneOf(cast.Operand)) {
		return cast.Operand
	}
	return nil
}

// cast drops the casts that change no value: a decimal that is written and read again is the same.
func (f *Fuser) cast(e *core.Cast) core.Expr {
	if e.Test || e.Type != xdm.Decimal && e.Type != xdm.Integer {
		return f.folded(e)
	}
	value := cmp.Or(f.written(e.Operand), e.Operand)
	if t := f.oneOf(value); isDecimal(t) && t.DerivesFrom(e.Type) {
		return value
	}
	if inner, ok := e.Operand.(*core.Cast); ok && inner.Type == e.Type && inner.Optional && e.Optional && !inner.Test {
		return inner
	}
	return f.folded(e)
}

// operation folds a call. A number is equal to itself, and to its own text: @n = count(line), where @n is that count.
func (f *Fuser) operation(e *core.Call) core.Expr {
	switch id := e.Func.ID; {
	case slices.Contains([]fn.ID{fn.OpEq, fn.OpLe, fn.OpGe, fn.OpGeneralEq, fn.OpGeneralLe, fn.OpGeneralGe}, id) && f.areEqual(e):
		return f.boolean(true)
	case slices.Contains([]fn.ID{fn.OpNe, fn.OpLt, fn.OpGt, fn.OpGeneralNe, fn.OpGeneralLt, fn.OpGeneralGt}, id) && f.areEqual(e):
		return f.boolean(false)
	case id == fn.Sum && len(e.Args) == 1 && isDecimal(f.oneOf(e.Args[0])):
		return e.Args[0]
	case id == fn.OpMod && f.isMultiple(e.Args[0], e.Args[1]):
		return f.integer(0)
	}
	return f.folded(e)
}

// areEqual reports whether the operands of a comparison are one value, which is no NaN, and which the query has computed.
func (f *Fuser) areEqual(e *core.Call) bool {
	a, b := e.Args[0], e.Args[1]
	if flow.IsCall(a, fn.Number) || flow.IsCall(b, fn.Number) || e.Func.Is(fn.General) && (f.written(a) == nil) != (f.written(b) == nil) {
		a, b = f.asDouble(a, e), f.asDouble(b, e)
	}
	isSure := func(e core.Expr) bool {
		t := f.oneOf(e)
		_, evaluated := f.known[e]
		return evaluated && (isDecimal(t) || t == xdm.String || t == xdm.Untyped || t == nil && f.known[e].Min == 1 && f.known[e].Max == 1 && f.known[e].OnlyInput())
	}
	if a == nil || b == nil || !isSure(a) && !isSure(b) || isConstant(a) {
		return false
	}
	program := *f.flow.Problem.Program
	program.Functions = slices.Concat(program.Functions, f.functions)
	return index.New(&program, &core.Sequence{Items: []core.Expr{a, b}}).Same(a, b)
}

// asDouble returns the decimal that an operand is the nearest double to, in a comparison of doubles; or nil.
func (f *Fuser) asDouble(e core.Expr, comparison *core.Call) core.Expr {
	converts := comparison.Func.Is(fn.General)
	if flow.IsCall(e, fn.Number) {
		e, converts = e.(*core.Call).Args[0], true
	}
	if value := f.written(e); value != nil && converts {
		return value
	}
	if isDecimal(f.oneOf(e)) {
		return e
	}
	return nil
}

// isMultiple reports whether an integer of the query is a product with a constant factor that a constant divides, as 12 * $n is of 6.
func (f *Fuser) isMultiple(e, divisor core.Expr) bool {
	small := func(e core.Expr) int {
		if literal, ok := e.(*core.Literal); ok && literal.Value.Type() == xdm.Integer {
			if n, err := strconv.Atoi(literal.Value.String()); err == nil {
				return n
			}
		}
		return 0
	}
	if _, evaluated := f.known[e]; !evaluated || f.oneOf(e) != xdm.Integer || small(divisor) == 0 {
		return false
	}
	divides := func(e core.Expr) bool { return f.isMultiple(e, divisor) }
	switch {
	case flow.IsCall(e, fn.OpMultiply):
		return slices.ContainsFunc(core.Children(e), divides)
	case flow.IsCall(e, fn.OpAdd) || flow.IsCall(e, fn.OpSubtract):
		return divides(core.Children(e)[0]) && divides(core.Children(e)[1])
	}
	return small(e) != 0 && small(e)%small(divisor) == 0
}
