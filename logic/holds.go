package logic

import (
	"slices"

	"github.com/xqtc/xqtc/internal/files/xmltree"
)

// Holds reports whether the cycle-free formula f is true at a node of a tree. Types and marks are false everywhere.
func Holds(f *Formula, at *xmltree.Node) bool { return HoldsWith(f, at, nil) }

// HoldsWith is Holds on a tree whose types and marks are given by a function of the atom and the node.
func HoldsWith(f *Formula, at *xmltree.Node, annotated func(atom *Formula, n *xmltree.Node) bool) bool {
	e := evaluator{annotated: annotated, neighbours: map[*xmltree.Node]*[4]*xmltree.Node{}, truths: map[truthKey]bool{}}
	top := at
	for top.Parent != nil {
		top = top.Parent
	}
	e.link(top)
	return e.holds(f, at)
}

type evaluator struct {
	annotated  func(*Formula, *xmltree.Node) bool
	neighbours map[*xmltree.Node]*[4]*xmltree.Node // by Dir
	truths     map[truthKey]bool
}

type truthKey struct {
	f *Formula
	n *xmltree.Node
}

func (e *evaluator) link(n *xmltree.Node) {
	e.neighbours[n] = new([4]*xmltree.Node)
	from, dir := n, Down
	for _, child := range slices.Concat(n.Attrs, n.Children) {
		e.link(child)
		e.neighbours[from][dir], e.neighbours[child][dir.Converse()] = child, from
		from, dir = child, Next
	}
}

func (e *evaluator) holds(f *Formula, n *xmltree.Node) bool {
	if f != f.positive() {
		return !e.holds(f.not, n)
	}
	if f.op != OpAnd && f.op != OpVar {
		return e.compute(f, n)
	}
	truth, known := e.truths[truthKey{f, n}]
	if !known {
		if f.op == OpVar {
			e.truths[truthKey{f, n}] = false // so that a cycle ends
		}
		truth = e.compute(f, n)
		e.truths[truthKey{f, n}] = truth
	}
	return truth
}

func (e *evaluator) compute(f *Formula, n *xmltree.Node) bool {
	switch f.op {
	case OpAnd:
		return !slices.ContainsFunc(f.args, func(g *Formula) bool { return !e.holds(g, n) })
	case OpMove:
		to := e.neighbours[n][f.dir]
		return to != nil && e.holds(f.body, to)
	case OpVar:
		return e.holds(f.Body(), n)
	case OpKind:
		return n.Kind == f.Kind()
	case OpNamed, OpLocal:
		return (n.Kind == xmltree.Element || n.Kind == xmltree.Attribute) && f.admits(n.Name)
	case OpValue:
		return n.Kind != xmltree.Element && n.Kind != xmltree.Document && f.lang.Has(n.Value)
	case OpTyped, OpMark:
		return e.annotated != nil && e.annotated(f, n)
	}
	return true
}
