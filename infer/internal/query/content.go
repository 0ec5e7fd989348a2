package query

import (
	"slices"

	"github.com/xqtc/xqtc/btt"
	. "github.com/xqtc/xqtc/infer/internal/kernel"
	"github.com/xqtc/xqtc/internal/analysis/flow"
	"github.com/xqtc/xqtc/internal/analysis/values"
	"github.com/xqtc/xqtc/internal/files/xmltree"
	"github.com/xqtc/xqtc/internal/lang/core"
	"github.com/xqtc/xqtc/internal/lang/fn"
	"github.com/xqtc/xqtc/internal/lang/xdm"
	"github.com/xqtc/xqtc/internal/strings/strlang"
	"github.com/xqtc/xqtc/internal/types/datatype"
)

// Leaves lists the parts of a constructor's content, with comma lists taken apart.
func Leaves(content []core.Expr) (all []core.Expr) {
	for _, e := range content {
		if list, ok := e.(*core.Sequence); ok {
			all = append(all, Leaves(list.Items)...)
		} else {
			all = append(all, e)
		}
	}
	return all
}

// HoldsNodes reports whether a constructor makes an element or a document.
func HoldsNodes(e *core.Construct) bool {
	return e.Kind == xmltree.Element || e.Kind == xmltree.Document
}

// Within reports whether a value of one type is valid for another wherever it is put, which a QName is not.
func Within(from, to *datatype.Type) bool {
	return from != nil && !from.Has(datatype.QName) && !to.Has(datatype.QName) && from.Within(to)
}

// TakesValue reports whether the value of an input node is valid for a type of the output, wherever it is put.
func (c *Facts) TakesValue(n *btt.Node, to *datatype.Type) bool {
	return !n.Type.Has(datatype.QName) && !to.Has(datatype.QName) && c.Out.Takes(n, to)
}

// CopiesValue reports whether the text of <d>{ data(@date) }</d>, if any, is the value of one input node of a type
// within the given one, or else surely valid. Inputs are valid, so that text is too.
func (c *Facts) CopiesValue(made *core.Construct, to *datatype.Type) bool {
	texts := Filtered(made.Content, func(e core.Expr) bool { return flow.Spelt(made, c.flow.Of(e)).Max > 0 })
	return len(texts) == 1 && c.flow.Of(texts[0]).Max == 1 && c.isCopy(texts[0], to, func(*datatype.Type) bool { return true })
}

// isCopy reports whether the one item of an expression is such a value. survives says which types the operations around it keep valid.
func (c *Facts) isCopy(e core.Expr, to *datatype.Type, survives func(from *datatype.Type) bool) bool {
	t := c.flow.Of(e)
	switch e := c.Program.Defined(e).(type) {
	case *core.If:
		valid := c.Out.Sure(to)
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
		default: // no rule of its own
		}
	default:
	}
	return t.OnlyInput() && t.Max == 1 && !slices.ContainsFunc(t.Nodes, func(n *btt.Node) bool {
		return (n.Shape == nil || !n.Shape.Bare) && (!c.TakesValue(n, to) || !survives(n.Type))
	})
}

func IsCodepoints(collation string) bool {
	return collation == "" || collation == xdm.FnNamespace+"/collation/codepoint"
}

// IsText reports whether every value of a set is compared as a string.
func IsText(s values.Set) bool {
	return s.Present().NotMatching(xdm.String).NotMatching(xdm.Untyped).IsEmpty()
}

// Traceable reports whether the makers of all the maps, arrays and functions that e gives are known.
func (c *Facts) Traceable(e core.Expr) bool {
	for _, f := range c.flow.Of(e).FuncItems() {
		if f.Maker() == nil {
			return false
		}
	}
	return true
}

// UnderString returns the one node whose string e is, or else e.
func (c *Facts) UnderString(e core.Expr) core.Expr {
	if flow.IsCall(e, fn.String) {
		if arg := core.Children(e)[0]; c.flow.Of(arg).OnlyInput() && c.flow.Of(arg).Min == 1 {
			return arg
		}
	}
	return e
}

func Padded(texts ...string) *strlang.Lang { return strlang.Collapsed(strlang.Literals(texts...)) }

func NonEmpty() *strlang.Lang { return strlang.Complement(strlang.Literal("")) }

// MaxListed is the most strings of a language that are listed one by one.
const MaxListed = 32

// BothVary reports whether neither operand of a comparison is a constant.
func (c *Facts) BothVary(e *core.Call) bool {
	return !slices.ContainsFunc(c.flow.Arguments(e), func(arg values.Set) bool {
		_, constant := arg.Const()
		return constant
	})
}
