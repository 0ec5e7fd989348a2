package check

import (
	"slices"

	"github.com/xqtc/xqtc/check/internal/witness"
	"github.com/xqtc/xqtc/internal/codes"
)

// The work of the runs that look behind the faults of one query.
const (
	pursuitBudget = 400 // for one goal
	allPursuits   = 5000
	manyOpen      = 8 // goals about the result, for which one input is filled
)

// fill runs inputs that have every field, if many goals about the result are open.
func (u *uncoverer) fill(open []*goal) {
	if len(slices.DeleteFunc(slices.Clone(open), func(g *goal) bool { return !g.Output })) >= manyOpen {
		for trial := range u.pursuer.Fill(u.ctx, u.times(allPursuits)/2) {
			u.record(nil, trial, bySearch)
		}
	}
}

// causes returns the ways in which a field may break a goal.
func (g *goal) causes() witness.Cause {
	switch atMostOne, atLeastOne := g.Counts(); {
	case atMostOne, g.code() == codes.FORG0006, g.code() == codes.UnexpectedElement:
		return witness.Repeated
	case atLeastOne, g.code() == codes.MissingElement:
		return witness.Missing
	case g.Output:
		return witness.Missing | witness.Repeated | witness.Misspelt
	}
	return witness.Misspelt
}

// pursue runs a pursuit, and reports whether that has refuted the goal.
func (u *uncoverer) pursue(g *goal, quarry *witness.Quarry, model *witness.Trial) bool {
	if u.pursuer == nil || u.isBlind(g) {
		return false
	}
	before := u.pursuer.Work
	budget := min(u.times(u.patience*pursuitBudget), u.times(u.patience*allPursuits)-before)
	for trial := range u.pursuer.Pursue(u.ctx, model, quarry, budget) {
		u.note(trial)
		if u.record(nil, trial, byVariation); slices.ContainsFunc(trial.Faults, g.refutedBy) {
			g.refuted = true
			break
		}
	}
	u.cutShort = u.cutShort || u.pursuer.Work-before >= budget
	return g.refuted
}

// note keeps a run that came to its end, for later pursuits to start from.
func (u *uncoverer) note(trial *witness.Trial) {
	if u.pursuer != nil && trial.Outcome != witness.CannotTell && !slices.ContainsFunc(trial.Faults, isError) {
		u.pursuer.Passes(trial)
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
