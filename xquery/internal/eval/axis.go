package eval

import (
	"cmp"
	"slices"

	"github.com/xqtc/xqtc/internal/files/xmltree"
	"github.com/xqtc/xqtc/internal/lang/xdm"
)

// A walker finds the nodes on an axis that pass a test, in the order of the axis.
type walker struct {
	test    *xdm.NodeTest
	enough  int // it may stop at this many, if not negative
	found   xdm.Sequence
	visited int
}

func (w *walker) done() bool { return w.enough >= 0 && len(w.found) >= w.enough }

func (w *walker) visit(n *xmltree.Node) {
	w.visited++
	if t := w.test; t.AnyKind || t.Kind == n.Kind && (t.Name.Local == n.Name.Local || t.Name.Local == "") && t.Matches(n) {
		w.found = append(w.found, n)
	}
}

// forward visits nodes and, if deep, their descendants, in document order.
func (w *walker) forward(nodes []*xmltree.Node, deep bool) {
	for i := 0; i < len(nodes) && !w.done(); i++ {
		if w.visit(nodes[i]); deep {
			w.forward(nodes[i].Children, true)
		}
	}
}

// backward is forward in reverse.
func (w *walker) backward(nodes []*xmltree.Node, deep bool) {
	for i := len(nodes) - 1; i >= 0 && !w.done(); i-- {
		if deep {
			w.backward(nodes[i].Children, true)
		}
		w.visit(nodes[i])
	}
}

func (w *walker) walk(n *xmltree.Node, axis xdm.Axis) {
	if axis == xdm.Self || axis == xdm.DescendantOrSelf || axis == xdm.AncestorOrSelf {
		w.visit(n)
	}
	switch axis {
	case xdm.Attribute:
		w.forward(n.Attrs, false)
	case xdm.Child, xdm.Descendant, xdm.DescendantOrSelf:
		w.forward(n.Children, axis != xdm.Child)
	case xdm.Parent:
		if n.Parent != nil {
			w.visit(n.Parent)
		}
	case xdm.Ancestor, xdm.AncestorOrSelf:
		for n = n.Parent; n != nil; n = n.Parent {
			w.visit(n)
		}
	case xdm.FollowingSibling:
		_, after := siblings(n)
		w.forward(after, false)
	case xdm.PrecedingSibling:
		before, _ := siblings(n)
		w.backward(before, false)
	case xdm.Following:
		if n.Kind == xmltree.Attribute && n.Parent != nil {
			w.forward(n.Parent.Children, true)
		}
		for ; n != nil; n = n.Parent {
			_, after := siblings(n)
			w.forward(after, true)
		}
	case xdm.Preceding:
		for ; n != nil; n = n.Parent {
			before, _ := siblings(n)
			w.backward(before, true)
		}
	default:
	}
}

func siblings(n *xmltree.Node) (before, after []*xmltree.Node) {
	if n.Parent == nil || n.Kind == xmltree.Attribute {
		return nil, nil
	}
	all := n.Parent.Children
	i, found := slices.BinarySearchFunc(all, n, func(a, b *xmltree.Node) int { return cmp.Compare(a.Order, b.Order) })
	if !found || all[i] != n {
		i = slices.Index(all, n)
	}
	return all[:i], all[i+1:]
}
