package result

import (
	"cmp"
	"maps"
	"slices"

	"github.com/xqtc/xqtc/btt"
	. "github.com/xqtc/xqtc/infer/internal/kernel"
	"github.com/xqtc/xqtc/infer/internal/output"
	"github.com/xqtc/xqtc/infer/internal/query"
	"github.com/xqtc/xqtc/infer/internal/rules"
	"github.com/xqtc/xqtc/internal/analysis/flow"
	"github.com/xqtc/xqtc/internal/files/xmltree"
	"github.com/xqtc/xqtc/internal/lang/core"
	"github.com/xqtc/xqtc/internal/lang/xdm"
	"github.com/xqtc/xqtc/internal/strings/strlang"
	"github.com/xqtc/xqtc/internal/types/datatype"
	"github.com/xqtc/xqtc/internal/types/grammar"
)

// The values in a result are learnt by guessing. The guesses are the languages that the query's own conditions test values for.

// guesses returns languages that the values of some nodes might keep to. Those of built nodes may come from any input.
func (d *describer) guesses(t flow.Type, lang *strlang.Lang) (all []*strlang.Lang) {
	if members, few := lang.Members(maxKinds); few && len(t.Built) > 0 {
		return Mapped(members, func(s string) *strlang.Lang { return strlang.Complement(strlang.Literal(s)) })
	}
	nodes := t.Nodes
	if len(t.Built) > 0 {
		nodes = slices.SortedFunc(maps.Keys(d.c.Tests), func(a, b *btt.Node) int { return cmp.Compare(a.ID, b.ID) })
	}
	for _, n := range nodes {
		all = append(all, Filtered(d.c.Tests[n], func(l *strlang.Lang) bool { return !slices.Contains(all, l) })...)
	}
	return all[:min(len(all), 2*rules.MaxGuesses)]
}

// narrowed returns a language less the strings outside each guess that proves right, and which of them did.
// The claim says that an element of the subject may have a value in a language.
func (d *describer) narrowed(s *subject, lang *strlang.Lang, guesses []*strlang.Lang, has func(*Item, *strlang.Lang) *Claim) (_ *strlang.Lang, right []bool) {
	for _, guess := range guesses {
		holds := !strlang.Subset(lang, guess) && !strlang.Disjoint(lang, guess) && !d.may(s, func(it *Item) *Claim {
			defer func(was bool) { d.c.Guessing = was }(d.c.Guessing)
			d.c.Guessing = true
			return has(it, strlang.Complement(guess))
		})
		if right = append(right, holds); holds {
			lang = strlang.Intersect(lang, guess)
		}
	}
	return lang, right
}

// builtValue returns the pattern of the text of built elements that hold no other.
func (d *describer) builtValue(s *subject, h *output.Holder) *grammar.Pattern {
	lang := d.c.Flow.Spelling(h.Made)
	guesses := []*strlang.Lang{strlang.Literal(""), query.NonEmpty()}
	from := flow.Type{Built: []*core.Construct{h.Made}}
	if h.Model != nil {
		guesses, from = append(guesses, flow.Spellings(h.Models)), flow.Type{Nodes: h.Models}
	}
	lang, _ = d.narrowed(s, lang, append(guesses, d.guesses(from, lang)...), d.c.Spelled)
	return grammar.NewData(datatype.OfLanguage(lang))
}

// attributes returns the pattern of a subject's attributes, and the facts that it was made from.
func (d *describer) attributes(s *subject) (_ *grammar.Pattern, facts []bool) {
	c, t := d.c, flow.Empty()
	parts := Filtered(s.parts, func(p output.Part) bool { return p.T.OfKind(xmltree.Attribute).Max > 0 })
	for _, p := range parts {
		t = t.Or(p.T.OfKind(xmltree.Attribute))
	}
	names := c.NamesOf(t, xmltree.Attribute, query.Expanded)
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
			return d.may(s, func(it *Item) *Claim {
				return c.Exists(c.Content(it, parts...), test, func(it *Item) Condition { return c.Passes(s.at, it, test) }).Is(present)
			})
		}
		present := may(true)
		absent := !present || may(false)
		if facts = append(facts, present, absent); !present {
			continue
		}
		d.written = d.written && (name.Space == "" || name.Space == xmltree.XMLNamespace)
		named := t.Passing(test, true)
		lang := c.Flow.Atomized(named).Values().Lang()
		lang, more := d.narrowed(s, lang, d.guesses(named, lang), func(it *Item, lang *strlang.Lang) *Claim {
			return c.Some(c.Content(it, parts...), nil, func(it *Item) *Claim {
				return c.AndThen(c.Passes(s.at, it, test).Yes, func() *Claim { return c.Spelled(it, lang) })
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
