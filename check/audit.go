package check

import (
	"iter"
	"slices"

	"github.com/xqtc/xqtc/check/internal/audit"
	"github.com/xqtc/xqtc/check/internal/simplify"
	"github.com/xqtc/xqtc/check/internal/witness"
	"github.com/xqtc/xqtc/internal/analysis/flow"
	"github.com/xqtc/xqtc/internal/codes"
	"github.com/xqtc/xqtc/internal/lang/fn"
	"github.com/xqtc/xqtc/internal/setup/problem"
	"github.com/xqtc/xqtc/internal/types/grammar"
)

// AuditCode is the code of a finding in which a run contradicts an analysis. That is a bug in xqtc.
// The finding is Unproven, and its Witness has the inputs of that run.
const AuditCode = string(codes.Audit)

// An Audit says how the analyses behind a verdict compared with runs.
type Audit struct {
	Inputs     int // that were run
	Mismatches int // each has a finding with AuditCode
}

// Failed reports whether there was an audit, and a run contradicted an analysis.
func (a *Audit) Failed() bool { return a != nil && a.Mismatches > 0 }

// The work that an audit spends on inputs grows with the query.
const (
	leastAuditWork   = 80
	auditWorkPerExpr = 3
	mostAuditWork    = 1000
)

// audit compares claims with runs. It comes after all else, so it changes no other finding.
func (pr *prover) audit(claims audit.Claims) {
	defer pr.timed("audit")()
	r := pr.report
	if r.Audit = new(Audit); slices.ContainsFunc(pr.problem.Gaps, func(g problem.Gap) bool { return g.Typed }) {
		return // nothing is claimed of typed data
	}
	inputs, mismatches := audit.Run(pr.ctx, claims, pr.auditInputs())
	r.Audit.Inputs, r.Audit.Mismatches = inputs, len(mismatches)
	for _, m := range mismatches {
		w := &Witness{Offset: -1, Remark: "a run that contradicts the analysis"}
		for i, in := range pr.problem.Inputs {
			w.Inputs = append(w.Inputs, Input{in.Bind, m.Trial.Texts[i]})
		}
		r.Findings = append(r.Findings, Finding{
			Status: Unproven, Code: AuditCode, Message: m.Message, Place: PlaceOf(m.Span), Witness: w,
			Help: "this is a bug in xqtc, not in your files; please report it with this input",
		})
	}
	if r.Audit.Failed() && r.Verdict == Valid {
		r.Verdict = Unknown
	}
}

// auditInputs yields the counter-examples, and then generated inputs.
func (pr *prover) auditInputs() iter.Seq[*witness.Trial] {
	work := leastAuditWork
	for _, s := range pr.written.stages {
		for range s.analysis.Expressions() {
			work += auditWorkPerExpr
		}
	}
	return func(yield func(*witness.Trial) bool) {
		for _, f := range pr.faults.Faults {
			if !yield(f.Trial) {
				return
			}
		}
		pr.runner.Search(pr.ctx, min(work, mostAuditWork))(yield)
	}
}

// claims lists what the prover has concluded, in every form that it tried. The rewritten form is among them even if it was not needed.
func (pr *prover) claims() audit.Claims {
	p := pr.problem
	c := audit.Claims{Problem: p, Proved: pr.report.Verdict == Valid, Lazy: pr.written.cited != nil && pr.written.cited.form == withoutUnread, Written: pr.written.claims()}
	c.Written.Piped, c.Assumed = true, pr.isAssumed
	for i := len(c.Written.Stages); i < len(p.Stages()); i++ {
		c.Written.Stages = append(c.Written.Stages, audit.Stage{Problem: stageOf(p, i, grammar.Any())})
	}
	for _, a := range pr.others {
		form := a.claims()
		if !a.whole {
			form.Stages = form.Stages[:min(len(form.Stages), 1)] // the later ones may not stand for the query
		}
		c.Others = append(c.Others, form)
	}
	if len(p.Then) == 0 && !slices.ContainsFunc(pr.others, func(a *attempt) bool { return a.form == rewritten }) {
		if simple := simplify.Problem(p); simple != nil {
			c.Others = append(c.Others, audit.Form{Name: rewritten, Stages: []audit.Stage{{Problem: simple}}, Whole: true})
		}
	}
	return c
}

// isAssumed reports whether a fault breaks what is assumed of callers. Generated arguments need not be theirs.
func (pr *prover) isAssumed(f *witness.Fault) bool {
	return pr.written.cited == nil && slices.ContainsFunc(pr.goalsOf(f), func(g *goal) bool { return g.proof.method == byCallers })
}

func (a *attempt) claims() audit.Form {
	form := audit.Form{Name: a.form, Whole: a.whole, Lazy: a.form == withoutUnread}
	for _, s := range a.stages {
		claimed := audit.Stage{Problem: s.problem(), Universe: s.analysis.Universe, TypeOf: s.analysis.Of, Result: s.result}
		for e := range s.analysis.Expressions() {
			claimed.LooksUp = claimed.LooksUp || flow.IsCall(e, fn.FunctionLookup)
		}
		for _, g := range s.goals[:len(s.inference.Obligations)] {
			claimed.Obligations = append(claimed.Obligations,
				audit.Obligation{Span: g.Span, Output: g.Output, Violations: g.Violations(), NoModel: g.proof.formula})
		}
		form.Stages = append(form.Stages, claimed)
	}
	return form
}
