package strlang

import (
	"errors"
	"fmt"
	"slices"
	"strings"
)

// maxPatternDepth limits the nesting of groups and class subtractions in a pattern.
const maxPatternDepth = 500

// Two errors of ParseRegexp that are not faults of syntax.
var (
	ErrFlags   = errors.New("unknown regular expression flags")
	ErrTooDeep = fmt.Errorf("nested more than %d deep, the limit for a pattern", maxPatternDepth)
)

// A Regexp is a regular expression as a tree. The languages (pattern.go), the transducers (program.go) and the
// evaluator's matcher are all built from it, so a proof and a run cannot read an expression differently.
type Regexp struct {
	Root    *Node // group 0, the whole match
	Parents []int // the group that encloses each group
	flags   string
}

// Flag reports whether the expression has one of XPath's flags.
func (re *Regexp) Flag(f rune) bool { return strings.ContainsRune(re.flags, f) }

// A Node is a part of a regular expression.
type Node struct {
	Op       Op
	Parts    []*Node
	Chars    Set  // of OpChars, with the flags i and s applied
	Group    int  // of OpGroup and OpBackref
	Min, Max int  // of OpRepeat; a negative Max is no bound
	Lazy     bool // of OpRepeat
}

// An Op is a kind of Node.
type Op uint8

// The kinds of Node.
const (
	OpChars   Op = iota // a, [a-z], \d
	OpBegin             // ^
	OpEnd               // $
	OpBackref           // \1
	OpGroup             // (a)
	OpRow               // ab
	OpChoice            // a|b; each part is an OpRow, and there may be only one
	OpRepeat            // a*, a{2,3}?
)

// ParseRegexp reads an XPath regular expression, as in matches($s, "^(a|b)+\1$", "i").
func ParseRegexp(expr, flags string) (*Regexp, error) {
	if strings.Trim(flags, "smixq") != "" {
		return nil, fmt.Errorf("%w %q", ErrFlags, flags)
	}
	return parse(expr, flags, true)
}

// parse reads the dialect of XPath, or that of XML Schema.
func parse(expr, flags string, xpath bool) (*Regexp, error) {
	p := &parser{Regexp: &Regexp{Parents: []int{0}, flags: flags}, src: []rune(expr), open: []int{0}, xpath: xpath}
	if p.Flag('x') && !p.Flag('q') {
		p.src = withoutSpace(p.src)
	}
	p.Root = &Node{Op: OpGroup, Parts: []*Node{p.whole()}}
	return p.Regexp, p.err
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

// A parser reads a regular expression. After the first error it sees only the end of the input.
type parser struct {
	*Regexp
	src        []rune
	pos, depth int
	open       []int // the groups that are not closed yet
	xpath      bool
	err        error
}

const endOfInput = -1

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
		p.fail("%w", ErrTooDeep)
	}
	return func() { p.depth-- }
}

func (p *parser) whole() *Node {
	if p.Flag('q') {
		row := &Node{Op: OpRow}
		for _, r := range p.src {
			row.Parts = append(row.Parts, &Node{Op: OpChars, Chars: p.span(r, r)})
		}
		return row
	}
	n := p.choice()
	if p.accept(')') {
		p.fail("')' closes no group")
	}
	return n
}

func (p *parser) choice() *Node {
	choice := &Node{Op: OpChoice}
	for more := true; more; more = p.accept('|') {
		row := &Node{Op: OpRow}
		for r := p.peek(0); r != endOfInput && r != '|' && r != ')'; r = p.peek(0) {
			row.Parts = append(row.Parts, p.quantified(p.atom()))
		}
		choice.Parts = append(choice.Parts, row)
	}
	return choice
}

func (p *parser) quantified(atom *Node) *Node {
	lo, hi := 0, -1
	switch {
	case p.accept('*'):
	case p.accept('+'):
		lo = 1
	case p.accept('?'):
		hi = 1
	case p.accept('{'):
		lo, hi = p.quantity()
	default:
		return atom
	}
	return &Node{Op: OpRepeat, Parts: []*Node{atom}, Min: lo, Max: hi, Lazy: p.xpath && p.accept('?')}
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
	for isDigit(p.peek(0)) {
		n = min(n*10+int64(p.next()-'0'), unbounded)
	}
	if p.pos == start {
		p.fail("expected a number in the quantifier")
	}
	return int(n)
}

func isDigit(r rune) bool { return '0' <= r && r <= '9' }

func (p *parser) atom() *Node {
	var set Set
	switch r := p.next(); {
	case r == '(':
		return p.group()
	case p.xpath && r == '^':
		return &Node{Op: OpBegin}
	case p.xpath && r == '$':
		return &Node{Op: OpEnd}
	case p.xpath && r == '\\' && isDigit(p.peek(0)):
		return p.backReference()
	case r == '[':
		set = p.class()
	case r == '\\':
		set, _ = p.escape()
	case r == '.' && p.Flag('s'):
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
	return &Node{Op: OpChars, Chars: set}
}

// group reads a group after its '('.
func (p *parser) group() (n *Node) {
	defer p.nest()()
	if p.xpath && p.peek(0) == '?' && p.peek(1) == ':' {
		p.pos += 2
		n = p.choice()
	} else {
		n = &Node{Op: OpGroup, Group: len(p.Parents)}
		p.Parents = append(p.Parents, p.open[len(p.open)-1])
		p.open = append(p.open, n.Group)
		n.Parts = []*Node{p.choice()}
		p.open = p.open[:len(p.open)-1]
	}
	if !p.accept(')') {
		p.fail("'(' is never closed")
	}
	return n
}

// backReference reads as many digits as name a group.
func (p *parser) backReference() *Node {
	group := int(p.next() - '0')
	for group > 0 && isDigit(p.peek(0)) && group*10+int(p.peek(0)-'0') < len(p.Parents) {
		group = group*10 + int(p.next()-'0')
	}
	if group >= len(p.Parents) || slices.Contains(p.open, group) {
		p.fail(`\%d refers to no group that is closed before it`, group)
	}
	return &Node{Op: OpBackref, Group: group}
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
	if p.Flag('i') {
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
