package accepts

import (
	"fmt"
	"unicode"

	"github.com/xqtc/xqtc/internal/analysis/flow"
	"github.com/xqtc/xqtc/internal/analysis/values"
	"github.com/xqtc/xqtc/internal/lang/xdm"
	"github.com/xqtc/xqtc/internal/strings/strlang"
)

// A cutter says how a string falls into tokens.
type cutter struct {
	token      *strlang.Lang
	step       func(token *strlang.Lang, first bool) *strlang.Lang // see values.Tokenizer.Step
	resumed    bool                                                // the string follows a separator, so it has a token even if it is empty
	codepoints bool
}

// codepoints returns the cutter of string-to-codepoints($s).
func codepoints() cutter {
	char := strlang.Length(1, 1)
	step := func(token *strlang.Lang, _ bool) *strlang.Lang { return strlang.Intersect(token, char) }
	return cutter{token: char, step: step, codepoints: true}
}

// tokenizing returns the cutter of tokenize($s, ",\s*").
func tokenizing(pattern, flags string) (cutter, bool) {
	t, ok := values.NewTokenizer(pattern, flags)
	if !ok {
		return cutter{}, false
	}
	return cutter{token: t.Token(), step: t.Step}, true
}

// piece returns a token of a language with the separator after it.
func (c cutter) piece(lang *strlang.Lang, first bool) *strlang.Lang {
	return c.step(lang, first && !c.resumed)
}

// pieces returns the first n tokens, each with its separator.
func (c cutter) pieces(n int) *strlang.Lang {
	if n == 0 {
		return strlang.Literal("")
	}
	return strlang.Concat(c.piece(strlang.Any(), true), strlang.Repeat(c.piece(strlang.Any(), false), n-1, n-1))
}

// row returns the strings in which n tokens are followed by any number of middle, and then one of lang, which may have to be the last.
func (c cutter) row(n int, middle, lang *strlang.Lang, last bool) *strlang.Lang {
	end := func(first bool) *strlang.Lang {
		if last {
			return strlang.Intersect(lang, c.token)
		}
		return strlang.Union(strlang.Intersect(lang, c.token), strlang.Concat(c.piece(lang, first), strlang.Any()))
	}
	rest := strlang.Concat(strlang.Repeat(c.piece(middle, false), 0, -1), end(false))
	all := strlang.Concat(c.pieces(n), rest)
	if n == 0 {
		all = strlang.Union(end(true), strlang.Concat(c.piece(middle, true), rest))
	}
	if c.resumed {
		return all
	}
	return strlang.Intersect(all, strlang.Length(1, -1))
}

// atMost returns the strings of no more than n tokens.
func (c cutter) atMost(n int) *strlang.Lang {
	var langs []*strlang.Lang
	if !c.resumed {
		langs = append(langs, strlang.Literal(""))
	}
	for i := range n {
		langs = append(langs, c.row(i, strlang.None(), strlang.Any(), true))
	}
	return strlang.Union(langs...)
}

// A list has an item for each token of a string, after the first few.
type list struct {
	text *scalar
	cutter
	skip  int
	items unknown
	item  func(token value, c frame, g guard) []outcome // nil if the item is the token, or its codepoint
}

// maxTokens is the highest position in a list that is told apart from those after it.
const maxTokens = 64

func newList(text *scalar, c cutter) *list {
	if c.codepoints {
		return &list{text: text, cutter: c, items: unknown{atoms: values.Integers(1, unicode.MaxRune)}}
	}
	return &list{text: text, cutter: c, items: unknown{atoms: values.Strings(c.token)}}
}

func (l *list) outline() unknown { return l.items.with(unknown{}, 0, flow.Many) }

func (l *list) itemOf(token *scalar, c frame, g guard) []outcome {
	if l.codepoints {
		token = codepointOf(token)
	}
	if l.item == nil {
		return g.gives(token)
	}
	return l.item(token, c, g)
}

func codepointOf(char *scalar) *scalar {
	return &scalar{all: values.Integers(1, unicode.MaxRune), base: char.base, key: "code(" + char.key + ")", char: char, pre: func(want values.Set) *strlang.Lang {
		return char.spelt(strlang.Chars(values.Characters(want)))
	}}
}

