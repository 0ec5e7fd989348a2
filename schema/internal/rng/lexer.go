package rng

import (
	"strconv"
	"strings"
	"unicode/utf8"

	"github.com/xqtc/xqtc/internal/files/source"
	"github.com/xqtc/xqtc/internal/files/xmltree"
)

type tokenKind uint8

// The tokens of the compact syntax.
const (
	endOfFile  tokenKind = iota
	symbol               // punctuation
	keyword              // not escaped by a backslash
	identifier           // any other name with no prefix
	prefixed             // prefix:local
	wildcard             // prefix:*
	literal              // text is its value
)

type token struct {
	kind tokenKind
	text string
	span source.Span
}

func (t token) is(text string) bool { return (t.kind == symbol || t.kind == keyword) && t.text == text }

// Characters that stand for something else. An escaped line feed is not a newline.
const (
	eof     rune = -1
	newline rune = -2
)

// A lexer reads the compact syntax. Escapes such as \x{41} are replaced below
// the level of tokens. Copying a lexer saves its place.
type lexer struct {
	file       *source.File
	char       rune // the current character
	start, end int  // its place
}

func (l *lexer) since(start int) source.Span {
	return source.Span{File: l.file, Start: start, End: l.start}
}

func (l *lexer) advance() {
	l.start = l.end
	rest := l.file.Text[l.start:]
	if rest != "" && ' ' <= rest[0] && rest[0] < utf8.RuneSelf && rest[0] != '\\' {
		l.char, l.end = rune(rest[0]), l.start+1
		return
	}
	r, size := utf8.DecodeRuneInString(rest)
	switch {
	case rest == "":
		r = eof
	case strings.HasPrefix(rest, "\r\n"):
		r, size = newline, 2
	case r == '\r' || r == '\n':
		r = newline
	case strings.HasPrefix(rest, `\x`) && strings.HasPrefix(strings.TrimLeft(rest[1:], "x"), "{"):
		r, size = l.escape(rest)
	}
	if r >= 0 && !xmltree.IsChar(r) {
		fail(l.since(l.start), "%U is not a character that XML allows", r)
	}
	l.char, l.end = r, l.start+size
}

func (l *lexer) escape(rest string) (rune, int) {
	head, _, closed := strings.Cut(rest, "}")
	_, digits, _ := strings.Cut(head, "{")
	code, err := strconv.ParseUint(digits, 16, 31)
	if !closed || err != nil {
		fail(l.since(l.start), `an escape is \x{, the character's number in hexadecimal, and }`)
	}
	return rune(code), len(head) + 1
}

// accept moves past text, if that is next.
func (l *lexer) accept(text string) bool {
	ahead := *l
	for _, r := range text {
		if ahead.char != r {
			return false
		}
		ahead.advance()
	}
	*l = ahead
	return true
}

// skipSpace skips whitespace and comments. Documentation comments say nothing about validity, and go too.
func (l *lexer) skipSpace() {
	for comment := false; l.char != eof; l.advance() {
		comment = l.char == '#' || comment && l.char != newline
		if !comment && l.char != newline && l.char != ' ' && l.char != '\t' {
			return
		}
	}
}

func (l *lexer) next() token {
	l.skipSpace()
	start := l.start
	kind, text := l.scan()
	return token{kind, text, l.since(start)}
}

func (l *lexer) scan() (tokenKind, string) {
	switch {
	case l.char == eof:
		return endOfFile, ""
	case l.char == '"' || l.char == '\'':
		return literal, l.literal()
	case l.accept(`\`):
		return identifier, l.ncName()
	case xmltree.IsNameStart(l.char):
		return l.name()
	}
	for _, text := range []string{",", "|=", "|", "{", "}", "?", "=", "(", ")", "*", "+", "&=", "&", "[", "]", "-", "~", ">>"} {
		if l.char == rune(text[0]) && l.accept(text) {
			return symbol, text
		}
	}
	fail(l.since(l.start), "unexpected character %q", l.char)
	return endOfFile, ""
}

func (l *lexer) ncName() string {
	start := l.start
	var buffer [64]byte
	name := buffer[:0]
	for ; xmltree.IsNameChar(l.char); l.advance() {
		name = utf8.AppendRune(name, l.char)
	}
	text := string(name)
	if !isNCName(text) {
		fail(l.since(start), "expected a name")
	}
	return text
}

func (l *lexer) name() (tokenKind, string) {
	name := l.ncName()
	switch {
	case l.accept(":*"):
		return wildcard, name
	case l.accept(":"):
		return prefixed, name + ":" + l.ncName()
	}
	switch name {
	case "attribute", "default", "datatypes", "div", "element", "empty", "external", "grammar", "include", "inherit",
		"list", "mixed", "namespace", "notAllowed", "parent", "start", "string", "text", "token":
		return keyword, name
	}
	return identifier, name
}

func (l *lexer) literal() string {
	start, quote := l.start, strings.Repeat(string(l.char), 3)
	if !l.accept(quote) {
		quote = quote[:1]
		l.advance()
	}
	var text strings.Builder
	for ; !l.accept(quote); l.advance() {
		switch {
		case l.char == eof || l.char == newline && len(quote) == 1:
			fail(l.since(start), "the string is never closed by %s", quote)
		case l.char == newline:
			text.WriteByte('\n')
		default:
			text.WriteRune(l.char)
		}
	}
	return text.String()
}
