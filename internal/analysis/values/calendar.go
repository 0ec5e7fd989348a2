package values

import (
	"math/big"
	"slices"
	"time"

	"github.com/xqtc/xqtc/internal/lang/fn"
	"github.com/xqtc/xqtc/internal/lang/xdm"
	"github.com/xqtc/xqtc/internal/strings/strlang"
	"github.com/xqtc/xqtc/internal/types/calendar"
)

// The patterns from which dates and times are made.
const (
	yearPattern = `-?([0-9]{4}|[1-9][0-9]{4,})`
	leapDigits  = `(0[48]|[2468][048]|[13579][26])`
	leapYear    = `-?[0-9]*(` + leapDigits + `|(` + leapDigits + `|00)00)`
	offset      = `[+\-]((0[1-9]|1[0-3]):[0-5][0-9]|00:(0[1-9]|[1-5][0-9])|14:00)`
	// noFraction is what is read as a whole second: digits after the ninth are dropped.
	noFraction = `(\.0+|\.0{9}[0-9]+)?`
)

// A variant is one form of a part of a date: as it may be read, and as it is then written.
type variant struct{ read, written string }

var (
	zones     = [...]variant{{``, ``}, {`(Z|[+\-]00:00)`, `Z`}, {offset, offset}}
	fractions = [...]variant{{noFraction, ``}, {`\.0{0,8}[1-9][0-9]*`, `\.[0-9]{0,8}[1-9]`}}
	// turns lists the years at whose end 24:00:00 starts another era.
	turns = [...]variant{{"0000", "0001"}, {"0999", "1000"}, {"9999", "10000"}}
	// eras partition the years, for the approximations that keep no more of a date than that.
	eras = [...]struct {
		variant
		lo, hi int64 // the years in it; 0 next to another number is no bound
	}{
		{variant{`[1-9][0-9]{3}`, `[1-9][0-9]{3}`}, 1000, 9999},
		{variant{`0([1-9][0-9]{2}|0[1-9][0-9]|00[1-9])`, `0([1-9][0-9]{2}|0[1-9][0-9]|00[1-9])`}, 1, 999},
		{variant{`[0-9]{5,}`, `[0-9]{5,}`}, 10000, 0},
		{variant{`-[0-9]*[1-9][0-9]*`, `-[0-9]{4,}`}, 0, -1},
		{variant{`-?0000`, `0000`}, 0, 0},
	}
)

// afterYear matches what follows the year of a date.
const afterYear = `([^0-9].*)?`

func hasClock(t *xdm.Type) bool { return t.Primitive() == xdm.DateTime || t == xdm.Time }

func hasYear(t *xdm.Type) bool {
	return t.Primitive() == xdm.DateTime || t == xdm.Date || t == xdm.GYear || t == xdm.GYearMonth
}

// stem returns the forms of a date or time type without fraction and timezone, and with no hour 24.
func stem(t *xdm.Type) *strlang.Lang {
	switch t.Primitive() {
	case xdm.DateTime:
		return strlang.Concat(stem(xdm.Date), pattern(`T`+calendar.ClockForms))
	case xdm.Date:
		leapDay := strlang.Concat(strlang.Intersect(pattern(yearPattern), pattern(leapYear)), strlang.Literal("-02-29"))
		return strlang.Union(pattern(yearPattern+`-`+calendar.UsualDayForms), leapDay)
	case xdm.Time:
		return pattern(calendar.ClockForms)
	case xdm.GYearMonth:
		return pattern(yearPattern + `-` + calendar.MonthForms)
	case xdm.GYear:
		return pattern(yearPattern)
	case xdm.GMonthDay:
		return pattern(`--(` + calendar.UsualDayForms + `|02-29)`)
	case xdm.GDay:
		return pattern(`---` + calendar.DayForms)
	}
	return pattern(`--` + calendar.MonthForms)
}

