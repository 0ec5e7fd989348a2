package dtd

import (
	"cmp"
	"strings"

	"github.com/xqtc/xqtc/internal/files/xmltree"
)

// declaredPrefix returns the prefix that an attribute declares, if it is xmlns or xmlns:prefix.
func declaredPrefix(attribute string) (string, bool) {
	if attribute == "xmlns" {
		return "", true
	}
	return strings.CutPrefix(attribute, "xmlns:")
}

// noteBindings records the namespaces that an element's xmlns attributes supply.
func (b *builder) noteBindings(decl *declaration) {
	for _, a := range decl.Attributes {
		prefix, ok := declaredPrefix(a.Name)
		space := a.Default
		switch {
		case ok && a.HasDefault:
		case ok && a.Required && len(a.Values) > 0:
			space = a.Values[0]
		case ok && a.Required && prefix != "":
			space = usualNamespace(prefix)
		default:
			continue
		}
		if decl.bindings == nil {
			decl.bindings = map[string]string{}
		}
		decl.bindings[prefix] = space
		b.prefixes[prefix] = cmp.Or(b.prefixes[prefix], space)
	}
}

// expand returns the prefix and the expanded form of a name in a declaration. A name with no prefix is in space.
func (b *builder) expand(written string, decl *declaration, space string) (string, xmltree.NameSet) {
	prefix, name := "", xmltree.Name{Space: space, Local: written}
	if before, local, found := strings.Cut(written, ":"); found {
		prefix = before
		name = xmltree.Name{Space: cmp.Or(decl.bindings[prefix], b.prefixes[prefix], usualNamespace(prefix)), Local: local}
	}
	return prefix, xmltree.OneName(name)
}

// usualNamespace stands in for a namespace that the DTD leaves to its documents.
func usualNamespace(prefix string) string {
	switch prefix {
	case "xml":
		return xmltree.XMLNamespace
	case "xsi":
		return xmltree.XSINamespace
	case "xlink":
		return "http://www.w3.org/1999/xlink"
	}
	return "urn:xqtc:prefix:" + prefix
}
