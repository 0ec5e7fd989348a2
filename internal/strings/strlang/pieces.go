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
	re, err := ParseRegexp(expr, flags)
	if err != nil || strings.ContainsAny(flags, "qxm") || len(re.Root.Parts[0].Parts) > 1 {
		return seq, false
	}
	row := re.Root.Parts[0].Parts[0].Parts
	if seq.AtStart = len(row) > 0 && row[0].Op == OpBegin; seq.AtStart {
		row = row[1:]
	}
	if seq.AtEnd = len(row) > 0 && row[len(row)-1].Op == OpEnd; seq.AtEnd {
		row = row[:len(row)-1]
	}
	for _, n := range row {
		m, ok := re.match(n)
		if !ok || m.anchored() {
			return seq, false
		}
		seq.Parts = append(seq.Parts, Piece{Lang: m[free], Group: n.Group, Greedy: !n.mayStopShort()})
	}
	return seq, true
}

// Texts returns the strings that a part of the expression matches, if it has no anchor and no back-reference.
func (re *Regexp) Texts(n *Node) (*Lang, bool) {
	m, ok := re.match(n)
	if !ok || m.anchored() {
		return nil, false
	}
	return m[free], true
}

// mayStopShort reports whether a node holds an alternative or a reluctant quantifier.
func (n *Node) mayStopShort() bool {
	return n.Lazy || n.Op == OpChoice && len(n.Parts) > 1 || slices.ContainsFunc(n.Parts, (*Node).mayStopShort)
}
