package datatype

import (
	"errors"
	"fmt"
	"maps"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/xqtc/xqtc/internal/files/source"
	"github.com/xqtc/xqtc/internal/files/xmltree"
	"github.com/xqtc/xqtc/internal/strings/strlang"
)

// A Facet is one constraint of a restriction, as written.
type Facet struct {
	Name  string // the local name, such as "maxLength"
	Value string
	Fixed bool
	At    *xmltree.Node // binds the prefixes in Value, and places errors; may be nil
}

// FacetNames returns the names of the facets of XSD 1.0.
func FacetNames() []string {
	return []string{"length", "minLength", "maxLength", "pattern", "enumeration", "whiteSpace",
		"minInclusive", "minExclusive", "maxInclusive", "maxExclusive", "totalDigits", "fractionDigits"}
}

const unlimited = -1

// facets are the constraints in force on a type, inherited ones included.
type facets struct {
	whitespace           whitespace
	spacesOnly           bool // no tab or line end, even as padding
	unpadded             bool // no whitespace at either end
	minLength, maxLength int
	patterns             []pattern // all must match
	choices              *choices
	low, high            *bound
	totalDigits          int
	fractionDigits       int
	zone                 string // "required" or "prohibited", by explicitTimezone
	assertions           []*Assertion
	fixed                map[string]string // facets that a restriction may not change
}

func noFacets(w whitespace) facets {
	return facets{whitespace: w, maxLength: unlimited, totalDigits: unlimited, fractionDigits: unlimited}
}

type pattern struct {
	text string
	lang *strlang.Lang
}

type bound struct {
	value value
	open  bool // the value itself is excluded
}

// The sides of a range, as the sign that compare gives for a value within it.
const (
	above = 1
	below = -1
)

// admits reports whether v lies on the given side of b. A nil bound admits everything.
func (b *bound) admits(v value, side int) bool {
	if b == nil {
		return true
	}
	order, ok := compare(v, b.value)
	return ok && (order == side || order == 0 && !b.open)
}

// implies reports whether all that b admits, outer admits too.
func (b *bound) implies(outer *bound, side int) bool {
	if b == nil || outer == nil {
		return outer == nil
	}
	return (&bound{outer.value, outer.open && !b.open}).admits(b.value, side)
}

// choices are the values of an enumeration.
type choices struct {
	values []value
	keys   map[string]bool
}

func newChoices(values []value) *choices {
	c := &choices{values: values, keys: make(map[string]bool, len(values))}
	for _, v := range values {
		c.keys[v.key()] = true
	}
	return c
}

// Restrict returns base narrowed by facets, which are one step of derivation: its
// patterns are alternatives, and so are its enumerations. The error is a *source.Error.
func Restrict(base *Type, facets []Facet) (*Type, error) {
	r := restriction{base: base, derived: base.derive(), seen: map[string]bool{}}
	for _, f := range facets {
		if err := r.add(f); err != nil {
			return nil, facetError(f, err)
		}
	}
	t := r.derived
	if r.seen["length"] && r.rangesLength {
		return nil, facetError(facets[slices.IndexFunc(facets, func(f Facet) bool { return f.Name == "length" })],
			errors.New("this facet may not stand beside minLength or maxLength"))
	}
	if len(r.patterns) > 0 {
		p := pattern{strings.Join(r.patternTexts, "|"), strlang.Union(r.patterns...)}
		t.patterns = append(t.patterns, p)
		t.steps = append(t.steps, "pattern "+shorten(p.text))
	}
	if len(r.values) > 0 {
		t.choices = newChoices(r.values)
		t.steps = append(t.steps, t.choices.String())
	}
	return t, nil
}

func facetError(f Facet, err error) error {
	var at source.Span
	if f.At != nil {
		at = f.At.Span
	}
	if placed, ok := errors.AsType[*source.Error](err); ok {
		err = errors.New(placed.Message)
	}
	return source.Errorf(at, "%s: %v", f.Name, err)
}

// A restriction is a derived type being built.
type restriction struct {
	base, derived *Type
	seen          map[string]bool
	patterns      []*strlang.Lang
	patternTexts  []string
	values        []value
	rangesLength  bool // it sets minLength or maxLength to something new
}

func (r *restriction) add(f Facet) error {
	if !r.base.allows(f.Name) {
		return fmt.Errorf("this facet does not apply to %s", r.base.label())
	}
	switch f.Name {
	case "pattern":
		l, err := strlang.Pattern(f.Value)
		r.patterns, r.patternTexts = append(r.patterns, l), append(r.patternTexts, f.Value)
		return err
	case "enumeration":
		v, err := r.base.parse(f.Value, f.At)
		r.values = append(r.values, v)
		return err
	}
	f.Value = collapse.apply(f.Value)
	if err := r.claim(f); err != nil {
		return err
	}
	r.derived.steps = append(r.derived.steps, f.Name+" "+f.Value)
	switch f.Name {
	case "explicitTimezone":
		return r.setZone(f.Value)
	case "whiteSpace":
		return r.setWhitespace(f.Value)
	case "length", "minLength", "maxLength", "totalDigits", "fractionDigits":
		return r.setCount(f)
	}
	return r.setBound(f)
}

