package values

import (
	"strings"

	"github.com/xqtc/xqtc/internal/lang/fn"
	"github.com/xqtc/xqtc/internal/lang/xdm"
	"github.com/xqtc/xqtc/internal/strings/strlang"
)

// oracleRule returns the rule of an fn-bea function.
func (c call) oracleRule() (rule, bool) {
	switch c.ID {
	case fn.BeaUuid:
		return giving(Strings(pattern(uuidForm))), true
	case fn.BeaTrim:
		return strict(trimming().rule(), 0), true
	case fn.BeaTrimLeft:
		return strict(trimmingStart(strlang.Space()).rule(), 0), true
	case fn.BeaTrimRight:
		return strict(trimmingEnd(strlang.Space()).rule(), 0), true
	case fn.BeaPadLeft, fn.BeaPadRight:
		return c.padRule(c.ID == fn.BeaPadLeft), true
	case fn.BeaSqlLike:
		return c.probed(0, xdm.NewString(""), likeRule), true
	case fn.BeaFormatNumber:
		return c.formatNumberRule(), true
	case fn.BeaDecimalRound:
		return roundingRule(xdm.HalfAway), true
	case fn.BeaDecimalTruncate:
		return roundingRule(xdm.TowardZero), true
	case fn.BeaDateFromDateTime, fn.BeaTimeFromDateTime:
		return Cast(c.Result.Item.Atomic).rule, true
	case fn.BeaDateTimeToStringWithFormat, fn.BeaDateToStringWithFormat, fn.BeaTimeToStringWithFormat:
		return c.formatDateRule(1, javaMarkers), true
	case fn.BeaDateTimeFromStringWithFormat, fn.BeaDateFromStringWithFormat, fn.BeaTimeFromStringWithFormat:
		return c.parseDateRule(), true
	case fn.BeaAddTimezoneToDateTime, fn.BeaAddTimezoneToDate, fn.BeaAddTimezoneToTime:
		return c.adjustRule(), true
	case fn.BeaRemoveTimezoneFromDateTime, fn.BeaRemoveTimezoneFromDate, fn.BeaRemoveTimezoneFromTime:
		return withoutZone(c.Result.Item.Atomic), true
	}
	return rule{}, false
}

// trimming removes the whitespace at both ends.
func trimming() textMap {
	m := trimmingStart(strlang.Space()).then(trimmingEnd(strlang.Space()))
	return textMap{
		image: func(l *strlang.Lang) *strlang.Lang {
			// Where there is only one word, as in most types, trimming is collapsing, which has a simpler image.
			if strlang.Subset(l, pattern(`\s*\S*\s*`)) {
				return strlang.Collapse(l)
			}
			return m.image(l)
		},
		preimage: m.preimage,
	}
}

const (
	// maxPadding is the greatest width that Oracle pads to.
	maxPadding = 65536
	// trackedPadding is the greatest width at which more than the length of the result is tracked.
	trackedPadding = 256
)

func (c call) padRule(left bool) rule {
	unknown := rule{
		post: func(args []Set) Set {
			lo, hi, _ := args[1].IntBounds()
			return Strings(strlang.Length(max(lo, 0), max(min(hi, maxPadding), 0)))
		},
		fail: func(args []Set) []Failure {
			return failing("FORG0001", args, 1, args[1].mapParts(func(p part) part { return p.within(counts(0, maxPadding).outside()) }))
		},
	}
	return strict(steered(0, func(settings []xdm.Atomic) (rule, bool) {
		width, _, _ := Const(settings[1]).IntBounds()
		if width < 0 || width > trackedPadding {
			return rule{}, false
		}
		filler, full := strlang.Over(strlang.SetOf(" ")), strlang.Length(width, width)
		if text := textAt(settings, 2); text != "" {
			filler = strlang.Over(strlang.SetOf(text))
		}
		pad := exactly(
			func(l *strlang.Lang) *strlang.Lang { return strlang.Intersect(strlang.Concat(l, filler), full) },
			func(want *strlang.Lang) *strlang.Lang {
				return strlang.RightQuotient(strlang.Intersect(want, full), filler)
			})
		if left {
			pad = exactly(
				func(l *strlang.Lang) *strlang.Lang { return strlang.Intersect(strlang.Concat(filler, l), full) },
				func(want *strlang.Lang) *strlang.Lang {
					return strlang.LeftQuotient(filler, strlang.Intersect(want, full))
				})
		}
		return taking(width).then(pad).rule(), true
	}, unknown), 0, 1)
}

func likeRule(settings []xdm.Atomic) (rule, bool) {
	var parts []*strlang.Lang
	escaped := false
	for _, r := range textOf(settings[1]) {
		switch {
		case !escaped && string(r) == textAt(settings, 2):
			escaped = true
			continue
		case !escaped && r == '%':
			parts = append(parts, strlang.Any())
		case !escaped && r == '_':
			parts = append(parts, strlang.Length(1, 1))
		default:
			parts = append(parts, strlang.Literal(string(r)))
		}
		escaped = false
	}
	return strict(membership(strlang.Concat(parts...)), 0), true
}

// parseDateRule is the rule of the functions that read a date by a Java pattern. Java is lenient, and
// so the strings known to be safe are those with digits where the pattern has numbers, whatever their values.
func (c call) parseDateRule() rule {
	t := c.Result.Item.Atomic
	return c.probed(1, nil, func(settings []xdm.Atomic) (rule, bool) {
		if settings[0] == nil {
			return rule{}, false // with no pattern the result is empty, whatever the string
		}
		picture := textOf(settings[0])
		results := javaCalendar(t)
		if !strings.Contains(picture, "S") {
			results = results.spelled(pattern(`[^.]*`))
		}
		safe := readableDates(javaMarkers(picture))
		r := giving(results.set())
		r.fail = func(args []Set) []Failure {
			return failing("FORG0001", args, 1, args[1].Spelled(strlang.Complement(safe)))
		}
		return strict(r, 1), true
	})
}

// readableDates returns strings that a Java pattern certainly reads.
func readableDates(markers []marker) *strlang.Lang {
	isNumber := func(i int) bool {
		return i < len(markers) && (markers[i].shows <= secondField || markers[i].shows == fractionShown) &&
			markers[i].picture[0] != 'a' && (markers[i].shows != monthField || len(markers[i].picture) < 3)
	}
	var parts []*strlang.Lang
	for i, m := range markers {
		switch count := len(m.picture); {
		case m.shows == nothingShown && !strings.ContainsAny(m.picture, "0123456789") && !strings.Contains(m.picture, "''"):
			parts = append(parts, strlang.Literal(strings.ReplaceAll(m.picture, "'", "")))
		case !isNumber(i) || count > 8:
			return strlang.None()
		case isNumber(i + 1):
			parts = append(parts, strlang.Repeat(pattern(`[0-9]`), count, count))
		case m.shows == yearField:
			parts = append(parts, pattern(`[ \t]*-?[0-9]{1,8}`))
		default:
			parts = append(parts, pattern(`[ \t]*-?[0-9]{1,9}`))
		}
	}
	return provided(len(parts) > 0, strlang.Concat(append(parts, pattern(`([^0-9][\s\S]*)?`))...))
}
