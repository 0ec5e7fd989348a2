package kernel

import (
	"cmp"
	"slices"

	"github.com/xqtc/xqtc/internal/lang/core"
)

// A Machine is an automaton that reads a sequence, one item at a time. Every
// question about an expression is asked by running a machine over its items:
// a content model, a counter, a search, or the body of a loop around another machine.
type Machine struct {
	Step func(q int, it *Item) Outcomes
	Done func(q int) bool // states that no item leaves; may be nil

	Symmetric bool // the order of the items does not matter
	SetLike   bool // nor does it matter how often an item comes
	Searching bool // state 0 may ignore any item, and every other state is done
	Lazy      bool // it may stop reading at any point, and so never meet an error further on
	Closed    bool // its claims mention no pebbles but its items' and the fixed ones
	Depth     int  // how many machines it wraps
}

// An Outcome says when a machine may end in a state.
type Outcome struct {
	To   int
	When *Claim
}

// Outcomes are sorted by state, and hold no state that cannot be reached. They are shared, and never changed.
type Outcomes []Outcome

// Stay returns the outcomes of a machine that is sure to be in q.
func Stay(q int) Outcomes {
	if 0 <= q && q < len(stays) {
		return stays[q : q+1 : q+1]
	}
	return Outcomes{{q, Always}}
}

var stays = func() (all [16]Outcome) {
	for q := range all {
		all[q] = Outcome{q, Always}
	}
	return all
}()

// When returns the claim under which the machine may end in q.
func (o Outcomes) When(q int) *Claim {
	if i, ok := slices.BinarySearchFunc(o, q, byState); ok {
		return o[i].When
	}
	return Never
}

// Merge returns the outcomes of a choice between alternatives.
func (c *Kernel) Merge(alternatives ...Outcomes) Outcomes {
	all := make(Outcomes, 0, 16)
	for _, o := range alternatives {
		for _, one := range o {
			if one.When != Never {
				all = append(all, one)
			}
		}
	}
	slices.SortStableFunc(all, func(a, b Outcome) int { return cmp.Compare(a.To, b.To) })
	merged, claims := all[:0], make([]*Claim, 0, 8)
	for start, end := 0, 0; start < len(all); start = end {
		for claims = claims[:0]; end < len(all) && all[end].To == all[start].To; end++ {
			claims = append(claims, all[end].When)
		}
		merged = append(merged, Outcome{all[start].To, c.Or(claims...)})
	}
	if len(merged) == 1 && merged[0].When == Always {
		return Stay(merged[0].To)
	}
	return append(make(Outcomes, 0, len(merged)), merged...)
}

// each applies a function to the claim of every outcome.
func (o Outcomes) each(f func(*Claim) *Claim) Outcomes {
	result := make(Outcomes, 0, len(o))
	for _, one := range o {
		if when := f(one.When); when != Never {
			result = append(result, Outcome{one.To, when})
		}
	}
	return result
}

// Given returns outcomes that need a claim to hold. They are not worked out if it cannot.
func (c *Kernel) Given(p *Claim, o func() Outcomes) Outcomes {
	if p == Never {
		return nil
	}
	return o().each(func(when *Claim) *Claim { return c.And(p, when) })
}

// Then continues from each outcome.
func (c *Kernel) Then(o Outcomes, next func(q int) Outcomes) Outcomes {
	if len(o) == 1 && o[0].When == Always {
		return next(o[0].To)
	}
	return c.Merge(Mapped(o, func(one Outcome) Outcomes {
		return c.Given(one.When, func() Outcomes { return next(one.To) })
	})...)
}

// Branch chooses between two runs. Where they agree, the condition is left out.
func (c *Kernel) Branch(k Condition, yes, no func() Outcomes) Outcomes {
	if k.Yes == Never || k.No == Never {
		return c.Merge(c.Given(k.Yes, yes), c.Given(k.No, no))
	}
	a, b := yes(), no()
	all := make(Outcomes, 0, 8)
	for _, one := range a {
		if b.When(one.To) != one.When {
			one.When = c.And(k.Yes, one.When)
		}
		all = append(all, one)
	}
	for _, one := range b {
		if a.When(one.To) != one.When {
			all = append(all, Outcome{one.To, c.And(k.No, one.When)})
		}
	}
	return c.Merge(all)
}

// Step reads one item.
func (c *Kernel) Step(m *Machine, q int, it *Item) Outcomes {
	if m.IsDone(q) {
		return Stay(q)
	}
	return Remember(c, &c.steps, stepKey{m, q, it}, func() Outcomes { return m.Settle(q, m.Step(q, it)) })
}

// StepIf reads an item if a condition holds.
func (c *Kernel) StepIf(k Condition, m *Machine, q int, it *Item) Outcomes {
	return c.Branch(k, func() Outcomes { return c.Step(m, q, it) }, func() Outcomes { return Stay(q) })
}

type stepKey struct {
	m  *Machine
	q  int
	it *Item
}

func (m *Machine) IsDone(q int) bool { return m.Done != nil && m.Done(q) }

// Settle lets a search, or a machine that may have seen enough, stay where it is whatever happened.
func (m *Machine) Settle(q int, o Outcomes) Outcomes {
	if !m.Searching && !m.Lazy {
		return o
	}
	i, found := slices.BinarySearchFunc(o, q, byState)
	switch {
	case found && o[i].When == Always:
		return o
	case len(o) == 0 || found && len(o) == 1:
		return Stay(q)
	case found:
		return slices.Concat(o[:i], Stay(q), o[i+1:])
	}
	return slices.Concat(o[:i], Stay(q), o[i:])
}

func byState(o Outcome, q int) int { return cmp.Compare(o.To, q) }

// A MachineKey names a machine, so that runs of it are shared.
type MachineKey struct {
	Role  string
	Expr  core.Expr
	Env   *Env
	Inner *Machine
	Extra any
}

// Shared returns the machine of that key, made on first use.
func (c *Kernel) Shared(key MachineKey, build func() *Machine) *Machine {
	return c.machines.Get(key, build)
}

// Wrap returns a machine with the states of key.inner, which reads each item in another way.
func (c *Kernel) Wrap(key MachineKey, step func(q int, it *Item) Outcomes) *Machine {
	return c.Shared(key, func() *Machine {
		m := *key.Inner
		m.Step, m.Depth = step, m.Depth+1
		m.Closed = m.Closed && key.Env == nil && key.Role != ""
		return &m
	})
}

// Adapter returns a machine for one use, with the states of another.
func Adapter(inner *Machine, step func(q int, it *Item) Outcomes) *Machine {
	m := *inner
	m.Step, m.Depth, m.Closed = step, m.Depth+1, false
	return &m
}

// Limits on how recursion is followed.
const (
	maxWrapping   = 6 // machines around one another in an equation
	FewUnfoldings = 2 // calls inside one another that are not equations, at first
	MaxUnfoldings = 8 // and where that was not enough
)

// Solvable reports whether runs of the machine can be the unknowns of finitely many equations.
func (m *Machine) Solvable() bool { return m.Closed && m.Depth <= maxWrapping }
