package values

import (
	"math"
	"math/big"
	"slices"
	"strconv"

	"github.com/xqtc/xqtc/internal/lang/xdm"
	"github.com/xqtc/xqtc/internal/strings/strlang"
)

// A bound is one end of a span. Its value is never changed once it is made.
type bound = strlang.Bound

// A span is an interval of finite numbers. The zero span holds them all.
type span struct{ lo, hi bound }

// A special is a set of the floating-point values that no span holds.
type special uint8

const (
	notANumber special = 1 << iota
	positiveInfinity
	negativeInfinity
	negativeZero
	allSpecials = 1<<iota - 1
)

// specialValues lists the specials in the order of their bits.
var specialValues = [...]float64{math.NaN(), math.Inf(1), math.Inf(-1), math.Copysign(0, -1)}

// A numbers is a set of numbers.
type numbers struct {
	spans []span // sorted, separate and not empty
	// places bounds the digits after the point. A floating-point member is the one nearest to such a decimal.
	places  int
	special special
}

const (
	anyPlaces = 1 << 20
	// maxSpans is the number of spans above which arithmetic works on their hull.
	maxSpans = 6
)

var zero, one = new(big.Rat), big.NewRat(1, 1)

func closed(v *big.Rat) bound { return bound{Value: v} }
func open(v *big.Rat) bound   { return bound{Value: v, Open: true} }
func point(v *big.Rat) span   { return span{closed(v), closed(v)} }

func (s span) isPoint() bool {
	return s.lo.Value != nil && s.hi.Value != nil && compareRats(s.lo.Value, s.hi.Value) == 0
}

// compareRats is Cmp without its allocations in the common case.
func compareRats(a, b *big.Rat) int {
	if a.IsInt() && b.IsInt() {
		return a.Num().Cmp(b.Num())
	}
	return a.Cmp(b)
}

// compareBounds orders two lower bounds (side -1) or two upper bounds (side 1) along the number line.
func compareBounds(a, b bound, side int) int {
	rank := func(set bool) int {
		if set {
			return side
		}
		return 0
	}
	if a.Value == nil || b.Value == nil {
		return rank(a.Value == nil) - rank(b.Value == nil)
	}
	if c := compareRats(a.Value, b.Value); c != 0 {
		return c
	}
	return rank(b.Open) - rank(a.Open)
}

func (s span) isEmpty() bool {
	if s.lo.Value == nil || s.hi.Value == nil {
		return false
	}
	c := compareRats(s.lo.Value, s.hi.Value)
	return c > 0 || c == 0 && (s.lo.Open || s.hi.Open)
}

func (s span) intersect(t span) span {
	if compareBounds(t.lo, s.lo, -1) > 0 {
		s.lo = t.lo
	}
	if compareBounds(t.hi, s.hi, 1) < 0 {
		s.hi = t.hi
	}
	return s
}

// flipped turns the end of a span into the end of its neighbour.
func flipped(b bound) bound { return bound{Value: b.Value, Open: !b.Open} }

// mapBound applies f to a bound that exists.
func mapBound(b bound, f func(*big.Rat) *big.Rat) bound {
	if b.Value != nil {
		b.Value = f(b.Value)
	}
	return b
}

func negative(v *big.Rat) *big.Rat { return new(big.Rat).Neg(v) }

func (s span) negated() span { return span{mapBound(s.hi, negative), mapBound(s.lo, negative)} }

// spansOf returns the numbers in any of the spans, which it may reorder.
func spansOf(places int, spans ...span) numbers {
	spans = slices.DeleteFunc(spans, span.isEmpty)
	slices.SortFunc(spans, func(a, b span) int { return compareBounds(a.lo, b.lo, -1) })
	out := spans[:0]
	for _, s := range spans {
		last := len(out) - 1
		if last < 0 || out[last].hi.Value != nil && s.lo.Value != nil && !(span{flipped(out[last].hi), flipped(s.lo)}).isEmpty() {
			out = append(out, s)
		} else if compareBounds(s.hi, out[last].hi, 1) > 0 {
			out[last].hi = s.hi
		}
	}
	if len(out) == 0 {
		return numbers{}
	}
	return numbers{spans: out, places: min(places, anyPlaces)}
}

