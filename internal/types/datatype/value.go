package datatype

import (
	"cmp"
	"math"
	"strconv"
	"strings"
	"unicode/utf8"

	"github.com/xqtc/xqtc/internal/files/xmltree"
)

// A value is a string that is known to spell a value of its primitive. It is decoded further only where a facet needs that.
type value struct {
	primitive primitive
	role      Role
	text      string  // after whitespace processing
	space     string  // the namespace of a QName
	items     []value // of a list
}

// key returns the same string for equal values, and for them only.
func (v value) key() string { return string(rune('A'+v.primitive)) + v.canonical() }

func (v value) canonical() string {
	switch p := v.primitive; {
	case p == pBoolean:
		return strconv.FormatBool(v.isTrue())
	case p == pDecimal:
		d, _ := parseDecimal(v.text)
		return d.String()
	case p == pFloat || p == pDouble:
		f := v.float()
		return either(f == 0, "0", strconv.FormatFloat(f, 'g', -1, 64))
	case p == pDuration:
		d, _ := parseDuration(v.text)
		return d.months.String() + "M" + d.seconds.RatString()
	case p.calendar():
		m, _ := parseMoment(p, v.text)
		return m.instant().RatString() + either(m.zoned, "Z", "")
	case p == pHex:
		return strings.ToUpper(v.text)
	case p == pBase64:
		return strings.ReplaceAll(v.text, " ", "")
	case p == pQName || p == pNotation:
		_, local, _ := xmltree.SplitQName(v.text)
		return local + " " + v.space
	case p == pList:
		var text strings.Builder
		for _, item := range v.items {
			text.WriteString(strconv.Quote(item.key()))
		}
		return text.String()
	}
	return v.text
}

func (v value) isTrue() bool { return v.text == "true" || v.text == "1" }

func (v value) float() float64 {
	// The text is well formed, so the only error is overflow, which gives the infinity that XSD wants.
	f, _ := strconv.ParseFloat(v.text, v.primitive.bits())
	return f
}

func (p primitive) bits() int { return either(p == pFloat, 32, 64) }

// length measures v for the length facets. The unit is empty for a QName, which they all admit.
func (v value) length() (n int, unit string) {
	switch v.primitive {
	case pList:
		return len(v.items), "item"
	case pHex:
		return len(v.text) / 2, "byte"
	case pBase64:
		return len(strings.TrimRight(v.canonical(), "=")) * 3 / 4, "byte"
	case pQName, pNotation:
		return 0, ""
	}
	return utf8.RuneCountInString(v.text), "character"
}

// compare orders two values of one ordered primitive. The order is partial: NaN, a
// month beside 30 days, and close times of which one has no zone all report false.
func compare(a, b value) (order int, ok bool) {
	switch p := a.primitive; p {
	case pDecimal:
		x, _ := parseDecimal(a.text)
		y, _ := parseDecimal(b.text)
		return x.compare(y), true
	case pFloat, pDouble:
		x, y := a.float(), b.float()
		return cmp.Compare(x, y), math.IsNaN(x) == math.IsNaN(y)
	case pDuration:
		x, _ := parseDuration(a.text)
		y, _ := parseDuration(b.text)
		return x.compare(y)
	default:
		x, _ := parseMoment(p, a.text)
		y, _ := parseMoment(p, b.text)
		return x.compare(y)
	}
}

// A decimal is a number with no leading or trailing zeros. Zero has no digits and no sign.
type decimal struct {
	negative        bool
	whole, fraction string
}

func parseDecimal(text string) (decimal, bool) {
	whole, fraction, _ := strings.Cut(unsigned(text), ".")
	if whole == "" && fraction == "" || !allDigits(whole) || !allDigits(fraction) {
		return decimal{}, false
	}
	d := decimal{whole: strings.TrimLeft(whole, "0"), fraction: strings.TrimRight(fraction, "0")}
	d.negative = text[0] == '-' && (d.whole != "" || d.fraction != "")
	return d, true
}

func (d decimal) compare(e decimal) int {
	sign := either(d.negative, -1, 1)
	if d.negative != e.negative {
		return sign
	}
	return sign * cmp.Or(cmp.Compare(len(d.whole), len(e.whole)), cmp.Compare(d.whole, e.whole), cmp.Compare(d.fraction, e.fraction))
}

func (d decimal) String() string {
	return either(d.negative, "-", "") + cmp.Or(d.whole, "0") + either(d.fraction == "", "", ".") + d.fraction
}
