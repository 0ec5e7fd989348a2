package check

import (
	"cmp"
	"context"

	"github.com/xqtc/xqtc/internal/lang/core"
	"github.com/xqtc/xqtc/logic"
	"github.com/xqtc/xqtc/solver"
)

// A query has one budget, which counts steps, so verdicts do not depend on the machine. A step is one of the solver's,
// and takes some 0.4 µs and 40 bytes. Options.Effort multiplies every figure here.
const (
	allSteps     = 16_000_000 // to reach a verdict
	checkSteps   = 18_000_000 // for that, and all further proofs
	frugalAfter  = 4_000_000  // see spentInVain
	lostSteps    = 10_000_000
	leastSteps   = 20_000    // for one of those, whatever the others have taken
	furtherSteps = 4_000_000 // for further faults, once one is known
	asideSteps   = 1_000_000 // to see whether a proof holds with a feature that was left out
	leastSolve   = 2000      // for a formula, once the query is known to be invalid and many have been too hard
	glanceAfter  = 200_000   // a query that has taken so many is tried on a few inputs

	quickSolve      = solver.DefaultBudget / 5 // for each formula, at first
	briefSolve      = quickSolve / 20          // for a further model, once the query is known to be invalid
	frugalSolve     = quickSolve / 10          // for a formula, past frugalAfter
	longSolve       = 2 * solver.DefaultBudget // for one that a search could not settle
	variationBudget = 200                      // runs, for each obligation
	allVariations   = 3000
	searchBudget    = 4000
	briefSearch     = 300 // once the query is known to be invalid
	glanceBudget    = 40
	shrinkBudget    = 4000 // for one fault
	allShrinking    = 8000
)

// What other work counts for, in steps.
const (
	inferenceStep = 4
	runStep       = 120 // a unit of Trial.Work
)

// A meter counts what a query has spent, but for the inferences, which keep their own counts.
type meter struct {
	effort   int
	aside    bool // the proof is one that changes no verdict
	starved  bool // the solver's ration is spent
	selected bool // trySelectors has had its turn
	reported int  // the steps that the check knows of
	solved   int  // the solver's steps
	ran      int  // the Work of the trials
	atFault  int  // the steps when the first fault was seen
	misses   int  // how often the budget of a formula has been halved since

	sparing *bool // see maySpare
	spared  map[*goal]bool

	heeded   []core.Expr // the conditions that some model has broken, and that are worth their steps
	woken    *stage      // see wake
	wakings  int
	hopeless *stage // it has an open goal, and the solver has no steps left for a model of another
}

// times scales a budget by the effort, and by the share of a library's function.
func (pr *prover) times(budget int) int {
	if budget *= cmp.Or(pr.effort, 1); pr.problem != nil && pr.problem.Share > 1 {
		return max(budget/pr.problem.Share, 1)
	}
	return budget
}

// spent returns the steps so far, in all forms of the query.
func (pr *prover) spent() int {
	steps := pr.solved + runStep*pr.ran
	count := func(a *attempt) {
		for _, s := range a.stages {
			steps += inferenceStep * s.inference.Steps()
		}
	}
	count(pr.written)
	for _, a := range pr.others {
		count(a)
	}
	return steps
}

// left returns the steps that remain.
func (pr *prover) left() int {
	limit := pr.times(allSteps)
	if pr.aside {
		limit = pr.times(asideSteps)
	}
	if pr.sawFault() {
		limit = min(limit, pr.atFault+pr.times(furtherSteps))
	}
	spent := pr.spent()
	return max(min(limit-spent, max(pr.leftOfCheck(spent), pr.times(leastSteps)-spent)), 0)
}

// spentInVain reports whether a stage cannot be proved, and the check has taken so many steps. Its formulas can then only
// show a fault. Past frugalAfter each gets little, so that many are tried; past lostSteps the rest is for other forms and for runs.
func (pr *prover) spentInVain(s *stage, steps int) bool {
	return s.lost && !pr.sawFault() && pr.spent()+analysesSteps(pr.ctx) > pr.times(steps)
}

// leftOfCheck returns what remains for all the provers of a check: those of the verdict, the features and the rules.
func (pr *prover) leftOfCheck(spent int) int {
	left := pr.times(checkSteps)
	if all, shared := pr.ctx.Value(budgetKey{}).(*int); shared {
		*all, pr.reported = *all+spent-pr.reported, spent
		left -= *all + analysesSteps(pr.ctx)
	}
	return left
}

type budgetKey struct{}

// isSpent reports whether a check has too little of its budget left for another dear proof.
func isSpent(ctx context.Context, effort int) bool {
	all, shared := ctx.Value(budgetKey{}).(*int)
	return shared && *all+analysesSteps(ctx) >= allSteps*max(effort, 1)
}

// sharingBudget returns a context for one goroutine, whose provers have checkSteps among them.
func sharingBudget(ctx context.Context) context.Context {
	return context.WithValue(ctx, budgetKey{}, new(int))
}

// allowance returns the steps of inference that a new stage may take in all.
func (pr *prover) allowance() int { return max(pr.left(), pr.times(asideSteps)) / inferenceStep }

// quick returns the budget of a first try, which shrinks once a query has had many.
func (pr *prover) quick() int {
	budget := quickSolve
	switch {
	case pr.solved > pr.times(2*quickSolve) && pr.sawFault():
		budget /= 1000
	case pr.sawFault():
		budget = max(budget/8>>pr.misses, leastSolve)
	case pr.spent() > pr.times(allSteps/4*3):
		budget /= 20 // so that a few hard goals leave room for the easy ones
	}
	return pr.times(budget)
}

// learn adjusts the budget of the next formulas of an invalid query. Those of one mapping are much alike, so after one
// that was too hard the next gets half as much. An answer that took much of the budget doubles it again.
func (pr *prover) learn(r solver.Result, budget int) {
	switch {
	case !pr.sawFault():
	case r.Status == solver.OutOfBudget && budget > pr.times(leastSolve):
		pr.misses++
	case r.Status != solver.OutOfBudget && 4*r.Steps > budget:
		pr.misses = max(pr.misses-1, 0)
	}
}

// share returns the steps of inference that one formula may take of those that are left. Once the query is known to be
// invalid it is a small part, so that a few dear goals do not keep the faults of all the others from being found.
func (pr *prover) share(s *stage, left int) int {
	const least = 4000
	if pr.spentInVain(s, frugalAfter) {
		left = min(left, pr.times(frugalSolve))
	}
	if !pr.sawFault() {
		return left / inferenceStep
	}
	return max(left/inferenceStep/(4+len(s.goals)/4), least)
}

// ration gives the solver so many steps in all.
func (pr *prover) ration(steps int) {
	solve := rationed(steps)
	pr.solve = func(s *solver.Solver, ctx context.Context, f *logic.Formula, budget int) solver.Result {
		result := solve(s, ctx, f, budget)
		steps -= result.Steps
		pr.starved = steps <= 0
		return result
	}
}

// charged counts the steps of an answer of the solver.
func (pr *prover) charged(r solver.Result) solver.Result {
	pr.solved += r.Steps
	return r
}
