package xsd

import (
	"slices"
	"strings"

	"github.com/xqtc/xqtc/internal/files/xmltree"
	"github.com/xqtc/xqtc/internal/types/grammar"
)

// An element is a declaration.
type element struct {
	name     xmltree.Name
	node     *xmltree.Node
	doc      *document
	typ      *typeDef // nil until typeOf is asked
	abstract bool
	block    methods
	heads    []*element // of its substitution groups
	members  []*element // those whose head it is
	out      *grammar.Element
	itemType string // for the item of a SOAP-encoded array, which has no declaration: the name of its type

	alternatives []alternative
}

func (r *reader) declareElement(s scope, n *xmltree.Node, name xmltree.Name) *element {
	e := &element{
		name: name, node: n, doc: s.document, abstract: flag(n, "abstract"), block: s.methodsAt(n, "block"),
		out: &grammar.Element{Names: xmltree.OneName(name), Span: n.Span},
	}
	for _, child := range parts(n) {
		switch name := child.Name.Local; {
		case name != "unique" && name != "key" && name != "keyref":
		case isReference(child, "name", "refer"):
			r.reused = append(r.reused, reusedKey{child, e.out, s.qname(child, attr(child, "ref"))})
		default:
			e.out.Keys = append(e.out.Keys, r.key(s, child))
		}
	}
	r.elements = append(r.elements, e)
	return e
}

func (r *reader) globalElement(s scope, n *xmltree.Node, name xmltree.Name) *element {
	e := r.declareElement(s, n, name)
	for text := range strings.FieldsSeq(attr(n, "substitutionGroup")) {
		head := resolve[*element](r, s, n, elementKind, s.qname(n, text))
		e.heads, head.members = append(e.heads, head), append(head.members, e)
	}
	return e
}

func (r *reader) localElement(s scope, n *xmltree.Node) *element {
	if isReference(n, "name", "type", "form", "nillable", "default", "fixed", "block", "targetNamespace") {
		return resolveRef[*element](r, s, n, elementKind)
	}
	return r.declareElement(s, n, s.localName(n, "elementFormDefault"))
}

func (r *reader) typeOf(e *element) *typeDef {
	if e.typ == nil && e.itemType != "" {
		e.typ = r.typeNamed(scope{document: e.doc}, e.node, e.itemType)
	} else if e.typ == nil {
		e.typ = r.typeAt(scope{document: e.doc}, e.node, "type")
	}
	switch {
	case e.typ != nil:
	case e.heads != nil:
		e.typ = r.typeOf(e.heads[0])
	default:
		e.typ = r.anyType
	}
	return e.typ
}

func (r *reader) checkElement(e *element) {
	for _, head := range e.heads {
		if !e.typ.derivesFrom(head.typ, scope{document: head.doc}.methodsAt(head.node, "final")) {
			fail(e.node, "%s may not stand in for %s: its type must derive from %s in a way that is not final",
				e.name.Local, head.name.Local, head.typ.label())
		}
	}
	switch given, _ := valueConstraint(e.node); {
	case given == nil:
	case e.typ.simple != nil:
		r.checkConstraint(given, e.typ.simple)
	case !e.typ.mixed || !e.typ.particle.emptiable():
		fail(given, "%s may not have a %s value, since it cannot hold text alone", e.name.Local, given.Name.Local)
	}
}

// substitutes returns the elements that may appear where e is named, e itself included unless it is abstract.
func (e *element) substitutes() []*element {
	var found []*element
	for queue := []*element{e}; len(queue) > 0; queue = queue[1:] {
		m := queue[0]
		if !m.abstract && m.mayStandFor(e) && (len(m.heads) == 0 || !slices.Contains(found, m)) {
			found = append(found, m)
		}
		if e.block&bySubstitution == 0 {
			queue = append(queue, m.members...)
		}
	}
	return found
}

// mayStandFor reports whether neither head nor any type on the way to its type blocks the derivation of e's type.
func (e *element) mayStandFor(head *element) bool {
	blocked := head.block
	for t := e.typ; t != head.typ && t.base != nil; t = t.base {
		blocked |= t.base.block
	}
	return e.typ.derivesFrom(head.typ, blocked)
}
