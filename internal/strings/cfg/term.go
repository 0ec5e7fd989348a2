package cfg

import (
	"slices"
	"strings"

	"github.com/xqtc/xqtc/internal/strings/strlang"
)

// A Term is a set of strings, given as a grammar whose terminals are regular languages.
// The nil Term has no string. A Term belongs to one goroutine.
type Term struct {
	kind      termKind
	subs      []*Term
	recursive bool // it is or holds a rule

	lang    *strlang.Lang // of a leaf, before its escapes
	escapes []*Escape
	origin  any
	symbol  Symbol

	define  func() *Term // of a derived rule, until it is needed
	derived map[any]*Term
	height  int  // how many derivations lie behind a rule
	solid   bool // a rule that is known not to hold the empty string
}

type termKind uint8

const (
	leaf termKind = iota
	concatenation
	choice
	repetition
	nonterminal
	binder
)

// maxHeight ends derivations that recursion would repeat for ever, as when a function escapes its own result.
const maxHeight = 12

// Leaf returns a regular language. A Suspect names it by its origin, unless that is nil.
func Leaf(lang *strlang.Lang, origin any) *Term {
	if lang.IsEmpty() {
		return nil
	}
	return &Term{lang: lang, origin: origin}
}

// Text returns one string.
func Text(s string) *Term { return Leaf(strlang.Literal(s), nil) }

func compound(kind termKind, subs []*Term) *Term {
	return &Term{kind: kind, subs: subs, recursive: slices.ContainsFunc(subs, func(t *Term) bool { return t.recursive })}
}

// Cat returns a concatenation.
func Cat(parts ...*Term) *Term {
	if slices.Contains(parts, nil) {
		return nil
	}
	return compound(concatenation, parts)
}

// Alt returns a union.
func Alt(choices ...*Term) *Term {
	switch choices = slices.DeleteFunc(slices.Clone(choices), func(t *Term) bool { return t == nil }); len(choices) {
	case 0:
		return nil
	case 1:
		return choices[0]
	}
	return compound(choice, choices)
}

// Star returns any number of strings of t, one after the other.
func Star(t *Term) *Term {
	if t == nil {
		return Cat()
	}
	return compound(repetition, []*Term{t})
}

// Rule returns a Term whose alternatives are added later, and may hold it. All must be added before a proof.
func Rule() *Term { return &Term{kind: nonterminal, recursive: true} }

// Add adds an alternative to a Rule.
func (t *Term) Add(alternative *Term) {
	if alternative != nil {
		t.subs = append(t.subs, alternative)
	}
}

func (t *Term) parts() []*Term {
	if define := t.define; define != nil {
		t.define = nil
		t.Add(define())
	}
	return t.subs
}

// derive returns the result of an operation on t, which is worked out once, and only when all the rules are complete.
func (t *Term) derive(operation any, solid bool, compute func() *Term) *Term {
	if t == nil {
		return nil
	}
	result, known := t.derived[operation]
	if known {
		return result
	}
	switch {
	case t.height >= maxHeight:
		result = Leaf(strlang.Any(), nil)
	case t.recursive:
		result = &Term{kind: nonterminal, recursive: true, define: compute, height: t.height + 1, solid: solid}
	default:
		result = compute()
	}
	if t.derived == nil {
		t.derived = map[any]*Term{}
	}
	t.derived[operation] = result
	return result
}

// rebuild returns a Term like t with each part replaced. A rule becomes the choice of its alternatives.
func (t *Term) rebuild(replace func(*Term) *Term) *Term {
	subs := make([]*Term, len(t.parts()))
	for i, sub := range t.parts() {
		subs[i] = replace(sub)
	}
	switch t.kind {
	case concatenation:
		return Cat(subs...)
	case repetition:
		return Star(subs[0])
	case binder:
		return Bind(subs[0])
	}
	return Alt(subs...)
}

// An Escape replaces characters one by one, whatever their neighbours. The first Replacement that has a character applies.
type Escape []Replacement

// A Replacement turns each of some characters into Parts, joined by that character.
type Replacement struct {
	Chars strlang.Set
	Parts []string
}

// Escaped returns the strings of t after an escape.
func (t *Term) Escaped(e *Escape) *Term {
	return t.derive(e, false, func() *Term {
		if t.kind == leaf {
			return &Term{lang: t.lang, origin: t.origin, escapes: append(slices.Clip(t.escapes), e)}
		}
		return t.rebuild(func(sub *Term) *Term { return sub.Escaped(e) })
	})
}

// A trim selects the non-empty strings, and removes the first or last character where it is in a set.
type trim struct {
	chars strlang.Set
	atEnd bool
}

// NonEmpty returns at least the strings of t that are not empty, and no others than those of t.
func (t *Term) NonEmpty() *Term { return t.trim(trim{}) }

