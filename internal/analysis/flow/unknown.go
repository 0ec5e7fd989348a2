package flow

// This file is about the nodes of which only the kind is known, such as those that parse-xml gives.

import "github.com/xqtc/xqtc/internal/files/xmltree"

// kinds is a set of kinds of node.
type kinds uint8

const allKinds kinds = 1<<(xmltree.Namespace+1) - 1

func kindsOf(some ...xmltree.Kind) (set kinds) {
	for _, kind := range some {
		set |= 1 << kind
	}
	return set
}

// The kinds that may have children, and those that may be children.
var (
	parentKinds = kindsOf(xmltree.Document, xmltree.Element)
	childKinds  = kindsOf(xmltree.Element, xmltree.Text, xmltree.Comment, xmltree.Instruction)
)

// unknownKinds returns the kinds that the unknown nodes of t may have.
func (t *Type) unknownKinds() kinds {
	if !t.Unknown {
		return 0
	}
	return allKinds &^ t.never
}

func (t *Type) setUnknown(some kinds) {
	if t.Unknown, t.never = some != 0, 0; t.Unknown {
		t.never = allKinds &^ some
	}
}

// unknownInside returns the kinds of the attributes and children of some unknown nodes.
func unknownInside(outer kinds) kinds {
	switch {
	case outer&kindsOf(xmltree.Element) != 0:
		return childKinds | kindsOf(xmltree.Attribute)
	case outer&parentKinds != 0:
		return childKinds
	}
	return 0
}

// unknownPassing returns the kinds that stay, by how a test may come out for each. The nodes may have been validated.
func (x matcher) unknownPassing(some kinds, stays func(Match) bool) (kept kinds) {
	for kind := xmltree.Document; kind <= xmltree.Namespace && some != 0; kind++ {
		m := Match{No: true}
		if x.test != nil && x.test.AnyKind {
			m = Match{Yes: true}
		} else if x.test != nil && x.test.Kind == kind {
			m = Match{true, x.named || x.test.Schema || x.test.Inner != nil || x.test.TypeName != xmltree.Name{}}
		}
		if some&kindsOf(kind) != 0 && stays(m) {
			kept |= kindsOf(kind)
		}
	}
	return kept
}
