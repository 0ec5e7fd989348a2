package linear

import (
	"cmp"
	"math/big"
	"math/bits"
)

// A number is an exact rational. Nearly all are small and whole, and those take no memory. The zero number is 0.
type number struct {
	small int64
	other *big.Rat // nil if, and only if, it is whole and within smallBits
}

// smallBits leaves room for the sum of two small numbers.
const smallBits = 61

func numberOf(v *big.Rat) number {
	if v.IsInt() && v.Num().BitLen() <= smallBits {
		return number{small: v.Num().Int64()}
	}
	return number{other: v}
}

func width(n int64) int { return bits.Len64(uint64(max(n, -n))) } // of the least int64 too

func whole(n int64) number {
	if width(n) > smallBits {
		return number{other: new(big.Rat).SetInt64(n)}
	}
	return number{small: n}
}

func (x number) rat() *big.Rat {
	if x.other == nil {
		return new(big.Rat).SetInt64(x.small)
	}
	return x.other
}

func (x number) sign() int {
	if x.other == nil {
		return cmp.Compare(x.small, 0)
	}
	return x.other.Sign()
}

func (x number) isWhole() bool { return x.other == nil || x.other.IsInt() }

func (x number) compare(y number) int {
	if x.other == nil && y.other == nil {
		return cmp.Compare(x.small, y.small)
	}
	return x.rat().Cmp(y.rat())
}

func (x number) plus(y number) number {
	if x.other == nil && y.other == nil {
		return whole(x.small + y.small)
	}
	return numberOf(new(big.Rat).Add(x.rat(), y.rat()))
}

func (x number) times(y number) number {
	switch {
	case y == one:
		return x
	case x.other == nil && y.other == nil && width(x.small)+width(y.small) <= smallBits+2:
		return whole(x.small * y.small)
	}
	return numberOf(new(big.Rat).Mul(x.rat(), y.rat()))
}

// over divides by a number that is not 0.
func (x number) over(y number) number {
	if x.other == nil && y.other == nil && x.small%y.small == 0 {
		return number{small: x.small / y.small}
	}
	return numberOf(new(big.Rat).Quo(x.rat(), y.rat()))
}

func (x number) floor() number {
	if x.isWhole() {
		return x
	}
	return numberOf(new(big.Rat).SetInt(new(big.Int).Div(x.other.Num(), x.other.Denom())))
}

// measure returns the greatest number of which both are whole multiples.
func (x number) measure(y number) number {
	if x.other == nil && y.other == nil {
		a, b := max(x.small, -x.small), max(y.small, -y.small)
		for b != 0 {
			a, b = b, a%b
		}
		return number{small: a}
	}
	p, q := x.rat(), y.rat()
	common := new(big.Int).GCD(nil, nil, new(big.Int).Mul(p.Num(), q.Denom()), new(big.Int).Mul(q.Num(), p.Denom()))
	return numberOf(new(big.Rat).SetFrac(common, new(big.Int).Mul(p.Denom(), q.Denom())))
}