// tails returns the variants of what follows the stem.
func tails(t *xdm.Type) (all []variant) {
	for _, zone := range zones {
		switch {
		case t == xdm.DateTimeStamp && zone.read == "":
		case hasClock(t):
			for _, f := range fractions {
				all = append(all, variant{f.read + zone.read, f.written + zone.written})
			}
		default:
			all = append(all, zone)
		}
	}
	return all
}

// endOfDay returns the forms of a type with a clock that say 24:00:00, without the timezone.
func endOfDay(t *xdm.Type) *strlang.Lang {
	if t == xdm.Time {
		return pattern(`24:00:00` + noFraction)
	}
	return strlang.Concat(stem(xdm.Date), pattern(`T24:00:00`+noFraction))
}

// calendarSpace returns the lexical or the canonical forms of a date or time type.
func calendarSpace(t *xdm.Type, canonical bool) *strlang.Lang {
	fraction, zone := ``, `(Z|[+\-]00:00|`+offset+`)`
	if canonical {
		zone = `(Z|` + offset + `)`
	}
	if t != xdm.DateTimeStamp {
		zone += `?`
	}
	if hasClock(t) {
		if fraction = `(\.[0-9]+)?`; canonical {
			fraction = `(` + fractions[1].written + `)?`
		}
	}
	l := strlang.Concat(stem(t), pattern(fraction+zone))
	switch {
	case canonical && hasYear(t):
		return strlang.Minus(l, pattern(`-0000.*`))
	case !canonical && hasClock(t):
		return strlang.Union(l, strlang.Concat(endOfDay(t), pattern(zone)))
	}
	return l
}

// zoned returns the strings of dates or times whose timezone matches the pattern zone, which may be empty.
func zoned(zone string) *strlang.Lang {
	if zone == "" {
		return strlang.Complement(pattern(`.*(Z|[+\-][0-9]{2}:[0-9]{2})`))
	}
	return pattern(`.*` + zone)
}

// outline returns the values of type to that agree with some form in l, of type from, in their kind of
// timezone, their era, and whether they have a fraction.
func outline(l *strlang.Lang, from, to *xdm.Type) part {
	p := whole(to).spelled(zonesOf(l))
	if hasYear(from) && hasYear(to) {
		p = p.spelled(erasOf(l))
	}
	if hasDay(from) && hasDay(to) {
		p = p.spelled(periodOf(l).forms())
	}
	if hasClock(to) && !hasClock(from) {
		return p.spelled(pattern(`.*T00:00:00([^.].*)?`))
	}
	if hasClock(to) && strlang.Disjoint(l, pattern(`.*\..*`)) {
		return p.spelled(pattern(`[^.]*`))
	}
	return p
}

// erasOf returns the canonical strings whose era occurs in l.
func erasOf(l *strlang.Lang) *strlang.Lang {
	var years []*strlang.Lang
	for _, era := range eras {
		years = append(years, provided(!strlang.Disjoint(l, pattern(era.read+afterYear)), pattern(era.written+afterYear)))
	}
	for _, turn := range turns {
		years = append(years, provided(l.Derive(turn.read+"-12-31T24") != strlang.None(), pattern(turn.written+`-01-01.*`)))
	}
	return strlang.Union(years...)
}

// zonesOf returns the canonical strings whose kind of timezone occurs in l.
func zonesOf(l *strlang.Lang) *strlang.Lang {
	var kinds []*strlang.Lang
	for _, zone := range zones {
		if !strlang.Disjoint(l, zoned(zone.read)) {
			kinds = append(kinds, zoned(zone.written))
		}
	}
	if len(kinds) == len(zones) {
		return strlang.Any()
	}
	return strlang.Union(kinds...)
}

// parsedCalendar returns a superset of the dates or times of type t that have a lexical form in l.
func parsedCalendar(l *strlang.Lang, t *xdm.Type) part {
	if l = strlang.Intersect(l, lexicalSpace(t)); strlang.Subset(l, canonicalSpace(t)) {
		return textPart(t, l)
	}
	return outline(l, t, t)
}

