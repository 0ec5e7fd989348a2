package flow

import (
	"github.com/xqtc/xqtc/internal/analysis/values"
	"github.com/xqtc/xqtc/internal/lang/core"
	"github.com/xqtc/xqtc/internal/lang/fn"
	"github.com/xqtc/xqtc/internal/lang/xdm"
)

// maxWidth is the widest window whose items are counted.
const maxWidth = 64

// A WindowClause is a window clause, read back from the loop over positions that it is lowered to.
type WindowClause struct {
	*core.Windows
	All   core.Expr // the variable that holds the sequence
	Items core.Expr // gives the items of a window
	// Opens and Closes are the conditions, or nil where Width says all. With neither Closes nor Width, a window ends before the next.
	Opens, Closes core.Expr
	Width         int // of a window that the end of the sequence does not cut short; zero if it varies
	// These stand for the items at which the conditions are asked. The query cannot name them.
	AtStart, AtEnd *core.Var
}

// An Edge says which item or position of a window an expression is.
type Edge uint8

// The edges. EndItem and NextOfEnd belong to the end condition, and LastItem to the window that has been found.
const (
	WholeWindow Edge = iota
	StartPosition
	PreviousOfStart
	StartItem
	NextOfStart
	EndItem
	NextOfEnd
	LastItem
)

// A WindowPart is an expression that gives a variable of a window clause its value.
type WindowPart struct {
	*WindowClause
	Edge Edge
}

// Clause returns the window clause that finds these windows, or nil if its form is not known.
func (a *Analysis) Clause(e core.Expr) *WindowClause {
	w, _ := e.(*core.Windows)
	return a.clauses[w]
}

// WindowPart reports whether an expression is a part of a window clause.
func (a *Analysis) WindowPart(e core.Expr) (WindowPart, bool) {
	part, ok := a.windowParts[e]
	return part, ok
}

// windows gives an array of two positions for each window.
func (a *Analysis) windows(e *core.Windows, s *scope) Type {
	least, most, _ := a.expr(e.Size, s).Values().IntBounds()
	if !a.Of(e.Size).Live || most == 0 {
		return a.Of(e.Size).Counted(0, 0)
	}
	at := Scalar(values.Integers(1, most))
	s = a.bind(a.bind(s, e.First, at), e.Last, at)
	opens := Truth(a.expr(e.Start, s))
	if e.End != nil {
		a.expr(e.End, s)
	}
	if opens.No || !opens.Yes || e.OnlyEnd {
		least = 0
	}
	bounds := a.store(e, xdm.ArrayKind, shape{[]entry{entryOf(position(1), at), entryOf(position(2), at)}, 2, 2})
	return bounds.Counted(min(least, 1), most)
}

// windowed narrows the type of an expression, if it is a part of a window clause.
func (a *Analysis) windowed(e core.Expr, t Type) Type {
	switch part, ok := a.windowParts[e]; {
	case !ok:
	case part.Edge == StartItem, part.Edge == EndItem, part.Edge == LastItem:
		return t.Item()
	case part.Edge == WholeWindow && part.Width == 0:
		return t.Counted(1, t.Max)
	case part.Edge == WholeWindow && part.OnlyEnd:
		return t.Counted(part.Width, min(t.Max, part.Width))
	case part.Edge == WholeWindow:
		return t.Counted(1, min(t.Max, part.Width))
	}
	return t
}

// readClause finds the parts of a window clause. It leaves alone a loop that a rewrite has put in another form.
func (a *Analysis) readClause(e *core.For, w *core.Windows) {
	if _, done := a.clauses[w]; done {
		return
	}
	a.clauses[w] = nil
	var lets [3]*core.Let
	rest := e.Body
	for i := range lets {
		if lets[i], _ = rest.(*core.Let); lets[i] == nil {
			return
		}
		rest = lets[i].Body
	}
	first, last, items := lets[0], lets[1], lets[2].Value
	if typed, ok := items.(*core.Treat); ok {
		items = typed.Operand
	}
	all := w.Size.(*core.Call).Args[0]
	if variableOf(all) == nil || !IsCall(items, fn.Subsequence) {
		return
	}
	c := &WindowClause{Windows: w, All: all, Items: items, Opens: w.Start, Closes: w.End, AtStart: &core.Var{}, AtEnd: &core.Var{}}
	c.findWidth()
	a.clauses[w], a.windowParts[items], a.windowParts[first.Value] = c, WindowPart{c, WholeWindow}, WindowPart{c, StartPosition}
	type offset struct {
		from *core.Var
		by   string
	}
	edges := map[offset]Edge{
		{w.First, "-1"}: PreviousOfStart, {w.First, "0"}: StartItem, {w.First, "1"}: NextOfStart,
		{first.Var, "-1"}: PreviousOfStart, {first.Var, "0"}: StartItem, {first.Var, "1"}: NextOfStart,
		{w.Last, "0"}: EndItem, {w.Last, "1"}: NextOfEnd, {last.Var, "0"}: LastItem,
	}
	// Each is: let $index := $position + offset let $v := $all[$index]
	core.Walk(e, func(e core.Expr) bool {
		index, _ := e.(*core.Let)
		if index == nil || !IsCall(index.Value, fn.OpAdd) {
			return true
		}
		terms := index.Value.(*core.Call).Args
		edge, known := edges[offset{variableOf(terms[0]), integerLiteral(terms[1])}]
		if next, ok := index.Body.(*core.Let); ok && known {
			if f, ok := next.Value.(*core.Filter); ok && variableOf(f.Base) == variableOf(all) && variableOf(f.Predicate) == index.Var {
				a.windowParts[f] = WindowPart{c, edge}
			}
		}
		return true
	})
}

func variableOf(e core.Expr) *core.Var {
	if ref, ok := e.(*core.VarRef); ok {
		return ref.Var
	}
	return nil
}

// integerLiteral returns the digits of an integer literal, or "".
func integerLiteral(e core.Expr) string {
	if literal, ok := e.(*core.Literal); ok && literal.Value.Type() == xdm.Integer {
		return literal.Value.String()
	}
	return ""
}
