package xsd

import (
	"cmp"
	"fmt"
	"strings"

	"github.com/xqtc/xqtc/internal/files/spell"
	"github.com/xqtc/xqtc/internal/files/xmltree"
	"github.com/xqtc/xqtc/internal/types/datatype"
)

// maxDepth bounds a chain of definitions in which each needs the next.
const maxDepth = 2000

// A kind is one of the separate spaces of names in a schema.
type kind string

const (
	typeKind           kind = "type"
	elementKind        kind = "element"
	attributeKind      kind = "attribute"
	groupKind          kind = "group"
	attributeGroupKind kind = "attributeGroup"
	notationKind       kind = "notation"
)

// kindOf returns the kind of thing that a child of xs:schema defines, if it defines one.
func kindOf(n *xmltree.Node) (kind, bool) {
	switch k := kind(n.Name.Local); k {
	case "simpleType", "complexType":
		return typeKind, true
	case elementKind, attributeKind, groupKind, attributeGroupKind, notationKind:
		return k, true
	}
	return "", false
}

type symbol struct {
	kind kind
	name xmltree.Name
}

// A definition is a named child of xs:schema or xs:redefine.
type definition struct {
	symbol
	node      *xmltree.Node
	doc       *document
	previous  *definition // what it redefines
	compiling bool
	component any // *typeDef, *element, *attribute, *particle or *attributeSet
}

func newDefinition(k kind, n *xmltree.Node, doc *document) *definition {
	return &definition{symbol: symbol{k, xmltree.Name{Space: doc.target, Local: attr(n, "name")}}, node: n, doc: doc}
}

// A scope is where a construct stands: its document, and the definition that it is part of, if that matters.
type scope struct {
	*document
	within *definition
}

// qname resolves a name that is written in an attribute of n.
func (s scope) qname(n *xmltree.Node, text string) xmltree.Name {
	prefix, local, prefixed := strings.Cut(text, ":")
	if !prefixed {
		prefix, local = "", text
	}
	space, ok := n.Resolve(prefix)
	if !ok {
		fail(n, "the prefix %s in %s is not declared", prefix, text)
	}
	if space == "" && s.chameleon {
		space = s.target
	}
	return xmltree.Name{Space: space, Local: local}
}

// localName returns the name that a local element or attribute declares. formDefault names the attribute of xs:schema that applies.
func (s scope) localName(n *xmltree.Node, formDefault string) xmltree.Name {
	name := xmltree.Name{Local: attr(n, "name")}
	if exclusive(n, "form", "targetNamespace"); has(n, "targetNamespace") {
		name.Space = attr(n, "targetNamespace")
	} else if form := attr(n, "form"); form == "qualified" || form == "" && attr(s.root, formDefault) == "qualified" {
		name.Space = s.target
	}
	return name
}

// resolve returns the component that a name at n refers to. Inside a redefinition, its own name means the one it replaces.
func resolve[T any](r *reader, s scope, n *xmltree.Node, k kind, name xmltree.Name) T {
	d := r.table[symbol{k, name}]
	if s.within != nil && s.within.previous != nil && s.within.symbol == (symbol{k, name}) {
		d = s.within.previous
	}
	if d == nil {
		r.failUndefined(n, symbol{k, name})
	}
	return r.component(d, n).(T)
}

func resolveRef[T any](r *reader, s scope, n *xmltree.Node, k kind) T {
	return resolve[T](r, s, n, k, s.qname(n, attr(n, "ref")))
}

func (r *reader) component(d *definition, from *xmltree.Node) any {
	if d.component != nil {
		return d.component
	}
	if d.compiling {
		fail(from, "the %s %s is defined in terms of itself", d.kind, d.name.Local)
	}
	if r.depth++; r.depth > maxDepth {
		fail(from, "definitions depend on each other more than %d deep, which is the limit", maxDepth)
	}
	d.compiling = true
	switch s := (scope{d.doc, d}); d.kind {
	case typeKind:
		d.component = r.namedType(s, d)
	case elementKind:
		d.component = r.globalElement(s, d.node, d.name)
	case attributeKind:
		d.component = r.declareAttribute(s, d.node, d.name)
	case groupKind:
		d.component = r.particle(s, parts(d.node)[0])
	case attributeGroupKind:
		d.component = r.attributeSet(s, d.node)
	case notationKind:
		if !has(d.node, "public") && !has(d.node, "system") {
			fail(d.node, "<%s> needs the attribute public or system", d.node.QName())
		}
		d.component = d.name
	}
	r.depth--
	return d.component
}

func (r *reader) failUndefined(n *xmltree.Node, wanted symbol) {
	for _, u := range r.unread {
		if u.namespace == wanted.name.Space {
			panic(bailout{u.cause})
		}
	}
	var neighbours []string
	if wanted.name.Space == xmltree.XSDNamespace && wanted.kind == typeKind {
		if datatype.Builtin11(wanted.name.Local) != nil {
			r.needNewer()
		}
		neighbours = datatype.BuiltinNames()
	}
	hint := ""
	for _, d := range r.definitions {
		switch {
		case d.name == wanted.name && d.kind != wanted.kind:
			hint = fmt.Sprintf("that is the name of the %s at %s", d.kind, d.node.Span)
		case d.kind != wanted.kind:
		case d.name.Space == wanted.name.Space:
			neighbours = append(neighbours, d.name.Local)
		case d.name.Local == wanted.name.Local:
			hint = fmt.Sprintf("did you mean Q{%s}%s?", d.name.Space, d.name.Local)
		}
	}
	if hint == "" && wanted.kind == typeKind && r.builtins[wanted.name.Local] != nil {
		hint = "did you mean xs:" + wanted.name.Local + "?"
	}
	failWithHint(n, cmp.Or(hint, spell.Hint(wanted.name.Local, neighbours)), "the %s %s is not defined", wanted.kind, wanted.name)
}
