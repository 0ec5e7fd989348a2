package rng

import (
	"slices"

	"github.com/xqtc/xqtc/internal/files/source"
	"github.com/xqtc/xqtc/internal/files/xmltree"
	"github.com/xqtc/xqtc/internal/types/datatype"
	"github.com/xqtc/xqtc/internal/types/grammar"
)

// A term is a simplified pattern, with what the restrictions need to know of it. It does not change once made.
type term struct {
	*grammar.Pattern
	summary
	value *data // where the term is one value that can join an enumeration
}

type simplifier struct {
	pending []pendingElement
	faults  map[*grammar.Element]*source.Error
	numbers map[xmltree.Name]int // for signatures
	depth   int
	work    int

	empty, notAllowed, text *term
	blank                   *datatype.Type // only whitespace
}

// A pendingElement waits for its content, which may refer back to it.
type pendingElement struct {
	element *grammar.Element
	body    *pattern
}

func simplify(root *pattern) *grammar.Grammar {
	s := &simplifier{
		faults:     map[*grammar.Element]*source.Error{},
		numbers:    map[xmltree.Name]int{},
		empty:      leaf(grammar.NewEmpty(), hasEmpty, noContent),
		notAllowed: leaf(grammar.NewNotAllowed(), 0, noContent),
		text:       leaf(grammar.NewText(), hasText, complexContent),
		blank:      datatype.Enumeration(datatype.Builtin("token"), ""),
	}
	start := s.term(root)
	for i := 0; i < len(s.pending); i++ {
		e := s.pending[i].element
		body := s.term(s.pending[i].body)
		e.Content = body.Pattern
		if fault := body.faultAsContent(e.Span); fault != nil {
			s.faults[e] = fault
		}
	}
	if root.target != nil {
		root = &pattern{span: root.target.span}
	}
	if fault := start.faultInside("start", notInStart, root.span); fault != nil {
		panic(failure{fault})
	}
	return s.grammar(start.Elements())
}

// grammar gathers the elements that are still reachable. A name that start has means only start's patterns.
func (s *simplifier) grammar(start []*grammar.Element) *grammar.Grammar {
	g := &grammar.Grammar{Language: grammar.RelaxNG, Start: start, Globals: slices.Clone(start)}
	var roots nameIndex
	for _, e := range start {
		roots.add(e.Names, e.Span)
	}
	for _, e := range slices.Concat(start, grammar.Descendants(start)) {
		if fault := s.faults[e]; fault != nil {
			panic(failure{fault})
		}
		if e.Names.Finite() && !roots.overlaps(e.Names) {
			g.Globals = append(g.Globals, e)
		}
	}
	return g
}

func (s *simplifier) term(p *pattern) *term {
	if s.depth++; s.depth > xmltree.MaxDepth {
		fail(p.span, "references are nested deeper than the nesting limit of %d", xmltree.MaxDepth)
	}
	t := s.translate(p)
	if t.size > maxExpanded {
		fail(p.span, "the pattern expands to more than the limit of %d patterns", maxExpanded)
	}
	if s.work += t.size; s.work > maxWork {
		fail(p.span, "the schema expands to more than the limit of %d patterns", maxWork)
	}
	s.depth--
	return t
}

func (s *simplifier) translate(p *pattern) *term {
	switch p.kind {
	case "empty":
		return s.empty
	case "notAllowed":
		return s.notAllowed
	case "text":
		return s.text
	case "ref", "parentRef", "grammar":
		return s.expand(p.target, p.span)
	case "element":
		e := &grammar.Element{Names: p.names.set(), Span: p.span}
		s.pending = append(s.pending, pendingElement{e, p.items[0]})
		return leaf(grammar.NewChild(e), hasElement, complexContent)
	case "value":
		return valueTerm(p)
	}
	items := make([]*term, len(p.items))
	for i, item := range p.items {
		items[i] = s.term(item)
	}
	return s.combine(p, items)
}

