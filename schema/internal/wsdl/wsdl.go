// Package wsdl finds the XML Schemas in a WSDL description, and in the
// descriptions that it imports. It also reads an operation's messages and
// bindings, to make the schema of its SOAP envelope.
package wsdl

import (
	"errors"

	"github.com/xqtc/xqtc/internal/files/source"
	"github.com/xqtc/xqtc/internal/files/xmltree"
	"github.com/xqtc/xqtc/internal/types/grammar"
	"github.com/xqtc/xqtc/schema/internal/xsd"
)

// The namespaces of WSDL 1.1 and 2.0, which hold schemas in the same way.
const (
	namespace1 = "http://schemas.xmlsoap.org/wsdl/"
	namespace2 = "http://www.w3.org/ns/wsdl"
)

// IsDescription reports whether n is the root element of a WSDL document.
func IsDescription(n *xmltree.Node) bool {
	return n.Name == xmltree.Name{Space: namespace1, Local: "definitions"} || n.Name == xmltree.Name{Space: namespace2, Local: "description"}
}

// Read compiles all the schemas of some documents, each a description or a schema, into one grammar.
// They may refer to each other by namespace alone.
func Read(roots []*xmltree.Node, open xsd.Opener) (*grammar.Grammar, error) {
	c := collector{open: open, seen: map[*xmltree.Node]bool{}}
	for _, root := range roots {
		if err := c.visit(root); err != nil {
			return nil, err
		}
	}
	g, err := xsd.Read(c.schemas, open)
	switch {
	case c.unread != nil && (err != nil || len(g.Globals) == 0):
		return nil, c.unread
	case len(c.schemas) == 0:
		return nil, source.Errorf(roots[0].Span, "this WSDL holds no XML Schema")
	}
	return g, err
}

type collector struct {
	open         xsd.Opener
	seen         map[*xmltree.Node]bool
	schemas      []*xmltree.Node
	descriptions []*xmltree.Node
	unread       error // why the first import that was unavailable could not be opened
}

// visit gathers the schemas in a document, which is a description or, as imports allow, a schema itself.
func (c *collector) visit(root *xmltree.Node) error {
	if c.seen[root] {
		return nil
	}
	c.seen[root] = true
	switch {
	case xsd.IsSchema(root):
		c.schemas = append(c.schemas, root)
		return nil
	case !IsDescription(root):
		return source.Errorf(root.Span, "this is imported by a WSDL, and is neither a WSDL nor an XML Schema")
	}
	c.descriptions = append(c.descriptions, root)
	for _, types := range children(root, "types") {
		for _, n := range types.Children {
			if xsd.IsSchema(n) {
				c.schemas = append(c.schemas, n)
			} else if n.Name == (xmltree.Name{Space: xmltree.XSDNamespace, Local: "import"}) { // as WSDL 2.0 allows
				if err := c.follow(n, "schemaLocation"); err != nil {
					return err
				}
			}
		}
	}
	for _, n := range append(children(root, "import"), children(root, "include")...) {
		if err := c.follow(n, "location"); err != nil {
			return err
		}
	}
	return nil
}

// follow visits the document that an attribute of n locates.
func (c *collector) follow(n *xmltree.Node, attribute string) error {
	location := n.Attr(xmltree.Name{Local: attribute})
	if location == nil {
		return nil
	}
	imported, err := c.open("", location.Value, n)
	var unavailable *xsd.Unavailable
	switch {
	case err == nil:
		return c.visit(imported)
	case !errors.As(err, &unavailable):
		return err
	case c.unread == nil:
		c.unread = unavailable.Cause
	}
	return nil
}

// children returns the child elements of n that have its namespace and the local name.
func children(n *xmltree.Node, local string) []*xmltree.Node {
	var found []*xmltree.Node
	for _, c := range n.Children {
		if c.Kind == xmltree.Element && c.Name == (xmltree.Name{Space: n.Name.Space, Local: local}) {
			found = append(found, c)
		}
	}
	return found
}
