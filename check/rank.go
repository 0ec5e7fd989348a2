package check

import (
	"context"
	"slices"
	"sync"

	"github.com/xqtc/xqtc/check/internal/witness"
	"github.com/xqtc/xqtc/internal/analysis/flow"
	"github.com/xqtc/xqtc/internal/files/xmltree"
	"github.com/xqtc/xqtc/internal/lang/core"
	"github.com/xqtc/xqtc/internal/setup/load"
	"github.com/xqtc/xqtc/internal/setup/problem"
	"github.com/xqtc/xqtc/internal/types/feature"
	"github.com/xqtc/xqtc/internal/types/grammar"
)

// The work of finding plainer counter-examples.
const (
	plainSteps     = quickSolve / 4    // of the solver, for one query
	plainShrinking = shrinkBudget / 10 // for one fault
	certainSolve   = briefSolve / 50   // to learn that no input escapes a fault
)

// rank gives each fault its plainest counter-example, the features that it needs, and its rank.
func (pr *prover) rank() {
	defer pr.timed("rank")()
	pr.report.findNeeds(pr.ctx, pr.problem, pr.runner, pr.plainer)
	for _, fault := range pr.faults.Faults {
		i := slices.IndexFunc(pr.report.Findings, func(f Finding) bool { return shows(f, fault) })
		if i < 0 {
			continue
		}
		f := &pr.report.Findings[i]
		certain := func() bool { return slices.ContainsFunc(pr.goalsOf(fault), (*goal).Certain) }
		if pr.restsOnNoSchema(f, fault) && !certain() {
			f.Needs |= feature.NoSchema
		}
		if pr.repeatsParameter(f) {
			f.Needs |= feature.RepeatedParameter
		}
		f.Needs |= pr.needsOfCollections(f, fault)
		if pr.callsTest() && !certain() {
			f.Needs |= feature.TestArgument
		}
		if pr.liesInTest(fault) {
			f.Needs |= feature.FailingTest
		}
		if f.Needs == 0 && (certain() || f.Always && slices.ContainsFunc(pr.goalsOf(fault), pr.isNeverMet)) {
			f.Rank = Certain
		} else if f.Needs |= pr.restsOnUndescribed(f, fault); f.Needs != 0 {
			f.Rank = Exotic
		}
	}
}

// restsOnUndescribed returns the kinds of undescribed value that a fault comes from, if it comes from nothing else.
func (pr *prover) restsOnUndescribed(f *Finding, fault *witness.Fault) feature.Set {
	goals := pr.goalsOf(fault)
	if len(goals) == 0 || f.Sample != "" || fault.Stage != 0 || pr.problem.Share > 0 {
		return 0
	}
	s := goals[0].stage
	if s.undescribed == nil {
		s.undescribed = findUndescribed(s.analysis)
	}
	return s.undescribed.needsOf(goals[0], f, sync.OnceValue(func() witness.Sightings {
		return pr.runner.Sight(pr.ctx, s.analysis.Index, inputsOf(pr.runner, f))
	}))
}

// repeatsParameter reports whether the request in a counter-example, which has been shrunk, gives a parameter twice.
// No form and no link of the application is likely to do that.
func (pr *prover) repeatsParameter(f *Finding) bool {
	request := pr.problem.Program.Request
	i := slices.IndexFunc(pr.problem.Inputs, func(in problem.Input) bool { return request != nil && in.Var == request.Global.Var })
	if i < 0 {
		return false
	}
	values, names := inputsOf(pr.runner, f)[i].Root().Children, map[string]bool{}
	for _, value := range values {
		names[value.Name.Local] = true
	}
	return len(names) < len(values)
}

// callsTest reports whether the problem makes up arguments for a function of XQSuite, which only its annotations give it.
func (pr *prover) callsTest() bool {
	call, ok := pr.problem.Body.(*core.Apply)
	return ok && len(call.Args) > 0 && slices.ContainsFunc(call.Func.Annotations, func(a xmltree.Name) bool {
		return a.Space == "http://exist-db.org/xquery/xqsuite"
	})
}

