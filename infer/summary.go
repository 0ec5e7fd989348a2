package infer

import (
	"slices"

	"github.com/xqtc/xqtc/internal/analysis/flow"
	"github.com/xqtc/xqtc/internal/lang/core"
	"github.com/xqtc/xqtc/internal/lang/xdm"
	"github.com/xqtc/xqtc/logic"
)

// summary is the fallback of every rule, as for tokenize(@a): any sequence of the flow type, which holds every value
// that e may have. A rough summary does not ask that its input nodes exist.
func (c *checker) summary(e core.Expr, t flow.Type, rough bool, m *machine, q int) outcomes {
	if !t.Live {
		return nil
	}
	return c.repeat(m, stay(q), t.Min, t.Max, func(q int) outcomes {
		return c.anyItem(e, t, rough, func(it *item) outcomes { return c.step(m, q, it) })
	})
}

// anyItem returns the outcomes that some item of a flow type may give.
func (c *checker) anyItem(e core.Expr, t flow.Type, rough bool, try func(*item) outcomes) outcomes {
	var ways []outcomes
	if len(t.Nodes) > 0 {
		ways = append(ways, c.anyInputNode(e, t, rough, try))
	}
	var in *env
	if rough {
		in = typesOnly
	}
	for _, constructor := range t.Built {
		ways = append(ways, try(c.item(item{kind: builtNode, expr: constructor, env: in, lost: true})))
	}
	for _, f := range t.FuncItems() {
		ways = append(ways, try(c.item(item{kind: function, expr: f.Maker(), env: in, lost: true})))
	}
	if t.Atomic {
		ways = append(ways, try(c.member(t.Atoms)))
	}
	for kind, possible := range [...]bool{builtText: t.Text != nil, unknownNode: t.Unknown} {
		if possible {
			ways = append(ways, try(c.item(item{kind: itemKind(kind), lost: true})))
		}
	}
	return c.merge(ways...)
}

func (c *checker) anyInputNode(e core.Expr, t flow.Type, rough bool, try func(*item) outcomes) outcomes {
	w := walk{expr: e, from: c.top, axis: xdm.Descendant, test: c.typed(t.Nodes), nodes: t.Counted(0, flow.Many)}
	x := c.pebbleOf(w)
	c.depth++
	defer func() { c.depth-- }()
	o := try(c.item(item{kind: inputNode, at: x, lost: t.Copied}))
	if rough {
		return o.each(c.moved(x, func(*logic.Formula) *claim { return always }))
	}
	return o.each(func(p *claim) *claim { return c.onAxis(w, x, true, p) })
}

// exactRepeats is how many repeats are followed one by one before the rest count as "any number".
const exactRepeats = 32

// repeat continues from start with between least and most units.
func (c *checker) repeat(m *machine, start outcomes, least, most int, unit func(q int) outcomes) outcomes {
	units := map[int]outcomes{}
	once := func(q int) outcomes {
		if m.isDone(q) {
			return stay(q)
		}
		if _, ok := units[q]; !ok {
			c.spend(1)
			units[q] = unit(q)
		}
		return units[q]
	}
	if m.setLike {
		least = min(least, 1)
	}
	if least > exactRepeats && (most > least || least > maxCounted) {
		least = exactRepeats
	}
	current := start
	for range least {
		current = c.then(current, once)
	}
	// Past the least count, a state is only worth reaching by a path that repeats no state.
	moving := func(q int) outcomes {
		return slices.DeleteFunc(slices.Clone(once(q)), func(o outcome) bool { return o.to == q })
	}
	all := []outcomes{current}
	settled := map[int]bool{}
	for round := 0; round < most-least && round <= len(units) && len(current) > 0; round++ {
		current = slices.DeleteFunc(slices.Clone(current), func(o outcome) bool {
			again := settled[o.to]
			settled[o.to] = again || o.when == always
			return again
		})
		c.spend(len(current))
		current = c.then(current, moving)
		all = append(all, current)
	}
	return c.merge(all...)
}

// reachable lists the states to which a sequence of a flow type may take a machine, on its way or at its end.
func (c *checker) reachable(e core.Expr, t flow.Type, m *machine, q int) []int {
	return mapped(c.summary(e, t.Counted(0, t.Max), true, m, q), func(o outcome) int { return o.to })
}

// countedExactly is how many items of a reordered sequence are counted.
const countedExactly = 4

// shuffle runs the items of a sequence in an unknown order, each read by unit.
// With merging, any number of the items may be left out, but not all of them.
func (c *checker) shuffle(from stream, most int, merging bool, m *machine, q int, unit func(q int, it *item) outcomes) outcomes {
	if (most <= 1 || m.setLike) && !merging || m.searching || m.symmetric && !merging {
		return from(adapter(m, unit), q)
	}
	return c.drawn(from, most, merging, m, q, func(q int) outcomes { return c.pickAny(from, merging, q, unit) })
}

