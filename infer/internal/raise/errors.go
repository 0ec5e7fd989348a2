// Package raise states an obligation for each error that an operation may raise, and for each string that must fit a grammar.
//
// The invariant: whatever error a run raises, fn:error apart, it breaks one of them. An operation whose errors have no
// rule gets an obligation that is broken wherever it is reached.
package raise

import (
	"cmp"
	"fmt"
	"strings"

	. "github.com/xqtc/xqtc/infer/internal/kernel"
	"github.com/xqtc/xqtc/infer/internal/oblige"
	"github.com/xqtc/xqtc/infer/internal/rules"
	"github.com/xqtc/xqtc/internal/analysis/flow"
	"github.com/xqtc/xqtc/internal/analysis/values"
	"github.com/xqtc/xqtc/internal/codes"
	"github.com/xqtc/xqtc/internal/files/xmltree"
	"github.com/xqtc/xqtc/internal/lang/core"
	"github.com/xqtc/xqtc/internal/lang/xdm"
	"github.com/xqtc/xqtc/internal/setup/problem"
)

type checker struct{ *oblige.Ledger }

// Obligations adds the obligations about errors to a ledger.
func Obligations(l *oblige.Ledger) {
	c := &checker{l}
	c.errorObligations()
	c.syntaxObligations()
}

// raises adds the obligation that e does not raise an error, unless the flow types show that it is not possible.
func (c *checker) raises(e core.Expr, code codes.Code, message string, possible bool, fails func(in *Env) *Claim) {
	at := oblige.Site{Expr: e, Raises: code}
	if _, isCast := e.(*core.Cast); !soleCodes[code] && (!isCast || !strings.HasPrefix(string(code), "FO")) {
		at.Raises = codes.RunTimeError
	}
	c.Oblige(at, code, message, possible, fails)
}

// asking gives a demand to the obligations that a function adds.
func (c *checker) asking(demand oblige.Demand, add func()) {
	before := len(c.Open)
	add()
	for _, o := range c.Open[before:] {
		o.Demand = demand
	}
}

// soleCodes are those that an obligation has only if no other code can be raised in their place.
var soleCodes = map[codes.Code]bool{
	codes.XPTY0004: true, codes.XPTY0019: true, codes.XPDY0050: true, codes.XQDY0025: true, codes.FOAR0001: true, codes.FORG0003: true, codes.FORG0004: true, codes.FORG0005: true,
	codes.FOAY0001: true, codes.XQDY0137: true,
}

// mayRaise adds the obligation of an operation whose errors have no rule.
func (c *checker) mayRaise(e core.Expr, what string) {
	c.raises(e, codes.RunTimeError, what+" must not fail", true, func(*Env) *Claim { return c.Loosen(e, "has no rule for its errors", NoRule) })
}

// errorObligations adds an obligation for each way in which an operation can raise an error.
func (c *checker) errorObligations() {
	for _, e := range c.Program.Exprs {
		if f := c.Program.BodyOf(e); f != nil {
			c.conversion(e, f.Result, "the result of "+f.Name.Local+"()")
		}
		c.operationErrors(e)
		if use := c.Flow.Use(e); use != nil {
			c.useErrors(e, use)
		}
	}
	c.prologErrors()
}

// prologErrors adds the obligations that variables and the context item have values, of their declared types.
func (c *checker) prologErrors() {
	p := c.Flow.Problem
	for _, g := range c.Flow.Circular {
		c.raises(g.Value, codes.XQDY0054, "$"+g.Var.Name.Local+" must not depend on itself", true, func(*Env) *Claim { return Always })
	}
	declared := func(g *core.Global, input int, what string) {
		switch {
		case g.Type == nil:
		case input < 0 && g.Value != nil:
			c.mustMatch(g.Value, *g.Type, codes.XPTY0004, what)
		case input >= 0 && p.Inputs[input].Atomic == nil:
			c.raises(p.Body, codes.XPTY0004, fmt.Sprintf("%s must be %s", what, g.Type), c.Flow.Input(input).MayMismatch(*g.Type), func(*Env) *Claim {
				return c.Or(Constant(p.Inputs[input].Optional && g.Type.Min > 0 || g.Type.Max == 0), c.Passes(p.Body, c.InputItem(input), g.Type.Item).No)
			})
		}
	}
	for _, g := range p.Program.Globals {
		declared(g, c.Flow.InputFor(g.Var), "$"+g.Var.Name.Local)
	}
	if g := p.Program.Context; g != nil {
		// Even with no declared type it is one item, so "declare context item := ();" fails.
		typed, input := *g, c.Flow.InputOf(problem.Context)
		if input < 0 {
			typed.Type = cmp.Or(g.Type, &xdm.SequenceType{Min: 1, Max: 1})
		}
		declared(&typed, input, "the context item")
	}
}

