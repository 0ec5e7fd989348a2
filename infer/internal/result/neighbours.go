package result

import (
	"slices"

	. "github.com/xqtc/xqtc/infer/internal/kernel"
	"github.com/xqtc/xqtc/internal/analysis/flow"
	"github.com/xqtc/xqtc/internal/files/xmltree"
	"github.com/xqtc/xqtc/internal/types/grammar"
)

// The content model of a result is learnt from which child may come right after which.

// The most letters that are described together if they come from several parts, and if they come from one;
// and the most classes of like letters for which the automaton is written out as a pattern.
const (
	maxTogether = 8
	maxAsked    = 48
	maxExact    = 8
)

// children returns the pattern of a subject's child elements, and the facts that it was made from.
func (d *describer) children(s *subject) (*grammar.Pattern, []bool) {
	var letters []sort
	var facts []bool
	for i := range s.parts {
		all, occurring := d.sortsOf(s, i), d.occurring(s, i)
		letters, facts = append(letters, occurring...), append(facts, Mapped(all, func(x sort) bool { return slices.Contains(occurring, x) })...)
	}
	// A long list is described a few parts at a time.
	var stretches []*grammar.Pattern
	for len(letters) > 0 {
		end := 0
		for i := 1; i <= len(letters); i++ {
			if (i == len(letters) || letters[i].index != letters[i-1].index) && (end == 0 || i <= maxTogether) {
				end = i
			}
		}
		children := Mapped(letters[:end], func(x sort) *grammar.Pattern { return grammar.NewChild(d.declare(x, s)) })
		p, more := d.neighbours(s, letters[:end], children)
		stretches, facts, letters = append(stretches, p), append(facts, more...), letters[end:]
	}
	return grammar.NewSequence(stretches...), facts
}

// occurring lists the sorts of element that a part gives on some input.
func (d *describer) occurring(s *subject, part int) []sort {
	return sift(d.sortsOf(s, part), func(some []sort) bool {
		return d.may(s, func(holder *Item) *Claim {
			return d.c.Some(d.c.Content(holder, s.parts[part]), new(int), func(it *Item) *Claim { return d.isAny(it, some) })
		})
	})
}

// sift returns the candidates that pass a test, which tells whether any of several does. It takes few tests if few do.
func sift[T any](candidates []T, passes func([]T) bool) []T {
	switch n := len(candidates); {
	case n == 0 || n != 2 && !passes(candidates):
		return nil
	case n == 1:
		return candidates
	}
	half := len(candidates) / 2
	return slices.Concat(sift(candidates[:half], passes), sift(candidates[half:], passes))
}

// neighbours describes the elements that the parts of these letters give. Each letter comes with its pattern.
func (d *describer) neighbours(s *subject, letters []sort, children []*grammar.Pattern) (*grammar.Pattern, []bool) {
	n := len(letters)
	if n > maxAsked {
		return grammar.NewRepeat(grammar.NewChoice(children...), 0, grammar.Unbounded), nil
	}
	// Row and column n stand for the start and the end.
	follows := make([][]bool, n+1)
	for a := range follows {
		var later []int
		for b := range n {
			if a == n || letters[a].index <= letters[b].index {
				later = append(later, b)
			}
		}
		follows[a] = make([]bool, n+1)
		for _, b := range sift(later, func(some []int) bool { return d.mayFollow(s, letters, a, some) }) {
			follows[a][b] = true
		}
		follows[a][n] = d.mayFollow(s, letters, a, nil)
	}
	facts := slices.Concat(follows...)
	classes := classesOf(follows)
	merged := Mapped(classes[:len(classes)-1], func(class []int) *grammar.Pattern {
		p := grammar.NewChoice(Mapped(class, func(i int) *grammar.Pattern { return children[i] })...)
		if !follows[class[0]][class[0]] {
			return p
		}
		t := s.parts[letters[class[0]].index].T
		return grammar.NewRepeat(p, shortestRun(t, letters, class), flow.Bound(t.Max))
	})
	between := Mapped(classes, func(a []int) []bool { return Mapped(classes, func(b []int) bool { return follows[a[0]][b[0]] }) })
	if len(merged) > maxExact {
		return inOrder(merged, between), facts
	}
	return eliminate(merged, between), facts
}

// shortestRun is the least number of letters of a class that stand together. They are of one part, which has the type t.
//
//	for $q in 1 to 4 return <quarter half="{ if ($q le 2) then "H1" else "H2" }"/>
//
// The part's least count is that of all its items. It is a run's only if no other letter and no other kind of item shares it.
func shortestRun(t flow.Type, letters []sort, class []int) int {
	ofPart := Filtered(letters, func(x sort) bool { return x.index == letters[class[0]].index })
	if len(ofPart) > len(class) || t.Atomic || t.Funcs || t.ExceptKind(xmltree.Element).HasNodes() {
		return 1
	}
	return max(t.Min, 1)
}

