package btt

import (
	"maps"
	"regexp"
	"slices"
	"strings"
	"sync"

	"github.com/xqtc/xqtc/internal/files/xmltree"
	"github.com/xqtc/xqtc/internal/types/datatype"
	"github.com/xqtc/xqtc/internal/types/feature"
	"github.com/xqtc/xqtc/internal/types/grammar"
)

// Features returns those that a valid document has. It has one if it is not valid for the grammar without that one.
func (s *Schema) Features(document *xmltree.Node, roots []*grammar.Element) feature.Set {
	g := s.Grammar.Declared()
	found, suspected := s.visibleFeatures(document)
	if s.hasDefaults() {
		suspected |= feature.OmittedDefaults
	}
	for f := range (suspected & g.Allows()).Each() {
		without, twins := g.Having((feature.Default|found&feature.SimpleXSIType)&^f, s.rootsOr(roots))
		if Compile(without).Validate(document, twins, ValidateOptions{Quiet: true}) != nil {
			found |= f
		}
	}
	return found
}

// mayBeExtreme finds in a value what every extreme one has.
var mayBeExtreme = sync.OnceValue(func() *regexp.Regexp {
	return regexp.MustCompile(`INF|NaN|[0-9.]{16}|[0-9.][eE]|(^|\s)(-[0-9]{4}|0[0-9]{3}|[0-9]{5})`)
})

// visibleFeatures returns the features that show in the text of a document, and those that its schema must judge.
func (s *Schema) visibleFeatures(document *xmltree.Node) (found, suspected feature.Set) {
	declared, used := map[string]bool{}, map[string]bool{"": true}
	var visit func(n *xmltree.Node)
	visit = func(n *xmltree.Node) {
		used[n.Prefix] = true
		for _, b := range n.Bindings {
			declared[b.Prefix] = true
		}
		switch {
		case n.Kind == xmltree.Comment || n.Kind == xmltree.Instruction:
			found |= feature.Comments
		case n.Name == xsiLocation || n.Name == xsiNoLocation:
			found |= feature.SchemaLocation
		case n.Name == xsiNil:
			suspected |= feature.Nil
		case n.Name == xsiType && s.namesSimpleType(n):
			found |= feature.SimpleXSIType
		case n.Name == xsiType:
			suspected |= feature.OwnXSIType | feature.DerivedXSIType
		case n.Kind == xmltree.Attribute || isElement(n) && !slices.ContainsFunc(n.Children, isElement):
			suspected |= suspectedIn(n.StringValue())
		}
		if strings.Contains(n.Value, ":") {
			for word := range strings.FieldsSeq(n.Value) {
				prefix, _, _ := strings.Cut(word, ":")
				used[prefix] = true
			}
		}
		for _, inner := range slices.Concat(n.Attrs, n.Children) {
			visit(inner)
		}
	}
	visit(document)
	for prefix := range declared {
		if !used[prefix] && s.Grammar.Language != grammar.DTD {
			found |= feature.UnusedNamespaces
		}
	}
	return found, suspected
}

func suspectedIn(value string) (suspected feature.Set) {
	if value != trimSpace(value) {
		suspected |= feature.Padding
	}
	if len(value) > 2 && mayBeExtreme().MatchString(value) {
		suspected |= feature.Extremes
	}
	return suspected
}

// namesSimpleType reports whether an xsi:type that the schema assesses names a simple type.
func (s *Schema) namesSimpleType(a *xmltree.Node) bool {
	name, _ := resolveQName(a.Value, a.Parent)
	return s.isSimple(name)
}

func (s *Schema) isSimple(name xmltree.Name) bool {
	t := s.Grammar.Types[name]
	return t != nil && !slices.Contains(t.Subtypes(), name)
}

// namesEntities reports whether an xsi:type names a simple type of unparsed entities.
// Only a DTD can declare those, so no input of an XSD is taken to have one.
func (s *Schema) namesEntities(name xmltree.Name, decl *grammar.Element) bool {
	return decl.Content.Op == grammar.Data && decl.Content.Type.Has(datatype.Entity) && s.isSimple(name)
}

// findDefaults reports whether any attribute of a grammar has a default.
func findDefaults(g *grammar.Grammar) (found bool) {
	var all []*grammar.Pattern
	tops := slices.AppendSeq(slices.Clone(g.Globals), maps.Values(g.Types))
	for _, e := range slices.Concat(tops, grammar.Descendants(tops)) {
		all = append(all, e.Content)
	}
	(&grammar.Pattern{Op: grammar.Choice, Items: all}).Walk(func(p *grammar.Pattern) {
		found = found || p.Op == grammar.Attr && p.Attribute.Default != nil
	})
	return found
}
