// Package infer turns "the query may fail" into formulas about its inputs.
//
// The violation is split into obligations: one for each way in which a
// constructed or copied element may be invalid, and one for each error that an
// operation may raise. The forward flow analysis discharges most. For each of
// the rest, backward rules give a formula, with this invariant: the formula is
// true of at least every input on which the obligation is broken. So a formula
// with no model is a proof. A model is only a candidate, to be run.
//
// The work is done under internal/, where each package imports only earlier ones: kernel (claims, machines and walks),
// query (what holds on every input), rules (one for each construct), oblige (from a place to the top of the query),
// raise and output (the obligations about errors and about validity), and result (the grammar of the result).
package infer

import (
	"context"
	"iter"
	"slices"

	"github.com/xqtc/xqtc/infer/internal/kernel"
	"github.com/xqtc/xqtc/infer/internal/oblige"
	"github.com/xqtc/xqtc/infer/internal/output"
	"github.com/xqtc/xqtc/infer/internal/raise"
	"github.com/xqtc/xqtc/infer/internal/result"
	"github.com/xqtc/xqtc/infer/internal/rules"
	"github.com/xqtc/xqtc/internal/analysis/flow"
	"github.com/xqtc/xqtc/internal/files/source"
	"github.com/xqtc/xqtc/internal/files/xmltree"
	"github.com/xqtc/xqtc/internal/lang/core"
	"github.com/xqtc/xqtc/internal/types/grammar"
	"github.com/xqtc/xqtc/logic"
)

// An Inference holds the obligations of one query. It belongs to one goroutine.
type Inference struct {
	// Obligations are those that the flow analysis left open, in the order in which they were met.
	Obligations []*Obligation
	// Safe lists the places of the others.
	Safe []source.Span

	c        *output.Checker
	examples *oblige.Ledger // the same obligations under the rules for examples, once they are needed
}

// An Obligation is one thing that must hold on every input.
type Obligation struct {
	Span    source.Span // in the query
	Schema  source.Span // the declaration that it serves, if any
	Code    string
	Message string    // what must hold
	Expr    core.Expr // the operation or constructor
	Output  bool      // it is about the validity of the result, not about an error
	Count   int       // if positive, it may take more than so many elements to break it

	in    *Inference
	inner *oblige.Obligation
	_     [0]func() // obligations are not compared
}

// AsksAs reports whether two obligations about errors ask the same of their values, such as to be one item at most.
func (o *Obligation) AsksAs(other *Obligation) bool {
	return o.inner != nil && other.inner != nil && !o.Output && !other.Output && o.Code == other.Code && o.inner.Demand == other.inner.Demand
}

// Counts reports whether the obligation is that a value has at most one item, and whether it is that it has at least one.
func (o *Obligation) Counts() (atMostOne, atLeastOne bool) {
	return o.inner != nil && o.inner.Demand == oblige.AtMostOne, o.inner != nil && o.inner.Demand == oblige.AtLeastOne
}

// A Gap is an expression whose rule is not exact.
type Gap struct {
	Span   source.Span
	Reason string // completes a sentence whose subject is the expression
	opaque bool
}

// IsOpaque reports whether the expression has no rule at all, so that whatever uses its value is in doubt too.
func (g *Gap) IsOpaque() bool { return g.opaque }

// Options adjusts an inference.
type Options struct {
	// Schemaless keeps formulas free of schema types, for inputs that are any document.
	Schemaless bool
	// Effort, if above 1, multiplies the work that the formulas may take.
	Effort int
	// Steps, if positive, bounds the work of the obligations and of all their formulas.
	Steps int
	// Trace, if not nil, is told of each rule that is applied.
	Trace func(rule string, at source.Span)
}

// New infers the obligations of an analysed query. Their formulas are made with b.
func New(ctx context.Context, a *flow.Analysis, b *logic.Builder, opts Options) *Inference {
	r := rules.New(kernel.NewKernel(ctx, a, b, opts.Schemaless))
	r.Trace, r.Effort, r.Allowance = opts.Trace, max(opts.Effort, 1), opts.Steps
	in := &Inference{c: obligations(r)}
	in.Obligations, in.Safe = kernel.Mapped(in.c.Open, in.show), in.c.Safe
	return in
}

func obligations(r *rules.Rules) *output.Checker {
	l := oblige.New(r)
	raise.Obligations(l)
	return output.Obligations(l)
}

func (in *Inference) show(o *oblige.Obligation) *Obligation {
	return &Obligation{Span: o.Span, Schema: o.Schema, Code: o.Code, Message: o.Message, Expr: o.Expr, Output: o.Output, Count: o.Count, in: in, inner: o}
}

func showGap(g *kernel.Gap) *Gap {
	if g == nil {
		return nil
	}
	return &Gap{g.Span, g.Reason, g.IsOpaque()}
}

// Violations yields formulas about the top of the inputs, each true of every
// input that breaks the obligation, and each tighter than the one before.
// An obligation that no inference made has none.
func (o *Obligation) Violations() iter.Seq[*logic.Formula] { return o.ViolationsBut(nil) }

