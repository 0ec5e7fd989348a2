package logic

import (
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/xqtc/xqtc/internal/files/source"
	"github.com/xqtc/xqtc/internal/files/xmltree"
)

// MaxNesting is how deeply the parts of a written formula may nest.
const MaxNesting = 10_000

// ParseOptions says how names are read.
type ParseOptions struct {
	AnyNamespace bool // an element name with no prefix matches in every namespace, rather than in none
}

// Parse reads a formula such as `~<-1>T & <2>(mu X. a | <1>X)`. Its error is a *source.Error.
func Parse(b *Builder, file *source.File, options ParseOptions) (*Formula, error) {
	p := &parser{b: b, file: file, options: options, prefixes: map[string]string{"xml": xmltree.XMLNamespace}}
	p.prolog()
	build := p.formula()
	if p.skipSpace(); p.at < len(file.Text) {
		p.expected("`&`, `|` or the end of the formula")
	}
	if p.err != nil {
		return nil, p.err
	}
	f := build()
	if p.err != nil {
		return nil, p.err
	}
	return f, nil
}

// A parser reads by recursive descent. After its first error it stands at the end of the text.
type parser struct {
	b        *Builder
	file     *source.File
	options  ParseOptions
	at       int
	depth    int
	prefixes map[string]string
	scope    *scope
	err      *source.Error
}

// A syntax makes a formula once the whole text is read, since an equation may use a later one.
type syntax func() *Formula

func constant(f *Formula) syntax { return func() *Formula { return f } }

// A scope holds the variables of one mu or let.
type scope struct {
	vars  map[string]*Formula
	outer *scope
}

func (p *parser) prolog() {
	for {
		start := p.at
		if !p.keyword("namespace") {
			return
		}
		prefix := p.word("")
		if prefix == "" || !p.accept("=") {
			p.at = start
			return
		}
		p.prefixes[prefix] = p.quoted()
		p.expect(";")
	}
}

// formula = disjunction [("=>" | "<=>") formula]
func (p *parser) formula() syntax {
	defer p.nest()()
	left := p.junction("|", p.b.Or, func() syntax { return p.junction("&", p.b.And, p.unary) })
	switch {
	case p.accept("=>"):
		right := p.formula()
		return func() *Formula { return p.b.Or(left().not, right()) }
	case p.accept("<=>"):
		right := p.formula()
		return func() *Formula {
			f, g := left(), right()
			return p.b.Or(p.b.And(f, g), p.b.And(f.not, g.not))
		}
	}
	return left
}

func (p *parser) junction(sign string, join func(...*Formula) *Formula, operand func() syntax) syntax {
	operands := []syntax{operand()}
	for p.accept(sign) {
		operands = append(operands, operand())
	}
	if len(operands) == 1 {
		return operands[0]
	}
	return func() *Formula {
		args := make([]*Formula, len(operands))
		for i, build := range operands {
			args[i] = build()
		}
		return join(args...)
	}
}

func (p *parser) unary() syntax {
	defer p.nest()()
	switch {
	case p.accept("~"):
		operand := p.unary()
		return func() *Formula { return operand().not }
	case p.accept("<"):
		return p.move(">", p.b.Move)
	case p.accept("["):
		return p.move("]", p.b.Box)
	case p.accept("("):
		inner := p.formula()
		p.expect(")")
		return inner
	case p.keyword("mu"):
		return p.fixpoint(false)
	case p.keyword("let"):
		return p.fixpoint(true)
	}
	return p.atom()
}

func (p *parser) move(closer string, modality func(Dir, *Formula) *Formula) syntax {
	dir := Down
	for dir < Prev && !p.peek(dir.String()) {
		dir++
	}
	if !p.accept(dir.String()) {
		p.expected("a move: 1, 2, -1 or -2")
	}
	p.expect(closer)
	operand := p.unary()
	return func() *Formula { return modality(dir, operand()) }
}

// fixpoint reads what follows the keyword in `mu X. φ` or in `let X = φ, Y = ψ in χ`.
func (p *parser) fixpoint(let bool) syntax {
	p.scope = &scope{vars: map[string]*Formula{}, outer: p.scope}
	defer func() { p.scope = p.scope.outer }()
	var equations []syntax
	var body syntax
	if let {
		for more := true; more; more = p.accept(",") {
			equations = append(equations, p.equation("="))
		}
		if !p.keyword("in") {
			p.expected("`,` or `in`")
		}
		body = p.formula()
	} else {
		body = p.equation(".")
	}
	return func() *Formula {
		for _, build := range equations {
			build()
		}
		return body()
	}
}

