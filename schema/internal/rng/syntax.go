package rng

import (
	"net/url"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/xqtc/xqtc/internal/files/source"
	"github.com/xqtc/xqtc/internal/files/xmltree"
	"github.com/xqtc/xqtc/internal/types/datatype"
)

// Namespaces and datatype libraries.
const (
	namespace     = "http://relaxng.org/ns/structure/1.0"
	xmlnsSpace    = "http://www.w3.org/2000/xmlns" // as the specification spells it
	xsdLibrary    = "http://www.w3.org/2001/XMLSchema-datatypes"
	compatLibrary = "http://relaxng.org/ns/compatibility/datatypes/1.0"
)

// A pattern is a pattern as written, with namespaces and datatype libraries made explicit.
type pattern struct {
	kind       string     // the name of its element in the XML syntax
	items      []*pattern // the operands of choice, group and interleave; the one body of the others; data's except
	names      *nameClass // of element and attribute
	name       string     // of ref and parentRef
	data       *data      // of data and value
	link       *link      // of externalRef
	components []*component
	span       source.Span

	target *definition // set by binding: of ref and parentRef, and the start of a grammar
}

// join returns the one item, or else a pattern of that kind.
func join(kind string, items []*pattern, at source.Span) *pattern {
	if len(items) == 1 {
		return items[0]
	}
	return &pattern{kind: kind, items: items, span: at}
}

type data struct {
	library, name string
	params        []datatype.Facet
	value         string
	context       *xmltree.Node // binds the prefixes in value

	resolved *datatype.Type // set by binding: the type with its parameters
}

// A link names another file.
type link struct {
	href  string
	space string // the namespace that the file inherits
}

// A component is a start, a define or an include. A div leaves no trace.
type component struct {
	name      string // empty for start
	combine   string // "choice", "interleave" or empty
	body      *pattern
	include   *link
	overrides []*component
	span      source.Span
}

type nameClass struct {
	kind  string // name, nsName, anyName or choice
	name  xmltree.Name
	items []*nameClass // the alternatives of a choice, or the exceptions
	span  source.Span
}

// set returns the names of a class.
func (c *nameClass) set() xmltree.NameSet {
	switch c.kind {
	case "name":
		return xmltree.OneName(c.name)
	case "nsName":
		return xmltree.NamesIn(c.name.Space).Minus(union(c.items))
	case "anyName":
		return union(c.items).Complement()
	}
	return union(c.items)
}

// union halves the list, since each merge costs the size of its result.
func union(classes []*nameClass) xmltree.NameSet {
	switch len(classes) {
	case 0:
		return xmltree.NameSet{}
	case 1:
		return classes[0].set()
	}
	return union(classes[:len(classes)/2]).Union(union(classes[len(classes)/2:]))
}

// check applies the constraints of section 4.16. within is the kind of the nearest wildcard that c is an exception to.
func (c *nameClass) check(attribute bool, within string) {
	switch {
	case c.kind == "anyName" && within != "" || c.kind == "nsName" && within == "nsName":
		fail(c.span, "%s cannot be an exception to %s", c.kind, within)
	case attribute && (c.name == xmltree.Name{Local: "xmlns"} || c.name.Space == xmlnsSpace):
		fail(c.span, "a namespace declaration is not an attribute, so no pattern can name it")
	case c.kind != "choice":
		within = c.kind
	}
	for _, item := range c.items {
		item.check(attribute, within)
	}
}

// isNCName keeps a rule of the edition of XML that RELAX NG cites: no name starts with a combining mark.
func isNCName(name string) bool {
	first, _ := utf8.DecodeRuneInString(name)
	return xmltree.IsNCName(name) && (first < utf8.RuneSelf || !unicode.IsMark(first))
}

func checkLibrary(uri string, at source.Span) string {
	scheme, rest, _ := strings.Cut(uri, ":")
	parsed, schemeErr := url.Parse(scheme + ":x")
	_, escapeErr := url.PathUnescape(rest)
	if uri != "" && (schemeErr != nil || escapeErr != nil || parsed.Scheme == "" || rest == "" || strings.Contains(uri, "#")) {
		fail(at, "the datatype library %q must be an absolute URI with no fragment", uri)
	}
	return uri
}
