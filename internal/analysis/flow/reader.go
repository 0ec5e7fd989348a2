package flow

import (
	"math/big"
	"slices"

	"github.com/xqtc/xqtc/internal/analysis/flow/internal/linear"
	"github.com/xqtc/xqtc/internal/analysis/values"
	"github.com/xqtc/xqtc/internal/lang/core"
	"github.com/xqtc/xqtc/internal/lang/fn"
	"github.com/xqtc/xqtc/internal/lang/index"
	"github.com/xqtc/xqtc/internal/lang/xdm"
)

// A reader states linear facts that hold whenever one expression is evaluated. It reads only what has been evaluated
// by then with the same bindings: operands, the values of variables, guards, and the ranges of the loops around.
// So one value number is one symbol. What it reads in a branch holds only in that case.
type reader struct {
	*Analysis
	closure core.Expr // the innermost around the expression; what is outside has the types of another time
	facts   *linear.Facts
	symbols map[symbolKey]linear.Term
	stated  []statement // in the case at hand
	budget  int
	until   int  // the Analysis's count of rows at which it reads no further
	lazy    bool // what is being read may not have been evaluated, so nothing follows from its not failing
}

// A measure is what a symbol says of a value.
type measure uint8

const (
	itsNumber measure = iota
	itsLength
	itsCount
	itsAggregate // a sum or its like, as other numbers are compared with it
)

type symbolKey struct {
	of    any
	whole bool
}

type measured struct {
	measure
	of any
}

// A statement is a term whose facts have been added.
type statement struct {
	key   measured
	term  linear.Term
	items *stage // of a count or an aggregate
}

// A reader looks into so many expressions, and its questions may take so many rows. A long chain of arithmetic would
// be read again for each link, so the readers of an analysis that has taken its share get less.
const (
	maxRead, briefRead = 150, 30
	maxRows, briefRows = 20_000, 1000
	allRows            = 100_000
	rowsPerExpression  = 20
	mostExpressions    = 8000 // that count for that
	lastShare          = 4    // after so many shares, they get nothing
)

var nought, unit = linear.Term{}, linear.Int(1)

func (a *Analysis) reader(e core.Expr) *reader {
	r := &reader{Analysis: a, closure: a.closureAround(e), facts: &linear.Facts{Work: &a.rows}, symbols: map[symbolKey]linear.Term{}}
	switch share := a.shareOfRows(); {
	case a.rows <= share:
		r.budget, r.until = maxRead, a.rows+maxRows
	case a.rows <= lastShare*share:
		r.budget, r.until = briefRead, a.rows+briefRows
	}
	return r
}

func (a *Analysis) shareOfRows() int {
	return allRows + rowsPerExpression*min(len(a.types), mostExpressions)
}

func (a *Analysis) closureAround(e core.Expr) core.Expr {
	for e = a.Index.Parent(e); e != nil && !is[*core.Closure](e); {
		e = a.Index.Parent(e)
	}
	return e
}

func (r *reader) sees(e core.Expr) bool { return e != nil && r.closureAround(e) == r.closure }

func (r *reader) symbol(of any, whole bool) linear.Term {
	key := symbolKey{of, whole}
	if _, known := r.symbols[key]; !known {
		r.symbols[key] = linear.Symbol{ID: len(r.symbols), Whole: whole}.Term()
	}
	return r.symbols[key]
}

// once adds the facts of a term, unless the case at hand has them.
func (r *reader) once(key measured, state func() linear.Term) linear.Term {
	if i := slices.IndexFunc(r.stated, func(s statement) bool { return s.key == key }); i >= 0 {
		return r.stated[i].term
	}
	t := state()
	r.stated = append(r.stated, statement{key: key, term: t})
	return t
}

// spend reports whether one more expression may be looked into.
func (r *reader) spend() bool {
	r.budget--
	return r.budget > 0 && r.rows < r.until
}

// either adds that the facts of one of some cases hold.
func (r *reader) either(cases ...func()) {
	if len(cases) == 1 {
		cases[0]()
		return
	}
	outer, stated := r.facts, len(r.stated)
	var all []*linear.Facts
	for _, state := range cases {
		r.facts = &linear.Facts{Work: outer.Work}
		state()
		all, r.stated = append(all, r.facts), r.stated[:stated]
	}
	r.facts = outer
	r.facts.Either(all...)
}

// between adds bounds that are counts. A negative one, or Many, is none.
func (r *reader) between(t linear.Term, least, most int) {
	if r.facts.AtMost(linear.Int(least), t); most >= 0 && most < Many {
		r.facts.AtMost(t, linear.Int(most))
	}
}

// proves reports whether x <= y follows, unless the reader has used up its rows.
func (r *reader) proves(x, y linear.Term) bool { return r.rows < r.until && r.facts.Proves(x, y) }

