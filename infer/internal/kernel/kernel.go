// Package kernel is the calculus in which the rules of an inference are written. It knows no construct of XQuery.
//
// A Pebble stands on a node of the input, and an Item for one item of a sequence (item.go). A Claim says what holds at
// some pebbles (claim.go). A Machine reads items, and its Outcomes say under which claim it may end in each state
// (machine.go). A Walk takes a pebble along an axis, and turns what is claimed of it into fixpoint equations that
// thread the state (walk.go, route.go, table.go).
//
// The invariant: claims are combined only by "and" and "or", so a step that makes one true of more inputs makes the
// whole true of more, and never of fewer. Each such step says so, and leaves a Gap (budget.go).
//
// The packages above import it with a dot, since its names are their notation.
package kernel

import (
	"context"
	"math"

	"github.com/xqtc/xqtc/btt"
	"github.com/xqtc/xqtc/internal/analysis/flow"
	"github.com/xqtc/xqtc/internal/analysis/values"
	"github.com/xqtc/xqtc/internal/lang/core"
	"github.com/xqtc/xqtc/internal/lang/xdm"
	"github.com/xqtc/xqtc/internal/setup/problem"
	"github.com/xqtc/xqtc/internal/strings/strlang"
	"github.com/xqtc/xqtc/logic"
)

// A Kernel holds the values of one inference, and the state of the formula under way.
type Kernel struct {
	Allowance int // if positive, it bounds all the work
	states    int // see Search
	strings   strlang.Meter

	Ctx        context.Context
	Flow       *flow.Analysis
	B          *logic.Builder
	Schemaless bool // formulas are kept free of schema types

	Effort int // multiplies the budgets
	Ration int // a further limit on the work of one formula

	Top     *Pebble
	Inputs  []*Pebble
	Initial *Env
	globals map[*core.Var]Binding

	Depth                  int  // of the walks
	nesting, work, allWork int  // what has been used of the budget
	Looping                bool // the claim may be made of many bindings at once
	inexact                bool // the rule under way has approximated; Judge returns that
	Gap                    *Gap // where it first did, for messages

	// The values whose equality is identity.
	ids, marks   int
	statements   Cache[statement, *Claim]
	compounds    map[string]*Claim
	items        Cache[Item, *Item]
	envs         Cache[Env, *Env]
	TupleGroups  Cache[TupleGroup, *TupleGroup]
	sets         Cache[string, *values.Set]
	lastSet      values.Set // Member was given it last, and returned lastMember
	lastMember   *Item
	Pebbles      Cache[PebbleKey, *Pebble]
	Choices      Cache[Choice, *Pebble]
	propositions Cache[string, int]
	machines     Cache[MachineKey, *Machine]
	tables       Cache[tableKey, *table]
	steps        Memos[stepKey, Outcomes]
}

// NewKernel returns a kernel with a pebble on each input of a query. Its formulas are made with b.
func NewKernel(ctx context.Context, a *flow.Analysis, b *logic.Builder, schemaless bool) *Kernel {
	c := &Kernel{Ctx: ctx, Flow: a, B: b, Schemaless: schemaless, Effort: 1, Ration: math.MaxInt, ids: Never.id}
	c.globals, c.compounds = map[*core.Var]Binding{}, map[string]*Claim{}
	c.placeInputs()
	return c
}

// ForgetSteps drops what is remembered of the steps of machines.
func (c *Kernel) ForgetSteps() { c.steps = Memos[stepKey, Outcomes]{} }

// Fresh returns a number that has not been used.
func (c *Kernel) Fresh() int {
	c.ids++
	return c.ids
}

// placeInputs puts the fixed pebbles on the inputs, and binds the variables of the prolog.
func (c *Kernel) placeInputs() {
	p, u := c.Flow.Problem, c.Flow.Universe
	c.Top = &Pebble{ID: c.Fresh(), Nodes: []*btt.Node{u.Top()}, Fixed: true}
	for i := range p.Inputs {
		c.Inputs = append(c.Inputs, &Pebble{ID: c.Fresh(), Nodes: []*btt.Node{u.Input(i)}, Fixed: true, input: i})
	}
	if i := c.Flow.InputOf(problem.Context); i >= 0 {
		c.Initial = c.Focused(nil, c.InputItem(i))
	}
	for _, g := range p.Program.Globals {
		i := c.Flow.InputFor(g.Var)
		switch {
		case i < 0 && g.Value != nil:
			c.globals[g.Var] = Binding{Expr: g.Value, Env: c.Initial}
		case i >= 0 && !p.Inputs[i].Optional:
			c.globals[g.Var] = Binding{Item: c.InputItem(i)}
		}
	}
}

// InputItem returns an input as the query sees it.
func (c *Kernel) InputItem(i int) *Item {
	in, x := &c.Flow.Problem.Inputs[i], c.Inputs[i]
	switch {
	case in.Atomic != nil && flow.Lexical(in.Atomic):
		return c.Coerce(c.NodeAt(x), in.Atomic)
	case in.Atomic != nil:
		return c.Member(c.Flow.Input(i).Values())
	case !in.Document:
		x = c.RootElement(x)
	}
	return c.NodeAt(x)
}

func (c *Kernel) RootElement(document *Pebble) *Pebble {
	return c.Pebbles.Get(PebbleKey{from: document}, func() *Pebble {
		nodes := c.Flow.Step(c.TypeOf(c.NodeAt(document)), xdm.Child, rootTest).Nodes
		return &Pebble{ID: c.Fresh(), Nodes: nodes, Parent: document, Below: document, Fixed: true, input: document.input}
	})
}

// DocumentOf returns the fixed pebble on the one document that holds nodes of these types, or nil.
func (c *Kernel) DocumentOf(nodes []*btt.Node) *Pebble {
	if len(nodes) == 0 {
		return nil
	}
	for _, n := range nodes {
		if n.Input != nodes[0].Input {
			return nil
		}
	}
	return c.Inputs[nodes[0].Input]
}

// fromTop restates, at the top, a formula about a fixed pebble.
func (c *Kernel) fromTop(x *Pebble, f *logic.Formula) *logic.Formula {
	switch {
	case x == c.Top:
		return f
	case x.Parent != nil:
		return c.fromTop(x.Parent, c.atRoot(f))
	}
	for range x.input {
		f = c.B.Move(logic.Next, f)
	}
	return c.B.Move(logic.Down, f)
}

// Close turns a claim about fixed pebbles into a formula about the top.
func (c *Kernel) Close(p *Claim) *logic.Formula {
	return c.Local(c.Rewriter(func(s *Claim) *Claim {
		if !s.at.Fixed {
			panic("infer: a pebble has left its walk")
		}
		return c.At(c.Top, c.fromTop(s.at, s.formula))
	})(p))
}
