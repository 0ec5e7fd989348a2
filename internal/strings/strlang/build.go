package strlang

import (
	"cmp"
	"slices"
	"unicode/utf8"
)

// Literal returns the language that holds only s. It is empty if s has a character that XML forbids.
func Literal(s string) *Lang {
	if !isText(s) {
		return none
	}
	return literal(s)
}

func literal(s string) *Lang {
	if _, n := utf8.DecodeRuneInString(s); n > 0 && n == len(s) {
		return Chars(SetOf(s))
	}
	return intern(term{kind: kindLiteral, text: s})
}

// isText reports whether s is made of XML characters.
func isText(s string) bool {
	for _, r := range s {
		if !allChars.Has(r) {
			return false
		}
	}
	return utf8.ValidString(s)
}

// Literals returns the language that holds exactly the given strings.
func Literals(members ...string) *Lang {
	subs := make([]*Lang, len(members))
	for i, s := range members {
		subs[i] = Literal(s)
	}
	return Union(subs...)
}

// Chars returns the strings that consist of one character of set.
func Chars(set Set) *Lang {
	if set.IsEmpty() {
		return none
	}
	return intern(term{kind: kindChars, set: set})
}

// Over returns all strings made of characters of set.
func Over(set Set) *Lang { return Repeat(Chars(set), 0, -1) }

// Length returns the strings of lo to hi characters. A negative hi is no bound.
func Length(lo, hi int) *Lang { return Repeat(anyChar, lo, hi) }

// Optional returns l with the empty string added.
func Optional(l *Lang) *Lang { return Repeat(l, 0, 1) }

// Concat returns the strings made of one member of each part, in order.
func Concat(parts ...*Lang) *Lang {
	l := epsilon
	for _, p := range slices.Backward(parts) {
		l = concat(p, l)
	}
	return l
}

// maxFactors is the most factors that Joining keeps apart.
const maxFactors = 256

// Joining returns a superset of the concatenation, which is exact unless that has very many factors.
// Then only the lengths and the alphabet are kept, so that doubling a string again and again stays cheap.
func Joining(parts ...*Lang) *Lang {
	factors, lo, hi, alphabet := 0, 0, 0, Set{}
	for _, p := range parts {
		for rest := p; rest != epsilon; _, rest = rest.split() {
			factors++
		}
		lo, hi, alphabet = min(lo+p.shortest, unbounded-1), min(hi+p.longest, unbounded), alphabet.Union(p.alphabet)
	}
	if factors <= max(maxFactors, len(parts)) {
		return Concat(parts...)
	}
	return Repeat(Chars(alphabet), lo, hi)
}

func concat(a, b *Lang) *Lang {
	switch {
	case a == none || b == none:
		return none
	case a == epsilon:
		return b
	case b == epsilon:
		return a
	case a.kind == kindConcat:
		return concat(a.subs[0], concat(a.subs[1], b))
	}
	// x{a,b} x{c,d} = x{a+c,b+d}
	head, tail := b.split()
	if a.kind == kindRepeat || head.kind == kindRepeat {
		x, lo, hi := a.asRepeat()
		if y, lo2, hi2 := head.asRepeat(); x == y {
			return concat(repeat(x, min(lo+lo2, unbounded-1), min(hi+hi2, unbounded)), tail)
		}
	}
	return intern(term{kind: kindConcat, subs: []*Lang{a, b}})
}

// split returns the first factor of l and the rest.
func (l *Lang) split() (head, tail *Lang) {
	if l.kind == kindConcat {
		return l.subs[0], l.subs[1]
	}
	return l, epsilon
}

// asRepeat views l as body{lo,hi}.
func (l *Lang) asRepeat() (body *Lang, lo, hi int) {
	if l.kind == kindRepeat {
		return l.subs[0], l.min, l.max
	}
	return l, 1, 1
}

// asLength reports whether l constrains nothing but the length.
func (l *Lang) asLength() (lo, hi int, ok bool) {
	if l == epsilon {
		return 0, 0, true
	}
	body, lo, hi := l.asRepeat()
	return lo, hi, body == anyChar
}

// Repeat returns the strings made of lo to hi members of l. A negative hi is no bound,
// and so is any count of a thousand million or more, which no string can reach.
func Repeat(l *Lang, lo, hi int) *Lang {
	if hi < 0 {
		hi = unbounded
	}
	if lo > hi && hi < unbounded {
		return none
	}
	return repeat(l, min(max(lo, 0), unbounded-1), min(hi, unbounded))
}

