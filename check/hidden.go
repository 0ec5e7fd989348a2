package check

import (
	"slices"

	"github.com/xqtc/xqtc/check/internal/witness"
	"github.com/xqtc/xqtc/internal/codes"
	"github.com/xqtc/xqtc/internal/files/source"
	"github.com/xqtc/xqtc/logic"
	"github.com/xqtc/xqtc/solver"
)

// A run ends at its first error, so the model of one goal often fails at another. This file asks for a model again,
// with the violations of those others negated. That only looks for counter-examples: no goal is proved here.

// The work of looking behind the faults of one query.
const (
	uncoverSteps = 2 * quickSolve // of the solver, in all
	uncoverSolve = briefSolve     // for one formula
	mostHiders   = 12             // that are excluded, one after the other, for one goal
)

// A hider is a fault that came first, with the formula of the inputs that surely do not trigger it.
type hider struct {
	fault   *witness.Fault
	avoided *logic.Formula
	exact   bool // all other inputs do
}

// An uncoverer looks behind the faults of one stage.
type uncoverer struct {
	*prover
	stage  *stage
	ration func(*solver.Solver, *logic.Formula) solver.Result
	hiders map[witness.ID]*hider
	usual  []*hider // those that some input avoids together
}

// uncover confirms the open goals that other faults were hiding, and folds those that no input reaches without one.
func (pr *prover) uncover() {
	open := slices.DeleteFunc(pr.written.open(), func(g *goal) bool {
		return g.stage.index == otherForm || !slices.Contains(g.stage.inference.Obligations, g.Obligation)
	})
	if !pr.sawFault() || len(open) == 0 {
		return
	}
	defer pr.timed("uncover")()
	solve := rationed(pr.times(uncoverSteps))
	var u *uncoverer
	limit := pr.spent() + pr.times(furtherSteps/2) // for the formulas and the runs
	for _, g := range open {
		if u == nil || u.stage != g.stage {
			u = &uncoverer{prover: pr, stage: g.stage, hiders: map[witness.ID]*hider{}}
			u.ration = func(s *solver.Solver, f *logic.Formula) solver.Result {
				return solve(s, pr.ctx, f, pr.times(uncoverSolve))
			}
		}
		if g.refuted = slices.ContainsFunc(pr.faults.Faults, g.is); !g.refuted && !g.overBudget && pr.spent() < limit && pr.ctx.Err() == nil {
			g.stage.inference.Ration(pr.share(g.stage, limit-pr.spent()))
			u.lookBehind(g)
		}
	}
}

// violation returns the tightest formula of a goal, and whether it is exact.
func (g *goal) violation() (last *logic.Formula, exact bool) {
	for formula := range g.Violations() {
		last, exact = formula, g.stage.inference.Gap() == nil
	}
	return last, exact
}

func (u *uncoverer) lookBehind(g *goal) {
	broken, _ := g.violation()
	excluded := slices.Clone(u.usual)
	inherited := len(excluded) > 0
	for range mostHiders {
		parts := []*logic.Formula{broken}
		for _, h := range excluded {
			parts = append(parts, h.avoided)
		}
		result := u.ration(u.stage.solver, u.stage.builder.And(parts...))
		if result.Status != solver.Satisfiable {
			if inherited { // some of them may come after the goal, and hide nothing
				excluded, inherited = nil, false
				continue
			}
			if result.NoModel() && len(excluded) > 0 && !slices.ContainsFunc(excluded, func(h *hider) bool { return !h.exact }) {
				g.hiddenBy = excluded[len(excluded)-1].fault
			}
			return
		}
		if len(excluded) > len(u.usual) {
			u.usual = slices.Clone(excluded)
		}
		trial := u.try(u.stage, result.Inputs)
		if g.refuted = u.record(g, trial, bySolver); g.refuted {
			return
		}
		i := slices.IndexFunc(trial.Faults, g.mayBeHiddenBy)
		if g.hidden = i >= 0; !g.hidden {
			g.refuted = u.varyBriefly(g, trial)
			return
		}
		h := u.hiderOf(trial.Faults[i])
		if slices.Contains(excluded, h) {
			g.refuted = u.varyBriefly(g, trial)
			return
		}
		excluded = append(excluded, h)
	}
}

// varyBriefly runs a few inputs that are like a model, while the query has work left for that.
func (u *uncoverer) varyBriefly(g *goal, model *witness.Trial) bool {
	for trial := range u.runner.Variations(u.ctx, model, min(u.times(variationBudget)/4, u.times(allVariations)-u.varied)) {
		if u.varied += trial.Work; u.record(nil, trial, byVariation) || slices.ContainsFunc(trial.Faults, g.refutedBy) {
			return true
		}
	}
	return false
}

// mayBeHiddenBy reports whether a fault keeps a run from showing that the goal is broken: it is an error, or
// it is in the same element of the result, or in one around that.
func (g *goal) mayBeHiddenBy(f *witness.Fault) bool {
	if f.Within == (source.Span{}) || f.Code == codes.WrongRoot {
		return true
	}
	return g.Output && (f.Within == g.Expr.Span() || f.Code == codes.UnexpectedElement && f.Span.Contains(g.Span))
}

func (u *uncoverer) hiderOf(f *witness.Fault) *hider {
	if u.hiders[f.ID] == nil {
		b, goals := u.stage.builder, u.goalsOf(f)
		h := &hider{fault: f, avoided: b.True(), exact: true}
		for _, g := range goals {
			if g.stage == u.stage && slices.Contains(g.stage.inference.Obligations, g.Obligation) {
				broken, exact := g.violation()
				h.avoided, h.exact = b.And(h.avoided, b.Not(broken)), h.exact && exact
			}
		}
		if (!h.exact || h.avoided == b.True()) && u.runner.Always(u.ctx, f) {
			h.avoided, h.exact = b.False(), true
		}
		u.hiders[f.ID] = h
	}
	return u.hiders[f.ID]
}
