package infer

import (
	"github.com/xqtc/xqtc/internal/lang/core"
	"github.com/xqtc/xqtc/logic"
)

// markOf returns the proposition that names the node of a pebble.
func (c *checker) markOf(x *pebble) *logic.Formula {
	if x.mark == 0 {
		c.marks++
		x.mark = c.marks
	}
	return c.b.Mark(x.mark)
}

// choose makes a claim about an item that is the same throughout a violation.
// If the claim needs to recognise the item's node elsewhere, that node gets the only copy of a mark.
func (c *checker) choose(e core.Expr, it *item, about func(*item) *claim) *claim {
	if c.looping {
		return about(it)
	}
	return c.chosen(choice{expr: e, depth: c.depth}, it, func(it *item) outcomes { return claimed(about(it)) }).when(0)
}

// A choice names a chosen pebble.
type choice struct {
	expr       core.Expr
	env        *env
	depth      int
	at         *pebble
	transition *int    // for the item that makes one transition; each has a key of its own
	holder     *holder // for the twin of a pebble that has a narrower type
}

func (c *checker) chosen(key choice, it *item, about func(*item) outcomes) outcomes {
	if it.kind == atomized && it.of.inInput() {
		return c.chosen(key, it.of, func(node *item) outcomes { return about(c.atomize(node)) })
	}
	if !it.inInput() || it.at.fixed || it.at.chosen {
		return about(it)
	}
	key.at = it.at
	x := c.choices[key]
	if x == nil {
		twin := *it.at
		twin.id, twin.chosen, twin.mark = c.fresh(), true, 0
		x = &twin
		c.choices[key] = x
	}
	o, marked := about(c.nodeAt(x)), always
	if x.mark != 0 {
		marked = c.and(c.at(x, c.markOf(x)), c.at(c.top, c.atMostOnce(c.markOf(x))))
	}
	back := c.moved(x, func(f *logic.Formula) *claim { return c.at(it.at, f) })
	return o.each(func(p *claim) *claim { return back(c.and(p, marked)) })
}

// atMostOnce returns the formula "f holds at one node at most, here, below or later".
func (c *checker) atMostOnce(f *logic.Formula) *logic.Formula {
	type key struct{ once *logic.Formula }
	b := c.b
	none := b.Not(b.Somewhere(f))
	return b.Var(key{f}, "once", func(self *logic.Formula) *logic.Formula {
		return b.Or(
			b.And(b.Box(logic.Down, none), b.Box(logic.Next, none)),
			b.And(b.Not(f), b.Move(logic.Down, self), b.Box(logic.Next, none)),
			b.And(b.Not(f), b.Box(logic.Down, none), b.Move(logic.Next, self)))
	})
}
