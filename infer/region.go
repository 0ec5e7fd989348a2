package infer

import (
	"github.com/xqtc/xqtc/btt"
	"github.com/xqtc/xqtc/internal/analysis/flow"
	"github.com/xqtc/xqtc/internal/files/xmltree"
	"github.com/xqtc/xqtc/internal/lang/core"
	"github.com/xqtc/xqtc/internal/lang/xdm"
)

// An extent is a part of a document: from a pebble go up so many parents, then down between lo and hi levels.
// With no pebble it is the whole document.
type extent struct {
	from       *pebble
	up, lo, hi int
	empty      bool
}

// Depths from which an extent counts as having no bottom, and is no longer walked level by level.
const (
	bottomless = 1 << 20
	maxLevels  = 3
)

// extentOf returns an extent that holds the nodes of e, when its context item is in the extent given.
func (c *checker) extentOf(e core.Expr, in *env, context extent) extent {
	if c.flow.Of(e).Max == 0 {
		return extent{empty: true}
	}
	switch e := e.(type) {
	case *core.Context:
		return context
	case *core.VarRef:
		b, _ := c.lookup(in, e.Var)
		if b.expr != nil && b.group == nil {
			return c.extentOf(b.expr, b.env, c.focusExtent(b.env))
		}
		if b.item != nil && b.item.inInput() {
			return extent{from: b.item.at}
		}
	case *core.Step:
		return context.along(e.Axis)
	case *core.Path, *core.Map:
		parts := core.Children(e)
		return c.extentOf(parts[1], in, c.extentOf(parts[0], in, context))
	case *core.Filter, *core.Treat:
		return c.extentOf(core.Children(e)[0], in, context)
	case *core.Combine:
		if e.Op != core.Union {
			return c.extentOf(e.Left, in, context)
		}
		return c.extentOf(e.Left, in, context).join(c.extentOf(e.Right, in, context))
	case *core.Sequence:
		all := extent{empty: true}
		for _, part := range e.Items {
			all = all.join(c.extentOf(part, in, context))
		}
		return all
	default: // anywhere in the document
	}
	return extent{}
}

func (c *checker) focusExtent(in *env) extent {
	if b, ok := c.lookup(in, dot); ok && b.item.inInput() {
		return extent{from: b.item.at}
	}
	return extent{}
}

func (r extent) along(axis xdm.Axis) extent {
	switch {
	case r.from == nil || axis == xdm.Self:
	case axis == xdm.Child || axis == xdm.Attribute:
		r.lo, r.hi = r.lo+1, r.hi+1
	case axis == xdm.Descendant:
		r.lo, r.hi = r.lo+1, bottomless
	case axis == xdm.DescendantOrSelf:
		r.hi = bottomless
	case axis == xdm.Parent:
		if r.lo == 0 {
			r = r.raised()
		}
		r.lo, r.hi = r.lo-1, r.hi-1
	case isSibling(axis):
		return r.along(xdm.Parent).along(xdm.Child)
	default:
		return extent{}
	}
	return r
}

// raised returns the same nodes and more, seen from one level higher.
func (r extent) raised() extent {
	r.lo, r.hi = r.lo+1, r.hi+1
	if r.up == 0 && r.from.parent != nil {
		r.from = r.from.parent
	} else {
		r.up++
	}
	return r
}

func (r extent) join(s extent) extent {
	switch {
	case r.empty:
		return s
	case s.empty:
		return r
	case r.from == nil || s.from == nil:
		return extent{}
	case r.from == s.from && r.up == s.up:
		return extent{from: r.from, up: r.up, lo: min(r.lo, s.lo), hi: max(r.hi, s.hi)}
	case r.from == s.from && r.up < s.up, r.from != s.from && r.up == 0 && r.from.parent != nil && !s.from.isBelow(r.from):
		return r.raised().join(s)
	case r.from == s.from, s.up == 0 && s.from.parent != nil:
		return r.join(s.raised())
	}
	return extent{}
}

