package pattern

import (
	"slices"

	"github.com/xqtc/xqtc/internal/types/grammar"
)

// Within reports whether the form of two content models shows that q matches
// all that p does, once each element of p is replaced by its image. It is false
// when unsure. It builds no automaton, so counts and interleaves cost nothing.
func Within(p, q *grammar.Pattern, image map[*grammar.Element]*grammar.Element) bool {
	c := comparison{image: image, budget: maxComparisons}
	return c.within(p, q)
}

// maxComparisons bounds the backtracking of Within.
const maxComparisons = 1 << 22

type comparison struct {
	image   map[*grammar.Element]*grammar.Element
	choices map[*grammar.Pattern]map[*grammar.Element]bool // the direct children of long choices
	budget  int
}

func (c *comparison) within(p, q *grammar.Pattern) bool {
	if c.budget--; c.budget < 0 {
		return false
	}
	switch {
	case p.Op == grammar.NotAllowed:
		return true
	case p.Op == grammar.Empty:
		return Nullable(q)
	case p.Op == grammar.Text:
		return Nullable(q) && c.takes(q, nil)
	case p.Op == grammar.Child:
		return c.takes(q, c.image[p.Element])
	case q.Op == grammar.Repeat && q.Max == grammar.Unbounded && q.Min <= 1 && c.takesEach(q.Items[0], p) && (Nullable(q) || !Nullable(p)):
		return true
	case p.Op == grammar.Choice:
		return !slices.ContainsFunc(p.Items, func(item *grammar.Pattern) bool { return !c.within(item, q) })
	case p.Op == grammar.Repeat && p.Min == 0 && p.Max == 1:
		return Nullable(q) && c.within(p.Items[0], q)
	case q.Op == grammar.Choice:
		return slices.ContainsFunc(q.Items, func(item *grammar.Pattern) bool { return c.within(p, item) })
	case q.Op == grammar.Repeat:
		return p.Op == grammar.Repeat && countWithin(p, q) && c.within(p.Items[0], q.Items[0]) || q.Min <= 1 && c.within(p, q.Items[0])
	case q.Op == grammar.Sequence && p.Op == grammar.Sequence:
		return c.inSequence(p.Items, q.Items)
	case q.Op == grammar.Sequence:
		return c.inSequence([]*grammar.Pattern{p}, q.Items)
	case q.Op == grammar.Interleave:
		return p.Op != grammar.Repeat && c.inInterleave(p.Items, q.Items) || c.inInterleave([]*grammar.Pattern{p}, q.Items)
	}
	return false
}

func countWithin(p, q *grammar.Pattern) bool {
	return q.Min <= p.Min && (q.Max == grammar.Unbounded || p.Max != grammar.Unbounded && p.Max <= q.Max)
}

// inSequence matches items to slots in order. The slots left over must be optional.
func (c *comparison) inSequence(items, slots []*grammar.Pattern) bool {
	for _, slot := range slots {
		if len(items) > 0 && c.within(items[0], slot) {
			items = items[1:]
		} else if !Nullable(slot) {
			return false
		}
	}
	return len(items) == 0
}

// inInterleave matches items to distinct slots in any order. The slots left over must be optional.
func (c *comparison) inInterleave(items, slots []*grammar.Pattern) bool {
	slots = slices.Clone(slots)
	for _, item := range items {
		i := slices.IndexFunc(slots, func(slot *grammar.Pattern) bool { return c.within(item, slot) })
		if i < 0 {
			return false
		}
		slots[i] = slots[0]
		slots = slots[1:]
	}
	return c.inSequence(nil, slots)
}

// takesEach reports whether q matches each leaf of p alone.
func (c *comparison) takesEach(q, p *grammar.Pattern) bool {
	switch p.Op {
	case grammar.Child:
		return c.takes(q, c.image[p.Element])
	case grammar.Text:
		return c.takes(q, nil)
	}
	return !slices.ContainsFunc(p.Items, func(item *grammar.Pattern) bool { return !c.takesEach(q, item) })
}

// takes reports whether q matches one element alone, or text alone if that is nil.
func (c *comparison) takes(q *grammar.Pattern, e *grammar.Element) bool {
	switch q.Op {
	case grammar.Text:
		return e == nil
	case grammar.Child:
		return q.Element == e
	case grammar.Repeat:
		return (q.Min <= 1 || Nullable(q)) && c.takes(q.Items[0], e)
	case grammar.Choice:
		return c.lists(q, e) || slices.ContainsFunc(q.Items, func(item *grammar.Pattern) bool { return c.takes(item, e) })
	case grammar.Sequence, grammar.Interleave:
		i := slices.IndexFunc(q.Items, func(item *grammar.Pattern) bool { return c.takes(item, e) })
		return i >= 0 && c.inSequence(nil, q.Items[:i]) && c.inSequence(nil, q.Items[i+1:])
	}
	return false
}

// lists is a short cut through a long choice.
func (c *comparison) lists(q *grammar.Pattern, e *grammar.Element) bool {
	if len(q.Items) < 256 {
		return e != nil && slices.ContainsFunc(q.Items, func(item *grammar.Pattern) bool { return item.Element == e })
	}
	if c.choices == nil {
		c.choices = map[*grammar.Pattern]map[*grammar.Element]bool{}
	}
	if c.choices[q] == nil {
		c.choices[q] = map[*grammar.Element]bool{}
		for _, item := range q.Items {
			c.choices[q][item.Element] = item.Op == grammar.Child
		}
	}
	return c.choices[q][e]
}
