package eval

import (
	"cmp"
	"context"
	"math"

	"github.com/xqtc/xqtc/internal/files/source"
	"github.com/xqtc/xqtc/internal/files/xmltree"
	"github.com/xqtc/xqtc/internal/lang/core"
	"github.com/xqtc/xqtc/internal/lang/xdm"
)

// pollSteps is how many steps pass between looks at the context.
const pollSteps = 1 << 12

// A machine is the state of one run.
type machine struct {
	Inputs
	world
	ctx     context.Context
	program *core.Program
	globals map[*core.Var]*binding
	initial frame
	passed  []core.Expr // with Observe: the expressions under way

	steps, bytes int // spent so far
	poll         int // the step at which the limits are next looked at
	depth        int
	tries        int // how many try expressions have begun

	trees []*xmltree.Node // the roots of the trees that have been compared, in document order

	arguments spares[[fewArguments]xdm.Sequence]
	sites     spares[site]
	builders  spares[builder]

	wholeQuotient bool // with Confirm: a division gave a decimal that is a whole number
}

// spares are values that each call or constructor needs while it runs, and that the next can use again.
type spares[T any] []*T

// take returns a zero value.
func (s *spares[T]) take() *T {
	last := len(*s) - 1
	if last < 0 {
		return new(T)
	}
	value := (*s)[last]
	*s = (*s)[:last]
	return value
}

func (s *spares[T]) giveBack(value *T) {
	var zero T
	*value, *s = zero, append(*s, value)
}

// A frame is what an expression can see: its variables and its focus.
type frame struct {
	vars           *binding
	item           xdm.Item // nil if there is no focus
	position, size int
}

func (f frame) focus(item xdm.Item, position, size int) frame {
	return frame{f.vars, item, position, size}
}

// Run evaluates the body of a program.
func Run(ctx context.Context, program *core.Program, inputs Inputs) (xdm.Sequence, error) {
	inputs.Steps, inputs.Bytes = cmp.Or(inputs.Steps, MaxSteps), cmp.Or(inputs.Bytes, MaxBytes)
	m := &machine{Inputs: inputs, ctx: ctx, program: program}
	result, err := m.run()
	err = m.avoid(err, func(shape) bool { return m.wholeQuotient && isWholeMismatch(err) })
	if m.Trace != nil {
		m.Trace.Steps += m.steps
	}
	if err != nil {
		return nil, err
	}
	return result, nil
}

func (m *machine) run() (xdm.Sequence, error) {
	if m.program.Body == nil {
		nowhere := &core.Sequence{At: core.At{Source: source.Span{File: m.program.File}}}
		return nil, fail(nowhere, "XPST0003", "this module has no query body to run")
	}
	rankInput(m.Context)
	for _, value := range m.Vars {
		rankInput(value...)
	}
	m.globals = make(map[*core.Var]*binding, len(m.program.Globals))
	for _, g := range m.program.Globals {
		m.globals[g.Var] = &binding{variable: g.Var, pending: &thunk{global: g}}
	}
	if err := m.setContext(); err != nil {
		return nil, err
	}
	return m.eval(m.program.Body, m.initial)
}

// rankInput ranks the trees that a caller built and did not rank.
func rankInput(items ...xdm.Item) {
	for _, item := range items {
		if n, ok := item.(*xmltree.Node); ok && n.Order == 0 {
			xmltree.Rank(top(n))
		}
	}
}

func top(n *xmltree.Node) *xmltree.Node {
	for n.Parent != nil {
		n = n.Parent
	}
	return n
}

func (m *machine) setContext() error {
	item := m.Context
	if source, ok := item.(*xmltree.Node); ok {
		item = m.program.Stylesheet.Stripped(source)
	}
	if g := m.program.Context; g != nil && (item != nil || g.Value != nil) {
		value, want := xdm.Sequence{item}, xdm.SequenceType{Min: 1, Max: 1}
		if g.Type != nil {
			want = *g.Type
		}
		if item == nil || !g.External {
			var err error
			if value, err = m.eval(g.Value, frame{}); err != nil {
				return err
			}
		}
		if !xdm.Matches(value, want) {
			return mismatch(&core.Sequence{At: core.At{Source: g.Span}}, "XPTY0004", value, want)
		}
		item = value[0]
	}
	m.initial = frame{item: item, position: 1, size: 1}
	return nil
}

// Spend implements xdm.Budget.
func (m *machine) Spend(steps, bytes int) error {
	m.steps += min(steps, math.MaxInt/4)
	m.bytes += min(bytes, math.MaxInt/4)
	if m.steps < m.poll && m.bytes <= m.Bytes {
		return nil
	}
	return m.checkLimits()
}

func (m *machine) checkLimits() error {
	m.steps, m.bytes = min(m.steps, m.Steps+1), min(m.bytes, m.Bytes+1)
	switch {
	case m.bytes > m.Bytes:
		return xdm.Limitf("the query needs more than the limit of %d bytes of memory", m.Bytes)
	case m.steps > m.Steps:
		return xdm.Limitf("the query needs more than the limit of %d evaluation steps", m.Steps)
	case m.ctx.Err() != nil:
		return m.ctx.Err()
	}
	m.poll = min(m.steps+pollSteps, m.Steps+1)
	return nil
}

// spendItems charges for a sequence of n items.
func (m *machine) spendItems(n int) error { return m.Spend(n/8, n*xdm.ItemBytes) }

// enter starts one level of evaluation. The caller decrements m.depth, even after an error.
func (m *machine) enter() error {
	if m.depth++; m.depth > MaxDepth {
		return xdm.Limitf("evaluation nests deeper than the limit of %d levels; does a recursion never end?", MaxDepth)
	}
	return m.Spend(1, 0)
}
