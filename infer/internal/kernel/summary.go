package kernel

import (
	"slices"

	"github.com/xqtc/xqtc/internal/analysis/flow"
	"github.com/xqtc/xqtc/internal/lang/core"
	"github.com/xqtc/xqtc/internal/lang/xdm"
	"github.com/xqtc/xqtc/logic"
)

// Summary is the fallback of every rule, as for tokenize(@a): any sequence of the flow type, which holds every value
// that e may have. A rough summary does not ask that its input nodes exist.
func (c *Kernel) Summary(e core.Expr, t flow.Type, rough bool, m *Machine, q int) Outcomes {
	if !t.Live {
		return nil
	}
	return c.Repeat(m, Stay(q), t.Min, t.Max, func(q int) Outcomes {
		return c.AnyItem(e, t, rough, func(it *Item) Outcomes { return c.Step(m, q, it) })
	})
}

// AnyItem returns the outcomes that some item of a flow type may give.
func (c *Kernel) AnyItem(e core.Expr, t flow.Type, rough bool, try func(*Item) Outcomes) Outcomes {
	var ways []Outcomes
	if len(t.Nodes) > 0 {
		ways = append(ways, c.anyInputNode(e, t, rough, try))
	}
	var in *Env
	if rough {
		in = TypesOnly
	}
	for _, constructor := range t.Built {
		ways = append(ways, try(c.Item(Item{Kind: BuiltNode, Expr: constructor, Env: in, Lost: true})))
	}
	for _, f := range t.FuncItems() {
		ways = append(ways, try(c.Item(Item{Kind: Function, Expr: f.Maker(), Env: in, Lost: true})))
	}
	if t.Atomic {
		ways = append(ways, try(c.Member(t.Atoms)))
	}
	for kind, possible := range [...]bool{BuiltText: t.Text != nil, UnknownNode: t.Unknown} {
		if possible {
			ways = append(ways, try(c.Item(Item{Kind: itemKind(kind), Lost: true})))
		}
	}
	return c.Merge(ways...)
}

func (c *Kernel) anyInputNode(e core.Expr, t flow.Type, rough bool, try func(*Item) Outcomes) Outcomes {
	w := Walk{Expr: e, From: c.Top, Axis: xdm.Descendant, Test: c.Typed(t.Nodes), Nodes: t.Counted(0, flow.Many)}
	x := c.PebbleOf(w)
	c.Depth++
	defer func() { c.Depth-- }()
	o := try(c.Item(Item{Kind: InputNode, At: x, Lost: t.Copied}))
	if rough {
		return o.each(c.Moved(x, func(*logic.Formula) *Claim { return Always }))
	}
	return o.each(func(p *Claim) *Claim { return c.onAxis(w, x, true, p) })
}

// exactRepeats is how many repeats are followed one by one before the rest count as "any number".
const exactRepeats = 32

// Repeat continues from start with between least and most units.
func (c *Kernel) Repeat(m *Machine, start Outcomes, least, most int, unit func(q int) Outcomes) Outcomes {
	var units Cache[int, Outcomes]
	once := func(q int) Outcomes {
		if m.IsDone(q) {
			return Stay(q)
		}
		return units.Get(q, func() Outcomes { c.Spend(1); return unit(q) })
	}
	if m.SetLike {
		least = min(least, 1)
	}
	if least > exactRepeats && (most > least || least > MaxCounted) {
		least = exactRepeats
	}
	current := start
	for range least {
		current = c.Then(current, once)
	}
	// Past the least count, a state is only worth reaching by a path that repeats no state.
	moving := func(q int) Outcomes {
		return slices.DeleteFunc(slices.Clone(once(q)), func(o Outcome) bool { return o.To == q })
	}
	all := []Outcomes{current}
	settled := map[int]bool{}
	for round := 0; round < most-least && round <= len(units) && len(current) > 0; round++ {
		current = slices.DeleteFunc(slices.Clone(current), func(o Outcome) bool {
			again := settled[o.To]
			settled[o.To] = again || o.When == Always
			return again
		})
		c.Spend(len(current))
		current = c.Then(current, moving)
		all = append(all, current)
	}
	return c.Merge(all...)
}

