package infer

import (
	"slices"

	"github.com/xqtc/xqtc/internal/analysis/flow"
	"github.com/xqtc/xqtc/internal/files/xmltree"
	"github.com/xqtc/xqtc/internal/lang/core"
	"github.com/xqtc/xqtc/internal/lang/xdm"
	"github.com/xqtc/xqtc/logic"
)

// root runs "/": the document of an input node, or the top of a constructed tree. If neither is known, it is any node
// of the flow type.
func (c *checker) root(e *core.Root, in *env, m *machine, q int) outcomes {
	if t := c.flow.Of(e); t.OnlyInput() {
		if document := c.documentOf(t.Nodes); document != nil {
			return c.step(m, q, c.nodeAt(document))
		}
	}
	return c.withFocus(e, in, q, func(focus *item) outcomes {
		for focus.parent != nil {
			focus = focus.parent
		}
		if focus.kind == builtNode && !focus.lost {
			return c.step(m, q, focus)
		}
		if focus.inInput() {
			if document := c.documentOf(focus.at.nodes); document != nil {
				return c.step(m, q, c.nodeAt(document))
			}
		}
		c.opaque(e)
		return c.summary(e, c.flow.Of(e), false, m, q)
	})
}

// stepFrom runs a step such as ancestor::a[1] from a node, with its first few predicates; the axis may differ from the
// step's own. Positions count along the axis, and attributes come in every order.
func (c *checker) stepFrom(focus *item, e *core.Step, axis xdm.Axis, predicates int, in *env, m *machine, q int) outcomes {
	if !focus.isNode() {
		return nil
	}
	from := c.typeOf(focus)
	if focus.kind == inputNode && axis == e.Axis {
		from.Nodes = flow.Common(from.Nodes, c.flow.Focus(e).Nodes)
		if c.flow.Focus(e).Unknown {
			from.Nodes = focus.at.nodes
		}
	}
	nodes := c.flow.Step(from, axis, e.Test)
	if !nodes.Live {
		return nil
	}
	backward := axis.Reverse() && slices.ContainsFunc(e.Predicates[:predicates], c.flow.Positional)
	items := func(m *machine, q int) outcomes { return c.axis(focus, e, axis, nodes, backward, m, q) }
	if axis == xdm.Attribute && nodes.Max > 1 {
		unordered := items
		items = func(m *machine, q int) outcomes { return c.inAnyOrder(unordered, nodes.Max, false, m, q) }
	}
	for _, predicate := range e.Predicates[:predicates] {
		items = c.filter(predicate, in, items)
	}
	switch {
	case backward && predicates == len(e.Predicates):
		return c.reversed(e, nodes.Counted(0, c.flow.Of(e).Max), items, m, q)
	case backward:
		return c.reversed(e, nodes, items, m, q)
	}
	return items(m, q)
}

// axis runs the nodes of an axis that pass a step's test.
func (c *checker) axis(focus *item, e *core.Step, axis xdm.Axis, nodes flow.Type, backward bool, m *machine, q int) outcomes {
	if nodes.Max == 0 || m.isDone(q) {
		return stay(q)
	}
	if focus.kind != inputNode || !focus.inInput() && !descends(axis) {
		return c.builtAxis(focus, e, axis, nodes, backward, m, q)
	}
	x := focus.at
	if axis == xdm.Self {
		return c.stepIf(c.passes(e, focus, xdm.ItemType{Node: &e.Test}), m, q, focus)
	}
	test := c.nodeTest(e.Test)
	switch {
	case axis == xdm.Attribute:
		test = c.b.And(test, c.b.Kind(xmltree.Attribute))
	case axis == xdm.DescendantOrSelf && c.typeOf(focus).OfKind(xmltree.Attribute).Max > 0:
		self := c.stepIf(c.passes(e, focus, xdm.ItemType{Node: &e.Test}), m, q, focus)
		return c.then(self, func(q int) outcomes {
			return c.axis(focus, e, xdm.Descendant, nodes.Counted(0, flow.Many), false, m, q)
		})
	case axis != xdm.AncestorOrSelf && (e.Test.AnyKind || e.Test.Kind == xmltree.Attribute):
		test = c.b.And(test, c.notAttribute())
	}
	w := walk{expr: e, from: x, axis: axis, test: test, nodes: nodes, backward: backward}
	run := func() outcomes {
		return c.walk(w, q, func(q int, y *pebble) outcomes {
			it := item{kind: inputNode, at: y}
			if !focus.inInput() && y.parent == x {
				it.parent = focus
			} else if !focus.inInput() {
				it.lost = true
			}
			if !flow.Plain(e.Test) {
				return c.stepIf(c.passes(e, c.item(it), xdm.ItemType{Node: &e.Test}), m, q, c.item(it))
			}
			return c.step(m, q, c.item(it))
		})
	}
	if isSibling(axis) && c.typeOf(focus).OfKind(xmltree.Attribute).Max > 0 {
		return c.branch(c.exactly(x, c.notAttribute()), run, func() outcomes { return stay(q) })
	}
	return run()
}

