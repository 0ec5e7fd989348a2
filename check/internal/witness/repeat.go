package witness

import (
	"context"
	"iter"
	"slices"

	"github.com/xqtc/xqtc/internal/files/xmltree"
)

// Bounds on repeating: the elements of a model that are tried, and the elements that the new input may have.
const (
	maxRepeated     = 12
	maxRepeatedSize = 300_000
)

// Repeat runs inputs in which some element of a model occurs more than count times. It is
// repeated as often as its parent allows, and then so are its ancestors, until there are enough.
func (r *Runner) Repeat(ctx context.Context, model *Trial, count int) iter.Seq[*Trial] {
	return r.explore(ctx, 1, func(x *explorer) {
		if len(model.inputs) < len(r.problem.Inputs) {
			return
		}
		elements := len(model.inputs.nodes(isInnerElement))
		repeat := func(which []int) func(Inputs) {
			return func(in Inputs) {
				all := in.nodes(isInnerElement)
				for _, i := range which {
					x.repeatUpwards(in, all[i], count)
				}
			}
		}
		var each []int
		for i := elements - 1; i >= max(elements-maxRepeated, 0) && !x.satisfied; i-- {
			x.budget, each = maxRepeatedSize, append(each, i)
			x.offer(model.inputs, repeat([]int{i}))
		}
		if len(each) > 1 && !x.satisfied {
			x.offer(model.inputs, repeat(each))
		}
	})
}

func (x *explorer) repeatUpwards(in Inputs, n *xmltree.Node, count int) {
	for have := 1; have <= count && isInnerElement(n) && slices.Contains(in, top(n)); {
		parent, name := n.Parent, n.Name
		namesake := func(c *xmltree.Node) bool { return c.Name == name }
		multiply(n, count/have, maxRepeatedSize)
		x.repair(in)
		have *= max(len(slices.DeleteFunc(slices.Clone(parent.Children), func(c *xmltree.Node) bool { return !namesake(c) })), 1)
		if n = parent; len(in.nodes(isElement)) > maxRepeatedSize/2 {
			return
		}
	}
}
