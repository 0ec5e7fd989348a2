package flow

import (
	"github.com/xqtc/xqtc/internal/analysis/values"
	"github.com/xqtc/xqtc/internal/lang/xdm"
	"github.com/xqtc/xqtc/internal/strings/strlang"
)

// keyClasses splits a set of keys. Within each of the spelled classes, two keys are the same if their strings are.
type keyClasses struct {
	spelled          [3]values.Set // text, booleans and integers
	fractions, other values.Set
}

const integerKeys = 2

func classify(s values.Set) keyClasses {
	s = s.Present()
	text := s.Matching(xdm.String).Union(s.Matching(xdm.Untyped)).Union(s.Matching(xdm.AnyURI))
	other := s.NotMatching(xdm.String).NotMatching(xdm.Untyped).NotMatching(xdm.AnyURI).NotMatching(xdm.Boolean).NotMatching(xdm.Numeric)
	return keyClasses{[3]values.Set{text, s.Matching(xdm.Boolean), s.Matching(xdm.Integer)}, s.Matching(xdm.Numeric).NotMatching(xdm.Integer), other}
}

// SameKeys returns the members of a set that may be the same key as a member of another.
func SameKeys(of, as values.Set) values.Set {
	x, y, same := classify(of), classify(as), values.None()
	for i, class := range x.spelled {
		if !class.IsEmpty() && !y.spelled[i].IsEmpty() {
			same = same.Union(class.Spelled(y.spelled[i].Lang()))
		}
	}
	if !y.fractions.IsEmpty() {
		same = same.Union(x.spelled[integerKeys])
	}
	if !y.fractions.IsEmpty() || !y.spelled[integerKeys].IsEmpty() {
		same = same.Union(x.fractions)
	}
	if !y.other.IsEmpty() {
		same = same.Union(x.other)
	}
	return same
}

// OtherKeys returns the members of a set that may be none of some keys.
func OtherKeys(of values.Set, keys []xdm.Atomic) values.Set {
	var spellings [3][]*strlang.Lang
	for _, key := range keys {
		for i, class := range classify(values.Const(key)).spelled {
			if !class.IsEmpty() {
				spellings[i] = append(spellings[i], strlang.Literal(key.String()))
			}
		}
	}
	x := classify(of)
	others := x.fractions.Union(x.other)
	for i, class := range x.spelled {
		if len(spellings[i]) > 0 {
			class = class.Spelled(strlang.Complement(strlang.Union(spellings[i]...)))
		}
		others = others.Union(class)
	}
	return others
}

// ConstantKey returns the only member of a set of keys, or nil.
func ConstantKey(keys values.Set) xdm.Atomic {
	if key, ok := keys.Present().Const(); ok {
		return key
	}
	return nil
}