// operationErrors adds the obligations of one expression, such as that the left side of $x/a is nodes. One that it does
// not know is taken to fail on anything.
func (c *checker) operationErrors(e core.Expr) {
	switch e := e.(type) {
	case *core.Call:
		c.callErrors(e)
	case *core.Apply:
		for i, arg := range e.Args {
			what := "the value" // of a function that a rewrite has made
			if name := e.Func.Name.Local; name != "" {
				what = fmt.Sprintf("the argument $%s of %s()", e.Func.Params[i].Name.Local, name)
			}
			c.conversion(arg, e.Func.Types[i], what)
		}
	case *core.Cast:
		c.castErrors(e)
	case *core.Treat:
		c.mustMatch(e.Operand, e.Type, codes.Code(e.Code), "the value")
	case *core.If:
		c.truthErrors(e.Cond)
	case *core.Logical:
		c.truthErrors(e.Left)
		c.truthErrors(e.Right)
	case *core.Quantified:
		c.truthErrors(e.Cond)
	case *core.Filter:
		c.truthErrors(e.Predicate)
	case *core.Context, *core.Root, *core.Step:
		c.focusErrors(e)
	case *core.Path:
		c.mustMatch(e.Left, nodes, codes.XPTY0019, "the left side of a path")
		right := c.Flow.Of(e.Right)
		c.raises(e, codes.XPTY0018, "a path must give only nodes, or none", right.HasNodes() && (right.Atomic || right.Funcs), func(in *Env) *Claim {
			from := func(m *Machine, q int) Outcomes { return c.Nested(e, in, m, q) }
			isNode := func(it *Item) Condition { return Known(it.IsNode()) }
			return c.And(c.Exists(from, nil, isNode).Yes, c.Some(from, nil, func(it *Item) *Claim { return isNode(it).No }))
		})
	case *core.Combine:
		c.mustMatch(e.Left, nodes, codes.XPTY0004, "an operand of a set operator")
		c.mustMatch(e.Right, nodes, codes.XPTY0004, "an operand of a set operator")
	case *core.Keyed:
		for _, key := range e.Keys {
			c.conversion(key, optionalAtom, "a sort key")
			c.raises(key, codes.XPTY0004, "sort keys must be comparable", !values.Comparable(c.Flow.Atomized(c.Flow.Of(key)).Values()), func(*Env) *Claim {
				return c.Approximate(key, "may give values of types that cannot be compared")
			})
		}
	case *core.Tuple:
		for _, key := range e.Keys {
			c.conversion(key, optionalAtom, "a grouping key")
		}
	case *core.Construct:
		c.constructorErrors(e)
	case *core.MakeMap:
		c.mapErrors(e)
	case *core.Lookup:
		c.lookupErrors(e)
	case *core.Closure:
		if e.Func.Name.Local == "" {
			c.conversion(e.Func.Body, e.Func.Result, "the result of the function")
		}
	case *core.Invoke:
		c.invokeErrors(e)
	case *core.Validate:
		c.mayRaise(e, "validation")
	case *core.Windows:
		c.truthErrors(e.Start)
		c.truthErrors(e.End)
	case *core.Literal, *core.Sequence, *core.VarRef, *core.Let, *core.For, *core.Try, *core.Map, *core.InstanceOf,
		*core.Sort, *core.Group, *core.Pragma, *core.MakeArray, *core.Positions, *core.WindowPart:
		// These raise no error of their own. The keys of a sort or a grouping belong to its leaf.
	default:
		c.mayRaise(e, "this expression")
	}
}

