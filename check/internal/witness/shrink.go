package witness

import (
	"context"
	"slices"
	"strings"

	"github.com/xqtc/xqtc/internal/files/xmltree"
	"github.com/xqtc/xqtc/internal/types/grammar"
)

// A shrinker holds the smallest inputs so far that trigger a fault.
type shrinker struct {
	*Runner
	ctx    context.Context
	best   *Fault
	budget int
	again  func(*Trial) *Fault // the fault in another run, or nil
}

// What came of an edit.
type effect uint8

const (
	kept    effect = iota // the inputs are smaller, and still trigger the fault
	useless               // once repaired they are no smaller, so no part of the edit can help
	lost                  // they are not valid, or no longer trigger the fault
)

// Shrink returns the same fault with inputs that are as small and as plain as it can make them within a budget
// of Work, and the Work that it took.
//
// It looks only at what the smallest inputs do not have. An edit is tried on all of that, then on
// halves, and so on, and is followed by a repair, which puts back in its smallest form whatever is
// required. So a stretch of required fields is dismissed in one step, and n fields take O(log n) runs.
func (r *Runner) Shrink(ctx context.Context, f *Fault, budget int) (_ *Fault, work int) {
	smallest := r.Smallest(ctx)
	if f = r.lightestOf(f); f.Trial.weight <= smallest.weight {
		return f.worded(), 0
	}
	s := &shrinker{r, ctx, f, budget, func(t *Trial) *Fault { return t.Find(f.ID) }}
	if m := r.takeModel(f.ID); m != nil {
		s.strip(m)
	} else {
		s.shrink()
	}
	return s.best.worded(), budget - s.budget
}

func (s *shrinker) shrink() {
	for before := (*Fault)(nil); before != s.best && s.going(); {
		before = s.best
		for depth := 1; s.going() && s.prune(depth); {
			depth++
		}
		if s.hasMany() {
			before = s.best // a second round seldom gains anything, unless hoist has
		}
		s.hoist()
	}
	s.simplify()
}

func (f *Fault) worded() *Fault {
	if f.wording == nil {
		return f
	}
	full := new(*f)
	f.wording(full)
	return full
}

func (s *shrinker) going() bool { return s.budget > 0 && s.ctx.Err() == nil }

func (s *shrinker) inputs() Inputs { return s.best.Trial.inputs }

// attempt applies an edit to a copy of the best inputs, and keeps the copy if it is better.
// The edit gets the copy, and the twins in it of some of the best inputs' nodes, by their indexes in document order.
func (s *shrinker) attempt(indexes []int, edit func(Inputs, []*xmltree.Node)) effect {
	inputs := s.inputs().clone()
	all, chosen := inputs.nodes(anyNode), make([]*xmltree.Node, len(indexes))
	for i, index := range indexes {
		chosen[i] = all[index]
	}
	edit(inputs, chosen)
	s.budget -= 1 + s.best.Trial.weight/workWeight
	if !s.repair(inputs) {
		return lost
	}
	if inputs.weight() >= s.best.Trial.weight {
		return useless
	}
	t := s.run(s.ctx, inputs)
	s.budget -= t.Work
	if f := s.again(t); f != nil && t.weight < s.best.Trial.weight {
		s.best = f
		return kept
	}
	return lost
}

func anyNode(*xmltree.Node) bool { return true }

// indexes returns the places in document order of the best inputs' nodes that pass a test.
func (s *shrinker) indexes(test func(*xmltree.Node) bool) []int {
	var found []int
	for i, n := range s.inputs().nodes(anyNode) {
		if test(n) {
			found = append(found, i)
		}
	}
	return found
}

// bisect tries an edit on the nodes that a selector gives; then on each half, if that lost the fault.
// It takes the later half first, so that a kept edit does not move those still to come. It returns the
// string values of the nodes that the fault needs as they are.
func (s *shrinker) bisect(selector func() []int, edit func(Inputs, []*xmltree.Node)) (needed []string) {
	selected, from := selector(), s.best
	var try func(lo, hi int)
	try = func(lo, hi int) {
		if from != s.best {
			selected, from = selector(), s.best
		}
		if hi = min(hi, len(selected)); lo >= hi || !s.going() || s.attempt(selected[lo:hi], edit) != lost {
			return
		}
		if hi-lo == 1 {
			needed = append(needed, s.inputs().nodes(anyNode)[selected[lo]].StringValue())
			return
		}
		try((lo+hi)/2, hi)
		try(lo, (lo+hi)/2)
	}
	try(0, len(selected))
	return needed
}

// skeleton pairs the nodes of the best inputs with those that the smallest inputs have in the same place.
// Of several siblings with one name none is paired, since any of them might go.
func (s *shrinker) skeleton() map[*xmltree.Node]*xmltree.Node {
	twins := map[*xmltree.Node]*xmltree.Node{}
	var match func(n, small *xmltree.Node)
	match = func(n, small *xmltree.Node) {
		twins[n] = small
		for _, a := range n.Attrs {
			twins[a] = small.Attr(a.Name)
		}
		if sameElements(n, small) {
			for i, c := range n.Children {
				match(c, small.Children[i])
			}
			return
		}
		own, required := byName(n), byName(small)
		for name, namesakes := range own {
			if len(namesakes) == len(required[name]) {
				for i, c := range namesakes {
					match(c, required[name][i])
				}
			}
		}
	}
	for i, small := range s.smallest() {
		if small != nil {
			match(s.inputs()[i], small)
		}
	}
	return twins
}

