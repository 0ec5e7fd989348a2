// Package eval runs core programs.
//
// Expressions that give their items piece by piece are streamed into a sink,
// which may stop them early; the others are evaluated whole. Every piece comes
// with the expression that supplied it, which is how a result's nodes get their
// spans. All work is charged to one budget, so every run ends.
package eval

import (
	"iter"
	"time"

	"github.com/xqtc/xqtc/internal/files/source"
	"github.com/xqtc/xqtc/internal/files/xmltree"
	"github.com/xqtc/xqtc/internal/lang/core"
	"github.com/xqtc/xqtc/internal/lang/xdm"
)

// The limits of a run.
const (
	// MaxSteps is the default limit on work. A step is about one expression evaluated or one node visited.
	MaxSteps = 40_000_000
	// MaxBytes is the default limit on the memory that is allocated for values, whether or not they are kept.
	MaxBytes = 1 << 30
	// MaxDepth limits how deeply evaluations nest, and so recursion.
	MaxDepth = 100_000
)

// Inputs are all that a run can see, and its limits. Any field may be left zero.
type Inputs struct {
	Context xdm.Item
	// Vars holds the values of external variables. Each is coerced to its declared type, so an untyped value is cast.
	Vars map[xmltree.Name]xdm.Sequence
	// Doc, Collection and Resource serve fn:doc, fn:collection and fn:unparsed-text.
	// A nil document is one that does not exist.
	Doc         func(uri string) (*xmltree.Node, error)
	Collection  func(uri string) (xdm.Sequence, error)
	Resource    func(uri string) (data []byte, encoding string, err error)
	Environment map[string]string
	// URIs holds the URIs of the documents in Context and Vars.
	URIs map[*xmltree.Node]string
	// Now is the current time. The default is the time at which it is first asked for.
	Now time.Time
	// External answers a call of a function that is never run. Without it, such a call ends the run with Error.External set.
	External func(ExternalCall) (xdm.Sequence, error)
	// Watch is told each value of these expressions: the bodies of pragmas, and arguments that are evaluated whole.
	Watch map[core.Expr]func(xdm.Sequence)
	// Confirm skips all that a lazy or reordering processor might skip. An error that
	// it cannot skip, though such a processor might, has Error.Avoidable set.
	Confirm bool
	// Way picks among the choices that the standard leaves to the processor. Trace.Ways says how many there are.
	Way int
	// Steps and Bytes replace MaxSteps and MaxBytes.
	Steps, Bytes int
	// Trace, if not nil, is filled in.
	Trace *Trace
}

// An ExternalCall is a call of a function that is known only by its signature.
type ExternalCall struct {
	Expr   core.Expr // a *core.Call or a *core.Apply
	Name   xmltree.Name
	Args   []xdm.Sequence
	Result xdm.SequenceType
}

// An Error is a run-time error.
type Error struct {
	Code    string // the local part of the error's code, such as FORG0001
	Message string
	Expr    core.Expr // the expression that raised it
	// Span is the place of Expr or, if one of its arguments does not fit, of that argument.
	Span source.Span
	// Callers are the calls of declared functions that led to Expr, innermost first, and only the nearest few.
	Callers []*core.Apply
	// Operands, if it is set, lists the only ones that the error is about. The others might have had any values.
	Operands []core.Expr

	Deliberate bool // raised by fn:error
	Limit      bool // a limit was reached
	External   bool // a function that is never run was called, or something outside the Inputs was read
	Avoidable  bool // with Inputs.Confirm: another processor might not raise it
	// Tolerated is set, with Avoidable, if the query's own engine may not raise it. It says what the engine does instead.
	Tolerated string

	cause    *xdm.Error
	born     int  // only a try expression numbered this or lower may catch it
	asMember bool // it is avoidable only for being in a member of a map or an array
	read     *reading
	shape
}

// A reading is one of a variable whose value is an error. The earlier ones follow.
type reading struct {
	by      *core.VarRef
	earlier *reading
}

// Readers yields the references through which an error came, if it arose in the value of a variable or an argument.
func (e *Error) Readers() iter.Seq[core.Expr] {
	return func(yield func(core.Expr) bool) {
		for r := e.read; r != nil && yield(r.by); {
			r = r.earlier
		}
	}
}

// Fault reports whether the error shows that the query is wrong for its inputs.
func (e *Error) Fault() bool { return !e.Deliberate && !e.Limit && !e.External && !e.Avoidable }

func (e *Error) Error() string {
	return (&source.Error{Span: e.Span, Code: e.Code, Message: e.Message}).Error()
}

// Unwrap returns the error of the data model, which has the code's namespace and the value given to fn:error.
func (e *Error) Unwrap() error { return e.cause }
