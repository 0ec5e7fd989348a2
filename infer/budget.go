package infer

import "cmp"

// The work that one formula may take and that all of a query's may, in steps, and how deep the rules may nest.
const (
	maxWork    = 400_000
	maxAllWork = 12 * maxWork
	maxNesting = 4000
)

// overBudget is what spend panics with, and withinBudget recovers.
type overBudget struct{}

func (c *checker) spend(steps int) {
	before := c.work
	c.allWork += steps
	if c.work += steps; c.work > maxWork || c.allWork > maxAllWork && c.work > maxWork/1000 || c.nesting > maxNesting || before>>10 != c.work>>10 && c.ctx.Err() != nil {
		panic(overBudget{})
	}
}

// withinBudget runs a task with a budget of its own, and reports whether it finished.
func (c *checker) withinBudget(task func()) (finished bool) {
	work, nesting := c.work, c.nesting
	defer func() {
		c.work, c.nesting = work, nesting
		if r := recover(); r != nil && r != (overBudget{}) {
			panic(r)
		}
	}()
	c.work = 0
	if c.ctx.Err() != nil {
		return false
	}
	task()
	return true
}

// A memo is what a rule returns: its result, and whether that is exact.
type memo[V any] struct {
	value V
	exact bool
	gap   *Gap // for messages only: the first expression to blame, if there is one
}

// judge applies a rule. It is exact if neither it nor any rule that it used, however long ago, approximated.
func judge[V any](c *checker, rule func() V) memo[V] {
	inexact, gap := c.inexact, c.gap
	c.inexact, c.gap = false, nil
	value := rule()
	m := memo[V]{value, !c.inexact, c.gap}
	c.inexact, c.gap = inexact || c.inexact, cmp.Or(gap, c.gap)
	return m
}

// remember returns the result for a key, which is worked out once.
func remember[K comparable, V any](c *checker, table map[K]memo[V], key K, compute func() V) V {
	m, ok := table[key]
	if !ok {
		c.nesting++
		c.spend(1)
		m = judge(c, compute)
		c.nesting--
		table[key] = m
	}
	c.inexact, c.gap = c.inexact || !m.exact, cmp.Or(c.gap, m.gap)
	return m.value
}
