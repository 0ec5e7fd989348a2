package kernel

import (
	"sync"

	"github.com/xqtc/xqtc/internal/analysis/flow"
	"github.com/xqtc/xqtc/internal/files/xmltree"
	"github.com/xqtc/xqtc/internal/lang/xdm"
	"github.com/xqtc/xqtc/logic"
)

// A route is an axis as a small program over the binary tree. It visits the
// nodes of the axis in document order, attributes among them.
type route struct {
	op    routeOp
	dir   logic.Dir
	parts []*route
	name  string
}

type routeOp uint8

const (
	visit    routeOp = iota // the node itself
	sequence                // parts, one after the other
	move                    // parts[0] at the neighbour in dir, if there is one
	climb                   // parts[0] at the parent, if there is one
	sideways                // parts[0], unless the node is a document
	loop                    // parts[0], which refers back to this route
)

type routeTable struct {
	axes   [xdm.Preceding + 1]*route
	forest *route // a node, its later siblings and all that is below them
}

var routes = sync.OnceValue(func() *routeTable {
	here := &route{op: visit}
	seq := func(parts ...*route) *route { return &route{op: sequence, parts: parts} }
	via := func(dir logic.Dir, r *route) *route { return &route{op: move, dir: dir, parts: []*route{r}} }
	up := func(r *route) *route { return &route{op: climb, name: "parent", parts: []*route{r}} }
	aside := func(dir logic.Dir, r *route) *route { return &route{op: sideways, parts: []*route{via(dir, r)}} }
	fix := func(name string, body func(self *route) *route) *route {
		r := &route{op: loop, name: name}
		r.parts = []*route{body(r)}
		return r
	}
	later := fix("sibling", func(x *route) *route { return seq(here, via(logic.Next, x)) })
	earlier := fix("earlier", func(x *route) *route { return seq(via(logic.Prev, x), here) })
	forest := fix("below", func(x *route) *route { return seq(here, seq(via(logic.Down, x), via(logic.Next, x))) })
	subtree := seq(here, via(logic.Down, forest))
	earlierTrees := fix("before", func(x *route) *route { return seq(via(logic.Prev, x), subtree) })
	ancestors := fix("ancestor", func(x *route) *route { return seq(up(x), here) })
	return &routeTable{forest: forest, axes: [...]*route{
		xdm.Self:             here,
		xdm.Child:            via(logic.Down, later),
		xdm.Attribute:        via(logic.Down, later),
		xdm.Descendant:       via(logic.Down, forest),
		xdm.DescendantOrSelf: subtree,
		xdm.Parent:           up(here),
		xdm.Ancestor:         up(ancestors),
		xdm.AncestorOrSelf:   ancestors,
		xdm.FollowingSibling: aside(logic.Next, later),
		xdm.PrecedingSibling: aside(logic.Prev, earlier),
		xdm.Following:        fix("following", func(x *route) *route { return seq(aside(logic.Next, forest), up(x)) }),
		xdm.Preceding:        fix("preceding", func(x *route) *route { return seq(up(x), aside(logic.Prev, earlierTrees)) }),
	}}
})

type routeKey struct {
	r *route
	f *logic.Formula
}

// Along returns the formula "f holds at some node of the axis".
func (c *Kernel) Along(axis xdm.Axis, f *logic.Formula) *logic.Formula {
	return c.somewhereOn(routes().axes[axis], f)
}

func (c *Kernel) somewhereOn(r *route, f *logic.Formula) *logic.Formula {
	b := c.B
	switch {
	case r.op == visit || f == b.False():
		return f
	case r == routes().forest:
		return b.Somewhere(f)
	case r.op == sequence:
		return b.Or(c.somewhereOn(r.parts[0], f), c.somewhereOn(r.parts[1], f))
	case r.op == move:
		return b.Move(r.dir, c.somewhereOn(r.parts[0], f))
	case r.op == climb:
		return c.AtParent(c.somewhereOn(r.parts[0], f))
	case r.op == sideways:
		return b.And(c.hasParent(), c.somewhereOn(r.parts[0], f))
	}
	return b.Var(routeKey{r, f}, r.name, func(*logic.Formula) *logic.Formula { return c.somewhereOn(r.parts[0], f) })
}

func (c *Kernel) hasParent() *logic.Formula { return c.B.Not(c.B.Kind(xmltree.Document)) }

