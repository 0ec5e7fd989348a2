package datatype

import (
	"slices"

	"github.com/xqtc/xqtc/internal/files/xmltree"
)

// Tokens is a regular expression on the words of a string: the inside of a RELAX NG list pattern.
type Tokens struct {
	op    tokensOp
	word  *Type
	parts []*Tokens
}

type tokensOp uint8

const (
	oneWord tokensOp = iota
	inOrder
	anyOf
	repeated
)

// Word matches one word that fits t.
func Word(t *Type) *Tokens { return &Tokens{op: oneWord, word: t} }

// Group matches its parts in order. With no parts it matches no words.
func Group(parts ...*Tokens) *Tokens { return &Tokens{op: inOrder, parts: parts} }

// Choice matches any one of its parts. With no parts it never matches.
func Choice(parts ...*Tokens) *Tokens { return &Tokens{op: anyOf, parts: parts} }

// OneOrMore matches part, repeated.
func OneOrMore(part *Tokens) *Tokens { return &Tokens{op: repeated, parts: []*Tokens{part}} }

// Sequence returns the type of the strings whose words match p.
func Sequence(p *Tokens) *Type {
	return &Type{definition: definition{variety: sequence, tokens: p, facets: noFacets(collapse)}}
}

func (p *Tokens) String() string {
	switch p.op {
	case oneWord:
		return p.word.brief()
	case repeated:
		return p.parts[0].String() + "+"
	}
	return "(" + abridged(p.parts, (*Tokens).String, either(p.op == inOrder, ", ", " | ")) + ")"
}

func (t *Type) parseSequence(text string, at *xmltree.Node) (value, error) {
	all := words(text)
	if !slices.Contains(t.tokens.ends(all, []int{0}, at), len(all)) {
		return value{}, reject(text, "does not fit %s", t)
	}
	return value{text: text}, nil
}

// ends returns the positions in words at which a match of p can end, having begun at one of starts.
func (p *Tokens) ends(words []string, starts []int, at *xmltree.Node) []int {
	var ends []int
	switch p.op {
	case oneWord:
		for _, i := range starts {
			if i < len(words) && p.word.Check(words[i], at) == nil {
				ends = append(ends, i+1)
			}
		}
	case inOrder:
		ends = slices.Clone(starts)
		for _, part := range p.parts {
			ends = part.ends(words, ends, at)
		}
	case anyOf:
		for _, part := range p.parts {
			ends = append(ends, part.ends(words, starts, at)...)
		}
	case repeated:
		reached := map[int]bool{}
		for len(starts) > 0 {
			starts = slices.DeleteFunc(p.parts[0].ends(words, starts, at), func(i int) bool { return reached[i] })
			for _, i := range starts {
				reached[i] = true
			}
			ends = append(ends, starts...)
		}
	}
	slices.Sort(ends)
	return slices.Compact(ends)
}
