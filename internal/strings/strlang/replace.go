package strlang

import (
	"slices"
	"strings"
)

// A Replacement is XPath's fn:replace with constant settings, as a transducer. It guesses each choice of the
// matcher, and a guess of the less preferred way demands that the other fails on the rest of the string.
// So each string has one run, and that is the one that a processor finds.
type Replacement struct {
	entry *instruction
	Template
}

// A Template is the replacement of fn:replace: texts, with the number of a group between each two.
type Template struct {
	Texts  []string
	Groups []int
}

// Template reads a replacement, as in replace($s, "(a)(b)", "$2\$$1"). It fails on a \ or a $ that is not escaped.
func (re *Regexp) Template(text string) (t Template, ok bool) {
	var plain []byte
	for i := 0; i < len(text); i++ {
		switch c := text[i]; {
		case c != '\\' && c != '$' || re.Flag('q'):
			plain = append(plain, c)
		case strings.HasPrefix(text[i:], `\\`) || strings.HasPrefix(text[i:], `\$`):
			i++
			plain = append(plain, text[i])
		case c == '\\' || i+1 == len(text) || !isDigit(rune(text[i+1])):
			return t, false
		default:
			// The number takes as many digits as keep it below 10, or name a group. Any other group is empty.
			group, limit := 0, max(len(re.Parents), 10)
			for ; i+1 < len(text) && isDigit(rune(text[i+1])) && group*10+int(text[i+1]-'0') < limit; i++ {
				group = group*10 + int(text[i+1]-'0')
			}
			if group < len(re.Parents) {
				t.Texts, t.Groups, plain = append(t.Texts, string(plain)), append(t.Groups, group), nil
			}
		}
	}
	t.Texts = append(t.Texts, string(plain))
	return t, true
}

// NewReplacement returns the function that replaces each match by a template. The expression must not match the empty
// string. It fails unless the groups can be copied as they are read: in order, apart, and each matched once at most.
func NewReplacement(expr, flags string, t Template) (*Replacement, bool) {
	re, _, err := parseRegular(expr, flags)
	if err != nil {
		return nil, false
	}
	last, spans := -1, re.spans()
	for _, g := range t.Groups {
		if g <= last || spans[g].repeated {
			return nil, false
		}
		last = spans[g].last
	}
	c := &compiler{Regexp: re}
	entry := c.compile(re.Root, done())
	return &Replacement{entry, t}, !c.failed
}

// A cursor is a state of a Replacement.
type cursor struct {
	at      *instruction // nil between matches
	written int          // how many of the texts are out
	copying bool
	atStart bool
	rest    *Lang // what the rest of the string must be
}

// A move reads one of chars, which it may copy. If there are none, it writes text.
type move struct {
	chars  Set
	copies bool
	text   string
	to     cursor
}

func (c cursor) isFinal() bool { return c.at == nil && c.rest.nullable }

// reading returns the moves that read one of chars, and go on at an instruction.
func (c cursor) reading(chars Set, next *instruction) (moves []move) {
	for _, e := range c.rest.Edges() {
		if common := e.Chars.Intersect(chars); !common.IsEmpty() {
			moves = append(moves, move{chars: common, copies: c.copying || c.at == nil, to: cursor{next, c.written, c.copying, false, e.Next}})
		}
	}
	return moves
}

func (r *Replacement) moves(c cursor) []move {
	in, to, text := c.at, c, ""
	switch {
	case c.rest == none:
		return nil
	case in == nil:
		to.at, c.rest = r.entry, Minus(c.rest, r.entry.succeeds(c.atStart))
		return append(c.reading(allChars, nil), move{to: to})
	}
	to.at = in.next
	switch i := slices.Index(r.Groups, in.group); {
	case in.op == opChar:
		return c.reading(in.chars, in.next)
	case in.op == opSplit:
		c.at, c.rest = in.other, Minus(c.rest, in.next.succeeds(c.atStart))
		return []move{{to: to}, {to: c}}
	case in.op == opOpen && i >= 0:
		text, to.written, to.copying = strings.Join(r.Texts[c.written:i+1], ""), i+1, true
	case in.op == opClose && i >= 0:
		to.copying = false
	case in.op == opDone:
		text, to.written = strings.Join(r.Texts[c.written:], ""), 0
	case in.op == opBegin && !c.atStart:
		return nil
	case in.op == opEnd:
		to.rest = Intersect(c.rest, epsilon)
	}
	return []move{{text: text, to: to}}
}

// Image returns the results for the members of source, and fails if that is too hard.
// Unless it is exact, it has taken large bounds on repetition to be none.
func (r *Replacement) Image(source *Lang) (image *Lang, exact, ok bool) {
	image, ok = r.image(source, literal)
	return image, !source.counted, ok
}

// Filled returns a superset of the results if each match in a member of source is replaced by any member of a language.
func Filled(expr, flags string, source, filling *Lang) (*Lang, bool) {
	r, ok := NewReplacement(expr, flags, Template{Texts: []string{"?"}})
	if !ok {
		return nil, false
	}
	return r.image(source, func(text string) *Lang {
		if text == "" {
			return epsilon
		}
		return relax(filling)
	})
}

// image returns the results when each text stands for a language.
func (r *Replacement) image(source *Lang, meaning func(text string) *Lang) (*Lang, bool) {
	type state struct {
		cursor
		owed *Lang
	}
	return languageOf(state{cursor{atStart: true, rest: relax(source)}, epsilon}, func(s state) (arcs []arc[state], final bool) {
		for _, e := range s.owed.Edges() {
			arcs = append(arcs, arc[state]{e.Chars, state{s.cursor, e.Next}})
		}
		if !s.owed.nullable {
			return arcs, false
		}
		for _, m := range r.moves(s.cursor) {
			if !m.copies {
				m.chars = Set{}
			}
			arcs = append(arcs, arc[state]{m.chars, state{m.to, meaning(m.text)}})
		}
		return arcs, s.isFinal()
	})
}

// Preimage returns a language whose members within source are those with a result in want. It fails if that is too hard.
func (r *Replacement) Preimage(want, source *Lang) (*Lang, bool) {
	type state struct {
		cursor
		want *Lang
	}
	if _, longest := source.Lengths(); longest < 0 || longest > largeCount {
		if want.shortest > subsetStates {
			return nil, false
		}
		source = Over(source.alphabet)
	}
	return languageOf(state{cursor{atStart: true, rest: source}, want}, func(s state) (arcs []arc[state], final bool) {
		for _, m := range r.moves(s.cursor) {
			if !m.copies {
				if next := s.want.Derive(m.text); next != none {
					arcs = append(arcs, arc[state]{m.chars, state{m.to, next}})
				}
				continue
			}
			for _, e := range s.want.Edges() {
				if common := e.Chars.Intersect(m.chars); !common.IsEmpty() {
					arcs = append(arcs, arc[state]{common, state{m.to, e.Next}})
				}
			}
		}
		return arcs, s.isFinal() && s.want.nullable
	})
}
