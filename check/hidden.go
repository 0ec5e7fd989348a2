package check

import (
	"context"
	"slices"
	"strings"
	"sync"

	"github.com/xqtc/xqtc/check/internal/witness"
	"github.com/xqtc/xqtc/internal/codes"
	"github.com/xqtc/xqtc/internal/files/source"
	"github.com/xqtc/xqtc/internal/strings/strlang"
	"github.com/xqtc/xqtc/logic"
	"github.com/xqtc/xqtc/solver"
)

// A run ends at its first error, so the model of one goal often fails at another. This file asks for a model again,
// with the violations of those others negated, and pursue.go goes on by runs where that fails. No goal is proved
// here: one is refuted, or folded under the fault that hides it, or left open.

// The work of looking behind the faults of one query.
const (
	uncoverSteps = 2 * quickSolve // of the solver, in all
	uncoverSolve = briefSolve     // for one formula
	mostHiders   = 12             // that are excluded, one after the other, for one goal
	dearSolve    = briefSolve / 5 // from which on runs are tried first
	secondLook   = 4              // times as much, for a goal whose first look was cut short
)

// A hider is a fault that came first, with the formula of the inputs that surely do not trigger it.
type hider struct {
	fault   *witness.Fault
	avoided *logic.Formula
	exact   bool // all other inputs do
	always  bool // runs suggest that every input triggers it
	tooDear bool // the solver gave up once it was excluded
}

// An uncoverer looks behind the faults of one stage.
type uncoverer struct {
	*prover
	stage       *stage
	solveWithin func(*solver.Solver, context.Context, *logic.Formula, int) solver.Result
	hiders      map[witness.ID]*hider
	usual       []*hider // those that some input avoids together

	pursuer *witness.Pursuer // nil for a later stage
	dear    bool             // a formula has taken many steps
	idle    int              // how often variations and examples have found nothing

	patience int  // multiplies the budget of a formula, and of a pursuit
	cutShort bool // one of those ran out for the latest goal
}

// A look is a goal, with the uncoverer of its stage.
type look struct {
	*uncoverer
	goal *goal
}

// uncover confirms the open goals that other faults or unread variables were hiding, and folds those that no input reaches without a fault.
func (pr *prover) uncover() {
	open := slices.DeleteFunc(pr.written.open(), func(g *goal) bool {
		return g.stage.index == otherForm || !slices.Contains(g.stage.inference.Obligations, g.Obligation) || g.isUnread()
	})
	if len(open) == 0 || pr.aside || !pr.sawFault() && (pr.left() == 0 || pr.problem.Share > 0) {
		return
	}
	defer pr.timed("uncover")()
	solve := rationed(pr.times(uncoverSteps))
	var u *uncoverer
	var again []look
	limit := pr.spent() + pr.times(furtherSteps/2) // for the formulas and the runs
	for _, g := range open {
		if u == nil || u.stage != g.stage {
			u = &uncoverer{prover: pr, stage: g.stage, hiders: map[witness.ID]*hider{}, patience: 1}
			if u.stage.index == 0 {
				u.pursuer = pr.runner.Pursuer(u.stage.analysis.Index)
				u.fill(open)
			}
			u.solveWithin = solve
		}
		if g.refuted = slices.ContainsFunc(pr.faults.Faults, g.is); g.refuted || pr.ctx.Err() != nil {
			continue
		}
		if g.hiddenBy = pr.sameBefore(g); g.hiddenBy == nil && pr.spent() < limit {
			if u.lookBehind(g, limit); u.cutShort {
				again = append(again, look{u, g})
			}
		}
	}
	for _, l := range again {
		if g := l.goal; !g.refuted && g.hiddenBy == nil && pr.spent() < limit && pr.ctx.Err() == nil {
			l.lookAgain(g, limit)
		}
	}
}

