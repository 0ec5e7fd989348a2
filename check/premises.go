package check

import (
	"context"
	"slices"

	"github.com/xqtc/xqtc/internal/files/source"
	"github.com/xqtc/xqtc/internal/setup/problem"
	"github.com/xqtc/xqtc/internal/types/feature"
)

// mostDoubted is how many of the user's premises a proof is tried without, one by one.
const mostDoubted = 6

// lessAssuming returns what is needed of a proved problem, unless that can tell an extra feature which no premise leaves out.
func lessAssuming(ctx context.Context, p *problem.Problem, extras []source.Premise) *problem.Problem {
	free := needed(ctx, p)
	if free == p {
		return p
	}
	for _, s := range sightsOf(ctx, free) {
		for f := range (s.seen & possibleIn(p.Inputs)).Each() {
			if !slices.ContainsFunc(extras, func(left source.Premise) bool { return left.Name == f.String() }) {
				return p
			}
		}
	}
	return free
}

// needed returns a proved problem with just those of the user's premises that its proof needs, as far as brief attempts tell.
func needed(ctx context.Context, p *problem.Problem) *problem.Problem {
	var relevant feature.Set
	for _, in := range p.Inputs {
		if in.Grammar != nil {
			relevant |= in.Grammar.Allows()
		} else {
			relevant |= feature.Extremes
		}
	}
	if p.Without.Has(^relevant) {
		p = p.Having(p.Features() | p.Without&^relevant)
	}
	var doubts []func(*problem.Problem) *problem.Problem
	for f := range p.Without.Each() {
		doubts = append(doubts, func(p *problem.Problem) *problem.Problem { return p.Having(p.Features() | f) })
	}
	for _, c := range p.Conditions {
		if c.Assumed {
			doubts = append(doubts, func(p *problem.Problem) *problem.Problem {
				q := *p
				q.Conditions = slices.DeleteFunc(slices.Clone(p.Conditions), func(d problem.Condition) bool { return d.Expr == c.Expr })
				return &q
			})
		}
	}
	if len(doubts) > 1 {
		free := p
		for _, doubt := range doubts {
			free = doubt(free)
		}
		if holdsBriefly(ctx, free) {
			return free
		}
	}
	for _, doubt := range doubts[:min(len(doubts), mostDoubted)] {
		if q := doubt(p); holdsBriefly(ctx, q) {
			p = q
		}
	}
	return p
}

// holdsBriefly reports whether a problem is proved with little work. It looks for no counter-example.
func holdsBriefly(ctx context.Context, p *problem.Problem) bool {
	if p.Compat {
		return compare(ctx, p).Verdict == Valid
	}
	pr := newProver(ctx, p)
	pr.glanced, pr.solve = true, rationed(briefExtraSteps)
	a := pr.begin("without a premise", false)
	if len(p.Then) > 0 {
		pr.provePipeline(a)
	} else {
		a.whole = pr.proveStage(a, otherForm, p) != nil
	}
	return (a.proved() || pr.written.cited != nil) && ctx.Err() == nil
}

// givenPremises returns what the user has said of the inputs.
func givenPremises(p *problem.Problem) (premises []source.Premise) {
	for f := range p.Without.Each() {
		premises = append(premises, lacks(f, source.Span{}))
	}
	for _, c := range p.Conditions {
		if c.Assumed {
			premises = append(premises, source.Premise{Kind: source.PlainPremise, Name: c.Text, Message: c.Text})
		}
	}
	return premises
}
