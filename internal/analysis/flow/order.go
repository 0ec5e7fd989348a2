package flow

import (
	"sync"

	"github.com/xqtc/xqtc/internal/analysis/values"
	"github.com/xqtc/xqtc/internal/lang/core"
	"github.com/xqtc/xqtc/internal/lang/fn"
	"github.com/xqtc/xqtc/internal/lang/xdm"
	"github.com/xqtc/xqtc/internal/strings/strlang"
)

// Linear facts (relations.go) need exact arithmetic. This file has what also holds of doubles, dates and durations.

func integer(n int) values.Set { return values.Const(xdm.NewInteger(n)) }

var anySign = sync.OnceValue(func() values.Set { return values.Integers(0, 1).Union(integer(-1)) })

// signs returns which of -1, 0 and 1 the tests in a scope allow as the sign of x - y: if ($a >= $b) then $a - $b else
// 0. Each is one value, so the test compared these very two.
func (a *Analysis) signs(s *scope, x, y core.Expr) values.Set {
	all := anySign()
	a.eachComparison(s, func(c comparison) {
		if a.Index.Same(c.own, x) && a.Index.Same(c.other, y) {
			all = c.allows(all, integer(0))
		}
	})
	return all
}

// related narrows the result of a scalar operation by how its operands are related.
func (a *Analysis) related(e *core.Call, s *scope, result values.Set) values.Set {
	switch e.Func.ID {
	case fn.OpSubtract:
		return result.WithSign(a.signs(s, e.Args[0], e.Args[1]))
	case fn.OpDivide:
		// A sum that is divided by the number of its items is their average.
		if sum := a.arguments(e.Args[0], fn.Sum); len(sum) == 1 {
			if items := a.Of(sum[0]); !items.Funcs && items.Max > 0 && a.haveOneSize(e.Args[1], sum[0]) {
				averages, _, _ := values.Aggregate(fn.Avg, a.Atomized(items).Values(), 1, Bound(items.Max))
				return result.Intersect(averages)
			}
		}
	case fn.OpMultiply:
		if a.Index.Same(e.Args[0], e.Args[1]) {
			return result.WithSign(values.Integers(0, 1))
		}
	case fn.Translate:
		// translate($s, translate($s, kept, ""), "") deletes all but the characters that are kept.
		inner := a.arguments(e.Args[1], fn.Translate)
		if inner != nil && a.Index.Same(inner[0], e.Args[0]) && a.isBlank(inner[2]) && a.isBlank(e.Args[2]) {
			return result.Spelled(strlang.Over(a.Optional(a.Of(inner[1])).Lang().Alphabet()))
		}
	default: // no rule of its own
	}
	return result
}

func (a *Analysis) isBlank(t core.Expr) bool {
	return a.Optional(a.Of(t)).Lang() == strlang.Literal("")
}
