package cfg

import (
	"cmp"
	"encoding/binary"
	"slices"

	"github.com/xqtc/xqtc/internal/strings/strlang"
)

// A proof leaves out the stacks beyond these limits, the deepest first.
const (
	maxDepth  = 250
	maxStacks = 600
	maxSpelt  = 64 // the characters of a class that are followed one by one, where they make a name
)

// A stack is interned. One with no top is a bottom: the true one, or a hole that hides the rest of the stacks that start with its frames.
type stack struct {
	id, depth int
	top       *frame
	rest      *stack
}

// A state is a set of stacks. The text so far, followed by any string of one of them, fits the grammar.
type state struct {
	stacks []*stack

	options  []option
	accepts  bool
	explored bool
	next     map[strlang.Set][]transition
}

// An option is a move of a frame that is on top once empty frames are passed.
type option struct {
	move
	rest *stack
}

type transition struct {
	chars strlang.Set
	to    *state
}

// A stepper is the machine made deterministic.
type stepper struct {
	*machine
	bottom  *stack
	stacks  map[stack]*stack
	states  map[string]*state
	hitHole bool
}

func newStepper(m *machine) *stepper {
	s := &stepper{machine: m, stacks: map[stack]*stack{}, states: map[string]*state{}}
	s.bottom = s.stack(nil, nil)
	return s
}

func (s *stepper) stack(top *frame, rest *stack) *stack {
	key := stack{top: top, rest: rest}
	made := s.stacks[key]
	if made == nil {
		made = &stack{id: len(s.stacks), top: top, rest: rest}
		if s.stacks[key] = made; top != nil {
			made.depth = rest.depth + 1
		}
	}
	return made
}

// push puts frames on a stack. Since α* α* is α*, an ambiguous list takes no more room as it grows.
func (s *stepper) push(frames []*frame, on *stack) *stack {
	s.spend(1 + len(frames))
	for _, f := range slices.Backward(frames) {
		if f.loop != nil && f.loop == on.top {
			on = on.rest
		}
		on = s.stack(f, on)
	}
	return on
}

func (s *stepper) state(stacks []*stack) *state {
	stacks = slices.DeleteFunc(stacks, func(st *stack) bool { return st.depth > maxDepth })
	slices.SortFunc(stacks, func(a, b *stack) int { return cmp.Or(a.depth-b.depth, a.id-b.id) })
	stacks = slices.Compact(stacks)
	stacks = stacks[:min(len(stacks), maxStacks)]
	var key []byte
	for _, st := range stacks {
		key = binary.AppendUvarint(key, uint64(st.id))
	}
	if s.states[string(key)] == nil {
		s.states[string(key)] = &state{stacks: stacks, next: map[strlang.Set][]transition{}}
	}
	return s.states[string(key)]
}

func (s *stepper) explore(q *state) *state {
	if q.explored {
		return q
	}
	for _, st := range q.stacks {
		var barred strlang.Set
		for ; st.top != nil; st = st.rest {
			for _, mv := range s.moves(st.top) {
				if s.spend(1); !barred.IsEmpty() {
					mv.chars = mv.chars.Minus(barred)
				}
				q.options = append(q.options, option{mv, st.rest})
			}
			if barred = barred.Union(st.top.barred); !st.top.final {
				break
			}
		}
		q.accepts = q.accepts || st == s.bottom
		s.hitHole = s.hitHole || st.top == nil && st != s.bottom
	}
	q.explored = true
	return q
}

// step splits some characters by the state that they lead to.
func (s *stepper) step(q *state, chars strlang.Set) []transition {
	s.spend(1)
	if known, ok := q.next[chars]; ok {
		return known
	}
	var all []transition
	for _, class := range s.classes(s.explore(q), chars) {
		var stacks []*stack
		c := class.Pick()
		for _, o := range q.options {
			if o.chars.Has(c) && (o.each == nil || class.Size() == 1) {
				stacks = append(stacks, s.push(o.pushed(c), o.rest))
			}
		}
		all = append(all, transition{class, s.state(stacks)})
	}
	q.next[chars] = all
	return all
}

// classes splits characters into sets that every option treats alike.
func (s *stepper) classes(q *state, chars strlang.Set) []strlang.Set {
	classes := []strlang.Set{chars}
	if chars.Size() == 1 {
		return classes
	}
	seen := map[strlang.Set]bool{}
	split := func(by strlang.Set) {
		if seen[by] {
			return
		}
		seen[by] = true
		s.spend(len(classes))
		for i, class := range classes {
			if in := class.Intersect(by); !in.IsEmpty() && in != class {
				classes[i] = in
				classes = append(classes, class.Minus(by))
			}
		}
	}
	for _, o := range q.options {
		if split(o.chars); o.each != nil && o.chars.Intersect(chars).Size() <= maxSpelt {
			for _, c := range members(o.chars.Intersect(chars)) {
				split(strlang.Between(c, c))
			}
		}
	}
	return classes
}

// split returns the frames of a stack down to the n-th that cannot be empty, and the rest.
func (st *stack) split(n int) (frames []*frame, rest *stack) {
	for ; st.top != nil && n != 0; st = st.rest {
		if frames = append(frames, st.top); !st.top.final {
			n--
		}
	}
	return frames, st
}

// cut keeps the tops of a state's stacks, over holes. It also returns what each hole hides.
func (s *stepper) cut(q *state, split func(*stack) ([]*frame, *stack)) (*state, map[*stack][]*stack) {
	hidden := map[*stack][]*stack{}
	var tops []*stack
	for _, st := range q.stacks {
		frames, rest := split(st)
		hole := s.stack(nil, s.push(frames, s.bottom))
		hidden[hole], tops = append(hidden[hole], rest), append(tops, s.push(frames, hole))
	}
	return s.state(tops), hidden
}

// restore undoes cut, for a state that the tops have led to.
func (s *stepper) restore(q *state, hidden map[*stack][]*stack) *state {
	var stacks []*stack
	for _, st := range q.stacks {
		frames, hole := st.split(-1)
		for _, rest := range hidden[hole] {
			stacks = append(stacks, s.push(frames, rest))
		}
	}
	return s.state(stacks)
}