// ViolationsBut is Violations without some conditions on the inputs, so its formulas are true of more inputs, and cheaper.
// Whenever the caller takes a condition out of the set, the last formula comes again with that condition.
func (o *Obligation) ViolationsBut(ignored map[core.Expr]bool) iter.Seq[*logic.Formula] {
	if o.inner == nil {
		return noFormulas
	}
	return o.inner.ViolationsBut(ignored)
}

func noFormulas(func(*logic.Formula) bool) {}

// Examples yields formulas whose models are likelier to be seen to fail than those of the
// violations: where a rule is inexact, they keep some cases that are sure. They prove nothing.
func (o *Obligation) Examples() iter.Seq[*logic.Formula] {
	if o.inner == nil || o.inner.TooLarge && len(o.inner.Suspects) == 0 {
		return noFormulas
	}
	if len(o.inner.Suspects) > 0 {
		return o.inner.SuspectExamples
	}
	if c := o.in.c; o.in.examples == nil {
		r := rules.New(kernel.NewKernel(c.Ctx, c.Flow, c.B, c.Schemaless))
		r.ForExamples, r.Effort = true, c.Effort
		if c.Allowance > 0 {
			r.Allowance = max(c.Allowance-c.Steps(), 1)
		}
		o.in.examples = obligations(r).Ledger
		r.Ration = c.Ration
	}
	for _, twin := range o.in.examples.Open {
		if twin.Expr == o.Expr && twin.Span == o.Span && twin.Schema == o.Schema && twin.Message == o.Message {
			return twin.Violations()
		}
	}
	return noFormulas
}

// Ration limits each of the next formulas to so many steps, if that is less than they may take anyway.
func (in *Inference) Ration(steps int) {
	if in.c.Ration = max(steps, 1); in.examples != nil {
		in.examples.Ration = in.c.Ration
	}
}

// Steps returns the work that has gone into the obligations and their formulas so far.
func (in *Inference) Steps() int {
	if in.examples == nil {
		return in.c.Steps()
	}
	return in.c.Steps() + in.examples.Steps()
}

// Gap returns the first inexact rule behind the formula that was yielded last, or nil.
func (in *Inference) Gap() *Gap { return showGap(in.c.Gap) }

// Reaches returns an obligation that is broken if an expression is evaluated and then
// has items or, if some is false, has none. It serves to find what can never happen.
func (in *Inference) Reaches(e core.Expr, some bool) *Obligation {
	c := in.c
	return in.show(c.Obligation(oblige.Site{Expr: e}, "", "", func(in *kernel.Env) *kernel.Claim { return c.Inhabited(c.StreamOf(e, in)).Is(some) }))
}

// Decides returns an obligation that is broken if an expression is evaluated and has that effective boolean value.
func (in *Inference) Decides(e core.Expr, truth bool) *Obligation {
	c := in.c
	return in.show(c.Obligation(oblige.Site{Expr: e}, "", "", func(in *kernel.Env) *kernel.Claim { return c.Condition(e, in).Is(truth) }))
}

// Result returns a grammar that every result of the query is valid for, provided that it is one element.
// It has a declaration for each place where a constructor or a copy puts an element in another. Their
// content models start from the flow types, and lose whatever has a formula that is not possible.
func (in *Inference) Result(possible func(*logic.Formula) bool) (*grammar.Grammar, *Gap) {
	g, gap := result.Grammar(in.c, possible)
	return g, showGap(gap)
}

// BuildsAfresh reports whether the query never takes a node out of a tree that it has built. Its new nodes then have no parent.
func (in *Inference) BuildsAfresh() bool { return !in.c.Inspects }

// InputType returns a formula of the inputs on which the query surely does not fail. For a query with one
// input document it is about that document's root element, and otherwise about the top of all the inputs.
func (in *Inference) InputType() *logic.Formula {
	b := in.c.B
	var safe []*logic.Formula
	for _, o := range in.Obligations {
		formulas := slices.Collect(o.Violations())
		safe = append(safe, b.Not(formulas[len(formulas)-1]))
	}
	f := b.And(safe...)
	if inputs := in.c.Flow.Problem.Inputs; len(inputs) == 1 && inputs[0].Grammar != nil {
		return atOnlyChild(in.c.Kernel, atOnlyChild(in.c.Kernel, f, in.c.Flow.Universe.Top().Kind), xmltree.Document)
	}
	return f
}

// atOnlyChild restates a formula about a node of some kind at its only child.
func atOnlyChild(c *kernel.Kernel, f *logic.Formula, kind xmltree.Kind) *logic.Formula {
	switch op := f.Op(); {
	case op == logic.OpTrue || op == logic.OpFalse:
		return f
	case op == logic.OpAnd || op == logic.OpOr:
		return c.Connect(op == logic.OpAnd, kernel.Mapped(f.Args(), func(g *logic.Formula) *logic.Formula { return atOnlyChild(c, g, kind) }))
	case (op == logic.OpMove || op == logic.OpBox) && f.Dir() == logic.Down:
		return f.Body()
	case op == logic.OpKind:
		return c.Local(kernel.Constant((f.Kind() == kind) != f.Negated()))
	}
	return c.B.Move(logic.Up, f)
}
