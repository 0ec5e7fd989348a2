package strlang

import (
	"math/rand/v2"
	"slices"
	"strings"
	"unicode"
)

// preferred lists the printable ASCII characters, those that look most like data first.
const preferred = "abcdefghijklmnopqrstuvwxyz1234567890ABCDEFGHIJKLMNOPQRSTUVWXYZ-._:/+,;=@#%*!?()[]{}|~^$`\\'\"><& \n\t\r"

// The costs by which Shortest weighs a character.
const (
	letterCost      = 4
	punctuationCost = 5
	spaceCost       = 9
	oddCost         = 13
)

func preference(r rune) int {
	if i := strings.IndexRune(preferred, r); i >= 0 {
		return i
	}
	return len(preferred) + int(r)
}

// Pick returns the most readable member of a non-empty set.
func (s Set) Pick() rune {
	r, _ := s.pick()
	return r
}

func (s Set) pick() (r rune, cost int) {
	const alphanumerics = 62
	from := 0
	if s.ascii[0]&(0x3FF<<'0') == 0 && s.ascii[1]&(0x3FFFFFF<<('A'-64)|0x3FFFFFF<<('a'-64)) == 0 {
		from = alphanumerics
	}
	for i := from; i < len(preferred); i++ {
		switch r := rune(preferred[i]); {
		case s.ascii[r>>6]>>(r&63)&1 == 0:
		case i < alphanumerics:
			return r, letterCost
		case r > ' ':
			return r, punctuationCost
		case r == ' ':
			return r, spaceCost
		case s.wide == nil:
			return r, oddCost
		}
	}
	if s.wide != nil {
		for _, span := range s.wide.ranges[:min(len(s.wide.ranges), 8)] {
			for r := max(span.Lo, 'À'); r <= span.Hi && r < max(span.Lo, 'À')+4; r++ {
				if unicode.IsLetter(r) {
					return r, oddCost
				}
			}
		}
	}
	return s.first(), oddCost
}

// random returns a member of a non-empty set, mostly a letter or digit.
func (s Set) random(rng *rand.Rand) rune {
	if usual := s.Intersect(alphanumeric); !usual.IsEmpty() && rng.IntN(8) > 0 {
		s = usual
	} else if ascii := (Set{ascii: s.ascii}); !ascii.IsEmpty() && rng.IntN(8) > 0 {
		s = ascii
	}
	ranges := s.Ranges()
	span := ranges[rng.IntN(len(ranges))]
	return span.Lo + rng.Int32N(min(span.Hi-span.Lo+1, 128))
}

var alphanumeric = SetOfRanges(Range{'0', '9'}, Range{'A', 'Z'}, Range{'a', 'z'})

// Random returns a random member of l, usually a short one. It fails when Shortest does.
func (l *Lang) Random(rng *rand.Rand) (string, bool) {
	var text []rune
	for steps := rng.IntN(2*min(l.shortest, 16) + 12); steps > 0; steps-- {
		e, ok := l.randomEdge(rng)
		if !ok {
			break
		}
		text, l = append(text, e.Chars.random(rng)), e.Next
	}
	rest, ok := l.Shortest()
	return string(text) + rest, ok
}

// randomEdge picks an edge from which a member can be reached. It seldom picks one that only adds padding.
func (l *Lang) randomEdge(rng *rand.Rand) (Edge, bool) {
	edges := l.Edges()
	padding := rng.IntN(10) == 0
	var fallback Edge
	for _, i := range rng.Perm(len(edges)) {
		e := edges[i]
		if _, ok := e.Next.Shortest(); !ok {
			continue
		}
		if padding || !e.Chars.Within(Space()) {
			return e, true
		}
		fallback = e
	}
	return fallback, fallback.Next != nil && !l.nullable
}

// Members returns all members of l in sorted order, provided that there are at most limit.
// Otherwise, or if that cannot be told, it returns nil and false.
func (l *Lang) Members(limit int) (members []string, finite bool) {
	if l.kind == kindLiteral {
		return []string{l.text}, limit > 0
	}
	if l.plain && l.longest == unbounded || !l.plain && l.shortest > glanceBudget {
		return nil, false
	}
	if l.shortest > maxListed || 0 <= limit && limit < int(l.unlisted.Load()) {
		return nil, false
	}
	w := lister{limit: limit, steps: searchBudget, onPath: map[*Lang]bool{}}
	if !w.walk(l, nil) {
		l.unlisted.Store(int32(min(limit+1, unbounded)))
		return nil, false
	}
	slices.Sort(w.members)
	return w.members, true
}

// Single returns the only member of l, if it evidently has just one.
func (l *Lang) Single() (string, bool) {
	if l.shortest != l.longest && l.plain {
		return "", false
	}
	if members, ok := l.Members(1); ok && len(members) == 1 {
		return members[0], true
	}
	return "", false
}

// maxListed is the length past which members are not listed.
const maxListed = 1 << 14

type lister struct {
	members      []string
	limit, steps int
	onPath       map[*Lang]bool
}

// walk lists the members of l behind prefix, and reports whether it could.
func (w *lister) walk(l *Lang, prefix []rune) bool {
	if w.steps -= l.Cost(); w.steps < 0 || w.onPath[l] {
		return false
	}
	// A literal is taken in one step: its derivatives would cost the square of its length.
	if head, tail := l.split(); head.kind == kindLiteral && head != epsilon {
		return w.walk(tail, append(prefix, []rune(head.text)...))
	}
	if l.nullable {
		if w.members = append(w.members, string(prefix)); len(w.members) > w.limit {
			return false
		}
	}
	w.onPath[l] = true
	defer delete(w.onPath, l)
	for _, e := range l.Edges() {
		if e.Next.isEvidentlyEmpty() {
			continue
		}
		if e.Chars.Size() > w.limit {
			return false
		}
		for _, span := range e.Chars.Ranges() {
			for r := span.Lo; r <= span.Hi; r++ {
				if !w.walk(e.Next, append(prefix, r)) {
					return false
				}
			}
		}
	}
	return true
}
