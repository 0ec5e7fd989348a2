package query

import (
	"slices"

	. "github.com/xqtc/xqtc/infer/internal/kernel"
	"github.com/xqtc/xqtc/internal/lang/core"
	"github.com/xqtc/xqtc/internal/lang/xdm"
)

// MakesNodes reports whether every item of e is the root of a tree that e has just made, so that none comes twice.
func (c *Facts) MakesNodes(e core.Expr) bool {
	return allNew(e, func(f *core.Function) bool {
		return c.makers.Get(f, func() bool { return returnsNew(f, map[*core.Function]bool{}) })
	})
}

// returnsNew is MakesNodes for a function. One that has been seen adds no item that is not looked at elsewhere.
func returnsNew(f *core.Function, seen map[*core.Function]bool) bool {
	if seen[f] {
		return true
	}
	seen[f] = true
	return f.Body != nil && allNew(f.Body, func(f *core.Function) bool { return returnsNew(f, seen) })
}

func allNew(e core.Expr, calls func(*core.Function) bool) bool {
	switch e := e.(type) {
	case *core.Construct:
		return true
	case *core.Sequence:
		return !slices.ContainsFunc(e.Items, func(e core.Expr) bool { return !allNew(e, calls) })
	case *core.If:
		return allNew(e.Then, calls) && allNew(e.Else, calls)
	case *core.For, *core.Let, *core.Map, *core.Path, *core.Group:
		return allNew(core.Children(e)[1], calls)
	case *core.Sort:
		return allNew(e.Source, calls)
	case *core.Keyed:
		return allNew(e.Body, calls)
	case *core.Apply:
		return calls(e.Func)
	default:
		return false
	}
}

// Descent sees that a//b is a/descendant::b, unless b counts positions. For any other path the axis is Self.
func (c *Facts) Descent(e *core.Path) (left core.Expr, axis xdm.Axis) {
	inner, isPath := e.Left.(*core.Path)
	last, isStep := e.Right.(*core.Step)
	if isPath && isStep && last.Axis == xdm.Child && !slices.ContainsFunc(last.Predicates, c.flow.Positional) {
		if all, ok := inner.Right.(*core.Step); ok && all.Axis == xdm.DescendantOrSelf && all.Test.AnyKind && len(all.Predicates) == 0 {
			return inner.Left, xdm.Descendant
		}
	}
	return e.Left, xdm.Self
}

// OnlyChildren reports whether e selects only children and attributes of the context node.
func OnlyChildren(e core.Expr) bool {
	switch e := e.(type) {
	case *core.Step:
		return e.Axis == xdm.Child || e.Axis == xdm.Attribute
	case *core.Filter:
		return OnlyChildren(e.Base)
	case *core.Combine, *core.Sequence:
		return !slices.ContainsFunc(core.Children(e), func(e core.Expr) bool { return !OnlyChildren(e) })
	default:
		return false
	}
}

// StaysBelow reports whether e selects only from the subtree of the context node.
func StaysBelow(e core.Expr) bool {
	switch e := e.(type) {
	case *core.Context:
		return true
	case *core.Step:
		return Descends(e.Axis)
	case *core.Filter:
		return StaysBelow(e.Base)
	case *core.Path, *core.Combine, *core.Sequence:
		return !slices.ContainsFunc(core.Children(e), func(e core.Expr) bool { return !StaysBelow(e) })
	default:
		return false
	}
}
