package xmltree

import (
	"slices"
	"strings"

	"github.com/xqtc/xqtc/internal/files/source"
)

// namespaces holds the declarations in force while parsing.
type namespaces struct {
	bound  map[string]string
	hidden []Binding // what the open elements' declarations replaced
}

func (s *namespaces) bind(b Binding) {
	if s.bound == nil {
		s.bound = map[string]string{}
	}
	s.hidden = append(s.hidden, Binding{b.Prefix, s.bound[b.Prefix]})
	s.bound[b.Prefix] = b.URI
}

func (s *namespaces) restore(mark int) {
	for _, b := range slices.Backward(s.hidden[mark:]) {
		s.bound[b.Prefix] = b.URI
	}
	s.hidden = s.hidden[:mark]
}

// startTag reads an element's attributes, adds the defaults, and resolves the names.
func (p *parser) startTag(n *Node, name string, declared *ElementDecl) {
	mark := len(p.pending)
	for spaced := p.space(); p.peek() != '>' && p.peek() != '/'; spaced = p.space() {
		if !spaced {
			p.expected(`a space, ">" or "/>"`)
		}
		start := p.pos
		name := p.qualifiedName(`an attribute, ">" or "/>"`)
		p.equals()
		value := p.attributeValue()
		a := p.newNode(Attribute, n, p.since(start))
		a.Name.Local, a.Value = name, value
	}
	p.checkDistinct(p.pending[mark:])
	if declared != nil {
		p.applyDeclarations(n, declared, mark)
	}
	p.pending = p.pending[:mark+len(slices.DeleteFunc(p.pending[mark:], p.takeDeclaration))]
	n.Attrs = p.collect(mark)

	n.Prefix, n.Name.Local = splitName(name)
	n.Name.Space = p.resolve(n)
	prefixed := false
	for _, a := range n.Attrs {
		if a.Prefix, a.Name.Local = splitName(a.Name.Local); a.Prefix != "" {
			a.Name.Space, prefixed = p.resolve(a), true
		}
	}
	if prefixed {
		p.checkDistinct(n.Attrs)
	}
}

func (p *parser) checkDistinct(attrs []*Node) {
	const few = 16 // up to here, comparing all pairs is quicker than a map
	var seen map[Name]bool
	if len(attrs) > few {
		seen = make(map[Name]bool, len(attrs))
	}
	for i, a := range attrs {
		repeated := seen[a.Name]
		if seen != nil {
			seen[a.Name] = true
		} else {
			repeated = slices.ContainsFunc(attrs[:i], func(b *Node) bool { return a.Name == b.Name })
		}
		if repeated {
			p.fail(a.Span, "the attribute %s is given twice", a.QName())
		}
	}
}

// applyDeclarations normalises the values of tokenized attributes, and supplies defaults.
func (p *parser) applyDeclarations(n *Node, declared *ElementDecl, mark int) {
	given := map[*AttributeDecl]bool{}
	for _, a := range p.pending[mark:] {
		d := declared.Attribute(a.Name.Local)
		if d == nil {
			continue
		}
		given[d] = true
		value := d.normalize(a.Value)
		if p.standalone && d.external && value != a.Value {
			p.invalid(a.Span, "a standalone document relies on an outside declaration to normalise %s", d.Name)
		}
		d.assign(a, value)
	}
	for _, d := range declared.defaults {
		if given[d] {
			continue
		}
		if p.standalone && d.external {
			p.invalid(n.Span, "a standalone document relies on an outside declaration for the default of %s", d.Name)
		}
		a := p.newNode(Attribute, n, n.Span)
		a.Name.Local = d.Name
		d.assign(a, d.Default)
	}
}

// takeDeclaration puts an attribute in force if it declares a namespace, and reports whether it does.
func (p *parser) takeDeclaration(a *Node) bool {
	b := Binding{URI: a.Value}
	if a.Name.Local != "xmlns" {
		var ok bool
		if b.Prefix, ok = strings.CutPrefix(a.Name.Local, "xmlns:"); !ok {
			return false
		}
	}
	switch {
	case b.Prefix == "xmlns" || b.URI == XMLNSNamespace:
		p.fail(a.Span, "the prefix xmlns and its namespace cannot be declared")
	case (b.Prefix == "xml") != (b.URI == XMLNamespace):
		p.fail(a.Span, "the prefix xml and the namespace %s go only with each other", XMLNamespace)
	case b.Prefix != "" && b.URI == "":
		p.fail(a.Span, "the prefix %s cannot be bound to an empty namespace", b.Prefix)
	}
	p.scope.bind(b)
	a.Parent.Bindings = append(a.Parent.Bindings, b)
	return true
}

func (p *parser) resolve(n *Node) string {
	if n.Prefix == "xml" {
		return XMLNamespace
	}
	space := p.scope.bound[n.Prefix]
	if space == "" && n.Prefix != "" {
		panic(failure{&source.Error{
			Span:    n.Span,
			Message: "the prefix " + n.Prefix + " is not declared",
			Hint:    "add xmlns:" + n.Prefix + `="…"`,
		}})
	}
	return space
}

// attributeValue reads a quoted value, with references expanded and each whitespace character a space.
func (p *parser) attributeValue() string {
	start := p.pos
	raw := p.quoted("the attribute's value")
	for i := range len(raw) {
		if c := raw[i]; c == '&' || c == '<' || c < ' ' {
			p.pos = start + 1
			value := p.expandValue(nil, p.pos+len(raw))
			p.pos++
			return string(value)
		}
	}
	return raw
}

func (p *parser) expandValue(value []byte, end int) []byte {
	for p.pos < end {
		switch c := p.peek(); {
		case c == '<':
			p.fail(p.here(), `an attribute's value cannot hold "<"; write &lt;`)
		case c == '&':
			value = p.expandReference(value)
		case p.file != nil && p.accept("\r\n"):
			value = append(value, ' ')
		default:
			value = append(value, max(c, ' '))
			p.pos++
		}
	}
	return value
}

func (p *parser) expandReference(value []byte) []byte {
	start := p.pos
	text, entity := p.generalReference()
	if entity == nil {
		return append(value, text...)
	}
	if entity.External {
		p.fail(p.since(start), "an attribute's value cannot refer to the external entity &%s;", entity.Name)
	}
	p.enter(entity, p.since(start))
	value = p.expandValue(value, len(p.text))
	p.pop()
	return value
}
