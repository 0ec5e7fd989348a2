// Package strlang represents regular languages over XML characters.
//
// A language is an interned term: a regular expression with counted repetition,
// intersection, complement, and preimages under string functions. A term is also a
// state of a deterministic automaton, whose transitions are its derivatives, built on
// demand. Every term carries bounds on the length and the alphabet of its members, which
// settle most questions about long strings with no automaton at all.
//
// Constructors are exact unless they say otherwise. Questions that explore an automaton
// have a budget and say which way they err when it runs out. No answer depends on what
// was asked before or by another goroutine.
package strlang

import (
	"slices"
	"sync/atomic"
	"unicode/utf8"
)

// A Lang is an immutable regular language, safe for concurrent use.
// Equal pointers are equal languages; the converse holds only for simple cases.
type Lang struct {
	term
	id   int
	hash uint64
	twin *Lang // the next interned term with this hash

	nullable          bool
	plain             bool // built from literals, sets, concatenation, union and repetition only
	counted           bool // has a large counter that relax would remove
	shortest, longest int  // bounds on the length of members; exact if plain
	width             int  // how many terms are derived at once to derive this one: the cost of a step
	alphabet          Set  // covers the characters of all members

	edges     atomic.Pointer[[]Edge]
	emptiness atomic.Int32           // the outcome of IsEmpty
	work      atomic.Int32           // the states that its searches took
	glance    atomic.Int32           // the outcome of isEvidentlyEmpty
	unlisted  atomic.Int32           // Members has failed for each limit below this
	relaxed   atomic.Pointer[Lang]   // the outcome of relax
	piece     atomic.Pointer[string] // the outcome of pieced
	example   atomic.Pointer[example]
	identity  atomic.Pointer[string] // the outcome of ID
}

// A term is the structure by which languages are interned.
type term struct {
	kind     kind
	text     string   // literal
	set      Set      // chars
	subs     []*Lang  // operands
	min, max int      // repeat; min is also the phase of collapsed
	mapping  *Mapping // mapped
}

type kind uint8

const (
	kindNone      kind = iota
	kindLiteral        // the empty string, or two or more characters
	kindChars          // one character
	kindConcat         // two operands, nested to the right
	kindRepeat         // subs[0]{min,max}
	kindUnion          // operands sorted by hash
	kindAnd            // operands sorted by hash
	kindNot            // complement
	kindMapped         // preimage under a Mapping
	kindCollapsed      // preimage under whitespace collapsing
	kindBefore         // right quotient of subs[0] by subs[1]
	kindLeading        // the strings that lead from state subs[0] to state subs[1]
)

// unbounded stands for an infinite length. Finite lengths saturate just below it.
const unbounded = 1 << 30

var (
	none    = intern(term{kind: kindNone})
	epsilon = intern(term{kind: kindLiteral})
	anyChar = intern(term{kind: kindChars, set: allChars})
	all     = intern(term{kind: kindRepeat, subs: []*Lang{anyChar}, max: unbounded})
)

// Any returns the language of all strings.
func Any() *Lang { return all }

// None returns the language with no member.
func None() *Lang { return none }

// Hash returns a digest of l's structure that is the same in every run.
func (l *Lang) Hash() uint64 { return l.hash }

// Final reports whether l holds the empty string: as a state, whether it accepts.
func (l *Lang) Final() bool { return l.nullable }

// Lengths returns bounds on the length of l's members, in characters. hi is negative if there is no upper bound.
func (l *Lang) Lengths() (lo, hi int) {
	if l.longest == unbounded {
		return l.shortest, -1
	}
	return l.shortest, l.longest
}

// Alphabet returns a set that covers every character of every member.
func (l *Lang) Alphabet() Set { return l.alphabet }

