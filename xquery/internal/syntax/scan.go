package syntax

import (
	"fmt"
	"strconv"
	"strings"
	"unicode/utf8"

	"github.com/xqtc/xqtc/internal/files/source"
	"github.com/xqtc/xqtc/internal/files/xmltree"
	"github.com/xqtc/xqtc/internal/lang/engine"
	"github.com/xqtc/xqtc/internal/lang/xdm"
)

// MaxNesting limits how deeply expressions nest. Each operator of a chain and each clause is a level.
const MaxNesting = 10_000

// maxExpressions limits those of one file, so that a huge one is refused before it has all been read.
const maxExpressions = 250_000

// XQuery has no reserved words, and what a character means depends on where it
// stands, so the parser reads characters and there is no stream of tokens.
// Whitespace and comments are skipped before a token, never after one.
type parser struct {
	module *Module
	text   string
	pos    int
	end    int // of the last token taken
	depth  int
	count  int // of the operands and constructors
	// searchOptions says that the prolog has options for Full Text.
	searchOptions bool
}

// A failure unwinds the parser to Parse.
type failure struct{ err *source.Error }

func (p *parser) span(start, end int) source.Span {
	return source.Span{File: p.module.File, Start: start, End: max(start, end)}
}

// from returns the place of all that has been taken since start.
func (p *parser) from(start int) At { return At{p.span(start, p.end)} }

func (p *parser) failAt(at source.Span, code, hint, format string, args ...any) {
	panic(failure{&source.Error{Span: at, Code: code, Message: fmt.Sprintf(format, args...), Hint: hint}})
}

// fail reports a syntax error at the next token.
func (p *parser) fail(hint, format string, args ...any) {
	p.failAt(p.span(p.pos, p.tokenEnd()), "XPST0003", hint, format, args...)
}

func (p *parser) tokenEnd() int {
	if end := p.nameEnd(p.pos); end > p.pos {
		return end
	}
	_, size := utf8.DecodeRuneInString(p.text[p.pos:])
	return p.pos + size
}

// found describes the next token.
func (p *parser) found() string {
	if p.pos == len(p.text) {
		return "the end of the file"
	}
	if p.here(`"`) || p.here("'") {
		return "a string"
	}
	return strconv.Quote(p.text[p.pos:p.tokenEnd()])
}

// slips pairs what people write by habit from other languages with its cure.
var slips = [...]struct{ text, hint string }{
	{"==", `compare with "=" or "eq"`},
	{"&&", `write "and"`},
	{"<>", `write "!=" or "ne"`},
	{"%", `the remainder is "mod"`},
	{":)", `no comment is open here`},
	{"</", `no element is open here; is a "}" missing?`},
	{"“", `use straight quotes`},
	{"‘", `use straight quotes`},
	{"\u00a0", `this is a no-break space; use a plain one`},
}

// expected reports that the next token is not what the grammar needs.
func (p *parser) expected(what, hint string) {
	for _, slip := range slips {
		if p.here(slip.text) {
			p.failAt(p.span(p.pos, p.pos+len(slip.text)), "XPST0003", slip.hint, "expected %s, found %q", what, slip.text)
		}
	}
	p.fail(hint, "expected %s, found %s", what, p.found())
}

// deeper enters a level of nesting. The caller restores p.depth.
func (p *parser) deeper() {
	if p.depth++; p.depth > MaxNesting {
		p.failAt(p.span(p.pos, p.pos), "XPDY0130", "", "expressions nest deeper than the limit of %d levels", MaxNesting)
	}
}

// counted counts an expression that starts here.
func (p *parser) counted() {
	if p.count++; p.count > maxExpressions {
		p.failAt(p.span(p.pos, p.pos), "XPDY0130", "", "the query has more than the limit of %d expressions", maxExpressions)
	}
}

func (p *parser) restoreDepth(depth int) { p.depth = depth }

