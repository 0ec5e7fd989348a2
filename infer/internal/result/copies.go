package result

import (
	"slices"

	"github.com/xqtc/xqtc/btt"
	. "github.com/xqtc/xqtc/infer/internal/kernel"
	"github.com/xqtc/xqtc/internal/analysis/flow"
	"github.com/xqtc/xqtc/internal/files/xmltree"
	"github.com/xqtc/xqtc/internal/types/datatype"
	"github.com/xqtc/xqtc/internal/types/grammar"
)

// A copy keeps the declaration that it had in the input, less whatever the conditions around it rule out.

// maxCopyDepth is how many levels of a copy are narrowed.
const maxCopyDepth = 3

func (d *describer) declareCopy(s placedSort) *grammar.Element {
	c, original := d.c, s.node.Element
	from := c.Flow.Problem.Inputs[s.node.Input].Grammar
	d.written = d.written && from.Language == grammar.DTD
	inner := s.holder.depth > 0
	if s.holder.depth == maxCopyDepth || inner && !d.isTested(s.node) || !s.node.Names.Finite() || !isAsDeclared(from, original) {
		return original
	}
	copies := d.inside(s, c.HolderOf(nil, s.node, original).Parts)
	copies.depth++
	all := &subject{at: copies.at, parts: copies.parts, depth: maxCopyDepth, each: func(_ *Env, about func(*Item) *Claim) *Claim {
		t := flow.Type{Live: true, Max: 1, Nodes: []*btt.Node{s.node}}
		return c.AnyItem(copies.at, t, false, func(it *Item) Outcomes { return Claimed(about(it)) }).When(0)
	}}
	changed := false
	// narrower describes the copies' nodes of one kind, if they leave out something that the declaration allows.
	narrower := func(kind xmltree.Kind, describe func(*subject) (*grammar.Pattern, []bool)) *grammar.Pattern {
		if n := len(copies.parts[0].T.OfKind(kind).Nodes); n == 0 || n > maxTogether {
			return nil
		}
		p, facts := describe(copies)
		if _, allFacts := describe(all); slices.Equal(facts, allFacts) {
			return nil
		}
		changed = true
		return p
	}
	attributes := narrower(xmltree.Attribute, d.attributes)
	if attributes == nil {
		attributes = rewritten(original.Content, func(p *grammar.Pattern) *grammar.Pattern { return onlyIf(p.Op == grammar.Attr, p) })
	}
	content := narrower(xmltree.Element, d.children)
	if lang, simple := s.node.Simple(); simple {
		if narrowed, _ := d.narrowed(copies, lang, c.Tests[s.node], c.Spelled); narrowed != lang {
			changed, content = true, grammar.NewData(datatype.OfLanguage(narrowed))
		}
	} else if content != nil {
		content = d.withText(copies, content)
	}
	if content == nil {
		content = rewritten(original.Content, func(p *grammar.Pattern) *grammar.Pattern {
			if child := d.narrowerChild(copies, p); child != nil {
				changed = true
				return grammar.NewChild(child)
			}
			return onlyIf(p.Op != grammar.Attr, p)
		})
	}
	if !changed {
		return original
	}
	return &grammar.Element{
		Names: original.Names, Prefix: original.Prefix, Xmlns: original.Xmlns, Bare: original.Bare, Span: original.Span,
		Content: grammar.NewSequence(attributes, content),
	}
}

// isAsDeclared reports whether every element of a declaration has the declared content, from which a narrower one is made.
// Under xsi:type or xsi:nil it has another, even where that is its only shape, as with an abstract type that has one subtype.
func isAsDeclared(g *grammar.Grammar, e *grammar.Element) bool {
	shapes := btt.Compile(g).Shapes(e)
	return len(shapes) == 1 && !shapes[0].Nil && shapes[0].XsiType == xmltree.Name{}
}

// narrowerChild returns the declaration of the copies' children that a pattern matches, if it is not their own.
func (d *describer) narrowerChild(copies *subject, p *grammar.Pattern) *grammar.Element {
	matched := Filtered(copies.parts[0].T.Nodes, func(n *btt.Node) bool {
		return p.Op == grammar.Child && n.Kind == xmltree.Element && n.Element == p.Element
	})
	if len(matched) != 1 { // what holds of one type of child says nothing of another
		return nil
	}
	if decl := d.declare(sort{node: matched[0]}, copies); decl != p.Element {
		return decl
	}
	return nil
}

// isTested reports whether the query has been seen to test the value of a node of a type, or of one of its children.
func (d *describer) isTested(n *btt.Node) bool {
	return len(d.c.Tests[n]) > 0 || slices.ContainsFunc(n.Children(), func(child btt.Occurrence) bool {
		return child.Node.Kind != xmltree.Text && len(d.c.Tests[child.Node]) > 0
	})
}

func onlyIf(keep bool, p *grammar.Pattern) *grammar.Pattern {
	if keep {
		return p
	}
	return grammar.NewEmpty()
}

// rewritten replaces the attributes, children and text of a pattern.
func rewritten(p *grammar.Pattern, leaf func(*grammar.Pattern) *grammar.Pattern) *grammar.Pattern {
	items := Mapped(p.Items, func(item *grammar.Pattern) *grammar.Pattern { return rewritten(item, leaf) })
	switch p.Op {
	case grammar.NotAllowed:
		return p
	case grammar.Choice:
		return grammar.NewChoice(items...)
	case grammar.Sequence:
		return grammar.NewSequence(items...)
	case grammar.Interleave:
		return grammar.NewInterleave(items...)
	case grammar.Repeat:
		return grammar.NewRepeat(items[0], p.Min, p.Max)
	default:
		return leaf(p)
	}
}
