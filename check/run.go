package check

import (
	"cmp"
	"context"
	"errors"
	"slices"
	"time"

	"github.com/xqtc/xqtc/internal/codes"
	"github.com/xqtc/xqtc/internal/files/source"
	"github.com/xqtc/xqtc/internal/setup/load"
	"github.com/xqtc/xqtc/internal/setup/problem"
)

// grace is how long a check may take, once its context has ended, to hand over what it has found.
const grace = time.Second

// run loads a problem and decides it. It outlives neither a panic nor, by much, its context.
func run(ctx context.Context, opts Options, loadProblem func() (*load.Loaded, error)) (*Report, error) {
	type outcome struct {
		report *Report
		err    error
	}
	done := make(chan outcome, 1)
	go func() {
		defer func() {
			if cause := recover(); cause != nil {
				done <- outcome{err: source.Bug(cause)}
			}
		}()
		report, err := decide(ctx, opts, loadProblem)
		done <- outcome{report, err}
	}()
	select {
	case o := <-done:
		return o.report, o.err
	case <-ctx.Done():
	}
	select {
	case o := <-done:
		return o.report, o.err
	case <-time.After(grace):
		return stopped(ctx), nil
	}
}

func decide(ctx context.Context, opts Options, loadProblem func() (*load.Loaded, error)) (*Report, error) {
	if err := opts.Validate(); err != nil {
		return nil, err
	}
	if ctx.Err() != nil {
		return stopped(ctx), nil
	}
	start := time.Now()
	ctx = sharingBudget(keepingAnalyses(ctx))
	loaded, err := loadProblem()
	if err != nil {
		return nil, err
	}
	if loaded.IsLibrary {
		return decideLibrary(ctx, opts, loaded)
	}
	if err := refuseVacuous(ctx, loaded.Problem); err != nil {
		return nil, err
	}
	opts.Effort, opts.Strict = cmp.Or(opts.Effort, loaded.Effort), opts.Strict || loaded.Strict
	loading := Stat{Name: "load", Time: time.Since(start)}
	var r *Report
	if loaded.Compat {
		r = compatible(ctx, loaded.Problem)
	} else {
		r = prove(ctx, loaded.Problem, opts)
	}
	gaps, decided := loaded.Gaps, loaded.Problem
	if r.Verdict == Unknown && !loaded.Compat && !r.Audit.Failed() && !isSpent(ctx, opts.Effort) {
		if woken := decided.Woken(); woken != decided {
			r, decided = prove(ctx, woken, opts), woken
		}
	}
	if wide := loaded.Widened(); wide != nil && !r.has(Confirmed) {
		if all := prove(ctx, wide, opts); all.Verdict == Valid {
			r, gaps, decided = all, nil, wide
		} else if all.Audit.Failed() {
			r = all
		}
	}
	premises := r.decideExtras(ctx, loaded, decided, opts)
	proved := r.Verdict == Valid
	premises, keyed := r.settleKeys(ctx, loaded, decided, opts, premises)
	if premises = r.settleRules(ctx, loaded, decided, opts, premises); proved && len(loaded.Rules) == 0 && !keyed {
		decided = lessAssuming(ctx, decided, premises)
	}
	r.Stats = slices.Insert(r.Stats, 0, loading)
	r.Notes, r.Files = slices.Concat(loaded.Notes, r.Notes), loaded.Files
	r.addGaps(gaps)
	r.addLacks(loaded.Problem)
	if err := r.withoutSchemas(loaded.Lost); err != nil && ctx.Err() == nil {
		return nil, err
	}
	if opts.Strict || loaded.Strict {
		r.refuseCallers()
	}
	r.seek(loaded.Sought)
	r.assume(slices.Concat(premises, givenPremises(decided)), false)
	r.assume(loaded.Premises, opts.Strict || loaded.Strict)
	if r.speakXSLT(); ctx.Err() == nil && !loaded.Compat {
		silence(r, loaded.Stages())
	}
	if opts.Verify != "" {
		r.secondOpinion(ctx, loaded)
	}
	sortFindings(r.Findings)
	if ctx.Err() != nil {
		r.Findings = append(r.Findings, stopped(ctx).Findings...)
	}
	if r.judge(); r.Verdict == Valid && !proved && r.Accepted == 0 {
		r.Verdict, r.Findings = Unknown, slices.Insert(r.Findings, 0, unaccounted())
	}
	if opts.Fixes {
		start = time.Now()
		r.addFixes(ctx, loaded.Problem, opts)
		r.Stats = append(r.Stats, Stat{Name: "fixes", Time: time.Since(start)})
	}
	return r, nil
}

// addGaps reports what the problem leaves out. Where that is typed data, a fault seen on untyped data may be none.
func (r *Report) addGaps(gaps []problem.Gap) {
	for _, gap := range gaps {
		code := codes.Unsupported
		if gap.Typed {
			code = codes.TypedData
			for i := range r.Findings {
				if f := &r.Findings[i]; f.Status == Confirmed {
					f.Status, f.Witness, f.Always, f.Origin, f.Message = Unproven, nil, false, "", "on untyped data, "+f.Message
				}
			}
		}
		r.Findings = append(r.Findings, Finding{Status: Unproven, Code: string(code), Message: gap.Message, Place: PlaceOf(gap.Span)})
	}
}

// addLacks warns of the forms that a query's engine, or the version that it declares, does not have.
func (r *Report) addLacks(p *problem.Problem) {
	for _, stage := range p.Stages() {
		for _, lack := range stage.Lacks {
			r.Findings = append(r.Findings, Finding{
				Status: Warning, Code: string(codes.ForeignSyntax), Message: lack.Message, Place: PlaceOf(lack.Span), Help: lack.Hint,
			})
		}
	}
}

// stopped is the report of a check whose context ended.
func stopped(ctx context.Context) *Report {
	f := Finding{Status: Unproven, Code: string(codes.Interrupted), Message: "the check was interrupted"}
	if errors.Is(ctx.Err(), context.DeadlineExceeded) {
		f.Code, f.Message, f.Help = string(codes.Timeout), "the time limit was reached", "allow more with --timeout"
	} else if limit, ok := errors.AsType[*Error](context.Cause(ctx)); ok {
		f.Code, f.Message, f.Help = string(codes.Limit), limit.Message, limit.Hint
	}
	return &Report{Verdict: Unknown, Findings: []Finding{f}}
}

// sortFindings orders by status, whose names happen to sort by gravity, and then by place.
func sortFindings(findings []Finding) {
	slices.SortStableFunc(findings, func(a, b Finding) int {
		return cmp.Or(cmp.Compare(a.Status, b.Status), cmp.Compare(a.Place.File, b.Place.File),
			cmp.Compare(a.Place.Start, b.Place.Start), cmp.Compare(a.Code, b.Code), cmp.Compare(a.Message, b.Message))
	})
}
