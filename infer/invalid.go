package infer

import (
	"github.com/xqtc/xqtc/btt"
	"github.com/xqtc/xqtc/internal/files/xmltree"
	"github.com/xqtc/xqtc/internal/lang/core"
	"github.com/xqtc/xqtc/internal/lang/xdm"
	"github.com/xqtc/xqtc/internal/types/grammar"
	"github.com/xqtc/xqtc/logic"
)

type invalidKey struct {
	it   *item
	node *btt.Node
	decl *grammar.Element
}

// maxDeep is how many constructors inside one another are followed to decide which of competing patterns they match.
const maxDeep = 8

// invalid claims that an element may be invalid for a declaration that has its name, with all that is inside it, as the
// copy in <r>{ /a/b }</r> may. One whose content is not known always may.
func (c *checker) invalid(it *item, decl *grammar.Element) *claim {
	switch {
	case acceptsAnything(decl):
		return never
	case it.kind == inputNode:
		return c.or(mapped(it.at.nodes, func(n *btt.Node) *claim {
			if own := c.inputNames(n, c.naming); n.Kind != xmltree.Element || !own.Overlaps(c.namesOfDecl(decl)) || c.fitsAsCopied(n, decl) {
				return never
			}
			return c.and(c.among(it.at, []*btt.Node{n}), c.at(it.at, c.invalidInput(n, decl)))
		})...)
	case it.kind != builtNode || it.env == typesOnly || c.judging[invalidKey{it: it, decl: decl}] || len(c.judging) > maxDeep:
		return c.approximate(it.expr, "gives an element whose content is not known")
	}
	if x := c.anchor(it.expr, it.env); x != nil && c.inRecursion(it.expr) {
		return c.invalidBuilt(it, x, decl)
	}
	c.judging[invalidKey{it: it, decl: decl}] = true
	defer delete(c.judging, invalidKey{it: it, decl: decl})
	return c.deepMisfit(it.constructor(), nil, decl)(it)
}

// inRecursion reports whether an expression is in the body of a recursive function.
func (c *checker) inRecursion(e core.Expr) bool {
	for c.program.Parent(e) != nil {
		e = c.program.Parent(e)
	}
	return c.program.calls.Recursive(c.program.BodyOf(e))
}

// invalidBuilt is invalid for an element that recursion makes from the node at x. It is an equation there.
func (c *checker) invalidBuilt(it *item, x *pebble, decl *grammar.Element) *claim {
	y := c.standIn(it.expr)
	general := c.item(item{kind: builtNode, expr: it.expr, env: c.generalize(it.expr, it.env, x, y)})
	return c.at(x, c.lazily(invalidKey{it: general, decl: decl}, "invalid", y, func() *claim {
		return c.deepMisfit(it.constructor(), nil, decl)(general)
	}))
}

// acceptsAnything reports whether a declaration is a wildcard that skips its content.
func acceptsAnything(decl *grammar.Element) bool {
	any := grammar.Any().Start[0]
	return decl.Content == any.Content && decl.Retype == nil
}

// invalidInput returns the formula "this node, of that type, is invalid for the declaration".
func (c *checker) invalidInput(n *btt.Node, decl *grammar.Element) *logic.Formula {
	key := pebbleKey{depth: n.ID, axis: xdm.Self}
	if c.pebbles[key] == nil {
		c.pebbles[key] = &pebble{id: c.fresh(), nodes: []*btt.Node{n}}
	}
	x := c.pebbles[key]
	return c.lazily(invalidKey{node: n, decl: decl}, "invalid", x, func() *claim { return c.deepMisfit(nil, n, decl)(c.nodeAt(x)) })
}

type misfitKey struct {
	made *core.Construct
	node *btt.Node
	decl *grammar.Element
}

func (c *checker) deepMisfit(made *core.Construct, node *btt.Node, decl *grammar.Element) func(*item) *claim {
	key := misfitKey{made, node, decl}
	if c.misfits[key] == nil {
		h := c.holderOf(made, node, decl)
		h.deep = true
		misfit := c.misfit(h, c.shapes(h))
		c.misfits[key] = func(it *item) *claim { return c.about(h, it, misfit) }
	}
	return c.misfits[key]
}
