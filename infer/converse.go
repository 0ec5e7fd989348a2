package infer

import (
	"slices"

	"github.com/xqtc/xqtc/internal/analysis/flow"
	"github.com/xqtc/xqtc/internal/files/xmltree"
	"github.com/xqtc/xqtc/internal/lang/core"
	"github.com/xqtc/xqtc/internal/lang/fn"
	"github.com/xqtc/xqtc/internal/lang/xdm"
)

// An origin is the condition that a node is a context item. A nil origin means the focus of the env.
type origin func(y *pebble) condition

// contains is the condition that an item is among the nodes of e.
func (c *checker) contains(e core.Expr, in *env, it *item) condition {
	switch t := c.flow.Of(e); {
	case t.Max == 0:
		return known(false)
	case it.inInput():
		return c.selects(e, in, it.at, nil)
	case it.kind == builtNode && !t.Unknown && !slices.Contains(t.Built, it.constructor()):
		return known(false)
	}
	c.approximate(e, "is compared by identity with constructed nodes")
	return eitherWay
}

func (c *checker) selectedBy(steps []core.Expr, in *env, x *pebble) condition {
	last := len(steps) - 1
	if last == 0 {
		return c.selects(steps[0], in, x, nil)
	}
	return c.selects(steps[last], c.unfocused(in), x, func(y *pebble) condition { return c.selectedBy(steps[:last], in, y) })
}

// selects is the condition that e selects the node at x from some context item of the origin, as $a except b/c asks of
// b/c. It follows each step backwards along the converse axis, and goes either way where it cannot.
func (c *checker) selects(e core.Expr, in *env, x *pebble, from origin) condition {
	if t := c.flow.Of(e); !t.Unknown && len(flow.Common(t.Nodes, x.nodes)) == 0 {
		return known(false)
	}
	c.spend(1)
	switch e := e.(type) {
	case *core.Context:
		return c.originOf(e, in, from)(x)
	case *core.Step:
		return c.stepsTo(e, in, x, c.originOf(e, in, from))
	case *core.Path, *core.Map:
		if parts := core.Children(e); !flow.ReadsPosition(parts[1]) {
			return c.selects(parts[1], c.unfocused(in), x, func(y *pebble) condition { return c.selects(parts[0], in, y, from) })
		}
	case *core.Sequence:
		k := known(false)
		for _, part := range e.Items {
			k = c.either(k, c.selects(part, in, x, from))
		}
		return k
	case *core.Treat:
		return c.selects(e.Operand, in, x, from)
	case *core.Combine:
		return c.combined(e, in, x, from)
	case *core.Filter:
		if !c.flow.Positional(e.Predicate) {
			return c.both(c.selects(e.Base, in, x, from), c.condition(e.Predicate, c.focused(in, c.nodeAt(x))))
		}
		return c.filterSelects(e, in, x, from)
	default: // run forwards, below
	}
	if from != nil {
		c.approximate(e, "cannot be followed backwards")
		return eitherWay
	}
	if defined, inner := c.definition(e, in); defined != e {
		return c.selects(defined, inner, x, nil)
	}
	if let, ok := e.(*core.Let); ok {
		return c.selects(let.Body, c.bind(in, let.Var, c.byName(let.Value, in)), x, nil)
	}
	return c.exists(c.streamOf(e, in), nil, func(it *item) condition { return c.identical(e, it, c.nodeAt(x)) })
}

// filterSelects is selects for a filter that counts positions.
func (c *checker) filterSelects(e *core.Filter, in *env, x *pebble, from origin) condition {
	base := c.selects(e.Base, in, x, from)
	if position, ok := c.flow.Integer(e.Predicate); c.flow.Of(e.Base).Max <= 1 && (ok && position == 1 || flow.IsCall(e.Predicate, fn.Last)) {
		return base
	}
	if from == nil {
		if mark, placed := c.landmark(e, in); mark != nil {
			return condition{c.and(placed, c.at(x, mark)), c.and(placed, c.at(x, c.b.Not(mark)))}
		}
	}
	return condition{base.yes, c.approximate(e, "counts positions in a path that is followed backwards")}
}

func (c *checker) originOf(e core.Expr, in *env, from origin) origin {
	if from != nil {
		return from
	}
	return func(y *pebble) condition {
		if b, ok := c.lookup(in, dot); ok {
			return c.identical(e, b.item, c.nodeAt(y))
		}
		c.approximate(e, "has a context item that is known only by its type")
		return eitherWay
	}
}

func (c *checker) combined(e *core.Combine, in *env, x *pebble, from origin) condition {
	left, right := c.selects(e.Left, in, x, from), c.selects(e.Right, in, x, from)
	switch {
	case e.Op == core.Union:
		return c.either(left, right)
	case from != nil && !onlyChildren(e): // the two sides may lead back to different context items
		c.approximate(e, "cannot be followed backwards")
		return condition{left.yes, always}
	case e.Op == core.Except:
		right = right.not()
	}
	return c.both(left, right)
}