// counts returns the integers from lo to hi. A negative hi is no bound.
func counts(lo, hi int) numbers {
	s := span{lo: closed(big.NewRat(int64(lo), 1))}
	if hi >= 0 {
		s.hi = closed(big.NewRat(int64(hi), 1))
	}
	return spansOf(0, s)
}

// numberOf returns the set that holds just v.
func numberOf(v xdm.Number) numbers {
	if !isFloating(v.Type()) {
		r := v.Rat()
		return numbers{spans: []span{point(r)}, places: placesOf(r)}
	}
	f := v.Float64()
	for i, s := range specialValues {
		if math.Float64bits(f) == math.Float64bits(s) || i == 0 && math.IsNaN(f) {
			return numbers{special: 1 << i}
		}
	}
	return numbers{spans: []span{point(v.Rat())}, places: placesOf(printed(f, v.Type()))}
}

// placesOf returns the number of digits after the point.
func placesOf(v *big.Rat) int {
	if v.IsInt() {
		return 0
	}
	if places, exact := v.FloatPrec(); exact {
		return places
	}
	return anyPlaces
}

func (n numbers) isEmpty() bool { return len(n.spans) == 0 && n.special == 0 }

// isDiscrete reports whether all spans are points.
func (n numbers) isDiscrete() bool {
	return !slices.ContainsFunc(n.spans, func(s span) bool { return !s.isPoint() })
}

func (n numbers) with(s special) numbers {
	n.special |= s
	return n
}

func (n numbers) withPlaces(places int) numbers {
	n.places = min(places, anyPlaces)
	return n
}

// mapSpans applies f to each span, and keeps the specials.
func (n numbers) mapSpans(places int, f func(span) span) numbers {
	spans := make([]span, len(n.spans))
	for i, s := range n.spans {
		spans[i] = f(s)
	}
	return spansOf(places, spans...).with(n.special)
}

func (n numbers) union(m numbers) numbers {
	return spansOf(max(n.places, m.places), slices.Concat(n.spans, m.spans)...).with(n.special | m.special)
}

func (n numbers) intersect(m numbers) numbers {
	var spans []span
	for _, s := range n.spans {
		for _, t := range m.spans {
			if common := s.intersect(t); !common.isEmpty() {
				spans = append(spans, common)
			}
		}
	}
	return spansOf(min(n.places, m.places), spans...).with(n.special & m.special)
}

// in returns the finite members that lie in s.
func (n numbers) in(s span) numbers { return n.intersect(spansOf(anyPlaces, s)) }

// outside returns the numbers that lie in no span of n and are none of its specials.
func (n numbers) outside() numbers {
	var spans []span
	var lo bound
	for _, s := range n.spans {
		if s.lo.Value != nil {
			spans = append(spans, span{lo, flipped(s.lo)})
		}
		lo = flipped(s.hi)
	}
	if len(n.spans) == 0 || lo.Value != nil {
		spans = append(spans, span{lo: lo})
	}
	return spansOf(anyPlaces, spans...).with(allSpecials &^ n.special)
}

func (n numbers) within(m numbers) bool {
	return n.places <= m.places && n.intersect(m.outside()).isEmpty()
}

func (n numbers) equal(m numbers) bool {
	return n.places == m.places && n.special == m.special && slices.EqualFunc(n.spans, m.spans, func(s, t span) bool {
		return compareBounds(s.lo, t.lo, -1) == 0 && compareBounds(s.hi, t.hi, 1) == 0
	})
}

// hull returns the least span around the spans, of which there must be one.
func (n numbers) hull() span { return span{n.spans[0].lo, n.spans[len(n.spans)-1].hi} }

// finite returns the finite members, with negative zero as zero.
func (n numbers) finite() numbers {
	if n.special&negativeZero != 0 {
		n = n.union(counts(0, 0))
	}
	n.special = 0
	return n
}

func (n numbers) positives() numbers { return n.in(span{lo: open(zero)}) }
func (n numbers) negatives() numbers { return n.in(span{hi: open(zero)}) }

func (n numbers) hasZero() bool {
	return n.special&negativeZero != 0 || !n.in(point(zero)).isEmpty()
}

