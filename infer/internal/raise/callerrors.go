package raise

import (
	. "github.com/xqtc/xqtc/infer/internal/kernel"
	"github.com/xqtc/xqtc/internal/analysis/flow"
	"github.com/xqtc/xqtc/internal/analysis/values"
	"github.com/xqtc/xqtc/internal/codes"
	"github.com/xqtc/xqtc/internal/lang/core"
	"github.com/xqtc/xqtc/internal/lang/fn"
	"github.com/xqtc/xqtc/internal/lang/xdm"
	"github.com/xqtc/xqtc/internal/strings/strlang"
)

// callErrors adds the obligations of a call such as substring(@a, @n): each argument converts, and the operation takes
// them. A function that is neither total nor has a rule is taken to fail on anything.
func (c *checker) callErrors(e *core.Call) {
	name := e.Func.Name.Local + "()"
	if e.Func.Is(fn.Operator) {
		name = "the operator"
	}
	for i, arg := range e.Args {
		if c.conversion(arg, e.Func.Param(i), "an argument of "+name); !c.Flow.Argument(e, i).Live && c.Flow.Use(e) == nil {
			return
		}
	}
	if e.Func.Focus {
		c.focusErrors(e)
	}
	if e.Func.Total || e.Func.Impl == nil || c.Flow.Use(e) != nil || c.specialErrors(e, name) || c.onlyParses(e) {
		return
	}
	op, ok := flow.OpOf(e)
	switch {
	case !ok:
		c.mayRaise(e, name)
	case e.Func.Is(fn.General):
		pair := []values.Set{c.Flow.Argument(e, 0).Values(), c.Flow.Argument(e, 1).Values()}
		c.failures(e, "the values must be comparable", op.Fail(pair), func(in *Env, box []values.Set) *Claim {
			return c.And(c.SomeHolds(c.AtomsOf(e.Args[0], in), box[0]), c.SomeHolds(c.AtomsOf(e.Args[1], in), box[1]))
		})
	default:
		c.failures(e, name+" must accept its arguments", op.Fail(c.Flow.Arguments(e)), func(in *Env, box []values.Set) *Claim { return c.ArgumentsIn(e, in, box) })
		c.loneOperandErrors(e)
	}
}

// loneOperandErrors is for @price * (): a processor may convert one operand before it sees that the other is empty.
func (c *checker) loneOperandErrors(e *core.Call) {
	for i := 0; e.Func.Is(fn.Arithmetic) && len(e.Args) == 2 && i < 2; i++ {
		if text := c.Flow.Argument(e, i).Values().Matching(xdm.Untyped); !text.IsEmpty() && c.Flow.Argument(e, 1-i).Max == 0 {
			c.failures(e, "the operand must be a number", values.CastFailures(xdm.Double, text, nil), func(in *Env, box []values.Set) *Claim {
				return c.SomeHolds(c.AtomsOf(e.Args[i], in), box[0])
			})
		}
	}
}

// specialErrors holds the rules of the functions that are no scalar operations. It reports whether it has one for the call.
func (c *checker) specialErrors(e *core.Call, name string) bool {
	counted := func(least, most int, code codes.Code) {
		arg := e.Args[0]
		c.countErrors(arg, c.Flow.Of(arg), func(in *Env) Stream { return c.StreamOf(arg, in) }, xdm.SequenceType{Min: least, Max: most}, code, "the argument of "+name)
	}
	switch e.Func.ID {
	case fn.Error, fn.Position, fn.Last:
	case fn.ExactlyOne:
		counted(1, 1, codes.FORG0005)
	case fn.ZeroOrOne:
		counted(0, 1, codes.FORG0003)
	case fn.OneOrMore:
		counted(1, -1, codes.FORG0004)
	case fn.Boolean, fn.Not:
		c.truthErrors(e.Args[0])
	case fn.String, fn.Data:
		if c.Flow.Of(e.Args[0]).Funcs {
			c.mayRaise(e, name)
		}
	case fn.DeepEqual:
		return len(e.Args) == 2 && c.Flow.Of(e.Args[0]).IsData() && c.Flow.Of(e.Args[1]).IsData()
	case fn.Serialize, fn.BeaSerialize, fn.XmlToJson:
		return c.serializeErrors(e)
	case fn.Sort:
		return len(e.Args) == 1 && !c.Flow.Of(e.Args[0]).Funcs && values.Comparable(c.Flow.Atomized(c.Flow.Of(e.Args[0])).Values())
	case fn.CodepointsToString:
		return flow.AreCodepoints(c.Flow.Argument(e, 0))
	case fn.Doc:
		return c.Flow.DocumentOf(e) >= 0
	case fn.Id, fn.ElementWithId, fn.Idref:
		return len(e.Args) == 2 && c.Flow.Of(e.Args[1]).OnlyInput()
	case fn.Lang:
		return c.Flow.Focus(e).OnlyInput()
	case fn.Tokenize, fn.AnalyzeString:
		c.patternErrors(e, name)
	case fn.Sum, fn.Avg, fn.Min, fn.Max:
		return c.aggregateErrors(e, name)
	default:
		return false
	}
	return true
}

// patternErrors adds the obligation of tokenize($s, $p): the pattern is correct, and does not match the empty string.
func (c *checker) patternErrors(e *core.Call, name string) {
	args := append(c.Flow.Arguments(e), values.Strings(strlang.Literal("")))
	if len(e.Args) == 1 {
		return
	}
	bad := values.BadPatterns(args[1], args[2], false)
	c.raises(e, codes.RunTimeError, "the pattern of "+name+" must be correct, and must not match the empty string", !bad.IsEmpty(), func(in *Env) *Claim {
		args[1] = bad
		return c.ArgumentsIn(e, in, args)
	})
}

// aggregateErrors adds the obligations of sum(line/@qty): it fails only on one item that it cannot take, or on two that
// do not go together.
func (c *checker) aggregateErrors(e *core.Call, name string) bool {
	items := c.Flow.Argument(e, 0)
	if len(e.Args) == 2 && e.Func.ID != fn.Sum {
		return false
	}
	if !items.Atomic {
		return true
	}
	_, failing, mixed := values.Aggregate(e.Func.ID, items.Atoms, max(items.Min, 1), flow.Bound(items.Max))
	for _, part := range []struct {
		code codes.Code
		set  values.Set
	}{{codes.FORG0001, failing.Matching(xdm.Untyped)}, {codes.FORG0006, failing.NotMatching(xdm.Untyped)}} {
		c.raises(e, part.code, name+" must accept each of its items", !part.set.IsEmpty(), func(in *Env) *Claim {
			return c.SomeHolds(c.AtomsOf(e.Args[0], in), part.set)
		})
	}
	if mixed {
		c.raises(e, codes.FORG0006, "the items of "+name+" must be of types that go together", true, func(in *Env) *Claim {
			return c.And(c.Approximate(e, "may have items of different types"), c.Longer(c.AtomsOf(e.Args[0], in), 1).Yes)
		})
	}
	return true
}
