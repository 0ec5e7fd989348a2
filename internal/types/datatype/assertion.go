package datatype

import (
	"cmp"
	"slices"

	"github.com/xqtc/xqtc/internal/files/source"
	"github.com/xqtc/xqtc/internal/files/xmltree"
)

// An Assertion is an xs:assert or an xs:assertion. Check honours those of a type, and Lang knows nothing of them:
// whoever proves that a value is valid must prove its assertions besides.
type Assertion struct {
	Test  string
	Scope []xmltree.Binding // of Test
	Span  source.Span
	// Holds evaluates the test. value is $value. A facet has no focus; otherwise typed gives the values of the
	// nodes in it, and false for a node that is untyped. An error in the test makes it false.
	Holds func(value []Atom, focus *xmltree.Node, typed func(*xmltree.Node) ([]Atom, bool)) bool
}

// An Atom is one item of a typed value.
type Atom struct {
	Type  string // the local name of a built-in type
	Text  string // after whitespace processing
	Space string // of a QName
}

// Broken is the reason that Check gives for a value that fails an assertion.
type Broken struct {
	*Assertion
	text string
}

func (b *Broken) Error() string { return quote(b.text) + " breaks the assertion " + b.Test }

// Asserting returns t narrowed by assertions.
func Asserting(t *Type, assertions []*Assertion) *Type {
	d := t.derive()
	d.assertions = slices.Concat(d.assertions, assertions)
	for _, a := range assertions {
		d.steps = append(d.steps, "assertion "+shorten(a.Test))
	}
	return d
}

// Assertions returns those that every value of t must meet, and those of its items or members.
func (t *Type) Assertions() (own, inner []*Assertion) {
	if t.variety == orEmpty || t.variety == except {
		return t.members[0].Assertions()
	}
	t.any(func(m *Type) bool {
		if m != t {
			inner = append(inner, m.assertions...)
		}
		return false
	})
	return t.assertions, inner
}

// AtomName returns the built-in type of the one item that each value of t is, or "" if there is no one such type.
func (t *Type) AtomName() string {
	switch t.variety {
	case atomic:
		return cmp.Or(t.atomName, t.Builtin())
	case except:
		return t.members[0].AtomName()
	default:
		return ""
	}
}

// KeepsSpace reports whether the values of t are its strings as they stand, with no whitespace processing.
func (t *Type) KeepsSpace() bool { return t.variety == atomic && t.whitespace == preserve }

// Atoms returns the typed value of a string that t allows.
func (t *Type) Atoms(lexical string, at *xmltree.Node) []Atom {
	v, _ := t.parse(lexical, at)
	return v.atoms()
}

func (v value) atoms() []Atom {
	if v.primitive != pList {
		return []Atom{{v.atomName, v.text, v.space}}
	}
	var all []Atom
	for _, item := range v.items {
		all = append(all, item.atoms()...)
	}
	return all
}

func (t *Type) checkAssertions(v value) error {
	for _, a := range t.assertions {
		if !a.Holds(v.atoms(), nil, nil) {
			return &Broken{a, v.text}
		}
	}
	return nil
}