func (r *reader) order(x, y linear.Term, strict bool) {
	if strict {
		r.facts.Less(x, y)
	} else {
		r.facts.AtMost(x, y)
	}
}

func times(t linear.Term, n int) linear.Term { return t.Times(big.NewRat(int64(n), 1)) }

// greatest returns the greater of two terms.
func (r *reader) greatest(x, y linear.Term) linear.Term {
	if difference, constant := x.Minus(y).Constant(); constant && difference.Sign() >= 0 {
		return x
	} else if constant {
		return y
	}
	key := measured{of: [3]string{"max", x.String(), y.String()}}
	return r.once(key, func() linear.Term {
		t := r.symbol(key, x.IsWhole() && y.IsWhole())
		r.facts.AtMost(x, t)
		r.facts.AtMost(y, t)
		r.either(func() { r.facts.AtMost(t, x) }, func() { r.facts.AtMost(t, y) })
		return t
	})
}

func (r *reader) least(x, y linear.Term) linear.Term {
	return r.greatest(x.Negated(), y.Negated()).Negated()
}

// alias returns an expression whose value e just passes on, or nil.
func (r *reader) alias(e core.Expr) core.Expr {
	switch e := e.(type) {
	case *core.VarRef:
		if g := r.globals[e.Var]; g != nil && !g.External && r.InputFor(e.Var) < 0 && r.closure == nil && len(r.Circular) == 0 {
			return g.Value
		}
		if value := r.Index.LetValue(e.Var); r.sees(value) {
			return value
		}
	case *core.Let:
		return e.Body
	case *core.Pragma:
		return e.Body
	case *core.Sequence:
		if len(e.Items) == 1 {
			return e.Items[0]
		}
	default:
	}
	return nil
}

func (r *reader) unaliased(e core.Expr) core.Expr {
	for r.alias(e) != nil && r.spend() {
		e = r.alias(e)
	}
	return e
}

// converts returns the operand of a cast, or of a function that only converts its argument, and the atomic type.
func converts(e core.Expr) (operand core.Expr, to *xdm.Type) {
	if cast, ok := e.(*core.Cast); ok && !cast.Test {
		return cast.Operand, cast.Type
	}
	if call, ok := e.(*core.Apply); ok && len(call.Args) == 1 && call.Func.Result == xdm.AnySequence() {
		if ref, ok := call.Func.Body.(*core.VarRef); ok && ref.Var == call.Func.Params[0] {
			return call.Args[0], call.Func.Types[0].Item.Atomic
		}
	}
	return nil, nil
}

// branches says that a term is the measure of the branch that is taken. One that gives no value is no case.
func (r *reader) branches(e *core.If, t linear.Term, of func(core.Expr) (linear.Term, bool)) {
	var cases []func()
	truth := Truth(r.Of(e.Cond))
	for _, branch := range []core.Expr{e.Then, e.Else} {
		if g, _ := index.GuardOf(e, branch); (g.Truth && truth.Yes || !g.Truth && truth.No) && r.Of(branch).Live {
			cases = append(cases, func() {
				r.guard(g)
				if value, ok := of(branch); ok {
					r.facts.Equal(t, value)
				}
			})
		}
	}
	if len(cases) > 0 {
		r.either(cases...)
	}
}

// surroundings adds the guards around an expression. A loop's body is evaluated only if its range has an item.
func (r *reader) surroundings(e core.Expr) {
	for parent := r.Index.Parent(e); parent != nil && parent != r.closure; e, parent = parent, r.Index.Parent(parent) {
		if g, ok := index.GuardOf(parent, e); ok {
			r.guard(g)
		} else if loop, ok := parent.(*core.For); ok && e == loop.Body {
			r.facts.AtMost(unit, r.count(loop.In))
		}
	}
}

// guard adds what follows from the outcome of a condition.
func (r *reader) guard(g index.Guard) {
	if !r.spend() || !r.Of(g.Cond).Live {
		return
	}
	form, parts := g.Split()
	switch inner := r.alias(g.Cond); {
	case inner != nil:
		r.guard(index.Guard{Cond: inner, Truth: g.Truth})
	case form == index.All:
		for _, part := range parts {
			r.guard(part)
		}
	case form == index.Any:
		r.either(func() { r.guard(parts[0]) }, func() { r.guard(parts[1]) })
	case form == index.Items:
		r.positive(r.count(parts[0].Cond), parts[0].Truth)
	default:
		r.test(g)
	}
}

// positive adds that a count or a length is more than 0, or is not.
func (r *reader) positive(t linear.Term, truth bool) {
	if truth {
		r.facts.AtMost(unit, t)
	} else {
		r.facts.AtMost(t, nought)
	}
}

