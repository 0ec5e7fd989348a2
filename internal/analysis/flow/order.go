package flow

import (
	"slices"
	"sync"

	"github.com/xqtc/xqtc/internal/analysis/values"
	"github.com/xqtc/xqtc/internal/lang/core"
	"github.com/xqtc/xqtc/internal/lang/fn"
	"github.com/xqtc/xqtc/internal/lang/xdm"
	"github.com/xqtc/xqtc/internal/strings/strlang"
)

// Types know nothing of how two values are related. This file narrows the result of an
// operation by the comparisons that guard it, and by what its operands have in common.

func integer(n int) values.Set { return values.Const(xdm.NewInteger(n)) }

var anySign = sync.OnceValue(func() values.Set { return values.Integers(0, 1).Union(integer(-1)) })

// operate applies a binary operator to sets.
func operate(id fn.ID, x, y values.Set) values.Set {
	return opNamed(id, 2).Post([]values.Set{x, y})
}

// always reports whether a comparison holds between all the values of an expression and those of a set.
func (a *Analysis) always(t core.Expr, comparison fn.ID, limit values.Set) bool {
	return operate(comparison, a.Of(t).Values(), limit).Equal(values.Bool(true))
}

// signs returns which of -1, 0 and 1 the tests in a scope allow as the sign of x - y: if ($a >= $b) then $a - $b else
// 0. Each is one value, so the test compared these very two.
func (a *Analysis) signs(s *scope, x, y core.Expr) values.Set {
	all := anySign()
	a.eachComparison(s, func(c comparison) {
		if a.Index.Same(c.own, x) && a.Index.Same(c.other, y) {
			all = c.allows(all, integer(0))
		}
	})
	return all
}

// isDecimal reports whether an expression is an optional decimal, on which arithmetic is exact.
func (a *Analysis) isDecimal(t core.Expr) bool {
	of := a.Of(t)
	return of.OnlyAtoms() && of.Max == 1 && of.Values().NotMatching(xdm.Decimal).IsEmpty()
}

// maxReasoning is the longest chain of steps from one expression to a greater.
const maxReasoning = 3

// atMost reports whether x is no greater than y, as in $p - $p * 0.1. Both are decimals, on which each step is exact.
func (a *Analysis) atMost(s *scope, x, y core.Expr, depth int) bool {
	if depth > maxReasoning || !a.isDecimal(x) || !a.isDecimal(y) {
		return false
	}
	if a.Index.Same(x, y) || !a.signs(s, x, y).MayHold(xdm.NewInteger(1)) || a.aggregatesLess(x, y) || a.measuresLess(x, y) {
		return true
	}
	// Rounding does not pass a number that it could give.
	for _, id := range []fn.ID{fn.Round, fn.RoundHalfToEven} {
		if args := a.arguments(x, id); args != nil {
			places, fixed := 0, true
			if len(args) == 2 {
				places, fixed = a.Integer(args[1])
			}
			return fixed && a.Of(y).Values().HasPlaces(places) && a.atMost(s, args[0], y, depth+1)
		}
	}
	return slices.ContainsFunc(a.ceilings(x), func(t core.Expr) bool { return a.atMost(s, t, y, depth+1) }) ||
		slices.ContainsFunc(a.floors(y), func(t core.Expr) bool { return a.atMost(s, x, t, depth+1) })
}

// aggregatesLess recognises count($s[@k]) <= count($s) and min($s) <= max($s). A filter adds no item.
func (a *Analysis) aggregatesLess(x, y core.Expr) bool {
	if least, most := a.arguments(x, fn.Min), a.arguments(y, fn.Max); len(least) == 1 && len(most) == 1 {
		return a.Index.Same(least[0], most[0])
	}
	some, all := a.arguments(x, fn.Count), a.arguments(y, fn.Count)
	return some != nil && all != nil && a.Index.Filters(some[0], all[0])
}

// measuresLess recognises string-length(normalize-space($s)) <= string-length($s). These functions add no character.
func (a *Analysis) measuresLess(x, y core.Expr) bool {
	part, all := a.arguments(x, fn.StringLength), a.arguments(y, fn.StringLength)
	if len(part) != 1 || len(all) != 1 {
		return false
	}
	call, ok := a.Index.Defined(part[0]).(*core.Call)
	return ok && call.Func.Is(fn.Shortens) && a.Index.Same(call.Args[0], all[0])
}

func (a *Analysis) isNatural(t core.Expr) bool {
	return a.isDecimal(t) && a.always(t, fn.OpGe, integer(0))
}