func isSpace(c byte) bool { return c == ' ' || c == '\n' || c == '\t' || c == '\r' }
func isDigit(c byte) bool { return '0' <= c && c <= '9' }

// byteAt returns 0 past the end.
func (p *parser) byteAt(i int) byte {
	if i < len(p.text) {
		return p.text[i]
	}
	return 0
}

// here reports whether s comes next, with no space before it.
func (p *parser) here(s string) bool { return strings.HasPrefix(p.text[p.pos:], s) }

func (p *parser) advance(n int) {
	p.pos += n
	p.end = p.pos
}

// take consumes s if it comes next, with no space before it.
func (p *parser) take(s string) bool {
	ok := p.here(s)
	if ok {
		p.advance(len(s))
	}
	return ok
}

// spaces skips whitespace, and reports whether there was any.
func (p *parser) spaces() bool {
	start := p.pos
	for isSpace(p.byteAt(p.pos)) {
		p.pos++
	}
	return p.pos > start
}

// skip passes whitespace and comments, and returns where the next token starts.
func (p *parser) skip() int {
	for p.spaces(); p.here("(:"); p.spaces() {
		p.comment()
	}
	return p.pos
}

func (p *parser) comment() {
	start := p.pos
	p.pos += 2
	for open := 1; open > 0; {
		switch {
		case p.pos >= len(p.text):
			p.failAt(p.span(start, start+2), "XPST0003", `comments nest, so each "(:" needs its ":)"`, "this comment is never closed")
		case p.here("(:"):
			open, p.pos = open+1, p.pos+2
		case p.here(":)"):
			open, p.pos = open-1, p.pos+2
		default:
			p.pos++
		}
	}
	// Looking ahead may pass a comment more than once.
	if all := p.module.Comments; len(all) == 0 || all[len(all)-1].Start < start {
		p.module.Comments = append(all, p.span(start, p.pos))
	}
}

// nameEnd returns the end of the NCName at i, or i if there is none.
func (p *parser) nameEnd(i int) int {
	start := i
	for i < len(p.text) {
		c := p.text[i]
		switch {
		case 'a' <= c|0x20 && c|0x20 <= 'z', c == '_', i > start && (isDigit(c) || c == '-' || c == '.'):
			i++
		case c < utf8.RuneSelf:
			return i
		default:
			r, size := utf8.DecodeRuneInString(p.text[i:])
			if !xmltree.IsNameChar(r) || i == start && !xmltree.IsNameStart(r) {
				return i
			}
			i += size
		}
	}
	return i
}

// word returns the next token if it is a name with no prefix.
func (p *parser) word() string {
	end := p.nameEnd(p.skip())
	if p.byteAt(end) == ':' && p.nameEnd(end+1) > end+1 {
		return ""
	}
	return p.text[p.pos:end]
}

// accept consumes a run of keywords and symbols if they all come next.
func (p *parser) accept(tokens ...string) bool {
	pos, end := p.skip(), p.end
	for _, token := range tokens {
		p.skip()
		if !p.here(token) || 'a' <= token[0] && token[0] <= 'z' && p.word() != token {
			p.pos, p.end = pos, end
			return false
		}
		p.advance(len(token))
	}
	return true
}

// ahead reports whether accept would succeed.
func (p *parser) ahead(tokens ...string) bool {
	pos, end := p.skip(), p.end
	ok := p.accept(tokens...)
	p.pos, p.end = pos, end
	return ok
}

func (p *parser) expect(tokens ...string) {
	for _, token := range tokens {
		p.expectHint(token, "")
	}
}

func (p *parser) expectHint(token, hint string) {
	if !p.accept(token) {
		p.expected(strconv.Quote(token), hint)
	}
}

// oneOf consumes and returns one of some keywords.
func (p *parser) oneOf(words ...string) string {
	for _, word := range words {
		if p.accept(word) {
			return word
		}
	}
	p.expected(`"`+strings.Join(words, `" or "`)+`"`, "")
	return ""
}

