// Package lexical reads the numerals and the language tags of XML Schema. The validator (datatype) and the evaluator
// (xdm) share it, so that xs:decimal(".5") succeeds on just the texts that are valid as xs:decimal.
package lexical

import (
	"cmp"
	"strings"
)

// A Decimal is a number with no leading or trailing zeros. Zero has no digits and no sign.
type Decimal struct {
	Negative        bool
	Whole, Fraction string
}

// ParseDecimal reads an xs:decimal.
func ParseDecimal(text string) (Decimal, bool) {
	whole, fraction, _ := strings.Cut(unsigned(text), ".")
	if whole == "" && fraction == "" || !allDigits(whole) || !allDigits(fraction) {
		return Decimal{}, false
	}
	d := Decimal{Whole: strings.TrimLeft(whole, "0"), Fraction: strings.TrimRight(fraction, "0")}
	d.Negative = text[0] == '-' && (d.Whole != "" || d.Fraction != "")
	return d, true
}

// Compare orders two numbers.
func (d Decimal) Compare(e Decimal) int {
	order := cmp.Or(cmp.Compare(len(d.Whole), len(e.Whole)), cmp.Compare(d.Whole, e.Whole), cmp.Compare(d.Fraction, e.Fraction))
	if d.Negative != e.Negative {
		order = 1
	}
	if d.Negative {
		return -order
	}
	return order
}

func (d Decimal) String() string {
	text := strings.TrimSuffix(cmp.Or(d.Whole, "0")+"."+d.Fraction, ".")
	if d.Negative {
		return "-" + text
	}
	return text
}

func unsigned(text string) string {
	if text != "" && (text[0] == '+' || text[0] == '-') {
		return text[1:]
	}
	return text
}

func allDigits(text string) bool {
	return !strings.ContainsFunc(text, func(r rune) bool { return r < '0' || r > '9' })
}

// IsInteger reports whether text is an xs:integer.
func IsInteger(text string) bool {
	digits := unsigned(text)
	return digits != "" && allDigits(digits)
}

// IsFloat reports whether text is an xs:float or xs:double of XML Schema 1.0, which has no +INF.
func IsFloat(text string) bool {
	if text == "INF" || text == "-INF" || text == "NaN" {
		return true
	}
	if e := strings.IndexAny(text, "eE"); e >= 0 {
		if !IsInteger(text[e+1:]) {
			return false
		}
		text = text[:e]
	}
	_, ok := ParseDecimal(text)
	return ok
}

// IsLanguage reports whether text is an xs:language.
func IsLanguage(text string) bool {
	allowed := "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ"
	for i, part := range strings.Split(text, "-") {
		if i == 1 {
			allowed += "0123456789"
		}
		if part == "" || len(part) > 8 || strings.Trim(part, allowed) != "" {
			return false
		}
	}
	return true
}
