package check

import (
	"context"
	"slices"

	"github.com/xqtc/xqtc/internal/analysis/flow"
	"github.com/xqtc/xqtc/internal/setup/problem"
)

// The prover, the search for features that a query can see, and the limits of the rules all start from the flow types
// of a problem. So the context of one check keeps the analyses that it used last.

const keptAnalyses = 3

type analysesKey struct{}

// keepingAnalyses returns a context for one goroutine.
func keepingAnalyses(ctx context.Context) context.Context {
	return context.WithValue(ctx, analysesKey{}, new([]*flow.Analysis))
}

// analyse is flow.Analyze, unless the context has kept the answer.
func analyse(ctx context.Context, p *problem.Problem) (*flow.Analysis, error) {
	kept, keeps := ctx.Value(analysesKey{}).(*[]*flow.Analysis)
	if !keeps {
		return flow.Analyze(ctx, p)
	}
	if i := slices.IndexFunc(*kept, func(a *flow.Analysis) bool { return a.Problem == p }); i >= 0 {
		return (*kept)[i], ctx.Err()
	}
	a, err := flow.Analyze(ctx, p)
	if err == nil {
		*kept = slices.Insert((*kept)[:min(len(*kept), keptAnalyses-1)], 0, a)
	}
	return a, err
}
