// Package problem states the question that a check answers: does this query,
// on every valid choice of these inputs, give a valid output with no run-time
// error? Loading produces a Problem; inference and confirmation consume it.
// A Problem does not change once loaded, and may be shared between goroutines.
package problem

import (
	"strings"

	"github.com/xqtc/xqtc/internal/files/source"
	"github.com/xqtc/xqtc/internal/files/xmltree"
	"github.com/xqtc/xqtc/internal/lang/core"
	"github.com/xqtc/xqtc/internal/lang/xdm"
	"github.com/xqtc/xqtc/internal/strings/cfg"
	"github.com/xqtc/xqtc/internal/types/feature"
	"github.com/xqtc/xqtc/internal/types/grammar"
)

// A Problem is a query with the types of its inputs and of its result.
type Problem struct {
	Program *core.Program
	Body    core.Expr // the program's body
	// Then lists the later stages of a pipeline. Each gets, as its context item,
	// a document around the result before it, which must be one element.
	Then   []*core.Program
	Inputs []Input
	Output *Output // of the last stage; nil when only run-time errors count
	// Conditions narrow the inputs. With and Without are the features that they have, or lack, other than by default.
	Conditions    []Condition
	With, Without feature.Set
	// Samples are real documents, which a check runs.
	Samples []Sample
	// Compat says that the query is the identity and was not written by the user,
	// so findings belong to the schemas.
	Compat bool
	// Gaps are the reasons, known at loading, why no proof can be given.
	Gaps []Gap
	// Assertions holds the expressions, of every stage, each of whose items must fit a grammar.
	Assertions map[core.Expr]Assertion
	Library
}

// An Assertion is the demand of a pragma, or of a function that parses an argument.
type Assertion struct {
	Site    core.Expr // the pragma or the call
	Grammar *cfg.Grammar
	Code    string // the error that the call raises, or codes.Syntax if it raises none
}

// Stages returns the programs in the order in which they run.
func (p *Problem) Stages() []*core.Program {
	return append([]*core.Program{p.Program}, p.Then...)
}

// The kinds of input: the part of Input.Bind before the colon.
const (
	Context = "context"
	Doc     = "doc"
	Var     = "var"
	Value   = "value"
)

// An Input is something that the query reads, with all that it may be.
// Either Grammar and Roots are set, or Atomic is.
type Input struct {
	Bind     string    // "context", "doc:URI", "var:NAME" or "value:NAME"
	Var      *core.Var // of "var:" and "value:"
	Document bool      // the document is bound, not its root element
	Grammar  *grammar.Grammar
	Roots    []*grammar.Element
	Atomic   *xdm.Type
	Optional bool          // the variable may also be the empty sequence
	Known    *xmltree.Node // if not nil, the one document that it is; Grammar then holds that and a few like it
	Lost     bool          // the query names a schema for this variable that cannot be used
}

// Split returns the kind of the input, and its URI or name.
func (in *Input) Split() (kind, name string) {
	kind, name, _ = strings.Cut(in.Bind, ":")
	return kind, name
}

// An Output is the type of the result: one element, or a document around one, that is valid for one of Roots.
type Output struct {
	Grammar *grammar.Grammar
	Roots   []*grammar.Element
}

// A Gap is something about a query that the inputs do not model, such as a variable that holds a map.
type Gap struct {
	Span    source.Span
	Message string
	// Typed says that a schema-aware processor may act differently here, so that no counter-example counts either.
	Typed bool
	// Var, where it is set, is an external variable that may hold any value of Type, which no Input can.
	Var  *core.Var
	Type *xdm.SequenceType
}
