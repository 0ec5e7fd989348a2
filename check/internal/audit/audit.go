// Package audit checks the analyses behind a verdict against runs.
//
// It runs generated inputs through each form of a query, and compares what happens with what was claimed:
//
//   - every value lies in the flow type of its expression (values.go);
//   - every input, and every result that feeds a stage, lies in the type that the stage was analysed for (typing.go);
//   - every other form gives the result of the query as it is written (results.go);
//   - an input that fails satisfies the formulas of some obligation, and no input satisfies a formula
//     that the solver found no model of (formulas.go).
//
// So it finds a wrong rule even where the verdict is right by luck. A Mismatch is a bug in xqtc.
package audit

import (
	"context"
	"fmt"
	"iter"
	"slices"
	"strings"

	"github.com/xqtc/xqtc/btt"
	"github.com/xqtc/xqtc/check/internal/witness"
	"github.com/xqtc/xqtc/internal/analysis/flow"
	"github.com/xqtc/xqtc/internal/codes"
	"github.com/xqtc/xqtc/internal/files/source"
	"github.com/xqtc/xqtc/internal/lang/core"
	"github.com/xqtc/xqtc/internal/setup/problem"
	"github.com/xqtc/xqtc/internal/types/grammar"
	"github.com/xqtc/xqtc/logic"
)

// Claims are all that a check has concluded about a problem.
type Claims struct {
	Problem *problem.Problem
	Proved  bool
	Lazy    bool                      // the proof says nothing of errors in values that nothing reads
	Assumed func(*witness.Fault) bool // the proof takes it that this does not happen; it may be nil
	Written Form                      // it has every stage of the problem
	Others  []Form                    // of the whole problem
}

// A Form is some queries that run in order.
type Form struct {
	Name   string // completes "the query, …"
	Stages []Stage
	Piped  bool // each result is the next context document; otherwise it is the next stage's last input
	Whole  bool // its last result stands for that of the problem
	Lazy   bool // but for the errors in values that nothing reads
}

// A Stage is a query with its analyses. One that was not analysed has only its Problem.
type Stage struct {
	Problem     *problem.Problem
	Universe    *btt.Universe
	TypeOf      func(core.Expr) flow.Type
	LooksUp     bool // it calls fn:function-lookup, and so may run code of which TypeOf says nothing
	Obligations []Obligation
	Result      *grammar.Grammar // nil if none was inferred
}

// An Obligation is one that the flow types left to the solver.
type Obligation struct {
	Span       source.Span
	Output     bool
	Violations iter.Seq[*logic.Formula]
	NoModel    *logic.Formula // the formula that proved it, or nil
}

// A Mismatch is a claim that a run contradicts.
type Mismatch struct {
	Span    source.Span
	Message string
	Trial   *witness.Trial
}

// maxMismatches is where an audit stops. One wrong rule tends to show in many places.
const maxMismatches = 5

// An auditor holds what one audit has seen.
type auditor struct {
	Claims
	ctx        context.Context
	trial      *witness.Trial // the one under way
	mismatches []Mismatch
	reported   map[source.Span]bool
	explained  map[failureKey]int
	members    map[member]bool

	solverChecks int
}

// Run compares the claims with a run on the inputs of each trial. It returns how many distinct inputs it ran.
func Run(ctx context.Context, claims Claims, trials iter.Seq[*witness.Trial]) (inputs int, mismatches []Mismatch) {
	a := &auditor{
		Claims: claims, ctx: ctx,
		reported: map[source.Span]bool{}, explained: map[failureKey]int{}, members: map[member]bool{},
	}
	seen := map[string]bool{}
	for trial := range trials {
		if ctx.Err() != nil || len(a.mismatches) >= maxMismatches {
			break
		}
		if key := strings.Join(trial.Texts, "\x00"); trial.Admitted() && !seen[key] {
			seen[key], a.trial = true, trial
			a.audit()
		}
	}
	return len(seen), a.mismatches
}

func (a *auditor) audit() {
	written := a.run(a.Written)
	failures := a.failures(written)
	skippable := written.err != nil && len(a.failures(nil)) == 0
	if a.Proved && len(failures) > 0 && (!a.Lazy || !skippable) && !a.isAssumed(written) {
		a.report(failures[0].span, "the query was proved, but fails with %s", failures[0].code)
	}
	a.checkFormulas(a.Written, written, failures)
	for _, form := range a.Others {
		other := a.run(form)
		if form.Whole && (!form.Lazy || !skippable) {
			a.compare(form, written, other)
		}
		a.checkFormulas(form, other, failuresOfForm(form, a.failures(nil)))
	}
}

// isAssumed reports whether the input under way breaks what the proof assumes.
func (a *auditor) isAssumed(written *outcome) bool {
	faults := a.trial.Faults
	if len(faults) == 0 {
		skipped := &witness.Fault{ID: witness.ID{Code: codes.Code(written.err.Code), Span: written.err.Span}}
		for _, call := range written.err.Callers {
			skipped.Callers = append(skipped.Callers, call.Span())
		}
		faults = []*witness.Fault{skipped}
	}
	return a.Assumed != nil && slices.ContainsFunc(faults, a.Assumed)
}

// report records a mismatch, unless there is one at that place already.
func (a *auditor) report(at source.Span, format string, args ...any) {
	if !a.reported[at] && a.ctx.Err() == nil {
		a.reported[at] = true
		a.mismatches = append(a.mismatches, Mismatch{at, fmt.Sprintf(format, args...), a.trial})
	}
}