// Reachable lists the states to which a sequence of a flow type may take a machine, on its way or at its end.
func (c *Kernel) Reachable(e core.Expr, t flow.Type, m *Machine, q int) []int {
	return Mapped(c.Summary(e, t.Counted(0, t.Max), true, m, q), func(o Outcome) int { return o.To })
}

// CountedExactly is how many items of a reordered sequence are counted.
const CountedExactly = 4

// Shuffle runs the items of a sequence in an unknown order, each read by unit.
// With merging, any number of the items may be left out, but not all of them.
func (c *Kernel) Shuffle(from Stream, most int, merging bool, m *Machine, q int, unit func(q int, it *Item) Outcomes) Outcomes {
	if (most <= 1 || m.SetLike) && !merging || m.Searching || m.Symmetric && !merging {
		return from(Adapter(m, unit), q)
	}
	return c.drawn(from, most, merging, m, q, func(q int) Outcomes { return c.pickAny(from, merging, q, unit) })
}

// drawn makes as many moves as a sequence has items or, with merging, fewer. Each is one that some item may make.
func (c *Kernel) drawn(from Stream, most int, merging bool, m *Machine, q int, moves func(q int) Outcomes) Outcomes {
	var picks Cache[int, Outcomes]
	cached := func(q int) Outcomes { return picks.Get(q, func() Outcomes { return moves(q) }) }
	limit := min(max(most, 1), CountedExactly)
	if most == flow.Many && merging {
		limit = 2
	}
	var ways []Outcomes
	for _, count := range c.Counts(from, limit) {
		least, upTo := count.To, count.To
		if merging {
			least = min(least, 1)
		}
		if count.To == limit {
			upTo = most
		}
		ways = append(ways, c.Given(count.When, func() Outcomes { return c.Repeat(m, Stay(q), least, upTo, cached) }))
	}
	// Whatever the order, the counts only matter where they change the outcome.
	if same := !slices.ContainsFunc(ways, func(o Outcomes) bool { return len(o) != 1 || o[0].To != q }); same {
		return Stay(q)
	}
	return c.Merge(ways...)
}

// maxSingledOut is the most transitions from one state that each get a marked item.
const maxSingledOut = 3

// pickAny returns the transitions from q that some item of a sequence may make. Where items stand for
// the values that they share with others, each transition has one item singled out, so that a join can find it again.
func (c *Kernel) pickAny(from Stream, merging bool, q int, unit func(q int, it *Item) Outcomes) Outcomes {
	all := Pick(from, func(it *Item) Outcomes { return unit(q, it) })
	if !merging || len(all) > maxSingledOut {
		return all
	}
	varies := func(x *Pebble) bool { return !x.Fixed && !x.Chosen }
	return c.Merge(Mapped(all, func(o Outcome) Outcome {
		if slices.ContainsFunc(o.When.pebbles, varies) {
			return o
		}
		key := Choice{transition: new(int)}
		marked := Pick(from, func(it *Item) Outcomes {
			return c.Chosen(key, it, func(it *Item) Outcomes { return Claimed(unit(q, it).When(o.To)) })
		}).When(0)
		if slices.ContainsFunc(marked.pebbles, varies) {
			return o
		}
		return Outcome{o.To, marked}
	}))
}

// InAnyOrder runs the items of a sequence in an unknown order.
func (c *Kernel) InAnyOrder(from Stream, most int, merging bool, m *Machine, q int) Outcomes {
	switch {
	case merging:
		return c.Shuffle(from, most, true, m, q, func(q int, it *Item) Outcomes { return c.Step(m, q, it) })
	case most <= 1 || m.Symmetric || m.SetLike || m.Searching:
		return from(m, q)
	}
	// The search is closed if m is, so that recursion in the sequence can still be solved.
	return c.drawn(from, most, false, m, q, func(q int) Outcomes {
		return Picked(from(c.Shared(MachineKey{Role: "draw", Inner: m, Extra: q}, func() *Machine {
			search := Searcher(func(it *Item) Outcomes { return c.Step(m, q, it) })
			search.Closed, search.Depth = m.Closed, m.Depth+1
			return search
		}), 0))
	})
}

