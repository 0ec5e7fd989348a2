package check

import (
	"context"
	"slices"
	"testing"

	"github.com/xqtc/xqtc/internal/setup/load"
	"github.com/xqtc/xqtc/internal/setup/problem"
	"github.com/xqtc/xqtc/logic"
	"github.com/xqtc/xqtc/solver"
)

// needsSolver is valid, but not by its flow types alone.
const needsSolver = `if (count(/*/a) = 1 and not(/*/b)) then exactly-one(/*/(a | b)) else ()`

// problemOf loads the stages of a pipeline from their texts.
func problemOf(t *testing.T, opts load.Options, texts ...string) *problem.Problem {
	t.Helper()
	var stages []string
	opts.Overlay, opts.Workspace = map[string]string{}, NewWorkspace()
	for i, text := range texts {
		stages = append(stages, string(rune('a'+i))+".xq")
		opts.Overlay[stages[i]] = text
	}
	loaded, err := load.Queries(stages, opts)
	if err != nil {
		t.Fatal(err)
	}
	return loaded.Problem
}

func (pr *prover) take(steps ...func(*prover)) *Report {
	for _, step := range steps {
		step(pr)
	}
	pr.conclude()
	return pr.report
}

func TestNoRecordNoValid(t *testing.T) {
	single, pipeline := problemOf(t, load.Options{}, needsSolver), problemOf(t, load.Options{}, "<a/>", "<b>{ /a }</b>")
	cancelled, cancel := context.WithCancel(t.Context())
	cancel()
	for _, p := range []*problem.Problem{single, pipeline} {
		if r := newProver(t.Context(), p).take(steps...); r.Verdict != Valid {
			t.Fatalf("with nothing amiss: got %+v", r)
		}
	}
	for name, c := range map[string]struct {
		problem *problem.Problem
		steps   []func(*prover)
	}{
		"no step is taken": {single, nil},
		"the flow analysis fails": {single, []func(*prover){func(pr *prover) {
			pr.ctx = cancelled
			pr.proveAsWritten()
			pr.ctx = t.Context()
		}}},
		"the solver gives the zero Result": {single, slices.Insert(slices.Clone(steps), 0, func(pr *prover) {
			pr.solve = func(*solver.Solver, context.Context, *logic.Formula, int) solver.Result { return solver.Result{} }
		})},
		"the goals are never tried": {single, []func(*prover){func(pr *prover) {
			pr.written.whole = pr.addStage(pr.written, 0, single) != nil
		}}},
		"a stage is skipped":        {pipeline, []func(*prover){func(pr *prover) { pr.proveStage(pr.written, 0, stageOf(pipeline, 0, nil)) }}},
		"an empty attempt is cited": {single, []func(*prover){func(pr *prover) { pr.written.cited = &attempt{whole: true} }}},
	} {
		r := newProver(t.Context(), c.problem).take(c.steps...)
		if r.Verdict != Unknown || !r.has(Unproven) {
			t.Errorf("%s: got %+v", name, r)
		}
	}
	late := newProver(t.Context(), single).take((*prover).proveAsWritten, func(pr *prover) { pr.ctx = cancelled })
	if late.Verdict != Unknown {
		t.Errorf("a context that ended: got %+v", late)
	}
}

func TestAProofOfAnotherFormLeavesTheLedgerAsItIs(t *testing.T) {
	pr := newProver(t.Context(), problemOf(t, load.Options{}, `<r>{ /*/a[1], /*/a[1] }</r>`, needsSolver))
	pr.addStage(pr.written, 0, stageOf(pr.problem, 0, nil)).goals = []*goal{{}}
	if !pr.proveForm("another", problemOf(t, load.Options{}, needsSolver), false) || !pr.written.proved() {
		t.Fatal("the other form is not cited")
	}
	if pr.written.stages[0].goals[0].proof.holds() {
		t.Error("a goal was marked as proved")
	}
}
