package witness

import (
	"context"
	"fmt"
	"iter"
	"slices"
	"strings"

	"github.com/xqtc/xqtc/internal/files/xmltree"
)

// The solver's models are as small as can be, but a sum overflows only with many large amounts, and <h7> needs seven
// sections inside each other. So a model is also tried at the sizes that the query's own numbers suggest.

// Bounds on enlarging: the elements of a model that are tried, the depth, the elements in the result, and the length
// up to which every one is tried.
const (
	maxEnlarged  = 6
	maxDepth     = 40
	enlargedSize = 3000
	maxSwept     = 300
)

// Sizes are the numbers at which the outcome of a query may change.
type Sizes struct {
	Constants []int
	Lengths   bool // it measures strings
}

// Enlargements runs inputs that are like a model, but have the longest values, more siblings or deeper nesting.
func (r *Runner) Enlargements(ctx context.Context, model *Trial, sizes Sizes, budget int) iter.Seq[*Trial] {
	return r.explore(ctx, budget, func(x *explorer) {
		if len(model.inputs) > 0 && len(model.inputs) == len(r.problem.Inputs) {
			x.enlarge(model.inputs, sizes)
		}
	})
}

func (x *explorer) enlarge(model Inputs, sizes Sizes) {
	repeatable := x.indexesOf(model, func(n *xmltree.Node) bool { return x.repeats()[n.Name] })
	repeat := func(base Inputs, size int, more ...func(Inputs)) {
		for _, i := range repeatable {
			x.offer(base, append([]func(Inputs){atElement(i, func(n *xmltree.Node) { multiply(n, size-1, enlargedSize) })}, more...)...)
		}
	}
	for _, edit := range []func(Inputs){x.longest("a"), x.longest("9"), x.greatestFraction} {
		if base := x.offer(model, edit); base != nil {
			repeat(base, 2)
			repeat(base, 12)
		}
	}
	counts, longest := []int{12}, 0
	for _, n := range sizes.Constants {
		counts, longest = append(counts, n, n+1), max(longest, min(n+1, maxSwept))
	}
	for _, count := range counts {
		if repeat(model, count); count <= maxDepth {
			repeat(model, count, x.distinct)
			x.deepen(model, count)
		}
	}
	for n := 2; sizes.Lengths && n <= longest && x.going(); n++ {
		x.offer(model, x.flood(strings.Repeat("a", n)))
	}
	repeat(model, 120)
	repeat(model, 1200)
}

// greatestFraction gives each value as many nines as its type allows, after the point and then before it.
func (x *explorer) greatestFraction(in Inputs) {
	const most = 16
	x.flood("9.9")(in)
	for _, grow := range []string{"%[1]s%[2]s", "%[2]s%[1]s"} {
		for more := most; more > 0; more /= 2 {
			x.rewrite(func(old string) string { return fmt.Sprintf(grow, old, strings.Repeat("9", more)) })(in)
		}
	}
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
	named := func(n *xmltree.Node) bool {
		return slices.Contains(x.hints().names, n.Name.Local) || slices.Contains(x.hints().constants, n.Name.Local)
	}
	for _, i := range x.indexesOf(model, named) {
		nested := model.clone()
		n := nested.nodes(isInnerElement)[i]
		if outer := x.enclose(nested, n); outer != nil && x.going() {
			pump(outer, n, depth)
			x.offer(nested, asItIs)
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
