package flow

import (
	"math/big"
	"slices"
	"strconv"

	"github.com/xqtc/xqtc/internal/analysis/flow/internal/linear"
	"github.com/xqtc/xqtc/internal/analysis/values"
	"github.com/xqtc/xqtc/internal/lang/core"
	"github.com/xqtc/xqtc/internal/lang/fn"
	"github.com/xqtc/xqtc/internal/lang/index"
	"github.com/xqtc/xqtc/internal/lang/xdm"
	"github.com/xqtc/xqtc/internal/strings/strlang"
)

// Types know nothing of how two values are related. So numbers, lengths and counts become symbols, each operation and
// guard states linear facts about them (reader.go), and the bounds that follow narrow the type:
//
//	count($s) - count($s[@k])    $s[(count($s) + 1) idiv 2]    $s || substring("    ", string-length($s) + 1)

// relate narrows the type of an expression, which has just been recorded.
func (a *Analysis) relate(e core.Expr, t Type) Type {
	delete(a.counted, e)
	if t.Min == 0 && t.Max > 0 && (a.findsKey(e) || a.findsItem(e)) {
		a.counted[e] = true
		return t.Counted(1, t.Max)
	}
	if !t.Live || !a.measuring {
		return t
	}
	call, isCall := e.(*core.Call)
	if ref, ok := e.(*core.VarRef); ok && t.Max > 1 {
		if group, ok := a.Index.Binder(ref.Var).Expr.(*core.Group); ok {
			a.counted[e] = t.Max < a.Of(group.Source).Max
		}
	}
	switch {
	case IsCall(e, fn.IndexOf):
		narrow := a.placesOf(call, t)
		a.counted[e] = narrow.Min != t.Min || narrow.Max != t.Max
		return narrow
	case a.picksByNumber(e):
		r := a.reader(e)
		least, most := r.wholeRange(e, r.count(e))
		a.counted[e] = least > 0 || most < t.Max
		return t.Counted(max(t.Min, least), min(t.Max, most))
	case t.Max != 1 || !t.OnlyAtoms() || !isCall && !is[*core.VarRef](e) && !is[*core.Cast](e):
		return t
	case isCall && call.Func.Relation != 0:
		return a.decided(call, t)
	}
	if a.rows > lastShare*a.shareOfRows() {
		return t
	}
	if _, constant := t.Atoms.Const(); constant || a.IsLongSum(e) && isSum(a.Index.Parent(e)) {
		return t // the whole sum is read term by term, so its beginnings need not be
	}
	if _, ok := t.Atoms.Extent(); ok || IsCall(e, fn.OpDivide) && a.areExact(call.Args...) {
		return t.withAtoms(a.numbersOf(e, t.Atoms)).normal()
	}
	if IsCall(e, fn.Concat) {
		t = t.withAtoms(a.rebuilt(call, t.Atoms)).normal()
	}
	if a.measuringText && isString(t) {
		return t.withAtoms(a.stringsOf(e, t.Atoms)).normal()
	}
	return t
}

// longSum is the number of additions and subtractions from which a sum is long.
const longSum = 8

func isSum(e core.Expr) bool { return IsCall(e, fn.OpAdd) || IsCall(e, fn.OpSubtract) }

// IsLongSum reports whether an expression is a + b - c + … with many terms.
func (a *Analysis) IsLongSum(e core.Expr) bool {
	for range longSum {
		if !isSum(e) {
			return false
		}
		e = e.(*core.Call).Args[0]
	}
	return true
}

// findMeasures notes whether the query computes any number, and any from which the length of a string may follow.
func (a *Analysis) findMeasures() {
	a.counted = map[core.Expr]bool{}
	for _, e := range a.Index.All() {
		if literal, ok := e.(*core.Literal); ok && literal.Value.Type() == xdm.Integer && len(a.limits) < maxLimits {
			if n, err := strconv.Atoi(literal.Value.String()); err == nil && n > 1 && n <= maxSpelled && !slices.Contains(a.limits, n) {
				a.limits = append(a.limits, n)
			}
		}
		if call, ok := e.(*core.Call); ok {
			a.measuringText = a.measuringText || call.Func.ID == fn.StringLength || call.Func.ID == fn.OpTo
			a.measuring = a.measuring || a.measuringText || slices.Contains(dateParts, call.Func.ID) || call.Func.Is(fn.Arithmetic|fn.Aggregates) || slices.Contains([]fn.ID{fn.Count, fn.IndexOf, fn.Position, fn.Subsequence}, call.Func.ID)
		} else if loop, ok := e.(*core.For); ok && loop.Pos != nil {
			a.measuring = true
		}
	}
	if slices.Sort(a.limits); !a.measuring {
		a.limits = nil
	}
}

