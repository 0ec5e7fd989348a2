package rules

import (
	. "github.com/xqtc/xqtc/infer/internal/kernel"
	"github.com/xqtc/xqtc/infer/internal/query"
	"github.com/xqtc/xqtc/internal/analysis/flow"
	"github.com/xqtc/xqtc/internal/analysis/values"
	"github.com/xqtc/xqtc/internal/lang/core"
	"github.com/xqtc/xqtc/internal/lang/xdm"
	"github.com/xqtc/xqtc/internal/strings/strlang"
)

// loop runs for $x in a return $x/b, or a[b], with the body as the machine's step, so it reads each round's items in
// their order.
func (c *Rules) loop(l query.Iteration, in *Env, from Stream, m *Machine, q int) Outcomes {
	if c.SelfContained(l) {
		in = nil
	}
	key := MachineKey{Role: "loop", Expr: l.Body, Env: in, Inner: m}
	return c.Iterate(l, key, from, q, func(q int, it *Item, inner *Env) Outcomes {
		if l.Predicate {
			return c.StepIf(c.keeps(l.Body, inner), m, q, it)
		}
		return c.Run(l.Body, inner, m, q)
	})
}

func (c *Rules) filter(predicate core.Expr, in *Env, from Stream) Stream {
	return func(m *Machine, q int) Outcomes {
		if o, ok := c.lookUp(predicate, in, from, m, q); ok {
			return o
		}
		return c.loop(query.Iteration{V: Dot, Body: predicate, Predicate: true}, in, from, m, q)
	}
}

// Iterate runs a body for each item, in the env of the key. It keeps count of the items if the body asks for positions.
func (c *Rules) Iterate(l query.Iteration, key MachineKey, from Stream, q int, body func(q int, it *Item, inner *Env) Outcomes) Outcomes {
	k := c.CounterFor(l)
	if k.Limit == 0 {
		m := c.Wrap(key, func(q int, it *Item) Outcomes { return body(q, it, c.Bind(key.Env, l.V, Binding{Item: it})) })
		m.Lazy = m.Lazy || l.Predicate && c.Flow.Positional(l.Body)
		return from(m, q)
	}
	guesses := k.FromEnd + 1
	width := k.Counts() * guesses
	var ends Outcomes
	for _, o := range from(c.Shared(key, func() *Machine { return c.counting(l, k, key, body) }), q*width) {
		if o.To%guesses == 0 {
			ends = append(ends, Outcome{To: o.To / width, When: o.When})
		}
	}
	return c.Merge(ends)
}

// ordinalAfter returns the ordinal of the item that follows a count of others, and is followed by so many.
func (c *Rules) ordinalAfter(k query.Counter, count, following int) (p Ordinal) {
	between := func(n, limit int) *Item {
		span := [2]int{n, n}
		if n >= limit {
			span = [2]int{limit, flow.Many}
		}
		return c.ordinals.Get(span, func() *Item { return c.Member(values.Integers(span[0], span[1])) })
	}
	if k.Limit > 0 {
		p = Ordinal{Position: between(count+1, k.Limit+1), Period: k.Period, Mod: (count + 1) % k.Period}
	}
	if k.FromEnd > 0 {
		p.StillToCome = between(following, k.FromEnd)
	}
	return p
}

// ordinalOf returns the ordinal of the item whose position e is.
func (c *Rules) ordinalOf(e core.Expr, in *Env) Ordinal {
	if v := c.PositionOf(e); v != nil {
		b, _ := c.Lookup(in, v)
		return b.Ordinal
	}
	return Ordinal{}
}

// keeps is the condition that a predicate keeps the context item, as in a[2], a[last()] or a[@b]. A number that cannot
// be set against a known position goes either way.
func (c *Rules) keeps(predicate core.Expr, in *Env) Condition {
	focus, _ := c.Lookup(in, Dot)
	equals := func(it *Item, n int) Condition {
		return c.places.Get(placeKey{position: it, n: n}, func() place {
			wanted := values.Integers(n, n)
			return place{decided: Condition{Yes: Constant(!it.Set.Intersect(wanted).IsEmpty()), No: Constant(!it.Set.Minus(wanted).IsEmpty())}}
		}).decided
	}
	if position, ok := c.Flow.Integer(predicate); ok && focus.Position != nil {
		return equals(focus.Position, max(position, 0))
	}
	if back, ok := c.BackFromEnd(predicate, Dot); ok && focus.StillToCome != nil {
		return equals(focus.StillToCome, back)
	}
	if c.Flow.Numeric(predicate) {
		p := c.places.Get(placeKey{position: focus.Position, predicate: predicate}, func() place { return c.placeOf(predicate, focus.Position) })
		if p.exact {
			return Condition{Yes: c.May(predicate, in, p.here), No: c.May(predicate, in, p.elsewhere)}
		} else if p.decided != (Condition{}) {
			return p.decided
		}
		c.Approximate(predicate, "is a position that is not constant")
		return EitherWay
	}
	return c.Condition(predicate, in)
}

