package pattern

import (
	"slices"

	"github.com/xqtc/xqtc/internal/types/grammar"
)

// Limits on the automaton of an input's content model. Past them the model is approximated.
const (
	maxShuffleStates = 256  // of one xs:all or interleave
	maxCountStates   = 4096 // of one counted repetition
)

// Loosen returns a pattern with a small automaton that matches all that p does.
// It is p itself unless p has a large interleave or a large count.
func Loosen(p *grammar.Pattern) *grammar.Pattern {
	return Rewrite(p, func(p *grammar.Pattern) *grammar.Pattern {
		switch {
		case largeInterleave(p):
			return Free(p)
		case p.Op == grammar.Repeat && max(p.Min, p.Max) > 1 && states(p) > maxCountStates:
			return Repeat(p.Items[0], min(p.Min, max(1, maxCountStates/states(p.Items[0]))), grammar.Unbounded)
		}
		return p
	})
}

// InOrder returns p with each large interleave made a sequence, in the order declared or its reverse.
// It is p itself where there is none.
func InOrder(p *grammar.Pattern, reverse bool) *grammar.Pattern {
	return Rewrite(p, func(p *grammar.Pattern) *grammar.Pattern {
		if !largeInterleave(p) {
			return p
		}
		items := slices.Clone(p.Items)
		if reverse {
			slices.Reverse(items)
		}
		return Group(grammar.Sequence, items...)
	})
}

// Free returns the pattern of the leaves of some patterns, in any number and order.
func Free(patterns ...*grammar.Pattern) *grammar.Pattern {
	var leaves []*grammar.Pattern
	for _, p := range patterns {
		Leaves(p, func(leaf *grammar.Pattern) { leaves = append(leaves, leaf) })
	}
	return Repeat(Group(grammar.Choice, leaves...), 0, grammar.Unbounded)
}

// Shuffled returns the operands of a large interleave that is all of p, or all of it unless p is empty.
// It is nil if there is none, or if two operands share a name.
func Shuffled(p *grammar.Pattern) []*grammar.Pattern {
	if p.Op == grammar.Repeat && p.Max == 1 {
		p = p.Items[0]
	}
	if !largeInterleave(p) || shareNames(p.Items) {
		return nil
	}
	return p.Items
}

func shareNames(operands []*grammar.Pattern) bool {
	var earlier []*grammar.Element
	for _, operand := range operands {
		own := operand.Elements()
		for _, e := range own {
			if slices.ContainsFunc(earlier, func(other *grammar.Element) bool { return other.Names.Overlaps(e.Names) }) {
				return true
			}
		}
		earlier = append(earlier, own...)
	}
	return false
}

// Counted returns the element of a pattern that only says how often one occurs, or nil.
func Counted(p *grammar.Pattern) (e *grammar.Element, least, most int) {
	if p.Op == grammar.Repeat {
		return p.Items[0].Element, p.Min, p.Max
	}
	return p.Element, 1, 1
}

func largeInterleave(p *grammar.Pattern) bool {
	return p.Op == grammar.Interleave && states(p) > maxShuffleStates
}

// states estimates the number of positions in the automaton of p, the last one included.
func states(p *grammar.Pattern) int {
	const ceiling = 1 << 15
	n := 2
	switch p.Op {
	case grammar.Empty, grammar.Text, grammar.NotAllowed:
		return 1
	case grammar.Choice:
		for _, item := range p.Items {
			n += max(states(item)-2, 0)
		}
	case grammar.Sequence:
		n = 1
		for _, item := range p.Items {
			n += max(states(item)-1, 1)
		}
	case grammar.Interleave:
		n = 1
		for _, item := range p.Items {
			n = min(n*states(item), ceiling)
		}
	case grammar.Repeat:
		rounds, round := min(p.Max, ceiling), max(states(p.Items[0])-1, 1)
		if n = rounds*round + 1; p.Max == grammar.Unbounded {
			n = (min(p.Min, ceiling) + 1) * round
		}
	}
	return min(n, ceiling)
}
