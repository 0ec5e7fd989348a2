package strlang

import (
	"encoding/binary"
	"slices"
)

const (
	// nfaStates is the size of the largest nondeterministic automaton that is built.
	nfaStates = 6000
	// subsetStates is the size of the largest deterministic one that is made of it.
	subsetStates = 600
)

// An arc reads one character of a set or, if the set is empty, nothing.
type arc[S any] struct {
	chars Set
	to    S
}

// An nfa is a nondeterministic automaton. State 0 is the start.
type nfa struct {
	final []bool
	arcs  [][]arc[int]
}

// languageOf returns the strings that lead from start to a final state. It fails if the automaton or its term is too large.
func languageOf[S comparable](start S, expand func(S) (arcs []arc[S], final bool)) (*Lang, bool) {
	var n nfa
	states, index := []S{start}, map[S]int{start: 0}
	for i := 0; i < len(states); i++ {
		if len(states) > nfaStates {
			return nil, false
		}
		arcs, final := expand(states[i])
		numbered := make([]arc[int], len(arcs))
		for k, a := range arcs {
			j, ok := index[a.to]
			if !ok {
				j, index[a.to], states = len(states), len(states), append(states, a.to)
			}
			numbered[k] = arc[int]{a.chars, j}
		}
		n.final, n.arcs = append(n.final, final), append(n.arcs, numbered)
	}
	n.trim()
	subsets, ok := n.determinized()
	if !ok {
		return nil, false
	}
	return FromAutomaton(subsets)
}

// trim drops the arcs to states from which no final state can be reached.
func (n nfa) trim() {
	sources := make([][]int, len(n.arcs))
	var todo []int
	for i, arcs := range n.arcs {
		for _, a := range arcs {
			sources[a.to] = append(sources[a.to], i)
		}
		if n.final[i] {
			todo = append(todo, i)
		}
	}
	live := slices.Clone(n.final)
	for ; len(todo) > 0; todo = todo[1:] {
		for _, i := range sources[todo[0]] {
			if !live[i] {
				live[i], todo = true, append(todo, i)
			}
		}
	}
	for i := range n.arcs {
		n.arcs[i] = slices.DeleteFunc(n.arcs[i], func(a arc[int]) bool { return !live[a.to] })
	}
}

// closure returns, in order, the states that some reach without reading, and that read or are final.
func (n nfa) closure(todo []int) (states []int) {
	seen := map[int]bool{}
	for ; len(todo) > 0; todo = todo[1:] {
		i := todo[0]
		if seen[i] {
			continue
		}
		seen[i] = true
		matters := n.final[i]
		for _, a := range n.arcs[i] {
			if a.chars.IsEmpty() {
				todo = append(todo, a.to)
			} else {
				matters = true
			}
		}
		if matters {
			states = append(states, i)
		}
	}
	slices.Sort(states)
	return states
}

// leaving returns the arcs from some states that read a character, with disjoint sets.
func (n nfa) leaving(states []int) (blocks []arc[[]int]) {
	for _, i := range states {
		for _, a := range n.arcs[i] {
			blocks = withArc(blocks, a.chars, a.to)
		}
	}
	return blocks
}

// withArc adds an arc to blocks whose sets are disjoint, and splits those that it overlaps in part.
func withArc[S any](blocks []arc[[]S], chars Set, to S) []arc[[]S] {
	for i := 0; i < len(blocks) && !chars.IsEmpty(); i++ {
		b := blocks[i]
		common := b.chars.Intersect(chars)
		if common.IsEmpty() {
			continue
		}
		if common != b.chars {
			blocks = append(blocks, arc[[]S]{b.chars.Minus(common), slices.Clone(b.to)})
		}
		blocks[i], chars = arc[[]S]{common, append(b.to, to)}, chars.Minus(common)
	}
	if !chars.IsEmpty() {
		blocks = append(blocks, arc[[]S]{chars, []S{to}})
	}
	return blocks
}

// determinized is the subset construction.
func (n nfa) determinized() (states []State, ok bool) {
	var subsets [][]int
	index := map[string]int{}
	number := func(members []int) int {
		members = n.closure(members)
		var key []byte
		for _, i := range members {
			key = binary.AppendUvarint(key, uint64(i))
		}
		if _, ok := index[string(key)]; !ok {
			index[string(key)], subsets = len(subsets), append(subsets, members)
		}
		return index[string(key)]
	}
	for i := number([]int{0}); i < len(subsets); i++ {
		if len(subsets) > subsetStates {
			return nil, false
		}
		s := State{Final: slices.ContainsFunc(subsets[i], func(j int) bool { return n.final[j] }), Arcs: map[int]Set{}}
		for _, a := range n.leaving(subsets[i]) {
			j := number(a.to)
			s.Arcs[j] = s.Arcs[j].Union(a.chars)
		}
		states = append(states, s)
	}
	return states, true
}