// bothZeros returns n with both zeros if it has either.
func (n numbers) bothZeros() numbers {
	if n.hasZero() {
		return n.union(counts(0, 0)).with(negativeZero)
	}
	return n
}

// mirrored negates the spans, and drops the specials.
func (n numbers) mirrored() numbers {
	n.special = 0
	return n.mapSpans(n.places, span.negated)
}

// onGrid moves the bounds inwards to numbers with n.places digits, and joins spans that no such number separates.
func (n numbers) onGrid() numbers {
	if n.places >= anyPlaces || len(n.spans) == 0 {
		return n
	}
	unit := power10(-n.places)
	inward := func(b bound, mode xdm.Rounding, step func(z, x, y *big.Rat) *big.Rat) bound {
		if b.Value == nil {
			return bound{}
		}
		v := roundTo(b.Value, n.places, mode)
		if b.Open && compareRats(v, b.Value) == 0 {
			v = step(new(big.Rat), v, unit)
		}
		return closed(v)
	}
	var spans []span
	for _, s := range n.spans {
		s = span{inward(s.lo, xdm.Ceiling, (*big.Rat).Add), inward(s.hi, xdm.Floor, (*big.Rat).Sub)}
		switch last := len(spans) - 1; {
		case s.isEmpty():
		case last >= 0 && compareRats(new(big.Rat).Add(spans[last].hi.Value, unit), s.lo.Value) == 0:
			spans[last].hi = s.hi
		default:
			spans = append(spans, s)
		}
	}
	return spansOf(n.places, spans...).with(n.special)
}

// widen returns one span around n and m. An end that m moves goes to the next of 1, 0 and infinity.
func (n numbers) widen(m numbers) numbers {
	u := n.union(m)
	if len(n.spans) == 0 {
		return u
	}
	old, s := n.hull(), u.hull()
	if compareBounds(s.lo, old.lo, -1) < 0 {
		lo := s.lo
		s.lo = bound{}
		for _, threshold := range []*big.Rat{zero, one} {
			if compareBounds(closed(threshold), lo, -1) <= 0 {
				s.lo = closed(threshold)
			}
		}
	}
	if compareBounds(s.hi, old.hi, 1) > 0 {
		s.hi = bound{}
	}
	if u.places > n.places {
		u.places = anyPlaces
	}
	return spansOf(u.places, s).with(u.special)
}

// members lists n as values of type t, if it has at most limit members. The list may have too many.
func (n numbers) members(t *xdm.Type, limit int) ([]xdm.Atomic, bool) {
	var members []xdm.Atomic
	for i, f := range specialValues {
		if n.special&(1<<i) != 0 {
			members = append(members, floatValue(f, t))
		}
	}
	for _, s := range n.spans {
		step := one
		if !s.isPoint() {
			if s.lo.Value == nil || s.hi.Value == nil || n.places >= anyPlaces || isFloating(t) && n.places > 0 {
				return nil, false
			}
			step = power10(-n.places)
			if width := new(big.Rat).Sub(s.hi.Value, s.lo.Value); saturate(width.Quo(width, step)) >= limit {
				return nil, false
			}
		}
		for v := s.lo.Value; compareRats(v, s.hi.Value) <= 0; v = new(big.Rat).Add(v, step) {
			if a, err := xdm.Parse(v.FloatString(min(placesOf(v), xdm.MaxDigits)), t); err == nil {
				members = append(members, a)
			} else {
				return nil, false
			}
		}
		if len(members) > limit {
			return nil, false
		}
	}
	return members, len(members) <= limit
}

func (n numbers) appendKey(key []byte) []byte {
	key = strconv.AppendInt(append(key, '.'), int64(n.places)<<4|int64(n.special), 10)
	for _, s := range n.spans {
		for _, b := range []bound{s.lo, s.hi} {
			if key = append(key, ','); b.Value != nil {
				if key = b.Value.Num().Append(key, 16); !b.Value.IsInt() {
					key = b.Value.Denom().Append(append(key, '/'), 16)
				}
				if b.Open {
					key = append(key, '!')
				}
			}
		}
	}
	return append(key, ' ')
}