// converse gives, for each axis, the one that leads back.
var converse = [...]xdm.Axis{
	xdm.Self: xdm.Self, xdm.Child: xdm.Parent, xdm.Attribute: xdm.Parent, xdm.Parent: xdm.Child,
	xdm.Descendant: xdm.Ancestor, xdm.DescendantOrSelf: xdm.AncestorOrSelf, xdm.Ancestor: xdm.Descendant, xdm.AncestorOrSelf: xdm.DescendantOrSelf,
	xdm.FollowingSibling: xdm.PrecedingSibling, xdm.PrecedingSibling: xdm.FollowingSibling, xdm.Following: xdm.Preceding, xdm.Preceding: xdm.Following,
}

// stepsTo is the condition that a step selects the node at x, from a context item of the origin.
func (c *checker) stepsTo(e *core.Step, in *env, x *pebble, from origin) condition {
	contexts := c.flow.Focus(e)
	fromAttribute := contexts.OfKind(xmltree.Attribute).Max > 0
	if contexts.Unknown || fromAttribute && (e.Axis == xdm.Following || e.Axis == xdm.Preceding || e.Axis == xdm.DescendantOrSelf) {
		c.approximate(e, "cannot be followed backwards")
		return eitherWay
	}
	first := slices.IndexFunc(e.Predicates, c.flow.Positional)
	if first < 0 {
		return c.both(c.qualifies(e, in, x, len(e.Predicates)), c.leadsTo(e, x, from, nil))
	}
	return c.both(c.qualifies(e, in, x, first), c.placed(e, in, x, first, from))
}

// qualifies is the condition that a node passes the test of a step, and its first few predicates.
func (c *checker) qualifies(e *core.Step, in *env, x *pebble, predicates int) condition {
	it := c.nodeAt(x)
	k := c.passes(e, it, xdm.ItemType{Node: &e.Test})
	if e.Axis != xdm.Self && e.Axis != xdm.AncestorOrSelf {
		isAttribute := c.passes(e, it, xdm.ItemType{Node: &xdm.NodeTest{Kind: xmltree.Attribute}})
		if e.Axis != xdm.Attribute {
			isAttribute = isAttribute.not()
		}
		k = c.both(k, isAttribute)
	}
	for _, predicate := range e.Predicates[:predicates] {
		if k.yes != never {
			k = c.both(k, c.condition(predicate, c.focused(in, it)))
		}
	}
	return k
}

// leadsTo is the condition that the axis of a step leads to x from a context item of the origin.
// If blocks is not nil, the context item must come before any node that blocks, going away from x.
func (c *checker) leadsTo(e *core.Step, x *pebble, from, blocks origin) condition {
	axis := converse[e.Axis]
	if axis == xdm.Self {
		return from(x)
	}
	here, anyNode := c.typeOf(c.nodeAt(x)), xdm.NodeTest{AnyKind: true}
	w := walk{expr: e, from: x, axis: axis, test: c.b.True(), nodes: c.flow.Step(here, axis, anyNode), backward: axis.Reverse()}
	switch {
	case descends(axis) && c.flow.Focus(e).OfKind(xmltree.Attribute).Max > 0:
		w.nodes = w.nodes.Or(c.flow.Step(w.nodes.Or(here), xdm.Attribute, anyNode)).Counted(0, flow.Many)
	case axis == xdm.DescendantOrSelf || axis != xdm.Parent && axis != xdm.Ancestor && axis != xdm.AncestorOrSelf:
		w.test = c.notAttribute()
	}
	const searching, found, blocked = 0, 1, 2
	o := c.walk(w, searching, func(q int, y *pebble) outcomes {
		if q != searching {
			return stay(q)
		}
		is, stops := from(y), known(false)
		if blocks != nil {
			stops = blocks(y)
		}
		return c.merge(outcomes{{searching, c.and(is.no, stops.no)}, {found, is.yes}, {blocked, c.and(is.no, stops.yes)}})
	})
	return condition{o.when(found), c.or(o.when(searching), o.when(blocked))}
}