// maxReversed is the most states of a machine that is turned round.
const maxReversed = 40

// Reversed runs reverse(a): the machine goes backwards from each state where it might end. With too many states, it
// takes every order.
func (c *Kernel) Reversed(e core.Expr, t flow.Type, from Stream, m *Machine, q int) Outcomes {
	if t.Max <= 1 || m.Symmetric {
		return from(m, q)
	}
	states := c.Reachable(e, t, m, q)
	if len(states) > maxReversed {
		c.Approximate(e, "is taken in any order")
		return c.InAnyOrder(from, t.Max, false, m, q)
	}
	backwards := &Machine{Depth: m.Depth + 1, Step: func(after int, it *Item) Outcomes {
		return c.Merge(Mapped(states, func(before int) Outcome { return Outcome{before, c.Step(m, before, it).When(after)} }))
	}}
	return c.Merge(Mapped(states, func(end int) Outcome { return Outcome{end, from(backwards, end).When(q)} }))
}

// SomeOf runs subsequence($x, @n) as any selection of the items in their order, of which the true one is one.
func (c *Kernel) SomeOf(e core.Expr, from Stream, m *Machine, q int) Outcomes {
	c.Approximate(e, "may keep any of its items")
	some := c.Wrap(MachineKey{Role: "some of", Inner: m}, func(q int, it *Item) Outcomes { return c.Step(m, q, it) })
	some.Lazy = true
	return from(some, q)
}

// ByType is the fallback for an expression that reads a map, an array or a function.
func (c *Kernel) ByType(e core.Expr, t flow.Type, m *Machine, q int) Outcomes {
	c.Opaque(e)
	return c.Summary(e, t, false, m, q)
}

// Unordered is the fallback for nodes in document order: the same nodes, in any order and with any duplicates dropped.
func (c *Kernel) Unordered(e core.Expr, from Stream, m *Machine, q int) Outcomes {
	c.Approximate(e, "is taken in any order")
	return c.InAnyOrder(from, c.Flow.Of(e).Max, true, m, q)
}

// The most pieces that are told apart, and the most of which every order is tried.
const (
	MaxPieces   = 12
	MaxPermuted = 5
)

// A Piece is the part of a sequence that comes of one value.
type Piece struct {
	Value   xdm.Atomic // nil for the empty sequence
	V       *core.Var  // holds the value, if it is not nil
	Present Condition
	Items   Stream
	Env     *Env
}

func (c *Kernel) Permutable(pieces []Piece, m *Machine) bool {
	return len(pieces) > 0 && (len(pieces) <= MaxPermuted || m.Symmetric)
}

func (c *Kernel) runPiece(p Piece, m *Machine, q int) Outcomes {
	return c.Branch(p.Present, func() Outcomes { return p.Items(m, q) }, func() Outcomes { return Stay(q) })
}

// InSequence runs the pieces that are present, in order.
func (c *Kernel) InSequence(pieces []Piece, m *Machine, q int) Outcomes {
	o := Stay(q)
	for _, p := range pieces {
		o = c.Then(o, func(q int) Outcomes { return c.runPiece(p, m, q) })
	}
	return o
}

// Permuted runs the pieces that are present, in any order.
func (c *Kernel) Permuted(pieces []Piece, m *Machine, q int) Outcomes {
	if m.Symmetric {
		return c.InSequence(pieces, m, q)
	}
	var known Cache[[2]int, Outcomes]
	var rest func(left, q int) Outcomes
	rest = func(left, q int) Outcomes {
		if left == 0 || m.IsDone(q) {
			return Stay(q)
		}
		return known.Get([2]int{left, q}, func() Outcomes {
			var ways []Outcomes
			for i, p := range pieces {
				if left>>i&1 == 1 {
					ways = append(ways, c.Then(c.runPiece(p, m, q), func(q int) Outcomes { return rest(left&^(1<<i), q) }))
				}
			}
			return c.Merge(ways...)
		})
	}
	return rest(1<<len(pieces)-1, q)
}

// MaxCounted is the highest count that is told apart from those above it.
const MaxCounted = 2000
