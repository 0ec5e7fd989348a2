package check

import (
	"cmp"
	"context"
	"slices"
	"strings"

	"github.com/xqtc/xqtc/check/internal/summary"
	"github.com/xqtc/xqtc/internal/codes"
	"github.com/xqtc/xqtc/internal/files/source"
	"github.com/xqtc/xqtc/internal/lang/core"
	"github.com/xqtc/xqtc/internal/setup/load"
	"github.com/xqtc/xqtc/internal/setup/problem"
)

// The exports of a module have the work of about four queries among them. One that is not proved settles that the
// module is not valid, so those after it get a quarter as much. None gets less than this part of a query's work.
const smallestShare = 16

// decideLibrary decides each function and variable of a library module by itself, so that none hides another's fault.
func decideLibrary(ctx context.Context, opts Options, loaded *load.Loaded) (*Report, error) {
	r := &Report{Notes: loaded.Notes, Files: loaded.Files, Sought: loaded.Sought}
	opts.Fixes, opts.Listings = false, false // both are of a whole file
	share, lost := min(1+len(loaded.Exports)/4, smallestShare), false
	table, sparing := summary.New(loaded.Problem, loaded.Summaries), wantsSparing(loaded.Problem, cmp.Or(opts.Effort, loaded.Effort))
	for _, export := range loaded.Exports {
		one := loaded.Part(export)
		one.Share, one.Doubted, one.Code = share, lost, export.Code
		var doubts []*source.File
		if sparing {
			one.Problem, doubts = summarised(ctx, table, one.Problem)
		}
		part, err := decideExport(ctx, opts, loaded, export, one)
		if err != nil {
			return nil, err
		}
		for _, module := range doubts {
			part.Findings = append(part.Findings, sparedModule(module))
		}
		if part.Verdict != Valid {
			share, lost = min(4*share, smallestShare), true
		}
		if r.merge(part, PlaceOf(export.Code)); ctx.Err() != nil {
			r.merge(stopped(ctx), Place{})
			break
		}
	}
	r.addGaps(slices.DeleteFunc(slices.Clone(loaded.Gaps), func(gap problem.Gap) bool { return gap.Var != nil }))
	r.addLacks(loaded.Problem)
	if r.assume(loaded.Premises, opts.Strict || loaded.Strict); ctx.Err() == nil {
		program := *loaded.Program
		program.File = nil // a comment that is idle here may serve a query that imports the module
		loaded.Program = &program
		silence(r, loaded.Stages())
	}
	sortFindings(r.Findings)
	r.judge()
	return r, nil
}

// decideExport decides the part of a module that one export reaches.
func decideExport(ctx context.Context, opts Options, module *load.Loaded, export load.Export, one *load.Loaded) (*Report, error) {
	r, err := decide(ctx, opts, func() (*load.Loaded, error) { return one, nil })
	switch bare, omitted := export.Bare(); {
	case err != nil:
		return nil, err
	case r.Verdict == Valid && handsOutCode(ctx, one.Problem):
		message := "the callers of " + export.Name + " see to it that the functions which it gives do not fail"
		r.Assumes = append(r.Assumes, Assumption{source.CallersPremise, export.Name, message, PlaceOf(export.Code)})
		if opts.Strict || one.Strict {
			r.refuseCallers()
		}
	case r.Verdict != Valid && len(omitted) > 0:
		without := module.Part(bare)
		without.Share, without.Code = one.Share, one.Code
		without.Doubted, opts.Audit = true, false
		again, err := decide(ctx, opts, func() (*load.Loaded, error) { return without, nil })
		if err != nil {
			return nil, err
		}
		r.addFaultsWithout(omitted, again)
	}
	return r, nil
}

// addFaultsWithout adds the faults of a call that leaves out some parameters.
func (r *Report) addFaultsWithout(omitted []string, bare *Report) {
	for _, f := range bare.Findings {
		isIt := func(g Finding) bool {
			return g.Status == Unproven && g.Code == f.Code && g.Place.File == f.Place.File && g.Place.Start < f.Place.End && f.Place.Start < g.Place.End
		}
		if f.Status != Confirmed {
			continue
		}
		if f.Always, f.Message = false, "in a request with no "+strings.Join(omitted, ", ")+": "+f.Message; f.Rank == Certain {
			f.Rank = Ordinary
		}
		if i := slices.IndexFunc(r.Findings, isIt); i >= 0 {
			r.Findings[i] = f
		} else {
			r.Findings = append(r.Findings, f)
		}
	}
}

// handsOutCode reports whether the result of a problem may hold a function of its own, whose body no proof of it covers.
func handsOutCode(ctx context.Context, p *problem.Problem) bool {
	for e := range p.Program.All() {
		if _, isClosure := e.(*core.Closure); isClosure {
			a, err := analyse(ctx, p)
			return err != nil || a.Of(p.Body).Funcs
		}
	}
	return false
}

// merge adds the report of one export. Warnings count only in its own code: another function has other callers too.
func (r *Report) merge(part *Report, code Place) {
	for _, f := range part.Findings {
		own := f.Place.File == code.File && f.Place.Start >= code.Start && f.Place.End <= code.End
		if f.Status == Warning && (!own || codes.Is(f.Code, codes.UnusedFunction)) {
			continue
		}
		i := slices.IndexFunc(r.Findings, func(g Finding) bool {
			return g.Code == f.Code && g.Place == f.Place && (g.Status == Warning) == (f.Status == Warning)
		})
		if i < 0 {
			r.Findings = append(r.Findings, f)
		} else if f.Status == Confirmed && (r.Findings[i].Status == Unproven || r.Findings[i].Rank == Exotic && f.Rank != Exotic) {
			r.Findings[i] = f
		}
	}
	for _, a := range part.Assumes {
		if !slices.ContainsFunc(r.Assumes, func(b Assumption) bool { return a.Kind == b.Kind && a.Name == b.Name }) {
			r.Assumes = append(r.Assumes, a)
		}
	}
	if r.Audit == nil || part.Audit.Failed() {
		r.Audit = part.Audit
	}
	r.Checks, r.Proved, r.Stats = r.Checks+part.Checks, r.Proved+part.Proved, append(r.Stats, part.Stats...)
}
