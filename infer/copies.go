package infer

import (
	"slices"

	"github.com/xqtc/xqtc/btt"
	"github.com/xqtc/xqtc/internal/analysis/flow"
	"github.com/xqtc/xqtc/internal/lang/core"
	"github.com/xqtc/xqtc/internal/lang/fn"
	"github.com/xqtc/xqtc/internal/strings/strlang"
	"github.com/xqtc/xqtc/internal/types/datatype"
)

// copiesValue reports whether the text of <d>{ data(@date) }</d>, if any, is the value of one input node of a type
// within the given one, or else surely valid. Inputs are valid, so that text is too.
func (c *checker) copiesValue(made *core.Construct, to *datatype.Type) bool {
	texts := filtered(made.Content, func(e core.Expr) bool { return flow.Spelt(made, c.flow.Of(e)).Max > 0 })
	return len(texts) == 1 && c.flow.Of(texts[0]).Max == 1 && c.isCopy(texts[0], to, func(*datatype.Type) bool { return true })
}

// isCopy reports whether the one item of an expression is such a value. survives says which types the operations around it keep valid.
func (c *checker) isCopy(e core.Expr, to *datatype.Type, survives func(from *datatype.Type) bool) bool {
	t := c.flow.Of(e)
	switch e := c.program.Defined(e).(type) {
	case *core.If:
		valid := c.out.Sure(to)
		return survives(nil) && !slices.ContainsFunc([]core.Expr{e.Then, e.Else}, func(branch core.Expr) bool {
			return !strlang.Subset(c.flow.Atomized(c.flow.Of(branch)).Values().Lang(), valid) && !c.isCopy(branch, to, survives)
		})
	case *core.Let:
		return c.isCopy(e.Body, to, survives)
	case *core.Cast:
		return !e.Test && c.isCopy(e.Operand, to, func(from *datatype.Type) bool {
			return from != nil && from.Builtin() == e.Type.Name && to.Builtin() == e.Type.Name && to.IgnoresSpelling() && survives(from)
		})
	case *core.Call:
		switch e.Func.ID {
		case fn.Data, fn.String:
			return c.isCopy(e.Args[0], to, survives)
		case fn.NormalizeSpace:
			return len(e.Args) == 1 && to.IgnoresSpelling() && c.isCopy(e.Args[0], to, survives)
		}
	default:
	}
	return t.OnlyInput() && t.Max == 1 && !slices.ContainsFunc(t.Nodes, func(n *btt.Node) bool {
		return (n.Shape == nil || !n.Shape.Bare) && (!c.takesValue(n, to) || !survives(n.Type))
	})
}
