package xmltree

import (
	"bytes"
	"slices"
	"strconv"
	"strings"
	"sync"
)

// Serialize writes a node as XML, with no XML declaration and no added
// whitespace, so that parsing the text gives the same names and values. It adds
// the namespace declarations that names need, and leaves out those that repeat.
func Serialize(n *Node) string {
	w := writer{Buffer: buffers.Get().(*bytes.Buffer), scope: map[string]string{"xml": XMLNamespace}}
	defer buffers.Put(w.Buffer)
	if w.Reset(); n.Kind == Element && n.Parent != nil {
		w.element(n, n.InScope())
	} else {
		w.node(n)
	}
	return w.String()
}

// buffers spares a search, which writes thousands of documents, from growing one for each.
var buffers = sync.Pool{New: func() any { return new(bytes.Buffer) }}

type writer struct {
	*bytes.Buffer
	scope  map[string]string // prefix to namespace, as written so far
	hidden []Binding         // what the open elements' declarations replaced in scope
}

func (w *writer) put(parts ...string) {
	for _, part := range parts {
		w.WriteString(part)
	}
}

func (w *writer) node(n *Node) {
	switch n.Kind {
	case Document:
		for _, c := range n.Children {
			w.node(c)
		}
	case Element:
		w.element(n, n.Bindings)
	case Attribute:
		w.attribute(n.Prefix, n.Name.Local, n.Value)
	case Text:
		w.escape(n.Value, "&<>\r")
	case Comment:
		w.put("<!--", n.Value, "-->")
	case Instruction:
		w.put("<?", n.Name.Local)
		if n.Value != "" {
			w.put(" ", n.Value)
		}
		w.put("?>")
	case Namespace:
		w.declaration(Binding{n.Name.Local, n.Value})
	}
}

func (w *writer) element(n *Node, bindings []Binding) {
	mark := len(w.hidden)
	prefix := n.Prefix
	switch n.Name.Space {
	case "":
		prefix = ""
	case XMLNamespace:
		prefix = "xml"
	}
	w.put("<")
	w.name(prefix, n.Name.Local)
	for _, b := range bindings {
		// The element's name wins a clash, and XML 1.0 cannot undeclare a prefix.
		if (b.Prefix != prefix || b.URI == n.Name.Space) && (b.URI != "" || b.Prefix == "") {
			w.declare(b)
		}
	}
	w.declare(Binding{prefix, n.Name.Space})
	w.attributes(n, prefix, bindings)
	if len(n.Children) == 0 {
		w.put("/>")
	} else {
		w.put(">")
		for _, c := range n.Children {
			w.node(c)
		}
		w.put("</")
		w.name(prefix, n.Name.Local)
		w.put(">")
	}
	for _, b := range slices.Backward(w.hidden[mark:]) {
		w.scope[b.Prefix] = b.URI
	}
	w.hidden = w.hidden[:mark]
}

// attributes writes an element's attributes, after any declarations that they need.
func (w *writer) attributes(n *Node, own string, bindings []Binding) {
	prefixes := make([]string, len(n.Attrs))
	for i, a := range n.Attrs {
		if a.Name.Space == "" {
			continue
		}
		prefix := a.Prefix
		if prefix == "" || w.scope[prefix] != a.Name.Space && (prefix == own || prefix == "xml" || a.Name.Space == XMLNamespace ||
			slices.Contains(prefixes, prefix) || slices.ContainsFunc(bindings, func(b Binding) bool { return b.Prefix == prefix })) {
			prefix = w.prefixFor(a.Name.Space)
		}
		w.declare(Binding{prefix, a.Name.Space})
		prefixes[i] = prefix
	}
	for i, a := range n.Attrs {
		w.put(" ")
		w.attribute(prefixes[i], a.Name.Local, a.Value)
	}
}

// prefixFor returns a prefix that is bound to a namespace, or else an unbound one.
func (w *writer) prefixFor(space string) string {
	if space == XMLNamespace {
		return "xml"
	}
	for _, b := range slices.Backward(w.hidden) {
		if b.Prefix != "" && w.scope[b.Prefix] == space {
			return b.Prefix
		}
	}
	if space == XSINamespace && w.scope["xsi"] == "" {
		return "xsi"
	}
	for i := 1; ; i++ {
		if prefix := "ns" + strconv.Itoa(i); w.scope[prefix] == "" {
			return prefix
		}
	}
}

func (w *writer) declare(b Binding) {
	if old := w.scope[b.Prefix]; old != b.URI {
		w.hidden = append(w.hidden, Binding{b.Prefix, old})
		w.scope[b.Prefix] = b.URI
		w.put(" ")
		w.declaration(b)
	}
}

func (w *writer) declaration(b Binding) {
	if b.Prefix == "" {
		w.attribute("", "xmlns", b.URI)
	} else {
		w.attribute("xmlns", b.Prefix, b.URI)
	}
}

func (w *writer) name(prefix, local string) {
	if prefix != "" {
		w.put(prefix, ":")
	}
	w.put(local)
}

func (w *writer) attribute(prefix, local, value string) {
	w.name(prefix, local)
	w.put(`="`)
	w.escape(value, "&<>\"\t\n\r")
	w.put(`"`)
}

func (w *writer) escape(text, special string) {
	for {
		i := strings.IndexAny(text, special)
		if i < 0 {
			w.put(text)
			return
		}
		w.put(text[:i], escapeOf(text[i]))
		text = text[i+1:]
	}
}

func escapeOf(c byte) string {
	switch c {
	case '&':
		return "&amp;"
	case '<':
		return "&lt;"
	case '>':
		return "&gt;"
	case '"':
		return "&quot;"
	case '\t':
		return "&#x9;"
	case '\n':
		return "&#xA;"
	}
	return "&#xD;"
}