// Trimmed returns at least the strings of t without their first character, or their last, where that is in a set.
func (t *Term) Trimmed(chars strlang.Set, atEnd bool) *Term {
	type orEmpty trim
	return t.derive(orEmpty{chars, atEnd}, false, func() *Term {
		if t.nullable(map[*Term]bool{}) {
			return Alt(Cat(), t.trim(trim{chars, atEnd}))
		}
		return t.trim(trim{chars, atEnd})
	})
}

func (t *Term) trim(op trim) *Term {
	if t != nil && t.solid && op == (trim{}) {
		return t
	}
	return t.derive(op, op == trim{}, func() *Term {
		switch t.kind {
		case leaf:
			return t.trimLeaf(op)
		case repetition:
			if op.atEnd {
				return Cat(t, t.subs[0].trim(op))
			}
			return Cat(t.subs[0].trim(op), t)
		case concatenation:
			return trimParts(t.subs, op)
		}
		return t.rebuild(func(sub *Term) *Term { return sub.trim(op) })
	})
}

func trimParts(parts []*Term, op trim) *Term {
	var choices []*Term
	for len(parts) > 0 {
		edge := parts[0]
		if op.atEnd {
			edge, parts = parts[len(parts)-1], parts[:len(parts)-1]
			choices = append(choices, Cat(Cat(parts...), edge.trim(op)))
		} else {
			parts = parts[1:]
			choices = append(choices, Cat(edge.trim(op), Cat(parts...)))
		}
		if !edge.nullable(map[*Term]bool{}) {
			break
		}
	}
	return Alt(choices...)
}

func (t *Term) trimLeaf(op trim) *Term {
	dropped, kept := strlang.Chars(op.chars), strlang.Chars(op.chars.Complement())
	switch {
	case op == trim{}:
		return t.Within(strlang.Length(1, -1))
	case len(t.escapes) > 0:
		return Leaf(strlang.Any(), nil)
	case op.atEnd:
		return Leaf(strlang.Union(strlang.RightQuotient(t.lang, dropped), strlang.Intersect(t.lang, strlang.Concat(strlang.Any(), kept))), nil)
	}
	return Leaf(strlang.Union(strlang.LeftQuotient(dropped, t.lang), strlang.Intersect(t.lang, strlang.Concat(kept, strlang.Any()))), nil)
}

// nullable reports whether t may hold the empty string. A Term that is met again, or is not yet defined, is taken to.
func (t *Term) nullable(known map[*Term]bool) bool {
	answer, ok := known[t]
	if ok {
		return answer
	}
	known[t] = true
	switch {
	case t.solid:
	case t.kind == leaf:
		answer = t.lang.Final() || slices.ContainsFunc(t.escapes, (*Escape).deletes)
	case t.kind == concatenation:
		answer = !slices.ContainsFunc(t.subs, func(sub *Term) bool { return !sub.nullable(known) })
	default:
		answer = t.kind == repetition || len(t.subs) == 0 || slices.ContainsFunc(t.subs, func(sub *Term) bool { return sub.nullable(known) })
	}
	known[t] = answer
	return answer
}

func (e *Escape) deletes() bool {
	return slices.ContainsFunc(*e, func(r Replacement) bool { return strings.Join(r.Parts, "c") == "" })
}

// Within returns at least the strings of t that are in a language.
func (t *Term) Within(lang *strlang.Lang) *Term {
	const maxTerms = 200
	if t == nil {
		return nil
	}
	nonEmpty := strlang.Subset(strlang.Length(1, -1), lang)
	if t.kind == leaf && (len(t.escapes) == 0 || nonEmpty && !lang.Final()) {
		narrowed := Leaf(strlang.Intersect(t.lang, lang), t.origin)
		if narrowed != nil {
			narrowed.escapes, narrowed.symbol = t.escapes, t.symbol
		}
		return narrowed
	}
	if s, ok := lang.Single(); ok {
		return Text(s)
	}
	budget := maxTerms
	if all := t.regular(&budget); all != nil && !nonEmpty {
		return Leaf(strlang.Intersect(all, lang), nil)
	}
	if !lang.Final() {
		return t.NonEmpty()
	}
	return t
}

// regular returns the language of a small Term with no rule and no escape, and otherwise nil.
func (t *Term) regular(budget *int) *strlang.Lang {
	if *budget--; *budget < 0 || t.recursive || len(t.escapes) > 0 {
		return nil
	}
	subs := make([]*strlang.Lang, len(t.subs))
	for i, sub := range t.subs {
		if subs[i] = sub.regular(budget); subs[i] == nil {
			return nil
		}
	}
	switch t.kind {
	case leaf:
		return t.lang
	case concatenation:
		return strlang.Concat(subs...)
	case choice, binder:
		return strlang.Union(subs...)
	}
	return strlang.Repeat(subs[0], 0, -1)
}
