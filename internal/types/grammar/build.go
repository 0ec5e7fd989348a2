package grammar

import (
	"sync"

	"github.com/xqtc/xqtc/internal/files/xmltree"
	"github.com/xqtc/xqtc/internal/types/datatype"
)

// NewEmpty returns the pattern that matches no attributes and no children.
func NewEmpty() *Pattern { return &Pattern{Op: Empty} }

// NewNotAllowed returns the pattern that never matches.
func NewNotAllowed() *Pattern { return &Pattern{Op: NotAllowed} }

// NewText returns the pattern of any amount of text.
func NewText() *Pattern { return &Pattern{Op: Text} }

// NewData returns the pattern of one value.
func NewData(t *datatype.Type) *Pattern { return &Pattern{Op: Data, Type: t} }

// NewAttr returns the pattern of one attribute.
func NewAttr(a *Attribute) *Pattern { return &Pattern{Op: Attr, Attribute: a, Span: a.Span} }

// NewChild returns the pattern of one element.
func NewChild(e *Element) *Pattern { return &Pattern{Op: Child, Element: e, Span: e.Span} }

// NewChoice returns the choice among items, flattened and without those that never match.
func NewChoice(items ...*Pattern) *Pattern { return combine(Choice, NotAllowed, items) }

// NewSequence returns items in order, flattened and without the empty ones.
func NewSequence(items ...*Pattern) *Pattern { return combine(Sequence, Empty, items) }

// NewInterleave returns items shuffled together, flattened and without the empty ones.
func NewInterleave(items ...*Pattern) *Pattern { return combine(Interleave, Empty, items) }

// maxFlattened bounds how many items are copied out of a nested pattern, so that patterns that share parts stay small.
const maxFlattened = 4096

func combine(op, unit Op, items []*Pattern) *Pattern {
	kept := make([]*Pattern, 0, len(items))
	for _, p := range items {
		switch {
		case p.Op == unit:
		case p.Op == NotAllowed:
			return p
		case p.Op == op && len(p.Items) <= maxFlattened:
			kept = append(kept, p.Items...)
		default:
			kept = append(kept, p)
		}
	}
	switch len(kept) {
	case 0:
		return &Pattern{Op: unit}
	case 1:
		return kept[0]
	}
	return &Pattern{Op: op, Items: kept}
}

// NewRepeat returns p from least to most times. most may be Unbounded.
func NewRepeat(p *Pattern, least, most int) *Pattern {
	switch {
	case most == 0 || p.Op == NotAllowed && least == 0:
		return NewEmpty()
	case least == 1 && most == 1 || p.Op == NotAllowed || p.Op == Empty || p.Op == Text:
		return p
	}
	return &Pattern{Op: Repeat, Items: []*Pattern{p}, Min: least, Max: most, Span: p.Span}
}

// NewOptional returns p or nothing.
func NewOptional(p *Pattern) *Pattern { return NewRepeat(p, 0, 1) }

// Any returns the grammar of all documents. Its one element has any name, any attributes and
// any content. Its language is RELAX NG, so the xsi attributes are attributes like the others.
func Any() *Grammar { return anyGrammar() }

var anyGrammar = sync.OnceValue(func() *Grammar {
	e := &Element{Names: xmltree.AllNames()}
	attribute := &Attribute{Names: xmltree.AllNames(), Type: datatype.Builtin("string")}
	e.Content = NewSequence(
		NewRepeat(NewAttr(attribute), 0, Unbounded),
		NewInterleave(NewText(), NewRepeat(NewChild(e), 0, Unbounded)))
	return &Grammar{Language: RelaxNG, Start: []*Element{e}, Globals: []*Element{e}}
})