// classesOf groups the letters that have the same neighbours. The last class is that of the start and the end.
func classesOf(follows [][]bool) (classes [][]int) {
	edge := len(follows) - 1
	for a := range edge {
		i := slices.IndexFunc(classes, func(class []int) bool {
			b := class[0]
			return slices.Equal(follows[a], follows[b]) && !slices.ContainsFunc(follows, func(row []bool) bool { return row[a] != row[b] })
		})
		if i < 0 {
			classes = append(classes, []int{a})
		} else {
			classes[i] = append(classes[i], a)
		}
	}
	return append(classes, []int{edge})
}

// mayFollow reports whether one of some letters or, if there are none, the end may come right after the letter a.
func (d *describer) mayFollow(s *subject, letters []sort, a int, some []int) bool {
	c, edge := d.c, len(letters)
	const searching, between, found = 0, 1, 2
	readers := map[int]*Machine{}
	for i := letters[0].index; i <= letters[edge-1].index; i++ {
		ofPart := func(list ...int) []sort {
			list = Filtered(list, func(x int) bool { return x != edge && letters[x].index == i })
			return Mapped(list, func(x int) sort { return letters[x] })
		}
		first, next := ofPart(a), ofPart(some...)
		readers[i] = &Machine{Closed: true, Done: func(q int) bool { return q == found }, Step: func(q int, it *Item) Outcomes {
			if q == searching {
				return c.Merge(Outcomes{{To: searching, When: Always}, {To: between, When: d.isAny(it, first)}})
			}
			return c.Merge(Outcomes{{To: between, When: c.IsKind(it, xmltree.Element).No}, {To: found, When: d.isAny(it, next)}})
		}}
	}
	return d.may(s, func(holder *Item) *Claim {
		o := Stay(searching)
		if a == edge {
			o = Stay(between)
		}
		for i := letters[0].index; i <= letters[edge-1].index; i++ {
			o = c.Then(o, func(q int) Outcomes { return c.Content(holder, s.parts[i])(readers[i], q) })
		}
		if some == nil {
			return o.When(between)
		}
		return o.When(found)
	})
}

// eliminate turns the automaton into a pattern by removing its states one by one.
func eliminate(letters []*grammar.Pattern, follows [][]bool) *grammar.Pattern {
	n := len(letters)
	paths := make([][]*grammar.Pattern, n+1) // what may come between two letters
	for a := range paths {
		for b := range n + 1 {
			p := grammar.NewNotAllowed()
			if follows[a][b] && (a != b || a == n) {
				p = grammar.NewEmpty()
			}
			paths[a] = append(paths[a], p)
		}
	}
	for k, letter := range letters {
		via := grammar.NewSequence(letter, grammar.NewRepeat(grammar.NewSequence(paths[k][k], letter), 0, grammar.Unbounded))
		for a := k + 1; a <= n; a++ {
			for b := k + 1; b <= n; b++ {
				paths[a][b] = grammar.NewChoice(paths[a][b], grammar.NewSequence(paths[a][k], via, paths[k][b]))
			}
		}
	}
	return paths[n][n]
}

// inOrder is a looser pattern that stays small: the letters in an order that the automaton
// keeps, each optional unless no path avoids it. Letters on a common cycle mix freely.
func inOrder(letters []*grammar.Pattern, follows [][]bool) *grammar.Pattern {
	n := len(letters)
	reach := func(from, avoiding int) []bool {
		seen := make([]bool, n+1)
		for queue := []int{from}; len(queue) > 0; queue = queue[1:] {
			for b, follows := range follows[queue[0]] {
				if follows && !seen[b] && b != avoiding {
					if seen[b] = true; b != n {
						queue = append(queue, b)
					}
				}
			}
		}
		return seen
	}
	after := make([][]bool, n)
	var pending []int
	for i := range letters {
		after[i], pending = reach(i, -1), append(pending, i)
	}
	var stretches []*grammar.Pattern
	for len(pending) > 0 {
		first := pending[slices.IndexFunc(pending, func(i int) bool {
			return !slices.ContainsFunc(pending, func(j int) bool { return after[j][i] && !after[i][j] })
		})]
		together := func(i int) bool { return i == first || after[first][i] && after[i][first] }
		group := Mapped(Filtered(pending, together), func(i int) *grammar.Pattern { return letters[i] })
		p := grammar.NewChoice(group...)
		if len(group) > 1 {
			p = grammar.NewRepeat(p, 1, grammar.Unbounded)
		}
		if reach(n, first)[n] {
			p = grammar.NewOptional(p)
		}
		stretches, pending = append(stretches, p), slices.DeleteFunc(pending, together)
	}
	return grammar.NewSequence(stretches...)
}
