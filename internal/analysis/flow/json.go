package flow

import (
	"slices"

	"github.com/xqtc/xqtc/internal/analysis/values"
	"github.com/xqtc/xqtc/internal/files/xmltree"
	"github.com/xqtc/xqtc/internal/lang/xdm"
	"github.com/xqtc/xqtc/internal/strings/strlang"
)

// throughout reports whether t holds no function but maps and arrays, and whether
// a test holds of it and of every value inside those, each with its keys if it is in a map.
func (t Type) throughout(keys values.Set, test func(keys values.Set, value Type) bool, seen map[origin]bool) bool {
	for _, f := range t.FuncItems() {
		if f.Kind() == xdm.FunctionKind {
			return false
		}
		if seen[f.origin] {
			continue
		}
		seen[f.origin] = true
		for _, e := range f.entries() {
			inner := values.None()
			if f.Kind() == xdm.MapKind {
				inner = e.key.Values()
			}
			if !e.value.throughout(inner, test, seen) {
				return false
			}
		}
	}
	return test(keys, t)
}

// IsData reports whether t holds no functions but maps and arrays, however deep.
func (t Type) IsData() bool {
	return t.throughout(values.None(), func(values.Set, Type) bool { return true }, map[origin]bool{})
}

// Endless returns the numbers of a set that JSON cannot write.
func Endless(s values.Set) values.Set {
	return s.Matching(xdm.Numeric).Spelled(strlang.Literals("NaN", "INF", "-INF"))
}

func areStrings(s values.Set) bool {
	return s.NotMatching(xdm.String).NotMatching(xdm.Untyped).IsEmpty()
}

// HasStringKeys reports whether the keys of some maps are all strings, so that no two are written alike.
func (f Func) HasStringKeys() bool {
	return f.Kind() == xdm.MapKind && !slices.ContainsFunc(f.entries(), func(e entry) bool { return !areStrings(e.key.Values()) })
}

// IsJSON reports whether the JSON output method takes every sequence of t.
func (t Type) IsJSON() bool {
	return t.throughout(values.None(), func(keys values.Set, value Type) bool {
		return value.Max <= 1 && areStrings(keys) && Endless(value.Values()).IsEmpty() &&
			value.OfKind(xmltree.Attribute).Max == 0 && value.OfKind(xmltree.Namespace).Max == 0
	}, map[origin]bool{})
}
