package flow

import (
	"cmp"

	"github.com/xqtc/xqtc/internal/lang/core"
	"github.com/xqtc/xqtc/internal/lang/xdm"
)

// maxWidth is the widest window whose items are counted.
const maxWidth = 64

// A WindowClause is what is known of the windows of one clause.
type WindowClause struct {
	*core.Windows
	Items core.Expr // gives the items of a window
	// Opens and Closes are the conditions, or nil where Width says all. With neither Closes nor Width, a window ends before the next.
	Opens, Closes core.Expr
	Width         int // of a window that the end of the sequence does not cut short; zero if it varies
	// These stand for the items at which the conditions are asked. The query cannot name them.
	AtStart, AtEnd *core.Var
}

// Clause returns the clause of a Windows or a WindowPart, and nil for any other expression.
func (a *Analysis) Clause(e core.Expr) *WindowClause {
	if part, ok := e.(*core.WindowPart); ok {
		v := part.Window.(*core.VarRef).Var
		e = cmp.Or(a.Index.RangeOf(v), a.Index.Binder(v).Expr)
	}
	w, ok := e.(*core.Windows)
	if ok && a.clauses[w] == nil {
		a.clauses[w] = &WindowClause{Windows: w, Opens: w.Start, Closes: w.End, AtStart: &core.Var{}, AtEnd: &core.Var{}}
		a.findWidth(a.clauses[w])
	}
	return a.clauses[w]
}

// windows counts the windows: no two start at one item, and there is one if the start condition always holds.
//
//	for tumbling window $w in $lines start when true() return …
func (a *Analysis) windows(e *core.Windows, s *scope) Type {
	all := a.expr(e.All, s)
	if all.Max == 0 {
		return all
	}
	at := positions(all)
	window := a.store(e, xdm.ArrayKind, shape{[]entry{entryOf(position(1), at), entryOf(position(2), at)}, 2, 2})
	s = a.bind(s, e.Var, window)
	opens := Truth(a.expr(e.Start, s))
	if e.End != nil {
		a.expr(e.End, s)
	}
	if opens.No || !opens.Yes || e.OnlyEnd {
		return window.Counted(0, all.Max)
	}
	return window.Counted(min(all.Min, 1), all.Max)
}

// windowPart gives the type of a variable of a window clause. A window is never empty, so only its neighbours may be.
func (a *Analysis) windowPart(e *core.WindowPart, s *scope) Type {
	a.expr(e.Window, s)
	all, c := a.expr(e.All, s), a.Clause(e)
	switch e.Part {
	case core.Position:
		return positions(all)
	case core.CurrentItem:
		return all.Item()
	case core.PreviousItem, core.NextItem:
		return all.Counted(0, 1)
	case core.WholeWindow:
	}
	c.Items = e
	most := min(all.Max, cmp.Or(c.Width, Many))
	if c.OnlyEnd {
		return all.Counted(max(c.Width, 1), most)
	}
	return all.Counted(1, most)
}