// liesInTest reports whether a fault is in the very text of a test function that has no input, so that each run of the tests shows it.
func (pr *prover) liesInTest(fault *witness.Fault) bool {
	call, ok := pr.problem.Body.(*core.Apply)
	return ok && pr.problem.Share > 0 && len(call.Args)+len(pr.problem.Inputs) == 0 && call.Func.Span.Contains(fault.Span) && load.IsTest(call.Func)
}

// isNeverMet reports whether the solver finds at once that every input may break a goal.
func (pr *prover) isNeverMet(g *goal) bool {
	if !slices.Contains(g.stage.inference.Obligations, g.Obligation) {
		return false
	}
	for formula := range g.Violations() {
		if len(pr.problem.Pools) > 0 && g.stage.inference.Gap() != nil {
			break // a few made-up documents pass none of a real query's tests, so they show nothing either
		}
		return g.stage.solver.Solve(pr.ctx, g.stage.builder.Not(formula), certainSolve).NoModel()
	}
	return false
}

// shows reports whether a finding presents a fault.
func shows(f Finding, fault *witness.Fault) bool {
	return f.Status == Confirmed && f.Code == string(fault.Code) && f.Place.Start == fault.Span.Start && f.Place.End == fault.Span.End &&
		f.Schema.Start == fault.Decl.Start && f.Witness.Stage == fault.Stage && (fault.Span.File == nil || f.Place.File == fault.Span.File.Path)
}

// goalsOf returns the goals of the problem, as it is written, that a fault breaks.
func (pr *prover) goalsOf(f *witness.Fault) (goals []*goal) {
	for _, s := range pr.written.stages {
		best := 1
		for _, g := range s.goals {
			if fit := g.fit(f); fit > best {
				best, goals = fit, []*goal{g}
			} else if fit == best {
				goals = append(goals, g)
			}
		}
	}
	return goals
}

func inputsOf(runner *witness.Runner, f *Finding) witness.Inputs {
	var texts []string
	for _, in := range f.Witness.Inputs {
		texts = append(texts, in.Text)
	}
	return runner.Parse(texts)
}

// findNeeds ranks each fault as ordinary or exotic. One whose counter-example has features is looked for again without
// them: first by mending that counter-example, and then by plainer, which returns faults of a problem with fewer features.
func (r *Report) findNeeds(ctx context.Context, p *problem.Problem, runner *witness.Runner, plainer func(*problem.Problem, []*Finding) []Finding) {
	var exotic []*Finding
	var used feature.Set
	runners := map[feature.Set]*witness.Runner{}
	for i := range r.Findings {
		f := &r.Findings[i]
		if f.Status != Confirmed || f.Sample != "" || ctx.Err() != nil {
			continue
		}
		f.Rank, f.Needs = Ordinary, runner.Features(inputsOf(runner, f))&feature.Default
		for one := range f.Needs.Each() {
			without := p.Features() &^ one
			if runners[without] == nil {
				runners[without] = runner.Fresh(p.Having(without))
			}
			f.mendWithout(ctx, p, runners[without], one)
		}
		if f.Needs != 0 {
			exotic, used, f.Rank = append(exotic, f), used|f.Needs, Exotic
		}
	}
	if len(exotic) == 0 {
		return
	}
	plain := plainer(p.Having(p.Features()&^used), exotic)
	for _, f := range exotic {
		same := func(g Finding) bool {
			return g.Status == Confirmed && g.Code == f.Code && g.Schema == f.Schema && g.Place == f.Place
		}
		if i := slices.IndexFunc(plain, same); i >= 0 {
			*f = plain[i]
			f.Rank, f.Always = Ordinary, false
		}
	}
}

