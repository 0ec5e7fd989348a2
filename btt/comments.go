package btt

import (
	"slices"

	"github.com/xqtc/xqtc/internal/files/xmltree"
	"github.com/xqtc/xqtc/internal/strings/strlang"
	"github.com/xqtc/xqtc/internal/types/datatype"
	"github.com/xqtc/xqtc/internal/types/feature"
	"github.com/xqtc/xqtc/internal/types/grammar"
)

// Where its grammar says so, an input has comments and processing instructions: in every gap, and beside the root.
//
// One may also split a value, as in <qty>1<!---->2</qty>. No automaton of nodes can say that the pieces join to a member
// of a language. So the Value of such a node is not its own text, which the Universe does not describe. It is the whole
// text of the parent for the one that follows the first of several pieces, and the empty string for every other.

func (sc *scope) hasComments() bool { return sc.schema.Grammar.Extras.Has(feature.Comments) }

// skips reports whether the inputs of a schema never have an attribute that an output may have.
func (s *Schema) skips(u AttrUse) bool {
	return u.isLocation() && !s.Grammar.Extras.Has(feature.SchemaLocation)
}

// commentsOf returns a comment and an instruction that stand for a whole text or, if that is nil, for none.
func (sc *scope) commentsOf(whole *strlang.Lang, t *datatype.Type) []*Node {
	if whole == nil {
		whole = strlang.Literal("")
	}
	key := textKey{whole, t}
	if sc.comments == nil {
		sc.comments = map[textKey][]*Node{}
	}
	if sc.comments[key] == nil {
		for _, n := range []*Node{{Kind: xmltree.Comment}, {Kind: xmltree.Instruction, Names: xmltree.NamesIn("")}} {
			n.Value, n.Type, n.content, n.children = whole, t, sc.universe.end, []Occurrence{}
			sc.comments[key] = append(sc.comments[key], sc.add(n))
		}
	}
	return sc.comments[key]
}

// lead adds an edge for each of some nodes.
func (s *State) lead(nodes []*Node, next *State) {
	for _, n := range nodes {
		s.edges = append(s.edges, Edge{n, next})
	}
}

// anyComments returns a state that reads any number of comments, and stays.
func (sc *scope) anyComments(final bool) *State {
	s := sc.universe.newState(final)
	s.lead(sc.commentsOf(nil, nil), s)
	return s
}

func anyNumber(nodes ...*Node) (all []Occurrence) {
	for _, n := range nodes {
		all = append(all, Occurrence{n, 0, grammar.Unbounded})
	}
	return all
}

// commentDocument lets comments stand before and after the root element.
func (sc *scope) commentDocument() {
	before, after := sc.root.content, sc.anyComments(true)
	for i := range before.edges {
		before.edges[i].Next = after
	}
	before.lead(sc.commentsOf(nil, nil), before)
	sc.root.children = append(sc.root.children, anyNumber(sc.commentsOf(nil, nil)...)...)
}

// commentGap lets comments stand in a gap between elements, and split its text.
func (sc *scope) commentGap(gap *State) {
	for i, e := range gap.edges {
		afterText, afterComment := sc.universe.newState(false), sc.anyComments(false)
		afterText.skips, afterComment.skips = []*State{e.Next}, []*State{e.Next}
		afterText.lead(sc.commentsOf(nil, nil), afterComment)
		afterComment.lead([]*Node{e.Node}, afterText)
		gap.edges[i].Next = afterText
	}
	gap.lead(sc.commentsOf(nil, nil), gap)
}

// commentedText holds the types of node in an element that has comments and no elements.
type commentedText struct {
	empty    bool  // it may have no text
	whole    *Node // nil if it has none
	piece    *Node // nil if no text is long enough to split
	carriers []*Node
}

// commentedText returns false for an element that has elements, or no comments.
func (n *Node) commentedText() (t commentedText, ok bool) {
	sc := n.scope
	if !sc.hasComments() || n.Shape.Bare && sc.schema.Grammar.Language == grammar.DTD {
		return t, false
	}
	all, simple := n.Simple()
	if !simple {
		return t, false
	}
	if t.empty = all.Has(""); !strlang.Disjoint(all, anyText()) {
		t.whole = sc.text(all, n.Shape.Value)
	}
	if long := strlang.Intersect(all, strlang.Length(2, -1)); !long.IsEmpty() {
		t.piece, t.carriers = sc.text(strlang.Over(all.Alphabet()), nil), sc.commentsOf(long, n.Shape.Value)
	}
	return t, true
}

func (t commentedText) automaton(sc *scope) *State {
	start := sc.anyComments(t.empty)
	if t.whole != nil {
		start.lead([]*Node{t.whole}, sc.anyComments(true))
	}
	if t.piece != nil {
		first, second := sc.universe.newState(false), sc.anyComments(false)
		afterPiece, afterComment := sc.universe.newState(true), sc.anyComments(true)
		start.lead([]*Node{t.piece}, first)
		first.lead(t.carriers, second)
		second.lead([]*Node{t.piece}, afterPiece)
		afterPiece.lead(sc.commentsOf(nil, nil), afterComment)
		afterComment.lead([]*Node{t.piece}, afterPiece)
	}
	return start
}

// withComments returns the children of an element, as they are if it may have comments.
func (n *Node) withComments(children []Occurrence) []Occurrence {
	sc := n.scope
	if !sc.hasComments() || n.Shape.Bare && sc.schema.Grammar.Language == grammar.DTD {
		return children
	}
	if t, ok := n.commentedText(); ok {
		children = slices.DeleteFunc(children, func(o Occurrence) bool { return o.Node.Kind == xmltree.Text })
		if t.whole != nil && t.whole != t.piece {
			children = append(children, Occurrence{t.whole, 0, 1})
		}
		if t.piece != nil {
			children = append(children, anyNumber(append([]*Node{t.piece}, t.carriers...)...)...)
		}
	} else {
		for i, o := range children {
			if o.Node.Kind == xmltree.Text {
				children[i].Max = grammar.Unbounded
			}
		}
	}
	return append(children, anyNumber(sc.commentsOf(nil, nil)...)...)
}
