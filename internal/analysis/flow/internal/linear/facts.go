package linear

import (
	"math/big"
	"slices"

	"github.com/xqtc/xqtc/internal/strings/strlang"
)

// Facts are inequalities and choices that all hold. The zero Facts say nothing.
type Facts struct {
	rows    []row
	choices [][]*Facts // one of each list holds

	Work *int // if not nil, it counts the rows that questions look at
}

// A row says that a term is not negative or, if strict, that it is positive.
type row struct {
	Term
	strict bool
}

// AtMost adds that x <= y.
func (f *Facts) AtMost(x, y Term) { f.rows = append(f.rows, row{y.Minus(x), false}) }

// Less adds that x < y.
func (f *Facts) Less(x, y Term) { f.rows = append(f.rows, row{y.Minus(x), true}) }

// Equal adds that x = y.
func (f *Facts) Equal(x, y Term) {
	f.AtMost(x, y)
	f.AtMost(y, x)
}

// Either adds that one of some cases holds.
func (f *Facts) Either(cases ...*Facts) { f.choices = append(f.choices, cases) }

// A Range is an interval. A bound with no Value is missing, so the zero Range holds every number.
type Range struct{ Lo, Hi strlang.Bound }

// Point returns the one number in a range, or nil.
func (r Range) Point() *big.Rat {
	if r.Lo.Value == nil || r.Hi.Value == nil || r.Lo.Value.Cmp(r.Hi.Value) != 0 {
		return nil
	}
	return r.Lo.Value
}

// MayHave reports whether a number in the range may have a sign, which is -1, 0 or 1.
func (r Range) MayHave(sign int) bool {
	reaches := func(b strlang.Bound, side int) bool {
		return b.Value == nil || b.Value.Sign() == side || b.Value.Sign() == 0 && !b.Open && sign == 0
	}
	return (sign > 0 || reaches(r.Lo, -1)) && (sign < 0 || reaches(r.Hi, 1))
}

// beyond reports whether a lower bound (side -1) or an upper bound (side 1) admits more than another.
func beyond(a, b strlang.Bound, side int) bool {
	if a.Value == nil || b.Value == nil {
		return b.Value != nil
	}
	order := a.Value.Cmp(b.Value)
	return order == side || order == 0 && b.Open && !a.Open
}

// The work that one question may take, in rows that are made, and the most rows that are kept at a time.
const (
	maxWork = 6000
	maxRows = 120
)

// Range returns bounds on a term. If the facts contradict each other, it may report that there are none.
func (f *Facts) Range(t Term) (r Range, possible bool) {
	goal := Symbol{ID: -1, Whole: t.IsWhole()}
	s := &search{goal: goal}
	near := f.about(t)
	near.Equal(goal.Term(), t)
	if s.split(near.rows, near.choices); f.Work != nil {
		*f.Work += len(f.rows) + s.work + s.scanned/8
	}
	return s.hull, s.found
}

// Proves reports whether x <= y follows.
func (f *Facts) Proves(x, y Term) bool {
	r, possible := f.Range(y.Minus(x))
	return !possible || !r.MayHave(-1)
}

// about returns the facts that are linked to a term by their symbols.
func (f *Facts) about(t Term) *Facts {
	linked, near := map[int]bool{}, &Facts{}
	link := func(p part) bool { linked[p.ID] = true; return false }
	isLinked := func(p part) bool { return linked[p.ID] }
	linkAll := func(parts []part) {
		for _, p := range parts {
			link(p)
		}
	}
	linkAll(t.parts)
	rows, choices := slices.Clone(f.rows), slices.Clone(f.choices)
	for before := -1; before < len(linked); {
		before = len(linked)
		rows = slices.DeleteFunc(rows, func(r row) bool {
			takes := slices.ContainsFunc(r.parts, isLinked)
			if takes {
				linkAll(r.parts)
				near.rows = append(near.rows, r)
			}
			return takes
		})
		choices = slices.DeleteFunc(choices, func(cases []*Facts) bool {
			takes := mentions(cases, isLinked)
			if takes {
				mentions(cases, link)
				near.choices = append(near.choices, cases)
			}
			return takes
		})
	}
	return near
}

// mentions reports whether a test holds of a symbol in some of the cases.
func mentions(cases []*Facts, test func(part) bool) bool {
	return slices.ContainsFunc(cases, func(f *Facts) bool {
		return slices.ContainsFunc(f.rows, func(r row) bool { return slices.ContainsFunc(r.parts, test) }) ||
			slices.ContainsFunc(f.choices, func(inner []*Facts) bool { return mentions(inner, test) })
	})
}

// A search gathers the range of its goal over all the cases.
type search struct {
	goal  Symbol
	hull  Range
	found bool
	work  int

	scanned int // the rows that eliminations have passed over

	set          rowSet // room for project
	lower, upper []row
}

// split adds what the rows and choices allow. It stops where a further case could not narrow the answer.
func (s *search) split(rows []row, choices [][]*Facts) {
	r, possible := s.project(rows)
	switch {
	case !possible, s.found && !beyond(r.Lo, s.hull.Lo, -1) && !beyond(r.Hi, s.hull.Hi, 1):
	case len(choices) > 0 && r.Point() == nil && s.work < maxWork:
		for _, c := range choices[0] {
			s.split(slices.Concat(rows, c.rows), slices.Concat(c.choices, choices[1:]))
		}
	default:
		if !s.found || beyond(r.Lo, s.hull.Lo, -1) {
			s.hull.Lo = r.Lo
		}
		if !s.found || beyond(r.Hi, s.hull.Hi, 1) {
			s.hull.Hi = r.Hi
		}
		s.found = true
	}
}
