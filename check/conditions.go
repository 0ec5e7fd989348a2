package check

import (
	"context"
	"slices"

	"github.com/xqtc/xqtc/check/internal/witness"
	"github.com/xqtc/xqtc/internal/files/source"
	"github.com/xqtc/xqtc/internal/lang/core"
	"github.com/xqtc/xqtc/internal/setup/problem"
	"github.com/xqtc/xqtc/solver"
)

// someInput returns a run of inputs that meet the conditions of a problem, if the solver finds any.
// It also reports whether there are surely none.
func someInput(ctx context.Context, p *problem.Problem) (model *witness.Trial, none bool) {
	idle := *stageOf(p, 0, nil)
	idle.Body, idle.Output = &core.Sequence{At: core.At{Source: p.Body.Span()}}, nil
	pr := newProver(ctx, p)
	s := pr.addStage(pr.written, otherForm, idle.Woken())
	if s == nil {
		return nil, false
	}
	result := s.solver.Solve(ctx, s.inference.Admitted(), quickSolve)
	none = result.NoModel() && ctx.Err() == nil
	for range furtherModels {
		if result.Status != solver.Satisfiable {
			break
		}
		if model = pr.try(s, result.Inputs); model.Admitted() {
			break
		}
		result = s.solver.Another(ctx, briefSolve)
	}
	return model, none
}

// refuseVacuous returns an error if what the user says of the inputs leaves none, since that would prove anything.
func refuseVacuous(ctx context.Context, p *problem.Problem) error {
	assumed := func(c problem.Condition) bool { return c.Assumed }
	if p.Without == 0 && !slices.ContainsFunc(p.Conditions, assumed) {
		return nil
	}
	leavesNone := func(p *problem.Problem, conditions []problem.Condition) bool {
		q := *p
		q.Conditions = conditions
		_, none := someInput(ctx, &q)
		return none
	}
	if !leavesNone(p, p.Conditions) {
		return nil
	}
	kept := slices.DeleteFunc(slices.Clone(p.Conditions), assumed)
	if leavesNone(p, kept) {
		if leavesNone(p.Having(p.Features()|p.Without), kept) {
			return nil // the schema itself has no document, and a note says so
		}
		return &Error{Message: "no valid input is left without " + p.Without.String()}
	}
	for _, c := range p.Conditions {
		if !c.Assumed {
			continue
		}
		if leavesNone(p, append(slices.Clip(kept), c)) {
			return vacuous(c, "")
		}
	}
	for _, c := range p.Conditions {
		if kept = append(kept, c); c.Assumed && leavesNone(p, kept) {
			return vacuous(c, " together with those before it")
		}
	}
	return &Error{Message: "no valid input satisfies all the assumptions"}
}

func vacuous(c problem.Condition, how string) error {
	err := source.Errorf(c.Expr.Span(), "no valid input satisfies the assumption %s%s", c.Text, how)
	err.Hint = "it would prove anything; compare its names, namespaces and values with the schema"
	return err
}

// searchAdmitted runs variations of an input that meets the conditions, which few random ones do.
func (pr *prover) searchAdmitted() {
	open := pr.written.open()
	if len(pr.problem.Conditions) == 0 || len(open) == 0 {
		return
	}
	model, _ := someInput(pr.ctx, pr.problem)
	if model == nil {
		return
	}
	note := func(trial *witness.Trial) {
		pr.record(nil, trial, byVariation)
		for _, g := range open {
			g.refuted = g.refuted || slices.ContainsFunc(trial.Faults, g.refutedBy)
		}
	}
	note(model)
	for trial := range pr.runner.Variations(pr.ctx, model, allVariations) {
		if note(trial); len(pr.written.open()) == 0 {
			return
		}
	}
}
