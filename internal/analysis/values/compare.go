package values

import (
	"math/big"
	"slices"

	"github.com/xqtc/xqtc/internal/lang/xdm"
	"github.com/xqtc/xqtc/internal/strings/strlang"
)

// A relation is a set of ways in which one value can stand to another.
type relation uint8

const (
	less relation = 1 << iota
	equal
	greater
	unordered   // one of them is NaN
	anyRelation = 1<<iota - 1
)

// converse returns the relation with its sides exchanged.
func (r relation) converse() relation { return r&(equal|unordered) | r&less<<2 | r&greater>>2 }

// A comparer is a comparison of one pair of values.
type comparer struct {
	op      xdm.Comparison
	general bool // an untyped value takes the type of the other side
	lenient bool // as in switch: NaN equals itself, and values that cannot be compared differ
	// collated says that strings compare by a collation of which nothing is known.
	collated bool
}

// truth returns the relations in which the comparison is true.
func (c comparer) truth() relation {
	return [...]relation{equal, anyRelation &^ equal, less, less | equal, greater, greater | equal}[c.op-xdm.Eq]
}

// targets returns the types to which the two sides are cast, and whether they can then be compared.
func (c comparer) targets(a, b *xdm.Type) (ta, tb *xdm.Type, ok bool) {
	like := func(other *xdm.Type) *xdm.Type {
		switch {
		case other.IsNumeric():
			return xdm.Double
		case isText(other):
			return xdm.Untyped
		}
		return other
	}
	if c.general && a == xdm.Untyped {
		a = like(b)
	} else if c.general && b == xdm.Untyped {
		b = like(a)
	}
	if a.IsNumeric() && b.IsNumeric() {
		if t := xdm.CommonNumeric(a, b); isFloating(t) {
			return t, t, true
		}
		return a, b, true
	}
	_, err := xdm.Compare(c.op, sample(a), sample(b), nil)
	return a, b, err == nil
}

// boxes covers the pairs of members of a and b that can be compared, and give one of the wanted results.
func (c comparer) boxes(a, b Set, wantTrue, wantFalse bool) (boxes [][]Set) {
	var r relation
	if wantTrue {
		r |= c.truth()
	}
	if wantFalse {
		r |= anyRelation &^ c.truth()
	}
	if c.lenient && r != 0 {
		r |= unordered
	}
	others := b.groups()
	for _, g := range a.groups() {
		for _, h := range others {
			ta, tb, ok := c.targets(g.typ, h.typ)
			if !ok {
				if c.lenient && wantFalse {
					boxes = append(boxes, []Set{g.members, h.members})
				}
				continue
			}
			x, y := g.cast(ta), h.cast(tb)
			if x.isEmpty() || y.isEmpty() {
				continue
			}
			boxes = append(boxes, []Set{
				g.narrowed(g.uncast(c.related(ta, r, y))),
				h.narrowed(h.uncast(c.related(tb, r.converse(), x))),
			})
		}
	}
	return boxes
}

// related returns a superset of the values of type t that stand in relation r to some member of other.
func (c comparer) related(t *xdm.Type, r relation, other part) part {
	all := whole(t)
	switch {
	case all.isNumeric():
		return all.within(relatedNumbers(r, other.sharpened()))
	case r&^unordered == 0:
		return part{}
	case t == xdm.Date || t == xdm.DateTime:
		return all.spelled(relatedDates(r, other))
	case t == other.typ && isDuration(t) && t != xdm.Duration:
		return relatedDurations(r, other)
	case t == xdm.Time && strlang.Subset(other.spelling(), zoned("")):
		return all.spelled(strlang.Union(strlang.Complement(zoned("")), relatedStrings(r&^unordered, other.spelling())))
	case t == xdm.Boolean || isStringLike(t) && !c.collated:
		return all.spelled(relatedStrings(r&^unordered, other.spelling()))
	}
	return all
}

