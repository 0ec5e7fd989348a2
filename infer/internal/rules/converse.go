package rules

import (
	"slices"

	. "github.com/xqtc/xqtc/infer/internal/kernel"
	"github.com/xqtc/xqtc/infer/internal/query"
	"github.com/xqtc/xqtc/internal/analysis/flow"
	"github.com/xqtc/xqtc/internal/files/xmltree"
	"github.com/xqtc/xqtc/internal/lang/core"
	"github.com/xqtc/xqtc/internal/lang/fn"
	"github.com/xqtc/xqtc/internal/lang/xdm"
)

// An origin is the condition that a node is a context item. A nil origin means the focus of the env.
type origin func(y *Pebble) Condition

// contains is the condition that an item is among the nodes of e.
func (c *Rules) contains(e core.Expr, in *Env, it *Item) Condition {
	switch t := c.Flow.Of(e); {
	case t.Max == 0:
		return Known(false)
	case it.InInput():
		return c.selects(e, in, it.At, nil)
	case it.Kind == BuiltNode && !t.Unknown && !slices.Contains(t.Built, it.Constructor()):
		return Known(false)
	}
	c.Approximate(e, "is compared by identity with constructed nodes")
	return EitherWay
}

func (c *Rules) selectedBy(steps []core.Expr, in *Env, x *Pebble) Condition {
	last := len(steps) - 1
	if last == 0 {
		return c.selects(steps[0], in, x, nil)
	}
	return c.selects(steps[last], c.Unfocused(in), x, func(y *Pebble) Condition { return c.selectedBy(steps[:last], in, y) })
}

// selects is the condition that e selects the node at x from some context item of the origin, as $a except b/c asks of
// b/c. It follows each step backwards along the converse axis, and goes either way where it cannot.
func (c *Rules) selects(e core.Expr, in *Env, x *Pebble, from origin) Condition {
	if t := c.Flow.Of(e); !t.Unknown && len(flow.Common(t.Nodes, x.Nodes)) == 0 {
		return Known(false)
	}
	c.Spend(1)
	switch e := e.(type) {
	case *core.Context:
		return c.originOf(e, in, from)(x)
	case *core.Step:
		return c.stepsTo(e, in, x, c.originOf(e, in, from))
	case *core.Path, *core.Map:
		if parts := core.Children(e); !flow.ReadsPosition(parts[1]) {
			return c.selects(parts[1], c.Unfocused(in), x, func(y *Pebble) Condition { return c.selects(parts[0], in, y, from) })
		}
	case *core.Sequence:
		k := Known(false)
		for _, part := range e.Items {
			k = c.Either(k, c.selects(part, in, x, from))
		}
		return k
	case *core.Treat:
		return c.selects(e.Operand, in, x, from)
	case *core.Combine:
		return c.combined(e, in, x, from)
	case *core.Filter:
		if !c.Flow.Positional(e.Predicate) {
			return c.Both(c.selects(e.Base, in, x, from), c.Condition(e.Predicate, c.Focused(in, c.NodeAt(x))))
		}
		return c.filterSelects(e, in, x, from)
	default: // run forwards, below
	}
	if from != nil {
		c.Approximate(e, "cannot be followed backwards")
		return EitherWay
	}
	if defined, inner := c.definition(e, in); defined != e {
		return c.selects(defined, inner, x, nil)
	}
	if let, ok := e.(*core.Let); ok {
		return c.selects(let.Body, c.Bind(in, let.Var, c.ByName(let.Value, in)), x, nil)
	}
	return c.Exists(c.StreamOf(e, in), nil, func(it *Item) Condition { return c.Identical(e, it, c.NodeAt(x)) })
}

// filterSelects is selects for a filter that counts positions.
func (c *Rules) filterSelects(e *core.Filter, in *Env, x *Pebble, from origin) Condition {
	base := c.selects(e.Base, in, x, from)
	if position, ok := c.Flow.Integer(e.Predicate); c.Flow.Of(e.Base).Max <= 1 && (ok && position == 1 || flow.IsCall(e.Predicate, fn.Last)) {
		return base
	}
	if from == nil {
		if mark, placed := c.landmark(e, in); mark != nil {
			return Condition{Yes: c.And(placed, c.At(x, mark)), No: c.And(placed, c.At(x, c.B.Not(mark)))}
		}
	}
	return Condition{Yes: base.Yes, No: c.Approximate(e, "counts positions in a path that is followed backwards")}
}

func (c *Rules) originOf(e core.Expr, in *Env, from origin) origin {
	if from != nil {
		return from
	}
	return func(y *Pebble) Condition {
		if b, ok := c.Lookup(in, Dot); ok {
			return c.Identical(e, b.Item, c.NodeAt(y))
		}
		c.Approximate(e, "has a context item that is known only by its type")
		return EitherWay
	}
}

