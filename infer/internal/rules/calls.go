package rules

import (
	. "github.com/xqtc/xqtc/infer/internal/kernel"
	"github.com/xqtc/xqtc/infer/internal/query"
	"github.com/xqtc/xqtc/internal/analysis/flow"
	"github.com/xqtc/xqtc/internal/analysis/values"
	"github.com/xqtc/xqtc/internal/lang/core"
	"github.com/xqtc/xqtc/internal/lang/fn"
	"github.com/xqtc/xqtc/internal/lang/xdm"
)

// call runs a built-in function that passes items on, such as reverse($x) or subsequence($x, 2). Where the order or the
// choice is not known it admits every one, and with no rule any sequence of the flow type.
func (c *Rules) call(e *core.Call, in *Env, m *Machine, q int) Outcomes {
	if len(e.Args) == 0 {
		return c.scalar(e, in, m, q)
	}
	if callsFunc(e) {
		return c.invoke(e, in, m, q)
	}
	first, t := c.StreamOf(e.Args[0], in), c.Flow.Of(e.Args[0])
	switch e.Func.ID {
	case fn.Data:
		return first(c.Coercing(xdm.AnyAtomic, m), q)
	case fn.Trace:
		return first(m, q)
	case fn.Unordered:
		if !m.Symmetric && t.Max > 1 {
			c.Approximate(e, "may give its items in any order")
		}
		return c.InAnyOrder(first, t.Max, false, m, q)
	case fn.ExactlyOne, fn.ZeroOrOne, fn.OneOrMore:
		return c.narrowed(e, first, m, q)
	case fn.ArrayFlatten:
		if c.Traceable(e.Args[0]) {
			return first(c.flattening(e, m), q)
		}
	case fn.Reverse:
		return c.Reversed(e, t, first, m, q)
	case fn.Sort:
		return c.InAnyOrder(first, t.Max, false, m, q)
	case fn.DistinctValues:
		if pieces := c.piecesOf(e, in, true); c.Permutable(pieces, m) {
			return c.Permuted(pieces, m, q)
		}
		c.Approximate(e, "may keep any of its values")
		return c.InAnyOrder(c.AtomsOf(e.Args[0], in), c.Flow.Of(e).Max, true, m, q)
	case fn.Innermost, fn.Outermost:
		c.Approximate(e, "may keep any of its nodes")
		return c.InAnyOrder(first, t.Max, true, m, q)
	case fn.OpTo:
		if o, ok := c.integerRange(e, in, m, q); ok {
			return o
		}
	case fn.Head:
		return c.Window(e, first, 1, 1, true, m, q)
	case fn.Tail:
		return c.Window(e, first, 1, 1, false, m, q)
	case fn.Subsequence:
		if from, to, ok := c.Flow.Window(e); ok && to == flow.Many && from <= query.MaxPosition {
			return c.Window(e, first, 1, from-1, false, m, q)
		} else if ok && to <= query.MaxPosition {
			return c.Window(e, first, from, to, true, m, q)
		}
		return c.SomeOf(e, first, m, q)
	case fn.Remove:
		if k, ok := c.Flow.Integer(e.Args[1]); ok && k >= 1 && k <= query.MaxPosition {
			return c.Window(e, first, k, k, false, m, q)
		}
		return c.SomeOf(e, first, m, q)
	case fn.InsertBefore:
		if k, ok := c.Flow.Integer(e.Args[1]); ok && k <= query.MaxPosition {
			before := max(k-1, 0)
			o := c.Then(c.Window(e, first, 1, before, true, m, q), func(q int) Outcomes { return c.Run(e.Args[2], in, m, q) })
			return c.Then(o, func(q int) Outcomes { return c.Window(e, first, 1, before, false, m, q) })
		}
	case fn.Doc:
		if i := c.Flow.DocumentOf(e); i >= 0 {
			return c.Step(m, q, c.NodeAt(c.Inputs[i]))
		}
	case fn.Root:
		if document := c.DocumentOf(t.Nodes); document != nil && t.OnlyInput() {
			return c.StepIf(c.Inhabited(first), m, q, c.NodeAt(document))
		}
	default: // no rule of its own
	}
	return c.scalar(e, in, m, q)
}

// maxRanges is the most pairs of bounds for which a range is spelt out.
const maxRanges = 32

// integerRange runs 1 to @n once for each pair of values that the bounds may have, if those are few and the ranges
// short.
func (c *Rules) integerRange(e *core.Call, in *Env, m *Machine, q int) (Outcomes, bool) {
	args := c.Flow.Arguments(e)
	starts, few := args[0].Members(maxRanges)
	ends, alsoFew := args[1].Members(maxRanges / max(len(starts), 1))
	lowest, _, bounded := args[0].IntBounds()
	_, highest, alsoBounded := args[1].IntBounds()
	if !few || !alsoFew || !bounded || !alsoBounded || highest >= flow.Many || lowest <= -flow.Many || highest-lowest >= query.MaxPosition {
		return nil, false
	}
	var ways []Outcomes
	for _, start := range starts {
		for _, end := range ends {
			box := []values.Set{values.Const(start), values.Const(end)}
			ways = append(ways, c.Given(c.ArgumentsIn(e, in, box), func() Outcomes {
				o := Stay(q)
				from, _, _ := box[0].IntBounds()
				for _, to, _ := box[1].IntBounds(); start != nil && end != nil && from <= to; from++ {
					it := c.Member(values.Const(xdm.NewInteger(from)))
					o = c.Then(o, func(q int) Outcomes { return c.Step(m, q, it) })
				}
				return o
			}))
		}
	}
	return c.Merge(ways...), true
}
