package btt

import (
	"slices"

	"github.com/xqtc/xqtc/btt/internal/pattern"
	"github.com/xqtc/xqtc/internal/files/xmltree"
	"github.com/xqtc/xqtc/internal/types/datatype"
	"github.com/xqtc/xqtc/internal/types/grammar"
)

// maxForms bounds how far the choices of one pattern are multiplied out.
const maxForms = 128

// A form is a pattern in which attributes and content are independent.
type form struct {
	attrs   []slot
	content *grammar.Pattern // elements and text
	values  []*datatype.Type // simple content, of any of these types
}

// A slot is an attribute of one name, or a wildcard that admits any number.
type slot struct {
	attribute *grammar.Attribute
	required  bool
}

// A split is a pattern as a union of forms.
type split struct {
	forms   []form
	partial bool // some forms are left out, for there are more than maxForms
}

// A splitter splits patterns, and remembers those that several elements share.
type splitter struct {
	splits memo[*grammar.Pattern, split]
}

func (sp *splitter) split(p *grammar.Pattern) split {
	switch {
	case p.Op == grammar.NotAllowed:
		return split{}
	case p.Op == grammar.Data:
		return split{forms: []form{{content: pattern.Empty, values: []*datatype.Type{p.Type}}}}
	case p.Op == grammar.Attr:
		var forms []form
		for _, a := range disjoint([]*grammar.Attribute{p.Attribute}) {
			forms = append(forms, form{attrs: []slot{{a, true}}, content: pattern.Empty})
		}
		return split{forms: forms}
	case onlyContent(p, 3):
		return split{forms: []form{{content: p}}}
	case p.Op == grammar.Repeat && p.Max == 1 && p.Min == 0:
		inner := sp.split(p.Items[0])
		return split{merge(slices.Clone(inner.forms), form{content: pattern.Empty}), inner.partial}
	}
	return sp.splits.get(p, func() split {
		switch p.Op {
		case grammar.Choice:
			return sp.choice(p)
		case grammar.Repeat:
			return sp.repeat(p)
		}
		return sp.product(p)
	})
}

// onlyContent reports whether a look at a few levels of p shows that it has no attributes and no data.
func onlyContent(p *grammar.Pattern, depth int) bool {
	if !pattern.Compound(p) {
		return p.Op == grammar.Child || p.Op == grammar.Text || p.Op == grammar.Empty
	}
	for _, item := range p.Items {
		if depth == 0 || !onlyContent(item, depth-1) {
			return false
		}
	}
	return true
}

func (sp *splitter) choice(p *grammar.Pattern) (result split) {
	var plain []*grammar.Pattern
	for _, item := range p.Items {
		inner := sp.split(item)
		result.partial = result.partial || inner.partial
		for _, f := range inner.forms {
			switch {
			case len(f.attrs) == 0 && f.values == nil:
				plain = append(plain, f.content)
			case len(result.forms) < maxForms:
				result.forms = merge(result.forms, f)
			default:
				result.partial = true
			}
		}
	}
	if plain != nil {
		result.forms = merge(result.forms, form{content: pattern.Group(grammar.Choice, plain...)})
	}
	return result
}

func (sp *splitter) product(p *grammar.Pattern) (result split) {
	type draft struct {
		form
		items []*grammar.Pattern
	}
	drafts := []draft{{}}
	extend := func(d draft, f form) draft {
		d.attrs, d.values, d.items = append(d.attrs, f.attrs...), append(d.values, f.values...), append(d.items, f.content)
		return d
	}
	for _, item := range p.Items {
		if s, ok := plainSlot(item); ok {
			for i := range drafts {
				drafts[i].attrs = append(drafts[i].attrs, s)
			}
			continue
		}
		inner := sp.split(item)
		result.partial = result.partial || inner.partial || len(drafts)*len(inner.forms) > maxForms
		if len(inner.forms) == 1 {
			for i, d := range drafts {
				drafts[i] = extend(d, inner.forms[0])
			}
			continue
		}
		var next []draft
		for _, d := range drafts {
			d.attrs, d.values, d.items = slices.Clip(d.attrs), slices.Clip(d.values), slices.Clip(d.items)
			for _, f := range inner.forms[:min(len(inner.forms), maxForms-len(next))] {
				next = append(next, extend(d, f))
			}
		}
		drafts = next
	}
	for _, d := range drafts {
		d.content = pattern.Group(p.Op, d.items...)
		result.forms = append(result.forms, d.form)
	}
	return result
}

// plainSlot recognises the commonest item: an attribute of one name, required or optional.
func plainSlot(p *grammar.Pattern) (slot, bool) {
	required := p.Op != grammar.Repeat || p.Min > 0
	if p.Op == grammar.Repeat && p.Max == 1 {
		p = p.Items[0]
	}
	if p.Op != grammar.Attr {
		return slot{}, false
	}
	_, single := p.Attribute.Names.Single()
	return slot{p.Attribute, required}, single
}

