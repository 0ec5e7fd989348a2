package values

import (
	"math/big"
	"slices"

	"github.com/xqtc/xqtc/internal/lang/xdm"
	"github.com/xqtc/xqtc/internal/strings/strlang"
)

// A part is a set of values of one dynamic type: those whose string is in lang and which,
// if they are numbers, are in nums. The zero part is empty.
type part struct {
	typ  *xdm.Type
	lang *strlang.Lang // Any, or a language of canonical forms
	nums numbers
	// reading narrows text further. Only casts to numbers heed it.
	reading floatRange
}

// whole returns all values of type t.
func whole(t *xdm.Type) part {
	p := part{typ: t, lang: strlang.Any()}
	if p.isNumeric() {
		p.nums = rangeOf(t)
	}
	return p
}

// rangeOf returns the values of a numeric type.
func rangeOf(t *xdm.Type) numbers {
	n := numbers{spans: []span{{}}, places: anyPlaces}
	switch {
	case isFloating(t):
		n.special = allSpecials
	case t != xdm.Decimal:
		n.places = 0
		lo, hi := xdm.IntegerRange(t)
		if lo != nil {
			n.spans[0].lo.Value = new(big.Rat).SetInt(lo)
		}
		if hi != nil {
			n.spans[0].hi.Value = new(big.Rat).SetInt(hi)
		}
	}
	return n
}

func isFloating(t *xdm.Type) bool { return t == xdm.Double || t == xdm.Float }

// isText reports whether values of type t are strings or untyped, and so can be cast to any type.
func isText(t *xdm.Type) bool { return t == xdm.Untyped || t.Primitive() == xdm.String }

// isStringLike reports whether values of type t compare as strings.
func isStringLike(t *xdm.Type) bool { return isText(t) || t == xdm.AnyURI }

// textPart returns the values of a type other than a number whose string is in l.
func textPart(t *xdm.Type, l *strlang.Lang) part { return part{typ: t, lang: strlang.Any()}.spelled(l) }

// numberPart returns the values of the numeric type t that are in n.
func numberPart(t *xdm.Type, n numbers) part {
	if !isFloating(t) {
		if n.special = 0; t != xdm.Decimal {
			n.places = 0
		}
	}
	if !isFloating(t) || n.places == 0 {
		n = n.onGrid()
	}
	return part{typ: t, lang: strlang.Any(), nums: n}.when(!n.isEmpty())
}

func (p part) isEmpty() bool { return p.typ == nil }

func (p part) isNumeric() bool {
	return p.typ != nil && (isFloating(p.typ) || p.typ.Primitive() == xdm.Decimal)
}

// isFree reports whether every string is the canonical form of a value of p's type.
func (p part) isFree() bool { return p.typ == xdm.String || p.typ == xdm.Untyped }

// when returns p if keep is set, and otherwise nothing.
func (p part) when(keep bool) part {
	if keep {
		return p
	}
	return part{}
}

// is reports whether q is evidently p itself.
func (p part) is(q part) bool {
	return p.typ == q.typ && p.lang == q.lang && p.reading == q.reading &&
		p.nums.places == q.nums.places && p.nums.special == q.nums.special && slices.Equal(p.nums.spans, q.nums.spans)
}

func (p part) set() Set {
	if p.isEmpty() {
		return Set{}
	}
	return Set{parts: []part{p}}
}

// spelling returns a superset of the strings of p's members.
func (p part) spelling() *strlang.Lang {
	switch {
	case p.isEmpty():
		return strlang.None()
	case p.isNumeric():
		return strlang.Intersect(p.nums.canonical(p.typ), p.lang)
	case p.lang == strlang.Any():
		return canonicalSpace(p.typ)
	}
	return p.lang
}

// spelled returns the members whose string is in l.
func (p part) spelled(l *strlang.Lang) part {
	if p.isEmpty() || l == strlang.Any() {
		return p
	} else if p.isFree() {
		return p.spelledAfresh(l)
	}
	key := spelledKey{typ: p.typ, own: p.lang, other: l}
	if p.isNumeric() {
		key.nums = string(p.nums.appendKey(nil))
	}
	if p.lang = spellings.get(key, func() *strlang.Lang { return p.spelledAfresh(l).lang }); p.lang == nil {
		return part{}
	}
	return p
}

// A value of which nothing is known has a part for each type, and every test of its string asks the same of them all.
type spelledKey struct {
	typ        *xdm.Type
	own, other *strlang.Lang
	nums       string
}

var spellings memo[spelledKey, *strlang.Lang]

func (p part) spelledAfresh(l *strlang.Lang) part {
	all := p.spelling()
	kept := strlang.Intersect(all, l)
	switch {
	case kept.IsEmpty():
		return part{}
	case kept != all && (p.isFree() || !strlang.Subset(all, l)):
		p.lang = kept
	}
	return p
}

// within returns the members that are in n.
func (p part) within(n numbers) part {
	if p.isEmpty() {
		return p
	}
	return numberPart(p.typ, p.nums.intersect(n)).spelled(p.lang)
}

func (p part) union(q part) part {
	if p.isEmpty() || q.isEmpty() {
		if p.isEmpty() {
			return q
		}
		return p
	}
	u := part{typ: p.typ, lang: strlang.Union(p.lang, q.lang), reading: p.reading.union(q.reading)}
	if p.isNumeric() {
		if u = numberPart(p.typ, p.nums.union(q.nums)); p.lang != strlang.Any() || q.lang != strlang.Any() {
			u.lang = strlang.Union(p.spelling(), q.spelling())
		}
	}
	return u
}

