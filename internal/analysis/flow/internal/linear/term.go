// Package linear decides what follows from linear facts about numbers: between which bounds does a term lie?
// It splits cases, and eliminates one symbol after another (Fourier–Motzkin), rounding where all are whole.
//
// The invariant: a Range holds the term's value in every solution of the facts. Past its budget the procedure
// forgets facts, which only widens a Range.
package linear

import (
	"math/big"
	"strconv"
)

// A Symbol is an unknown number.
type Symbol struct {
	ID    int // not negative, and different for each symbol
	Whole bool
}

// A Term is a constant plus multiples of symbols. It is never changed, and the zero Term is 0.
type Term struct {
	parts    []part // by ID, and none with the factor 0
	constant *big.Rat
}

type part struct {
	Symbol
	factor *big.Rat
}

var zero, one, minusOne = new(big.Rat), big.NewRat(1, 1), big.NewRat(-1, 1)

// Int returns a constant.
func Int(n int) Term { return Rat(big.NewRat(int64(n), 1)) }

// Rat returns a constant.
func Rat(v *big.Rat) Term { return Term{constant: v} }

// Term returns the symbol alone.
func (s Symbol) Term() Term { return Term{parts: []part{{s, one}}} }

func (t Term) offset() *big.Rat {
	if t.constant == nil {
		return zero
	}
	return t.constant
}

// Constant returns the value of a term that has no symbol.
func (t Term) Constant() (*big.Rat, bool) { return t.offset(), len(t.parts) == 0 }

// Factors returns what its symbols are multiplied by.
func (t Term) Factors() (all []*big.Rat) {
	for _, p := range t.parts {
		all = append(all, p.factor)
	}
	return all
}

// IsWhole reports whether the term is a whole number, whatever its symbols are.
func (t Term) IsWhole() bool {
	for _, p := range t.parts {
		if !p.Whole || !p.factor.IsInt() {
			return false
		}
	}
	return t.offset().IsInt()
}

// Times returns a multiple of t.
func (t Term) Times(k *big.Rat) Term {
	if k.Sign() == 0 {
		return Term{}
	}
	parts := make([]part, len(t.parts))
	for i, p := range t.parts {
		parts[i] = part{p.Symbol, new(big.Rat).Mul(p.factor, k)}
	}
	return Term{parts, new(big.Rat).Mul(t.offset(), k)}
}

// Plus returns t + u.
func (t Term) Plus(u Term) Term {
	x, y := t.parts, u.parts
	parts := make([]part, 0, len(x)+len(y))
	for len(x) > 0 && len(y) > 0 {
		switch {
		case x[0].ID < y[0].ID:
			parts, x = append(parts, x[0]), x[1:]
		case x[0].ID > y[0].ID:
			parts, y = append(parts, y[0]), y[1:]
		default:
			if sum := new(big.Rat).Add(x[0].factor, y[0].factor); sum.Sign() != 0 {
				parts = append(parts, part{x[0].Symbol, sum})
			}
			x, y = x[1:], y[1:]
		}
	}
	return Term{append(append(parts, x...), y...), new(big.Rat).Add(t.offset(), u.offset())}
}

// Minus returns t - u.
func (t Term) Minus(u Term) Term { return t.Plus(u.Negated()) }

// Negated returns -t.
func (t Term) Negated() Term { return t.Times(minusOne) }

func (t Term) factorOf(s Symbol) *big.Rat {
	for _, p := range t.parts {
		if p.ID == s.ID {
			return p.factor
		}
	}
	return zero
}

// direction returns a text that is the same for terms that differ only by a constant.
func (t Term) direction() string {
	var text []byte
	for _, p := range t.parts {
		text = append(append(text, p.factor.RatString()...), 'x')
		text = append(strconv.AppendInt(text, int64(p.ID), 10), ' ')
	}
	return string(text)
}

// String returns a text that only equal terms share.
func (t Term) String() string { return t.direction() + t.offset().RatString() }
