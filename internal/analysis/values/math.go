package values

import (
	"math"

	"github.com/xqtc/xqtc/internal/lang/fn"
	"github.com/xqtc/xqtc/internal/lang/xdm"
)

// mathRule bounds the functions that are monotone, or have a bounded result.
func (c call) mathRule() (rule, bool) {
	var f func(n numbers) numbers
	switch c.ID {
	case fn.MathSqrt:
		f = rising(math.Sqrt, 0, 0)
	case fn.MathLog:
		f = rising(math.Log, 0, mathError)
	case fn.MathLog10:
		f = rising(math.Log10, 0, mathError)
	case fn.MathExp:
		f = rising(math.Exp, math.Inf(-1), mathError)
	case fn.MathSin, fn.MathCos:
		f = func(n numbers) numbers {
			out := plusOrMinus(1).withPlaces(anyPlaces).with(n.special & negativeZero)
			if n.special&^negativeZero != 0 {
				out.special |= notANumber
			}
			return out
		}
	default:
		return rule{}, false
	}
	return strict(rule{post: func(args []Set) Set { return numberPart(xdm.Double, f(args[0].of(xdm.Double).sharpened())).set() }}, 0), true
}

// mathError is far more than the relative error of any library's logarithm or exponential.
const mathError = 1e-12

// rising is the map of a function that rises from the start of its domain, and is computed with a relative error.
func rising(f func(float64) float64, start, err float64) func(numbers) numbers {
	return func(n numbers) (out numbers) {
		for i, special := range specialValues {
			if n.special&(1<<i) != 0 {
				out = out.union(numberOf(xdm.DoubleValue(f(special))))
			}
		}
		n.eachFloatSpan(xdm.Double, func(lo, hi float64) {
			if lo < start {
				lo, out.special = start, out.special|notANumber
			}
			if lo > hi {
				return
			}
			var ends [2]bound
			for i, x := range []float64{lo, hi} {
				y, side := f(x), float64(2*i-1)
				if y += side * err * math.Abs(y); !math.IsInf(y, 0) && !math.IsNaN(y) {
					ends[i] = closed(exact(y))
				}
			}
			out = out.union(spansOf(anyPlaces, span{ends[0], ends[1]}.outward(keptDigits).closure()).toFloat(xdm.Double))
		})
		return out
	}
}