func (p part) castCalendar(t *xdm.Type) part {
	if p.typ.Primitive() == t.Primitive() {
		return textPart(t, p.spelling())
	}
	return outline(p.spelling(), p.typ, t)
}

// calendarForms returns a superset of the lexical forms of the dates or times in p.
func (p part) calendarForms() *strlang.Lang {
	t, written := p.typ, p.lang
	if hasYear(t) {
		written = strlang.Union(written, strlang.Concat(strlang.Literal("-0000"), written.Derive("0000")))
	}
	forms := []*strlang.Lang{written}
	for _, tail := range tails(t) {
		stems := strlang.Intersect(stem(t), strlang.RightQuotient(written, pattern(tail.written)))
		forms = append(forms, strlang.Concat(stems, strlang.Minus(pattern(tail.read), pattern(tail.written))))
	}
	for _, zone := range zones {
		midnights := strlang.Intersect(written, pattern(`(.*T)?00:00:00`+zone.written))
		if !hasClock(t) || midnights.IsEmpty() {
			continue
		}
		// The day before is in the same era, or is the last day of a year.
		eves := []*strlang.Lang{provided(t == xdm.Time, strlang.Any())}
		for _, turn := range turns {
			eves = append(eves, provided(!midnights.Derive(turn.written+"-01-01").IsEmpty(), pattern(turn.read+`-12-31.*`)))
		}
		for _, era := range eras {
			eves = append(eves, provided(!strlang.Disjoint(midnights, pattern(era.written+afterYear)), pattern(era.read+afterYear)))
		}
		forms = append(forms, strlang.Concat(strlang.Intersect(endOfDay(t), strlang.Union(eves...)), pattern(zone.read)))
	}
	return strlang.Union(forms...)
}

// uncastCalendar returns a superset of the members of p that are in want once cast to its type.
func (p part) uncastCalendar(want part) part {
	const timeOfDay = `(T[0-9:.]*)?`
	t := want.typ
	if want.lang == strlang.Any() && t != xdm.DateTimeStamp {
		return p
	}
	var forms []*strlang.Lang
	for _, zone := range zones {
		body := strlang.Intersect(strlang.RightQuotient(want.spelling(), pattern(zone.written)), strlang.Concat(stem(t), pattern(`(\.[0-9]+)?`)))
		switch t.Primitive() {
		case p.typ.Primitive():
			return p.spelled(want.spelling())
		case xdm.DateTime:
			body = strlang.RightQuotient(body, strlang.Literal("T00:00:00"))
		case xdm.Date:
			body = strlang.Concat(body, pattern(timeOfDay))
		case xdm.Time:
			body = strlang.Concat(pattern(`.*T`), body)
		case xdm.GYear:
			body = strlang.Concat(body, pattern(`-..-..`+timeOfDay))
		case xdm.GYearMonth:
			body = strlang.Concat(body, pattern(`-..`+timeOfDay))
		default:
			return p
		}
		forms = append(forms, strlang.Concat(body, pattern(zone.written)))
	}
	return p.spelled(strlang.Union(forms...))
}

// relatedDates returns a superset of the strings of the dates or dateTimes that stand in relation r to a member of other.
// Among dates with a year of four digits, the order of the strings is the order in time, give or take their timezones.
func relatedDates(r relation, other part) *strlang.Lang {
	near := periodOf(other.spelling()).inAnyZone()
	if r&less != 0 {
		near.first = nil
	}
	if r&greater != 0 {
		near.last = nil
	}
	a, _ := other.set().Const()
	if v, ok := a.(xdm.DateTimeValue); !ok || v.HasZone || v.Local.Year() < 1 || v.Local.Year() > 9999 {
		return near.forms()
	}
	local := strlang.Intersect(pattern(`[0-9]{4}-.*`), zoned(""))
	return strlang.Union(strlang.Minus(near.forms(), local), strlang.Intersect(local, relatedStrings(r&^unordered, other.spelling())))
}

