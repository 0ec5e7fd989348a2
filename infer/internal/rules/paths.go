package rules

import (
	"slices"

	. "github.com/xqtc/xqtc/infer/internal/kernel"
	"github.com/xqtc/xqtc/infer/internal/query"
	"github.com/xqtc/xqtc/internal/analysis/flow"
	"github.com/xqtc/xqtc/internal/files/xmltree"
	"github.com/xqtc/xqtc/internal/lang/core"
	"github.com/xqtc/xqtc/internal/lang/xdm"
)

// root runs "/": the document of an input node, or the top of a constructed tree. If neither is known, it is any node
// of the flow type.
func (c *Rules) root(e *core.Root, in *Env, m *Machine, q int) Outcomes {
	if t := c.Flow.Of(e); t.OnlyInput() {
		if document := c.DocumentOf(t.Nodes); document != nil {
			return c.Step(m, q, c.NodeAt(document))
		}
	}
	return c.WithFocus(e, in, q, func(focus *Item) Outcomes {
		for focus.Parent != nil {
			focus = focus.Parent
		}
		if focus.Kind == BuiltNode && !focus.Lost {
			return c.Step(m, q, focus)
		}
		if focus.InInput() {
			if document := c.DocumentOf(focus.At.Nodes); document != nil {
				return c.Step(m, q, c.NodeAt(document))
			}
		}
		return c.ByType(e, c.Flow.Of(e), m, q)
	})
}

// StepFrom runs a step such as ancestor::a[1] from a node, with its first few predicates; the axis may differ from the
// step's own. Positions count along the axis, and attributes come in every order.
func (c *Rules) StepFrom(focus *Item, e *core.Step, axis xdm.Axis, predicates int, in *Env, m *Machine, q int) Outcomes {
	if !focus.IsNode() {
		return nil
	}
	from := c.TypeOf(focus)
	if focus.Kind == InputNode && axis == e.Axis {
		from.Nodes = flow.Common(from.Nodes, c.Flow.Focus(e).Nodes)
		if c.Flow.Focus(e).Unknown {
			from.Nodes = focus.At.Nodes
		}
	}
	nodes := c.Flow.Step(from, axis, e.Test)
	if !nodes.Live {
		return nil
	}
	backward := axis.Reverse() && slices.ContainsFunc(e.Predicates[:predicates], c.Flow.Positional)
	items := func(m *Machine, q int) Outcomes { return c.axis(focus, e, axis, nodes, backward, m, q) }
	if axis == xdm.Attribute && nodes.Max > 1 {
		unordered := items
		items = func(m *Machine, q int) Outcomes { return c.InAnyOrder(unordered, nodes.Max, false, m, q) }
	}
	for _, predicate := range e.Predicates[:predicates] {
		items = c.filter(predicate, in, items)
	}
	switch {
	case backward && predicates == len(e.Predicates):
		return c.Reversed(e, nodes.Counted(0, c.Flow.Of(e).Max), items, m, q)
	case backward:
		return c.Reversed(e, nodes, items, m, q)
	}
	return items(m, q)
}

// axis runs the nodes of an axis that pass a step's test.
func (c *Rules) axis(focus *Item, e *core.Step, axis xdm.Axis, nodes flow.Type, backward bool, m *Machine, q int) Outcomes {
	if nodes.Max == 0 || m.IsDone(q) {
		return Stay(q)
	}
	if focus.Kind != InputNode || !focus.InInput() && !Descends(axis) {
		return c.builtAxis(focus, e, axis, nodes, backward, m, q)
	}
	x := focus.At
	if axis == xdm.Self {
		return c.StepIf(c.Passes(e, focus, xdm.ItemType{Node: &e.Test}), m, q, focus)
	}
	test := c.NodeTest(e.Test)
	switch {
	case axis == xdm.Attribute:
		test = c.B.And(test, c.B.Kind(xmltree.Attribute))
	case axis == xdm.DescendantOrSelf && c.TypeOf(focus).OfKind(xmltree.Attribute).Max > 0:
		self := c.StepIf(c.Passes(e, focus, xdm.ItemType{Node: &e.Test}), m, q, focus)
		return c.Then(self, func(q int) Outcomes {
			return c.axis(focus, e, xdm.Descendant, nodes.Counted(0, flow.Many), false, m, q)
		})
	case axis != xdm.AncestorOrSelf && (e.Test.AnyKind || e.Test.Kind == xmltree.Attribute):
		test = c.B.And(test, c.NotAttribute())
	}
	w := Walk{Expr: e, From: x, Axis: axis, Test: test, Nodes: nodes, Backward: backward}
	run := func() Outcomes {
		return c.Walk(w, q, func(q int, y *Pebble) Outcomes {
			it := Item{Kind: InputNode, At: y}
			if !focus.InInput() && y.Parent == x {
				it.Parent = focus
			} else if !focus.InInput() {
				it.Lost = true
			}
			if !flow.Plain(e.Test) {
				return c.StepIf(c.Passes(e, c.Item(it), xdm.ItemType{Node: &e.Test}), m, q, c.Item(it))
			}
			return c.Step(m, q, c.Item(it))
		})
	}
	if IsSibling(axis) && c.TypeOf(focus).OfKind(xmltree.Attribute).Max > 0 {
		return c.Branch(c.Exactly(x, c.NotAttribute()), run, func() Outcomes { return Stay(q) })
	}
	return run()
}

