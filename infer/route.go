package infer

import (
	"sync"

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

// along returns the formula "f holds at some node of the axis".
func (c *checker) along(axis xdm.Axis, f *logic.Formula) *logic.Formula {
	return c.somewhereOn(routes().axes[axis], f)
}

func (c *checker) somewhereOn(r *route, f *logic.Formula) *logic.Formula {
	b := c.b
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
		return c.atParent(c.somewhereOn(r.parts[0], f))
	case r.op == sideways:
		return b.And(c.hasParent(), c.somewhereOn(r.parts[0], f))
	}
	return b.Var(routeKey{r, f}, r.name, func(*logic.Formula) *logic.Formula { return c.somewhereOn(r.parts[0], f) })
}

func (c *checker) hasParent() *logic.Formula { return c.b.Not(c.b.Kind(xmltree.Document)) }

// atParent returns the formula "there is a parent, and f holds there": μX. <-1>f ∨ <-2>X.
func (c *checker) atParent(f *logic.Formula) *logic.Formula {
	b := c.b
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
func (c *checker) atTop(f *logic.Formula) *logic.Formula {
	b := c.b
	return b.Var(routeKey{nil, f}, "top", func(self *logic.Formula) *logic.Formula {
		isTop := b.And(b.Box(logic.Up, b.False()), b.Box(logic.Prev, b.False()))
		return b.Or(b.And(isTop, f), b.Move(logic.Up, self), b.Move(logic.Prev, self))
	})
}

func (c *checker) everywhereOn(r *route, f *logic.Formula) *logic.Formula {
	return c.b.Not(c.somewhereOn(r, c.b.Not(f)))
}

// shift returns the formula "the first move of the route can be made, and f holds after it".
func (c *checker) shift(r *route, f *logic.Formula) *logic.Formula {
	switch r.op {
	case move:
		return c.b.Move(r.dir, f)
	case climb:
		return c.atParent(f)
	default:
		return c.b.And(c.hasParent(), f)
	}
}
