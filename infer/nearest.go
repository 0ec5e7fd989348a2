package infer

import (
	"slices"

	"github.com/xqtc/xqtc/internal/analysis/flow"
	"github.com/xqtc/xqtc/internal/files/xmltree"
	"github.com/xqtc/xqtc/internal/lang/core"
	"github.com/xqtc/xqtc/internal/lang/fn"
	"github.com/xqtc/xqtc/internal/lang/xdm"
	"github.com/xqtc/xqtc/logic"
)

// nearest is the condition that, on the axis of a step from some context item of the origin,
// x comes first of all rivals or, for the descendant axes and if first is false, last.
func (c *checker) nearest(e *core.Step, x *pebble, first bool, from, rival origin) condition {
	document := c.flow.Step(c.typeOf(c.nodeAt(x)), xdm.AncestorOrSelf, xdm.NodeTest{AnyKind: true})
	all := c.flow.Step(document, xdm.DescendantOrSelf, xdm.NodeTest{AnyKind: true}).Or(c.flow.Focus(e))
	w := walk{expr: e, from: x, axis: xdm.Following, test: c.b.False(), nodes: all.Counted(0, flow.Many)}
	y := c.pebbleOf(w)
	c.depth++
	defer func() { c.depth-- }()
	context, rivalry := from(y), rival(y)
	const no, yes = 0, 1
	o := c.localize(w, y, []*claim{context.yes, rivalry.no, context.no, rivalry.yes}, func(f []*logic.Formula) outcomes {
		b := c.b
		return c.merge(outcomes{
			{yes, c.at(x, c.unobstructed(e.Axis, first, f[0], f[1]))},
			{no, c.at(x, b.Not(c.unobstructed(e.Axis, first, b.Not(f[2]), b.Not(f[3]))))},
		})
	})
	return condition{o.when(yes), o.when(no)}
}

type nearestKey struct {
	role           string
	axis           xdm.Axis
	first          bool
	context, clear *logic.Formula
}

// unobstructed returns the formula "the axis leads here from a context node, and passes only clear nodes before (or after) it".
func (c *checker) unobstructed(axis xdm.Axis, first bool, context, clear *logic.Formula) *logic.Formula {
	b := c.b
	type formula = *logic.Formula
	fix := func(role string, define func(self formula) formula) formula {
		return b.Var(nearestKey{role, axis, first, context, clear}, role, define)
	}
	clearOn := func(axis xdm.Axis, f formula) formula { return b.Not(c.along(axis, b.Not(f))) }
	clearTree := clearOn(xdm.DescendantOrSelf, clear)
	switch axis {
	case xdm.Ancestor:
		return c.along(xdm.Child, fix("down", func(x formula) formula { return b.Or(context, b.And(clear, c.along(xdm.Child, x))) }))
	case xdm.AncestorOrSelf:
		return b.Or(context, c.along(xdm.Child, fix("down", func(x formula) formula { return b.And(clear, b.Or(context, c.along(xdm.Child, x))) })))
	case xdm.Following:
		// In a tree that ends before this node: a context node ends, and no rival starts after that.
		ending := fix("ending", func(x formula) formula {
			return b.Or(context, c.along(xdm.Child, b.And(x, clearOn(xdm.FollowingSibling, clearTree))))
		})
		return fix("back", func(x formula) formula {
			return b.Or(b.Move(logic.Prev, b.Or(ending, b.And(clearTree, x))), b.And(c.hasParent(), b.Move(logic.Up, b.And(clear, x))))
		})
	case xdm.Preceding:
		// In the trees from here on: a context node starts, and no rival ends before that.
		starting := fix("starting", func(x formula) formula {
			return b.Or(context, b.Move(logic.Down, x), b.And(clearTree, b.Move(logic.Next, x)))
		})
		return b.And(clearOn(xdm.Descendant, clear), fix("on", func(x formula) formula {
			return b.And(c.hasParent(), b.Or(b.Move(logic.Next, starting), b.And(clearOn(xdm.FollowingSibling, clearTree), c.atParent(x))))
		}))
	default: // the descendant axes, below
	}
	self := b.False()
	if axis == xdm.DescendantOrSelf {
		self = context
	}
	if !first {
		return b.And(clearOn(xdm.Descendant, clear), b.Or(self, fix("up", func(x formula) formula {
			return b.And(clearOn(xdm.FollowingSibling, clearTree), c.atParent(b.Or(context, x)))
		})))
	}
	return b.Or(self, fix("up", func(x formula) formula {
		above := b.Or(context, b.And(clear, x))
		if axis == xdm.DescendantOrSelf {
			above = b.And(clear, b.Or(context, x))
		}
		return b.And(clearOn(xdm.PrecedingSibling, clearTree), c.atParent(above))
	}))
}

