package solver

import (
	"math"
	"slices"

	"github.com/xqtc/xqtc/internal/files/arena"
	"github.com/xqtc/xqtc/logic"
)

// maxProduct is the most terms into which a conjunction is multiplied out. Further operands are deferred.
const maxProduct = 12

// A position says how a node hangs from its predecessor.
type position uint8

const (
	firstChild position = iota
	sibling
	root
	anywhere // not known, so every formula about the predecessor may hold
)

func positionAfter(dir logic.Dir) position {
	if dir == logic.Down {
		return firstChild
	}
	return sibling
}

// A decision tree remembers the expansions of one formula. It branches on the tests
// that they made, so nodes that the formula cannot tell apart share a leaf.
type decision struct {
	test   *logic.Formula // a positive atom, or True for the position; nil at a leaf
	branch [4]*decision
	terms  []*term
}

// A record is what the expander knows of one formula.
type record struct {
	memo  *decision
	stamp int32 // of a test: equal to the expander's when it is on the path being extended
	depth int32 // of a variable being expanded: how many others are, plus one
}

// An expander rewrites a formula, at a type of node, as a disjunction of terms.
type expander struct {
	*terms
	*labels
	work    *meter
	records []record
	yes     []*term

	decisions arena.Arena[decision]

	node  *node
	at    position
	trail []*logic.Formula // the tests made by the expansions under way
	stamp int32
	depth int32 // variables being expanded
	loop  int32 // the outermost of them that was met again
}

func newExpander(ts *terms, work *meter) *expander {
	return &expander{terms: ts, labels: newLabels(ts), work: work, yes: []*term{ts.empty}, loop: math.MaxInt32}
}

// expand returns terms whose disjunction is f, at such a node. The caller must not change them.
func (x *expander) expand(f *logic.Formula, n *node, at position) []*term {
	x.node, x.at, x.trail = n, at, x.trail[:0]
	return x.recall(f)
}

func (x *expander) record(f *logic.Formula) *record {
	if f.ID() >= len(x.records) {
		x.records = holding(x.records, f.ID())
	}
	return &x.records[f.ID()]
}

// outcome makes a test at the current node.
func (x *expander) outcome(test *logic.Formula) uint8 {
	if test.Op() == logic.OpTrue {
		return uint8(x.at)
	}
	return uint8(x.judge(test, x.node))
}

// recall is compute, with a memory.
func (x *expander) recall(f *logic.Formula) []*term {
	start := len(x.trail)
	for d := x.record(f).memo; d != nil; d = d.branch[x.outcome(d.test)] {
		if d.test == nil {
			return d.terms
		}
		x.trail = append(x.trail, d.test)
	}
	known := len(x.trail)
	outer := x.loop
	x.loop = math.MaxInt32
	terms := x.compute(f)
	x.work.steps += 1 + len(terms)
	x.dropRepeats(start)
	if x.loop > x.depth {
		x.remember(f, x.trail[start:], known-start, terms)
		x.loop = outer
	}
	x.loop = min(x.loop, outer)
	return terms
}

// dropRepeats keeps the first of each test in the trail, from start on.
func (x *expander) dropRepeats(start int) {
	x.stamp++
	x.work.steps += (len(x.trail) - start) / 8
	kept := x.trail[:start]
	for _, test := range x.trail[start:] {
		if r := x.record(test); r.stamp != x.stamp {
			r.stamp = x.stamp
			kept = append(kept, test)
		}
	}
	x.trail = kept
}

// remember adds a leaf to the tree of f. The first few tests of the path are those that the tree held already.
func (x *expander) remember(f *logic.Formula, path []*logic.Formula, known int, terms []*term) {
	at := &x.record(f).memo
	for _, test := range path[:known] {
		at = &(*at).branch[x.outcome(test)]
	}
	fresh := x.decisions.Take(len(path) - known + 1)
	for i, test := range path[known:] {
		fresh[i].test = test
		*at, at = &fresh[i], &fresh[i].branch[x.outcome(test)]
	}
	*at = &fresh[len(fresh)-1]
	(*at).terms = terms
}

func (x *expander) compute(f *logic.Formula) []*term {
	switch f.Op() {
	case logic.OpTrue:
		return x.yes
	case logic.OpFalse:
		return nil
	case logic.OpAnd:
		return x.conjunction(f.Args())
	case logic.OpOr:
		return x.disjunction(f.Args())
	case logic.OpMove, logic.OpBox:
		return x.move(f)
	case logic.OpVar:
		return x.variable(f)
	}
	return x.atom(f)
}

