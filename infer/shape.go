package infer

import (
	"fmt"
	"slices"

	"github.com/xqtc/xqtc/btt"
	"github.com/xqtc/xqtc/internal/analysis/flow"
	"github.com/xqtc/xqtc/internal/codes"
	"github.com/xqtc/xqtc/internal/files/xmltree"
	"github.com/xqtc/xqtc/internal/lang/core"
	"github.com/xqtc/xqtc/internal/strings/strlang"
	"github.com/xqtc/xqtc/internal/types/datatype"
	"github.com/xqtc/xqtc/internal/types/grammar"
)

// A holder is an element that must fit a declaration: one that a constructor makes, or one of an input type.
type holder struct {
	made  *core.Construct
	node  *btt.Node
	parts []part
	decl  *grammar.Element
	label string
	// The validity of a child is part of the holder's own if its name is contested, and otherwise a matter for the child.
	deep      bool
	contested xmltree.NameSet
	// If model is set, the element takes its name from the node of that variable, which is one of models.
	model  *core.Var
	models []*btt.Node
}

// A part is a stretch of a holder's content. An input node has one, with no expr.
type part struct {
	expr core.Expr
	t    flow.Type
}

// A flaw is one way in which a holder may be invalid.
type flaw struct {
	at      core.Expr
	code    codes.Code
	message string
	count   int                   // the most children that are allowed, where that is many
	holds   func(it *item) *claim // nil if the flow types rule it out
}

func (c *checker) holderOf(made *core.Construct, node *btt.Node, decl *grammar.Element) *holder {
	h := &holder{made: made, node: node, decl: decl, label: "<" + decl.Label() + ">"}
	if made == nil {
		h.parts = []part{{t: c.children(nil, &pebble{nodes: []*btt.Node{node}}).nodes}}
		return h
	}
	for _, e := range leaves(made.Content) {
		h.parts = append(h.parts, part{e, c.flow.Opened(c.flow.Of(e))})
	}
	if ref, ok := c.namesake(made).(*core.VarRef); ok && c.flow.Of(ref).OnlyInput() && c.out != nil {
		c.specialize(h, ref)
	}
	return h
}

// content returns the content that some parts give a node.
func (c *checker) content(it *item, parts ...part) stream {
	if it.kind == builtNode {
		return c.partsOf(it, mapped(parts, func(p part) core.Expr { return p.expr }))
	}
	if len(parts) == 0 {
		return func(_ *machine, q int) outcomes { return stay(q) }
	}
	return c.contentOf(it)
}

func (h *holder) with(kind xmltree.Kind) []part {
	return filtered(h.parts, func(p part) bool { return p.t.OfKind(kind).Max > 0 })
}

// shapes returns the shapes of the declaration, less those that need an xsi attribute that the holder never has.
func (c *checker) shapes(h *holder) []*btt.Shape {
	all := c.out.Shapes(h.decl)
	if len(all) == 1 {
		return all
	}
	present := xmltree.UnionOf(mapped(h.with(xmltree.Attribute), func(p part) xmltree.NameSet { return c.namesOf(p.t, xmltree.Attribute, c.naming) }))
	viable := filtered(all, func(sh *btt.Shape) bool {
		return !slices.ContainsFunc(sh.Attrs, func(u btt.AttrUse) bool { return u.Required && !c.namesOfUse(u).Overlaps(present) })
	})
	if len(viable) == 0 {
		return all[:min(len(all), 1)]
	}
	return viable
}

func (c *checker) namesOfUse(u btt.AttrUse) xmltree.NameSet {
	return c.naming.of(u.Attribute.Names, u.Attribute.Prefix)
}

func (c *checker) namesOfDecl(e *grammar.Element) xmltree.NameSet {
	return c.naming.of(e.Names, e.Prefix)
}