// closing consumes the bracket that matches the one at open.
func (p *parser) closing(bracket string, open int) {
	if p.accept(bracket) {
		return
	}
	hint := ""
	if p.here("$") || p.here(`"`) || p.here("'") || p.nameEnd(p.pos) > p.pos {
		hint = "is a comma missing?"
	}
	line, column := p.module.File.Position(open)
	p.expected(fmt.Sprintf("%q to close the %q at %d:%d", bracket, p.text[open:open+1], line, column), hint)
}

// list parses items with commas between them, inside a pair of brackets.
func (p *parser) list(left, right string, item func()) {
	open := p.skip()
	p.expect(left)
	if p.accept(right) {
		return
	}
	for item(); p.accept(","); {
		item()
	}
	p.closing(right, open)
}

// ncName consumes the name with no prefix that comes next, with no space before it.
func (p *parser) ncName(what string) Name {
	start := p.pos
	end := p.nameEnd(start)
	if end == start {
		p.expected(what, "")
	}
	p.advance(end - start)
	return Name{At: p.from(start), Local: p.text[start:end]}
}

// qName is like ncName, and allows a prefix.
func (p *parser) qName(what string) Name {
	n := p.ncName(what)
	if p.here(":") && p.nameEnd(p.pos+1) > p.pos+1 {
		p.advance(1)
		n.Prefix, n.Local = n.Local, p.ncName(what).Local
		n.Source.End = p.end
	}
	return n
}

// name parses an EQName.
func (p *parser) name(what string) Name {
	start := p.skip()
	if !p.here("Q{") {
		return p.qName(what)
	}
	uri := p.bracedURI()
	local := p.ncName(what).Local
	return Name{At: p.from(start), Local: local, URI: uri, Braced: true}
}

func (p *parser) bracedURI() string {
	p.advance(len("Q{"))
	var uri strings.Builder
	for !p.take("}") {
		if p.here("{") || p.pos == len(p.text) {
			p.expected(`"}" to end the namespace`, "")
		}
		p.char(&uri)
	}
	return xdm.Collapse(uri.String())
}

// nameTest parses a name that may have wildcards.
func (p *parser) nameTest(what string) Name {
	start := p.skip()
	n := Name{Local: "*"}
	switch end := p.nameEnd(start); {
	case p.take("*"):
		n.Prefix = "*"
		if p.here(":") && p.nameEnd(p.pos+1) > p.pos+1 {
			p.advance(1)
			n.Local = p.ncName(what).Local
		}
	case p.here("Q{"):
		n.URI, n.Braced = p.bracedURI(), true
		if !p.take("*") {
			n.Local = p.ncName(what).Local
		}
	case end > start && strings.HasPrefix(p.text[end:], ":*"):
		n.Prefix = p.text[start:end]
		p.advance(end + 2 - start)
	default:
		return p.qName(what)
	}
	n.At = p.from(start)
	return n
}

func (p *parser) variable() Name {
	start := p.skip()
	if !p.take("$") {
		p.expected("a variable", `a variable's name starts with "$"`)
	}
	n := p.name("a variable's name")
	n.Source.Start = start
	return n
}

// variableAfter parses a variable if the keyword comes next.
func (p *parser) variableAfter(keyword string) *Name {
	if !p.accept(keyword) {
		return nil
	}
	return new(p.variable())
}

// char copies one character, expanding a reference and normalising a line end.
func (p *parser) char(to *strings.Builder) {
	switch {
	case p.here("&") && p.has(engine.MarkLogicForms) && p.htmlEntity(to):
	case p.here("&") && !p.module.Embedded:
		to.WriteRune(p.reference())
	case !p.module.Embedded && (p.take("\r\n") || p.take("\r")):
		to.WriteByte('\n')
	default:
		to.WriteByte(p.text[p.pos])
		p.advance(1)
	}
}

