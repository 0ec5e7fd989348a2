package infer

import (
	"slices"

	"github.com/xqtc/xqtc/btt"
	"github.com/xqtc/xqtc/internal/codes"
	"github.com/xqtc/xqtc/internal/files/xmltree"
	"github.com/xqtc/xqtc/internal/lang/core"
	"github.com/xqtc/xqtc/internal/setup/problem"
	"github.com/xqtc/xqtc/internal/types/grammar"
)

// A target is a constructor together with a declaration that its element must fit.
type target struct {
	made *core.Construct
	decl *grammar.Element
}

// outputObligations splits "the result is invalid". The result is taken as the content of a
// document that must hold one root. From there on, each constructor that may give a child
// is a target for the child's declaration, and has obligations of its own.
func (c *checker) outputObligations(out *problem.Output) {
	body := c.flow.Problem.Body
	c.out, c.naming = btt.Compile(out.Grammar), naming(out.Grammar.Language == grammar.DTD)
	c.result = target{
		&core.Construct{At: core.At{Source: body.Span()}, Kind: xmltree.Document, Content: []core.Expr{body}},
		&grammar.Element{Content: grammar.NewChoice(mapped(out.Roots, grammar.NewChild)...)},
	}
	t := c.flow.Of(body)
	o := c.oblige(site{expr: body}, codes.WrongRoot, "the result must be one item", t.Live && (t.Min != 1 || t.Max != 1), func(in *env) *claim {
		from := c.streamOf(body, in)
		return c.or(c.inhabited(from).no, c.longer(from, 1).yes)
	})
	if o != nil {
		o.Output = true
	}
	for queue := []target{c.result}; len(queue) > 0 && t.Live && c.ctx.Err() == nil; queue = queue[1:] {
		for _, child := range c.targetObligations(queue[0]) {
			if c.parents[child] == nil && !acceptsAnything(child.decl) {
				queue = append(queue, child)
			}
			if !slices.Contains(c.parents[child], queue[0]) {
				c.parents[child] = append(c.parents[child], queue[0])
				c.inside[queue[0]] = append(c.inside[queue[0]], child)
			}
		}
	}
}

// targetObligations adds the obligations of a target, and returns the targets of its children.
func (c *checker) targetObligations(t target) (children []target) {
	h := c.holderOf(t.made, nil, t.decl)
	at := site{expr: t.made, targets: []target{t}}
	if t == c.result {
		h.label, at = "the result", site{expr: c.flow.Problem.Body}
	}
	if !c.flow.Content(t.made).Live && t != c.result {
		return nil
	}
	var flaws []flaw
	if !c.withinBudget(func() { flaws, children = c.targetFlaws(h) }) {
		flaws = []flaw{{nil, codes.Limit, h.label + " must be valid", 0, func(*item) *claim { return c.approximate(t.made, "is too large to analyse") }}}
	}
	for _, f := range flaws {
		flawed := func(it *item) *claim {
			if it.env == typesOnly && h.model != nil {
				return always // the flow types cannot tell which name goes with which content
			}
			p := c.about(h, it, f.holds)
			if p != never && t.made.OmitEmpty {
				p = c.and(p, c.hasContent(it).yes)
			}
			if p != never && t.made.NameExpr != nil {
				p = c.and(p, c.named(it, c.namesOfDecl(t.decl), c.naming))
			}
			return p
		}
		o := c.oblige(at, f.code, f.message, f.holds != nil, func(in *env) *claim {
			return flawed(c.item(item{kind: builtNode, expr: t.made, env: in}))
		})
		if o == nil {
			continue
		}
		o.Output, o.Schema, o.Count = true, t.decl.Span, f.count
		if f.at != nil {
			o.Span = f.at.Span()
		}
		if t == c.result {
			o.Code = string(codes.WrongRoot)
		} else {
			o.fromResult = func() *claim { return c.fromResult(t, flawed) }
		}
	}
	return children
}

func (c *checker) targetFlaws(h *holder) (flaws []flaw, children []target) {
	shapes := c.shapes(h)
	layouts := mapped(filtered(shapes, func(sh *btt.Shape) bool { return sh.Value == nil && !sh.Bare }), func(sh *btt.Shape) *layout {
		return c.layoutOf(sh.Model())
	})
	h.contested = contested(layouts)
	if len(shapes) == 1 {
		flaws = c.flaws(h, shapes[0])
	} else {
		flaws = []flaw{{code: codes.InvalidContent, message: h.label + " must fit one of the forms that its declaration allows", holds: c.misfit(h, shapes)}}
	}
	for _, p := range h.with(xmltree.Element) {
		for _, made := range p.t.OfKind(xmltree.Element).Built {
			for _, decl := range c.declarations(h, layouts, c.builtNames(made, c.naming)) {
				children = append(children, target{made, decl})
			}
		}
		if copies := p.t.OfKind(xmltree.Element); len(copies.Nodes) > 0 || copies.Unknown {
			flaws = append(flaws, c.copyFlaws(h, layouts, p)...)
		}
	}
	return flaws, children
}

// contested returns the names that stand for different content in different places of the layouts.
func contested(layouts []*layout) xmltree.NameSet {
	var names []xmltree.NameSet
	differ := func(a, b *grammar.Element) bool { return a.Content != b.Content || a.Nil != b.Nil }
	for i, l := range layouts {
		for _, x := range l.letters {
			rivals := x.decls
			for _, other := range layouts[:i] {
				for _, y := range other.overlapping(x.names) {
					rivals = slices.Concat(rivals, y.decls)
				}
			}
			if slices.ContainsFunc(rivals, func(e *grammar.Element) bool { return differ(e, rivals[0]) }) {
				names = append(names, x.names)
			}
		}
	}
	return xmltree.UnionOf(names)
}

// declarations returns those that a child with one of the names must fit, contested ones apart.
func (c *checker) declarations(h *holder, layouts []*layout, names xmltree.NameSet) (decls []*grammar.Element) {
	if !h.contested.IsEmpty() {
		names = names.Minus(h.contested)
	}
	seen := map[*grammar.Element]bool{}
	for _, l := range layouts {
		for _, x := range l.overlapping(names) {
			for _, decl := range x.decls {
				if !seen[decl] {
					seen[decl] = true
					decls = append(decls, decl)
				}
			}
		}
	}
	return decls
}

// A copyTest names the test of a holder's copies against a declaration.
type copyTest struct {
	holder *holder
	decl   *grammar.Element
}

// copyFlaws has a flaw for each declaration that the copies in <r>{ /a/b }</r> must fit. A type that is included in it
// has no invalid member; each other brings in a formula.
func (c *checker) copyFlaws(h *holder, layouts []*layout, p part) []flaw {
	copies := p.t
	copies.Built = nil
	return mapped(c.declarations(h, layouts, c.namesOf(copies, xmltree.Element, c.naming)), func(decl *grammar.Element) flaw {
		names := c.namesOfDecl(decl).Minus(h.contested)
		message := "a copy of <" + decl.Label() + "> must be valid in " + h.label
		return c.anyOf(p, codes.InvalidContent, message, copyTest{h, decl}, func(it *item) *claim {
			if it.kind == builtNode || !it.isNode() {
				return never
			}
			if invalid := c.invalid(it, decl); invalid != never {
				return c.and(invalid, c.isElementNamed(it, names))
			}
			return never
		})
	})
}
