package flow

import (
	"strconv"

	"github.com/xqtc/xqtc/internal/lang/core"
	"github.com/xqtc/xqtc/internal/lang/fn"
	"github.com/xqtc/xqtc/internal/lang/xdm"
)

// A linear is first × the position of the start + last × that of the end + constant.
type linear struct{ first, last, constant int }

func (x linear) plus(y linear, sign int) linear {
	return linear{x.first + sign*y.first, x.last + sign*y.last, x.constant + sign*y.constant}
}

// linear reads a sum of small integers and of the positions of a clause's window.
func (a *Analysis) linear(c *WindowClause, e core.Expr) (linear, bool) {
	switch e := a.Index.Defined(e).(type) {
	case *core.Literal:
		n, err := strconv.ParseInt(e.Value.String(), 10, 16)
		return linear{constant: int(n)}, err == nil && e.Value.Type() == xdm.Integer
	case *core.WindowPart:
		own := e.Part == core.Position && core.Reads(e.Window, c.Var)
		if e.AtEnd {
			return linear{last: 1}, own
		}
		return linear{first: 1}, own
	case *core.Call:
		if sign := map[fn.ID]int{fn.OpAdd: 1, fn.OpSubtract: -1}[e.Func.ID]; sign != 0 {
			x, left := a.linear(c, e.Args[0])
			y, right := a.linear(c, e.Args[1])
			return x.plus(y, sign), left && right
		}
	default:
	}
	return linear{}, false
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
	if c.End == nil {
		relation, left, right := compared(c.Start)
		if remainder, ok := a.linear(c, right); ok && relation == xdm.Eq && IsCall(left, fn.OpMod) {
			x, known := a.linear(c, left.(*core.Call).Args[0])
			n, fixed := a.linear(c, left.(*core.Call).Args[1])
			atOne := x.first + x.constant
			if known && fixed && x.first == 1 && n.first == 0 && n.constant > 0 && n.constant <= maxWidth && atOne >= 0 && remainder == (linear{constant: atOne % n.constant}) {
				c.Width, c.Opens = n.constant, nil
			}
		}
		return
	}
	relation, left, right := compared(c.End)
	x, known := a.linear(c, left)
	y, also := a.linear(c, right)
	difference := x.plus(y, -1)
	if difference.last < 0 && relation == xdm.Eq {
		difference = y.plus(x, -1)
	}
	width := 1 - difference.constant
	if relation == xdm.Gt {
		width++
	}
	if known && also && (relation == xdm.Eq || relation == xdm.Ge || relation == xdm.Gt) && difference.last == 1 && difference.first == -1 && width >= 1 && width <= maxWidth {
		c.Width, c.Closes = width, nil
	}
}
