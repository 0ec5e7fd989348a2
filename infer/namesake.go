package infer

import (
	"github.com/xqtc/xqtc/btt"
	"github.com/xqtc/xqtc/internal/analysis/flow"
	"github.com/xqtc/xqtc/internal/files/xmltree"
	"github.com/xqtc/xqtc/internal/lang/core"
	"github.com/xqtc/xqtc/internal/lang/fn"
	"github.com/xqtc/xqtc/internal/lang/xdm"
	"github.com/xqtc/xqtc/logic"
)

// namesake returns x, if a constructor's name is node-name(x), name(x) or local-name(x).
func (c *checker) namesake(made *core.Construct) core.Expr {
	if flow.IsCall(made.NameExpr, fn.Name) || flow.IsCall(made.NameExpr, fn.LocalName) {
		return made.NameExpr.(*core.Call).Args[0]
	}
	return c.nameSource(made)
}

// specialize narrows the holder of element { node-name($n) } { $n/* }: where it has the declaration's name, $n has that
// local name too. That keeps an identity transform linear in the size of the schema.
func (c *checker) specialize(h *holder, ref *core.VarRef) {
	name, single := h.decl.Names.Single()
	if !single {
		return
	}
	test := xdm.NodeTest{Kind: xmltree.Element, Name: xdm.NameTest{AnySpace: true, Local: name.Local}}
	h.model = ref.Var
	h.models = filtered(c.flow.Of(ref).Nodes, func(n *btt.Node) bool { return flow.Passes(test, xmltree.Element, n.Names).Yes })
	inside := c.children(nil, &pebble{nodes: h.models}).nodes
	for i, p := range h.parts {
		if childrenOf(p.expr, ref.Var) {
			p.t.Nodes = flow.Common(p.t.Nodes, inside.Nodes)
			h.parts[i].t = p.t.Counted(0, p.t.Max)
		}
	}
}

// childrenOf reports whether e selects only children and attributes of a variable's nodes.
func childrenOf(e core.Expr, v *core.Var) bool {
	switch e := e.(type) {
	case *core.Path:
		ref, ok := e.Left.(*core.VarRef)
		return ok && ref.Var == v && onlyChildren(e.Right)
	case *core.Filter:
		return childrenOf(e.Base, v)
	case *core.Combine:
		return childrenOf(e.Left, v) && (e.Op != core.Union || childrenOf(e.Right, v))
	default:
		return false
	}
}

// about makes a claim about an element of a holder, in which the node that it takes its name from has its narrower type.
func (c *checker) about(h *holder, it *item, holds func(*item) *claim) *claim {
	b, _ := c.lookup(it.env, h.model)
	if h.model == nil || b.item == nil || !b.item.inInput() {
		return holds(it)
	}
	x := b.item.at
	key := choice{expr: h.made, at: x, holder: h}
	if c.choices[key] == nil {
		twin := *x
		twin.id, twin.nodes, twin.fixed, twin.chosen, twin.mark = c.fresh(), flow.Common(x.nodes, h.models), false, false, 0
		c.choices[key] = &twin
	}
	narrow, narrowed := c.choices[key], *it
	if len(narrow.nodes) == 0 {
		return never
	}
	narrowed.env = c.rebind(it.env, h.model, c.nodeAt(narrow))
	back := c.moved(narrow, func(f *logic.Formula) *claim { return c.at(x, f) })
	return c.and(c.among(x, narrow.nodes), back(holds(c.item(narrowed))))
}
