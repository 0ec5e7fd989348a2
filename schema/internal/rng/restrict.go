package rng

import (
	"cmp"
	"math/bits"
	"slices"

	"github.com/xqtc/xqtc/internal/files/source"
	"github.com/xqtc/xqtc/internal/files/xmltree"
	"github.com/xqtc/xqtc/internal/types/grammar"
)

// features is a set of things that occur in a simplified pattern, outside its elements, attributes and lists.
type features uint16

const (
	hasAttribute features = 1 << iota
	hasElement
	hasText
	hasData
	hasList
	hasGroup
	hasInterleave
	hasRepeat
	hasEmpty
	hasGroupedAttribute // an attribute in a group or an interleave
	hasLoneWildcard     // an attribute with infinitely many names that is not repeated
)

// The prohibited paths of section 7.1.
const (
	notInAttribute = hasAttribute | hasElement
	notInList      = notInAttribute | hasText | hasList | hasInterleave
	notInExcept    = notInList | hasGroup | hasRepeat | hasEmpty
	notInStart     = notInExcept&^hasElement | hasData
)

// String names the first of the features that a path can prohibit.
func (f features) String() string {
	return [...]string{
		"an attribute", "an element", "text", "data or a value", "a list", "a group", "an interleave", "a repetition",
		"an empty or optional pattern",
	}[bits.TrailingZeros16(uint16(f))]
}

// A contentType is that of section 7.2, in its order. Data that is grouped with other content has none.
type contentType uint8

const (
	noContent contentType = iota
	complexContent
	simpleContent
	noContentType
)

func (a contentType) groupedWith(b contentType) contentType {
	if a == noContent || b == noContent || a == complexContent && b == complexContent {
		return max(a, b)
	}
	return noContentType
}

// A summary is what the restrictions need to know of a pattern.
type summary struct {
	has        features
	content    contentType
	size       int // patterns, with references expanded
	attributes []*grammar.Attribute
	signature  signature     // of attributes
	fault      *source.Error // the first breach inside
}

// A signature has a bit for each attribute's name. Names may share a bit, so
// it can only show that two sets of attributes are disjoint, as they nearly always are.
type signature [8]uint64

// signatureOf numbers names in the order that they are met.
func signatureOf(names xmltree.NameSet, numbers map[xmltree.Name]int) (s signature) {
	name, single := names.Single()
	if !single {
		for i := range s {
			s[i] = ^s[i]
		}
		return s
	}
	if numbers[name] == 0 {
		numbers[name] = len(numbers) + 1
	}
	s[numbers[name]/64%len(s)] = 1 << (numbers[name] % 64)
	return s
}

// add joins t to s, and reports whether they shared a bit.
func (s *signature) add(t *signature) (shared bool) {
	for i := range s {
		shared = shared || s[i]&t[i] != 0
		s[i] |= t[i]
	}
	return shared
}

func leaf(p *grammar.Pattern, has features, content contentType) *term {
	return &term{Pattern: p, summary: summary{has: has, content: content, size: 1}}
}

// faultInside returns the breach, if any, where the pattern stands in a place that prohibits some features.
func (s *summary) faultInside(place string, prohibited features, at source.Span) *source.Error {
	if found := s.has & prohibited; found != 0 {
		return source.Errorf(at, "%s cannot hold %s", place, found)
	}
	return s.fault
}

// faultAsContent returns the breach, if any, where the pattern is the whole content of an element or an attribute.
func (s *summary) faultAsContent(at source.Span) *source.Error {
	switch {
	case s.fault != nil:
		return s.fault
	case s.content == noContentType:
		return source.Errorf(at, "data or a value must be the whole content: it cannot be repeated, or grouped with other content, outside a list")
	case s.has&hasLoneWildcard != 0:
		i := slices.IndexFunc(s.attributes, func(a *grammar.Attribute) bool { return !a.Names.Finite() })
		return source.Errorf(s.attributes[i].Span, "an attribute with a wildcard name must be repeated")
	}
	return nil
}

