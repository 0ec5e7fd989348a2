package kernel

import (
	"github.com/xqtc/xqtc/internal/analysis/flow"
	"github.com/xqtc/xqtc/internal/lang/core"
	"github.com/xqtc/xqtc/logic"
)

// MarkOf returns the proposition that names the node of a pebble.
func (c *Kernel) MarkOf(x *Pebble) *logic.Formula {
	if x.Mark == 0 {
		c.marks++
		x.Mark = c.marks
	}
	return c.B.Mark(x.Mark)
}

// Choose makes a claim about an item that is the same throughout a violation.
// If the claim needs to recognise the item's node elsewhere, that node gets the only copy of a mark.
func (c *Kernel) Choose(e core.Expr, it *Item, about func(*Item) *Claim) *Claim {
	if c.Looping {
		return about(it)
	}
	return c.Chosen(Choice{Expr: e, depth: c.Depth}, it, func(it *Item) Outcomes { return Claimed(about(it)) }).When(0)
}

// A Choice names a chosen pebble.
type Choice struct {
	Expr       core.Expr
	Env        *Env
	depth      int
	At         *Pebble
	transition *int // for the item that makes one transition; each has a key of its own
	Holder     any  // for the twin of a pebble that has a narrower type
}

func (c *Kernel) Chosen(key Choice, it *Item, about func(*Item) Outcomes) Outcomes {
	if it.Kind == Atomized && it.Of.InInput() {
		return c.Chosen(key, it.Of, func(node *Item) Outcomes { return about(c.Atomize(node)) })
	}
	if !it.InInput() || it.At.Fixed || it.At.Chosen {
		return about(it)
	}
	key.At = it.At
	x := c.Choices.Get(key, func() *Pebble {
		twin := *it.At
		twin.ID, twin.Chosen, twin.Mark = c.Fresh(), true, 0
		return &twin
	})
	o, marked := about(c.NodeAt(x)), Always
	if x.Mark != 0 {
		marked = c.And(c.At(x, c.MarkOf(x)), c.At(c.Top, c.AtMostOnce(c.MarkOf(x))))
	}
	back := c.Moved(x, func(f *logic.Formula) *Claim { return c.At(it.At, f) })
	return o.each(func(p *Claim) *Claim { return back(c.And(p, marked)) })
}

// AtMostOnce returns the formula "f holds at one node at most, here, below or later".
func (c *Kernel) AtMostOnce(f *logic.Formula) *logic.Formula {
	type key struct{ once *logic.Formula }
	b := c.B
	none := b.Not(b.Somewhere(f))
	return b.Var(key{f}, "once", func(self *logic.Formula) *logic.Formula {
		return b.Or(
			b.And(b.Box(logic.Down, none), b.Box(logic.Next, none)),
			b.And(b.Not(f), b.Move(logic.Down, self), b.Box(logic.Next, none)),
			b.And(b.Not(f), b.Box(logic.Down, none), b.Move(logic.Next, self)))
	})
}

// Proposition returns the free proposition of that name.
func (c *Kernel) Proposition(name string) *logic.Formula {
	return c.B.Mark(c.propositions.Get(name, func() int { c.marks++; return c.marks }))
}

// Identical is the condition that two items are the same node, as in $a is $b. An input node is never a constructed
// one; two constructed ones go either way.
func (c *Kernel) Identical(e core.Expr, a, b *Item) Condition {
	switch {
	case a.InInput() && b.InInput():
		return c.samePebble(e, a.At, b.At)
	case a.InInput() && !b.Lost || b.InInput() && !a.Lost:
		return Known(false)
	}
	c.Approximate(e, "compares constructed nodes by identity")
	return EitherWay
}

func (c *Kernel) samePebble(e core.Expr, x, y *Pebble) Condition {
	shared := flow.Common(x.Nodes, y.Nodes)
	switch {
	case x == y || len(shared) == 0:
		return Known(x == y)
	case x.DescendsFrom(y) || y.DescendsFrom(x):
		return Known(false)
	}
	for _, pair := range [][2]*Pebble{{x, y}, {y, x}} {
		at, other := pair[0], pair[1]
		switch {
		case other.Fixed && other.Parent == nil, at.inLineWith(other) && !c.Nests(other.Nodes):
			return c.Exactly(at, c.Typed(other.Nodes))
		case other.Fixed:
			return c.Exactly(at, c.AtParent(c.Typed(other.Parent.Nodes)))
		}
	}
	switch {
	case x.Chosen:
		return c.Exactly(y, c.MarkOf(x))
	case y.Chosen:
		return c.Exactly(x, c.MarkOf(y))
	}
	return Condition{c.And(c.Among(x, shared), c.Among(y, shared)), c.Approximate(e, "needs the identity of a node that a loop has passed")}
}
