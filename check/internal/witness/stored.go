package witness

import (
	"context"
	"fmt"
	"slices"

	"github.com/xqtc/xqtc/btt"
	"github.com/xqtc/xqtc/internal/files/xmltree"
	"github.com/xqtc/xqtc/internal/lang/core"
	"github.com/xqtc/xqtc/internal/lang/xdm"
)

// This file tells what a counter-example asks of a collection.

// RepeatsKey reports whether some document of a collection has two elements that one step of the query picks by
// the value of an attribute, as article-id[@type = "doi"] does.
func (r *Runner) RepeatsKey(collection *xmltree.Node) bool {
	for e := range r.problem.Program.All() {
		step, isStep := e.(*core.Step)
		if !isStep || step.Test.Name.Local == "" || len(step.Predicates) == 0 {
			continue
		}
		key, values := keyTest(step.Predicates[0])
		picked := func(n *xmltree.Node) bool {
			return n.Name.Local == step.Test.Name.Local &&
				slices.ContainsFunc(n.Attrs, func(a *xmltree.Node) bool { return a.Name.Local == key && slices.Contains(values, a.Value) })
		}
		if key != "" && slices.ContainsFunc(collection.Root().Children, func(document *xmltree.Node) bool { return len(Inputs{document}.nodes(picked)) > 1 }) {
			return true
		}
	}
	return false
}

// GoesWithDocuments reports whether a fault is gone once the i-th input, an empty collection, holds the smallest document or full ones.
// Those may meet another fault first, which counts only for a fault in a value that comes from the collection.
func (r *Runner) GoesWithDocuments(ctx context.Context, inputs Inputs, i int, id ID, fromIt bool) bool {
	inputs = inputs.clone()
	r.schemas[i].Grower(inputs[i], r.problem.Inputs[i].Roots).Child(inputs[i].Root(), "", false)
	t := r.Try(ctx, inputs)
	if t.Find(id) == nil {
		return t.Outcome != CannotTell
	}
	inputs[i] = r.sample(i, btt.SampleOptions{Style: btt.Fullest, Size: recordSize, Pool: []string{"1"}, Favour: r.hints().names})
	t = r.Try(ctx, inputs)
	return t.Outcome == Passes || fromIt && t.Outcome == Fails && t.Find(id) == nil
}

// TakesTwins reports whether a fault takes two fields side by side with the very same text, in the i-th input.
func (r *Runner) TakesTwins(ctx context.Context, inputs Inputs, i int, id ID) bool {
	isTwin := func(n *xmltree.Node) bool {
		return holdsValue(n) && slices.ContainsFunc(namesakesBefore(n), func(m *xmltree.Node) bool { return holdsValue(m) && m.StringValue() == n.StringValue() })
	}
	if len(inputs[i:i+1].nodes(isTwin)) != 1 {
		return false
	}
	for _, other := range []string{"%s1", "a%s", "%sa"} {
		changed := inputs.clone()
		twin := changed[i : i+1].nodes(isTwin)[0]
		setValue(twin, fmt.Sprintf(other, twin.StringValue()))
		if r.run(ctx, changed).Outcome != Passes {
			return false
		}
	}
	return true
}

// namesakesBefore returns the elements before an element that have its parent and its name.
func namesakesBefore(n *xmltree.Node) []*xmltree.Node {
	if !isInnerElement(n) {
		return nil
	}
	before := slices.Clone(n.Parent.Children[:slices.Index(n.Parent.Children, n)])
	return slices.DeleteFunc(before, func(m *xmltree.Node) bool { return !isElement(m) || m.Name != n.Name })
}

// TakesRepetition reports whether a fault is gone once some children, in the i-th input, are there only once.
func (r *Runner) TakesRepetition(ctx context.Context, inputs Inputs, i int, id ID, single func(parent, child xmltree.Name) bool) bool {
	inputs = inputs.clone()
	further := inputs[i : i+1].nodes(func(n *xmltree.Node) bool { return len(namesakesBefore(n)) > 0 && single(n.Parent.Name, n.Name) })
	if remove(further); len(further) == 0 {
		return false
	}
	t := r.Try(ctx, inputs)
	return t.Outcome != CannotTell && t.Find(id) == nil
}

// TakesAll reports whether a fault is gone once the i-th input, a collection, holds just any one of its documents.
func (r *Runner) TakesAll(ctx context.Context, inputs Inputs, i int, id ID) bool {
	for kept := range inputs[i].Root().Children {
		fewer := inputs.clone()
		setChildren(fewer[i].Root(), fewer[i].Root().Children[kept:kept+1])
		if r.Try(ctx, fewer).Find(id) != nil {
			return false
		}
	}
	return true
}

// TakesTwoHeads reports whether a value came from the head of a document of the i-th input, a collection, and from a second
// head deeper in that document. A head is a child that the root has exactly once, as an article has its front.
func (s Sightings) TakesTwoHeads(r *Runner, i int, value core.Expr) bool {
	exprs, _ := s.feeding(value)
	for _, e := range exprs {
		var nodes []*xmltree.Node
		for _, item := range s.latest(e).items {
			if n, _ := item.(*xmltree.Node); s.original(n) != nil && top(s.original(n)) == s.inputs[i] {
				nodes = append(nodes, s.original(n))
			}
		}
		if len(nodes) != 2 {
			continue
		}
		const headDepth = 3 // in the collection, its entry and the root
		head, other := nodes[0], nodes[1]
		for depthOf(head) > headDepth {
			head = head.Parent
		}
		for other != nil && other.Name != head.Name {
			other = other.Parent
		}
		if other != nil && isElement(head) && depthOf(head) == headDepth && depthOf(other) > headDepth && r.isFixed(s.inputs[i], i, head) {
			return true
		}
	}
	return false
}

// isFixed reports whether an element of a tree for the i-th input may neither be left out nor repeated.
func (r *Runner) isFixed(tree *xmltree.Node, i int, element *xmltree.Node) bool {
	place := slices.Index(Inputs{tree}.nodes(isElement), element)
	for _, edit := range []func(*xmltree.Node){func(n *xmltree.Node) { replace(n) }, func(n *xmltree.Node) { replace(n, n.Clone(), n.Clone()) }} {
		edited := tree.Clone()
		edit(Inputs{edited}.nodes(isElement)[place])
		if len(r.schemas[i].Validate(edited, r.problem.Inputs[i].Roots, btt.ValidateOptions{Built: true, Quiet: true})) == 0 {
			return false
		}
	}
	return true
}

// keyTest takes apart a predicate such as @type = ("a", "b"), or @type = "a" or @type = "b".
func keyTest(predicate core.Expr) (attribute string, values []string) {
	if either, ok := predicate.(*core.Logical); ok && !either.And {
		attribute, values = keyTest(either.Left)
		if other, more := keyTest(either.Right); other == attribute {
			return attribute, append(values, more...)
		}
		return "", nil
	}
	test, ok := predicate.(*core.Call)
	if !ok || test.Func.Relation != xdm.Eq || len(test.Args) != 2 {
		return "", nil
	}
	field, ok := test.Args[0].(*core.Step)
	if !ok || field.Axis != xdm.Attribute {
		return "", nil
	}
	core.Walk(test.Args[1], func(e core.Expr) bool {
		if literal, ok := e.(*core.Literal); ok {
			values = append(values, literal.Value.String())
		}
		_, lists := e.(*core.Sequence)
		return lists
	})
	return field.Test.Name.Local, values
}
