package datatype

import (
	"strings"

	"github.com/xqtc/xqtc/internal/files/xmltree"
	"github.com/xqtc/xqtc/internal/strings/strlang"
)

// Lang returns two languages of strings as they stand in a document, before whitespace processing.
// Every valid string is in over, and every string in under is valid. They are the same pointer unless
// the type is a QName, or has a range or enumeration on a floating-point, duration or calendar type.
func (t *Type) Lang() (over, under *strlang.Lang) {
	e := t.enclosure()
	return e.over, e.under
}

// An enclosure is a set of strings, known to lie between two languages.
type enclosure struct{ over, under *strlang.Lang }

func exactly(l *strlang.Lang) enclosure { return enclosure{l, l} }

// each applies a monotone function to both sides.
func (e enclosure) each(f func(*strlang.Lang) *strlang.Lang) enclosure {
	if e.over == e.under {
		return exactly(f(e.over))
	}
	return enclosure{f(e.over), f(e.under)}
}

func (e enclosure) and(f enclosure) enclosure { return merge(strlang.Intersect, e, f) }

func (e enclosure) minus(f enclosure) enclosure {
	return enclosure{strlang.Minus(e.over, f.under), strlang.Minus(e.under, f.over)}
}

// merge applies a monotone operator to the over sides, and to the under sides.
func merge(op func(...*strlang.Lang) *strlang.Lang, operands ...enclosure) enclosure {
	overs, unders := make([]*strlang.Lang, len(operands)), make([]*strlang.Lang, len(operands))
	for i, e := range operands {
		overs[i], unders[i] = e.over, e.under
	}
	return enclosure{op(overs...), op(unders...)}
}

func (t *Type) enclosure() enclosure {
	t.once.Do(func() {
		switch t.variety {
		case union, except, orEmpty:
			t.langs = t.composite()
		default:
			t.langs = t.normalForms().each(t.whitespace.preimage)
		}
		if t.unpadded {
			t.langs = t.langs.and(exactly(unpaddedForms()))
		}
		if t.spacesOnly {
			t.langs = t.langs.and(exactly(strlang.MustPattern(`[^\t\n\r]*`)))
		}
	})
	return t.langs
}

func (w whitespace) preimage(l *strlang.Lang) *strlang.Lang {
	switch {
	case l == strlang.Any() || w == preserve:
		return l
	case w == replace:
		return strlang.Replaced(l)
	}
	return strlang.Collapsed(l)
}

// composite returns the strings of a type whose members do their own whitespace processing.
func (t *Type) composite() enclosure {
	switch {
	case len(t.members) == 0:
		return exactly(strlang.None())
	case t.variety == except:
		return t.narrowed(t.members[0]).minus(t.members[1].enclosure())
	}
	restricted := t.choices != nil || len(t.patterns) > 0
	var parts []enclosure
	earlier := exactly(strlang.None())
	for _, m := range t.members {
		part := t.narrowed(m)
		if restricted {
			// The facets judge the value that the first member to fit gives.
			part, earlier = part.minus(earlier), merge(strlang.Union, earlier, m.enclosure())
		}
		parts = append(parts, part)
	}
	if t.variety == orEmpty && t.Check("", nil) == nil {
		parts = append(parts, exactly(strlang.Literal("")))
	}
	return merge(strlang.Union, parts...)
}

// narrowed returns the strings of a member under the patterns and enumeration of the composite t.
func (t *Type) narrowed(member *Type) enclosure {
	if t.choices == nil && len(t.patterns) == 0 {
		return member.enclosure()
	}
	d := member.derive()
	d.patterns = append(d.patterns, t.patterns...)
	if t.choices != nil {
		d.choices = member.choices.keep(t.choices.values)
	}
	return d.enclosure()
}

// keep returns the values that are among c, as an enumeration. A nil c keeps all.
func (c *choices) keep(values []value) *choices {
	var kept []value
	for _, v := range values {
		if c == nil || c.keys[v.key()] {
			kept = append(kept, v)
		}
	}
	return newChoices(kept)
}

// normalForms returns a set whose members, among the strings that whitespace processing leaves unchanged, are the valid ones.
func (t *Type) normalForms() enclosure {
	if t.variety == atomic && t.primitive == pString && t.choices != nil {
		var texts []string
		for _, v := range t.choices.values {
			if v.primitive == pString && t.Check(v.text, nil) == nil {
				texts = append(texts, v.text)
			}
		}
		return exactly(strlang.Literals(texts...))
	}
	var e enclosure
	switch t.variety {
	case list:
		e = joined(t.item.word(), t.minLength, t.maxLength)
	case sequence:
		e = t.tokens.forms()
	default:
		e = t.atomicForms()
	}
	for _, p := range t.patterns {
		e = e.and(exactly(p.lang))
	}
	if t.choices != nil {
		spellings := make([]enclosure, len(t.choices.values))
		for i, v := range t.choices.values {
			spellings[i] = t.spellings(v)
		}
		e = e.and(merge(strlang.Union, spellings...))
	}
	return e
}

