package query

import (
	. "github.com/xqtc/xqtc/infer/internal/kernel"
	"github.com/xqtc/xqtc/internal/analysis/flow"
	"github.com/xqtc/xqtc/internal/lang/core"
	"github.com/xqtc/xqtc/internal/lang/fn"
)

// The highest position that is told apart from those after it, the farthest
// place from the end that is, and the longest cycle of positions that is followed.
const (
	MaxPosition = 64
	maxFromEnd  = 8
	maxPeriod   = 12
)

// A Counter is what an iteration must keep to answer its body's questions about positions.
type Counter struct {
	Limit   int // positions up to here are exact; zero if none is asked for
	Period  int // later ones are known modulo this, which is 1 if no remainder is taken
	FromEnd int // so many places at the end are told apart
}

// Counts is the number of values of the count of items so far.
func (k Counter) Counts() int { return k.Limit + k.Period }

func (k Counter) Next(count int) int {
	if count+1 == k.Counts() {
		return k.Limit
	}
	return count + 1
}

// CounterFor looks at how the body of an iteration uses positions.
func (c *Facts) CounterFor(l Iteration) Counter {
	k := Counter{Period: 1}
	if l.Pos == nil && l.V != Dot {
		return k
	}
	if l.Predicate {
		if position, ok := c.flow.Integer(l.Body); ok {
			k.Limit = min(max(position, 1), MaxPosition)
			return k
		}
		if back, ok := c.BackFromEnd(l.Body, Dot); ok {
			k.Limit, k.FromEnd = 1, back+1
			return k
		}
		if _, hi, bounded := c.flow.Of(l.Body).Values().IntBounds(); c.flow.Numeric(l.Body) && bounded && hi <= MaxPosition {
			k.Limit = max(hi, 1)
		}
	}
	visit := func(e core.Expr) {
		if let, ok := e.(*core.Let); ok && c.PositionOf(let.Value) == l.V {
			k.Limit = max(k.Limit, 4)
		}
		call, ok := e.(*core.Call)
		if !ok || len(call.Args) != 2 {
			return
		}
		for i, arg := range call.Args {
			if c.PositionOf(arg) != l.V {
				continue
			}
			other := call.Args[1-i]
			k.Limit = max(k.Limit, 1)
			if modulus, ok := c.flow.Integer(other); ok && call.Func.ID == fn.OpMod && i == 0 && modulus > 1 && k.Period*modulus <= maxPeriod {
				if k.Period%modulus != 0 {
					k.Period *= modulus
				}
			} else if back, ok := c.BackFromEnd(other, l.V); ok {
				k.FromEnd = max(k.FromEnd, back+1)
			} else if _, hi, bounded := c.flow.Of(other).Values().IntBounds(); bounded && hi <= MaxPosition {
				k.Limit = max(k.Limit, hi)
			}
		}
	}
	if l.V == Dot {
		flow.SameFocus(l.Body, visit)
	} else {
		core.Walk(l.Body, func(e core.Expr) bool { visit(e); return true })
	}
	return k
}

// PositionOf returns the variable, or the focus, whose position e is. It is nil for any other expression.
func (c *Facts) PositionOf(e core.Expr) *core.Var {
	if ref, ok := e.(*core.VarRef); ok && c.Program.counting(ref.Var) != nil && c.Program.counting(ref.Var).Pos == ref.Var {
		return c.Program.counting(ref.Var).Var
	}
	if flow.IsCall(e, fn.Position) {
		return Dot
	}
	return nil
}

// BackFromEnd returns n, if e is the length of the sequence that a variable or the focus runs over, less n.
func (c *Facts) BackFromEnd(e core.Expr, v *core.Var) (int, bool) {
	if ref, ok := e.(*core.VarRef); ok && v != Dot && c.Program.LetValue(ref.Var) != nil {
		e = c.Program.LetValue(ref.Var)
	}
	call, ok := e.(*core.Call)
	switch {
	case !ok:
		return 0, false
	case call.Func.ID == fn.OpSubtract:
		before, counts := c.BackFromEnd(call.Args[0], v)
		n, constant := c.flow.Integer(call.Args[1])
		return before + n, counts && constant && n >= 0 && before+n < maxFromEnd
	case call.Func.ID == fn.Count && v != Dot:
		return 0, c.Program.Same(call.Args[0], c.Program.counting(v).In)
	}
	return 0, call.Func.ID == fn.Last && v == Dot
}

// OnlyPosition reports whether all that an expression reads of the focus is the position.
func OnlyPosition(e core.Expr) (only bool) {
	only = true
	flow.SameFocus(e, func(e core.Expr) {
		switch e.(type) {
		case *core.Context, *core.Step, *core.Root:
			only = false
		default:
		}
	})
	return only
}

// An Iteration binds a variable, or the focus, to each item of a sequence.
type Iteration struct {
	V, Pos *core.Var
	Body   core.Expr
	// A predicate keeps the items for which body holds; any other iteration gives the results of body.
	Predicate bool
}

func LoopOver(e *core.For) Iteration { return Iteration{V: e.Var, Pos: e.Pos, Body: e.Body} }

// SelfContained reports whether the body of an iteration reads nothing from around it but global variables.
func (c *Facts) SelfContained(l Iteration) bool {
	for _, v := range c.FreeVariables(l.Body) {
		if v != l.V && v != l.Pos {
			return false
		}
	}
	return true
}
