package xmltree

import (
	"slices"

	"github.com/xqtc/xqtc/internal/files/source"
)

// declaration reads an ELEMENT, ATTLIST, ENTITY or NOTATION declaration.
func (p *parser) declaration() {
	start, opened := p.pos, p.id
	var read func(*parser, source.Span)
	switch {
	case p.accept("<!ENTITY"):
		read = (*parser).entityDeclaration
	case p.accept("<!ELEMENT"):
		read = (*parser).elementDeclaration
	case p.accept("<!ATTLIST"):
		read = (*parser).attributeList
	case p.accept("<!NOTATION"):
		read = (*parser).notationDeclaration
	default:
		p.expected("a declaration: <!ELEMENT, <!ATTLIST, <!ENTITY or <!NOTATION")
	}
	at := p.since(start)
	p.needGap()
	read(p, at)
	if p.gap(); p.at("--") {
		p.fail(p.here(), "a comment inside a declaration is SGML; only XML DTDs are read")
	}
	p.closing(">", opened)
}

// declaredElement reads an element's name, and returns its entry in the DTD.
func (p *parser) declaredElement() *ElementDecl {
	name := p.qualifiedName("the name of an element")
	e := p.dtd.byName[name]
	if e == nil {
		p.spend()
		e = &ElementDecl{Name: name}
		p.dtd.byName[name] = e
		p.dtd.Elements = append(p.dtd.Elements, e)
	}
	return e
}

func (p *parser) elementDeclaration(at source.Span) {
	external := len(p.outer) > 0
	e := p.declaredElement()
	if e.Content != Undeclared {
		p.unusable(source.Errorf(at, "the element %s is declared twice; it is also at %s", e.Name, e.Span))
		e = &ElementDecl{}
	}
	e.Span, e.external = at, external
	p.needGap()
	switch opened := p.id; {
	case p.accept("EMPTY"):
		e.Content = EmptyContent
	case p.accept("ANY"):
		e.Content = AnyContent
	case p.accept("("):
		if p.gap(); p.accept("#PCDATA") {
			e.Content, e.Model = MixedContent, p.mixed(opened)
		} else {
			e.Content, e.Model = ElementContent, p.group(opened)
		}
	case p.at("- ") || p.at("O "):
		p.fail(p.here(), "tag omission marks are SGML; only XML DTDs are read")
	default:
		p.expected(`EMPTY, ANY or "("`)
	}
}

// mixed reads a mixed content model, after its #PCDATA.
func (p *parser) mixed(opened int) Particle {
	mark := len(p.particles)
	for p.gap(); p.accept("|"); p.gap() {
		p.gap()
		p.spend()
		p.particles = append(p.particles, Particle{Name: p.qualifiedName("the name of an element")})
	}
	p.closing(")", opened)
	if !p.accept("*") && len(p.particles) > mark {
		p.expected(`"*" after mixed content`)
	}
	return Particle{Items: p.collectParticles(mark), Choice: true, Occurs: '*'}
}

// group reads a choice or a sequence, after its "(".
func (p *parser) group(opened int) Particle {
	p.descend()
	mark := len(p.particles)
	var separator byte
	for {
		item := p.particle()
		p.particles = append(p.particles, item)
		p.gap()
		c := p.peek()
		if c == ')' {
			break
		}
		if c != '|' && c != ',' {
			p.expected(`",", "|" or ")"`)
		}
		if separator != 0 && c != separator {
			p.fail(p.here(), `a group cannot mix "," and "|"; add parentheses`)
		}
		separator = c
		p.pos++
	}
	p.closing(")", opened)
	p.depth--
	return Particle{Items: p.collectParticles(mark), Choice: separator == '|', Occurs: p.occurs()}
}

func (p *parser) particle() Particle {
	p.spend()
	if p.gap(); p.accept("(") {
		return p.group(p.id)
	}
	return Particle{Name: p.qualifiedName(`the name of an element, or "("`), Occurs: p.occurs()}
}

func (p *parser) occurs() byte {
	c := p.peek()
	if c != '?' && c != '*' && c != '+' {
		return 0
	}
	p.pos++
	return c
}

func (p *parser) collectParticles(mark int) []Particle {
	items := slices.Clone(p.particles[mark:])
	p.particles = p.particles[:mark]
	return items
}

func (p *parser) attributeList(source.Span) {
	e := p.declaredElement()
	for spaced := p.gap(); p.peek() != '>'; spaced = p.gap() {
		if !spaced {
			p.expected(`a space or ">"`)
		}
		p.spend()
		if a := p.sharedAttribute(); !p.unread && e.Attribute(a.Name) == nil {
			e.add(a)
		}
	}
}

// A storedAttribute is an attribute definition in a parameter entity's text, and the offset where it ends.
type storedAttribute struct {
	decl *AttributeDecl
	end  int
}

// sharedAttribute reads an attribute definition. One that lies wholly in a
// parameter entity is read only once, since modular DTDs use each hundreds of times.
func (p *parser) sharedAttribute() *AttributeDecl {
	if p.file != nil {
		return p.attribute()
	}
	entity, start, id, inputs := p.entity, p.pos, p.id, p.inputs
	if stored, ok := entity.attributes[start]; ok {
		p.pos = stored.end
		return stored.decl
	}
	a := p.attribute()
	if p.id == id && p.inputs == inputs {
		if entity.attributes == nil {
			entity.attributes = map[int]storedAttribute{}
		}
		entity.attributes[start], a.Span = storedAttribute{a, p.pos}, entity.Span
	}
	return a
}

func (p *parser) attribute() *AttributeDecl {
	start := p.pos
	a := &AttributeDecl{Name: p.qualifiedName(`the name of an attribute, or ">"`), external: len(p.outer) > 0}
	a.Span = p.since(start)
	p.needGap()
	p.attributeType(a)
	p.needGap()
	p.attributeDefault(a)
	return a
}

func (p *parser) attributeType(a *AttributeDecl) {
	if p.peek() != '(' {
		start := p.pos
		switch a.Type = p.name("the attribute's type"); a.Type {
		case "CDATA", "ID", "IDREF", "IDREFS", "ENTITY", "ENTITIES", "NMTOKEN", "NMTOKENS":
			return
		case "NOTATION":
			p.needGap()
		default:
			p.fail(p.since(start), "%s is not an attribute type; expected CDATA, ID, IDREF(S), ENTITY, ENTITIES, NMTOKEN(S), NOTATION or (a|b)", a.Type)
		}
	}
	p.expect("(")
	for more := true; more; more = p.accept("|") {
		p.spend()
		if p.gap(); a.Type == "" {
			a.Values = append(a.Values, p.token("a name token"))
		} else {
			a.Values = append(a.Values, p.colonlessName("the name of a notation"))
		}
		p.gap()
	}
	p.expect(")")
}

func (p *parser) attributeDefault(a *AttributeDecl) {
	if a.Required = p.accept("#REQUIRED"); a.Required || p.accept("#IMPLIED") {
		return
	}
	if a.Fixed = p.accept("#FIXED"); a.Fixed {
		p.needGap()
	} else if c := p.peek(); c != '"' && c != '\'' {
		p.expected("#REQUIRED, #IMPLIED, #FIXED or a default value")
	}
	a.Default, a.HasDefault = a.normalize(p.attributeValue()), true
}
