package infer

import (
	"slices"

	"github.com/xqtc/xqtc/internal/analysis/flow"
	"github.com/xqtc/xqtc/internal/files/xmltree"
	"github.com/xqtc/xqtc/internal/lang/core"
	"github.com/xqtc/xqtc/internal/lang/xdm"
	"github.com/xqtc/xqtc/internal/strings/strlang"
)

// leaves lists the parts of a constructor's content, with comma lists taken apart.
func leaves(content []core.Expr) (all []core.Expr) {
	for _, e := range content {
		if list, ok := e.(*core.Sequence); ok {
			all = append(all, leaves(list.Items)...)
		} else {
			all = append(all, e)
		}
	}
	return all
}

// contentOf returns what a node is made from: the attributes and children of an input node, or a constructor's content.
func (c *checker) contentOf(it *item) stream {
	if it.kind == builtNode {
		return c.partsOf(it, it.constructor().Content)
	}
	return func(m *machine, q int) outcomes {
		return c.walk(c.children(nil, it.at), q, func(q int, x *pebble) outcomes {
			return c.step(m, q, c.item(item{kind: inputNode, at: x, lost: !it.inInput()}))
		})
	}
}

// partsOf returns the items of some parts of a constructor's content, with documents and arrays replaced by what they hold.
func (c *checker) partsOf(it *item, parts []core.Expr) stream {
	return func(m *machine, q int) outcomes {
		o := stay(q)
		for _, part := range parts {
			reader := m
			if t := c.flow.Of(part); t.Funcs || t.OfKind(xmltree.Document).Max > 0 {
				reader = c.opening(m)
			}
			o = c.then(o, func(q int) outcomes { return c.run(part, it.env, reader, q) })
		}
		return o
	}
}

func (c *checker) opening(m *machine) *machine {
	return c.wrap(machineKey{role: "open", inner: m}, func(q int, it *item) outcomes {
		if it.kind == function || it.kind == unknownNode || it.kind == builtNode && it.lost && it.constructor().Kind == xmltree.Document {
			if it.kind == function {
				c.opaque(it.expr)
			}
			return c.summary(it.expr, c.flow.Opened(c.typeOf(it)), true, m, q)
		}
		return c.branch(c.isKind(it, xmltree.Document),
			func() outcomes { return c.contentOf(it)(m, q) },
			func() outcomes { return c.step(m, q, it) })
	})
}

// hasContent is the condition that Oracle's <Name?>{ $x }</Name> makes its node. Where only an attribute or a comment
// may be inside, it goes either way.
func (c *checker) hasContent(it *item) condition {
	nodes := c.exists(c.contentOf(it), "structure", func(it *item) condition {
		return c.both(known(it.isNode()), c.isKind(it, xmltree.Text).not())
	})
	elements := c.exists(c.contentOf(it), "element", func(it *item) condition { return c.isKind(it, xmltree.Element) })
	return condition{c.or(c.spelled(it, nonEmpty()), nodes.yes), c.and(c.spelled(it, strlang.Literal("")), elements.no)}
}

// builtAxis runs a step in a constructed tree, as in <a><b/></a>/b, against the parts of the constructors, which give
// every child. Any other step gives any nodes of its flow type.
func (c *checker) builtAxis(focus *item, e *core.Step, axis xdm.Axis, nodes flow.Type, backward bool, m *machine, q int) outcomes {
	tested := c.wrap(machineKey{role: "test", expr: e, inner: m}, func(q int, it *item) outcomes {
		return c.stepIf(c.passes(e, it, xdm.ItemType{Node: &e.Test}), m, q, it)
	})
	texts := e.Test.AnyKind || e.Test.Kind == xmltree.Text
	definite := focus.kind == builtNode && (!focus.lost || focus.env != nil && focus.env != typesOnly)
	switch {
	case axis == xdm.Self:
		return c.step(tested, q, focus)
	case (axis == xdm.Child || axis == xdm.Attribute) && focus.kind == builtNode:
		return c.builtChildren(focus, leaves(focus.constructor().Content), axis, texts, tested, q)
	case axis == xdm.Descendant && definite:
		return c.builtChildren(focus, nil, xdm.Descendant, texts, c.descending(e, texts, tested, m), q)
	case axis == xdm.DescendantOrSelf && definite:
		return c.step(c.descending(e, texts, tested, m), q, focus)
	case axis == xdm.Parent && !focus.lost && focus.kind != unknownNode:
		if focus.parent == nil {
			return stay(q)
		}
		return c.step(tested, q, focus.parent)
	case axis == xdm.Ancestor || axis == xdm.AncestorOrSelf:
		if chain, ok := lineage(focus, axis == xdm.AncestorOrSelf, backward); ok {
			o := stay(q)
			for _, it := range chain {
				o = c.then(o, func(q int) outcomes { return c.step(tested, q, it) })
			}
			return o
		}
	case isSibling(axis) && focus.part != nil && c.flow.Of(focus.part).Max == 1 && c.flow.Opened(c.flow.Of(focus.part)).Max == 1 && !texts:
		return c.builtSiblings(focus, e, axis, nodes, backward, tested, q)
	}
	c.approximate(e, "moves through constructed nodes, which are known only by their types")
	return c.summary(e, nodes, false, m, q)
}

