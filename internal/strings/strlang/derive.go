package strlang

import (
	"cmp"
	"slices"
	"unicode/utf8"
)

// An Edge is a transition of the automaton: Next is the derivative by any character of Chars.
type Edge struct {
	Chars Set
	Next  *Lang
}

// Edges returns the transitions that leave l. Their sets are disjoint, their targets distinct,
// and a character with no edge leads to None. A target may still be an empty language.
// The caller must not change the slice.
func (l *Lang) Edges() []Edge {
	if p := l.edges.Load(); p != nil {
		return *p
	}
	edges := tidy(l.derive())
	l.edges.Store(&edges)
	return edges
}

// Step returns the derivative of l by r: the strings w such that rw is in l.
func (l *Lang) Step(r rune) *Lang {
	edges := l.Edges()
	for i := range edges {
		if edges[i].Chars.Has(r) {
			return edges[i].Next
		}
	}
	return none
}

// Derive returns the strings w such that prefix followed by w is in l.
func (l *Lang) Derive(prefix string) *Lang {
	for _, r := range prefix {
		if l == none || l == all {
			break
		}
		l = l.Step(r)
	}
	return l
}

// Has reports whether s is in l.
func (l *Lang) Has(s string) bool { return isText(s) && l.has(s) }

func (l *Lang) has(s string) bool {
	m := membership{text: s}
	return m.in(l)
}

// sharedWidth is the width from which a term's answer is remembered.
// Terms share their operands, so a small one may be exponentially wide.
const sharedWidth = 32

// A membership asks of several terms whether they hold one text.
type membership struct {
	text  string
	known map[*Lang]bool
}

func (m *membership) in(l *Lang) bool {
	if l.width < sharedWidth {
		return m.decide(l)
	}
	holds, known := m.known[l]
	if !known {
		if holds = m.decide(l); m.known == nil {
			m.known = map[*Lang]bool{}
		}
		m.known[l] = holds
	}
	return holds
}

// decide avoids the automaton where it can, since each step under a counter makes a state.
func (m *membership) decide(l *Lang) bool {
	s := m.text
	if len(s) < l.shortest {
		return false
	}
	switch l.kind {
	case kindLiteral:
		return s == l.text
	case kindNot:
		return !m.in(l.subs[0])
	case kindAnd:
		return !slices.ContainsFunc(l.subs, func(sub *Lang) bool { return !m.in(sub) })
	case kindUnion:
		if len(l.subs) <= pairwiseLimit || !l.plain || l.longest > glanceBudget { // or else it is a table of codes
			return slices.ContainsFunc(l.subs, m.in)
		}
	case kindMapped:
		return l.subs[0].has(l.mapping.Apply(s))
	case kindCollapsed:
		if l.min == atStart {
			return l.subs[0].has(collapse(s))
		}
	case kindRepeat:
		if body := l.subs[0]; body.kind == kindChars {
			n := 0
			for _, r := range s {
				if n++; !body.set.Has(r) {
					return false
				}
			}
			return l.min <= n && n <= l.max
		}
	}
	return l.Derive(s).nullable
}

// derive computes the transitions of l, with disjoint sets.
func (l *Lang) derive() []Edge {
	switch l.kind {
	case kindLiteral:
		if _, n := utf8.DecodeRuneInString(l.text); n > 0 {
			return []Edge{{SetOf(l.text[:n]), literal(l.text[n:])}}
		}
	case kindChars:
		return []Edge{{l.set, epsilon}}
	case kindConcat:
		head, tail := l.split()
		edges := followedBy(head.Edges(), tail)
		if head.nullable {
			return overlay(append(edges, tail.Edges()...))
		}
		return edges
	case kindRepeat:
		hi := l.max
		if hi < unbounded {
			hi--
		}
		return followedBy(l.subs[0].Edges(), repeat(l.subs[0], max(l.min-1, 0), hi))
	case kindUnion:
		var edges []Edge
		for _, s := range l.subs {
			edges = append(edges, s.Edges()...)
		}
		return overlay(edges)
	case kindAnd:
		return product(nil, allChars, l.subs, make([]*Lang, 0, len(l.subs)))
	case kindNot:
		return retarget(l.subs[0].totalEdges(), Complement)
	case kindMapped:
		return l.mapping.derive(l.subs[0])
	case kindCollapsed:
		return deriveCollapsed(l.subs[0], l.min)
	case kindLeading:
		return retarget(l.subs[0].Edges(), func(next *Lang) *Lang { return Leading(next, l.subs[1]) })
	case kindBefore:
		return retarget(l.subs[0].Edges(), func(next *Lang) *Lang { return RightQuotient(next, l.subs[1]) })
	}
	return nil
}

// totalEdges is Edges with the edge to None made explicit.
func (l *Lang) totalEdges() []Edge {
	edges, rest := l.Edges(), allChars
	for _, e := range edges {
		rest = rest.Minus(e.Chars)
	}
	if rest.IsEmpty() {
		return edges
	}
	return append(slices.Clip(edges), Edge{rest, none})
}

func retarget(edges []Edge, f func(*Lang) *Lang) []Edge {
	out := make([]Edge, len(edges))
	for i, e := range edges {
		out[i] = Edge{e.Chars, f(e.Next)}
	}
	return out
}

func followedBy(edges []Edge, tail *Lang) []Edge {
	return retarget(edges, func(next *Lang) *Lang { return concat(next, tail) })
}

// overlay makes overlapping edges deterministic: a character leads to the union of its targets.
func overlay(edges []Edge) []Edge {
	blocks := make([]arc[[]*Lang], 0, 8)
	for _, e := range edges {
		blocks = withArc(blocks, e.Chars, e.Next)
	}
	out := make([]Edge, len(blocks))
	for i, b := range blocks {
		out[i] = Edge{b.chars, Union(b.to...)}
	}
	return out
}

// product appends to out the edges on chars of the intersection of subs with the targets chosen so far.
func product(out []Edge, chars Set, subs, chosen []*Lang) []Edge {
	if len(subs) == 0 {
		return append(out, Edge{chars, Intersect(chosen...)})
	}
	for _, e := range subs[0].Edges() {
		if common := chars.Intersect(e.Chars); !common.IsEmpty() {
			out = product(out, common, subs[1:], append(chosen, e.Next))
		}
	}
	return out
}

// tidy drops dead edges, joins those with one target, and sorts them, in place.
func tidy(edges []Edge) []Edge {
	out := edges[:0]
	for _, e := range edges {
		if e.Next == none || e.Chars.IsEmpty() {
			continue
		}
		if i := slices.IndexFunc(out, func(o Edge) bool { return o.Next == e.Next }); i >= 0 {
			out[i].Chars = out[i].Chars.Union(e.Chars)
		} else {
			out = append(out, e)
		}
	}
	slices.SortFunc(out, func(a, b Edge) int { return cmp.Compare(a.Chars.first(), b.Chars.first()) })
	return out
}