func (s *simplifier) combine(p *pattern, items []*term) *term {
	switch p.kind {
	case "choice":
		return s.choice(items)
	case "optional":
		return s.choice([]*term{items[0], s.empty})
	case "oneOrMore":
		return repeat(items[0], p.span)
	case "zeroOrMore":
		return s.choice([]*term{repeat(items[0], p.span), s.empty})
	case "mixed":
		return s.product(true, []*term{s.text, items[0]}, p.span)
	case "attribute":
		return s.attribute(p, items[0])
	case "list":
		return listTerm(items[0], p.span)
	case "data":
		return s.dataTerm(p, items)
	}
	return s.product(p.kind == "interleave", items, p.span)
}

func (s *simplifier) expand(d *definition, at source.Span) *term {
	if d.term == nil {
		if d.busy {
			fail(at, "%s refers to itself with no element in between", describe(d.name))
		}
		d.busy = true
		d.term = s.term(join(d.combine, d.bodies, d.span))
	}
	return d.term
}

func patternsOf(terms []*term) []*grammar.Pattern {
	patterns := make([]*grammar.Pattern, len(terms))
	for i, t := range terms {
		patterns[i] = t.Pattern
	}
	return patterns
}

func (s *simplifier) choice(items []*term) *term {
	optional := slices.Contains(items, s.empty)
	items = slices.DeleteFunc(items, func(t *term) bool { return t == s.notAllowed || t == s.empty })
	switch {
	case len(items) == 0 && optional:
		return s.empty
	case len(items) == 0:
		return s.notAllowed
	case len(items) == 1 && !optional:
		return items[0]
	}
	t := &term{Pattern: alternatives(items), summary: sum(items)}
	if optional {
		t.has |= hasEmpty
		if t.Op == grammar.Repeat {
			t.Pattern = grammar.NewRepeat(t.Items[0], 0, t.Max)
		} else {
			t.Pattern = grammar.NewOptional(t.Pattern)
		}
	}
	return t
}

// product returns a group or an interleave.
func (s *simplifier) product(interleave bool, items []*term, at source.Span) *term {
	items = slices.DeleteFunc(items, func(t *term) bool { return t == s.empty })
	switch {
	case slices.Contains(items, s.notAllowed):
		return s.notAllowed
	case len(items) == 0:
		return s.empty
	case len(items) == 1:
		return items[0]
	}
	t := &term{summary: sumProduct(interleave, items, at)}
	// Attributes have no order, so they interleave with one other operand as they follow it.
	if interleave && countFunc(items, func(t *term) bool { return t.content != noContent }) > 1 {
		t.Pattern = grammar.NewInterleave(patternsOf(items)...)
	} else {
		t.Pattern = grammar.NewSequence(patternsOf(items)...)
	}
	return t
}

func countFunc(terms []*term, counts func(*term) bool) int {
	n := 0
	for _, t := range terms {
		if counts(t) {
			n++
		}
	}
	return n
}

func repeat(body *term, at source.Span) *term {
	if body.Op == grammar.Empty || body.Op == grammar.NotAllowed {
		return body
	}
	return &term{Pattern: grammar.NewRepeat(body.Pattern, 1, grammar.Unbounded), summary: body.repeated(at)}
}

func (s *simplifier) attribute(p *pattern, body *term) *term {
	if body == s.notAllowed {
		return body
	}
	a := &grammar.Attribute{Names: p.names.set(), Type: s.typeOf(body.Pattern), Span: p.span}
	t := leaf(grammar.NewAttr(a), hasAttribute, noContent)
	t.attributes, t.signature = []*grammar.Attribute{a}, signatureOf(a.Names, s.numbers)
	if !a.Names.Finite() {
		t.has |= hasLoneWildcard
	}
	if t.fault = body.faultInside("an attribute", notInAttribute, p.span); t.fault == nil {
		t.fault = body.faultAsContent(p.span)
	}
	return t
}
