package btt

import (
	"fmt"
	"slices"

	"github.com/xqtc/xqtc/internal/codes"
	"github.com/xqtc/xqtc/internal/files/xmltree"
	"github.com/xqtc/xqtc/internal/types/datatype"
	"github.com/xqtc/xqtc/internal/types/grammar"
)

// This file holds the parts of validation that only XSD 1.1 has.

// selected returns the declaration under the type alternative that the attributes of n select.
func (v *validator) selected(n *xmltree.Node, e *grammar.Element) *grammar.Element {
	bare := &xmltree.Node{Kind: xmltree.Element, Name: n.Name, Prefix: n.Prefix, Bindings: n.InScope()}
	for at := n; at != nil; at = at.Parent {
		for _, a := range at.Attrs {
			if (at == n || v.inherited[a]) && bare.Attr(a.Name) == nil {
				bare.Append(a.Clone())
			}
		}
	}
	xmltree.Rank(bare)
	return e.Alternatives[e.Select(bare)]
}

// foremost keeps the candidates that yield to no other: a declaration comes before a wildcard, and that before open content.
func foremost(candidates []*grammar.Element) []*grammar.Element {
	first := slices.MinFunc(candidates, func(a, b *grammar.Element) int { return a.Yields - b.Yields }).Yields
	return slices.DeleteFunc(slices.Clone(candidates), func(e *grammar.Element) bool { return e.Yields > first })
}

// checkAssertions evaluates the assertions of an element whose content is valid.
func (v *validator) checkAssertions(n *xmltree.Node, r run) {
	origins := map[*xmltree.Node]*xmltree.Node{}
	focus := v.isolated(n, origins)
	focus.Bindings = n.InScope()
	xmltree.Rank(focus)
	value, _ := v.typedValue(n)
	typed := func(copied *xmltree.Node) ([]datatype.Atom, bool) {
		if copied == focus {
			return nil, false // it is not valid yet, so it has no type
		}
		return v.typedValue(origins[copied])
	}
	for _, a := range r.decl.Assertions {
		if !a.Holds(value, focus, typed) {
			message := fmt.Sprintf("%s breaks the assertion %s", tag(n), a.Test)
			v.report(Problem{Code: string(codes.Rule), Message: message, Node: n, Parent: n, Decl: a.Span}, nil)
		}
	}
}

func (v *validator) typedValue(n *xmltree.Node) ([]datatype.Atom, bool) {
	if t := v.types[n]; t != nil {
		return t.Atoms(n.StringValue(), owner(n)), true
	}
	return nil, v.runs[n].nilled
}

// isolated copies what an assertion sees of an element: no parent, no comments, no whitespace between
// the children of element-only content, and the attributes that have defaults.
func (v *validator) isolated(n *xmltree.Node, origins map[*xmltree.Node]*xmltree.Node) *xmltree.Node {
	c := &xmltree.Node{Kind: n.Kind, Name: n.Name, Prefix: n.Prefix, Value: n.Value, Bindings: n.Bindings}
	origins[c] = n
	for _, a := range v.attributesOf(n) {
		c.Append(v.isolated(a, origins))
	}
	r, assessed := v.runs[n]
	hasText := !assessed || v.types[n] != nil || v.terms.Text(r.state).Nullable()
	for _, child := range n.Children {
		if child.Kind == xmltree.Element || child.Kind == xmltree.Text && hasText {
			c.Append(v.isolated(child, origins))
		}
	}
	return c
}

// identified returns the element that an ID identifies. In XSD 1.1 that is the parent of an element of the type ID.
func (v *validator) identified(n *xmltree.Node) *xmltree.Node {
	if v.Grammar.Newer {
		return n.Parent
	}
	return n
}

// skipped reports whether a wildcard lets a node through unchecked, so that in XSD 1.1 no key sees it.
func (v *validator) skipped(n *xmltree.Node) bool {
	r, ok := v.runs[owner(n)]
	return v.Grammar.Newer && ok && r.declared.Retype == nil
}
