package infer

import (
	"slices"

	"github.com/xqtc/xqtc/internal/analysis/flow"
	"github.com/xqtc/xqtc/internal/analysis/values"
	"github.com/xqtc/xqtc/internal/files/xmltree"
	"github.com/xqtc/xqtc/internal/lang/core"
	"github.com/xqtc/xqtc/internal/lang/fn"
	"github.com/xqtc/xqtc/internal/lang/xdm"
)

// A window clause is a loop over the items that start a window. The window is that item
// and those after it in the sequence, which a walk finds, up to the one that ends it.

// startingAt returns the env in which a window's start is at an item, which is the first of the sequence or a later one.
func (c *checker) startingAt(w *flow.WindowClause, in *env, it *item, first bool) *env {
	positions := values.Integers(2, flow.Many)
	if first {
		positions = values.Integers(1, 1)
	}
	return c.bind(in, w.AtStart, binding{item: it, ordinal: ordinal{position: c.member(positions)}})
}

func (c *checker) opens(w *flow.WindowClause, in *env) condition {
	if w.Opens == nil {
		return known(true)
	}
	return c.condition(w.Opens, in)
}

// eachWindow runs a body for each window. Its machine's state is that of m, and a phase:
// 0 before any item, 1 between windows, and 1+n where the latest window may take n more items, or any number.
func (c *checker) eachWindow(w *flow.WindowClause, in *env, m *machine, q int, body func(q int, it *item, inner *env) outcomes) outcomes {
	const fresh, between, inside = 0, 1, 2
	overlapping := w.Sliding || w.End == nil && w.Width == 0
	phases := between + max(w.Width, 2)
	loop := &machine{depth: m.depth + 1, lazy: m.lazy, done: func(state int) bool { return m.isDone(state / phases) }}
	loop.step = func(state int, it *item) outcomes {
		q, phase := state/phases, state%phases
		into := func(phase int, o outcomes) outcomes {
			return mapped(o, func(o outcome) outcome { return outcome{o.to*phases + phase, o.when} })
		}
		if phase >= inside && w.Width > 0 {
			return into(phase-1, stay(q))
		}
		inner, next := c.startingAt(w, in, it, phase == fresh), inside
		if overlapping {
			next = between
		} else if w.Width > 0 {
			next = w.Width
		}
		o := c.branch(c.opens(w, inner),
			func() outcomes {
				return into(next, c.branch(c.complete(w, inner), func() outcomes { return body(q, it, inner) }, func() outcomes { return stay(q) }))
			},
			func() outcomes { return into(max(phase, between), stay(q)) })
		if phase == inside {
			c.approximate(w.End, "may end a window anywhere, as far as the start of the next is concerned")
			return c.merge(o, into(inside, stay(q)))
		}
		return o
	}
	return c.merge(mapped(c.run(w.All, in, loop, q*phases), func(o outcome) outcome { return outcome{o.to / phases, o.when} }))
}

// windowLoop runs a loop over windows.
func (c *checker) windowLoop(e *core.For, w *flow.WindowClause, in *env, m *machine, q int) outcomes {
	return c.eachWindow(w, in, m, q, func(q int, _ *item, inner *env) outcomes { return c.run(e.Body, inner, m, q) })
}

// someWindow claims that the violation holds for some window.
func (c *checker) someWindow(w *flow.WindowClause, in *env, violation func(*env) *claim) *claim {
	return c.eachWindow(w, in, &machine{done: afterStart}, 0, func(_ int, it *item, inner *env) outcomes {
		found := c.choose(w.Items, it, func(it *item) *claim { return violation(c.rebind(inner, w.AtStart, it)) })
		return c.merge(outcomes{{0, always}, {1, found}})
	}).when(1)
}

// someEdge claims that the violation holds where a condition of a window clause is asked.
func (c *checker) someEdge(w *flow.WindowClause, cond core.Expr, in *env, violation func(*env) *claim) *claim {
	v := w.AtStart
	if cond == w.End {
		v = w.AtEnd
	}
	return c.some(c.streamOf(w.All, in), nil, func(it *item) *claim {
		return c.choose(cond, it, func(it *item) *claim { return violation(c.bind(in, v, binding{item: it})) })
	})
}

// complete is the condition that the window that has been opened counts: with "only end", that it is closed.
func (c *checker) complete(w *flow.WindowClause, in *env) condition {
	start, ok := c.lookup(in, w.AtStart)
	switch {
	case !w.OnlyEnd:
		return known(true)
	case !ok:
		return eitherWay
	}
	closed, open := c.scan(w, start.item, in, &machine{step: func(int, *item) outcomes { return stay(0) }}, 0)
	return condition{closed.when(0), open.when(0)}
}

