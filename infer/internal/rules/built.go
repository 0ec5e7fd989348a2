package rules

import (
	"slices"

	. "github.com/xqtc/xqtc/infer/internal/kernel"
	"github.com/xqtc/xqtc/infer/internal/query"
	"github.com/xqtc/xqtc/internal/analysis/flow"
	"github.com/xqtc/xqtc/internal/files/xmltree"
	"github.com/xqtc/xqtc/internal/lang/core"
	"github.com/xqtc/xqtc/internal/lang/xdm"
	"github.com/xqtc/xqtc/internal/strings/strlang"
)

// ContentOf returns what a node is made from: the attributes and children of an input node, or a constructor's content.
func (c *Rules) ContentOf(it *Item) Stream {
	if it.Kind == BuiltNode {
		return c.PartsOf(it, it.Constructor().Content)
	}
	return func(m *Machine, q int) Outcomes {
		return c.Walk(c.Children(nil, it.At), q, func(q int, x *Pebble) Outcomes {
			return c.Step(m, q, c.Item(Item{Kind: InputNode, At: x, Lost: !it.InInput()}))
		})
	}
}

// PartsOf returns the items of some parts of a constructor's content, with documents and arrays replaced by what they hold.
func (c *Rules) PartsOf(it *Item, parts []core.Expr) Stream {
	return func(m *Machine, q int) Outcomes {
		o := Stay(q)
		for _, part := range parts {
			reader := m
			if t := c.Flow.Of(part); t.Funcs || t.OfKind(xmltree.Document).Max > 0 {
				reader = c.opening(m)
			}
			o = c.Then(o, func(q int) Outcomes { return c.Run(part, it.Env, reader, q) })
		}
		return o
	}
}

func (c *Rules) opening(m *Machine) *Machine {
	return c.Wrap(MachineKey{Role: "open", Inner: m}, func(q int, it *Item) Outcomes {
		if it.Kind == Function || it.Kind == UnknownNode || it.Kind == BuiltNode && it.Lost && it.Constructor().Kind == xmltree.Document {
			if it.Kind == Function {
				c.Opaque(it.Expr)
			}
			return c.Summary(it.Expr, c.Flow.Opened(c.TypeOf(it)), true, m, q)
		}
		return c.Branch(c.IsKind(it, xmltree.Document),
			func() Outcomes { return c.ContentOf(it)(m, q) },
			func() Outcomes { return c.Step(m, q, it) })
	})
}

// HasContent is the condition that Oracle's <Name?>{ $x }</Name> makes its node. Where only an attribute or a comment
// may be inside, it goes either way.
func (c *Rules) HasContent(it *Item) Condition {
	nodes := c.Exists(c.ContentOf(it), "structure", func(it *Item) Condition {
		return c.Both(Known(it.IsNode()), c.IsKind(it, xmltree.Text).Not())
	})
	elements := c.Exists(c.ContentOf(it), "element", func(it *Item) Condition { return c.IsKind(it, xmltree.Element) })
	return Condition{Yes: c.Or(c.Spelled(it, query.NonEmpty()), nodes.Yes), No: c.And(c.Spelled(it, strlang.Literal("")), elements.No)}
}

// builtAxis runs a step in a constructed tree, as in <a><b/></a>/b, against the parts of the constructors, which give
// every child. Any other step gives any nodes of its flow type.
func (c *Rules) builtAxis(focus *Item, e *core.Step, axis xdm.Axis, nodes flow.Type, backward bool, m *Machine, q int) Outcomes {
	tested := c.Wrap(MachineKey{Role: "test", Expr: e, Inner: m}, func(q int, it *Item) Outcomes {
		return c.StepIf(c.Passes(e, it, xdm.ItemType{Node: &e.Test}), m, q, it)
	})
	texts := e.Test.AnyKind || e.Test.Kind == xmltree.Text
	definite := focus.Kind == BuiltNode && (!focus.Lost || focus.Env != nil && focus.Env != TypesOnly)
	switch {
	case axis == xdm.Self:
		return c.Step(tested, q, focus)
	case (axis == xdm.Child || axis == xdm.Attribute) && focus.Kind == BuiltNode:
		return c.builtChildren(focus, query.Leaves(focus.Constructor().Content), axis, texts, tested, q)
	case axis == xdm.Descendant && definite:
		return c.builtChildren(focus, nil, xdm.Descendant, texts, c.descending(e, texts, tested, m), q)
	case axis == xdm.DescendantOrSelf && definite:
		return c.Step(c.descending(e, texts, tested, m), q, focus)
	case axis == xdm.Parent && !focus.Lost && focus.Kind != UnknownNode:
		if focus.Parent == nil {
			return Stay(q)
		}
		return c.Step(tested, q, focus.Parent)
	case axis == xdm.Ancestor || axis == xdm.AncestorOrSelf:
		if chain, ok := Lineage(focus, axis == xdm.AncestorOrSelf, backward); ok {
			o := Stay(q)
			for _, it := range chain {
				o = c.Then(o, func(q int) Outcomes { return c.Step(tested, q, it) })
			}
			return o
		}
	case IsSibling(axis) && focus.Part != nil && c.Flow.Of(focus.Part).Max == 1 && c.Flow.Opened(c.Flow.Of(focus.Part)).Max == 1 && !texts:
		return c.builtSiblings(focus, e, axis, nodes, backward, tested, q)
	}
	c.Approximate(e, "moves through constructed nodes, which are known only by their types")
	return c.Summary(e, nodes, false, m, q)
}

