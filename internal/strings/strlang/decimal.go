package strlang

import (
	"math/big"
	"strings"
	"sync"
)

// A Bound is one end of an interval of numbers. The zero Bound is no bound.
type Bound struct {
	Value *big.Rat // must have a finite decimal expansion
	Open  bool     // Value itself is excluded
}

// numerals holds the pieces from which the languages of numbers are made.
type numerals struct{ digit, digits, zeros, point, sign, fraction, integer, decimal *Lang }

var numeral = sync.OnceValue(func() (n numerals) {
	n.digit, n.point = Chars(Between('0', '9')), literal(".")
	n.digits, n.zeros = Repeat(n.digit, 0, -1), Over(SetOf("0"))
	n.sign, n.fraction = Optional(Chars(SetOf("+-"))), Optional(Concat(n.point, n.digits))
	n.integer = Concat(n.sign, n.digit, n.digits)
	n.decimal = Concat(n.sign, Union(Concat(n.digit, n.digits, n.fraction), Concat(n.point, n.digit, n.digits)))
	return n
})

// Decimals returns the lexical forms of xs:decimal, without surrounding whitespace.
func Decimals() *Lang { return numeral().decimal }

// Integers returns the lexical forms of xs:integer, without surrounding whitespace.
func Integers() *Lang { return numeral().integer }

// DecimalRange returns the members of Decimals whose value lies between lo and hi.
func DecimalRange(lo, hi Bound) *Lang {
	l := Decimals()
	if lo.Value != nil {
		l = Intersect(l, above(lo.Value, !lo.Open))
	}
	if hi.Value != nil {
		l = Minus(l, above(hi.Value, hi.Open))
	}
	return l
}

// Digits returns the members of Decimals that satisfy the facets totalDigits and fractionDigits.
// A negative count is no limit.
func Digits(total, fraction int) *Lang {
	n := numeral()
	places := func(count int) *Lang { return Optional(Concat(n.point, Repeat(n.digit, 0, count), n.zeros)) }
	l := n.decimal
	if fraction >= 0 {
		l = Intersect(l, Concat(n.sign, n.digits, places(fraction)))
	}
	if total >= 0 {
		// Leading zeros are free before the point, and trailing zeros after it.
		nonzero := Chars(Between('1', '9'))
		counted := Substitution(SetOf("."), "").Preimage(Concat(Repeat(n.digit, 0, total), n.zeros))
		whole := Concat(Optional(Concat(nonzero, Repeat(n.digit, 0, max(total-1, 0)))), n.fraction)
		l = Intersect(l, Concat(n.sign, n.zeros, Intersect(whole, counted)))
	}
	return l
}

// above returns a language whose members of Decimals are those greater than x, or equal to it if orEqual.
func above(x *big.Rat, orEqual bool) *Lang {
	n := numeral()
	plus, minus := Optional(literal("+")), literal("-")
	unsigned := Concat(n.digits, n.fraction)
	if x.Sign() > 0 || x.Sign() == 0 && !orEqual {
		return Concat(plus, magnitudeAbove(x, orEqual))
	}
	return Union(Concat(plus, unsigned), Concat(minus, Minus(unsigned, magnitudeAbove(x, !orEqual))))
}

// magnitudeAbove returns the unsigned numerals greater than |x|, or equal to it if orEqual.
func magnitudeAbove(x *big.Rat, orEqual bool) *Lang {
	n := numeral()
	places, _ := x.FloatPrec()
	whole, fraction, _ := strings.Cut(strings.TrimLeft(x.FloatString(places), "-0"), ".")
	greater := func(d byte) *Lang { return Chars(Between(rune(d)+1, '9')) }

	// rest is what may follow when all digits so far equal those of x.
	rest := Concat(n.zeros, greater('0'), n.digits)
	if orEqual {
		rest = n.digits
	}
	for i := len(fraction) - 1; i >= 0; i-- {
		rest = Union(Concat(literal(fraction[i:i+1]), rest), Concat(greater(fraction[i]), n.digits))
	}
	if rest = Concat(n.point, rest); orEqual && fraction == "" {
		rest = n.fraction
	}
	for i := len(whole) - 1; i >= 0; i-- {
		left := len(whole) - 1 - i
		rest = Union(Concat(literal(whole[i:i+1]), rest), Concat(greater(whole[i]), Repeat(n.digit, left, left), n.fraction))
	}
	return Concat(n.zeros, Union(rest, Concat(greater('0'), Repeat(n.digit, len(whole), -1), n.fraction)))
}
