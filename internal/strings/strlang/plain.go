package strlang

import (
	"encoding/binary"
	"maps"
	"slices"
)

const (
	// plainStates is the size of the largest automaton that Plain turns into an expression.
	plainStates = 1500
	// plainSize is the size of the largest expression that it makes of one.
	plainSize = 5000
)

// Plain returns l as a small term without intersection, complement or preimage.
// If its automaton is too large for that, the result is a superset and exact is false.
func (l *Lang) Plain() (plain *Lang, exact bool) {
	sizes := sizer{}
	if !l.plain || !l.counted {
		if a, ok := explore(l); ok {
			if e := a.minimal().eliminate(sizes); e != nil && (!l.plain || sizes.of(e) < sizes.of(l)) {
				return e, true
			}
		}
	}
	if l.plain {
		return l, true
	}
	exact = l.kind <= kindUnion
	subs := each(l.subs, func(s *Lang) *Lang {
		plain, ok := s.Plain()
		exact = exact && ok
		return plain
	})
	switch l.kind {
	case kindConcat:
		return Concat(subs...), exact
	case kindUnion:
		return Union(subs...), exact
	case kindRepeat:
		return repeat(subs[0], l.min, l.max), exact
	}
	return repeat(Chars(l.alphabet), l.shortest, l.longest), false
}

// An automaton is the explicit form of a language. State 0 is the start.
type automaton struct {
	final []bool
	arcs  []map[int]Set // by source, then by target
}

// A State is a state of a deterministic automaton. Its arcs are by target.
type State struct {
	Final bool
	Arcs  map[int]Set
}

// FromAutomaton returns the language of an automaton that starts in its first state. It fails if the term would be too large.
func FromAutomaton(states []State) (*Lang, bool) {
	var a automaton
	for _, s := range states {
		a.final, a.arcs = append(a.final, s.Final), append(a.arcs, s.Arcs)
	}
	l := a.minimal().eliminate(sizer{})
	return l, l != nil
}

// explore lists the states of l from which a member can be reached.
func explore(l *Lang) (automaton, bool) {
	var a automaton
	states, index := []*Lang{l}, map[*Lang]int{l: 0}
	sources := map[int][]int{}
	var live []int
	for i := 0; i < len(states); i++ {
		if len(states)*states[i].Cost() > plainStates {
			return a, false
		}
		arcs := map[int]Set{}
		for _, e := range states[i].Edges() {
			j, ok := index[e.Next]
			if !ok {
				j, index[e.Next], states = len(states), len(states), append(states, e.Next)
			}
			arcs[j], sources[j] = e.Chars, append(sources[j], i)
		}
		a.final, a.arcs = append(a.final, states[i].nullable), append(a.arcs, arcs)
		if states[i].nullable {
			live = append(live, i)
		}
	}
	isLive := slices.Clone(a.final)
	for ; len(live) > 0; live = live[1:] {
		for _, i := range sources[live[0]] {
			if !isLive[i] {
				isLive[i], live = true, append(live, i)
			}
		}
	}
	for _, arcs := range a.arcs {
		maps.DeleteFunc(arcs, func(j int, _ Set) bool { return !isLive[j] })
	}
	return a, true
}

// minimal merges equivalent states by Moore's refinement.
func (a automaton) minimal() automaton {
	class := make([]int, len(a.final))
	labels := map[Set]int{}
	for count := 0; ; {
		var m automaton
		index, next := map[string]int{}, make([]int, len(class))
		for i := range class {
			arcs := map[int]Set{}
			for j, set := range a.arcs[i] {
				arcs[class[j]] = arcs[class[j]].Union(set)
			}
			key := signature(a.final[i], arcs, labels)
			if _, ok := index[key]; !ok {
				index[key] = len(index)
				m.final, m.arcs = append(m.final, a.final[i]), append(m.arcs, arcs)
			}
			next[i] = index[key]
		}
		if len(index) == count {
			return m
		}
		class, count = next, len(index)
	}
}

// signature encodes what can be seen of a state. labels numbers the sets met so far.
func signature(final bool, arcs map[int]Set, labels map[Set]int) string {
	key := []byte{0}
	if final {
		key[0] = 1
	}
	for _, j := range slices.Sorted(maps.Keys(arcs)) {
		if _, ok := labels[arcs[j]]; !ok {
			labels[arcs[j]] = len(labels)
		}
		key = binary.AppendUvarint(binary.AppendUvarint(key, uint64(j)), uint64(labels[arcs[j]]))
	}
	return string(key)
}

