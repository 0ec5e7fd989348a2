// Package lint warns of what can never happen on a valid input: a path that
// selects nothing, a condition with one outcome, a case that is never taken.
//
// Every warning is a proof, by the flow types or by the solver. The rest is tact.
// A cause gets one warning and its consequences none. Nothing is said of code that
// lowering made, of imported modules, which serve other queries too, or of a
// helper function's test of its own arguments.
package lint

import (
	"slices"

	"github.com/xqtc/xqtc/internal/analysis/flow"
	"github.com/xqtc/xqtc/internal/analysis/inspect"
	"github.com/xqtc/xqtc/internal/codes"
	"github.com/xqtc/xqtc/internal/files/source"
	"github.com/xqtc/xqtc/internal/lang/core"
	"github.com/xqtc/xqtc/internal/lang/fn"
)

// A Warning is one thing that can never happen.
type Warning struct {
	Code       codes.Code
	Message    string
	Span       source.Span
	Help       string
	Suggestion *Suggestion // nil if there is no likely meaning
}

// A Suggestion is what the user probably meant to write. Nothing has checked the query with it.
type Suggestion struct {
	Span source.Span
	Text string
}

// An Oracle proves what the flow types cannot. Its answers are false when it is unsure.
type Oracle interface {
	// NeverSelects reports whether an expression has no items, wherever it is evaluated.
	NeverSelects(e core.Expr) bool
	// NeverDecides reports whether an expression never has this effective boolean value.
	NeverDecides(e core.Expr, truth bool) bool
}

// Find returns the warnings of a query's main module. The oracle may be nil.
func Find(q *inspect.Query, oracle Oracle) []Warning {
	l := &linter{Query: q, oracle: oracle, barren: map[core.Expr]bool{}}
	for _, g := range q.Program.Globals {
		l.visit(g.Value, nil)
	}
	l.visit(q.Program.Body, nil)
	for _, f := range q.Program.Functions {
		l.helper = f != q.Main()
		l.visit(f.Body, nil)
	}
	if sheet := q.Program.Stylesheet; sheet != nil {
		l.stylesheet(sheet)
	}
	return l.warnings
}

type linter struct {
	*inspect.Query
	oracle   Oracle
	helper   bool               // the walk is in a function that may have other callers one day
	barren   map[core.Expr]bool // the steps that only the oracle knows to be empty
	warnings []Warning
	work     int // spent on finding the questions for the oracle
	compared int // the names that empty steps were compared with
}

// mostCompared bounds the guesses at what empty steps mean, in a query with hundreds of them on a wide record.
const mostCompared = 50_000

// mostWork bounds the search for questions, which compares each step with all those of its guards.
const mostWork = 200_000

// affords counts work, and reports whether there was room for it.
func (l *linter) affords(work int) bool {
	l.work += work
	return l.work <= mostWork
}

// A guard is a condition that is known to hold, or to fail, where the walk is.
type guard struct {
	outer *guard
	steps []*core.Step // in the condition
	plain bool         // it says only that its steps select something
}

func (l *linter) guarded(outer *guard, cond core.Expr, truth bool) *guard {
	inner := cond
	if flow.IsCall(cond, fn.Exists) {
		inner = core.Children(cond)[0]
	}
	_, isPath := inner.(*core.Path)
	return &guard{outer, stepsIn(cond), truth && isPath}
}

func stepsIn(e core.Expr) (steps []*core.Step) {
	core.Walk(e, func(e core.Expr) bool {
		if step, ok := e.(*core.Step); ok && !inspect.IsSlashes(step) {
			steps = append(steps, step)
		}
		return true
	})
	return steps
}

// visit warns of e and of all that may be evaluated inside it.
func (l *linter) visit(e core.Expr, g *guard) {
	if e == nil || !l.Reached(e) || e.Span().File != l.Program.File {
		return
	}
	switch e := e.(type) {
	case *core.If:
		l.branch(e, g)
	case *core.Step:
		l.step(e, g)
	case *core.Filter:
		l.visit(e.Base, g)
		l.predicate(l.Of(e.Base), e.Predicate, g)
	case *core.Logical:
		l.visit(e.Left, g)
		l.visit(e.Right, l.guarded(g, e.Left, e.And))
	case *core.Path:
		if l.visit(e.Left, g); l.barren[e.Left] {
			l.barren[e] = true
		} else if l.visit(e.Right, g); l.barren[e.Right] {
			l.barren[e] = true
		}
	default:
		for _, child := range core.Children(e) {
			l.visit(child, g)
		}
	}
}

// depends reports whether e, or the value of a variable that it reads, holds an expression that passes a test.
func (l *linter) depends(e core.Expr, test func(core.Expr) bool) (found bool) {
	seen := map[*core.Var]bool{}
	var look func(core.Expr) bool
	look = func(e core.Expr) bool {
		found = found || test(e)
		if ref, ok := e.(*core.VarRef); ok && !found && !seen[ref.Var] {
			seen[ref.Var] = true
			for _, value := range l.ValuesOf(ref.Var) {
				core.Walk(value, look)
			}
		}
		return !found
	}
	core.Walk(e, look)
	return found
}

func (l *linter) warn(w Warning) {
	if w.Suggestion != nil && w.Help == "" {
		w.Help = "did you mean `" + w.Suggestion.Text + "`?"
	}
	if !slices.ContainsFunc(l.warnings, func(old Warning) bool { return old.Span == w.Span }) {
		l.warnings = append(l.warnings, w)
	}
}