// path runs a/b. Where two nested loops give document order with no duplicates, it is those loops. Otherwise, as for
// //a/.., it walks a part of the document that holds the whole result, and keeps the nodes from which the path leads
// back.
func (c *Rules) path(e *core.Path, in *Env, m *Machine, q int) Outcomes {
	left, axis := c.Descent(e)
	t, right := c.Flow.Of(e), c.Flow.Of(e.Right)
	sorted := axis == xdm.Descendant || c.order(e.Right, c.Unfocused(in)).sorted
	switch {
	case m.SetLike || t.Max <= 1 || !right.HasNodes(),
		sorted && c.Flow.Of(left).Max <= 1,
		sorted && c.order(left, in).flat && query.StaysBelow(e.Right):
		return c.Nested(e, in, m, q)
	case c.MakesNodes(e.Right):
		return c.newNodes(e, in, m, q)
	case sorted && query.StaysBelow(e.Right) && !flow.ReadsPosition(e.Right) && c.namesNewNodes(left, in):
		return c.treeByTree(e, in, m, q)
	case !t.OnlyInput() || c.startsUntraceable(e, in):
		return c.Unordered(e, func(m *Machine, q int) Outcomes { return c.Nested(e, in, m, q) }, m, q)
	}
	steps := []core.Expr{e.Right}
	for start := e.Left; ; {
		if c.Flow.Of(start).Max <= 1 || c.order(start, in).flat && !slices.ContainsFunc(steps, func(e core.Expr) bool { return !query.StaysBelow(e) }) {
			key := MachineKey{Role: "region", Expr: e, Env: c.Unfocused(in), Inner: m, Extra: in}
			_, invariant := c.invariant(start, in)
			return c.Run(start, in, c.Wrap(key, func(q int, it *Item) Outcomes {
				rest := func(it *Item) Outcomes { return c.region(e, steps, c.Focused(in, it), m, q) }
				if invariant {
					return c.Chosen(Choice{Expr: start, Env: in}, it, rest)
				}
				return rest(it)
			}), q)
		}
		inner, ok := start.(*core.Path)
		if !ok {
			return c.region(e, append([]core.Expr{start}, steps...), in, m, q)
		}
		start, steps = inner.Left, append([]core.Expr{inner.Right}, steps...)
	}
}

// startsUntraceable reports whether a path starts from several nodes that cannot be recognised, so that it cannot be followed backwards.
func (c *Rules) startsUntraceable(e core.Expr, in *Env) bool {
	switch e, in = c.definition(e, in); e := e.(type) {
	case *core.Path:
		return c.startsUntraceable(e.Left, in)
	case *core.VarRef:
		b, bound := c.Lookup(in, e.Var)
		return c.Flow.Of(e).Max > 1 && (!bound || b.Group != nil)
	default:
		return false
	}
}

// Nested runs a path as two loops.
func (c *Rules) Nested(e *core.Path, in *Env, m *Machine, q int) Outcomes {
	left, axis := c.Descent(e)
	if axis == xdm.Self {
		return c.loop(query.Iteration{V: Dot, Body: e.Right}, in, c.StreamOf(left, in), m, q)
	}
	last, inner := e.Right.(*core.Step), in
	if c.SelfContained(query.Iteration{V: Dot, Body: last}) {
		inner = nil
	}
	return c.Run(left, in, c.Wrap(MachineKey{Role: "descent", Expr: e, Env: inner, Inner: m}, func(q int, it *Item) Outcomes {
		return c.StepFrom(it, last, axis, len(last.Predicates), inner, m, q)
	}), q)
}

