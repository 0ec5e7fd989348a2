package rng

import (
	"cmp"
	"maps"
	"slices"

	"github.com/xqtc/xqtc/internal/files/source"
	"github.com/xqtc/xqtc/internal/files/spell"
	"github.com/xqtc/xqtc/internal/files/xmltree"
	"github.com/xqtc/xqtc/internal/types/datatype"
)

// A definition is a grammar's start, or all its defines of one name.
type definition struct {
	name    string
	combine string
	plain   *component // the part with no combine attribute
	bodies  []*pattern
	span    source.Span

	term *term // set by simplification
	busy bool
}

func describe(name string) string { return cmp.Or(name, "start") }

// A scope is the definitions of one grammar.
type scope struct {
	parent      *scope
	definitions map[string]*definition
}

// A binder replaces links by what they name, and resolves references and datatypes, reachable or not.
type binder struct {
	loader
	depth int

	unchecked      []string // the datatypes of HTML that are taken as any string
	firstUnchecked source.Span
}

func (b *binder) bind(p *pattern, in *scope) {
	if b.depth++; b.depth > xmltree.MaxDepth {
		fail(p.span, "nesting is deeper than the nesting limit of %d", xmltree.MaxDepth)
	}
	for _, item := range p.items {
		b.bind(item, in)
	}
	switch p.kind {
	case "element", "attribute":
		p.names.check(p.kind == "attribute", "")
	case "data", "value":
		if p.data.library == htmlLibrary {
			b.bindHTML(p)
		} else {
			p.data.resolved = resolveDatatype(p.data, p.span)
		}
	case "ref":
		p.target = in.lookup(p)
	case "parentRef":
		if in == nil || in.parent == nil {
			fail(p.span, "the reference to the parent's %s is not inside a nested grammar", p.name)
		}
		p.target = in.parent.lookup(p)
	case "externalRef":
		b.within(p.link, p.span, func(root *pattern) {
			b.bind(root, in)
			*p = *root
		})
	case "grammar":
		b.grammar(p, in)
	}
	b.depth--
}

func (s *scope) lookup(ref *pattern) *definition {
	if s == nil {
		fail(ref.span, "the reference to %s is not inside a grammar", ref.name)
	}
	d := s.definitions[ref.name]
	if d == nil {
		panic(failure{unknown(ref.span, "nothing is defined as", ref.name, slices.Collect(maps.Keys(s.definitions)))})
	}
	return d
}

// unknown returns the error for a name that is not among those known.
func unknown(at source.Span, message, name string, known []string) error {
	return &source.Error{Span: at, Message: message + " " + name, Hint: spell.Hint(name, known)}
}

func (b *binder) grammar(p *pattern, parent *scope) {
	s := &scope{parent, map[string]*definition{}}
	parts := b.flatten(p.components)
	for _, c := range parts {
		s.add(c)
	}
	if p.target = s.definitions[""]; p.target == nil {
		fail(p.span, "the grammar has no start")
	}
	for _, c := range parts {
		b.bind(c.body, s)
	}
}

// flatten replaces each include by the definitions that it brings in and those that override them.
func (b *binder) flatten(components []*component) []*component {
	var flat []*component
	for _, c := range components {
		if c.include == nil {
			flat = append(flat, c)
			continue
		}
		b.within(c.include, c.span, func(root *pattern) {
			if root.kind != "grammar" {
				fail(c.span, "%s is not a grammar, so it cannot be included", c.include.href)
			}
			flat = append(flat, override(b.flatten(root.components), c)...)
		})
	}
	return flat
}

func override(included []*component, by *component) []*component {
	replaced := map[string]bool{}
	for _, c := range included {
		replaced[c.name] = false
	}
	for _, c := range by.overrides {
		if _, defined := replaced[c.name]; !defined {
			fail(c.span, "%s overrides nothing in %s", describe(c.name), by.include.href)
		}
		replaced[c.name] = true
	}
	return append(slices.DeleteFunc(included, func(c *component) bool { return replaced[c.name] }), by.overrides...)
}

func (s *scope) add(c *component) {
	d := s.definitions[c.name]
	if d == nil {
		d = &definition{name: c.name, span: c.span}
		s.definitions[c.name] = d
	}
	switch {
	case c.combine == "" && d.plain != nil:
		fail(c.span, "%s is defined twice with no way to combine them; it is also at %s", describe(c.name), d.plain.span)
	case c.combine == "":
		d.plain = c
	case d.combine != "" && d.combine != c.combine:
		fail(c.span, "%s is combined by both choice and interleave", describe(c.name))
	default:
		d.combine = c.combine
	}
	d.bodies = append(d.bodies, c.body)
}

func resolveDatatype(d *data, at source.Span) *datatype.Type {
	var known []string
	switch d.library {
	case "":
		known = []string{"string", "token"}
	case compatLibrary:
		known = []string{"ID", "IDREF", "IDREFS"}
	case xsdLibrary:
		if t := datatype.Builtin(d.name); t != nil {
			return restrict(t, d.params)
		}
		known = datatype.BuiltinNames()
	default:
		fail(at, "unknown datatype library %s; the XSD datatypes are %s", d.library, xsdLibrary)
	}
	switch {
	case d.library == "" && datatype.Builtin(d.name) != nil && !slices.Contains(known, d.name):
		fail(at, "the datatype %s needs datatypeLibrary=%q", d.name, xsdLibrary)
	case !slices.Contains(known, d.name):
		panic(failure{unknown(at, "the datatype library has no", d.name, known)})
	case len(d.params) > 0:
		fail(at, "the datatype %s takes no parameters, unless it is XSD's", d.name)
	}
	return datatype.Builtin(d.name)
}

// restrict applies parameters as facets. Unlike in XSD, every pattern must match, so each is a step of its own.
func restrict(t *datatype.Type, params []datatype.Facet) *datatype.Type {
	var facets []datatype.Facet
	for _, f := range params {
		switch f.Name {
		case "enumeration", "whiteSpace":
			fail(f.At.Span, "RELAX NG does not allow the parameter %s", f.Name)
		case "pattern":
			t = must(datatype.Restrict(t, []datatype.Facet{f}))
		default:
			facets = append(facets, f)
		}
	}
	if facets == nil {
		return t
	}
	return must(datatype.Restrict(t, facets))
}
