// Package xquery compiles XQuery 3.1 and XSLT to the core language, and runs it.
//
// A compiled program is immutable, so any number of goroutines may run it at
// once. A run reaches nothing outside its Inputs, and ends within its limits.
package xquery

import (
	"context"

	"github.com/xqtc/xqtc/internal/files/source"
	"github.com/xqtc/xqtc/internal/lang/core"
	"github.com/xqtc/xqtc/internal/lang/xdm"
	"github.com/xqtc/xqtc/xquery/internal/eval"
	"github.com/xqtc/xqtc/xquery/internal/lower"
	"github.com/xqtc/xqtc/xquery/internal/xslt"
)

type (
	// Options set the dialect and say how modules are found. The zero value suits a file on disk.
	Options = lower.Options
	// A Shelf keeps parsed library modules for all the programs that import them.
	Shelf = lower.Shelf
	// Inputs are all that a run can see, and its limits. The zero value suits a query that reads nothing.
	Inputs = eval.Inputs
	// An Error is a run-time error, with the expression that raised it.
	Error = eval.Error
	// A Trace records what a run did.
	Trace = eval.Trace
	// An ExternalCall is a call of a function that is known only by its signature.
	ExternalCall = eval.ExternalCall
)

// An Answer says where a run got the result of a call that it did not run.
type Answer = eval.Answer

// The answers.
const (
	Requested = eval.Requested
	Installed = eval.Installed
	StoodIn   = eval.StoodIn
)

// Compile parses a module and all that it imports, and resolves their names. A file named .xsl or .xslt is XSLT.
// An error is a *source.Error with a W3C code.
func Compile(file *source.File, options Options) (*core.Program, error) {
	if xslt.Is(file) {
		return xslt.Compile(file, xslt.Options{Options: options})
	}
	return lower.Compile(file, options)
}

// Run evaluates the body of a program. An error is an *Error or, if ctx ends first, the context's error.
func Run(ctx context.Context, program *core.Program, inputs Inputs) (xdm.Sequence, error) {
	return eval.Run(ctx, program, inputs)
}