func (x *expander) atom(f *logic.Formula) []*term {
	positive := x.b.ByID(f.ID() &^ 1)
	x.trail = append(x.trail, positive)
	switch v := x.judge(positive, x.node); {
	case v == open:
		return x.of(literalOf(here, f)).alone[:]
	case (v == always) != f.Negated():
		return x.yes
	}
	return nil
}

func (x *expander) move(f *logic.Formula) []*term {
	if f.Dir() == logic.Down || f.Dir() == logic.Next {
		return x.of(literalOf(here, f)).alone[:]
	}
	x.trail = append(x.trail, x.b.True())
	switch body := f.Body(); {
	case x.at == anywhere:
		return x.yes
	case x.at != positionAfter(f.Dir().Converse()):
		if f.Op() == logic.OpBox {
			return x.yes
		}
		return nil
	case body.Op() == logic.OpTrue || body.Op() == logic.OpFalse:
		return x.compute(body)
	default:
		return x.of(literalOf(demanded, body)).alone[:]
	}
}

// variable unfolds f. Met again without a move in between, a least fixpoint is false and a greatest one true.
func (x *expander) variable(f *logic.Formula) []*term {
	if depth := x.record(f).depth; depth > 0 {
		x.loop = min(x.loop, depth)
		if f.Negated() {
			return x.yes
		}
		return nil
	}
	x.depth++
	x.record(f).depth = x.depth
	terms := x.recall(f.Body())
	x.record(f).depth = 0
	x.depth--
	return terms
}

// operands expands args until yield declines. Atoms come first, so that a guard saves unfolding what it guards.
func (x *expander) operands(args []*logic.Formula, yield func(f *logic.Formula, terms []*term) bool) {
	x.work.steps += len(args) / 4
	for _, f := range args {
		if isAtom(f) && !yield(f, x.atom(f)) {
			return
		}
	}
	for _, f := range args {
		if !isAtom(f) && !yield(f, x.recall(f)) {
			return
		}
	}
}

func (x *expander) disjunction(args []*logic.Formula) (sum []*term) {
	x.operands(args, func(_ *logic.Formula, terms []*term) bool {
		x.work.steps += len(terms)
		for _, t := range terms {
			sum = x.or(sum, t)
		}
		return len(sum) == 0 || sum[0] != x.empty
	})
	if len(sum) <= maxCompared {
		return sum
	}
	seen := make(map[*term]bool, len(sum))
	return slices.DeleteFunc(sum, func(t *term) (repeated bool) {
		repeated, seen[t] = seen[t], true
		return repeated
	})
}

// A factor is an operand of a conjunction that has several terms.
type factor struct {
	f     *logic.Formula
	terms []*term
}

func (x *expander) conjunction(args []*logic.Formula) []*term {
	certain, factors := make([]literal, 0, 32), make([]factor, 0, 8)
	possible := true
	x.operands(args, func(f *logic.Formula, terms []*term) bool {
		switch len(terms) {
		case 0:
			possible = false
		case 1:
			certain = append(certain, terms[0].literals...)
		default:
			factors = append(factors, factor{f, terms})
		}
		return possible
	})
	switch {
	case !possible:
		return nil
	case len(certain) == 0 && len(factors) == 1:
		return factors[0].terms
	}
	if base := x.of(certain...); base != nil {
		return x.multiply(base, factors)
	}
	return nil
}

// multiply conjoins factors to base. Inside an unguarded loop it defers none, since their meaning is provisional.
func (x *expander) multiply(base *term, factors []factor) []*term {
	slices.SortStableFunc(factors, func(a, b factor) int { return len(a.terms) - len(b.terms) })
	product := base.alone[:]
	for i, factor := range factors {
		if len(product)*len(factor.terms) > maxProduct && x.loop > x.depth {
			rest := make([]literal, 0, len(factors)-i)
			for _, factor := range factors[i:] {
				rest = append(rest, literalOf(deferred, factor.f))
			}
			if t := x.of(rest...); t != nil {
				return x.times(product, t.alone[:])
			}
			return nil
		}
		product = x.times(product, factor.terms)
	}
	return product
}

func (x *expander) times(left, right []*term) (product []*term) {
	x.work.steps += len(left) * len(right)
	for _, a := range left {
		for _, b := range right {
			if t := x.and(a, b); t != nil {
				product = x.or(product, t)
			}
		}
	}
	return product
}
