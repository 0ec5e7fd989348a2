package infer

import (
	"cmp"
	"slices"

	"github.com/xqtc/xqtc/internal/analysis/flow"
	"github.com/xqtc/xqtc/internal/lang/core"
)

// A machine is an automaton that reads a sequence, one item at a time. Every
// question about an expression is asked by running a machine over its items:
// a content model, a counter, a search, or the body of a loop around another machine.
type machine struct {
	step func(q int, it *item) outcomes
	done func(q int) bool // states that no item leaves; may be nil

	symmetric bool // the order of the items does not matter
	setLike   bool // nor does it matter how often an item comes
	searching bool // state 0 may ignore any item, and every other state is done
	lazy      bool // it may stop reading at any point, and so never meet an error further on
	closed    bool // its claims mention no pebbles but its items' and the fixed ones
	depth     int  // how many machines it wraps
}

// An outcome says when a machine may end in a state.
type outcome struct {
	to   int
	when *claim
}

// Outcomes are sorted by state, and hold no state that cannot be reached.
type outcomes []outcome

func stay(q int) outcomes { return outcomes{{q, always}} }

// when returns the claim under which the machine may end in q.
func (o outcomes) when(q int) *claim {
	if i, ok := slices.BinarySearchFunc(o, q, byState); ok {
		return o[i].when
	}
	return never
}

// merge returns the outcomes of a choice between alternatives.
func (c *checker) merge(alternatives ...outcomes) outcomes {
	all := slices.DeleteFunc(slices.Concat(alternatives...), func(o outcome) bool { return o.when == never })
	slices.SortStableFunc(all, func(a, b outcome) int { return cmp.Compare(a.to, b.to) })
	merged := all[:0]
	for start, end := 0, 0; start < len(all); start = end {
		var claims []*claim
		for ; end < len(all) && all[end].to == all[start].to; end++ {
			claims = append(claims, all[end].when)
		}
		merged = append(merged, outcome{all[start].to, c.or(claims...)})
	}
	return merged
}

// each applies a function to the claim of every outcome.
func (o outcomes) each(f func(*claim) *claim) outcomes {
	result := make(outcomes, 0, len(o))
	for _, one := range o {
		if when := f(one.when); when != never {
			result = append(result, outcome{one.to, when})
		}
	}
	return result
}

// given returns outcomes that need a claim to hold. They are not worked out if it cannot.
func (c *checker) given(p *claim, o func() outcomes) outcomes {
	if p == never {
		return nil
	}
	return o().each(func(when *claim) *claim { return c.and(p, when) })
}

// then continues from each outcome.
func (c *checker) then(o outcomes, next func(q int) outcomes) outcomes {
	if len(o) == 1 && o[0].when == always {
		return next(o[0].to)
	}
	alternatives := make([]outcomes, len(o))
	for i, one := range o {
		alternatives[i] = c.given(one.when, func() outcomes { return next(one.to) })
	}
	return c.merge(alternatives...)
}

// branch chooses between two runs. Where they agree, the condition is left out.
func (c *checker) branch(k condition, yes, no func() outcomes) outcomes {
	if k.yes == never || k.no == never {
		return c.merge(c.given(k.yes, yes), c.given(k.no, no))
	}
	a, b := yes(), no()
	var all outcomes
	for _, one := range a {
		if b.when(one.to) != one.when {
			one.when = c.and(k.yes, one.when)
		}
		all = append(all, one)
	}
	for _, one := range b {
		if a.when(one.to) != one.when {
			all = append(all, outcome{one.to, c.and(k.no, one.when)})
		}
	}
	return c.merge(all)
}

// step reads one item.
func (c *checker) step(m *machine, q int, it *item) outcomes {
	if m.isDone(q) {
		return stay(q)
	}
	return remember(c, c.steps, stepKey{m, q, it}, func() outcomes { return m.settle(q, m.step(q, it)) })
}

// stepIf reads an item if a condition holds.
func (c *checker) stepIf(k condition, m *machine, q int, it *item) outcomes {
	return c.branch(k, func() outcomes { return c.step(m, q, it) }, func() outcomes { return stay(q) })
}

type stepKey struct {
	m  *machine
	q  int
	it *item
}

func (m *machine) isDone(q int) bool { return m.done != nil && m.done(q) }

// settle lets a search, or a machine that may have seen enough, stay where it is whatever happened.
func (m *machine) settle(q int, o outcomes) outcomes {
	if !m.searching && !m.lazy {
		return o
	}
	o = slices.DeleteFunc(slices.Clone(o), func(one outcome) bool { return one.to == q })
	i, _ := slices.BinarySearchFunc(o, q, byState)
	return slices.Insert(o, i, outcome{q, always})
}

func byState(o outcome, q int) int { return cmp.Compare(o.to, q) }

// A machineKey names a machine, so that runs of it are shared.
type machineKey struct {
	role  string
	expr  core.Expr
	env   *env
	inner *machine
	extra any
}

