package stdlib

import (
	"math"
	"math/big"
	"slices"
	"strconv"
	"strings"
	"unicode"

	"github.com/xqtc/xqtc/internal/lang/xdm"
)

// This file holds the choices of the processor that several functions share. docs/functions.md lists them all.

// Spellings is the number of ways in which a name or a number in words is written.
const Spellings = 2

// asSaxon chooses between xqtc's own spelling and Saxon's.
func asSaxon(p xdm.Processor) bool { return p.Choose(Spellings) == 1 }

// improviseIf notes that the result is up to the processor, if it is.
func improviseIf(p xdm.Processor, open bool) {
	if open {
		p.Improvise()
	}
}

// improvised marks a function whose every result is up to the processor, or to where it runs.
func improvised(impl implementation) implementation {
	return func(c call) (xdm.Sequence, error) {
		c.Improvise()
		return impl(c)
	}
}

// entries returns the entries of a map in the processor's order.
func (c call) entries(m *xdm.Map) []xdm.Entry { return xdm.InSomeOrder(c, m.Entries()) }

// isEnglish reports whether a language argument asks for English, which is also the default.
func isEnglish(language string) bool {
	primary, _, _ := strings.Cut(language, "-")
	return primary == "" || strings.EqualFold(primary, "en")
}

// finerPlaces is how many places a more precise processor adds to a quotient.
const finerPlaces = 20

// quotient divides. The processor chooses the precision of a decimal that does not come out even,
// and whether integers that do give an xs:integer.
func (c call) quotient(a, b xdm.Atomic) (xdm.Sequence, error) {
	q, err := xdm.Arithmetic(xdm.Divide, a, b)
	rounded, ok := q.(xdm.DecimalValue)
	if err != nil || !ok {
		return value(q, err)
	}
	even := new(big.Rat).Mul(rounded.Rat(), magnitude(b)).Cmp(magnitude(a)) == 0
	switch {
	case even && rounded.Rat().IsInt() && a.Type().DerivesFrom(xdm.Integer) && b.Type().DerivesFrom(xdm.Integer) && asSaxon(c):
		return value(xdm.Cast(q, xdm.Integer))
	case even || c.Choose(2) == 0:
		return one(q)
	}
	places := rounded.Digits() + xdm.DivisionPlaces + finerPlaces
	return one(xdm.RoundedDecimal(new(big.Rat).Quo(magnitude(a), magnitude(b)), places, xdm.HalfAway))
}

// magnitude returns a decimal, or the months or seconds of a duration that has only one of the two.
func magnitude(a xdm.Atomic) *big.Rat {
	d, ok := a.(xdm.DurationValue)
	if !ok {
		return a.(xdm.Number).Rat()
	}
	return new(big.Rat).Add(big.NewRat(d.Months+d.Seconds, 1), big.NewRat(d.Nanos, 1e9))
}

// asWritten returns the decimal that a floating-point number is written as, or nil.
func asWritten(n xdm.Number) xdm.Number {
	if n.Type().DerivesFrom(xdm.Decimal) || n.Rat() == nil {
		return nil
	}
	return xdm.AsWritten(n)
}

// round rounds a number. Saxon rounds a double as it is written, so that round(0.285e0, 2) is 0.29.
func (c call) round(n xdm.Number, places int64, mode xdm.Rounding) (xdm.Sequence, error) {
	rounded := xdm.Round(n, places, mode)
	if places > 0 && mode == xdm.HalfCeiling {
		if written := asWritten(n); written != nil {
			other, err := xdm.Cast(xdm.Round(written, places, mode), n.Type())
			if err == nil && !xdm.Same(other, rounded, nil) && asSaxon(c) {
				return one(other)
			}
		}
	}
	return one(rounded)
}

// shortDigits is the most digits of a result that is taken to be exact, such as that of math:pow(2, -3).
const shortDigits = 12

// approximate gives the result of a transcendental function, whose last bit is the processor's choice.
func (c call) approximate(x float64) (xdm.Sequence, error) {
	mantissa, _, _ := strings.Cut(strconv.FormatFloat(math.Abs(x), 'e', -1, 64), "e")
	if len(mantissa) > shortDigits+1 && x != math.Trunc(x) {
		x = math.Nextafter(x, [...]float64{x, math.Inf(1), math.Inf(-1)}[c.Choose(3)])
	}
	return one(xdm.NewDouble(x))
}

// isOwnCollation reports whether some processor has a collation of its own at a URI.
func isOwnCollation(uri string) bool {
	return uri == caseblindCollation || slices.ContainsFunc([]string{
		"http://saxon.sf.net/", "http://basex.org/collation", "http://exist-db.org/collation", "http://marklogic.com/collation", "?",
	}, func(start string) bool { return strings.HasPrefix(uri, start) })
}

// Disputes reports whether processors may collate an item differently. Their versions of the UCA agree on ASCII letters and digits.
func Disputes(collation string, item xdm.Item) bool {
	if item == nil || !strings.HasPrefix(collation, ucaCollation) {
		return false
	}
	if a, ok := item.(xdm.Atomic); ok {
		if _, isText := a.(xdm.StringValue); !isText {
			return false
		}
	}
	isOdd := func(r rune) bool { return r > unicode.MaxASCII || !unicode.IsLetter(r) && !unicode.IsDigit(r) }
	s, err := xdm.StringOf(item)
	return err != nil || s != collation && strings.ContainsFunc(s, isOdd)
}

// noteCollation notes a collation that processors differ on, for the arguments at hand.
func (c call) noteCollation(uri string, err error) {
	improviseIf(c, isOwnCollation(uri) || err != nil && strings.HasPrefix(uri, ucaCollation) ||
		slices.ContainsFunc(slices.Concat(c.args...), func(item xdm.Item) bool { return Disputes(uri, item) }))
}
