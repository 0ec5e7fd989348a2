package fuse

import (
	"github.com/xqtc/xqtc/internal/analysis/flow"
	"github.com/xqtc/xqtc/internal/files/xmltree"
	"github.com/xqtc/xqtc/internal/lang/core"
	"github.com/xqtc/xqtc/internal/lang/xdm"
)

// This file takes steps in trees that are not built. It sees elements and attributes. Text nodes merge and
// vanish as a tree is built, so a step that may select one gives up.

var (
	anyElement = xdm.NodeTest{Kind: xmltree.Element, Name: xdm.AnyName()}
	query      = &env{} // for the parts of the residue whose errors are the query's
)

func rootOf(it *item) *item {
	for require(!it.lost); it.parent != nil; require(!it.lost) {
		it = it.parent
	}
	require(it.made != nil && it.made.Kind == xmltree.Document)
	return it
}

func (f *Fuser) step(from *item, axis xdm.Axis, test xdm.NodeTest, o order, k continuation) core.Expr {
	require(flow.Plain(test))
	switch axis {
	case xdm.Self:
		return f.passing(from, test, k)
	case xdm.DescendantOrSelf:
		return f.sequence(f.passing(from, test, k), f.step(from, xdm.Descendant, test, o, k))
	case xdm.AncestorOrSelf:
		return f.sequence(f.step(from, xdm.Ancestor, test, o, k), f.passing(from, test, k))
	case xdm.Parent, xdm.Ancestor:
		if require(!from.lost); from.parent == nil {
			return f.sequence()
		} else if axis == xdm.Parent {
			return f.passing(from.parent, test, k)
		}
		return f.step(from.parent, xdm.AncestorOrSelf, test, o, k)
	default:
		require(axis == xdm.Child || axis == xdm.Attribute || axis == xdm.Descendant)
	}
	if from.copied {
		in := &core.Path{At: f.at, Left: from.value(), Right: &core.Step{At: f.at, Axis: axis, Test: test}}
		t := f.flow.Step(from.t, axis, test)
		if t.Max == 0 {
			return f.sequence()
		}
		return f.over(in, t.Item(), query, func(it *item) core.Expr {
			return k(&item{value: it.value, t: it.t, copied: true, parent: from, lost: axis == xdm.Descendant})
		})
	}
	if axis == xdm.Attribute && test.AnyKind {
		test = xdm.NodeTest{Kind: xmltree.Attribute, Name: xdm.AnyName()}
	}
	require(!test.AnyKind && (test.Kind == xmltree.Element || test.Kind == xmltree.Attribute))
	if (test.Kind == xmltree.Attribute) != (axis == xdm.Attribute) {
		return f.sequence()
	}
	return f.content(from, from, sought{test: test, deep: axis == xdm.Descendant}, o, func(child *item) core.Expr {
		own := f.passing(child, test, k)
		if axis != xdm.Descendant || child.copied && child.t.OfKind(xmltree.Element).Max == 0 {
			return own
		}
		return f.sequence(own, f.step(child, axis, test, o, k))
	})
}

// A sought is a node that passes a test, among the items of a part of some content or, if deep, below them.
type sought struct {
	part core.Expr
	test xdm.NodeTest
	deep bool
}

// mayHold asks the flow types, so that a step does not look into parts that have nothing for it.
func (f *Fuser) mayHold(x sought) bool {
	may, known := f.holds[x]
	if !known {
		axis := xdm.Self
		if x.deep {
			axis = xdm.DescendantOrSelf
		}
		t := f.flow.Opened(f.flow.Of(x.part)).OnlyNodes()
		may = t.Live && t.Max > 0 && f.flow.Step(t, axis, x.test).Max > 0
		f.holds[x] = may
	}
	return may
}

// content gives the attributes and children that a constructor gives to a parent. It may leave out those that are not sought.
func (f *Fuser) content(of, parent *item, x sought, o order, k continuation) core.Expr {
	var parts []core.Expr
	require(!of.env.question)
	if of.made.Kind != xmltree.Element && of.made.Kind != xmltree.Document {
		return f.sequence()
	}
	for _, x.part = range of.made.Content {
		if !f.mayHold(x) {
			continue
		}
		parts = append(parts, f.each(x.part, of.env, o, func(it *item) core.Expr {
			if it.made != nil && it.made.Kind == xmltree.Document {
				return f.content(it, parent, x, o, k)
			}
			if it.made != nil {
				return k(&item{made: it.made, env: it.env, parent: parent})
			}
			require(!it.t.Funcs)
			return f.copies(it, parent, k)
		}))
	}
	return f.sequence(parts...)
}

// copies gives what a value of the residue adds to the content of a parent.
func (f *Fuser) copies(it, parent *item, k continuation) core.Expr {
	copied := func(it *item) core.Expr { return k(&item{value: it.value, t: it.t, copied: true, parent: parent}) }
	nodes := func() core.Expr {
		if it.t.OnlyAtoms() {
			return f.sequence()
		}
		if !it.t.Atomic {
			return copied(it)
		}
		isNode := f.instance(it, xdm.NodeTest{AnyKind: true})
		return f.choose(isNode, query, func() core.Expr { return copied(&item{value: it.value, t: it.t.OnlyNodes().Item()}) }, func() core.Expr { return f.sequence() })
	}
	if it.t.OfKind(xmltree.Document).Max == 0 {
		return nodes()
	}
	return f.choose(f.instance(it, xdm.NodeTest{Kind: xmltree.Document}), query, func() core.Expr {
		in := &core.Path{At: f.at, Left: it.value(), Right: &core.Step{At: f.at, Axis: xdm.Child, Test: anyElement}}
		return f.over(in, f.flow.Step(it.t.OfKind(xmltree.Document), xdm.Child, anyElement).Item(), query, copied)
	}, nodes)
}

func (f *Fuser) instance(it *item, test xdm.NodeTest) core.Expr {
	to := xdm.SequenceType{Item: xdm.ItemType{Node: &test}, Min: 1, Max: 1}
	switch {
	case !it.t.MayMismatch(to):
		return f.boolean(true)
	case it.t.Passing(to.Item, true).Max == 0:
		return f.boolean(false)
	}
	return &core.InstanceOf{At: f.at, Operand: it.value(), Type: to}
}

// passing gives an item if it passes a test.
func (f *Fuser) passing(it *item, test xdm.NodeTest, k continuation) core.Expr {
	if it.made == nil {
		narrowed := *it
		narrowed.t = it.t.Passing(xdm.ItemType{Node: &test}, true).Item()
		return f.choose(f.instance(it, test), query, func() core.Expr { return k(&narrowed) }, func() core.Expr { return f.sequence() })
	}
	match := flow.Passes(test, it.made.Kind, flow.StaticNames(it.made))
	if !match.Yes {
		return f.sequence()
	}
	require(!match.No && !it.made.OmitEmpty && (it.made.Kind == xmltree.Element || it.made.Kind == xmltree.Attribute || it.made.Kind == xmltree.Document))
	return k(it)
}
