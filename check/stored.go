package check

import (
	"cmp"
	"slices"

	"github.com/xqtc/xqtc/check/internal/witness"
	"github.com/xqtc/xqtc/internal/analysis/flow"
	"github.com/xqtc/xqtc/internal/files/xmltree"
	"github.com/xqtc/xqtc/internal/lang/core"
	"github.com/xqtc/xqtc/internal/lang/xdm"
	"github.com/xqtc/xqtc/internal/setup/problem"
	"github.com/xqtc/xqtc/internal/types/feature"
)

// The owner of a collection knows things of it that its schema does not say. This file finds those that a counter-example denies.

// needsOfCollections returns what a counter-example asks of the documents in a store, and their owner would know not to be so.
func (pr *prover) needsOfCollections(f *Finding, fault *witness.Fault) (needs feature.Set) {
	p, goals := pr.problem, pr.goalsOf(fault)
	if f.Sample != "" || fault.Stage != 0 || len(p.Pools)+len(p.Wildcards) == 0 {
		return 0
	}
	if len(goals) > 0 && readsOtherKind(goals[0].stage.analysis, goals[0].Expr) {
		return feature.OtherSchema
	}
	for i, in := range p.Inputs {
		stored := slices.Contains(p.Pools, in.Var)
		if !stored {
			continue
		}
		trees := inputsOf(pr.runner, f)
		switch documents := len(trees[i].Root().Children); {
		case pr.runner.RepeatsKey(trees[i]) || pr.runner.TakesTwins(pr.ctx, trees, i, fault.ID):
			needs |= feature.RepeatedKey
		case documents > 0 && p.Held[in.Var] != nil && pr.takesUnseen(p.Held[in.Var](), trees, i, fault):
			needs |= feature.UnseenRepetition
		case documents == 0 && pr.runner.GoesWithDocuments(pr.ctx, trees, i, fault.ID, len(goals) > 0 && readsAt(goals[0].stage.analysis, i, fault, false)):
			needs |= feature.EmptyCollection
		case documents > 1 && p.MayBeOne[in.Var] && pr.runner.TakesAll(pr.ctx, trees, i, fault.ID):
			needs |= feature.SeveralDocuments
		case documents > 0 && len(goals) > 0 && pr.runner.Sight(pr.ctx, goals[0].stage.analysis.Index, trees).TakesTwoHeads(pr.runner, i, goals[0].Expr):
			needs |= feature.NestedDocument
		}
	}
	return needs
}

// fewestParents is how often real documents must have a child, and never twice, before that counts as their habit.
const fewestParents = 20

// takesUnseen reports whether a fault is gone once the i-th input repeats no child that the real documents have only once.
func (pr *prover) takesUnseen(real *problem.Holding, trees witness.Inputs, i int, fault *witness.Fault) bool {
	pr.report.Sought = append(pr.report.Sought, real.Sought...)
	return pr.runner.TakesRepetition(pr.ctx, trees, i, fault.ID, func(parent, child xmltree.Name) bool {
		seen := real.Children[[2]xmltree.Name{parent, child}]
		return seen.Parents >= fewestParents && seen.Most == 1
	})
}

// readsOtherKind reports whether a value comes from a path that looks, from the top of a document that only "*" has typed,
// for what no document of that schema has. The document is most likely of another.
func readsOtherKind(a *flow.Analysis, value core.Expr) (found bool) {
	seen := map[core.Expr]bool{}
	var visit func(e core.Expr) bool
	visit = func(e core.Expr) bool {
		if found || seen[e] {
			return false
		}
		if seen[e] = true; boundTo(a, e) != nil {
			core.Walk(boundTo(a, e), visit)
		}
		if path, ok := e.(*core.Path); ok && a.Reached(e) && a.Of(e).Max == 0 {
			found = found || opensWildcard(a, path.Left)
		}
		return true
	}
	core.Walk(value, visit)
	return found
}

// opensWildcard reports whether E or E// starts from documents that only "*" has typed.
func opensWildcard(a *flow.Analysis, e core.Expr) bool {
	seen := map[core.Expr]bool{}
	for e != nil && !seen[e] && !a.Problem.Wildcards[e] {
		seen[e] = true
		if path, ok := e.(*core.Path); !ok {
			e = boundTo(a, e)
		} else if step, ok := path.Right.(*core.Step); ok && step.Axis == xdm.DescendantOrSelf && step.Test.AnyKind {
			e = path.Left
		}
	}
	return a.Problem.Wildcards[e]
}

// boundTo returns the expression from which a variable has its items, or nil.
func boundTo(a *flow.Analysis, e core.Expr) core.Expr {
	ref, ok := e.(*core.VarRef)
	if !ok {
		return nil
	} else if g := a.Index.Binder(ref.Var).Global; g != nil {
		return g.Value
	}
	return cmp.Or(a.Index.LetValue(ref.Var), a.Index.RangeOf(ref.Var))
}
