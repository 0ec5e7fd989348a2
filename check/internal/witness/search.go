package witness

import (
	"context"
	"iter"
	"math/rand/v2"
	"slices"

	"github.com/xqtc/xqtc/btt"
	"github.com/xqtc/xqtc/internal/files/xmltree"
	"github.com/xqtc/xqtc/internal/types/grammar"
)

// About how many nodes a sample has.
const (
	probeSize   = 60
	recordSize  = 200
	fullestSize = 3000
)

// hugeInputWork is about what one huge input costs. Only a search with a larger budget ends with one.
const hugeInputWork = 1000

// sample returns a valid tree for the i-th input, or nil if there is none.
func (r *Runner) sample(i int, opts btt.SampleOptions) *xmltree.Node {
	in := r.problem.Inputs[i]
	if in.Atomic == nil {
		document, err := r.schemas[i].Sample(in.Roots, opts)
		if err != nil {
			return nil
		}
		return document
	}
	candidates := slices.Concat(plainValues(), []string{"-1", "--01", "---01", "--01-01", "2001-01-01T00:00:00Z"})
	if opts.Style != btt.Smallest {
		candidates = slices.Concat(opts.Pool, candidates[1:])
	}
	if first := slices.IndexFunc(candidates, func(text string) bool { return fits(text, in.Atomic) }); first >= 0 {
		return &xmltree.Node{Kind: xmltree.Attribute, Value: candidates[first]}
	}
	return nil
}

// samples returns a tree for each input, or nil if one has none.
func (r *Runner) samples(opts btt.SampleOptions) Inputs {
	if opts.Favour == nil {
		opts.Favour = r.hints().names
	}
	inputs := make(Inputs, len(r.problem.Inputs))
	for i := range inputs {
		if inputs[i] = r.sample(i, opts); inputs[i] == nil {
			return nil
		}
		if opts.Seed++; len(opts.Pool) > 1 {
			opts.Pool = append(slices.Clone(opts.Pool[1:]), opts.Pool[0])
		}
	}
	return inputs
}

// sampleSmallest returns the smallest tree of each input, with a nil for one that has none.
func (r *Runner) sampleSmallest() Inputs {
	inputs := make(Inputs, len(r.problem.Inputs))
	for i := range inputs {
		inputs[i] = r.sample(i, btt.SampleOptions{})
	}
	return inputs
}

// sampleProbes returns inputs that have little in common with the smallest, or with each other.
func (r *Runner) sampleProbes() []Inputs {
	probes := []Inputs{
		r.samples(btt.SampleOptions{Style: btt.Fullest, Size: recordSize, Pool: []string{"1"}}),
		r.samples(btt.SampleOptions{Style: btt.Random, Size: probeSize, Seed: 1}),
	}
	return slices.DeleteFunc(probes, func(in Inputs) bool { return in == nil })
}

// Smallest runs the smallest valid inputs.
func (r *Runner) Smallest(ctx context.Context) *Trial { return r.runFixed(ctx, -1, r.smallest()) }

// runFixed is run for the smallest inputs and the probes, which each fault asks about. The key tells them apart.
func (r *Runner) runFixed(ctx context.Context, key int, inputs Inputs) *Trial {
	if t, known := r.fixed.Load(key); known {
		return t.(*Trial)
	}
	t := r.run(ctx, inputs)
	if ctx.Err() == nil {
		r.fixed.Store(key, t)
	}
	return t
}

// An explorer runs inputs for an iterator, until the caller has had enough or the budget is spent.
type explorer struct {
	*Runner
	ctx    context.Context
	budget int
	random *rand.Rand
	yield  func(*Trial) bool

	reported  int  // the budget at the last trial
	satisfied bool // the caller has had enough

	pinned map[string]bool // values that get past a guard, and are not rewritten
}

func (r *Runner) explore(ctx context.Context, budget int, strategy func(*explorer)) iter.Seq[*Trial] {
	return func(yield func(*Trial) bool) {
		strategy(&explorer{Runner: r, ctx: ctx, budget: budget, reported: budget, random: rand.New(rand.NewPCG(1, 2)), yield: yield})
	}
}

func (x *explorer) going() bool { return x.budget > 0 && !x.satisfied && x.ctx.Err() == nil }

// charge accounts for one pass of validation.
func (x *explorer) charge(inputs Inputs) { x.budget -= inputs.weight() / workWeight }

// offer runs a copy of the inputs, after some edits, and returns the copy if it is valid.
func (x *explorer) offer(inputs Inputs, edits ...func(Inputs)) Inputs {
	if len(edits) > 0 && inputs != nil && x.going() {
		inputs = inputs.clone()
	}
	return x.offerOwn(inputs, edits...)
}

// asItIs is the edit that only has inputs repaired.
func asItIs(Inputs) {}

