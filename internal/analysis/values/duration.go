package values

import (
	"math/big"

	"github.com/xqtc/xqtc/internal/lang/fn"
	"github.com/xqtc/xqtc/internal/lang/xdm"
	"github.com/xqtc/xqtc/internal/strings/strlang"
)

// canonicalDuration holds the canonical forms of durations, and some strings that are no durations.
const canonicalDuration = `P0M|PT0S|-?P([1-9][0-9]*Y)?(([1-9]|1[01])M)?([1-9][0-9]*D)?` +
	`(T(([1-9]|1[0-9]|2[0-3])H)?([1-5][0-9]?M|[6-9]M)?(([1-5][0-9]?|[6-9]|[1-5]?[0-9]\.[0-9]{0,8}[1-9])S)?)?`

// nanoPlaces is the precision of a number of seconds.
const nanoPlaces = 9

const secondsPerDay = 86400

// An amount is a set of lengths of time: numbers of a unit, which is itself so many seconds or months.
type amount struct {
	numbers
	unit int64
}

func whole64(n int64) numbers { return spansOf(0, point(big.NewRat(n, 1))) }

// counted returns the amount as numbers of a unit that divides its own.
func (a amount) counted(unit int64) numbers { return a.times(whole64(a.unit / unit)) }

func isDuration(t *xdm.Type) bool { return t.Primitive() == xdm.Duration }

// scaleOf returns the scale of the durations of type t that are written as in l, or nil if they may have units of both.
func scaleOf(t *xdm.Type, l *strlang.Lang) strlang.Scale {
	switch {
	case t == xdm.YearMonthDuration:
		return strlang.Months
	case t == xdm.DayTimeDuration || strlang.Subset(l, strlang.Seconds.Forms()):
		return strlang.Seconds
	}
	return nil
}

// startOf returns what comes before the number of a unit in a duration.
func startOf(u strlang.Unit) *strlang.Lang {
	if u.Letter == "M" && u.Size > 1 {
		return pattern(`.*T(.*H)?`)
	}
	return pattern(`.*[A-Z]`)
}

// withField returns the durations in which the number of a unit is in n.
func withField(u strlang.Unit, n numbers) *strlang.Lang {
	written := func(l *strlang.Lang) *strlang.Lang {
		return strlang.Concat(startOf(u), l, strlang.Literal(u.Letter), strlang.Any())
	}
	return strlang.Union(written(n.numerals()), provided(n.hasZero(), strlang.Complement(written(strlang.Decimals()))))
}

// fieldIn returns a superset of the numbers of a unit in the durations of l, which are on its scale.
func fieldIn(u strlang.Unit, l *strlang.Lang) numbers {
	n := decimalsIn(strlang.RightQuotient(strlang.LeftQuotient(startOf(u), l), pattern(u.Letter+`.*`))).magnitudes()
	if !strlang.Disjoint(l, withField(u, counts(0, 0))) {
		n = n.union(counts(0, 0))
	}
	if n.places > nanoPlaces {
		return n.rounded(nanoPlaces, xdm.TowardZero)
	}
	return n
}

// sizesIn returns a span around the sizes of the durations in l, whatever their sign.
func sizesIn(scale strlang.Scale, l *strlang.Lang) (sizes amount) {
	total, grain := counts(0, 0), scale[0].Size
	// No field of a canonical form can make up for a lack in the one before it.
	least, most, ordered := l, l, strlang.Subset(l, pattern(canonicalDuration))
	for _, u := range scale {
		all, low, high := fieldIn(u, l), fieldIn(u, least), fieldIn(u, most)
		if all.isEmpty() || low.isEmpty() || high.isEmpty() {
			return amount{spansOf(nanoPlaces, span{lo: closed(zero)}), 1} // a search ran out of budget
		}
		if !all.positives().isEmpty() {
			grain = u.Size
		}
		s := span{low.hull().lo, high.hull().hi}.closure()
		if ordered && u.Size > 1 {
			least, most = reaching(least, u, s.lo), reaching(most, u, s.hi)
		}
		total = pairwise(total, whole64(u.Size), max(total.places, all.places), func(sum, unit span) span {
			return sum.plus(span{combine(s.lo, unit.lo, (*big.Rat).Mul), combine(s.hi, unit.hi, (*big.Rat).Mul)})
		})
	}
	return amount{total.over(whole64(grain)).withPlaces(total.places).onGrid(), grain}
}

