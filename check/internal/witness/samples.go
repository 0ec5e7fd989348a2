package witness

import (
	"context"
	"slices"

	"github.com/xqtc/xqtc/internal/lang/core"
	"github.com/xqtc/xqtc/internal/setup/problem"
)

// Sample runs the problem's n-th sample as it is, and returns the trial with the faults that the sample is to blame for.
// Another input gets one of its own samples, or else is made up: a fault then counts only if the smallest inputs
// do not have it, or if it stays whatever is made up.
func (r *Runner) Sample(ctx context.Context, n int) (*Trial, []*Fault) {
	sample, madeUp := r.problem.Samples[n], false
	among := func(others Inputs) Inputs {
		inputs := slices.Clone(others)
		for i, in := range r.problem.Inputs {
			switch own := r.problem.SamplesOf(in.Bind); {
			case in.Bind == sample.Bind:
				inputs[i] = sample.Document
			case len(own) > 0:
				inputs[i] = own[n%len(own)].Document
			case in.Known == nil:
				madeUp = true
			}
		}
		return inputs
	}
	trial := r.run(ctx, among(r.smallest()))
	return trial, slices.DeleteFunc(slices.Clone(trial.Faults), func(f *Fault) bool {
		lacks := func(others Inputs) bool { return r.run(ctx, among(others)).Find(f.ID) == nil }
		return madeUp && r.Smallest(ctx).Find(f.ID) != nil && slices.ContainsFunc(r.probes(), lacks)
	})
}

// lostValues returns the places that read an input whose schema is lost. Nothing that depends on them counts as a fault.
func lostValues(p *problem.Problem) (reads []core.Expr) {
	for _, in := range p.Inputs {
		if !in.Lost {
			continue
		}
		for _, program := range p.Stages() {
			for e := range program.All() {
				if ref, ok := e.(*core.VarRef); ok && ref.Var.Name == in.Var.Name {
					reads = append(reads, e)
				}
			}
		}
	}
	return reads
}

func isLost(in problem.Input) bool { return in.Lost }
