package rng

import (
	"slices"
	"strings"

	"github.com/xqtc/xqtc/internal/files/catalog"
	"github.com/xqtc/xqtc/internal/files/source"
	"github.com/xqtc/xqtc/internal/files/xmltree"
	"github.com/xqtc/xqtc/internal/types/datatype"
)

// A tag is an element of the XML syntax, with what it inherits.
type tag struct {
	*xmltree.Node
	space, library, base string
}

func parseXML(f *source.File, space string) *pattern {
	root := must(xmltree.Parse(f, xmltree.ParseOptions{Lean: true})).Root()
	if root.Name.Space != namespace {
		fail(root.Span, "this is not a RELAX NG schema: <%s> is not in the namespace %s", root.QName(), namespace)
	}
	return tag{space: space}.enter(root).pattern()
}

// enter returns the tag of a child, once its attributes are checked.
func (t tag) enter(n *xmltree.Node) tag {
	t.Node = n
	for _, a := range n.Attrs {
		switch {
		case a.Name == xmltree.Name{Local: "ns"}:
			t.space = a.Value
		case a.Name == xmltree.Name{Local: "datatypeLibrary"}:
			t.library = checkLibrary(a.Value, a.Span)
		case a.Name == xmltree.Name{Space: xmltree.XMLNamespace, Local: "base"}:
			t.base = catalog.Join(t.base, a.Value)
		case a.Name.Space == namespace || a.Name.Space == "" && !allowsAttribute(n.Name.Local, a.Name.Local):
			fail(a.Span, "<%s> does not allow the attribute %s", n.QName(), a.QName())
		}
	}
	return t
}

func allowsAttribute(element, attribute string) bool {
	switch element {
	case "element", "attribute", "ref", "parentRef", "param":
		return attribute == "name"
	case "define":
		return attribute == "name" || attribute == "combine"
	case "start":
		return attribute == "combine"
	case "data", "value":
		return attribute == "type"
	case "externalRef", "include":
		return attribute == "href"
	}
	return false
}

// children returns the RELAX NG elements inside t. Those of other namespaces are annotations.
func (t tag) children() []tag {
	children := make([]tag, 0, len(t.Children))
	for _, c := range t.Children {
		if c.Kind == xmltree.Text && !xmltree.IsBlank(c.Value) {
			fail(c.Span, "<%s> cannot hold text", t.QName())
		}
		if c.Name.Space == namespace {
			children = append(children, t.enter(c))
		}
	}
	return children
}

func (t tag) text() string {
	if i := slices.IndexFunc(t.Children, func(c *xmltree.Node) bool { return c.Kind == xmltree.Element }); i >= 0 {
		fail(t.Children[i].Span, "<%s> can hold only text", t.QName())
	}
	return t.StringValue()
}

func (t tag) required(attribute string) string {
	value, ok := t.Get(attribute)
	if !ok {
		fail(t.Span, "<%s> needs the attribute %s", t.QName(), attribute)
	}
	return value
}

func trim(s string) string { return strings.Trim(s, xmltree.Whitespace) }

func (t tag) ncName(attribute string) string {
	name := trim(t.required(attribute))
	if !isNCName(name) {
		fail(t.Span, "the %s %q must be a name with no colon", attribute, name)
	}
	return name
}

// noMore refuses the children that are left over.
func (t tag) noMore(rest []tag) {
	if len(rest) > 0 {
		fail(rest[0].Span, "<%s> does not allow <%s> here", t.QName(), rest[0].QName())
	}
}

// patterns reads one or more children as the operands of a pattern of that kind.
func (t tag) patterns(kind string, children []tag) *pattern {
	if len(children) == 0 {
		fail(t.Span, "<%s> needs a pattern inside", t.QName())
	}
	items := make([]*pattern, len(children))
	for i, c := range children {
		items[i] = c.pattern()
	}
	return join(kind, items, t.Span)
}

func (t tag) pattern() *pattern {
	p := &pattern{kind: t.Name.Local, span: t.Span}
	switch p.kind {
	case "choice", "group", "interleave":
		return t.patterns(p.kind, t.children())
	case "optional", "zeroOrMore", "oneOrMore", "list", "mixed":
		p.items = []*pattern{t.patterns("group", t.children())}
	case "element", "attribute":
		t.named(p)
	case "ref", "parentRef":
		p.name = t.ncName("name")
		t.noMore(t.children())
	case "empty", "text", "notAllowed":
		t.noMore(t.children())
	case "value":
		p.data = t.value()
	case "data":
		t.data(p)
	case "externalRef":
		p.link = t.link()
		t.noMore(t.children())
	case "grammar":
		p.components = t.components(nil, true)
	default:
		fail(t.Span, "<%s> is not a pattern", t.QName())
	}
	return p
}

