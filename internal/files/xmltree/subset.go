package xmltree

import (
	"maps"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/xqtc/xqtc/internal/files/source"
	"github.com/xqtc/xqtc/internal/files/spell"
)

// MaxInvalid is how many breaches of validity a DTD keeps.
const MaxInvalid = 100

// ParseDTD reads a file of declarations: an external subset. An undeclared
// parameter entity and an element declared twice are errors here, since they leave the schema's meaning open.
func ParseDTD(f *source.File, load Loader) (dtd *DTD, err error) {
	defer catch(&err)
	p := &parser{options: ParseOptions{External: load}, open: true}
	p.newDTD()
	p.dtd.alone, p.dtd.Files = true, []*source.File{f}
	p.external = true
	p.begin(f, false)
	p.wholeSubset()
	p.checkNotations()
	return p.dtd, nil
}

func (p *parser) newDTD() {
	p.files = map[*Entity]*source.File{}
	p.dtd = &DTD{
		Entities:   map[string]*Entity{},
		Notations:  map[string]bool{},
		byName:     map[string]*ElementDecl{},
		parameters: map[string]*Entity{},
	}
}

func (p *parser) invalid(at source.Span, format string, args ...any) {
	if len(p.dtd.Invalid) < MaxInvalid {
		p.dtd.Invalid = append(p.dtd.Invalid, source.Errorf(at, format, args...))
	}
}

// unusable reports what makes a document invalid, and a schema unusable.
func (p *parser) unusable(err *source.Error) {
	if p.dtd.alone {
		panic(failure{err})
	}
	p.invalid(err.Span, "%s", err.Message)
}

func (p *parser) doctype() {
	start := p.pos
	p.newDTD()
	p.expect("<!DOCTYPE")
	p.needGap()
	p.dtd.Root = p.qualifiedName("the name of the root element")
	subset := &Entity{Name: "[external subset]"}
	if p.space() && p.peek() != '[' && p.peek() != '>' {
		p.externalID(subset, false)
		p.open, subset.Span = true, p.since(start)
		p.space()
	}
	if p.accept("[") {
		p.declarations()
		p.expect("]")
		p.space()
	}
	p.expect(">")
	if subset.External && p.options.External != nil {
		p.enter(subset, subset.Span)
		p.wholeSubset()
		p.pop()
	}
	p.checkNotations()
}

// wholeSubset reads declarations to the end of the input.
func (p *parser) wholeSubset() {
	if p.declarations(); !p.atEnd() {
		p.expected("a declaration")
	}
}

// declarations reads up to a "]" or the end of the input.
func (p *parser) declarations() {
	for {
		p.space()
		switch {
		case p.atEnd() && p.inline:
			p.pop()
		case p.atEnd() || p.peek() == ']':
			return
		case p.peek() == '%':
			if p.parameterReference() {
				p.wholeSubset()
				p.pop()
			}
		case p.at("<!--"):
			p.comment()
		case p.at("<?"):
			p.instruction()
		case p.at("<!["):
			p.conditionalSection()
		default:
			p.declaration()
		}
	}
}

// parameterReference reads %name; and reports whether it has entered the entity.
func (p *parser) parameterReference() bool {
	start := p.pos
	name := p.entityName()
	entity, at := p.dtd.parameters[name], p.since(start)
	p.open = true
	switch {
	case entity == nil && p.standalone && len(p.outer) == 0:
		p.fail(at, "the parameter entity %%%s; is not declared", name)
	case entity == nil:
		err := source.Errorf(at, "the parameter entity %%%s; is not declared before this use", name)
		if p.dtd.alone {
			if near := spell.Nearest(name, slices.Collect(maps.Keys(p.dtd.parameters))); near != "" {
				err.Hint = "did you mean %" + near + ";?"
			}
		}
		p.unusable(err)
	case entity.External && p.options.External == nil:
		p.unread = !p.standalone
	default:
		p.enter(entity, at)
		return true
	}
	p.dtd.Unread = append(p.dtd.Unread, source.Premise{
		Kind: source.ModulePremise, Name: "%" + name + ";", Message: "the entity %" + name + ";, which was not read, changes nothing", Span: at,
	})
	return false
}

// innerReference is parameterReference inside a declaration.
func (p *parser) innerReference() bool {
	if !p.external {
		p.fail(p.here(), "in the internal subset, a parameter entity cannot be used inside a declaration")
	}
	return p.parameterReference()
}

// gap skips whitespace inside a declaration, entering and leaving parameter entities, and reports whether there was any.
func (p *parser) gap() bool {
	for spaced := false; ; spaced = true {
		spaced = p.space() || spaced
		switch {
		case p.atEnd() && p.inline:
			p.pop()
		case p.peek() == '%' && p.pos+1 < len(p.text) && startsName(p.text[p.pos+1:]):
			if p.innerReference() {
				p.inline = true
			}
		default:
			return spaced
		}
	}
}

