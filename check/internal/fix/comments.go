package fix

import (
	"strings"

	"github.com/xqtc/xqtc/internal/files/source"
	"github.com/xqtc/xqtc/internal/files/xmltree"
	"github.com/xqtc/xqtc/internal/lang/core"
	"github.com/xqtc/xqtc/internal/lang/xdm"
	"github.com/xqtc/xqtc/internal/types/feature"
)

// forSplitText proposes string(x) for x/text(), which a comment splits in two. It takes those at the fault,
// and those that a variable there stands for.
func (q *query) forSplitText(f fault) (all []proposal) {
	if !q.Problem.With.Has(feature.Comments) || f.expr == nil {
		return nil
	}
	core.Walk(f.expr, func(e core.Expr) bool {
		path, ok := q.Index.Defined(e).(*core.Path)
		if !ok || path.Span().File != q.file {
			return true
		}
		step, ok := path.Right.(*core.Step)
		if !ok || step.Axis != xdm.Child || step.Test.AnyKind || step.Test.Kind != xmltree.Text || len(step.Predicates) > 0 {
			return true
		}
		whole := path.Span()
		owner, simple := strings.CutSuffix(q.file.Text[whole.Start:step.Span().Start], "/")
		if !simple || owner == "" || strings.HasSuffix(owner, "/") {
			return true
		}
		left := source.Span{File: q.file, Start: whole.Start, End: whole.Start + len(owner)}
		change, text := replace(whole, "string(", left, ")"), "string("+left.Excerpt()+")"
		if q.Of(path.Left).Max > 1 {
			change, text = replace(step.Span(), "string()"), left.Excerpt()+"/string()"
		}
		all = append(all, proposal{"change " + whole.Excerpt() + " to " + text, []edit{change}, q.takesString(path), whole})
		return false
	})
	return all
}

// takesString reports whether an expression is the text that a string function works on, to which no string and an empty one are alike.
func (q *query) takesString(e core.Expr) bool {
	call, ok := q.Index.Parent(e).(*core.Call)
	return ok && call.Args[0] == e && call.Func.Param(0).Item.Atomic == xdm.String && call.Func.Result.Min == 1 && q.Of(e).OnlyInput()
}
