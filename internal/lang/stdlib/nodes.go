package stdlib

import (
	"fmt"
	"slices"
	"strings"

	"github.com/xqtc/xqtc/internal/files/xmltree"
	"github.com/xqtc/xqtc/internal/lang/fn"
	"github.com/xqtc/xqtc/internal/lang/xdm"
)

func nodeFunctions() []entry {
	return []entry{
		{"fn:node-name(node?) QName?", total | lifted | onItem, nodeName},
		{"fn:name(node?) string", total | onItem, ofNode(xdm.NewString, (*xmltree.Node).QName)},
		{"fn:local-name(node?) string", total | onItem, ofNode(xdm.NewString, func(n *xmltree.Node) string { return n.Name.Local })},
		{"fn:namespace-uri(node?) anyURI", total | onItem, ofNode(xdm.NewAnyURI, func(n *xmltree.Node) string { return n.Name.Space })},
		{"fn:generate-id(node?) string", total | volatile | onItem, generateID},
		{"fn:nilled(node?) boolean?", total | lifted | onItem, nilled},
		{"fn:root(node?) node?", total | lifted | onItem, func(c call) (xdm.Sequence, error) { return one(rootOf(c.node(0))) }},
		{"fn:has-children(node?) boolean", total | onItem | fn.SeesComments, func(c call) (xdm.Sequence, error) { return boolean(!c.empty(0) && len(c.node(0).Children) > 0) }},
		{"fn:base-uri(node?) anyURI?", total | volatile | lifted | onItem, baseURI},
		{"fn:document-uri(node?) anyURI?", total | volatile | lifted | onItem, documentURI},
		{"fn:path(node?) string?", total | lifted | onItem, path},
		{"fn:lang(string?, node) boolean", total | onItem, lang},
		{"fn:innermost(node*) node*", total | fn.Selects, innermost},
		{"fn:outermost(node*) node*", total | fn.Selects, outermost},
		{"fn:id(string*, node) element*", onItem | fn.NeedsDocument, byID},
		{"fn:element-with-id(string*, node) element*", onItem | fn.NeedsDocument, byID},
		{"fn:idref(string*, node) node*", onItem | fn.NeedsDocument, byIDRef},

		{"fn:QName(string?, string) QName", partial, makeQName},
		{"fn:resolve-QName(string?, element) QName?", lifted | fn.SeesPrefixes, resolveQName},
		{"fn:prefix-from-QName(QName?) NCName?", total | lifted, func(c call) (xdm.Sequence, error) { return optional(xdm.NCName, c.qname(0).Prefix) }},
		{"fn:local-name-from-QName(QName?) NCName?", total | lifted, localNameOfQName},
		{"fn:namespace-uri-from-QName(QName?) anyURI?", total | lifted, namespaceOfQName},
		{"fn:namespace-uri-for-prefix(string?, element) anyURI?", total | fn.SeesPrefixes, namespaceForPrefix},
		{"fn:in-scope-prefixes(element) string*", total | fn.SeesPrefixes, inScopePrefixes},
	}
}

func (c call) qname(i int) xdm.QNameValue { return arg[xdm.QNameValue](c, i) }

// optional returns a string of some type, or nothing in place of an empty one.
func optional(t *xdm.Type, s string) (xdm.Sequence, error) {
	if s == "" {
		return nil, nil
	}
	return one(xdm.StringValue{Of: t, Text: s})
}

// ofNode gives a property of a node, and the empty string for no node.
func ofNode(wrap func(string) xdm.Atomic, property func(*xmltree.Node) string) implementation {
	return func(c call) (xdm.Sequence, error) {
		if c.empty(0) {
			return one(wrap(""))
		}
		return one(wrap(property(c.node(0))))
	}
}

// generateID spells an identifier as this processor does, as Saxon does, or at length.
func generateID(c call) (xdm.Sequence, error) {
	if c.empty(0) {
		return text("")
	}
	return text(fmt.Sprint([...]string{"n", "d1e", "ID0123456789abcdefN"}[c.Choose(3)], c.node(0).Order))
}

func nodeName(c call) (xdm.Sequence, error) {
	if n := c.node(0); n.Name.Local != "" {
		return one(xdm.NewQName(n.Name, n.Prefix))
	}
	return nil, nil
}

func nilled(c call) (xdm.Sequence, error) {
	if c.node(0).Kind != xmltree.Element {
		return nil, nil
	}
	return boolean(false)
}

func rootOf(n *xmltree.Node) *xmltree.Node {
	for n.Parent != nil {
		n = n.Parent
	}
	return n
}

