package infer

import (
	"github.com/xqtc/xqtc/internal/analysis/flow"
	"github.com/xqtc/xqtc/internal/analysis/values"
	"github.com/xqtc/xqtc/internal/lang/core"
	"github.com/xqtc/xqtc/internal/lang/fn"
	"github.com/xqtc/xqtc/internal/lang/xdm"
)

// call runs a built-in function that passes items on, such as reverse($x) or subsequence($x, 2). Where the order or the
// choice is not known it admits every one, and with no rule any sequence of the flow type.
func (c *checker) call(e *core.Call, in *env, m *machine, q int) outcomes {
	if len(e.Args) == 0 {
		return c.scalar(e, in, m, q)
	}
	if callsFunc(e) {
		return c.invoke(e, in, m, q)
	}
	first, t := c.streamOf(e.Args[0], in), c.flow.Of(e.Args[0])
	switch e.Func.ID {
	case fn.Data:
		return first(c.coercing(xdm.AnyAtomic, m), q)
	case fn.Trace:
		return first(m, q)
	case fn.Unordered:
		if !m.symmetric && t.Max > 1 {
			c.approximate(e, "may give its items in any order")
		}
		return c.inAnyOrder(first, t.Max, false, m, q)
	case fn.ExactlyOne, fn.ZeroOrOne, fn.OneOrMore:
		return c.narrowed(e, first, m, q)
	case fn.ArrayFlatten:
		if c.traceable(e.Args[0]) {
			return first(c.flattening(e, m), q)
		}
	case fn.Reverse:
		return c.reversed(e, t, first, m, q)
	case fn.Sort:
		return c.inAnyOrder(first, t.Max, false, m, q)
	case fn.DistinctValues:
		if pieces := c.piecesOf(e, in, true); c.permutable(pieces, m) {
			return c.permuted(pieces, m, q)
		}
		c.approximate(e, "may keep any of its values")
		return c.inAnyOrder(c.atomsOf(e.Args[0], in), c.flow.Of(e).Max, true, m, q)
	case fn.Innermost, fn.Outermost:
		c.approximate(e, "may keep any of its nodes")
		return c.inAnyOrder(first, t.Max, true, m, q)
	case fn.OpTo:
		if o, ok := c.integerRange(e, in, m, q); ok {
			return o
		}
	case fn.Head:
		return c.window(e, first, 1, 1, true, m, q)
	case fn.Tail:
		return c.window(e, first, 1, 1, false, m, q)
	case fn.Subsequence:
		if from, to, ok := c.flow.Window(e); ok && to == flow.Many && from <= maxPosition {
			return c.window(e, first, 1, from-1, false, m, q)
		} else if ok && to <= maxPosition {
			return c.window(e, first, from, to, true, m, q)
		}
		return c.someOf(e, first, m, q)
	case fn.Remove:
		if k, ok := c.flow.Integer(e.Args[1]); ok && k >= 1 && k <= maxPosition {
			return c.window(e, first, k, k, false, m, q)
		}
		return c.someOf(e, first, m, q)
	case fn.InsertBefore:
		if k, ok := c.flow.Integer(e.Args[1]); ok && k <= maxPosition {
			before := max(k-1, 0)
			o := c.then(c.window(e, first, 1, before, true, m, q), func(q int) outcomes { return c.run(e.Args[2], in, m, q) })
			return c.then(o, func(q int) outcomes { return c.window(e, first, 1, before, false, m, q) })
		}
	case fn.Doc:
		if i := c.flow.DocumentOf(e); i >= 0 {
			return c.step(m, q, c.nodeAt(c.inputs[i]))
		}
	case fn.Root:
		if document := c.documentOf(t.Nodes); document != nil && t.OnlyInput() {
			return c.stepIf(c.inhabited(first), m, q, c.nodeAt(document))
		}
	}
	return c.scalar(e, in, m, q)
}

// maxRanges is the most pairs of bounds for which a range is spelt out.
const maxRanges = 32

// integerRange runs 1 to @n once for each pair of values that the bounds may have, if those are few and the ranges
// short.
func (c *checker) integerRange(e *core.Call, in *env, m *machine, q int) (outcomes, bool) {
	args := c.flow.Arguments(e)
	starts, few := args[0].Members(maxRanges)
	ends, alsoFew := args[1].Members(maxRanges / max(len(starts), 1))
	lowest, _, bounded := args[0].IntBounds()
	_, highest, alsoBounded := args[1].IntBounds()
	if !few || !alsoFew || !bounded || !alsoBounded || highest >= flow.Many || lowest <= -flow.Many || highest-lowest >= maxPosition {
		return nil, false
	}
	var ways []outcomes
	for _, start := range starts {
		for _, end := range ends {
			box := []values.Set{values.Const(start), values.Const(end)}
			ways = append(ways, c.given(c.argumentsIn(e, in, box), func() outcomes {
				o := stay(q)
				from, _, _ := box[0].IntBounds()
				for _, to, _ := box[1].IntBounds(); start != nil && end != nil && from <= to; from++ {
					it := c.member(values.Const(xdm.NewInteger(from)))
					o = c.then(o, func(q int) outcomes { return c.step(m, q, it) })
				}
				return o
			}))
		}
	}
	return c.merge(ways...), true
}

// window runs the items at the positions first..last, as in subsequence($x, 2, 3), or, if inside is false, all the
// others. It counts up to last, past which all positions are treated alike.
func (c *checker) window(e core.Expr, from stream, first, last int, inside bool, m *machine, q int) outcomes {
	width := last + 1
	counting := c.shared(machineKey{role: "window", expr: e, inner: m, extra: inside}, func() *machine {
		return &machine{
			closed: m.closed, lazy: m.lazy, depth: m.depth + 1,
			done: func(state int) bool { return m.isDone(state/width) || inside && state%width == last },
			step: func(state int, it *item) outcomes {
				q, position := state/width, state%width+1
				results := c.stepIf(known((first <= position && position <= last) == inside), m, q, it)
				return mapped(results, func(o outcome) outcome { return outcome{o.to*width + min(position, last), o.when} })
			},
		}
	})
	return c.merge(mapped(from(counting, q*width), func(o outcome) outcome { return outcome{o.to / width, o.when} }))
}

// someOf runs subsequence($x, @n) as any selection of the items in their order, of which the true one is one.
func (c *checker) someOf(e core.Expr, from stream, m *machine, q int) outcomes {
	c.approximate(e, "may keep any of its items")
	some := c.wrap(machineKey{role: "some of", inner: m}, func(q int, it *item) outcomes { return c.step(m, q, it) })
	some.lazy = true
	return from(some, q)
}
