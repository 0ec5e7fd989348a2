package rules

import (
	"github.com/xqtc/xqtc/btt"
	. "github.com/xqtc/xqtc/infer/internal/kernel"
	"github.com/xqtc/xqtc/internal/analysis/flow"
	"github.com/xqtc/xqtc/internal/files/xmltree"
	"github.com/xqtc/xqtc/internal/lang/core"
	"github.com/xqtc/xqtc/internal/lang/xdm"
)

// An extent is a part of a document: from a pebble go up so many parents, then down between lo and hi levels.
// With no pebble it is the whole document.
type extent struct {
	from       *Pebble
	up, lo, hi int
	empty      bool
}

// Depths from which an extent counts as having no bottom, and is no longer walked level by level.
const (
	bottomless = 1 << 20
	maxLevels  = 3
)

// extentOf returns an extent that holds the nodes of e, when its context item is in the extent given.
func (c *Rules) extentOf(e core.Expr, in *Env, context extent) extent {
	if c.Flow.Of(e).Max == 0 {
		return extent{empty: true}
	}
	switch e := e.(type) {
	case *core.Context:
		return context
	case *core.VarRef:
		b, _ := c.Lookup(in, e.Var)
		if b.Expr != nil && b.Group == nil {
			return c.extentOf(b.Expr, b.Env, c.focusExtent(b.Env))
		}
		if b.Item != nil && b.Item.InInput() {
			return extent{from: b.Item.At}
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

func (c *Rules) focusExtent(in *Env) extent {
	if b, ok := c.Lookup(in, Dot); ok && b.Item.InInput() {
		return extent{from: b.Item.At}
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
	case IsSibling(axis):
		return r.along(xdm.Parent).along(xdm.Child)
	default:
		return extent{}
	}
	return r
}

// raised returns the same nodes and more, seen from one level higher.
func (r extent) raised() extent {
	r.lo, r.hi = r.lo+1, r.hi+1
	if r.up == 0 && r.from.Parent != nil {
		r.from = r.from.Parent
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
	case r.from == s.from && r.up < s.up, r.from != s.from && r.up == 0 && r.from.Parent != nil && !s.from.IsBelow(r.from):
		return r.raised().join(s)
	case r.from == s.from, s.up == 0 && s.from.Parent != nil:
		return r.join(s.raised())
	}
	return extent{}
}

// region runs the nodes of e, which is the steps one after the other, in document order.
func (c *Rules) region(e core.Expr, steps []core.Expr, in *Env, m *Machine, q int) Outcomes {
	t, r := c.Flow.Of(e), c.focusExtent(in)
	for _, step := range steps {
		r = c.extentOf(step, in, r)
	}
	if r.empty {
		return Stay(q)
	}
	if r.from == nil || c.risesPastRoot(r) {
		r = extent{from: c.DocumentOf(t.Nodes), hi: bottomless}
	}
	attributes := t.OfKind(xmltree.Attribute).Nodes
	unorderedAttributes := len(attributes) > 1 || len(attributes) == 1 && !attributes[0].Names.Finite()
	if r.from == nil || r.hi > maxLevels && unorderedAttributes && !m.Symmetric {
		return c.Unordered(e, func(m *Machine, q int) Outcomes { return c.chained(steps, in, m, q) }, m, q)
	}
	v := &extentWalk{c: c, e: e, nodes: t.Nodes, extent: r, unorderedAttributes: unorderedAttributes}
	v.selects = func(x *Pebble) Condition { return c.selectedBy(steps, in, x) }
	return v.climb(r.from, r.up, m, q)
}

// chained runs steps as loops inside one another.
func (c *Rules) chained(steps []core.Expr, in *Env, m *Machine, q int) Outcomes {
	if union, ok := steps[0].(*core.Combine); ok && len(steps) == 1 && !m.SetLike {
		if union.Op == core.Union {
			return c.runAll([]core.Expr{union.Left, union.Right}, in, m, q)
		}
		return c.SomeOf(union, c.StreamOf(union.Left, in), m, q)
	}
	if len(steps) == 1 {
		return c.Run(steps[0], in, m, q)
	}
	return c.Run(steps[0], in, Adapter(m, func(q int, it *Item) Outcomes { return c.chained(steps[1:], c.Focused(in, it), m, q) }), q)
}

func (c *Rules) risesPastRoot(r extent) bool {
	t := c.TypeOf(c.NodeAt(r.from))
	for range r.up {
		if t.OfKind(xmltree.Document).Max > 0 {
			return true
		}
		t = c.Flow.Step(t, xdm.Parent, xdm.NodeTest{AnyKind: true})
	}
	return false
}

// An extentWalk walks an extent, and reads the nodes that an expression selects.
type extentWalk struct {
	extent
	c                   *Rules
	e                   core.Expr
	nodes               []*btt.Node
	selects             func(*Pebble) Condition
	unorderedAttributes bool
}

func (v *extentWalk) climb(x *Pebble, up int, m *Machine, q int) Outcomes {
	if up == 0 {
		return v.level(x, 0, m, q)
	}
	c := v.c
	parents := c.Flow.Step(c.TypeOf(c.NodeAt(x)), xdm.Parent, xdm.NodeTest{AnyKind: true})
	w := Walk{Expr: v.e, From: x, Axis: xdm.Parent, Test: c.B.True(), Nodes: parents}
	return c.Walk(w, q, func(q int, y *Pebble) Outcomes { return v.climb(y, up-1, m, q) })
}

func (v *extentWalk) read(x *Pebble, m *Machine, q int) Outcomes {
	if len(flow.Common(x.Nodes, v.nodes)) == 0 || m.IsDone(q) {
		return Stay(q)
	}
	return v.c.StepIf(v.selects(x), m, q, v.c.NodeAt(x))
}

// level walks the subtree of a node that is depth levels into the extent.
func (v *extentWalk) level(x *Pebble, depth int, m *Machine, q int) Outcomes {
	c, o := v.c, Stay(q)
	if depth >= v.lo {
		o = v.read(x, m, q)
	}
	if depth == v.hi {
		return o
	}
	over := func(axis xdm.Axis, nodes []*btt.Node, body func(q int, y *Pebble) Outcomes) func(int) Outcomes {
		w := Walk{Expr: v.e, From: x, Axis: axis, Test: c.Typed(nodes), Nodes: flow.Type{Live: true, Nodes: nodes}.Counted(0, flow.Many)}
		return func(q int) Outcomes { return c.Walk(w, q, body) }
	}
	if v.hi > maxLevels {
		return c.Then(o, over(xdm.Descendant, v.nodes, func(q int, y *Pebble) Outcomes { return v.read(y, m, q) }))
	}
	children := c.Children(v.e, x).Nodes
	if depth+1 >= v.lo {
		attributes := flow.Common(children.OfKind(xmltree.Attribute).Nodes, v.nodes)
		selected := func(m *Machine, q int) Outcomes {
			return over(xdm.Attribute, attributes, func(q int, y *Pebble) Outcomes { return v.read(y, m, q) })(q)
		}
		o = c.Then(o, func(q int) Outcomes {
			if v.unorderedAttributes && len(attributes) > 0 {
				return c.InAnyOrder(selected, flow.Many, false, m, q)
			}
			return selected(m, q)
		})
	}
	others := children.ExceptKind(xmltree.Attribute).Nodes
	if depth+1 == v.hi {
		others = flow.Common(others, v.nodes)
	}
	return c.Then(o, over(xdm.Child, others, func(q int, y *Pebble) Outcomes { return v.level(y, depth+1, m, q) }))
}