func descends(axis xdm.Axis) bool {
	return axis == xdm.Child || axis == xdm.Attribute || axis == xdm.Self || axis == xdm.Descendant || axis == xdm.DescendantOrSelf
}

func isSibling(axis xdm.Axis) bool {
	return axis == xdm.FollowingSibling || axis == xdm.PrecedingSibling
}

// nodeTest returns the formula of a test's kind and name.
func (c *checker) nodeTest(test xdm.NodeTest) *logic.Formula {
	b, name := c.b, test.Name
	switch {
	case test.AnyKind:
		return b.True()
	case test.Kind > xmltree.Text:
		return b.False()
	case !flow.TestsName(test):
		return b.Kind(test.Kind)
	case name.AnySpace:
		return b.And(b.Kind(test.Kind), b.Local(name.Local))
	case name.AnyLocal:
		return b.And(b.Kind(test.Kind), b.Named(xmltree.NamesIn(name.Space)))
	}
	return b.And(b.Kind(test.Kind), b.Named(xmltree.OneName(xmltree.Name{Space: name.Space, Local: name.Local})))
}

// path runs a/b. Where two nested loops give document order with no duplicates, it is those loops. Otherwise, as for
// //a/.., it walks a part of the document that holds the whole result, and keeps the nodes from which the path leads
// back.
func (c *checker) path(e *core.Path, in *env, m *machine, q int) outcomes {
	left, axis := c.descent(e)
	t, right := c.flow.Of(e), c.flow.Of(e.Right)
	sorted := axis == xdm.Descendant || c.order(e.Right, c.unfocused(in)).sorted
	switch {
	case m.setLike || t.Max <= 1 || !right.HasNodes(),
		sorted && c.flow.Of(left).Max <= 1,
		sorted && c.order(left, in).flat && staysBelow(e.Right):
		return c.nested(e, in, m, q)
	case c.makesNodes(e.Right):
		return c.newNodes(e, in, m, q)
	case sorted && staysBelow(e.Right) && !flow.ReadsPosition(e.Right) && c.namesNewNodes(left, in):
		return c.treeByTree(e, in, m, q)
	case !t.OnlyInput() || c.startsUntraceable(e, in):
		return c.unordered(e, func(m *machine, q int) outcomes { return c.nested(e, in, m, q) }, m, q)
	}
	steps := []core.Expr{e.Right}
	for start := e.Left; ; {
		if c.flow.Of(start).Max <= 1 || c.order(start, in).flat && !slices.ContainsFunc(steps, func(e core.Expr) bool { return !staysBelow(e) }) {
			key := machineKey{role: "region", expr: e, env: c.unfocused(in), inner: m, extra: in}
			_, invariant := c.invariant(start, in)
			return c.run(start, in, c.wrap(key, func(q int, it *item) outcomes {
				rest := func(it *item) outcomes { return c.region(e, steps, c.focused(in, it), m, q) }
				if invariant {
					return c.chosen(choice{expr: start, env: in}, it, rest)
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
func (c *checker) startsUntraceable(e core.Expr, in *env) bool {
	switch e, in = c.definition(e, in); e := e.(type) {
	case *core.Path:
		return c.startsUntraceable(e.Left, in)
	case *core.VarRef:
		b, bound := c.lookup(in, e.Var)
		return c.flow.Of(e).Max > 1 && (!bound || b.group != nil)
	default:
		return false
	}
}

// descent sees that a//b is a/descendant::b, unless b counts positions. For any other path the axis is Self.
func (c *checker) descent(e *core.Path) (left core.Expr, axis xdm.Axis) {
	inner, isPath := e.Left.(*core.Path)
	last, isStep := e.Right.(*core.Step)
	if isPath && isStep && last.Axis == xdm.Child && !slices.ContainsFunc(last.Predicates, c.flow.Positional) {
		if all, ok := inner.Right.(*core.Step); ok && all.Axis == xdm.DescendantOrSelf && all.Test.AnyKind && len(all.Predicates) == 0 {
			return inner.Left, xdm.Descendant
		}
	}
	return e.Left, xdm.Self
}

// nested runs a path as two loops.
func (c *checker) nested(e *core.Path, in *env, m *machine, q int) outcomes {
	left, axis := c.descent(e)
	if axis == xdm.Self {
		return c.loop(iteration{v: dot, body: e.Right}, in, c.streamOf(left, in), m, q)
	}
	last, inner := e.Right.(*core.Step), in
	if c.selfContained(iteration{v: dot, body: last}) {
		inner = nil
	}
	return c.run(left, in, c.wrap(machineKey{role: "descent", expr: e, env: inner, inner: m}, func(q int, it *item) outcomes {
		return c.stepFrom(it, last, axis, len(last.Predicates), inner, m, q)
	}), q)
}

// unordered is the fallback for nodes in document order: the same nodes, in any order and with any duplicates dropped.
func (c *checker) unordered(e core.Expr, from stream, m *machine, q int) outcomes {
	c.approximate(e, "is taken in any order")
	return c.inAnyOrder(from, c.flow.Of(e).Max, true, m, q)
}

// combine runs a | b, a intersect b or a except b: as its operands where order and repeats cannot matter, else by a
// walk in document order, or failing that in every order.
func (c *checker) combine(e *core.Combine, in *env, m *machine, q int) outcomes {
	t := c.flow.Of(e)
	loose := func(m *machine, q int) outcomes {
		if e.Op == core.Union {
			return c.runAll([]core.Expr{e.Left, e.Right}, in, m, q)
		}
		return c.run(e.Left, in, c.wrap(machineKey{role: "combine", expr: e, env: c.unfocused(in), inner: m, extra: in}, func(q int, it *item) outcomes {
			k := c.contains(e.Right, in, it)
			if e.Op == core.Except {
				k = k.not()
			}
			return c.stepIf(k, m, q, it)
		}), q)
	}
	switch {
	case m.setLike, e.Op == core.Union && t.Max <= 1, e.Op != core.Union && c.order(e.Left, in).sorted:
		return loose(m, q)
	case t.OnlyInput():
		return c.region(e, []core.Expr{e}, in, m, q)
	}
	return c.unordered(e, loose, m, q)
}

// An order says whether a sequence is in document order with no duplicates, and whether besides no node is inside another.
type order struct{ sorted, flat bool }

func (c *checker) order(e core.Expr, in *env) (o order) {
	e, in = c.definition(e, in)
	t := c.flow.Of(e)
	if t.Max <= 1 {
		return order{true, true}
	}
	switch e := e.(type) {
	case *core.VarRef:
		if b, _ := c.lookup(in, e.Var); b.group != nil && b.to == nil {
			o = c.orderInGroup(b.group.Source, b.expr, b.env)
		}
	case *core.Treat:
		o = c.order(e.Operand, in)
	case *core.Step:
		o = order{true, e.Axis == xdm.Child || e.Axis == xdm.Attribute || isSibling(e.Axis)}
	case *core.Filter:
		o = c.order(e.Base, in)
	case *core.WindowPart:
		o = c.order(e.All, in)
	case *core.Path:
		o.sorted = !t.Atomic && !t.Funcs
		apart := c.flow.Of(e.Left).Max <= 1 || staysBelow(e.Right) && (c.order(e.Left, in).flat || c.namesNewNodes(e.Left, in))
		o.flat = o.sorted && (c.makesNodes(e.Right) || apart && c.order(e.Right, c.unfocused(in)).flat)
	case *core.Combine:
		o = order{true, e.Op != core.Union && c.order(e.Left, in).flat || onlyChildren(e)}
	default: // nothing is known of its order
	}
	o.flat = o.flat || o.sorted && t.OnlyInput() && !c.nests(t.Nodes) && t.OfKind(xmltree.Attribute).Max == 0
	return o
}

// onlyChildren reports whether e selects only children and attributes of the context node.
func onlyChildren(e core.Expr) bool {
	switch e := e.(type) {
	case *core.Step:
		return e.Axis == xdm.Child || e.Axis == xdm.Attribute
	case *core.Filter:
		return onlyChildren(e.Base)
	case *core.Combine, *core.Sequence:
		return !slices.ContainsFunc(core.Children(e), func(e core.Expr) bool { return !onlyChildren(e) })
	default:
		return false
	}
}

// staysBelow reports whether e selects only from the subtree of the context node.
func staysBelow(e core.Expr) bool {
	switch e := e.(type) {
	case *core.Context:
		return true
	case *core.Step:
		return descends(e.Axis)
	case *core.Filter:
		return staysBelow(e.Base)
	case *core.Path, *core.Combine, *core.Sequence:
		return !slices.ContainsFunc(core.Children(e), func(e core.Expr) bool { return !staysBelow(e) })
	default:
		return false
	}
}
