// Package values describes sets of atomic values, and runs scalar operations on such sets,
// forwards and backwards.
//
// A Set holds, for each dynamic type, the values whose string lies in a regular language; numbers
// are also confined to intervals. An Op maps sets of arguments to a set of results (Post), a set of
// results to the arguments that can give them (Pre), and tells which arguments raise errors (Fail).
//
// Every answer errs on the large side: no value that can occur is ever left out. Limits of the
// implementation, such as a year of ten digits, are not counted as errors.
package values

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"sync"

	"github.com/xqtc/xqtc/internal/lang/xdm"
	"github.com/xqtc/xqtc/internal/strings/strlang"
)

// A Set is an immutable set of optional atomic values: the empty sequence may be a member.
// The zero Set is empty.
type Set struct {
	absent bool
	parts  []part // not empty, at most one for each type, in the order of xdm.Types
}

// None returns the set with no member.
func None() Set { return Set{} }

// Absent returns the set that holds just the empty sequence.
func Absent() Set { return Set{absent: true} }

// Anything returns the set of all atomic values.
func Anything() Set { return anything() }

var anything = sync.OnceValue(func() (s Set) {
	for _, t := range xdm.Types {
		if t.Base != nil && t.Members == nil {
			s.parts = append(s.parts, whole(t))
		}
	}
	return s
})

// OfType returns the instances of t, those of derived types included. For a list type it returns its items.
func OfType(t *xdm.Type) Set {
	if t.Item != nil {
		t = t.Item
	}
	return instances.get(t, func() Set { return anything().Matching(t) })
}

var instances memo[*xdm.Type, Set]

// Exactly returns the values whose dynamic type is t itself.
func Exactly(t *xdm.Type) Set {
	if t == xdm.AnyAtomic || t.Members != nil || t.Item != nil {
		return OfType(t)
	}
	return whole(t).set()
}

// Const returns the set that holds just a; nil stands for the empty sequence.
// A QName is known only by how it is written.
func Const(a xdm.Atomic) Set {
	switch v := a.(type) {
	case nil:
		return Absent()
	case xdm.Number:
		return numberPart(a.Type(), numberOf(v)).set()
	}
	l := strlang.Literal(a.String())
	if l == strlang.None() {
		return whole(a.Type()).set()
	}
	return part{typ: a.Type(), lang: l}.set()
}

// Untyped returns the xs:untypedAtomic values in l.
func Untyped(l *strlang.Lang) Set { return textPart(xdm.Untyped, l).set() }

// Strings returns the xs:string values in l.
func Strings(l *strlang.Lang) Set { return textPart(xdm.String, l).set() }

// Integers returns the xs:integer values from lo to hi. A negative hi is no bound.
func Integers(lo, hi int) Set { return numberPart(xdm.Integer, counts(lo, hi)).set() }

// Bool returns the set that holds just b.
func Bool(b bool) Set {
	no, yes := truthSets()
	if b {
		return yes
	}
	return no
}

var truthSets = sync.OnceValues(func() (no, yes Set) { return Const(xdm.NewBoolean(false)), Const(xdm.NewBoolean(true)) })

// booleans returns true if it may be, and false if it may be.
func booleans(mayBeTrue, mayBeFalse bool) Set {
	switch {
	case mayBeTrue && mayBeFalse:
		return Exactly(xdm.Boolean)
	case mayBeTrue || mayBeFalse:
		return Bool(mayBeTrue)
	}
	return None()
}

// IsEmpty reports whether s certainly has no member, not even the empty sequence.
func (s Set) IsEmpty() bool { return !s.absent && len(s.parts) == 0 }

// HasAbsent reports whether the empty sequence is a member.
func (s Set) HasAbsent() bool { return s.absent }

// Present returns s without the empty sequence.
func (s Set) Present() Set { return Set{parts: s.parts} }

// orAbsent returns s, with the empty sequence added if absent is set.
func (s Set) orAbsent(absent bool) Set { return Set{s.absent || absent, s.parts} }

// of returns the members of dynamic type t.
func (s Set) of(t *xdm.Type) part {
	for _, p := range s.parts {
		if p.typ == t {
			return p
		}
	}
	return part{}
}

// mapParts applies f, which must keep the type, to each part. The result lacks the empty sequence.
func (s Set) mapParts(f func(part) part) (out Set) {
	changed := false
	for i, p := range s.parts {
		q := f(p)
		if !changed && q.is(p) {
			out.parts = s.parts[: i+1 : i+1]
			continue
		}
		if changed = true; !q.isEmpty() {
			out.parts = append(out.parts, q)
		}
	}
	return out
}