// maxLimits is the most constants at which the widening of a recursive function's values stops.
const maxLimits = 8

// Counted reports whether relations have narrowed the count of an expression.
func (a *Analysis) Counted(e core.Expr) bool { return a.counted[e] }

// picksByNumber reports whether the count of an expression depends on numbers that are not constant.
func (a *Analysis) picksByNumber(e core.Expr) bool {
	var numbers []core.Expr
	if step := index.LastStep(e); step != nil && len(step.Predicates) > 0 {
		numbers = step.Predicates[len(step.Predicates)-1:]
	} else if is[*core.Filter](e) || IsCall(e, fn.Subsequence) {
		numbers = core.Children(e)[1:]
	} else if IsCall(e, fn.OpTo) {
		numbers = core.Children(e)
	}
	return slices.ContainsFunc(numbers, func(n core.Expr) bool { return !is[*core.Literal](n) && !IsCall(n, fn.Last) && a.Positional(n) })
}

// rangeAt returns the bounds of a term where an expression is evaluated. Where nothing is possible, it claims nothing.
func (r *reader) rangeAt(e core.Expr, t linear.Term) linear.Range {
	r.surroundings(e)
	bounds, _ := r.facts.Range(t)
	return bounds
}

// wholeRange is rangeAt for a count or a length.
func (r *reader) wholeRange(e core.Expr, t linear.Term) (least, most int) {
	least, most, _ = values.Integers(0, Many).Between(boundsOf(r.rangeAt(e, t))).IntBounds()
	return max(least, 0), min(most, Many)
}

func boundsOf(r linear.Range) (lo, hi strlang.Bound) { return r.Lo, r.Hi }

func (a *Analysis) numbersOf(e core.Expr, all values.Set) values.Set {
	r := a.reader(e)
	r.surroundings(e) // first, for the signs that a division needs
	if t, ok := r.exactNumber(e); ok {
		bounds, _ := r.facts.Range(t)
		all = all.Between(bounds.Lo, bounds.Hi)
	}
	if args := core.Children(e); (IsCall(e, fn.OpDivide) || IsCall(e, fn.OpIntegerDivide)) && a.areExact(args...) && a.areSmall(args...) {
		return r.share(args[0], args[1], IsCall(e, fn.OpDivide) && a.areDecimals(args...), all)
	}
	return all
}

// areSmall reports whether some numbers are all decimals, or all exact as doubles.
func (a *Analysis) areSmall(list ...core.Expr) bool {
	return a.areDecimals(list...) || !slices.ContainsFunc(list, func(e core.Expr) bool {
		extent, _ := a.extent(e)
		return !extent.IsSmall()
	})
}

// share narrows a quotient such as 100 * $part div $whole: if the dividend is at most k times a divisor that is not
// negative, it is at most k. Rounding does not pass k. The factors that are tried are those in the dividend.
func (r *reader) share(dividend, divisor core.Expr, fractions bool, all values.Set) values.Set {
	x, y := r.number(dividend), r.number(divisor)
	if _, constant := y.Constant(); constant || !r.facts.Proves(nought, y) {
		return all
	}
	for _, k := range append(x.Factors(), big.NewRat(1, 1)) {
		if places, ends := k.FloatPrec(); k.IsInt() && k.Num().BitLen() < 50 || fractions && ends && places <= xdm.DivisionPlaces {
			if r.facts.Proves(x, y.Times(k)) {
				all = all.Between(strlang.Bound{}, strlang.Bound{Value: k})
			}
			if r.facts.Proves(y.Times(k), x) {
				all = all.Between(strlang.Bound{Value: k}, strlang.Bound{})
			}
		}
	}
	return all
}

// maxSpelled is the greatest bound on a length that is written into a language.
const maxSpelled = 4096

