package lower

import (
	"slices"
	"strings"

	"github.com/xqtc/xqtc/internal/files/source"
	"github.com/xqtc/xqtc/internal/files/xmltree"
	"github.com/xqtc/xqtc/internal/lang/core"
	"github.com/xqtc/xqtc/internal/lang/xdm"
	"github.com/xqtc/xqtc/xquery/internal/syntax"
)

func (s *scope) constructor(at source.Span, kind xmltree.Kind, name *syntax.Name) *core.Construct {
	c := &core.Construct{
		At: place(at), Kind: kind, Scope: s.static.Scope, Inherited: s.declared,
		NoPreserve: s.noPreserve, NoInherit: s.noInherit, BaseURI: s.static.BaseURI,
	}
	if name != nil {
		usual := ""
		if kind == xmltree.Element {
			usual = s.elementSpace()
		}
		c.Name, c.Prefix = s.resolve(*name, usual), name.Prefix
	}
	return c
}

func (s *scope) computed(e *syntax.Computed) core.Expr {
	c := s.constructor(e.Source, e.Kind, e.Name)
	c.NameExpr, c.Content = s.expr(e.NameExpr), []core.Expr{s.expr(e.Content)}
	return c
}

func isXmlns(a *syntax.Direct) bool {
	return a.Name.Prefix == "xmlns" || a.Name.Prefix == "" && a.Name.Local == "xmlns"
}

func (s *scope) direct(e *syntax.Direct) core.Expr {
	static, declared := s.static, s.declared
	defer func() { s.static, s.declared = static, declared }()
	bindings := xmlnsAttributes(e)
	if len(bindings) > 0 {
		s.static, s.declared = new(*static), slices.Concat(declared, bindings)
		s.static.Scope = slices.Concat(static.Scope, bindings)
	}
	c := s.constructor(e.Source, xmltree.Element, &e.Name)
	c.Bindings, c.Inherited, c.OmitEmpty = bindings, declared, e.Optional
	seen := map[xmltree.Name]bool{}
	for _, a := range e.Attrs {
		if isXmlns(a) {
			continue
		}
		attribute := s.constructor(a.Source, xmltree.Attribute, &a.Name)
		if seen[attribute.Name] {
			fail(a.Name.Source, "XQST0040", "", "<%s> has the attribute %s twice", e.Name, a.Name)
		}
		seen[attribute.Name] = true
		attribute.Content, attribute.OmitEmpty, attribute.Nested = s.exprs(a.Content), a.Optional, true
		c.Content = append(c.Content, attribute)
	}
	for _, part := range e.Content {
		if text, ok := part.(*syntax.Literal); ok && text.Kind == syntax.Boundary && !s.keepBoundary {
			continue
		}
		lowered := s.expr(part)
		if child, ok := part.(*syntax.Direct); ok {
			lowered.(*core.Construct).Nested = child.Nested
		}
		c.Content = append(c.Content, lowered)
	}
	return c
}

func xmlnsAttributes(e *syntax.Direct) (bindings []xmltree.Binding) {
	seen := map[string]bool{}
	for _, a := range e.Attrs {
		if !isXmlns(a) {
			continue
		}
		if a.Computed {
			fail(a.Source, "XQST0022", "use a computed namespace constructor", "a namespace declaration cannot hold an expression")
		}
		var uri strings.Builder
		for _, part := range a.Content {
			uri.WriteString(part.(*syntax.Literal).Text)
		}
		b := xmltree.Binding{URI: xdm.Collapse(uri.String())}
		if a.Name.Prefix != "" {
			b.Prefix = a.Name.Local
		}
		switch {
		case b.Prefix == "xmlns" || b.URI == xmltree.XMLNSNamespace || (b.Prefix == "xml") != (b.URI == xmltree.XMLNamespace):
			fail(a.Source, "XQST0070", "", "the prefixes xml and xmlns, and their namespaces, are reserved")
		case b.Prefix != "" && b.URI == "":
			fail(a.Source, "XQST0085", "", "the prefix %s cannot be undeclared", b.Prefix)
		case seen[b.Prefix]:
			fail(a.Source, "XQST0071", "", "<%s> has %s twice", e.Name, a.Name)
		}
		if seen[b.Prefix] = true; b.Prefix != "xml" {
			bindings = append(bindings, b)
		}
	}
	return bindings
}