// flaws lists the ways in which a holder may not fit a shape.
func (c *checker) flaws(h *holder, sh *btt.Shape) []flaw {
	all := c.attributeFlaws(h, sh)
	if sh.Value != nil || sh.Bare {
		return append(all, c.valueFlaws(h, sh)...)
	}
	return append(all, c.childFlaws(h, sh)...)
}

// misfit claims that a holder fits none of the shapes.
func (c *checker) misfit(h *holder, shapes []*btt.Shape) func(it *item) *claim {
	all := mapped(shapes, func(sh *btt.Shape) []flaw { return c.flaws(h, sh) })
	return func(it *item) *claim {
		p := always
		for _, flaws := range all {
			var ways []*claim
			for _, f := range flaws {
				if f.holds != nil && p != never {
					ways = append(ways, f.holds(it))
				}
			}
			p = c.and(p, c.or(ways...))
		}
		return p
	}
}

// anyOf returns the flaw that some item of a part passes a test. The key names the test.
func (c *checker) anyOf(p part, code codes.Code, message string, key any, test func(*item) *claim) flaw {
	f := flaw{at: p.expr, code: code, message: message}
	if len(c.anyItem(p.expr, p.t, true, func(it *item) outcomes { return claimed(test(it)) })) > 0 {
		f.holds = func(it *item) *claim { return c.some(c.content(it, p), key, test) }
	}
	return f
}

// A shapeTest names a test of items against a shape.
type shapeTest struct {
	role   string
	shape  *btt.Shape
	holder *holder
	index  int
	part   core.Expr
}

// valueFlaws are those of <d>{ @date }</d> with simple content, or none: an element inside, or text that is not surely
// valid.
func (c *checker) valueFlaws(h *holder, sh *btt.Shape) (all []flaw) {
	for _, p := range h.parts {
		if p.t.OfKind(xmltree.Element).Max > 0 || sh.Bare && c.naming == written && p.t.ExceptKind(xmltree.Attribute).ExceptKind(xmltree.Text).HasNodes() {
			all = append(all, c.anyOf(p, codes.UnexpectedElement, h.label+" allows no element inside", shapeTest{role: "child", shape: sh}, func(it *item) *claim {
				if sh.Bare && c.naming == written {
					return c.and(constant(it.isNode()), c.isKind(it, xmltree.Attribute).no, c.isKind(it, xmltree.Text).no)
				}
				return c.isKind(it, xmltree.Element).yes
			}))
		}
	}
	f := flaw{code: codes.UnexpectedText, message: h.label + " allows no text"}
	valid := strlang.Literal("")
	if !sh.Bare {
		valid = c.out.Sure(sh.Value)
		f = flaw{code: codes.InvalidValue, message: fmt.Sprintf("the value of %s must be %s", h.label, sh.Value)}
	}
	if texts := filtered(h.parts, func(p part) bool { return p.t.ExceptKind(xmltree.Attribute).Max > 0 }); len(texts) == 1 {
		f.at = texts[0].expr
	}
	if valid != strlang.Any() {
		f.holds = func(it *item) *claim { return c.misspelt(it, sh.Value, valid) }
	}
	return append(all, f)
}

// misspelt claims that the string value of a node may be outside the valid strings of a type. Where those
// are not all that the type allows, a plain copy of a value whose own type is within it can only be empty.
func (c *checker) misspelt(it *item, to *datatype.Type, valid *strlang.Lang) *claim {
	wrong := strlang.Complement(valid)
	if to == nil || it.kind != builtNode {
		return c.spelled(it, wrong)
	}
	if over, _ := to.Lang(); over != c.out.Sure(to) && c.copiesValue(it.constructor(), to) {
		wrong = strlang.Intersect(wrong, strlang.Literal(""))
	}
	return c.spelled(it, wrong)
}

// isText is the condition that an item becomes text in an element, or is none.
func (c *checker) isText(it *item) condition {
	return c.either(known(!it.isNode()), c.isKind(it, xmltree.Text))
}