// placed is stepsTo for a step whose predicate at index first counts positions.
func (c *checker) placed(e *core.Step, in *env, x *pebble, first int, from origin) condition {
	predicate, rest := e.Predicates[first], known(true)
	rival := func(y *pebble) condition { return c.qualifies(e, in, y, first) }
	for _, later := range e.Predicates[first+1:] {
		if c.flow.Positional(later) {
			rest.no = c.approximate(later, "counts positions in a path that is followed backwards")
		} else {
			rest = c.both(rest, c.condition(later, c.focused(in, c.nodeAt(x))))
		}
	}
	position, constant := c.flow.Integer(predicate)
	switch {
	case e.Axis == xdm.Child:
		return c.both(rest, c.both(c.leadsTo(e, x, from, nil), c.keptAmongSiblings(e, predicate, in, x, rival)))
	case (e.Axis == xdm.Self || e.Axis == xdm.Parent) && (constant && position == 1 || flow.IsCall(predicate, fn.Last)):
		return c.both(rest, c.leadsTo(e, x, from, nil))
	case isSibling(e.Axis) && constant && position == 1:
		return c.both(rest, c.leadsTo(e, x, from, rival))
	case (isSibling(e.Axis) || e.Axis == xdm.Ancestor || e.Axis == xdm.AncestorOrSelf) && flow.IsCall(predicate, fn.Last):
		onward := e.Axis
		if onward == xdm.AncestorOrSelf {
			onward = xdm.Ancestor
		}
		return c.both(rest, c.both(c.leadsTo(e, x, from, nil), c.inhabited(c.rivals(e, x, onward, rival)).not()))
	case e.Axis == xdm.Following && flow.IsCall(predicate, fn.Last):
		later := c.either(c.inhabited(c.rivals(e, x, xdm.Descendant, rival)), c.inhabited(c.rivals(e, x, xdm.Following, rival)))
		return c.both(rest, c.both(c.leadsTo(e, x, from, nil), later.not()))
	case e.Axis == xdm.Attribute || e.Axis == xdm.Self || e.Axis == xdm.Parent:
	case constant && position == 1, descends(e.Axis) && flow.IsCall(predicate, fn.Last):
		return c.both(rest, c.nearest(e, x, constant && position == 1, from, rival))
	}
	return condition{c.and(rest.yes, c.leadsTo(e, x, from, nil).yes), c.approximate(predicate, "counts positions in a path that is followed backwards")}
}

// rivals is the sequence of the nodes on an axis from x that meet a condition.
func (c *checker) rivals(e *core.Step, x *pebble, axis xdm.Axis, rival origin) stream {
	nodes := c.flow.Step(c.typeOf(c.nodeAt(x)), axis, e.Test)
	w := walk{expr: e, from: x, axis: axis, test: c.b.And(c.nodeTest(e.Test), c.notAttribute()), nodes: nodes}
	return func(m *machine, q int) outcomes {
		return c.walk(w, q, func(q int, y *pebble) outcomes { return c.stepIf(rival(y), m, q, c.nodeAt(y)) })
	}
}

// keptAmongSiblings is the condition that a predicate keeps a child, whose position is told by the rivals on each side of it.
func (c *checker) keptAmongSiblings(e *core.Step, predicate core.Expr, in *env, x *pebble, rival origin) condition {
	k := c.counterFor(iteration{v: dot, body: predicate, predicate: true})
	before, after := stay(0), stay(0)
	if _, fromEnd := c.backFromEnd(predicate, dot); k.limit > 0 && !fromEnd {
		before = c.rivals(e, x, xdm.PrecedingSibling, rival)(&machine{step: func(q int, _ *item) outcomes { return stay(k.next(q)) }}, 0)
	}
	if k.fromEnd > 0 {
		after = c.counts(c.rivals(e, x, xdm.FollowingSibling, rival), k.fromEnd)
	}
	kept := condition{never, never}
	for _, earlier := range before {
		for _, later := range after {
			b := binding{item: c.nodeAt(x), ordinal: c.ordinalAfter(k, earlier.to, later.to)}
			keeps := c.keeps(predicate, c.bind(in, dot, b))
			kept = condition{c.or(kept.yes, c.and(earlier.when, later.when, keeps.yes)), c.or(kept.no, c.and(earlier.when, later.when, keeps.no))}
		}
	}
	return kept
}

// identical is the condition that two items are the same node, as in $a is $b. An input node is never a constructed
// one; two constructed ones go either way.
func (c *checker) identical(e core.Expr, a, b *item) condition {
	switch {
	case a.inInput() && b.inInput():
		return c.samePebble(e, a.at, b.at)
	case a.inInput() && !b.lost || b.inInput() && !a.lost:
		return known(false)
	}
	c.approximate(e, "compares constructed nodes by identity")
	return eitherWay
}

func (c *checker) samePebble(e core.Expr, x, y *pebble) condition {
	shared := flow.Common(x.nodes, y.nodes)
	switch {
	case x == y || len(shared) == 0:
		return known(x == y)
	case x.descendsFrom(y) || y.descendsFrom(x):
		return known(false)
	}
	for _, pair := range [][2]*pebble{{x, y}, {y, x}} {
		at, other := pair[0], pair[1]
		switch {
		case other.fixed && other.parent == nil, at.inLineWith(other) && !c.nests(other.nodes):
			return c.exactly(at, c.typed(other.nodes))
		case other.fixed:
			return c.exactly(at, c.atParent(c.typed(other.parent.nodes)))
		}
	}
	switch {
	case x.chosen:
		return c.exactly(y, c.markOf(x))
	case y.chosen:
		return c.exactly(x, c.markOf(y))
	}
	return condition{c.and(c.among(x, shared), c.among(y, shared)), c.approximate(e, "needs the identity of a node that a loop has passed")}
}

// descendsFrom reports whether a chain of known parents leads from x to the other pebble.
func (x *pebble) descendsFrom(other *pebble) bool {
	return x.parent != nil && (x.parent == other || x.parent.descendsFrom(other))
}

// inLineWith reports whether x is known to be at, below or above the other pebble.
func (x *pebble) inLineWith(other *pebble) bool {
	return x.isBelow(other) || x.line != nil && x.line.inLineWith(other)
}
