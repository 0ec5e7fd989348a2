package audit

import (
	"slices"

	"github.com/xqtc/xqtc/check/internal/witness"
	"github.com/xqtc/xqtc/internal/codes"
	"github.com/xqtc/xqtc/internal/files/source"
	"github.com/xqtc/xqtc/internal/files/xmltree"
	"github.com/xqtc/xqtc/logic"
)

// Bounds on the work with formulas.
const (
	maxNodes        = 250 // in an input on which they are evaluated
	inputsPerFault  = 3
	maxSolverChecks = 10_000 // proved formulas, each counted once for each node of an input that it is evaluated on
	maxFaults       = 20
	maxMarkings     = 16 // of one input, for one formula
)

// A failure is a fault, or an error that the evaluator raised though a lazier processor might not. A proof rules out both.
type failure struct {
	stage int
	span  source.Span
	code  codes.Code
	error bool // it is known to be a run-time error
}

type failureKey struct {
	form string
	failure
}

// failures returns those of the trial and, if it is not nil, of a run of the query as it is written.
func (a *auditor) failures(written *outcome) (all []failure) {
	for _, f := range a.trial.Faults {
		all = append(all, failure{f.Stage, f.Span, f.Code, f.Offset < 0 && f.Code != codes.NotOneElement})
	}
	if len(all) == 0 && written != nil && written.err != nil && witness.IsFault(a.Problem, written.err) {
		all = append(all, failure{len(written.typings) - 1, written.err.Span, codes.Code(written.err.Code), true})
	}
	return all
}

// failuresOfForm returns the failures that another form must have too. It need not keep pragmas.
func failuresOfForm(form Form, written []failure) (all []failure) {
	for _, f := range written {
		if form.Whole && len(form.Stages) == 1 && f.code != codes.Syntax {
			all = append(all, failure{span: f.span, code: f.code})
		}
	}
	return all
}

func (a *auditor) checkFormulas(form Form, o *outcome, failures []failure) {
	for i, types := range o.typings {
		if types == nil || types.size > maxNodes {
			continue
		}
		for _, ob := range form.Stages[i].Obligations {
			if ob.NoModel == nil || a.solverChecks > maxSolverChecks {
				continue
			}
			if a.solverChecks += types.size; types.holds(ob.NoModel, func(mark) bool { return false }) {
				a.report(ob.Span, "in the query, %s, the solver found no model of a formula that this input satisfies", form.Name)
			}
		}
		for _, f := range failures {
			key := failureKey{form.Name, f}
			if n := a.explained[key]; f.stage != i || n == inputsPerFault || n == 0 && len(a.explained) == maxFaults {
				continue
			}
			if a.explained[key]++; !a.foreseen(f, form.Stages[i].Obligations, types) {
				a.report(f.span, "the query fails with %s, but no obligation of it, %s, has formulas that this input satisfies", f.code, form.Name)
			}
		}
	}
}

// foreseen reports whether some obligation may be the one that was broken. Those at the failure's place are asked first.
func (a *auditor) foreseen(f failure, obligations []Obligation, types *typing) bool {
	for _, near := range []bool{true, false} {
		for _, ob := range obligations {
			if near == (ob.Span.Contains(f.span) || f.span.Contains(ob.Span)) && (!f.error || !ob.Output) && types.mayBreak(ob) {
				return true
			}
		}
	}
	return false
}

func (t *typing) mayBreak(ob Obligation) bool {
	for formula := range ob.Violations {
		if !t.maySatisfy(formula) {
			return false
		}
	}
	return true
}

// A mark is a free proposition at one node.
type mark struct {
	number int
	node   *xmltree.Node
}

// maySatisfy searches for marks that make a formula true. It is false only if it has tried all that matter.
func (t *typing) maySatisfy(f *logic.Formula) bool {
	var asked []mark // in order; only the last that is false changes from one try to the next
	chosen := map[mark]bool{}
	for range maxMarkings {
		if t.holds(f, func(m mark) bool {
			if _, known := chosen[m]; !known {
				chosen[m], asked = false, append(asked, m)
			}
			return chosen[m]
		}) {
			return true
		}
		for ; len(asked) > 0 && chosen[asked[len(asked)-1]]; asked = asked[:len(asked)-1] {
			delete(chosen, asked[len(asked)-1])
		}
		if len(asked) == 0 {
			return false
		}
		chosen[asked[len(asked)-1]] = true
	}
	return true
}

func (t *typing) holds(f *logic.Formula, marked func(mark) bool) bool {
	return logic.HoldsWith(f, t.top, func(atom *logic.Formula, n *xmltree.Node) bool {
		if atom.Op() == logic.OpMark {
			return marked(mark{atom.Mark(), n})
		}
		_, found := slices.BinarySearch(atom.Types(), t.types[n].ID)
		return found
	})
}
