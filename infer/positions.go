package infer

import (
	"github.com/xqtc/xqtc/internal/analysis/flow"
	"github.com/xqtc/xqtc/internal/analysis/values"
	"github.com/xqtc/xqtc/internal/lang/core"
	"github.com/xqtc/xqtc/internal/lang/fn"
	"github.com/xqtc/xqtc/internal/lang/xdm"
	"github.com/xqtc/xqtc/internal/strings/strlang"
)

// The highest position that is told apart from those after it, the farthest
// place from the end that is, and the longest cycle of positions that is followed.
const (
	maxPosition = 64
	maxFromEnd  = 8
	maxPeriod   = 12
)

// A counter is what an iteration must keep to answer its body's questions about positions.
type counter struct {
	limit   int // positions up to here are exact; zero if none is asked for
	period  int // later ones are known modulo this, which is 1 if no remainder is taken
	fromEnd int // so many places at the end are told apart
}

// counts is the number of values of the count of items so far.
func (k counter) counts() int { return k.limit + k.period }

func (k counter) next(count int) int {
	if count+1 == k.counts() {
		return k.limit
	}
	return count + 1
}

// An ordinal is what is known of where an item stands in its sequence.
type ordinal struct {
	position    *item // nil if it is not known
	period, mod int   // the position modulo the period, if that is more than 1
	stillToCome *item // the number of items after it; nil if it is not known
}

// ordinalAfter returns the ordinal of the item that follows a count of others, and is followed by so many.
func (c *checker) ordinalAfter(k counter, count, following int) (p ordinal) {
	between := func(n, limit int) *item {
		if n >= limit {
			return c.member(values.Integers(limit, flow.Many))
		}
		return c.member(values.Integers(n, n))
	}
	if k.limit > 0 {
		p = ordinal{position: between(count+1, k.limit+1), period: k.period, mod: (count + 1) % k.period}
	}
	if k.fromEnd > 0 {
		p.stillToCome = between(following, k.fromEnd)
	}
	return p
}

// counterFor looks at how the body of an iteration uses positions.
func (c *checker) counterFor(l iteration) counter {
	k := counter{period: 1}
	if l.pos == nil && l.v != dot {
		return k
	}
	if l.predicate {
		if position, ok := c.flow.Integer(l.body); ok {
			k.limit = min(max(position, 1), maxPosition)
			return k
		}
		if back, ok := c.backFromEnd(l.body, dot); ok {
			k.limit, k.fromEnd = 1, back+1
			return k
		}
		if _, hi, bounded := c.flow.Of(l.body).Values().IntBounds(); c.flow.Numeric(l.body) && bounded && hi <= maxPosition {
			k.limit = max(hi, 1)
		}
	}
	visit := func(e core.Expr) {
		if let, ok := e.(*core.Let); ok && c.positionOf(let.Value) == l.v {
			k.limit = max(k.limit, 4)
		}
		call, ok := e.(*core.Call)
		if !ok || len(call.Args) != 2 {
			return
		}
		for i, arg := range call.Args {
			if c.positionOf(arg) != l.v {
				continue
			}
			other := call.Args[1-i]
			k.limit = max(k.limit, 1)
			if modulus, ok := c.flow.Integer(other); ok && call.Func.ID == fn.OpMod && i == 0 && modulus > 1 && k.period*modulus <= maxPeriod {
				if k.period%modulus != 0 {
					k.period *= modulus
				}
			} else if back, ok := c.backFromEnd(other, l.v); ok {
				k.fromEnd = max(k.fromEnd, back+1)
			} else if _, hi, bounded := c.flow.Of(other).Values().IntBounds(); bounded && hi <= maxPosition {
				k.limit = max(k.limit, hi)
			}
		}
	}
	if l.v == dot {
		flow.SameFocus(l.body, visit)
	} else {
		core.Walk(l.body, func(e core.Expr) bool { visit(e); return true })
	}
	return k
}

// positionOf returns the variable, or the focus, whose position e is. It is nil for any other expression.
func (c *checker) positionOf(e core.Expr) *core.Var {
	if ref, ok := e.(*core.VarRef); ok && c.program.counting(ref.Var) != nil && c.program.counting(ref.Var).Pos == ref.Var {
		return c.program.counting(ref.Var).Var
	}
	if flow.IsCall(e, fn.Position) {
		return dot
	}
	return nil
}

// backFromEnd returns n, if e is the length of the sequence that a variable or the focus runs over, less n.
func (c *checker) backFromEnd(e core.Expr, v *core.Var) (int, bool) {
	if ref, ok := e.(*core.VarRef); ok && v != dot && c.program.LetValue(ref.Var) != nil {
		e = c.program.LetValue(ref.Var)
	}
	call, ok := e.(*core.Call)
	switch {
	case !ok:
		return 0, false
	case call.Func.ID == fn.OpSubtract:
		before, counts := c.backFromEnd(call.Args[0], v)
		n, constant := c.flow.Integer(call.Args[1])
		return before + n, counts && constant && n >= 0 && before+n < maxFromEnd
	case call.Func.ID == fn.Count && v != dot:
		return 0, c.program.Same(call.Args[0], c.program.counting(v).In)
	}
	return 0, call.Func.ID == fn.Last && v == dot
}

// ordinalOf returns the ordinal of the item whose position e is.
func (c *checker) ordinalOf(e core.Expr, in *env) ordinal {
	if v := c.positionOf(e); v != nil {
		b, _ := c.lookup(in, v)
		return b.ordinal
	}
	return ordinal{}
}

