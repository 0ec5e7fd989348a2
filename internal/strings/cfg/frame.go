package cfg

import (
	"context"
	"encoding/binary"
	"slices"

	"github.com/xqtc/xqtc/internal/strings/strlang"
)

// A frame is something that remains to be read. A stack of frames stands for their concatenation.
type frame struct {
	id       int
	final    bool        // it may be empty
	void     bool        // it has no string
	barred   strlang.Set // if it is passed over as empty: what must not come next
	loop     *frame      // the repetition that it is, or ends with
	body     func() *frame
	symbolic bool // it holds a Symbol

	linear        func() []move // its non-empty strings, by what they start with
	forms, moves  []move
	formed, moved bool
}

// A move starts with a character, or with a non-empty string of a rule, and leaves frames to be read.
type move struct {
	chars  strlang.Set
	rule   *frame
	symbol rune              // or with this Symbol; firstSymbol stands for any
	each   func(rune) *frame // if not nil, a frame that depends on the character comes first
	push   []*frame
}

// A machine interns frames. It belongs to one goroutine.
type machine struct {
	ctx    context.Context
	frames map[any]*frame
	budget int
}

func newMachine(ctx context.Context, budget int) *machine {
	return &machine{ctx: ctx, frames: map[any]*frame{}, budget: budget}
}

// overBudget is what spend panics with, and within recovers.
type overBudget struct{}

func (m *machine) spend(steps int) {
	before := m.budget
	if m.budget -= steps; m.budget < 0 || before>>12 != m.budget>>12 && m.ctx.Err() != nil {
		panic(overBudget{})
	}
}

// within runs a task, and reports whether it finished within the machine's budget.
func within(task func()) (finished bool) {
	defer func() {
		if r := recover(); r != nil && r != (overBudget{}) {
			panic(r)
		}
	}()
	task()
	return true
}

func (m *machine) intern(key any, build func(*frame)) *frame {
	f := m.frames[key]
	if f == nil {
		f = &frame{id: len(m.frames)}
		m.frames[key] = f
		build(f)
	}
	return f
}

func (m *machine) text(s string) *frame { return m.regular(strlang.Literal(s)) }

func (m *machine) pattern(expr string) *frame { return m.regular(strlang.MustPattern(expr)) }

func (m *machine) regular(lang *strlang.Lang) *frame { return m.token(lang, strlang.Set{}) }

// token returns a regular language that must not be followed by some characters. If there are any, it must not hold the empty string.
func (m *machine) token(lang *strlang.Lang, barred strlang.Set) *frame {
	type tokenKey struct {
		lang   *strlang.Lang
		barred strlang.Set
	}
	return m.intern(tokenKey{lang, barred}, func(f *frame) {
		f.final, f.void, f.barred = lang.Final(), lang.IsEmpty(), barred
		f.linear = func() (moves []move) {
			for _, edge := range lang.Edges() {
				switch next := m.token(edge.Next, barred); {
				case next == m.seq():
					moves = append(moves, move{chars: edge.Chars})
				case !next.void:
					moves = append(moves, move{chars: edge.Chars, push: []*frame{next}})
				}
			}
			return moves
		}
	})
}

func (m *machine) seq(parts ...*frame) *frame {
	type seqKey struct{ head, tail *frame }
	empty := m.text("")
	tail := empty
	for _, head := range slices.Backward(parts) {
		switch rest := tail; {
		case head.void:
			return head
		case rest == empty:
			tail = head
		case head != empty:
			tail = m.intern(seqKey{head, rest}, func(f *frame) {
				f.final, f.loop, f.symbolic = head.final && rest.final, rest.loop, head.symbolic || rest.symbolic
				f.linear = func() []move {
					if head.final {
						return append(then(m.forms(head), rest), m.forms(rest)...)
					}
					return then(m.forms(head), rest)
				}
			})
		}
	}
	return tail
}

func (m *machine) alt(choices ...*frame) *frame {
	type altKey string
	if len(choices) == 1 {
		return choices[0]
	}
	return m.intern(altKey(idsOf(choices)), func(f *frame) {
		f.final = slices.ContainsFunc(choices, func(c *frame) bool { return c.final })
		f.symbolic = anySymbolic(choices)
		f.void = !slices.ContainsFunc(choices, func(c *frame) bool { return !c.void })
		f.linear = func() (moves []move) {
			for _, choice := range choices {
				moves = append(moves, m.forms(choice)...)
			}
			return moves
		}
	})
}

func (m *machine) star(body *frame) *frame {
	type starKey struct{ body *frame }
	return m.intern(starKey{body}, func(f *frame) {
		f.final, f.loop = true, f
		f.linear = func() []move { return then(m.forms(body), f) }
	})
}

// rule returns a frame that may be part of its own body.
func (m *machine) rule(key any, nullable bool, body func() *frame) *frame {
	return m.intern(key, func(f *frame) {
		f.final, f.body = nullable, body
		f.linear = func() []move { return []move{{rule: f}} }
	})
}

func idsOf(frames []*frame) string {
	var key []byte
	for _, f := range frames {
		key = binary.AppendUvarint(key, uint64(f.id))
	}
	return string(key)
}

// then returns moves that leave further frames below their own.
func then(moves []move, rest ...*frame) []move {
	moves = slices.Clone(moves)
	for i := range moves {
		moves[i].push = slices.Concat(moves[i].push, rest)
	}
	return moves
}

func (m *machine) forms(f *frame) []move {
	if !f.formed {
		f.forms, f.formed = m.distinct(f.linear()), true
	}
	return f.forms
}

func (m *machine) distinct(moves []move) []move {
	type moveKey struct {
		chars  strlang.Set
		rule   *frame
		symbol rune
		push   string
	}
	seen := map[moveKey]bool{}
	return slices.DeleteFunc(moves, func(mv move) bool {
		m.spend(1 + len(mv.push))
		key := moveKey{mv.chars, mv.rule, mv.symbol, idsOf(mv.push)}
		repeated := seen[key] && mv.each == nil
		seen[key] = true
		return repeated
	})
}

// moves returns the moves of a frame, each of which starts with a character.
func (m *machine) moves(f *frame) []move { return m.unfold(f, nil) }

// unfold replaces the rules at the start of a frame by their bodies, except those that are open.
// Left recursion becomes repetition: A = A α | β gives A = β α*.
func (m *machine) unfold(f *frame, open []*frame) []move {
	if f.moved {
		return f.moves
	}
	forms := m.forms(f)
	if f.body != nil {
		forms, open = m.forms(f.body()), append(slices.Clip(open), f)
	}
	var moves []move
	for _, form := range forms {
		if form.rule == nil || slices.Contains(open, form.rule) {
			moves = append(moves, form)
		} else {
			moves = append(moves, then(m.unfold(form.rule, open), form.push...)...)
		}
	}
	var rounds []*frame
	moves = slices.DeleteFunc(m.distinct(moves), func(mv move) bool {
		if mv.rule == f {
			rounds = append(rounds, m.seq(mv.push...))
		}
		return mv.rule == f
	})
	if len(rounds) > 0 {
		moves = then(moves, m.star(m.alt(rounds...)))
	}
	if !slices.ContainsFunc(moves, func(mv move) bool { return mv.rule != nil }) {
		f.moves, f.moved = moves, true
	}
	return moves
}
