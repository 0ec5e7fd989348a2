package infer

import (
	"github.com/xqtc/xqtc/internal/analysis/flow"
	"github.com/xqtc/xqtc/internal/analysis/values"
	"github.com/xqtc/xqtc/internal/lang/core"
	"github.com/xqtc/xqtc/internal/lang/fn"
	"github.com/xqtc/xqtc/internal/lang/xdm"
)

// A map, an array or a function is an item that keeps the expression and the env that made it, as a constructed node does.
// To read one is to run the operand of that expression that supplied the value. One that is lost is known by its flow type.

// traceable reports whether the makers of all the maps, arrays and functions that e gives are known.
func (c *checker) traceable(e core.Expr) bool {
	for _, f := range c.flow.Of(e).FuncItems() {
		if f.Maker() == nil {
			return false
		}
	}
	return true
}

// byType is the fallback for an expression that reads a map, an array or a function.
func (c *checker) byType(e core.Expr, t flow.Type, m *machine, q int) outcomes {
	c.opaque(e)
	return c.summary(e, t, false, m, q)
}

// lookupIn runs $map?key: for each base and each key, every value that may be held for it. A base of unknown origin
// gives any sequence of the flow type.
func (c *checker) lookupIn(e *core.Lookup, in *env, m *machine, q int) outcomes {
	if !c.traceable(e.Base) {
		return c.byType(e, c.flow.Of(e), m, q)
	}
	return c.run(e.Base, in, c.wrap(machineKey{role: "lookup", expr: e, env: in, inner: m}, func(q int, from *item) outcomes {
		if e.Key == nil {
			return c.members(e, from, m, q)
		}
		return c.atomsOf(e.Key, in)(adapter(m, func(q int, key *item) outcomes { return c.get(e, from, key, m, q) }), q)
	}), q)
}

func (c *checker) isArray(it *item) bool { return c.flow.KindOf(it.expr) == xdm.ArrayKind }

// get runs what a map or an array gives for a key, where e asks for that.
func (c *checker) get(e core.Expr, from, key *item, m *machine, q int) outcomes {
	switch {
	case from.kind != function:
		return nil
	case from.expr == nil:
		return c.byType(e, flow.Anything(), m, q)
	case c.isArray(from):
		return c.found(e, from, c.coerce(key, xdm.Integer), m, q)
	case c.surelyHolds(e):
		return c.found(e, from, key, m, q)
	}
	return c.merge(c.found(e, from, key, m, q), c.given(c.holdsKey(from, key).no, func() outcomes { return stay(q) }))
}

// entriesOf returns the expressions for the keys and the values of a map that is written out.
func entriesOf(it *item) (keys, held []core.Expr, ok bool) {
	if made, ok := it.expr.(*core.MakeMap); ok && !it.lost {
		return made.Keys, made.Values, true
	}
	if made, ok := derivedBy(it, fn.MapEntry); ok {
		return made[:1], made[1:], true
	}
	return nil, nil, false
}

// derivedBy returns the arguments of the call that made an item, if it is of that function and the item is not lost.
func derivedBy(it *item, id fn.ID) ([]core.Expr, bool) {
	if it.lost || !flow.IsCall(it.expr, id) {
		return nil, false
	}
	return it.expr.(*core.Call).Args, true
}

// found runs the value that is held for a key. It has no outcome where there is none.
func (c *checker) found(e core.Expr, from, key *item, m *machine, q int) outcomes {
	if keys, held, ok := entriesOf(from); ok {
		var ways []outcomes
		for i, k := range keys {
			ways = append(ways, c.given(c.sameKey(key, k, from.env).yes, func() outcomes { return c.run(held[i], from.env, m, q) }))
		}
		return c.merge(ways...)
	}
	inAny := func(maps core.Expr) outcomes {
		return pick(c.streamOf(maps, from.env), func(inner *item) outcomes {
			if inner.kind != function {
				return nil
			}
			return c.found(e, inner, key, m, q)
		})
	}
	if args, ok := derivedBy(from, fn.MapMerge); ok && !c.flow.Use(from.expr).Combines {
		return inAny(args[0])
	}
	if args, ok := derivedBy(from, fn.MapPut); ok {
		return c.branch(c.sameKey(key, args[1], from.env), func() outcomes { return c.run(args[2], from.env, m, q) }, func() outcomes { return inAny(args[0]) })
	}
	if made, ok := from.expr.(*core.MakeArray); ok && !from.lost {
		return c.memberAt(e, made, from.env, key, m, q)
	}
	held, _ := c.contentsOf(from).Find(c.typeOf(key).Values())
	return c.byType(e, held, m, q)
}