// sum returns the summary of a choice, from which that of a product starts.
func sum(items []*term) summary {
	s := summary{size: 1}
	count := 0
	for _, t := range items {
		s.has |= t.has
		s.size += t.size
		s.content = max(s.content, t.content)
		s.signature.add(&t.signature)
		s.fault = cmp.Or(s.fault, t.fault)
		count += len(t.attributes)
	}
	if s.size > maxExpanded {
		return s
	}
	for _, t := range items {
		if len(t.attributes) == count {
			s.attributes = t.attributes
			return s
		}
	}
	s.attributes = make([]*grammar.Attribute, 0, count)
	for _, t := range items {
		s.attributes = append(s.attributes, t.attributes...)
	}
	return s
}

func sumProduct(interleave bool, items []*term, at source.Span) summary {
	s := sum(items)
	s.content = noContent
	for _, t := range items {
		s.content = s.content.groupedWith(t.content)
	}
	if s.has&hasAttribute != 0 {
		s.has |= hasGroupedAttribute
	}
	if interleave {
		s.has |= hasInterleave
	} else {
		s.has |= hasGroup
	}
	if s.fault == nil && s.size <= maxExpanded {
		if s.fault = repeatedAttribute(items); s.fault == nil && interleave {
			s.fault = ambiguousInterleave(items, at)
		}
	}
	return s
}

func (s summary) repeated(at source.Span) summary {
	if s.has&hasGroupedAttribute != 0 && s.fault == nil {
		s.fault = source.Errorf(at, "a group or an interleave that has an attribute cannot be repeated")
	}
	s.has = s.has&^hasLoneWildcard | hasRepeat
	s.content = s.content.groupedWith(s.content)
	s.size++
	return s
}

// repeatedAttribute applies section 7.3: no two operands allow the same attribute.
func repeatedAttribute(items []*term) *source.Error {
	var seen signature
	if !slices.ContainsFunc(items, func(t *term) bool { return seen.add(&t.signature) }) {
		return nil
	}
	var earlier nameIndex
	for _, t := range items {
		for _, a := range t.attributes {
			if earlier.overlaps(a.Names) {
				return source.Errorf(a.Span, "the attribute %s could occur twice on one element", a.Label())
			}
		}
		for _, a := range t.attributes {
			earlier.add(a.Names, a.Span)
		}
	}
	return nil
}

// ambiguousInterleave applies section 7.4: no two operands allow text, or the same element.
func ambiguousInterleave(items []*term, at source.Span) *source.Error {
	if countFunc(items, func(t *term) bool { return t.has&hasText != 0 }) > 1 {
		return source.Errorf(at, "only one operand of an interleave may allow text")
	}
	if countFunc(items, func(t *term) bool { return t.has&hasElement != 0 }) < 2 {
		return nil
	}
	var earlier nameIndex
	for _, t := range items {
		elements := t.Elements()
		for _, e := range elements {
			if earlier.overlaps(e.Names) {
				return source.Errorf(at, "only one operand of an interleave may allow the element %s", e.Label())
			}
		}
		for _, e := range elements {
			earlier.add(e.Names, e.Span)
		}
	}
	return nil
}

// A nameIndex is a growing set of names, quick for the usual case of single names.
type nameIndex struct {
	singles   map[xmltree.Name]bool
	others    xmltree.NameSet
	wildcards int
}

func (x *nameIndex) add(names xmltree.NameSet, at source.Span) {
	if !names.Finite() {
		if x.wildcards++; x.wildcards > maxWildcards {
			fail(at, "one pattern has more than the limit of %d wildcard names", maxWildcards)
		}
		x.others = x.others.Union(names)
		return
	}
	if x.singles == nil {
		x.singles = map[xmltree.Name]bool{}
	}
	_, listed, _ := names.Mentioned()
	for _, name := range listed {
		x.singles[name] = true
	}
}

func (x *nameIndex) overlaps(names xmltree.NameSet) bool {
	if _, listed, _ := names.Mentioned(); names.Finite() {
		return slices.ContainsFunc(listed, func(name xmltree.Name) bool { return x.singles[name] || x.others.Has(name) })
	}
	for name := range x.singles {
		if names.Has(name) {
			return true
		}
	}
	return names.Overlaps(x.others)
}