// shared returns the machine of that key, made on first use.
func (c *checker) shared(key machineKey, build func() *machine) *machine {
	m := c.machines[key]
	if m == nil {
		m = build()
		c.machines[key] = m
	}
	return m
}

// wrap returns a machine with the states of key.inner, which reads each item in another way.
func (c *checker) wrap(key machineKey, step func(q int, it *item) outcomes) *machine {
	return c.shared(key, func() *machine {
		m := *key.inner
		m.step, m.depth = step, m.depth+1
		m.closed = m.closed && key.env == nil && key.role != ""
		return &m
	})
}

// adapter returns a machine for one use, with the states of another.
func adapter(inner *machine, step func(q int, it *item) outcomes) *machine {
	m := *inner
	m.step, m.depth, m.closed = step, m.depth+1, false
	return &m
}

// A stream runs a machine over a sequence.
type stream func(m *machine, q int) outcomes

func (c *checker) streamOf(e core.Expr, in *env) stream {
	return func(m *machine, q int) outcomes { return c.run(e, in, m, q) }
}

func afterStart(q int) bool { return q > 0 }

// searcher returns a machine that goes to state 1+q if any one item may give the outcome q.
func searcher(try func(*item) outcomes) *machine {
	return &machine{symmetric: true, setLike: true, searching: true, done: afterStart, step: func(_ int, it *item) outcomes {
		found := slices.Clone(try(it))
		for i := range found {
			found[i].to++
		}
		return found
	}}
}

// pick returns the outcomes that some item of a sequence may give.
func pick(from stream, try func(*item) outcomes) outcomes { return picked(from(searcher(try), 0)) }

func picked(o outcomes) (found outcomes) {
	for _, one := range o {
		if one.to > 0 {
			found = append(found, outcome{one.to - 1, one.when})
		}
	}
	return found
}

// claimed turns a claim into the outcome 0.
func claimed(p *claim) outcomes {
	if p == never {
		return nil
	}
	return outcomes{{0, p}}
}

// some claims that an item of a sequence passes a test. A test that
// uses nothing but its item may have a key, which names it among all tests.
func (c *checker) some(from stream, key any, test func(*item) *claim) *claim {
	build := func() *machine {
		m := searcher(func(it *item) outcomes { return claimed(test(it)) })
		m.closed = key != nil
		return m
	}
	if key == nil {
		return from(build(), 0).when(1)
	}
	return from(c.shared(machineKey{role: "some", extra: key}, build), 0).when(1)
}

// every claims that all the items of a sequence pass a test.
func (c *checker) every(from stream, key any, test func(*item) *claim) *claim {
	build := func() *machine {
		return &machine{symmetric: true, setLike: true, closed: key != nil, step: func(_ int, it *item) outcomes { return claimed(test(it)) }}
	}
	if key == nil {
		return from(build(), 0).when(0)
	}
	return from(c.shared(machineKey{role: "every", extra: key}, build), 0).when(0)
}

// exists is the condition that an item of a sequence passes a test.
func (c *checker) exists(from stream, key any, test func(*item) condition) condition {
	return condition{
		c.some(from, key, func(it *item) *claim { return test(it).yes }),
		c.every(from, key, func(it *item) *claim { return test(it).no }),
	}
}

// inhabited is the condition that a sequence has items.
func (c *checker) inhabited(from stream) condition {
	return c.exists(from, "inhabited", func(*item) condition { return known(true) })
}

// ofLength runs a sequence that is known to have from least to most items. Both are small, unless most is flow.Many.
func (c *checker) ofLength(from stream, least, most int, m *machine, q int) (ends outcomes) {
	width := least + 1
	if most < flow.Many {
		width = most + 1
	}
	counting := c.shared(machineKey{role: "length", inner: m, extra: [2]int{least, most}}, func() *machine {
		return &machine{
			symmetric: m.symmetric, closed: m.closed, depth: m.depth + 1,
			done: func(state int) bool { return state%width >= least && m.isDone(state/width) },
			step: func(state int, it *item) outcomes {
				if state%width == most {
					return nil
				}
				return mapped(c.step(m, state/width, it), func(o outcome) outcome { return outcome{o.to*width + min(state%width+1, width-1), o.when} })
			},
		}
	})
	for _, o := range from(counting, q*width) {
		if o.to%width >= least {
			ends = append(ends, outcome{o.to / width, o.when})
		}
	}
	return c.merge(ends)
}

// counts returns the outcomes 0 to limit: the number of items, or limit if there are more.
func (c *checker) counts(from stream, limit int) outcomes {
	if limit == 1 {
		k := c.inhabited(from)
		return c.merge(outcomes{{0, k.no}, {1, k.yes}})
	}
	return from(c.shared(machineKey{role: "count", extra: limit}, func() *machine {
		return &machine{
			symmetric: true, closed: true,
			done: func(q int) bool { return q == limit },
			step: func(q int, _ *item) outcomes { return stay(q + 1) },
		}
	}), 0)
}
