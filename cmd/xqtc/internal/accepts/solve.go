package accepts

import (
	"cmp"
	"context"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/xqtc/xqtc/internal/strings/strlang"
)

// The equations say that a result's language is a union of guards, each an intersection of a language with
// some prefix·result. A set of guards is a state of an automaton: a character takes each guard to its
// derivative, and a demand whose prefix is over is replaced by the guards of its result.

// The limits of the automaton. Past them, the answer is every string.
const (
	maxStates     = 1000
	maxExpansions = 200_000
)

type solver struct {
	budget int
	states [][]guard
	known  map[string]int
}

// solve returns the bases for which an instance has a result.
func solve(ctx context.Context, end *result) *strlang.Lang {
	s := &solver{budget: maxExpansions, known: map[string]int{}}
	s.state([]guard{{strlang.Any(), []demand{{strlang.Literal(""), end}}}})
	var automaton []strlang.State
	for i := 0; i < len(s.states); i++ {
		if len(s.states) > maxStates || s.budget < 0 || ctx.Err() != nil {
			return strlang.Any()
		}
		final := slices.ContainsFunc(s.states[i], func(g guard) bool { return g.lang.Final() && len(g.demands) == 0 })
		arcs := map[int]strlang.Set{}
		for _, class := range classes(s.states[i]) {
			to := s.state(step(s.states[i], class.Pick()))
			arcs[to] = arcs[to].Union(class)
		}
		automaton = append(automaton, strlang.State{Final: final, Arcs: arcs})
	}
	if lang, ok := strlang.FromAutomaton(automaton); ok && s.budget >= 0 {
		return lang
	}
	return strlang.Any()
}

// state returns the number of the state for some guards.
func (s *solver) state(guards []guard) int {
	byKey := map[string]guard{}
	for _, g := range guards {
		s.expand(guard{lang: g.lang}, pendingOf(g.demands, nil), func(g guard) {
			key := g.normalize()
			byKey[key] = g
		})
	}
	keys := slices.Sorted(maps.Keys(byKey))
	id, ok := s.known[strings.Join(keys, ";")]
	if !ok {
		id, guards = len(s.states), nil
		for _, key := range keys {
			guards = append(guards, byKey[key])
		}
		s.known[strings.Join(keys, ";")], s.states = id, append(s.states, guards)
	}
	return id
}

// normalize sorts the demands of a guard, and returns a key for it.
func (g *guard) normalize() string {
	g.demands = slices.Clone(g.demands)
	slices.SortFunc(g.demands, func(a, b demand) int {
		return cmp.Or(a.result.id-b.result.id, cmp.Compare(a.prefix.Hash(), b.prefix.Hash()))
	})
	g.demands = slices.Compact(g.demands)
	key := fmt.Sprint(g.lang.Hash())
	for _, d := range g.demands {
		key += fmt.Sprint(",", d.result.id, d.prefix.Hash())
	}
	return key
}

// A pending demand knows the results that it has come from at this very place. To come back to one is to loop for ever.
type pending struct {
	demand
	from []*result
}

func pendingOf(demands []demand, from []*result) (all []pending) {
	for _, d := range demands {
		all = append(all, pending{d, from})
	}
	return all
}

// expand yields guards that together are done and todo, and whose demands all wait for a character.
func (s *solver) expand(done guard, todo []pending, yield func(guard)) {
	if s.budget--; s.budget < 0 || done.lang.IsEmpty() {
		return
	}
	if len(todo) == 0 {
		yield(done)
		return
	}
	next, rest := todo[0], todo[1:]
	if len(next.prefix.Edges()) > 0 {
		s.expand(guard{done.lang, append(slices.Clip(done.demands), next.demand)}, rest, yield)
	}
	if next.prefix.Final() && !slices.Contains(next.from, next.result) {
		for _, way := range next.result.ways {
			more := pendingOf(way.demands, append(slices.Clip(next.from), next.result))
			s.expand(guard{strlang.Intersect(done.lang, way.lang), done.demands}, append(more, rest...), yield)
		}
	}
}

func step(guards []guard, c rune) (next []guard) {
	for _, g := range guards {
		after := guard{lang: g.lang.Step(c)}
		for _, d := range g.demands {
			after.demands = append(after.demands, demand{d.prefix.Step(c), d.result})
		}
		next = append(next, after)
	}
	return next
}

// classes splits the characters into sets that all the guards treat alike.
func classes(guards []guard) []strlang.Set {
	all := []strlang.Set{strlang.AllChars()}
	refine := func(lang *strlang.Lang) {
		for _, edge := range lang.Edges() {
			for i, class := range all {
				if in := class.Intersect(edge.Chars); !in.IsEmpty() && in != class {
					all[i] = in
					all = append(all, class.Minus(in))
				}
			}
		}
	}
	for _, g := range guards {
		refine(g.lang)
		for _, d := range g.demands {
			refine(d.prefix)
		}
	}
	return all
}
