package check

import (
	"context"
	"slices"
	"time"

	"github.com/xqtc/xqtc/check/internal/keys"
	"github.com/xqtc/xqtc/check/internal/witness"
	"github.com/xqtc/xqtc/internal/files/source"
	"github.com/xqtc/xqtc/internal/setup/load"
	"github.com/xqtc/xqtc/internal/setup/problem"
	"github.com/xqtc/xqtc/internal/types/feature"
	"github.com/xqtc/xqtc/internal/types/grammar"
)

// The IDs and keys of the output are settled after its structure, as its rules are. Each is proved, broken by a run, or assumed.

// A keying settles the IDs and keys of one problem.
type keying struct {
	*ruling
	all    []keys.Constraint
	fates  []fate
	strict bool
}

// settleKeys is settleRules for the IDs and keys of the output. It also reports whether it has proved any, and so used what is given of the inputs.
func (r *Report) settleKeys(ctx context.Context, loaded *load.Loaded, covered *problem.Problem, opts Options, features []source.Premise) (_ []source.Premise, used bool) {
	all := keys.Of(loaded.Output)
	if len(all) == 0 || loaded.Compat {
		return features, false
	}
	start := time.Now()
	x := &keying{newRuling(ctx, r, loaded, covered, opts), all, make([]fate, len(all)), opts.Strict || loaded.Strict}
	x.search(x.problem)
	for i, c := range all {
		if x.fates[i] == isOpen || x.fates[i] == isBroken && x.isAdvice() {
			r.assume([]source.Premise{c.Premise()}, x.strict)
		}
	}
	r.Stats = append(r.Stats, Stat{Name: "keys", Time: time.Since(start)})
	return x.withLacked(features), slices.Contains(x.fates, isProved)
}

// isAdvice reports whether a broken constraint is only a warning. RELAX NG leaves IDs to a further check, which not every validator makes.
func (x *keying) isAdvice() bool { return x.problem.Output.Grammar.Language == grammar.RelaxNG && !x.strict }

// search runs inputs against the constraints that are still open.
func (x *keying) search(p *problem.Problem) {
	if !slices.Contains(x.fates, isOpen) {
		return
	}
	runner, work, budget := witness.Keyed(p), 0, searchBudget*max(x.effort, 1)
	for trial := range runner.Collisions(x.ctx, budget) {
		for _, f := range trial.Faults {
			// A document that is wrong in its structure has no IDs to speak of.
			if i := keys.Broken(x.all, f.Code, f.Decl); i >= 0 && x.fates[i] == isOpen && x.onlyKeysFail(trial) {
				x.blame(i, x.confirmed(runner, f, bySearch))
			}
		}
		if work += trial.Work; !slices.Contains(x.fates, isOpen) || x.report.has(Confirmed) && work > briefSearch {
			return
		}
	}
}

func (x *keying) onlyKeysFail(trial *witness.Trial) bool {
	return !slices.ContainsFunc(trial.Faults, func(f *witness.Fault) bool { return keys.Broken(x.all, f.Code, f.Decl) < 0 })
}

// blame reports a counter-example for the i-th constraint, unless inputs do not have a feature that it needs.
func (x *keying) blame(i int, f Finding) {
	if f.Needs&feature.Extra&^x.given != 0 {
		return
	}
	if x.isAdvice() {
		f.Status, f.Help = Warning, "not every validator of RELAX NG checks IDs; --strict makes this a fault"
	}
	x.fates[i], x.report.Findings = isBroken, append(x.report.Findings, f)
}