func (t *Type) allows(facet string) bool {
	switch facet {
	case "pattern", "enumeration":
		return true
	case "whiteSpace":
		return t.variety == atomic || t.variety == list
	case "length", "minLength", "maxLength":
		return t.variety == list || t.variety == atomic && t.primitive.measured()
	case "explicitTimezone":
		return t.variety == atomic && t.primitive.calendar()
	case "totalDigits", "fractionDigits":
		return t.variety == atomic && t.primitive == pDecimal
	case "minInclusive", "minExclusive", "maxInclusive", "maxExclusive":
		return t.variety == atomic && t.primitive.ordered()
	}
	return false
}

// claim records that the step sets a facet, and checks that it may.
func (r *restriction) claim(f Facet) error {
	if r.seen[f.Name] {
		return errors.New("this facet is given twice")
	}
	for _, pair := range [][2]string{{"minInclusive", "minExclusive"}, {"maxInclusive", "maxExclusive"}} {
		if i := slices.Index(pair[:], f.Name); i >= 0 && r.seen[pair[1-i]] {
			return fmt.Errorf("this facet may not stand beside %s", pair[1-i])
		}
	}
	r.seen[f.Name] = true
	if was, ok := r.base.fixed[f.Name]; ok && !r.sameSetting(was, f.Value) {
		return fmt.Errorf("the base type fixes this facet at %s", was)
	}
	if f.Fixed {
		fixed := map[string]string{f.Name: f.Value}
		maps.Copy(fixed, r.derived.fixed)
		r.derived.fixed = fixed
	}
	return nil
}

func (r *restriction) sameSetting(a, b string) bool {
	for _, t := range []*Type{Builtin("integer"), r.base.builtin} {
		if t != nil && t.Equal(a, nil, b, nil) {
			return true
		}
	}
	return a == b
}

func (r *restriction) setWhitespace(keyword string) error {
	w := slices.Index([]string{"preserve", "replace", "collapse"}, keyword)
	switch {
	case w < 0:
		return fmt.Errorf("%s is not preserve, replace or collapse", quote(keyword))
	case whitespace(w) < r.base.whitespace:
		return fmt.Errorf("%s is looser than what %s does", keyword, r.base.label())
	}
	r.derived.whitespace = whitespace(w)
	return nil
}

func (r *restriction) setCount(f Facet) error {
	counts := Builtin("nonNegativeInteger")
	if f.Name == "totalDigits" {
		counts = Builtin("positiveInteger")
	}
	if err := counts.Check(f.Value, nil); err != nil {
		return err
	}
	n, err := strconv.Atoi(f.Value)
	if err != nil || n > math.MaxInt32 {
		n = math.MaxInt32 // no file that can be read is longer
	}
	t, base := r.derived, r.base
	loosened := false
	tighten := func(limit *int, inherited int) {
		loosened = loosened || inherited != unlimited && n > inherited
		if *limit == unlimited || n < *limit {
			*limit = n
		}
	}
	if f.Name == "length" || f.Name == "minLength" {
		loosened, t.minLength = n < base.minLength, max(n, t.minLength)
	}
	if f.Name == "minLength" && n != base.minLength || f.Name == "maxLength" && n != base.maxLength {
		r.rangesLength = true
	}
	switch f.Name {
	case "length", "maxLength":
		tighten(&t.maxLength, base.maxLength)
	case "totalDigits":
		tighten(&t.totalDigits, base.totalDigits)
	case "fractionDigits":
		tighten(&t.fractionDigits, base.fractionDigits)
	}
	switch {
	case loosened:
		return fmt.Errorf("%d is outside what %s allows", n, r.base)
	case t.maxLength != unlimited && t.minLength > t.maxLength:
		return fmt.Errorf("the least length, %d, is above the greatest, %d", t.minLength, t.maxLength)
	case t.totalDigits != unlimited && t.fractionDigits > t.totalDigits && (f.Name == "fractionDigits" || r.seen["fractionDigits"]):
		return fmt.Errorf("fractionDigits, %d, is above totalDigits, %d", t.fractionDigits, t.totalDigits)
	}
	return nil
}

func (r *restriction) setBound(f Facet) error {
	v, err := r.base.builtin.parse(f.Value, nil)
	if err != nil {
		return err
	}
	t, b := r.derived, &bound{v, strings.HasSuffix(f.Name, "Exclusive")}
	place, side := &t.high, below
	if strings.HasPrefix(f.Name, "min") {
		place, side = &t.low, above
	}
	if !b.implies(*place, side) {
		return fmt.Errorf("%s is outside what %s allows", f.Value, r.base)
	}
	*place = b
	if t.low == nil || t.high == nil {
		return nil
	}
	if order, ok := compare(t.low.value, t.high.value); ok && (order > 0 || order == 0 && t.low.open != t.high.open) {
		return fmt.Errorf("no value lies between %s and %s", t.low.value.text, t.high.value.text)
	}
	return nil
}
