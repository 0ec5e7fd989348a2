package datatype

import (
	"strings"

	"github.com/xqtc/xqtc/internal/strings/strlang"
	"github.com/xqtc/xqtc/internal/types/calendar"
)

// The lexical spaces of the built-in types, as XSD patterns.
const (
	ncName          = `[\i-[:]][\c-[:]]*`
	unsignedNumeral = `([0-9]+(\.[0-9]*)?|\.[0-9]+)`
	numeral         = `[+\-]?` + unsignedNumeral
	exponent        = `([eE][+\-]?[0-9]+)`
	floatForms      = numeral + exponent + `?|-?INF|NaN`

	anyYear  = `-?([1-9][0-9]{3,}|0([1-9][0-9]{2}|0[1-9][0-9]|00[1-9]))`
	leapYear = `-?(([1-9][0-9]+|0[0-9])(0[48]|[2468][048]|[13579][26])|(0[48]|[2468][048]|[13579][26]|[1-9][0-9]*([02468][048]|[13579][26]))00)`
	anyDate  = `(` + anyYear + `-` + calendar.UsualDayForms + `|` + leapYear + `-02-29)`
	endOfDay = `24:00:00(\.0+)?`
	anyTime  = `(` + calendar.ClockForms + `(\.[0-9]+)?|` + endOfDay + `)`
	utcZone  = `Z|[+\-]00:00`
	anyZone  = `Z|[+\-]((0[0-9]|1[0-3]):[0-5][0-9]|14:00)`
)

// localForms returns the pattern of a calendar type, without the zone.
func (p primitive) localForms() string {
	return [...]string{
		anyDate + "T" + anyTime, anyTime, anyDate, anyYear + "-" + calendar.MonthForms, anyYear,
		"--(" + calendar.UsualDayForms + "|02-29)", "---" + calendar.DayForms, "--" + calendar.MonthForms,
	}[p-pDateTime]
}

func (f form) lang() *strlang.Lang {
	switch f {
	case anyForm:
		return strlang.Any()
	case integerForm:
		return strlang.Integers()
	}
	return strlang.MustPattern([...]string{`[a-zA-Z]{1,8}(-[a-zA-Z0-9]{1,8})*`, `\i\c*`, ncName, `\c+`}[f-languageForm])
}

// uris returns the strings that are URI references by RFC 2396 and 2732 once the
// characters that a URI cannot hold are escaped. So only % # [ ] and : can be out of place.
func uris() *strlang.Lang {
	const (
		escape   = `%[0-9A-Fa-f]{2}`
		uric     = `([^%#]|` + escape + `)`
		path     = `(/([^%#?\[\]]|` + escape + `)*)`
		query    = `(\?` + uric + `*)?`
		scheme   = `[A-Za-z][A-Za-z0-9+.\-]*:`
		ipv6     = `//(([^%#?\[\]/@]|` + escape + `)*@)?\[[0-9A-Fa-f]*:[0-9A-Fa-f]*:[0-9A-Fa-f:.]*\](:[0-9]*)?`
		opaque   = `([^%#/]|` + escape + `)` + uric + `*`
		relative = `([^%#?\[\]/:]|` + escape + `)*`
	)
	references := strlang.MustPattern(`(` + scheme + opaque + `|(` + scheme + path + `|((` + scheme + `)?` + ipv6 + `|` + relative + `)` + path + `?)` + query + `)(#` + uric + `*)?`)
	return strlang.Minus(references, strlang.MustPattern(`(`+scheme+`)?//`))
}

// base64Forms returns the encodings of least to most bytes, in which a space may follow any character.
func base64Forms(least, most int) *strlang.Lang {
	const digit = `[A-Za-z0-9+/] ?`
	var forms []*strlang.Lang
	for extra, tail := range []string{``, digit + `[AQgw] ?= ?=`, digit + digit + `[AEIMQUYcgkosw048] ?=`} {
		fewest, groups := (max(least-extra, 0)+2)/3, either(most == unlimited, unlimited, (most-extra)/3)
		if most == unlimited || most >= extra && fewest <= groups {
			full := strlang.Repeat(strlang.MustPattern(strings.Repeat(digit, 4)), fewest, groups)
			forms = append(forms, strlang.Concat(full, strlang.MustPattern(tail)))
		}
	}
	return strlang.Union(forms...)
}
