package check

import (
	"context"
	"slices"
	"time"

	"github.com/xqtc/xqtc/check/internal/origin"
	"github.com/xqtc/xqtc/check/internal/witness"
	"github.com/xqtc/xqtc/infer"
	"github.com/xqtc/xqtc/internal/files/source"
	"github.com/xqtc/xqtc/internal/setup/problem"
	"github.com/xqtc/xqtc/logic"
	"github.com/xqtc/xqtc/solver"
)

const (
	manyObligations  = 200
	maxFailedRetries = 2
	furtherModels    = 3
)

// steps lists what the prover does, in order. Each after the first acts only on what is still open.
var steps = []func(*prover){
	(*prover).proveAsWritten,
	(*prover).skipUnread,
	(*prover).proveRewritten,
	(*prover).searchFirst,
	(*prover).searchAdmitted,
	(*prover).proveComposed,
	(*prover).proveComposedAndRewritten,
	(*prover).runSamples,
	(*prover).searchSteered,
	(*prover).searchVisits,
	(*prover).searchApplication,
	(*prover).solveLonger,
	(*prover).searchLarge,
	(*prover).skipUnread,
	(*prover).uncover,
	(*prover).searchLast,
}

// prove decides a problem. Its report has a Confirmed or an Unproven finding for everything that is not proved.
func prove(ctx context.Context, p *problem.Problem, opts Options) *Report {
	pr := newProver(ctx, p)
	pr.effort, pr.strict = opts.Effort, opts.Strict
	for _, step := range steps {
		step(pr)
	}
	pr.conclude()
	pr.rank()
	if pr.review(opts.Listings); opts.Audit {
		pr.audit(pr.claims())
	}
	return pr.report
}

// A prover settles the obligations of a problem, and gathers the faults that it sees on the way.
type prover struct {
	ctx     context.Context
	problem *problem.Problem
	runner  *witness.Runner
	report  *Report
	solve   func(s *solver.Solver, ctx context.Context, f *logic.Formula, budget int) solver.Result

	written *attempt   // the problem as it is written
	others  []*attempt // the other forms that were tried
	faults  witness.Set
	origins map[witness.ID]string
	sources *origin.Sources       // see isForCallers
	sampled map[witness.ID]string // the first sample that triggers each fault

	meter
	strict        bool
	triedShortCut bool
	triedUnread   bool
	glanced       bool
	searched      bool
	failedRetries int // those in a row that found nothing
	varied        int // the work spent on variations
}

func newProver(ctx context.Context, p *problem.Problem) *prover {
	return &prover{
		ctx: ctx, problem: p, runner: witness.New(p), report: &Report{}, solve: (*solver.Solver).Solve,
		written: &attempt{form: "as it is written", runnable: true}, origins: map[witness.ID]string{},
	}
}

func (pr *prover) timed(name string) func() {
	start := time.Now()
	return func() { pr.report.Stats = append(pr.report.Stats, Stat{Name: name, Time: time.Since(start)}) }
}

func (pr *prover) sawFault() bool { return len(pr.faults.Faults) > 0 }

func (pr *prover) proveAsWritten() {
	if len(pr.problem.Then) > 0 {
		pr.provePipeline(pr.written)
	} else {
		pr.written.whole = pr.proveStage(pr.written, 0, pr.problem) != nil
	}
}

// proveStage adds a query to an attempt, and tries each of its goals with a small budget. It is nil if the analysis failed.
func (pr *prover) proveStage(a *attempt, index int, p *problem.Problem) *stage {
	if index == otherForm && pr.left() == 0 {
		return nil
	}
	s := pr.addStage(a, index, p)
	if s == nil {
		return nil
	}
	// A large query that is hard for the solver may be easy to break, so the first hard goal is put off for a search.
	large := len(s.goals) > manyObligations
	searchFirst := large && !pr.aside
	for _, g := range pr.inTurn(s) {
		pr.glance(s)
		budget := pr.quick()
		if searchFirst || large && pr.sawFault() {
			budget = min(budget, pr.times(briefSolve))
		}
		if a.cited != nil || pr.settle(g, budget) {
			continue
		}
		if !a.runnable {
			break // this form is of use only if all of it is proved
		}
		if searchFirst && g.overBudget {
			searchFirst = false
			pr.search(slices.DeleteFunc(a.open(), func(g *goal) bool { return !g.tried }))
		}
	}
	return s
}

