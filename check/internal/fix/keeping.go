package fix

import (
	"github.com/xqtc/xqtc/internal/lang/core"
	"github.com/xqtc/xqtc/internal/strings/strlang"
	"github.com/xqtc/xqtc/internal/types/datatype"
)

// A safe fix changes nothing for an input on which the query was right. So it may change the result only where
// that was invalid, or an error. This file holds the tests of that. Each errs towards no.

// needsValue reports whether a type refuses blank content, so that an element with no value was never valid.
func needsValue(t *datatype.Type) bool {
	valid, _ := t.Lang()
	return strlang.Disjoint(valid, strlang.Over(strlang.SetOf(" ")))
}

// holdsJustOne reports whether the content of an element was invalid unless it came from exactly one item,
// given that each item is valid alone. In <L>{ l/text() }</L> it is not: 1 and 2 give the valid 12.
func (q *query) holdsJustOne(value core.Expr, t *datatype.Type) bool {
	valid, _ := t.Lang()
	items, between := q.Of(value), strlang.Literal(" ")
	if items.HasNodes() {
		between = strlang.Optional(between)
	}
	several := strlang.Concat(valid, between, valid, strlang.Any())
	return (items.Min > 0 || needsValue(t)) && strlang.Disjoint(valid, several)
}

// failsOnNothing reports whether an operation raises an error if an operand is empty.
func failsOnNothing(operation core.Expr, operand int) bool {
	switch e := operation.(type) {
	case *core.Cast:
		return !e.Optional
	case *core.Apply:
		return e.Func.Types[operand].Min > 0
	case *core.Call:
		return e.Func.Param(operand).Min > 0
	default:
		return false
	}
}

// mayBeEmpty reports whether a constructed element may be valid with no content.
func (q *query) mayBeEmpty(c *core.Construct) bool {
	shape := q.model(q.places[c].decl).shape
	return shape == nil || shape.Value == nil || !needsValue(shape.Value)
}