// offerOwn is offer for inputs that it may change.
func (x *explorer) offerOwn(inputs Inputs, edits ...func(Inputs)) Inputs {
	if x.budget--; !x.going() || inputs == nil {
		return nil
	}
	for _, edit := range edits {
		edit(inputs)
		if x.charge(inputs); !x.repair(inputs) {
			return nil
		}
	}
	t := *x.run(x.ctx, inputs)
	x.budget -= t.Work
	t.Work, x.reported = max(x.reported-x.budget, t.Work), x.budget
	x.satisfied = !x.yield(&t)
	return inputs
}

// Search runs valid inputs until the budget of Work is spent: the smallest, the fullest, the fullest
// with each value of interest, and then random ones that favour the query's names and constants.
func (r *Runner) Search(ctx context.Context, budget int) iter.Seq[*Trial] {
	return r.explore(ctx, budget, func(x *explorer) {
		if x.offer(r.smallest()); len(r.problem.Inputs) == 0 || !x.going() {
			return
		}
		full := x.offer(r.samples(btt.SampleOptions{Style: btt.Fullest, Size: recordSize}))
		if full == nil {
			return
		}
		if len(full.nodes(isInner)) > recordSize/2 {
			x.offer(r.samples(btt.SampleOptions{Style: btt.Fullest, Size: min(fullestSize, budget)}))
		}
		// Nestings get as much work as random samples, and the full sample at most half of all, however large it is.
		sweep, swept, nestings := x.sweep(), 0, x.nestings()
		for round := 0; x.going(); round++ {
			spent := x.budget
			sample := x.offer(x.randomSamples(round))
			x.offer(sample, x.mutation())
			x.offer(sample, x.mutation(), x.mutation())
			for until := x.budget - (spent - x.budget); x.budget > until && len(nestings) > 0; nestings = nestings[1:] {
				x.nest(nestings[0])
			}
			switch before := x.budget; {
			case 2*swept > budget-before:
			case len(sweep) > 0:
				x.offer(full, sweep[0])
				sweep, swept = sweep[1:], swept+before-x.budget
			case round%4 == 0:
				x.offer(full, x.thin, x.mutation())
				swept += before - x.budget
			}
		}
		if x.budget = budget - hugeInputWork; x.going() {
			x.offer(full, x.makeHuge)
		}
	})
}

// sweep returns the edits that are worth one try each on any inputs, likeliest to find a fault first.
func (x *explorer) sweep() []func(Inputs) {
	const first = 8
	var floods []func(Inputs)
	for _, value := range x.hints().values() {
		floods = append(floods, x.flood(value))
	}
	others := []func(Inputs){x.distinct, x.stretch("a"), x.indent, x.prefix}
	if out := x.problem.Output; out != nil && out.Grammar.Language == grammar.DTD {
		others = append(others, x.hoist(false), x.hoist(true))
	}
	for _, spelling := range spellings() {
		others = append(others, x.rewrite(spelling))
	}
	others = append(others, x.stagger, x.stretch("9"), x.stretch("ß"))
	return slices.Concat(floods[:first], others, floods[first:])
}

func (x *explorer) randomSamples(round int) Inputs {
	opts := btt.SampleOptions{Style: btt.Random, Seed: x.random.Uint64(), Size: 8 << (round % 5), Odd: round%2 == 1}
	if opts.Favour = x.hints().names; round%3 > 0 && len(opts.Favour) > 0 {
		opts.Favour = []string{opts.Favour[x.random.IntN(len(opts.Favour))], opts.Favour[x.random.IntN(len(opts.Favour))]}
	}
	for range x.random.IntN(5) {
		opts.Pool = append(opts.Pool, x.hints().pick(x.random))
	}
	return x.samples(opts)
}

// Variations runs inputs that are like a model, until the budget of Work is spent: with its values all equal
// and all distinct, with siblings repeated and added, with each value of interest, and then changed at random.
// The model itself is not run.
func (r *Runner) Variations(ctx context.Context, model *Trial, budget int) iter.Seq[*Trial] {
	return r.explore(ctx, budget, func(x *explorer) {
		if len(model.inputs) == 0 || len(model.inputs) < len(r.problem.Inputs) {
			return
		}
		var bases []Inputs
		for _, reshape := range []func(Inputs){nil, x.double, x.enrich} {
			base := model.inputs
			if reshape != nil {
				base = x.offer(base, reshape)
			}
			if base != nil {
				bases = append(bases, base)
				x.offer(base, x.distinct)
				x.offer(base, x.flood("1"))
				x.offer(base, x.flood("a"))
			}
		}
		sweep := x.sweep()
		for round := 0; x.going(); round++ {
			if round < len(sweep) {
				x.offer(model.inputs, sweep[round])
			}
			if round%2 == 0 {
				x.offer(model.inputs, x.mutation())
			} else {
				x.offer(bases[round/2%len(bases)], x.mutation(), x.mutation())
			}
		}
	})
}
