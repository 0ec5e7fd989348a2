package strlang

import (
	"slices"
	"strings"
)

// A Sequence is an XPath regular expression that is a row of pieces, with anchors at most at its ends.
type Sequence struct {
	Parts          []Piece
	AtStart, AtEnd bool
}

// A Piece is one atom of a regular expression, with its quantifier.
type Piece struct {
	Lang   *Lang
	Group  int  // the number of the group that captures exactly this piece, or 0
	Greedy bool // it has no alternative and no reluctant quantifier
}

// Pieces splits an XPath regular expression. It fails unless the expression is a Sequence.
func Pieces(expr, flags string) (seq Sequence, ok bool) {
	if strings.ContainsAny(flags, "qx") {
		return seq, false
	}
	p := &parser{src: []rune(expr), xpath: true, flags: flags}
	seq.AtStart = p.accept('^')
	for p.peek(0) != endOfInput && p.peek(0) != '|' {
		if p.peek(0) == '$' && p.peek(1) == endOfInput {
			seq.AtEnd = p.accept('$')
			break
		}
		start, piece := p.pos, Piece{}
		if p.peek(0) == '(' && p.peek(1) != '?' {
			piece.Group = p.groups + 1
		}
		m := p.atom()
		end := p.pos
		if m = p.quantified(m); m.anchored() {
			return seq, false
		}
		if p.pos > end {
			piece.Group = 0
		}
		text := string(p.src[start:p.pos])
		piece.Lang = m[free]
		piece.Greedy = !slices.ContainsFunc([]string{"|", "*?", "+?", "??", "}?"}, func(s string) bool { return strings.Contains(text, s) })
		seq.Parts = append(seq.Parts, piece)
	}
	return seq, p.err == nil && p.pos == len(p.src) && !p.flag('m')
}