// A field is a component of a date or time.
type field uint8

const (
	yearField field = iota
	monthField
	dayField
	hourField
	minuteField
	secondField
)

// fields gives, for each field, its accessors, its range, and what surrounds it in a canonical form.
var fields = [...]struct {
	accessors     []fn.ID
	lo, hi        int
	before, after string
}{
	{[]fn.ID{fn.YearFromDateTime, fn.YearFromDate}, 0, 0, ``, `-.*`},
	{[]fn.ID{fn.MonthFromDateTime, fn.MonthFromDate}, 1, 12, `-?[0-9]+-`, `-.*`},
	{[]fn.ID{fn.DayFromDateTime, fn.DayFromDate}, 1, 31, `-?[0-9]+-..-`, `.*`},
	{[]fn.ID{fn.HoursFromDateTime, fn.HoursFromTime}, 0, 23, `(.*T)?`, `:..:.*`},
	{[]fn.ID{fn.MinutesFromDateTime, fn.MinutesFromTime}, 0, 59, `(.*T)?..:`, `:.*`},
	{[]fn.ID{fn.SecondsFromDateTime, fn.SecondsFromTime}, 0, 59, `(.*T)?..:..:`, `([Z+\-].*)?`},
}

// having returns the strings of dates or times in which the field is written as a member of l.
func (f field) having(l *strlang.Lang) *strlang.Lang {
	shape := `[0-9]{2}`
	switch f {
	case yearField:
		shape = yearPattern
	case secondField:
		shape += `(\.[0-9]+)?`
	}
	return strlang.Concat(pattern(fields[f].before), strlang.Intersect(pattern(shape), l), pattern(fields[f].after))
}

// yearsOf returns a superset of the years of the dates in l.
func yearsOf(l *strlang.Lang) (years numbers) {
	for _, era := range eras {
		if strlang.Disjoint(l, pattern(era.written+afterYear)) {
			continue
		}
		s := span{closed(big.NewRat(era.lo, 1)), closed(big.NewRat(era.hi, 1))}
		if era.lo > era.hi && era.hi == 0 {
			s.hi = bound{}
		} else if era.lo > era.hi {
			s.lo = bound{}
		}
		years = years.union(spansOf(0, s))
	}
	return years.intersect(periodOf(l).measured(func(day time.Time) int64 { return int64(day.Year()) }))
}

// accessor returns the rule of a function such as fn:month-from-date.
func (c call) accessor() (rule, bool) {
	if u, ok := durationUnits[c.ID]; ok {
		return c.durationAccessor(u), true
	}
	for i, f := range fields {
		if !slices.Contains(f.accessors, c.ID) {
			continue
		}
		results := numberPart(xdm.Integer, counts(f.lo, f.hi))
		if field(i) == secondField {
			results = numberPart(xdm.Decimal, spansOf(9, span{closed(zero), open(big.NewRat(60, 1))}))
		}
		return strict(rule{
			post: func(args []Set) Set {
				if field(i) == yearField {
					return numberPart(xdm.Integer, yearsOf(args[0].Lang())).set()
				}
				return results.set()
			},
			pre: func(args []Set, want Set) [][]Set {
				return [][]Set{{args[0].Spelled(field(i).having(want.of(results.typ).numerals()))}}
			},
		}, 0), true
	}
	return rule{}, false
}

// now returns the values that fn:current-dateTime and its relatives can have, in any timezone.
func now(t *xdm.Type) Set {
	p := whole(t).spelled(strlang.Complement(zoned("")))
	if hasYear(t) {
		p = p.spelled(pattern(`2[0-9]{3}-.*`))
	}
	return p.set()
}