// intersect keeps the type of p. q must be of a type whose values are written as those of p are.
func (p part) intersect(q part) part {
	if q.isEmpty() || q.is(p) {
		return q
	}
	if p.isNumeric() {
		p = p.within(q.nums)
	}
	return p.spelled(q.lang)
}

func (p part) minus(q part) part {
	switch {
	case q.isEmpty() || !p.reading.within(q.reading):
		return p
	case !p.isNumeric():
		return p.spelled(strlang.Complement(q.lang))
	case q.lang == strlang.Any() && (q.nums.places >= p.nums.places || q.nums.isDiscrete()):
		return p.within(q.nums.outside())
	case !isFloating(p.typ):
		return p.spelled(strlang.Complement(q.spelling()))
	case p.nums.within(q.nums):
		return p.spelled(strlang.Complement(q.lang))
	}
	return p
}

func (p part) has(a xdm.Atomic) bool {
	if n, ok := a.(xdm.Number); p.isEmpty() || ok && !numberOf(n).within(p.nums) {
		return false
	}
	return p.lang == strlang.Any() || p.lang.Has(a.String())
}

// members lists p, if it has at most limit members.
func (p part) members(limit int) ([]xdm.Atomic, bool) {
	if p.isNumeric() {
		if all, ok := p.nums.members(p.typ, limit); ok || p.lang == strlang.Any() {
			kept := all[:0]
			for _, a := range all {
				if p.has(a) {
					kept = append(kept, a)
				}
			}
			return kept, ok
		}
	}
	if p.typ == xdm.QName || p.typ == xdm.Notation || p.lang == strlang.Any() && p.typ != xdm.Boolean {
		return nil, false
	}
	texts, ok := p.spelling().Members(limit)
	var members []xdm.Atomic
	for _, text := range texts {
		if a, err := xdm.Parse(text, p.typ); err == nil && a.String() == text && p.has(a) {
			members = append(members, a)
		}
	}
	return members, ok
}

// withTruth returns the members that have the given effective boolean value.
func (p part) withTruth(truth bool) part {
	falsy := numbers{spans: []span{point(zero)}, places: anyPlaces, special: notANumber | negativeZero}
	switch {
	case p.isNumeric() && truth:
		return p.within(falsy.outside())
	case p.isNumeric():
		return p.within(falsy)
	case p.typ == xdm.Boolean:
		return p.intersect(Bool(truth).parts[0])
	case !isStringLike(p.typ):
		return part{}
	case truth:
		return p.spelled(strlang.Length(1, -1))
	}
	return p.spelled(strlang.Literal(""))
}

// widenedMembers is the number of constants that widening keeps apart.
const widenedMembers = 6

func (p part) widen(q part) part {
	if p.isNumeric() {
		if q.nums.within(p.nums) && (p.lang == strlang.Any() || strlang.Subset(q.spelling(), p.lang)) {
			return p
		}
		return numberPart(p.typ, p.nums.widen(q.nums).intersect(rangeOf(p.typ)))
	}
	if !q.reading.within(p.reading) {
		p.reading = floatRange{}
	}
	if strlang.Subset(q.spelling(), p.lang) {
		return p
	}
	u := p.union(q)
	if _, few := u.lang.Members(widenedMembers); few {
		return u
	}
	if !p.isFree() {
		return whole(p.typ)
	}
	// First forget all but the alphabet and the first character; then that character; then the alphabet.
	least, _ := u.lang.Lengths()
	if !strlang.Subset(startingAs(p.lang), p.lang) {
		return part{typ: p.typ, lang: strlang.Repeat(startingAs(u.lang), min(least, 1), 1)}
	}
	alphabet := u.lang.Alphabet()
	if strlang.Subset(strlang.Repeat(strlang.Chars(p.lang.Alphabet()), 1, -1), p.lang) && alphabet != p.lang.Alphabet() {
		alphabet = strlang.AllChars()
	}
	return part{typ: p.typ, lang: strlang.Repeat(strlang.Chars(alphabet), min(least, 1), -1)}
}

// startingAs returns the strings over the alphabet of a language that start as one of its members may.
func startingAs(l *strlang.Lang) *strlang.Lang {
	var first strlang.Set
	for _, edge := range l.Edges() {
		first = first.Union(edge.Chars)
	}
	return strlang.Concat(strlang.Chars(first.Intersect(l.Alphabet())), strlang.Over(l.Alphabet()))
}

// A group is the members of a set that operators treat alike: all its integers, all its strings, or one other type.
type group struct {
	part        // all of them, as values of the group's own type
	members Set // the same with their own types
}

func (s Set) groups() []group {
	var groups []group
	for _, p := range s.parts {
		view := p
		for _, t := range []*xdm.Type{xdm.String, xdm.Integer, xdm.DateTime} {
			if p.typ != t && p.typ.DerivesFrom(t) {
				if view.typ = t; t != xdm.Integer {
					view.lang = p.spelling()
				}
			}
		}
		if last := len(groups) - 1; last >= 0 && groups[last].typ == view.typ {
			g := &groups[last]
			g.part, g.members.parts = g.union(view), append(g.members.parts, p)
		} else {
			groups = append(groups, group{view, p.set()})
		}
	}
	return groups
}

// narrowed returns the members of g that are in p, a subset of g.part.
func (g group) narrowed(p part) Set {
	if len(g.members.parts) == 1 && g.members.parts[0].typ == g.typ {
		return p.set()
	}
	return g.members.mapParts(func(q part) part { return q.intersect(p) })
}
