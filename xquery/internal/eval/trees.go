package eval

// The document order of separate trees is up to the processor, but stays the same throughout a run.
// A plain run has them as they were made. Inputs.Way picks another order.

import (
	"math/rand/v2"
	"slices"

	"github.com/xqtc/xqtc/internal/files/xmltree"
	"github.com/xqtc/xqtc/internal/lang/core"
	"github.com/xqtc/xqtc/internal/lang/fn"
	"github.com/xqtc/xqtc/internal/lang/xdm"
)

func treeOf(node xdm.Item) *xmltree.Node { return top(node.(*xmltree.Node)) }

// byTree takes nodes that inDocumentOrder has sorted, and puts their trees in the processor's order.
func (m *machine) byTree(nodes xdm.Sequence) xdm.Sequence {
	settled := m.Way <= 0 && (m.Trace == nil || m.orders() > xdm.AllOrders)
	if settled || len(nodes) < 2 || treeOf(nodes[0]) == treeOf(nodes[len(nodes)-1]) {
		return nodes
	}
	members := map[*xmltree.Node]xdm.Sequence{}
	for _, n := range nodes {
		root := treeOf(n)
		if members[root] == nil {
			m.place(root)
		}
		members[root] = append(members[root], n)
	}
	if m.Way <= 0 {
		return nodes
	}
	sorted := make(xdm.Sequence, 0, len(nodes))
	for _, root := range m.trees {
		sorted = append(sorted, members[root]...)
	}
	return sorted
}

// orders returns the number of orders of the trees that have a place, or some number above xdm.AllOrders.
func (m *machine) orders() int {
	orders := 1
	for n := 2; n <= len(m.trees) && orders <= xdm.AllOrders; n++ {
		orders *= n
	}
	return orders
}

// place gives a tree its place among those that have one. The digits of the way, in the factorial
// number system, say how far the first few move forward. The last way reverses them all.
func (m *machine) place(root *xmltree.Node) {
	before, places := m.orders(), len(m.trees)+1
	if m.Way <= 0 && before > xdm.AllOrders {
		return
	}
	if m.steps += places / 16; slices.Contains(m.trees, root) {
		return
	}
	at := 0
	for _, other := range m.trees {
		if other.Order < root.Order {
			at++
		}
	}
	switch way := (&site{machine: m}).Choose(before * places); {
	case before*places <= xdm.AllOrders:
		at += places - way/before
	case way == xdm.AllOrders-1:
		at++
	case way > 0:
		at = rand.New(rand.NewPCG(uint64(way), uint64(places))).IntN(places)
	}
	m.trees = slices.Insert(m.trees, at%places, root)
}

// reordered returns the result of a built-in function under the processor's orders.
func (m *machine) reordered(e *core.Call, args []xdm.Sequence, result xdm.Sequence) xdm.Sequence {
	switch e.Func.ID {
	case fn.Innermost, fn.Outermost:
		return m.byTree(result)
	case fn.Unordered:
		return xdm.InSomeOrder(&site{machine: m}, slices.Clone(result))
	case fn.OpPrecedes, fn.OpFollows:
		if pair := inDocumentOrder(slices.Concat(args...)); len(pair) == 2 && m.byTree(pair)[0] != pair[0] {
			return xdm.Sequence{xdm.NewBoolean(result[0] != yes[0])}
		}
	default: // no rule of its own
	}
	return result
}