func repeat(l *Lang, lo, hi int) *Lang {
	if l.nullable {
		lo = 0
	}
	switch {
	case lo > hi, l == none && lo > 0:
		return none
	case hi == 0 || l == epsilon || l == none:
		return epsilon
	case hi == 1 && (lo == 1 || l.nullable):
		return l
	}
	// (x{a,b}){c,d} = x{ac,bd} when no count in between is skipped.
	if l.kind == kindRepeat && (lo == hi || times(l.min, lo+1) <= times(l.max, lo)+1) {
		return repeat(l.subs[0], min(times(l.min, lo), unbounded-1), times(l.max, hi))
	}
	return intern(term{kind: kindRepeat, subs: []*Lang{l}, min: lo, max: hi})
}

// Complement returns the strings that are not in l.
func Complement(l *Lang) *Lang {
	if lo, hi, ok := l.asLength(); ok {
		longer := none
		if hi < unbounded {
			longer = repeat(anyChar, hi+1, unbounded)
		}
		return Union(repeat(anyChar, 0, lo-1), longer)
	}
	switch {
	case l == none:
		return all
	case l.kind == kindNot:
		return l.subs[0]
	case l.kind == kindMapped || l.kind == kindCollapsed:
		return l.rewrap(Complement(l.subs[0]))
	case l.kind == kindAnd && slices.ContainsFunc(l.subs, isLength):
		return Union(each(l.subs, Complement)...)
	case l.kind == kindUnion && slices.ContainsFunc(l.subs, isLength):
		// Keep the length visible to the bounds.
		i := slices.IndexFunc(l.subs, isLength)
		return Intersect(Complement(l.subs[i]), Complement(Union(slices.Delete(slices.Clone(l.subs), i, i+1)...)))
	}
	return intern(term{kind: kindNot, subs: []*Lang{l}})
}

func isLength(l *Lang) bool {
	_, _, ok := l.asLength()
	return ok
}

func each(ls []*Lang, f func(*Lang) *Lang) []*Lang {
	out := make([]*Lang, len(ls))
	for i, l := range ls {
		out[i] = f(l)
	}
	return out
}

// Minus returns the strings in a and not in b.
func Minus(a, b *Lang) *Lang { return Intersect(a, Complement(b)) }

// Union returns the strings that are in any of the operands.
func Union(operands ...*Lang) *Lang {
	if len(operands) == 1 {
		return operands[0]
	}
	var buf [8]*Lang
	subs := flatten(buf[:0], operands, kindUnion)
	var chars Set
	kept := subs[:0]
	for _, l := range subs {
		switch {
		case l == all:
			return all
		case l.kind == kindChars:
			chars = chars.Union(l.set)
		case l != none:
			kept = append(kept, l)
		}
	}
	if !chars.IsEmpty() {
		kept = append(kept, Chars(chars))
	}
	subs = canonical(kept)
	if len(subs) <= pairwiseLimit {
		subs = mergePairs(subs, joinPair)
	}
	return junction(kindUnion, subs, none)
}

// pairwiseLimit is the largest number of operands that are simplified against each other.
const pairwiseLimit = 24

// joinPair returns a single term for a ∪ b, or nil.
func joinPair(a, b *Lang) *Lang {
	switch {
	case within(a, b):
		return b
	case a.kind == kindNot && within(a.subs[0], b):
		return all
	case samePreimage(a, b):
		return a.rewrap(Union(a.subs[0], b.subs[0]))
	}
	// x{a,b} t ∪ x{c,d} t = x{a,d} t when the counts touch.
	headA, tailA := a.split()
	headB, tailB := b.split()
	x, loA, hiA := headA.asRepeat()
	y, loB, hiB := headB.asRepeat()
	switch {
	case x == y && tailA == tailB && loA <= hiB+1 && loB <= hiA+1:
		return concat(repeat(x, min(loA, loB), max(hiA, hiB)), tailA)
	case a == tailB && loB <= 1 && headB.kind == kindRepeat:
		return concat(repeat(y, 0, hiB), a)
	}
	return nil
}

