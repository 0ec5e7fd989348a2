package strlang

import (
	"errors"
	"fmt"
	"strings"
	"sync"
)

// maxPatternDepth limits the nesting of groups and class subtractions in a pattern.
const maxPatternDepth = 500

// ErrNotRegular marks an XPath regular expression that uses a feature with no counterpart here:
// a back-reference, an anchor under a repetition, or an anchor in multi-line mode.
var ErrNotRegular = errors.New("the expression cannot be turned into an automaton")

// Pattern returns the language of an XML Schema regular expression.
func Pattern(expr string) (*Lang, error) {
	m, err := (&parser{src: []rune(expr)}).parse()
	return m[free], err
}

var constantPatterns sync.Map // string → *Lang

// MustPattern is Pattern for expressions written in the program. It caches its results and panics on an error.
func MustPattern(expr string) *Lang {
	if l, ok := constantPatterns.Load(expr); ok {
		return l.(*Lang)
	}
	l, err := Pattern(expr)
	if err != nil {
		panic(err)
	}
	constantPatterns.Store(expr, l)
	return l
}

// Matching returns the strings s for which XPath's matches(s, expr, flags) is true.
func Matching(expr, flags string) (*Lang, error) {
	m, err := parseXPath(expr, flags)
	if err != nil {
		return nil, err
	}
	return Union(Concat(all, m[free], all), Concat(m[atBegin], all), Concat(all, m[atEnd]), m[atBegin|atEnd]), nil
}

// Matched returns the substrings that an XPath regular expression can match, and whether anchors restrict where.
func Matched(expr, flags string) (l *Lang, anchored bool, err error) {
	m, err := parseXPath(expr, flags)
	if err != nil {
		return nil, false, err
	}
	return Union(m[:]...), m.anchored(), nil
}

func parseXPath(expr, flags string) (match, error) {
	if strings.Trim(flags, "smixq") != "" {
		return match{}, fmt.Errorf("unknown regular expression flags %q", flags)
	}
	p := &parser{src: []rune(expr), xpath: true, flags: flags}
	if p.flag('q') {
		parts := make([]*Lang, len(p.src))
		for i, r := range p.src {
			parts[i] = Chars(p.span(r, r))
		}
		return unanchored(Concat(parts...)), nil
	}
	if p.flag('x') {
		p.src = withoutSpace(p.src)
	}
	return p.parse()
}

// withoutSpace removes the whitespace outside character classes.
func withoutSpace(src []rune) []rune {
	var out []rune
	depth, escaped := 0, false
	for _, r := range src {
		switch {
		case depth == 0 && Space().Has(r):
			continue
		case escaped:
			escaped = false
		case r == '\\':
			escaped = true
		case r == '[':
			depth++
		case r == ']':
			depth--
		}
		out = append(out, r)
	}
	return out
}

// A match holds what an expression matches, by the anchors that the match depends on.
type match [4]*Lang

const (
	free    = 0
	atBegin = 1
	atEnd   = 2
)

func unanchored(l *Lang) match { return match{l, none, none, none} }

func (m match) anchored() bool { return m != unanchored(m[free]) }

// then concatenates. Nothing but the empty string can come before ^ or after $.
func (m match) then(n match) match {
	if !m.anchored() && !n.anchored() {
		return unanchored(concat(m[free], n[free]))
	}
	out := unanchored(none)
	for i := range m {
		for j := range n {
			a, b := m[i], n[j]
			if j&atBegin != 0 {
				a = Intersect(a, epsilon)
			}
			if i&atEnd != 0 {
				b = Intersect(b, epsilon)
			}
			out[i|j] = Union(out[i|j], concat(a, b))
		}
	}
	return out
}

// A parser reads a regular expression. After the first error it sees only the end of the input.
type parser struct {
	src        []rune
	pos, depth int
	groups     int // the capturing groups opened so far
	xpath      bool
	flags      string
	err        error
}

const endOfInput = -1

func (p *parser) flag(f rune) bool { return strings.ContainsRune(p.flags, f) }