// lineage returns the ancestors of a node of a constructed tree, if all are known.
func lineage(it *item, self, nearestFirst bool) (chain []*item, ok bool) {
	for at := it; at != nil; at = at.parent {
		if at.lost {
			return nil, false
		}
		if self || at != it {
			chain = append(chain, at)
		}
	}
	if !nearestFirst {
		slices.Reverse(chain)
	}
	return chain, true
}

// builtSiblings runs <a><b/><c/></a>/b/following-sibling::*. The focus is the only item of its part, so its siblings
// are what the other parts give.
func (c *checker) builtSiblings(focus *item, e *core.Step, axis xdm.Axis, nodes flow.Type, backward bool, m *machine, q int) outcomes {
	parts := leaves(focus.parent.constructor().Content)
	i := slices.Index(parts, focus.part)
	if axis == xdm.FollowingSibling {
		parts = parts[i+1:]
	} else {
		parts = parts[:i]
	}
	siblings := func(m *machine, q int) outcomes {
		return c.branch(c.isKind(focus, xmltree.Attribute),
			func() outcomes { return stay(q) },
			func() outcomes { return c.builtChildren(focus.parent, parts, xdm.Child, false, m, q) })
	}
	if backward {
		return c.reversed(e, nodes, siblings, m, q)
	}
	return siblings(m, q)
}

// descending returns a machine that reads each item, and then all that is inside it.
func (c *checker) descending(e *core.Step, texts bool, tested, m *machine) *machine {
	return c.wrap(machineKey{role: "descend", expr: e, inner: m}, func(q int, it *item) outcomes {
		below := c.flow.Step(c.typeOf(it), xdm.Descendant, e.Test)
		return c.then(c.step(tested, q, it), func(q int) outcomes { return c.axis(it, e, xdm.Descendant, below, false, m, q) })
	})
}

// builtChildren runs the children or attributes that some parts give a constructed node.
// On the descendant axis it runs all the children, and they forget their parent.
func (c *checker) builtChildren(parent *item, parts []core.Expr, axis xdm.Axis, texts bool, m *machine, q int) outcomes {
	made := parent.constructor()
	if !holdsNodes(made) {
		return stay(q)
	}
	place := func(it *item, part core.Expr) *item {
		child := *it
		child.parent, child.part, child.lost = parent, part, false
		if axis == xdm.Descendant {
			child.parent, child.part, child.lost = nil, nil, true
		}
		return c.item(child)
	}
	if axis == xdm.Descendant {
		parts = leaves(made.Content)
	}
	content := c.flow.Opened(c.flow.Content(made)).ExceptKind(xmltree.Attribute)
	if axis != xdm.Attribute && !content.ExceptKind(xmltree.Text).HasNodes() {
		// All the text merges into one node, unless it is empty.
		k := condition{c.spelled(parent, nonEmpty()), c.spelled(parent, strlang.Literal(""))}
		return c.stepIf(k, m, q, place(c.item(item{kind: builtText, of: parent}), nil))
	}
	o := stay(q)
	for _, part := range parts {
		key := machineKey{role: "children", expr: part, inner: m, extra: [2]any{axis, texts}}
		if axis != xdm.Descendant {
			key.role, key.extra = "", [3]any{axis, texts, parent}
		}
		reader := c.wrap(key, func(q int, it *item) outcomes {
			attribute := c.isKind(it, xmltree.Attribute)
			if axis == xdm.Attribute {
				return c.stepIf(attribute, m, q, place(it, part))
			}
			return c.branch(c.either(known(!it.isNode()), c.isKind(it, xmltree.Text)), func() outcomes {
				if !texts {
					return stay(q)
				}
				c.approximate(part, "gives text that may merge with its neighbours")
				return c.stepIf(eitherWay, m, q, place(c.item(item{kind: builtText}), nil))
			}, func() outcomes {
				return c.stepIf(c.either(attribute, c.isKind(it, xmltree.Namespace)).not(), m, q, place(it, part))
			})
		})
		o = c.then(o, func(q int) outcomes { return c.partsOf(parent, []core.Expr{part})(reader, q) })
	}
	return o
}
