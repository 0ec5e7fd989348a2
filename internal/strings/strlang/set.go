package strlang

import (
	"cmp"
	"math/bits"
	"slices"
	"sync"
	"unicode"
	"unicode/utf8"
)

// A Set is a set of XML characters. Sets compare with ==, and the zero Set is empty.
type Set struct {
	ascii [2]uint64
	wide  *wideSet // the members above ASCII; nil if there are none
}

// A Range is the characters from Lo to Hi, both included.
type Range struct{ Lo, Hi rune }

// A wideSet is an interned list of sorted, separate ranges above ASCII.
type wideSet struct {
	ranges []Range
	hash   uint64
}

// wideKey names a memoised operation on two wide sets.
type wideKey struct {
	a, b  *wideSet
	minus bool
}

var (
	allWide  = &wideSet{ranges: []Range{{0x80, 0xD7FF}, {0xE000, 0xFFFD}, {0x10000, unicode.MaxRune}}, hash: 1}
	allChars = Set{[2]uint64{0xFFFFFFFF<<32 | 1<<'\t' | 1<<'\n' | 1<<'\r', 1<<64 - 1}, allWide}

	wideMu   sync.Mutex
	wideSets = map[uint64][]*wideSet{}
	wideOps  sync.Map // wideKey → *wideSet
)

// AllChars returns the set of all XML 1.0 characters.
func AllChars() Set { return allChars }

// Space returns the four XML whitespace characters.
func Space() Set { return Set{ascii: [2]uint64{1<<' ' | 1<<'\t' | 1<<'\n' | 1<<'\r'}} }

// SetOf returns the set of the characters of s.
func SetOf(s string) Set {
	var ranges []Range
	for _, r := range s {
		ranges = append(ranges, Range{r, r})
	}
	return SetOfRanges(ranges...)
}

// Between returns the XML characters from lo to hi, both included.
func Between(lo, hi rune) Set { return SetOfRanges(Range{lo, hi}) }

// SetOfRanges returns the XML characters that lie in any of the ranges.
func SetOfRanges(ranges ...Range) Set {
	var s Set
	var wide []Range
	for _, r := range ranges {
		for c := max(r.Lo, 0); c <= min(r.Hi, unicode.MaxASCII); c++ {
			s.ascii[c>>6] |= 1 << (c & 63)
		}
		if r.Hi > unicode.MaxASCII && r.Lo <= r.Hi {
			wide = append(wide, r)
		}
	}
	s.ascii[0] &= allChars.ascii[0]
	if wide != nil {
		s.wide = internWide(intersectRanges(mergeRanges(wide), allWide.ranges))
	}
	return s
}

// IsEmpty reports whether s has no member.
func (s Set) IsEmpty() bool { return s == Set{} }

// Has reports whether r is in s.
func (s Set) Has(r rune) bool {
	if uint32(r) < utf8.RuneSelf {
		return s.ascii[r>>6]>>(r&63)&1 != 0
	}
	if s.wide == nil {
		return false
	}
	ranges := s.wide.ranges
	i, _ := slices.BinarySearchFunc(ranges, r, func(x Range, r rune) int { return cmp.Compare(x.Hi, r) })
	return i < len(ranges) && ranges[i].Lo <= r
}

// Intersect returns the characters in both s and t.
func (s Set) Intersect(t Set) Set {
	return Set{[2]uint64{s.ascii[0] & t.ascii[0], s.ascii[1] & t.ascii[1]}, wideAnd(s.wide, t.wide)}
}

// Minus returns the characters in s and not in t.
func (s Set) Minus(t Set) Set {
	return Set{[2]uint64{s.ascii[0] &^ t.ascii[0], s.ascii[1] &^ t.ascii[1]}, wideMinus(s.wide, t.wide)}
}

// Union returns the characters in s or t.
func (s Set) Union(t Set) Set {
	return Set{[2]uint64{s.ascii[0] | t.ascii[0], s.ascii[1] | t.ascii[1]}, wideOr(s.wide, t.wide)}
}

// Complement returns the XML characters that are not in s.
func (s Set) Complement() Set { return allChars.Minus(s) }

// Within reports whether every member of s is in t.
func (s Set) Within(t Set) bool { return s.Minus(t).IsEmpty() }

