package values

import (
	"math/big"
	"slices"

	"github.com/xqtc/xqtc/internal/lang/fn"
	"github.com/xqtc/xqtc/internal/lang/xdm"
	"github.com/xqtc/xqtc/internal/strings/strlang"
)

// longestSequence stands in for an unbounded number of floating-point summands. No sequence in memory is as long.
const longestSequence = 1 << 40

// Aggregate describes fn:sum, fn:avg, fn:min or fn:max of lo to hi members of items;
// a negative hi is no bound. It returns the possible results, the items that may raise an error by
// themselves, and whether several items may raise one by being of types that do not go together.
func Aggregate(id fn.ID, items Set, lo, hi int) (result, failing Set, mixed bool) {
	adds := id == fn.Sum || id == fn.Avg
	if lo == 0 {
		if result = Absent(); id == fn.Sum {
			result = Integers(0, 0)
		}
	}
	if hi == 0 {
		return result, None(), false
	}
	var usable Set
	for _, p := range items.parts {
		t := operandType(p.typ)
		if adds && !t.IsNumeric() && t != xdm.YearMonthDuration && t != xdm.DayTimeDuration || !adds && !isOrdered(t, t) {
			failing = failing.Union(p.set())
			continue
		}
		for _, r := range p.refusals(t) {
			failing = failing.Union(r.set())
		}
		usable = usable.Union(p.cast(t).set())
	}
	if id != fn.Avg && (lo <= 1 || !adds) {
		result = result.Union(usable)
	}
	for _, g := range usable.groups() {
		totals := aggregateAs(g.typ, id, usable, max(lo, 1), hi).set()
		if id == fn.Avg && g.typ.DerivesFrom(xdm.Integer) {
			totals = orAsIntegers(totals)
		}
		result = result.Union(totals)
	}
	return result, failing, hi != 1 && !Comparable(usable)
}

func isOrdered(a, b *xdm.Type) bool {
	_, err := xdm.Order(sample(a), sample(b), nil)
	return err == nil
}

// aggregateAs returns the results for the sequences whose items are promoted to type t.
func aggregateAs(t *xdm.Type, id fn.ID, items Set, lo, hi int) part {
	adds := id == fn.Sum || id == fn.Avg
	if !t.IsNumeric() {
		if adds {
			return items.of(t).amount().totals(lo, hi, id == fn.Avg).durations(t, scaleOf(t, nil))
		}
		return items.of(xdm.AnyURI).when(t == xdm.String).cast(t)
	}
	var n numbers
	for _, g := range items.Matching(xdm.Numeric).groups() {
		if xdm.CommonNumeric(t, g.typ) == t {
			n = n.union(g.cast(t).sharpened())
		}
	}
	switch {
	case !adds:
		return numberPart(t, n).when(isFloating(t))
	case isFloating(t):
		return numberPart(t, floatTotals(n, t, lo, hi, id == fn.Avg))
	case n.isEmpty():
		return part{}
	case id == fn.Avg:
		return numberPart(xdm.Decimal, spansOf(anyPlaces, n.hull().outward(xdm.DivisionPlaces).closure()))
	}
	return numberPart(t, spansOf(n.places, n.hull()).times(counts(lo, hi)))
}

// totals returns the sums, or the averages, of lo to hi lengths of time.
func (a amount) totals(lo, hi int, average bool) amount {
	switch {
	case a.isEmpty():
		return a
	case average:
		return amount{spansOf(anyPlaces, a.hull()), a.unit}
	}
	return amount{spansOf(a.places, a.hull()).times(counts(lo, hi)), a.unit}
}

// floatTotals returns the sums, or the averages, of lo to hi members of n, allowing for the errors of rounding.
func floatTotals(n numbers, t *xdm.Type, lo, hi int, average bool) numbers {
	if hi < 0 {
		hi = longestSequence
	}
	out := numbers{special: n.special}
	if finite := n.bounded(t); !finite.isEmpty() {
		items := spansOf(n.places, finite.hull())
		sums := items.times(counts(lo, hi))
		if n.places > 0 || !isExact(sums, t) {
			epsilon := exact(0x1p-50)
			if t == xdm.Float {
				epsilon = exact(0x1p-21)
			}
			drift := new(big.Rat).Mul(epsilon, big.NewRat(int64(hi), 1))
			drift.Mul(drift, items.magnitudes().hull().hi.Value)
			drifted := items.mapSpans(n.places, func(s span) span { return s.widened(drift) })
			// Rounding never changes the sign.
			if items.negatives().isEmpty() {
				drifted = drifted.in(span{lo: closed(zero)})
			}
			if items = drifted; n.places > 0 {
				items.places = anyPlaces
			}
			sums = items.times(counts(lo, hi))
		}
		if out = out.union(sums.toFloat(t)); average {
			out = items.withPlaces(anyPlaces).toFloat(t).with(out.special)
		}
	}
	if out.special&positiveInfinity != 0 && out.special&negativeInfinity != 0 {
		out.special |= notANumber
	}
	return out
}

// Extreme narrows the result of fn:min or fn:max of a sequence that is known to have
// an item in certain: max((1, $xs)) is at least 1.
func Extreme(id fn.ID, result, certain Set) Set {
	if certain.absent || certain.IsEmpty() {
		return result
	}
	loses := comparer{op: xdm.Lt, general: true}
	if id == fn.Min {
		loses.op = xdm.Gt
	}
	kept := result.NotMatching(xdm.Numeric).Present()
	if t := certain.parts[0].typ; len(certain.parts) == 1 && (t.IsCalendar() || isDuration(t)) && isOrdered(t, t) {
		kept = kept.NotMatching(t)
		for _, box := range loses.boxes(result.Matching(t), certain, false, true) {
			kept = kept.Union(box[0])
		}
	}
	for _, box := range loses.boxes(result.Matching(xdm.Numeric), Cast(xdm.Numeric).Post([]Set{certain}), false, true) {
		kept = kept.Union(box[0])
	}
	return kept
}

// Comparable reports whether any two members of keys can be put in order, as "order by" does.
func Comparable(keys Set) bool {
	return !slices.ContainsFunc(keys.parts, func(p part) bool { return !isOrdered(keys.parts[0].typ, p.typ) })
}

// Join returns a superset of the strings of lo to hi members of items, with a member of sep between
// each two. A negative hi is no bound. The empty sequence in items is ignored.
func Join(items Set, lo, hi int, sep *strlang.Lang) *strlang.Lang {
	if hi == 0 {
		return strlang.Literal("")
	}
	item := items.Present().Lang()
	joined := strlang.Joining(item, strlang.Repeat(strlang.Concat(sep, item), max(lo-1, 0), max(hi-1, -1)))
	// Many short items of different lengths can be told apart in too many ways to count them. Their characters are counted.
	const manyItems, shortItem = 16, 4
	if shortest, longest := item.Lengths(); hi > manyItems && hi < longestText && shortest < longest && longest <= shortItem && sep == strlang.Literal("") {
		joined = strlang.Intersect(strlang.Repeat(item, 1, -1), strlang.Length(max(lo, 1)*shortest, hi*longest))
	}
	if lo == 0 {
		return strlang.Optional(joined)
	}
	return joined
}
