package values

import (
	"math"
	"slices"

	"github.com/xqtc/xqtc/internal/lang/xdm"
)

// A floatRange says what some text gives if it is cast to a floating-point type. No regular
// language can say that of numerals with an exponent. The zero floatRange says nothing.
type floatRange struct {
	typ    *xdm.Type
	lo, hi float64 // the result is NaN or lies between these
}

// Reading returns the members of s, except for text that gives a value outside lo to hi when cast to the floating-point type t.
func (s Set) Reading(t *xdm.Type, lo, hi float64) Set {
	return s.mapParts(func(p part) part {
		if p.isFree() {
			p.reading = floatRange{t, lo, hi}
		}
		return p
	})
}

// HasIrregularForms reports whether s holds a double, a float or a duration: the texts that give one are no regular language.
func (s Set) HasIrregularForms() bool {
	return slices.ContainsFunc(s.parts, func(p part) bool { return isFloating(p.typ) || isDuration(p.typ) })
}

func (r floatRange) union(q floatRange) floatRange {
	if r.typ != q.typ {
		return floatRange{}
	}
	return floatRange{r.typ, min(r.lo, q.lo), max(r.hi, q.hi)}
}

func (r floatRange) within(q floatRange) bool { return r.union(q) == q }

// narrow returns the members of p, the result of a cast of the text, that agree with r.
func (r floatRange) narrow(p part) part {
	if r.typ == nil || !p.isNumeric() {
		return p
	}
	n, s := numbers{special: notANumber}, span{}
	if math.IsInf(r.lo, -1) {
		n.special |= negativeInfinity
	} else {
		s.lo = closed(exact(min(r.lo, largest(1, r.typ))))
	}
	if math.IsInf(r.hi, 1) {
		n.special |= positiveInfinity
	} else {
		s.hi = closed(exact(max(r.hi, largest(-1, r.typ))))
	}
	if n = spansOf(anyPlaces, s).with(n.special); p.typ != r.typ {
		reals := n.unrounded(r.typ)
		if n = reals.shortened().with(n.special); isFloating(p.typ) {
			n = reals.toFloat(p.typ).with(n.special)
		}
	}
	return p.within(n.bothZeros())
}
