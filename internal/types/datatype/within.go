package datatype

import (
	"slices"

	"github.com/xqtc/xqtc/internal/strings/strlang"
)

// Within reports whether every string that is valid for t is valid for u, with the same prefixes
// in scope. It is false when unsure. It compares facets first, and so also decides
// types whose languages are not exact.
func (t *Type) Within(u *Type) bool {
	if t == u || t.narrows(u) {
		return true
	}
	plain := u.choices == nil && len(u.patterns) == 0
	within := func(m *Type) bool { return m.Within(u) }
	switch {
	case t.variety == union && !slices.ContainsFunc(t.members, func(m *Type) bool { return !within(m) }):
		return true
	case t.variety == orEmpty:
		return u.Check("", nil) == nil && within(t.members[0])
	case t.variety == except && within(t.members[0]):
		return true
	case plain && (u.variety == union || u.variety == orEmpty) && slices.ContainsFunc(u.members, t.Within):
		return true
	}
	return strlang.Subset(t.enclosure().over, u.enclosure().under)
}

// narrows reports whether t reads strings as u does, and has facets at least as tight.
func (t *Type) narrows(u *Type) bool {
	if !t.readsLike(u) {
		return false
	}
	for _, p := range u.patterns {
		if !slices.ContainsFunc(t.patterns, func(q pattern) bool { return q.lang == p.lang }) {
			return false
		}
	}
	if t.choices != nil {
		return !slices.ContainsFunc(t.choices.values, func(v value) bool { return u.checkFacets(v) != nil })
	}
	atMost := func(a, b int) bool { return b == unlimited || a != unlimited && a <= b }
	return u.choices == nil && t.minLength >= u.minLength && atMost(t.maxLength, u.maxLength) &&
		atMost(t.totalDigits, u.totalDigits) && atMost(t.fractionDigits, u.fractionDigits) &&
		t.low.implies(u.low, above) && t.high.implies(u.high, below)
}

// readsLike reports whether, u's own facets aside, u accepts what t does and finds the same value in it.
func (t *Type) readsLike(u *Type) bool {
	if t.variety != u.variety || t.whitespace != u.whitespace || u.spacesOnly && !t.spacesOnly || u.unpadded && !t.unpadded ||
		t.newer && !u.newer {
		return false
	}
	switch t.variety {
	case atomic:
		return t.primitive == u.primitive && (t.form == u.form || u.form == anyForm)
	case list:
		return t.item == u.item || t.item.narrows(u.item) || u.choices == nil && t.item.Within(u.item)
	case sequence:
		return t.tokens == u.tokens
	}
	return t.variety != orEmpty && slices.EqualFunc(t.members, u.members, func(a, b *Type) bool { return a == b || a.narrows(b) && b.narrows(a) })
}
