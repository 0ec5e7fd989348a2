package rules

import (
	"math/big"
	"strconv"

	. "github.com/xqtc/xqtc/infer/internal/kernel"
	"github.com/xqtc/xqtc/infer/internal/query"
	"github.com/xqtc/xqtc/internal/analysis/flow"
	"github.com/xqtc/xqtc/internal/analysis/values"
	"github.com/xqtc/xqtc/internal/lang/fn"
	"github.com/xqtc/xqtc/internal/lang/xdm"
	"github.com/xqtc/xqtc/internal/strings/strlang"
)

// samplesPerSide is how many values stand for each side of a comparison, in an example.
const samplesPerSide = 3

// compareSamples is compare for an example: each side is one of a few values.
func (c *Rules) compareSamples(op values.Op, a, b *Item) Condition {
	left, right := c.TypeOf(a).Values(), c.TypeOf(b).Values()
	common := strlang.Intersect(left.Lang(), right.Lang())
	k := Condition{Yes: Never, No: Never}
	for _, x := range samples(left, common) {
		for _, y := range samples(right, common) {
			result, both := op.Post([]values.Set{x, y}), c.And(c.Holds(a, x), c.Holds(b, y))
			if result.MayHold(xdm.NewBoolean(true)) {
				k.Yes = c.Or(k.Yes, both)
			}
			if result.MayHold(xdm.NewBoolean(false)) {
				k.No = c.Or(k.No, both)
			}
		}
	}
	return k
}

// samples returns a few members of a set, by their spelling. Those in a preferred language come first.
func samples(set values.Set, preferred *strlang.Lang) (all []values.Set) {
	left := strlang.Intersect(set.Lang(), query.NonEmpty())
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
func (c *Rules) extremeSum(from Stream, items flow.Type, want values.Set) *Claim {
	const large = 999_999_999
	lo, hi, _ := values.Cast(xdm.Decimal).Post([]values.Set{items.Atoms}).IntBounds()
	bound := func(n int) strlang.Bound { return strlang.Bound{Value: big.NewRat(int64(n), 1)} }
	lo, hi = max(lo, -large), min(hi, large)
	for _, end := range [][2]int{{hi, hi}, {hi - 1, hi}, {lo, lo}, {lo, lo + 1}} {
		extreme := items.Atoms.Spelled(strlang.DecimalRange(bound(end[0]), bound(end[1])))
		most := min(items.Max, maxSummands)
		for count := 1; !extreme.IsEmpty(); count = min(2*count, most) {
			if sums, _, _ := values.Aggregate(fn.Sum, extreme, count, count); sums.Minus(want).IsEmpty() {
				all := c.Every(from, nil, func(it *Item) *Claim { return c.Holds(it, extreme) })
				return c.And(all, c.Longer(from, count-1).Yes)
			}
			if count == most {
				break
			}
		}
	}
	return nil
}