func (a *Analysis) stringsOf(e core.Expr, all values.Set) values.Set {
	r := a.reader(e)
	least, most := r.wholeRange(e, r.length(e))
	if least = min(least, maxSpelled); most > maxSpelled {
		most = -1
	}
	if shortest, longest := all.Lang().Lengths(); least <= shortest && (most < 0 || longest >= 0 && longest <= most) {
		return all
	}
	return all.Spelled(strlang.Length(least, most))
}

// decided narrows a comparison of two numbers to the outcomes that their difference allows.
func (a *Analysis) decided(e *core.Call, t Type) Type {
	if truth := Truth(t); !truth.Yes || !truth.No || !a.comparesNumbers(e) || a.Of(e.Args[0]).Min == 0 || a.Of(e.Args[1]).Min == 0 {
		return t
	}
	r, m := a.reader(e), Match{}
	difference := r.rangeAt(e, r.number(e.Args[0]).Minus(r.number(e.Args[1])))
	for sign := -1; sign <= 1; sign++ {
		if holds := holdsFor(e.Func.Relation, sign); difference.MayHave(sign) {
			m = Match{m.Yes || holds, m.No || !holds}
		}
	}
	return boolean(m)
}

// haveOneSize reports whether a number is the count of a sequence.
func (a *Analysis) haveOneSize(n, items core.Expr) bool {
	r := a.reader(n)
	if !a.areWhole(n) || !a.areDecimals(n) || !r.sees(items) {
		return false
	}
	bounds, _ := r.facts.Range(r.number(n).Minus(r.count(items)))
	return bounds.Point() != nil && bounds.Point().Sign() == 0
}

// groupSize bounds the tuples in one group, where a key stays near a fraction of the position in their one loop:
//
//	for $x at $i in $s group by $page := ($i - 1) idiv 50
func (a *Analysis) groupSize(e *core.Group) int {
	loop, most := a.onlyLoop(e), Many
	if loop == nil || loop.Pos == nil {
		return most
	}
	for _, key := range Leaf(e.Source).(*core.Tuple).Keys {
		var position core.Expr
		var sizes []int
		core.Walk(a.Index.Defined(key), func(part core.Expr) bool {
			if n, fixed := a.Integer(part); fixed && n > 1 {
				sizes = append(sizes, n)
			} else if a.variable(part) == loop.Pos && a.areExact(part) {
				position = part
			}
			return is[*core.Call](part) || is[*core.Cast](part)
		})
		if position == nil || a.Of(key).Min != 1 || !a.areDecimals(key) {
			continue
		}
		for _, n := range sizes {
			r := a.reader(key)
			lo, hi, bounded := values.OfType(xdm.Integer).Between(boundsOf(r.rangeAt(key, r.number(position).Minus(times(r.number(key), n))))).IntBounds()
			if bounded && a.areWhole(key) && lo <= hi {
				most = min(most, hi-lo+1)
			}
		}
	}
	return most
}

// A Cut says that a call of fn:substring keeps, or else drops, the last characters of its string.
type Cut struct {
	Keep   bool
	Length int
}

// CutOf reports whether a call of fn:substring counts from the end of its string, by a constant:
//
//	substring($s, string-length($s) - 3)    substring("000" || $s, string-length($s) + 1)    substring($s, 1, $length - 1)
func (a *Analysis) CutOf(e *core.Call) (Cut, bool) {
	const longest = 255
	place := e.Args[1:]
	if _, fixed := a.Integer(place[0]); !a.areWhole(place...) || fixed && len(place) == 1 || a.Of(e.Args[0]).Funcs {
		return Cut{}, false
	}
	r := a.reader(e)
	start, rest := r.number(place[0]), r.length(e.Args[0]).Plus(unit)
	end := rest
	if len(place) > 1 {
		end = start.Plus(r.number(place[1]))
	}
	distance := func(from linear.Term) (int, bool) {
		n, _ := r.facts.Range(rest.Minus(from))
		least, most, bounded := values.OfType(xdm.Integer).Between(n.Lo, n.Hi).IntBounds()
		return least, bounded && least == most && least >= 0 && least <= longest
	}
	if n, fixed := a.Integer(place[0]); fixed {
		dropped, constant := distance(end)
		return Cut{Length: dropped}, n == 1 && constant
	}
	kept, constant := distance(start)
	return Cut{Keep: true, Length: kept}, constant && r.facts.Proves(rest, end)
}
