package check

import (
	"slices"

	"github.com/xqtc/xqtc/btt"
	"github.com/xqtc/xqtc/check/internal/simplify"
	"github.com/xqtc/xqtc/internal/files/xmltree"
	"github.com/xqtc/xqtc/internal/lang/core"
	"github.com/xqtc/xqtc/internal/lang/fn"
	"github.com/xqtc/xqtc/internal/setup/problem"
	"github.com/xqtc/xqtc/solver"
)

// maxPasses is the most trees that are taken out of one query.
const maxPasses = 6

// provePasses settles a query that builds a tree and then reads it, as it would a pipeline. The attempt
// is whole only if that stands for the query: the tree, which is new and has no parent, must pass for an input.
func (pr *prover) provePasses(a *attempt, p *problem.Problem) {
	given := len(p.Inputs)
	for range maxPasses {
		pass := simplify.FirstPass(p)
		if pass == nil {
			break
		}
		pass.First.Output = anyElement()
		s := pr.proveStage(a, otherForm, pass.First)
		if s == nil || len(a.open()) > 0 || !s.readsAsInputs(given) || !pr.isInhabited(s) {
			return
		}
		t := s.analysis.Of(pass.First.Body)
		elements, documents := t.OfKind(xmltree.Element), t.OfKind(xmltree.Document)
		if len(elements.Nodes)+len(documents.Nodes) > 0 || elements.Max > 0 && documents.Max > 0 || !s.inference.BuildsAfresh() {
			return
		}
		if pr.inferResult(s) != nil || len(s.result.Start) == 0 {
			return
		}
		p = pass.Rest(s.result, documents.Max > 0)
	}
	if len(p.Inputs) > given {
		s := pr.proveStage(a, otherForm, p)
		a.whole = s != nil && s.readsAsInputs(given) && pr.isInhabited(s)
	}
}

// isInhabited reports whether the inputs of a stage have any value. If not, all that is proved of it says nothing.
func (pr *prover) isInhabited(s *stage) bool {
	return s.solver.Solve(pr.ctx, s.builder.True(), quickSolve).Status == solver.Satisfiable
}

// readsAsInputs reports whether a stage cannot tell the trees among its inputs, which follow those
// that the query is given, from documents; and whether it calls no fn:error, which a lazy processor might skip.
func (s *stage) readsAsInputs(given int) bool {
	a := s.analysis
	for e := range a.Expressions() {
		if call, ok := e.(*core.Call); ok && (call.Func.ID == fn.Error || call.Func.Is(fn.NeedsDocument)) {
			return false
		}
		if slices.ContainsFunc(a.Of(e).Nodes, func(n *btt.Node) bool {
			return n.Kind == xmltree.Document && n.Input >= given && !a.Problem.Inputs[n.Input].Document
		}) {
			return false
		}
	}
	return true
}