func (p *parser) peek(ahead int) rune {
	if p.err != nil || p.pos+ahead >= len(p.src) {
		return endOfInput
	}
	return p.src[p.pos+ahead]
}

func (p *parser) next() rune {
	r := p.peek(0)
	if r != endOfInput {
		p.pos++
	}
	return r
}

func (p *parser) accept(r rune) bool {
	return p.peek(0) == r && p.next() == r
}

func (p *parser) fail(format string, args ...any) {
	if p.err == nil {
		p.err = fmt.Errorf("at character %d: %w", max(p.pos, 1), fmt.Errorf(format, args...))
	}
}

// nest enters a nested construct and returns the function that leaves it.
func (p *parser) nest() func() {
	if p.depth++; p.depth > maxPatternDepth {
		p.fail("nested more than %d deep, the limit for a pattern", maxPatternDepth)
	}
	return func() { p.depth-- }
}

func (p *parser) parse() (match, error) {
	m := p.alternatives()
	if p.accept(')') {
		p.fail("')' closes no group")
	}
	if p.err != nil {
		return match{}, p.err
	}
	return m, nil
}

func (p *parser) alternatives() match {
	defer p.nest()()
	var branches [len(match{})][]*Lang
	for more := true; more; more = p.accept('|') {
		for i, l := range p.branch() {
			branches[i] = append(branches[i], l)
		}
	}
	var m match
	for i := range m {
		m[i] = Union(branches[i]...)
	}
	return m
}

func (p *parser) branch() match {
	var pieces []match
	for r := p.peek(0); r != endOfInput && r != '|' && r != ')'; r = p.peek(0) {
		pieces = append(pieces, p.quantified(p.atom()))
	}
	m := unanchored(epsilon)
	for i := len(pieces) - 1; i >= 0; i-- {
		m = pieces[i].then(m)
	}
	return m
}

// quantifier reads the counts of a repetition, if there is one. A negative hi is no bound.
func (p *parser) quantifier() (lo, hi int, ok bool) {
	switch {
	case p.accept('*'):
		return 0, -1, true
	case p.accept('+'):
		return 1, -1, true
	case p.accept('?'):
		return 0, 1, true
	case p.accept('{'):
		lo, hi = p.quantity()
		return lo, hi, true
	}
	return 1, 1, false
}

func (p *parser) quantified(m match) match {
	lo, hi, ok := p.quantifier()
	if !ok {
		return m
	}
	if p.xpath {
		p.accept('?') // reluctance does not change whether there is a match
	}
	if m.anchored() && hi != 1 {
		p.fail("%w", ErrNotRegular)
	}
	m[free] = Repeat(m[free], lo, hi)
	return m
}

func (p *parser) quantity() (lo, hi int) {
	lo = p.count()
	hi = lo
	if p.accept(',') {
		if hi = -1; p.peek(0) != '}' {
			hi = p.count()
		}
	}
	if !p.accept('}') {
		p.fail("expected '}' to end the quantifier")
	}
	if hi >= 0 && hi < lo {
		p.fail("the quantifier {%d,%d} has its bounds reversed", lo, hi)
	}
	return lo, hi
}

func (p *parser) count() int {
	start, n := p.pos, int64(0)
	for r := p.peek(0); '0' <= r && r <= '9'; r = p.peek(0) {
		n = min(n*10+int64(p.next()-'0'), unbounded)
	}
	if p.pos == start {
		p.fail("expected a number in the quantifier")
	}
	return int(n)
}

func (p *parser) atom() match {
	var set Set
	switch r := p.next(); {
	case r == '(':
		if p.xpath && p.peek(0) == '?' && p.peek(1) == ':' {
			p.pos += 2
		} else {
			p.groups++
		}
		m := p.alternatives()
		if !p.accept(')') {
			p.fail("'(' is never closed")
		}
		return m
	case p.xpath && (r == '^' || r == '$'):
		return p.anchor(r)
	case r == '[':
		set = p.class()
	case r == '\\':
		set, _ = p.escape()
	case r == '.' && p.flag('s'):
		set = allChars
	case r == '.':
		set = SetOf("\n\r").Complement()
	case strings.ContainsRune("?*+{", r):
		p.fail("%q has nothing to repeat", r)
	case r == ']' || r == '}' && p.xpath:
		p.fail("%q must be escaped", r)
	default:
		set = p.span(r, r)
	}
	return unanchored(Chars(set))
}

