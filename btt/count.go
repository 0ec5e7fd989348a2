package btt

import (
	"slices"

	"github.com/xqtc/xqtc/btt/internal/pattern"
	"github.com/xqtc/xqtc/internal/files/xmltree"
	"github.com/xqtc/xqtc/internal/types/grammar"
)

// An Occurrence says how often a child occurs in its parent.
type Occurrence struct {
	Node     *Node
	Min, Max int // Max < 0: unbounded
}

// A span is a range of counts. Counts stop at hugeSize, which as an upper bound means none.
type span struct{ least, most int }

func (a span) plus(b span) span {
	return span{min(a.least+b.least, hugeSize), min(a.most+b.most, hugeSize)}
}

func (a span) or(b span) span { return span{min(a.least, b.least), max(a.most, b.most)} }

func (a span) within(b span) bool { return b.least <= a.least && a.most <= b.most }

func (a span) times(least, most int) span {
	product := func(a, b int) int { return int(min(int64(a)*int64(min(b, hugeSize)), hugeSize)) }
	if most == grammar.Unbounded {
		most = hugeSize
	}
	return span{product(a.least, least), product(a.most, most)}
}

func (a span) bounds() (least, most int) {
	if a.most == hugeSize {
		return a.least, grammar.Unbounded
	}
	return a.least, a.most
}

func occurrence(n *Node, count span) Occurrence {
	least, most := count.bounds()
	return Occurrence{n, least, most}
}

func (o Occurrence) span() span { return span{1, 1}.times(o.Min, o.Max) }

// Children returns each type of attribute, element and text that the node may hold, in that order.
// The caller must not change the slice.
func (n *Node) Children() []Occurrence {
	if n.children != nil {
		return n.children
	}
	sc, sh := n.scope, n.Shape
	n.children = make([]Occurrence, 0, len(sh.Attrs))
	for _, use := range sh.Attrs {
		count := span{0, 1}
		if use.Required {
			count.least = 1
		}
		if !use.Attribute.Names.Finite() {
			count.most = hugeSize
		}
		if !sc.schema.skips(use) {
			n.children = append(n.children, occurrence(sc.attribute(use), count))
		}
	}
	switch {
	case sh.Value != nil:
		over, _ := sh.Value.Lang()
		text := Occurrence{sc.text(over, sh.Value), 1, 1}
		if over.Has("") {
			text.Min = 0
		}
		n.children = append(n.children, text)
	case !sh.Bare:
		n.children = append(n.children, sc.occurrences(sc.content(sh))...)
	}
	n.children = n.withComments(n.children)
	return n.children
}

func (sc *scope) occurrences(c *content) []Occurrence {
	if c.children != nil {
		return c.children
	}
	tallies := tally(c.pattern, map[*grammar.Pattern][]tallied{})
	c.children = make([]Occurrence, 0, len(tallies)+2)
	for _, t := range tallies {
		nodes := sc.element(t.element)
		if len(nodes) > 1 {
			t.count.least = 0
		}
		for _, n := range nodes {
			c.children = append(c.children, occurrence(n, t.count))
		}
	}
	gaps := c.gaps()
	if c.hasText {
		c.children = append(c.children, occurrence(sc.text(anyText(), nil), gaps))
	}
	if !c.mixed {
		c.children = append(c.children, occurrence(sc.text(whitespace(), nil), gaps))
	}
	return c.children
}

// gaps returns how many text nodes there is room for.
func (c *content) gaps() span {
	elements := countIn(c.pattern, func(*grammar.Element) span { return span{1, 1} })
	return span{0, elements.most}.plus(span{0, 1})
}

type tallied struct {
	element *grammar.Element
	count   span
}

// tally counts every element of a pattern at once, and lists them in order.
func tally(p *grammar.Pattern, done map[*grammar.Pattern][]tallied) []tallied {
	if p.Op == grammar.Child {
		return []tallied{{p.Element, span{1, 1}}}
	}
	all, ok := done[p]
	if ok {
		return all
	}
	if p.Op == grammar.Repeat {
		all = slices.Clone(tally(p.Items[0], done))
		for i := range all {
			all[i].count = all[i].count.times(p.Min, p.Max)
		}
		done[p] = all
		return all
	}
	place := make(map[*grammar.Element]int, len(p.Items))
	all = make([]tallied, 0, len(p.Items))
	branches := make([]int, 0, len(p.Items)) // how many items mention each
	for _, item := range p.Items {
		for _, t := range tally(item, done) {
			i, seen := place[t.element]
			switch {
			case !seen:
				place[t.element], all, branches = len(all), append(all, t), append(branches, 1)
			case p.Op == grammar.Choice:
				all[i].count = all[i].count.or(t.count)
				branches[i]++
			default:
				all[i].count = all[i].count.plus(t.count)
			}
		}
	}
	for i := range all {
		if p.Op == grammar.Choice && branches[i] < len(p.Items) {
			all[i].count.least = 0
		}
	}
	done[p] = all
	return all
}

func countIn(p *grammar.Pattern, weigh func(*grammar.Element) span) span {
	done := map[*grammar.Pattern]span{}
	var count func(*grammar.Pattern) span
	count = func(p *grammar.Pattern) span {
		switch {
		case p.Op == grammar.Child:
			return weigh(p.Element)
		case !pattern.Compound(p):
			return span{}
		case p.Op == grammar.Repeat:
			return count(p.Items[0]).times(p.Min, p.Max)
		}
		total, ok := done[p]
		if ok {
			return total
		}
		total = count(p.Items[0])
		for _, item := range p.Items[1:] {
			if p.Op == grammar.Choice {
				total = total.or(count(item))
			} else {
				total = total.plus(count(item))
			}
		}
		done[p] = total
		return total
	}
	return count(p)
}

// Count returns bounds on how many attributes and children of the node are in a set. A most < 0 is unbounded.
func (n *Node) Count(in func(*Node) bool) (least, most int) {
	oneOf := func(nodes []*Node) (count span) {
		if slices.ContainsFunc(nodes, in) {
			count.most = 1
			if !slices.ContainsFunc(nodes, func(n *Node) bool { return !in(n) }) {
				count.least = 1
			}
		}
		return count
	}
	if n.Kind == xmltree.Document && n.Input >= 0 {
		var roots []*Node
		var comments span
		for _, o := range n.children {
			if o.Node.Kind == xmltree.Element {
				roots = append(roots, o.Node)
			} else if in(o.Node) {
				comments = o.span()
			}
		}
		return oneOf(roots).plus(comments).bounds()
	}
	var total, text span
	for _, o := range n.Children() {
		switch {
		case o.Node.Kind == xmltree.Element || !in(o.Node):
		case o.Node.Kind == xmltree.Text:
			text = o.span()
		default:
			total = total.plus(o.span())
		}
	}
	if n.Shape != nil {
		total = total.plus(countIn(n.scope.content(n.Shape).pattern, func(e *grammar.Element) span { return oneOf(n.scope.element(e)) }))
	}
	return total.plus(text).bounds()
}
