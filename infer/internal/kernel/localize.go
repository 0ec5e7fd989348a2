package kernel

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

// Localize turns claims into formulas about x, and builds outcomes from them.
// A statement about another pebble is reached by converse moves where the way
// back is determined. Otherwise the outcomes are split on whether it holds.
func (c *Kernel) Localize(w Walk, x *Pebble, claims []*Claim, build func([]*logic.Formula) Outcomes) Outcomes {
	others := foreign(x, claims)
	if c.cases(others) > fewCases {
		claims = Mapped(claims, c.Rewriter(func(s *Claim) *Claim { return c.SeenFrom(x, s, false) }))
		if c.cases(foreign(x, claims)) > mostCases {
			claims = Mapped(claims, c.Rewriter(func(s *Claim) *Claim {
				if s = c.SeenFrom(x, s, true); s.at != nil && s.at != x {
					return c.Approximate(w.Expr, "depends on too many facts about another node")
				}
				return s
			}))
		}
		others = foreign(x, claims)
	}
	return c.split(x, claims, others, build)
}

// cases counts statements, a statement and its negation as one.
func (c *Kernel) cases(statements []*Claim) int {
	seen := map[statement]bool{}
	for _, s := range statements {
		if !seen[statement{s.at, c.B.Not(s.formula)}] {
			seen[statement{s.at, s.formula}] = true
		}
	}
	return len(seen)
}

func (c *Kernel) split(x *Pebble, claims, others []*Claim, build func([]*logic.Formula) Outcomes) Outcomes {
	if len(others) == 0 {
		return build(Mapped(claims, c.Local))
	}
	c.Spend(len(claims))
	s := others[0]
	opposite := c.At(s.at, c.B.Not(s.formula))
	assuming := func(truth bool) func() Outcomes {
		return func() Outcomes {
			rest := Mapped(claims, c.Rewriter(func(t *Claim) *Claim {
				if t == s || t == opposite {
					return Constant((t == s) == truth)
				}
				return t
			}))
			return c.split(x, rest, foreign(x, rest), build)
		}
	}
	// Claims are positive: if the negation is not among them, what holds without s also holds with it.
	k := Condition{s, Always}
	if slices.Contains(others, opposite) {
		k.No = opposite
	}
	return c.Branch(k, assuming(true), assuming(false))
}

// SeenFrom restates a statement at x if the way to its pebble is determined.
// As a last resort, a chosen pebble is found by its mark.
func (c *Kernel) SeenFrom(x *Pebble, s *Claim, byMark bool) *Claim {
	f := s.formula
	for p := x; p != nil; p = p.Parent {
		if p == s.at {
			return c.At(x, f)
		}
		f = c.AtParent(f)
	}
	switch {
	case s.at.Fixed:
		return c.At(x, c.atTop(c.fromTop(s.at, s.formula)))
	case x.IsBelow(s.at) && !c.Nests(s.at.Nodes):
		return c.At(x, c.Along(xdm.AncestorOrSelf, c.B.And(c.Typed(s.at.Nodes), s.formula)))
	case s.at.Chosen && byMark:
		return c.At(x, c.atTop(c.B.Somewhere(c.B.And(c.MarkOf(s.at), s.formula))))
	}
	return s
}
