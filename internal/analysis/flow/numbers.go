package flow

import (
	"math/big"
	"slices"

	"github.com/xqtc/xqtc/internal/analysis/flow/internal/linear"
	"github.com/xqtc/xqtc/internal/analysis/values"
	"github.com/xqtc/xqtc/internal/lang/core"
	"github.com/xqtc/xqtc/internal/lang/fn"
	"github.com/xqtc/xqtc/internal/lang/xdm"
)

// number returns the term of an expression that has an extent, and that is known to have given a value.
func (r *reader) number(e core.Expr) linear.Term {
	return r.once(measured{itsNumber, e}, func() linear.Term {
		extent, _ := r.extent(e)
		t := r.numberRule(e, r.symbol(measured{itsNumber, r.Index.Number(e)}, extent.Places == 0))
		if point := (linear.Range{Lo: extent.Lo, Hi: extent.Hi}).Point(); point != nil {
			r.facts.Equal(t, linear.Rat(point))
			return linear.Rat(point)
		}
		r.confine(t, unit, extent)
		r.amongItems(e, t)
		return t
	})
}

// confine adds that a term is the sum of so many numbers of an extent. Only one number keeps an open bound.
func (r *reader) confine(t, count linear.Term, extent values.Extent) {
	n, constant := count.Constant()
	single := constant && n.Sign() > 0
	if lo := extent.Lo; lo.Value != nil {
		r.order(count.Times(lo.Value), t, lo.Open && single)
	}
	if hi := extent.Hi; hi.Value != nil {
		r.order(t, count.Times(hi.Value), hi.Open && single)
	}
}

// exactNumber is number for an expression that may have no extent.
func (r *reader) exactNumber(e core.Expr) (linear.Term, bool) {
	if !r.areExact(e) {
		return nought, false
	}
	return r.number(e), true
}

// numberRule returns the term of e by its operands, or else its own symbol, of which it may state facts.
func (r *reader) numberRule(e core.Expr, own linear.Term) linear.Term {
	if !r.spend() {
		return own
	}
	if inner := r.alias(e); inner != nil && r.areExact(inner) {
		return r.number(inner)
	}
	if operand, to := converts(e); to != nil && r.areExact(e, operand) {
		if is[*core.Cast](e) && to.DerivesFrom(xdm.Integer) {
			return r.truncated(r.unrounded(operand))
		}
		return r.number(operand)
	}
	switch e := e.(type) {
	case *core.VarRef:
		r.loopVariable(e.Var, own)
	case *core.Context:
		r.inRange(r.Index.FocusOf(e), own)
	case *core.Filter:
		r.inRange(e.Base, own)
	case *core.Treat:
		if r.areExact(e.Operand) {
			return r.number(e.Operand)
		}
	case *core.If:
		r.branches(e, own, r.exactNumber)
	case *core.Call:
		return r.numberCall(e, own)
	default:
	}
	return own
}

// loopVariable states the bounds of $i in "for $x at $i in $s", and in "for $i in $a to $b".
func (r *reader) loopVariable(v *core.Var, own linear.Term) {
	if loop, ok := r.Index.Binder(v).Expr.(*core.For); ok && loop.Pos == v && r.sees(loop.In) {
		r.facts.AtMost(own, r.count(loop.In))
	}
	r.inRange(r.Index.RangeOf(v), own)
}

// inRange states that an item of "$a to $b", or of a part of it, lies between those two, and one of index-of($s, …) within $s.
func (r *reader) inRange(items core.Expr, item linear.Term) {
	if !r.sees(items) {
		return
	}
	for s := r.stages(items); s != nil && s.kind != mapping; s = s.from {
		if ends := core.Children(s.source); IsCall(s.source, fn.OpTo) && r.areExact(ends...) {
			r.facts.AtMost(r.number(ends[0]), item)
			r.facts.AtMost(item, r.number(ends[1]))
		} else if IsCall(s.source, fn.IndexOf) && !r.Of(ends[0]).Funcs {
			r.facts.AtMost(unit, item)
			r.facts.AtMost(item, r.count(ends[0]))
		}
	}
}

