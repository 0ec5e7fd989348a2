package btt

import (
	"slices"

	"github.com/xqtc/xqtc/internal/files/xmltree"
	"github.com/xqtc/xqtc/internal/types/grammar"
)

// A DTD knows nothing of namespaces: a prefix is part of a name, and a namespace declaration is an attribute.

// writtenPrefix returns the prefix that serialization gives a name.
func writtenPrefix(n *xmltree.Node) string {
	switch n.Name.Space {
	case "":
		return ""
	case xmltree.XMLNamespace:
		return "xml"
	}
	return n.Prefix
}

// declaredPrefix returns the prefix that one of an element's Xmlns attributes binds.
func declaredPrefix(a *grammar.Attribute) string {
	name, _ := a.Names.Single()
	return name.Local
}

// xmlnsFor returns the attribute with which an element may bind a prefix, or nil.
func xmlnsFor(e *grammar.Element, prefix string) *grammar.Attribute {
	for _, a := range e.Xmlns {
		if declaredPrefix(a) == prefix {
			return a
		}
	}
	return nil
}

func (v *validator) checkXmlns(n *xmltree.Node, e *grammar.Element) {
	bindings := n.Bindings
	if v.Built {
		bindings = v.writtenBindings(n)
	}
	for _, b := range bindings {
		if decl := xmlnsFor(e, b.Prefix); decl == nil {
			v.badXmlns(n, b, e.Span, nil)
		} else if err := decl.Type.Check(b.URI, n); err != nil {
			v.badXmlns(n, b, decl.Span, err)
		}
	}
	for _, a := range e.Xmlns {
		if a.Required && !slices.ContainsFunc(bindings, func(b xmltree.Binding) bool { return b.Prefix == declaredPrefix(a) }) {
			v.missingXmlns(n, a)
		}
	}
}

// writtenBindings returns the declarations that serialization writes on n: those that it needs or has, unless they repeat.
func (v *validator) writtenBindings(n *xmltree.Node) []xmltree.Binding {
	if n == v.root {
		return slices.DeleteFunc(withNeeded(n, n.InScope()), func(b xmltree.Binding) bool { return b.URI == "" })
	}
	return slices.DeleteFunc(withNeeded(n, n.Bindings), func(b xmltree.Binding) bool {
		for above := n; above != v.root; {
			above = above.Parent
			for _, outer := range withNeeded(above, above.Bindings) {
				if outer.Prefix == b.Prefix {
					return outer.URI == b.URI
				}
			}
		}
		uri, _ := v.root.Resolve(b.Prefix)
		return uri == b.URI
	})
}

// withNeeded returns the bindings that the names of n need, and then those of the others that do not clash.
func withNeeded(n *xmltree.Node, others []xmltree.Binding) (all []xmltree.Binding) {
	add := func(b xmltree.Binding) {
		if b.Prefix != "xml" && (b.Prefix == "" || b.URI != "") &&
			!slices.ContainsFunc(all, func(have xmltree.Binding) bool { return have.Prefix == b.Prefix }) {
			all = append(all, b)
		}
	}
	add(xmltree.Binding{Prefix: writtenPrefix(n), URI: n.Name.Space})
	for _, b := range others {
		add(b)
	}
	for _, a := range n.Attrs {
		if prefix := writtenPrefix(a); prefix != "" {
			add(xmltree.Binding{Prefix: prefix, URI: a.Name.Space})
		}
	}
	return all
}

// spell gives what parent holds the prefixes of a DTD, and the namespace declarations that a parser would supply.
func (s *Schema) spell(parent *xmltree.Node, allowed *index[*grammar.Element]) {
	for _, n := range parent.Children {
		if !isElement(n) {
			continue
		}
		for _, e := range allowed.named(n.Name) {
			s.spellElement(n, e)
		}
	}
}

func (s *Schema) spellElement(n *xmltree.Node, e *grammar.Element) {
	n.Prefix = e.Prefix
	for _, a := range e.Xmlns {
		if a.Default != nil && (a.Required || uses(n, *a.Default)) {
			bind(n, declaredPrefix(a), *a.Default)
		}
	}
	letters := s.alphabet(e.Content)
	for _, a := range n.Attrs {
		for _, decl := range letters.attributes.named(a.Name) {
			a.Prefix = decl.Prefix
		}
	}
	s.spell(n, &letters.elements)
	for _, a := range e.Xmlns {
		if prefix := declaredPrefix(a); a.Default == nil && prefix != "" {
			if space := spaceOf(n, prefix); space != "" {
				bind(n, prefix, space)
			}
		}
	}
}

// spaceOf returns the namespace of the first name in a tree that has a prefix, or "".
func spaceOf(n *xmltree.Node, prefix string) string {
	if n.Prefix == prefix {
		return n.Name.Space
	}
	for _, c := range slices.Concat(n.Attrs, n.Children) {
		if space := spaceOf(c, prefix); space != "" {
			return space
		}
	}
	return ""
}

// uses reports whether any name in a tree is in a namespace.
func uses(n *xmltree.Node, space string) bool {
	inside := func(c *xmltree.Node) bool { return uses(c, space) }
	return n.Name.Space == space || slices.ContainsFunc(n.Attrs, inside) || slices.ContainsFunc(n.Children, inside)
}

// bind makes a prefix mean a namespace at n, unless it does already.
func bind(n *xmltree.Node, prefix, space string) {
	if uri, _ := n.Resolve(prefix); uri != space {
		n.Bindings = slices.DeleteFunc(n.Bindings, func(b xmltree.Binding) bool { return b.Prefix == prefix })
		n.Bindings = append(n.Bindings, xmltree.Binding{Prefix: prefix, URI: space})
	}
}
