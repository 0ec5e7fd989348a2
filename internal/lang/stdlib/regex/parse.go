// Package regex matches XPath regular expressions, with groups and back-references,
// by backtracking within a budget.
//
// Only the structure of an expression is read here. What each character, escape or
// class stands for is asked of package strlang, so the evaluator and the inference
// cannot disagree about it.
package regex

import (
	"slices"
	"strings"

	"github.com/xqtc/xqtc/internal/lang/xdm"
	"github.com/xqtc/xqtc/internal/strings/strlang"
)

const (
	maxNesting = 500     // of groups
	unbounded  = 1 << 40 // a count that no string reaches
)

// A node is a part of an expression.
type node struct {
	op       op
	chars    strlang.Set // of opChars
	parts    []*node
	number   int // of the group, for opGroup and opBackref
	min, max int // of opRepeat
	lazy     bool
}

type op uint8

const (
	opChars op = iota
	opBegin
	opEnd
	opBackref
	opGroup
	opSequence
	opChoice
	opRepeat
)

// A parser reads an expression. After the first error there is no input left.
type parser struct {
	rest    []rune
	flags   string
	parents []int // of each group; group 0 is the whole match
	open    []int // the groups that are not closed yet
	depth   int
	backref bool
	err     error
}

func (p *parser) has(flag rune) bool { return strings.ContainsRune(p.flags, flag) }

func (p *parser) fail(format string, args ...any) {
	if p.rest = nil; p.err == nil {
		p.err = xdm.Errorf("FORX0002", format, args...)
	}
}

// peek returns the next character, or -1. Under the flag x it first skips white space.
func (p *parser) peek() rune {
	for p.has('x') && len(p.rest) > 0 && xdm.IsSpace(p.rest[0]) {
		p.rest = p.rest[1:]
	}
	if len(p.rest) == 0 {
		return -1
	}
	return p.rest[0]
}

func (p *parser) next() rune {
	r := p.peek()
	if r >= 0 {
		p.rest = p.rest[1:]
	}
	return r
}

func (p *parser) accept(r rune) bool { return p.peek() == r && p.next() == r }

func (p *parser) parse() *node {
	if p.has('q') {
		literal := &node{op: opSequence}
		for _, r := range p.rest {
			literal.parts = append(literal.parts, p.chars(string(r)))
		}
		return literal
	}
	n := p.choice()
	if p.accept(')') {
		p.fail("')' closes no group")
	}
	return n
}

func (p *parser) choice() *node {
	choice := &node{op: opChoice}
	for more := true; more; more = p.accept('|') {
		branch := &node{op: opSequence}
		for r := p.peek(); r >= 0 && r != '|' && r != ')'; r = p.peek() {
			branch.parts = append(branch.parts, p.quantified(p.atom()))
		}
		choice.parts = append(choice.parts, branch)
	}
	return choice
}

func (p *parser) quantified(atom *node) *node {
	n := &node{op: opRepeat, parts: []*node{atom}, max: unbounded}
	switch {
	case p.accept('*'):
	case p.accept('+'):
		n.min = 1
	case p.accept('?'):
		n.max = 1
	case p.accept('{'):
		if n.min = p.count(); !p.accept(',') {
			n.max = n.min
		} else if p.peek() != '}' {
			n.max = p.count()
		}
		if !p.accept('}') || n.max < n.min {
			p.fail("a quantifier is malformed")
		}
	default:
		return atom
	}
	n.lazy = p.accept('?')
	return n
}

func isDigit(r rune) bool { return '0' <= r && r <= '9' }

func (p *parser) count() (n int) {
	if !isDigit(p.peek()) {
		p.fail("a quantifier lacks a number")
	}
	for isDigit(p.peek()) {
		n = min(n*10+int(p.next()-'0'), unbounded-1)
	}
	return n
}

func (p *parser) atom() *node {
	switch r := p.next(); r {
	case '(':
		return p.group()
	case '^':
		return &node{op: opBegin}
	case '$':
		return &node{op: opEnd}
	case '[':
		return p.class()
	case '\\':
		return p.escape()
	default:
		return p.chars(string(r))
	}
}

func (p *parser) group() *node {
	if p.depth++; p.depth > maxNesting {
		p.rest, p.err = nil, xdm.Limitf("a regular expression is nested deeper than the limit of %d", maxNesting)
	}
	var n *node
	if p.accept('?') {
		if !p.accept(':') {
			p.fail("'(?' must be followed by ':'")
		}
		n = p.choice()
	} else {
		n = &node{op: opGroup, number: len(p.parents)}
		p.parents = append(p.parents, p.open[len(p.open)-1])
		p.open = append(p.open, n.number)
		n.parts = []*node{p.choice()}
		p.open = p.open[:len(p.open)-1]
	}
	if p.depth--; !p.accept(')') {
		p.fail("'(' is never closed")
	}
	return n
}

// class finds the end of a character class, whose '[' has been read.
func (p *parser) class() *node {
	end := 0
	for depth := 1; depth > 0 && end < len(p.rest); end++ {
		switch p.rest[end] {
		case '\\':
			end++
		case '[':
			depth++
		case ']':
			depth--
		}
	}
	end = min(end, len(p.rest))
	text := "[" + string(p.rest[:end])
	p.rest = p.rest[end:]
	return p.chars(text)
}

func (p *parser) escape() *node {
	if r := p.peek(); isDigit(r) {
		return p.backReference()
	}
	text := []rune{'\\'}
	for p.peek() >= 0 {
		r := p.next()
		if text = append(text, r); r == '}' || text[1] != 'p' && text[1] != 'P' {
			break
		}
	}
	return p.chars(string(text))
}

func (p *parser) backReference() *node {
	number := int(p.next() - '0')
	for number > 0 && isDigit(p.peek()) && number*10+int(p.peek()-'0') < len(p.parents) {
		number = number*10 + int(p.next()-'0')
	}
	if number >= len(p.parents) || slices.Contains(p.open, number) {
		p.fail(`\%d refers to no group that is closed before it`, number)
	}
	p.backref = true
	return &node{op: opBackref, number: number}
}

// chars returns the node for a piece of the expression that matches one character.
func (p *parser) chars(text string) *node {
	n := &node{op: opChars}
	l, _, err := strlang.Matched(text, p.flags)
	if err != nil {
		p.fail("in %s, %v", text, err)
		return n
	}
	for _, edge := range l.Edges() {
		n.chars = n.chars.Union(edge.Chars)
	}
	return n
}