func (r *reader) numberCall(e *core.Call, own linear.Term) linear.Term {
	switch e.Func.ID {
	case fn.Count:
		return r.count(e.Args[0])
	case fn.StringLength:
		return r.length(e.Args[0])
	case fn.Position, fn.Last:
		if size, ok := r.focusSize(e); ok && e.Func.ID == fn.Last {
			return size
		} else if ok {
			r.facts.AtMost(own, size)
		}
	case fn.Sum, fn.Avg, fn.Min, fn.Max:
		return r.aggregated(e, own)
	default:
		if len(e.Args) > 0 && r.areExact(append(slices.Clip(e.Args), e)...) {
			return r.arithmetic(e, own)
		}
	}
	return own
}

// arithmetic is the rule of an operation whose operands and result are exact.
func (r *reader) arithmetic(e *core.Call, own linear.Term) linear.Term {
	arg := func(i int) linear.Term { return r.number(e.Args[i]) }
	switch e.Func.ID {
	case fn.OpPlus, fn.Data, fn.Number, fn.ExactlyOne, fn.ZeroOrOne:
		return arg(0)
	case fn.OpNegate:
		return arg(0).Negated()
	case fn.OpAdd:
		return arg(0).Plus(arg(1))
	case fn.OpSubtract:
		return arg(0).Minus(arg(1))
	case fn.OpMultiply:
		return r.product(e.Args[0], e.Args[1])
	case fn.OpDivide:
		return r.division(e, own)
	case fn.OpIntegerDivide, fn.OpMod:
		return r.wholeDivision(e, own)
	case fn.Abs:
		return r.greatest(arg(0), arg(0).Negated())
	case fn.Floor:
		return r.floor(r.unrounded(e.Args[0]))
	case fn.Ceiling:
		return r.floor(r.unrounded(e.Args[0]).Negated()).Negated()
	case fn.Round, fn.RoundHalfToEven: // by half a unit at most
		places, fixed := 0, true
		if len(e.Args) == 2 {
			places, fixed = r.Integer(e.Args[1])
		}
		if fixed && places >= 0 && places <= xdm.DivisionPlaces {
			r.near(own, arg(0), new(big.Rat).Quo(tenth(places), big.NewRat(2, 1)))
		}
	default: // no rule of its own
	}
	return own
}

// tenth returns the unit of the last of so many places.
func tenth(places int) *big.Rat {
	return new(big.Rat).SetFrac(big.NewInt(1), new(big.Int).Exp(big.NewInt(10), big.NewInt(int64(places)), nil))
}

func (r *reader) near(x, y linear.Term, distance *big.Rat) {
	r.facts.AtMost(x, y.Plus(linear.Rat(distance)))
	r.facts.AtMost(y, x.Plus(linear.Rat(distance)))
}

func (r *reader) floor(x linear.Term) linear.Term {
	if x.IsWhole() {
		return x
	}
	key := measured{of: [3]string{"floor", x.String()}}
	return r.once(key, func() linear.Term {
		t := r.symbol(key, true)
		r.facts.AtMost(t, x)
		r.facts.Less(x, t.Plus(unit))
		return t
	})
}

// truncated rounds towards zero.
func (r *reader) truncated(x linear.Term) linear.Term {
	if x.IsWhole() || r.proves(nought, x) {
		return r.floor(x)
	}
	key := measured{of: [3]string{"truncated", x.String()}}
	return r.once(key, func() linear.Term {
		t := r.symbol(key, true)
		r.either(
			func() { r.facts.AtMost(nought, x); r.facts.Equal(t, r.floor(x)) },
			func() { r.facts.Less(x, nought); r.facts.Equal(t, r.floor(x.Negated()).Negated()) })
		return t
	})
}

