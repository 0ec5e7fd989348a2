package values

import (
	"fmt"
	"math"
	"math/big"
	"sort"
	"strings"

	"github.com/xqtc/xqtc/internal/lang/xdm"
	"github.com/xqtc/xqtc/internal/strings/strlang"
)

// This file goes from sets of numbers to the languages of their numerals, and back.

const (
	canonicalInteger  = `0|-?[1-9][0-9]*`
	canonicalDecimal  = `0|-?([1-9][0-9]*|(0|[1-9][0-9]*)\.[0-9]*[1-9])`
	canonicalMantissa = `[1-9]\.(0|[0-9]{0,15}[1-9])`
	canonicalLarge    = canonicalMantissa + `E([6-9]|[1-9][0-9]|[1-3][0-9]{2})`
	canonicalSmall    = canonicalMantissa + `E-([7-9]|[1-9][0-9]|[1-3][0-9]{2})`
	withExponent      = `[+\-]?([0-9]+(\.[0-9]*)?|\.[0-9]+)[eE][+\-]?[0-9]+`
)

// specialNames lists the canonical forms of the specials in the order of their bits.
var specialNames = [...]string{"NaN", "INF", "-INF", "-0"}

// pattern is the language of an XML Schema pattern that is written in this package.
func pattern(expr string) *strlang.Lang { return strlang.MustPattern(expr) }

// keyed names a set of numbers of one type in a memo table.
type keyed struct {
	typ *xdm.Type
	key string
}

var canonicalForms, numeralForms, scientificForms memo[keyed, *strlang.Lang]

// canonical returns the strings of the members of n as values of type t. It is exact unless t is a floating-point type.
func (n numbers) canonical(t *xdm.Type) *strlang.Lang {
	return canonicalForms.get(keyed{t.Primitive(), string(n.appendKey(nil))}, func() *strlang.Lang {
		if isFloating(t) {
			return n.canonicalFloats(t)
		}
		return n.canonicalDecimals()
	})
}

func (n numbers) canonicalDecimals() *strlang.Lang {
	shape := pattern(canonicalDecimal)
	if n.places == 0 {
		shape = pattern(canonicalInteger)
	} else if n.places < anyPlaces {
		shape = strlang.Intersect(shape, strlang.Digits(-1, n.places))
	}
	var langs []*strlang.Lang
	for _, s := range n.spans {
		if s.isPoint() {
			langs = append(langs, strlang.Literal(s.lo.Value.FloatString(placesOf(s.lo.Value))))
		} else {
			langs = append(langs, strlang.Intersect(shape, strlang.DecimalRange(s.lo, s.hi), s.width(n.places)))
		}
	}
	return strlang.Union(langs...)
}

// width bounds the length of the canonical forms in s, which lets many questions be settled without an automaton.
func (s span) width(places int) *strlang.Lang {
	if s.lo.Value == nil || s.hi.Value == nil || places >= anyPlaces {
		return strlang.Any()
	}
	return strlang.Length(1, max(len(s.lo.Value.FloatString(places)), len(s.hi.Value.FloatString(places))))
}

// plainFloats returns the magnitudes that the floating-point type t writes without an exponent.
func plainFloats(t *xdm.Type) span {
	return span{closed(exact(nearest(power10(-6), t))), open(power10(6))}
}

func (n numbers) canonicalFloats(t *xdm.Type) *strlang.Lang {
	var langs []*strlang.Lang
	for i, name := range specialNames {
		if n.special&(1<<i) != 0 {
			langs = append(langs, strlang.Literal(name))
		}
	}
	if !n.in(point(zero)).isEmpty() {
		langs = append(langs, strlang.Literal("0"))
	}
	plain := plainFloats(t)
	for i, magnitudes := range []numbers{n.positives(), n.negatives().mirrored()} {
		sign := strlang.Literal("-"[:i])
		var written []span
		magnitudes.in(plain).eachFloatSpan(t, func(lo, hi float64) {
			written = append(written, span{closed(printed(lo, t)), closed(printed(hi, t))})
		})
		const longestPlain = len("0.0000012345678901234567")
		langs = append(langs, strlang.Concat(sign, strlang.Intersect(spansOf(n.places, written...).canonicalDecimals(), strlang.Length(1, longestPlain))))
		langs = append(langs, strlang.Concat(sign, magnitudes.exponentForms(t, span{lo: flipped(plain.hi)}, canonicalLarge)))
		if n.places > 6 {
			small := magnitudes.exponentForms(t, span{open(zero), flipped(plain.lo)}, canonicalSmall)
			if !n.hasZero() { // then it matters that no member is read back as zero
				small = strlang.Intersect(small, strlang.ScientificRange(closed(printed(neighbour(0, 1, t), t)), bound{}))
			}
			langs = append(langs, strlang.Concat(sign, small))
		}
	}
	return strlang.Union(langs...)
}

