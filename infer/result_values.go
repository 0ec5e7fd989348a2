package infer

import (
	"cmp"
	"maps"
	"slices"

	"github.com/xqtc/xqtc/btt"
	"github.com/xqtc/xqtc/internal/analysis/flow"
	"github.com/xqtc/xqtc/internal/files/xmltree"
	"github.com/xqtc/xqtc/internal/lang/core"
	"github.com/xqtc/xqtc/internal/lang/xdm"
	"github.com/xqtc/xqtc/internal/strings/strlang"
	"github.com/xqtc/xqtc/internal/types/datatype"
	"github.com/xqtc/xqtc/internal/types/grammar"
)

// The values in a result are learnt by guessing. The guesses are the languages that the query's own conditions test values for.

// maxGuesses is the most languages that are kept as guesses for the values of one type.
const maxGuesses = 6

// noteTest keeps a language that the values at a pebble are tested for.
func (c *checker) noteTest(x *pebble, lang *strlang.Lang) {
	if c.tests == nil || c.guessing || len(x.nodes) > maxListed {
		return
	}
	for _, n := range x.nodes {
		if known := c.tests[n]; len(known) < maxGuesses && !slices.Contains(known, lang) {
			c.tests[n] = append(known, lang)
		}
	}
}

// guesses returns languages that the values of some nodes might keep to. Those of built nodes may come from any input.
func (d *describer) guesses(t flow.Type, lang *strlang.Lang) (all []*strlang.Lang) {
	if members, few := lang.Members(maxKinds); few && len(t.Built) > 0 {
		return mapped(members, func(s string) *strlang.Lang { return strlang.Complement(strlang.Literal(s)) })
	}
	nodes := t.Nodes
	if len(t.Built) > 0 {
		nodes = slices.SortedFunc(maps.Keys(d.c.tests), func(a, b *btt.Node) int { return cmp.Compare(a.ID, b.ID) })
	}
	for _, n := range nodes {
		all = append(all, filtered(d.c.tests[n], func(l *strlang.Lang) bool { return !slices.Contains(all, l) })...)
	}
	return all[:min(len(all), 2*maxGuesses)]
}

// narrowed returns a language less the strings outside each guess that proves right, and which of them did.
// The claim says that an element of the subject may have a value in a language.
func (d *describer) narrowed(s *subject, lang *strlang.Lang, guesses []*strlang.Lang, has func(*item, *strlang.Lang) *claim) (_ *strlang.Lang, right []bool) {
	for _, guess := range guesses {
		holds := !strlang.Subset(lang, guess) && !strlang.Disjoint(lang, guess) && !d.may(s, func(it *item) *claim {
			defer func(was bool) { d.c.guessing = was }(d.c.guessing)
			d.c.guessing = true
			return has(it, strlang.Complement(guess))
		})
		if right = append(right, holds); holds {
			lang = strlang.Intersect(lang, guess)
		}
	}
	return lang, right
}

// builtValue returns the pattern of the text of built elements that hold no other.
func (d *describer) builtValue(s *subject, h *holder) *grammar.Pattern {
	lang := d.c.flow.Spelling(h.made)
	guesses := []*strlang.Lang{strlang.Literal(""), nonEmpty()}
	from := flow.Type{Built: []*core.Construct{h.made}}
	if h.model != nil {
		guesses, from = append(guesses, flow.Spellings(h.models)), flow.Type{Nodes: h.models}
	}
	lang, _ = d.narrowed(s, lang, append(guesses, d.guesses(from, lang)...), d.c.spelled)
	return grammar.NewData(datatype.OfLanguage(lang))
}

// attributes returns the pattern of a subject's attributes, and the facts that it was made from.
func (d *describer) attributes(s *subject) (_ *grammar.Pattern, facts []bool) {
	c, t := d.c, flow.Empty()
	parts := filtered(s.parts, func(p part) bool { return p.t.OfKind(xmltree.Attribute).Max > 0 })
	for _, p := range parts {
		t = t.Or(p.t.OfKind(xmltree.Attribute))
	}
	names := c.namesOf(t, xmltree.Attribute, expanded)
	if !names.Finite() {
		d.written = false
		any := grammar.NewAttr(&grammar.Attribute{Names: names, Type: datatype.OfLanguage(strlang.Any())})
		return grammar.NewRepeat(any, 0, grammar.Unbounded), nil
	}
	var all []*grammar.Pattern
	_, listed, _ := names.Mentioned()
	for _, name := range listed {
		test := xdm.ItemType{Node: &xdm.NodeTest{Kind: xmltree.Attribute, Name: xdm.NameTest{Space: name.Space, Local: name.Local}}}
		may := func(present bool) bool {
			return d.may(s, func(it *item) *claim {
				return c.exists(c.content(it, parts...), test, func(it *item) condition { return c.passes(s.at, it, test) }).is(present)
			})
		}
		present := may(true)
		absent := !present || may(false)
		if facts = append(facts, present, absent); !present {
			continue
		}
		d.written = d.written && (name.Space == "" || name.Space == xmltree.XMLNamespace)
		named := t.Passing(test, true)
		lang := c.flow.Atomized(named).Values().Lang()
		lang, more := d.narrowed(s, lang, d.guesses(named, lang), func(it *item, lang *strlang.Lang) *claim {
			return c.some(c.content(it, parts...), nil, func(it *item) *claim {
				if is := c.passes(s.at, it, test).yes; is != never {
					return c.and(is, c.spelled(it, lang))
				}
				return never
			})
		})
		facts = append(facts, more...)
		p := grammar.NewAttr(&grammar.Attribute{Names: xmltree.OneName(name), Type: datatype.OfLanguage(lang)})
		if absent {
			p = grammar.NewOptional(p)
		}
		all = append(all, p)
	}
	return grammar.NewSequence(all...), facts
}
