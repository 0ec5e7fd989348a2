package xsd

import (
	"slices"
	"strings"

	"github.com/xqtc/xqtc/internal/files/xmltree"
	"github.com/xqtc/xqtc/internal/types/datatype"
	"github.com/xqtc/xqtc/internal/types/grammar"
)

// methods is a set of the ways to derive from a type or stand in for an element.
type methods uint8

const (
	byExtension methods = 1 << iota
	byRestriction
	byList
	byUnion
	bySubstitution
)

var methodNames = []string{"extension", "restriction", "list", "union", "substitution"}

func methodNamed(name string) methods { return 1 << slices.Index(methodNames, name) }

// methodsAt reads the attribute block or final of n, or the document's default for it.
func (s scope) methodsAt(n *xmltree.Node, name string) methods {
	if !has(n, name) {
		n, name = s.root, name+"Default"
	}
	var set methods
	for word := range strings.FieldsSeq(attr(n, name)) {
		if word == "#all" {
			return ^set
		}
		set |= methodNamed(word)
	}
	return set
}

// A typeDef is a simple or a complex type.
type typeDef struct {
	name         xmltree.Name // zero if anonymous
	base         *typeDef     // nil for xs:anyType alone
	method       methods      // how it derives from base
	final, block methods
	abstract     bool

	simple  *datatype.Type // of a simple type, or of simple content
	members []*typeDef     // of a union
	size    int            // how many simple types it is made of, were none shared

	complex    bool
	mixed      bool
	particle   *particle // nil if there may be no child elements
	attributes *attributeSet
	open       *openContent
	assertions []*datatype.Assertion
	doubt      string // see grammar.Element

	// The patterns of the attributes alone, and of attributes and content. Every element of the type shares them.
	attributePattern, pattern *grammar.Pattern
}

func (t *typeDef) label() string {
	switch {
	case t.name.Local == "":
		return "the anonymous type"
	case t.name.Space == xmltree.XSDNamespace:
		return "xs:" + t.name.Local
	}
	return t.name.Local
}

// derivesFrom reports whether t is ancestor, or descends from it in steps of which none is blocked.
func (t *typeDef) derivesFrom(ancestor *typeDef, blocked methods) bool {
	for step := t; step != nil; step = step.base {
		if step == ancestor {
			return true
		}
		if step.method&blocked != 0 {
			break
		}
	}
	return blocked&byRestriction == 0 &&
		slices.ContainsFunc(ancestor.members, func(m *typeDef) bool { return t.derivesFrom(m, blocked) })
}

// requireDerivable checks that base is not final for the method.
func requireDerivable(n *xmltree.Node, base *typeDef, method string) {
	if base.final&methodNamed(method) != 0 {
		fail(n, "%s is final, and may not be used for %s", base.label(), method)
	}
}

func (r *reader) addBuiltins() {
	everything := &wildcard{names: xmltree.AllNames(), process: lax}
	r.anyType = &typeDef{
		name: xmltree.Name{Space: xmltree.XSDNamespace, Local: "anyType"}, complex: true, mixed: true,
		particle:   &particle{most: grammar.Unbounded, wildcard: everything, size: 1},
		attributes: &attributeSet{wildcard: everything},
	}
	r.builtins = map[string]*typeDef{"anyType": r.anyType}
	r.types = append(r.types, r.anyType)
	names, builtin, base := datatype.BuiltinNames, datatype.Builtin, datatype.BuiltinBase
	if r.newer {
		names, builtin, base = datatype.Builtin11Names, datatype.Builtin11, datatype.Builtin11Base
	}
	for _, name := range names() {
		r.builtins[name] = &typeDef{
			name:   xmltree.Name{Space: xmltree.XSDNamespace, Local: name},
			method: byRestriction, simple: builtin(name), size: 1,
		}
	}
	for name, t := range r.builtins {
		if t != r.anyType {
			t.base = r.builtins[base(name)]
		}
	}
}

// typeNamed returns the type that a name written at n refers to.
func (r *reader) typeNamed(s scope, n *xmltree.Node, text string) *typeDef {
	name := s.qname(n, text)
	if t := r.builtins[name.Local]; t != nil && name.Space == xmltree.XSDNamespace {
		return t
	}
	return resolve[*typeDef](r, s, n, typeKind, name)
}

// typeAt returns the type that n names in an attribute or defines in a child, or nil if it does neither.
func (r *reader) typeAt(s scope, n *xmltree.Node, attribute string) *typeDef {
	inline := part(n, "simpleType", "complexType")
	switch {
	case inline != nil && has(n, attribute):
		fail(n, "<%s> may not have both the attribute %s and a type inside", n.QName(), attribute)
	case inline != nil:
		return r.defineType(s, inline)
	case has(n, attribute):
		return r.typeNamed(s, n, attr(n, attribute))
	}
	return nil
}

func (r *reader) defineType(s scope, n *xmltree.Node) *typeDef {
	if n.Name.Local == "simpleType" {
		return r.simpleType(s, n)
	}
	return r.complexType(s, n)
}

func (r *reader) namedType(s scope, d *definition) *typeDef {
	t := r.defineType(s, d.node)
	t.name, t.final = d.name, s.methodsAt(d.node, "final")
	if !t.complex {
		t.simple = t.simple.Named(d.name.Local)
	}
	if d.previous != nil && t.base.name != d.name {
		fail(d.node, "a redefinition of %s must have %[1]s as its base", d.name.Local)
	}
	return t
}