// relatedNumbers returns the numbers that stand in relation r to some member of n.
func relatedNumbers(r relation, n numbers) (out numbers) {
	everything := spansOf(anyPlaces, span{})
	if r&unordered != 0 {
		if out.special = notANumber; n.special&notANumber != 0 {
			return everything.with(allSpecials)
		}
	}
	n.special &^= notANumber
	if r&equal != 0 {
		out = out.union(n.withPlaces(anyPlaces))
	}
	finite := n.finite()
	for _, side := range []struct {
		wanted    relation
		near, far special
		beyond    func(hull span) span
	}{
		{less, negativeInfinity, positiveInfinity, func(hull span) span { return span{hi: open(hull.hi.Value)} }},
		{greater, positiveInfinity, negativeInfinity, func(hull span) span { return span{lo: open(hull.lo.Value)} }},
	} {
		switch {
		case r&side.wanted == 0:
		case n.special&side.far != 0:
			out = out.union(everything).with(side.near)
		case !finite.isEmpty():
			out = out.union(spansOf(anyPlaces, side.beyond(finite.hull()))).with(side.near)
		}
	}
	return out.bothZeros()
}

// relatedStrings returns a superset of the strings that stand in relation r to some member of l, by codepoints.
func relatedStrings(r relation, l *strlang.Lang) *strlang.Lang {
	if r == equal {
		return l
	}
	text, ok := l.Single()
	switch {
	case !ok || r == less|equal|greater:
		return strlang.Any()
	case r == less|greater:
		return strlang.Complement(l)
	case r&greater != 0:
		return strlang.Complement(relatedStrings((less|equal)&^r, l))
	}
	before, chars := strlang.None(), []rune(text)
	for i := len(chars) - 1; i >= 0; i-- {
		before = strlang.Union(strlang.Literal(""),
			strlang.Concat(strlang.Chars(strlang.Between(0, chars[i]-1)), strlang.Any()),
			strlang.Concat(strlang.Literal(string(chars[i])), before))
	}
	if r&equal != 0 {
		return strlang.Union(before, l)
	}
	return before
}

func (c comparer) failures(args []Set) (failures []Failure) {
	others := args[1].groups()
	for _, g := range args[0].groups() {
		for _, h := range others {
			ta, tb, ok := c.targets(g.typ, h.typ)
			failures = append(failures, operandFailures(g, h, ta, tb)...)
			if !ok {
				failures = append(failures, Failure{"XPTY0004", []Set{g.members, h.members}})
			}
		}
	}
	return failures
}

// operandFailures covers the errors of casting two operands to the types ta and tb.
func operandFailures(g, h group, ta, tb *xdm.Type) (failures []Failure) {
	for _, r := range g.refusals(ta) {
		failures = append(failures, Failure{r.code, []Set{g.narrowed(r.part), h.members}})
	}
	for _, r := range h.refusals(tb) {
		failures = append(failures, Failure{r.code, []Set{g.members, h.narrowed(r.part)}})
	}
	return failures
}

// rule returns the rule of the comparison. What the empty sequence gives depends on its kind.
func (c comparer) rule() rule {
	pre := func(args []Set, want Set) [][]Set {
		wantTrue, wantFalse := want.truths()
		boxes := c.boxes(args[0], args[1], wantTrue, wantFalse)
		absent := func(i int) Set { return None().orAbsent(args[i].absent) }
		if wantFalse {
			boxes = append(boxes, []Set{absent(0), args[1].Present()}, []Set{args[0].Present(), absent(1)})
		}
		if c.lenient && wantTrue || !c.lenient && wantFalse {
			boxes = append(boxes, []Set{absent(0), absent(1)})
		}
		return boxes
	}
	r := rule{pre: pre, post: func(args []Set) Set {
		possible := func(b bool) bool {
			return slices.ContainsFunc(pre(args, Bool(b)), func(box []Set) bool { return !isVoid(box) })
		}
		return booleans(possible(true), possible(false))
	}}
	if c.lenient {
		return r
	}
	if r.fail = c.failures; c.general {
		return r
	}
	return strict(r, 0, 1)
}

// threeWay is the rule of fn:compare by codepoints.
func threeWay() rule {
	pre := func(args []Set, want Set) (boxes [][]Set) {
		for i, op := range []xdm.Comparison{xdm.Lt, xdm.Eq, xdm.Gt} {
			if want.MayHold(xdm.NewInteger(i - 1)) {
				boxes = append(boxes, comparer{op: op}.boxes(args[0], args[1], true, false)...)
			}
		}
		return boxes
	}
	signs := numberPart(xdm.Integer, spansOf(0, span{closed(big.NewRat(-1, 1)), closed(one)})).set()
	return strict(rule{post: giving(signs).post, pre: pre}, 0, 1)
}
