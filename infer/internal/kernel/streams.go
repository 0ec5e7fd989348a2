package kernel

import (
	"slices"

	"github.com/xqtc/xqtc/internal/analysis/flow"
	"github.com/xqtc/xqtc/internal/analysis/values"
	"github.com/xqtc/xqtc/internal/lang/core"
	"github.com/xqtc/xqtc/internal/lang/xdm"
)

// A Stream runs a machine over a sequence.
type Stream func(m *Machine, q int) Outcomes

func AfterStart(q int) bool { return q > 0 }

// Searcher returns a machine that goes to state 1+q if any one item may give the outcome q.
func Searcher(try func(*Item) Outcomes) *Machine {
	return &Machine{Symmetric: true, SetLike: true, Searching: true, Done: AfterStart, Step: func(_ int, it *Item) Outcomes {
		found := slices.Clone(try(it))
		for i := range found {
			found[i].To++
		}
		return found
	}}
}

// Pick returns the outcomes that some item of a sequence may give.
func Pick(from Stream, try func(*Item) Outcomes) Outcomes { return Picked(from(Searcher(try), 0)) }

func Picked(o Outcomes) (found Outcomes) {
	for _, one := range o {
		if one.To > 0 {
			found = append(found, Outcome{one.To - 1, one.When})
		}
	}
	return found
}

// Claimed turns a claim into the outcome 0.
func Claimed(p *Claim) Outcomes {
	if p == Never {
		return nil
	}
	return Outcomes{{0, p}}
}

// Some claims that an item of a sequence passes a test. A test that
// uses nothing but its item may have a key, which names it among all tests.
func (c *Kernel) Some(from Stream, key any, test func(*Item) *Claim) *Claim {
	build := func() *Machine {
		m := Searcher(func(it *Item) Outcomes { return Claimed(test(it)) })
		m.Closed = key != nil
		return m
	}
	if key == nil {
		return from(build(), 0).When(1)
	}
	return from(c.Shared(MachineKey{Role: "some", Extra: key}, build), 0).When(1)
}

// Every claims that all the items of a sequence pass a test.
func (c *Kernel) Every(from Stream, key any, test func(*Item) *Claim) *Claim {
	build := func() *Machine {
		return &Machine{Symmetric: true, SetLike: true, Closed: key != nil, Step: func(_ int, it *Item) Outcomes { return Claimed(test(it)) }}
	}
	if key == nil {
		return from(build(), 0).When(0)
	}
	return from(c.Shared(MachineKey{Role: "every", Extra: key}, build), 0).When(0)
}

// Exists is the condition that an item of a sequence passes a test.
func (c *Kernel) Exists(from Stream, key any, test func(*Item) Condition) Condition {
	return Condition{
		c.Some(from, key, func(it *Item) *Claim { return test(it).Yes }),
		c.Every(from, key, func(it *Item) *Claim { return test(it).No }),
	}
}

// Inhabited is the condition that a sequence has items.
func (c *Kernel) Inhabited(from Stream) Condition {
	return c.Exists(from, "inhabited", func(*Item) Condition { return Known(true) })
}

// OfLength runs a sequence that is known to have from least to most items. Both are small, unless most is flow.Many.
func (c *Kernel) OfLength(from Stream, least, most int, m *Machine, q int) (ends Outcomes) {
	width := least + 1
	if most < flow.Many {
		width = most + 1
	}
	counting := c.Shared(MachineKey{Role: "length", Inner: m, Extra: [2]int{least, most}}, func() *Machine {
		return &Machine{
			Symmetric: m.Symmetric, Closed: m.Closed, Depth: m.Depth + 1,
			Done: func(state int) bool { return state%width >= least && m.IsDone(state/width) },
			Step: func(state int, it *Item) Outcomes {
				if state%width == most {
					return nil
				}
				return Mapped(c.Step(m, state/width, it), func(o Outcome) Outcome { return Outcome{o.To*width + min(state%width+1, width-1), o.When} })
			},
		}
	})
	for _, o := range from(counting, q*width) {
		if o.To%width >= least {
			ends = append(ends, Outcome{o.To / width, o.When})
		}
	}
	return c.Merge(ends)
}

