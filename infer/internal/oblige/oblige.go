// Package oblige keeps the obligations of a query, and turns each into formulas about the top of the inputs.
//
// An obligation is stated where it arises, as a claim in the env of that place. Reach climbs from there to the top of
// the query, and wraps the claim in the loops, conditions and calls that it passes (reach.go).
//
// The invariant: each formula of Violations is true of every input on which the obligation is broken.
package oblige

import (
	"iter"

	. "github.com/xqtc/xqtc/infer/internal/kernel"
	"github.com/xqtc/xqtc/infer/internal/rules"
	"github.com/xqtc/xqtc/internal/codes"
	"github.com/xqtc/xqtc/internal/files/source"
	"github.com/xqtc/xqtc/internal/lang/core"
	"github.com/xqtc/xqtc/internal/strings/cfg"
	"github.com/xqtc/xqtc/internal/types/grammar"
	"github.com/xqtc/xqtc/logic"
)

// A Ledger holds the obligations of one query.
type Ledger struct {
	*rules.Rules
	Open []*Obligation // those that the flow types do not prove, in the order in which they were met
	Safe []source.Span // the places of the others

	raisers    map[core.Expr][]*Obligation // the open obligations about errors
	certifying int                         // see mostCertifying
	Result     Target
	Parents    map[Target][]Target

	// How tight the formula under way is to be, and where it could be tighter.
	RoughCounts bool // large numbers of children are not counted one by one
	Cut         bool // a caller was not looked into, or a count was rough
	discardable bool // an element was followed to where it may be thrown away
}

// New returns an empty ledger, which the rules then ask about errors.
func New(r *rules.Rules) *Ledger {
	c := &Ledger{Rules: r, raisers: map[core.Expr][]*Obligation{}, Parents: map[Target][]Target{}}
	r.MayFail = c.fails
	return c
}

// A Target is a constructor together with a declaration that its element must fit.
type Target struct {
	Made *core.Construct
	Decl *grammar.Element
}

// A Demand is what an obligation asks of its value, whatever that value is to the expression around it.
type Demand string

// The demands on the length of a sequence. Any other is a type, or the obligation's message.
const (
	AtMostOne  Demand = "at most one item"
	AtLeastOne Demand = "at least one item"
)

// An Obligation is one thing that must hold on every input. The package infer describes the fields that it shows.
type Obligation struct {
	Span, Schema  source.Span
	Code, Message string
	Expr          core.Expr
	Output        bool
	Count         int
	Demand        Demand
	TooLarge      bool // its last formula was given up, so one that says more would be too

	c             *Ledger
	site          Site
	broken        func(*Env) *Claim
	asked, varies bool          // see Certain
	FromResult    func() *Claim // another way to the same violation; may be nil

	Suspects     []cfg.Suspect // of a string that must fit a grammar
	OnlySuspects bool          // nothing else can break it
}

func (c *Ledger) Obligation(at Site, code codes.Code, message string, broken func(*Env) *Claim) *Obligation {
	return &Obligation{Span: at.Expr.Span(), Code: string(code), Message: message, Demand: Demand(message), Expr: at.Expr, c: c, site: at, broken: broken}
}

// Oblige adds an obligation, unless it is not possible to break or the flow types alone prove it. Then it returns nil.
func (c *Ledger) Oblige(at Site, code codes.Code, message string, possible bool, broken func(*Env) *Claim) *Obligation {
	if !c.Flow.Reached(at.Expr) {
		return nil
	}
	if possible {
		c.WithinBudget(func() { possible = broken(TypesOnly) != Never })
	}
	counts := !c.inCondition(at.Expr)
	if !possible {
		if counts {
			c.Safe = append(c.Safe, at.Expr.Span())
		}
		return nil
	}
	o := c.Obligation(at, code, message, broken)
	if counts {
		c.Open = append(c.Open, o)
	}
	if at.Raises != "" {
		c.raisers[at.Expr] = append(c.raisers[at.Expr], o)
	}
	return o
}

// CallDepths are the numbers of callers that successive formulas of an obligation look into.
var CallDepths = []int{0, 1, 3}

// Violations yields formulas about the top of the inputs, each true of every
// input that breaks the obligation, and each tighter than the one before.
func (o *Obligation) Violations() iter.Seq[*logic.Formula] { return o.ViolationsBut(nil) }

// ViolationsBut is Violations without some conditions on the inputs. Whenever the caller takes one
// out of that set, the formula that it was given last comes again, with that condition.
func (o *Obligation) ViolationsBut(ignored map[core.Expr]bool) iter.Seq[*logic.Formula] {
	c := o.c
	admitted := func() *Claim { return c.admittedBut(ignored) }
	return func(yield func(*logic.Formula) bool) {
		offer := func(violation func() *Claim) bool {
			for left := -1; left != len(ignored); {
				c.Gap, left = nil, len(ignored)
				f := c.B.True()
				o.TooLarge = !c.WithinBudget(func() { f = c.B.And(c.Close(c.AndThen(violation(), admitted)), c.KeysOfInputs().Axiom) })
				if o.TooLarge {
					c.Cut, c.Gap = false, &Gap{Span: o.Span, Reason: "is too large to analyse within the work budget"}
				}
				if !yield(f) {
					return false
				}
			}
			return true
		}
		for i := range CallDepths {
			o.site.Calls, c.RoughCounts, c.Cut, c.discardable = CallDepths[i], i == 0 && o.Count != 0, false, c.Inspects
			if !offer(func() *Claim { return c.And(c.Reach(o.site, o.noting), o.suspected()) }) {
				return
			}
			if !c.Cut {
				break
			}
		}
		if o.FromResult != nil && (c.Cut || c.discardable) && !offer(o.FromResult) {
			return
		}
		if c.Folded && !o.TooLarge {
			defer c.UnfoldUpTo(FewUnfoldings)
			c.UnfoldUpTo(MaxUnfoldings)
			offer(func() *Claim { return c.And(c.Reach(o.site, o.broken), o.suspected()) })
		}
	}
}

// occurs claims that a suspect value may be given.
func (c *Ledger) occurs(s cfg.Suspect, calls int) *Claim {
	e := s.Origin.(core.Expr)
	want := c.Flow.Atomized(c.Flow.Of(e)).Values().Spelled(s.Values)
	return c.Reach(Site{Expr: e, Calls: calls}, func(in *Env) *Claim { return c.SomeHolds(c.AtomsOf(e, in), want) })
}

// suspected claims what must be so, besides reaching it, for an obligation to be broken.
func (o *Obligation) suspected() *Claim {
	if !o.OnlySuspects {
		return Always
	}
	return o.c.Or(Mapped(o.Suspects, func(s cfg.Suspect) *Claim { return o.c.occurs(s, o.site.Calls) })...)
}

// SuspectExamples yields, for each suspect, a formula of the inputs that give it and reach the string.
func (o *Obligation) SuspectExamples(yield func(*logic.Formula) bool) {
	c := o.c
	for _, s := range o.Suspects {
		var f *logic.Formula
		if c.WithinBudget(func() { f = c.Close(c.And(c.Reach(o.site, o.broken), c.occurs(s, o.site.Calls))) }) && !yield(f) {
			return
		}
	}
}