// A sizer measures terms as they would be printed.
type sizer map[*Lang]int

func (z sizer) of(l *Lang) int {
	n, ok := z[l]
	if !ok {
		n = len(l.text)
		if l.kind != kindConcat && l.kind != kindLiteral {
			n++
		}
		for _, s := range l.subs {
			n = min(n+z.of(s), unbounded)
		}
		z[l] = n
	}
	return n
}

// A graph is an automaton whose arcs carry expressions.
type graph struct{ out, in []map[int]*Lang }

func (g graph) add(i, j int, l *Lang) {
	if old := g.out[i][j]; old != nil {
		l = factored(old, l)
	}
	g.out[i][j], g.in[j][i] = l, l
}

// eliminate removes the states one by one, cheapest first. It returns nil if the expression grows too large.
func (a automaton) eliminate(sizes sizer) *Lang {
	n := len(a.final)
	start, end := n, n+1
	var g graph
	for range n + 2 {
		g.out, g.in = append(g.out, map[int]*Lang{}), append(g.in, map[int]*Lang{})
	}
	g.add(start, 0, epsilon)
	var left []int
	for i, arcs := range a.arcs {
		for j, set := range arcs {
			g.add(i, j, Chars(set))
		}
		if a.final[i] {
			g.add(i, end, epsilon)
		}
		left = append(left, n-1-i)
	}
	for len(left) > 0 {
		best, least := 0, unbounded
		for at, k := range left {
			if w := g.weight(k, sizes); w < least {
				best, least = at, w
			}
		}
		if least > plainSize {
			return nil
		}
		g.remove(left[best])
		left = slices.Delete(left, best, best+1)
	}
	if l := g.out[start][end]; l != nil {
		return l
	}
	return none
}

// weight estimates how much removing state k would add to the expressions.
func (g graph) weight(k int, sizes sizer) int {
	ins, outs, w := len(g.in[k]), len(g.out[k]), 0
	if loop := g.out[k][k]; loop != nil {
		ins, outs = ins-1, outs-1
		w = sizes.of(loop) * (ins*outs - 1)
	}
	for i, l := range g.in[k] {
		if i != k {
			w += sizes.of(l) * (outs - 1)
		}
	}
	for j, l := range g.out[k] {
		if j != k {
			w += sizes.of(l) * (ins - 1)
		}
	}
	return w
}

func (g graph) remove(k int) {
	loop := epsilon
	if l := g.out[k][k]; l != nil {
		loop = repeat(l, 0, unbounded)
		delete(g.out[k], k)
		delete(g.in[k], k)
	}
	for i, before := range g.in[k] {
		delete(g.out[i], k)
		for j, after := range g.out[k] {
			g.add(i, j, joined(before, loop, after))
		}
	}
	for j := range g.out[k] {
		delete(g.in[j], k)
	}
}

// joined is Concat that also counts runs of one class: [0-9][0-9] becomes [0-9]{2}.
func joined(parts ...*Lang) *Lang {
	l := epsilon
	for _, f := range slices.Backward(factors(Concat(parts...))) {
		if head, tail := l.split(); head == f && f.kind == kindChars && f.set.Size() > 1 {
			l = concat(repeat(f, 2, 2), tail)
		} else {
			l = concat(f, l)
		}
	}
	return l
}

func factors(l *Lang) []*Lang {
	var out []*Lang
	for l != epsilon {
		var head *Lang
		head, l = l.split()
		out = append(out, head)
	}
	return out
}

// factored is Union with common first and last factors written once.
func factored(a, b *Lang) *Lang {
	x, y := factors(a), factors(b)
	var prefix, suffix []*Lang
	for len(x) > 0 && len(y) > 0 && x[0] == y[0] {
		prefix, x, y = append(prefix, x[0]), x[1:], y[1:]
	}
	for len(x) > 0 && len(y) > 0 && x[len(x)-1] == y[len(y)-1] {
		suffix, x, y = slices.Insert(suffix, 0, x[len(x)-1]), x[:len(x)-1], y[:len(y)-1]
	}
	middle := Union(Concat(x...), Concat(y...))
	if len(x) == 0 || len(y) == 0 {
		middle = Optional(Concat(append(x, y...)...))
	}
	return Concat(Concat(prefix...), middle, Concat(suffix...))
}