// test is guard for a condition with no parts: nodes, a string, a number, or a call that compares or searches.
func (r *reader) test(g index.Guard) {
	t := r.Of(g.Cond)
	call, isCall := g.Cond.(*core.Call)
	switch {
	case !t.Atomic && !t.Funcs:
		r.positive(r.count(g.Cond), g.Truth)
	case isString(t):
		r.positive(r.length(g.Cond), g.Truth)
	case isNumber(t) && r.areExact(g.Cond) && (g.Truth || t.Min == 1):
		r.compare(r.number(g.Cond), nought, xdm.Ne, g.Truth)
	case !isCall || len(call.Args) != 2 || !r.byCodepoints(call):
	case call.Func.Relation != 0:
		r.comparison(call, g.Truth)
	case g.Truth && slices.Contains([]fn.ID{fn.Contains, fn.StartsWith, fn.EndsWith}, call.Func.ID):
		r.facts.AtMost(r.length(call.Args[1]), r.length(call.Args[0]))
	}
}

func (a *Analysis) byCodepoints(e *core.Call) bool {
	return e.Static == nil || e.Static.Collation == "" || e.Static.Collation == xdm.FnNamespace+"/collation/codepoint"
}

// comparison adds the outcome of $i < $n or $s != "". It is false of an empty operand too, and then says nothing.
func (r *reader) comparison(e *core.Call, truth bool) {
	x, y, relation := r.Of(e.Args[0]), r.Of(e.Args[1]), e.Func.Relation
	switch {
	case !truth && (x.Min == 0 || y.Min == 0):
	case r.comparesNumbers(e):
		r.compare(r.number(e.Args[0]), r.number(e.Args[1]), relation, truth)
	case !isString(x) || !isString(y) || relation != xdm.Eq && relation != xdm.Ne:
	case truth == (relation == xdm.Eq):
		r.facts.Equal(r.length(e.Args[0]), r.length(e.Args[1]))
	default: // two different strings are not both empty
		r.facts.AtMost(unit, r.length(e.Args[0]).Plus(r.length(e.Args[1])))
	}
}

// holdsFor reports whether a relation holds between two numbers whose difference has a sign.
func holdsFor(relation xdm.Comparison, sign int) bool {
	bySign := [3][]xdm.Comparison{{xdm.Lt, xdm.Le, xdm.Ne}, {xdm.Eq, xdm.Le, xdm.Ge}, {xdm.Gt, xdm.Ge, xdm.Ne}}
	return slices.Contains(bySign[sign+1], relation)
}

func (r *reader) compare(x, y linear.Term, relation xdm.Comparison, truth bool) {
	less, equal, greater := holdsFor(relation, -1) == truth, holdsFor(relation, 0) == truth, holdsFor(relation, 1) == truth
	if less && greater {
		r.either(func() { r.facts.Less(x, y) }, func() { r.facts.Less(y, x) })
	}
	if !greater {
		r.order(x, y, !equal)
	}
	if !less {
		r.order(y, x, !equal)
	}
}

// isString reports whether a type is that of an optional string.
func isString(t Type) bool {
	return t.Max == 1 && t.OnlyAtoms() && t.Atoms.NotMatching(xdm.String).IsEmpty()
}

func isNumber(t Type) bool {
	return t.Max == 1 && t.OnlyAtoms() && t.Atoms.NotMatching(xdm.Numeric).IsEmpty()
}

// comparesNumbers reports whether a comparison is of exact numbers. Two untyped values would be compared as text.
func (a *Analysis) comparesNumbers(e *core.Call) bool {
	return (isNumber(a.Of(e.Args[0])) || isNumber(a.Of(e.Args[1]))) && a.areExact(e.Args...)
}

// extent describes an expression that is an optional number with exact arithmetic, or a node that is read as one.
func (a *Analysis) extent(e core.Expr) (values.Extent, bool) {
	if t := a.Of(e); t.Max == 1 {
		return a.itemExtent(e)
	}
	return values.Extent{}, false
}

// itemExtent describes the items of a sequence. Untyped ones count if they are small integers, however they are cast.
func (a *Analysis) itemExtent(e core.Expr) (values.Extent, bool) {
	t := a.Of(e)
	if t.Funcs || t.HasOtherNodes() {
		return values.Extent{}, false
	}
	atoms := a.Atomized(t).Values()
	if !atoms.NotMatching(xdm.Untyped).IsEmpty() {
		return atoms.Extent()
	}
	cast, text := values.Cast(xdm.Integer), []values.Set{atoms}
	if atoms.IsEmpty() || len(cast.Fail(text)) > 0 {
		return values.Extent{}, false
	}
	extent, ok := cast.Post(text).Extent()
	extent.Floating = true
	return extent, ok && extent.IsSmall()
}

// areExact reports whether some numbers can be added and compared with no rounding. Beside a double all must be whole.
func (a *Analysis) areExact(list ...core.Expr) bool {
	floating, fractions := false, false
	for _, e := range list {
		extent, ok := a.extent(e)
		if !ok {
			return false
		}
		floating, fractions = floating || extent.Floating, fractions || extent.Places > 0
	}
	return !floating || !fractions
}
