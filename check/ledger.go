package check

import (
	"slices"

	"github.com/xqtc/xqtc/infer"
	"github.com/xqtc/xqtc/internal/analysis/flow"
	"github.com/xqtc/xqtc/internal/codes"
	"github.com/xqtc/xqtc/internal/lang/core"
	"github.com/xqtc/xqtc/internal/setup/problem"
	"github.com/xqtc/xqtc/internal/types/grammar"
	"github.com/xqtc/xqtc/logic"
	"github.com/xqtc/xqtc/solver"
)

// Valid is built from records, and every zero value here means "not proved". So work that
// failed, was cut short or was forgotten leaves the verdict Unknown.

// A method says how an obligation was proved.
type method uint8

const (
	notProved  method = iota
	byFlow            // the flow types leave no way to break it
	byFormula         // a formula that is true of every input that breaks it has no model
	byCallers         // it is assumed of the callers of a library's function, and the report says so
	bySkipping        // it is in a value that nothing reads, in a query that has a fault, and the report says so
)

// A proof is the record that one obligation holds.
type proof struct {
	method  method
	formula *logic.Formula // with byFormula
	assumes []*stage       // the stages whose inferred results stood for inputs
}

// holds reports whether there is a proof, and what it assumes has been established.
func (p proof) holds() bool {
	return p.method != notProved && !slices.ContainsFunc(p.assumes, func(s *stage) bool { return s.result == nil })
}

// An attempt is the ledger of one form of a problem: as it is written, rewritten, cut into passes, or composed.
type attempt struct {
	form     string
	runnable bool // its models are inputs of the problem, and are run
	stages   []*stage
	whole    bool     // the stages cover all of the problem that can be reached
	cited    *attempt // another form, whose proof stands for this one's
}

// A stage is one query of an attempt, with the formulas about its inputs.
type stage struct {
	attempt   *attempt
	index     int // in the pipeline as it is written; otherForm in any other attempt
	analysis  *flow.Analysis
	inference *infer.Inference
	builder   *logic.Builder
	solver    *solver.Solver

	unread      func(core.Expr) bool // see isUnread
	undescribed *undescribed
	lost        bool // no more work would prove one of its goals

	earlier []*stage         // those whose results are among its inputs
	safe    []proof          // one for each of inference.Safe
	goals   []*goal          // one for each of inference.Obligations, then one if its result has no grammar
	result  *grammar.Grammar // that every result fits, once a later stage needs it and if there is one
}

// otherForm is the index of a stage that is not one of those that the user wrote.
const otherForm = -1

func (s *stage) problem() *problem.Problem { return s.analysis.Problem }

// proved reports whether the attempt, or the one that it cites, has a proof of everything.
func (a *attempt) proved() bool {
	if a.cited != nil {
		return a.cited.proved()
	}
	proved, all := a.count()
	return a.whole && len(a.stages) > 0 && proved == all
}

// count returns how many obligations have a proof, and how many there are.
func (a *attempt) count() (proved, all int) {
	if a.cited != nil {
		return a.cited.count()
	}
	tally := func(p proof) {
		if all++; p.holds() {
			proved++
		}
	}
	for _, s := range a.stages {
		for _, p := range s.safe {
			tally(p)
		}
		for _, g := range s.goals {
			tally(g.proof)
		}
	}
	return proved, all
}

// open returns the goals that are neither proved nor seen to fail.
func (a *attempt) open() (goals []*goal) {
	if a.cited != nil {
		return a.cited.open()
	}
	for _, s := range a.stages {
		for _, g := range s.goals {
			if !g.proof.holds() && !g.refuted {
				goals = append(goals, g)
			}
		}
	}
	return goals
}

// unaccounted is the finding of a check that has no proof, and no other finding to say why.
func unaccounted() Finding {
	return Finding{Status: Unproven, Code: string(codes.Unsupported), Message: "a part of the query was not checked, so there is no proof"}
}
