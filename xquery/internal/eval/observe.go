package eval

import (
	"github.com/xqtc/xqtc/internal/lang/core"
	"github.com/xqtc/xqtc/internal/lang/xdm"
)

func (m *machine) observing() bool { return m.Trace != nil && m.Trace.Observe != nil }

// observe tells Trace.Observe of a value, for each expression that descend has passed since the mark, innermost first.
// Nothing is told of an expression that failed, or of the tuples on their way to a Sort or a Group.
func (m *machine) observe(mark int, items xdm.Sequence, err error) {
	passed := m.passed[mark:]
	m.passed = m.passed[:mark]
	if err != nil && (err != errEnough || len(items) == 0) {
		return
	}
	if len(items) > 0 {
		if _, isTuple := items[0].(*tuple); isTuple {
			return
		}
	}
	for i := len(passed) - 1; i >= 0; i-- {
		m.steps += len(items)
		m.Trace.Observe(passed[i], items, err == nil)
	}
}

// observedStream is stream, when there is an observer.
func (m *machine) observedStream(e core.Expr, f frame, to sink) error {
	var all xdm.Sequence
	mark := len(m.passed)
	err := m.plainStream(e, f, func(items xdm.Sequence, from core.Expr) error {
		if err := m.extend(&all, items); err != nil {
			return err
		}
		return to(items, from)
	})
	m.observe(mark, all, err)
	return err
}
