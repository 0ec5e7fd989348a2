// Package strexpr turns an expression into a grammar of the strings that it can give.
//
// Concatenations, conditions and loops become the operators of the grammar, and each
// recursive function and each of its parameters becomes a rule. The terminals are the
// regular languages of the flow analysis. Variables and other calls are replaced by
// what they stand for, so a helper is read afresh at each call.
//
// The invariant: if an expression is evaluated where the facts of an env hold, and
// gives a value, then the strings of that value are in the expression's Term. Facts come
// from the conditions on the way there (assume.go), and from splitting a concatenation
// into cases that leave nothing out (split.go).
package strexpr

import (
	"context"

	"github.com/xqtc/xqtc/internal/analysis/flow"
	"github.com/xqtc/xqtc/internal/lang/core"
	"github.com/xqtc/xqtc/internal/lang/index"
	"github.com/xqtc/xqtc/internal/strings/cfg"
	"github.com/xqtc/xqtc/internal/strings/strlang"
)

// Past carefulWork a builder splits no more and reads each variable once. Past maxWork it keeps to flow types.
const (
	carefulWork = 60_000
	maxWork     = 120_000
	workSteps   = 12 // what a unit of that counts for in a Verdict
)

// Prove tries to show that each item of e, as a string, fits a grammar. The origin of each suspect is a core.Expr.
func Prove(ctx context.Context, a *flow.Analysis, e core.Expr, g *cfg.Grammar) cfg.Verdict {
	if (g == cfg.Builtin("xml") || g == cfg.Builtin("xml-fragment") || g == cfg.Builtin("xml-any")) && writesElement(a, e) {
		return cfg.Verdict{Fits: true}
	}
	steps := 0
	attempt := func(splits int) (v cfg.Verdict, couldSplit bool) {
		t, couldSplit, work := build(ctx, a, e, splits)
		v = g.Prove(ctx, t)
		steps += v.Steps + workSteps*work
		return v, couldSplit
	}
	verdict, couldSplit := attempt(0)
	if (!verdict.Fits || len(verdict.Suspects) > 0) && couldSplit && ctx.Err() == nil {
		if second, _ := attempt(maxSplits); second.Fits || !verdict.Fits {
			verdict = second
		}
	}
	verdict.Steps = steps
	return verdict
}

// build returns the Term of an expression, whether more splits might have made it smaller, and the work.
// It takes each recursive function to give some item, and starts again if one turns out not to.
func build(ctx context.Context, a *flow.Analysis, e core.Expr, splits int) (t *cfg.Term, couldSplit bool, work int) {
	for nullable := map[*core.Function]bool{}; ; {
		b, before := newBuilder(a), len(nullable)
		b.splits, b.nullable, b.done = splits, nullable, ctx.Done()
		for _, at := range b.envs(e) {
			t = cfg.Alt(t, b.items(e, at, nil).some)
		}
		if work += b.work; len(nullable) == before {
			return t, b.couldSplit, work
		}
		t = nil
	}
}

// A builder makes the Term of one expression.
type builder struct {
	flow  *flow.Analysis
	index *index.Index

	done         <-chan struct{} // once it is closed, all work is spent
	work, serial int
	searches     strlang.Meter
	top          *scope
	globals      map[*core.Var]*binding
	keys         map[string]*key
	keyed        map[occurrence]*key
	instances    map[*core.Function][]*instance
	nullable     map[*core.Function]bool // the recursive functions that may give no item
	entries      map[*core.Function][]env

	log        []event
	splits     int // how many more may be nested
	couldSplit bool
}

func newBuilder(a *flow.Analysis) *builder {
	b := &builder{
		flow: a, index: a.Index, globals: map[*core.Var]*binding{}, keys: map[string]*key{}, keyed: map[occurrence]*key{},
		instances: map[*core.Function][]*instance{}, entries: map[*core.Function][]env{},
	}
	b.top = b.bind(env{}, focus, &binding{}).scope
	return b
}

// spent counts a step, and reports whether the work has passed a limit.
func (b *builder) spent(limit int) bool {
	select {
	case <-b.done:
		b.work = max(b.work, maxWork) + 1
	default:
		b.work++
	}
	return b.work > limit
}
