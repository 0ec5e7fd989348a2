package rules

import (
	"slices"

	. "github.com/xqtc/xqtc/infer/internal/kernel"
	"github.com/xqtc/xqtc/infer/internal/query"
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
func (c *Rules) startingAt(w *flow.WindowClause, in *Env, it *Item, first bool) *Env {
	positions := values.Integers(2, flow.Many)
	if first {
		positions = values.Integers(1, 1)
	}
	return c.Bind(in, w.AtStart, Binding{Item: it, Ordinal: Ordinal{Position: c.Member(positions)}})
}

func (c *Rules) opens(w *flow.WindowClause, in *Env) Condition {
	if w.Opens == nil {
		return Known(true)
	}
	return c.Condition(w.Opens, in)
}

// EachWindow runs a body for each window. Its machine's state is that of m, and a phase:
// 0 before any item, 1 between windows, and 1+n where the latest window may take n more items, or any number.
func (c *Rules) EachWindow(w *flow.WindowClause, in *Env, m *Machine, q int, body func(q int, it *Item, inner *Env) Outcomes) Outcomes {
	const fresh, between, inside = 0, 1, 2
	overlapping := w.Sliding || w.End == nil && w.Width == 0
	phases := between + max(w.Width, 2)
	loop := &Machine{Depth: m.Depth + 1, Lazy: m.Lazy, Done: func(state int) bool { return m.IsDone(state / phases) }}
	loop.Step = func(state int, it *Item) Outcomes {
		q, phase := state/phases, state%phases
		into := func(phase int, o Outcomes) Outcomes {
			return Mapped(o, func(o Outcome) Outcome { return Outcome{To: o.To*phases + phase, When: o.When} })
		}
		if phase >= inside && w.Width > 0 {
			return into(phase-1, Stay(q))
		}
		inner, next := c.startingAt(w, in, it, phase == fresh), inside
		if overlapping {
			next = between
		} else if w.Width > 0 {
			next = w.Width
		}
		o := c.Branch(c.opens(w, inner),
			func() Outcomes {
				return into(next, c.Branch(c.complete(w, inner), func() Outcomes { return body(q, it, inner) }, func() Outcomes { return Stay(q) }))
			},
			func() Outcomes { return into(max(phase, between), Stay(q)) })
		if phase == inside {
			c.Approximate(w.End, "may end a window anywhere, as far as the start of the next is concerned")
			return c.Merge(o, into(inside, Stay(q)))
		}
		return o
	}
	return c.Merge(Mapped(c.Run(w.All, in, loop, q*phases), func(o Outcome) Outcome { return Outcome{To: o.To / phases, When: o.When} }))
}

// windowLoop runs a loop over windows.
func (c *Rules) windowLoop(e *core.For, w *flow.WindowClause, in *Env, m *Machine, q int) Outcomes {
	return c.EachWindow(w, in, m, q, func(q int, _ *Item, inner *Env) Outcomes { return c.Run(e.Body, inner, m, q) })
}

// complete is the condition that the window that has been opened counts: with "only end", that it is closed.
func (c *Rules) complete(w *flow.WindowClause, in *Env) Condition {
	start, ok := c.Lookup(in, w.AtStart)
	switch {
	case !w.OnlyEnd:
		return Known(true)
	case !ok:
		return EitherWay
	}
	closed, open := c.scan(w, start.Item, in, &Machine{Step: func(int, *Item) Outcomes { return Stay(0) }}, 0)
	return Condition{Yes: closed.When(0), No: open.When(0)}
}

// scan runs the window that starts at an item. It returns the outcomes where it is closed, and where the sequence ends first.
func (c *Rules) scan(w *flow.WindowClause, start *Item, in *Env, m *Machine, q int) (closed, open Outcomes) {
	items := func(m *Machine, q int) Outcomes {
		return c.Then(c.Step(m, q, start), func(q int) Outcomes { return c.after(w.All, in, start)(m, q) })
	}
	return c.UpTo(m, q, items, max(w.Width, 2), func(taken int, it *Item) (before, after Condition) {
		switch {
		case w.Width > 0:
			return Known(false), Known(taken+1 == w.Width)
		case w.Closes != nil:
			return Known(false), c.Condition(w.Closes, c.Bind(in, w.AtEnd, Binding{Item: it}))
		case taken == 0:
			return Known(false), Known(false)
		}
		return c.opens(w, c.startingAt(w, in, it, false)), Known(false)
	})
}

// edge returns the item at which a part's window starts or, for a part of the end condition, at which it may end.
// The parts of a window that has been found all begin from its start.
func (c *Rules) edge(e *core.WindowPart, in *Env) (at Binding, found, ok bool) {
	w := c.Flow.Clause(e)
	v, found := w.AtStart, !core.Reads(e.Window, w.Var)
	if e.AtEnd && !found {
		v = w.AtEnd
	}
	at, ok = c.Lookup(in, v)
	return at, found, ok
}

// edgeItem returns the binding of an expression that is the item or the position at which a window starts, or the item at which it may end.
func (c *Rules) edgeItem(e core.Expr, in *Env) (Binding, bool) {
	part, ok := e.(*core.WindowPart)
	if !ok {
		return Binding{}, false
	}
	switch at, found, ok := c.edge(part, in); {
	case !ok, part.AtEnd && found:
	case part.Part == core.CurrentItem:
		return Binding{Item: at.Item}, true
	case part.Part == core.Position:
		return Binding{Item: at.Position}, at.Position != nil
	case part.Part == core.PreviousItem:
		return Binding{}, at.Position == c.Member(values.Integers(1, 1))
	}
	return Binding{}, false
}

// windowPart runs an expression that gives a variable of a window clause its value.
func (c *Rules) windowPart(e *core.WindowPart, in *Env, m *Machine, q int) Outcomes {
	if b, ok := c.edgeItem(e, in); ok {
		return c.bound(b, m, q)
	}
	w := c.Flow.Clause(e)
	switch at, found, ok := c.edge(e, in); {
	case !ok:
	case e.Part == core.WholeWindow:
		closed, open := c.scan(w, at.Item, in, m, q)
		if w.OnlyEnd {
			return closed
		}
		return c.Merge(closed, open)
	case e.AtEnd && found && e.Part == core.CurrentItem:
		return c.LastOf(c.StreamOf(w.Items, in), m, q)
	case e.Part == core.NextItem && (!e.AtEnd || !found):
		return c.Window(e, c.after(w.All, in, at.Item), 1, 1, true, m, q)
	case e.Part == core.PreviousItem && !e.AtEnd && at.Position != nil:
		c.Approximate(e, "may be any item of the sequence")
		return Pick(c.StreamOf(w.All, in), func(it *Item) Outcomes { return c.Step(m, q, it) })
	case e.Part != core.Position:
		c.Approximate(e, "may be any item of the sequence, or none")
		return c.Merge(Stay(q), Pick(c.StreamOf(w.All, in), func(it *Item) Outcomes { return c.Step(m, q, it) }))
	}
	return c.ByType(e, c.Flow.Of(e), m, q)
}

// positionsOf runs the range of "for $x allowing empty in $s": some position for each item, or else 0.
func (c *Rules) positionsOf(e *core.Positions, in *Env, m *Machine, q int) Outcomes {
	from, position := c.StreamOf(e.Of, in), c.Member(values.Integers(1, max(c.Flow.Of(e.Of).Max, 1)))
	each := &Machine{Depth: m.Depth + 1, Lazy: m.Lazy, Done: m.IsDone, Step: func(q int, _ *Item) Outcomes { return c.Step(m, q, position) }}
	return c.Branch(c.Inhabited(from),
		func() Outcomes { return from(each, q) },
		func() Outcomes { return c.Step(m, q, c.Member(values.Integers(0, 0))) })
}

// after returns the items of a sequence that come after one of them.
func (c *Rules) after(e core.Expr, in *Env, it *Item) Stream {
	e, in = c.definition(e, in)
	if flow.IsCall(e, fn.Tail) {
		return c.after(e.(*core.Call).Args[0], in, it)
	}
	if typed, ok := e.(*core.Treat); ok {
		return c.after(typed.Operand, in, it)
	}
	if part, ok := e.(*core.WindowPart); ok && part.Part == core.WholeWindow {
		return c.restOfWindow(c.Flow.Clause(part), in, it)
	}
	t := c.Flow.Of(e)
	if !it.InInput() || !t.OnlyInput() || t.OfKind(xmltree.Attribute).Max > 0 || c.DocumentOf(t.Nodes) == nil || !c.order(e, in).sorted {
		return c.afterLookalike(e, in, it)
	}
	axes := []xdm.Axis{xdm.Descendant, xdm.Following}
	if c.areSiblings(e, in) {
		axes = []xdm.Axis{xdm.FollowingSibling}
	}
	return func(m *Machine, q int) Outcomes {
		o := Stay(q)
		for _, axis := range axes {
			nodes := c.Flow.Step(c.TypeOf(it), axis, xdm.NodeTest{AnyKind: true})
			nodes.Nodes = flow.Common(nodes.Nodes, t.Nodes)
			if len(nodes.Nodes) == 0 {
				continue
			}
			w := Walk{Expr: e, From: it.At, Axis: axis, Test: c.Typed(nodes.Nodes), Nodes: nodes.Counted(0, flow.Many)}
			o = c.Then(o, func(q int) Outcomes {
				return c.Walk(w, q, func(q int, y *Pebble) Outcomes { return c.StepIf(c.alsoIn(e, in, c.NodeAt(y)), m, q, c.NodeAt(y)) })
			})
		}
		return o
	}
}

// afterLookalike returns the items of a sequence that come after any one that its type does not tell from an item.
func (c *Rules) afterLookalike(e core.Expr, in *Env, it *Item) Stream {
	t := c.TypeOf(it)
	alike := func(u flow.Type) bool {
		return t.Unknown || u.Unknown || t.Atomic && u.Atomic || t.Funcs && u.Funcs || t.Text != nil && u.HasNodes() || u.Text != nil && t.HasNodes() ||
			len(flow.Common(t.Nodes, u.Nodes)) > 0 || len(t.Built) > 0 && slices.Equal(t.Built, u.Built)
	}
	return func(m *Machine, q int) Outcomes {
		c.Approximate(e, "is a sequence in which an item is not told from others of its type")
		skipping := &Machine{Depth: m.Depth + 1, Lazy: m.Lazy, Done: func(state int) bool { return state > 0 && m.IsDone(state-1) }}
		skipping.Step = func(state int, next *Item) Outcomes {
			if state == 0 {
				return c.Merge(Outcomes{{To: 0, When: Always}, {To: q + 1, When: Constant(alike(c.TypeOf(next)))}})
			}
			return Mapped(c.Step(m, state-1, next), func(o Outcome) Outcome { return Outcome{To: o.To + 1, When: o.When} })
		}
		return m.Settle(q, Picked(c.Run(e, in, skipping, 0)))
	}
}

// restOfWindow returns the items of a window that come after one of them.
func (c *Rules) restOfWindow(w *flow.WindowClause, in *Env, it *Item) Stream {
	return func(m *Machine, q int) Outcomes {
		cut, whole := c.UpTo(m, q, c.after(w.All, in, it), 1, func(_ int, next *Item) (before, after Condition) {
			if w.End == nil && w.Width == 0 {
				return c.opens(w, c.startingAt(w, in, next, false)), Known(false)
			}
			c.Approximate(w.Items, "is a window that may end anywhere, as far as the windows inside it are concerned")
			return EitherWay, Known(false)
		})
		return c.Merge(cut, whole)
	}
}

// areSiblings reports whether the nodes of e are all children of one node.
func (c *Rules) areSiblings(e core.Expr, in *Env) bool {
	switch e, in := c.definition(e, in); p := e.(type) {
	case *core.Filter:
		return c.areSiblings(p.Base, in)
	case *core.Path:
		return c.Flow.Of(p.Left).Max <= 1 && query.OnlyChildren(p.Right)
	default:
		return query.OnlyChildren(e)
	}
}

// alsoIn is the condition that e selects a node, given that it selects an earlier one, which is a sibling if they all are.
func (c *Rules) alsoIn(e core.Expr, in *Env, it *Item) Condition {
	last := e
	if path, ok := e.(*core.Path); ok {
		last = path.Right
	}
	if step, ok := last.(*core.Step); ok && len(step.Predicates) == 0 && c.areSiblings(e, in) {
		return c.Passes(step, it, xdm.ItemType{Node: &step.Test})
	}
	return c.contains(e, in, it)
}
