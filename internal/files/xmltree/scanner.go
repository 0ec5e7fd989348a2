package xmltree

import (
	"fmt"
	"strconv"
	"strings"
	"unicode/utf8"

	"github.com/xqtc/xqtc/internal/files/source"
)

// An input is a file, or an entity's text, that is being read.
type input struct {
	text string
	pos  int
	file *source.File // nil in an internal entity

	entity    *Entity
	reference source.Span // where, in a file, the entity was brought in
	id        int         // tells one expansion from another
	external  bool        // within the external subset or an external entity
	inline    bool        // a parameter entity inside a declaration: its end is just a space
}

// A scanner reads tokens from a stack of inputs. It stops at the first fault, by a panic that catch recovers.
type scanner struct {
	input
	outer    []input
	inputs   int // how many were opened
	expanded int // bytes of entity text
	version  string
}

type failure struct{ err error }

func catch(err *error) {
	switch r := recover().(type) {
	case nil:
	case failure:
		*err = r.err
	default:
		panic(r)
	}
}

// since returns the span from an offset to here. Within an internal entity, that is the entity's reference.
func (s *scanner) since(start int) source.Span {
	if s.file == nil {
		return s.reference
	}
	return source.Span{File: s.file, Start: start, End: s.pos}
}

func (s *scanner) here() source.Span { return s.since(s.pos) }

func (s *scanner) fail(at source.Span, format string, args ...any) {
	panic(failure{s.errorf(at, format, args...)})
}

func (s *scanner) errorf(at source.Span, format string, args ...any) *source.Error {
	err := source.Errorf(at, format, args...)
	if s.file == nil && s.entity != nil {
		err.Message += fmt.Sprintf(" (in the entity %s)", s.entity.Name)
	}
	return err
}

// exceed is fail for a limit of this parser, where another parser might go on.
func (s *scanner) exceed(at source.Span, format string, args ...any) {
	err := s.errorf(at, format, args...)
	err.Limit = true
	panic(failure{err})
}

func (s *scanner) expected(what string) {
	found := "the end of the file"
	switch r, _ := utf8.DecodeRuneInString(s.rest()); {
	case !s.atEnd():
		found = strconv.Quote(string(r))
	case s.file == nil:
		found = "the end of the text"
	}
	s.fail(s.here(), "expected %s, but found %s", what, found)
}

func (s *scanner) rest() string { return s.text[s.pos:] }

func (s *scanner) atEnd() bool { return s.pos == len(s.text) }

// peek returns the next byte, or 0 at the end of the input.
func (s *scanner) peek() byte {
	if s.atEnd() {
		return 0
	}
	return s.text[s.pos]
}

func (s *scanner) at(token string) bool { return strings.HasPrefix(s.rest(), token) }

func (s *scanner) accept(token string) bool {
	if !s.at(token) {
		return false
	}
	s.pos += len(token)
	return true
}

func (s *scanner) expect(token string) {
	if !s.accept(token) {
		s.expected(strconv.Quote(token))
	}
}

// space skips whitespace, and reports whether there was any.
func (s *scanner) space() bool {
	n := spaceLength(s.rest())
	s.pos += n
	return n > 0
}

func (s *scanner) token(what string) string {
	start := s.pos
	if s.pos += tokenLength(s.rest()); s.pos == start {
		s.expected(what)
	}
	return s.text[start:s.pos]
}

func (s *scanner) name(what string) string {
	if !startsName(s.rest()) {
		s.expected(what)
	}
	return s.token(what)
}

func (s *scanner) qualifiedName(what string) string {
	start := s.pos
	name := s.name(what)
	if colon := strings.IndexByte(name, ':'); colon == 0 || colon > 0 && !IsNCName(name[colon+1:]) {
		s.fail(s.since(start), "%s is not a qualified name: it must be local or prefix:local", name)
	}
	return name
}

func (s *scanner) colonlessName(what string) string {
	start := s.pos
	name := s.name(what)
	if strings.Contains(name, ":") {
		s.fail(s.since(start), "%s cannot have a colon: %s", what, name)
	}
	return name
}

// until returns the text before a terminator, and moves past both.
func (s *scanner) until(terminator, what string, start int) string {
	text, _, found := strings.Cut(s.rest(), terminator)
	if !found {
		s.fail(s.since(start), "%s is never closed by %s", what, terminator)
	}
	s.pos += len(text) + len(terminator)
	return text
}

// quoted returns the text between quotes, as it is written.
func (s *scanner) quoted(what string) string {
	if c := s.peek(); c != '"' && c != '\'' {
		s.expected(what + " in quotes")
	}
	s.pos++
	return s.until(s.text[s.pos-1:s.pos], what, s.pos-1)
}

// lineEnds turns a file's CR LF and CR into LF. In an internal entity a CR came from a reference, and stays.
func (s *scanner) lineEnds(text string) string {
	if s.file == nil || strings.IndexByte(text, '\r') < 0 {
		return text
	}
	return strings.ReplaceAll(strings.ReplaceAll(text, "\r\n", "\n"), "\r", "\n")
}

