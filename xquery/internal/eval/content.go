package eval

import (
	"slices"
	"strconv"
	"strings"

	"github.com/xqtc/xqtc/internal/files/source"
	"github.com/xqtc/xqtc/internal/files/xmltree"
	"github.com/xqtc/xqtc/internal/lang/core"
	"github.com/xqtc/xqtc/internal/lang/xdm"
)

// A builder gathers the content of an element or a document.
type builder struct {
	*machine
	expr       *core.Construct
	node       *xmltree.Node
	text       *xmltree.Node // the last child, while it is text that may grow
	merged     strings.Builder
	afterValue bool            // whether the last item of this part was atomic
	before     int             // how many children the parts before this one gave
	copies     []*xmltree.Node // the children that must not inherit namespaces
}

func (m *machine) fill(n *xmltree.Node, e *core.Construct, f frame) error {
	b := m.builders.take()
	defer m.builders.giveBack(b)
	b.machine, b.expr, b.node = m, e, n
	n.Bindings = slices.Clip(e.Bindings)
	if e.CopiesNamespaces {
		if err := b.copyNamespaces(f); err != nil {
			return err
		}
	}
	add := b.add
	for _, part := range e.Content {
		b.afterValue, b.before = false, len(n.Children)
		if err := m.stream(part, f, add); err != nil {
			return err
		}
	}
	if n.Kind == xmltree.Element {
		b.bindNamespaces()
	}
	return nil
}

func (b *builder) add(items xdm.Sequence, from core.Expr) error {
	for _, item := range items {
		if err := b.addItem(item, from); err != nil {
			return b.tolerateLate(explain(b.expr, from.Span(), err, "the content of %s", b.describe()))
		}
	}
	return nil
}

func (b *builder) describe() string {
	if b.node.Kind == xmltree.Document {
		return "the document"
	}
	return "<" + b.node.QName() + ">"
}

func (b *builder) addItem(item xdm.Item, from core.Expr) error {
	switch item := item.(type) {
	case *xmltree.Node:
		b.afterValue = false
		return b.addNode(item, from)
	case xdm.Atomic:
		text := item.String()
		if b.afterValue {
			text = " " + text
		}
		b.afterValue = true
		return b.addText(text, from.Span(), nil)
	case *xdm.Array:
		flat, err := xdm.Flatten(xdm.Sequence{item})
		if err != nil {
			return err
		}
		return b.add(flat, from)
	}
	return xdm.Errorf("XQTY0105", "%s cannot be the content of a node", xdm.Describe(item))
}

func (b *builder) addText(text string, at source.Span, original *xmltree.Node) error {
	if err := b.Spend(1+len(text)/bytesPerStep, len(text)); err != nil || text == "" {
		return err
	}
	if b.text == nil {
		b.text = &xmltree.Node{Kind: xmltree.Text, Value: text, Span: at}
		b.merged.Reset()
		if b.node.Append(b.text); original != nil {
			b.Trace.record(b.text, original)
		}
		return b.Spend(0, nodeBytes)
	}
	if b.merged.Len() == 0 {
		b.merged.WriteString(b.text.Value)
	}
	b.merged.WriteString(text)
	b.text.Value = b.merged.String()
	return nil
}

func (b *builder) addNode(n *xmltree.Node, from core.Expr) error {
	switch n.Kind {
	case xmltree.Text:
		return b.addText(n.Value, from.Span(), n)
	case xmltree.Document:
		for _, child := range n.Children {
			if err := b.addNode(child, &core.Sequence{At: core.At{Source: from.Span()}}); err != nil {
				return err
			}
		}
		return nil
	case xmltree.Attribute, xmltree.Namespace:
		if b.expr.Overwrites && n.Kind == xmltree.Attribute {
			b.node.Attrs = slices.DeleteFunc(b.node.Attrs, func(a *xmltree.Node) bool { return a.Name == n.Name })
		}
		if err := b.checkAttribute(n); err != nil {
			return err
		}
		if n.Kind == xmltree.Namespace {
			return b.addNamespace(xmltree.Binding{Prefix: n.Name.Local, URI: n.Value})
		}
	default:
	}
	maker, fresh := from.(*core.Construct)
	nested := fresh && maker.Nested
	c := copier{machine: b.machine, span: from.Span(), strip: b.expr.NoPreserve}
	if !fresh || c.strip && !nested {
		n = c.copy(n)
	}
	if b.expr.NoInherit && n.Kind == xmltree.Element {
		b.copies = append(b.copies, n)
	}
	b.text = nil
	b.node.Append(n)
	return c.charge()
}

