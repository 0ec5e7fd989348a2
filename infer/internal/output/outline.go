package output

import (
	"slices"

	"github.com/xqtc/xqtc/btt"
	. "github.com/xqtc/xqtc/infer/internal/kernel"
	"github.com/xqtc/xqtc/internal/analysis/flow"
	"github.com/xqtc/xqtc/internal/files/xmltree"
	"github.com/xqtc/xqtc/internal/lang/core"
	"github.com/xqtc/xqtc/internal/lang/xdm"
	"github.com/xqtc/xqtc/internal/types/grammar"
)

// The children in <o>{ /r/* }</o> come as the content model of <r> has them. So that model, with the declarations of
// <o> in the place of its own, is an outline of the content: it matches every sequence that the query gives, less the
// children that belong to no field. What its form shows needs no formula, which would run over the whole record for each field.

// meets says of each field whether the outline of a holder shows that it fits, and that it is in its place.
func (c *Checker) meets(h *Holder, l *layout) (fits, placed []bool) {
	if h.deep || h.Made == nil || !h.contested.IsEmpty() || l.Text == btt.TextByModel {
		none := make([]bool, len(l.Fields))
		return none, none
	}
	return l.Meets(grammar.NewSequence(Mapped(h.Parts, func(p Part) *grammar.Pattern { return c.outline(h, l, p.Expr, p.T) })...))
}

// outline is that of an expression whose items are of a type. Where it is no selection of children, they come in any order.
func (c *Checker) outline(h *Holder, l *layout, e core.Expr, t flow.Type) *grammar.Pattern {
	elements := t.OfKind(xmltree.Element)
	if elements.Max == 0 {
		return grammar.NewEmpty()
	}
	if h.Model == nil && len(elements.Built) > 1 {
		if p := c.structure(h, l, e); p != nil {
			return p
		}
	}
	if s, ok := c.selection(h, e); ok {
		ways := Mapped(s.parents.Nodes, func(parent *btt.Node) *grammar.Pattern {
			return parent.Outline(func(n *btt.Node) *grammar.Pattern {
				if !hasNode(t, n) {
					return grammar.NewEmpty()
				}
				return grammar.NewRepeat(l.anyNamed(c.InputNames(n, c.Naming)), s.least(n), 1)
			})
		})
		return grammar.NewRepeat(grammar.NewChoice(ways...), s.parents.Min, 1)
	}
	least := elements.Min
	if t.Unknown {
		least = 0
	}
	return grammar.NewRepeat(l.anyNamed(c.NamesOf(elements, xmltree.Element, c.Naming)), least, flow.Bound(elements.Max))
}

// structure is the outline of let $a := … return (<x/>, if ($a) then <y/> else <z/>), or nil for an expression of
// another kind. Each gives the items of its operands, whole and in their order. A branch that gives no value gives no content.
func (c *Checker) structure(h *Holder, l *layout, e core.Expr) *grammar.Pattern {
	of := func(e core.Expr) *grammar.Pattern { return c.outline(h, l, e, c.Flow.Opened(c.Flow.Of(e))) }
	switch e := e.(type) {
	case *core.Let:
		return of(e.Body)
	case *core.Sequence:
		return grammar.NewSequence(Mapped(e.Items, of)...)
	case *core.If:
		return grammar.NewChoice(Mapped(Filtered([]core.Expr{e.Then, e.Else}, func(e core.Expr) bool { return c.Flow.Of(e).Live }), of)...)
	case *core.For:
		return grammar.NewRepeat(of(e.Body), c.Flow.Of(e.In).Min, flow.Bound(c.Flow.Of(e.In).Max))
	default:
		return nil
	}
}

// anyNamed is the outline of one element. To match more declarations of its name never makes content invalid.
func (l *layout) anyNamed(names xmltree.NameSet) *grammar.Pattern {
	ways := Mapped(l.overlapping(names), func(x *letter) *grammar.Pattern { return grammar.NewChild(x.decls[0]) })
	switch {
	case len(ways) == 0:
		return grammar.NewEmpty()
	case names.Overlaps(l.strays):
		return grammar.NewOptional(grammar.NewChoice(ways...))
	}
	return grammar.NewChoice(ways...)
}

// A selection gives some of the children of one input element, each once and in their order.
type selection struct {
	parents flow.Type
	least   func(child *btt.Node) int // 1 if every child of that type is given
}

// maxOutlined is the most types of parent whose content models are put into one outline.
const maxOutlined = 8

func (c *Checker) selection(h *Holder, e core.Expr) (s selection, ok bool) {
	switch e := c.Program.Defined(e).(type) {
	case *core.Step:
		return children(c.Flow.Focus(e), e)
	case *core.Path:
		parents := c.Flow.Of(e.Left)
		if ref, ok := e.Left.(*core.VarRef); ok && ref.Var == h.Model {
			parents.Nodes = flow.Common(parents.Nodes, h.Models)
		}
		if step, ok := e.Right.(*core.Step); ok {
			return children(parents, step)
		}
	case *core.Filter:
		s, ok = c.selection(h, e.Base)
		return selection{s.parents, func(*btt.Node) int { return 0 }}, ok
	case *core.Combine:
		if left, ok := c.selection(h, e.Left); ok && e.Op == core.Except {
			dropped := c.Flow.Of(e.Right)
			return selection{left.parents, func(n *btt.Node) int {
				if dropped.Unknown || hasNode(dropped, n) {
					return 0
				}
				return left.least(n)
			}}, true
		}
	default:
	}
	return s, false
}

func children(parents flow.Type, step *core.Step) (selection, bool) {
	plain := !slices.ContainsFunc(parents.Nodes, func(n *btt.Node) bool { return n.Kind != xmltree.Element || n.Shape == nil })
	return selection{parents, func(n *btt.Node) int {
		if len(step.Predicates) > 0 || flow.Passes(step.Test, n.Kind, n.Names).No {
			return 0
		}
		return 1
	}}, plain && step.Axis == xdm.Child && parents.OnlyInput() && parents.Max == 1 && len(parents.Nodes) > 0 && len(parents.Nodes) <= maxOutlined
}

func hasNode(t flow.Type, n *btt.Node) bool { return len(flow.Common(t.Nodes, []*btt.Node{n})) > 0 }