// exponentForms returns the strings of the members of n within a span whose values of type t are all written in one shape.
func (n numbers) exponentForms(t *xdm.Type, s span, shape string) *strlang.Lang {
	var ranges []*strlang.Lang
	n.in(s).eachFloatSpan(t, func(lo, hi float64) {
		var written span
		if lo > innermost(s.lo, -1, t) {
			written.lo = closed(printed(lo, t))
		}
		if hi < innermost(s.hi, 1, t) {
			written.hi = closed(printed(hi, t))
		}
		if written == (span{}) {
			ranges = append(ranges, strlang.Any())
		} else {
			ranges = append(ranges, strlang.ScientificRange(written.lo, written.hi))
		}
	})
	return strlang.Intersect(pattern(shape), strlang.Union(ranges...))
}

// numerals returns the lexical forms of xs:decimal whose values are in the spans of n and have its places.
func (n numbers) numerals() *strlang.Lang {
	n.special = 0
	return numeralForms.get(keyed{nil, string(n.appendKey(nil))}, func() *strlang.Lang {
		var langs []*strlang.Lang
		for _, s := range n.spans {
			langs = append(langs, strlang.DecimalRange(s.lo, s.hi))
		}
		if n.places < anyPlaces {
			return strlang.Intersect(strlang.Union(langs...), strlang.Digits(-1, n.places))
		}
		return strlang.Union(langs...)
	})
}

// numerals returns the lexical forms of xs:decimal whose values are in p, a set of decimals or integers.
func (p part) numerals() *strlang.Lang {
	if p.isEmpty() || p.lang == strlang.Any() {
		return p.nums.numerals()
	}
	canonical := p.spelling()
	langs := []*strlang.Lang{
		strlang.Concat(pattern(`\+?`), padded(canonical)),
		strlang.Concat(strlang.Literal("-"), padded(canonical.Step('-'))),
	}
	if canonical.Has("0") {
		langs = append(langs, pattern(`-0*(\.0*)?`))
	}
	return strlang.Intersect(strlang.Union(langs...), strlang.Decimals())
}

// padded adds idle zeros to the unsigned canonical forms in l.
func padded(l *strlang.Lang) *strlang.Lang {
	bare := strlang.Union(l.Step('0'), strlang.Intersect(l, pattern(`[1-9].*`)))
	return strlang.Concat(pattern(`0*`), strlang.Union(
		strlang.Concat(strlang.Intersect(bare, pattern(`[0-9]*`)), pattern(`(\.0*)?`)),
		strlang.Concat(strlang.Intersect(bare, pattern(`[0-9]*\.[0-9]*`)), pattern(`0*`))))
}

// scientific returns a superset of the numerals with an exponent whose values are in the spans of n.
// It is exact for the exponents 0 to 9.
func (n numbers) scientific() *strlang.Lang {
	return scientificForms.get(keyed{nil, string(n.appendKey(nil))}, func() *strlang.Lang {
		var langs []*strlang.Lang
		add := func(mantissas numbers, shift int, exponent string) {
			scaled := mantissas.times(spansOf(anyPlaces, point(power10(-shift)))).withPlaces(anyPlaces).shortened()
			langs = append(langs, strlang.Concat(scaled.numerals(), pattern(`[eE]`+exponent)))
		}
		add(n, 0, `[+\-]?0+`)
		for e := 1; e <= 9; e++ {
			add(n, e, fmt.Sprintf(`\+?0*%d`, e))
		}
		add(n.times(spansOf(anyPlaces, span{open(zero), closed(one)})), 10, `\+?0*[1-9][0-9]+`)
		add(n.times(spansOf(anyPlaces, span{lo: closed(one)})), -1, `-0*[1-9][0-9]*`)
		return strlang.Union(langs...)
	})
}

var decimalValues memo[*strlang.Lang, numbers]

// decimalsIn returns a superset of the values of the members of l that are lexical forms of xs:decimal.
func decimalsIn(l *strlang.Lang) numbers {
	return decimalValues.get(l, func() numbers {
		l := strlang.Intersect(l, strlang.Decimals())
		var n numbers
		if few, ok := l.Members(maxSpans * 2); ok {
			for _, text := range few {
				if v, ok := new(big.Rat).SetString(text); ok {
					n = n.union(spansOf(placesOf(v), point(v)))
				}
			}
			return n
		}
		n = magnitudesIn(strlang.Union(l.Step('+'), l)).union(magnitudesIn(l.Step('-')).mirrored())
		if !strlang.Disjoint(l, pattern(`[+\-]?0*(\.0*)?`)) {
			n = n.union(counts(0, 0))
		}
		return n.withPlaces(placesIn(l))
	})
}

// placesIn bounds the significant fraction digits of the numerals in l.
func placesIn(l *strlang.Lang) int {
	fits := func(places int) bool { return strlang.Subset(l, strlang.Digits(-1, places)) }
	if !l.Alphabet().Has('.') || fits(0) {
		return 0
	}
	if !fits(keptDigits) {
		return anyPlaces
	}
	places := 1
	for !fits(places) {
		places++
	}
	return places
}

