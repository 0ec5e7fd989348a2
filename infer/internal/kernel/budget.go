package kernel

import (
	"cmp"

	"github.com/xqtc/xqtc/internal/files/source"
	"github.com/xqtc/xqtc/internal/lang/core"
	"github.com/xqtc/xqtc/internal/strings/strlang"
)

// The work that one formula may take and that all of a query's may, in steps, and how deep the rules may nest.
const (
	maxWork    = 400_000
	maxAllWork = 12 * maxWork
	MaxNesting = 4000
)

// overBudget is what Spend panics with, and WithinBudget recovers.
type overBudget struct{}

// Spend counts work. Past the budget, it abandons the task of the innermost WithinBudget.
func (c *Kernel) Spend(steps int) {
	before := c.work
	c.allWork += steps
	if c.work += steps; c.work > min(c.Effort*maxWork, c.Ration) || c.isSpent() && c.work > maxWork/1000 || c.nesting > MaxNesting || before>>10 != c.work>>10 && c.Ctx.Err() != nil {
		panic(overBudget{})
	}
}

// isSpent reports whether the query has had all its work. After that, only tiny tasks finish.
func (c *Kernel) isSpent() bool {
	return c.allWork*max(c.Flow.Problem.Share, 1) > c.Effort*maxAllWork || c.Allowance > 0 && c.allWork > c.Allowance
}

// Aside runs a task that bounds its own work, and counts the steps that it returns. Once the query has had all its work, it runs none.
func (c *Kernel) Aside(task func() (steps int)) {
	if !c.isSpent() {
		c.allWork += task()
	}
}

// What a state of a long search through a string language counts for, and how many one formula may take.
const (
	stateWork = 4
	maxStates = 120_000
)

// Search counts the states of long searches. They have a bound of their own in a formula, since one is most of a small ration.
func (c *Kernel) Search(states int) {
	c.allWork += stateWork * states
	if c.states += states; states > 0 && (c.states > c.Effort*maxStates || c.isSpent()) {
		panic(overBudget{})
	}
}

// Disjoint is strlang.Disjoint, with its work counted.
func (c *Kernel) Disjoint(a, b *strlang.Lang) bool { return c.metered(c.strings.Disjoint, a, b) }

// Subset is strlang.Subset, with its work counted.
func (c *Kernel) Subset(a, b *strlang.Lang) bool { return c.metered(c.strings.Subset, a, b) }

func (c *Kernel) metered(ask func(a, b *strlang.Lang) bool, a, b *strlang.Lang) bool {
	before := c.strings.Work
	answer := ask(a, b)
	c.Search(c.strings.Work - before)
	return answer
}

// Steps returns all the work so far.
func (c *Kernel) Steps() int { return c.allWork }

// WithinBudget runs a task with a budget of its own, and reports whether it finished.
func (c *Kernel) WithinBudget(task func()) (finished bool) {
	work, states, nesting := c.work, c.states, c.nesting
	defer func() {
		c.work, c.states, c.nesting = work, states, nesting
		if r := recover(); r != nil && r != (overBudget{}) {
			panic(r)
		}
	}()
	c.work, c.states = 0, 0
	if c.Ctx.Err() != nil {
		return false
	}
	task()
	return true
}

// A Memo is what a rule returns: its result, and whether that is exact.
type Memo[V any] struct {
	Value V
	Exact bool
	gap   *Gap // for messages only: the first expression to blame, if there is one
}

// Judge applies a rule. It is exact if neither it nor any rule that it used, however long ago, approximated.
func Judge[V any](c *Kernel, rule func() V) Memo[V] {
	inexact, gap := c.inexact, c.Gap
	c.inexact, c.Gap = false, nil
	value := rule()
	m := Memo[V]{value, !c.inexact, c.Gap}
	c.inexact, c.Gap = inexact || c.inexact, cmp.Or(gap, c.Gap)
	return m
}

// Remember returns the result for a key, which is worked out once.
func Remember[K comparable, V any](c *Kernel, table *Memos[K, V], key K, compute func() V) V {
	m := table.get(key, func() Memo[V] {
		c.nesting++
		c.Spend(1)
		m := Judge(c, compute)
		c.nesting--
		return m
	})
	c.inexact, c.Gap = c.inexact || !m.Exact, cmp.Or(c.Gap, m.gap)
	return m.Value
}

// Approximate notes that a rule is not exact at e, and returns the claim that is always true.
func (c *Kernel) Approximate(e core.Expr, reason string) *Claim {
	return c.Loosen(e, reason, LooseRule)
}

// Opaque is Approximate for an expression that has no rule at all.
func (c *Kernel) Opaque(e core.Expr) *Claim { return c.Loosen(e, "is known only by its type", NoRule) }

func (c *Kernel) Loosen(e core.Expr, reason string, why cause) *Claim {
	if c.inexact = true; c.Gap == nil && e != nil {
		c.Gap = &Gap{Span: e.Span(), Reason: reason, cause: why}
	}
	return Always
}

// A Gap is an expression whose rule is not exact.
type Gap struct {
	Span   source.Span
	Reason string // completes a sentence whose subject is the expression
	cause  cause
}

// A cause is the kind of a gap.
type cause uint8

const (
	LooseRule cause = iota
	NoRule
)

// IsOpaque reports whether the expression has no rule at all, so that whatever uses its value is in doubt too.
func (g *Gap) IsOpaque() bool { return g.cause == NoRule }
