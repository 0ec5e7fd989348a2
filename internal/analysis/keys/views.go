package keys

import (
	"slices"

	"github.com/xqtc/xqtc/internal/types/datatype"
)

// A view says how a simple type gets a value from a string. The values of views with one primitive type may be equal.
type view struct {
	primitive string
	keeps     bool           // its whitespace
	own       *datatype.Type // where no rule says more than that equal strings have equal values
}

var asToken = view{primitive: "string"}

// primitiveOf returns the primitive type of a built-in one, and any other name as it is.
func primitiveOf(name string) string {
	for datatype.Builtin11(name) != nil && name != "anySimpleType" && name != "anyAtomicType" {
		base := datatype.Builtin11Base(name)
		if base == "" || base == "anySimpleType" || base == "anyAtomicType" {
			break
		}
		name = base
	}
	return name
}

// viewOf fails for a type whose values depend on more than their strings.
func viewOf(t *datatype.Type) (view, bool) {
	if t == nil || t.Has(datatype.QName) {
		return view{}, false
	}
	v := view{primitive: primitiveOf(t.AtomName()), keeps: t.KeepsSpace()}
	if !v.keeps && !t.CollapsesSpace() {
		v.own = t
	}
	return v, true
}

// of returns the value of a string.
func (v view) of(s *term) *term {
	switch {
	case v.own != nil:
		return function(v.own, s)
	case v.keeps:
		return s
	case v.primitive == "string" || v.primitive == "anyURI":
		return apply(collapsed, s, nil)
	case v.primitive == "decimal":
		return apply(numberOf, apply(collapsed, s, nil), nil)
	}
	return function(v, apply(collapsed, s, nil))
}

// meets reports whether equal terms of two views are equal values.
func (v view) meets(u view) bool { return v == u || v.primitive == u.primitive && v.primitive != "" }

// viewOfAll returns the view that some types share.
func viewOfAll(types []*datatype.Type) (view, bool) {
	var all []view
	for _, t := range types {
		v, ok := viewOf(t)
		if all = append(all, v); !ok {
			return view{}, false
		}
	}
	if all = slices.Compact(all); len(all) != 1 {
		return view{}, false
	}
	return all[0], true
}

// coarsest returns a view in which two strings are equal if they are as values of any two of the types.
func coarsest(types []*datatype.Type) (view, bool) {
	if v, ok := viewOfAll(types); ok {
		return v, true
	}
	return asToken, !slices.ContainsFunc(types, func(t *datatype.Type) bool {
		v, _ := viewOf(t)
		return v.primitive != "string"
	})
}
