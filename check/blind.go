package check

import (
	"slices"

	"github.com/xqtc/xqtc/internal/lang/engine"
)

// Much of a database application works on what its engine's functions return. No run can refute a goal there, so
// once the verdict cannot be valid, all that further work could do is to shorten the list of doubts.

// blindSolve is the work for such a goal.
const blindSolve = briefSolve / 8

// isBlind reports whether a goal is worth only that.
func (pr *prover) isBlind(g *goal) bool {
	if g.stage.attempt == pr.written && pr.isLarge(g.stage) {
		return pr.runner.Blind(g.Expr)
	}
	e := pr.problem.Program.Engine
	if g.stage.attempt != pr.written || pr.problem.Share == 0 && (e == nil || e == engine.Oracle || !e.Does(engine.StoresModules)) {
		return false
	}
	isLost := func(o *goal) bool { return o != g && o.tried && !o.proof.holds() && !o.overBudget }
	return (pr.problem.Share >= smallestShare/4 || slices.ContainsFunc(g.stage.goals, isLost)) && pr.runner.Blind(g.Expr)
}

// sighted returns the open goals that a run may refute.
func (pr *prover) sighted() []*goal {
	return slices.DeleteFunc(pr.written.open(), func(g *goal) bool { return pr.isBlind(g) || g.isUnread() || pr.isUnswayed(g) })
}

// isUnswayed reports whether a goal fares alike on all inputs, as one about the clock does, and some input has passed.
func (pr *prover) isUnswayed(g *goal) bool {
	x := g.stage.analysis.Index
	return g.passed && g.stage.index == 0 && !g.Output && x.Parent(g.Expr) != nil && !pr.runner.Sways(x, x.Parent(g.Expr))
}
