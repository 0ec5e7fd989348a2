package check

import (
	"context"
	"slices"

	"github.com/xqtc/xqtc/internal/codes"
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
	share := min(1+len(loaded.Exports)/4, smallestShare)
	for _, export := range loaded.Exports {
		one := loaded.Part(export)
		one.Share = share
		part, err := decide(ctx, opts, func() (*load.Loaded, error) { return one, nil })
		if err != nil {
			return nil, err
		}
		if part.Verdict != Valid {
			share = min(4*share, smallestShare)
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
		} else if f.Status == Confirmed && r.Findings[i].Status == Unproven {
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
