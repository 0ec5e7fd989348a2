package output

import (
	"slices"

	"github.com/xqtc/xqtc/btt"
	. "github.com/xqtc/xqtc/infer/internal/kernel"
	"github.com/xqtc/xqtc/infer/internal/query"
	"github.com/xqtc/xqtc/internal/codes"
	"github.com/xqtc/xqtc/internal/files/xmltree"
	"github.com/xqtc/xqtc/internal/types/grammar"
)

// declarationFlaws has the flaw that a child, as in <r><p:a/></r>, needs a namespace declaration that its DTD does not
// allow. A binding that cannot be told is never allowed.
func (c *Checker) declarationFlaws(h *Holder, sh *btt.Shape, l *layout, p Part) []flaw {
	if c.Naming != query.Written || c.Schemaless {
		return nil
	}
	scope, carried := c.scopeOf(h), c.Carried()
	if h.Made != nil && h.Made.NoInherit && c.MayHaveDefault(h.Made) {
		carried = append(carried, xmltree.Binding{}) // a child with a prefix undeclares the default namespace
	}
	refused := func(needs, around []xmltree.Binding, decl *grammar.Element) bool {
		// The name of an element with no prefix settles its default namespace, whatever was around it.
		around = Filtered(slices.Concat(around, carried), func(b xmltree.Binding) bool { return b.Prefix != "" || decl.Prefix != "" })
		return slices.ContainsFunc(decl.Xmlns, func(a *grammar.Attribute) bool { return a.Required }) || slices.ContainsFunc(slices.Concat(needs, around), func(b xmltree.Binding) bool {
			space, bound := scope[b.Prefix]
			return (!bound || space != b.URI) && !allows(decl, b)
		})
	}
	message := "the children of " + h.label + " may have only the namespace declarations that the DTD allows"
	return []flaw{c.anyOf(p, codes.UnexpectedAttribute, message, shapeTest{role: "xmlns", shape: sh, holder: h}, func(it *Item) *Claim {
		var ways []*Claim
		for _, x := range c.lettersOf(l, it) {
			switch decl := x.decls[0]; {
			case it.Kind == InputNode:
				ways = append(ways, c.Among(it.At, Filtered(it.At.Nodes, func(n *btt.Node) bool {
					own := c.InputNames(n, query.Written)
					return n.Kind == xmltree.Element && own.Overlaps(x.names) &&
						(refused(c.NameBindings(n), nil, decl) || c.MovesDeclarations(n) ||
							h.Made != nil && !c.isStripped(h, n) && refused(nil, c.Inherited(n.Input), decl) || h.deep && !btt.Includes(n, c.Out, decl) && declaresMore(n.Element, decl))
				})))
			case it.Kind != BuiltNode || refused(c.Needs(it.Constructor(), x.names), query.OuterDefault(it.Constructor()), decl):
				ways = append(ways, c.isElementNamed(it, x.names))
			}
		}
		return c.Or(ways...)
	})}
}

// isStripped reports whether a holder's copy of an input element surely brings along no namespace that it does not use.
func (c *Checker) isStripped(h *Holder, n *btt.Node) bool {
	return h.Made.NoPreserve && !c.MovesDeclarations(n)
}

func allows(decl *grammar.Element, b xmltree.Binding) bool {
	return slices.ContainsFunc(decl.Xmlns, func(a *grammar.Attribute) bool {
		name, _ := a.Names.Single()
		return b != query.UnknownBinding && name.Local == b.Prefix && a.Type.Check(b.URI, nil) == nil
	})
}

// declaresMore reports whether an element of an input DTD may carry a namespace declaration that the output's does not allow.
func declaresMore(from, to *grammar.Element) bool {
	return slices.ContainsFunc(from.Xmlns, func(a *grammar.Attribute) bool {
		name, _ := a.Names.Single()
		return a.Default == nil || !allows(to, xmltree.Binding{Prefix: name.Local, URI: *a.Default})
	})
}

// scopeOf returns the namespaces that prefixes surely have in a holder.
func (c *Checker) scopeOf(h *Holder) map[string]string {
	scope := map[string]string{}
	var own []xmltree.Binding
	switch {
	case h.Made == nil:
		own = c.NameBindings(h.node)
	case h.Made.Kind == xmltree.Document:
		return map[string]string{"": ""}
	default:
		scope = c.KeptScope(h.Made)
		own = slices.Compact(c.OwnBindings(h.Made, c.NamesOfDecl(h.decl)))
	}
	if len(own) == 1 && own[0] != query.UnknownBinding {
		scope[own[0].Prefix] = own[0].URI
	} else {
		clear(scope)
	}
	return scope
}