// at returns the item at a position or, for 0, the last.
func (l *list) at(position int, c frame, g guard) []outcome {
	before, middle := l.skip+position-1, strlang.None()
	if position == 0 {
		before, middle = l.skip, strlang.Any()
	}
	token := part(l.text, fmt.Sprint("token", l.key(), before, position), -1, func(want *strlang.Lang) *strlang.Lang {
		return l.row(before, middle, want, position == 0)
	})
	token.all = values.Strings(l.token)
	present := l.text.spelt(l.row(before, strlang.None(), strlang.Any(), false))
	return append(g.givesIf(l.text.spelt(l.atMost(before)), constant{}), g.where(present, func(g guard) []outcome { return l.itemOf(token, c, g) })...)
}

func (c cutter) key() string {
	return fmt.Sprint(c.step(strlang.Any(), true).ID(), c.step(strlang.Any(), false).ID(), c.resumed)
}

func (l *list) count() *scalar {
	return &scalar{all: values.Integers(0, -1), base: l.text.base, pre: func(want values.Set) *strlang.Lang {
		limit := 0
		for limit < maxTokens && !values.Integers(limit+1, -1).Intersect(want).IsEmpty() && !values.Integers(limit+1, -1).Minus(want).IsEmpty() {
			limit++
		}
		var langs []*strlang.Lang
		if want.MayHold(xdm.NewInteger(0)) {
			langs = append(langs, l.atMost(l.skip))
		}
		for n := 1; n <= limit; n++ {
			if want.MayHold(xdm.NewInteger(n)) {
				langs = append(langs, l.row(l.skip+n-1, strlang.None(), strlang.Any(), true))
			}
		}
		if !values.Integers(limit+1, -1).Intersect(want).IsEmpty() {
			langs = append(langs, l.row(l.skip+limit, strlang.None(), strlang.Any(), false))
		}
		return l.text.spelt(strlang.Union(langs...))
	}}
}

// rounds describes a loop in terms of the base of one round.
type rounds interface {
	// each runs a body on any one item, under a new base.
	each(r *runner, c frame, body func(value, frame, guard) []outcome) []outcome
	// all returns the outer bases for which every round's base may be in a language.
	all(lang *strlang.Lang) *strlang.Lang
	// until returns those for which a round's base may be in a language, after rounds that pass.
	until(passing, lang *strlang.Lang) *strlang.Lang
}

func (l *list) each(r *runner, c frame, body func(value, frame, guard) []outcome) []outcome {
	c.base = r.newBase(c.base, "")
	return then(l.itemOf(c.base.text, c, guard{lang: l.token}), func(item value, g guard) []outcome { return body(item, c, g) })
}

func (l *list) all(lang *strlang.Lang) *strlang.Lang {
	return l.text.spelt(strlang.Union(l.atMost(l.skip), l.row(l.skip, lang, lang, true)))
}

func (l *list) until(passing, lang *strlang.Lang) *strlang.Lang {
	return l.text.spelt(l.row(l.skip, passing, lang, false))
}

// A span is the positions of a string, from one near its start to one that is short of its end by a few.
type span struct {
	text        *scalar
	from, short int
}

func (s *span) outline() unknown { return unknown{atoms: values.Integers(s.from, -1), most: flow.Many} }

// behind is how many characters before the position are part of a round's base.
func (s *span) behind() int { return min(s.from-1, 2) }

func (s *span) each(r *runner, c frame, body func(value, frame, guard) []outcome) []outcome {
	c.base = r.newBase(c.base, s.text.key)
	return body(linear{c.base.text, 1, 0, 1 + s.behind()}.value(), c, guard{lang: s.bases()})
}

func (s *span) bases() *strlang.Lang { return strlang.Length(s.behind()+1+s.short, -1) }

func (s *span) some(lang *strlang.Lang) *strlang.Lang {
	return strlang.Concat(strlang.Length(s.from-1-s.behind(), -1), strlang.Intersect(lang, s.bases()))
}

func (s *span) all(lang *strlang.Lang) *strlang.Lang {
	return s.text.spelt(strlang.Complement(s.some(strlang.Complement(lang))))
}

func (s *span) until(_, lang *strlang.Lang) *strlang.Lang { return s.text.spelt(s.some(lang)) }
