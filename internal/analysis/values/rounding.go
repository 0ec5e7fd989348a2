package values

import (
	"math"
	"math/big"
	"strconv"

	"github.com/xqtc/xqtc/internal/lang/xdm"
)

// keptDigits is the precision to which a bound is moved outwards when it need not be exact.
const keptDigits = 20

func power10(n int) *big.Rat {
	if n == 0 {
		return one
	}
	p := new(big.Rat).SetInt(new(big.Int).Exp(big.NewInt(10), big.NewInt(int64(max(n, -n))), nil))
	if n < 0 {
		p.Inv(p)
	}
	return p
}

// roundTo rounds v to a number of places.
func roundTo(v *big.Rat, places int, mode xdm.Rounding) *big.Rat {
	if v.IsInt() && places >= 0 {
		return v
	}
	scale := power10(places)
	scaled := new(big.Rat).Mul(v, scale)
	up := mode == xdm.Ceiling || mode == xdm.TowardZero && v.Sign() < 0
	if mode >= xdm.HalfCeiling {
		scaled.Add(scaled, big.NewRat(1, 2))
	}
	whole := new(big.Int).Div(scaled.Num(), scaled.Denom())
	switch tie := scaled.IsInt(); {
	case up && !tie:
		whole.Add(whole, big.NewInt(1))
	case tie && (mode == xdm.HalfEven && whole.Bit(0) == 1 || mode == xdm.HalfAway && v.Sign() < 0):
		whole.Sub(whole, big.NewInt(1))
	}
	return scaled.Quo(scaled.SetInt(whole), scale)
}

// saturate returns the int nearest to the whole part of v.
func saturate(v *big.Rat) int {
	switch whole := roundTo(v, 0, xdm.TowardZero).Num(); {
	case whole.IsInt64():
		return int(max(min(whole.Int64(), math.MaxInt), math.MinInt))
	case whole.Sign() < 0:
		return math.MinInt
	}
	return math.MaxInt
}

// outward returns the least span around s whose ends have at most the given places.
func (s span) outward(places int) span {
	move := func(b bound, mode xdm.Rounding) bound {
		if b.Value == nil {
			return b
		}
		v := roundTo(b.Value, places, mode)
		return bound{Value: v, Open: b.Open || compareRats(v, b.Value) != 0}
	}
	return span{move(s.lo, xdm.Floor), move(s.hi, xdm.Ceiling)}
}

// closure returns s with its ends included.
func (s span) closure() span { return span{closed(s.lo.Value), closed(s.hi.Value)} }

// widened returns s with margin added at both ends.
func (s span) widened(margin *big.Rat) span {
	return s.plus(span{closed(negative(margin)), closed(margin)})
}

// shortened returns a superset of n whose bounds are decimals of moderate length.
func (n numbers) shortened() numbers {
	const hugeBits = 1100 // beyond any double
	huge := func(b bound, side int) bound {
		if v := b.Value; v != nil && v.Num().BitLen()-v.Denom().BitLen() > hugeBits {
			if v.Sign() == side {
				return bound{}
			}
			limit := new(big.Int).Lsh(big.NewInt(int64(v.Sign())), hugeBits-1)
			return closed(new(big.Rat).SetInt(limit))
		}
		return b
	}
	return n.mapSpans(n.places, func(s span) span { return span{huge(s.lo, -1), huge(s.hi, 1)}.outward(keptDigits) })
}

func floatValue(f float64, t *xdm.Type) xdm.Number {
	if t == xdm.Float {
		return xdm.FloatValue(f)
	}
	return xdm.DoubleValue(f)
}

// nearest returns the value of the floating-point type t that is nearest to v.
func nearest(v *big.Rat, t *xdm.Type) float64 {
	if t == xdm.Float {
		f, _ := v.Float32()
		return float64(f)
	}
	f, _ := v.Float64()
	return f
}

// neighbour returns the next value of type t after f, below it (side -1) or above it (side 1).
func neighbour(f float64, side int, t *xdm.Type) float64 {
	if t == xdm.Float {
		return float64(math.Nextafter32(float32(f), float32(math.Inf(side))))
	}
	return math.Nextafter(f, math.Inf(side))
}

