package check

import (
	"context"
	"slices"
	"strings"
	"time"

	"github.com/xqtc/xqtc/btt"
	"github.com/xqtc/xqtc/check/internal/witness"
	"github.com/xqtc/xqtc/internal/codes"
	"github.com/xqtc/xqtc/internal/files/source"
	"github.com/xqtc/xqtc/internal/setup/problem"
)

// doubtBudget is the work spent on random documents where comparing two schemas leaves a doubt.
const doubtBudget = 4000

// compare decides a problem whose query is the identity, by comparing its schemas directly.
func compare(ctx context.Context, p *problem.Problem) *Report {
	start := time.Now()
	in, out := p.Inputs[0], p.Output
	breaks, doubts := btt.Compare(ctx, btt.Compile(in.Grammar), in.Roots, btt.Compile(out.Grammar), out.Roots)
	r := &Report{Stats: []Stat{{Name: "compare", Time: time.Since(start)}}}
	runner := witness.New(p)
	for _, b := range breaks {
		if f := faultOf(b, runner.Try(ctx, witness.Inputs{b.Document})); f != nil {
			finding := breaking(present(p, f, bySchema), b.From)
			if strings.HasPrefix(b.Problem.Message, finding.Message) {
				finding.Message = b.Problem.Message // which names the other places with the same cause
			}
			r.Findings = append(r.Findings, finding)
		} else {
			doubts = append(doubts, btt.Doubt{Message: b.Problem.Message, Span: b.From})
		}
	}
	keyed := func(d btt.Doubt) bool { return d.Keyed }
	if len(breaks) == 0 && len(doubts) > 0 && len(slices.DeleteFunc(slices.Clone(doubts), keyed)) == 0 && keepsKeys(ctx, p) {
		doubts = nil
	}
	if len(doubts) > 0 && len(r.Findings) == 0 {
		var faults witness.Set
		for trial := range runner.Search(ctx, doubtBudget) {
			faults.Add(trial)
		}
		if len(faults.Faults) == 0 && slices.ContainsFunc(doubts, keyed) {
			for trial := range runner.Collisions(ctx, searchBudget) {
				if faults.Add(trial); len(faults.Faults) > 0 {
					break
				}
			}
		}
		for _, f := range faults.Faults {
			f, _ = runner.Shrink(ctx, f, shrinkBudget)
			r.Findings = append(r.Findings, breaking(present(p, f, bySearch), source.Span{}))
		}
	}
	for _, d := range doubts {
		r.Findings = append(r.Findings, Finding{Status: Unproven, Code: string(codes.MayBreak), Message: d.Message, Place: PlaceOf(d.Span)})
	}
	if r.Verdict = Unknown; r.has(Confirmed) {
		r.Verdict = Invalid
	} else if len(breaks)+len(doubts) == 0 && ctx.Err() == nil {
		r.Verdict = Valid
	}
	return r
}

// faultOf returns the fault of a trial that a break foretold, or else any, or nil.
func faultOf(b btt.Break, trial *witness.Trial) *witness.Fault {
	for _, f := range trial.Faults {
		if codes.Is(b.Problem.Code, f.Code) && f.Decl == b.Problem.Decl {
			return f
		}
	}
	if len(trial.Faults) > 0 {
		return trial.Faults[0]
	}
	return nil
}

// breaking moves a finding to the declaration that allows it in the first schema or, failing that, to the one that it breaks.
func breaking(f Finding, allowed source.Span) Finding {
	f.Place, f.Label = f.Schema, ""
	if allowed.File != nil {
		f.Place, f.Label = PlaceOf(allowed), "allowed here"
	}
	return f
}
