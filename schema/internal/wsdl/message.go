package wsdl

import (
	"cmp"
	"slices"
	"strings"

	"github.com/xqtc/xqtc/internal/files/source"
	"github.com/xqtc/xqtc/internal/files/spell"
	"github.com/xqtc/xqtc/internal/files/xmltree"
	"github.com/xqtc/xqtc/internal/types/grammar"
	"github.com/xqtc/xqtc/schema/internal/xsd"
)

// The namespaces of SOAP 1.2, and of the bindings of WSDL 1.1.
const (
	envelope12 = "http://www.w3.org/2003/05/soap-envelope"
	binding11  = "http://schemas.xmlsoap.org/wsdl/soap/"
	binding12  = "http://schemas.xmlsoap.org/wsdl/soap12/"
)

// A message is the input or the output of an operation, in one version of SOAP.
type message struct {
	envelope string       // its namespace
	wrapper  xmltree.Name // of the element around the parts, in the rpc style
	parts    []part
}

// A part is an element, or a name with a type.
type part struct {
	name          string
	element, kind xmltree.Name
}

// ReadMessage compiles OPERATION/input or OPERATION/output, perhaps with /body. Start has its root for each version of SOAP.
func ReadMessage(root *xmltree.Node, name string, open xsd.Opener) (*grammar.Grammar, error) {
	operation, rest, _ := strings.Cut(name, "/")
	direction, bodyOnly := strings.CutSuffix(rest, "/body")
	if !IsDescription(root) {
		return nil, source.Errorf(root.Span, "#%s names an operation, but this is not a WSDL", name)
	}
	if direction != "input" && direction != "output" {
		return nil, source.Errorf(root.Span, "#%s must be OPERATION/input or OPERATION/output, with /body for the Body element", name)
	}
	c := collector{open: open, seen: map[*xmltree.Node]bool{}}
	if err := c.visit(root); err != nil {
		return nil, err
	}
	messages, err := c.messages(operation, direction)
	if err != nil {
		return nil, cmp.Or(c.unread, err)
	}
	for _, m := range messages {
		for _, text := range m.schemas() {
			document, err := xmltree.Parse(&source.File{Path: "(the envelope of " + name + ")", Text: text}, xmltree.ParseOptions{})
			if err != nil {
				return nil, err
			}
			c.schemas = append(c.schemas, document.Root())
		}
	}
	g, err := xsd.Read(c.schemas, open)
	if err != nil {
		return nil, cmp.Or(c.unread, err)
	}
	g.Start = nil
	for _, m := range messages {
		holder := xmltree.Name{Space: m.envelope, Local: holderName}
		start := g.Types[holder].Content.Elements()[0]
		if delete(g.Types, holder); bodyOnly {
			start = start.Content.Elements()[1]
		}
		g.Start = append(g.Start, start)
	}
	return g, nil
}

// all returns the top-level elements of one kind, of every description that was read.
func (c *collector) all(kinds ...string) (found []*xmltree.Node) {
	for _, description := range c.descriptions {
		for _, kind := range kinds {
			found = append(found, children(description, kind)...)
		}
	}
	return found
}

func get(n *xmltree.Node, attribute string) string {
	if n == nil {
		return ""
	}
	value, _ := n.Get(attribute)
	return strings.TrimSpace(value)
}

// reference returns the name that an attribute holds.
func reference(n *xmltree.Node, attribute string) xmltree.Name {
	prefix, local, _ := xmltree.SplitQName(get(n, attribute))
	space, _ := n.Resolve(prefix)
	return xmltree.Name{Space: space, Local: local}
}

func nameOf(n *xmltree.Node) xmltree.Name {
	return xmltree.Name{Space: get(n.Parent, "targetNamespace"), Local: get(n, "name")}
}

func firstOf(nodes []*xmltree.Node) *xmltree.Node { return append(nodes, nil)[0] }

func withName(nodes []*xmltree.Node, name string) []*xmltree.Node {
	return slices.DeleteFunc(nodes, func(n *xmltree.Node) bool { return get(n, "name") != name })
}

// soap returns the children of an element of a binding that say something of SOAP.
func soap(n *xmltree.Node, local string) []*xmltree.Node {
	if n == nil {
		return nil
	}
	return slices.DeleteFunc(slices.Clone(n.Children), func(c *xmltree.Node) bool {
		return c.Name.Local != local || c.Name.Space != binding11 && c.Name.Space != binding12
	})
}

