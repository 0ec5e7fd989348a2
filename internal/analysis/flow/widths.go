package flow

import (
	"strconv"

	"github.com/xqtc/xqtc/internal/lang/core"
	"github.com/xqtc/xqtc/internal/lang/fn"
)

// A linear is first × the position of the start + last × that of the end + constant.
type linear struct{ first, last, constant int }

func (x linear) plus(y linear, sign int) linear {
	return linear{x.first + sign*y.first, x.last + sign*y.last, x.constant + sign*y.constant}
}

// positionTerms gives the variables of a window's condition their values.
type positionTerms map[*core.Var]linear

func (p positionTerms) of(e core.Expr) (linear, bool) {
	if n, err := strconv.ParseInt(integerLiteral(e), 10, 16); err == nil {
		return linear{constant: int(n)}, true
	}
	if sign := map[bool]int{true: 1, false: -1}[IsCall(e, fn.OpAdd)]; sign > 0 || IsCall(e, fn.OpSubtract) {
		x, left := p.of(e.(*core.Call).Args[0])
		y, right := p.of(e.(*core.Call).Args[1])
		return x.plus(y, sign), left && right
	}
	x, ok := p[variableOf(e)]
	return x, ok
}

// comparison returns the relation and the operands of a condition, under the variables of the clause.
func (p positionTerms) comparison(cond core.Expr) (relation string, left, right core.Expr) {
	for let, ok := cond.(*core.Let); ok; let, ok = cond.(*core.Let) {
		if x, known := p.of(let.Value); known {
			p[let.Var] = x
		}
		cond = let.Body
	}
	if call, ok := cond.(*core.Call); ok && len(call.Args) == 2 && call.Func.ID.IsOperator() {
		return call.Func.ID.OnValues().Local(), call.Args[0], call.Args[1]
	}
	return "", nil, nil
}

// findWidth recognises the conditions that make windows of one size:
// an end such as $last - $first eq 2, or a tumbling start such as $first mod 3 eq 1 with no end.
func (c *WindowClause) findWidth() {
	p := positionTerms{c.First: {first: 1}, c.Last: {last: 1}}
	if c.End == nil {
		relation, left, right := p.comparison(c.Start)
		if remainder, ok := p.of(right); ok && relation == "eq" && IsCall(left, fn.OpMod) {
			x, known := p.of(left.(*core.Call).Args[0])
			n, fixed := p.of(left.(*core.Call).Args[1])
			atOne := x.first + x.constant
			if known && fixed && x.first == 1 && n.first == 0 && n.constant > 0 && n.constant <= maxWidth && atOne >= 0 && remainder == (linear{constant: atOne % n.constant}) {
				c.Width, c.Opens = n.constant, nil
			}
		}
		return
	}
	relation, left, right := p.comparison(c.End)
	x, known := p.of(left)
	y, also := p.of(right)
	difference := x.plus(y, -1)
	if difference.last < 0 && relation == "eq" {
		difference = y.plus(x, -1)
	}
	width := 1 - difference.constant
	if relation == "gt" {
		width++
	}
	if known && also && (relation == "eq" || relation == "ge" || relation == "gt") && difference.last == 1 && difference.first == -1 && width >= 1 && width <= maxWidth {
		c.Width, c.Closes = width, nil
	}
}
