package solver

import (
	"context"
	"iter"
)

// pollEvery is the number of steps between looks at the context, and the length of a rival's turn.
const pollEvery = 4096

// A meter counts steps against a budget. It may share them with a rival computation.
type meter struct {
	ctx           context.Context
	steps, budget int
	checked       int // up to this many steps, work may go on unchecked

	rival     func() (struct{}, bool) // takes a turn; nil if there is none
	rivalFrom int                     // the step at which its next turn is due
	rivalWon  bool
}

func (m *meter) reset(ctx context.Context, budget int) {
	*m = meter{ctx: ctx, budget: budget, checked: -1}
}

// spent reports whether work must stop. Once it must, it stays so.
func (m *meter) spent() bool { return m.steps > m.checked && m.check() }

func (m *meter) check() bool {
	if m.rival != nil && m.steps >= m.rivalFrom {
		before := m.steps
		if _, more := m.rival(); !more {
			m.rival = nil
		}
		m.rivalFrom += 2 * (m.steps - before)
	}
	if m.rivalWon || m.steps > m.budget || m.ctx.Err() != nil {
		return true
	}
	m.checked = min(m.steps+pollEvery, m.budget)
	return false
}

// race runs main and, once that has had a head start, gives half of the steps to a rival. The rival tells
// spend of its steps, and ends when that declines. If it reports that it has won, main sees its budget spent.
func (m *meter) race(main func(), headStart int, rival func(spend func(steps int) bool) (won bool)) {
	turns := func(yield func(struct{}) bool) {
		until := m.steps + pollEvery
		m.rivalWon = rival(func(steps int) bool {
			if m.steps += steps; m.steps < until {
				return true
			}
			more := yield(struct{}{})
			until = m.steps + pollEvery
			return more
		})
	}
	stop := func() {}
	defer func() { stop() }()
	m.rivalFrom = m.steps + headStart
	m.rival = func() (struct{}, bool) { // most races end before this, and need no second stack
		m.rival, stop = iter.Pull(turns)
		return m.rival()
	}
	main()
	m.rival, m.rivalWon = nil, false
}
