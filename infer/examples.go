package infer

import (
	"iter"
	"math/big"
	"strconv"

	"github.com/xqtc/xqtc/internal/analysis/flow"
	"github.com/xqtc/xqtc/internal/analysis/values"
	"github.com/xqtc/xqtc/internal/lang/fn"
	"github.com/xqtc/xqtc/internal/lang/xdm"
	"github.com/xqtc/xqtc/internal/strings/strlang"
	"github.com/xqtc/xqtc/logic"
)

// Examples yields formulas whose models are likelier to be seen to fail than those of the
// violations: where a rule is inexact, they keep some cases that are sure. They prove nothing.
func (o *Obligation) Examples() iter.Seq[*logic.Formula] {
	c := o.c
	if len(o.suspects) > 0 {
		return o.suspectExamples
	}
	if c.examples == nil {
		twin := newChecker(c.ctx, c.flow, c.b, Options{Schemaless: c.schemaless})
		twin.forExamples = true
		c.examples = twin.infer()
	}
	for _, twin := range c.examples.Obligations {
		if twin.Expr == o.Expr && twin.Span == o.Span && twin.Schema == o.Schema && twin.Message == o.Message {
			return twin.Violations()
		}
	}
	return func(func(*logic.Formula) bool) {}
}

// samplesPerSide is how many values stand for each side of a comparison, in an example.
const samplesPerSide = 3

// compareSamples is compare for an example: each side is one of a few values.
func (c *checker) compareSamples(op values.Op, a, b *item) condition {
	left, right := c.typeOf(a).Values(), c.typeOf(b).Values()
	common := strlang.Intersect(left.Lang(), right.Lang())
	k := condition{never, never}
	for _, x := range samples(left, common) {
		for _, y := range samples(right, common) {
			result, both := op.Post([]values.Set{x, y}), c.and(c.holds(a, x), c.holds(b, y))
			if result.MayHold(xdm.NewBoolean(true)) {
				k.yes = c.or(k.yes, both)
			}
			if result.MayHold(xdm.NewBoolean(false)) {
				k.no = c.or(k.no, both)
			}
		}
	}
	return k
}

// samples returns a few members of a set, by their spelling. Those in a preferred language come first.
func samples(set values.Set, preferred *strlang.Lang) (all []values.Set) {
	left := strlang.Intersect(set.Lang(), nonEmpty())
	for i := range samplesPerSide {
		text, ok := strconv.Itoa(i+1), true
		if both := strlang.Intersect(left, preferred); !both.Has(text) {
			if text, ok = both.Shortest(); !ok {
				text, ok = left.Shortest()
			}
		}
		if ok {
			all, left = append(all, set.Spelled(strlang.Literal(text))), strlang.Minus(left, strlang.Literal(text))
		}
	}
	return all
}

// maxSummands is the most items that an example of a sum has.
const maxSummands = 120

// extremeSum is the rule for fn:sum in an example: enough items, all at one end of their range.
// It returns nil if no such sum is surely in the set.
func (c *checker) extremeSum(from stream, items flow.Type, want values.Set) *claim {
	const large = 999_999_999
	lo, hi, _ := values.Cast(xdm.Decimal).Post([]values.Set{items.Atoms}).IntBounds()
	bound := func(n int) strlang.Bound { return strlang.Bound{Value: big.NewRat(int64(n), 1)} }
	lo, hi = max(lo, -large), min(hi, large)
	for _, end := range [][2]int{{hi, hi}, {hi - 1, hi}, {lo, lo}, {lo, lo + 1}} {
		extreme := items.Atoms.Spelled(strlang.DecimalRange(bound(end[0]), bound(end[1])))
		most := min(items.Max, maxSummands)
		for count := 1; !extreme.IsEmpty(); count = min(2*count, most) {
			if sums, _, _ := values.Aggregate(fn.Sum, extreme, count, count); sums.Minus(want).IsEmpty() {
				all := c.every(from, nil, func(it *item) *claim { return c.holds(it, extreme) })
				return c.and(all, c.longer(from, count-1).yes)
			}
			if count == most {
				break
			}
		}
	}
	return nil
}