var (
	nodes        = xdm.SequenceType{Item: xdm.ItemType{Node: &xdm.NodeTest{AnyKind: true}}, Max: -1}
	optionalAtom = xdm.SequenceType{Item: xdm.ItemType{Atomic: xdm.AnyAtomic}, Max: 1}
	oneAtom      = xdm.SequenceType{Item: xdm.ItemType{Atomic: xdm.AnyAtomic}, Min: 1, Max: 1}
	atoms        = xdm.SequenceType{Item: xdm.ItemType{Atomic: xdm.AnyAtomic}, Max: -1}
)

func (c *checker) focusErrors(e core.Expr) {
	focus := c.Flow.Focus(e)
	if focus.Live && focus.Min == 0 {
		c.raises(e, codes.XPDY0002, "there must be a context item", true, func(*Env) *Claim { return Always })
	}
	_, isRoot := e.(*core.Root)
	step, isStep := e.(*core.Step)
	if isStep {
		for _, predicate := range step.Predicates {
			c.truthErrors(predicate)
		}
	}
	if (isRoot || isStep) && (focus.Atomic || focus.Funcs) {
		c.raises(e, codes.XPTY0020, "the context item of a step must be a node", true, func(in *Env) *Claim {
			return c.WithFocus(e, in, 0, func(it *Item) Outcomes { return Claimed(Constant(!it.IsNode())) }).When(0)
		})
	}
	if isRoot && !focus.OnlyNodes().OnlyInput() {
		c.raises(e, codes.XPDY0050, "the root of the context node must be a document", true, func(in *Env) *Claim {
			return c.WithFocus(e, in, 0, func(it *Item) Outcomes {
				chain, known := rules.Lineage(it, true, false)
				return Claimed(Constant(!known || !chain[0].InInput() && c.IsKind(chain[0], xmltree.Document).No != Never))
			}).When(0)
		})
	}
}

// countErrors adds the obligations that a sequence has as many items as a type asks for.
func (c *checker) countErrors(e core.Expr, t flow.Type, from func(*Env) Stream, st xdm.SequenceType, code codes.Code, what string) {
	if most := flow.MaxOf(st); most < flow.Many {
		message, demand := what+" must not be more than one item", oblige.AtMostOne
		if most == 0 {
			message, demand = what+" must be empty", oblige.Demand(st.String())
		}
		c.asking(demand, func() {
			c.raises(e, code, message, t.Max > most, func(in *Env) *Claim { return c.Longer(from(in), most).Yes })
		})
	}
	if st.Min > 0 {
		c.asking(oblige.AtLeastOne, func() {
			c.raises(e, code, what+" must not be empty", t.Live && t.Min == 0, func(in *Env) *Claim { return c.Inhabited(from(in)).No })
		})
	}
}

// mustMatch adds the obligations that e is an instance of a type, with no conversion.
func (c *checker) mustMatch(e core.Expr, st xdm.SequenceType, code codes.Code, what string) {
	t := c.Flow.Of(e)
	c.countErrors(e, t, func(in *Env) Stream { return c.StreamOf(e, in) }, st, code, what)
	if possible := t.Passing(st.Item, false).Max > 0; possible || st != nodes && st.Item != (xdm.ItemType{}) {
		c.asking(oblige.Demand(st.String()), func() {
			c.raises(e, code, fmt.Sprintf("%s must be %s", what, st), possible, func(in *Env) *Claim {
				return c.Some(c.StreamOf(e, in), nil, func(it *Item) *Claim { return c.Passes(e, it, st.Item).No })
			})
		})
	}
}