// named reads the name class and the body of an element or an attribute.
func (t tag) named(p *pattern) {
	children := t.children()
	if name, ok := t.Get("name"); ok {
		space := t.space
		if p.kind == "attribute" {
			space, _ = t.Get("ns")
		}
		p.names = t.qualifiedName(name, space)
	} else if len(children) > 0 {
		p.names, children = children[0].nameClass(), children[1:]
	} else {
		fail(t.Span, "<%s> needs a name", t.QName())
	}
	if p.kind == "attribute" && len(children) == 0 {
		p.items = []*pattern{{kind: "text", span: t.Span}}
		return
	}
	if p.kind == "attribute" {
		t.noMore(children[1:])
	}
	p.items = []*pattern{t.patterns("group", children)}
}

func (t tag) qualifiedName(written, space string) *nameClass {
	prefix, local, ok := xmltree.SplitQName(trim(written))
	if !ok || !isNCName(local) {
		fail(t.Span, "%q is not a valid name", trim(written))
	}
	if prefix != "" {
		if space, ok = t.Resolve(prefix); !ok {
			fail(t.Span, "the prefix %s is not declared", prefix)
		}
	}
	return &nameClass{kind: "name", name: xmltree.Name{Space: space, Local: local}, span: t.Span}
}

func (t tag) nameClass() *nameClass {
	c := &nameClass{kind: t.Name.Local, span: t.Span}
	switch c.kind {
	case "name":
		return t.qualifiedName(t.text(), t.space)
	case "choice":
		c.items = t.nameClasses()
	case "nsName", "anyName":
		if c.kind == "nsName" {
			c.name.Space = t.space
		}
		if except, ok := t.except(t.children()); ok {
			c.items = except.nameClasses()
		}
	default:
		fail(t.Span, "expected a name class (name, anyName, nsName or choice), but found <%s>", t.QName())
	}
	return c
}

func (t tag) nameClasses() []*nameClass {
	var classes []*nameClass
	for _, c := range t.children() {
		classes = append(classes, c.nameClass())
	}
	if classes == nil {
		fail(t.Span, "<%s> needs a name class inside", t.QName())
	}
	return classes
}

// except returns the <except> that may be all that is left of t's children.
func (t tag) except(rest []tag) (except tag, ok bool) {
	if ok = len(rest) > 0 && rest[0].Name.Local == "except"; ok {
		except, rest = rest[0], rest[1:]
	}
	t.noMore(rest)
	return except, ok
}

func (t tag) value() *data {
	d := &data{name: "token", value: t.text()}
	if _, typed := t.Get("type"); typed {
		d.library, d.name = t.library, t.ncName("type")
		d.context = &xmltree.Node{Kind: xmltree.Element, Parent: t.Node, Bindings: []xmltree.Binding{{URI: t.space}}}
	}
	return d
}

func (t tag) data(p *pattern) {
	p.data = &data{library: t.library, name: t.ncName("type")}
	rest := t.children()
	for ; len(rest) > 0 && rest[0].Name.Local == "param"; rest = rest[1:] {
		p.data.params = append(p.data.params, datatype.Facet{Name: rest[0].ncName("name"), Value: rest[0].text(), At: rest[0].Node})
	}
	if except, ok := t.except(rest); ok {
		p.items = []*pattern{except.patterns("choice", except.children())}
	}
}

func (t tag) link() *link {
	href := t.required("href")
	if t.base != "" {
		href = catalog.Join(t.base, href)
	}
	return &link{href, t.space}
}

// components appends what is inside a grammar, a div or an include.
func (t tag) components(list []*component, mayInclude bool) []*component {
	for _, c := range t.children() {
		switch kind := c.Name.Local; {
		case kind == "div":
			list = c.components(list, mayInclude)
		case kind == "include" && mayInclude:
			list = append(list, &component{include: c.link(), overrides: c.components(nil, false), span: c.Span})
		case kind == "start" || kind == "define":
			list = append(list, c.definition())
		default:
			t.noMore([]tag{c})
		}
	}
	return list
}

func (t tag) definition() *component {
	children := t.children()
	c := &component{body: t.patterns("group", children), span: t.Span}
	if t.Name.Local == "define" {
		c.name = t.ncName("name")
	} else {
		t.noMore(children[1:])
	}
	if combine, ok := t.Get("combine"); ok {
		if c.combine = trim(combine); c.combine != "choice" && c.combine != "interleave" {
			fail(t.Span, "combine must be choice or interleave, not %q", combine)
		}
	}
	return c
}