// repeat splits a repetition. RELAX NG allows an attribute there only as one alternative of a choice.
func (sp *splitter) repeat(p *grammar.Pattern) split {
	slots := optionalSlots(p)
	body := replaceLeaves(p.Items[0], pattern.NotAllowed)
	var forms []form
	if content := pattern.Repeat(body, p.Min, p.Max); content.Op != grammar.NotAllowed {
		forms = append(forms, form{attrs: slots, content: content})
	}
	if p.Min > 0 && !pattern.Nullable(body) {
		for i := range slots {
			attrs := slices.Clone(slots)
			attrs[i].required = true
			forms = append(forms, form{attrs: attrs, content: pattern.Repeat(body, 0, p.Max)})
		}
	}
	return split{forms: forms}
}

// looseForm returns one form that matches all that p does, and more.
func looseForm(p *grammar.Pattern) form {
	return form{attrs: optionalSlots(p), content: replaceLeaves(p, pattern.Empty)}
}

// replaceLeaves puts another pattern for each attribute of p, and text for its data.
func replaceLeaves(p, attribute *grammar.Pattern) *grammar.Pattern {
	return pattern.Rewrite(p, func(p *grammar.Pattern) *grammar.Pattern {
		switch p.Op {
		case grammar.Attr:
			return attribute
		case grammar.Data:
			return pattern.Text
		}
		return p
	})
}

func optionalSlots(p *grammar.Pattern) (slots []slot) {
	var attrs []*grammar.Attribute
	pattern.Leaves(p, func(leaf *grammar.Pattern) {
		if leaf.Op == grammar.Attr {
			attrs = append(attrs, leaf.Attribute)
		}
	})
	for _, a := range disjoint(attrs) {
		slots = append(slots, slot{attribute: a})
	}
	return slots
}

// disjoint returns attributes that admit the same as the given ones, share no name,
// and each have one name or infinitely many.
func disjoint(attrs []*grammar.Attribute) []*grammar.Attribute {
	if len(attrs) == 1 {
		if _, single := attrs[0].Names.Single(); single {
			return attrs
		}
	}
	var cells []*grammar.Attribute
	for _, a := range attrs {
		left := a.Names
		for i, cell := range cells {
			if cell.Names.Overlaps(left) {
				cells[i] = renamed(cell, cell.Names.Minus(left), cell.Type)
				cells = append(cells, renamed(cell, cell.Names.Intersect(left), datatype.Union(cell.Type, a.Type)))
				left = left.Minus(cell.Names)
			}
		}
		cells = append(cells, renamed(a, left, a.Type))
	}
	var result []*grammar.Attribute
	for _, cell := range cells {
		if !cell.Names.Finite() {
			result = append(result, cell)
			continue
		}
		_, names, _ := cell.Names.Mentioned()
		for _, name := range names {
			result = append(result, renamed(cell, xmltree.OneName(name), cell.Type))
		}
	}
	return result
}

func renamed(a *grammar.Attribute, names xmltree.NameSet, t *datatype.Type) *grammar.Attribute {
	if t == a.Type && names.String() == a.Names.String() {
		return a
	}
	changed := *a
	changed.Names, changed.Type = names, t
	return &changed
}

// merge adds a form to a union, joined with one of the others where a single form says the same as the two.
func merge(forms []form, f form) []form {
	for i, other := range forms {
		if joined, ok := join(other, f); ok {
			forms[i] = joined
			return forms
		}
	}
	return append(forms, f)
}

func join(a, b form) (form, bool) {
	onlyA, onlyB := without(a.attrs, b.attrs), without(b.attrs, a.attrs)
	if len(onlyA)+len(onlyB) == 0 && (a.values == nil) == (b.values == nil) {
		return form{a.attrs, pattern.Group(grammar.Choice, a.content, b.content), slices.Concat(a.values, b.values)}, true
	}
	sameContent := a.content == b.content || a.content.Op == b.content.Op && (a.content.Op == grammar.Empty || a.content.Op == grammar.Text)
	if !sameContent || !slices.Equal(a.values, b.values) {
		return form{}, false
	}
	if len(onlyA) < len(onlyB) {
		a, onlyA, onlyB = b, onlyB, onlyA
	}
	if len(onlyB) == 0 && !slices.ContainsFunc(onlyA, func(s slot) bool { return s.required }) {
		return a, true
	}
	if len(onlyA) != 1 {
		return form{}, false
	}
	joined := slot{attribute: onlyA[0].attribute}
	if len(onlyB) == 1 {
		x, y := onlyA[0].attribute, onlyB[0].attribute
		if name, single := x.Names.Single(); !single || !y.Names.Finite() || !y.Names.Has(name) {
			return form{}, false
		}
		joined = slot{renamed(x, x.Names, datatype.Union(x.Type, y.Type)), onlyA[0].required && onlyB[0].required}
	}
	a.attrs = slices.Clone(a.attrs)
	a.attrs[slices.Index(a.attrs, onlyA[0])] = joined
	return a, true
}

func without(slots, others []slot) []slot {
	if len(others) == 0 {
		return slots
	}
	return slices.DeleteFunc(slices.Clone(slots), func(s slot) bool { return slices.Contains(others, s) })
}
