package infer

import (
	"cmp"
	"iter"
	"slices"

	"github.com/xqtc/xqtc/internal/analysis/flow"
	"github.com/xqtc/xqtc/internal/lang/core"
	"github.com/xqtc/xqtc/internal/lang/fn"
	"github.com/xqtc/xqtc/internal/lang/xdm"
)

// These facts tie a key to the map or array in one variable. They are read off the text of the query, so they hold in every env.

// selectsItems holds the built-in functions whose items are all among those of their first argument.
var selectsItems = []fn.ID{
	fn.Sort, fn.Reverse, fn.Unordered, fn.Head, fn.Tail, fn.Subsequence, fn.Remove, fn.Filter, fn.DistinctValues,
	fn.ExactlyOne, fn.ZeroOrOne, fn.OneOrMore,
}

// drawnFrom returns another expression that has all the items of e among its own, or nil.
func (c *checker) drawnFrom(e core.Expr) core.Expr {
	switch e := e.(type) {
	case *core.VarRef:
		return cmp.Or(c.program.RangeOf(e.Var), c.program.LetValue(e.Var))
	case *core.Context:
		if source := c.program.FocusOf(e); source != nil && c.program.Parent(c.program.Focused(e)) != source {
			return source
		}
	case *core.Filter:
		return e.Base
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
		if slices.Contains(selectsItems, e.Func.ID) {
			return e.Args[0]
		}
	default:
	}
	return nil
}

// guards yields the calls whose truth is known wherever e is evaluated.
func (c *checker) guards(e core.Expr) iter.Seq2[*core.Call, bool] {
	return func(yield func(*core.Call, bool) bool) {
		var known func(cond core.Expr, truth bool) bool
		known = func(cond core.Expr, truth bool) bool {
			switch cond := cond.(type) {
			case *core.Logical:
				return cond.And != truth || known(cond.Left, truth) && known(cond.Right, truth)
			case *core.Call:
				if cond.Func.ID == fn.Not {
					return known(cond.Args[0], !truth)
				}
				return yield(cond, truth)
			default:
				return true
			}
		}
		for parent := c.program.Parent(e); parent != nil; e, parent = parent, c.program.Parent(parent) {
			if p, ok := parent.(*core.If); ok && e != p.Cond && !known(p.Cond, e == p.Then) {
				return
			}
			if p, ok := parent.(*core.Logical); ok && e == p.Right && !known(p.Left, p.And) {
				return
			}
		}
	}
}

// asks reports whether e is a call of a function on the value of another expression.
func (c *checker) asks(e core.Expr, id fn.ID, of core.Expr) bool {
	return flow.IsCall(e, id) && c.program.Same(of, e.(*core.Call).Args[0])
}

// surelyHolds reports whether e reads a map at a key that came from map:keys, or that map:contains has found:
// map:keys($m) ! $m(.). It is the same map, so the key is there.
func (c *checker) surelyHolds(e core.Expr) bool {
	from, key, ok := keyed(e)
	if !ok || key == nil {
		return false
	}
	for source := key; source != nil; source = c.drawnFrom(source) {
		if c.asks(source, fn.MapKeys, from) {
			return true
		}
	}
	for guard, truth := range c.guards(e) {
		if truth && c.asks(guard, fn.MapContains, from) && c.program.Same(guard.Args[1], key) {
			return true
		}
	}
	return false
}

// withinSize reports whether no item of e is more than the size of an array.
func (c *checker) withinSize(e, array core.Expr) bool { return c.excess(e, array, true) <= 0 }

// excess bounds by how much an item of e is more than the size of an array. It is flow.Many if there is no bound.
func (c *checker) excess(e, array core.Expr, guarded bool) int {
	if t := c.flow.Of(e); !t.OnlyAtoms() || !t.Values().NotMatching(xdm.Integer).IsEmpty() {
		return flow.Many
	}
	bound := flow.Many
	lower := func(other core.Expr, by int) {
		if n := c.excess(other, array, false); n < flow.Many && by > -maxPosition && by < maxPosition {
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
		if n := c.excess(operands[0], array, guarded); constant && n < flow.Many && by > -maxPosition && by < maxPosition {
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
	for guard, truth := range c.guards(e) {
		if small, large, by, ok := c.ordered(guard, truth); ok && c.program.Same(small, e) {
			lower(large, by)
		}
	}
	return bound
}

// ordered reads a comparison of two single values as small ≤ large + by.
func (c *checker) ordered(e *core.Call, truth bool) (small, large core.Expr, by int, ok bool) {
	relation := e.Func.ID.OnValues().Local()
	if !slices.Contains([]string{"lt", "le", "gt", "ge"}, relation) || slices.ContainsFunc(e.Args, func(arg core.Expr) bool {
		return c.flow.Of(arg).Min != 1 || c.flow.Of(arg).Max != 1
	}) {
		return nil, nil, 0, false
	}
	small, large = e.Args[0], e.Args[1]
	if (relation[0] == 'g') == truth {
		small, large = large, small
	}
	if (relation[1] == 't') == truth {
		by = -1
	}
	return small, large, by, true
}