// invariant reports whether e gives one input node at most, the same throughout the violation. It returns a name for that node.
func (c *checker) invariant(e core.Expr, in *env) (string, bool) {
	if t := c.flow.Of(e); t.Max > 1 || !t.OnlyInput() {
		return "", false
	}
	s, ok := c.term(e, in)
	return s.name(ok)
}

// landmark names the one node, if any, of an expression that has the same value throughout the violation.
// It returns a proposition, and the claim that the proposition holds at just that node.
func (c *checker) landmark(e core.Expr, in *env) (mark *logic.Formula, placed *claim) {
	key, ok := c.invariant(e, in)
	if !ok {
		return nil, nil
	}
	mark = c.proposition("node " + key)
	from := c.streamOf(e, in)
	marked := c.some(from, mark, func(it *item) *claim { return c.at(it.at, mark) })
	return mark, c.or(
		c.and(marked, c.at(c.top, c.atMostOnce(mark))),
		c.and(c.inhabited(from).no, c.at(c.top, c.b.Not(c.b.Somewhere(mark)))))
}

// sameNode is the rule for $a is $b: the node that one operand names is looked for in the other, by its mark if it can
// have one, or else backwards. Both admit every node that may be it.
func (c *checker) sameNode(e *core.Call, in *env) condition {
	named, other := e.Args[0], e.Args[1]
	if b, ok := c.resolve(named, in); !ok || b.item == nil {
		named, other = other, named
	}
	return c.exists(c.streamOf(named, in), nil, func(it *item) condition {
		if it.inInput() && it.at.chosen {
			return c.exists(c.streamOf(other, in), nil, func(met *item) condition { return c.identical(e, it, met) })
		}
		return c.contains(other, in, it)
	})
}

// documentOrder is the rule for $a << $b. Where one operand is a landmark, the other is on the axes before or after its
// mark; otherwise it goes either way.
func (c *checker) documentOrder(e *core.Call, in *env) condition {
	for i, operand := range e.Args {
		other := c.flow.Of(e.Args[1-i])
		mark, placed := c.landmark(operand, in)
		if mark == nil || !other.OnlyInput() || c.documentOf(slices.Concat(other.Nodes, c.flow.Of(operand).Nodes)) == nil ||
			other.OfKind(xmltree.Attribute).Max > 0 && c.flow.Of(operand).OfKind(xmltree.Attribute).Max > 0 {
			continue
		}
		relation := c.b.Or(c.along(xdm.Ancestor, mark), c.along(xdm.Preceding, mark))
		if (e.Func.ID == fn.OpPrecedes) != (i == 0) {
			relation = c.b.Or(c.along(xdm.Descendant, mark), c.along(xdm.Following, mark))
		}
		k := c.exists(c.streamOf(e.Args[1-i], in), nil, func(it *item) condition { return c.exactly(it.at, relation) })
		return condition{c.and(placed, k.yes), c.and(placed, k.no)}
	}
	c.approximate(e, "compares the places of two nodes that both vary")
	return c.pairwise(e, in, false, func(_, _ *item) condition { return eitherWay })
}