func (c *Rules) combined(e *core.Combine, in *Env, x *Pebble, from origin) Condition {
	left, right := c.selects(e.Left, in, x, from), c.selects(e.Right, in, x, from)
	switch {
	case e.Op == core.Union:
		return c.Either(left, right)
	case from != nil && !query.OnlyChildren(e): // the two sides may lead back to different context items
		c.Approximate(e, "cannot be followed backwards")
		return Condition{Yes: left.Yes, No: Always}
	case e.Op == core.Except:
		right = right.Not()
	}
	return c.Both(left, right)
}

// converse gives, for each axis, the one that leads back.
var converse = [...]xdm.Axis{
	xdm.Self: xdm.Self, xdm.Child: xdm.Parent, xdm.Attribute: xdm.Parent, xdm.Parent: xdm.Child,
	xdm.Descendant: xdm.Ancestor, xdm.DescendantOrSelf: xdm.AncestorOrSelf, xdm.Ancestor: xdm.Descendant, xdm.AncestorOrSelf: xdm.DescendantOrSelf,
	xdm.FollowingSibling: xdm.PrecedingSibling, xdm.PrecedingSibling: xdm.FollowingSibling, xdm.Following: xdm.Preceding, xdm.Preceding: xdm.Following,
}

// stepsTo is the condition that a step selects the node at x, from a context item of the origin.
func (c *Rules) stepsTo(e *core.Step, in *Env, x *Pebble, from origin) Condition {
	contexts := c.Flow.Focus(e)
	fromAttribute := contexts.OfKind(xmltree.Attribute).Max > 0
	if contexts.Unknown || fromAttribute && (e.Axis == xdm.Following || e.Axis == xdm.Preceding || e.Axis == xdm.DescendantOrSelf) {
		c.Approximate(e, "cannot be followed backwards")
		return EitherWay
	}
	first := slices.IndexFunc(e.Predicates, c.Flow.Positional)
	if first < 0 {
		return c.Both(c.qualifies(e, in, x, len(e.Predicates)), c.leadsTo(e, x, from, nil))
	}
	return c.Both(c.qualifies(e, in, x, first), c.placed(e, in, x, first, from))
}

// qualifies is the condition that a node passes the test of a step, and its first few predicates.
func (c *Rules) qualifies(e *core.Step, in *Env, x *Pebble, predicates int) Condition {
	it := c.NodeAt(x)
	k := c.Passes(e, it, xdm.ItemType{Node: &e.Test})
	if e.Axis != xdm.Self && e.Axis != xdm.AncestorOrSelf {
		isAttribute := c.Passes(e, it, xdm.ItemType{Node: &xdm.NodeTest{Kind: xmltree.Attribute}})
		if e.Axis != xdm.Attribute {
			isAttribute = isAttribute.Not()
		}
		k = c.Both(k, isAttribute)
	}
	for _, predicate := range e.Predicates[:predicates] {
		if k.Yes != Never {
			k = c.Both(k, c.Condition(predicate, c.Focused(in, it)))
		}
	}
	return k
}

// leadsTo is the condition that the axis of a step leads to x from a context item of the origin.
// If blocks is not nil, the context item must come before any node that blocks, going away from x.
func (c *Rules) leadsTo(e *core.Step, x *Pebble, from, blocks origin) Condition {
	axis := converse[e.Axis]
	if axis == xdm.Self {
		return from(x)
	}
	here, anyNode := c.TypeOf(c.NodeAt(x)), xdm.NodeTest{AnyKind: true}
	w := Walk{Expr: e, From: x, Axis: axis, Test: c.B.True(), Nodes: c.Flow.Step(here, axis, anyNode), Backward: axis.Reverse()}
	switch {
	case Descends(axis) && c.Flow.Focus(e).OfKind(xmltree.Attribute).Max > 0:
		w.Nodes = w.Nodes.Or(c.Flow.Step(w.Nodes.Or(here), xdm.Attribute, anyNode)).Counted(0, flow.Many)
	case axis == xdm.DescendantOrSelf || axis != xdm.Parent && axis != xdm.Ancestor && axis != xdm.AncestorOrSelf:
		w.Test = c.NotAttribute()
	}
	const searching, found, blocked = 0, 1, 2
	o := c.Walk(w, searching, func(q int, y *Pebble) Outcomes {
		if q != searching {
			return Stay(q)
		}
		is, stops := from(y), Known(false)
		if blocks != nil {
			stops = blocks(y)
		}
		return c.Merge(Outcomes{{To: searching, When: c.And(is.No, stops.No)}, {To: found, When: is.Yes}, {To: blocked, When: c.And(is.No, stops.Yes)}})
	})
	return Condition{Yes: o.When(found), No: c.Or(o.When(searching), o.When(blocked))}
}

