package xsd

import (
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
	head     *element   // of its substitution group
	members  []*element // those whose head it is
	out      *grammar.Element
	itemType string // for the item of a SOAP-encoded array, which has no declaration: the name of its type
}

func (r *reader) declareElement(s scope, n *xmltree.Node, name xmltree.Name) *element {
	e := &element{
		name: name, node: n, doc: s.document, abstract: flag(n, "abstract"), block: s.methodsAt(n, "block"),
		out: &grammar.Element{Names: xmltree.OneName(name), Span: n.Span},
	}
	for _, child := range parts(n) {
		if child.Name.Local != "simpleType" && child.Name.Local != "complexType" {
			e.out.Keys = append(e.out.Keys, r.key(s, child))
		}
	}
	r.elements = append(r.elements, e)
	return e
}

func (r *reader) globalElement(s scope, n *xmltree.Node, name xmltree.Name) *element {
	e := r.declareElement(s, n, name)
	if has(n, "substitutionGroup") {
		e.head = resolve[*element](r, s, n, elementKind, s.qname(n, attr(n, "substitutionGroup")))
		e.head.members = append(e.head.members, e)
	}
	return e
}

func (r *reader) localElement(s scope, n *xmltree.Node) *element {
	if isReference(n, "name", "type", "form", "nillable", "default", "fixed", "block") {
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
	case e.head != nil:
		e.typ = r.typeOf(e.head)
	default:
		e.typ = r.anyType
	}
	return e.typ
}

func (r *reader) checkElement(e *element) {
	if head := e.head; head != nil && !e.typ.derivesFrom(head.typ, scope{document: head.doc}.methodsAt(head.node, "final")) {
		fail(e.node, "%s may not stand in for %s: its type must derive from %s in a way that is not final",
			e.name.Local, head.name.Local, head.typ.label())
	}
	switch given, _ := valueConstraint(e.node); {
	case given == nil:
	case e.typ.simple != nil:
		checkConstraint(given, e.typ.simple)
	case !e.typ.mixed || !e.typ.particle.emptiable():
		fail(given, "%s may not have a %s value, since it cannot hold text alone", e.name.Local, given.Name.Local)
	}
}

// substitutes returns the elements that may appear where e is named, e itself included unless it is abstract.
func (e *element) substitutes() []*element {
	var found []*element
	for queue := []*element{e}; len(queue) > 0; queue = queue[1:] {
		m := queue[0]
		if !m.abstract && m.mayStandFor(e) {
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
