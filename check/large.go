package check

import (
	"slices"

	"github.com/xqtc/xqtc/logic"
	"github.com/xqtc/xqtc/solver"
)

// The most goals whose models are enlarged, and the work for each.
const (
	maxEnlargedGoals = 4
	enlargeBudget    = 3000
)

// searchLarge looks for a fault that only a large input shows, if no other is known.
func (pr *prover) searchLarge() {
	open := pr.doubts()
	if len(open) == 0 || pr.sawFault() {
		return
	}
	defer pr.timed("search")()
	for _, g := range open[:min(len(open), maxEnlargedGoals)] {
		var tightest *logic.Formula
		for tightest = range g.Violations() { // keeps the last
		}
		result := pr.solve(g.stage.solver, pr.ctx, tightest, quickSolve)
		if result.Status != solver.Satisfiable {
			continue
		}
		for trial := range pr.runner.Enlargements(pr.ctx, pr.try(g.stage, result.Inputs), enlargeBudget) {
			if pr.record(nil, trial, byVariation); pr.sawFault() {
				for _, written := range pr.written.open() {
					written.refuted = slices.ContainsFunc(trial.Faults, written.refutedBy)
				}
				return
			}
		}
	}
}