// reaching returns the durations of l whose number of a unit is at a bound, or all of l if there may be none.
func reaching(l *strlang.Lang, u strlang.Unit, b bound) *strlang.Lang {
	if b.Value == nil {
		return l
	}
	there := strlang.Intersect(l, withField(u, spansOf(0, point(b.Value))))
	if _, found := there.Shortest(); !found {
		return l
	}
	return there
}

var amounts memo[amountKey, amount]

type amountKey struct {
	largest strlang.Unit
	lang    *strlang.Lang
}

// amountIn returns a superset of the lengths of the durations in l, which are all on the scale.
func amountIn(scale strlang.Scale, l *strlang.Lang) amount {
	return amounts.get(amountKey{scale[0], l}, func() amount {
		a := amount{unit: scale[0].Size}
		for i, sign := range []string{`P.*`, `-.*`} {
			if side := strlang.Intersect(l, pattern(sign)); !side.IsEmpty() {
				sizes := sizesIn(scale, side)
				if i > 0 {
					sizes.numbers = sizes.mirrored()
				}
				unit := min(a.unit, sizes.unit)
				a = amount{a.counted(unit).union(sizes.counted(unit)), unit}
			}
		}
		return a
	})
}

// amount returns the lengths of the members of p, which are of type xs:yearMonthDuration or xs:dayTimeDuration.
func (p part) amount() amount { return amountIn(scaleOf(p.typ, nil), p.spelling()) }

// durations returns the values of type t, on a scale, that have these lengths once they are rounded.
func (a amount) durations(t *xdm.Type, scale strlang.Scale) part {
	if a.places > 0 {
		a = amount{a.counted(1), 1}
	}
	places := min(a.places, nanoPlaces)
	if t == xdm.YearMonthDuration {
		places = 0
	}
	var ranges []*strlang.Lang
	for _, s := range a.counted(1).shortened().mapSpans(places, func(s span) span { return s.outward(places).closure() }).spans {
		ranges = append(ranges, scale.Within(s.lo, s.hi))
	}
	p := whole(t).spelled(strlang.Union(ranges...))
	for _, u := range scale {
		if u.Size < a.unit {
			p = p.spelled(withField(u, counts(0, 0)))
		}
	}
	if places < nanoPlaces {
		p = p.spelled(strlang.Complement(strlang.Concat(pattern(`.*\.`), strlang.Repeat(pattern(`[0-9]`), places+1, -1), strlang.Literal("S"))))
	}
	return p
}

// parsedDuration returns a superset of the durations of type t that have a lexical form in l.
func parsedDuration(l *strlang.Lang, t *xdm.Type) part {
	l = strlang.Intersect(l, lexicalSpace(t))
	if scale := scaleOf(t, l); scale != nil && !strlang.Subset(lexicalSpace(t), l) {
		return amountIn(scale, l).durations(t, scale)
	}
	if strlang.Disjoint(l, pattern(`-.*[1-9].*`)) {
		return textPart(t, pattern(`P.*`))
	}
	return whole(t)
}

// castDuration casts between the types of durations.
func (p part) castDuration(t *xdm.Type) part {
	if t != xdm.YearMonthDuration && p.typ != xdm.YearMonthDuration && scaleOf(p.typ, p.spelling()) != nil {
		return textPart(t, p.spelling())
	}
	if t == xdm.Duration && p.typ == xdm.YearMonthDuration {
		return textPart(t, strlang.Union(p.spelling(), strlang.Literal("PT0S")))
	}
	return whole(t).spelled(strlang.Union(pattern(`P.*`), provided(!p.spelling().Step('-').IsEmpty(), strlang.Any())))
}

