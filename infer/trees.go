package infer

import (
	"slices"

	"github.com/xqtc/xqtc/internal/analysis/flow"
	"github.com/xqtc/xqtc/internal/lang/core"
	"github.com/xqtc/xqtc/internal/lang/xdm"
)

// Each constructor makes a tree of its own. A processor may put separate trees in any document order, as long as it
// keeps the nodes of each together. So a path that sorts such nodes gives them all, and its rule admits every order.

const treesInAnyOrder = "sorts nodes that were made separately, whose order is up to the processor"

// newNodes runs a path whose last step makes its nodes. Saxon puts this element before the attribute:
//
//	$line/(attribute sku { @sku }, <qty/>)
func (c *checker) newNodes(e *core.Path, in *env, m *machine, q int) outcomes {
	if m.symmetric {
		return c.nested(e, in, m, q)
	}
	c.approximate(e, treesInAnyOrder)
	parts := leaves([]core.Expr{e.Right})
	several := func(e core.Expr) bool { return c.flow.Of(e).Max > 1 }
	if several(e.Left) || len(parts) > maxPermuted || slices.ContainsFunc(parts, several) || flow.ReadsPosition(e.Right) {
		return c.inAnyOrder(func(m *machine, q int) outcomes { return c.nested(e, in, m, q) }, c.flow.Of(e).Max, false, m, q)
	}
	return c.run(e.Left, in, adapter(m, func(q int, it *item) outcomes {
		return c.permuted(mapped(parts, func(part core.Expr) piece {
			return piece{present: known(true), items: c.streamOf(part, c.focused(in, it))}
		}), m, q)
	}), q)
}

// treeByTree runs a path that selects, in document order, from inside each of some new nodes.
//
//	(<p><a/><b/></p>, <p><a/><b/></p>)/*
func (c *checker) treeByTree(e *core.Path, in *env, m *machine, q int) outcomes {
	if m.symmetric {
		return c.nested(e, in, m, q)
	}
	c.approximate(e, treesInAnyOrder)
	left, axis := c.descent(e)
	return c.shuffle(c.streamOf(left, in), c.flow.Of(left).Max, false, m, q, func(q int, it *item) outcomes {
		if last, ok := e.Right.(*core.Step); ok && axis != xdm.Self {
			return c.stepFrom(it, last, axis, len(last.Predicates), in, m, q)
		}
		return c.run(e.Right, c.focused(in, it), m, q)
	})
}

// namesNewNodes is makesNodes, for an expression or the one that it names.
func (c *checker) namesNewNodes(e core.Expr, in *env) bool {
	e, _ = c.definition(e, in)
	return c.makesNodes(e)
}

// makesNodes reports whether every item of e is the root of a tree that e has just made, so that none comes twice.
func (c *checker) makesNodes(e core.Expr) bool {
	return allNew(e, func(f *core.Function) bool {
		if _, ok := c.makers[f]; !ok {
			c.makers[f] = returnsNew(f, map[*core.Function]bool{})
		}
		return c.makers[f]
	})
}

// returnsNew is makesNodes for a function. One that has been seen adds no item that is not looked at elsewhere.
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