// combine runs a | b, a intersect b or a except b: as its operands where order and repeats cannot matter, else by a
// walk in document order, or failing that in every order.
func (c *Rules) combine(e *core.Combine, in *Env, m *Machine, q int) Outcomes {
	t := c.Flow.Of(e)
	loose := func(m *Machine, q int) Outcomes {
		if e.Op == core.Union {
			return c.runAll([]core.Expr{e.Left, e.Right}, in, m, q)
		}
		return c.Run(e.Left, in, c.Wrap(MachineKey{Role: "combine", Expr: e, Env: c.Unfocused(in), Inner: m, Extra: in}, func(q int, it *Item) Outcomes {
			k := c.contains(e.Right, in, it)
			if e.Op == core.Except {
				k = k.Not()
			}
			return c.StepIf(k, m, q, it)
		}), q)
	}
	switch {
	case m.SetLike, e.Op == core.Union && t.Max <= 1, e.Op != core.Union && c.order(e.Left, in).sorted:
		return loose(m, q)
	case t.OnlyInput():
		return c.region(e, []core.Expr{e}, in, m, q)
	}
	return c.Unordered(e, loose, m, q)
}

// An order says whether a sequence is in document order with no duplicates, and whether besides no node is inside another.
type order struct{ sorted, flat bool }

func (c *Rules) order(e core.Expr, in *Env) (o order) {
	e, in = c.definition(e, in)
	t := c.Flow.Of(e)
	if t.Max <= 1 {
		return order{true, true}
	}
	switch e := e.(type) {
	case *core.VarRef:
		if b, _ := c.Lookup(in, e.Var); b.Group != nil && b.To == nil {
			o = c.orderInGroup(b.Group.Source, b.Expr, b.Env)
		}
	case *core.Treat:
		o = c.order(e.Operand, in)
	case *core.Step:
		o = order{true, e.Axis == xdm.Child || e.Axis == xdm.Attribute || IsSibling(e.Axis)}
	case *core.Filter:
		o = c.order(e.Base, in)
	case *core.WindowPart:
		o = c.order(e.All, in)
	case *core.Path:
		o.sorted = !t.Atomic && !t.Funcs
		apart := c.Flow.Of(e.Left).Max <= 1 || query.StaysBelow(e.Right) && (c.order(e.Left, in).flat || c.namesNewNodes(e.Left, in))
		o.flat = o.sorted && (c.MakesNodes(e.Right) || apart && c.order(e.Right, c.Unfocused(in)).flat)
	case *core.Combine:
		o = order{true, e.Op != core.Union && c.order(e.Left, in).flat || query.OnlyChildren(e)}
	default: // nothing is known of its order
	}
	o.flat = o.flat || o.sorted && t.OnlyInput() && !c.Nests(t.Nodes) && t.OfKind(xmltree.Attribute).Max == 0
	return o
}

// Each constructor makes a tree of its own. A processor may put separate trees in any document order, as long as it
// keeps the nodes of each together. So a path that sorts such nodes gives them all, and its rule admits every order.

const treesInAnyOrder = "sorts nodes that were made separately, whose order is up to the processor"

// newNodes runs a path whose last step makes its nodes. Saxon puts this element before the attribute:
//
//	$line/(attribute sku { @sku }, <qty/>)
func (c *Rules) newNodes(e *core.Path, in *Env, m *Machine, q int) Outcomes {
	if m.Symmetric {
		return c.Nested(e, in, m, q)
	}
	c.Approximate(e, treesInAnyOrder)
	parts := query.Leaves([]core.Expr{e.Right})
	several := func(e core.Expr) bool { return c.Flow.Of(e).Max > 1 }
	if several(e.Left) || len(parts) > MaxPermuted || slices.ContainsFunc(parts, several) || flow.ReadsPosition(e.Right) {
		return c.InAnyOrder(func(m *Machine, q int) Outcomes { return c.Nested(e, in, m, q) }, c.Flow.Of(e).Max, false, m, q)
	}
	return c.Run(e.Left, in, Adapter(m, func(q int, it *Item) Outcomes {
		return c.Permuted(Mapped(parts, func(part core.Expr) Piece {
			return Piece{Present: Known(true), Items: c.StreamOf(part, c.Focused(in, it))}
		}), m, q)
	}), q)
}

// treeByTree runs a path that selects, in document order, from inside each of some new nodes.
//
//	(<p><a/><b/></p>, <p><a/><b/></p>)/*
func (c *Rules) treeByTree(e *core.Path, in *Env, m *Machine, q int) Outcomes {
	if m.Symmetric {
		return c.Nested(e, in, m, q)
	}
	c.Approximate(e, treesInAnyOrder)
	left, axis := c.Descent(e)
	return c.Shuffle(c.StreamOf(left, in), c.Flow.Of(left).Max, false, m, q, func(q int, it *Item) Outcomes {
		if last, ok := e.Right.(*core.Step); ok && axis != xdm.Self {
			return c.StepFrom(it, last, axis, len(last.Predicates), in, m, q)
		}
		return c.Run(e.Right, c.Focused(in, it), m, q)
	})
}

// namesNewNodes is MakesNodes, for an expression or the one that it names.
func (c *Rules) namesNewNodes(e core.Expr, in *Env) bool {
	e, _ = c.definition(e, in)
	return c.MakesNodes(e)
}