// magnitudesIn returns a span around the values of the unsigned numerals in l that are not zero.
func magnitudesIn(l *strlang.Lang) numbers {
	const mostDigits = 2 * keptDigits
	l = strlang.Intersect(strlang.LeftQuotient(pattern(`0*`), l), pattern(`[1-9][0-9]*(\.[0-9]*)?|\.0*[1-9][0-9]*`))
	if l.IsEmpty() {
		return numbers{}
	}
	withDigits := func(lo, hi int) *strlang.Lang {
		return strlang.Intersect(l, strlang.Concat(strlang.Repeat(pattern(`[0-9]`), lo, hi), pattern(`(\.[0-9]*)?`)))
	}
	s := span{lo: closed(power10(mostDigits))}
	least := 0
	for ; least <= mostDigits; least++ {
		if shortest := withDigits(least, least); !shortest.IsEmpty() {
			s.lo = extreme(shortest, "0123456789")
			break
		}
	}
	if withDigits(mostDigits+1, -1).IsEmpty() {
		// The least count that nothing exceeds.
		most := least + sort.Search(mostDigits-least, func(i int) bool { return withDigits(least+i+1, -1).IsEmpty() })
		s.hi = extreme(withDigits(most, most), "9876543210")
	}
	return spansOf(anyPlaces, s).positives()
}

// extreme bounds the numerals of l, whose whole parts are equally long, by following the digits in order of preference.
func extreme(l *strlang.Lang, digits string) bound {
	upper, text, places := digits[0] == '9', []byte("0"), -1
	for places < keptDigits && (upper || !l.Final()) {
		i := strings.IndexFunc("."+digits, func(r rune) bool { return !l.Step(r).IsEmpty() })
		if i < 0 {
			break
		}
		c := ("." + digits)[i]
		if c == '.' || places >= 0 {
			places++
		}
		text, l = append(text, c), l.Step(rune(c))
	}
	v, _ := new(big.Rat).SetString(string(text))
	switch {
	case !upper || strlang.Subset(l, pattern(`0*`)):
		return closed(v)
	case places < 0:
		return bound{} // only when the search for a member ran out of budget
	}
	return open(v.Add(v, power10(-places)))
}

// floatsIn returns a superset of what the members of l, which has no padding, give when cast to the floating-point type t.
func floatsIn(l *strlang.Lang, t *xdm.Type) numbers {
	n := decimalsIn(l).toFloat(t)
	positive := spansOf(anyPlaces, span{lo: closed(zero)})
	if !strlang.Disjoint(l, strlang.Minus(pattern(withExponent), pattern(`-.*`))) {
		n = n.union(positive).with(positiveInfinity)
	}
	if !strlang.Disjoint(l, strlang.Intersect(pattern(withExponent), pattern(`-.*`))) {
		n = n.union(positive.mirrored()).with(negativeInfinity | negativeZero)
	}
	for i, forms := range specialForms() {
		if !strlang.Disjoint(l, forms) {
			n.special |= 1 << i
		}
	}
	return n
}

// specialForms lists the lexical forms that name each special directly, in the order of their bits.
func specialForms() [4]*strlang.Lang {
	return [...]*strlang.Lang{pattern(`NaN`), pattern(`\+?INF`), pattern(`-INF`), pattern(`-(0+(\.0*)?|\.0+)`)}
}

// sharpened returns p.nums without the numbers that p.lang evidently excludes.
func (p part) sharpened() numbers {
	if !p.isNumeric() || p.lang == strlang.Any() {
		return p.nums
	}
	l := p.spelling()
	written := decimalsIn(strlang.Minus(l, strlang.Literal("-0")))
	// Ranges are mostly violated on both sides, so look for one gap on each side of zero.
	for _, side := range []numbers{written.positives(), written.negatives()} {
		if side.isDiscrete() {
			continue
		}
		gap := decimalsIn(strlang.Minus(side.canonicalDecimals(), l)).withPlaces(anyPlaces)
		if strlang.Disjoint(l, gap.numerals()) {
			written = written.intersect(gap.outside())
		}
	}
	if !isFloating(p.typ) {
		return p.nums.intersect(written).onGrid()
	}
	n, plain := written.toFloat(p.typ), plainFloats(p.typ)
	for expr, s := range map[string]span{canonicalLarge: {lo: flipped(plain.hi)}, canonicalSmall: {open(zero), flipped(plain.lo)}} {
		if !strlang.Disjoint(l, pattern(expr)) {
			n = n.union(spansOf(anyPlaces, s))
		}
		if !strlang.Disjoint(l, pattern("-"+expr)) {
			n = n.union(spansOf(anyPlaces, s.negated()))
		}
	}
	n.special = 0
	for i, name := range specialNames {
		if l.Has(name) {
			n.special |= 1 << i
		}
	}
	return p.nums.intersect(n)
}

// lengthsIn returns the strings whose length is in n.
func lengthsIn(n numbers) *strlang.Lang {
	var langs []*strlang.Lang
	for _, s := range n.withPlaces(0).in(span{lo: closed(zero)}).onGrid().spans {
		hi := -1
		if s.hi.Value != nil {
			hi = min(saturate(s.hi.Value), math.MaxInt32)
		}
		langs = append(langs, strlang.Length(min(saturate(s.lo.Value), math.MaxInt32), hi))
	}
	return strlang.Union(langs...)
}