// messages returns one message for each version of SOAP that an operation is bound to. With no binding, it is a document of SOAP 1.1.
func (c *collector) messages(operation, direction string) (all []message, err error) {
	var operations []*xmltree.Node
	var names []string
	for _, port := range c.all("portType", "interface") {
		for _, n := range children(port, "operation") {
			operations, names = append(operations, n), append(names, get(n, "name"))
		}
	}
	if operations = withName(operations, operation); len(operations) == 0 {
		missing := source.Errorf(c.descriptions[0].Span, "this WSDL has no operation %s", operation)
		if near := spell.Nearest(operation, names); near != "" {
			missing.Hint = "did you mean " + near + "?"
		} else if len(names) > 0 {
			missing.Hint = "its operations are " + source.Shorten(strings.Join(names, ", "), 200)
		}
		return nil, missing
	}
	for _, n := range operations {
		use := firstOf(children(n, direction))
		for _, binding := range c.all("binding") {
			if use == nil || len(soap(binding, "binding")) == 0 || reference(binding, "type").Local != get(n.Parent, "name") {
				continue
			}
			m, err := c.bound(use, binding)
			if err != nil {
				return nil, err
			}
			switch i := slices.IndexFunc(all, func(other message) bool { return other.envelope == m.envelope }); {
			case i < 0:
				all = append(all, m)
			case all[i].wrapper != m.wrapper || !slices.Equal(all[i].parts, m.parts):
				return nil, source.Errorf(n.Span, "the operation %s is bound in two ways that differ; name its element instead", operation)
			}
		}
	}
	if len(all) > 0 {
		return all, nil
	}
	use := firstOf(children(operations[0], direction))
	switch {
	case use == nil:
		return nil, source.Errorf(operations[0].Span, "the operation %s has no %s", operation, direction)
	case use.Name.Space == namespace2:
		return c.message2(use)
	}
	parts, err := c.parts(use)
	return []message{{envelope: xsd.EnvelopeNamespace, parts: parts}}, err
}

// message2 reads WSDL 2.0, where an operation names its element, and SOAP is 1.2 unless a binding says otherwise.
func (c *collector) message2(use *xmltree.Node) ([]message, error) {
	m := message{envelope: envelope12}
	for _, binding := range c.all("binding") {
		if version := binding.Attr(xmltree.Name{Space: namespace2 + "/soap", Local: "version"}); version != nil && version.Value == "1.1" {
			m.envelope = xsd.EnvelopeNamespace
		}
	}
	if element := reference(use, "element"); element.Local != "" {
		m.parts = []part{{element: element}}
	} else if get(use, "element") != "#none" {
		return nil, source.Errorf(use.Span, "this message names no element")
	}
	return []message{m}, nil
}

// parts returns the parts of the message that the input or the output of an operation names.
func (c *collector) parts(use *xmltree.Node) (parts []part, err error) {
	name := reference(use, "message")
	namesakes := withName(c.all("message"), name.Local)
	if len(namesakes) == 0 {
		return nil, source.Errorf(use.Span, "this WSDL has no message %s", name)
	}
	exact := slices.IndexFunc(namesakes, func(n *xmltree.Node) bool { return nameOf(n) == name })
	for _, n := range children(namesakes[max(exact, 0)], "part") {
		p := part{get(n, "name"), reference(n, "element"), reference(n, "type")}
		if p.element.Local == "" && p.kind.Local == "" {
			return nil, source.Errorf(n.Span, "this part names neither an element nor a type")
		}
		parts = append(parts, p)
	}
	return parts, nil
}

// bound returns a message as a binding lays it out. The parts that go into headers are not in its Body.
func (c *collector) bound(use, binding *xmltree.Node) (m message, err error) {
	name, protocol := get(use.Parent, "name"), soap(binding, "binding")[0]
	if m.envelope = xsd.EnvelopeNamespace; protocol.Name.Space == binding12 {
		m.envelope = envelope12
	}
	var layout *xmltree.Node
	operation := firstOf(withName(children(binding, "operation"), name))
	if operation != nil {
		layout = firstOf(children(operation, use.Name.Local))
	}
	body := firstOf(soap(layout, "body"))
	if get(body, "use") == "encoded" {
		return m, source.Errorf(body.Span, "this message is SOAP-encoded, so no schema describes it; xqtc reads use=\"literal\"")
	}
	if cmp.Or(get(firstOf(soap(operation, "operation")), "style"), get(protocol, "style")) == "rpc" {
		m.wrapper = xmltree.Name{Space: cmp.Or(get(body, "namespace"), nameOf(binding).Space), Local: name}
		if use.Name.Local == "output" {
			m.wrapper.Local += "Response"
		}
	}
	m.parts, err = c.parts(use)
	m.parts = slices.DeleteFunc(m.parts, func(p part) bool {
		if body != nil && body.Attr(xmltree.Name{Local: "parts"}) != nil {
			return !slices.Contains(strings.Fields(get(body, "parts")), p.name)
		}
		return slices.ContainsFunc(soap(layout, "header"), func(header *xmltree.Node) bool {
			return get(header, "part") == p.name && reference(header, "message") == reference(use, "message")
		})
	})
	return m, err
}