// addStage analyses a query, and enters its obligations in the ledger. The stages before it have given it their results.
func (pr *prover) addStage(a *attempt, index int, p *problem.Problem) *stage {
	stop := pr.timed("flow")
	analysis, err := analyse(pr.ctx, p)
	if stop(); err != nil {
		return nil
	}
	defer pr.timed("infer")()
	b := logic.NewBuilder()
	s := &stage{
		attempt: a, index: index, earlier: slices.Clip(a.stages), analysis: analysis, builder: b,
		inference: infer.New(pr.ctx, analysis, b, infer.Options{Effort: pr.effort, Steps: pr.allowance()}), solver: solver.New(b, analysis.Universe),
	}
	s.safe = slices.Repeat([]proof{{method: byFlow, assumes: s.earlier}}, len(s.inference.Safe))
	for _, o := range s.inference.Obligations {
		s.goals = append(s.goals, &goal{Obligation: o, stage: s})
	}
	a.stages = append(a.stages, s)
	return s
}

// glance runs a few inputs, once, when the formulas turn out to be dear. Recursion is dear from the start.
// So a query that a plain input breaks is found invalid, whatever its budget goes on.
func (pr *prover) glance(s *stage) {
	if pr.glanced || pr.sawFault() || pr.spent() < glanceAfter && !s.analysis.Index.Graph().HasCycles() {
		return
	}
	pr.glanced = true
	defer pr.timed("search")()
	for trial := range pr.runner.Search(pr.ctx, glanceBudget) {
		pr.record(nil, trial, bySearch)
	}
}

func (pr *prover) searchInputs() { pr.search(pr.sighted()) }

// searchFirst looks for a first fault. Further ones are cheaper to uncover, and searchLast is for those that are left then.
func (pr *prover) searchFirst() {
	if pr.searched = !pr.sawFault(); pr.searched {
		pr.searchInputs()
	}
}

func (pr *prover) searchLast() {
	if !pr.searched {
		pr.search(slices.DeleteFunc(pr.sighted(), func(g *goal) bool { return g.hiddenBy != nil && !g.seemsHidden }))
	}
}

// search runs valid inputs, for goals that the solver did not settle.
func (pr *prover) search(open []*goal) {
	if len(open) == 0 {
		return
	}
	defer pr.timed("search")()
	work := 0
	for trial := range pr.runner.Search(pr.ctx, pr.times(searchBudget)) {
		pr.record(nil, trial, bySearch)
		open = slices.DeleteFunc(open, func(g *goal) bool {
			g.refuted = slices.ContainsFunc(trial.Faults, g.refutedBy)
			return g.refuted
		})
		if work += trial.Work; len(open) == 0 || pr.sawFault() && work > pr.times(briefSearch) {
			break
		}
	}
}

// solveLonger gives the solver more steps for the goals that ran out of them, unless the query is invalid already.
func (pr *prover) solveLonger() {
	for _, g := range pr.written.open() {
		if g.overBudget && pr.left() > 0 && !pr.sawFault() && pr.written.cited == nil {
			pr.settle(g, pr.times(longSolve))
		}
	}
}

// conclude turns the faults and the open goals into findings, and the ledger into the verdict.
func (pr *prover) conclude() {
	defer pr.timed("shrink")()
	r := pr.report
	r.Proved, r.Checks = pr.written.count()
	share := pr.times(allShrinking)
	for i, f := range pr.faults.Faults {
		f, work := pr.runner.Shrink(pr.ctx, f, min(share/(len(pr.faults.Faults)-i), pr.times(shrinkBudget)))
		share -= work
		r.Findings = append(r.Findings, confirmed(pr.ctx, pr.problem, pr.runner, f, pr.origins[f.ID]))
		r.Findings[len(r.Findings)-1].Sample = pr.sampled[f.ID]
	}
	if pr.ctx.Err() == nil {
		r.Findings = append(r.Findings, pr.unproven()...)
	}
	switch {
	case pr.sawFault():
		r.Verdict = Invalid
	case pr.written.proved() && pr.ctx.Err() == nil: // a cancelled analysis may have left obligations out
		r.Verdict = Valid
	default:
		r.Verdict = Unknown
	}
}

// unproven returns a finding for each place and code that is open, and one if the stages do not cover the problem.
func (pr *prover) unproven() (findings []Finding) {
	type key struct {
		span source.Span
		code string
	}
	reported, open := map[key]bool{}, pr.doubts()
	for _, g := range open {
		if at := (key{g.Span, g.Code}); !reported[at] && !slices.ContainsFunc(pr.faults.Faults, g.is) {
			reported[at], g.tolerated = true, pr.runner.Tolerated(g.Span)
			findings = append(findings, g.unproven())
		}
	}
	if !pr.written.proved() && len(findings) == 0 && (!pr.sawFault() || !pr.written.whole) {
		findings = append(findings, unaccounted())
	}
	return findings
}