func (s *scanner) comment() string {
	start := s.pos
	s.expect("<!--")
	if !strings.Contains(s.rest(), "--") {
		s.fail(s.since(start), "the comment is never closed by -->")
	}
	text := s.until("--", "the comment", start)
	if !s.accept(">") {
		s.fail(s.since(s.pos-2), `a comment cannot hold "--"`)
	}
	return text
}

func (s *scanner) instruction() (target, text string) {
	start := s.pos
	s.expect("<?")
	target = s.colonlessName("the target of a processing instruction")
	if strings.EqualFold(target, "xml") {
		s.fail(s.since(start), "an XML declaration must be at the very start of the file, in lower case, with a version")
	}
	if !s.space() && !s.at("?>") {
		s.expected(`a space or "?>"`)
	}
	return target, s.lineEnds(s.until("?>", "the processing instruction", start))
}

// characterReference reads &#…; and returns the character.
func (s *scanner) characterReference() rune {
	start, base := s.pos, 10
	s.expect("&#")
	if s.accept("x") {
		base = 16
	}
	code, err := strconv.ParseUint(s.token("the number of a character"), base, 31)
	s.expect(";")
	if err != nil || !IsChar(rune(code)) {
		s.fail(s.since(start), "%s is not a character that XML allows", s.text[start:s.pos])
	}
	return rune(code)
}

// entityName reads &name; or %name;.
func (s *scanner) entityName() string {
	start := s.pos
	s.pos++
	if s.text[start] == '&' && !startsName(s.rest()) {
		s.fail(s.since(start), `"&" must start a reference; write &amp; for the character`)
	}
	name := s.colonlessName("the name of an entity")
	if !s.accept(";") {
		s.fail(s.since(start), `the reference %s has no closing ";"`, s.text[start:s.pos])
	}
	return name
}

// begin starts on a file, and reads its XML or text declaration.
func (s *scanner) begin(f *source.File, document bool) (standalone bool) {
	s.text, s.pos, s.file = f.Text, 0, f
	if f.Guessed {
		panic(failure{f.Doubt})
	}
	if bad := firstForbidden(f.Text); bad >= 0 {
		r, _ := utf8.DecodeRuneInString(f.Text[bad:])
		s.fail(source.Span{File: f, Start: bad, End: bad}, "%U is not a character that XML allows", r)
	}
	if !s.at("<?xml") || spaceLength(s.text[len("<?xml"):]) == 0 {
		return false
	}
	s.expect("<?xml")
	version := s.setting("version", document, func(v string) bool {
		return len(v) > 2 && v[:2] == "1." && strings.Trim(v[2:], "0123456789") == ""
	})
	if document {
		s.version = version
	} else if version == "1.1" && s.version != version {
		s.fail(s.since(0), "an XML 1.0 document cannot use an XML 1.1 entity")
	}
	s.setting("encoding", !document, source.IsEncodingName)
	standalone = document && s.setting("standalone", false, func(v string) bool { return v == "yes" || v == "no" }) == "yes"
	s.space()
	s.expect("?>")
	return standalone
}

// setting reads one name="value" of an XML declaration.
func (s *scanner) setting(name string, required bool, valid func(string) bool) string {
	start := s.pos
	if !s.space() || !s.accept(name) {
		if required {
			s.expected(name + " in the XML declaration")
		}
		s.pos = start
		return ""
	}
	s.equals()
	start = s.pos
	value := s.quoted("the " + name)
	if !valid(value) {
		s.fail(s.since(start), "%q is not a valid value for %s", value, name)
	}
	return value
}

func (s *scanner) equals() {
	s.space()
	s.expect("=")
	s.space()
}

// push starts on the text of an entity. An external one has its file loaded already.
func (s *scanner) push(e *Entity, file *source.File, reference source.Span) {
	if len(s.outer) >= MaxEntityDepth {
		s.exceed(reference, "entities are nested deeper than the entity nesting limit of %d", MaxEntityDepth)
	}
	recursive := s.entity == e
	for i := range s.outer {
		recursive = recursive || s.outer[i].entity == e
	}
	if recursive {
		s.fail(reference, "the entity %s refers to itself", e.Name)
	}
	s.outer = append(s.outer, s.input)
	s.inputs++
	s.input = input{text: e.Text, entity: e, reference: reference, id: s.inputs, external: s.external || file != nil}
	if file != nil {
		s.begin(file, false)
	}
	const overhead = 8 // so that empty entities count too
	if s.expanded += len(s.text) + overhead; s.expanded > MaxExpansion {
		s.exceed(reference, "entities expand to more than the entity expansion limit of %d MiB", MaxExpansion>>20)
	}
}

func (s *scanner) pop() {
	last := len(s.outer) - 1
	s.input, s.outer = s.outer[last], s.outer[:last]
}
