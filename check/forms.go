package check

import (
	"slices"

	"github.com/xqtc/xqtc/internal/codes"
	"github.com/xqtc/xqtc/internal/lang/core"
	"github.com/xqtc/xqtc/internal/lang/index"
	"github.com/xqtc/xqtc/internal/setup/problem"
)

// A query that is in doubt may be proved in another form: rewritten, cut into passes, or with its stages composed.
// Each form is an attempt of its own. The query as it is written cites the first that is proved.

// rewritten names the form that the package simplify gives.
const rewritten = "rewritten"

// shortCut tries the other forms of a single query at its first doubt, and reports whether one of them was proved outright.
// That is often far cheaper than the tighter formulas of the query as it stands.
func (pr *prover) shortCut(s *stage) bool {
	p := pr.problem
	if s.problem() != p || pr.triedShortCut || pr.sawFault() || len(p.Assertions) > 0 {
		return false
	}
	if pr.triedShortCut = true; pr.sparesForms(s) {
		return false
	}
	passes := pr.begin("cut into passes", false)
	pr.provePasses(passes, p)
	return pr.cite(passes) || pr.proveForm(rewritten, rewrite(pr.ctx, s.analysis), false)
}

// unrolls reports whether a recursive query is not so once it is rewritten. Its own formulas are then both dearer and looser.
func (pr *prover) unrolls(s *stage) bool {
	if s.problem() != pr.problem || !s.analysis.Index.Graph().HasCycles() {
		return false
	}
	walksList := false
	for e := range s.analysis.Expressions() {
		call, ok := e.(*core.Apply)
		walksList = walksList || ok && s.analysis.Index.Graph().Recursive(call.Func) && slices.ContainsFunc(call.Args, func(arg core.Expr) bool {
			t := s.analysis.Of(arg)
			return t.OnlyAtoms() && t.Min > 1 && t.Min == t.Max
		})
	}
	if !walksList {
		return false
	}
	simple := rewrite(pr.ctx, s.analysis)
	return simple != nil && !index.New(simple.Program, simple.Body).Graph().HasCycles()
}

func (pr *prover) proveRewritten() {
	if len(pr.problem.Then) == 0 && pr.wantsOtherForm() {
		pr.proveForm(rewritten, simplified(pr.ctx, pr.problem), true)
	}
}

func (pr *prover) proveComposed() {
	if len(pr.problem.Then) > 0 && pr.wantsOtherForm() {
		pr.proveForm("composed", composed(pr.problem), true)
	}
}

func (pr *prover) proveComposedAndRewritten() {
	if len(pr.problem.Then) == 0 || !pr.wantsOtherForm() {
		return
	}
	if whole := composed(pr.problem); whole != nil {
		pr.proveForm("composed and rewritten", simplified(pr.ctx, whole), true)
	}
}

// wantsOtherForm reports whether there are open goals, all of which another form would cover.
// It keeps the errors of the query, but need not keep its pragmas and never-run sinks.
func (pr *prover) wantsOtherForm() bool {
	open := pr.written.open()
	return len(open) > 0 && !pr.sawFault() && !pr.sparesForms(open[0].stage) && !slices.ContainsFunc(open, func(g *goal) bool {
		return g.code() == codes.Syntax || g.code() == codes.Unsupported && len(pr.problem.Assertions) > 0
	})
}

// proveForm attempts a form that is one query, if there is one, and reports whether it is now cited.
func (pr *prover) proveForm(form string, p *problem.Problem, runnable bool) bool {
	if p == nil {
		return false
	}
	a := pr.begin(form, runnable)
	a.whole = pr.proveStage(a, otherForm, p) != nil
	return pr.cite(a)
}

func (pr *prover) begin(form string, runnable bool) *attempt {
	a := &attempt{form: form, runnable: runnable}
	pr.others = append(pr.others, a)
	return a
}

// cite makes an attempt the proof of the problem, if it is one.
func (pr *prover) cite(a *attempt) bool {
	if !a.proved() || pr.sawFault() || pr.ctx.Err() != nil {
		return false
	}
	pr.written.cited = a
	pr.report.Stats = append(pr.report.Stats, Stat{Name: "the query, " + a.form, Detail: "proved"})
	return true
}