// Counts returns the outcomes 0 to limit: the number of items, or limit if there are more.
func (c *Kernel) Counts(from Stream, limit int) Outcomes {
	if limit == 1 {
		k := c.Inhabited(from)
		return c.Merge(Outcomes{{0, k.No}, {1, k.Yes}})
	}
	return from(c.Shared(MachineKey{Role: "count", Extra: limit}, func() *Machine {
		return &Machine{
			Symmetric: true, Closed: true,
			Done: func(q int) bool { return q == limit },
			Step: func(q int, _ *Item) Outcomes { return Stay(q + 1) },
		}
	}), 0)
}

// Longer is the condition that a sequence has more than n items.
func (c *Kernel) Longer(from Stream, n int) Condition {
	k := Condition{Never, Never}
	for _, count := range c.Counts(from, n+1) {
		if count.To > n {
			k.Yes = count.When
		} else {
			k.No = c.Or(k.No, count.When)
		}
	}
	return k
}

// Coercing returns a machine that converts each item to an atomic type first.
func (c *Kernel) Coercing(to *xdm.Type, m *Machine) *Machine {
	return c.Wrap(MachineKey{Role: "coerce", Inner: m, Extra: to}, func(q int, it *Item) Outcomes {
		if it.Kind == Function { // an array gives any number of values
			return c.Summary(nil, flow.Scalar(values.OfType(to)).Counted(0, flow.Many), true, m, q)
		}
		return c.Step(m, q, c.Coerce(it, to))
	})
}

// Window runs the items at the positions first..last, as in subsequence($x, 2, 3), or, if inside is false, all the
// others. It counts up to last, past which all positions are treated alike.
func (c *Kernel) Window(e core.Expr, from Stream, first, last int, inside bool, m *Machine, q int) Outcomes {
	width := last + 1
	counting := c.Shared(MachineKey{Role: "window", Expr: e, Inner: m, Extra: inside}, func() *Machine {
		return &Machine{
			Closed: m.Closed, Lazy: m.Lazy, Depth: m.Depth + 1,
			Done: func(state int) bool { return m.IsDone(state/width) || inside && state%width == last },
			Step: func(state int, it *Item) Outcomes {
				q, position := state/width, state%width+1
				results := c.StepIf(Known((first <= position && position <= last) == inside), m, q, it)
				return Mapped(results, func(o Outcome) Outcome { return Outcome{o.To*width + min(position, last), o.When} })
			},
		}
	})
	return c.Merge(Mapped(from(counting, q*width), func(o Outcome) Outcome { return Outcome{o.To / width, o.When} }))
}

// UpTo runs a sequence until it is cut off, before or after an item. The items that are taken are counted up to limit-1.
func (c *Kernel) UpTo(m *Machine, q int, from Stream, limit int, cuts func(taken int, it *Item) (before, after Condition)) (cut, whole Outcomes) {
	phases := limit + 1
	reader := &Machine{Depth: m.Depth + 1, Lazy: m.Lazy, Done: func(state int) bool { return state%phases == limit || m.IsDone(state/phases) }}
	reader.Step = func(state int, it *Item) Outcomes {
		q, taken := state/phases, state%phases
		before, after := cuts(taken, it)
		return c.Branch(before, func() Outcomes { return Stay(q*phases + limit) }, func() Outcomes {
			return c.Then(c.Step(m, q, it), func(q int) Outcomes {
				return c.Branch(after, func() Outcomes { return Stay(q*phases + limit) }, func() Outcomes { return Stay(q*phases + min(taken+1, limit-1)) })
			})
		})
	}
	for _, o := range from(reader, q*phases) {
		if reader.IsDone(o.To) {
			cut = append(cut, Outcome{o.To / phases, o.When})
		} else {
			whole = append(whole, Outcome{o.To / phases, o.When})
		}
	}
	return c.Merge(cut), c.Merge(whole)
}

// LastOf runs the last item of a sequence that has some. It guesses which that is, and a wrong guess dies.
func (c *Kernel) LastOf(from Stream, m *Machine, q int) Outcomes {
	return Picked(from(&Machine{Depth: m.Depth + 1, Lazy: m.Lazy, Step: func(state int, it *Item) Outcomes {
		if state > 0 {
			return nil
		}
		return c.Merge(Stay(0), Mapped(c.Step(m, q, it), func(o Outcome) Outcome { return Outcome{o.To + 1, o.When} }))
	}}, 0))
}
