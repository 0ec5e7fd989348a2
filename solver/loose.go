package solver

import (
	"slices"
	"sort"

	"github.com/xqtc/xqtc/internal/files/xmltree"
	"github.com/xqtc/xqtc/logic"
)

// A large xs:all or interleave is read loosely, as its members in any order and number. No model there is a
// proof. A model there may hold a child too often or too seldom: then the solver learns that one bound, as
// a lemma of the element's type, and searches again. So only bounds that matter to the formula cost anything.

const (
	maxMissing = 100_000 // the most children that are added to a model
	maxGaps    = 4       // the places at which that is tried
)

// A bound says how often a child may occur in an element of a model.
type bound struct {
	parent *xmltree.Node
	child  *node
	count  int
	least  bool // at least count times, rather than fewer
}

// broken returns the upper bounds that a model breaks, and a lower bound for each child that is missing.
func (m *model) broken() (surplus, missing []bound) {
	for _, parent := range m.loose {
		counts := map[int]int{}
		for _, child := range parent.Children {
			counts[m.originOf(child).node.ID]++
		}
		for _, o := range m.originOf(parent).node.Children() {
			count := counts[o.Node.ID]
			if o.Node.Kind != xmltree.Element {
				continue
			}
			if o.Max >= 0 && count > o.Max {
				surplus = append(surplus, bound{parent, m.automaton.node(o.Node), o.Max + 1, false})
			}
			for ; count < o.Min && len(missing) < maxMissing; count++ {
				missing = append(missing, bound{parent, m.automaton.node(o.Node), o.Min, true})
			}
		}
	}
	return surplus, missing
}

// tighten adds the missing children to a model of f. It reports whether it has instead learnt
// a lemma that rules the model out.
func (m *model) tighten(f *logic.Formula) (learnt bool) {
	surplus, missing := m.broken()
	if len(surplus) > 0 {
		return m.learn(surplus[0])
	}
	if len(missing) == 0 {
		return false
	}
	in := m.newInsertion(missing)
	culprit := 0
	for gap := range maxGaps {
		fails := func(n int) bool {
			in.apply(n, gap)
			return !m.satisfies(f)
		}
		if !fails(len(missing)) {
			return false
		}
		culprit = max(culprit, sort.Search(len(missing)-1, func(i int) bool { return fails(i + 1) }))
	}
	in.apply(len(missing), 0)
	return m.learn(missing[culprit])
}

// An insertion adds missing children to a model, on trial.
type insertion struct {
	original map[*xmltree.Node][]*xmltree.Node
	added    []*xmltree.Node
}

func (m *model) newInsertion(missing []bound) insertion {
	in := insertion{original: map[*xmltree.Node][]*xmltree.Node{}}
	for _, b := range missing {
		in.original[b.parent] = b.parent.Children
		in.added = append(in.added, m.tree(&answer{node: b.child, child: m.anyForest(m.content(b.child))}, b.parent))
	}
	return in
}

// apply leaves the first n children added: at the end if gap is zero, else before the gap-th original child.
func (in insertion) apply(n, gap int) {
	at := func(children []*xmltree.Node) int { return (gap + len(children)) % (len(children) + 1) }
	for parent, children := range in.original {
		parent.Children = slices.Clone(children[:at(children)])
	}
	for _, child := range in.added[:n] {
		child.Parent.Children = append(child.Parent.Children, child)
	}
	for parent, children := range in.original {
		parent.Children = append(parent.Children, children[at(children):]...)
	}
}

// learn adds a bound to the lemma of its element's type, and reports whether it is new.
func (m *model) learn(b bound) bool {
	n := m.originOf(b.parent).node
	lemma := m.b.Move(logic.Down, atLeast(m.b, b.count, m.b.Typed([]int{b.child.ID})))
	if !b.least {
		lemma = m.b.Not(lemma)
	}
	if n.lemma != nil {
		lemma = m.b.And(n.lemma, lemma)
	}
	if slices.Contains(n.learnt, b.key()) {
		return false
	}
	n.lemma, n.learnt, m.lemmas = lemma, append(n.learnt, b.key()), true
	clear(m.goals)
	return true
}

// key identifies a bound among those of one type.
func (b bound) key() bound { return bound{child: b.child, least: b.least} }

// atLeast returns "f holds at count or more of this node and its following siblings".
func atLeast(b *logic.Builder, count int, f *logic.Formula) *logic.Formula {
	type key struct {
		count int
		f     *logic.Formula
	}
	return b.Var(key{count, f}, "AtLeast", func(x *logic.Formula) *logic.Formula {
		rest := b.True()
		if count > 1 {
			rest = b.Move(logic.Next, atLeast(b, count-1, f))
		}
		return b.Or(b.And(f, rest), b.And(b.Not(f), b.Move(logic.Next, x)))
	})
}