func (t *term) digest() uint64 {
	h := mix(mix(uint64(t.kind), uint64(t.min)), uint64(t.max))
	for i := range len(t.text) {
		h = mix(h, uint64(t.text[i]))
	}
	for _, s := range t.subs {
		h = mix(h, s.hash)
	}
	if t.kind == kindChars {
		h = mix(h, t.set.hash())
	}
	if t.mapping != nil {
		h = mix(h, t.mapping.hash)
	}
	return h
}

func (t *term) equal(u *term) bool {
	return t.kind == u.kind && t.min == u.min && t.max == u.max && t.set == u.set &&
		t.mapping == u.mapping && t.text == u.text && slices.Equal(t.subs, u.subs)
}

// measure computes the summary of a new term from those of its operands.
func (l *Lang) measure() {
	l.plain = l.kind <= kindUnion
	l.width = 1
	for i, s := range l.subs {
		if i == 0 || l.kind == kindUnion || l.kind == kindAnd {
			l.width = min(l.width+s.width, unbounded)
		}
		l.plain = l.plain && s.plain
		l.counted = l.counted || s.counted
		l.alphabet = l.alphabet.Union(s.alphabet)
	}
	switch l.kind {
	case kindNone:
	case kindLiteral:
		n := utf8.RuneCountInString(l.text)
		l.nullable, l.shortest, l.longest, l.alphabet = n == 0, n, n, SetOf(l.text)
	case kindChars:
		l.shortest, l.longest, l.alphabet = 1, 1, l.set
	case kindConcat:
		a, b := l.subs[0], l.subs[1]
		l.nullable = a.nullable && b.nullable
		l.shortest, l.longest = min(a.shortest+b.shortest, unbounded-1), min(a.longest+b.longest, unbounded)
	case kindRepeat:
		a := l.subs[0]
		l.nullable = l.min == 0
		l.shortest, l.longest = min(times(a.shortest, l.min), unbounded-1), times(a.longest, l.max)
		l.counted = l.counted || l.max > largeCount && l.max < unbounded
	case kindUnion:
		l.shortest = unbounded
		for _, s := range l.subs {
			l.nullable = l.nullable || s.nullable
			l.shortest, l.longest = min(l.shortest, s.shortest), max(l.longest, s.longest)
		}
	case kindAnd:
		l.nullable, l.longest = true, unbounded
		for _, s := range l.subs {
			l.nullable = l.nullable && s.nullable
			l.shortest, l.longest = max(l.shortest, s.shortest), min(l.longest, s.longest)
			l.alphabet = l.alphabet.Intersect(s.alphabet)
		}
	default:
		l.measureDerived()
	}
	if !l.nullable {
		l.shortest = max(l.shortest, 1)
	}
}

// measureDerived is measure for the terms whose members are not made of their operand's members.
func (l *Lang) measureDerived() {
	a := l.subs[0]
	l.nullable, l.longest, l.alphabet = a.nullable, unbounded, allChars
	switch l.kind {
	case kindNot:
		l.nullable, l.counted = !a.nullable, false
	case kindMapped:
		l.shortest = (a.shortest + l.mapping.longest - 1) / l.mapping.longest
		if l.mapping.deleted.IsEmpty() {
			l.longest = a.longest
		}
	case kindCollapsed:
		l.shortest, l.alphabet = a.shortest, a.alphabet.Union(Space())
		if l.min == afterSpace {
			l.shortest = max(a.shortest-1, 0)
		}
	case kindLeading:
		l.nullable, l.counted, l.alphabet, l.longest = a == l.subs[1], false, a.alphabet, a.longest
	case kindBefore:
		l.nullable, l.counted, l.alphabet = l.min == 1, false, a.alphabet
		l.shortest = max(a.shortest-l.subs[1].longest, 0)
		if a.longest < unbounded {
			l.longest = max(a.longest-l.subs[1].shortest, 0)
		}
	}
}

// times multiplies two lengths.
func times(a, b int) int { return int(min(int64(a)*int64(b), unbounded)) }