func (b *builder) checkAttribute(n *xmltree.Node) error {
	switch {
	case b.node.Kind == xmltree.Document:
		return xdm.Errorf("XPTY0004", "a document cannot hold %s", xdm.Describe(n))
	case len(b.node.Children) > 0:
		return xdm.Errorf("XQTY0024", "%s comes after other content", xdm.Describe(n))
	case n.Kind == xmltree.Attribute && b.node.Attr(n.Name) != nil && b.expr.Updates:
		return xdm.Errorf("XUDY0021", "the update leaves %s there twice", xdm.Describe(n))
	case n.Kind == xmltree.Attribute && b.node.Attr(n.Name) != nil:
		return xdm.Errorf("XQDY0025", "%s is there twice", xdm.Describe(n))
	}
	return b.Spend((len(b.node.Attrs)+len(b.node.Bindings))/8, 0)
}

// declared returns what n itself binds a prefix to.
func declared(n *xmltree.Node, prefix string) (uri string, ok bool) {
	for _, binding := range n.Bindings {
		if binding.Prefix == prefix {
			return binding.URI, true
		}
	}
	return "", false
}

// declare adds a binding to n unless its prefix is bound there, and reports whether n now has that binding.
func declare(n *xmltree.Node, binding xmltree.Binding) bool {
	if uri, ok := declared(n, binding.Prefix); ok {
		return uri == binding.URI
	}
	if binding.Prefix != "xml" {
		n.Bindings = append(n.Bindings, binding)
	}
	return true
}

func (b *builder) addNamespace(binding xmltree.Binding) error {
	if binding.Prefix == "" && b.node.Name.Space == "" || !declare(b.node, binding) {
		code := "XQDY0102"
		if b.expr.Updates {
			code = "XUDY0023"
		}
		return xdm.Errorf(code, "the prefix %q cannot also be bound to %q", binding.Prefix, binding.URI)
	}
	return nil
}

// bindPrefix makes element declare the namespace of n, which is itself or an attribute, and renames a prefix that is taken.
func bindPrefix(element, n *xmltree.Node) {
	if n.Kind == xmltree.Attribute && n.Prefix == "" {
		return
	}
	for i := 1; !declare(element, xmltree.Binding{Prefix: n.Prefix, URI: n.Name.Space}); i++ {
		if n.Name.Space == "" {
			element.Bindings = slices.DeleteFunc(slices.Clone(element.Bindings), func(b xmltree.Binding) bool { return b.Prefix == "" })
		} else {
			n.Prefix = "ns" + strconv.Itoa(i)
		}
	}
}

// bindNames makes an element declare the namespaces of its own name and its attributes' names.
func bindNames(element *xmltree.Node) {
	bindPrefix(element, element)
	for _, a := range element.Attrs {
		bindPrefix(element, a)
	}
}

func (b *builder) bindNamespaces() {
	bindNames(b.node)
	for _, binding := range slices.Backward(b.expr.Inherited) {
		declare(b.node, binding)
	}
	for _, child := range b.copies {
		for _, binding := range b.node.Bindings {
			declare(child, xmltree.Binding{Prefix: binding.Prefix})
		}
	}
}

// A copier copies subtrees for the expression at span.
type copier struct {
	*machine
	span  source.Span
	strip bool // whether to drop namespaces that no name uses
	count int
}

// copy gives the top of the copy the copier's span, unless a constructor has just built the original.
func (c *copier) copy(n *xmltree.Node) *xmltree.Node {
	copied := c.copyUnder(n, nil)
	if n.Parent != nil {
		copied.Span = c.span
	}
	if n.Kind == xmltree.Element && !c.strip {
		if n.Parent != nil {
			copied.Bindings = n.InScope()
		}
		bindNames(copied)
	}
	c.Trace.record(copied, n)
	return copied
}

func (c *copier) copyUnder(n, parent *xmltree.Node) *xmltree.Node {
	c.count++
	copied := &xmltree.Node{
		Kind: n.Kind, Name: n.Name, Prefix: n.Prefix, Value: n.Value, Parent: parent,
		IsID: n.IsID, IsIDRef: n.IsIDRef,
		Bindings: slices.Clip(n.Bindings), Span: n.Span,
	}
	if !slices.Contains(c.program.Files, n.Span.File) {
		copied.Span = c.span
	}
	copied.Attrs, copied.Children = c.copyAll(n.Attrs, copied), c.copyAll(n.Children, copied)
	switch {
	case n.Kind != xmltree.Element:
	case c.strip:
		copied.Bindings = nil
		bindNames(copied)
	case n.Name.Space == "" && parent != nil && parent.Prefix != "":
		bindPrefix(copied, copied) // so that it inherits no default namespace
	}
	return copied
}

func (c *copier) copyAll(nodes []*xmltree.Node, parent *xmltree.Node) []*xmltree.Node {
	if len(nodes) == 0 {
		return nil
	}
	copies := make([]*xmltree.Node, len(nodes))
	for i, n := range nodes {
		copies[i] = c.copyUnder(n, parent)
	}
	return copies
}

func (c *copier) charge() error { return c.Spend(c.count, c.count*nodeBytes) }
