package eval

import (
	"github.com/xqtc/xqtc/internal/lang/core"
	"github.com/xqtc/xqtc/internal/lang/xdm"
)

// A binding is a variable's value, in a list with the innermost variable first.
type binding struct {
	variable *core.Var
	next     *binding
	pending  *thunk       // not nil until the value has been worked out
	value    xdm.Sequence // with an error, the items before it
	err      error
}

// A thunk is a value that is worked out when it is first read: an expression,
// an argument of a call, or a global variable.
type thunk struct {
	expr    core.Expr
	frame   frame
	call    *core.Apply
	index   int
	global  *core.Global
	tries   int
	started bool
}

func (f frame) with(v *core.Var, value xdm.Sequence) frame {
	f.vars = &binding{variable: v, next: f.vars, value: value}
	return f
}

func (f frame) withPending(v *core.Var, t *thunk) frame {
	f.vars = &binding{variable: v, next: f.vars, pending: t}
	return f
}

func (m *machine) variable(e *core.VarRef, f frame) (xdm.Sequence, error) {
	b, passed := f.vars, 0
	for ; b != nil && b.variable != e.Var; b = b.next {
		passed++
	}
	m.steps += passed / 16
	if b == nil {
		b = m.globals[e.Var]
	}
	if t := b.pending; t != nil {
		if t.started {
			err := fail(e, "XQDY0054", "the value of $%s depends on itself", e.Var.Name.Local)
			err.born = 0
			return nil, err
		}
		t.started = true
		b.value, b.err = m.force(t, e)
		b.pending = nil
		// A try around the reader must not catch what was due before it began.
		if err, ok := b.err.(*Error); ok {
			err.born = min(err.born, t.tries)
		}
	}
	if err, ok := b.err.(*Error); ok {
		own := *err
		own.read = &reading{e, err.read}
		return b.value, &own
	}
	return b.value, b.err
}

func (m *machine) force(t *thunk, reader *core.VarRef) (xdm.Sequence, error) {
	switch {
	case t.global != nil:
		return m.global(t.global, reader)
	case t.call != nil:
		return m.argument(t.call, t.index, t.frame)
	}
	return m.eval(t.expr, t.frame)
}

func (m *machine) global(g *core.Global, reader *core.VarRef) (xdm.Sequence, error) {
	value, given := m.Vars[g.Var.Name]
	switch given = given && g.External; {
	case given && g.Type != nil:
		coerced, err := xdm.Coerce(value, *g.Type)
		return coerced, explain(reader, g.Span, err, "$%s", g.Var.Name.Local)
	case given:
		return value, nil
	case g.Value == nil:
		err := fail(reader, "XPDY0002", "the external variable $%s has no value", g.Var.Name.Local)
		err.External = m.Confirm
		return nil, err
	}
	value, err := m.eval(g.Value, m.initial)
	if err == nil && g.Type != nil && !xdm.Matches(value, *g.Type) {
		return nil, m.misdeclared(g.Value, "XPTY0004", value, *g.Type)
	}
	return value, err
}