// A place is what follows from setting a position against a constant, or against the values of a predicate.
type place struct {
	decided         Condition
	exact           bool // the position is one number
	here, elsewhere values.Set
}

type placeKey struct {
	position  *Item
	n         int
	predicate core.Expr
}

func (c *Rules) placeOf(predicate core.Expr, position *Item) (p place) {
	t := c.Flow.Of(predicate)
	if position == nil || !t.OnlyAtoms() || t.Max != 1 || !t.Atoms.NotMatching(xdm.Integer).IsEmpty() {
		return p
	}
	if number, exact := position.Set.Const(); exact {
		all, here := c.Flow.Optional(t), strlang.Literal(number.String())
		return place{exact: true, here: all.Spelled(here), elsewhere: all.Spelled(strlang.Complement(here))}
	}
	lowest, _, _ := position.Set.IntBounds()
	if _, highest, bounded := t.Atoms.IntBounds(); bounded && highest < lowest {
		p.decided = Known(false)
	}
	return p
}

// comparesWithEnd is the rule for position() = last() and its kin. A position p
// compares with the length less n as n does with the number of items after p.
func (c *Rules) comparesWithEnd(e *core.Call, in *Env) (Condition, bool) {
	if e.Func.Relation == 0 {
		return Condition{}, false
	}
	for i, arg := range e.Args {
		if following := c.ordinalOf(arg, in).StillToCome; following != nil {
			back, ok := c.BackFromEnd(e.Args[1-i], c.PositionOf(arg))
			if op, known := flow.OpOf(e); ok && known {
				var args [2]values.Set
				args[i], args[1-i] = values.Integers(back, back), *following.Set
				return c.truthOf(c.Member(op.Post(args[:]))), true
			}
		}
	}
	return Condition{}, false
}

// remainderIn is the rule for position() mod 2, whose counter keeps the position modulo a multiple of that constant. It
// returns nil for any other call.
func (c *Rules) remainderIn(e *core.Call, in *Env, want values.Set) *Claim {
	p := c.ordinalOf(e.Args[0], in)
	if modulus, ok := c.Flow.Integer(e.Args[1]); ok && p.Period > 1 && modulus > 0 && p.Period%modulus == 0 && c.Flow.Of(e.Args[1]).Atoms.NotMatching(xdm.Integer).IsEmpty() {
		return Constant(want.MayHold(xdm.NewInteger(p.Mod % modulus)))
	}
	return nil
}

// counting returns the machine of an iteration that keeps a counter. Its state is that of the inner machine, the
// count so far, and a guess at how many items are still to come: fromEnd if that many or more. A wrong guess dies.
func (c *Rules) counting(l query.Iteration, k query.Counter, key MachineKey, body func(q int, it *Item, inner *Env) Outcomes) *Machine {
	inner, guesses := key.Inner, k.FromEnd+1
	width, spent := k.Counts()*guesses, c.spentAfter(l, k, key.Env)
	m := &Machine{Closed: inner.Closed && key.Env == nil && key.Role != "", Depth: inner.Depth + 1, Lazy: inner.Lazy}
	m.Done = func(state int) bool {
		return k.FromEnd == 0 && (inner.IsDone(state/width) || state%width/guesses >= spent)
	}
	m.Step = func(state int, it *Item) (ways Outcomes) {
		q, count, toCome := state/width, state%width/guesses, state%guesses
		least, most := 0, k.FromEnd
		if count > 0 && k.FromEnd > 0 {
			least, most = toCome-1, toCome-1
			if toCome == k.FromEnd {
				most = toCome
			}
		}
		for guess := max(least, 0); guess <= most; guess++ {
			results := Stay(q)
			if !inner.IsDone(q) {
				b := Binding{Item: it, Ordinal: c.ordinalAfter(k, count, guess)}
				in := c.Bind(key.Env, l.V, b)
				if l.Pos != nil {
					in = c.Bind(in, l.Pos, Binding{Item: b.Position})
				}
				results = body(q, it, in)
			}
			for _, o := range results {
				next := k.Next(count)
				if inner.IsDone(o.To) {
					next = k.Limit
				}
				ways = append(ways, Outcome{To: o.To*width + next*guesses + guess, When: o.When})
			}
		}
		return c.Merge(ways)
	}
	return m
}

// spentAfter returns the count after which a predicate keeps no more items, or one that is never reached.
func (c *Rules) spentAfter(l query.Iteration, k query.Counter, in *Env) int {
	_, constant := c.Flow.Integer(l.Body)
	if !l.Predicate || k.Period > 1 || k.FromEnd > 0 || !constant && !query.OnlyPosition(l.Body) {
		return k.Counts()
	}
	count := k.Counts()
	for ; count > 1; count-- {
		later := Binding{Item: c.Item(Item{Kind: UnknownNode, Lost: true})}
		later.Position = c.Member(values.Integers(count, flow.Many))
		if c.keeps(l.Body, c.Bind(in, Dot, later)).Yes != Never {
			break
		}
	}
	return count
}
