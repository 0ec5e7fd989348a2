// Package infer turns "the query may fail" into formulas about its inputs.
//
// The violation is split into obligations: one for each way in which a
// constructed or copied element may be invalid, and one for each error that an
// operation may raise. The forward flow analysis discharges most. For each of
// the rest, backward rules give a formula, with this invariant: the formula is
// true of at least every input on which the obligation is broken. So a formula
// with no model is a proof. A model is only a candidate, to be run.
//
// Every rule is a case of one judgement, run (run.go): when may the items of an
// expression take a machine from one state to another? Loops and paths become
// fixpoint equations that walk an axis and thread the state (walk.go, route.go).
// What has no exact rule falls back on its flow type (summary.go), and leaves a Gap.
package infer

import (
	"context"
	"iter"

	"github.com/xqtc/xqtc/internal/analysis/flow"
	"github.com/xqtc/xqtc/internal/files/source"
	"github.com/xqtc/xqtc/internal/lang/core"
	"github.com/xqtc/xqtc/internal/strings/cfg"
	"github.com/xqtc/xqtc/logic"
)

// An Inference holds the obligations of one query. It belongs to one goroutine.
type Inference struct {
	// Obligations are those that the flow analysis left open, in the order in which they were met.
	Obligations []*Obligation
	// Safe lists the places of the others.
	Safe []source.Span

	c *checker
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

	c          *checker
	site       site
	broken     func(*env) *claim
	fromResult func() *claim // another way to the same violation; may be nil

	suspects     []cfg.Suspect // of a string that must fit a grammar
	onlySuspects bool          // nothing else can break it
}

// A Gap is an expression whose rule is not exact.
type Gap struct {
	Span   source.Span
	Reason string // completes a sentence whose subject is the expression
	cause  cause
}

// A cause is the kind of a gap.
type cause uint8

const (
	looseRule cause = iota
	noRule
)

// IsOpaque reports whether the expression has no rule at all, so that whatever uses its value is in doubt too.
func (g *Gap) IsOpaque() bool { return g.cause == noRule }

// Options adjusts an inference.
type Options struct {
	// Schemaless keeps formulas free of schema types, for inputs that are any document.
	Schemaless bool
	// Trace, if not nil, is told of each rule that is applied.
	Trace func(rule string, at source.Span)
}

// New infers the obligations of an analysed query. Their formulas are made with b.
func New(ctx context.Context, a *flow.Analysis, b *logic.Builder, opts Options) *Inference {
	return newChecker(ctx, a, b, opts).infer()
}

func (c *checker) infer() *Inference {
	c.errorObligations()
	c.syntaxObligations()
	if out := c.flow.Problem.Output; out != nil {
		c.outputObligations(out)
	}
	return c.inference
}

// callDepths are the numbers of callers that successive formulas of an obligation look into.
var callDepths = []int{0, 1, 3}

// Violations yields formulas about the top of the inputs, each true of every
// input that breaks the obligation, and each tighter than the one before.
func (o *Obligation) Violations() iter.Seq[*logic.Formula] {
	c := o.c
	return func(yield func(*logic.Formula) bool) {
		offer := func(violation func() *claim) bool {
			c.gap = nil
			f := c.b.True()
			if !c.withinBudget(func() { f = c.b.And(c.close(violation()), c.keysOfInputs().axiom) }) {
				c.cut, c.gap = false, &Gap{Span: o.Span, Reason: "is too large to analyse within the work budget"}
			}
			return yield(f)
		}
		for i := range callDepths {
			o.site.calls, c.roughCounts, c.cut, c.discardable = callDepths[i], i == 0 && o.Count != 0, false, c.inspects
			if !offer(func() *claim { return c.and(c.reach(o.site, o.broken), o.suspected()) }) {
				return
			}
			if !c.cut {
				break
			}
		}
		if o.fromResult != nil && (c.cut || c.discardable) {
			if !offer(o.fromResult) {
				return
			}
		}
		if c.folded {
			defer c.unfoldUpTo(fewUnfoldings)
			c.unfoldUpTo(maxUnfoldings)
			offer(func() *claim { return c.and(c.reach(o.site, o.broken), o.suspected()) })
		}
	}
}

// BuildsAfresh reports whether the query never takes a node out of a tree that it has built. Its new nodes then have no parent.
func (in *Inference) BuildsAfresh() bool { return !in.c.inspects }

// Gap returns the first inexact rule behind the formula that was yielded last, or nil.
func (in *Inference) Gap() *Gap { return in.c.gap }

// Reaches returns an obligation that is broken if an expression is evaluated and then
// has items or, if some is false, has none. It serves to find what can never happen.
func (in *Inference) Reaches(e core.Expr, some bool) *Obligation {
	c := in.c
	return c.obligation(site{expr: e}, "", "", func(in *env) *claim { return c.inhabited(c.streamOf(e, in)).is(some) })
}

// Decides returns an obligation that is broken if an expression is evaluated and has that effective boolean value.
func (in *Inference) Decides(e core.Expr, truth bool) *Obligation {
	c := in.c
	return c.obligation(site{expr: e}, "", "", func(in *env) *claim { return c.condition(e, in).is(truth) })
}
