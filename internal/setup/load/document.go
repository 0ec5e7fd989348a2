package load

import (
	"slices"

	"github.com/xqtc/xqtc/internal/files/xmltree"
	"github.com/xqtc/xqtc/internal/lang/core"
	"github.com/xqtc/xqtc/internal/lang/xdm"
)

// wantsDocument reports whether a variable stands for a document rather than its root element. It does
// if it is declared so; or if it has no type and the query looks below it for the root's own name, which
// does not nest. Bound to the root element, such a query would find nothing, and pass for the wrong reason.
func (s *stage) wantsDocument(g *core.Global, root string, nests func() bool) bool {
	return isKind(g.Type, xmltree.Document) || g.Type == nil && s.looksBelow(g.Var, root) && !nests()
}

// looksBelow reports whether the query has a path $v/name or $v//name, from a variable or from one that is bound to it.
// An empty name stands for any.
func (s *stage) looksBelow(v *core.Var, local string) (found bool) {
	same := []*core.Var{v}
	reads := func(e core.Expr) bool {
		ref, ok := e.(*core.VarRef)
		return ok && slices.Contains(same, ref.Var)
	}
	bind := func(alias *core.Var, value core.Expr) {
		if reads(value) && !slices.Contains(same, alias) {
			same = append(same, alias)
		}
	}
	for known := 0; known < len(same) && !found; {
		known = len(same)
		for _, g := range s.Globals {
			bind(g.Var, g.Value)
		}
		for e := range s.All() {
			switch e := e.(type) {
			case *core.Let:
				bind(e.Var, e.Value)
			case *core.For:
				bind(e.Var, e.In)
			case *core.Apply:
				for i, arg := range e.Args {
					bind(e.Func.Params[i], arg)
				}
			case *core.Path:
				step, ok := e.Right.(*core.Step)
				found = found || ok && (step.Axis == xdm.Child || step.Axis == xdm.Descendant) && (step.Test.Name.Local == local || local == "") && reads(start(e.Left))
			default:
			}
		}
	}
	return found
}

// start returns the E of E/descendant-or-self::node(), and any other expression as it is.
func start(e core.Expr) core.Expr {
	if path, ok := e.(*core.Path); ok {
		if step, ok := path.Right.(*core.Step); ok && step.Axis == xdm.DescendantOrSelf && step.Test.AnyKind {
			return path.Left
		}
	}
	return e
}