// flatMap returns the union of f over the parts.
func (s Set) flatMap(f func(part) Set) (out Set) {
	for _, p := range s.parts {
		out = out.Union(f(p))
	}
	return out
}

// Union returns the members of s or t. It may add numbers when the two differ in their fraction digits.
func (s Set) Union(t Set) Set {
	if len(s.parts) == 0 || len(t.parts) == 0 {
		if len(s.parts) == 0 {
			s, t = t, s
		}
		return s.orAbsent(t.absent)
	}
	return s.merge(t, part.union)
}

// merge unites s and t, using join where both have values of one type.
func (s Set) merge(t Set, join func(p, q part) part) Set {
	parts, shared := slices.Clip(s.parts), true
	for _, q := range t.parts {
		i := slices.IndexFunc(parts, func(p part) bool { return p.typ == q.typ })
		if i < 0 {
			parts, shared = append(parts, q), false
		} else if joined := join(parts[i], q); !joined.is(parts[i]) {
			if shared {
				parts, shared = slices.Clone(parts), false
			}
			parts[i] = joined
		}
	}
	if len(parts) > len(s.parts) {
		slices.SortFunc(parts, func(p, q part) int { return slices.Index(xdm.Types, p.typ) - slices.Index(xdm.Types, q.typ) })
	}
	return Set{s.absent || t.absent, parts}
}

// Intersect returns a superset of the members of both s and t.
func (s Set) Intersect(t Set) Set {
	return s.mapParts(func(p part) part { return p.intersect(t.of(p.typ)) }).orAbsent(s.absent && t.absent)
}

// Minus returns a superset of the members of s that are not in t. The caller must know t to be exact.
func (s Set) Minus(t Set) Set {
	return s.mapParts(func(p part) part { return p.minus(t.of(p.typ)) }).orAbsent(s.absent && !t.absent)
}

// MayHold reports whether a is a member; nil stands for the empty sequence.
func (s Set) MayHold(a xdm.Atomic) bool {
	if a == nil {
		return s.absent
	}
	return s.of(a.Type()).has(a)
}

// Const returns the only member of s, if it has just one and that is not the empty sequence.
func (s Set) Const() (xdm.Atomic, bool) {
	if members, ok := s.Members(1); ok && len(members) == 1 && !s.absent {
		return members[0], true
	}
	return nil, false
}

// Members lists the members, with nil for the empty sequence, provided that there are at most limit.
func (s Set) Members(limit int) ([]xdm.Atomic, bool) {
	var members []xdm.Atomic
	if s.absent {
		members = append(members, nil)
	}
	for _, p := range s.parts {
		more, ok := p.members(limit - len(members))
		if !ok {
			return nil, false
		}
		members = append(members, more...)
	}
	return members, len(members) <= limit
}

// Types returns the dynamic types of the members.
func (s Set) Types() []*xdm.Type {
	types := make([]*xdm.Type, len(s.parts))
	for i, p := range s.parts {
		types[i] = p.typ
	}
	return types
}

// Matching returns the members that are instances of t. The empty sequence is not one.
func (s Set) Matching(t *xdm.Type) Set {
	return s.filter(func(u *xdm.Type) bool { return u.DerivesFrom(t) })
}

// NotMatching returns the members that are not instances of t, the empty sequence included.
func (s Set) NotMatching(t *xdm.Type) Set {
	return s.filter(func(u *xdm.Type) bool { return !u.DerivesFrom(t) }).orAbsent(s.absent)
}

func (s Set) filter(keep func(*xdm.Type) bool) Set {
	return s.mapParts(func(p part) part { return p.when(keep(p.typ)) })
}

// Lang returns a superset of string(v) for the members v; the empty sequence gives "".
// It is exact for strings and untyped values.
func (s Set) Lang() *strlang.Lang {
	var langs []*strlang.Lang
	if s.absent {
		langs = append(langs, strlang.Literal(""))
	}
	for _, p := range s.parts {
		if p.isFree() && p.lang == strlang.Any() {
			return p.lang
		}
		langs = append(langs, p.spelling())
	}
	return strlang.Union(langs...)
}

// Spelled returns the members v for which string(v) is in l; the empty sequence gives "".
func (s Set) Spelled(l *strlang.Lang) Set {
	return s.mapParts(func(p part) part { return p.spelled(l) }).orAbsent(s.absent && l.Final())
}

