package witness

import (
	"cmp"
	"context"
	"iter"
	"slices"
	"strings"

	"github.com/xqtc/xqtc/btt"
	"github.com/xqtc/xqtc/internal/files/xmltree"
	"github.com/xqtc/xqtc/internal/lang/core"
	"github.com/xqtc/xqtc/internal/lang/index"
	"github.com/xqtc/xqtc/internal/types/grammar"
)

// A fault often lies behind guards that no random document passes: a code must be "30", and an account an IBAN.
// So the query itself says how an input should grow. A step that finds nothing gets its node, and a test that fails gets
// the value that it compares with. What takes the query further is kept, and then upset, one field at a time.

// A Target says where a fault is suspected.
type Target struct {
	Sources []core.Expr // what it may depend on, the nearest first
	Sizes   Sizes
}

// The most fields that are upset, the most of them that get each value of interest, and the most of those values.
const (
	maxUpset  = 40
	maxPoked  = 4
	maxValues = 24
)

// A steering is one steered search.
type steering struct {
	*explorer
	index   *index.Index
	kept    []*survey // each got somewhere new, or further than the one that it came from
	reached map[outcome]bool
	tried   map[wish]bool // alone
	grown   map[wish]bool // with others
}

// Steered runs inputs that grow from the smallest into what the query asks for.
func (r *Runner) Steered(ctx context.Context, target Target, budget int) iter.Seq[*Trial] {
	return r.explore(ctx, budget, func(x *explorer) {
		start := r.smallest()
		if len(start) == 0 || slices.Contains(start, nil) {
			return
		}
		program := r.problem.Stages()[0]
		x.pinned = map[string]bool{}
		s := &steering{explorer: x, index: index.New(program, program.Body), reached: map[outcome]bool{}, tried: map[wish]bool{}, grown: map[wish]bool{}}
		s.attempt(&survey{inputs: start}, asItIs)
		for i := 0; i < len(s.kept) && x.budget > budget/2; {
			tried := len(s.tried) + len(s.grown)
			if s.climb(s.kept[i], budget/2); len(s.tried)+len(s.grown) == tried {
				i++
			}
		}
		if len(s.kept) == 0 {
			return
		}
		slices.SortStableFunc(s.kept, func(a, b *survey) int { return b.score - a.score })
		s.upset(target)
	})
}

// attempt runs an edit of some inputs, and returns its survey if it took the query further.
func (s *steering) attempt(from *survey, edit func(Inputs)) *survey {
	inputs := from.inputs.clone()
	if edit(inputs); from.score > 0 && inputs.same(from.inputs) {
		s.budget--
		return nil
	}
	if inputs = s.offerOwn(inputs, asItIs); inputs == nil || !s.going() {
		return nil
	}
	next, known := s.survey(s.index, inputs, false), len(s.reached)
	for o := range next.outcomes {
		s.reached[o] = true
	}
	if len(s.reached) > known || next.score > from.score {
		s.kept = append(s.kept, next)
	}
	if next.score <= from.score {
		return nil
	}
	return next
}

func (in Inputs) same(other Inputs) bool {
	return slices.EqualFunc(in, other, sameTree)
}

func sameTree(a, b *xmltree.Node) bool {
	return a.Name == b.Name && a.Value == b.Value && slices.EqualFunc(a.Attrs, b.Attrs, sameTree) && slices.EqualFunc(a.Children, b.Children, sameTree)
}

// climb grants the wishes of a run, and of each that gets further: all the missing nodes at once, or else one wish at a time.
func (s *steering) climb(at *survey, floor int) {
	for s.going() && s.budget > floor {
		wants := slices.DeleteFunc(slices.Clone(at.wishes().wants), func(w want) bool {
			// Recursion asks the same of every node, and once is enough.
			return s.tried[w.wish] || at.reached(outcome{w.by, true}) && s.index.Graph().Recursive(s.index.Owner(w.by))
		})
		if len(wants) == 0 {
			return
		}
		var next *survey
		if nodes := slices.DeleteFunc(slices.Clone(wants), func(w want) bool { return w.change == newValue || s.grown[w.wish] }); len(nodes) > 1 {
			for _, w := range nodes {
				s.grown[w.wish] = true
			}
			next = s.attempt(at, s.granting(nodes, false))
		} else {
			next = s.grant(at, wants[0])
		}
		if next != nil {
			at = next
		}
	}
}

// grant tries one wish. If that costs what the node was good for, it tries a twin of the record around the node.
func (s *steering) grant(at *survey, w want) *survey {
	s.tried[w.wish] = true
	edit, kept := s.granting([]want{w}, true), len(s.kept)
	next := s.attempt(at, edit)
	if next == nil && len(s.kept) > kept {
		next = s.attempt(at, func(in Inputs) {
			if record := s.recordOf(in.nodes(isNode)[w.place]); record != nil {
				multiply(record, 1, recordSize)
				edit(in)
			}
		})
	}
	if len(s.kept) > kept && w.change == newValue && !slices.Contains(plainValues(), w.text) {
		s.pinned[w.text] = true
	}
	return next
}

