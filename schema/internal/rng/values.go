package rng

import (
	"github.com/xqtc/xqtc/internal/files/source"
	"github.com/xqtc/xqtc/internal/types/datatype"
	"github.com/xqtc/xqtc/internal/types/grammar"
)

func simpleTerm(t *datatype.Type, has features, at source.Span) *term {
	p := grammar.NewData(t)
	p.Span = at
	return leaf(p, has, simpleContent)
}

func valueTerm(p *pattern) *term {
	d := p.data
	fixed, err := datatype.Fixed(d.resolved, d.value, d.context)
	if err != nil {
		fail(p.span, "the value does not fit its type: %v", err)
	}
	t := simpleTerm(fixed, hasData, p.span)
	if d.resolved.Role() != datatype.QName {
		t.value = d
	}
	return t
}

// dataTerm returns a datatype, less its exception where it has one.
func (s *simplifier) dataTerm(p *pattern, except []*term) *term {
	if len(except) == 0 || except[0] == s.notAllowed {
		return simpleTerm(p.data.resolved, hasData, p.span)
	}
	t := simpleTerm(datatype.Except(p.data.resolved, s.typeOf(except[0].Pattern)), hasData, p.span)
	t.size += except[0].size
	t.fault = except[0].faultInside("a datatype's exception", notInExcept, p.span)
	return t
}

func listTerm(body *term, at source.Span) *term {
	if body.Op == grammar.NotAllowed {
		return body
	}
	t := simpleTerm(datatype.Sequence(tokensOf(body.Pattern)), hasList, at)
	t.size += body.size
	t.fault = body.faultInside("a list", notInList, at)
	return t
}

// alternatives returns a choice in which the values of each type are one enumeration, and all data is one union.
func alternatives(items []*term) *grammar.Pattern {
	if len(items) == 1 {
		return items[0].Pattern
	}
	var bases, types []*datatype.Type
	var data *grammar.Pattern
	values := map[*datatype.Type][]string{}
	patterns := make([]*grammar.Pattern, 0, len(items))
	for _, t := range items {
		switch {
		case t.Op != grammar.Data:
			patterns = append(patterns, t.Pattern)
			continue
		case t.value == nil:
			types = append(types, t.Type)
		default:
			base := t.value.resolved
			if values[base] == nil {
				bases = append(bases, base)
			}
			values[base] = append(values[base], t.value.value)
		}
		if data == nil {
			data = &grammar.Pattern{Op: grammar.Data, Span: t.Span}
			patterns = append(patterns, data)
		}
	}
	for _, base := range bases {
		types = append(types, datatype.Enumeration(base, values[base]...))
	}
	if data != nil {
		data.Type = unionOf(types)
	}
	return grammar.NewChoice(patterns...)
}

func unionOf(types []*datatype.Type) *datatype.Type {
	if len(types) == 1 {
		return types[0]
	}
	return datatype.Union(types...)
}

// typeOf returns the strings that a pattern matches as an attribute's value. The
// restrictions leave only text to be grouped or repeated there; for what they refuse, any answer will do.
func (s *simplifier) typeOf(p *grammar.Pattern) *datatype.Type {
	switch {
	case p.Op == grammar.Data:
		return p.Type
	case p.Op == grammar.Empty:
		return s.blank
	case p.Op == grammar.Repeat && p.Max == 1:
		return datatype.Union(s.typeOf(p.Items[0]), s.blank)
	case p.Op == grammar.Choice:
		types := make([]*datatype.Type, len(p.Items))
		for i, item := range p.Items {
			types[i] = s.typeOf(item)
		}
		return unionOf(types)
	}
	return datatype.Builtin("string")
}

// tokensOf returns the sequences of words that a pattern matches inside a list.
func tokensOf(p *grammar.Pattern) *datatype.Tokens {
	parts := make([]*datatype.Tokens, len(p.Items))
	for i, item := range p.Items {
		parts[i] = tokensOf(item)
	}
	switch p.Op {
	case grammar.Data:
		return datatype.Word(p.Type)
	case grammar.Choice:
		return datatype.Choice(parts...)
	case grammar.Repeat:
		tokens := parts[0]
		if p.Max != 1 {
			tokens = datatype.OneOrMore(tokens)
		}
		if p.Min == 0 {
			tokens = datatype.Choice(tokens, datatype.Group())
		}
		return tokens
	}
	return datatype.Group(parts...)
}