// IntBounds returns integers between which all numbers in s lie. A missing bound is math.MinInt or math.MaxInt.
// bounded is set if both exist and s holds nothing but finite numbers, apart from the empty sequence.
func (s Set) IntBounds() (lo, hi int, bounded bool) {
	var all numbers
	bounded = true
	for _, p := range s.parts {
		bounded = bounded && p.isNumeric()
		all = all.union(p.sharpened())
	}
	lo, hi = math.MinInt, math.MaxInt
	if finite := all.finite(); len(finite.spans) > 0 {
		hull := finite.hull()
		if v := hull.lo.Value; v != nil && all.special&negativeInfinity == 0 {
			lo = saturate(roundTo(v, 0, xdm.Floor))
		}
		if v := hull.hi.Value; v != nil && all.special&positiveInfinity == 0 {
			hi = saturate(roundTo(v, 0, xdm.Ceiling))
		}
	}
	return lo, hi, bounded && all.special&notANumber == 0 && lo != math.MinInt && hi != math.MaxInt
}

// Truthy returns the members whose effective boolean value is true.
func (s Set) Truthy() Set {
	return s.mapParts(func(p part) part { return p.withTruth(true) })
}

// Truths reports whether Truthy has a member, and whether Falsy has.
func (s Set) Truths() (truthy, falsy bool) {
	if len(s.parts) == 1 && s.parts[0].typ == xdm.Boolean {
		return s.parts[0].lang.Has("true"), s.absent || s.parts[0].lang.Has("false")
	}
	falsy = s.absent
	for _, p := range s.parts {
		truthy, falsy = truthy || !p.withTruth(true).isEmpty(), falsy || !p.withTruth(false).isEmpty()
	}
	return truthy, falsy
}

// Falsy returns the members whose effective boolean value is false, as that of the empty sequence is.
// A value that has none, such as a date, is neither truthy nor falsy.
func (s Set) Falsy() Set {
	return s.mapParts(func(p part) part { return p.withTruth(false) }).orAbsent(s.absent)
}

// Is reports whether t is evidently s itself.
func (s Set) Is(t Set) bool {
	return s.absent == t.absent && len(s.parts) == len(t.parts) && (len(s.parts) == 0 || &s.parts[0] == &t.parts[0])
}

// Weight returns what an operation on s costs beyond the usual: more for many types, for wide languages,
// and for those that took a long search. The Meter counts each search once.
func (s Set) Weight(m *strlang.Meter) int {
	weight := len(s.parts)/2 - m.Work
	for _, p := range s.parts {
		m.IsEmpty(p.lang)
		weight += p.lang.Cost() - 1
	}
	return weight + m.Work
}

// keyRoom is enough for most keys.
const keyRoom = 256

// Key returns a string that only equal sets share, for use in memo tables within this process.
func (s Set) Key() string { return string(s.appendKey(make([]byte, 0, keyRoom))) }

func (s Set) appendKey(key []byte) []byte {
	if s.absent {
		key = append(key, '?')
	}
	for _, p := range s.parts {
		key = append(append(append(key, p.typ.Name...), ':'), p.lang.ID()...)
		if p.isNumeric() {
			key = p.nums.appendKey(key)
		}
		if r := p.reading; r.typ != nil {
			key = fmt.Append(key, "~", r.typ.Name, r.lo, r.hi)
		}
	}
	return append(key, ';')
}

// Equal reports whether s and t are built alike. Sets with the same members need not be.
func (s Set) Equal(t Set) bool {
	return s.absent == t.absent && slices.EqualFunc(s.parts, t.parts, func(p, q part) bool {
		return p.typ == q.typ && p.lang == q.lang && p.nums.equal(q.nums) && p.reading == q.reading
	})
}

// Widen returns a superset of s and next, which is Equal to s if next adds nothing.
// Any chain of widenings becomes constant after a few steps for each type.
func (s Set) Widen(next Set) Set { return s.merge(next, part.widen) }

// String describes s as a sequence type, such as xs:date?.
func (s Set) String() string {
	var names []string
	for _, p := range s.parts {
		if !slices.ContainsFunc(s.parts, func(q part) bool { return q.typ != p.typ && p.typ.DerivesFrom(q.typ) }) {
			names = append(names, p.typ.String())
		}
	}
	text := strings.Join(names, " | ")
	switch {
	case len(names) == 0 && s.absent:
		return "empty-sequence()"
	case len(names) == 0:
		return xdm.ErrorType.String()
	case len(s.parts) == len(anything().parts):
		text = xdm.AnyAtomic.String()
	case len(names) > 1:
		text = "(" + text + ")"
	}
	if s.absent {
		text += "?"
	}
	return text
}
