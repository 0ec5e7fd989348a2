package check

import (
	"context"
	"slices"

	"github.com/xqtc/xqtc/check/internal/lint"
	"github.com/xqtc/xqtc/infer"
	"github.com/xqtc/xqtc/internal/analysis/inspect"
	"github.com/xqtc/xqtc/internal/files/source"
	"github.com/xqtc/xqtc/internal/lang/core"
	"github.com/xqtc/xqtc/solver"
)

// What the solver may spend on the warnings of one stage. They change no verdict, so it is little.
const (
	warningQuestions = 8
	warningSolve     = solver.DefaultBudget / 1000
	warningNodes     = 400 // with more types of input node than this, it is not asked
)

// review adds the warnings of each stage and, if asked, its listing.
// It comes last, so that its questions cannot change what the solver says to any other.
func (pr *prover) review(listings bool) {
	defer pr.timed("warnings")()
	for _, s := range pr.written.stages {
		if pr.ctx.Err() != nil {
			return
		}
		q := inspect.New(s.analysis)
		// With a gap, more can happen than the inputs show. The code of an update is not the user's own.
		if len(pr.problem.Gaps) == 0 && s.problem().Program.Update == nil {
			for _, w := range append(lint.Find(q, &oracle{pr.ctx, s, warningQuestions}), lint.Unused(q)...) {
				if slices.ContainsFunc(pr.problem.ConditionExprs(), func(e core.Expr) bool { return e.Span().Contains(w.Span) }) {
					continue
				}
				pr.report.Findings = append(pr.report.Findings, Finding{Status: Warning, Code: string(w.Code), Message: w.Message, Place: PlaceOf(w.Span), Help: w.Help})
			}
		}
		if listings {
			pr.report.Listings = append(pr.report.Listings, q.List(s.provedSpans()))
		}
	}
}

// provedSpans returns the places of the operations whose every obligation was proved.
func (s *stage) provedSpans() []source.Span {
	spans, open := slices.Clone(s.inference.Safe), map[source.Span]bool{}
	for _, g := range s.goals {
		if spans = append(spans, g.Expr.Span()); !g.proof.holds() && s.attempt.cited == nil {
			open[g.Expr.Span()] = true
		}
	}
	return slices.DeleteFunc(spans, func(span source.Span) bool { return open[span] })
}

// An oracle puts a few of the linter's questions to the solver.
type oracle struct {
	ctx   context.Context
	stage *stage
	left  int
}

func (o *oracle) NeverSelects(e core.Expr) bool {
	return o.never(o.stage.inference.Reaches(e, true))
}

func (o *oracle) NeverDecides(e core.Expr, truth bool) bool {
	return o.never(o.stage.inference.Decides(e, truth))
}

// never asks only the first formula, which looks into no caller: what is proved holds for all of them.
func (o *oracle) never(event *infer.Obligation) bool {
	if o.left--; o.left < 0 || o.stage.analysis.Universe.Len() > warningNodes {
		return false
	}
	for formula := range event.Violations() {
		return o.stage.solver.Solve(o.ctx, formula, warningSolve).NoModel()
	}
	return false
}
