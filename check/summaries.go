package check

import (
	"context"
	"slices"

	"github.com/xqtc/xqtc/check/internal/summary"
	"github.com/xqtc/xqtc/check/internal/witness"
	"github.com/xqtc/xqtc/internal/files/source"
	"github.com/xqtc/xqtc/internal/lang/core"
	"github.com/xqtc/xqtc/internal/setup/problem"
)

// Most of what an application's function calls in other modules works on values from the database. Once its own module is
// not going to be proved, that code has nothing to tell that its module's own check does not, so a summary stands for it.

// manyImported is the number of expressions in other modules from which that is done.
const manyImported = 200

// summarised returns the problem of an export with such summaries, and the modules whose summaries are in doubt.
func summarised(ctx context.Context, table *summary.Table, p *problem.Problem) (*problem.Problem, []*source.File) {
	if !p.Doubted || len(p.Conditions) > 0 || p.Program.Context != nil ||
		slices.ContainsFunc(p.Inputs, func(in problem.Input) bool { return in.Bind == problem.Context }) {
		return p, nil
	}
	imported := 0
	for e := range p.Program.All() {
		if e.Span().File != p.Program.File {
			if imported++; imported == manyImported {
				break
			}
		}
	}
	if imported < manyImported {
		return p, nil
	}
	runner := witness.New(p)
	return table.Cut(ctx, p, func(f *core.Function) bool { return f.Span.File != p.Program.File && runner.Dark(f) })
}