func (p *parser) anchor(r rune) match {
	if p.flag('m') {
		p.fail("%w", ErrNotRegular)
	}
	if r == '^' {
		return match{none, epsilon, none, none}
	}
	return match{none, none, epsilon, none}
}

// class reads a character class after its '['.
func (p *parser) class() Set {
	defer p.nest()()
	negated := p.accept('^')
	var set, subtracted Set
	for first := true; first || p.peek(0) != ']'; first = false {
		if !first && p.peek(0) == '-' && p.peek(1) == '[' {
			p.pos += 2
			subtracted = p.class()
			break
		}
		if p.peek(0) == endOfInput {
			break
		}
		set = set.Union(p.classItem())
	}
	if !p.accept(']') {
		p.fail("expected ']' to end the character class")
	}
	if negated {
		set = set.Complement()
	}
	return set.Minus(subtracted)
}

// classItem reads a character, a range or an escape. As in XML Schema 1.1, a '-' that cannot form a range stands for itself.
func (p *parser) classItem() Set {
	hyphen := p.peek(0) == '-'
	set, lo := p.classChar()
	if lo == endOfInput || p.peek(0) != '-' || p.peek(1) == ']' || p.peek(1) == '[' || p.peek(1) == '-' && p.peek(2) == '[' {
		return set
	}
	p.pos++
	hyphen = hyphen || p.peek(0) == '-'
	_, hi := p.classChar()
	switch {
	case hyphen:
		p.fail("'-' must be escaped at the end of a range")
	case hi == endOfInput:
		p.fail("a range must end in a single character")
	case hi < lo:
		p.fail("the range %c-%c has its bounds reversed", lo, hi)
	}
	return p.span(lo, hi)
}

// classChar reads one member of a class. The rune is endOfInput unless it is a single character.
func (p *parser) classChar() (Set, rune) {
	r := p.next()
	switch r {
	case '\\':
		return p.escape()
	case '[', ']':
		p.fail("%q must be escaped in a character class", r)
	}
	return p.span(r, r), r
}

// span returns a range of characters, with their other cases under the flag i.
func (p *parser) span(lo, hi rune) Set {
	if p.flag('i') {
		return withOtherCases(Between(lo, hi))
	}
	return Between(lo, hi)
}

// escape reads what follows a backslash. The rune is endOfInput unless it is a single character.
func (p *parser) escape() (Set, rune) {
	r := p.next()
	if i := strings.IndexRune("nrt", r); i >= 0 {
		r = rune("\n\r\t"[i])
		return Between(r, r), r
	}
	var set Set
	switch {
	case strings.ContainsRune(`\|.?*+(){}-[]^`, r), r == '$' && p.xpath:
		return Between(r, r), r
	case r == 'p' || r == 'P':
		set = p.property()
	case strings.ContainsRune("sSiIcCdDwW", r):
		set = shorthand(byte(r) | 0x20)
	case p.xpath && '1' <= r && r <= '9':
		p.fail("%w", ErrNotRegular)
	case r == endOfInput:
		p.fail("the pattern ends in a backslash")
	default:
		p.fail(`\%c is not an escape`, r)
	}
	if r < 'a' {
		set = set.Complement()
	}
	return set, endOfInput
}

func (p *parser) property() Set {
	if !p.accept('{') {
		p.fail(`expected '{' after \p`)
	}
	var name []rune
	for r := p.next(); r != '}'; r = p.next() {
		if r == endOfInput {
			p.fail("expected '}' to end the property name")
			break
		}
		name = append(name, r)
	}
	set, ok := Property(string(name))
	if !ok {
		p.fail("%q is not a Unicode category or block", string(name))
	}
	return set
}
