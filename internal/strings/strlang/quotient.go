package strlang

import "slices"

// quotientBudget is the number of pairs of states that Reach may visit.
const quotientBudget = 3000

// Reach returns the distinct derivatives of l by the members of prefixes, leaving out None.
// It fails if there are more than limit, or if the budget runs out.
func Reach(l, prefixes *Lang, limit int) ([]*Lang, bool) {
	type pair struct{ state, prefixes *Lang }
	var reached []*Lang
	found := map[*Lang]bool{}
	queue := []pair{{l, prefixes}}
	seen := map[pair]bool{queue[0]: true}
	for i, budget := 0, quotientBudget; i < len(queue); i++ {
		p := queue[i]
		if (p.prefixes.nullable || p.state == all) && p.state != none && !found[p.state] {
			found[p.state] = true
			reached = append(reached, p.state)
		}
		if budget -= p.state.Cost() + p.prefixes.Cost() - 1; budget < 0 || len(reached) > limit {
			return nil, false
		}
		if p.state == all {
			continue
		}
		for _, e := range p.state.Edges() {
			for _, f := range p.prefixes.Edges() {
				if next := (pair{e.Next, f.Next}); !e.Chars.Intersect(f.Chars).IsEmpty() && !seen[next] {
					seen[next] = true
					queue = append(queue, next)
				}
			}
		}
	}
	return reached, true
}

// Leading returns the strings by which the derivative of l is target, a state that Reach returned.
func Leading(l, target *Lang) *Lang {
	if l == none || l == all && target != all {
		return none
	}
	if l == all {
		return all
	}
	return intern(term{kind: kindLeading, subs: []*Lang{l, target}})
}

// Given returns a language, no more complex than l, that has the same members as l within known.
func Given(l, known *Lang) *Lang {
	if l.kind != kindAnd {
		return l
	}
	return Intersect(slices.DeleteFunc(slices.Clone(l.subs), func(s *Lang) bool {
		return within(known, s) || known.kind == kindAnd && slices.Contains(known.subs, s)
	})...)
}

// byLength returns the operands of a union, or the cases of an intersection, if their lengths are far apart.
func (l *Lang) byLength() []*Lang {
	switch {
	case l.kind == kindAnd:
		return l.cases()
	case l.kind == kindUnion && len(l.subs) <= 4 && slices.ContainsFunc(l.subs, isLongLength):
		return l.subs
	}
	return nil
}

// LeftQuotient returns a superset of the strings v such that uv is in l for some u in prefixes.
// It is exact unless l only bounds the length, long strings are involved, or the budget runs out.
func LeftQuotient(prefixes, l *Lang) *Lang {
	long := prefixes.longest > largeCount
	switch {
	case prefixes == none || l == none:
		return none
	case isLength(l) || long && isLongLength(l):
		return remainder(l, prefixes)
	case long && l.counted:
		return Intersect(LeftQuotient(prefixes, relax(l)), remainder(l, prefixes))
	case long && l.byLength() != nil:
		return Union(each(l.byLength(), func(c *Lang) *Lang { return LeftQuotient(prefixes, c) })...)
	}
	if reached, ok := Reach(l, relax(prefixes), quotientBudget); ok {
		return Intersect(Union(reached...), remainder(l, prefixes))
	}
	return remainder(l, prefixes)
}

// remainder bounds what is left of a member of l when a member of part is cut from it.
func remainder(l, part *Lang) *Lang {
	hi := l.longest
	if hi < unbounded {
		hi -= part.shortest
	}
	return repeat(Chars(l.alphabet), max(l.shortest-part.longest, 0), hi)
}

// RightQuotient returns a superset of the strings u such that uv is in l for some v in suffixes.
// It is exact unless l only bounds the length, long strings are involved, or the budget runs out.
func RightQuotient(l, suffixes *Lang) *Lang {
	switch {
	case l == none || suffixes == none:
		return none
	case suffixes == epsilon:
		return l
	case isLength(l) || isLongLength(l):
		return remainder(l, suffixes)
	case l.counted:
		return Intersect(RightQuotient(relax(l), suffixes), remainder(l, suffixes))
	case l.byLength() != nil:
		return Union(each(l.byLength(), func(c *Lang) *Lang { return RightQuotient(c, suffixes) })...)
	}
	t := term{kind: kindBefore, subs: []*Lang{l, suffixes}}
	if !Intersect(l, suffixes).isEvidentlyEmpty() {
		t.min = 1 // nullable; decided here because intern holds a lock
	}
	return intern(t)
}