// region runs the nodes of e, which is the steps one after the other, in document order.
func (c *checker) region(e core.Expr, steps []core.Expr, in *env, m *machine, q int) outcomes {
	t, r := c.flow.Of(e), c.focusExtent(in)
	for _, step := range steps {
		r = c.extentOf(step, in, r)
	}
	if r.empty {
		return stay(q)
	}
	if r.from == nil || c.risesPastRoot(r) {
		r = extent{from: c.documentOf(t.Nodes), hi: bottomless}
	}
	attributes := t.OfKind(xmltree.Attribute).Nodes
	unorderedAttributes := len(attributes) > 1 || len(attributes) == 1 && !attributes[0].Names.Finite()
	if r.from == nil || r.hi > maxLevels && unorderedAttributes && !m.symmetric {
		return c.unordered(e, func(m *machine, q int) outcomes { return c.chained(steps, in, m, q) }, m, q)
	}
	v := &extentWalk{c: c, e: e, nodes: t.Nodes, extent: r, unorderedAttributes: unorderedAttributes}
	v.selects = func(x *pebble) condition { return c.selectedBy(steps, in, x) }
	return v.climb(r.from, r.up, m, q)
}

// chained runs steps as loops inside one another.
func (c *checker) chained(steps []core.Expr, in *env, m *machine, q int) outcomes {
	if union, ok := steps[0].(*core.Combine); ok && len(steps) == 1 && !m.setLike {
		if union.Op == core.Union {
			return c.runAll([]core.Expr{union.Left, union.Right}, in, m, q)
		}
		return c.someOf(union, c.streamOf(union.Left, in), m, q)
	}
	if len(steps) == 1 {
		return c.run(steps[0], in, m, q)
	}
	return c.run(steps[0], in, adapter(m, func(q int, it *item) outcomes { return c.chained(steps[1:], c.focused(in, it), m, q) }), q)
}

func (c *checker) risesPastRoot(r extent) bool {
	t := c.typeOf(c.nodeAt(r.from))
	for range r.up {
		if t.OfKind(xmltree.Document).Max > 0 {
			return true
		}
		t = c.flow.Step(t, xdm.Parent, xdm.NodeTest{AnyKind: true})
	}
	return false
}

// An extentWalk walks an extent, and reads the nodes that an expression selects.
type extentWalk struct {
	extent
	c                   *checker
	e                   core.Expr
	nodes               []*btt.Node
	selects             func(*pebble) condition
	unorderedAttributes bool
}

func (v *extentWalk) climb(x *pebble, up int, m *machine, q int) outcomes {
	if up == 0 {
		return v.level(x, 0, m, q)
	}
	c := v.c
	parents := c.flow.Step(c.typeOf(c.nodeAt(x)), xdm.Parent, xdm.NodeTest{AnyKind: true})
	w := walk{expr: v.e, from: x, axis: xdm.Parent, test: c.b.True(), nodes: parents}
	return c.walk(w, q, func(q int, y *pebble) outcomes { return v.climb(y, up-1, m, q) })
}

func (v *extentWalk) read(x *pebble, m *machine, q int) outcomes {
	if len(flow.Common(x.nodes, v.nodes)) == 0 || m.isDone(q) {
		return stay(q)
	}
	return v.c.stepIf(v.selects(x), m, q, v.c.nodeAt(x))
}

// level walks the subtree of a node that is depth levels into the extent.
func (v *extentWalk) level(x *pebble, depth int, m *machine, q int) outcomes {
	c, o := v.c, stay(q)
	if depth >= v.lo {
		o = v.read(x, m, q)
	}
	if depth == v.hi {
		return o
	}
	over := func(axis xdm.Axis, nodes []*btt.Node, body func(q int, y *pebble) outcomes) func(int) outcomes {
		w := walk{expr: v.e, from: x, axis: axis, test: c.typed(nodes), nodes: flow.Type{Live: true, Nodes: nodes}.Counted(0, flow.Many)}
		return func(q int) outcomes { return c.walk(w, q, body) }
	}
	if v.hi > maxLevels {
		return c.then(o, over(xdm.Descendant, v.nodes, func(q int, y *pebble) outcomes { return v.read(y, m, q) }))
	}
	children := c.children(v.e, x).nodes
	if depth+1 >= v.lo {
		attributes := flow.Common(children.OfKind(xmltree.Attribute).Nodes, v.nodes)
		selected := func(m *machine, q int) outcomes {
			return over(xdm.Attribute, attributes, func(q int, y *pebble) outcomes { return v.read(y, m, q) })(q)
		}
		o = c.then(o, func(q int) outcomes {
			if v.unorderedAttributes && len(attributes) > 0 {
				return c.inAnyOrder(selected, flow.Many, false, m, q)
			}
			return selected(m, q)
		})
	}
	others := children.ExceptKind(xmltree.Attribute).Nodes
	if depth+1 == v.hi {
		others = flow.Common(others, v.nodes)
	}
	return c.then(o, over(xdm.Child, others, func(q int, y *pebble) outcomes { return v.level(y, depth+1, m, q) }))
}
