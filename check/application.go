package check

import (
	"slices"

	"github.com/xqtc/xqtc/check/internal/witness"
)

// The faults of an application lie behind its tests of a request, or deep in the large schema of a collection. And nearly
// every use of a parameter fails if that is given twice, which must not use up the work before the plain faults are found.

// The work of pursuing one goal and all of them.
const (
	visitBudget   = 150
	allVisits     = 900
	storedBudget  = 2500
	allStoredRuns = 10_000
	hostileVisits = 3000
)

// takesRepetition reports whether a goal may well be broken only by a parameter that is given twice.
func (pr *prover) takesRepetition(g *goal) bool {
	return pr.problem.Program.Request != nil && g.causes() == witness.Repeated
}

// inTurn returns the goals of a stage in the order in which they are tried.
func (pr *prover) inTurn(s *stage) []*goal {
	if pr.problem.Program.Request == nil {
		return s.goals
	}
	var plain, others []*goal
	for _, g := range s.goals {
		if pr.takesRepetition(g) {
			others = append(others, g)
		} else {
			plain = append(plain, g)
		}
	}
	return append(plain, others...)
}

// searchVisits sends hostile values, if one may reach an open goal. A run may show that such a goal fails though it is blind,
// since the run need not make the calls that blind it.
func (pr *prover) searchVisits() {
	e := pr.problem.Program.Engine
	isExposed := func(g *goal) bool { return g.causes() == witness.Misspelt && pr.runner.Exposed(g.Expr) }
	if e == nil || len(e.Requests) == 0 || pr.aside || len(pr.problem.Then) > 0 || !slices.ContainsFunc(pr.written.open(), isExposed) {
		return
	}
	defer pr.timed("search")()
	for trial := range pr.runner.Visit(pr.ctx, hostileVisits*max(pr.effort, 1)) {
		pr.record(nil, trial, bySearch)
	}
}

// searchApplication pursues the open goals from the smallest input: each that a plain request may break, and
// those on a collection until one is broken.
func (pr *prover) searchApplication() {
	visited, stored := pr.problem.Program.Request != nil, len(pr.problem.Pools) > 0 && !pr.sawFault()
	if !visited && !stored || pr.aside || len(pr.problem.Then) > 0 || len(pr.written.stages) == 0 {
		return
	}
	defer pr.timed("search")()
	each, all := visitBudget*max(pr.effort, 1), allVisits*max(pr.effort, 1)
	if stored {
		each, all = max(each, pr.times(storedBudget)), max(all, pr.times(allStoredRuns))
	}
	pursuer, start := pr.runner.Pursuer(pr.written.stages[0].analysis.Index), pr.runner.Smallest(pr.ctx)
	for _, g := range pr.written.open() {
		if pursuer.Work >= all || pr.sawFault() && !visited {
			return
		}
		if pr.spared[g] || pr.isBlind(g) || !stored && (pr.takesRepetition(g) || pr.runner.Blind(g.Expr)) || slices.ContainsFunc(pr.faults.Faults, g.is) {
			continue
		}
		for _, model := range []*witness.Trial{g.model, start} {
			if model != nil && !g.refuted {
				pr.pursueFrom(pursuer, model, g, min(each, all-pursuer.Work))
			}
		}
	}
}

func (pr *prover) pursueFrom(pursuer *witness.Pursuer, model *witness.Trial, g *goal, budget int) {
	for trial := range pursuer.Pursue(pr.ctx, model, &witness.Quarry{Expr: g.Expr, Code: g.code(), By: g.causes()}, budget) {
		if pr.record(nil, trial, byVariation); slices.ContainsFunc(trial.Faults, g.refutedBy) {
			g.refuted = true
			return
		}
	}
}
