package output

import (
	"github.com/xqtc/xqtc/btt"
	. "github.com/xqtc/xqtc/infer/internal/kernel"
	"github.com/xqtc/xqtc/internal/files/xmltree"
	"github.com/xqtc/xqtc/internal/lang/core"
	"github.com/xqtc/xqtc/internal/lang/xdm"
	"github.com/xqtc/xqtc/internal/types/grammar"
	"github.com/xqtc/xqtc/logic"
)

type invalidKey struct {
	it   *Item
	node *btt.Node
	decl *grammar.Element
}

// maxDeep is how many constructors inside one another are followed to decide which of competing patterns they match.
const maxDeep = 8

// invalid claims that an element may be invalid for a declaration that has its name, with all that is inside it, as the
// copy in <r>{ /a/b }</r> may. One whose content is not known always may.
func (c *Checker) invalid(it *Item, decl *grammar.Element) *Claim {
	switch {
	case acceptsAnything(decl):
		return Never
	case it.Kind == InputNode:
		return c.Or(Mapped(it.At.Nodes, func(n *btt.Node) *Claim {
			if own := c.InputNames(n, c.Naming); n.Kind != xmltree.Element || !own.Overlaps(c.NamesOfDecl(decl)) || c.FitsAsCopied(n, decl) {
				return Never
			}
			return c.And(c.Among(it.At, []*btt.Node{n}), c.At(it.At, c.invalidInput(n, decl)))
		})...)
	case it.Kind != BuiltNode || it.Env == TypesOnly || c.judging[invalidKey{it: it, decl: decl}] || len(c.judging) > maxDeep:
		return c.Approximate(it.Expr, "gives an element whose content is not known")
	}
	if x := c.Anchor(it.Expr, it.Env); x != nil && c.InRecursion(it.Expr) {
		return c.invalidBuilt(it, x, decl)
	}
	c.judging[invalidKey{it: it, decl: decl}] = true
	defer delete(c.judging, invalidKey{it: it, decl: decl})
	return c.deepMisfit(it.Constructor(), nil, decl)(it)
}

// invalidBuilt is invalid for an element that recursion makes from the node at x. It is an equation there.
func (c *Checker) invalidBuilt(it *Item, x *Pebble, decl *grammar.Element) *Claim {
	y := c.StandIn(it.Expr)
	general := c.Item(Item{Kind: BuiltNode, Expr: it.Expr, Env: c.Generalize(it.Expr, it.Env, x, y)})
	return c.At(x, c.Lazily(invalidKey{it: general, decl: decl}, "invalid", y, func() *Claim {
		return c.deepMisfit(it.Constructor(), nil, decl)(general)
	}))
}

// acceptsAnything reports whether a declaration is a wildcard that skips its content.
func acceptsAnything(decl *grammar.Element) bool {
	any := grammar.Any().Start[0]
	return decl.Content == any.Content && decl.Retype == nil
}

// invalidInput returns the formula "this node, of that type, is invalid for the declaration".
func (c *Checker) invalidInput(n *btt.Node, decl *grammar.Element) *logic.Formula {
	x := c.Pebbles.Get(PebbleKey{Depth: n.ID, Axis: xdm.Self}, func() *Pebble { return &Pebble{ID: c.Fresh(), Nodes: []*btt.Node{n}} })
	return c.Lazily(invalidKey{node: n, decl: decl}, "invalid", x, func() *Claim { return c.deepMisfit(nil, n, decl)(c.NodeAt(x)) })
}

type misfitKey struct {
	made *core.Construct
	node *btt.Node
	decl *grammar.Element
}

func (c *Checker) deepMisfit(made *core.Construct, node *btt.Node, decl *grammar.Element) func(*Item) *Claim {
	return c.misfits.Get(misfitKey{made, node, decl}, func() func(*Item) *Claim {
		h := c.HolderOf(made, node, decl)
		h.deep = true
		misfit := c.misfit(h, c.shapes(h))
		return func(it *Item) *Claim { return c.About(h, it, misfit) }
	})
}
