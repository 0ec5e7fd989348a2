package infer

import (
	"fmt"
	"slices"

	"github.com/xqtc/xqtc/internal/analysis/flow"
	"github.com/xqtc/xqtc/internal/analysis/values"
	"github.com/xqtc/xqtc/internal/codes"
	"github.com/xqtc/xqtc/internal/lang/core"
	"github.com/xqtc/xqtc/internal/lang/fn"
	"github.com/xqtc/xqtc/internal/lang/xdm"
)

// invokeErrors adds the obligations of what a dynamic call calls.
func (c *checker) invokeErrors(e *core.Invoke) {
	if len(c.flow.Use(e).Doubts) > 0 && !slices.Contains(e.Args, nil) {
		return // its doubt covers any error
	}
	c.mustTake(e.Func, xdm.SequenceType{Min: 1, Max: 1}, len(e.Args), "what is called")
}

// lookupErrors adds the obligations of the operands of "?".
func (c *checker) lookupErrors(e *core.Lookup) {
	isNeither := func(t flow.Type) bool {
		return t.Atomic || t.HasNodes() || slices.ContainsFunc(t.FuncItems(), func(f flow.Func) bool { return f.Kind() == xdm.FunctionKind })
	}
	c.noItem(e.Base, `the left side of "?" must be a map or an array`, isNeither)
	if e.Key != nil {
		c.conversion(e.Key, atoms, "a key")
	}
}

// noItem adds the obligation that no item of e is of a type that may be wrong.
func (c *checker) noItem(e core.Expr, message string, wrong func(flow.Type) bool) {
	c.raises(e, codes.XPTY0004, message, wrong(c.flow.Of(e)), func(in *env) *claim {
		return c.some(c.streamOf(e, in), nil, func(it *item) *claim { return constant(wrong(c.typeOf(it))) })
	})
}

// mustTake adds the obligations that e gives functions of so many parameters.
func (c *checker) mustTake(e core.Expr, count xdm.SequenceType, params int, what string) {
	c.countErrors(e, c.flow.Of(e), func(in *env) stream { return c.streamOf(e, in) }, count, codes.XPTY0004, what)
	c.noItem(e, fmt.Sprintf("%s must be a function of arity %d", what, params), func(t flow.Type) bool { return t.MayMiscount(params) })
}

// useErrors adds the obligations that the flow analysis found in what e does with maps, arrays and functions.
func (c *checker) useErrors(e core.Expr, use *flow.Use) {
	for _, d := range use.Demands {
		if d.Expr != nil {
			c.conversion(d.Expr, d.To, d.What)
			continue
		}
		c.raises(e, codes.RunTimeError, fmt.Sprintf("%s must be %s", d.What, d.To), c.flow.MayMisconvert(d.Value, d.To), func(*env) *claim {
			return c.approximate(e, "passes a value that is known only by its type")
		})
	}
	for _, d := range use.Doubts {
		why := looseRule
		if d.Opaque {
			why = noRule
		}
		c.raises(e, codes.RunTimeError, d.Message, true, func(*env) *claim { return c.loosen(e, d.Reason, why) })
	}
	if use.OutOfRange {
		c.raises(e, codes.FOAY0001, "the position must be within the array", true, func(in *env) *claim { return c.outOfRange(e, in) })
	}
}

// keyed returns the operands of an expression that reads a map or an array at a key. A nil key is the first position.
func keyed(e core.Expr) (from, key core.Expr, ok bool) {
	switch e := e.(type) {
	case *core.Lookup:
		return e.Base, e.Key, e.Key != nil
	case *core.Invoke:
		if len(e.Args) == 1 {
			return e.Func, e.Args[0], true
		}
	case *core.Call:
		switch e.Func.ID {
		case fn.MapGet, fn.ArrayGet, fn.ArrayPut, fn.ArrayRemove:
			return e.Args[0], e.Args[1], true
		case fn.ArrayHead, fn.ArrayTail:
			return e.Args[0], nil, true
		}
	default: // reads none
	}
	return nil, nil, false
}

// outOfRange claims that $array(@n) may ask for a position outside one of the sizes that its array may have. An array
// whose maker is not known may have any.
func (c *checker) outOfRange(e core.Expr, in *env) *claim {
	from, key, ok := keyed(e)
	if !ok || c.flow.Use(e).Converts {
		return c.approximate(e, "has a position that is known only by its type")
	}
	positions := values.Const(xdm.NewInteger(1))
	asked := func(set values.Set) *claim { return constant(!set.IsEmpty()) }
	if key != nil {
		positions = c.flow.Coerced(c.flow.Of(key), xdm.SequenceType{Item: xdm.ItemType{Atomic: xdm.Integer}, Max: -1}).Values()
		asked = func(set values.Set) *claim {
			return c.someHolds(func(m *machine, q int) outcomes { return c.run(key, in, c.coercing(xdm.Integer, m), q) }, set)
		}
		if c.withinSize(key, from) {
			return asked(positions.Minus(values.Integers(1, -1)))
		}
	}
	_, highest, _ := positions.IntBounds()
	limit := min(max(highest, 1), maxPosition)
	if highest > maxPosition {
		limit = 1
		c.approximate(key, "is a position that is not compared with the size of the array")
	}
	return c.some(c.streamOf(from, in), nil, func(array *item) *claim {
		if _, partial := array.expr.(*core.Invoke); array.kind == function && (partial || array.expr == nil) {
			return always
		}
		if !c.isArray(array) {
			return never
		}
		return c.or(mapped(c.sizes(array, limit), func(size outcome) *claim { return c.and(size.when, asked(flow.Outside(positions, size.to))) })...)
	})
}

// mapErrors adds the obligations of map { @a: 1, "b": 2 }: each key is one value, and no two may be equal by their flow
// types.
func (c *checker) mapErrors(e *core.MakeMap) {
	seen, varying, all := map[string]bool{}, values.None(), values.None()
	distinct := true
	for _, key := range e.Keys {
		c.conversion(key, oneAtom, "a key")
		keys, rivals := c.flow.Atomized(c.flow.Of(key)).Values(), varying
		if constant := flow.ConstantKey(keys); constant != nil {
			distinct = distinct && !seen[xdm.MapKey(constant)]
			seen[xdm.MapKey(constant)] = true
		} else {
			rivals, varying = all, varying.Union(keys)
		}
		distinct = distinct && (rivals.IsEmpty() || flow.SameKeys(keys, rivals).IsEmpty())
		all = all.Union(keys)
	}
	c.raises(e, codes.XQDY0137, "the keys of the map must differ", !distinct, func(*env) *claim { return c.approximate(e, "has keys that may be equal") })
}