// drawn makes as many moves as a sequence has items or, with merging, fewer. Each is one that some item may make.
func (c *checker) drawn(from stream, most int, merging bool, m *machine, q int, moves func(q int) outcomes) outcomes {
	picks := map[int]outcomes{}
	cached := func(q int) outcomes {
		if _, ok := picks[q]; !ok {
			picks[q] = moves(q)
		}
		return picks[q]
	}
	limit := min(max(most, 1), countedExactly)
	if most == flow.Many && merging {
		limit = 2
	}
	var ways []outcomes
	for _, count := range c.counts(from, limit) {
		least, upTo := count.to, count.to
		if merging {
			least = min(least, 1)
		}
		if count.to == limit {
			upTo = most
		}
		ways = append(ways, c.given(count.when, func() outcomes { return c.repeat(m, stay(q), least, upTo, cached) }))
	}
	// Whatever the order, the counts only matter where they change the outcome.
	if same := !slices.ContainsFunc(ways, func(o outcomes) bool { return len(o) != 1 || o[0].to != q }); same {
		return stay(q)
	}
	return c.merge(ways...)
}

// maxSingledOut is the most transitions from one state that each get a marked item.
const maxSingledOut = 3

// pickAny returns the transitions from q that some item of a sequence may make. Where items stand for
// the values that they share with others, each transition has one item singled out, so that a join can find it again.
func (c *checker) pickAny(from stream, merging bool, q int, unit func(q int, it *item) outcomes) outcomes {
	all := pick(from, func(it *item) outcomes { return unit(q, it) })
	if !merging || len(all) > maxSingledOut {
		return all
	}
	varies := func(x *pebble) bool { return !x.fixed && !x.chosen }
	return c.merge(mapped(all, func(o outcome) outcome {
		if slices.ContainsFunc(o.when.pebbles, varies) {
			return o
		}
		key := choice{transition: new(int)}
		marked := pick(from, func(it *item) outcomes {
			return c.chosen(key, it, func(it *item) outcomes { return claimed(unit(q, it).when(o.to)) })
		}).when(0)
		if slices.ContainsFunc(marked.pebbles, varies) {
			return o
		}
		return outcome{o.to, marked}
	}))
}

// inAnyOrder runs the items of a sequence in an unknown order.
func (c *checker) inAnyOrder(from stream, most int, merging bool, m *machine, q int) outcomes {
	switch {
	case merging:
		return c.shuffle(from, most, true, m, q, func(q int, it *item) outcomes { return c.step(m, q, it) })
	case most <= 1 || m.symmetric || m.setLike || m.searching:
		return from(m, q)
	}
	// The search is closed if m is, so that recursion in the sequence can still be solved.
	return c.drawn(from, most, false, m, q, func(q int) outcomes {
		return picked(from(c.shared(machineKey{role: "draw", inner: m, extra: q}, func() *machine {
			search := searcher(func(it *item) outcomes { return c.step(m, q, it) })
			search.closed, search.depth = m.closed, m.depth+1
			return search
		}), 0))
	})
}

// maxReversed is the most states of a machine that is turned round.
const maxReversed = 40

// reversed runs reverse(a): the machine goes backwards from each state where it might end. With too many states, it
// takes every order.
func (c *checker) reversed(e core.Expr, t flow.Type, from stream, m *machine, q int) outcomes {
	if t.Max <= 1 || m.symmetric {
		return from(m, q)
	}
	states := c.reachable(e, t, m, q)
	if len(states) > maxReversed {
		c.approximate(e, "is taken in any order")
		return c.inAnyOrder(from, t.Max, false, m, q)
	}
	backwards := &machine{depth: m.depth + 1, step: func(after int, it *item) outcomes {
		return c.merge(mapped(states, func(before int) outcome { return outcome{before, c.step(m, before, it).when(after)} }))
	}}
	return c.merge(mapped(states, func(end int) outcome { return outcome{end, from(backwards, end).when(q)} }))
}

// sort runs for $x in a order by $x/@k return …. It keeps which tuples there are, and admits every order unless the
// keys are a few known strings.
func (c *checker) sort(e *core.Sort, in *env, m *machine, q int) outcomes {
	unit := func(q int, it *item) outcomes {
		if it.kind != tuple {
			return c.run(flow.Leaf(e.Source).(*core.Keyed).Body, nil, m, q)
		}
		return c.run(it.expr.(*core.Keyed).Body, it.env, m, q)
	}
	pieces := c.piecesOf(e.Source, in, true)
	if sortedPieces(e, pieces) {
		return c.inSequence(pieces, adapter(m, unit), q)
	}
	if !m.symmetric {
		c.approximate(e, "is taken in any order")
	}
	if c.permutable(pieces, m) {
		return c.permuted(pieces, adapter(m, unit), q)
	}
	return c.shuffle(c.streamOf(e.Source, in), c.flow.Of(e.Source).Max, false, m, q, unit)
}
