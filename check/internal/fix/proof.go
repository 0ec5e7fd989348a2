package fix

import (
	"slices"

	"github.com/xqtc/xqtc/check/internal/lint"
	"github.com/xqtc/xqtc/infer"
	"github.com/xqtc/xqtc/internal/analysis/flow"
	"github.com/xqtc/xqtc/internal/analysis/inspect"
	"github.com/xqtc/xqtc/internal/codes"
	"github.com/xqtc/xqtc/internal/files/source"
	"github.com/xqtc/xqtc/internal/setup/problem"
	"github.com/xqtc/xqtc/logic"
	"github.com/xqtc/xqtc/solver"
)

// A survey holds the obligations of one text of the query, and solves them on demand.
type survey struct {
	*inspect.Query
	analysis    *flow.Analysis
	warnings    []lint.Warning
	inference   *infer.Inference
	solver      *solver.Solver
	obligations []*infer.Obligation
	byDuty      map[duty][]*infer.Obligation
	open        map[*infer.Obligation]bool
}

// A duty is an obligation in terms of the original text, so that it is the same before and after an edit elsewhere.
type duty struct {
	code        codes.Code
	message     string
	output      bool
	at, site    source.Span // its place; the operation or constructor
	schemaPath  string      // not its file, which may have been read again
	schemaStart int
	inserted    bool // it is about code that an edit wrote
}

func dutyOf(o *infer.Obligation) duty {
	d := duty{code: codes.Code(o.Code), message: o.Message, output: o.Output, at: o.Span, site: o.Expr.Span(), schemaStart: o.Schema.Start}
	if o.Schema.File != nil {
		d.schemaPath = o.Schema.File.Path
	}
	return d
}

// newSurvey returns nil if the context ends. It has no obligations yet, since many a fault has no proposal to prove.
func (f *fixer) newSurvey(p *problem.Problem) *survey {
	analysis, err := flow.Analyze(f.ctx, p)
	if err != nil {
		return nil
	}
	s := &survey{Query: inspect.New(analysis), analysis: analysis, open: map[*infer.Obligation]bool{}, byDuty: map[duty][]*infer.Obligation{}}
	for range analysis.Expressions() {
		f.steps += expressionStep
	}
	s.warnings = lint.Find(s.Query, nil)
	return s
}

// oblige gives a survey its obligations, and reports whether it has them all.
func (f *fixer) oblige(s *survey) bool {
	if s != nil && s.inference == nil {
		b := logic.NewBuilder()
		s.inference, s.solver = infer.New(f.ctx, s.analysis, b, infer.Options{Effort: f.effort, Steps: max(f.effort*allSteps-f.steps, inferenceStep) / inferenceStep}), solver.New(b, s.analysis.Universe)
		s.obligations, f.steps = s.inference.Obligations, f.steps+inferenceStep*s.inference.Steps()
		for _, o := range s.obligations {
			s.byDuty[dutyOf(o)] = append(s.byDuty[dutyOf(o)], o)
		}
	}
	return s != nil && f.ctx.Err() == nil
}

// isOpen reports whether the solver leaves an obligation of a survey unproved.
func (f *fixer) isOpen(s *survey, o *infer.Obligation) bool {
	open, known := s.open[o]
	if known || f.outOfSteps() {
		return open || !known
	}
	open, before := true, s.inference.Steps()
	for formula := range o.Violations() {
		result := s.solver.Solve(f.ctx, formula, formulaSteps)
		if f.steps += result.Steps; result.NoModel() {
			open = false
			break
		}
		if s == f.before && slices.ContainsFunc(f.attempts, func(a *attempt) bool { return a.mayBreak(dutyOf(o)) }) && result.Status == solver.OutOfBudget {
			f.hard++
			break // it has been seen to fail there, and the next formula is dearer still
		}
	}
	s.open[o], f.steps = open, f.steps+inferenceStep*(s.inference.Steps()-before)
	return open
}

// An outcome is what a check makes of a batch.
type outcome struct {
	batch   []*trial
	failed  map[*attempt]bool
	harmful bool // something new has appeared
}

// fail fails the attempts that pass a test.
func (o *outcome) fail(test func(*attempt) bool) {
	for _, a := range attemptsOf(o.batch, test) {
		o.failed[a] = true
	}
}

// blame fails the proposal at the place of something new, and reports whether there is just one.
func (o *outcome) blame(at source.Span) bool {
	culprits := slices.DeleteFunc(slices.Clone(o.batch), func(t *trial) bool { return !overlap(t.scope, at) })
	o.harmful = true
	o.fail(func(a *attempt) bool { return len(culprits) == 1 && slices.Contains(culprits[0].attempts, a) })
	return len(culprits) == 1
}