// keeps is the condition that a predicate keeps the context item, as in a[2], a[last()] or a[@b]. A number that cannot
// be set against a known position goes either way.
func (c *checker) keeps(predicate core.Expr, in *env) condition {
	focus, _ := c.lookup(in, dot)
	equals := func(it *item, n int) condition {
		wanted := values.Integers(n, n)
		return condition{constant(!it.set.Intersect(wanted).IsEmpty()), constant(!it.set.Minus(wanted).IsEmpty())}
	}
	if position, ok := c.flow.Integer(predicate); ok && focus.position != nil {
		return equals(focus.position, max(position, 0))
	}
	if back, ok := c.backFromEnd(predicate, dot); ok && focus.stillToCome != nil {
		return equals(focus.stillToCome, back)
	}
	if t := c.flow.Of(predicate); c.flow.Numeric(predicate) {
		if all := c.flow.Optional(t); focus.position != nil && t.OnlyAtoms() && t.Max == 1 && t.Atoms.NotMatching(xdm.Integer).IsEmpty() {
			if position, exact := focus.position.set.Const(); exact {
				here := strlang.Literal(position.String())
				return condition{c.may(predicate, in, all.Spelled(here)), c.may(predicate, in, all.Spelled(strlang.Complement(here)))}
			}
			lowest, _, _ := focus.position.set.IntBounds()
			if _, highest, bounded := t.Atoms.IntBounds(); bounded && highest < lowest {
				return known(false)
			}
		}
		c.approximate(predicate, "is a position that is not constant")
		return eitherWay
	}
	return c.condition(predicate, in)
}

// comparesWithEnd is the rule for position() = last() and its kin. A position p
// compares with the length less n as n does with the number of items after p.
func (c *checker) comparesWithEnd(e *core.Call, in *env) (condition, bool) {
	if e.Func.Relation == 0 {
		return condition{}, false
	}
	for i, arg := range e.Args {
		if following := c.ordinalOf(arg, in).stillToCome; following != nil {
			back, ok := c.backFromEnd(e.Args[1-i], c.positionOf(arg))
			if op, known := flow.OpOf(e); ok && known {
				var args [2]values.Set
				args[i], args[1-i] = values.Integers(back, back), *following.set
				return c.truthOf(c.member(op.Post(args[:]))), true
			}
		}
	}
	return condition{}, false
}

// remainderIn is the rule for position() mod 2, whose counter keeps the position modulo a multiple of that constant. It
// returns nil for any other call.
func (c *checker) remainderIn(e *core.Call, in *env, want values.Set) *claim {
	p := c.ordinalOf(e.Args[0], in)
	if modulus, ok := c.flow.Integer(e.Args[1]); ok && p.period > 1 && modulus > 0 && p.period%modulus == 0 && c.flow.Of(e.Args[1]).Atoms.NotMatching(xdm.Integer).IsEmpty() {
		return constant(want.MayHold(xdm.NewInteger(p.mod % modulus)))
	}
	return nil
}

// counting returns the machine of an iteration that keeps a counter. Its state is that of the inner machine, the
// count so far, and a guess at how many items are still to come: fromEnd if that many or more. A wrong guess dies.
func (c *checker) counting(l iteration, k counter, key machineKey, body func(q int, it *item, inner *env) outcomes) *machine {
	inner, guesses := key.inner, k.fromEnd+1
	width, spent := k.counts()*guesses, c.spentAfter(l, k, key.env)
	m := &machine{closed: inner.closed && key.env == nil && key.role != "", depth: inner.depth + 1, lazy: inner.lazy}
	m.done = func(state int) bool {
		return k.fromEnd == 0 && (inner.isDone(state/width) || state%width/guesses >= spent)
	}
	m.step = func(state int, it *item) (ways outcomes) {
		q, count, toCome := state/width, state%width/guesses, state%guesses
		least, most := 0, k.fromEnd
		if count > 0 && k.fromEnd > 0 {
			least, most = toCome-1, toCome-1
			if toCome == k.fromEnd {
				most = toCome
			}
		}
		for guess := max(least, 0); guess <= most; guess++ {
			results := stay(q)
			if !inner.isDone(q) {
				b := binding{item: it, ordinal: c.ordinalAfter(k, count, guess)}
				in := c.bind(key.env, l.v, b)
				if l.pos != nil {
					in = c.bind(in, l.pos, binding{item: b.position})
				}
				results = body(q, it, in)
			}
			for _, o := range results {
				next := k.next(count)
				if inner.isDone(o.to) {
					next = k.limit
				}
				ways = append(ways, outcome{o.to*width + next*guesses + guess, o.when})
			}
		}
		return c.merge(ways)
	}
	return m
}

// spentAfter returns the count after which a predicate keeps no more items, or one that is never reached.
func (c *checker) spentAfter(l iteration, k counter, in *env) int {
	_, constant := c.flow.Integer(l.body)
	if !l.predicate || k.period > 1 || k.fromEnd > 0 || !constant && !onlyPosition(l.body) {
		return k.counts()
	}
	count := k.counts()
	for ; count > 1; count-- {
		later := binding{item: c.item(item{kind: unknownNode, lost: true})}
		later.position = c.member(values.Integers(count, flow.Many))
		if c.keeps(l.body, c.bind(in, dot, later)).yes != never {
			break
		}
	}
	return count
}

// onlyPosition reports whether all that an expression reads of the focus is the position.
func onlyPosition(e core.Expr) (only bool) {
	only = true
	flow.SameFocus(e, func(e core.Expr) {
		switch e.(type) {
		case *core.Context, *core.Step, *core.Root:
			only = false
		default:
		}
	})
	return only
}
