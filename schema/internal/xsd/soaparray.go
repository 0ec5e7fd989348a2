package xsd

import (
	"strings"

	"github.com/xqtc/xqtc/internal/files/xmltree"
	"github.com/xqtc/xqtc/internal/types/grammar"
)

const encodingNamespace = "http://schemas.xmlsoap.org/soap/encoding/"

// arrayItems returns the content of a SOAP-encoded array that gives none, or nil for any other type.
//
//	<restriction base="soapenc:Array"><attribute ref="soapenc:arrayType" wsdl:arrayType="xs:int[]"/></restriction>
//
// To XSD that is empty. To WSDL 1.1 (section 2.2) it holds any number of items of that type, whose names do not matter.
func (r *reader) arrayItems(s scope, n *xmltree.Node, t *typeDef) *particle {
	if t.method != byRestriction || t.base.name != (xmltree.Name{Space: encodingNamespace, Local: "Array"}) {
		return nil
	}
	for _, use := range parts(n) {
		given := use.Attr(xmltree.Name{Space: "http://schemas.xmlsoap.org/wsdl/", Local: "arrayType"})
		if given == nil {
			continue
		}
		name, ranks, _ := strings.Cut(trim(given.Value), "[")
		if strings.Contains(ranks, "[") { // an array of arrays
			return t.base.particle
		}
		item := &element{name: xmltree.Name{Local: "item"}, node: use, doc: s.document, itemType: name}
		item.out = &grammar.Element{Names: xmltree.AllNames(), Span: use.Span}
		r.elements = append(r.elements, item)
		return &particle{node: use, most: grammar.Unbounded, element: item, size: 1}
	}
	return nil
}

// usesEncoding reports whether a schema element has a prefix for SOAP encoding. Tools for RPC leave out its import.
func usesEncoding(n *xmltree.Node) bool {
	for ; n != nil; n = n.Parent {
		for _, b := range n.Bindings {
			if b.URI == encodingNamespace {
				return true
			}
		}
	}
	return false
}

// refersToEncoding reports whether a definition names a type or an attribute of SOAP encoding.
func refersToEncoding(n *xmltree.Node) bool {
	for _, name := range []string{"base", "type", "ref"} {
		if prefix, _, ok := strings.Cut(attr(n, name), ":"); ok {
			if space, _ := n.Resolve(prefix); space == encodingNamespace {
				return true
			}
		}
	}
	for _, child := range parts(n) {
		if refersToEncoding(child) {
			return true
		}
	}
	return false
}
