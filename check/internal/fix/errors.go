package fix

import (
	"slices"

	"github.com/xqtc/xqtc/internal/codes"
	"github.com/xqtc/xqtc/internal/lang/core"
	"github.com/xqtc/xqtc/internal/lang/fn"
	"github.com/xqtc/xqtc/internal/lang/xdm"
)

// forError mends an operand that has too few or too many items, or a value that cannot be cast.
func (q *query) forError(f fault) (all []proposal) {
	if f.expr == nil {
		return nil
	}
	operation, operand := q.Index.Parent(f.expr), f.expr
	if cast, ok := f.expr.(*core.Cast); ok && f.Code != codes.XPTY0004 {
		operation, operand = cast, cast.Operand
	}
	switch f.Code {
	case codes.XPTY0004:
		if cast, ok := f.expr.(*core.Cast); ok && q.Of(cast.Operand).Max > 1 {
			operation, operand = cast, cast.Operand
		}
		return q.forCount(operation, operand)
	case codes.FORG0003, codes.FORG0005:
		if call, ok := f.expr.(*core.Call); ok && len(call.Args) == 1 {
			return q.forCount(call, call.Args[0])
		}
	case codes.FORG0001:
		if t := wantedType(operation, operand); t != nil {
			all = q.forCast(operation, operand, t)
		}
		return append(all, q.forNumbers(f.expr)...)
	}
	return nil
}

// wantedType returns the atomic type that an operation turns an operand into, or nil.
func wantedType(operation, operand core.Expr) *xdm.Type {
	i := slices.Index(core.Children(operation), operand)
	switch e := operation.(type) {
	case *core.Cast:
		return e.Type
	case *core.Apply:
		return e.Func.Types[i].Item.Atomic
	case *core.Call:
		if t := e.Func.Params[min(i, len(e.Func.Params)-1)].Item.Atomic; t != xdm.AnyAtomic && t != xdm.Numeric {
			return t
		}
	default:
	}
	return nil
}

func isOperation(e core.Expr) bool {
	switch e.(type) {
	case *core.Call, *core.Apply, *core.Cast:
		return true
	default:
		return false
	}
}

func (q *query) forCount(operation, operand core.Expr) (all []proposal) {
	t, from, name := q.Of(operand), sourceOf(operand), operand.Span().Excerpt()
	first := proposal{"keep only the first item of " + name, []edit{firstOf(operand)}, false, operand.Span()}
	if _, isKey := operation.(*core.Keyed); isKey {
		return []proposal{first}
	}
	if !isOperation(operation) {
		return nil
	}
	if t.Min == 0 {
		all = q.onlyIf(operation, operand, test{"exists(" + from.Span().Text() + ")", from.Span().Excerpt() + " is there"}, true)
	}
	if t.Max > 1 {
		guarded := slices.Clone(all)
		first.scope = operation.Span()
		all = append(all, first)
		for _, p := range guarded {
			all = append(all, proposal{p.title + ", and keep only its first item", append(slices.Clip(p.edits), firstOf(operand)), false, p.scope})
		}
	}
	if t.Min == 0 && wantedType(operation, operand) == xdm.String {
		value := []edit{replace(operand.Span(), "string(", operand.Span(), ")")}
		title := "pass an empty string where " + name + " is missing"
		if t.Max > 1 {
			value, title = append(value, firstOf(operand)), "pass the first item of "+name+", or an empty string"
		}
		all = append(all, proposal{title, value, false, operation.Span()})
	}
	return all
}

func (q *query) forCast(operation, operand core.Expr, t *xdm.Type) (all []proposal) {
	from := operand
	if _, isCast := operand.(*core.Cast); !isCast {
		from = sourceOf(operand)
	}
	for _, has := range q.presence(from) {
		all = append(all, q.onlyIf(operation, operand, has, true)...)
	}
	fits := test{primary(from) + " castable as xs:" + t.Name, from.Span().Excerpt() + " is a valid xs:" + t.Name}
	return append(all, q.onlyIf(operation, operand, fits, false)...)
}

// onlyIf guards an operation: by leaving out the optional element that it fills, or else where it stands.
// That is safe if the test lets all data pass, and nothing but the operand goes into what is left out.
func (q *query) onlyIf(operation, operand core.Expr, t test, lossless bool) (all []proposal) {
	alone := func(e, part core.Expr) bool {
		return !slices.ContainsFunc(core.Children(e), func(other core.Expr) bool {
			_, constant := other.(*core.Literal)
			return other != part && !constant
		})
	}
	lossless = lossless && alone(operation, operand)
	// Where the operand may be absent and that is no error, the guard must give what the operation gave.
	quiet := q.Of(operand).Min == 0 && !failsOnNothing(operation, max(slices.Index(core.Children(operation), operand), 0))
	call, _ := operation.(*core.Call)
	_, givesNothing := operation.(*core.Cast)
	givesNothing = givesNothing || call != nil && call.Func.Result.Min == 0
	title := "evaluate " + operation.Span().Excerpt() + " only if " + t.meaning
	inPlace := proposal{title, []edit{q.guard(operation, t.condition)}, lossless && (!quiet || givesNothing), operation.Span()}
	e := operation
	for ; isOperation(q.Index.Parent(e)); e = q.Index.Parent(e) {
		lossless = lossless && alone(q.Index.Parent(e), e)
	}
	if c := asElement(q.Index.Parent(e)); c != nil && q.usageOf(c).optional {
		lossless = lossless && (!quiet || givesNothing && e == operation && !q.mayBeEmpty(c))
		all = append(all, proposal{"write " + tagOf(c) + " only if " + t.meaning, []edit{q.guard(c, t.condition)}, lossless && len(c.Content) == 1, c.Span()})
	}
	return append(all, inPlace)
}

// forNumbers mends a comparison or a sum whose operands are text that need not be a number.
func (q *query) forNumbers(e core.Expr) []proposal {
	for _, at := range []core.Expr{e, q.Index.Parent(e)} {
		call, ok := at.(*core.Call)
		if !ok || !call.Func.Is(fn.Operator) {
			continue
		}
		p := proposal{scope: call.Span()}
		var names []string
		for _, operand := range call.Args {
			if t := q.Of(operand); t.HasNodes() || slices.Contains(t.Values().Types(), xdm.Untyped) {
				p.edits = append(p.edits, replace(operand.Span(), "number(", operand.Span(), ")"))
				names = append(names, operand.Span().Excerpt())
			}
		}
		p.title = "read " + listed(names) + " with number(), which gives NaN for other text"
		return []proposal{p}
	}
	return nil
}
