package cfg

import (
	"cmp"
	"fmt"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/xqtc/xqtc/internal/files/source"
	"github.com/xqtc/xqtc/internal/files/spell"
	"github.com/xqtc/xqtc/internal/strings/strlang"
)

// The limits of a grammar file.
const (
	maxNesting = 200
	maxRules   = 10_000
)

// Read reads a grammar in the EBNF notation of the XML specification. An empty start means the first rule.
// An error is a *source.Error; that of an unknown start symbol has the place at.
func Read(file *source.File, start, name string, at source.Span) (*Grammar, error) {
	s, err := readSyntax(file, nil)
	if err != nil {
		return nil, err
	}
	if start = cmp.Or(start, s.order[0]); s.rules[start] == nil {
		return nil, s.undefined(at, file.Path+" has no rule %q", start)
	}
	return &Grammar{Name: "in the grammar " + name, start: func(m *machine) *frame { return s.frameOf(m, start) }}, nil
}

func (s *syntax) undefined(at source.Span, format, name string) error {
	err := source.Errorf(at, "%s", strings.Replace(format, "%q", strconv.Quote(name), 1))
	if near := spell.Nearest(name, s.order); near != "" {
		err.Hint = fmt.Sprintf("did you mean %q?", near)
	}
	return err
}

// A reader reads rules. After the first error there is no input left.
type reader struct {
	file *source.File
	at   int
	err  error

	references, exceptions []*node
}

func readSyntax(file *source.File, lex *lexicon) (*syntax, error) {
	s, r := &syntax{rules: map[string]*rule{}, lexicon: lex}, &reader{file: file}
	for r.skip(); r.rest() != "" || len(s.order) == 0 && r.err == nil; {
		r.rule(s)
	}
	if r.err != nil {
		return nil, r.err
	}
	for _, n := range r.references {
		if s.rules[n.text] == nil && (lex == nil || lex.native[n.text] == nil) {
			return nil, s.undefined(r.span(n.start, len(n.text)), "there is no rule %q", n.text)
		}
	}
	for _, n := range r.exceptions {
		if s.regular(n) == nil {
			return nil, source.Errorf(r.span(n.start, 1), `the operands of "-" must not use a recursive rule`)
		}
	}
	s.settle()
	return s, nil
}

func (r *reader) rest() string { return r.file.Text[r.at:] }

func (r *reader) span(start, length int) source.Span {
	return source.Span{File: r.file, Start: start, End: min(start+length, len(r.file.Text))}
}

func (r *reader) fail(at int, format string, args ...any) {
	if r.err == nil {
		r.err = source.Errorf(r.span(at, 0), format, args...)
	}
	r.at = len(r.file.Text)
}

// skip passes whitespace, comments, and notes such as [ wfc: Unique Att Spec ].
func (r *reader) skip() {
	for {
		r.at = len(r.file.Text) - len(strings.TrimLeftFunc(r.rest(), unicode.IsSpace))
		opener, closer := "/*", "*/"
		if note, ok := strings.CutPrefix(r.rest(), "["); ok {
			note = strings.TrimLeft(note, " ")
			if word, _, _ := strings.Cut(strings.ToLower(note[:min(len(note), 5)]), ": "); word == "wfc" || word == "vc" {
				opener, closer = "[", "]"
			}
		}
		if !strings.HasPrefix(r.rest(), opener) {
			return
		}
		r.until(opener, closer, "comment")
	}
}

// until reads from an opener to a closer, and returns what is between them.
func (r *reader) until(opener, closer, what string) string {
	text, _, closed := strings.Cut(r.rest()[len(opener):], closer)
	if !closed || what != "comment" && strings.Contains(text, "\n") {
		r.fail(r.at, "this %s is not closed", what)
		return ""
	}
	r.at += len(opener) + len(text) + len(closer)
	return text
}

func (r *reader) take(token string) bool {
	if !strings.HasPrefix(r.rest(), token) {
		return false
	}
	r.at += len(token)
	r.skip()
	return true
}

// name reads a name, or nothing. A hyphen belongs to it if it stands between two of its characters.
func (r *reader) name() string {
	rest, end := r.rest(), 0
	for i, c := range rest {
		if unicode.IsLetter(c) || c == '_' || i > 0 && (unicode.IsDigit(c) || c == '.') {
			end = i + utf8.RuneLen(c)
		} else if c != '-' || i == 0 || i > end {
			break
		}
	}
	r.at += end
	r.skip()
	return rest[:end]
}

// head reads the start of a rule, with its number if it has one. If there is none, it reads nothing.
func (r *reader) head() (name string, at int) {
	start := r.at
	if number, ok := strings.CutPrefix(r.rest(), "["); ok {
		letters := strings.TrimLeft(number, "0123456789")
		if after := strings.TrimLeft(letters, "abc"); len(letters) < len(number) && strings.HasPrefix(after, "]") {
			r.at = len(r.file.Text) - len(after)
			r.take("]")
		}
	}
	at = r.at
	if name = r.name(); name != "" && r.take("::=") {
		return name, at
	}
	if r.err == nil {
		r.at = start
	}
	return "", start
}

