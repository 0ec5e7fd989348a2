// Package fix works out edits that mend a query's faults.
//
// The rules only propose, and may be wrong. A proposal becomes a Fix once the
// edited query has been loaded and inferred afresh, and the solver has proved
// both that every obligation which could give the fault now holds, and that no
// obligation is open which was not open before. Nothing rests on a run that passed.
//
// Proposals about separate parts of a query are tried together, so that a file
// costs a few checks however many faults it has.
package fix

import (
	"context"
	"slices"

	"github.com/xqtc/xqtc/internal/codes"
	"github.com/xqtc/xqtc/internal/files/source"
	"github.com/xqtc/xqtc/internal/setup/problem"
	"github.com/xqtc/xqtc/solver"
)

// The work allowed for one query, apart from that of its verdict. It counts steps, so fixes do not depend on the machine.
const (
	mostTrials     = 40
	mostHard       = 4 // obligations near the faults that the solver gives up on; past that, no proof of a fix is in reach
	formulaSteps   = solver.DefaultBudget / 20
	allSteps       = 2_500_000
	inferenceStep  = 4
	expressionStep = 20 // to load and analyse one
)

// A Fault is a confirmed finding or a warning, by its code and its offsets in the main module.
type Fault struct {
	Code       codes.Code
	Start, End int
	Warning    bool
}

// A Fix is a proved change to the main module.
type Fix struct {
	Title string
	Edits []source.Edit
	Safe  bool // it neither drops nor invents data
}

// A Loader loads the same problem with another text for its main module.
type Loader func(text string) (*problem.Problem, error)

// A proposal is a change that is yet to be proved.
type proposal struct {
	title string
	edits []edit
	safe  bool
	scope source.Span // the expression whose value it changes
}

// An attempt is the search for one fault's fix.
type attempt struct {
	fault
	proposals []proposal // the next to try comes first
	proved    bool       // the first is proved
}

// A trial is one proposal, with the attempts that have it next.
type trial struct {
	proposal
	attempts []*attempt
}

type fixer struct {
	ctx      context.Context
	load     Loader
	query    *query
	before   *survey
	attempts []*attempt
	effort   int
	trials   int
	steps    int
	hard     int
}

// Find returns a Fix, or nil, for each fault. It prefers a safe one. The effort multiplies its budget.
func Find(ctx context.Context, p *problem.Problem, faults []Fault, load Loader, effort int) []*Fix {
	f := search(ctx, p, faults, load, effort, false)
	fixes := make([]*Fix, len(faults))
	for i, a := range f.attempts {
		if a.proved {
			fixes[i] = f.present(a.proposals[0])
		}
	}
	return fixes
}

// Together returns safe fixes that have been proved as one change. Others may follow once these are made.
func Together(ctx context.Context, p *problem.Problem, faults []Fault, load Loader, effort int) (fixes []*Fix) {
	f := search(ctx, p, faults, load, effort, true)
	batch := f.batch(func(a *attempt) bool { return a.proved })
	for f.trials, f.steps, f.hard = 0, 0, 0; len(batch) > 1; batch = batch[:len(batch)/2] {
		if o, ok := f.check(batch); ok && len(o.failed) == 0 {
			break
		}
	}
	for _, t := range batch {
		fixes = append(fixes, f.present(t.proposal))
	}
	return fixes
}

func (f *fixer) present(p proposal) *Fix {
	return &Fix{Title: p.title, Edits: rewrite(f.query.file, p.edits).flat(), Safe: p.safe}
}

func search(ctx context.Context, p *problem.Problem, faults []Fault, load Loader, effort int, onlySafe bool) *fixer {
	f := &fixer{ctx: ctx, load: load, effort: max(effort, 1)}
	if f.before = f.newSurvey(p); f.before == nil {
		return f
	}
	f.query = newQuery(f.before)
	for _, given := range faults {
		a := &attempt{fault: f.query.locate(given, faults)}
		a.proposals = slices.DeleteFunc(f.query.propose(a.fault), func(p proposal) bool { return len(p.edits) == 0 || onlySafe && !p.safe })
		f.attempts = append(f.attempts, a)
	}
	for {
		batch := f.batch(func(a *attempt) bool { return !a.proved && len(a.proposals) > 0 })
		if len(batch) == 0 || f.exhausted() {
			return f
		}
		f.try(batch)
	}
}

func (f *fixer) exhausted() bool {
	return f.trials >= f.effort*mostTrials || f.outOfSteps()
}

func (f *fixer) outOfSteps() bool {
	return f.steps >= f.effort*allSteps || f.hard >= f.effort*mostHard || f.ctx.Err() != nil
}

// batch gathers the next proposals of some attempts, as far as their scopes lie apart.
func (f *fixer) batch(wanted func(*attempt) bool) (batch []*trial) {
	for _, a := range f.attempts {
		if !wanted(a) {
			continue
		}
		next := a.proposals[0]
		switch i := slices.IndexFunc(batch, func(t *trial) bool { return overlap(t.scope, next.scope) }); {
		case i < 0:
			batch = append(batch, &trial{next, []*attempt{a}})
		case slices.EqualFunc(batch[i].edits, next.edits, edit.equal):
			batch[i].attempts = append(batch[i].attempts, a)
		}
	}
	return batch
}

// try settles the proposals of a batch. If the batch did harm, the likely culprits fail and the
// others are tried again without them. Where there is no likely culprit, it halves the batch.
func (f *fixer) try(batch []*trial) {
	if f.exhausted() {
		return
	}
	o, ok := f.check(batch)
	if !ok && len(batch) > 1 {
		f.try(batch[:len(batch)/2])
		f.try(batch[len(batch)/2:])
		return
	}
	for _, t := range batch {
		for _, a := range t.attempts {
			if !ok || o.failed[a] {
				a.proposals = a.proposals[1:]
			} else {
				a.proved = !o.harmful
			}
		}
	}
}
