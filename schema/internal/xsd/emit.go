package xsd

import (
	"maps"
	"slices"

	"github.com/xqtc/xqtc/internal/files/source"
	"github.com/xqtc/xqtc/internal/files/xmltree"
	"github.com/xqtc/xqtc/internal/types/datatype"
	"github.com/xqtc/xqtc/internal/types/grammar"
)

// An emitter writes components out as patterns.
type emitter struct {
	anyType    *typeDef
	types      *typeIndex
	elements   []*element   // the global ones
	attributes []*attribute // the global ones

	particles          map[*particle]*grammar.Pattern
	elementWildcards   map[wildcardKey]*grammar.Pattern
	attributeWildcards map[wildcardKey][]*grammar.Attribute
	undeclared         []undeclared

	newer       bool
	inheritable map[xmltree.Name]bool
	siblings    *siblings  // of the type at hand, in XSD 1.1
	twins       []*element // see yielding
}

type wildcardKey struct {
	names      string
	process    process
	yields     int
	notDefined bool
}

// An undeclared is the element that a lax or strict wildcard admits for the names that have no declaration.
type undeclared struct {
	out    *grammar.Element
	strict bool
}

func (r *reader) emit() *grammar.Grammar {
	m := r.newEmitter()
	for _, t := range r.types {
		m.complexType(t)
	}
	g := &grammar.Grammar{Language: grammar.XSD, Newer: r.newer, Types: make(map[xmltree.Name]*grammar.Element, len(m.types.named))}
	for name, t := range m.types.named {
		t.addSimplePatterns()
		g.Types[name] = &grammar.Element{Names: xmltree.AllNames(), Span: t.pattern.Span}
		m.types.fill(g.Types[name], declaration{typ: t})
	}
	for _, e := range slices.Concat(r.elements, m.twins) {
		m.element(e)
	}
	for _, u := range m.undeclared {
		m.types.fill(u.out, declaration{typ: m.anyType, nillable: true})
		if u.strict {
			// Only xsi:type can give such an element the type that a strict wildcard demands.
			u.out.Content, u.out.Nil, u.out.TypeName = grammar.NewNotAllowed(), nil, xmltree.Name{}
		}
	}
	for _, e := range m.elements {
		g.Globals = append(g.Globals, e.out)
		if !e.abstract {
			g.Start = append(g.Start, e.out)
		}
	}
	return g
}

func (r *reader) newEmitter() *emitter {
	m := &emitter{
		anyType:            r.anyType,
		newer:              r.newer,
		inheritable:        r.inheritable,
		types:              &typeIndex{named: map[xmltree.Name]*typeDef{}, derived: map[*typeDef][]*typeDef{}},
		particles:          map[*particle]*grammar.Pattern{},
		elementWildcards:   map[wildcardKey]*grammar.Pattern{},
		attributeWildcards: map[wildcardKey][]*grammar.Attribute{},
	}
	for _, d := range r.definitions {
		switch c := d.component.(type) {
		case *element:
			m.elements = append(m.elements, c)
		case *attribute:
			m.attributes = append(m.attributes, c)
		case *typeDef:
			m.types.derived[c.base] = append(m.types.derived[c.base], c)
			if r.table[d.symbol] == d {
				m.types.named[d.name] = c
			}
		}
	}
	for _, name := range slices.Sorted(maps.Keys(r.builtins)) {
		t := r.builtins[name]
		m.types.named[t.name] = t
		m.types.derived[t.base] = append(m.types.derived[t.base], t)
	}
	return m
}

func (m *emitter) element(e *element) {
	if e.abstract {
		e.out.Content, e.out.TypeName = grammar.NewNotAllowed(), e.typ.name
		e.out.Retype = func(xmltree.Name) *grammar.Element { return nil }
		e.out.Subtypes = func() []xmltree.Name { return nil }
		return
	}
	e.typ.addSimplePatterns()
	d := declaration{typ: e.typ, block: e.block, nillable: flag(e.node, "nillable") || e.itemType != ""}
	d.given, d.fixed = valueConstraint(e.node)
	if e.alternatives != nil {
		m.alternatives(e, d)
	} else {
		m.types.fill(e.out, d)
	}
}

func (t *typeDef) addSimplePatterns() {
	if t.pattern == nil {
		t.attributePattern, t.pattern = grammar.NewEmpty(), grammar.NewData(t.simple)
	}
}

func (m *emitter) complexType(t *typeDef) {
	content := grammar.NewEmpty()
	switch {
	case t.simple != nil:
		content = grammar.NewData(t.simple)
	case m.newer:
		content = m.openModel(t)
	case t.particle != nil:
		content = m.particle(t.particle)
	}
	if t.mixed {
		content = grammar.NewInterleave(grammar.NewText(), content)
	}
	t.attributePattern = m.attributeSet(t.attributes)
	t.pattern = grammar.NewSequence(t.attributePattern, content)
}

