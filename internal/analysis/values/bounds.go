package values

import (
	"math/big"
	"slices"

	"github.com/xqtc/xqtc/internal/lang/xdm"
	"github.com/xqtc/xqtc/internal/strings/strlang"
)

// An Extent describes numbers on which adding, subtracting and comparing are exact.
type Extent struct {
	Lo, Hi   strlang.Bound
	Places   int  // the most digits after the point
	Floating bool // some are doubles; then all are small and whole
}

// Extent describes the members of a set, if there are some and all are decimals, or small whole numbers.
func (s Set) Extent() (e Extent, ok bool) {
	var all numbers
	for _, p := range s.parts {
		if !p.isNumeric() || p.typ == xdm.Float {
			return Extent{}, false
		}
		all, e.Floating = all.union(p.sharpened()), e.Floating || p.typ == xdm.Double
	}
	if all.special&^negativeZero != 0 || all.isEmpty() {
		return Extent{}, false
	}
	all = all.finite()
	e.Lo, e.Hi, e.Places = all.hull().lo, all.hull().hi, all.places
	return e, !e.Floating || e.IsSmall()
}

// IsSmall reports whether the numbers are whole, and so near to zero that a double holds each.
func (e Extent) IsSmall() bool {
	const mostBits = 52
	fits := func(b strlang.Bound) bool { return b.Value != nil && b.Value.Num().BitLen() <= mostBits }
	return e.Places == 0 && fits(e.Lo) && fits(e.Hi)
}

// Between returns s without the finite numbers outside two bounds.
func (s Set) Between(lo, hi strlang.Bound) Set {
	n := spansOf(anyPlaces, span{lo, hi}).bothZeros().with(allSpecials &^ negativeZero)
	return s.mapParts(func(p part) part {
		if !p.isNumeric() || p.nums.within(n) {
			return p
		}
		return p.within(n)
	}).orAbsent(s.absent)
}

// WidenUpTo is Widen, but keeps the least of some limits that no length or number in next exceeds.
// Since next holds s, that limit only rises, so a chain of widenings still ends.
func (s Set) WidenUpTo(next Set, limits []int) Set {
	return s.merge(next, func(p, q part) part {
		wide := p.widen(q)
		if wide.set().Equal(p.set()) || !p.isNumeric() && !p.isFree() {
			return wide
		}
		_, most, _ := p.union(q).set().IntBounds()
		if p.isFree() {
			_, most = p.union(q).lang.Lengths()
		}
		at, _ := slices.BinarySearch(limits, most)
		switch {
		case most < 0 || at == len(limits):
			return wide
		case p.isFree():
			return wide.spelled(strlang.Length(0, limits[at]))
		}
		return wide.within(spansOf(anyPlaces, span{hi: closed(big.NewRat(int64(limits[at]), 1))}).with(allSpecials))
	})
}