// mendWithout takes a feature from the needs of a fault, if that is still there once a runner without the feature has mended its inputs.
func (f *Finding) mendWithout(ctx context.Context, p *problem.Problem, runner *witness.Runner, one feature.Set) {
	for _, fault := range runner.Try(ctx, inputsOf(runner, f)).Faults {
		if p.Compat && (f.Code != string(fault.Code) || f.Schema != PlaceOf(fault.Decl)) || !p.Compat && !shows(*f, fault) {
			continue
		}
		if f.Needs &^= one; one != feature.OmittedDefaults { // a document reads better without its defaults
			small, _ := runner.Shrink(ctx, fault, plainShrinking)
			plain := present(p, small, f.Origin)
			f.Witness, f.Message = plain.Witness, plain.Message
		}
		return
	}
}

// plainer looks for some faults again, in the problem with fewer features. It solves only the goals that they broke.
func (pr *prover) plainer(p *problem.Problem, exotic []*Finding) []Finding {
	type duty struct {
		expr    core.Expr
		message string
	}
	wanted := map[duty]bool{}
	isWanted := func(fault *witness.Fault) bool {
		return slices.ContainsFunc(exotic, func(f *Finding) bool { return shows(*f, fault) })
	}
	for _, fault := range pr.faults.Faults {
		if isWanted(fault) {
			for _, g := range pr.goalsOf(fault) {
				wanted[duty{g.Expr, g.Message}] = true
			}
		}
	}
	again := newProver(pr.ctx, p)
	again.triedShortCut, again.glanced, again.solve, again.runner = true, true, rationed(plainSteps), pr.runner.Fresh(p)
	if len(p.Then) > 0 {
		again.provePipeline(again.written)
	} else if s := again.addStage(again.written, 0, p); s != nil {
		for _, g := range s.goals {
			if wanted[duty{g.Expr, g.Message}] && !slices.ContainsFunc(again.faults.Faults, g.is) {
				again.settle(g, briefSolve)
			}
		}
	}
	var plain []Finding
	for _, fault := range again.faults.Faults {
		if isWanted(fault) {
			small, _ := again.runner.Shrink(pr.ctx, fault, plainShrinking)
			plain = append(plain, confirmed(pr.ctx, p, again.runner, small, again.origins[fault.ID]))
		}
	}
	return plain
}

// restsOnNoSchema reports whether a fault takes an input that has no schema: its counter-example
// has more of that than a bare element, or the expression at fault reads it.
func (pr *prover) restsOnNoSchema(f *Finding, fault *witness.Fault) bool {
	var trees witness.Inputs
	for i, in := range pr.problem.Inputs {
		if in.Grammar == nil || in.Grammar.Declared() != grammar.Any() {
			continue
		}
		if trees == nil {
			trees = inputsOf(pr.runner, f)
		}
		if root := trees[i].Root(); len(root.Attrs)+len(root.Children) > 0 {
			return true
		}
		for _, s := range pr.written.stages {
			if j := s.analysis.InputOf(in.Bind); j >= 0 && (s.index == fault.Stage || fault.Stage > 0 && s.index == 0) && readsAt(s.analysis, j, fault, s.index != fault.Stage) {
				return true
			}
		}
	}
	return false
}

// readsAt reports whether the expression at a fault, or a variable in it, may hold nodes of an input.
func readsAt(a *flow.Analysis, input int, fault *witness.Fault, anywhere bool) (found bool) {
	seen := map[core.Expr]bool{}
	var visit func(e core.Expr) bool
	visit = func(e core.Expr) bool {
		if found || seen[e] {
			return false
		}
		seen[e] = true
		for _, n := range a.Of(e).Nodes {
			found = found || n.Input == input
		}
		if value := a.Index.Defined(e); value != e {
			core.Walk(value, visit)
		}
		return true
	}
	for _, e := range a.Index.All() {
		if anywhere || e.Span() == fault.Span {
			core.Walk(e, visit)
		}
	}
	return found
}
