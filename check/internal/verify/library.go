//go:build libxml2

package verify

import (
	"fmt"
	"html"
	"maps"
	"net/url"
	"path/filepath"
	"slices"
	"strings"

	"github.com/xqtc/xqtc/internal/files/catalog"
	"github.com/xqtc/xqtc/internal/files/source"
	"github.com/xqtc/xqtc/internal/files/xmltree"
	"github.com/xqtc/xqtc/internal/types/grammar"
)

// A library hands libxml2 the texts of one schema, found as xqtc finds them.
type library struct {
	grammar  *grammar.Grammar
	resolver *catalog.Resolver
	made     map[string]string // schema documents that are no file, by URL
	entry    string            // the URL of the document that libxml2 starts from
}

func newLibrary(g *grammar.Grammar, resolver *catalog.Resolver) *library {
	l := &library{grammar: g, resolver: resolver, made: map[string]string{}, entry: fileURL(g.Files[0].Path)}
	if g.Language == grammar.XSD {
		l.gatherInline()
	}
	return l
}

func fileURL(path string) string {
	if absolute, err := filepath.Abs(path); err == nil {
		path = absolute
	}
	return (&url.URL{Scheme: "file", Path: "/" + strings.TrimPrefix(filepath.ToSlash(path), "/")}).String()
}

// open returns the bytes at a location, and the URL against which their own locations resolve.
func (l *library) open(public, location string) (base string, data []byte, err error) {
	if text, ok := l.made[location]; ok {
		return location, []byte(text), nil
	}
	file, err := l.resolver.Read(public, location, source.Span{File: l.grammar.Files[0]})
	if err != nil {
		return "", nil, err
	}
	data, err = file.Encode(file.Text)
	return fileURL(file.Path), data, err
}

// gatherInline makes one schema of all those inside WSDL files, which libxml2 cannot read.
// It imports each namespace from a document that includes that namespace's inline schemas.
func (l *library) gatherInline() {
	includes := map[string]string{}
	for _, file := range l.grammar.Files {
		for _, schema := range inlineSchemas(file) {
			space := ""
			if target := schema.Attr(xmltree.Name{Local: "targetNamespace"}); target != nil {
				space = target.Value
			}
			includes[space] += fmt.Sprintf(`<include schemaLocation="%s"/>`, l.add(file, xmltree.Serialize(schema)))
		}
	}
	if len(includes) == 0 {
		return
	}
	const open, end = `<schema xmlns="` + xmltree.XSDNamespace + `"`, "</schema>"
	first, body := l.grammar.Files[0], includes[""]
	for _, space := range slices.Sorted(maps.Keys(includes)) {
		if escaped := html.EscapeString(space); space != "" {
			location := l.add(first, open+` targetNamespace="`+escaped+`">`+includes[space]+end)
			body += fmt.Sprintf(`<import namespace="%s" schemaLocation="%s"/>`, escaped, location)
		}
	}
	l.entry = html.UnescapeString(l.add(first, open+">"+body+end))
}

// add gives a text a URL beside a file, and returns that as it is written in an attribute.
func (l *library) add(beside *source.File, text string) string {
	location := fmt.Sprintf("%s.%d.xsd", fileURL(beside.Path), len(l.made))
	l.made[location] = text
	return html.EscapeString(location)
}

// inlineSchemas returns the schemas under the types element of a WSDL file.
func inlineSchemas(file *source.File) (schemas []*xmltree.Node) {
	document, err := xmltree.Parse(file, xmltree.ParseOptions{})
	if err != nil {
		return nil
	}
	for _, types := range document.Root().Children {
		for _, n := range types.Children {
			if types.Name.Local == "types" && n.Name == (xmltree.Name{Space: xmltree.XSDNamespace, Local: "schema"}) {
				schemas = append(schemas, n)
			}
		}
	}
	return schemas
}
