package check

import (
	"slices"
	"strings"

	"github.com/xqtc/xqtc/check/internal/origin"
	"github.com/xqtc/xqtc/check/internal/witness"
	"github.com/xqtc/xqtc/internal/files/source"
	"github.com/xqtc/xqtc/internal/lang/core"
)

// This file leaves to the callers of a library's function the faults that depend on their arguments.

// isForCallers reports whether callers answer for a goal: arguments decide whether it is broken or,
// unless it is about an input, whether it is reached.
func (pr *prover) isForCallers(g *goal) bool {
	if pr.isOwnArgument(g) {
		return true
	} else if pr.problem.Callee == nil || g.stage.attempt != pr.written {
		return false
	}
	if pr.sources == nil {
		pr.sources = origin.Trace(pr.problem)
	}
	if pr.sources.Argument(g.Expr) {
		return pr.sources.Guarded(g.Expr) || !g.Certain()
	}
	return pr.sources.Guarded(g.Expr) && !pr.sources.Input(g.Expr)
}

// isOwnArgument reports whether a goal is that an argument has its declared type, where it stands for any value of that type.
func (pr *prover) isOwnArgument(g *goal) bool {
	call, isCall := pr.problem.Body.(*core.Apply)
	arg, isUnknown := g.Expr.(*core.Apply)
	return pr.problem.Share > 0 && isCall && isUnknown && arg.Func.Body == nil && slices.Contains(call.Args, g.Expr)
}

// leaveToCallers settles such a goal: it is proved if that is quick, and otherwise assumed.
// Once the verdict rests on the callers, a further proof would not change it.
func (pr *prover) leaveToCallers(g *goal) {
	if pr.isOwnArgument(g) {
		g.proof = proof{method: byFlow}
		return
	}
	if pr.left() > 0 && len(pr.report.Assumes) == 0 {
		g.stage.inference.Ration(min(pr.times(briefSolve), pr.left()) / inferenceStep)
		for formula := range g.Violations() {
			if pr.charged(pr.solve(g.stage.solver, pr.ctx, formula, min(pr.times(briefSolve), pr.left()))).NoModel() {
				g.proof = proof{byFormula, formula, g.stage.earlier}
				return
			}
		}
	}
	if g.proof = (proof{method: byCallers}); len(pr.report.Assumes) == 0 {
		f := pr.problem.Callee
		name := strings.TrimPrefix(f.Prefix+":"+f.Name.Local, ":")
		message := "the callers of " + name + " see to it that " + g.Message
		pr.report.Assumes = append(pr.report.Assumes, Assumption{source.CallersPremise, name, message, PlaceOf(g.Span)})
	}
}

// blamesCallers reports whether a run failed where callers answer for it.
func (pr *prover) blamesCallers(trial *witness.Trial) bool {
	return pr.problem.Callee != nil && slices.ContainsFunc(trial.Faults, func(f *witness.Fault) bool {
		return slices.ContainsFunc(pr.goalsOf(f), pr.isForCallers)
	})
}

// refuseCallers makes a gap of what is assumed of callers, for a strict check.
func (r *Report) refuseCallers() {
	for _, a := range r.Assumes {
		if a.Kind == source.CallersPremise {
			r.Findings = append(r.Findings, a.Finding())
		}
	}
}
