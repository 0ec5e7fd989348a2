package kernel

import (
	"cmp"
	"encoding/binary"
	"slices"

	"github.com/xqtc/xqtc/logic"
)

// A Claim is a positive combination of statements "this formula holds at that
// pebble". A formula speaks of one node, but an expression may read several
// variables; a claim keeps them apart until the walk that binds each pebble
// turns its part into a formula. Claims are interned.
type Claim struct {
	id      int
	at      *Pebble // of a statement
	formula *logic.Formula
	all     bool     // whether parts are joined by "and"
	parts   []*Claim // at most one statement for each pebble
	pebbles []*Pebble
}

// The constant claims: an empty "and" and an empty "or".
var (
	Always = &Claim{id: 0, all: true}
	Never  = &Claim{id: 1}
)

type statement struct {
	at      *Pebble
	formula *logic.Formula
}

func Constant(truth bool) *Claim {
	if truth {
		return Always
	}
	return Never
}

func (p *Claim) mentions(x *Pebble) bool { return slices.Contains(p.pebbles, x) }

// At states that a formula holds at a pebble.
func (c *Kernel) At(x *Pebble, f *logic.Formula) *Claim {
	if f == c.B.True() || f == c.B.False() {
		return Constant(f == c.B.True())
	}
	return c.statements.Get(statement{x, f}, func() *Claim {
		return &Claim{id: c.Fresh(), at: x, formula: f, pebbles: []*Pebble{x}}
	})
}

func (c *Kernel) And(parts ...*Claim) *Claim { return c.join(true, parts) }

func (c *Kernel) Or(parts ...*Claim) *Claim { return c.join(false, parts) }

// AndThen is And for a second claim that is not worked out if the first cannot hold.
func (c *Kernel) AndThen(p *Claim, next func() *Claim) *Claim {
	if p == Never {
		return Never
	}
	return c.And(p, next())
}

func (c *Kernel) join(all bool, parts []*Claim) *Claim {
	unit, zero := Constant(all), Constant(!all)
	var only *Claim
	several := false
	for _, p := range parts {
		switch {
		case p == zero:
			return zero
		case p == unit || p == only:
		case only == nil:
			only = p
		default:
			several = true
		}
	}
	switch {
	case only == nil:
		return unit
	case !several:
		return only
	}
	c.Spend(len(parts))
	var flat, statements []*Claim
	for _, p := range parts {
		inner := []*Claim{p}
		if p.at == nil && p.all == all {
			inner = p.parts
		}
		for _, q := range inner {
			if q.at != nil {
				statements = append(statements, q)
			} else {
				flat = append(flat, q)
			}
		}
	}
	slices.SortStableFunc(statements, func(a, b *Claim) int { return cmp.Compare(a.at.ID, b.at.ID) })
	for len(statements) > 0 {
		x := statements[0].at
		var formulas []*logic.Formula
		for ; len(statements) > 0 && statements[0].at == x; statements = statements[1:] {
			formulas = append(formulas, statements[0].formula)
		}
		if merged := c.At(x, c.Connect(all, formulas)); merged == zero {
			return zero
		} else if merged != unit {
			flat = append(flat, merged)
		}
	}
	return c.compound(all, flat)
}

func (c *Kernel) Connect(all bool, formulas []*logic.Formula) *logic.Formula {
	if all {
		return c.B.And(formulas...)
	}
	return c.B.Or(formulas...)
}

func (c *Kernel) compound(all bool, parts []*Claim) *Claim {
	slices.SortFunc(parts, func(a, b *Claim) int { return cmp.Compare(a.id, b.id) })
	switch parts = slices.Compact(parts); len(parts) {
	case 0:
		return Constant(all)
	case 1:
		return parts[0]
	}
	key := []byte{byte(Constant(all).id)}
	for _, p := range parts {
		key = binary.AppendUvarint(key, uint64(p.id))
	}
	p := c.compounds[string(key)]
	if p == nil {
		p = &Claim{id: c.Fresh(), all: all, parts: parts}
		for _, part := range parts {
			for _, x := range part.pebbles {
				if !p.mentions(x) {
					p.pebbles = append(p.pebbles, x)
				}
			}
		}
		c.compounds[string(key)] = p
	}
	return p
}

// Rewriter returns a function that replaces the statements of claims. It shares work between its calls.
func (c *Kernel) Rewriter(replace func(*Claim) *Claim) func(*Claim) *Claim {
	done := map[*Claim]*Claim{}
	var rewrite func(*Claim) *Claim
	rewrite = func(p *Claim) *Claim {
		if len(p.pebbles) == 0 {
			return p
		}
		if q, ok := done[p]; ok {
			return q
		}
		if p.at != nil {
			done[p] = replace(p)
			return done[p]
		}
		done[p] = c.join(p.all, Mapped(p.parts, rewrite))
		return done[p]
	}
	return rewrite
}

// Moved returns a function that replaces the statements about one pebble.
func (c *Kernel) Moved(x *Pebble, replace func(*logic.Formula) *Claim) func(*Claim) *Claim {
	return c.Rewriter(func(s *Claim) *Claim {
		if s.at == x {
			return replace(s.formula)
		}
		return s
	})
}

// Negation is De Morgan's. It is no over-approximation, so it serves examples and never proofs.
func (c *Kernel) Negation(p *Claim) *Claim {
	if p.at != nil {
		return c.At(p.at, c.B.Not(p.formula))
	}
	c.Spend(1)
	return c.join(!p.all, Mapped(p.parts, c.Negation))
}

// Local returns the formula of a claim that mentions one pebble at most.
func (c *Kernel) Local(p *Claim) *logic.Formula {
	switch p {
	case Always:
		return c.B.True()
	case Never:
		return c.B.False()
	}
	return p.formula
}

// foreign lists the statements of claims that are not about x.
func foreign(x *Pebble, claims []*Claim) []*Claim {
	var found []*Claim
	seen := map[*Claim]bool{}
	var visit func(*Claim)
	visit = func(p *Claim) {
		if p.at == x || seen[p] {
			return
		}
		seen[p] = true
		if p.at != nil {
			found = append(found, p)
		}
		for _, part := range p.parts {
			visit(part)
		}
	}
	for _, p := range claims {
		visit(p)
	}
	return found
}

// A Condition is a pair of claims: it may be true, and it may be false. Where it is exact, each is the other's negation.
type Condition struct{ Yes, No *Claim }

var EitherWay = Condition{Always, Always}

func Known(truth bool) Condition { return Condition{Constant(truth), Constant(!truth)} }

func (k Condition) Not() Condition { return Condition{k.No, k.Yes} }

// Is returns the claim that the condition may have a truth value.
func (k Condition) Is(truth bool) *Claim {
	if truth {
		return k.Yes
	}
	return k.No
}

func (c *Kernel) Exactly(x *Pebble, f *logic.Formula) Condition {
	return Condition{c.At(x, f), c.At(x, c.B.Not(f))}
}

// Refined adds to a condition what else follows if it is true, and if it is false.
func (c *Kernel) Refined(k Condition, more ...Condition) Condition {
	for _, j := range more {
		k = Condition{c.And(k.Yes, j.Yes), c.And(k.No, j.No)}
	}
	return k
}

func (c *Kernel) Both(j, k Condition) Condition {
	return Condition{c.And(j.Yes, k.Yes), c.Or(j.No, k.No)}
}

func (c *Kernel) Either(j, k Condition) Condition { return c.Both(j.Not(), k.Not()).Not() }