// placed is stepsTo for a step whose predicate at index first counts positions.
func (c *Rules) placed(e *core.Step, in *Env, x *Pebble, first int, from origin) Condition {
	predicate, rest := e.Predicates[first], Known(true)
	rival := func(y *Pebble) Condition { return c.qualifies(e, in, y, first) }
	for _, later := range e.Predicates[first+1:] {
		if c.Flow.Positional(later) {
			rest.No = c.Approximate(later, "counts positions in a path that is followed backwards")
		} else {
			rest = c.Both(rest, c.Condition(later, c.Focused(in, c.NodeAt(x))))
		}
	}
	position, constant := c.Flow.Integer(predicate)
	switch {
	case e.Axis == xdm.Child:
		return c.Both(rest, c.Both(c.leadsTo(e, x, from, nil), c.keptAmongSiblings(e, predicate, in, x, rival)))
	case (e.Axis == xdm.Self || e.Axis == xdm.Parent) && (constant && position == 1 || flow.IsCall(predicate, fn.Last)):
		return c.Both(rest, c.leadsTo(e, x, from, nil))
	case IsSibling(e.Axis) && constant && position == 1:
		return c.Both(rest, c.leadsTo(e, x, from, rival))
	case (IsSibling(e.Axis) || e.Axis == xdm.Ancestor || e.Axis == xdm.AncestorOrSelf) && flow.IsCall(predicate, fn.Last):
		onward := e.Axis
		if onward == xdm.AncestorOrSelf {
			onward = xdm.Ancestor
		}
		return c.Both(rest, c.Both(c.leadsTo(e, x, from, nil), c.Inhabited(c.rivals(e, x, onward, rival)).Not()))
	case e.Axis == xdm.Following && flow.IsCall(predicate, fn.Last):
		later := c.Either(c.Inhabited(c.rivals(e, x, xdm.Descendant, rival)), c.Inhabited(c.rivals(e, x, xdm.Following, rival)))
		return c.Both(rest, c.Both(c.leadsTo(e, x, from, nil), later.Not()))
	case e.Axis == xdm.Attribute || e.Axis == xdm.Self || e.Axis == xdm.Parent:
	case constant && position == 1, Descends(e.Axis) && flow.IsCall(predicate, fn.Last):
		return c.Both(rest, c.nearest(e, x, constant && position == 1, from, rival))
	}
	return Condition{Yes: c.And(rest.Yes, c.leadsTo(e, x, from, nil).Yes), No: c.Approximate(predicate, "counts positions in a path that is followed backwards")}
}

// rivals is the sequence of the nodes on an axis from x that meet a condition.
func (c *Rules) rivals(e *core.Step, x *Pebble, axis xdm.Axis, rival origin) Stream {
	nodes := c.Flow.Step(c.TypeOf(c.NodeAt(x)), axis, e.Test)
	w := Walk{Expr: e, From: x, Axis: axis, Test: c.B.And(c.NodeTest(e.Test), c.NotAttribute()), Nodes: nodes}
	return func(m *Machine, q int) Outcomes {
		return c.Walk(w, q, func(q int, y *Pebble) Outcomes { return c.StepIf(rival(y), m, q, c.NodeAt(y)) })
	}
}

// keptAmongSiblings is the condition that a predicate keeps a child, whose position is told by the rivals on each side of it.
func (c *Rules) keptAmongSiblings(e *core.Step, predicate core.Expr, in *Env, x *Pebble, rival origin) Condition {
	k := c.CounterFor(query.Iteration{V: Dot, Body: predicate, Predicate: true})
	before, after := Stay(0), Stay(0)
	if _, fromEnd := c.BackFromEnd(predicate, Dot); k.Limit > 0 && !fromEnd {
		before = c.rivals(e, x, xdm.PrecedingSibling, rival)(&Machine{Step: func(q int, _ *Item) Outcomes { return Stay(k.Next(q)) }}, 0)
	}
	if k.FromEnd > 0 {
		after = c.Counts(c.rivals(e, x, xdm.FollowingSibling, rival), k.FromEnd)
	}
	kept := Condition{Yes: Never, No: Never}
	for _, earlier := range before {
		for _, later := range after {
			b := Binding{Item: c.NodeAt(x), Ordinal: c.ordinalAfter(k, earlier.To, later.To)}
			keeps := c.keeps(predicate, c.Bind(in, Dot, b))
			kept = Condition{Yes: c.Or(kept.Yes, c.And(earlier.When, later.When, keeps.Yes)), No: c.Or(kept.No, c.And(earlier.When, later.When, keeps.No))}
		}
	}
	return kept
}