func (p *parser) needGap() {
	if !p.gap() {
		p.expected("a space")
	}
}

// closing reads a token that belongs in the same entity as the one that it closes.
func (p *parser) closing(token string, opened int) {
	p.expect(token)
	if p.id != opened {
		p.invalid(p.here(), "this %q is not in the same parameter entity as what it closes", token)
	}
}

func (p *parser) conditionalSection() {
	start, opened := p.pos, p.id
	p.expect("<![")
	at := p.since(start)
	if !p.external {
		p.fail(at, "the internal subset cannot have a conditional section")
	}
	p.gap()
	include := p.accept("INCLUDE")
	if !include && !p.accept("IGNORE") {
		p.expected("INCLUDE or IGNORE")
	}
	p.gap()
	p.closing("[", opened)
	if include {
		p.descend()
		p.declarations()
		p.depth--
		p.closing("]]>", opened)
		return
	}
	for open := 1; open > 0; {
		skip := strings.IndexAny(p.rest(), "<]")
		switch p.pos += max(skip, 0); {
		case skip < 0 && p.inline:
			p.pop()
		case skip < 0:
			p.fail(at, "the conditional section is never closed by ]]>")
		case p.accept("<!["):
			open++
		case p.accept("]]>"):
			open--
		default:
			p.pos++
		}
	}
}

func (p *parser) entityDeclaration(at source.Span) {
	e := &Entity{Span: at, outside: len(p.outer) > 0}
	table, parameter := p.dtd.Entities, p.accept("%")
	if parameter {
		table = p.dtd.parameters
		p.needGap()
	}
	e.Name = p.colonlessName("the name of an entity")
	p.needGap()
	if c := p.peek(); c == '"' || c == '\'' {
		e.Text = p.entityValue()
	} else if p.externalID(e, false); p.gap() && !parameter && p.accept("NDATA") {
		p.needGap()
		e.Notation = p.colonlessName("the name of a notation")
		p.dtd.unparsed = append(p.dtd.unparsed, e)
	}
	if table[e.Name] == nil && !p.unread {
		table[e.Name] = e
	}
}

// entityValue reads a quoted value, expanding character references and parameter entities.
func (p *parser) entityValue() string {
	start := p.pos
	raw := p.quoted("the entity's value")
	if strings.IndexByte(raw, '%') < 0 && strings.IndexByte(raw, '&') < 0 {
		return p.lineEnds(raw)
	}
	p.pos = start + 1
	value := p.expandEntityValue(make([]byte, 0, len(raw)), p.pos+len(raw))
	p.pos++
	return string(value)
}

func (p *parser) expandEntityValue(value []byte, end int) []byte {
	for p.pos < end {
		start := p.pos
		switch plain := strings.IndexAny(p.text[start:end], "&%"); {
		case plain != 0:
			if p.pos += plain; plain < 0 {
				p.pos = end
			}
			value = append(value, p.lineEnds(p.text[start:p.pos])...)
		case p.at("&#"):
			value = utf8.AppendRune(value, p.characterReference())
		case p.at("&"):
			p.entityName()
			value = append(value, p.text[start:p.pos]...)
		case p.innerReference():
			value = p.expandEntityValue(value, len(p.text))
			p.pop()
		}
	}
	return value
}

// externalID reads SYSTEM or PUBLIC identifiers. A notation may have only a public one.
func (p *parser) externalID(e *Entity, notation bool) {
	e.External = true
	switch {
	case p.accept("SYSTEM"):
		p.needGap()
	case p.accept("PUBLIC"):
		p.needGap()
		e.PublicID = p.publicID()
		spaced := p.gap()
		if notation && p.peek() == '>' {
			return
		}
		if !spaced {
			p.expected("a space and a system identifier")
		}
	default:
		p.expected("SYSTEM or PUBLIC")
	}
	e.SystemID = p.quoted("the system identifier")
}

func (p *parser) publicID() string {
	start := p.pos
	id := p.quoted("the public identifier")
	for _, r := range id {
		if r >= utf8.RuneSelf || !IsNameChar(r) && !strings.ContainsRune(" \r\n'()+,/:=?;!*#@$%", r) {
			p.fail(p.since(start), "a public identifier cannot hold %q", r)
		}
	}
	return strings.Join(strings.Fields(id), " ")
}

func (p *parser) notationDeclaration(at source.Span) {
	name := p.colonlessName("the name of a notation")
	p.needGap()
	p.externalID(&Entity{}, true)
	if p.dtd.Notations[name] {
		p.invalid(at, "the notation %s is declared twice", name)
	}
	p.dtd.Notations[name] = true
}

func (p *parser) checkNotations() {
	for _, e := range p.dtd.unparsed {
		if !p.dtd.Notations[e.Notation] {
			p.invalid(e.Span, "the notation %s is not declared", e.Notation)
		}
	}
}