// lookAgain spends on a goal what the others have left.
func (u *uncoverer) lookAgain(g *goal, limit int) {
	if g.refuted = slices.ContainsFunc(u.faults.Faults, g.is); g.refuted {
		return
	}
	for _, h := range u.hiders {
		h.tooDear = false
	}
	u.patience = secondLook
	u.lookBehind(g, limit)
}

// violation returns the tightest formula of a goal, and whether it is exact.
func (g *goal) violation() (last *logic.Formula, exact bool) {
	for formula := range g.Violations() {
		last, exact = formula, g.stage.inference.Gap() == nil
	}
	return last, exact
}

// lookBehind settles a goal by the solver if it can, and else by pursuits. Once the solver is dear, one of those comes first.
func (u *uncoverer) lookBehind(g *goal, limit int) {
	g.stage.inference.Ration(u.share(g.stage, limit-u.spent()))
	u.cutShort = false
	quarry := &witness.Quarry{Expr: g.Expr, Code: g.code(), By: g.causes()}
	early := u.dear || g.overBudget
	if early && u.pursue(g, quarry, nil) {
		return
	}
	var models []*witness.Trial
	var last *witness.Fault
	if !g.overBudget {
		models, last = u.solveBehind(g)
	}
	if g.refuted || g.hiddenBy != nil {
		return
	}
	starts := models
	if !early {
		starts = append(slices.Clip(starts), nil)
	}
	for _, model := range starts {
		if quarry.Rival == nil && u.pursue(g, quarry, model) {
			return
		}
	}
	if last != nil {
		g.hiddenBy, g.seemsHidden = last, true
	} else if quarry.Rival != nil && !g.Output && !u.blamesCallers(quarry.Rival.Trial) {
		g.hiddenBy, g.seemsHidden = quarry.Rival, true
	} else if len(models) > 0 && (u.pursuer == nil || u.idle < maxFailedRetries) {
		if g.refuted = u.varyBriefly(g, models[0]) || u.idle < maxFailedRetries && u.tryExamples(g, u.times(uncoverSolve)); !g.refuted {
			u.idle++
		}
	}
}

func isError(f *witness.Fault) bool { return f.Within == source.Span{} }

func (g *goal) asksAs(h *goal) bool { return g.AsksAs(h.Obligation) }

// sameBefore returns the fault of a goal that asks the same of the same value, and is always met before this one, or nil.
func (pr *prover) sameBefore(g *goal) *witness.Fault {
	a := g.stage.analysis
	for _, h := range g.stage.goals {
		if !g.asksAs(h) || !a.Index.Same(g.Expr, h.Expr) {
			continue
		}
		if i := slices.IndexFunc(pr.faults.Faults, h.is); i >= 0 && !a.Of(g.Expr).Funcs && a.Index.Precedes(h.Expr, g.Expr) {
			return pr.faults.Faults[i]
		}
	}
	return nil
}

// solveBehind runs models of a goal, and rules out each fault that comes first. It returns the last run, those
// that got to the end, and a fault that seems to hide the goal.
func (u *uncoverer) solveBehind(g *goal) (models []*witness.Trial, last *witness.Fault) {
	var model *witness.Trial
	broken, _ := g.violation()
	excluded := slices.Clone(u.usual)
	inherited, asked := len(excluded) > 0, []*logic.Formula{broken}
	for range mostHiders {
		result := u.avoiding(excluded, asked)
		u.dear = u.dear || result.Steps > u.times(dearSolve) || result.Status == solver.OutOfBudget
		if result.Status == solver.OutOfBudget && len(excluded) > 0 && !inherited {
			excluded[len(excluded)-1].tooDear = true
		}
		if result.Status != solver.Satisfiable {
			if inherited && result.NoModel() { // some of them may come after the goal, and hide nothing
				excluded, inherited = nil, false
				continue
			}
			if result.NoModel() && len(excluded) > 0 {
				last = u.corner(g, excluded, asked)
			}
			break
		}
		if len(excluded) > len(u.usual) {
			u.usual = slices.Clone(excluded)
		}
		model = u.tryLeast(g, result)
		if u.note(model); g.refuted {
			break
		}
		i := slices.IndexFunc(model.Faults, g.mayBeHiddenBy)
		if g.hidden = i >= 0; g.hidden {
			h := u.hiderOf(model.Faults[i])
			if slices.Contains(excluded, h) || h.tooDear {
				break
			}
			excluded = append(excluded, h)
		} else if wish := u.wishAfter(g, model); wish != nil && !slices.Contains(asked, wish) {
			asked, models = append(asked, wish), append(models, model)
		} else {
			break
		}
	}
	if model != nil && !slices.Contains(models, model) {
		models = slices.Insert(models, 0, model)
	}
	return models, last
}