// Lineage returns the ancestors of a node of a constructed tree, if all are known.
func Lineage(it *Item, self, nearestFirst bool) (chain []*Item, ok bool) {
	for at := it; at != nil; at = at.Parent {
		if at.Lost {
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
func (c *Rules) builtSiblings(focus *Item, e *core.Step, axis xdm.Axis, nodes flow.Type, backward bool, m *Machine, q int) Outcomes {
	parts := query.Leaves(focus.Parent.Constructor().Content)
	i := slices.Index(parts, focus.Part)
	if axis == xdm.FollowingSibling {
		parts = parts[i+1:]
	} else {
		parts = parts[:i]
	}
	siblings := func(m *Machine, q int) Outcomes {
		return c.Branch(c.IsKind(focus, xmltree.Attribute),
			func() Outcomes { return Stay(q) },
			func() Outcomes { return c.builtChildren(focus.Parent, parts, xdm.Child, false, m, q) })
	}
	if backward {
		return c.Reversed(e, nodes, siblings, m, q)
	}
	return siblings(m, q)
}

// descending returns a machine that reads each item, and then all that is inside it.
func (c *Rules) descending(e *core.Step, texts bool, tested, m *Machine) *Machine {
	return c.Wrap(MachineKey{Role: "descend", Expr: e, Inner: m}, func(q int, it *Item) Outcomes {
		below := c.Flow.Step(c.TypeOf(it), xdm.Descendant, e.Test)
		return c.Then(c.Step(tested, q, it), func(q int) Outcomes { return c.axis(it, e, xdm.Descendant, below, false, m, q) })
	})
}

// builtChildren runs the children or attributes that some parts give a constructed node.
// On the descendant axis it runs all the children, and they forget their parent.
func (c *Rules) builtChildren(parent *Item, parts []core.Expr, axis xdm.Axis, texts bool, m *Machine, q int) Outcomes {
	made := parent.Constructor()
	if !query.HoldsNodes(made) {
		return Stay(q)
	}
	place := func(it *Item, part core.Expr) *Item {
		child := *it
		child.Parent, child.Part, child.Lost = parent, part, false
		if axis == xdm.Descendant {
			child.Parent, child.Part, child.Lost = nil, nil, true
		}
		return c.Item(child)
	}
	if axis == xdm.Descendant {
		parts = query.Leaves(made.Content)
	}
	content := c.Flow.Opened(c.Flow.Content(made)).ExceptKind(xmltree.Attribute)
	if axis != xdm.Attribute && !content.ExceptKind(xmltree.Text).HasNodes() {
		// All the text merges into one node, unless it is empty.
		k := Condition{Yes: c.Spelled(parent, query.NonEmpty()), No: c.Spelled(parent, strlang.Literal(""))}
		return c.StepIf(k, m, q, place(c.Item(Item{Kind: BuiltText, Of: parent}), nil))
	}
	o := Stay(q)
	for _, part := range parts {
		key := MachineKey{Role: "children", Expr: part, Inner: m, Extra: [2]any{axis, texts}}
		if axis != xdm.Descendant {
			key.Role, key.Extra = "", [3]any{axis, texts, parent}
		}
		reader := c.Wrap(key, func(q int, it *Item) Outcomes {
			attribute := c.IsKind(it, xmltree.Attribute)
			if axis == xdm.Attribute {
				return c.StepIf(attribute, m, q, place(it, part))
			}
			return c.Branch(c.Either(Known(!it.IsNode()), c.IsKind(it, xmltree.Text)), func() Outcomes {
				if !texts {
					return Stay(q)
				}
				c.Approximate(part, "gives text that may merge with its neighbours")
				return c.StepIf(EitherWay, m, q, place(c.Item(Item{Kind: BuiltText}), nil))
			}, func() Outcomes {
				return c.StepIf(c.Either(attribute, c.IsKind(it, xmltree.Namespace)).Not(), m, q, place(it, part))
			})
		})
		o = c.Then(o, func(q int) Outcomes { return c.PartsOf(parent, []core.Expr{part})(reader, q) })
	}
	return o
}