// check infers the query with all the edits of a batch. It is not ok if the text
// does not load, or if it cannot be told which proposal did some harm.
func (f *fixer) check(batch []*trial) (o *outcome, ok bool) {
	f.trials++
	var edits []edit
	for _, t := range batch {
		edits = append(edits, t.edits...)
	}
	edited := rewrite(f.query.file, edits)
	p, err := f.load(edited.text.String())
	if err != nil || len(p.Gaps) > len(f.query.Problem.Gaps) {
		return nil, false
	}
	after := f.newSurvey(p)
	if !f.oblige(f.before) || !f.oblige(after) {
		return nil, false
	}
	o = &outcome{batch: batch, failed: map[*attempt]bool{}}
	o.fail(func(a *attempt) bool { return !f.accounted(a.fault) })
	return o, f.compareWarnings(o, edited, after) && f.compareObligations(o, edited, after) && !f.outOfSteps()
}

func (f *fixer) compareWarnings(o *outcome, edited *rewriting, after *survey) bool {
	for _, w := range after.warnings {
		at, inserted := edited.back(w.Span)
		o.fail(func(a *attempt) bool { return a.Warning && overlap(a.span, at) })
		known := slices.ContainsFunc(f.before.warnings, func(old lint.Warning) bool { return old.Code == w.Code && old.Span == at })
		if (inserted || !known) && !o.blame(at) {
			return false
		}
	}
	return true
}

// compareObligations solves only those of the edited query that are new, or that a fault may break.
func (f *fixer) compareObligations(o *outcome, edited *rewriting, after *survey) bool {
	for _, obligation := range after.obligations {
		d := dutyOf(obligation)
		d.at, d.inserted = f.original(edited, after.Problem, d.at)
		d.site, _ = f.original(edited, after.Problem, d.site)
		breaks := func(a *attempt) bool { return a.mayBreak(d) || a.mayPassOn(d) }
		known := slices.ContainsFunc(f.before.byDuty[d], func(old *infer.Obligation) bool { return f.isOpen(f.before, old) })
		if known && len(attemptsOf(o.batch, breaks)) == 0 || !f.isOpen(after, obligation) {
			continue
		}
		if o.fail(breaks); !known && !o.blame(d.at) {
			return false
		}
	}
	return true
}

// accounted reports whether a fault is known to break an obligation of the original. If not, proving them shows nothing.
func (f *fixer) accounted(fault fault) bool {
	return fault.Warning || slices.ContainsFunc(f.before.obligations, func(o *infer.Obligation) bool {
		return fault.mayBreak(dutyOf(o)) && f.isOpen(f.before, o)
	})
}

// original returns the place in the original program of a span of the edited one.
func (f *fixer) original(edited *rewriting, p *problem.Problem, span source.Span) (old source.Span, inserted bool) {
	if span.File == p.Program.File {
		return edited.back(span)
	}
	for _, module := range f.query.Problem.Program.Files {
		if span.File != nil && module.Path == span.File.Path {
			span.File = module
		}
	}
	return span, false
}

func attemptsOf(batch []*trial, wanted func(*attempt) bool) (found []*attempt) {
	for _, t := range batch {
		for _, a := range t.attempts {
			if wanted(a) {
				found = append(found, a)
			}
		}
	}
	return found
}

// mayBreak reports whether the fault could be a breach of a duty. It errs towards yes.
func (f fault) mayBreak(d duty) bool {
	switch {
	case f.Warning || d.output != f.isOutput():
		return false
	case !d.output:
		return (d.code == f.Code || d.code == codes.RunTimeError) && (overlap(d.at, f.span) || d.site == f.span)
	case d.code == codes.WrongRoot || f.Code == codes.WrongRoot:
		return d.code == f.Code || f.holder == nil
	case d.site != f.span && (f.holder == nil || d.site != f.holder.Span()):
		return false
	case d.code == codes.InvalidContent || d.code == codes.Limit:
		return d.site == f.span || overlap(d.at, f.span) || f.Code == codes.MissingElement
	}
	switch f.Code {
	case codes.MissingElement:
		return d.code == f.Code || d.code == codes.UnexpectedElement
	case codes.UnexpectedElement:
		return d.code == f.Code || d.code == codes.MissingElement && f.standsIn
	case codes.InvalidValue:
		return d.code == f.Code && (d.site == f.span || overlap(d.at, f.span))
	}
	return d.code == f.Code
}

// mayPassOn reports whether the attempt may only move a run-time error to the operation or the value around it.
// That a duty there was open before would hide this. Keeping a first item moves nothing, but giving none does.
func (a *attempt) mayPassOn(d duty) bool {
	p := a.proposals[0]
	return !a.isOutput() && (!d.output || d.code == codes.InvalidValue) && d.at.Contains(p.scope) &&
		slices.ContainsFunc(p.edits, func(e edit) bool { return slices.Contains(e.parts, any(elseNothing)) })
}

// overlap reports whether two spans share some text, or one lies within the other.
func overlap(a, b source.Span) bool {
	return a.File == b.File && (a.Start < b.End && b.Start < a.End || a.Contains(b) || b.Contains(a))
}