// Ranges returns the members as sorted, separate ranges.
func (s Set) Ranges() []Range {
	var ranges []Range
	for c := rune(0); c < utf8.RuneSelf; c++ {
		if s.Has(c) {
			ranges = append(ranges, Range{c, c})
		}
	}
	if s.wide != nil {
		ranges = append(ranges, s.wide.ranges...)
	}
	return mergeRanges(ranges)
}

// Size returns the number of members.
func (s Set) Size() int {
	n := bits.OnesCount64(s.ascii[0]) + bits.OnesCount64(s.ascii[1])
	if s.wide != nil {
		for _, r := range s.wide.ranges {
			n += int(r.Hi-r.Lo) + 1
		}
	}
	return n
}

// first returns the least member of a non-empty set.
func (s Set) first() rune {
	switch {
	case s.ascii[0] != 0:
		return rune(bits.TrailingZeros64(s.ascii[0]))
	case s.ascii[1] != 0:
		return rune(64 + bits.TrailingZeros64(s.ascii[1]))
	}
	return s.wide.ranges[0].Lo
}

func (s Set) hash() uint64 {
	h := mix(mix(7, s.ascii[0]), s.ascii[1])
	if s.wide != nil {
		h = mix(h, s.wide.hash)
	}
	return h
}

// mix folds x into the hash h. Hashes depend on structure alone, so that orders based on them are the same in every run.
func mix(h, x uint64) uint64 {
	hi, lo := bits.Mul64(h^0x9E3779B97F4A7C15, x^0xD1B54A32D192ED03)
	return hi ^ lo + h
}

func wideAnd(a, b *wideSet) *wideSet {
	switch {
	case a == nil || b == nil:
		return nil
	case a == b || b == allWide:
		return a
	case a == allWide:
		return b
	}
	return wideOp(wideKey{a, b, false})
}

func wideMinus(a, b *wideSet) *wideSet {
	switch {
	case a == nil || a == b || b == allWide:
		return nil
	case b == nil:
		return a
	}
	return wideOp(wideKey{a, b, true})
}

func wideOr(a, b *wideSet) *wideSet {
	switch {
	case a == nil || a == b || b == allWide:
		return b
	case b == nil || a == allWide:
		return a
	}
	return wideMinus(allWide, wideMinus(wideMinus(allWide, a), b))
}

func wideOp(k wideKey) *wideSet {
	if w, ok := wideOps.Load(k); ok {
		return w.(*wideSet)
	}
	other := k.b.ranges
	if k.minus {
		other = gaps(other)
	}
	w := internWide(intersectRanges(k.a.ranges, other))
	wideOps.Store(k, w)
	return w
}

func internWide(ranges []Range) *wideSet {
	if len(ranges) == 0 {
		return nil
	}
	if slices.Equal(ranges, allWide.ranges) {
		return allWide
	}
	var h uint64
	for _, r := range ranges {
		h = mix(h, uint64(r.Lo)<<32|uint64(r.Hi))
	}
	wideMu.Lock()
	defer wideMu.Unlock()
	for _, w := range wideSets[h] {
		if slices.Equal(w.ranges, ranges) {
			return w
		}
	}
	w := &wideSet{ranges, h}
	wideSets[h] = append(wideSets[h], w)
	return w
}

// mergeRanges sorts ranges in place and joins those that touch.
func mergeRanges(ranges []Range) []Range {
	slices.SortFunc(ranges, func(a, b Range) int { return cmp.Compare(a.Lo, b.Lo) })
	out := ranges[:0]
	for _, r := range ranges {
		if n := len(out); n > 0 && r.Lo <= out[n-1].Hi+1 {
			out[n-1].Hi = max(out[n-1].Hi, r.Hi)
		} else {
			out = append(out, r)
		}
	}
	return out
}

func intersectRanges(a, b []Range) []Range {
	var out []Range
	for len(a) > 0 && len(b) > 0 {
		if lo, hi := max(a[0].Lo, b[0].Lo), min(a[0].Hi, b[0].Hi); lo <= hi {
			out = append(out, Range{lo, hi})
		}
		if a[0].Hi < b[0].Hi {
			a = a[1:]
		} else {
			b = b[1:]
		}
	}
	return out
}

// gaps returns the code points that lie outside sorted, separate ranges.
func gaps(ranges []Range) []Range {
	out := make([]Range, 0, len(ranges)+1)
	next := rune(0)
	for _, r := range ranges {
		out = append(out, Range{next, r.Lo - 1})
		next = r.Hi + 1
	}
	return append(out, Range{next, unicode.MaxRune})
}