// contentsOf returns the type of a map or an array as it was made.
func (c *checker) contentsOf(it *item) flow.Type {
	if it.expr == nil {
		return flow.Declared(xdm.SequenceType{Item: xdm.ItemType{Func: &xdm.FuncTest{Kind: xdm.MapKind, Any: true}}, Min: 1, Max: 1})
	}
	return c.flow.Of(it.expr)
}

// memberAt runs the member of an array constructor at a position.
func (c *checker) memberAt(e core.Expr, made *core.MakeArray, in *env, position *item, m *machine, q int) outcomes {
	positions := c.typeOf(position).Values()
	if made.Spread {
		items := func(m *machine, q int) outcomes { return c.runAll(made.Members, in, m, q) }
		if n, last, bounded := positions.IntBounds(); bounded && n == last && n >= 1 && n <= maxPosition {
			return c.given(c.longer(items, n-1).yes, func() outcomes { return c.window(&core.Sequence{At: made.At}, items, n, n, true, m, q) })
		}
		c.approximate(e, "may give any member of the array")
		return pick(items, func(it *item) outcomes { return c.step(m, q, it) })
	}
	var ways []outcomes
	for i, member := range made.Members {
		here := c.holds(position, flow.SameKeys(positions, values.Const(xdm.NewInteger(i+1))))
		ways = append(ways, c.given(here, func() outcomes { return c.run(member, in, m, q) }))
	}
	return c.merge(ways...)
}

// sameKey is the condition that a value is the same key as that of an expression.
func (c *checker) sameKey(key *item, e core.Expr, in *env) condition {
	asked, held := c.typeOf(key).Values(), c.flow.Atomized(c.flow.Of(e)).Values()
	k := condition{c.holds(key, flow.SameKeys(asked, held)), always}
	if constant := flow.ConstantKey(held); constant != nil {
		k.no = c.holds(key, flow.OtherKeys(asked, []xdm.Atomic{constant}))
		return k
	}
	k.yes = c.and(k.yes, c.may(e, in, flow.SameKeys(held, asked)))
	if constant := flow.ConstantKey(asked); constant != nil {
		k.no = c.may(e, in, flow.OtherKeys(held, []xdm.Atomic{constant}))
		return k
	}
	c.approximate(e, "is a key that is compared with another value from the input")
	if isText(asked) && isText(held) {
		joined := c.exists(c.atomsOf(c.underString(e), in), nil, func(field *item) condition { return c.joins(field, key, nil, nil) })
		k = condition{c.and(k.yes, joined.yes), joined.no}
	}
	return k
}

// underString returns the one node whose string e is, or else e.
func (c *checker) underString(e core.Expr) core.Expr {
	if flow.IsCall(e, fn.String) {
		if arg := core.Children(e)[0]; c.flow.Of(arg).OnlyInput() && c.flow.Of(arg).Min == 1 {
			return arg
		}
	}
	return e
}

// holdsKey is the condition that a map has a key.
func (c *checker) holdsKey(from, key *item) condition {
	if from.kind != function {
		return known(false)
	}
	asked := c.typeOf(key).Values()
	if keys, _, ok := entriesOf(from); ok {
		k, constants := known(false), []xdm.Atomic(nil)
		for _, held := range keys {
			if constant := flow.ConstantKey(c.flow.Atomized(c.flow.Of(held)).Values()); constant != nil {
				constants = append(constants, constant)
			}
			k = c.either(k, c.sameKey(key, held, from.env))
		}
		return condition{k.yes, c.and(k.no, c.holds(key, flow.OtherKeys(asked, constants)))}
	}
	inAny := func(maps core.Expr) condition {
		return c.exists(c.streamOf(maps, from.env), nil, func(inner *item) condition { return c.holdsKey(inner, key) })
	}
	if args, ok := derivedBy(from, fn.MapMerge); ok {
		return inAny(args[0])
	}
	if args, ok := derivedBy(from, fn.MapPut); ok {
		return c.either(c.sameKey(key, args[1], from.env), inAny(args[0]))
	}
	_, missing := c.contentsOf(from).Find(asked)
	return condition{c.opaque(from.expr), constant(missing)}
}

