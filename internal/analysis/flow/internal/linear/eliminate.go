package linear

import (
	"math/big"

	"github.com/xqtc/xqtc/internal/strings/strlang"
)

// project eliminates all symbols but the goal, and reads its range off the rows that are left.
func (s *search) project(rows []row) (r Range, possible bool) {
	set := &rowSet{at: map[string]int{}}
	for _, each := range rows {
		set.add(each)
	}
	s.work += len(rows)
	for !set.absurd {
		symbol, more := set.cheapest(s.goal)
		if !more {
			return set.ends()
		}
		set = s.eliminate(set, symbol)
	}
	return Range{}, false
}

// eliminate sets each lower bound of a symbol against each upper bound.
func (s *search) eliminate(set *rowSet, symbol Symbol) *rowSet {
	next := &rowSet{at: map[string]int{}}
	var lower, upper []keyedRow
	for _, r := range set.rows {
		switch r.factorOf(symbol).Sign() {
		case 1:
			lower = append(lower, r)
		case -1:
			upper = append(upper, r)
		default:
			next.keep(r)
		}
	}
	for _, lo := range lower {
		for _, hi := range upper {
			if s.work++; len(next.rows) < maxRows {
				ratio := new(big.Rat).Quo(lo.factorOf(symbol), hi.factorOf(symbol))
				next.add(row{lo.Plus(hi.Times(ratio.Neg(ratio))), lo.strict || hi.strict})
			}
		}
	}
	return next
}

// A rowSet holds the tightest row of each direction.
type rowSet struct {
	rows   []keyedRow
	at     map[string]int
	absurd bool
}

type keyedRow struct {
	row
	key string
}

func (set *rowSet) add(r row) {
	if value, constant := r.Constant(); constant {
		set.absurd = set.absurd || value.Sign() < 0 || value.Sign() == 0 && r.strict
		return
	}
	r = r.tightened()
	set.keep(keyedRow{r, r.direction()})
}

func (set *rowSet) keep(r keyedRow) {
	i, known := set.at[r.key]
	if !known {
		set.at[r.key], set.rows = len(set.rows), append(set.rows, r)
	} else if order := r.offset().Cmp(set.rows[i].offset()); order < 0 || order == 0 && r.strict {
		set.rows[i] = r
	}
}

// tightened scales a row so that its factors are whole and have no common divisor. If its symbols are whole too,
// so is their sum, and the constant is rounded: 2x - 1 >= 0 becomes x - 1 >= 0.
func (r row) tightened() row {
	divisor, multiple, whole := new(big.Int), big.NewInt(1), true
	for _, p := range r.parts {
		divisor.GCD(nil, nil, divisor, p.factor.Num())
		if !p.factor.IsInt() {
			common := new(big.Int).GCD(nil, nil, multiple, p.factor.Denom())
			multiple.Mul(multiple, common.Quo(p.factor.Denom(), common))
		}
		whole = whole && p.Whole
	}
	if multiple.Cmp(divisor) != 0 {
		r.Term = r.Times(new(big.Rat).SetFrac(multiple, divisor))
	}
	switch c := r.offset(); {
	case !whole:
		return r
	case !c.IsInt():
		r.constant = new(big.Rat).SetInt(new(big.Int).Div(c.Num(), c.Denom()))
	case r.strict:
		r.constant = new(big.Rat).Sub(c, one)
	}
	r.strict = false
	return r
}

// cheapest returns the symbol whose elimination adds the fewest rows. Fractions go first, so that more is rounded.
func (set *rowSet) cheapest(goal Symbol) (best Symbol, found bool) {
	bounds := map[Symbol][2]int{}
	for _, r := range set.rows {
		for _, p := range r.parts {
			n := bounds[p.Symbol]
			n[(p.factor.Sign()+1)/2]++
			bounds[p.Symbol] = n
		}
	}
	delete(bounds, goal)
	least := 0
	for symbol, n := range bounds {
		cost := n[0]*n[1] - n[0] - n[1]
		if symbol.Whole {
			cost += maxRows * maxRows
		}
		if !found || cost < least || cost == least && symbol.ID < best.ID {
			best, least, found = symbol, cost, true
		}
	}
	return best, found
}

// ends reads rows about one symbol.
func (set *rowSet) ends() (r Range, possible bool) {
	for _, each := range set.rows {
		if each.parts[0].factor.Sign() > 0 {
			r.Lo = strlang.Bound{Value: new(big.Rat).Neg(each.offset()), Open: each.strict}
		} else {
			r.Hi = strlang.Bound{Value: each.offset(), Open: each.strict}
		}
	}
	if r.Lo.Value == nil || r.Hi.Value == nil {
		return r, true
	}
	order := r.Lo.Value.Cmp(r.Hi.Value)
	return r, order < 0 || order == 0 && !r.Lo.Open && !r.Hi.Open
}
