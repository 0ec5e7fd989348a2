package query

import (
	"cmp"

	"github.com/xqtc/xqtc/internal/analysis/flow"
	"github.com/xqtc/xqtc/internal/lang/core"
	"github.com/xqtc/xqtc/internal/lang/fn"
	"github.com/xqtc/xqtc/internal/lang/xdm"
)

// These facts tie a key to the map or array in one variable. They are read off the text of the query, so they hold in every env.

// drawnFrom returns another expression that has all the items of e among its own, or nil.
func (c *Facts) drawnFrom(e core.Expr) core.Expr {
	switch e := e.(type) {
	case *core.VarRef:
		return cmp.Or(c.Program.RangeOf(e.Var), c.Program.LetValue(e.Var))
	case *core.Context:
		if source := c.Program.FocusOf(e); source != nil && c.Program.Parent(c.Program.Focused(e)) != source {
			return source
		}
	case *core.Filter:
		return e.Base
	case *core.WindowPart:
		if e.Part != core.Position {
			return e.All
		}
	case *core.Sort:
		return e.Source
	case *core.For, *core.Let:
		return core.Children(e)[1]
	case *core.Keyed:
		return e.Body
	case *core.If:
		if c.flow.Of(e.Else).Max == 0 {
			return e.Then
		}
	case *core.Call:
		if e.Func.Is(fn.Selects) {
			return e.Args[0]
		}
	default:
	}
	return nil
}

// asks reports whether e is a call of a function on the value of another expression.
func (c *Facts) asks(e core.Expr, id fn.ID, of core.Expr) bool {
	return flow.IsCall(e, id) && c.Program.Same(of, e.(*core.Call).Args[0])
}

// SurelyHolds reports whether e reads a map at a key that came from map:keys, or that map:contains has found:
// map:keys($m) ! $m(.). It is the same map, so the key is there.
func (c *Facts) SurelyHolds(e core.Expr) bool {
	from, key, ok := Keyed(e)
	if !ok || key == nil {
		return false
	}
	for source := key; source != nil; source = c.drawnFrom(source) {
		if c.asks(source, fn.MapKeys, from) {
			return true
		}
	}
	for g := range c.Program.Guards(e) {
		if g.Truth && c.asks(g.Cond, fn.MapContains, from) && c.Program.Same(core.Children(g.Cond)[1], key) {
			return true
		}
	}
	return false
}

// WithinSize reports whether no item of e is more than the size of an array.
func (c *Facts) WithinSize(e, array core.Expr) bool { return c.excess(e, array, true) <= 0 }

// excess bounds by how much an item of e is more than the size of an array. It is flow.Many if there is no bound.
func (c *Facts) excess(e, array core.Expr, guarded bool) int {
	if t := c.flow.Of(e); !t.OnlyAtoms() || !t.Values().NotMatching(xdm.Integer).IsEmpty() {
		return flow.Many
	}
	bound := flow.Many
	lower := func(other core.Expr, by int) {
		if n := c.excess(other, array, false); n < flow.Many && by > -MaxPosition && by < MaxPosition {
			bound = min(bound, n+by)
		}
	}
	switch operands := core.Children(e); {
	case c.asks(e, fn.ArraySize, array):
		return 0
	case flow.IsCall(e, fn.OpTo):
		lower(operands[1], 0)
	case flow.IsCall(e, fn.OpAdd), flow.IsCall(e, fn.OpSubtract):
		by, constant := c.flow.Integer(operands[1])
		if flow.IsCall(e, fn.OpSubtract) {
			by = -by
		}
		if n := c.excess(operands[0], array, guarded); constant && n < flow.Many && by > -MaxPosition && by < MaxPosition {
			bound = n + by
		}
	default:
		if source := c.drawnFrom(e); source != nil {
			lower(source, 0)
		}
	}
	if !guarded || c.flow.Of(e).Max > 1 {
		return bound
	}
	single := func(e core.Expr) bool { return c.flow.Of(e).Min == 1 && c.flow.Of(e).Max == 1 }
	for g := range c.Program.Guards(e) {
		switch o, ok := g.Order(); {
		case !ok || !single(o.Small) || !single(o.Large) || !c.Program.Same(o.Small, e):
		case o.Strict:
			lower(o.Large, -1)
		default:
			lower(o.Large, 0)
		}
	}
	return bound
}

// Keyed returns the operands of an expression that reads a map or an array at a key. A nil key is the first position.
func Keyed(e core.Expr) (from, key core.Expr, ok bool) {
	switch e := e.(type) {
	case *core.Lookup:
		return e.Base, e.Key, e.Key != nil
	case *core.Invoke:
		if len(e.Args) == 1 {
			return e.Func, e.Args[0], true
		}
	case *core.Call:
		switch e.Func.ID {
		case fn.MapGet, fn.ArrayGet, fn.ArrayPut, fn.ArrayRemove:
			return e.Args[0], e.Args[1], true
		case fn.ArrayHead, fn.ArrayTail:
			return e.Args[0], nil, true
		default: // no rule of its own
		}
	default: // reads none
	}
	return nil, nil, false
}
