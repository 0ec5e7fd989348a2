package cfg

import (
	"context"
	"errors"
	"fmt"
	"strings"

	"github.com/xqtc/xqtc/internal/strings/strlang"
)

// maxParseSteps is the work that parsing one string may take.
const maxParseSteps = 5_000_000

// ErrTooHard says that a string is too long for so ambiguous a grammar.
var ErrTooHard = errors.New("parsing the string takes more steps than the limit")

// Parse returns nil if a string fits the grammar, and otherwise the first place that no string of the grammar agrees with.
func (g *Grammar) Parse(ctx context.Context, s string) (mismatch *Mismatch, err error) {
	if g.exact != nil {
		return g.exact(s), nil
	}
	g.mutex.Lock()
	defer g.mutex.Unlock()
	if g.parser == nil {
		g.parser = newMachine(ctx, maxParseSteps)
		g.first = g.start(g.parser)
	}
	g.parser.ctx, g.parser.budget = ctx, maxParseSteps
	if !within(func() { mismatch = g.parser.parse(g.first, s) }) {
		return nil, ErrTooHard
	}
	return mismatch, nil
}

// A vertex stands for the stacks that have its frame on top of one of the stacks below. A nil vertex is the empty stack.
type vertex struct {
	top   *frame
	below []*vertex
}

// A layer holds the vertices that one character adds. Pushes that start with the same frames share them.
type layer struct {
	root     vertex
	vertices map[vertexKey]*vertex
	edges    map[[2]*vertex]bool
}

type vertexKey struct {
	above *vertex
	top   *frame
}

func (l *layer) push(frames []*frame, below []*vertex) {
	at := &l.root
	for _, f := range frames {
		next := l.vertices[vertexKey{at, f}]
		if next == nil {
			next = &vertex{top: f}
			l.vertices[vertexKey{at, f}], at.below = next, append(at.below, next)
		}
		at = next
	}
	for _, v := range below {
		if edge := [2]*vertex{at, v}; !l.edges[edge] {
			l.edges[edge], at.below = true, append(at.below, v)
		}
	}
}

// exposed visits the vertices that are on top once empty frames are passed, and reports whether the empty stack is.
func (m *machine) exposed(tops []*vertex, passes func(*frame) bool, visit func(*vertex)) (bottom bool) {
	seen := map[*vertex]bool{}
	for todo := append([]*vertex{}, tops...); len(todo) > 0; todo = todo[1:] {
		v := todo[0]
		if m.spend(1); v == nil {
			bottom = true
		} else if !seen[v] {
			seen[v] = true
			if visit(v); v.top.final && passes(v.top) {
				todo = append(todo, v.below...)
			}
		}
	}
	return bottom
}

func (m *machine) parse(start *frame, s string) *Mismatch {
	tops := []*vertex{{start, []*vertex{nil}}}
	for i, c := range s {
		next := layer{vertices: map[vertexKey]*vertex{}, edges: map[[2]*vertex]bool{}}
		m.exposed(tops, func(f *frame) bool { return !f.barred.Has(c) }, func(v *vertex) {
			for _, mv := range m.moves(v.top) {
				if mv.chars.Has(c) {
					m.spend(len(v.below))
					next.push(mv.pushed(c), v.below)
				}
			}
		})
		if len(next.root.below) == 0 {
			return &Mismatch{i, fmt.Sprintf("%q cannot come here", c) + m.expected(tops)}
		}
		tops = next.root.below
	}
	if !m.exposed(tops, func(*frame) bool { return true }, func(*vertex) {}) {
		return &Mismatch{len(s), "the string ends too early" + m.expected(tops)}
	}
	return nil
}

// pushed returns the frames that a move leaves after a character, the top one first.
func (mv move) pushed(c rune) []*frame {
	if mv.each == nil {
		return mv.push
	}
	return append([]*frame{mv.each(c)}, mv.push...)
}

// expected names the characters that may come next, if they are few.
func (m *machine) expected(tops []*vertex) string {
	const most = 6
	var chars strlang.Set
	m.exposed(tops, func(*frame) bool { return true }, func(v *vertex) {
		for _, mv := range m.moves(v.top) {
			chars = chars.Union(mv.chars)
		}
	})
	if visible := chars.Minus(strlang.Space()); !visible.IsEmpty() {
		chars = visible
	}
	if chars.IsEmpty() || chars.Size() > most {
		return ""
	}
	var names []string
	for _, c := range members(chars) {
		names = append(names, fmt.Sprintf("%q", c))
	}
	return "; expected " + strings.Join(names, " or ")
}

func members(set strlang.Set) (all []rune) {
	for _, r := range set.Ranges() {
		for c := r.Lo; c <= r.Hi; c++ {
			all = append(all, c)
		}
	}
	return all
}
