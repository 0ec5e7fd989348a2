package btt

import (
	"slices"

	"github.com/xqtc/xqtc/btt/internal/term"
	"github.com/xqtc/xqtc/internal/files/xmltree"
	"github.com/xqtc/xqtc/internal/types/grammar"
)

// A Grower adds to the elements that a valid document had when the Grower was made. Repair should follow.
type Grower struct{ m *repairer }

// Grower validates a document, to learn what its elements may hold.
func (s *Schema) Grower(doc *xmltree.Node, roots []*grammar.Element) Grower {
	found := s.validate(doc, roots, ValidateOptions{Identity: true, Built: true, Quiet: true, annotated: true})
	return Grower{&repairer{sampler: s.newSampler(SampleOptions{}), found: found, grafts: map[graft]bool{}}}
}

// Attribute gives an element the attribute of a local name, if it may have one.
func (g Grower) Attribute(n *xmltree.Node, local string) {
	r, assessed := g.m.found.runs[n]
	if !assessed {
		return
	}
	for _, a := range r.letters.attributes.withLocal(local) {
		if n.Attr(g.m.name(a.Names)) == nil && attributeSize(a) <= 1 {
			g.m.addAttribute(n, a)
			return
		}
	}
}

// Descendant adds somewhere within an element the smallest tree that holds a local name.
func (g Grower) Descendant(n *xmltree.Node, local string) { g.m.graft(n, local) }

// Child gives an element the smallest child of a local name, or any child for "". With force, others make way for it.
func (g Grower) Child(n *xmltree.Node, local string, force bool) {
	m := g.m
	r, assessed := m.found.runs[n]
	if !assessed || r.nilled {
		return
	}
	options := slices.DeleteFunc(slices.Clone(r.letters.elements.all), func(e *grammar.Element) bool {
		name, single := e.Names.Single()
		return !single || local != "" && name.Local != local || m.sizes.ofElement(e) > maxSampleSize
	})
	for _, e := range options {
		if at, ok := m.opening(n, r, e); ok {
			insert(n, at, m.element(e, room{}))
			return
		}
	}
	if force && len(options) > 0 {
		n.Children = n.Children[:m.lastStart(n, r, options[0])]
		if len(n.Children) == 0 {
			m.leadUpTo(n, r, options[0])
		}
		insert(n, len(n.Children), m.element(options[0], room{}))
	}
}

// lastStart returns the most of the children of n that an element may follow at once. It is 0 if there is no such place.
func (m *repairer) lastStart(n *xmltree.Node, r run, e *grammar.Element) (last int) {
	state := m.terms.Waive(m.terms.Compile(r.decl.Content))
	for i, c := range n.Children {
		if isElement(c) {
			state = term.Derive(m.terms, state, matching(m.found, &r.letters.elements, c)...)
		}
		if term.Derive(m.terms, state, e) != term.None {
			last = i + 1
		}
	}
	return last
}

// leadUpTo gives an empty element a child that another may follow, if that cannot come first: (leader, datafield*)?.
func (m *repairer) leadUpTo(n *xmltree.Node, r run, e *grammar.Element) {
	start := m.terms.Compile(r.decl.Content)
	if term.Derive(m.terms, start, e) != term.None {
		return
	}
	for _, first := range r.letters.elements.all {
		if m.sizes.ofElement(first) <= maxSampleSize && term.Derive(m.terms, term.Derive(m.terms, start, first), e) != term.None {
			insert(n, 0, m.element(first, room{}))
			return
		}
	}
}
