package raise

import (
	"fmt"
	"slices"

	. "github.com/xqtc/xqtc/infer/internal/kernel"
	"github.com/xqtc/xqtc/infer/internal/query"
	"github.com/xqtc/xqtc/internal/analysis/flow"
	"github.com/xqtc/xqtc/internal/analysis/keys"
	"github.com/xqtc/xqtc/internal/analysis/values"
	"github.com/xqtc/xqtc/internal/codes"
	"github.com/xqtc/xqtc/internal/lang/core"
	"github.com/xqtc/xqtc/internal/lang/fn"
	"github.com/xqtc/xqtc/internal/lang/xdm"
)

// invokeErrors adds the obligations of what a dynamic call calls.
func (c *checker) invokeErrors(e *core.Invoke) {
	if len(c.Flow.Use(e).Doubts) > 0 && !slices.Contains(e.Args, nil) {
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
	c.raises(e, codes.XPTY0004, message, wrong(c.Flow.Of(e)), func(in *Env) *Claim {
		return c.Some(c.StreamOf(e, in), nil, func(it *Item) *Claim { return Constant(wrong(c.TypeOf(it))) })
	})
}

// mustTake adds the obligations that e gives functions of so many parameters.
func (c *checker) mustTake(e core.Expr, count xdm.SequenceType, params int, what string) {
	c.countErrors(e, c.Flow.Of(e), func(in *Env) Stream { return c.StreamOf(e, in) }, count, codes.XPTY0004, what)
	c.noItem(e, fmt.Sprintf("%s must be a function of arity %d", what, params), func(t flow.Type) bool { return t.MayMiscount(params) })
}

// useErrors adds the obligations that the flow analysis found in what e does with maps, arrays and functions.
func (c *checker) useErrors(e core.Expr, use *flow.Use) {
	for _, d := range use.Demands {
		if d.Expr != nil {
			c.conversion(d.Expr, d.To, d.What)
			continue
		}
		c.raises(e, codes.RunTimeError, fmt.Sprintf("%s must be %s", d.What, d.To), c.Flow.MayMisconvert(d.Value, d.To), func(*Env) *Claim {
			return c.Approximate(e, "passes a value that is known only by its type")
		})
	}
	for _, d := range use.Doubts {
		if d.Clash && flow.IsCall(e, fn.MapMerge) && keys.Differ(c.Flow, e) {
			continue
		}
		why := LooseRule
		if d.Opaque {
			why = NoRule
		}
		c.raises(e, codes.RunTimeError, d.Message, true, func(*Env) *Claim { return c.Loosen(e, d.Reason, why) })
	}
	if use.OutOfRange {
		c.raises(e, codes.FOAY0001, "the position must be within the array", true, func(in *Env) *Claim { return c.outOfRange(e, in) })
	}
}

// outOfRange claims that $array(@n) may ask for a position outside one of the sizes that its array may have. An array
// whose maker is not known may have any.
func (c *checker) outOfRange(e core.Expr, in *Env) *Claim {
	from, key, ok := query.Keyed(e)
	if !ok || c.Flow.Use(e).Converts {
		return c.Approximate(e, "has a position that is known only by its type")
	}
	positions := values.Const(xdm.NewInteger(1))
	asked := func(set values.Set) *Claim { return Constant(!set.IsEmpty()) }
	if key != nil {
		positions = c.Flow.Coerced(c.Flow.Of(key), xdm.SequenceType{Item: xdm.ItemType{Atomic: xdm.Integer}, Max: -1}).Values()
		asked = func(set values.Set) *Claim {
			return c.SomeHolds(func(m *Machine, q int) Outcomes { return c.Run(key, in, c.Coercing(xdm.Integer, m), q) }, set)
		}
		if c.WithinSize(key, from) {
			return asked(positions.Minus(values.Integers(1, -1)))
		}
	}
	_, highest, _ := positions.IntBounds()
	limit := min(max(highest, 1), query.MaxPosition)
	if highest > query.MaxPosition {
		limit = 1
		c.Approximate(key, "is a position that is not compared with the size of the array")
	}
	return c.Some(c.StreamOf(from, in), nil, func(array *Item) *Claim {
		if _, partial := array.Expr.(*core.Invoke); array.Kind == Function && (partial || array.Expr == nil) {
			return Always
		}
		if !c.IsArray(array) {
			return Never
		}
		return c.Or(Mapped(c.Sizes(array, limit), func(size Outcome) *Claim { return c.And(size.When, asked(flow.Outside(positions, size.To))) })...)
	})
}

// mapErrors adds the obligations of map { @a: 1, "b": 2 }: each key is one value, and no two may be equal.
func (c *checker) mapErrors(e *core.MakeMap) {
	seen, varying, all := map[string]bool{}, values.None(), values.None()
	distinct := true
	for _, key := range e.Keys {
		c.conversion(key, oneAtom, "a key")
		own, rivals := c.Flow.Atomized(c.Flow.Of(key)).Values(), varying
		if constant := flow.ConstantKey(own); constant != nil {
			distinct = distinct && !seen[xdm.MapKey(constant)]
			seen[xdm.MapKey(constant)] = true
		} else {
			rivals, varying = all, varying.Union(own)
		}
		distinct = distinct && (rivals.IsEmpty() || flow.SameKeys(own, rivals).IsEmpty())
		all = all.Union(own)
	}
	c.raises(e, codes.XQDY0137, "the keys of the map must differ", !distinct && !keys.Differ(c.Flow, e), func(*Env) *Claim { return c.Approximate(e, "has keys that may be equal") })
}
