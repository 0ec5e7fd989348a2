package strlang

import "math/big"

// Scientific returns the numerals with an exponent and one digit, which is not zero, before the point.
// Unlike that of other numerals with an exponent, their order is regular.
func Scientific() *Lang { return MustPattern(`[+\-]?[1-9](\.[0-9]*)?[eE][+\-]?[0-9]+`) }

// ScientificRange returns the members of Scientific whose value lies between lo and hi.
func ScientificRange(lo, hi Bound) *Lang {
	l := Scientific()
	if lo.Value != nil {
		l = Intersect(l, scientificAbove(lo.Value, !lo.Open))
	}
	if hi.Value != nil {
		l = Minus(l, scientificAbove(hi.Value, hi.Open))
	}
	return l
}

// scientificAbove returns a language whose members of Scientific are those greater than x, or equal to it if orEqual.
func scientificAbove(x *big.Rat, orEqual bool) *Lang {
	positive := MustPattern(`[^\-].*`)
	if x.Sign() == 0 {
		return positive
	}
	mantissa, exponent, ten := new(big.Rat).Abs(x), int64(0), big.NewRat(10, 1)
	for ; mantissa.Cmp(ten) >= 0; exponent++ {
		mantissa.Quo(mantissa, ten)
	}
	for ; mantissa.Num().Cmp(mantissa.Denom()) < 0; exponent-- {
		mantissa.Mul(mantissa, ten)
	}
	larger := func(orEqual bool) *Lang {
		e := big.NewRat(exponent, 1)
		return Union(
			Concat(magnitudeAbove(mantissa, orEqual), MustPattern(`[eE]`), above(e, true)),
			Concat(MustPattern(`[0-9.]+[eE]`), above(e, false)))
	}
	if x.Sign() > 0 {
		return Concat(MustPattern(`\+?`), larger(orEqual))
	}
	return Union(positive, Concat(literal("-"), Complement(larger(!orEqual))))
}
