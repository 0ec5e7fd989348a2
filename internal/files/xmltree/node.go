// Package xmltree reads, holds and writes XML. One node type serves schemas,
// input documents and the trees that a query builds.
package xmltree

import (
	"strings"

	"github.com/xqtc/xqtc/internal/files/source"
)

// Namespaces that XML and XML Schema reserve.
const (
	XMLNamespace   = "http://www.w3.org/XML/1998/namespace"
	XMLNSNamespace = "http://www.w3.org/2000/xmlns/"
	XSDNamespace   = "http://www.w3.org/2001/XMLSchema"
	XSINamespace   = "http://www.w3.org/2001/XMLSchema-instance"
)

// A Kind is one of the seven kinds of node.
type Kind uint8

// The kinds of node.
const (
	Document Kind = iota
	Element
	Attribute
	Text
	Comment
	Instruction
	Namespace
)

// A Name is an expanded name. Prefixes are no part of it, so names compare with ==.
type Name struct{ Space, Local string }

// String returns the local name, or Q{namespace}local.
func (n Name) String() string {
	if n.Space == "" {
		return n.Local
	}
	return "Q{" + n.Space + "}" + n.Local
}

// A Binding is a namespace declaration. An empty Prefix is the default namespace.
type Binding struct{ Prefix, URI string }

// A Node is a node of a tree. Adjacent text is always one node, and never empty.
type Node struct {
	Kind     Kind
	IsID     bool // an attribute that the DTD declares ID
	IsIDRef  bool // an attribute that the DTD declares IDREF or IDREFS
	Name     Name
	Prefix   string
	Value    string // of an attribute, text, comment, instruction or namespace node
	Parent   *Node
	Attrs    []*Node
	Children []*Node
	Bindings []Binding // declared on this element
	// Span is where the node was read. In a query's result it is the expression that built or copied the node.
	Span source.Span
	// Order ranks nodes in document order, across trees too. Zero means not yet ranked.
	Order uint64
}

// QName returns the name as it is written, with its prefix.
func (n *Node) QName() string {
	if n.Prefix == "" {
		return n.Name.Local
	}
	return n.Prefix + ":" + n.Name.Local
}

// Attr returns the attribute with that name, or nil.
func (n *Node) Attr(name Name) *Node {
	for _, a := range n.Attrs {
		if a.Name == name {
			return a
		}
	}
	return nil
}

// Resolve returns the namespace that a prefix has at n.
func (n *Node) Resolve(prefix string) (uri string, ok bool) {
	if prefix == "xml" {
		return XMLNamespace, true
	}
	for ; n != nil; n = n.Parent {
		for _, b := range n.Bindings {
			if b.Prefix == prefix {
				return b.URI, b.URI != "" || prefix == ""
			}
		}
	}
	return "", prefix == ""
}

// StringValue returns the node's value, or all the text below it.
func (n *Node) StringValue() string {
	if n.Kind != Document && n.Kind != Element {
		return n.Value
	}
	if len(n.Children) == 1 && n.Children[0].Kind == Text {
		return n.Children[0].Value
	}
	var text strings.Builder
	n.writeText(&text)
	return text.String()
}

func (n *Node) writeText(to *strings.Builder) {
	for _, c := range n.Children {
		if c.Kind == Text {
			to.WriteString(c.Value)
		}
		c.writeText(to)
	}
}
