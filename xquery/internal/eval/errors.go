package eval

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/xqtc/xqtc/internal/files/source"
	"github.com/xqtc/xqtc/internal/files/xmltree"
	"github.com/xqtc/xqtc/internal/lang/core"
	"github.com/xqtc/xqtc/internal/lang/engine"
	"github.com/xqtc/xqtc/internal/lang/xdm"
)

func newError(e core.Expr, cause *xdm.Error) *Error {
	return &Error{
		Code: cause.Code, Message: cause.Message, Expr: e, Span: e.Span(),
		Deliberate: cause.Deliberate, Limit: cause.Limit, cause: cause, born: math.MaxInt,
	}
}

func fail(e core.Expr, code, format string, args ...any) *Error {
	return newError(e, xdm.Errorf(code, format, args...))
}

// locate gives e to an error that has no place yet.
func locate(e core.Expr, err error) error {
	if cause, ok := err.(*xdm.Error); ok {
		return newError(e, cause)
	}
	return err
}

// explain is locate for an error in one part of e, which the format names.
func explain(e core.Expr, part source.Span, err error, format string, args ...any) error {
	cause, ok := err.(*xdm.Error)
	if !ok || cause.Limit {
		return locate(e, err)
	}
	located := newError(e, cause)
	if part.File != nil {
		located.Span = part
	}
	located.Message = fmt.Sprintf(format, args...) + ": " + cause.Message
	return located
}

// outside is the error for needing something that the inputs do not give. Nothing catches it.
func outside(e core.Expr, code, format string, args ...any) *Error {
	err := fail(e, code, format, args...)
	err.External, err.cause.Limit = true, true
	return err
}

func mismatch(e core.Expr, code string, value xdm.Sequence, want xdm.SequenceType) *Error {
	if i := slices.IndexFunc(value, func(item xdm.Item) bool { return !want.Item.Matches(item) }); i >= 0 {
		return newError(e, xdm.Mismatch(code, want, value[i]))
	}
	return fail(e, code, "expected %s, found %s", want, describeCount(value))
}

// misdeclared is mismatch for the value of a variable or a treat expression. MarkLogic's applications give functions
// looser types than their signatures allow, so there an error that rests on a signature alone confirms nothing.
func (m *machine) misdeclared(e core.Expr, code string, value xdm.Sequence, want xdm.SequenceType) *Error {
	err, loose := mismatch(e, code, value, want), want
	if f := want.Item.Func; f != nil && m.program.Engine == engine.MarkLogic {
		loose.Item.Func = &xdm.FuncTest{Kind: f.Kind, Any: true}
	}
	err.Avoidable = m.Confirm && xdm.Matches(value, loose)
	return err
}

func describeCount(value xdm.Sequence) string {
	switch len(value) {
	case 0:
		return "the empty sequence"
	case 1:
		return xdm.Describe(value[0])
	}
	return fmt.Sprintf("%d items", len(value))
}

// try holds the body's items back until it is known to succeed.
func (m *machine) try(e *core.Try, f frame, to sink) error {
	m.tries++
	number := m.tries
	body, err := m.pieces(e.Body, f)
	if err == nil {
		return body.send(to)
	}
	m.takenApart(err)
	caught, ok := err.(*Error)
	if !ok || caught.Limit || caught.External || caught.Avoidable || caught.born < number {
		return err
	}
	for _, c := range e.Catches {
		if slices.ContainsFunc(c.Codes, func(t xdm.NameTest) bool { return t.Matches(caught.cause.Name()) }) {
			for _, v := range c.Vars {
				f = f.with(v, m.detail(caught, v.Name))
			}
			return m.stream(c.Body, f, to)
		}
	}
	return err
}

// detail returns the value of $err:code or one of its companions.
func (m *machine) detail(e *Error, name xmltree.Name) xdm.Sequence {
	switch name.Local {
	case "code":
		return xdm.Sequence{xdm.NewQName(e.cause.Name(), e.cause.Prefix)}
	case "description":
		// The wording is the processor's, and may be much shorter or longer.
		return xdm.Sequence{xdm.NewString([...]string{e.Message, "Error", strings.Repeat(e.Message+". ", 4)}[m.Choose(3)])}
	case "value":
		return e.cause.Value
	}
	if e.Span.File == nil {
		return nil
	}
	switch line, column := e.Span.File.Position(e.Span.Start); name.Local {
	case "module":
		return xdm.Sequence{xdm.NewString(e.Span.File.Path)}
	case "line-number":
		return xdm.Sequence{xdm.NewInteger(line)}
	case "column-number":
		return xdm.Sequence{xdm.NewInteger(column)}
	}
	return nil
}
