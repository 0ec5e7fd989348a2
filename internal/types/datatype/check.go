package datatype

import (
	"fmt"
	"slices"
	"strings"

	"github.com/xqtc/xqtc/internal/files/xmltree"
	"github.com/xqtc/xqtc/internal/types/lexical"
)

// Check returns nil if the type allows a string as it stands in a document, and else
// the reason, such as `"abc" is not a valid xs:date`. Prefixes are resolved at the
// node at; where that is nil, only xml is bound.
func (t *Type) Check(lexical string, at *xmltree.Node) error {
	_, err := t.parse(lexical, at)
	return err
}

// Key returns a string that is the same for equal values, of any types, and for them only.
// It reports false if the type does not allow lexical.
func (t *Type) Key(lexical string, at *xmltree.Node) (string, bool) {
	v, err := t.parse(lexical, at)
	if err != nil {
		return "", false
	}
	return v.key(), true
}

// Equal reports whether a and b are both allowed and have the same value.
func (t *Type) Equal(a string, atA *xmltree.Node, b string, atB *xmltree.Node) bool {
	x, okX := t.Key(a, atA)
	y, okY := t.Key(b, atB)
	return okX && okY && x == y
}

// A Reference is an item of a value that has a Role.
type Reference struct {
	Role Role
	Text string // without padding
}

// References returns the items of a value that have a Role. A string that the type does not allow has none.
func (t *Type) References(lexical string, at *xmltree.Node) []Reference {
	if t.role == Plain {
		return nil
	}
	v, err := t.parse(lexical, at)
	if err != nil {
		return nil
	}
	var found []Reference
	for _, item := range append(slices.Clip(v.items), v) {
		if item.role != Plain {
			found = append(found, Reference{item.role, item.text})
		}
	}
	return found
}

// A misfit is a string that a type does not allow. Its message is built only if it is read, since unions discard most.
type misfit struct {
	text   string
	format string
	args   []any
}

func reject(text, format string, args ...any) error { return &misfit{text, format, args} }

func (m *misfit) Error() string { return quote(m.text) + " " + fmt.Sprintf(m.format, m.args...) }

func (t *Type) parse(lexical string, at *xmltree.Node) (value, error) {
	if t.spacesOnly && strings.ContainsAny(lexical, "\t\n\r") {
		return value{}, reject(lexical, "has a tab or line end, which %s does not allow", t.label())
	}
	if t.unpadded && isPadded(lexical) {
		return value{}, reject(lexical, "has padding, which inputs are said not to have")
	}
	v, err := t.parseUnrestricted(t.whitespace.apply(lexical), at)
	if err != nil {
		return value{}, err
	}
	if err := t.checkFacets(v); err != nil {
		return v, err
	}
	return v, t.checkAssertions(v)
}

func (t *Type) parseUnrestricted(text string, at *xmltree.Node) (value, error) {
	switch t.variety {
	case list:
		return t.parseList(text, at)
	case union:
		for _, m := range t.members {
			if v, err := m.parse(text, at); err == nil {
				return v, nil
			}
		}
		return value{}, reject(text, "does not fit %s", t)
	case except:
		if t.members[1].Check(text, at) == nil {
			return value{}, reject(text, "is excluded")
		}
		return t.members[0].parse(text, at)
	case orEmpty:
		if text == "" {
			return *t.fallback, nil
		}
		return t.members[0].parse(text, at)
	case sequence:
		return t.parseSequence(text, at)
	}
	return t.parseAtomic(text, at)
}

func (t *Type) parseList(text string, at *xmltree.Node) (value, error) {
	v := value{primitive: pList, text: text}
	for _, word := range words(text) {
		item, err := t.item.parse(word, at)
		if err != nil {
			return value{}, err
		}
		v.items = append(v.items, item)
	}
	return v, nil
}

func (t *Type) parseAtomic(text string, at *xmltree.Node) (value, error) {
	v := value{primitive: t.primitive, role: t.role, atomName: t.AtomName(), text: text}
	if !t.primitive.spells(text) && (!t.newer || !t.primitive.newerForms().Has(text)) || !t.form.spells(text) {
		return v, reject(text, "is not a valid %s", t.builtin.name)
	}
	if t.role == QName {
		prefix, _, _ := xmltree.SplitQName(text)
		var bound bool
		if v.space, bound = at.Resolve(prefix); !bound {
			return v, reject(text, "has the prefix %s, which is not declared", prefix)
		}
	}
	return v, nil
}

func (t *Type) checkFacets(v value) error {
	if t.choices != nil && !t.choices.keys[v.key()] {
		return reject(v.text, "is not %s", t.choices)
	}
	if err := t.checkLength(v); err != nil {
		return err
	}
	for _, p := range t.patterns {
		if !p.lang.Has(v.text) {
			return reject(v.text, "does not match the pattern %s", shorten(p.text))
		}
	}
	if !t.low.admits(v, above) {
		return reject(v.text, "must be %s %s", either(t.low.open, "above", "at least"), t.low.value.text)
	}
	if !t.high.admits(v, below) {
		return reject(v.text, "must be %s %s", either(t.high.open, "below", "at most"), t.high.value.text)
	}
	return t.checkDigits(v)
}

func (t *Type) checkLength(v value) error {
	if t.minLength == 0 && t.maxLength == unlimited {
		return nil
	}
	n, unit := v.length()
	switch {
	case unit == "":
		return nil
	case t.minLength == t.maxLength && n != t.minLength:
		return reject(v.text, "has %s, and must have exactly %d", count(n, unit), t.minLength)
	case n < t.minLength:
		return reject(v.text, "has %s, and must have at least %d", count(n, unit), t.minLength)
	case t.maxLength != unlimited && n > t.maxLength:
		return reject(v.text, "has %s, and may have at most %d", count(n, unit), t.maxLength)
	}
	return nil
}

func (t *Type) checkDigits(v value) error {
	if t.totalDigits == unlimited && t.fractionDigits == unlimited {
		return nil
	}
	d, _ := lexical.ParseDecimal(v.text)
	if n := len(d.Whole) + len(d.Fraction); t.totalDigits != unlimited && n > t.totalDigits {
		return reject(v.text, "has %s, and may have at most %d", count(n, "digit"), t.totalDigits)
	}
	if n := len(d.Fraction); t.fractionDigits != unlimited && n > t.fractionDigits {
		return reject(v.text, "has %s after the point, and may have at most %d", count(n, "digit"), t.fractionDigits)
	}
	return nil
}
