package datatype

import (
	"slices"

	"github.com/xqtc/xqtc/internal/files/xmltree"
	"github.com/xqtc/xqtc/internal/strings/strlang"
)

// Whether a QName or an ENTITY is valid depends on where it stands: on the prefixes in scope, and on the DTD.

// any reports whether t, or a type that it is made of, passes a test.
func (t *Type) any(test func(*Type) bool) bool {
	inner := func(m *Type) bool { return m.any(test) }
	return t != nil && (test(t) || inner(t.item) || slices.ContainsFunc(t.members, inner) || t.tokens.any(inner))
}

func (p *Tokens) any(test func(*Type) bool) bool {
	return p != nil && (test(p.word) || slices.ContainsFunc(p.parts, func(part *Tokens) bool { return part.any(test) }))
}

// Has reports whether any value of the type, or any item of one, may have a role. A nil type has none.
func (t *Type) Has(role Role) bool { return t.any(func(m *Type) bool { return m.role == role }) }

// ListedNames returns the QNames that the type enumerates.
func (t *Type) ListedNames() (names []xmltree.Name) {
	t.any(func(m *Type) bool {
		if m.choices == nil {
			return false
		}
		for _, v := range m.choices.values {
			for _, item := range append(slices.Clip(v.items), v) {
				if _, local, _ := xmltree.SplitQName(item.text); item.role == QName {
					names = append(names, xmltree.Name{Space: item.space, Local: local})
				}
			}
		}
		return false
	})
	return names
}

// isPlainUnion reports whether t allows just what any of its members does.
func (t *Type) isPlainUnion() bool {
	return t.variety == union && t.choices == nil && len(t.patterns) == 0
}

// Given returns strings that are surely valid in a document that has just these unparsed entities.
func (t *Type) Given(entities []string) *strlang.Lang {
	_, under := t.Lang()
	if !t.Has(Entity) {
		return under
	}
	if t.isPlainUnion() {
		var parts []*strlang.Lang
		for _, m := range t.members {
			parts = append(parts, m.Given(entities))
		}
		return strlang.Union(parts...)
	}
	names := joined(exactly(strlang.Literals(entities...)), 0, unlimited).under
	return strlang.Intersect(under, strlang.Collapsed(names))
}

// CheckGiven is Check in a document that has just these unparsed entities.
func (t *Type) CheckGiven(lexical string, at *xmltree.Node, entities []string) error {
	if err := t.Check(lexical, at); err != nil || t.role == Plain {
		return err
	}
	if slices.ContainsFunc(t.members, func(m *Type) bool { return t.variety == union && m.CheckGiven(lexical, at, entities) == nil }) {
		return nil
	}
	for _, ref := range t.References(lexical, at) {
		if ref.Role == Entity && !slices.Contains(entities, ref.Text) {
			return reject(ref.Text, "is not the name of an unparsed entity")
		}
	}
	return nil
}

// HasOnlyEntities reports whether every value of t is an ENTITY, or a list of them.
func (t *Type) HasOnlyEntities() bool {
	return t.role == Entity && (t.variety == atomic || t.variety == list && t.item.variety == atomic)
}
