// Package logic holds formulas of a two-way logic with fixpoints, over finite
// binary trees. A document is such a tree: a node's two successors are its first
// child and its next sibling, and an element's attributes are its first children.
//
// Formulas are interned by a Builder, so equality is identity. Each is made
// together with its negation and both are in negation normal form, which is
// right because on finite trees a cycle-free equation has only one solution.
package logic

import (
	"github.com/xqtc/xqtc/internal/files/source"
	"github.com/xqtc/xqtc/internal/files/xmltree"
	"github.com/xqtc/xqtc/internal/strings/strlang"
)

// An Op is the outermost connective of a formula.
type Op uint8

// The connectives. An atom or a variable may also be Negated.
const (
	OpTrue  Op = iota
	OpFalse    // the negation of OpTrue
	OpAnd      // all of Args
	OpOr       // one of Args
	OpMove     // the neighbour in Dir exists, and Body holds there
	OpBox      // the neighbour in Dir is absent, or Body holds there
	OpVar      // Body holds here
	OpKind     // the node is of Kind
	OpNamed    // the node is an element or attribute with one of Names
	OpLocal    // the node is an element or attribute whose local name is Name
	OpTyped    // the node has one of Types
	OpValue    // the node is a text or attribute whose value is in Lang
	OpMark     // the node carries the free proposition Mark
)

// A Dir is a move in the binary tree.
type Dir uint8

// The moves, written <1>, <2>, <-1> and <-2>.
const (
	Down Dir = iota // to the first child
	Next            // to the next sibling
	Up              // from a first child to its parent
	Prev            // to the previous sibling
)

// Converse returns the move that undoes d.
func (d Dir) Converse() Dir { return d ^ 2 }

// A Formula is true or false at each node of a tree.
type Formula struct {
	id   int
	op   Op
	dir  Dir
	not  *Formula
	args []*Formula
	body *Formula
	next *Formula // in its slot of the Builder's table
	*leaf
}

// A leaf is what an atom or a variable shares with its negation.
type leaf struct {
	name   string
	number int
	names  xmltree.NameSet
	types  []int
	lang   *strlang.Lang
	define func(self *Formula) *Formula
	span   source.Span // where a variable was written
}

// ID returns a number that is dense within the Builder. That of the negation differs in the lowest bit.
func (f *Formula) ID() int { return f.id }

// Op returns the outermost connective.
func (f *Formula) Op() Op { return f.op }

// Negated reports whether f is the negation of an atom or a variable.
func (f *Formula) Negated() bool { return f.leaf != nil && f.id&1 == 1 }

// Args returns the operands of OpAnd and OpOr, in order of ID. The caller must not change them.
func (f *Formula) Args() []*Formula { return f.args }

// Dir returns the move of OpMove and OpBox.
func (f *Formula) Dir() Dir { return f.dir }

// Body returns the operand of OpMove and OpBox, or the definition of OpVar, which it unfolds on first use.
// The Body of a negated variable is the negated definition.
func (f *Formula) Body() *Formula {
	if f.body == nil && f.op == OpVar {
		x := f.positive()
		x.body = x.define(x)
		x.not.body, x.define = x.body.not, nil
	}
	return f.body
}

// Name returns the name of OpVar, or the local name of OpLocal.
func (f *Formula) Name() string { return f.name }

// Kind returns the kind of OpKind.
func (f *Formula) Kind() xmltree.Kind { return xmltree.Kind(f.number) }

// Names returns the names of OpNamed.
func (f *Formula) Names() xmltree.NameSet { return f.names }

// Types returns the sorted IDs of OpTyped. The caller must not change them.
func (f *Formula) Types() []int { return f.types }

// Lang returns the language of OpValue.
func (f *Formula) Lang() *strlang.Lang { return f.lang }

// Mark returns the number of OpMark.
func (f *Formula) Mark() int { return f.number }

// positive returns whichever of f and its negation has the even ID.
func (f *Formula) positive() *Formula {
	if f.id&1 == 1 {
		return f.not
	}
	return f
}

// admits reports whether a name meets OpNamed or OpLocal, negation aside.
func (f *Formula) admits(name xmltree.Name) bool {
	if f.op == OpLocal {
		return name.Local == f.name
	}
	return f.names.Has(name)
}
