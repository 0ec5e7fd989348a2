package rules

import (
	"slices"

	. "github.com/xqtc/xqtc/infer/internal/kernel"
	"github.com/xqtc/xqtc/internal/analysis/flow"
	"github.com/xqtc/xqtc/internal/files/xmltree"
	"github.com/xqtc/xqtc/internal/lang/core"
	"github.com/xqtc/xqtc/internal/lang/fn"
	"github.com/xqtc/xqtc/internal/lang/xdm"
	"github.com/xqtc/xqtc/logic"
)

// nearest is the condition that, on the axis of a step from some context item of the origin,
// x comes first of all rivals or, for the descendant axes and if first is false, last.
func (c *Rules) nearest(e *core.Step, x *Pebble, first bool, from, rival origin) Condition {
	document := c.Flow.Step(c.TypeOf(c.NodeAt(x)), xdm.AncestorOrSelf, xdm.NodeTest{AnyKind: true})
	all := c.Flow.Step(document, xdm.DescendantOrSelf, xdm.NodeTest{AnyKind: true}).Or(c.Flow.Focus(e))
	w := Walk{Expr: e, From: x, Axis: xdm.Following, Test: c.B.False(), Nodes: all.Counted(0, flow.Many)}
	y := c.PebbleOf(w)
	c.Depth++
	defer func() { c.Depth-- }()
	context, rivalry := from(y), rival(y)
	const no, yes = 0, 1
	o := c.Localize(w, y, []*Claim{context.Yes, rivalry.No, context.No, rivalry.Yes}, func(f []*logic.Formula) Outcomes {
		b := c.B
		return c.Merge(Outcomes{
			{To: yes, When: c.At(x, c.Unobstructed(e.Axis, first, f[0], f[1]))},
			{To: no, When: c.At(x, b.Not(c.Unobstructed(e.Axis, first, b.Not(f[2]), b.Not(f[3]))))},
		})
	})
	return Condition{Yes: o.When(yes), No: o.When(no)}
}

// invariant reports whether e gives one input node at most, the same throughout the violation. It returns a name for that node.
func (c *Rules) invariant(e core.Expr, in *Env) (string, bool) {
	if t := c.Flow.Of(e); t.Max > 1 || !t.OnlyInput() {
		return "", false
	}
	s, ok := c.term(e, in)
	return s.name(ok)
}

// landmark names the one node, if any, of an expression that has the same value throughout the violation.
// It returns a proposition, and the claim that the proposition holds at just that node.
func (c *Rules) landmark(e core.Expr, in *Env) (mark *logic.Formula, placed *Claim) {
	key, ok := c.invariant(e, in)
	if !ok {
		return nil, nil
	}
	mark = c.Proposition("node " + key)
	from := c.StreamOf(e, in)
	marked := c.Some(from, mark, func(it *Item) *Claim { return c.At(it.At, mark) })
	return mark, c.Or(
		c.And(marked, c.At(c.Top, c.AtMostOnce(mark))),
		c.And(c.Inhabited(from).No, c.At(c.Top, c.B.Not(c.B.Somewhere(mark)))))
}

// sameNode is the rule for $a is $b: the node that one operand names is looked for in the other, by its mark if it can
// have one, or else backwards. Both admit every node that may be it.
func (c *Rules) sameNode(e *core.Call, in *Env) Condition {
	named, other := e.Args[0], e.Args[1]
	if b, ok := c.resolve(named, in); !ok || b.Item == nil {
		named, other = other, named
	}
	return c.Exists(c.StreamOf(named, in), nil, func(it *Item) Condition {
		if it.InInput() && it.At.Chosen {
			return c.Exists(c.StreamOf(other, in), nil, func(met *Item) Condition { return c.Identical(e, it, met) })
		}
		return c.contains(other, in, it)
	})
}

// documentOrder is the rule for $a << $b. Where one operand is a landmark, the other is on the axes before or after its
// mark; otherwise it goes either way.
func (c *Rules) documentOrder(e *core.Call, in *Env) Condition {
	for i, operand := range e.Args {
		other := c.Flow.Of(e.Args[1-i])
		mark, placed := c.landmark(operand, in)
		if mark == nil || !other.OnlyInput() || c.DocumentOf(slices.Concat(other.Nodes, c.Flow.Of(operand).Nodes)) == nil ||
			other.OfKind(xmltree.Attribute).Max > 0 && c.Flow.Of(operand).OfKind(xmltree.Attribute).Max > 0 {
			continue
		}
		relation := c.B.Or(c.Along(xdm.Ancestor, mark), c.Along(xdm.Preceding, mark))
		if (e.Func.ID == fn.OpPrecedes) != (i == 0) {
			relation = c.B.Or(c.Along(xdm.Descendant, mark), c.Along(xdm.Following, mark))
		}
		k := c.Exists(c.StreamOf(e.Args[1-i], in), nil, func(it *Item) Condition { return c.Exactly(it.At, relation) })
		return Condition{Yes: c.And(placed, k.Yes), No: c.And(placed, k.No)}
	}
	c.Approximate(e, "compares the places of two nodes that both vary")
	return c.pairwise(e, in, false, func(_, _ *Item) Condition { return EitherWay })
}
