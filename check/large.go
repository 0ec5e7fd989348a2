package check

import (
	"slices"
	"strconv"

	"github.com/xqtc/xqtc/check/internal/witness"
	"github.com/xqtc/xqtc/internal/analysis/flow"
	"github.com/xqtc/xqtc/internal/lang/core"
	"github.com/xqtc/xqtc/internal/lang/fn"
	"github.com/xqtc/xqtc/internal/lang/index"
	"github.com/xqtc/xqtc/logic"
	"github.com/xqtc/xqtc/solver"
)

// The most goals whose models are enlarged, the work for each, and the most fields and constants that count.
const (
	maxEnlargedGoals = 3
	enlargeBudget    = 2000
	maxFields        = 12
	maxConstants     = 5
)

// searchLarge looks for a fault that only a large input shows, or one of just the right size, if no other is known.
func (pr *prover) searchLarge() {
	open := slices.DeleteFunc(pr.doubts(), func(g *goal) bool { return pr.isBlind(g) || !slices.Contains(g.stage.goals, g) })
	if len(open) == 0 || pr.sawFault() {
		return
	}
	defer pr.timed("search")()
	for _, g := range open[:min(len(open), maxEnlargedGoals)] {
		sources := g.sources()
		model := pr.modelWith(g, sources)
		if model == nil {
			continue
		}
		for trial := range pr.runner.Enlargements(pr.ctx, model, sizesIn(sources), pr.times(enlargeBudget)) {
			if pr.record(nil, trial, byVariation); pr.sawFault() {
				for _, written := range pr.written.open() {
					written.refuted = slices.ContainsFunc(trial.Faults, written.refutedBy)
				}
				return
			}
		}
	}
}

// sources returns the expressions on which a goal may depend, the nearest first: its parts, the values of the
// variables that those read, and the guards and loops around them.
func (g *goal) sources() []core.Expr {
	x, seen, climbed := g.stage.analysis.Index, map[core.Expr]bool{nil: true}, map[core.Expr]bool{}
	var all []core.Expr
	add := func(list ...core.Expr) {
		for _, e := range list {
			if !seen[e] {
				seen[e], all = true, append(all, e)
			}
		}
	}
	add(g.Expr)
	for i := 0; i < len(all); i++ {
		add(core.Children(all[i])...)
		if call, ok := all[i].(*core.Apply); ok {
			add(call.Func.Body)
		} else if ref, ok := all[i].(*core.VarRef); ok {
			add(x.LetValue(ref.Var), x.RangeOf(ref.Var))
			binder := x.Binder(ref.Var)
			for _, call := range x.Calls(binder.Function) {
				add(call.Args[binder.Param])
			}
			if binder.Global != nil {
				add(binder.Global.Value)
			}
		}
		for e := all[i]; e != nil && !climbed[e]; e = x.Parent(e) {
			climbed[e] = true
			if guard, ok := index.GuardOf(x.Parent(e), e); ok {
				for test := range x.Tests(guard) {
					add(test.Cond)
				}
			}
		}
	}
	return all
}

// modelWith runs a model of a goal that has as many as it can of the fields that the goal reads. The smallest model
// has none that is optional, and then there is nothing to enlarge.
func (pr *prover) modelWith(g *goal, sources []core.Expr) (model *witness.Trial) {
	var formula *logic.Formula
	g.stage.inference.Ration(pr.share(g.stage, max(pr.left(), pr.times(frugalSolve))))
	for f := range g.Violations() {
		formula = f
	}
	if formula == nil {
		return nil
	}
	b, wishes := g.stage.builder, []*logic.Formula{g.stage.builder.True()}
	for _, e := range sources {
		if nodes := g.stage.analysis.Of(e).Nodes; len(nodes) > 0 && index.LastStep(e) != nil && len(wishes) <= maxFields {
			ids := make([]int, len(nodes))
			for i, n := range nodes {
				ids[i] = n.ID
			}
			if wish := b.Somewhere(b.Typed(ids)); !slices.Contains(wishes, wish) {
				wishes = append(wishes, wish)
			}
		}
	}
	var inputs witness.Inputs
	for _, wish := range wishes {
		result := pr.solve(g.stage.solver, pr.ctx, b.And(formula, wish), min(pr.times(briefSolve), pr.left()))
		if pr.solved += result.Steps; result.Status == solver.Satisfiable {
			formula, inputs = b.And(formula, wish), result.Inputs
		} else if inputs == nil {
			return nil
		}
	}
	return pr.try(g.stage, inputs)
}

// sizesIn returns the first few counts that some expressions name.
func sizesIn(sources []core.Expr) (sizes witness.Sizes) {
	const largest = 3000
	for _, e := range sources {
		sizes.Lengths = sizes.Lengths || flow.IsCall(e, fn.StringLength) || flow.IsCall(e, fn.Substring)
		if literal, ok := e.(*core.Literal); ok && len(sizes.Constants) < maxConstants {
			if n, err := strconv.Atoi(literal.Value.String()); err == nil && n > 1 && n < largest && !slices.Contains(sizes.Constants, n) {
				sizes.Constants = append(sizes.Constants, n)
			}
		}
	}
	return sizes
}
