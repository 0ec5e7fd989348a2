package load

import (
	"slices"

	"github.com/xqtc/xqtc/internal/files/xmltree"
	"github.com/xqtc/xqtc/internal/lang/core"
	"github.com/xqtc/xqtc/internal/lang/engine"
	"github.com/xqtc/xqtc/internal/lang/index"
	"github.com/xqtc/xqtc/internal/lang/xdm"
)

// In the document that BaseX makes of JSON, an object has one child for each key, and only the members of an array,
// which are called "_", repeat. So $object/doi is $object/doi[1], and written that way every analysis knows it.
// BaseX keeps both values of a key that the text has twice, so the verdict assumes that none does.

// singleKeys gives that predicate to each step that selects a key, or the text of a value.
func (l *loader) singleKeys(s *stage) {
	if s.Engine != engine.BaseX {
		return
	}
	var x *index.Index
	for e := range s.All() {
		if x == nil && parsesJSON(e) {
			x = index.New(s.Program, s.Body)
		}
	}
	if x == nil {
		return
	}
	for _, e := range x.All() {
		step, ok := e.(*core.Step)
		if !ok || step.Axis != xdm.Child || step.Test.AnyKind {
			continue
		}
		name := step.Test.Name
		isKey := step.Test.Kind == xmltree.Element && !name.AnyLocal && name.Local != "" && name.Local != "_"
		if (isKey || step.Test.Kind == xmltree.Text) && isInJSON(x, step) {
			l.assume(plain(step.Span(), "no JSON object has a key twice"))
			step.Predicates = slices.Insert(step.Predicates, 0, core.Expr(&core.Literal{At: step.At, Value: xdm.NewInteger(1)}))
		}
	}
}

// parsesJSON reports whether an expression is json:parse or json:doc with no options.
func parsesJSON(e core.Expr) bool {
	call, ok := e.(*core.Call)
	return ok && len(call.Args) == 1 && slices.Contains([]string{"json:parse", "json:doc"}, engine.BaseX.Spelling(call.Func.Name))
}

// isInJSON reports whether every item of an expression is a node of such a document. Any axis stays inside it.
func isInJSON(x *index.Index, e core.Expr) bool {
	switch e := e.(type) {
	case *core.VarRef:
		if g := x.Binder(e.Var).Global; g != nil {
			return !g.External && parsesJSON(g.Value)
		} else if loop, ok := x.Binder(e.Var).Expr.(*core.For); ok {
			return loop.Var == e.Var && isInJSON(x, loop.In)
		}
		return isInJSON(x, x.LetValue(e.Var))
	case *core.Step, *core.Context:
		return isInJSON(x, x.FocusOf(e))
	case *core.Path:
		return isInJSON(x, e.Right)
	case *core.Filter:
		return isInJSON(x, e.Base)
	default:
		return parsesJSON(e)
	}
}