func xmlAttr(n *xmltree.Node, local string) *xmltree.Node {
	return n.Attr(xmltree.Name{Space: xmltree.XMLNamespace, Local: local})
}

func baseURI(c call) (xdm.Sequence, error) {
	if c.node(0).Kind == xmltree.Namespace {
		return nil, nil
	}
	return c.location(c.baseOf(c.node(0)))
}

func (c call) baseOf(n *xmltree.Node) (base string) {
	if n.Parent != nil {
		base = c.baseOf(n.Parent)
	} else if n.Kind == xmltree.Document || n.Kind == xmltree.Element {
		base, _ = c.Origin(n)
	}
	if base == "" && n.Kind == xmltree.Document && n.Span.File == nil { // made by a function such as fn:parse-xml
		base = c.Static().BaseURI
	}
	if attr := xmlAttr(n, "base"); attr != nil {
		return absolute(attr.Value, base)
	}
	return base
}

func documentURI(c call) (xdm.Sequence, error) {
	if c.node(0).Kind != xmltree.Document {
		return nil, nil
	}
	_, uri := c.Origin(c.node(0))
	return c.location(uri)
}

func path(c call) (xdm.Sequence, error) {
	var steps []string
	n := c.node(0)
	for ; n.Parent != nil; n = n.Parent {
		if err := c.Spend(1+len(n.Parent.Children)/bytesPerStep, 0); err != nil {
			return nil, err
		}
		steps = append(steps, stepTo(n))
	}
	switch {
	case n.Kind != xmltree.Document:
		steps = append(steps, "Q{"+xdm.FnNamespace+"}root()")
	case len(steps) == 0:
		return text("/")
	default:
		steps = append(steps, "")
	}
	slices.Reverse(steps)
	return text(strings.Join(steps, "/"))
}

func stepTo(n *xmltree.Node) string {
	position := 1
	for _, sibling := range n.Parent.Children {
		if sibling == n {
			break
		}
		if sibling.Kind == n.Kind && sibling.Name == n.Name {
			position++
		}
	}
	switch n.Kind {
	case xmltree.Element:
		return fmt.Sprintf("Q{%s}%s[%d]", n.Name.Space, n.Name.Local, position)
	case xmltree.Attribute:
		return "@" + n.Name.String()
	case xmltree.Namespace:
		return "namespace::" + n.Name.Local
	}
	test := xdm.NodeTest{Kind: n.Kind, Name: xdm.NameTest{Local: n.Name.Local}}
	return fmt.Sprintf("%s[%d]", test, position)
}

func lang(c call) (xdm.Sequence, error) {
	for n := c.node(1); n != nil; n = n.Parent {
		if attr := xmlAttr(n, "lang"); attr != nil {
			return boolean(strings.HasPrefix(lowerCase(attr.Value)+"-", lowerCase(c.text(0))+"-"))
		}
	}
	return boolean(false)
}

// ancestry calls visit with each node of argument 0 and each of its ancestors, and
// returns the nodes that it does not drop, in document order and without duplicates.
func (c call) ancestry(visit func(n, ancestor *xmltree.Node, kept map[*xmltree.Node]bool)) (xdm.Sequence, error) {
	kept := map[*xmltree.Node]bool{}
	for _, item := range c.args[0] {
		kept[item.(*xmltree.Node)] = true
	}
	for _, item := range c.args[0] {
		n := item.(*xmltree.Node)
		for ancestor := n.Parent; ancestor != nil; ancestor = ancestor.Parent {
			if err := c.Spend(1, 0); err != nil {
				return nil, err
			}
			visit(n, ancestor, kept)
		}
	}
	var nodes xdm.Sequence
	for n := range kept {
		nodes = append(nodes, n)
	}
	slices.SortFunc(nodes, func(a, b xdm.Item) int { return documentOrder(a.(*xmltree.Node), b.(*xmltree.Node)) })
	return nodes, c.allot(len(nodes))
}

func innermost(c call) (xdm.Sequence, error) {
	return c.ancestry(func(_, ancestor *xmltree.Node, kept map[*xmltree.Node]bool) { delete(kept, ancestor) })
}

func outermost(c call) (xdm.Sequence, error) {
	return c.ancestry(func(n, ancestor *xmltree.Node, kept map[*xmltree.Node]bool) {
		if kept[ancestor] {
			delete(kept, n)
		}
	})
}

