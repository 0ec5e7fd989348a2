package flow

import (
	"strconv"

	"github.com/xqtc/xqtc/internal/analysis/flow/internal/linear"
	"github.com/xqtc/xqtc/internal/lang/core"
	"github.com/xqtc/xqtc/internal/lang/fn"
	"github.com/xqtc/xqtc/internal/lang/xdm"
)

// The positions of the start and of the end of a window.
var windowStart, windowEnd = linear.Symbol{ID: 0, Whole: true}.Term(), linear.Symbol{ID: 1, Whole: true}.Term()

// ofPositions reads a sum of small integers and of the positions of a clause's window.
func (a *Analysis) ofPositions(c *WindowClause, e core.Expr) (linear.Term, bool) {
	switch e := a.Index.Defined(e).(type) {
	case *core.Literal:
		n, err := strconv.ParseInt(e.Value.String(), 10, 16)
		return linear.Int(int(n)), err == nil && e.Value.Type() == xdm.Integer
	case *core.WindowPart:
		own := e.Part == core.Position && core.Reads(e.Window, c.Var)
		if e.AtEnd {
			return windowEnd, own
		}
		return windowStart, own
	case *core.Call:
		if sign := map[fn.ID]int{fn.OpAdd: 1, fn.OpSubtract: -1}[e.Func.ID]; sign != 0 {
			x, left := a.ofPositions(c, e.Args[0])
			y, right := a.ofPositions(c, e.Args[1])
			return x.Plus(times(y, sign)), left && right
		}
	default:
	}
	return nought, false
}

// offset returns the constant by which a term exceeds another, if it is one.
func offset(t, from linear.Term) (int, bool) {
	n, constant := t.Minus(from).Constant()
	return int(n.Num().Int64()), constant
}

// compared returns the relation and the operands of a condition, under the variables of the clause.
func compared(cond core.Expr) (relation xdm.Comparison, left, right core.Expr) {
	if let, ok := cond.(*core.Let); ok {
		return compared(let.Body)
	}
	if call, ok := cond.(*core.Call); ok && call.Func.Relation != 0 {
		return call.Func.Relation, call.Args[0], call.Args[1]
	}
	return 0, nil, nil
}

// findWidth recognises the conditions that make windows of one size. They read only positions, so they hold on every input.
//
//	start at $s when … end at $e when $e - $s eq 2    start at $s when $s mod 3 eq 1
func (a *Analysis) findWidth(c *WindowClause) {
	constant := func(e core.Expr, from linear.Term) (int, bool) {
		t, known := a.ofPositions(c, e)
		n, fixed := offset(t, from)
		return n, known && fixed
	}
	if c.End == nil {
		relation, left, right := compared(c.Start)
		if remainder, ok := constant(right, nought); ok && relation == xdm.Eq && IsCall(left, fn.OpMod) {
			atOne, known := constant(core.Children(left)[0], windowStart.Minus(unit))
			n, fixed := constant(core.Children(left)[1], nought)
			if known && fixed && n > 0 && n <= maxWidth && atOne >= 0 && remainder == atOne%n {
				c.Width, c.Opens = n, nil
			}
		}
		return
	}
	relation, left, right := compared(c.End)
	x, known := a.ofPositions(c, left)
	y, also := a.ofPositions(c, right)
	excess, fixed := offset(x.Minus(y), windowEnd.Minus(windowStart))
	if !fixed && relation == xdm.Eq {
		excess, fixed = offset(y.Minus(x), windowEnd.Minus(windowStart))
	}
	width := 1 - excess
	if relation == xdm.Gt {
		width++
	}
	if known && also && fixed && (relation == xdm.Eq || relation == xdm.Ge || relation == xdm.Gt) && width >= 1 && width <= maxWidth {
		c.Width, c.Closes = width, nil
	}
}
