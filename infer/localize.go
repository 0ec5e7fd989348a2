package infer

import (
	"slices"

	"github.com/xqtc/xqtc/internal/lang/xdm"
	"github.com/xqtc/xqtc/logic"
)

// The most statements about other pebbles that are split into cases. Few are
// always split; past that, only those that cannot be reached from the walk's pebble.
const (
	fewCases  = 3
	mostCases = 6
)

// localize turns claims into formulas about x, and builds outcomes from them.
// A statement about another pebble is reached by converse moves where the way
// back is determined. Otherwise the outcomes are split on whether it holds.
func (c *checker) localize(w walk, x *pebble, claims []*claim, build func([]*logic.Formula) outcomes) outcomes {
	others := foreign(x, claims)
	if c.cases(others) > fewCases {
		claims = mapped(claims, c.rewriter(func(s *claim) *claim { return c.seenFrom(x, s, false) }))
		if c.cases(foreign(x, claims)) > mostCases {
			claims = mapped(claims, c.rewriter(func(s *claim) *claim {
				if s = c.seenFrom(x, s, true); s.at != nil && s.at != x {
					return c.approximate(w.expr, "depends on too many facts about another node")
				}
				return s
			}))
		}
		others = foreign(x, claims)
	}
	return c.split(x, claims, others, build)
}

// cases counts statements, a statement and its negation as one.
func (c *checker) cases(statements []*claim) int {
	seen := map[statement]bool{}
	for _, s := range statements {
		if !seen[statement{s.at, c.b.Not(s.formula)}] {
			seen[statement{s.at, s.formula}] = true
		}
	}
	return len(seen)
}

func (c *checker) split(x *pebble, claims, others []*claim, build func([]*logic.Formula) outcomes) outcomes {
	if len(others) == 0 {
		return build(mapped(claims, c.local))
	}
	c.spend(len(claims))
	s := others[0]
	opposite := c.at(s.at, c.b.Not(s.formula))
	assuming := func(truth bool) func() outcomes {
		return func() outcomes {
			rest := mapped(claims, c.rewriter(func(t *claim) *claim {
				if t == s || t == opposite {
					return constant((t == s) == truth)
				}
				return t
			}))
			return c.split(x, rest, foreign(x, rest), build)
		}
	}
	// Claims are positive: if the negation is not among them, what holds without s also holds with it.
	k := condition{s, always}
	if slices.Contains(others, opposite) {
		k.no = opposite
	}
	return c.branch(k, assuming(true), assuming(false))
}

// seenFrom restates a statement at x if the way to its pebble is determined.
// As a last resort, a chosen pebble is found by its mark.
func (c *checker) seenFrom(x *pebble, s *claim, byMark bool) *claim {
	f := s.formula
	for p := x; p != nil; p = p.parent {
		if p == s.at {
			return c.at(x, f)
		}
		f = c.atParent(f)
	}
	switch {
	case s.at.fixed:
		return c.at(x, c.atTop(c.fromTop(s.at, s.formula)))
	case x.isBelow(s.at) && !c.nests(s.at.nodes):
		return c.at(x, c.along(xdm.AncestorOrSelf, c.b.And(c.typed(s.at.nodes), s.formula)))
	case s.at.chosen && byMark:
		return c.at(x, c.atTop(c.b.Somewhere(c.b.And(c.markOf(s.at), s.formula))))
	}
	return s
}

func (x *pebble) isBelow(above *pebble) bool {
	for ; x != nil; x = x.below {
		if x == above {
			return true
		}
	}
	return false
}
