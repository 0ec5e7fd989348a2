package check

import (
	"context"
	"slices"

	"github.com/xqtc/xqtc/check/internal/simplify"
	"github.com/xqtc/xqtc/internal/analysis/flow"
	"github.com/xqtc/xqtc/internal/setup/problem"
)

// The prover, the search for features that a query can see, and the limits of the rules all start from the flow types
// of a problem. So the context of one check keeps the analyses that it used last.

const keptAnalyses = 3

type analysesKey struct{}

type analyses struct {
	kept  []*flow.Analysis // the latest first
	steps int              // that it took to make them, and those before

	rewrote   *flow.Analysis
	rewritten *problem.Problem
}

// analysesSteps returns the work of all the analyses that were made for a context.
func analysesSteps(ctx context.Context) int {
	if all, keeps := ctx.Value(analysesKey{}).(*analyses); keeps {
		return all.steps
	}
	return 0
}

// keepingAnalyses returns a context for one goroutine.
func keepingAnalyses(ctx context.Context) context.Context {
	return context.WithValue(flow.Sharing(ctx), analysesKey{}, &analyses{})
}

// analyse is flow.Analyze, unless the context has kept the answer.
func analyse(ctx context.Context, p *problem.Problem) (*flow.Analysis, error) {
	all, keeps := ctx.Value(analysesKey{}).(*analyses)
	if !keeps {
		return flow.Analyze(ctx, p)
	}
	if i := slices.IndexFunc(all.kept, func(a *flow.Analysis) bool { return a.Problem == p }); i >= 0 {
		return all.kept[i], ctx.Err()
	}
	a, err := flow.Analyze(ctx, p)
	if err == nil {
		all.kept, all.steps = slices.Insert(all.kept[:min(len(all.kept), keptAnalyses-1)], 0, a), all.steps+a.Steps()
	}
	return a, err
}

// simplified returns the problem as the package simplify rewrites it, or nil.
func simplified(ctx context.Context, p *problem.Problem) *problem.Problem {
	a, err := analyse(ctx, p)
	if err != nil {
		return nil
	}
	return rewrite(ctx, a)
}

// rewrite is simplified for a problem that is analysed. The last answer is kept, so that its own analysis is found again.
func rewrite(ctx context.Context, a *flow.Analysis) *problem.Problem {
	all, keeps := ctx.Value(analysesKey{}).(*analyses)
	if !keeps {
		return simplify.Analysed(a)
	}
	if all.rewrote != a {
		all.rewrote, all.rewritten = a, simplify.Analysed(a)
	}
	return all.rewritten
}
