package xsd

import (
	"slices"
	"strings"

	"github.com/xqtc/xqtc/internal/files/xmltree"
	"github.com/xqtc/xqtc/internal/types/grammar"
)

// This file holds the wildcards of XSD 1.1: open content, exceptions, and yielding to declarations.

// The values of grammar.Element.Yields.
const (
	toDeclarations = 1 + iota
	toWildcards
)

// An openContent is a wildcard whose elements may stand among the children of a type, or after them.
type openContent struct {
	*wildcard
	suffix bool
}

// openContent sets the open content of a type with complex content, given the element that holds its model.
func (s scope) openContent(n *xmltree.Node, t *typeDef) {
	own := part(n, "openContent")
	if all := part(s.root, "defaultOpenContent"); own == nil && all != nil && (t.particle != nil || t.mixed || flag(all, "appliesToEmpty")) {
		own = all
	}
	if t.method == byExtension {
		t.open = t.base.open
	}
	if own == nil || attr(own, "mode") == "none" || t.simple != nil {
		return
	}
	if part(own, "any") == nil {
		fail(own, "<%s> needs a child: any", own.QName())
	}
	open := &openContent{s.wildcard(part(own, "any")), attr(own, "mode") == "suffix"}
	switch {
	case t.open != nil && open.suffix && !t.open.suffix:
		fail(own, "the open content of %s is interleaved, so that of its extension must be", t.base.label())
	case t.open != nil:
		open.wildcard = uniteWildcards(open.wildcard, t.open.wildcard)
	}
	t.open = open
}

// except applies notNamespace and notQName.
func (s scope) except(n *xmltree.Node, w *wildcard) {
	if exclusive(n, "namespace", "notNamespace"); has(n, "notNamespace") {
		w.names = s.namespaces(n, attr(n, "notNamespace")).Complement()
	}
	for text := range strings.FieldsSeq(attr(n, "notQName")) {
		switch _, _, isName := xmltree.SplitQName(text); {
		case text == "##defined":
			w.notDefined = true
		case text == "##definedSibling" && n.Name.Local == "any":
			w.notSiblings = true
		case !isName || !w.names.HasSpace(s.qname(n, text).Space):
			fail(n, "notQName: %s is not a name that the wildcard would allow", text)
		default:
			w.names = w.names.Minus(xmltree.OneName(s.qname(n, text)))
		}
	}
}

// uniteWildcards and intersectWildcards join two wildcards, either of which may be nil. The first says how to process.
func uniteWildcards(a, b *wildcard) *wildcard {
	return combineWildcards(a, b, xmltree.NameSet.Union, func(x, y bool) bool { return x && y })
}

func intersectWildcards(a, b *wildcard) *wildcard {
	return combineWildcards(a, b, xmltree.NameSet.Intersect, func(x, y bool) bool { return x || y })
}

// siblings are what the wildcards of one type must know of its content model.
type siblings struct {
	declared  map[xmltree.Name]*element // by the model
	inherited map[xmltree.Name]*element // by the models of the type and its ancestors
	wild      xmltree.NameSet           // what its wildcards admit
}

func siblingsOf(t *typeDef) *siblings {
	x := &siblings{declared: map[xmltree.Name]*element{}, inherited: map[xmltree.Name]*element{}}
	for at := t; at.base != nil; at = at.base {
		at.particle.leaves(func(p *particle) {
			if p.wildcard != nil && at == t {
				x.wild = x.wild.Union(p.wildcard.names)
			}
			if p.element == nil {
				return
			}
			for _, e := range append(p.element.substitutes(), p.element) {
				if at == t {
					x.declared[e.name] = e
				}
				if x.inherited[e.name] == nil {
					x.inherited[e.name] = e
				}
			}
		})
	}
	return x
}

func (p *particle) leaves(visit func(*particle)) {
	if p == nil {
		return
	}
	if p.element != nil || p.wildcard != nil {
		visit(p)
	}
	for _, item := range p.items {
		item.leaves(visit)
	}
}