// unrounded is number for an expression that is about to be made whole. In ceiling($n div 140) the quotient is whole,
// or further from a whole number than the rounding of a division can move it. So that rounding makes no difference.
func (r *reader) unrounded(e core.Expr) linear.Term {
	const most = 1 << 24 // of the divisor; with 9 places in the dividend, that is well within DivisionPlaces
	t := r.number(e)
	e = r.unaliased(e)
	if args := core.Children(e); IsCall(e, fn.OpDivide) && r.areDecimals(args...) {
		dividend, _ := r.extent(args[0])
		if k, fixed := r.Integer(args[1]); fixed && k > 0 && k < most && dividend.Places <= xdm.DivisionPlaces/2 {
			return r.number(args[0]).Times(big.NewRat(1, int64(k)))
		}
	}
	return t
}

func (a *Analysis) areDecimals(list ...core.Expr) bool {
	return !slices.ContainsFunc(list, func(e core.Expr) bool {
		extent, ok := a.extent(e)
		return !ok || extent.Floating
	})
}

// product is linear if a factor is constant. Otherwise, as for $price * $rate, each factor's distance from one of its
// bounds has a known sign, and so has the product of two such distances.
func (r *reader) product(left, right core.Expr) linear.Term {
	x, y := r.number(left), r.number(right)
	if k, constant := x.Constant(); constant {
		return y.Times(k)
	} else if k, constant := y.Constant(); constant {
		return x.Times(k)
	}
	t := r.productOf(x, y)
	xs, _ := r.extent(left)
	ys, _ := r.extent(right)
	for i, p := range []*big.Rat{xs.Lo.Value, xs.Hi.Value} {
		for j, q := range []*big.Rat{ys.Lo.Value, ys.Hi.Value} {
			if p != nil && q != nil {
				distances := t.Minus(x.Times(q)).Minus(y.Minus(linear.Rat(q)).Times(p))
				r.facts.AtMost(nought, times(distances, 1-2*(i^j)))
			}
		}
	}
	return t
}

func (r *reader) productOf(x, y linear.Term) linear.Term {
	return r.symbol([3]string{"times", min(x.String(), y.String()), max(x.String(), y.String())}, x.IsWhole() && y.IsWhole())
}

// division states what is known of a quotient of decimals. It is rounded, but never past a number that it could be.
func (r *reader) division(e *core.Call, own linear.Term) linear.Term {
	if !r.areDecimals(e.Args...) {
		return own
	}
	x, y := r.number(e.Args[0]), r.number(e.Args[1])
	dividend, _ := r.extent(e.Args[0])
	if k, constant := y.Constant(); constant && k.Sign() != 0 {
		inverse := new(big.Rat).Inv(k)
		if places, ends := inverse.FloatPrec(); ends && places+dividend.Places <= xdm.DivisionPlaces {
			return x.Times(inverse)
		}
		r.near(own, x.Times(inverse), tenth(xdm.DivisionPlaces))
	}
	if dividend.Places <= xdm.DivisionPlaces && r.proves(nought, x) && r.proves(unit, y) {
		r.facts.AtMost(own, x)
	}
	return own
}

// wholeDivision is the rule of idiv and mod: the dividend is the quotient times the divisor, plus the remainder.
func (r *reader) wholeDivision(e *core.Call, own linear.Term) linear.Term {
	if !r.areDecimals(e.Args...) {
		return own
	}
	x, y := r.number(e.Args[0]), r.number(e.Args[1])
	var quotient, remainder linear.Term
	if k, constant := y.Constant(); constant && k.Sign() != 0 {
		quotient = r.truncated(x.Times(new(big.Rat).Inv(k)))
		remainder = x.Minus(quotient.Times(k))
	} else if r.proves(nought, x) && r.proves(nought, y) { // and y is not 0, or there would be no result
		quotient = r.symbol([3]string{"idiv", x.String(), y.String()}, true)
		remainder = x.Minus(r.productOf(quotient, y))
		r.facts.AtMost(nought, remainder)
		r.facts.AtMost(remainder, x)
		r.facts.Less(remainder, y)
		if y.IsWhole() {
			r.facts.AtMost(quotient, x)
		}
	} else {
		return own
	}
	if e.Func.ID == fn.OpMod {
		return remainder
	}
	return quotient
}

