package witness

import (
	"context"
	"iter"
	"slices"
	"strconv"
	"strings"

	"github.com/xqtc/xqtc/internal/files/xmltree"
)

// The solver's models are as small as can be, but a sum overflows only with many large amounts, and <h7> needs seven
// sections inside each other. So a model is also tried at the sizes that the query's own numbers suggest.

// Bounds on enlarging: the elements of a model that are tried, the sizes, the depth, and the elements in the result.
const (
	maxEnlarged  = 6
	maxSizes     = 8
	maxDepth     = 40
	enlargedSize = 6000
)

// Enlargements runs inputs that are like a model, but have the longest values, more siblings or deeper nesting.
func (r *Runner) Enlargements(ctx context.Context, model *Trial, budget int) iter.Seq[*Trial] {
	return r.explore(ctx, budget, func(x *explorer) {
		if len(model.inputs) == 0 || len(model.inputs) < len(r.problem.Inputs) {
			return
		}
		bases := []Inputs{model.inputs, x.offer(model.inputs, x.longest("9")), x.offer(model.inputs, x.longest("a"))}
		bases = slices.DeleteFunc(bases, func(in Inputs) bool { return in == nil })
		repeatable := x.indexesOf(model.inputs, func(n *xmltree.Node) bool { return x.repeats()[n.Name] })
		for round, size := range x.sizes() {
			for _, i := range repeatable {
				for k, base := range bases {
					if k == 0 || round < 2 {
						x.offer(base, atElement(i, func(n *xmltree.Node) { multiply(n, size-1, enlargedSize) }))
					}
				}
				x.offer(model.inputs, atElement(i, func(n *xmltree.Node) { multiply(n, size-1, enlargedSize) }), x.distinct)
			}
			if size <= maxDepth {
				x.deepen(model.inputs, size)
			}
		}
	})
}

// sizes returns a dozen, then each count in the query and the next, and then some that are larger.
func (x *explorer) sizes() []int {
	sizes := []int{12}
	for _, text := range x.hints().constants {
		if n, err := strconv.Atoi(text); err == nil && n > 1 && n < enlargedSize && len(sizes) < maxSizes {
			sizes = append(sizes, slices.DeleteFunc([]int{n + 1, n}, func(n int) bool { return slices.Contains(sizes, n) })...)
		}
	}
	return append(sizes, 120, 1200)
}

// indexesOf returns the places, among the inner elements, of the last few that pass a test.
func (x *explorer) indexesOf(in Inputs, test func(*xmltree.Node) bool) (indexes []int) {
	var names []xmltree.Name
	for i, n := range slices.Backward(in.nodes(isInnerElement)) {
		if test(n) && len(indexes) < maxEnlarged && !slices.Contains(names, n.Name) {
			indexes, names = append(indexes, i), append(names, n.Name)
		}
	}
	return indexes
}

// atElement returns the edit that changes the i-th inner element, if there is one.
func atElement(i int, change func(*xmltree.Node)) func(Inputs) {
	return func(in Inputs) {
		if all := in.nodes(isInnerElement); i < len(all) {
			change(all[i])
		}
	}
}

// longest returns the edit that makes each value as long as its type allows, up to some two thousand of a character.
func (x *explorer) longest(character string) func(Inputs) {
	return func(in Inputs) {
		x.flood(character)(in)
		for more := 1024; more > 0; more /= 2 {
			x.rewrite(func(old string) string { return old + strings.Repeat(character, more) })(in)
			x.charge(in)
		}
	}
}

// deepen runs inputs in which an element that the query names is so many times inside itself.
func (x *explorer) deepen(model Inputs, depth int) {
	named := func(n *xmltree.Node) bool { return slices.Contains(x.hints().names, n.Name.Local) }
	for _, i := range x.indexesOf(model, named) {
		nested := model.clone()
		n := nested.nodes(isInnerElement)[i]
		if outer := x.enclose(nested, n); outer != nil && x.going() {
			pump(outer, n, depth)
			x.offer(nested, func(Inputs) {})
		}
	}
}

// enclose returns an ancestor of an element that has its name. If there is none, it puts the element into a copy of
// itself, where that is allowed.
func (x *explorer) enclose(in Inputs, n *xmltree.Node) *xmltree.Node {
	for outer := n.Parent; isInnerElement(outer); outer = outer.Parent {
		if outer.Name == n.Name {
			return outer
		}
	}
	tree, outer := top(n), n.Clone()
	own := outer.Children
	replace(n, outer)
	for at := len(own); at >= max(len(own)-maxEnlarged, 0); at-- {
		if setChildren(outer, slices.Insert(slices.Clone(own), at, n)); x.wellShaped(slices.Index(in, tree), tree) {
			return outer
		}
	}
	return nil
}

// pump repeats the part of a tree between an element and one inside it.
func pump(outer, inner *xmltree.Node, times int) {
	at, unit := slices.Index(Inputs{outer}.nodes(isElement), inner), outer.Clone()
	for range min(times, enlargedSize/len(Inputs{unit}.nodes(isElement))) {
		next := unit.Clone()
		replace(inner, next)
		inner = Inputs{next}.nodes(isElement)[at]
	}
}
