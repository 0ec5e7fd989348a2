package check

import (
	"fmt"
	"slices"
	"time"

	"github.com/xqtc/xqtc/check/internal/witness"
	"github.com/xqtc/xqtc/solver"
)

// settle tries to prove a goal or to see it fail, and reports whether it did. It alone records a proof of a goal.
func (pr *prover) settle(g *goal, budget int) bool {
	start, steps, outcome := time.Now(), 0, "open"
	defer func() {
		g.tried = true
		name := fmt.Sprintf("%s %s", g.Span, g.Code)
		pr.report.Stats = append(pr.report.Stats, Stat{Name: name, Time: time.Since(start), Steps: steps, Detail: outcome})
	}()
	if pr.isForCallers(g) {
		pr.leaveToCallers(g)
		outcome = "proved, or left to the callers"
		return true
	}
	if pr.spare(g) {
		outcome = "left to the check of its own module"
		return false
	}
	if pr.trySelectors(); pr.seenToFail(g) {
		g.refuted, outcome = true, "refuted by an earlier input"
		return true
	}
	if pr.left() == 0 || pr.hopeless == g.stage || pr.spentInVain(g.stage, lostSteps) {
		g.overBudget = true
		return false
	}
	if g == g.stage.goals[0] && pr.unrolls(g.stage) && pr.shortCut(g.stage) {
		outcome = "proved in another form of the query"
		return true
	}
	ration, blind := pr.share(g.stage, pr.left()), pr.isBlind(g)
	if blind {
		budget, ration = min(budget, blindSolve*max(pr.effort, 1)), min(ration, blindSolve*max(pr.effort, 1)/inferenceStep)
	}
	if pr.spentInVain(g.stage, frugalAfter) {
		budget = min(budget, pr.times(frugalSolve))
	}
	g.stage.inference.Ration(ration)
	var last *witness.Trial
	ignored := pr.ignoredBy(g.stage)
	for formula := range g.ViolationsBut(ignored) {
		result := pr.charged(pr.solve(g.stage.solver, pr.ctx, formula, min(budget, pr.left())))
		steps += result.Steps
		pr.learn(result, budget)
		g.gap, g.overBudget, last = g.stage.inference.Gap(), result.Status == solver.OutOfBudget, nil
		if result.NoModel() {
			g.proof, outcome = proof{byFormula, formula, g.stage.earlier}, "proved"
			return true
		}
		if result.Status == solver.Satisfiable && g.stage.attempt.runnable {
			if last = pr.tryLeast(g, result); g.refuted {
				outcome = "refuted by the solver"
				return true
			}
			if pr.repeat(g, last) {
				g.refuted, outcome = true, "refuted by repeating an element of a model"
				return true
			}
		}
		if pr.heed(g.stage, ignored, last) {
			continue
		}
		if pr.wake(g, last, budget) {
			g.refuted, outcome = true, "refuted by the solver"
			return true
		}
		if pr.shortCut(g.stage) {
			outcome = "proved in another form of the query"
			return true
		}
		if g.overBudget && pr.sawFault() {
			break // the next formula is dearer still
		}
	}
	g.passed = last != nil && last.Outcome == witness.Passes && len(last.Results) > 0
	if len(pr.problem.Pools) > 0 && last != nil {
		g.model = last
	}
	if last != nil && !blind && pr.retry(g, last) {
		g.refuted, outcome = true, "refuted after the first model passed"
		return true
	}
	if pr.starved {
		pr.hopeless = g.stage
	}
	g.stage.lost = g.stage.lost || !g.overBudget && !g.isUnread() && !acceptsFindings(pr.problem)
	return false
}

// trySelectors runs the inputs that the query's own predicates suggest, once its formulas turn out to be dear.
func (pr *prover) trySelectors() {
	if pr.selected || pr.aside || pr.spent() < glanceAfter {
		return
	}
	pr.selected = true
	for trial := range pr.runner.Selected(pr.ctx, pr.times(searchBudget)) {
		pr.record(nil, trial, bySearch)
	}
}

// seenToFail reports whether a goal needs no formula, since its fault is known. Where several goals would be
// reported alike, the fault may be that of another; they are told apart as long as that is cheap.
func (pr *prover) seenToFail(g *goal) bool {
	twin := func(other *goal) bool { return other != g && other.Span == g.Span && other.Code == g.Code }
	return g.stage.attempt.runnable && slices.ContainsFunc(pr.faults.Faults, g.is) &&
		(pr.spent() > glanceAfter || !slices.ContainsFunc(g.stage.goals, twin))
}