// largest returns the finite value of type t that is furthest on the given side.
func largest(side int, t *xdm.Type) float64 { return neighbour(math.Inf(side), -side, t) }

func exact(f float64) *big.Rat { return new(big.Rat).SetFloat64(f) }

// printed returns the decimal that is written for the finite value f of type t.
func printed(f float64, t *xdm.Type) *big.Rat {
	bits := 64
	if t == xdm.Float {
		bits = 32
	}
	v, _ := new(big.Rat).SetString(strconv.FormatFloat(f, 'e', -1, bits))
	return v
}

// innermost returns the last value of type t inside the lower (side -1) or upper (side 1) bound b.
// It is an infinity if no finite value is inside.
func innermost(b bound, side int, t *xdm.Type) float64 {
	if b.Value == nil {
		return largest(side, t)
	}
	f := nearest(b.Value, t)
	if math.IsInf(f, side) {
		return largest(side, t)
	}
	if !math.IsInf(f, 0) && compareBounds(closed(exact(f)), b, side)*side > 0 {
		f = neighbour(f, -side, t)
	}
	return f
}

// eachFloatSpan calls f with the least and greatest value of type t in each span that has one.
func (n numbers) eachFloatSpan(t *xdm.Type, f func(lo, hi float64)) {
	for _, s := range n.spans {
		if lo, hi := innermost(s.lo, -1, t), innermost(s.hi, 1, t); lo <= hi {
			f(lo, hi)
		}
	}
}

// bounded returns the finite members of a set of floating-point values, in spans that have both ends.
func (n numbers) bounded(t *xdm.Type) numbers {
	return n.finite().mapSpans(n.places, func(s span) span {
		if s.lo.Value == nil {
			s.lo = closed(exact(largest(-1, t)))
		}
		if s.hi.Value == nil {
			s.hi = closed(exact(largest(1, t)))
		}
		return s
	})
}

// toFloat returns what the members of n become when rounded to the floating-point type t.
func (n numbers) toFloat(t *xdm.Type) numbers {
	special := n.special
	var spans []span
	for _, s := range n.spans {
		lo, hi := math.Inf(-1), math.Inf(1)
		if s.lo.Value != nil {
			lo = nearest(s.lo.Value, t)
		}
		if s.hi.Value != nil {
			hi = nearest(s.hi.Value, t)
		}
		if math.IsInf(lo, -1) {
			special |= negativeInfinity
		}
		if math.IsInf(hi, 1) {
			special |= positiveInfinity
		}
		// A negative number can only vanish if it has very many places.
		if hi >= 0 && n.places > 2*keptDigits && compareBounds(s.lo, closed(zero), -1) < 0 {
			special |= negativeZero
		}
		if !math.IsInf(lo, 1) && !math.IsInf(hi, -1) {
			spans = append(spans, span{floatBound(lo, -1, t), floatBound(hi, 1, t)})
		}
	}
	return spansOf(n.places, spans...).with(special)
}

func floatBound(f float64, side int, t *xdm.Type) bound {
	if f*float64(side) >= largest(1, t) {
		return bound{}
	}
	return closed(exact(f))
}

// unrounded returns the finite numbers that become a member of n when rounded to the floating-point type t.
func (n numbers) unrounded(t *xdm.Type) numbers {
	halfway := func(f float64, side int) bound {
		if f == largest(side, t) {
			return bound{}
		}
		sum := new(big.Rat).Add(exact(f), exact(neighbour(f, side, t)))
		return closed(sum.Quo(sum, big.NewRat(2, 1)))
	}
	var spans []span
	n.finite().eachFloatSpan(t, func(lo, hi float64) { spans = append(spans, span{halfway(lo, -1), halfway(hi, 1)}) })
	if n.special&(positiveInfinity|negativeInfinity) != 0 {
		limit := exact(largest(1, t))
		overflow := span{lo: closed(limit.Mul(limit, big.NewRat(1<<55+1, 1<<55)))}
		if n.special&positiveInfinity != 0 {
			spans = append(spans, overflow)
		}
		if n.special&negativeInfinity != 0 {
			spans = append(spans, overflow.negated())
		}
	}
	return spansOf(anyPlaces, spans...)
}