// avoiding solves some formulas, for inputs that trigger none of the hiders.
func (u *uncoverer) avoiding(hiders []*hider, formulas []*logic.Formula) solver.Result {
	parts := slices.Clone(formulas)
	for _, h := range hiders {
		parts = append(parts, h.avoided)
	}
	result := u.solveWithin(u.stage.solver, u.ctx, u.stage.builder.And(parts...), u.patience*u.times(uncoverSolve))
	u.cutShort = u.cutShort || result.Status == solver.OutOfBudget
	return result
}

// corner folds a goal of which some hiders leave no model. That is a proof if their formulas are exact, and nothing more
// was asked of the models than to break it. Otherwise it returns the last hider, if it is likely to hide the goal all the same.
func (u *uncoverer) corner(g *goal, hiders []*hider, asked []*logic.Formula) *witness.Fault {
	last, sure := hiders[len(hiders)-1], slices.DeleteFunc(slices.Clone(hiders), func(h *hider) bool { return !h.exact })
	exact := len(sure) == len(hiders) || last.exact && u.avoiding(sure, asked).NoModel()
	switch {
	case exact && len(asked) == 1:
		g.hiddenBy = last.fault
	case exact, last.always, slices.ContainsFunc(u.goalsOf(last.fault), g.asksAs):
		return last.fault
	}
	return nil
}

// wishAfter returns what more to ask of a model whose run did not break a goal, though nothing was in the way, or nil.
func (u *uncoverer) wishAfter(g *goal, model *witness.Trial) *logic.Formula {
	if b := u.stage.builder; model.Outcome == witness.CannotTell && strings.Contains(strings.Join(model.Texts, ""), "NaN") {
		return b.Not(b.Somewhere(b.Value(notANumber()))) // it fails every comparison, and processors differ on that
	}
	return g.Demanded()
}

var notANumber = sync.OnceValue(func() *strlang.Lang { return strlang.Collapsed(strlang.Literal("NaN")) })

// mayBeHiddenBy reports whether a fault keeps a run from showing that the goal is broken: it is an error, or
// it is in the same element of the result, or in one around that.
func (g *goal) mayBeHiddenBy(f *witness.Fault) bool {
	if isError(f) || f.Code == codes.WrongRoot {
		return true
	}
	return g.Output && (f.Within == g.Expr.Span() || f.Code == codes.UnexpectedElement && f.Span.Contains(g.Span))
}

func (u *uncoverer) hiderOf(f *witness.Fault) *hider {
	if u.hiders[f.ID] == nil {
		b, goals := u.stage.builder, u.goalsOf(f)
		h := &hider{fault: f, avoided: b.True(), exact: true}
		for _, g := range goals {
			if g.stage == u.stage && slices.Contains(g.stage.inference.Obligations, g.Obligation) {
				broken, exact := g.violation()
				h.avoided, h.exact = b.And(h.avoided, b.Not(broken)), h.exact && exact
			}
		}
		if (!h.exact || h.avoided == b.True()) && u.runner.Always(u.ctx, f) {
			h.avoided, h.exact, h.always = b.False(), false, true
		}
		u.hiders[f.ID] = h
	}
	return u.hiders[f.ID]
}
