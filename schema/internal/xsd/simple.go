package xsd

import (
	"slices"
	"strings"

	"github.com/xqtc/xqtc/internal/files/xmltree"
	"github.com/xqtc/xqtc/internal/types/datatype"
)

// maxMembers bounds the members of a union, with those of unions among them written out.
const maxMembers = 10_000

func (r *reader) simpleType(s scope, n *xmltree.Node) *typeDef {
	t := &typeDef{base: r.builtins["anySimpleType"], method: byRestriction}
	switch how := parts(n)[0]; how.Name.Local {
	case "restriction":
		base := r.requiredSimpleType(s, how, "base")
		if base == t.base {
			failWithHint(how, "restrict xs:string instead", "xs:anySimpleType may not be restricted")
		}
		t.base, t.members, t.size, t.simple = base, base.members, base.size, s.restrict(base.simple, how)
		if r.newer && part(how, facetNames()...) != nil {
			t.members = nil // a member may not stand in for a union that has facets
		}
	case "list":
		item := r.requiredSimpleType(s, how, "itemType")
		list, err := datatype.List(item.simple)
		if err != nil {
			fail(how, "%v", err)
		}
		t.size, t.simple = item.size, list
	case "union":
		r.union(s, how, t)
	}
	return t
}

// requiredSimpleType returns the type that an xs:restriction or xs:list is built on.
func (r *reader) requiredSimpleType(s scope, n *xmltree.Node, attribute string) *typeDef {
	t := r.typeAt(s, n, attribute)
	if t == nil {
		fail(n, "<%s> needs the attribute %s or a simple type inside", n.QName(), attribute)
	}
	requireSimple(n, t)
	requireDerivable(n, t, n.Name.Local)
	return t
}

func requireSimple(n *xmltree.Node, t *typeDef) {
	if t.complex {
		fail(n, "%s is a complex type, and a simple one is needed here", t.label())
	}
}

func (r *reader) union(s scope, n *xmltree.Node, t *typeDef) {
	for name := range strings.FieldsSeq(attr(n, "memberTypes")) {
		t.members = append(t.members, r.typeNamed(s, n, name))
	}
	for _, inline := range parts(n) {
		t.members = append(t.members, r.simpleType(s, inline))
	}
	var members []*datatype.Type
	for _, m := range t.members {
		requireSimple(n, m)
		requireDerivable(n, m, "union")
		members = append(members, m.simple)
		t.size += m.size
	}
	switch {
	case len(members) == 0:
		fail(n, "<%s> has no member types", n.QName())
	case t.size > maxMembers:
		fail(n, "the union has more than %d members, which is the limit", maxMembers)
	}
	t.simple = datatype.Union(members...)
}

// restrict applies the facets inside an xs:restriction.
func (s scope) restrict(base *datatype.Type, n *xmltree.Node) *datatype.Type {
	var facets []datatype.Facet
	names := facetNames()
	for _, f := range parts(n) {
		if slices.Contains(names, f.Name.Local) && f.Name.Local != "assertion" {
			facets = append(facets, datatype.Facet{Name: f.Name.Local, Value: attrNode(f, "value").Value, Fixed: flag(f, "fixed"), At: f})
		}
	}
	t, err := datatype.Restrict(base, facets)
	if err != nil {
		panic(bailout{err})
	}
	if assertions := s.assertions(n, "assertion"); assertions != nil {
		return datatype.Asserting(t, assertions)
	}
	return t
}