// aggregated is the rule of sum, avg, min and max.
func (r *reader) aggregated(e *core.Call, own linear.Term) linear.Term {
	// A sum of doubles is exact if no part of it is large. So it is if the whole is small, and no item is negative.
	extent, ok := r.itemExtent(e.Args[0])
	if len(e.Args) > 1 || !ok || extent.Floating && (e.Func.ID == fn.Avg || e.Func.ID == fn.Sum && extent.Lo.Value.Sign() < 0) {
		return own
	}
	if t, ok := r.aggregatedList(e, own); ok {
		return t
	}
	if e.Func.ID == fn.Sum {
		r.confine(own, r.count(e.Args[0]), extent)
	}
	this := statement{measured{itsAggregate, e}, own, r.stages(e.Args[0])}
	for _, other := range slices.Clone(r.stated) {
		if other.key.measure == itsAggregate {
			r.compareAggregates(this, other)
			r.compareAggregates(other, this)
		} else if item, ok := other.key.of.(core.Expr); ok && other.key.measure == itsNumber {
			r.compareItem(item, other.term, this)
		}
	}
	r.stated = append(r.stated, this)
	return own
}

// aggregatedList is the rule for min(($a, $b)). Of members that may be absent or several, only the others count.
func (r *reader) aggregatedList(e *core.Call, own linear.Term) (t linear.Term, ok bool) {
	list, ok := e.Args[0].(*core.Sequence)
	join := map[fn.ID]func(x, y linear.Term) linear.Term{fn.Min: r.least, fn.Max: r.greatest, fn.Sum: linear.Term.Plus}[e.Func.ID]
	if !ok || join == nil {
		return own, false
	}
	single := keep(list.Items, func(item core.Expr) bool { return r.Of(item).Min == 1 && r.areExact(item) })
	if len(single) == 0 {
		return own, false
	}
	t = r.number(single[0])
	for _, item := range single[1:] {
		t = join(t, r.number(item))
	}
	if len(single) < len(list.Items) && e.Func.ID != fn.Sum {
		r.facts.Equal(own, join(own, t))
	}
	return t, len(single) == len(list.Items)
}

// compareAggregates relates an aggregate to one of a sequence that holds its items: sum($s[@k]) <= sum($s).
func (r *reader) compareAggregates(some, all statement) {
	e := some.key.of.(*core.Call)
	extent, _ := r.itemExtent(e.Args[0])
	switch id := e.Func.ID; {
	case !some.items.within(all.items), id == fn.Avg && extent.Places > xdm.DivisionPlaces:
	case id != fn.Sum || all.key.of.(*core.Call).Func.ID == fn.Sum:
		r.boundedBy(some.term, all)
	}
}

// compareItem relates a number to an aggregate, if it is one of its items.
func (r *reader) compareItem(e core.Expr, t linear.Term, all statement) {
	if r.isAmong(e, all.items) {
		r.boundedBy(t, all)
	}
}

func (r *reader) amongItems(e core.Expr, t linear.Term) {
	for _, other := range r.stated {
		if other.key.measure == itsAggregate {
			r.compareItem(e, t, other)
		}
	}
}

// boundedBy states how a number among the items of an aggregate compares with that.
func (r *reader) boundedBy(t linear.Term, all statement) {
	e := all.key.of.(*core.Call)
	extent, _ := r.itemExtent(e.Args[0])
	switch id, lo := e.Func.ID, extent.Lo.Value; {
	case id == fn.Min:
		r.facts.AtMost(all.term, t)
	case id == fn.Max, id == fn.Sum && lo != nil && lo.Sign() >= 0:
		r.facts.AtMost(t, all.term)
	}
}
