package keys

import (
	"slices"

	"github.com/xqtc/xqtc/btt"
	"github.com/xqtc/xqtc/internal/analysis/flow"
)

// This file shows that facts hold in a world, and splits the world into cases where they do not yet.

// Bounds on one proof.
const (
	mostRounds = 40
	mostSplits = 14
)

// A wish is a split that may let a match go on.
type wish struct {
	matched int // how many facts had been shown
	cases   []func(*world)
}

func (w *world) want(matched int, cases ...func(*world)) {
	if w.wishing && (w.wish == nil || matched > w.wish.matched) {
		w.wish = &wish{matched, cases}
	}
}

// match calls found for each way to show some facts, until that returns true. It takes the given ones as it comes to them.
func (w *world) match(facts []*fact, in *bound, matched int, found func(*bound) bool) bool {
	if w.spend(1); w.absurd {
		return true
	}
	if len(facts) == 0 {
		return found(in)
	}
	f := facts[0]
	next := func(in *bound) bool { return w.match(facts[1:], in, matched+1, found) }
	if f.given {
		return next(w.assume(facts[:1], in))
	}
	switch f.kind {
	case isSame:
		return w.equal(w.load(f.a, in), w.load(f.b, in)) && next(in)
	case isNode:
		return w.matchNode(f, facts[1:], in, matched, next)
	case isIndex:
		list := w.load(f.b, in)
		return slices.ContainsFunc(w.members[w.find(w.yes)], func(n node) bool { return n.op == indexes && w.equal(n.a, list) && next(w.with(in, f.a, n.b)) })
	case isTest:
		return w.matchTest(f, in, matched) && next(in)
	case isOneOf:
		return w.matchCase(f, in, matched) && next(in)
	case isMentioned:
		return w.known(node{op: f.a.op, a: w.load(f.a.a, in)}) != 0 && next(in)
	default:
		return f.kind == isUntold && f.truth && next(in)
	}
}

func (w *world) matchCase(f *fact, in *bound, matched int) bool {
	return slices.ContainsFunc(f.cases(), func(facts []*fact) bool { return w.match(facts, in, matched, func(*bound) bool { return true }) })
}

func (w *world) matchTest(f *fact, in *bound, matched int) bool {
	if f.a.op == above {
		return w.isAbove(w.load(f.a.a, in), w.load(f.a.b, in))
	}
	c := w.load(f.a, in)
	switch {
	case w.equal(c, w.truth(f.truth)):
		return true
	case w.equal(c, w.truth(!f.truth)) || f.a.op != opaque:
		return false
	case f.truth && f.cases != nil && w.matchCase(f, in, matched):
		return true
	}
	w.want(matched, func(w *world) { w.decide(f, true, in) }, func(w *world) { w.decide(f, false, in) })
	return false
}

func (w *world) matchNode(f *fact, rest []*fact, in *bound, matched int, next func(*bound) bool) bool {
	wanted := w.kindOf(f.types)
	fits := func(c class) bool {
		k := w.typeOf(c)
		both := w.meet(k, wanted)
		if both != nil && both != k {
			others := w.kindOf(slices.DeleteFunc(slices.Clone(k.nodes), func(n *btt.Node) bool { return slices.Contains(both.nodes, n) }))
			w.want(matched, func(w *world) { w.narrow(c, both) }, func(w *world) { w.narrow(c, others) })
		}
		return both != nil && both == k
	}
	if !f.binds {
		return fits(w.load(f.a, in)) && next(in)
	}
	// Most variables are children. To rule out the others first keeps the world small, and its wishes to the point.
	var parent class
	if len(rest) > 0 && rest[0].kind == isSame && rest[0].a.op == parentOf && rest[0].a.a == f.a && !rest[0].given {
		parent = w.load(rest[0].b, in)
		if m, named := wanted.byName(); named && w.typeOf(parent) != nil && w.toward(w.typeOf(parent), m).Max == 1 {
			w.add(node{op: step, of: m, a: parent}) // which is there if the type of the parent requires it
		}
	}
	return slices.ContainsFunc(w.inputs(), func(c class) bool {
		if up := w.known(node{op: parentOf, a: c}); parent != 0 && !w.equal(up, parent) {
			if w.meet(w.typeOf(up), w.typeOf(parent)) != nil && w.meet(w.typeOf(c), wanted) != nil && w.isSole(parent) {
				k := w.typeOf(parent)
				others := w.kindOf(slices.DeleteFunc(slices.Clone(w.typeOf(up).nodes), func(n *btt.Node) bool { return slices.Contains(k.nodes, n) }))
				if others != nil {
					w.want(matched, func(w *world) { w.narrow(up, k) }, func(w *world) { w.narrow(up, others) })
				}
			}
			return false
		}
		return fits(c) && next(w.with(in, f.a, c))
	})
}

