package rng

import (
	"strings"

	"github.com/xqtc/xqtc/internal/files/xmltree"
	"github.com/xqtc/xqtc/internal/types/datatype"
)

// operator returns the kind of pattern that the next token joins operands into, or "".
func (p *parser) operator() string {
	switch {
	case p.is(","):
		return "group"
	case p.is("|"):
		return "choice"
	case p.is("&"):
		return "interleave"
	}
	return ""
}

func (p *parser) pattern() *pattern {
	start := p.span
	items := []*pattern{p.particle(true)}
	kind := p.operator()
	for p.operator() != "" {
		if p.operator() != kind {
			fail(p.span, `",", "|" and "&" have no precedence; add parentheses`)
		}
		p.advance()
		items = append(items, p.particle(false))
	}
	return join(kind, items, p.since(start))
}

// particle reads a primary with its repetition or, as the first and only operand, a datatype with its exception.
func (p *parser) particle(first bool) *pattern {
	p.annotations()
	start, bare := p.span, !p.is("(")
	item := p.primary()
	if bare && item.kind == "data" && p.accept("-") {
		p.annotations()
		item.items = []*pattern{p.primary()}
		p.followingAnnotations(item)
		if !first || p.operator() != "" || p.repetition() != "" {
			fail(p.since(start), "a datatype with an exception needs parentheses here")
		}
		return item
	}
	p.followingAnnotations(item)
	if kind := p.repetition(); kind != "" {
		p.advance()
		item = &pattern{kind: kind, items: []*pattern{item}, span: p.since(start)}
		p.followingAnnotations(item)
	}
	return item
}

func (p *parser) repetition() string {
	switch {
	case p.is("?"):
		return "optional"
	case p.is("*"):
		return "zeroOrMore"
	case p.is("+"):
		return "oneOrMore"
	}
	return ""
}

func (p *parser) enclosed(left, right string) *pattern {
	p.open(left)
	inner := p.pattern()
	p.close(right)
	return inner
}

func (p *parser) primary() *pattern {
	if p.is("(") {
		return p.enclosed("(", ")")
	}
	item := &pattern{kind: p.text, span: p.span}
	switch {
	case p.kind == identifier:
		item.kind, item.name = "ref", p.advance().text
	case p.accept("element") || p.accept("attribute"):
		space := p.space
		if item.kind == "attribute" {
			space = ""
		}
		item.names = p.nameClass(space)
		item.items = []*pattern{p.enclosed("{", "}")}
	case p.accept("list") || p.accept("mixed"):
		item.items = []*pattern{p.enclosed("{", "}")}
	case p.accept("empty") || p.accept("text") || p.accept("notAllowed"):
	case p.accept("parent"):
		item.kind, item.name = "parentRef", p.identifier("the name of a definition")
	case p.accept("external"):
		item.kind, item.link = "externalRef", p.link()
	case p.accept("grammar"):
		item.components = p.block(nil, true)
	case p.kind == literal:
		item.kind, item.data = "value", &data{name: "token", value: p.literal()}
	case p.kind == prefixed || p.is("string") || p.is("token"):
		item.kind, item.data = p.datatype()
	default:
		p.expected("a pattern")
	}
	item.span = p.since(item.span)
	return item
}

// datatype reads a datatype's name, and then its value or its parameters.
func (p *parser) datatype() (kind string, d *data) {
	d = &data{name: p.text, context: p.context}
	if prefix, local, ok := strings.Cut(p.text, ":"); ok {
		d.library, d.name = resolve(p.libraries, prefix, p.span), local
	}
	if p.advance(); p.kind == literal {
		d.value = p.literal()
		return "value", d
	}
	if p.accept("{") {
		for !p.accept("}") {
			p.annotations()
			at := &xmltree.Node{Kind: xmltree.Element, Parent: p.context, Span: p.span}
			name := p.word(`the name of a parameter, or "}"`)
			p.expect("=")
			d.params = append(d.params, datatype.Facet{Name: name, Value: p.literal(), At: at})
		}
	}
	return "data", d
}

// nameClass reads a name class, in which a name with no prefix is in space.
func (p *parser) nameClass(space string) *nameClass {
	start := p.span
	p.annotations()
	bare := !p.is("(")
	first := p.simpleNameClass(space)
	if bare && first.kind != "name" && p.accept("-") {
		first.items = []*nameClass{p.simpleNameClass(space)}
		p.followingAnnotations(nil)
		return first
	}
	items := []*nameClass{first}
	for p.followingAnnotations(nil); p.accept("|"); p.followingAnnotations(nil) {
		items = append(items, p.simpleNameClass(space))
	}
	if len(items) == 1 {
		return first
	}
	return &nameClass{kind: "choice", items: items, span: p.since(start)}
}

func (p *parser) simpleNameClass(space string) *nameClass {
	p.annotations()
	c := &nameClass{span: p.span}
	switch {
	case p.is("("):
		p.open("(")
		c = p.nameClass(space)
		p.close(")")
	case p.accept("*"):
		c.kind = "anyName"
	case p.kind == wildcard:
		c.kind, c.name.Space = "nsName", resolve(p.namespaces, p.advance().text, c.span)
	default:
		c.kind, c.name = "name", p.name(space)
	}
	return c
}

// annotations checks and skips the [ … ] that may stand before a pattern, a name class or a definition.
func (p *parser) annotations() {
	if !p.is("[") {
		return
	}
	p.open("[")
	p.annotationAttributes(true)
	for !p.is("]") {
		p.annotationElement(true)
	}
	p.close("]")
}

func (p *parser) followingAnnotations(of *pattern) {
	for p.accept(">>") {
		p.annotationElement(true)
		p.followed = of
	}
}

// annotationAttributes reads attributes. Those that would land on a RELAX NG element must be foreign.
func (p *parser) annotationAttributes(foreign bool) (all []*xmltree.Node) {
	seen := map[xmltree.Name]bool{}
	for (p.atWord() || p.kind == prefixed) && p.peek().is("=") {
		at := p.span
		switch name := p.name(""); {
		case seen[name]:
			fail(at, "the annotation has the attribute %s twice", at.Text())
		case name == xmltree.Name{Local: "xmlns"} || strings.TrimSuffix(name.Space, "/") == xmlnsSpace:
			fail(at, "an annotation cannot declare a namespace")
		case foreign && (name.Space == "" || name.Space == namespace):
			fail(at, "the annotation %s needs a namespace, other than RELAX NG's", at.Text())
		default:
			seen[name], all = true, append(all, &xmltree.Node{Kind: xmltree.Attribute, Name: name, Span: at})
		}
		p.expect("=")
		all[len(all)-1].Value = p.literal()
	}
	return all
}

func (p *parser) annotationElement(foreign bool) *xmltree.Node {
	n := &xmltree.Node{Kind: xmltree.Element, Span: p.span}
	if n.Name = p.name(""); n.Name.Space == namespace && foreign {
		fail(n.Span, "an annotation cannot be in RELAX NG's namespace")
	}
	p.open("[")
	for _, a := range p.annotationAttributes(false) {
		n.Append(a)
	}
	for !p.is("]") {
		if p.kind == literal {
			n.Append(&xmltree.Node{Kind: xmltree.Text, Value: p.literal()})
		} else {
			n.Append(p.annotationElement(false))
		}
	}
	if p.close("]"); foreign {
		p.annotated = append(p.annotated, n)
	}
	return n
}