// AtParent returns the formula "there is a parent, and f holds there": μX. <-1>f ∨ <-2>X.
func (c *Kernel) AtParent(f *logic.Formula) *logic.Formula {
	b := c.B
	if f == b.False() {
		return f
	}
	hasParent := c.hasParent()
	if f == b.True() {
		return hasParent
	}
	return b.And(hasParent, b.Var(routeKey{routes().axes[xdm.Parent], f}, "parent", func(self *logic.Formula) *logic.Formula {
		return b.Or(b.Move(logic.Up, f), b.Move(logic.Prev, self))
	}))
}

// atTop returns the formula "f holds at the top", which means the same at every node.
func (c *Kernel) atTop(f *logic.Formula) *logic.Formula {
	b := c.B
	return b.Var(routeKey{nil, f}, "top", func(self *logic.Formula) *logic.Formula {
		isTop := b.And(b.Box(logic.Up, b.False()), b.Box(logic.Prev, b.False()))
		return b.Or(b.And(isTop, f), b.Move(logic.Up, self), b.Move(logic.Prev, self))
	})
}

func (c *Kernel) everywhereOn(r *route, f *logic.Formula) *logic.Formula {
	return c.B.Not(c.somewhereOn(r, c.B.Not(f)))
}

// shift returns the formula "the first move of the route can be made, and f holds after it".
func (c *Kernel) shift(r *route, f *logic.Formula) *logic.Formula {
	switch r.op {
	case move:
		return c.B.Move(r.dir, f)
	case climb:
		return c.AtParent(f)
	default:
		return c.B.And(c.hasParent(), f)
	}
}

type nearestKey struct {
	role           string
	axis           xdm.Axis
	first          bool
	context, clear *logic.Formula
}

// Unobstructed returns the formula "the axis leads here from a context node, and passes only clear nodes before (or after) it".
func (c *Kernel) Unobstructed(axis xdm.Axis, first bool, context, clear *logic.Formula) *logic.Formula {
	b := c.B
	type formula = *logic.Formula
	fix := func(role string, define func(self formula) formula) formula {
		return b.Var(nearestKey{role, axis, first, context, clear}, role, define)
	}
	clearOn := func(axis xdm.Axis, f formula) formula { return b.Not(c.Along(axis, b.Not(f))) }
	clearTree := clearOn(xdm.DescendantOrSelf, clear)
	switch axis {
	case xdm.Ancestor:
		return c.Along(xdm.Child, fix("down", func(x formula) formula { return b.Or(context, b.And(clear, c.Along(xdm.Child, x))) }))
	case xdm.AncestorOrSelf:
		return b.Or(context, c.Along(xdm.Child, fix("down", func(x formula) formula { return b.And(clear, b.Or(context, c.Along(xdm.Child, x))) })))
	case xdm.Following:
		// In a tree that ends before this node: a context node ends, and no rival starts after that.
		ending := fix("ending", func(x formula) formula {
			return b.Or(context, c.Along(xdm.Child, b.And(x, clearOn(xdm.FollowingSibling, clearTree))))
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
			return b.And(c.hasParent(), b.Or(b.Move(logic.Next, starting), b.And(clearOn(xdm.FollowingSibling, clearTree), c.AtParent(x))))
		}))
	default: // the descendant axes, below
	}
	self := b.False()
	if axis == xdm.DescendantOrSelf {
		self = context
	}
	if !first {
		return b.And(clearOn(xdm.Descendant, clear), b.Or(self, fix("up", func(x formula) formula {
			return b.And(clearOn(xdm.FollowingSibling, clearTree), c.AtParent(b.Or(context, x)))
		})))
	}
	return b.Or(self, fix("up", func(x formula) formula {
		above := b.Or(context, b.And(clear, x))
		if axis == xdm.DescendantOrSelf {
			above = b.And(clear, b.Or(context, x))
		}
		return b.And(clearOn(xdm.PrecedingSibling, clearTree), c.AtParent(above))
	}))
}

func Descends(axis xdm.Axis) bool {
	return axis == xdm.Child || axis == xdm.Attribute || axis == xdm.Self || axis == xdm.Descendant || axis == xdm.DescendantOrSelf
}

func IsSibling(axis xdm.Axis) bool {
	return axis == xdm.FollowingSibling || axis == xdm.PrecedingSibling
}

// NodeTest returns the formula of a test's kind and name.
func (c *Kernel) NodeTest(test xdm.NodeTest) *logic.Formula {
	b, name := c.B, test.Name
	switch {
	case test.AnyKind:
		return b.True()
	case test.Kind > xmltree.Text && !c.hasComments():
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
