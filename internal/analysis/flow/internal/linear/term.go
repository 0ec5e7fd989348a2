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
	constant number
}

type part struct {
	Symbol
	factor number
}

var one, minusOne = number{small: 1}, number{small: -1}

// Int returns a constant.
func Int(n int) Term { return Term{constant: whole(int64(n))} }

// Rat returns a constant.
func Rat(v *big.Rat) Term { return Term{constant: numberOf(v)} }

// Term returns the symbol alone.
func (s Symbol) Term() Term { return Term{parts: []part{{s, one}}} }

// Constant returns the value of a term that has no symbol.
func (t Term) Constant() (*big.Rat, bool) { return t.constant.rat(), len(t.parts) == 0 }

// Factors returns what its symbols are multiplied by.
func (t Term) Factors() (all []*big.Rat) {
	for _, p := range t.parts {
		all = append(all, p.factor.rat())
	}
	return all
}

// IsWhole reports whether the term is a whole number, whatever its symbols are.
func (t Term) IsWhole() bool {
	for _, p := range t.parts {
		if !p.Whole || !p.factor.isWhole() {
			return false
		}
	}
	return t.constant.isWhole()
}

// Times returns a multiple of t.
func (t Term) Times(k *big.Rat) Term {
	if k.Sign() == 0 {
		return Term{}
	}
	return combined(t, numberOf(k), Term{}, one)
}

// Plus returns t + u.
func (t Term) Plus(u Term) Term { return combined(t, one, u, one) }

// Minus returns t - u.
func (t Term) Minus(u Term) Term { return combined(t, one, u, minusOne) }

// Negated returns -t.
func (t Term) Negated() Term { return Term{}.Minus(t) }

// combined returns j × t + k × u, for factors that are not 0.
func combined(t Term, j number, u Term, k number) Term {
	x, y := t.parts, u.parts
	parts := make([]part, 0, len(x)+len(y))
	for len(x) > 0 || len(y) > 0 {
		switch {
		case len(y) == 0 || len(x) > 0 && x[0].ID < y[0].ID:
			parts, x = append(parts, part{x[0].Symbol, x[0].factor.times(j)}), x[1:]
		case len(x) == 0 || x[0].ID > y[0].ID:
			parts, y = append(parts, part{y[0].Symbol, y[0].factor.times(k)}), y[1:]
		default:
			if sum := x[0].factor.times(j).plus(y[0].factor.times(k)); sum.sign() != 0 {
				parts = append(parts, part{x[0].Symbol, sum})
			}
			x, y = x[1:], y[1:]
		}
	}
	return Term{parts, t.constant.times(j).plus(u.constant.times(k))}
}

func (t Term) factorOf(s Symbol) number {
	for _, p := range t.parts {
		if p.ID == s.ID {
			return p.factor
		}
	}
	return number{}
}

// String returns a text that only equal terms share.
func (t Term) String() string {
	var text []byte
	for _, p := range t.parts {
		text = append(append(text, p.factor.rat().RatString()...), 'x')
		text = append(strconv.AppendInt(text, int64(p.ID), 10), ' ')
	}
	return string(text) + t.constant.rat().RatString()
}
