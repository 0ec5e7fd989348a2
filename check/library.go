package check

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/xqtc/xqtc/check/internal/summary"
	"github.com/xqtc/xqtc/internal/codes"
	"github.com/xqtc/xqtc/internal/files/source"
	"github.com/xqtc/xqtc/internal/lang/core"
	"github.com/xqtc/xqtc/internal/setup/load"
	"github.com/xqtc/xqtc/internal/setup/problem"
	"github.com/xqtc/xqtc/internal/types/feature"
)

// The exports of a module have the work of about four queries among them. One that is not proved settles that the
// module is not valid, so those after it get a quarter as much. None gets less than this part of a query's work.
const smallestShare = 16

// A library is a module whose exports are being decided.
type library struct {
	*load.Loaded
	opts      Options
	summaries *summary.Table // nil if nothing is to be spared
	share     int
	lost      bool // some export is not proved
}

// decideLibrary decides each function and variable of a library module by itself, so that none hides another's fault.
func decideLibrary(ctx context.Context, opts Options, loaded *load.Loaded) (*Report, error) {
	r := &Report{Notes: loaded.Notes, Files: loaded.Files, Sought: loaded.Sought}
	opts.Fixes, opts.Listings = false, false // both are of a whole file
	l := &library{Loaded: loaded, opts: opts, share: min(1+len(loaded.Exports)/4, smallestShare)}
	if wantsSparing(loaded.Problem, cmp.Or(opts.Effort, loaded.Effort)) {
		l.summaries = summary.New(loaded.Problem, loaded.Summaries)
	}
	for _, export := range loaded.Exports {
		part, err := l.decideExport(ctx, export)
		if err != nil {
			return nil, err
		}
		if part.Verdict != Valid {
			l.share, l.lost = min(4*l.share, smallestShare), true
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

// decideCall decides the part of the module that one use of an export reaches.
func (l *library) decideCall(ctx context.Context, export load.Export, opts Options, doubted bool) (*Report, *problem.Problem, error) {
	one := l.Part(export)
	one.Share, one.Doubted, one.Code = l.share, doubted, export.Code
	var doubts []*source.File
	if l.summaries != nil {
		one.Problem, doubts = summarised(ctx, l.summaries, one.Problem)
	}
	r, err := decide(ctx, opts, func() (*load.Loaded, error) { return one, nil })
	if err != nil {
		return nil, nil, err
	}
	for _, module := range doubts {
		r.Findings = append(r.Findings, sparedModule(module))
	}
	r.judge()
	return r, one.Problem, nil
}

func (l *library) decideExport(ctx context.Context, export load.Export) (*Report, error) {
	r, p, err := l.decideCall(ctx, export, l.opts, l.lost)
	switch {
	case err != nil:
		return nil, err
	case r.Verdict != Valid:
		return r, l.addOtherRequests(ctx, r, export)
	case handsOutCode(ctx, p):
		message := "the callers of " + export.Name + " see to it that the functions which it gives do not fail"
		r.Assumes = append(r.Assumes, Assumption{source.CallersPremise, export.Name, message, PlaceOf(export.Code)})
		if l.opts.Strict || l.Strict {
			r.refuseCallers()
		}
	}
	return r, nil
}

// addOtherRequests adds the faults of an entry point whose parameters are left out, or are given twice.
func (l *library) addOtherRequests(ctx context.Context, r *Report, export load.Export) error {
	opts := l.opts
	opts.Audit = false
	try := func(call load.Export, names []string, how string, needs Features) error {
		if len(names) == 0 {
			return nil
		}
		other, _, err := l.decideCall(ctx, call, opts, true)
		if err == nil {
			r.addFaultsOf(other, fmt.Sprintf(how, strings.Join(names, ", ")), needs)
		}
		return err
	}
	bare, omitted := export.Bare()
	if err := try(bare, omitted, "in a request with no %s: ", 0); err != nil {
		return err
	}
	twice, repeated := export.Twice()
	return try(twice, repeated, "in a request that gives %s twice: ", feature.RepeatedParameter)
}

// addFaultsOf adds the faults of another request that are not known yet.
func (r *Report) addFaultsOf(other *Report, request string, needs Features) {
	for _, f := range other.Findings {
		isIt := func(g Finding) bool {
			return g.Status == Unproven && g.Code == f.Code && g.Place.File == f.Place.File && g.Place.Start < f.Place.End && f.Place.Start < g.Place.End
		}
		isKnown := func(g Finding) bool {
			return g.Status == Confirmed && g.Code == f.Code && g.Place == f.Place && (g.Rank != Exotic || needs != 0)
		}
		if f.Status != Confirmed || slices.ContainsFunc(r.Findings, isKnown) {
			continue
		}
		if f.Always, f.Message, f.Needs = false, request+f.Message, f.Needs|needs; f.Needs != 0 {
			f.Rank = Exotic
		} else if f.Rank == Certain {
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
	if part.Audit != nil {
		r.Audit = cmp.Or(r.Audit, &Audit{})
		r.Audit.Inputs, r.Audit.Mismatches = r.Audit.Inputs+part.Audit.Inputs, r.Audit.Mismatches+part.Audit.Mismatches
	}
	r.seek(part.Sought)
	r.Checks, r.Proved, r.Stats = r.Checks+part.Checks, r.Proved+part.Proved, append(r.Stats, part.Stats...)
}