// ceilings returns parts of a decimal that are no less than it.
func (a *Analysis) ceilings(x core.Expr) (parts []core.Expr) {
	if args := a.arguments(x, fn.OpSubtract); args != nil && a.isNatural(args[1]) {
		return args[:1]
	}
	if args := a.arguments(x, fn.OpMod); args != nil && a.isNatural(args[0]) {
		return args[:1]
	}
	if args := a.arguments(x, fn.OpDivide); args != nil && a.isDecimal(args[1]) && a.always(args[1], fn.OpGe, integer(1)) {
		parts = append(a.multiplied(args[0], a.Of(args[1]).Values()), args[0])
		// A quotient is rounded, but never past a number that it could be.
		return slices.DeleteFunc(parts, func(t core.Expr) bool { return !a.isNatural(t) || !a.Of(t).Values().HasPlaces(xdm.DivisionPlaces) })
	}
	return slices.Concat(a.multiplied(x, integer(1)), a.arguments(x, fn.Floor), a.contenders(x, fn.Min))
}

// multiplied returns the factors of a product that are not negative, and are multiplied by no more than a limit.
func (a *Analysis) multiplied(product core.Expr, limit values.Set) (parts []core.Expr) {
	factors := a.arguments(product, fn.OpMultiply)
	for i, factor := range factors {
		if a.isNatural(factor) && a.isDecimal(factors[1-i]) && a.always(factors[1-i], fn.OpLe, limit) {
			parts = append(parts, factor)
		}
	}
	return parts
}

// floors returns parts of a decimal that are no greater than it.
func (a *Analysis) floors(y core.Expr) (parts []core.Expr) {
	summands := a.arguments(y, fn.OpAdd)
	for i, summand := range summands {
		if a.isNatural(summands[1-i]) {
			parts = append(parts, summand)
		}
	}
	return slices.Concat(parts, a.arguments(y, fn.Ceiling), a.contenders(y, fn.Max))
}

// contenders returns the members of a list that fn:min or fn:max is sure to see.
func (a *Analysis) contenders(t core.Expr, id fn.ID) (members []core.Expr) {
	if args := a.arguments(t, id); len(args) == 1 && is[*core.Sequence](args[0]) {
		for _, item := range core.Children(args[0]) {
			if a.Of(item).Min > 0 {
				members = append(members, item)
			}
		}
	}
	return members
}

// related narrows the result of a scalar operation by how its operands are related.
func (a *Analysis) related(e *core.Call, s *scope, result values.Set) values.Set {
	switch e.Func.ID {
	case fn.OpSubtract:
		return a.regrouped(s, e, a.difference(s, e.Args[0], e.Args[1], result))
	case fn.OpAdd:
		return a.regrouped(s, e, result)
	case fn.OpDivide, fn.OpIntegerDivide:
		return a.quotient(s, e, e.Args[0], e.Args[1], result)
	case fn.OpMultiply:
		if a.Index.Same(e.Args[0], e.Args[1]) {
			return result.WithSign(values.Integers(0, 1))
		}
	case fn.Translate:
		// translate($s, translate($s, kept, ""), "") deletes all but the characters that are kept.
		inner := a.arguments(e.Args[1], fn.Translate)
		if inner != nil && a.Index.Same(inner[0], e.Args[0]) && a.isBlank(inner[2]) && a.isBlank(e.Args[2]) {
			return result.Spelled(strlang.Over(a.Optional(a.Of(inner[1])).Lang().Alphabet()))
		}
	case fn.Substring:
		if a.isPositionIn(e.Args[1], e.Args[0]) && (len(e.Args) == 2 || a.isDecimal(e.Args[2]) && a.always(e.Args[2], fn.OpGe, integer(1))) {
			return result.Spelled(strlang.Length(1, -1))
		}
	}
	return result
}

func (a *Analysis) isBlank(t core.Expr) bool {
	return a.Optional(a.Of(t)).Lang() == strlang.Literal("")
}

func (a *Analysis) difference(s *scope, x, y core.Expr, result values.Set) values.Set {
	signs := a.signs(s, x, y)
	if a.atMost(s, x, y, 0) {
		signs = signs.Minus(integer(1))
	}
	if a.atMost(s, y, x, 0) {
		signs = signs.Minus(integer(-1))
	}
	result = result.WithSign(signs)
	if !a.isDecimal(x) || !a.isDecimal(y) {
		return result
	}
	// x - floor(x) and x - (x idiv k) * k are remainders.
	if args := a.arguments(y, fn.Floor); args != nil && a.Index.Same(args[0], x) {
		return where(result.WithSign(values.Integers(0, 1)), fn.OpLt, integer(1))
	}
	factors := a.arguments(y, fn.OpMultiply)
	for i, k := range factors {
		if args := a.arguments(factors[1-i], fn.OpIntegerDivide); args != nil && a.Index.Same(args[0], x) && a.Index.Same(args[1], k) {
			return where(result, fn.OpEq, operate(fn.OpMod, a.Of(x).Values(), a.Of(k).Values()))
		}
	}
	return result
}

