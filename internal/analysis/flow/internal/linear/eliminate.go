package linear

import (
	"slices"

	"github.com/xqtc/xqtc/internal/strings/strlang"
)

// project eliminates all symbols but the goal, and reads its range off the rows that are left.
func (s *search) project(rows []row) (r Range, possible bool) {
	set := &s.set
	set.rows, set.absurd = set.rows[:0], false
	for _, each := range rows {
		set.add(each)
	}
	s.work += len(rows)
	for !set.absurd {
		symbol, more := set.cheapest(s.goal)
		if !more {
			return set.ends()
		}
		s.eliminate(symbol)
	}
	return Range{}, false
}

// eliminate sets each lower bound of a symbol against each upper bound.
func (s *search) eliminate(symbol Symbol) {
	set := &s.set
	s.scanned += len(set.rows)
	lower, upper, others := s.lower[:0], s.upper[:0], set.rows[:0]
	for _, r := range set.rows {
		switch r.factorOf(symbol).sign() {
		case 1:
			lower = append(lower, r.row)
		case -1:
			upper = append(upper, r.row)
		default:
			others = append(others, r)
		}
	}
	s.lower, s.upper, set.rows = lower, upper, others
	for _, lo := range lower {
		for _, hi := range upper {
			if s.work++; len(set.rows) < maxRows {
				set.add(row{combined(lo.Term, hi.factorOf(symbol).times(minusOne), hi.Term, lo.factorOf(symbol)), lo.strict || hi.strict})
			}
		}
	}
}

// A rowSet holds the tightest row of each direction.
type rowSet struct {
	rows   []hashedRow
	absurd bool
	counts []boundCount // by ID, after that of the goal; room for cheapest
}

type hashedRow struct {
	row
	hash uint64 // of its parts
}

// A boundCount says how many rows bound a symbol from above, and from below.
type boundCount struct {
	Symbol
	sides [2]int
}

func (set *rowSet) add(r row) {
	if len(r.parts) == 0 {
		set.absurd = set.absurd || r.constant.sign() < 0 || r.constant.sign() == 0 && r.strict
		return
	}
	r = r.tightened()
	var hash uint64
	for _, p := range r.parts {
		hash = (hash*31+uint64(p.ID))*0x9E3779B97F4A7C15 + uint64(p.factor.small)
	}
	same := func(p, q part) bool { return p.ID == q.ID && p.factor.compare(q.factor) == 0 }
	for i := range set.rows {
		if old := &set.rows[i]; old.hash == hash && slices.EqualFunc(old.parts, r.parts, same) {
			if order := r.constant.compare(old.constant); order < 0 || order == 0 && r.strict {
				old.row = r
			}
			return
		}
	}
	set.rows = append(set.rows, hashedRow{r, hash})
}

// tightened scales a row so that its factors are whole and have no common divisor. If its symbols are whole too,
// so is their sum, and the constant is rounded: 2x - 1 >= 0 becomes x - 1 >= 0.
func (r row) tightened() row {
	divisor, allWhole := number{}, true
	for _, p := range r.parts {
		divisor, allWhole = divisor.measure(p.factor), allWhole && p.Whole
	}
	if divisor != one {
		r.parts, r.constant = slices.Clone(r.parts), r.constant.over(divisor)
		for i := range r.parts {
			r.parts[i].factor = r.parts[i].factor.over(divisor)
		}
	}
	switch {
	case !allWhole:
		return r
	case !r.constant.isWhole():
		r.constant = r.constant.floor()
	case r.strict:
		r.constant = r.constant.plus(minusOne)
	}
	r.strict = false
	return r
}

// cheapest returns the symbol whose elimination adds the fewest rows. Fractions go first, so that more is rounded.
func (set *rowSet) cheapest(goal Symbol) (best Symbol, found bool) {
	clear(set.counts)
	for i := range set.rows {
		for _, p := range set.rows[i].parts {
			for p.ID-goal.ID >= len(set.counts) {
				set.counts = append(set.counts, boundCount{})
			}
			n := &set.counts[p.ID-goal.ID]
			n.Symbol = p.Symbol
			n.sides[(p.factor.sign()+1)/2]++
		}
	}
	least := 0
	for _, n := range set.counts {
		cost := n.sides[0]*n.sides[1] - n.sides[0] - n.sides[1]
		if n.Whole {
			cost += maxRows * maxRows
		}
		if n.sides != [2]int{} && n.Symbol != goal && (!found || cost < least) {
			best, least, found = n.Symbol, cost, true
		}
	}
	return best, found
}

// ends reads rows about one symbol.
func (set *rowSet) ends() (r Range, possible bool) {
	for _, each := range set.rows {
		if each.parts[0].factor.sign() > 0 {
			r.Lo = strlang.Bound{Value: each.constant.times(minusOne).rat(), Open: each.strict}
		} else {
			r.Hi = strlang.Bound{Value: each.constant.rat(), Open: each.strict}
		}
	}
	if r.Lo.Value == nil || r.Hi.Value == nil {
		return r, true
	}
	order := r.Lo.Value.Cmp(r.Hi.Value)
	return r, order < 0 || order == 0 && !r.Lo.Open && !r.Hi.Open
}
