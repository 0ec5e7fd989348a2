package btt

import (
	"slices"

	"github.com/xqtc/xqtc/btt/internal/pattern"
	"github.com/xqtc/xqtc/internal/types/grammar"
)

// An outline is a pattern, made of a Record's declarations, that matches at least every sequence of children
// that some content may give. Holding its form against the Record takes no automaton, and time close to linear.

// Outline returns the content model of an element, without its text and with another pattern in the place of each child.
func (n *Node) Outline(child func(*Node) *grammar.Pattern) *grammar.Pattern {
	return pattern.Rewrite(n.scope.content(n.Shape).pattern, func(p *grammar.Pattern) *grammar.Pattern {
		switch {
		case pattern.Compound(p):
			return p
		case p.Op != grammar.Child:
			return pattern.Empty
		}
		var ways []*grammar.Pattern
		for _, node := range n.scope.element(p.Element) {
			ways = append(ways, child(node))
		}
		if ways == nil {
			return pattern.Empty
		}
		return pattern.Group(grammar.Choice, slices.CompactFunc(ways, sameLeaf)...)
	})
}

func sameLeaf(p, q *grammar.Pattern) bool {
	return !pattern.Compound(p) && p.Op == q.Op && p.Element == q.Element
}

// Meets reports, for each field, whether the children that an outline gives it surely fit its model,
// and whether they surely come after none of a later field.
func (r Record) Meets(outline *grammar.Pattern) (fits, placed []bool) {
	ranks := map[*grammar.Element]int{}
	for i, field := range r.Fields {
		for _, e := range field.Elements() {
			ranks[e] = i
		}
	}
	counts := map[*grammar.Element]span{}
	for _, t := range tally(outline, map[*grammar.Pattern][]tallied{}) {
		counts[t.element] = t.count
	}
	for i, field := range r.Fields {
		if e, least, most := pattern.Counted(field.content); e != nil && max(least, most) < hugeSize {
			fits = append(fits, counts[e].within(span{1, 1}.times(least, most)))
			continue
		}
		same := map[*grammar.Element]*grammar.Element{}
		own := pattern.Rewrite(outline, func(p *grammar.Pattern) *grammar.Pattern {
			if p.Op == grammar.Child && ranks[p.Element] != i {
				return pattern.Empty
			}
			same[p.Element] = p.Element
			return p
		})
		fits = append(fits, pattern.Within(own, field.content, same))
	}
	o := ordering{ranks, slices.Repeat([]bool{true}, len(r.Fields)), map[*grammar.Pattern]int{}, map[*grammar.Pattern]int{}}
	o.visit(outline, 0)
	return fits, o.placed
}

// An ordering finds the fields that an outline may put after a later one.
type ordering struct {
	ranks   map[*grammar.Element]int
	placed  []bool
	highest map[*grammar.Pattern]int
	visited map[*grammar.Pattern]int // the latest field after which each was looked at
}

// last returns the latest field of a pattern.
func (o ordering) last(p *grammar.Pattern) int {
	if p.Op == grammar.Child {
		return o.ranks[p.Element]
	}
	rank, known := o.highest[p]
	if !known {
		for _, item := range p.Items {
			rank = max(rank, o.last(item))
		}
		o.highest[p] = rank
	}
	return rank
}

// visit looks at a pattern that may come after a child of some field.
func (o ordering) visit(p *grammar.Pattern, after int) {
	if p.Op == grammar.Interleave || p.Op == grammar.Repeat && p.Max != 1 {
		after = max(after, o.last(p))
	}
	if p.Op == grammar.Child && o.ranks[p.Element] < after {
		o.placed[o.ranks[p.Element]] = false
	}
	if before, seen := o.visited[p]; len(p.Items) == 0 || seen && before >= after {
		return
	}
	o.visited[p] = after
	for _, item := range p.Items {
		if o.visit(item, after); p.Op == grammar.Sequence {
			after = max(after, o.last(item))
		}
	}
}