// equation declares a variable and reads its definition. The result defines the variable and returns it.
func (p *parser) equation(sign string) syntax {
	p.accept("$")
	name := p.word(".")
	span := p.spanFrom(p.at - len(name))
	switch {
	case name == "" || slices.Contains(keywords, name):
		p.at = span.Start
		p.expected("the name of a variable")
	case p.scope.vars[name] != nil:
		p.fail(span, "%s is defined twice", name)
	}
	var body *Formula
	x := p.b.Var(&body, name, func(*Formula) *Formula { return body })
	x.span, p.scope.vars[name] = span, x
	p.expect(sign)
	definition := p.formula()
	return func() *Formula {
		body = definition()
		return x
	}
}

// keywords are the names that stand for an element only when written with a namespace, as in Q{}in.
var keywords = []string{"T", "F", "mu", "let", "in"}

func (p *parser) nest() (leave func()) {
	if p.depth++; p.depth > MaxNesting {
		p.fail(p.spanFrom(p.at), "the formula nests too deeply (the limit is %d)", MaxNesting)
	}
	return func() { p.depth-- }
}

func (p *parser) rest() string { return p.file.Text[p.at:] }

func (p *parser) spanFrom(start int) source.Span {
	return source.Span{File: p.file, Start: start, End: p.at}
}

// skipSpace passes whitespace, and comments from // to the end of the line.
func (p *parser) skipSpace() {
	for {
		p.at = len(p.file.Text) - len(strings.TrimLeft(p.rest(), xmltree.Whitespace))
		if !strings.HasPrefix(p.rest(), "//") {
			return
		}
		for p.at < len(p.file.Text) && p.rest()[0] != '\n' && p.rest()[0] != '\r' {
			p.at++
		}
	}
}

func (p *parser) peek(token string) bool {
	p.skipSpace()
	return strings.HasPrefix(p.rest(), token)
}

func (p *parser) accept(token string) bool {
	found := p.peek(token)
	if found {
		p.at += len(token)
	}
	return found
}

func (p *parser) expect(token string) {
	if !p.accept(token) {
		p.expected("`" + token + "`")
	}
}

// word reads a name that has no colon and none of the stop characters. It is empty if there is none.
func (p *parser) word(stop string) string {
	p.skipSpace()
	start := p.at
	for i, r := range p.rest() {
		if r == ':' || r == utf8.RuneError || strings.ContainsRune(stop, r) || !xmltree.IsNameChar(r) || i == 0 && !xmltree.IsNameStart(r) {
			break
		}
		p.at += utf8.RuneLen(r)
	}
	return p.file.Text[start:p.at]
}

func (p *parser) keyword(name string) bool {
	start := p.at
	if p.word("") == name && !strings.HasPrefix(p.rest(), ":") {
		return true
	}
	p.at = start
	return false
}

// quoted reads a string in double quotes, in which a quote is doubled.
func (p *parser) quoted() string {
	p.expect(`"`)
	start := p.at
	for {
		end := strings.IndexByte(p.rest(), '"')
		if end < 0 {
			p.fail(p.spanFrom(max(start-1, 0)), "this string is not closed")
			return ""
		}
		if p.at += end + 1; !strings.HasPrefix(p.rest(), `"`) {
			return strings.ReplaceAll(p.file.Text[start:p.at-1], `""`, `"`)
		}
		p.at++
	}
}

func (p *parser) expected(what string) {
	p.skipSpace()
	start := p.at
	if start == len(p.file.Text) {
		p.fail(p.spanFrom(start), "expected %s, but the formula ends", what)
		return
	}
	if p.word("") == "" {
		_, size := utf8.DecodeRuneInString(p.rest())
		p.at += size
	}
	p.fail(p.spanFrom(start), "expected %s, found %q", what, p.spanFrom(start).Text())
}

func (p *parser) fail(at source.Span, format string, args ...any) {
	if p.err == nil {
		p.err = source.Errorf(at, format, args...)
	}
	p.at = len(p.file.Text)
}