func (r *reader) rule(s *syntax) {
	name, at := r.head()
	switch {
	case name == "":
		r.fail(at, `expected a rule, such as: name ::= "a" | "b"`)
	case s.rules[name] != nil:
		r.fail(at, "the rule %q is defined twice", name)
	case len(s.order) == maxRules:
		r.fail(at, "the grammar has more than %d rules, which is the limit", maxRules)
	default:
		s.rules[name], s.order = &rule{body: r.choice(0)}, append(s.order, name)
	}
}

func (r *reader) choice(depth int) *node {
	n := &node{op: '|'}
	for more := true; more; more = r.take("|") {
		sequence := &node{op: ','}
		for r.startsItem() {
			sequence.subs = append(sequence.subs, r.exception(depth))
		}
		n.subs = append(n.subs, sequence)
	}
	return n
}

func (r *reader) startsItem() bool {
	start := r.at
	name, _ := r.head()
	if r.err == nil {
		r.at = start
	}
	return name == "" && r.rest() != "" && r.rest()[0] != '|' && r.rest()[0] != ')'
}

func (r *reader) exception(depth int) *node {
	n := r.repetition(depth)
	for at := r.at; r.take("-"); at = r.at {
		depth++
		n = &node{op: '-', subs: []*node{n, r.repetition(depth)}, start: at}
		r.exceptions = append(r.exceptions, n)
	}
	return n
}

func (r *reader) repetition(depth int) *node {
	n := r.primary(depth)
	for r.rest() != "" && strings.IndexByte("?*+", r.rest()[0]) >= 0 {
		op := r.rest()[0]
		if r.take(string(op)); strings.IndexByte("?*+", n.op) < 0 {
			n = &node{op: op, subs: []*node{n}}
		} else if n.op != op {
			n.op = '*'
		}
	}
	return n
}

func (r *reader) primary(depth int) *node {
	defer r.skip()
	start, rest := r.at, r.rest()
	switch {
	case depth > maxNesting:
		r.fail(start, "expressions are nested more than %d deep, which is the limit", maxNesting)
	case rest == "":
		r.fail(start, "expected an expression before the end of the file")
	case r.take("("):
		n := r.choice(depth + 1)
		if !r.take(")") {
			r.fail(start, "this bracket is not closed")
		}
		return n
	case rest[0] == '"' || rest[0] == '\'':
		return &node{op: 'l', text: r.until(rest[:1], rest[:1], "string")}
	case rest[0] == '[':
		return &node{op: 'c', chars: r.class(start, r.until("[", "]", "character class"))}
	case strings.HasPrefix(rest, "#x"):
		c, after := r.character(start, rest)
		if r.err == nil {
			r.at += len(rest) - len(after)
		}
		return &node{op: 'c', chars: strlang.Between(c, c)}
	default:
		if name := r.name(); name != "" {
			r.references = append(r.references, &node{op: 'r', text: name, start: start})
			return r.references[len(r.references)-1]
		}
		c, _ := utf8.DecodeRuneInString(rest)
		r.fail(start, "expected a name, a string, a character class or a bracket, but found %q", c)
	}
	return &node{op: 'l'}
}

// character reads one character, which may be written as #xN, from the start of text.
func (r *reader) character(at int, text string) (c rune, rest string) {
	digits, coded := strings.CutPrefix(text, "#x")
	if !coded {
		c, size := utf8.DecodeRuneInString(text)
		return c, text[size:]
	}
	rest = strings.TrimLeft(digits, "0123456789abcdefABCDEF")
	code, err := strconv.ParseInt(digits[:len(digits)-len(rest)], 16, 32)
	if err != nil || code > unicode.MaxRune {
		r.fail(at, "#x must be followed by the hexadecimal code of a character")
		return 0, ""
	}
	return rune(code), rest
}

func (r *reader) class(at int, text string) strlang.Set {
	text, negated := strings.CutPrefix(text, "^")
	if text == "" {
		r.fail(at, "this character class is empty")
	}
	var ranges []strlang.Range
	for text != "" {
		var span strlang.Range
		span.Lo, text = r.character(at, text)
		if span.Hi = span.Lo; len(text) > 1 && text[0] == '-' {
			span.Hi, text = r.character(at, text[1:])
		}
		if span.Lo > span.Hi {
			r.fail(at, "the range from %q to %q runs backwards", span.Lo, span.Hi)
			break
		}
		ranges = append(ranges, span)
	}
	if negated {
		return strlang.SetOfRanges(ranges...).Complement()
	}
	return strlang.SetOfRanges(ranges...)
}