func (m *emitter) particle(p *particle) *grammar.Pattern {
	if p.element != nil && len(p.element.members) == 0 && !p.element.abstract {
		return grammar.NewRepeat(childAt(p.element, p.node), p.least, p.most)
	}
	if known := m.particles[p]; known != nil {
		return known
	}
	var items []*grammar.Pattern
	switch {
	case p.element != nil:
		for _, e := range p.element.substitutes() {
			items = append(items, childAt(e, p.node))
		}
	case p.wildcard != nil && m.newer:
		items = append(items, m.yielding(p.wildcard, toDeclarations))
	case p.wildcard != nil:
		items = append(items, m.elementWildcard(p.wildcard))
	default:
		for _, item := range p.items {
			items = append(items, m.particle(item))
		}
	}
	combine := grammar.NewChoice
	switch p.op {
	case grammar.Sequence:
		combine = grammar.NewSequence
	case grammar.Interleave:
		combine = grammar.NewInterleave
	}
	m.particles[p] = grammar.NewRepeat(combine(items...), p.least, p.most)
	return m.particles[p]
}

func childAt(e *element, n *xmltree.Node) *grammar.Pattern {
	return &grammar.Pattern{Op: grammar.Child, Element: e.out, Span: n.Span}
}

func (w *wildcard) key() wildcardKey {
	return wildcardKey{w.names.String(), w.process, w.yields, w.notDefined}
}

func (w *wildcard) span() source.Span {
	if w.node == nil {
		return source.Span{}
	}
	return w.node.Span
}

// elementWildcard returns a choice among the global elements that w admits, and one element for all other names.
func (m *emitter) elementWildcard(w *wildcard) *grammar.Pattern {
	if known := m.elementWildcards[w.key()]; known != nil {
		return known
	}
	var items []*grammar.Pattern
	admit := func(e *grammar.Element) {
		items = append(items, &grammar.Pattern{Op: grammar.Child, Element: e, Wild: true, Span: w.span()})
	}
	var declared []xmltree.Name
	for _, e := range m.elements {
		if w.process != skip && w.names.Has(e.name) {
			if declared = append(declared, e.name); !e.abstract {
				admit(e.out)
			}
		}
	}
	if rest := w.names.Minus(xmltree.NamesOf(declared)); !rest.IsEmpty() {
		other := &grammar.Element{Names: rest, Span: w.span(), Content: grammar.Any().Start[0].Content, Yields: w.yields}
		if admit(other); w.process != skip {
			m.undeclared = append(m.undeclared, undeclared{other, w.process == strict})
		}
	}
	m.elementWildcards[w.key()] = grammar.NewChoice(items...)
	return m.elementWildcards[w.key()]
}

func (m *emitter) attributeSet(set *attributeSet) *grammar.Pattern {
	var items []*grammar.Pattern
	var taken []xmltree.Name
	for _, use := range set.uses {
		if isInstanceAttribute(use.name) {
			continue
		}
		p := &grammar.Pattern{Op: grammar.Attr, Attribute: use.out, Span: use.node.Span}
		if !use.required {
			p = grammar.NewOptional(p)
		}
		items, taken = append(items, p), append(taken, use.name)
	}
	if set.wildcard == nil {
		return grammar.NewSequence(items...)
	}
	own := xmltree.NamesOf(taken)
	for _, a := range m.attributeWildcard(set.wildcard) {
		if a.Names.Finite() {
			if !a.Names.Overlaps(own) {
				items = append(items, grammar.NewOptional(&grammar.Pattern{Op: grammar.Attr, Attribute: a, Wild: true, Span: a.Span}))
			}
			continue
		}
		rest := &grammar.Attribute{Names: a.Names.Minus(own), Type: a.Type, Span: set.wildcard.span()}
		items = append(items, grammar.NewRepeat(grammar.NewAttr(rest), 0, grammar.Unbounded))
	}
	return grammar.NewSequence(items...)
}

// attributeWildcard returns the global attributes that w admits and, unless it is strict, one attribute for all other names.
func (m *emitter) attributeWildcard(w *wildcard) []*grammar.Attribute {
	if known, ok := m.attributeWildcards[w.key()]; ok {
		return known
	}
	var found []*grammar.Attribute
	var declared []xmltree.Name
	for _, local := range instanceAttributes {
		declared = append(declared, xmltree.Name{Space: xmltree.XSINamespace, Local: local})
	}
	for _, a := range m.attributes {
		if w.notDefined {
			declared = append(declared, a.name)
		} else if w.process != skip && w.names.Has(a.name) && !isInstanceAttribute(a.name) {
			found, declared = append(found, a.out), append(declared, a.name)
		}
	}
	if rest := w.names.Minus(xmltree.NamesOf(declared)); w.process != strict && !rest.IsEmpty() {
		found = append(found, &grammar.Attribute{Names: rest, Type: datatype.Builtin("anySimpleType")})
	}
	m.attributeWildcards[w.key()] = found
	return found
}