// openModel returns the pattern of the children of a type of XSD 1.1.
func (m *emitter) openModel(t *typeDef) *grammar.Pattern {
	content := grammar.NewEmpty()
	if m.siblings, m.particles = siblingsOf(t), map[*particle]*grammar.Pattern{}; t.particle != nil {
		content = m.particle(t.particle)
	}
	if t.particle.competes(nil) || t.open != nil && m.siblings.meet(t.open.wildcard) {
		t.doubt = "no child is valid only for a wildcard that yields it to a declaration"
	}
	if t.open == nil {
		return content
	}
	others := grammar.NewRepeat(m.yielding(t.open.wildcard, toWildcards), 0, grammar.Unbounded)
	if t.open.suffix {
		return grammar.NewSequence(content, others)
	}
	return grammar.NewInterleave(content, others)
}

// meet reports whether a wildcard admits a name that the model does.
func (x *siblings) meet(w *wildcard) bool {
	for name := range x.declared {
		if w.names.Has(name) && !w.notSiblings {
			return true
		}
	}
	return x.wild.Overlaps(w.names)
}

// first returns the leaves that may match the first child.
func (p *particle) first() (leaves []*particle) {
	if p.element != nil || p.wildcard != nil {
		return []*particle{p}
	}
	for _, item := range p.items {
		if leaves = append(leaves, item.first()...); p.op == grammar.Sequence && !item.emptiable() {
			break
		}
	}
	return leaves
}

// competes reports whether a wildcard and a declaration may both match the next child somewhere in p, after which come those leaves.
func (p *particle) competes(next []*particle) bool {
	if p == nil {
		return false
	}
	here := p.first()
	if p.emptiable() || p.least != p.most || p.isAll() {
		here = slices.Concat(here, next)
	}
	if p.most != 1 || p.isAll() {
		next = slices.Concat(p.first(), next)
	}
	for _, item := range slices.Backward(p.items) {
		if item.competes(next) {
			return true
		}
		if p.op == grammar.Sequence && item.emptiable() {
			next = slices.Concat(item.first(), next)
		} else if p.op == grammar.Sequence {
			next = item.first()
		}
	}
	return slices.ContainsFunc(here, func(w *particle) bool {
		return w.wildcard != nil && !w.wildcard.notSiblings && slices.ContainsFunc(here, func(e *particle) bool {
			return e.element != nil && slices.ContainsFunc(e.element.substitutes(), func(m *element) bool { return w.wildcard.names.Has(m.name) })
		})
	})
}

// yielding is elementWildcard for XSD 1.1. Where the model admits a name too, the wildcard gets a twin of the
// global declaration, so that validation can tell which of the two took a child.
func (m *emitter) yielding(w *wildcard, yields int) *grammar.Pattern {
	var refused []xmltree.Name
	var twins []*grammar.Pattern
	for name := range m.siblings.declared {
		if w.notSiblings {
			refused = append(refused, name)
		}
	}
	for _, e := range m.elements {
		local := m.siblings.inherited[e.name]
		switch {
		case w.notDefined:
			refused = append(refused, e.name)
		case w.process == skip || !w.names.Has(e.name) || e.abstract || slices.Contains(refused, e.name):
		case local != nil && !e.typ.derivesFrom(local.typ, 0): // one name may not have two types in a model
			refused = append(refused, e.name)
		case m.siblings.declared[e.name] != nil || yields == toWildcards && m.siblings.wild.Has(e.name):
			twin := *e
			twin.out = &grammar.Element{Names: e.out.Names, Span: e.out.Span, Keys: e.out.Keys, Yields: yields}
			m.twins, refused = append(m.twins, &twin), append(refused, e.name)
			twins = append(twins, &grammar.Pattern{Op: grammar.Child, Element: twin.out, Wild: true, Span: w.span()})
		}
	}
	rest := &wildcard{node: w.node, names: w.names.Minus(xmltree.NamesOf(refused)), process: w.process, yields: yields}
	return grammar.NewChoice(append(twins, m.elementWildcard(rest))...)
}
