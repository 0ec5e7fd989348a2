package flow

import (
	"slices"
	"sync"

	"github.com/xqtc/xqtc/internal/analysis/values"
	"github.com/xqtc/xqtc/internal/lang/core"
	"github.com/xqtc/xqtc/internal/lang/fn"
	"github.com/xqtc/xqtc/internal/lang/xdm"
	"github.com/xqtc/xqtc/internal/strings/strlang"
)

// The year, the month and the day of one date are related: there is no 31 April.

// dateParts lists the functions that give the day, the month and the year, of a date and of a dateTime.
var dateParts = []fn.ID{fn.DayFromDate, fn.MonthFromDate, fn.YearFromDate, fn.DayFromDateTime, fn.MonthFromDateTime, fn.YearFromDateTime}

// calendarCases returns days, months and years. Every date is in one of these cases.
var calendarCases = sync.OnceValue(func() [][3]values.Set {
	years := values.OfType(xdm.Integer)
	leap := strlang.MustPattern(`-.*|[48]|[0-9]*([02468][48]|[2468]0|[13579][26])|([0-9]*([02468][048]|[13579][26])|[48])00|0`)
	months := values.Integers(1, 12)
	return [][3]values.Set{
		{values.Integers(1, 28), months, years},
		{values.Integers(29, 30), months.Minus(integer(2)), years},
		{integer(31), months.Spelled(strlang.Literals("1", "3", "5", "7", "8", "10", "12")), years},
		{integer(29), integer(2), years.Spelled(leap)},
	}
})

// rebuilt narrows a string that is put together from the day and the month of one date. It works it out for each case:
//
//	concat(year-from-date($d), "-", format-number(month-from-date($d), "00"), "-", format-number(day-from-date($d), "00"))
func (a *Analysis) rebuilt(e *core.Call, all values.Set) values.Set {
	day := a.dayIn(e, maxTested)
	if day == nil {
		return all
	}
	cases := values.None()
	for _, parts := range calendarCases() {
		cases = cases.Union(a.givenParts(e, day.Args[0], parts, 2*maxTested))
	}
	return all.Intersect(cases)
}

// unconverted looks through variables, and through conversions that leave an atomic value as it is.
func (a *Analysis) unconverted(e core.Expr) core.Expr {
	e = a.Index.Defined(e)
	if operand, to := converts(e); to == xdm.AnyAtomic && a.Of(operand).OnlyAtoms() {
		return a.unconverted(operand)
	}
	return e
}

// dayIn returns a call that gives the day of a date, from among the operands of a scalar expression.
func (a *Analysis) dayIn(e core.Expr, depth int) *core.Call {
	if e = a.unconverted(e); IsCall(e, fn.DayFromDate) || IsCall(e, fn.DayFromDateTime) {
		return e.(*core.Call)
	}
	if depth > 0 && (is[*core.Call](e) || is[*core.Cast](e)) {
		for _, operand := range core.Children(e) {
			if day := a.dayIn(operand, depth-1); day != nil {
				return day
			}
		}
	}
	return nil
}

// givenParts returns the values of an optional atomic expression, where the parts of a date are in one case.
func (a *Analysis) givenParts(e, date core.Expr, parts [3]values.Set, depth int) values.Set {
	all := a.Optional(a.Of(e))
	call, ok := a.unconverted(e).(*core.Call)
	if !ok || depth == 0 || a.closureAround(call) != a.closureAround(e) {
		return all
	}
	if i := slices.Index(dateParts, call.Func.ID); i >= 0 && a.Index.Same(call.Args[0], date) {
		return all.Intersect(parts[i%3].Union(values.Absent()))
	}
	op, scalar := OpOf(call)
	if !scalar || call.Func.Is(fn.General) {
		return all
	}
	args := a.Arguments(call)
	for i, arg := range call.Args {
		if !a.Of(arg).MayMismatch(call.Func.Param(i)) && a.Of(arg).OnlyAtoms() {
			args[i] = a.givenParts(arg, date, parts, depth-1)
		}
	}
	return op.Post(args)
}