// scan runs the window that starts at an item. It returns the outcomes where it is closed, and where the sequence ends first.
func (c *checker) scan(w *flow.WindowClause, start *item, in *env, m *machine, q int) (closed, open outcomes) {
	items := func(m *machine, q int) outcomes {
		return c.then(c.step(m, q, start), func(q int) outcomes { return c.after(w.All, in, start)(m, q) })
	}
	return c.upTo(m, q, items, max(w.Width, 2), func(taken int, it *item) (before, after condition) {
		switch {
		case w.Width > 0:
			return known(false), known(taken+1 == w.Width)
		case w.Closes != nil:
			return known(false), c.condition(w.Closes, c.bind(in, w.AtEnd, binding{item: it}))
		case taken == 0:
			return known(false), known(false)
		}
		return c.opens(w, c.startingAt(w, in, it, false)), known(false)
	})
}

// upTo runs a sequence until it is cut off, before or after an item. The items that are taken are counted up to limit-1.
func (c *checker) upTo(m *machine, q int, from stream, limit int, cuts func(taken int, it *item) (before, after condition)) (cut, whole outcomes) {
	phases := limit + 1
	reader := &machine{depth: m.depth + 1, lazy: m.lazy, done: func(state int) bool { return state%phases == limit || m.isDone(state/phases) }}
	reader.step = func(state int, it *item) outcomes {
		q, taken := state/phases, state%phases
		before, after := cuts(taken, it)
		return c.branch(before, func() outcomes { return stay(q*phases + limit) }, func() outcomes {
			return c.then(c.step(m, q, it), func(q int) outcomes {
				return c.branch(after, func() outcomes { return stay(q*phases + limit) }, func() outcomes { return stay(q*phases + min(taken+1, limit-1)) })
			})
		})
	}
	for _, o := range from(reader, q*phases) {
		if reader.isDone(o.to) {
			cut = append(cut, outcome{o.to / phases, o.when})
		} else {
			whole = append(whole, outcome{o.to / phases, o.when})
		}
	}
	return c.merge(cut), c.merge(whole)
}

// edge returns the item at which a part's window starts or, for a part of the end condition, at which it may end.
// The parts of a window that has been found all begin from its start.
func (c *checker) edge(e *core.WindowPart, in *env) (at binding, found, ok bool) {
	w := c.flow.Clause(e)
	v, found := w.AtStart, !core.Reads(e.Window, w.Var)
	if e.AtEnd && !found {
		v = w.AtEnd
	}
	at, ok = c.lookup(in, v)
	return at, found, ok
}

// edgeItem returns the binding of an expression that is the item or the position at which a window starts, or the item at which it may end.
func (c *checker) edgeItem(e core.Expr, in *env) (binding, bool) {
	part, ok := e.(*core.WindowPart)
	if !ok {
		return binding{}, false
	}
	switch at, found, ok := c.edge(part, in); {
	case !ok, part.AtEnd && found:
	case part.Part == core.CurrentItem:
		return binding{item: at.item}, true
	case part.Part == core.Position:
		return binding{item: at.position}, at.position != nil
	case part.Part == core.PreviousItem:
		return binding{}, at.position == c.member(values.Integers(1, 1))
	}
	return binding{}, false
}

// windowPart runs an expression that gives a variable of a window clause its value.
func (c *checker) windowPart(e *core.WindowPart, in *env, m *machine, q int) outcomes {
	if b, ok := c.edgeItem(e, in); ok {
		return c.bound(b, m, q)
	}
	w := c.flow.Clause(e)
	switch at, found, ok := c.edge(e, in); {
	case !ok:
	case e.Part == core.WholeWindow:
		closed, open := c.scan(w, at.item, in, m, q)
		if w.OnlyEnd {
			return closed
		}
		return c.merge(closed, open)
	case e.AtEnd && found && e.Part == core.CurrentItem:
		return c.lastOf(c.streamOf(w.Items, in), m, q)
	case e.Part == core.NextItem && (!e.AtEnd || !found):
		return c.window(e, c.after(w.All, in, at.item), 1, 1, true, m, q)
	case e.Part == core.PreviousItem && !e.AtEnd && at.position != nil:
		c.approximate(e, "may be any item of the sequence")
		return pick(c.streamOf(w.All, in), func(it *item) outcomes { return c.step(m, q, it) })
	case e.Part != core.Position:
		c.approximate(e, "may be any item of the sequence, or none")
		return c.merge(stay(q), pick(c.streamOf(w.All, in), func(it *item) outcomes { return c.step(m, q, it) }))
	}
	return c.byType(e, c.flow.Of(e), m, q)
}

// positionsOf runs the range of "for $x allowing empty in $s": some position for each item, or else 0.
func (c *checker) positionsOf(e *core.Positions, in *env, m *machine, q int) outcomes {
	from, position := c.streamOf(e.Of, in), c.member(values.Integers(1, max(c.flow.Of(e.Of).Max, 1)))
	each := &machine{depth: m.depth + 1, lazy: m.lazy, done: m.isDone, step: func(q int, _ *item) outcomes { return c.step(m, q, position) }}
	return c.branch(c.inhabited(from),
		func() outcomes { return from(each, q) },
		func() outcomes { return c.step(m, q, c.member(values.Integers(0, 0))) })
}

