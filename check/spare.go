package check

import (
	"path/filepath"
	"slices"
	"strings"

	"github.com/xqtc/xqtc/internal/codes"
	"github.com/xqtc/xqtc/internal/files/source"
	"github.com/xqtc/xqtc/internal/setup/problem"
)

// Each function of an application calls much of the rest, and each module has a check of its own. So a goal in the code
// that a query only calls is not tried again if that could change no verdict: the query is not proved anyway, and no run
// could show the goal to fail. One finding for each module stands for all such goals.

// The numbers of goals and of expressions from which that is done.
const (
	manyCalledGoals = 24
	manyExpressions = 5000
)

// spare reports whether a goal is one of those, and notes it.
func (pr *prover) spare(g *goal) bool {
	if g.stage.attempt != pr.written || pr.isOwn(g) || !pr.maySpare(g.stage) || !pr.isLost(g.stage) || !pr.runner.Blind(g.Expr) {
		return false
	}
	if pr.spared == nil {
		pr.spared = map[*goal]bool{}
	}
	pr.spared[g] = true
	return true
}

// isOwn reports whether a goal lies in the code that is being checked: a main module, or one export of a library.
func (pr *prover) isOwn(g *goal) bool {
	if code := pr.problem.Code; code.File != nil {
		return code.Contains(g.Span)
	}
	return g.Span.File == pr.problem.Program.File
}

// wantsSparing is false where the user has asked for more work, or has accepted findings one by one.
func wantsSparing(p *problem.Problem, effort int) bool {
	return effort <= 1 && len(p.Then) == 0 && p.Output == nil && p.Program.Stylesheet == nil && !acceptsFindings(p)
}

func acceptsFindings(p *problem.Problem) bool {
	return slices.ContainsFunc(p.Program.Files, func(file *source.File) bool { return strings.Contains(file.Text, ignoreWord) })
}

func (pr *prover) maySpare(s *stage) bool {
	if pr.sparing == nil {
		pr.sparing = new(pr.problem.Summarised || len(slices.DeleteFunc(slices.Clone(s.goals), pr.isOwn)) > manyCalledGoals && wantsSparing(pr.problem, pr.effort))
	}
	return *pr.sparing
}

// isLost reports whether the verdict is not going to be valid, unless another form of the query is proved.
func (pr *prover) isLost(s *stage) bool {
	isLost := func(g *goal) bool { return g.tried && !g.proof.holds() && (!g.overBudget || pr.runner.Blind(g.Expr)) }
	return pr.problem.Doubted || len(pr.spared) > 0 || pr.sawFault() || slices.ContainsFunc(s.goals, isLost)
}

// isLarge reports whether a query calls so much code that one formula about its result may take all the work.
func (pr *prover) isLarge(s *stage) bool {
	return pr.maySpare(s) && len(s.analysis.Index.All()) > manyExpressions
}

// sparesForms reports whether the other forms of a query are not worth their analyses: its module is not proved anyway,
// it is large and works on what is unknown in every form, or an analysis would take much of the budget that is left.
func (pr *prover) sparesForms(s *stage) bool {
	if steps := s.analysis.Steps(); steps > asideSteps && 4*steps > pr.left() {
		return true
	}
	isBlind := func(g *goal) bool { return pr.runner.Blind(g.Expr) }
	return pr.maySpare(s) && pr.problem.Doubted || pr.isLarge(s) && slices.ContainsFunc(s.goals, isBlind)
}

// unspared returns the open goals, less those that are spared.
func (pr *prover) unspared() []*goal {
	return slices.DeleteFunc(pr.written.open(), func(g *goal) bool { return pr.spared[g] })
}

// sparedModules returns a goal for each module, which stands for those in it that are spared.
func (pr *prover) sparedModules() (goals []*goal) {
	for _, g := range pr.written.open() {
		if pr.spared[g] && !slices.ContainsFunc(goals, func(other *goal) bool { return other.Span.File == g.Span.File }) {
			all := *g.Obligation
			all.Code, all.Span, all.Schema, all.Message = string(codes.Limit), g.Span.File.Line(1), source.Span{}, takesAll(g.Span.File)
			goals = append(goals, &goal{Obligation: &all, stage: g.stage, overBudget: true})
		}
	}
	return goals
}

// sparedModule is the finding of such a goal, for a module that summaries stand for.
func sparedModule(file *source.File) Finding {
	message := "cannot prove that " + takesAll(file) + ": the work budget ran out"
	return Finding{Status: Unproven, Code: string(codes.Limit), Place: PlaceOf(file.Line(1)), Message: message, Help: "allow more with --effort"}
}

func takesAll(module *source.File) string {
	return "the functions of " + filepath.Base(module.Path) + " take all that they are called with"
}