func (p *parser) reference() rune {
	for i, entity := range [...]string{"&lt;", "&gt;", "&amp;", "&quot;", "&apos;"} {
		if p.take(entity) {
			return rune(`<>&"'`[i])
		}
	}
	start, base, digits := p.pos, 10, "0123456789"
	if p.take("&#x") {
		base, digits = 16, "0123456789abcdefABCDEF"
	} else if !p.take("&#") {
		p.fail(`write "&amp;" for an ampersand`, `"&" must start a character reference or one of &lt; &gt; &amp; &quot; &apos;`)
	}
	rest := p.text[p.pos:]
	number := rest[:len(rest)-len(strings.TrimLeft(rest, digits))]
	if p.advance(len(number)); number == "" || !p.take(";") {
		p.failAt(p.from(start).Source, "XPST0003", `write it as "&#10;" or "&#xA;"`, "this character reference is malformed")
	}
	code, err := strconv.ParseInt(number, base, 32)
	if err != nil || !xmltree.IsChar(rune(code)) {
		p.failAt(p.from(start).Source, "XQST0090", "", "XML does not allow the character %s", p.text[start:p.pos])
	}
	return rune(code)
}

// until consumes the text up to and including a terminator, and returns it with line ends normalised.
func (p *parser) until(terminator string, open int, what string) string {
	text, _, ok := strings.Cut(p.text[p.pos:], terminator)
	if !ok {
		p.failAt(p.span(open, p.pos), "XPST0003", "end it with "+strconv.Quote(terminator), "this %s is never closed", what)
	}
	p.advance(len(text) + len(terminator))
	return normaliseLines(text)
}

func normaliseLines(text string) string {
	return strings.ReplaceAll(strings.ReplaceAll(text, "\r\n", "\n"), "\r", "\n")
}

func (p *parser) atString() bool {
	c := p.byteAt(p.skip())
	return c == '"' || c == '\''
}

func (p *parser) stringLiteral() *Literal {
	if !p.atString() {
		p.expected("a string in quotes", "")
	}
	start := p.pos
	quote := p.text[start : start+1]
	p.advance(1)
	var value strings.Builder
	for {
		switch {
		case p.pos == len(p.text):
			p.failAt(p.span(start, start+1), "XPST0003", "a quote inside a string is written twice", "this string is never closed")
		case !p.take(quote):
			p.char(&value)
		case p.take(quote):
			value.WriteString(quote)
		default:
			return &Literal{p.from(start), String, value.String()}
		}
	}
}

func (p *parser) uriLiteral() *Literal {
	uri := p.stringLiteral()
	uri.Text = xdm.Collapse(uri.Text)
	return uri
}

func (p *parser) digits() bool {
	start := p.pos
	for isDigit(p.byteAt(p.pos)) || p.pos > start && p.here("_") && isDigit(p.byteAt(p.pos+1)) && p.has(engine.XQuery40) {
		p.advance(1)
	}
	return p.pos > start
}

func (p *parser) atNumber() bool {
	c := p.byteAt(p.skip())
	return isDigit(c) || c == '.' && isDigit(p.byteAt(p.pos+1))
}

func (p *parser) number() *Literal {
	if n := p.radixNumber(); n != nil {
		return n
	}
	start, kind := p.pos, Integer
	if p.digits(); p.take(".") {
		kind = Decimal
		p.digits()
	}
	if p.take("e") || p.take("E") {
		kind = Double
		if !p.take("+") {
			p.take("-")
		}
		if !p.digits() {
			p.expected("the digits of an exponent", "")
		}
	}
	if p.nameEnd(p.pos) > p.pos || p.here(".") {
		p.expected("a space or an operator after the number", "")
	}
	return &Literal{p.from(start), kind, strings.ReplaceAll(p.text[start:p.pos], "_", "")}
}
