package datatype

import (
	"cmp"
	"math"
	"math/big"
	"strconv"
	"strings"
	"unicode/utf8"

	"github.com/xqtc/xqtc/internal/files/xmltree"
	"github.com/xqtc/xqtc/internal/types/lexical"
)

// A value is a string that is known to spell a value of its primitive. It is decoded further only where a facet needs that.
type value struct {
	primitive primitive
	role      Role
	atomName  string  // the built-in type that it was read as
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
		d, _ := lexical.ParseDecimal(v.text)
		return d.String()
	case p == pFloat || p == pDouble:
		f := v.float()
		return either(f == 0, "0", strconv.FormatFloat(f, 'g', -1, 64))
	case p == pDuration:
		d, _ := parseDuration(v.text)
		months, seconds := d.Signed()
		return months.String() + "M" + seconds.RatString()
	case p.calendar():
		m, _ := parseMoment(p, v.text)
		return m.Instant().RatString() + either(m.Zoned, "Z", "")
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
		x, _ := lexical.ParseDecimal(a.text)
		y, _ := lexical.ParseDecimal(b.text)
		return x.Compare(y), true
	case pFloat, pDouble:
		x, y := a.float(), b.float()
		return cmp.Compare(x, y), math.IsNaN(x) == math.IsNaN(y)
	case pDuration:
		x, _ := parseDuration(a.text)
		y, _ := parseDuration(b.text)
		return x.Compare(y)
	default:
		x, _ := parseMoment(p, a.text)
		y, _ := parseMoment(p, b.text)
		return x.Compare(y)
	}
}

// bigRat decodes a decimal numeral that has been checked already.
func bigRat(text string) *big.Rat {
	whole, fraction, _ := strings.Cut(text, ".")
	digits, _ := new(big.Int).SetString(whole+fraction, 10)
	return new(big.Rat).SetFrac(digits, new(big.Int).Exp(big.NewInt(10), big.NewInt(int64(len(fraction))), nil))
}
