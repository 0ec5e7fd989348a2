package update

// This file holds what eXist-db's "update" does otherwise than the standard's edits, as release 4.7 shows it.

import (
	"slices"

	"github.com/xqtc/xqtc/internal/files/xmltree"
	"github.com/xqtc/xqtc/internal/lang/core"
	"github.com/xqtc/xqtc/internal/lang/fn"
	"github.com/xqtc/xqtc/internal/lang/xdm"
)

// checkedAtOnce returns the checks of an edit's operands. Any number of targets will do, but the content may not be empty.
// The engine has no codes for these errors, so they take the nearest of the standard's.
func (m maker) checkedAtOnce(kind Kind, target, source core.Expr) core.Expr {
	code := kind.wrongTarget()
	some := &core.Map{At: m.at, Left: must(source, xdm.SequenceType{Min: 1, Max: -1}, "XPTY0004"), Right: m.sequence()}
	targets := m.each(must(target, nodes(anyNode, 0, -1), "XUTY0007"), func(t *core.Var) core.Expr {
		belowRoot := must(m.step(m.ref(t), xdm.Parent, xdm.NodeTest{Kind: xmltree.Document}), xdm.SequenceType{}, code)
		switch kind {
		case First, Last:
			return m.refuse(t, code, xmltree.Document, xmltree.Attribute, xmltree.Text, xmltree.Comment, xmltree.Instruction)
		case Replace:
			isNode := m.nothingOf(must(m.first(source), nodes(anyNode, 1, 1), "XUTY0010"))
			return m.sequence(m.refuse(t, code, xmltree.Document), belowRoot, some, m.choose(m.is(m.ref(t), xmltree.Element), isNode, nil))
		case Rename:
			return m.sequence(m.refuse(t, code, xmltree.Document, xmltree.Text, xmltree.Comment), belowRoot)
		case Value:
			return m.refuse(t, code, xmltree.Document)
		default:
			return m.sequence(m.refuse(t, code, xmltree.Document), belowRoot)
		}
	})
	if kind == Delete || kind == Replace {
		return targets
	}
	return m.sequence(some, targets)
}

// first returns the first item of a source, which is all that some edits read.
func (m maker) first(source core.Expr) core.Expr {
	switch source.(type) {
	case *core.Literal, *core.Construct:
		return copied(source, nil)
	default:
		return &core.Filter{At: core.At{Source: source.Span()}, Base: copied(source, nil), Predicate: m.one()}
	}
}

// effectOf returns the kind of an edit. To replace an attribute or a text at once is to set its value.
func (r *rebuilder) effectOf(edit *core.Call) Kind {
	if r.atOnce && kindOf(edit) == Replace && r.sortOf(edit.Args[0])&elements == 0 {
		return Value
	}
	return kindOf(edit)
}

// unsure returns a target whose sort is not plain enough to tell what an edit does to it, or nil.
func (r *rebuilder) unsure() core.Expr {
	for _, edit := range r.sites {
		of, kind := r.sortOf(edit.Args[0]), r.effectOf(edit)
		if r.atOnce && (kind == Replace && of != elements || (kind == Before || kind == After) && of&attributes != 0) {
			return edit.Args[0]
		}
	}
	return nil
}

// contentAtOnce returns the attributes, or else the other nodes, that an edit puts in or beside an element.
// An insert drops atomic values, and writes an attribute beside a node as text. A new value keeps its nodes.
func (r *rebuilder) contentAtOnce(edit *core.Call, wanted sort) core.Expr {
	source, kind := edit.Args[1], kindOf(edit)
	m, given, beside := maker{core.At{Source: source.Span()}, r.static}, r.sortOf(source), kind == Before || kind == After
	if kind == Replace {
		source = m.first(source)
	}
	if given&^wanted == 0 && given&atoms == 0 {
		return source
	}
	return m.each(source, func(item *core.Var) core.Expr {
		text := func(keeps bool) core.Expr {
			if !keeps {
				return nil
			}
			return m.text(m.ref(item))
		}
		if wanted == attributes {
			return m.choose(m.is(m.ref(item), xmltree.Attribute), m.ref(item), nil)
		}
		isNode := &core.InstanceOf{At: m.at, Operand: m.ref(item), Type: nodes(anyNode, 1, 1)}
		return m.choose(m.is(m.ref(item), xmltree.Attribute), text(beside), m.choose(isNode, m.ref(item), text(kind == Value)))
	})
}

func (m maker) text(of core.Expr) core.Expr {
	return &core.Construct{At: core.At{Source: of.Span()}, Kind: xmltree.Text, Content: []core.Expr{of}}
}

// valueAtOnce returns the one node that an edit makes the content of an element, or of another sort of node.
func (r *rebuilder) valueAtOnce(edit *core.Call, of sort) core.Expr {
	source := edit.Args[1]
	first := r.text(r.first(source))
	if of != elements {
		return first
	}
	all := &core.Construct{At: core.At{Source: source.Span()}, Kind: xmltree.Document, Content: []core.Expr{r.contentAtOnce(edit, anySort&^attributes)}}
	if r.sortOf(source) != atoms {
		return all
	}
	return r.when(r.call(fn.Tail, copied(source, nil)), all, first)
}

// following gives what is inserted after a node. Each insert at once goes right behind it, and so before those that came earlier.
func (r *rebuilder) following(node *core.Var, edits []*core.Call, wanted sort) core.Expr {
	if !r.atOnce || len(edits) == 0 || len(edits) == 1 && !r.mayRepeat(edits[0]) {
		return r.inserted(node, edits, wanted)
	}
	return r.call(fn.Reverse, r.ask(question{node, edits, func(edit *core.Call) core.Expr {
		return &core.Construct{At: edit.At, Kind: xmltree.Document, Content: []core.Expr{r.contentAtOnce(edit, wanted)}}
	}}))
}

// mayRepeat reports whether an edit lies in a loop, other than one over distinct nodes whose children are its targets.
func (r *rebuilder) mayRepeat(edit *core.Call) bool {
	var loops []core.Expr
	for at := r.index.Parent(edit); at != nil; at = r.index.Parent(at) {
		switch at.(type) {
		case *core.For, *core.Map, *core.Path:
			loops = append(loops, at)
		default:
		}
	}
	return len(loops) > 1 || slices.ContainsFunc(loops, func(e core.Expr) bool {
		loop, ok := e.(*core.For)
		if !ok || !r.distinctNodes(loop.In) {
			return true
		}
		w := r.wayTo(edit.Args[0], loop.Var)
		return variableOf(w.base) != loop.Var || w.sideways || w.varies
	})
}

// replacing gives the attributes that take the place of an element's children.
func (r *rebuilder) replacing(node *core.Var) core.Expr {
	edits := r.of(elements, Replace)
	if !slices.ContainsFunc(edits, func(edit *core.Call) bool { return r.sortOf(edit.Args[1])&attributes != 0 }) {
		return nil
	}
	return r.each(r.step(r.ref(node), xdm.Child, anyNode), func(child *core.Var) core.Expr { return r.inserted(child, edits, attributes) })
}