// Intersect returns the strings that are in all of the operands.
func Intersect(operands ...*Lang) *Lang {
	if len(operands) == 1 {
		return operands[0]
	}
	var buf [8]*Lang
	subs := flatten(buf[:0], operands, kindAnd)
	lo, hi, nullable := 0, unbounded, true
	for _, l := range subs {
		lo, hi, nullable = max(lo, l.shortest), min(hi, l.longest), nullable && l.nullable
	}
	switch {
	case hi == 0 && nullable:
		return epsilon
	case hi == 0 || lo > hi:
		return none
	}
	subs = canonical(slices.DeleteFunc(subs, func(l *Lang) bool { return l == all }))
	if i := slices.IndexFunc(subs, func(l *Lang) bool { return l.kind == kindLiteral }); i >= 0 {
		for _, l := range subs {
			if !l.has(subs[i].text) {
				return none
			}
		}
		return subs[i]
	}
	if len(subs) > fewExclusions {
		subs = mergeExclusions(subs)
	}
	if len(subs) <= pairwiseLimit {
		subs = mergePairs(subs, meetPair)
	}
	if slices.Contains(subs, none) {
		return none
	}
	return junction(kindAnd, subs, all)
}

// fewExclusions is the number of operands from which those that leave out some literals are made one.
const fewExclusions = 8

// mergeExclusions turns ¬"a" ∩ ¬"b" into ¬("a" ∪ "b"). The cases of a long switch would otherwise each be a factor of every step.
func mergeExclusions(subs []*Lang) []*Lang {
	var excluded []*Lang
	subs = slices.DeleteFunc(subs, func(l *Lang) bool {
		finite := l.kind == kindNot && l.subs[0].plain && l.subs[0].longest < unbounded
		if finite {
			excluded = append(excluded, l.subs[0])
		}
		return finite
	})
	if excluded == nil {
		return subs
	}
	return canonical(flatten(subs, []*Lang{Complement(Union(excluded...))}, kindAnd))
}

// meetPair returns a single term for a ∩ b, or nil.
func meetPair(a, b *Lang) *Lang {
	switch {
	case within(a, b):
		return a
	case b.kind == kindNot && within(a, b.subs[0]):
		return none
	case samePreimage(a, b):
		return a.rewrap(Intersect(a.subs[0], b.subs[0]))
	}
	x, loA, hiA := a.asRepeat()
	y, loB, hiB := b.asRepeat()
	if x.kind == kindChars && y.kind == kindChars {
		return repeat(Chars(x.set.Intersect(y.set)), max(loA, loB), min(hiA, hiB))
	}
	return nil
}

// within reports whether a ⊆ b is evident from their summaries.
func within(a, b *Lang) bool {
	if a == b || a == epsilon && b.nullable {
		return true
	}
	if b.kind == kindUnion && len(b.subs) <= pairwiseLimit {
		return slices.Contains(b.subs, a)
	}
	body, lo, hi := b.asRepeat()
	return body.kind == kindChars && lo <= a.shortest && a.longest <= hi && a.alphabet.Within(body.set)
}

// mergePairs replaces two operands by merge's result for as long as it has one.
func mergePairs(subs []*Lang, merge func(a, b *Lang) *Lang) []*Lang {
	changed := false
	for i := 1; i < len(subs); i++ {
		for j := range i {
			m := merge(subs[i], subs[j])
			if m == nil {
				m = merge(subs[j], subs[i])
			}
			if m != nil {
				subs[i] = m
				subs = slices.Delete(subs, j, j+1)
				i, changed = max(i-2, 0), true
				break
			}
		}
	}
	if changed {
		return canonical(subs)
	}
	return subs
}

// flatten appends operands to dst, replacing those of kind k by their own operands.
func flatten(dst, operands []*Lang, k kind) []*Lang {
	for _, l := range operands {
		if l.kind == k {
			dst = append(dst, l.subs...)
		} else {
			dst = append(dst, l)
		}
	}
	return dst
}

// canonical sorts operands in place and drops repeats.
func canonical(subs []*Lang) []*Lang {
	slices.SortFunc(subs, func(a, b *Lang) int { return cmp.Or(cmp.Compare(a.hash, b.hash), cmp.Compare(a.id, b.id)) })
	return slices.Compact(subs)
}

func junction(k kind, subs []*Lang, unit *Lang) *Lang {
	switch len(subs) {
	case 0:
		return unit
	case 1:
		return subs[0]
	}
	return intern(term{kind: k, subs: subs})
}