// lastOf runs the last item of a sequence that has some. It guesses which that is, and a wrong guess dies.
func (c *checker) lastOf(from stream, m *machine, q int) outcomes {
	return picked(from(&machine{depth: m.depth + 1, lazy: m.lazy, step: func(state int, it *item) outcomes {
		if state > 0 {
			return nil
		}
		return c.merge(stay(0), mapped(c.step(m, q, it), func(o outcome) outcome { return outcome{o.to + 1, o.when} }))
	}}, 0))
}

// after returns the items of a sequence that come after one of them.
func (c *checker) after(e core.Expr, in *env, it *item) stream {
	e, in = c.definition(e, in)
	if flow.IsCall(e, fn.Tail) {
		return c.after(e.(*core.Call).Args[0], in, it)
	}
	if typed, ok := e.(*core.Treat); ok {
		return c.after(typed.Operand, in, it)
	}
	if part, ok := e.(*core.WindowPart); ok && part.Part == core.WholeWindow {
		return c.restOfWindow(c.flow.Clause(part), in, it)
	}
	t := c.flow.Of(e)
	if !it.inInput() || !t.OnlyInput() || t.OfKind(xmltree.Attribute).Max > 0 || c.documentOf(t.Nodes) == nil || !c.order(e, in).sorted {
		return c.afterLookalike(e, in, it)
	}
	axes := []xdm.Axis{xdm.Descendant, xdm.Following}
	if c.areSiblings(e, in) {
		axes = []xdm.Axis{xdm.FollowingSibling}
	}
	return func(m *machine, q int) outcomes {
		o := stay(q)
		for _, axis := range axes {
			nodes := c.flow.Step(c.typeOf(it), axis, xdm.NodeTest{AnyKind: true})
			nodes.Nodes = flow.Common(nodes.Nodes, t.Nodes)
			if len(nodes.Nodes) == 0 {
				continue
			}
			w := walk{expr: e, from: it.at, axis: axis, test: c.typed(nodes.Nodes), nodes: nodes.Counted(0, flow.Many)}
			o = c.then(o, func(q int) outcomes {
				return c.walk(w, q, func(q int, y *pebble) outcomes { return c.stepIf(c.alsoIn(e, in, c.nodeAt(y)), m, q, c.nodeAt(y)) })
			})
		}
		return o
	}
}

// afterLookalike returns the items of a sequence that come after any one that its type does not tell from an item.
func (c *checker) afterLookalike(e core.Expr, in *env, it *item) stream {
	t := c.typeOf(it)
	alike := func(u flow.Type) bool {
		return t.Unknown || u.Unknown || t.Atomic && u.Atomic || t.Funcs && u.Funcs || t.Text != nil && u.HasNodes() || u.Text != nil && t.HasNodes() ||
			len(flow.Common(t.Nodes, u.Nodes)) > 0 || len(t.Built) > 0 && slices.Equal(t.Built, u.Built)
	}
	return func(m *machine, q int) outcomes {
		c.approximate(e, "is a sequence in which an item is not told from others of its type")
		skipping := &machine{depth: m.depth + 1, lazy: m.lazy, done: func(state int) bool { return state > 0 && m.isDone(state-1) }}
		skipping.step = func(state int, next *item) outcomes {
			if state == 0 {
				return c.merge(outcomes{{0, always}, {q + 1, constant(alike(c.typeOf(next)))}})
			}
			return mapped(c.step(m, state-1, next), func(o outcome) outcome { return outcome{o.to + 1, o.when} })
		}
		return m.settle(q, picked(c.run(e, in, skipping, 0)))
	}
}

// restOfWindow returns the items of a window that come after one of them.
func (c *checker) restOfWindow(w *flow.WindowClause, in *env, it *item) stream {
	return func(m *machine, q int) outcomes {
		cut, whole := c.upTo(m, q, c.after(w.All, in, it), 1, func(_ int, next *item) (before, after condition) {
			if w.End == nil && w.Width == 0 {
				return c.opens(w, c.startingAt(w, in, next, false)), known(false)
			}
			c.approximate(w.Items, "is a window that may end anywhere, as far as the windows inside it are concerned")
			return eitherWay, known(false)
		})
		return c.merge(cut, whole)
	}
}

// areSiblings reports whether the nodes of e are all children of one node.
func (c *checker) areSiblings(e core.Expr, in *env) bool {
	switch e, in := c.definition(e, in); p := e.(type) {
	case *core.Filter:
		return c.areSiblings(p.Base, in)
	case *core.Path:
		return c.flow.Of(p.Left).Max <= 1 && onlyChildren(p.Right)
	default:
		return onlyChildren(e)
	}
}

// alsoIn is the condition that e selects a node, given that it selects an earlier one, which is a sibling if they all are.
func (c *checker) alsoIn(e core.Expr, in *env, it *item) condition {
	last := e
	if path, ok := e.(*core.Path); ok {
		last = path.Right
	}
	if step, ok := last.(*core.Step); ok && len(step.Predicates) == 0 && c.areSiblings(e, in) {
		return c.passes(step, it, xdm.ItemType{Node: &step.Test})
	}
	return c.contains(e, in, it)
}
