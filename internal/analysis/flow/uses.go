package flow

import (
	"slices"

	"github.com/xqtc/xqtc/internal/analysis/values"
	"github.com/xqtc/xqtc/internal/lang/core"
	"github.com/xqtc/xqtc/internal/lang/xdm"
)

// A Use says what an expression does with maps, arrays and functions: all the ways in which that may fail,
// apart from the types of its own operands and the errors inside the closures that it calls.
type Use struct {
	Closures   []*core.Closure // those that it may call
	Demands    []Demand
	Doubts     []Doubt
	OutOfRange bool // a position may be outside an array
	Converts   bool // a signature that a function was passed as may change an argument or the result
	Combines   bool // map:merge may join the values of equal keys
}

// A Demand is a value to which the function conversion rules are applied.
type Demand struct {
	Value Type
	Expr  core.Expr // gives that very value; may be nil
	To    xdm.SequenceType
	What  string
}

// A Doubt is an error that cannot be ruled out: what must hold, and the end of a sentence on why it may not.
type Doubt struct {
	Message, Reason string
	Opaque          bool // nothing is known of what is called
	Clash           bool // it is only that two keys of a map may be equal
}

// An argument is a value that is passed to a function, with the expression that gives it if there is one.
type argument struct {
	Type
	expr core.Expr
}

// Use returns what a lookup or a call does with maps, arrays and functions. It is nil if there is no rule for that.
func (a *Analysis) Use(e core.Expr) *Use { return a.uses[e] }

func (a *Analysis) newUse(e core.Expr) *Use {
	a.uses[e] = &Use{}
	return a.uses[e]
}

func (u *Use) demand(arg argument, to xdm.SequenceType, what string) {
	asked := func(d Demand) bool { return d.Expr != nil && d.Expr == arg.expr && d.To == to }
	if arg.Live && to != xdm.AnySequence() && !slices.ContainsFunc(u.Demands, asked) {
		u.Demands = append(u.Demands, Demand{arg.Type, arg.expr, to, what})
	}
}

func (u *Use) doubt(message, reason string) { u.addDoubt(Doubt{Message: message, Reason: reason}) }

func (u *Use) addDoubt(d Doubt) {
	if !slices.Contains(u.Doubts, d) {
		u.Doubts = append(u.Doubts, d)
	}
}

// within asks that positions are from 1 to a limit.
func (u *Use) within(positions Type, limit int) {
	u.OutOfRange = u.OutOfRange || !Outside(positions.Values(), limit).IsEmpty()
}

// Outside returns the integers of a set that may not be from 1 to a limit.
func Outside(positions values.Set, limit int) values.Set {
	if limit < 1 {
		return positions
	}
	if lo, hi, bounded := positions.IntBounds(); bounded && lo >= 1 && hi <= limit {
		return values.None()
	}
	return positions.Minus(values.Integers(1, limit))
}

// MayMisconvert reports whether the function conversion rules may fail on a sequence of t.
func (a *Analysis) MayMisconvert(t Type, to xdm.SequenceType) bool {
	switch {
	case IsSignature(to.Item):
		return t.MayMiscount(len(to.Item.Func.Params)) || t.MayMismatch(xdm.SequenceType{Min: to.Min, Max: to.Max})
	case to.Item.Atomic == nil:
		return t.MayMismatch(to)
	}
	atoms := a.Atomized(t)
	return t.Funcs || atoms.MayMismatch(xdm.SequenceType{Min: to.Min, Max: to.Max}) ||
		atoms.Atomic && to.Item.Atomic != xdm.AnyAtomic && len(values.Coerce(to.Item.Atomic).Fail([]values.Set{atoms.Atoms})) > 0
}