// where returns the members of a set of numbers for which a comparison with a member of other may hold. It keeps the empty sequence.
func where(s values.Set, id fn.ID, other values.Set) values.Set {
	return comparison{op: opNamed(id, 2), truth: true}.allows(s.Present(), other).Union(s.Intersect(values.Absent()))
}

// summands takes a sum of decimals apart into what is added and what is subtracted.
func (a *Analysis) summands(t core.Expr, depth int) (added, subtracted []core.Expr) {
	for _, id := range []fn.ID{fn.OpAdd, fn.OpSubtract} {
		if args := a.arguments(t, id); args != nil && depth < maxReasoning && a.isDecimal(args[0]) && a.isDecimal(args[1]) {
			added, subtracted = a.summands(args[0], depth+1)
			plus, minus := a.summands(args[1], depth+1)
			if id == fn.OpSubtract {
				plus, minus = minus, plus
			}
			return append(added, plus...), append(subtracted, minus...)
		}
	}
	return []core.Expr{t}, nil
}

// regrouped narrows a longer sum, such as $a + 100 - $b, by what the facts say of a difference within it.
func (a *Analysis) regrouped(s *scope, sum core.Expr, result values.Set) values.Set {
	added, subtracted := a.summands(sum, 0)
	for i, x := range added {
		for j, y := range subtracted {
			signs := a.signs(s, x, y)
			if len(added)+len(subtracted) == 2 || signs.Equal(anySign()) {
				continue
			}
			total := operate(fn.OpSubtract, a.Of(x).Values(), a.Of(y).Values()).WithSign(signs)
			for _, t := range slices.Concat(added[:i], added[i+1:]) {
				total = operate(fn.OpAdd, total, a.Of(t).Values())
			}
			for _, t := range slices.Concat(subtracted[:j], subtracted[j+1:]) {
				total = operate(fn.OpSubtract, total, a.Of(t).Values())
			}
			result = where(result, fn.OpEq, total)
		}
	}
	return result
}

// isItemwise reports whether an expression is a sequence, or has one item for each of its items.
func (a *Analysis) isItemwise(t, of core.Expr) bool {
	if t = a.Index.Defined(t); is[*core.Map](t) || is[*core.For](t) {
		parts := core.Children(t)
		if each := a.Of(parts[1]); each.Min == 1 && each.Max == 1 && a.Index.Same(parts[0], of) {
			return true
		}
	}
	return a.Index.Same(t, of)
}

func (a *Analysis) quotient(s *scope, e *core.Call, x, y core.Expr, result values.Set) values.Set {
	if sum, count := a.arguments(x, fn.Sum), a.arguments(y, fn.Count); len(sum) == 1 && count != nil && e.Func.ID == fn.OpDivide && a.isItemwise(sum[0], count[0]) {
		if items := a.Of(sum[0]); !items.Funcs && items.Max > 0 {
			averages, _, _ := values.Aggregate(fn.Avg, a.Atomized(items).Values(), 1, Bound(items.Max))
			return result.Intersect(averages)
		}
	}
	if !a.isNatural(y) {
		return result
	}
	// A part of y, times a whole number, is at most that many times y.
	if a.atMost(s, x, y, 0) {
		return where(result, fn.OpLe, integer(1))
	}
	factors := a.arguments(x, fn.OpMultiply)
	for i, k := range factors {
		if times := a.Of(k).Values(); a.isNatural(k) && times.NotMatching(xdm.Integer).IsEmpty() && a.atMost(s, factors[1-i], y, 0) {
			return where(result, fn.OpLe, times)
		}
	}
	return result
}

// isPositionIn reports whether i is a variable that runs from 1 or more to the length of a string.
func (a *Analysis) isPositionIn(i, text core.Expr) bool {
	ref, ok := a.Index.Defined(i).(*core.VarRef)
	if !ok {
		return false
	}
	ends := a.arguments(a.Index.RangeOf(ref.Var), fn.OpTo)
	if ends == nil || !a.isDecimal(ends[0]) || !a.always(ends[0], fn.OpGe, integer(1)) {
		return false
	}
	return slices.ContainsFunc(append(a.ceilings(ends[1]), ends[1]), func(end core.Expr) bool {
		measured := a.arguments(end, fn.StringLength)
		return len(measured) == 1 && a.Index.Same(measured[0], text)
	})
}