// durationForms returns a superset of the lexical forms of the durations in p.
func (p part) durationForms() *strlang.Lang {
	if p.typ == xdm.Duration {
		return lexicalSpace(p.typ)
	}
	forms := []*strlang.Lang{pattern(`.*\.[0-9]{10,}S`)} // these are cut short
	for _, s := range p.amount().counted(1).spans {
		forms = append(forms, scaleOf(p.typ, nil).Around(s.lo, s.hi))
	}
	return strlang.Intersect(lexicalSpace(p.typ), strlang.Union(forms...))
}

// relatedDurations returns the durations that stand in relation r to some member of other, whose type has a scale.
func relatedDurations(r relation, other part) part {
	var ranges []*strlang.Lang
	for _, s := range relatedNumbers(r, other.amount().counted(1)).spans {
		ranges = append(ranges, scaleOf(other.typ, nil).Within(s.lo, s.hi))
	}
	return whole(other.typ).spelled(strlang.Union(ranges...))
}

// durationResults covers the arithmetic that gives a duration, or divides two.
func (o operands) durationResults() part {
	durations, factors := o.g, o.h
	if o.ta.IsNumeric() {
		durations, factors = o.h, o.g
	}
	scale := scaleOf(o.result, strlang.Any())
	if o.ta.IsCalendar() {
		return elapsed(o.g.part, o.h.part).durations(o.result, scale)
	}
	a := durations.amount()
	if t := operandType(factors.typ); t.IsNumeric() {
		n := factors.cast(t).sharpened()
		if isFloating(t) {
			n = n.asWritten(t)
		}
		if a.numbers = realResults(o.op, a.numbers, n.finite()); o.op == xdm.Divide && n.special != 0 {
			a.numbers = a.union(counts(0, 0))
		}
		return a.durations(o.result, scale)
	}
	b := o.h.amount()
	unit := min(a.unit, b.unit)
	n := realResults(o.op, a.counted(unit), b.counted(unit))
	if o.op == xdm.Divide {
		return numberPart(o.result, n.divided().shortened())
	}
	return amount{n, unit}.durations(o.result, scale)
}

// asWritten returns a superset of the finite members of a set of floating-point values, and of the decimals that they are written as.
func (n numbers) asWritten(t *xdm.Type) numbers {
	if n.places == 0 && isExact(n, t) {
		return n
	}
	written := n.finite()
	n.finite().eachFloatSpan(t, func(lo, hi float64) {
		written = written.union(spansOf(anyPlaces, span{closed(printed(lo, t)), closed(printed(hi, t))}))
	})
	return written.withPlaces(anyPlaces).with(n.special)
}

var durationUnits = map[fn.ID]strlang.Unit{
	fn.YearsFromDuration: strlang.Months[0], fn.MonthsFromDuration: strlang.Months[1],
	fn.DaysFromDuration: strlang.Seconds[0], fn.HoursFromDuration: strlang.Seconds[1],
	fn.MinutesFromDuration: strlang.Seconds[2], fn.SecondsFromDuration: strlang.Seconds[3],
}

// durationAccessor returns the rule of a function such as fn:hours-from-duration.
func (c call) durationAccessor(u strlang.Unit) rule {
	return strict(rule{post: func(args []Set) Set {
		var n numbers
		for i, sign := range []string{`P.*`, `-.*`} {
			l := strlang.Intersect(args[0].Lang(), pattern(sign))
			if c.ID == fn.MonthsFromDuration {
				// Minutes have the same letter.
				l = strlang.Intersect(strlang.RightQuotient(l, pattern(`(T.*)?`)), pattern(`[^T]*`))
			}
			sizes := fieldIn(u, l)
			if i > 0 {
				sizes = sizes.mirrored()
			}
			n = n.union(sizes)
		}
		return numberPart(c.Result.Item.Atomic, n).set()
	}}, 0)
}
