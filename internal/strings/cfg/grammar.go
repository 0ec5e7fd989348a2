// Package cfg reads context-free grammars over characters, parses strings with
// them, and proves that all the strings of a Term fit one.
//
// A grammar runs as a pushdown machine whose frames are grammar expressions
// (frame.go). Parsing keeps every stack, in a shared graph (parse.go). A proof is
// abstract parsing: it runs the machine over a Term, with a set of stacks as its
// state, and summarises each recursive Term by what it does to the tops of the
// stacks (prove.go). The invariant of a proof is that stacks are only ever left
// out, so each one that remains belongs to a true parse.
package cfg

import (
	"sync"

	"github.com/xqtc/xqtc/internal/strings/strlang"
)

// A Grammar is a language of strings. It is safe for concurrent use.
type Grammar struct {
	// Name completes "the string is": "JSON", or "in the grammar lisp.ebnf#term".
	Name string

	start func(*machine) *frame
	// exact, if not nil, defines the language, and the machine accepts only part of it.
	exact func(string) *Mismatch

	mutex  sync.Mutex
	parser *machine
	first  *frame
}

// A Mismatch says where a string stops fitting a grammar.
type Mismatch struct {
	Offset int // in bytes
	Reason string
}

// A node is an expression of a grammar as it was written.
type node struct {
	op    byte // 'l'iteral, 'c'lass, 'r'eference, ',', '|', '-', '?', '*' or '+'
	text  string
	chars strlang.Set
	subs  []*node
	start int
}

// A rule is a production, with what is known of its language.
type rule struct {
	body                 *node
	productive, nullable bool
	lang                 *strlang.Lang // nil unless it is evidently regular
	visited              bool
}

// A syntax is a set of rules. It does not change once read.
type syntax struct {
	rules   map[string]*rule
	order   []string
	lexicon *lexicon // nil if every character is spelt out
}

// A lexicon lets a built-in grammar be written in tokens. In a rule whose name is in lower
// case, the rule Space may come before each literal and each rule whose name is a capitalised one.
type lexicon struct {
	anyCase bool
	barred  func(token string) strlang.Set // what must not come directly after a token
	native  map[string]func(*machine, func(rule string) *frame) *frame
}

func isLexical(name string) bool { return 'A' <= name[0] && name[0] <= 'Z' }

// regular returns the language of an expression that leads to no recursive rule, and otherwise nil.
func (s *syntax) regular(n *node) *strlang.Lang {
	switch n.op {
	case 'l':
		return strlang.Literal(n.text)
	case 'c':
		return strlang.Chars(n.chars)
	case 'r':
		r := s.rules[n.text]
		if r == nil {
			return nil
		}
		if !r.visited {
			r.visited = true
			r.lang = s.regular(r.body)
		}
		return r.lang
	}
	subs := make([]*strlang.Lang, len(n.subs))
	for i, sub := range n.subs {
		if subs[i] = s.regular(sub); subs[i] == nil {
			return nil
		}
	}
	switch n.op {
	case ',':
		return strlang.Concat(subs...)
	case '|':
		return strlang.Union(subs...)
	case '-':
		return strlang.Minus(subs[0], subs[1])
	case '?':
		return strlang.Optional(subs[0])
	case '*':
		return strlang.Repeat(subs[0], 0, -1)
	}
	return strlang.Repeat(subs[0], 1, -1)
}

// derives reports whether an expression gives some string, and whether it gives the empty one, by what is known of the rules so far.
func (s *syntax) derives(n *node) (some, empty bool) {
	switch n.op {
	case 'l', 'c', '-':
		lang := s.regular(n)
		return !lang.IsEmpty(), lang.Final()
	case 'r':
		if r := s.rules[n.text]; r != nil {
			return r.productive, r.nullable
		}
		return true, false
	case '?', '*':
		return true, true
	}
	all := n.op != '|'
	some, empty = all, all
	for _, sub := range n.subs {
		a, b := s.derives(sub)
		if all {
			some, empty = some && a, empty && b
		} else {
			some, empty = some || a, empty || b
		}
	}
	return some, empty
}

// settle finds the rules that are regular, productive and nullable.
func (s *syntax) settle() {
	for _, name := range s.order {
		s.regular(&node{op: 'r', text: name})
	}
	for changed := true; changed; {
		changed = false
		for i := range s.order {
			r := s.rules[s.order[len(s.order)-1-i]]
			if some, empty := s.derives(r.body); some != r.productive || empty != r.nullable {
				r.productive, r.nullable, changed = some, empty, true
			}
		}
	}
}

// frameOf returns the frame of a rule.
func (s *syntax) frameOf(m *machine, name string) *frame {
	type ruleKey struct{ *rule }
	r := s.rules[name]
	switch {
	case r == nil:
		return s.lexicon.native[name](m, func(name string) *frame { return s.frameOf(m, name) })
	case !r.productive:
		return m.regular(strlang.None())
	case r.lang != nil && (s.lexicon == nil || isLexical(name)):
		return m.regular(r.lang)
	}
	return m.rule(ruleKey{r}, r.nullable, func() *frame { return s.compile(m, r.body, s.lexicon != nil && !isLexical(name)) })
}

func (s *syntax) compile(m *machine, n *node, inTokens bool) *frame {
	if inTokens && (n.op == 'l' || n.op == 'r' && isLexical(n.text)) {
		return s.token(m, n)
	}
	if lang := s.regular(n); lang != nil && !inTokens {
		return m.regular(lang)
	}
	if n.op == 'r' {
		return s.frameOf(m, n.text)
	}
	subs := make([]*frame, len(n.subs))
	for i, sub := range n.subs {
		subs[i] = s.compile(m, sub, inTokens)
	}
	switch n.op {
	case ',':
		return m.seq(subs...)
	case '|':
		return m.alt(subs...)
	case '?':
		return m.alt(subs[0], m.seq())
	case '*':
		return m.star(subs[0])
	}
	return m.seq(subs[0], m.star(subs[0]))
}

func (s *syntax) token(m *machine, n *node) *frame {
	space, lang := s.rules["Space"].lang, s.regular(n)
	if lang == nil {
		return m.seq(m.regular(space), s.frameOf(m, n.text))
	}
	if n.op == 'l' && s.lexicon.anyCase {
		lang = anyCase(n.text)
	}
	return m.token(strlang.Concat(space, lang), s.lexicon.barred(n.text))
}