// granting returns the edit that makes some changes. With force, a new child may take the place of others.
func (x *explorer) granting(wants []want, force bool) func(Inputs) {
	return func(in Inputs) {
		nodes, growers := in.nodes(isNode), map[int]btt.Grower{}
		done := map[want]bool{}
		for _, w := range wants {
			n := nodes[w.place]
			step, _ := w.by.(*core.Step)
			if w.wish = (wish{change: w.change, text: w.text}); done[w] {
				continue
			}
			if done[w] = true; w.change == newValue {
				x.put(in, n, w.text)
				continue
			}
			i := slices.Index(in, top(n))
			if x.problem.Inputs[i].Grammar.Declared() == grammar.Any() && step != nil {
				addFreely(n, w.change, xmltree.Name{Space: step.Test.Name.Space, Local: cmp.Or(w.text, "a")})
				continue
			}
			if _, ok := growers[i]; !ok {
				x.charge(in[i : i+1])
				growers[i] = x.schemas[i].Grower(in[i], x.problem.Inputs[i].Roots)
			}
			switch g := growers[i]; w.change {
			case addAttribute:
				g.Attribute(n, w.text)
			case addDescendant:
				g.Descendant(n, w.text)
			default:
				g.Child(n, w.text, force)
			}
		}
	}
}

// addFreely adds an attribute or an element to a document that has no schema.
func addFreely(n *xmltree.Node, c change, name xmltree.Name) {
	switch {
	case c != addAttribute:
		setChildren(n, append(elementsIn(n), &xmltree.Node{Kind: xmltree.Element, Name: name}))
	case name.Space == "" && n.Attr(name) == nil:
		n.Attrs = append(slices.Clip(n.Attrs), &xmltree.Node{Kind: xmltree.Attribute, Name: name, Parent: n})
	}
}

// put gives a node a value, if it may have that.
func (x *explorer) put(in Inputs, n *xmltree.Node, value string) {
	x.charge(in)
	x.assign(in, []*xmltree.Node{n}, func(int, string) string { return value })
}

// recordOf returns the nearest element, from a node upwards, whose name may be repeated.
func (x *explorer) recordOf(n *xmltree.Node) *xmltree.Node {
	for ; isInner(n); n = n.Parent {
		if isElement(n) && x.repeats()[n.Name] {
			return n
		}
	}
	return nil
}

// A field is a node that a step read, in the inputs that took the query furthest.
type field struct {
	*survey
	node *xmltree.Node
}

func (s *steering) fields(sources []core.Expr) (all []field) {
	for _, e := range sources {
		if i := slices.IndexFunc(s.kept, func(k *survey) bool { return k.wishes().reads[e] != nil }); i >= 0 && len(all) < maxUpset {
			if f := (field{s.kept[i], s.kept[i].wishes().reads[e]}); isInner(f.node) && !slices.Contains(all, f) {
				all = append(all, f)
			}
		}
	}
	return all
}

// vary runs the inputs of a field with a change at its node, and returns them if they are valid.
func (x *explorer) vary(f field, change func(in Inputs, n *xmltree.Node)) Inputs {
	if !x.going() {
		return nil
	}
	inputs := f.inputs.clone()
	if change(inputs, inputs.nodes(isNode)[f.placeOf(f.node)]); inputs.same(f.inputs) {
		return nil
	}
	return x.offerOwn(inputs, asItIs)
}

// upset repeats and removes each field that the target reads, and then tries values and sizes, but for the values that were wished for.
func (s *steering) upset(target Target) {
	fields, best := s.fields(target.Sources), s.kept[0].inputs
	for _, f := range fields {
		s.vary(f, func(in Inputs, n *xmltree.Node) {
			if i := slices.Index(in, top(n)); isElement(n) && s.repeats()[n.Name] {
				if multiply(n, 1, recordSize); !s.wellShaped(i, in[i]) {
					remove([]*xmltree.Node{n})
				}
			}
		})
		s.vary(f, func(_ Inputs, n *xmltree.Node) { remove([]*xmltree.Node{n}) })
	}
	for _, f := range fields {
		if holdsValue(f.node) { // a cast takes the year 0000, and XML Schema 1.0 does not
			s.vary(f, func(in Inputs, n *xmltree.Node) { s.put(in, n, strings.Replace(n.StringValue(), "2001", "0000", 1)) })
		}
	}
	values := gather(nil, target.Sources[:min(len(target.Sources), maxTraced)]...).values()
	values = append(values[:min(len(values), maxValues)], shapes(s.index, target.Sources, "a", "1")...)
	for _, value := range values {
		s.offer(best, s.flood(value))
	}
	s.offer(best, s.longest("a"))
	fields = slices.DeleteFunc(fields, func(f field) bool { return !holdsValue(f.node) })
	for _, n := range target.Sizes.Constants {
		values = append(values, strings.Repeat("a", n+1))
	}
	for _, f := range fields[:min(len(fields), maxPoked)] {
		for _, value := range values {
			s.vary(f, func(in Inputs, n *xmltree.Node) { s.put(in, n, value) })
		}
	}
	s.enlarge(best, target.Sizes)
	for _, edit := range s.sweep() {
		s.offer(best, edit)
	}
}
