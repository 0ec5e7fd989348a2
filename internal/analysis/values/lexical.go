package values

import (
	"github.com/xqtc/xqtc/internal/lang/xdm"
	"github.com/xqtc/xqtc/internal/strings/strlang"
	"github.com/xqtc/xqtc/internal/types/calendar"
)

const (
	ncName     = `[\i-[:]][\c-[:]]*`
	base64Char = `[A-Za-z0-9+/]`
	base64     = `(` + base64Char + `{4})*(` + base64Char + `{2}[AEIMQUYcgkosw048]=|` + base64Char + `[AQgw]==)?`
)

var lexicalSpaces, canonicalSpaces memo[*xdm.Type, *strlang.Lang]

// lexicalSpace returns the strings that can be cast to the atomic type t, once their whitespace is processed.
func lexicalSpace(t *xdm.Type) *strlang.Lang {
	return lexicalSpaces.get(t, func() *strlang.Lang {
		switch {
		case t.IsCalendar():
			return calendarSpace(t, false)
		case isFloating(t):
			return strlang.Union(strlang.Decimals(), pattern(withExponent), pattern(`NaN|[+\-]?INF`))
		case t == xdm.Decimal:
			return strlang.Decimals()
		case t.DerivesFrom(xdm.Integer):
			return strlang.Intersect(strlang.Integers(), rangeOf(t).withPlaces(anyPlaces).numerals())
		case t == xdm.Base64Binary:
			return strlang.Substitution(strlang.SetOf(" "), "").Preimage(pattern(base64))
		}
		return pattern(lexicalPattern(t))
	})
}

func lexicalPattern(t *xdm.Type) string {
	switch t {
	case xdm.Boolean:
		return `true|false|1|0`
	case xdm.Language:
		return `[a-zA-Z]{1,8}(-[a-zA-Z0-9]{1,8})*`
	case xdm.NMToken:
		return `\c+`
	case xdm.Name:
		return `\i\c*`
	case xdm.NCName, xdm.ID, xdm.IDRef, xdm.Entity:
		return ncName
	case xdm.QName, xdm.Notation:
		return ncName + `(:` + ncName + `)?`
	case xdm.HexBinary:
		return `([0-9a-fA-F]{2})*`
	case xdm.YearMonthDuration:
		return calendar.YearMonthForms
	case xdm.DayTimeDuration:
		return calendar.DayTimeForms
	case xdm.Duration:
		return calendar.DurationForms
	}
	return `[\s\S]*`
}

// canonicalSpace returns a superset of the strings of the values of t, a type other than a number.
func canonicalSpace(t *xdm.Type) *strlang.Lang {
	if t == xdm.String || t == xdm.Untyped {
		return strlang.Any()
	}
	return canonicalSpaces.get(t, func() *strlang.Lang {
		switch t {
		case xdm.NormalizedString:
			return pattern(`[^\t\n\r]*`)
		case xdm.Token:
			return strlang.Tokens()
		case xdm.Boolean:
			return strlang.Literals("true", "false")
		case xdm.HexBinary:
			return pattern(`([0-9A-F]{2})*`)
		case xdm.Base64Binary:
			return pattern(base64)
		}
		if t.IsCalendar() {
			return calendarSpace(t, true)
		}
		if isDuration(t) {
			return strlang.Intersect(lexicalSpace(t), pattern(canonicalDuration))
		}
		return lexicalSpace(t)
	})
}

// processed returns a superset of the members of l after the whitespace processing of type t.
func processed(l *strlang.Lang, t *xdm.Type) *strlang.Lang {
	switch t {
	case xdm.String, xdm.Untyped:
		return l
	case xdm.NormalizedString:
		return strlang.Replace(l)
	}
	return strlang.Collapse(l)
}

// unprocessed returns the strings that are in l after the whitespace processing of type t.
func unprocessed(l *strlang.Lang, t *xdm.Type) *strlang.Lang {
	switch t {
	case xdm.String, xdm.Untyped:
		return l
	case xdm.NormalizedString:
		return strlang.Replaced(l)
	}
	return strlang.Collapsed(l)
}

var samples memo[*xdm.Type, xdm.Atomic]

// sample returns a value of type t, by which the rules ask the implementation about errors that depend on types alone.
func sample(t *xdm.Type) xdm.Atomic {
	return samples.get(t, func() xdm.Atomic {
		for _, text := range []string{
			"1", "-1", "a", "P1M", "P1D", "2001-01-01T00:00:00Z", "2001-01-01", "00:00:00", "2001-01", "2001", "--01-01", "---01", "--01", "AAAA",
		} {
			if a, err := xdm.Parse(text, t); err == nil {
				return a
			}
		}
		return sample(xdm.QName) // stands in for xs:NOTATION
	})
}
