package values

import (
	"github.com/xqtc/xqtc/internal/lang/xdm"
	"github.com/xqtc/xqtc/internal/strings/strlang"
)

// computedCalendar returns the dates or times of type t that a calculation can give, if it keeps the kinds of
// timezone in source. That includes the year 0000, which XML Schema 1.0 lacks.
func computedCalendar(t *xdm.Type, source *strlang.Lang) part {
	return whole(t).spelled(zonesOf(source))
}

// javaCalendar returns the dates or times that a Java pattern can read. Java's calendar has no year zero.
func javaCalendar(t *xdm.Type) part {
	return computedCalendar(t, strlang.Literal("Z")).spelled(strlang.Complement(pattern(`0000-.*`)))
}

// anyZone matches the end of a canonical date or time.
const anyZone = `(Z|` + offset + `)?`

// localForms returns the canonical dates or times in l without their timezones.
func localForms(l *strlang.Lang) *strlang.Lang {
	return strlang.Intersect(strlang.RightQuotient(l, pattern(anyZone)), zoned(""))
}

// withoutZone is the rule of dropping the timezone of a value of type t.
func withoutZone(t *xdm.Type) rule {
	return strict(rule{
		post: func(args []Set) Set { return textPart(t, localForms(args[0].Lang())).set() },
		pre: func(args []Set, want Set) [][]Set {
			local := strlang.Intersect(want.of(t).spelling(), zoned(""))
			return [][]Set{replaced(args, 0, args[0].Spelled(strlang.Concat(local, pattern(anyZone))))}
		},
	}, 0)
}

// adjustRule is the rule of fn:adjust-dateTime-to-timezone and its relatives.
func (c call) adjustRule() rule {
	t := c.Result.Item.Atomic
	into := func(zone string) rule {
		return strict(rule{post: func(args []Set) Set {
			source := args[0].Lang()
			results := computedCalendar(t, strlang.Any()).spelled(zoned(zone))
			if hasDay(t) {
				results = results.spelled(periodOf(source).inAnyZone().forms())
			}
			if strlang.Disjoint(source, pattern(`.*\..*`)) {
				results = results.spelled(pattern(`[^.]*`))
			}
			return results.set()
		}}, 0)
	}
	if c.arity == 1 {
		return into(`(Z|` + offset + `)`)
	}
	return steered(0, func(settings []xdm.Atomic) (rule, bool) {
		d, ok := settings[1].(xdm.DurationValue)
		switch {
		case !ok:
			return withoutZone(t), true
		case d.Nanos != 0 || d.Seconds%60 != 0 || max(d.Seconds, -d.Seconds) > 14*3600:
			return rule{}, false
		case d.Seconds == 0:
			return into(`Z`), true
		}
		return into(offset), true
	}, strict(giving(computedCalendar(t, strlang.Any()).set()).mayFail("FODT0003"), 0))
}

// combining is the rule of fn:dateTime, which fails if its arguments have different timezones.
func combining() rule {
	return strict(rule{
		post: func(args []Set) Set {
			var kinds []*strlang.Lang
			for i, s := range args {
				kinds = append(kinds, strlang.Minus(s.Lang(), provided(strlang.Disjoint(args[1-i].Lang(), zoned("")), zoned(""))))
			}
			forms := strlang.Concat(localForms(args[0].Lang()), strlang.Literal("T"), localForms(args[1].Lang()), pattern(anyZone))
			return whole(xdm.DateTime).spelled(zonesOf(strlang.Union(kinds...))).spelled(forms).set()
		},
		fail: func(args []Set) []Failure {
			utc, other := zoned("Z"), zoned(offset)
			return []Failure{
				{"FORG0008", []Set{args[0].Spelled(utc), args[1].Spelled(other)}},
				{"FORG0008", []Set{args[0].Spelled(other), args[1].Spelled(strlang.Union(utc, other))}},
			}
		},
	}, 0, 1)
}

// offsets returns the durations that a timezone can be.
func offsets() Set {
	return amount{plusOrMinus(14 * 60), 60}.durations(xdm.DayTimeDuration, strlang.Seconds).set()
}

// timezoneRule is the rule of fn:timezone-from-dateTime and its relatives.
func timezoneRule() rule {
	utc := Const(xdm.NewDayTimeDuration(0))
	results := []Set{Absent(), utc, offsets().Minus(utc)} // for each of zones
	return strict(rule{
		post: func(args []Set) (all Set) {
			for i, zone := range zones {
				if !args[0].Spelled(zoned(zone.written)).IsEmpty() {
					all = all.Union(results[i])
				}
			}
			return all
		},
		pre: func(args []Set, want Set) (boxes [][]Set) {
			for i, zone := range zones {
				if !results[i].Intersect(want).IsEmpty() {
					boxes = append(boxes, []Set{args[0].Spelled(zoned(zone.written))})
				}
			}
			return boxes
		},
	}, 0)
}