// members runs all the values of a map, in any order, or the members of an array.
func (c *checker) members(e core.Expr, from *item, m *machine, q int) outcomes {
	if from.kind != function {
		return nil
	}
	if made, ok := from.expr.(*core.MakeArray); ok && !from.lost {
		return c.runAll(made.Members, from.env, m, q)
	}
	t := c.contentsOf(from).Members()
	if _, held, ok := entriesOf(from); ok {
		return c.inAnyOrder(func(m *machine, q int) outcomes { return c.runAll(held, from.env, m, q) }, t.Max, false, m, q)
	}
	return c.byType(e, t, m, q)
}

// flattening returns a machine that reads the members of each array in its place.
func (c *checker) flattening(e core.Expr, m *machine) *machine {
	return c.wrap(machineKey{role: "flatten", expr: e, inner: m}, func(q int, it *item) outcomes {
		made, written := it.expr.(*core.MakeArray)
		switch {
		case it.kind != function:
			return c.step(m, q, it)
		case written && !it.lost && c.typeOf(it).IsData():
			return c.runAll(made.Members, it.env, c.flattening(e, m), q)
		}
		return c.byType(e, c.typeOf(it).Flattened(), m, q)
	})
}

// sizes returns the outcomes 0 to limit: the number of members of an array, or limit if there are more.
func (c *checker) sizes(it *item, limit int) (o outcomes) {
	if made, ok := it.expr.(*core.MakeArray); ok && it.kind == function && made.Spread && !it.lost {
		return c.counts(func(m *machine, q int) outcomes { return c.runAll(made.Members, it.env, m, q) }, limit)
	}
	if it.kind != function {
		return nil
	}
	for _, id := range []fn.ID{fn.ArraySort, fn.ArrayReverse, fn.ArrayForEach, fn.ArrayPut} {
		if args, ok := derivedBy(it, id); ok {
			return pick(c.streamOf(args[0], it.env), func(original *item) outcomes { return c.sizes(original, limit) })
		}
	}
	least, most := c.contentsOf(it).Size()
	if least != most {
		c.opaque(it.expr)
	}
	for n := min(least, limit); n <= min(most, limit); n++ {
		o = append(o, outcome{n, always})
	}
	return o
}

// sizeIn is the rule for array:size($a) > 2. It tells sizes apart up to a limit, which stands for all those above.
func (c *checker) sizeIn(e *core.Call, in *env, want values.Set) *claim {
	_, limit, _ := want.IntBounds()
	if all := c.flow.Of(e).Values(); limit >= maxPosition {
		_, limit, _ = all.Minus(want).IntBounds()
	}
	limit = min(max(limit, 0), maxPosition) + 1
	return c.some(c.streamOf(e.Args[0], in), nil, func(array *item) *claim {
		return c.or(mapped(c.sizes(array, limit), func(size outcome) *claim {
			sizes := values.Integers(size.to, size.to)
			if size.to == limit {
				sizes = values.Integers(limit, flow.Many)
			}
			return c.and(constant(!sizes.Intersect(want).IsEmpty()), size.when)
		})...)
	})
}

// containsKey is the rule for map:contains($m, @k): one of the keys that made the map may be the same key.
func (c *checker) containsKey(e *core.Call, in *env) condition {
	return c.exists(c.streamOf(e.Args[0], in), nil, func(from *item) condition {
		return c.exists(c.atomsOf(e.Args[1], in), nil, func(key *item) condition { return c.holdsKey(from, key) })
	})
}
