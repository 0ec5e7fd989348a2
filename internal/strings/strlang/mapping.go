package strlang

import (
	"maps"
	"slices"
	"strings"
	"sync"
	"unicode/utf8"
)

// A Mapping is a string function that replaces each character by a string, whatever its neighbours.
type Mapping struct {
	table   map[rune]string
	class   Set // further characters that all map to classTo
	classTo string
	hash    uint64
	changed Set       // the keys of table, and class
	deleted Set       // those that map to nothing
	single  [][2]rune // those that map to one character, with it
	growing []rune    // those that map to several
	longest int       // the greatest length of a replacement, at least 1

	preimages, images sync.Map // Set → Set
}

var mappings sync.Map // hash → *Mapping

// NewMapping returns the function that replaces each key of table by its value, and keeps other characters.
// The caller must not change table afterwards.
func NewMapping(table map[rune]string) *Mapping {
	m := &Mapping{table: table, longest: 1}
	var changed, deleted []Range
	for _, r := range slices.Sorted(maps.Keys(table)) {
		to := []rune(table[r])
		m.hash = mix(mix(m.hash, uint64(r)), (&term{text: table[r]}).digest())
		m.longest = max(m.longest, len(to))
		changed = append(changed, Range{r, r})
		switch len(to) {
		case 0:
			deleted = append(deleted, Range{r, r})
		case 1:
			m.single = append(m.single, [2]rune{r, to[0]})
		default:
			m.growing = append(m.growing, r)
		}
	}
	m.changed, m.deleted = SetOfRanges(changed...), SetOfRanges(deleted...)
	if old, ok := mappings.LoadOrStore(m.hash, m); ok && maps.Equal(old.(*Mapping).table, table) {
		return old.(*Mapping)
	}
	return m
}

var substitutions sync.Map // substitution → *Mapping

type substitution struct {
	class Set
	to    string
}

// Substitution returns the function that replaces each character of class by the string to.
func Substitution(class Set, to string) *Mapping {
	m := &Mapping{class: class, classTo: to, changed: class, longest: max(utf8.RuneCountInString(to), 1)}
	m.hash = mix(class.hash(), (&term{text: to}).digest())
	if to == "" {
		m.deleted = class
	}
	shared, _ := substitutions.LoadOrStore(substitution{class, to}, m)
	return shared.(*Mapping)
}

// Apply returns the image of s.
func (m *Mapping) Apply(s string) string {
	var b strings.Builder
	for _, r := range s {
		switch {
		case !m.changed.Has(r):
			b.WriteRune(r)
		case m.class.Has(r):
			b.WriteString(m.classTo)
		default:
			b.WriteString(m.table[r])
		}
	}
	return b.String()
}

// Preimage returns the strings whose image is in l.
func (m *Mapping) Preimage(l *Lang) *Lang {
	if l == none || l == all {
		return l
	}
	if body, lo, hi := l.asRepeat(); body.kind == kindChars && m.longest == 1 && m.deleted.IsEmpty() && m.class.IsEmpty() {
		return repeat(Chars(m.sources(body.set)), lo, hi)
	}
	return intern(term{kind: kindMapped, subs: []*Lang{l}, mapping: m})
}

// sources returns the characters that become one character of set.
func (m *Mapping) sources(set Set) Set { return m.across(&m.preimages, set, 1, 0) }

// across follows the one-to-one replacements from side from to side to.
func (m *Mapping) across(cache *sync.Map, set Set, from, to int) Set {
	if s, ok := cache.Load(set); ok {
		return s.(Set)
	}
	var ranges []Range
	for _, pair := range m.single {
		if set.Has(pair[from]) {
			ranges = append(ranges, Range{pair[to], pair[to]})
		}
	}
	s := SetOfRanges(ranges...).Union(set.Minus(m.changed))
	cache.Store(set, s)
	return s
}

// derive returns the transitions of the preimage of l.
func (m *Mapping) derive(l *Lang) []Edge {
	edges := []Edge{{m.deleted.Minus(m.class), l}, {m.class, l.Derive(m.classTo)}}
	for _, e := range l.Edges() {
		edges = append(edges, Edge{m.sources(e.Chars), e.Next})
	}
	var targets []*Lang
	chars := map[*Lang][]Range{}
	for _, r := range m.growing {
		next := l.Derive(m.table[r])
		if chars[next] == nil {
			targets = append(targets, next)
		}
		chars[next] = append(chars[next], Range{r, r})
	}
	for _, next := range targets {
		edges = append(edges, Edge{SetOfRanges(chars[next]...), next})
	}
	return retarget(edges, m.Preimage)
}

// Image returns a superset of the images of l's members.
// It is exact if l has no intersection or complement and m lengthens none of its characters.
func (m *Mapping) Image(l *Lang) *Lang {
	known := map[*Lang]*Lang{} // a term may hold another very many times
	var image func(*Lang) *Lang
	image = func(l *Lang) *Lang {
		if known[l] == nil {
			known[l] = m.imageFrom(l, image)
		}
		return known[l]
	}
	return image(l)
}

// imageFrom makes the image of a term from those of its parts.
func (m *Mapping) imageFrom(l *Lang, part func(*Lang) *Lang) *Lang {
	if l.alphabet.Intersect(m.changed).IsEmpty() {
		return l
	}
	switch l.kind {
	case kindLiteral:
		return Literal(m.Apply(l.text))
	case kindChars:
		return m.imageOfChar(l.set)
	case kindConcat:
		return Concat(each(l.subs, part)...)
	case kindRepeat:
		return repeat(part(l.subs[0]), l.min, l.max)
	case kindUnion:
		return Union(each(l.subs, part)...)
	case kindAnd:
		return Intersect(each(l.subs, part)...)
	}
	image := repeat(m.imageOfChar(l.alphabet), l.shortest, l.longest)
	if l.kind == kindMapped && l.mapping == m {
		return Intersect(image, l.subs[0])
	}
	return image
}

func (m *Mapping) imageOfChar(set Set) *Lang {
	image := Chars(m.across(&m.images, set, 0, 1))
	var grown strings.Builder
	longest := 0
	for _, r := range m.growing {
		if set.Has(r) {
			grown.WriteString(m.table[r])
			longest = max(longest, utf8.RuneCountInString(m.table[r]))
		}
	}
	image = Union(image, repeat(Chars(SetOf(grown.String())), 2, longest))
	if !set.Intersect(m.class).IsEmpty() {
		image = Union(image, Literal(m.classTo))
	}
	if !set.Intersect(m.deleted).IsEmpty() {
		return Optional(image)
	}
	return image
}

// samePreimage reports whether a and b are preimages under one function. Preimages commute with Boolean operations.
func samePreimage(a, b *Lang) bool {
	return a.kind == b.kind && (a.kind == kindMapped || a.kind == kindCollapsed) && a.mapping == b.mapping && a.min == b.min
}

// rewrap returns the preimage of inner under the function of the preimage l.
func (l *Lang) rewrap(inner *Lang) *Lang {
	if l.kind == kindMapped {
		return l.mapping.Preimage(inner)
	}
	return collapsed(inner, l.min)
}
