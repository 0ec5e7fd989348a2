package values

import (
	"math/big"
	"slices"
	"strings"

	"github.com/xqtc/xqtc/internal/lang/xdm"
)

// This file is interval arithmetic on the real numbers. It ignores the specials.

// combine applies f to two bounds. The result is missing, or open, if either is.
func combine(a, b bound, f func(z, x, y *big.Rat) *big.Rat) bound {
	if a.Value == nil || b.Value == nil {
		return bound{}
	}
	return bound{Value: f(new(big.Rat), a.Value, b.Value), Open: a.Open || b.Open}
}

func (s span) plus(t span) span {
	return span{combine(s.lo, t.lo, (*big.Rat).Add), combine(s.hi, t.hi, (*big.Rat).Add)}
}

// pairwise applies f to each span of n and each of m.
func pairwise(n, m numbers, places int, f func(s, t span) span) numbers {
	few := func(n numbers) []span {
		if len(n.spans) > maxSpans {
			return []span{n.hull()}
		}
		return n.spans
	}
	var spans []span
	for _, s := range few(n) {
		for _, t := range few(m) {
			spans = append(spans, f(s, t))
		}
	}
	return spansOf(places, spans...)
}

func (n numbers) plus(m numbers) numbers  { return pairwise(n, m, max(n.places, m.places), span.plus) }
func (n numbers) minus(m numbers) numbers { return n.plus(m.mirrored()) }

// scale is the number of places that multiplying by a member of n adds. It is negative for multiples of ten.
func (n numbers) scale() int {
	if len(n.spans) != 1 || !n.isDiscrete() || n.places > 0 || n.hasZero() {
		return n.places
	}
	digits := n.spans[0].lo.Value.RatString()
	return len(strings.TrimRight(digits, "0")) - len(digits)
}

func (n numbers) times(m numbers) numbers {
	places := anyPlaces
	if max(n.places, m.places) < anyPlaces {
		places = max(n.scale()+m.scale(), 0)
	}
	product := func(a, b numbers) numbers {
		return pairwise(a, b, places, func(s, t span) span {
			return span{combine(s.lo, t.lo, (*big.Rat).Mul), combine(s.hi, t.hi, (*big.Rat).Mul)}
		})
	}
	np, nn, mp, mn := n.positives(), n.negatives().mirrored(), m.positives(), m.negatives().mirrored()
	out := product(np, mp).union(product(nn, mn)).union(product(np, mn).union(product(nn, mp)).mirrored())
	if n.hasZero() && len(m.spans) > 0 || m.hasZero() && len(n.spans) > 0 {
		out = out.union(counts(0, 0))
	}
	return out
}

// reciprocals returns 1/x for the members x other than zero.
func (n numbers) reciprocals() numbers {
	places := 0
	invert := func(s span) span {
		r := span{lo: open(zero)}
		if s.hi.Value != nil {
			r.lo = mapBound(s.hi, new(big.Rat).Inv)
		}
		if s.lo.Value.Sign() > 0 {
			r.hi = mapBound(s.lo, new(big.Rat).Inv)
		}
		if s.isPoint() {
			places = max(places, placesOf(r.lo.Value))
		} else {
			places = anyPlaces
		}
		return r
	}
	out := n.positives().mapSpans(0, invert).union(n.negatives().mirrored().mapSpans(0, invert).mirrored())
	return out.withPlaces(places)
}

func (n numbers) over(m numbers) numbers { return n.times(m.reciprocals()) }

// factors returns the numbers x for which x·y is in n for some y in m.
func (n numbers) factors(m numbers) numbers {
	if n.hasZero() && m.hasZero() {
		return spansOf(anyPlaces, span{})
	}
	return n.over(m)
}

// magnitudes returns the absolute values.
func (n numbers) magnitudes() numbers {
	return n.in(span{lo: closed(zero)}).union(n.negatives().mirrored())
}

// eitherSign returns the members and their negations.
func (n numbers) eitherSign() numbers { return n.union(n.mirrored()) }

// remainders returns x mod y for x in n and y in m: it has the sign of x, and is nearer to zero than both.
func (n numbers) remainders(m numbers) (out numbers) {
	divisors := m.magnitudes().positives()
	if divisors.isEmpty() {
		return out
	}
	below := span{closed(zero), open(divisors.hull().hi.Value)}
	upTo := func(part numbers) numbers {
		if part.isEmpty() {
			return part
		}
		return spansOf(max(n.places, m.places), below.intersect(span{hi: part.hull().hi}))
	}
	return upTo(n.in(span{lo: closed(zero)})).union(upTo(n.negatives().mirrored()).mirrored())
}

// rounded returns what the members become when they are rounded to a number of places.
func (n numbers) rounded(places int, mode xdm.Rounding) numbers {
	round := func(v *big.Rat) *big.Rat { return roundTo(v, places, mode) }
	return n.mapSpans(max(min(places, n.places), 0), func(s span) span {
		return span{mapBound(s.lo, round), mapBound(s.hi, round)}.closure()
	})
}

// beforeRounding returns the finite numbers that are in n once rounded to a number of places.
func (n numbers) beforeRounding(places int, mode xdm.Rounding) numbers {
	unit := power10(-places)
	half := new(big.Rat).Quo(unit, big.NewRat(2, 1))
	results := n.finite().withPlaces(max(places, 0)).onGrid()
	below, above := spansOf(anyPlaces, span{open(negative(unit)), closed(zero)}), spansOf(anyPlaces, span{closed(zero), open(unit)})
	var offsets numbers
	switch mode {
	case xdm.TowardZero:
		return results.in(span{lo: closed(zero)}).plusEach(above).union(results.in(span{hi: closed(zero)}).plusEach(below))
	case xdm.Floor:
		offsets = above
	case xdm.Ceiling:
		offsets = below
	default:
		offsets = spansOf(anyPlaces, span{closed(negative(half)), bound{Value: half, Open: mode == xdm.HalfCeiling}})
	}
	return results.plusEach(offsets)
}

// plusEach is plus for a single span of offsets. It keeps all gaps.
func (n numbers) plusEach(offsets numbers) numbers {
	return n.mapSpans(anyPlaces, offsets.hull().plus)
}

// extremes returns some members of n that are likely to push a result out of range.
func (n numbers) extremes() []*big.Rat {
	if len(n.spans) == 0 {
		return nil
	}
	hull := n.hull()
	return slices.DeleteFunc([]*big.Rat{one, zero, hull.hi.Value, hull.lo.Value, power10(-min(n.places, keptDigits))}, func(v *big.Rat) bool {
		return v == nil || n.in(point(v)).isEmpty()
	})
}