// word returns the valid strings that can be one item of a list.
func (t *Type) word() enclosure {
	forms := t.enclosure
	if t.variety == atomic && !t.spacesOnly {
		forms = t.normalForms
	}
	return forms().and(exactly(strlang.MustPattern(`\S+`)))
}

// joined returns least to most words, with a space between each two.
func joined(word enclosure, least, most int) enclosure {
	if most == 0 {
		return exactly(strlang.Literal(""))
	}
	return word.each(func(w *strlang.Lang) *strlang.Lang {
		more := strlang.Repeat(strlang.Concat(strlang.Literal(" "), w), max(least-1, 0), max(most-1, unlimited))
		if least == 0 {
			return strlang.Optional(strlang.Concat(w, more))
		}
		return strlang.Concat(w, more)
	})
}

func (p *Tokens) forms() enclosure {
	blank, space := exactly(strlang.Literal("")), exactly(strlang.Literal(" "))
	switch p.op {
	case oneWord:
		return p.word.word()
	case repeated:
		part := p.parts[0].forms()
		return merge(strlang.Union, part, joined(part.minus(blank), 1, unlimited))
	case anyOf:
		var parts []enclosure
		for _, part := range p.parts {
			parts = append(parts, part.forms())
		}
		return merge(strlang.Union, parts...)
	}
	all := blank
	for _, part := range p.parts {
		next := part.forms()
		options := []enclosure{merge(strlang.Concat, all.minus(blank), space, next.minus(blank))}
		// Both sides of an enclosure agree on the empty string, since a word is never empty.
		if all.over.Final() {
			options = append(options, next)
		}
		if next.over.Final() {
			options = append(options, all)
		}
		all = merge(strlang.Union, options...)
	}
	return all
}

// spellings returns the normal forms, among t's own, that have the value v.
func (t *Type) spellings(v value) enclosure {
	own := either(t.variety == list, pList, t.primitive)
	switch p := v.primitive; {
	case p != own:
		return exactly(strlang.None())
	case p == pList:
		var parts []enclosure
		for i, item := range v.items {
			if i > 0 {
				parts = append(parts, exactly(strlang.Literal(" ")))
			}
			parts = append(parts, t.item.only(t.item.choices.keep([]value{item}).values...).word())
		}
		return merge(strlang.Concat, parts...)
	case t.newer && p.ordered() && (!p.spells(v.text) || v.text == "INF"):
		return enclosure{strlang.Any(), strlang.Literal(v.text)}
	case p.ordered():
		same := &bound{value: v}
		e := between(p, same, same)
		if p != pDecimal {
			e.under = strlang.Union(e.under, strlang.Literal(v.text))
		}
		return e
	case p == pBoolean:
		return exactly(strlang.MustPattern(either(v.isTrue(), "true|1", "false|0")))
	case p == pHex:
		return exactly(perCharacter(v.text, func(c string) *strlang.Lang {
			return strlang.Literals(strings.ToUpper(c), strings.ToLower(c))
		}))
	case p == pBase64:
		return exactly(perCharacter(v.canonical(), func(c string) *strlang.Lang { return strlang.Literals(c, c+" ") }))
	case p == pQName || p == pNotation:
		_, local, _ := xmltree.SplitQName(v.text)
		return enclosure{strlang.Concat(strlang.MustPattern("("+ncName+":)?"), strlang.Literal(local)), strlang.None()}
	}
	return exactly(strlang.Literal(v.text))
}

func perCharacter(text string, f func(string) *strlang.Lang) *strlang.Lang {
	var parts []*strlang.Lang
	for _, c := range text {
		parts = append(parts, f(string(c)))
	}
	return strlang.Concat(parts...)
}

// atomicForms applies all the facets of an atomic type but its patterns and enumeration.
func (t *Type) atomicForms() enclosure {
	e := exactly(t.form.lang())
	switch p := t.primitive; {
	case p == pDecimal:
		fraction := either(t.form == integerForm, unlimited, t.fractionDigits)
		if t.totalDigits != unlimited || fraction != unlimited {
			e = e.and(exactly(strlang.Digits(t.totalDigits, fraction)))
		}
		if t.low == nil && t.high == nil && e.over != strlang.Any() {
			return e
		}
		return e.and(between(p, t.low, t.high))
	case p.ordered():
		return t.orderedForms()
	case p == pBoolean:
		return exactly(strlang.MustPattern("true|false|1|0"))
	case p == pHex:
		return exactly(strlang.Repeat(strlang.MustPattern("[0-9A-Fa-f]{2}"), t.minLength, t.maxLength))
	case p == pBase64:
		return exactly(base64Forms(t.minLength, t.maxLength))
	case p == pQName || p == pNotation:
		return enclosure{strlang.MustPattern("(" + ncName + ":)?" + ncName), strlang.MustPattern(ncName)}
	case p == pURI && !t.newer:
		e = exactly(uris())
	}
	return e.and(exactly(strlang.Length(t.minLength, t.maxLength)))
}
