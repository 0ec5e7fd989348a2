package values

import (
	"math/big"
	"strings"
	"time"

	"github.com/xqtc/xqtc/internal/lang/xdm"
	"github.com/xqtc/xqtc/internal/strings/strlang"
)

// A period is a range of days, as they are written, whatever the timezone. A nil end is no bound.
type period struct{ first, last *time.Time }

// zoneDays is the most days by which two timezones can differ.
const zoneDays = 2

func hasDay(t *xdm.Type) bool { return t == xdm.Date || t.Primitive() == xdm.DateTime }

// periodOf returns a period around the days in l, which holds forms of dates or dateTimes.
func periodOf(l *strlang.Lang) (p period) {
	usual := strlang.Intersect(l, pattern(`[0-9]{4}-.*`))
	if l.Step('-').IsEmpty() {
		p.first = outermostDay(usual, "0123456789")
	}
	if strlang.Disjoint(l, pattern(`[0-9]{5}.*`)) {
		p.last = outermostDay(usual, "9876543210")
	}
	if p.last != nil && !usual.Derive(p.last.Format(time.DateOnly)+"T24").IsEmpty() {
		return p.plus(counts(0, 1))
	}
	return p
}

// outermostDay follows the digits of a date in order of preference.
func outermostDay(l *strlang.Lang, digits string) *time.Time {
	var text []byte
	for range len(time.DateOnly) {
		i := strings.IndexFunc(digits+"-", func(r rune) bool { return !l.Step(r).IsEmpty() })
		if i < 0 {
			return nil
		}
		c := (digits + "-")[i]
		text, l = append(text, c), l.Step(rune(c))
	}
	day, err := time.Parse(time.DateOnly, string(text))
	if err != nil || day.Year() == 0 {
		return nil
	}
	return &day
}

// moved applies move to each end of p and the bound of a span on its side. An end that leaves the years of four digits is dropped.
func (p period) moved(by numbers, move func(day time.Time, count int) time.Time) period {
	const farthest = 4_000_000
	if len(by.spans) == 0 {
		return p
	}
	end := func(day *time.Time, b bound) *time.Time {
		if day == nil || b.Value == nil || saturate(new(big.Rat).Abs(b.Value)) > farthest {
			return nil
		}
		if to := move(*day, saturate(b.Value)); 1 <= to.Year() && to.Year() <= 9999 {
			return &to
		}
		return nil
	}
	s := by.hull().outward(0)
	return period{end(p.first, s.lo), end(p.last, s.hi)}
}

func (p period) plus(days numbers) period {
	return p.moved(days, func(day time.Time, count int) time.Time { return day.AddDate(0, 0, count) })
}

func (p period) plusMonths(months numbers) period {
	return p.moved(months, func(day time.Time, count int) time.Time {
		last := time.Date(day.Year(), day.Month()+time.Month(count)+1, 0, 0, 0, 0, 0, time.UTC)
		return last.AddDate(0, 0, min(day.Day()-last.Day(), 0))
	})
}

// inAnyZone returns the days that those of p may be in another timezone.
func (p period) inAnyZone() period { return p.plus(plusOrMinus(zoneDays)) }

func plusOrMinus(n int) numbers { return counts(0, n).eitherSign() }

// forms returns a language whose canonical dates and dateTimes are those in p.
func (p period) forms() *strlang.Lang {
	l := strlang.Any()
	if p.first != nil {
		later := relatedStrings(greater|equal, strlang.Literal(p.first.Format(time.DateOnly)))
		l = strlang.Union(later, pattern(`[0-9]{5}.*`))
	}
	if p.last != nil {
		day := strlang.Literal(p.last.Format(time.DateOnly))
		l = strlang.Intersect(l, strlang.Minus(strlang.Union(relatedStrings(less, day), strlang.Concat(day, strlang.Any())), pattern(`[0-9]{5}.*`)))
	}
	return l
}

// measured returns the whole numbers between those that a function gives the ends of p.
func (p period) measured(measure func(time.Time) int64) numbers {
	end := func(day *time.Time) bound {
		if day == nil {
			return bound{}
		}
		return closed(big.NewRat(measure(*day), 1))
	}
	return spansOf(0, span{end(p.first), end(p.last)})
}

// elapsed returns the lengths of time from a member of q to one of p. Both are dates, or times, or dateTimes.
func elapsed(p, q part) amount {
	const zoneSeconds = 28 * 3600
	both := strlang.Union(p.spelling(), q.spelling())
	a := amount{counts(0, 0), secondsPerDay}
	if hasDay(p.typ) {
		number := func(day time.Time) int64 { return day.Unix() / secondsPerDay }
		a.numbers = periodOf(p.spelling()).measured(number).minus(periodOf(q.spelling()).measured(number))
	}
	if !strlang.Subset(both, zoned("")) && !strlang.Subset(both, zoned("Z")) {
		a = amount{a.counted(60).plus(plusOrMinus(zoneSeconds / 60)), 60}
	}
	if hasClock(p.typ) {
		unit := int64(1)
		if strlang.Subset(both, onTheMinute()) {
			unit = 60
		}
		a = amount{a.counted(unit).plus(timeOfDay(p, unit).minus(timeOfDay(q, unit))), unit}
	}
	if !strlang.Disjoint(both, pattern(`.*\..*`)) {
		a.places = nanoPlaces
	}
	return a
}

func onTheMinute() *strlang.Lang { return secondField.having(strlang.Literal("00")) }

// timeOfDay returns a span of whole units around the times since midnight of the members of p.
func timeOfDay(p part, unit int64) numbers {
	switch {
	case strlang.Subset(p.spelling(), pattern(`(.*T)?00:00:00([Z+\-].*)?`)):
		return counts(0, 0)
	case unit == 1:
		return counts(0, secondsPerDay)
	}
	return counts(0, int(secondsPerDay/unit)-1)
}

// movedDates returns the results of adding a duration to a date or time, or subtracting it.
func (o operands) movedDates() part {
	dates, durations := o.g, o.h
	if !dates.typ.IsCalendar() {
		dates, durations = durations, dates
	}
	source, by := dates.spelling(), durations.amount()
	if o.op == xdm.Subtract {
		by.numbers = by.mirrored()
	}
	results, inMonths := computedCalendar(o.result, source), durations.typ == xdm.YearMonthDuration
	if hasClock(o.result) && by.places == 0 && strlang.Disjoint(source, pattern(`.*\..*`)) {
		results = results.spelled(pattern(`[^.]*`))
		if (inMonths || by.unit > 1) && strlang.Subset(source, onTheMinute()) {
			results = results.spelled(onTheMinute())
		}
	}
	switch {
	case !hasDay(o.result):
		return results
	case inMonths:
		return results.spelled(periodOf(source).plusMonths(by.counted(1)).forms())
	}
	return results.spelled(periodOf(source).plus(by.counted(1).over(whole64(secondsPerDay))).forms())
}
