package infer

import (
	"slices"

	"github.com/xqtc/xqtc/internal/analysis/flow"
	"github.com/xqtc/xqtc/internal/lang/core"
	"github.com/xqtc/xqtc/internal/lang/fn"
)

// try runs try { a } catch * { b }: the body's items, or those of any handler where the body may fail. The codes are
// not matched, which only adds cases.
func (c *checker) try(e *core.Try, in *env, m *machine, q int) outcomes {
	ways := []outcomes{c.run(e.Body, in, m, q)}
	for _, catch := range e.Catches {
		ways = append(ways, c.given(c.fails(e.Body, in), func() outcomes { return c.run(catch.Body, in, m, q) }))
	}
	return c.merge(ways...)
}

// fails claims that evaluating e may raise an error: one of the obligations inside it is broken.
func (c *checker) fails(e core.Expr, in *env) *claim {
	// The claim may stand in a loop, so no node in it is the same throughout the violation.
	defer func(was bool) { c.looping = was }(c.looping)
	c.looping = true
	var ways []*claim
	add := func(at site, broken func(*env) *claim) {
		at.until, at.env = e, in
		ways = append(ways, c.reach(at, broken))
	}
	core.Walk(e, func(inner core.Expr) bool {
		if !c.flow.Reached(inner) {
			return false
		}
		for _, o := range c.raisers[inner] {
			add(o.site, o.broken)
		}
		if c.failsUnseen(inner, map[*core.Function]bool{}) {
			add(site{expr: inner}, func(*env) *claim {
				if flow.IsCall(inner, fn.Error) {
					return always
				}
				return c.approximate(inner, "is a call that is taken to fail on any arguments")
			})
		}
		return true
	})
	return c.or(ways...)
}

// failsUnseen reports whether e is a call that may raise an error for which it has no obligation of its own.
func (c *checker) failsUnseen(e core.Expr, seen map[*core.Function]bool) bool {
	if use := c.flow.Use(e); use != nil {
		return slices.ContainsFunc(use.Closures, func(made *core.Closure) bool { return c.bodyFails(made.Func, seen) })
	}
	switch e := e.(type) {
	case *core.Call:
		return e.Func.ID == fn.Error || e.Func.Impl == nil
	case *core.Apply:
		return e.Func.Body == nil || c.bodyFails(e.Func, seen)
	default: // operationErrors gives every other expression its obligations
		return false
	}
}

// bodyFails reports whether a function that has not been seen yet may raise an error.
func (c *checker) bodyFails(f *core.Function, seen map[*core.Function]bool) (fails bool) {
	if seen[f] {
		return false
	}
	seen[f] = true
	core.Walk(f.Body, func(inner core.Expr) bool {
		fails = fails || c.flow.Reached(inner) && (len(c.raisers[inner]) > 0 || c.failsUnseen(inner, seen))
		return !fails
	})
	return fails
}
