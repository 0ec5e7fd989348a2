package lower

import (
	"errors"

	"github.com/xqtc/xqtc/internal/files/source"
	"github.com/xqtc/xqtc/internal/lang/core"
	"github.com/xqtc/xqtc/xquery/internal/syntax"
)

// mostErrors is how many static errors one compilation reports.
const mostErrors = 30

// goOn is deferred around the lowering of an expression. It notes a static error there, and puts a stand-in in the
// expression's place, so that the rest is lowered too. Bindings end with their expression, so no error causes another.
func (s *scope) goOn(e syntax.Expr, lowered *core.Expr) {
	if !s.noted(recover()) {
		return
	}
	if *lowered = empty(e.Span()); isDirect(e) {
		*lowered = s.constructor(e.Span(), 0, nil)
	}
}

// noted takes what recover gave, and reports whether that was a static error to go on after. Any other cause unwinds further.
func (c *compiler) noted(cause any) bool {
	if cause == nil {
		return false
	}
	f, _ := cause.(failure)
	placed, ok := errors.AsType[*source.Error](f.err)
	if !ok || len(c.faults) == mostErrors {
		panic(cause)
	}
	c.note(placed)
	return true
}

func isDirect(e syntax.Expr) bool {
	_, ok := e.(*syntax.Direct)
	return ok
}

// note keeps an error, unless it only repeats one: a prefix that is not declared is one mistake however often it is used.
func (c *compiler) note(err *source.Error) {
	for _, old := range c.faults {
		if old.Message == err.Message && (old.Span == err.Span || err.Code == "XPST0081" && old.Span.File == err.Span.File) {
			return
		}
	}
	c.faults = append(c.faults, err)
}

// firstFault returns the first error that was noted, with the others chained to it. last is what ended the compilation, or nil.
func (c *compiler) firstFault(last error) error {
	if len(c.faults) == 0 {
		return last
	}
	if placed, ok := errors.AsType[*source.Error](last); ok {
		c.note(placed)
	}
	for i, next := range c.faults[1:] {
		c.faults[i].Next = next
	}
	return c.faults[0]
}