// eachAttribute visits the attributes of the document that holds argument 1, in document order.
func (c call) eachAttribute(visit func(*xmltree.Node)) error {
	root := rootOf(c.node(1))
	if root.Kind != xmltree.Document {
		return xdm.Errorf("FODC0001", "IDs are looked up in a tree whose root is not a document")
	}
	return c.Spend(walk(root, func(n *xmltree.Node) {
		for _, attr := range n.Attrs {
			visit(attr)
		}
	}), 0)
}

// walk visits a node and its descendants in document order, and returns how many there are.
func walk(n *xmltree.Node, visit func(*xmltree.Node)) int {
	visit(n)
	count := 1
	for _, child := range n.Children {
		count += walk(child, visit)
	}
	return count
}

func byID(c call) (elements xdm.Sequence, err error) {
	wanted := map[string]bool{}
	for _, item := range c.args[0] {
		for id := range strings.FieldsFuncSeq(item.(xdm.Atomic).String(), xdm.IsSpace) {
			wanted[id] = xmltree.IsNCName(id)
		}
	}
	err = c.eachAttribute(func(attr *xmltree.Node) {
		if id := xdm.Collapse(attr.Value); wanted[id] && (attr.IsID || attr == xmlAttr(attr.Parent, "id")) {
			if delete(wanted, id); len(elements) == 0 || elements[len(elements)-1] != attr.Parent {
				elements = append(elements, attr.Parent)
			}
		}
	})
	return elements, err
}

func byIDRef(c call) (attrs xdm.Sequence, err error) {
	wanted := map[string]bool{}
	for _, item := range c.args[0] {
		wanted[xdm.Collapse(item.(xdm.Atomic).String())] = true
	}
	err = c.eachAttribute(func(attr *xmltree.Node) {
		if attr.IsIDRef && slices.ContainsFunc(strings.FieldsFunc(attr.Value, xdm.IsSpace), func(id string) bool { return wanted[id] }) {
			attrs = append(attrs, attr)
		}
	})
	return attrs, err
}

func notQName(s string) error { return xdm.Errorf("FOCA0002", "%s is not a QName", xdm.Quote(s)) }

func makeQName(c call) (xdm.Sequence, error) {
	prefix, local, ok := xmltree.SplitQName(c.text(1))
	if !ok {
		return nil, notQName(c.text(1))
	}
	if prefix != "" && c.text(0) == "" {
		return nil, xdm.Errorf("FOCA0002", "%s has a prefix but no namespace", c.text(1))
	}
	improviseIf(c, strings.TrimFunc(c.text(0), xdm.IsSpace) != c.text(0)) // some trim the namespace
	return one(xdm.NewQName(xmltree.Name{Space: c.text(0), Local: local}, prefix))
}

func resolveQName(c call) (xdm.Sequence, error) {
	if _, _, ok := xmltree.SplitQName(c.text(0)); !ok {
		improviseIf(c, strings.TrimFunc(c.text(0), xdm.IsSpace) != c.text(0)) // some trim it
		return nil, notQName(c.text(0))
	}
	return xdm.CastIn(c.atom(0), xdm.QName, scopeOf(c.node(1)))
}

func localNameOfQName(c call) (xdm.Sequence, error) {
	return optional(xdm.NCName, c.qname(0).Name.Local)
}
func namespaceOfQName(c call) (xdm.Sequence, error) { return one(xdm.NewAnyURI(c.qname(0).Name.Space)) }

// scopeOf returns the namespaces of an element, one for each prefix, those that its names imply among them.
func scopeOf(n *xmltree.Node) []xmltree.Binding {
	candidates := []xmltree.Binding{{Prefix: "xml", URI: xmltree.XMLNamespace}, {Prefix: n.Prefix, URI: n.Name.Space}}
	for _, attr := range n.Attrs {
		if attr.Prefix != "" {
			candidates = append(candidates, xmltree.Binding{Prefix: attr.Prefix, URI: attr.Name.Space})
		}
	}
	seen := map[string]bool{}
	return slices.DeleteFunc(append(candidates, n.InScope()...), func(b xmltree.Binding) bool {
		drop := seen[b.Prefix] || b.URI == ""
		seen[b.Prefix] = true
		return drop
	})
}

func namespaceForPrefix(c call) (xdm.Sequence, error) {
	uri, _ := xdm.ResolvePrefix(scopeOf(c.node(1)), c.text(0))
	return optional(xdm.AnyURI, uri)
}

func inScopePrefixes(c call) (xdm.Sequence, error) {
	var prefixes xdm.Sequence
	for _, b := range xdm.InSomeOrder(c, scopeOf(c.node(0))) {
		prefixes = append(prefixes, xdm.NewString(b.Prefix))
	}
	return prefixes, c.allot(len(prefixes))
}
