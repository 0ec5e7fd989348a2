package strlang

import (
	"strings"
	"sync"
)

// The phases of collapsing whitespace from left to right.
const (
	atStart    = iota // nothing but whitespace so far
	inWord            // just after another character
	afterSpace        // a space is owed if another word follows
)

var spaceReplacement = sync.OnceValue(func() *Mapping {
	return NewMapping(map[rune]string{'\t': " ", '\n': " ", '\r': " "})
})

// Replaced returns the strings that are in l once each tab and line end is replaced by a space.
func Replaced(l *Lang) *Lang { return spaceReplacement().Preimage(l) }

// Replace returns a superset of l's members with each tab and line end replaced by a space.
func Replace(l *Lang) *Lang { return spaceReplacement().Image(l) }

// Collapsed returns the strings that are in l once their whitespace is collapsed, as by normalize-space.
func Collapsed(l *Lang) *Lang { return collapsed(l, atStart) }

func collapsed(l *Lang, phase int) *Lang {
	if l == none || l == all {
		return l
	}
	return intern(term{kind: kindCollapsed, subs: []*Lang{l}, min: phase})
}

func deriveCollapsed(l *Lang, phase int) []Edge {
	edges := []Edge{{Space(), collapsed(l, afterSpace)}}
	switch phase {
	case atStart:
		edges[0].Next = collapsed(l, atStart)
	case afterSpace:
		l = l.Step(' ')
	}
	for _, e := range l.Edges() {
		edges = append(edges, Edge{e.Chars.Minus(Space()), collapsed(e.Next, inWord)})
	}
	return edges
}

func collapse(s string) string {
	if !strings.ContainsAny(s, " \t\r\n") {
		return s
	}
	return strings.Join(strings.FieldsFunc(s, Space().Has), " ")
}

// Tokens returns the strings that collapsing whitespace leaves unchanged.
func Tokens() *Lang { return tokens() }

var tokens = sync.OnceValue(func() *Lang {
	word := Repeat(Chars(Space().Complement()), 1, -1)
	return Optional(Concat(word, Repeat(Concat(literal(" "), word), 0, -1)))
})

// Collapse returns a superset of l's members with their whitespace collapsed.
// It is exact for the usual lexical spaces: those made by Collapsed, and those with no whitespace to remove.
func Collapse(l *Lang) *Lang {
	switch {
	case l.alphabet.Intersect(Space()).IsEmpty():
		return l
	case l.kind == kindLiteral:
		return literal(collapse(l.text))
	case l.kind == kindCollapsed && l.min == atStart:
		if inner := l.subs[0]; inner.alphabet.Intersect(Space()).IsEmpty() {
			return inner
		}
		return Intersect(l.subs[0], tokens())
	case l.kind == kindUnion:
		return Union(each(l.subs, Collapse)...)
	case l.kind == kindAnd && !l.counted && Subset(l, tokens()):
		return l
	case l.kind == kindAnd:
		return Intersect(each(l.subs, Collapse)...)
	case Subset(relax(l), tokens()):
		return l
	}
	lo := 0
	if Disjoint(l, Over(Space())) {
		lo = 1
	}
	return Intersect(tokens(), repeat(Chars(l.alphabet.Union(SetOf(" "))), lo, l.longest))
}

// collapsing is whitespace collapsing in two steps.
var collapsing = sync.OnceValue(func() []*Replacement {
	runs, _ := NewReplacement(`\s+`, "", Template{Texts: []string{" "}})
	ends, _ := NewReplacement(`^ | $`, "", Template{Texts: []string{""}})
	return []*Replacement{runs, ends}
})

// CollapseClosely is Collapse, but dearer, and exact for any small automaton.
func CollapseClosely(l *Lang) *Lang {
	rough := Collapse(l)
	if body, _, _ := l.asRepeat(); rough == l || body.kind == kindChars || l.kind == kindCollapsed || l.kind == kindLiteral {
		return rough
	}
	image := l
	for _, r := range collapsing() {
		var ok bool
		if image, _, ok = r.Image(image); !ok {
			return rough
		}
	}
	if l.counted {
		return Intersect(image, rough)
	}
	return image
}