// try runs a model. That of a pipeline's later stage is no input, but stages often change so little that it can be mended into one.
func (pr *prover) try(s *stage, model witness.Inputs) *witness.Trial {
	return pr.runner.Try(pr.ctx, pr.inputsIn(s, model))
}

// tryLeast runs and records a smallest model of a goal, and keeps it for shrinking the fault that breaks the goal.
func (pr *prover) tryLeast(g *goal, model solver.Result) *witness.Trial {
	trial := pr.try(g.stage, model.Inputs)
	if g.refuted = pr.record(g, trial, bySolver); g.refuted && g.stage.index == 0 {
		pr.runner.KeepModel(trial.Faults[slices.IndexFunc(trial.Faults, g.refutedBy)].ID, pr.inputsIn(g.stage, model.Inputs), model.Free)
	}
	return trial
}

func (pr *prover) inputsIn(s *stage, model witness.Inputs) witness.Inputs {
	inputs := make(witness.Inputs, len(pr.problem.Inputs))
	for i, in := range pr.problem.Inputs {
		if j := s.analysis.InputOf(in.Bind); j >= 0 {
			inputs[i] = model[j]
		}
	}
	return inputs
}

// repeat tries a model at the size that it takes to break a large bound. That is done once for a goal.
func (pr *prover) repeat(g *goal, model *witness.Trial) bool {
	if g.Count <= 0 || g.repeated {
		return false
	}
	g.repeated = true
	for trial := range pr.runner.Repeat(pr.ctx, model, g.Count) {
		if pr.record(g, trial, byVariation) {
			return true
		}
	}
	return false
}

// retry looks for a failing input near a model that did not fail: further models, then variations. Once the query is known
// to be invalid it takes variations first and no further models, and stops trying after a few goals for which that found nothing.
// A model that met an error first is then left to uncover.
func (pr *prover) retry(g *goal, model *witness.Trial) (refuted bool) {
	budget, invalid := min(pr.times(quickSolve), pr.left()), pr.sawFault()
	if invalid && (pr.failedRetries >= pr.times(maxFailedRetries) || slices.ContainsFunc(model.Faults, isError)) {
		return false
	}
	defer func() {
		if pr.failedRetries++; refuted {
			pr.failedRetries = 0
		}
	}()
	if invalid {
		budget = min(budget, pr.times(briefSolve))
		return pr.vary(g, model) || pr.tryExamples(g, budget)
	}
	for range furtherModels {
		result := pr.charged(g.stage.solver.Another(pr.ctx, budget))
		if result.Status != solver.Satisfiable {
			break
		}
		trial := pr.try(g.stage, result.Inputs)
		if pr.record(g, trial, bySolver) {
			return true
		}
		if model.Outcome == witness.CannotTell {
			model = trial
		}
	}
	return pr.tryExamples(g, budget) || pr.vary(g, model)
}

func (pr *prover) tryExamples(g *goal, budget int) bool {
	for example := range g.Examples() {
		result := pr.charged(g.stage.solver.Solve(pr.ctx, example, budget))
		if result.Status == solver.Satisfiable && pr.record(g, pr.try(g.stage, result.Inputs), bySolver) {
			return true
		}
	}
	return false
}

func (pr *prover) vary(g *goal, model *witness.Trial) bool {
	for trial := range pr.runner.Variations(pr.ctx, model, min(pr.times(variationBudget), pr.times(allVariations)-pr.varied)) {
		if pr.varied += trial.Work; pr.record(g, trial, byVariation) {
			return true
		}
	}
	return false
}

// record keeps the faults of a trial, and reports whether one of them breaks the goal.
func (pr *prover) record(g *goal, trial *witness.Trial, origin string) bool {
	if pr.ran += trial.Work; !pr.sawFault() {
		pr.atFault = pr.spent()
	}
	if pr.blamesCallers(trial) {
		return false
	}
	for _, f := range pr.faults.Add(trial) {
		pr.origins[f.ID] = origin
	}
	if g == nil {
		return false
	}
	g.hidden = g.hidden || trial.Outcome == witness.Fails
	return slices.ContainsFunc(trial.Faults, g.refutedBy)
}