// isSole reports whether a node is known by a path from its document, so that its type may be enough to tell it.
func (w *world) isSole(c class) bool {
	_, isStep := w.member(c, step)
	_, isDocument := w.member(c, document)
	return isStep || isDocument
}

// matchesAny reports whether the facts of one of some ways hold, the first few being known to.
func (w *world) matchesAny(ways []way, known int, in *bound) bool {
	return slices.ContainsFunc(ways, func(v way) bool { return w.match(v.facts[known:], in, 0, func(*bound) bool { return true }) })
}

// shows reports whether a goal is met in every case of a world that is not absurd.
func (w *world) shows(goal func(*world) bool, splits int) bool {
	for round := 0; round == 0 || w.changed && round < mostRounds; round++ {
		w.changed, w.wishing, w.wish = false, false, nil
		if w.derive(); w.absurd {
			return true
		}
		if w.wishing = true; goal(w) || w.absurd {
			return true
		}
	}
	cases := w.nextSplit()
	return len(cases) > 0 && splits < mostSplits && !slices.ContainsFunc(cases, func(assume func(*world)) bool {
		c := w.clone()
		assume(c)
		return !c.shows(goal, splits+1)
	})
}

// nextSplit returns cases of which one holds, or none.
func (w *world) nextSplit() (cases []func(*world)) {
	if last := len(w.choices) - 1; last >= 0 {
		x := w.choices[last]
		w.choices = w.choices[:last:last]
		for _, facts := range x.cases() {
			cases = append(cases, func(w *world) { w.assume(facts, x.in) })
		}
		return cases
	}
	if w.wish != nil {
		return w.wish.cases
	}
	return w.climb()
}

// climb splits on where a node of a recursive type has its outermost ancestor among the types that it recurs with.
// Once there is such an ancestor, it splits on whether that is the node's parent.
func (w *world) climb() []func(*world) {
	for _, n := range w.members[w.find(w.yes)] {
		if _, outermost := w.member(n.a, highest); !outermost || n.op != above {
			continue
		}
		if up := w.known(node{op: parentOf, a: n.b}); w.typeOf(up) != nil && !w.equal(n.a, up) && !w.isAbove(n.a, up) && w.height(up, 0) < mostClimbed {
			return []func(*world){
				func(w *world) { w.merge(n.a, up) },
				func(w *world) { w.merge(w.add(node{op: above, a: n.a, b: up}), w.yes) },
			}
		}
	}
	for _, c := range w.inputs() {
		k := w.typeOf(c)
		if !w.mayHold(k, k) || slices.ContainsFunc(w.climbed, func(d class) bool { return w.equal(c, d) || w.isAbove(d, c) || w.isAbove(c, d) }) {
			continue
		}
		ancestors := w.toward(k, toAncestors)
		family := w.kindOf(k.t.Or(flow.Type{Live: true, Max: 1, Nodes: flow.Common(ancestors.Nodes, k.below().nodes)}).Nodes)
		outside := w.kindOf(slices.DeleteFunc(slices.Clone(ancestors.Nodes), func(n *btt.Node) bool { return slices.Contains(family.nodes, n) }))
		w.climbed = append(w.climbed, c)
		return []func(*world){
			func(w *world) { w.narrow(w.apply(parentOf, c), outside) },
			func(w *world) {
				top := w.add(node{op: highest, of: family, a: c})
				w.narrow(top, family)
				w.narrow(w.apply(parentOf, top), outside)
				w.merge(w.add(node{op: above, a: top, b: c}), w.yes)
			},
		}
	}
	return nil
}

// order wishes to know which of the first two nodes by which some ids differ comes first.
func (w *world) order(a, b class) bool {
	n, m := w.nodes[w.find(a)], w.nodes[w.find(b)]
	if w.equal(a, b) || n.op != m.op || n.of != m.of {
		return false
	}
	if n.op != leaf {
		return (n.op == branch || n.op == nested) && (w.order(n.a, m.a) || w.order(n.b, m.b))
	}
	if w.typeOf(n.a) == nil || w.typeOf(m.a) == nil || w.holds(before, n.a, m.a) || w.holds(before, m.a, n.a) {
		return false
	}
	earlier := func(a, b class) func(*world) {
		return func(w *world) { w.merge(w.add(node{op: before, a: a, b: b}), w.yes) }
	}
	w.want(0, earlier(n.a, m.a), earlier(m.a, n.a), func(w *world) { w.merge(n.a, m.a) })
	return true
}
