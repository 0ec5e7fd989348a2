package oblige

import (
	"slices"

	. "github.com/xqtc/xqtc/infer/internal/kernel"
	"github.com/xqtc/xqtc/internal/analysis/flow"
	"github.com/xqtc/xqtc/internal/lang/core"
	"github.com/xqtc/xqtc/internal/lang/fn"
)

// fails claims that evaluating e may raise an error: one of the obligations inside it is broken.
func (c *Ledger) fails(e core.Expr, in *Env) *Claim {
	// The claim may stand in a loop, so no node in it is the same throughout the violation.
	defer func(was bool) { c.Looping = was }(c.Looping)
	c.Looping = true
	var ways []*Claim
	add := func(at Site, broken func(*Env) *Claim) {
		at.until, at.env = e, in
		ways = append(ways, c.Reach(at, broken))
	}
	core.Walk(e, func(inner core.Expr) bool {
		if !c.Flow.Reached(inner) {
			return false
		}
		for _, o := range c.raisers[inner] {
			add(o.site, o.broken)
		}
		if c.failsUnseen(inner, map[*core.Function]bool{}) {
			add(Site{Expr: inner}, func(*Env) *Claim {
				if flow.IsCall(inner, fn.Error) {
					return Always
				}
				return c.Approximate(inner, "is a call that is taken to fail on any arguments")
			})
		}
		return true
	})
	return c.Or(ways...)
}

// failsUnseen reports whether e is a call that may raise an error for which it has no obligation of its own.
func (c *Ledger) failsUnseen(e core.Expr, seen map[*core.Function]bool) bool {
	if use := c.Flow.Use(e); use != nil {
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
func (c *Ledger) bodyFails(f *core.Function, seen map[*core.Function]bool) (fails bool) {
	if seen[f] {
		return false
	}
	seen[f] = true
	core.Walk(f.Body, func(inner core.Expr) bool {
		fails = fails || c.Flow.Reached(inner) && (len(c.raisers[inner]) > 0 || c.failsUnseen(inner, seen))
		return !fails
	})
	return fails
}