// sameElements reports whether two nodes hold only elements, and of the same names.
func sameElements(a, b *xmltree.Node) bool {
	return slices.EqualFunc(a.Children, b.Children, func(x, y *xmltree.Node) bool { return isElement(x) && isElement(y) && x.Name == y.Name })
}

func byName(parent *xmltree.Node) map[xmltree.Name][]*xmltree.Node {
	if holdsValue(parent) {
		return nil
	}
	children := map[xmltree.Name][]*xmltree.Node{}
	for _, c := range elementsIn(parent) {
		children[c.Name] = append(children[c.Name], c)
	}
	return children
}

// prune removes what it can at one depth below the root elements, and reports whether anything is that deep.
func (s *shrinker) prune(depth int) (reached bool) {
	s.bisect(func() []int {
		required := s.skeleton()
		return s.indexes(func(n *xmltree.Node) bool {
			there := depthOf(n) == depth
			reached = reached || there
			return there && required[n] == nil && (n.Kind != xmltree.Text || holdsValue(n))
		})
	}, func(_ Inputs, nodes []*xmltree.Node) { remove(nodes) })
	return reached
}

// hoist replaces an element by a descendant that could stand in its place, the deepest elements first.
// For one fault of many, only a namesake is tried.
func (s *shrinker) hoist() {
	all, many := s.inputs().nodes(anyNode), s.hasMany()
	for at := len(all) - 1; at > 0 && s.going(); at-- {
		if at >= len(all) || !isElement(all[at]) || holdsValue(all[at]) {
			continue
		}
		allowed := s.allowedBeside(all[at])
		for i, n := range (Inputs{all[at]}).nodes(anyNode)[1:] {
			fits := isElement(n) && (!many || n.Name == all[at].Name) && slices.ContainsFunc(allowed, func(e *grammar.Element) bool { return e.Names.Has(n.Name) })
			if fits && s.going() && s.attempt([]int{at, at + 1 + i}, func(_ Inputs, pair []*xmltree.Node) { replace(pair[0], pair[1]) }) == kept {
				all = s.inputs().nodes(anyNode)
				break
			}
		}
	}
}

// allowedBeside returns the declarations of what an element's parent may hold, going by the names on the way down.
func (s *shrinker) allowedBeside(n *xmltree.Node) []*grammar.Element {
	if !isInner(n) {
		return s.problem.Inputs[slices.Index(s.inputs(), n.Parent)].Roots
	}
	parents := slices.DeleteFunc(slices.Clone(s.allowedBeside(n.Parent)), func(e *grammar.Element) bool { return !e.Names.Has(n.Parent.Name) })
	return grammar.Children(parents)
}

// simplify empties the values that do not matter, so that the repair gives them their plainest form, and shortens the others.
// A model has one value wherever any will do, so where that is common, the few others are sifted apart from it.
func (s *shrinker) simplify() {
	among := func(wanted func(value string) bool) func() []int {
		return func() []int {
			plainest := s.skeleton()
			return s.indexes(func(n *xmltree.Node) bool {
				return holdsValue(n) && n.StringValue() != "" && wanted(n.StringValue()) && (plainest[n] == nil || plainest[n].StringValue() != n.StringValue())
			})
		}
	}
	empty := func(in Inputs, nodes []*xmltree.Node) {
		for _, n := range nodes {
			if setValue(n, ""); n.Parent == nil {
				n.Value = s.smallest()[slices.Index(in, n)].Value
			}
		}
	}
	filler := commonValue(s.inputs())
	needed := s.bisect(among(func(value string) bool { return value == filler }), empty)
	needed = append(needed, s.bisect(among(func(value string) bool { return value != filler }), empty)...)
	slices.Sort(needed)
	for _, value := range slices.Compact(needed) {
		s.shorten(value)
	}
}

// commonValue returns a value that many nodes have, and most of those that have any. Failing that it is "".
func commonValue(inputs Inputs) string {
	const many = 4
	counts, all := map[string]int{}, 0
	for _, n := range inputs.nodes(holdsValue) {
		if value := n.StringValue(); value != "" {
			counts[value], all = counts[value]+1, all+1
		}
	}
	for value, count := range counts {
		if count >= many && 2*count > all {
			return value
		}
	}
	return ""
}

// shorten makes a value plain, or else cuts ever smaller pieces out of it. It changes
// the value wherever it stands, so that joined values stay equal. What is left is not cut again for another fault:
// it is most likely what a guard on the way to both demands.
func (s *shrinker) shorten(value string) {
	change := func(to string) bool {
		if valueWeight(to) >= valueWeight(value) || !s.going() {
			return false
		}
		same := s.indexes(func(n *xmltree.Node) bool { return holdsValue(n) && n.StringValue() == value })
		if s.attempt(same, func(in Inputs, nodes []*xmltree.Node) { s.assign(in, nodes, func(int, string) string { return to }) }) != kept {
			return false
		}
		value = to
		return true
	}
	_, tried := s.shortest.Load(value)
	if tried && s.hasMany() {
		return
	}
	if change("a") || change("1") || slices.Contains(plainValues(), value) {
		return
	}
	change(strings.Trim(value, xmltree.Whitespace))
	if _, tried = s.shortest.Load(value); tried {
		return
	}
	const mostFailures = 3 // for each size of piece
	for size := len([]rune(value)) / 2; size > 0; size /= 2 {
		for at, failures := 0, 0; at+size <= len([]rune(value)) && failures < mostFailures; {
			if !change(string(slices.Delete([]rune(value), at, at+size))) {
				at, failures = at+size, failures+1
			}
		}
	}
	if s.going() {
		s.shortest.Store(value, true)
	}
}