// conversion adds the obligations of the function conversion rules, as in local:f(@n) for xs:integer: atomizing, the
// count, and the coercion of each value. Those are all their steps.
func (c *checker) conversion(e core.Expr, st xdm.SequenceType, what string) {
	if flow.IsSignature(st.Item) {
		c.mustTake(e, st, len(st.Item.Func.Params), what)
		return
	}
	to := st.Item.Atomic
	if to == nil {
		c.mustMatch(e, st, codes.XPTY0004, what)
		return
	}
	t := c.Flow.Atomized(c.Flow.Of(e))
	if c.Flow.Of(e).Funcs {
		c.mayRaise(e, "atomizing a map, an array or a function")
	}
	c.countErrors(e, t, func(in *Env) Stream { return c.AtomsOf(e, in) }, st, codes.XPTY0004, what)
	if to != xdm.AnyAtomic && t.Atomic {
		c.asking(oblige.Demand(st.String()), func() {
			c.failures(e, fmt.Sprintf("%s must be %s", what, st), values.Coerce(to).Fail([]values.Set{t.Atoms}), func(in *Env, box []values.Set) *Claim {
				return c.SomeHolds(c.AtomsOf(e, in), box[0])
			})
		})
	}
}

// failures adds an obligation for each code that an operation may raise, or counts one proved.
func (c *checker) failures(e core.Expr, message string, all []values.Failure, inBox func(*Env, []values.Set) *Claim) {
	if len(all) == 0 {
		c.raises(e, "", message, false, nil)
	}
	for len(all) > 0 {
		code := all[0].Code
		same := Filtered(all, func(f values.Failure) bool { return f.Code == code })
		all = Filtered(all, func(f values.Failure) bool { return f.Code != code })
		c.raises(e, codes.Code(code), cmp.Or(demandOf(codes.Code(code)), message), true, func(in *Env) *Claim {
			return c.Or(Mapped(same, func(f values.Failure) *Claim { return inBox(in, f.Args) })...)
		})
	}
}

// demandOf says what keeps an operation from raising an error, where the code alone tells. Otherwise it is "".
func demandOf(code codes.Code) string {
	return map[codes.Code]string{
		codes.FOAR0001: "the divisor must not be zero",
		"FORX0002":     "the pattern must be a regular expression",
		"FORX0003":     "the pattern must not match the empty string",
		"FORX0004":     "each $ and \\ of the replacement must be escaped, or name a group",
	}[code]
}

// castErrors adds the obligations of xs:date(@d): the operand is one value, and none of those on which the cast fails.
func (c *checker) castErrors(e *core.Cast) {
	if e.Test {
		c.conversion(e.Operand, atoms, "the operand")
		return
	}
	wanted := oneAtom
	if e.Optional {
		wanted = optionalAtom
	}
	c.conversion(e.Operand, wanted, "the operand of a cast to "+e.Type.String())
	if operand := c.Flow.Atomized(c.Flow.Of(e.Operand)); operand.Atomic {
		c.failures(e, "the value must be castable to "+e.Type.String(), values.CastFailures(e.Type, operand.Atoms, e.Scope), func(in *Env, box []values.Set) *Claim {
			return c.SomeHolds(c.AtomsOf(e.Operand, in), box[0])
		})
	}
}

// truthErrors adds the obligation that e has an effective boolean value, as in if (data(a)). It has none only if it
// starts with a function, a value of another type, or a value that has more after it.
func (c *checker) truthErrors(e core.Expr) {
	t := c.Flow.Of(e)
	if !t.Atomic && !t.Funcs {
		return
	}
	neither := t.Values()
	for _, kind := range []*xdm.Type{xdm.Boolean, xdm.String, xdm.Untyped, xdm.AnyURI, xdm.Numeric} {
		neither = neither.NotMatching(kind)
	}
	const start, oneValue, fine, wrong = 0, 1, 2, 3
	c.raises(e, codes.FORG0006, "the value must have an effective boolean value", t.Max > 1 || t.Funcs || !neither.IsEmpty(), func(in *Env) *Claim {
		return c.Run(e, in, &Machine{Done: func(q int) bool { return q >= fine }, Step: func(q int, it *Item) Outcomes {
			switch {
			case q == oneValue || it.Kind == Function:
				return Stay(wrong)
			case it.IsNode():
				return Stay(fine)
			}
			return c.Merge(Outcomes{{To: oneValue, When: Always}, {To: wrong, When: c.Holds(it, neither)}})
		}}, start).When(wrong)
	})
}
