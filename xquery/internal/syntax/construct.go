package syntax

import (
	"fmt"
	"strings"

	"github.com/xqtc/xqtc/internal/files/xmltree"
	"github.com/xqtc/xqtc/internal/lang/engine"
)

// computed parses a computed constructor, after its keyword.
func (p *parser) computed(keyword Name) Expr {
	e := &Computed{}
	named := true
	switch keyword.Local {
	case "element":
		e.Kind = xmltree.Element
	case "attribute":
		e.Kind = xmltree.Attribute
	case "namespace":
		e.Kind = xmltree.Namespace
	case "processing-instruction":
		e.Kind = xmltree.Instruction
	case "text":
		e.Kind, named = xmltree.Text, false
	case "comment":
		e.Kind, named = xmltree.Comment, false
	default:
		e.Kind, named = xmltree.Document, false
	}
	switch {
	case !named:
	case p.atString():
		e.NameExpr = p.stringLiteral()
	case p.ahead("#") && p.has(engine.XQuery40):
		e.NameExpr = p.qNameLiteral()
	case p.ahead("{") && e.Kind == xmltree.Namespace:
		e.NameExpr = p.braces()
	case p.ahead("{"):
		e.NameExpr = p.bracketed("{", "}")
	case e.Kind == xmltree.Element || e.Kind == xmltree.Attribute:
		e.Name = new(p.name("a name"))
	default:
		e.Name = new(p.ncName("a name"))
	}
	e.Content = p.braces()
	e.At = p.from(keyword.Source.Start)
	return e
}

// direct parses a constructor that is written as XML.
func (p *parser) direct() Expr {
	start := p.pos
	switch {
	case p.take("<!--"):
		text := p.until("--", start, "comment")
		if !p.take(">") {
			p.failAt(p.span(p.pos-2, p.pos), "XPST0003", "", `an XML comment cannot hold "--"`)
		}
		return &Computed{At: p.from(start), Kind: xmltree.Comment, Content: &Literal{p.from(start), String, text}}
	case p.take("<?"):
		target := p.ncName("the target of a processing instruction")
		if strings.EqualFold(target.Local, "xml") {
			p.failAt(p.from(start).Source, "XPST0003", "remove it", "a query cannot hold an XML declaration")
		}
		if !p.spaces() && !p.here("?>") {
			p.expected(`a space or "?>"`, "")
		}
		text := p.until("?>", start, "processing instruction")
		return &Computed{At: p.from(start), Kind: xmltree.Instruction, Name: &target, Content: &Literal{p.from(start), String, text}}
	case p.here("</"):
		p.expected("an expression", "")
	}
	return p.element()
}

// optionalMark consumes Oracle's question mark after a name.
func (p *parser) optionalMark() bool {
	ok := p.take("?")
	p.module.Oracle = p.module.Oracle || ok
	return ok
}

func (p *parser) element() Expr {
	p.counted()
	defer p.restoreDepth(p.depth)
	p.deeper()
	start := p.pos
	p.advance(1)
	if p.nameEnd(p.pos) == p.pos {
		p.expected(`an element's name after "<"`, `write "&lt;" for a less-than sign in text`)
	}
	e := &Direct{Name: p.qName("an element's name")}
	for e.Optional = p.optionalMark(); p.spaces(); {
		if p.nameEnd(p.pos) > p.pos {
			e.Attrs = append(e.Attrs, p.attribute())
		} else if p.optionalMark() {
			e.Optional = true
		}
	}
	if !p.take("/>") {
		if !p.take(">") {
			p.expected(fmt.Sprintf(`">", "/>" or a space and an attribute in the tag <%s>`, e.Name), "")
		}
		p.content(e)
		p.endTag(e)
	}
	e.At = p.from(start)
	return e
}

func (p *parser) endTag(e *Direct) {
	p.advance(len("</"))
	if name := p.qName("an element's name"); name.String() != e.Name.String() {
		line, _ := p.module.File.Position(e.Name.Source.Start)
		p.failAt(name.Source, "XQST0118", fmt.Sprintf("expected </%s>", e.Name), "</%s> does not match <%s> on line %d", name, e.Name, line)
	}
	if p.spaces(); !p.take(">") {
		p.expected(`">"`, "")
	}
}

// A run gathers literal text in a direct constructor.
type run struct {
	strings.Builder
	start   int
	visible bool // whether it holds more than literal whitespace
}

// flush ends the run, and adds it to the content of e.
func (p *parser) flush(r *run, e *Direct) {
	if r.Len() > 0 {
		kind := Boundary
		if r.visible {
			kind = String
		}
		e.Content = append(e.Content, &Literal{At{p.span(r.start, p.pos)}, kind, r.String()})
	}
	*r = run{}
}

// braceOrChar handles what element content and attribute values have in common.
func (p *parser) braceOrChar(r *run, e *Direct) {
	switch {
	case p.take("{{"), p.take("}}"):
		r.visible = true
		r.WriteByte(p.text[p.pos-1])
	case p.here("{"):
		p.flush(r, e)
		e.Content, e.Computed = append(e.Content, p.braces()), true
		r.start = p.pos
	case p.here("}"):
		p.fail(`write "}}" for a brace, or close the element before it`, `this "}" in the content of %s closes nothing`, e.Name)
	default:
		r.visible = r.visible || !isSpace(p.text[p.pos])
		p.char(&r.Builder)
	}
}

func (p *parser) content(e *Direct) {
	r := run{start: p.pos}
	for !p.here("</") {
		switch start := p.pos; {
		case start == len(p.text):
			p.failAt(e.Name.Source, "XPST0003", fmt.Sprintf("add </%s>", e.Name), "<%s> is never closed", e.Name)
		case p.take("<![CDATA["):
			r.visible = true
			r.WriteString(p.until("]]>", start, "CDATA section"))
		case p.here("<"):
			p.flush(&r, e)
			child := p.direct()
			if element, ok := child.(*Direct); ok {
				element.Nested = true
			}
			e.Content = append(e.Content, child)
			r.start = p.pos
		default:
			p.braceOrChar(&r, e)
		}
	}
	p.flush(&r, e)
}

func (p *parser) attribute() *Direct {
	start := p.pos
	a := &Direct{Name: p.qName("an attribute's name")}
	p.spaces()
	a.Optional = p.optionalMark()
	if p.spaces(); !p.take("=") {
		p.expected(`"=" after the attribute's name`, "")
	}
	if p.spaces(); !p.here(`"`) && !p.here("'") {
		p.expected("a value in quotes", `an expression goes inside them: name="{ … }"`)
	}
	p.attributeValue(a)
	a.At = p.from(start)
	return a
}

func (p *parser) attributeValue(a *Direct) {
	open := p.pos
	quote := p.text[open]
	p.advance(1)
	r := run{start: p.pos}
	for {
		switch c := p.byteAt(p.pos); {
		case p.pos == len(p.text):
			p.failAt(p.span(open, open+1), "XPST0003", "", "this attribute value is never closed")
		case c == quote && p.byteAt(p.pos+1) == quote:
			r.WriteByte(quote)
			p.advance(2)
		case c == quote:
			p.flush(&r, a)
			p.advance(1)
			return
		case c == '<':
			p.fail(`write "&lt;", or close the value before it`, `an attribute value cannot hold "<"`)
		case isSpace(c):
			if !p.take("\r\n") {
				p.advance(1)
			}
			r.WriteByte(' ')
		default:
			p.braceOrChar(&r, a)
		}
	}
}
