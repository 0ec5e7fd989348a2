package flow

import (
	"slices"

	"github.com/xqtc/xqtc/internal/analysis/flow/internal/linear"
	"github.com/xqtc/xqtc/internal/analysis/values"
	"github.com/xqtc/xqtc/internal/lang/core"
	"github.com/xqtc/xqtc/internal/lang/fn"
	"github.com/xqtc/xqtc/internal/lang/index"
	"github.com/xqtc/xqtc/internal/lang/xdm"
)

// count returns the term for the number of items of an expression.
func (r *reader) count(e core.Expr) linear.Term {
	return r.once(measured{itsCount, e}, func() linear.Term {
		of := r.Of(e)
		if inner := r.alias(e); inner != nil && of.Live && r.spend() {
			t := r.count(inner)
			r.between(t, of.Min, of.Max)
			return t
		}
		t := r.sized(r.Index.Number(e), r.stages(e))
		if of.Live {
			r.between(t, of.Min, of.Max)
			if r.spend() {
				r.countRule(e, t)
			}
		}
		return t
	})
}

// sized returns the symbol for the count of a sequence, which is no longer than any that holds its items.
func (r *reader) sized(n index.Number, items *stage) linear.Term {
	key := measured{itsCount, n}
	if i := slices.IndexFunc(r.stated, func(s statement) bool { return s.key == key }); i >= 0 {
		return r.stated[i].term
	}
	t := r.symbol(key, true)
	r.facts.AtMost(nought, t)
	for _, other := range r.stated {
		if other.key.measure == itsCount && other.items != nil {
			if items.within(other.items) {
				r.facts.AtMost(t, other.term)
			}
			if other.items.within(items) {
				r.facts.AtMost(other.term, t)
			}
		}
	}
	r.stated = append(r.stated, statement{key, t, items})
	return t
}

// countRule relates the count of e to those of its operands.
func (r *reader) countRule(e core.Expr, t linear.Term) {
	parts := core.Children(e)
	if all, predicate, ok := r.filtered(e); ok {
		r.selected(t, all, predicate)
	}
	switch e := e.(type) {
	case *core.Sequence:
		if !slices.ContainsFunc(parts, func(part core.Expr) bool { return !r.Of(part).Live }) {
			lazy, total := r.lazy, nought
			r.lazy = true
			for _, part := range parts {
				total = total.Plus(r.count(part))
			}
			r.lazy = lazy
			r.facts.Equal(t, total)
		}
	case *core.For, *core.Map:
		r.rounds(t, parts[0], r.Of(parts[1]))
	case *core.Path:
		each := r.Of(e.Right)
		if each.HasNodes() && (!r.stages(e.Left).distinct || !staysApart(e.Right)) {
			each.Min = 0 // duplicates are dropped
		}
		r.rounds(t, e.Left, each)
	case *core.Sort:
		r.facts.Equal(t, r.count(e.Source))
	case *core.Group:
		each := r.Of(e.Body)
		each.Min = 0
		r.rounds(t, e.Source, each)
	case *core.If:
		if !r.lazy {
			r.branches(e, t, func(branch core.Expr) (linear.Term, bool) { return r.count(branch), true })
		}
	case *core.Call:
		r.countCall(e, t)
	default:
	}
}

// rounds states the count of a loop, however it is spelt, by what each round gives.
func (r *reader) rounds(t linear.Term, over core.Expr, each Type) {
	if !each.Live || each.Min == 0 && each.Max == Many {
		return
	}
	n := r.count(over)
	if r.facts.AtMost(times(n, each.Min), t); each.Max < Many {
		r.facts.AtMost(t, times(n, each.Max))
	}
}

func (r *reader) countCall(e *core.Call, t linear.Term) {
	switch e.Func.ID {
	case fn.Reverse, fn.Unordered, fn.Sort, fn.Data:
		if !r.Of(e.Args[0]).Funcs {
			r.facts.Equal(t, r.count(e.Args[0]))
		}
	case fn.DistinctValues:
		if !r.Of(e.Args[0]).Funcs {
			r.facts.AtMost(t, r.count(e.Args[0]))
			r.facts.AtMost(r.least(r.count(e.Args[0]), unit), t)
		}
	case fn.Head:
		r.facts.Equal(t, r.least(r.count(e.Args[0]), unit))
	case fn.Tail:
		r.facts.Equal(t, r.greatest(r.count(e.Args[0]).Minus(unit), nought))
	case fn.Subsequence:
		r.slice(t, r.count(e.Args[0]), e.Args[1:])
	case fn.StringToCodepoints:
		if !r.lazy {
			r.facts.Equal(t, r.length(e.Args[0]))
		}
	case fn.Tokenize: // a separator is never empty
		if !r.lazy {
			r.facts.AtMost(t, r.length(e.Args[0]).Plus(unit))
		}
		if !r.lazy && len(e.Args) > 1 {
			r.facts.AtMost(r.least(r.length(e.Args[0]), unit), t)
		}
	case fn.OpTo:
		if !r.lazy && r.areWhole(e.Args...) {
			r.facts.Equal(t, r.greatest(r.number(e.Args[1]).Minus(r.number(e.Args[0])).Plus(unit), nought))
		}
	default: // no rule of its own
	}
}

// areWhole reports whether each expression is one whole number.
func (a *Analysis) areWhole(list ...core.Expr) bool {
	return !slices.ContainsFunc(list, func(e core.Expr) bool {
		extent, ok := a.extent(e)
		return !ok || extent.Places > 0 || a.Of(e).Min == 0
	})
}

// slice states the size of what substring or subsequence takes from so many: the places from the start, for a length.
// Those are read as doubles, which makes no difference unless a start far below 1 meets as great a length.
func (r *reader) slice(t, all linear.Term, place []core.Expr) {
	const exactDoubles = 1 << 50
	if r.facts.AtMost(t, all); r.lazy || !r.areWhole(place...) {
		return
	}
	start, end := r.number(place[0]), all.Plus(unit)
	if len(place) > 1 {
		if !r.proves(linear.Int(-exactDoubles), start) && !r.proves(r.number(place[1]), linear.Int(exactDoubles)) {
			return
		}
		end = r.least(end, start.Plus(r.number(place[1])))
	}
	if !r.proves(unit, start) {
		start = r.greatest(start, unit)
	}
	r.facts.Equal(t, r.greatest(end.Minus(start), nought))
}

// filtered takes $s[p] or $x/a[p] apart, where the predicate counts positions in one sequence. It gives that one's count.
func (r *reader) filtered(e core.Expr) (all linear.Term, predicate core.Expr, ok bool) {
	if filter, ok := e.(*core.Filter); ok {
		return r.count(filter.Base), filter.Predicate, true
	}
	step := index.LastStep(e)
	if path, isPath := e.(*core.Path); step == nil || len(step.Predicates) == 0 || isPath && r.Of(path.Left).Max > 1 {
		return nought, nil, false
	}
	last := len(step.Predicates) - 1
	return r.unfiltered(e, last), step.Predicates[last], true
}

// unfiltered returns the count of a step from one node or none, with its first n predicates.
func (r *reader) unfiltered(e core.Expr, n int) linear.Term {
	t, step := r.sized(r.Index.Unfiltered(e, n), r.stepStages(e, n)), index.LastStep(e)
	if all := r.Step(r.Focus(step), step.Axis, step.Test); all.Live {
		if path, ok := e.(*core.Path); n > 0 || ok && r.Of(path.Left).Min == 0 {
			all.Min = 0
		}
		r.between(t, all.Min, all.Max)
	}
	return t
}

// focusSize returns the term for last() at an expression.
func (r *reader) focusSize(e core.Expr) (linear.Term, bool) {
	over := r.Index.FocusOf(e)
	if !r.sees(over) {
		return nought, false
	}
	predicate := r.Index.Focused(e)
	step, inStep := r.Index.Parent(predicate).(*core.Step)
	if !inStep {
		return r.count(over), true
	}
	if path, ok := r.Index.Parent(step).(*core.Path); ok && path.Right == over && r.Of(path.Left).Max == 1 {
		over = path
	}
	return r.unfiltered(over, slices.Index(step.Predicates, predicate)), true
}

// selected states how many of so many items a predicate keeps: one for a position among them, and all of those between
// the bounds that it sets on position(). It is evaluated only if there are items.
func (r *reader) selected(t, all linear.Term, predicate core.Expr) {
	if r.facts.AtMost(t, all); r.lazy || !r.Positional(predicate) {
		return
	}
	r.either(func() { r.facts.AtMost(all, nought) }, func() {
		r.facts.AtMost(unit, all)
		if first, last, ok := r.positionsKept(predicate, unit, all); ok {
			r.facts.Equal(t, r.greatest(last.Minus(first).Plus(unit), nought))
		}
	})
}

// positionsKept narrows the first and the last position by a predicate that reads nothing else of its focus.
func (r *reader) positionsKept(predicate core.Expr, first, last linear.Term) (_, _ linear.Term, ok bool) {
	steady := func(e core.Expr) bool { return r.areWhole(e) && !r.readsFocus(e) && r.isRepeatable(e) }
	if isNumber(r.Of(predicate)) && steady(predicate) && !is[*core.Logical](r.Index.Parent(predicate)) {
		return r.greatest(first, r.number(predicate)), r.least(last, r.number(predicate)), true
	}
	if both, isLogical := predicate.(*core.Logical); isLogical && both.And {
		first, last, ok = r.positionsKept(both.Left, first, last)
		if limit, isCall := both.Right.(*core.Call); ok && isCall && r.cannotFail(limit) {
			return r.positionsKept(limit, first, last)
		}
		return first, last, false
	}
	call, isCall := predicate.(*core.Call)
	if !isCall || call.Func.Relation == 0 || call.Func.Relation == xdm.Ne {
		return first, last, false
	}
	for i, side := range []int{1, -1} {
		if !IsCall(r.inFocus(call.Args[i]), fn.Position) {
			continue
		}
		limit := call.Args[1-i]
		if ends := core.Children(limit); call.Func.Relation == xdm.Eq && call.Func.Is(fn.General) && IsCall(limit, fn.OpTo) && steady(ends[0]) && steady(ends[1]) {
			return r.greatest(first, r.number(ends[0])), r.least(last, r.number(ends[1])), true
		} else if !steady(limit) {
			break
		}
		gap := unit
		if holdsFor(call.Func.Relation, 0) {
			gap = nought
		}
		if !holdsFor(call.Func.Relation, side) {
			last = r.least(last, r.number(limit).Minus(gap))
		}
		if !holdsFor(call.Func.Relation, -side) {
			first = r.greatest(first, r.number(limit).Plus(gap))
		}
		return first, last, true
	}
	return first, last, false
}

// isRepeatable reports whether an expression gives the same value each time that it is evaluated.
func (a *Analysis) isRepeatable(e core.Expr) bool {
	_, pure := a.Index.Operation(e)
	return pure && !slices.ContainsFunc(core.Children(e), func(child core.Expr) bool { return !a.isRepeatable(child) })
}

// cannotFail reports whether a comparison is of sums and products of what has been evaluated before. Facts about it
// then hold even if it is skipped.
func (r *reader) cannotFail(e core.Expr) bool {
	switch e := e.(type) {
	case *core.VarRef, *core.Let:
		return r.alias(e) == nil || r.cannotFail(r.alias(e))
	case *core.Call:
		plain := e.Func.Relation != 0 || slices.Contains([]fn.ID{fn.Position, fn.Last, fn.OpAdd, fn.OpSubtract, fn.OpMultiply}, e.Func.ID)
		return plain && !slices.ContainsFunc(e.Args, func(arg core.Expr) bool { return !r.cannotFail(arg) })
	default:
		return is[*core.Literal](e)
	}
}

// length returns the term for the length of the string of an expression that gave one item or none.
func (r *reader) length(e core.Expr) linear.Term {
	return r.once(measured{itsLength, e}, func() linear.Term {
		t, of := r.symbol(measured{itsLength, r.Index.Number(e)}, true), r.Of(e)
		least, most := 0, -1
		if of.Live && !of.Funcs {
			if least, most = r.Optional(of).Lang().Lengths(); r.spend() {
				t = r.lengthRule(e, t)
			}
		}
		if r.between(t, least, most); least == most {
			return linear.Int(least)
		}
		return t
	})
}

func (r *reader) lengthRule(e core.Expr, own linear.Term) linear.Term {
	if inner := r.alias(e); inner != nil {
		return r.length(inner)
	}
	if operand, to := converts(e); to == xdm.String || to == xdm.Untyped || to == xdm.AnyAtomic {
		return r.length(operand)
	}
	if branch, ok := e.(*core.If); ok {
		r.branches(branch, own, func(e core.Expr) (linear.Term, bool) { return r.length(e), true })
	}
	call, ok := e.(*core.Call)
	if !ok {
		return own
	}
	switch call.Func.ID {
	case fn.String, fn.Data, fn.ExactlyOne, fn.ZeroOrOne:
		return r.length(call.Args[0])
	case fn.Concat:
		return r.lengths(call.Args)
	case fn.Substring:
		r.slice(own, r.length(call.Args[0]), call.Args[1:])
	case fn.StringJoin:
		r.joinedLength(call, own)
	case fn.Replace: // a match is never empty, and one character is no reference to a group
		if _, most := r.Optional(r.Of(call.Args[2])).Lang().Lengths(); most == 0 || most == 1 {
			r.facts.AtMost(own, r.length(call.Args[0]))
		}
	case fn.SubstringBefore, fn.SubstringAfter:
		whole := r.length(call.Args[0])
		if r.facts.AtMost(own, whole); len(call.Args) == 2 && r.byCodepoints(call) {
			r.either(func() { r.facts.AtMost(own, nought) }, func() { r.facts.AtMost(own.Plus(r.length(call.Args[1])), whole) })
		}
	case values.RepetitionID:
		if each, fixed := r.length(call.Args[0]).Constant(); r.areWhole(call.Args[1]) && fixed {
			return r.greatest(r.number(call.Args[1]), nought).Times(each)
		}
	default:
		if call.Func.Is(fn.Shortens) {
			r.facts.AtMost(own, r.length(call.Args[0]))
		}
	}
	return own
}

func (r *reader) lengths(parts []core.Expr) (total linear.Term) {
	for _, part := range parts {
		total = total.Plus(r.length(part))
	}
	return total
}

// joinedLength is the rule for string-join: the items, and a separator for each but the first.
func (r *reader) joinedLength(e *core.Call, own linear.Term) {
	items := r.Of(e.Args[0])
	gap, widest := r.JoinSeparator(e).Lengths()
	if items.Funcs || gap != widest {
		return
	}
	n, text := r.count(e.Args[0]), own
	if gap > 0 {
		text = own.Minus(times(r.greatest(n.Minus(unit), nought), gap))
	}
	if list, ok := e.Args[0].(*core.Sequence); ok && !slices.ContainsFunc(list.Items, func(item core.Expr) bool { return !r.Of(item).Live }) {
		total := nought
		for _, part := range list.Items {
			total = total.Plus(r.totalLength(part))
		}
		r.facts.Equal(text, total)
		return
	}
	r.facts.Equal(text, r.totalLength(e.Args[0]))
}

// totalLength returns the term for the lengths of the strings of all the items of an expression, added up.
func (r *reader) totalLength(e core.Expr) linear.Term {
	if r.Of(e).Max <= 1 {
		return r.length(e)
	}
	t, n := r.symbol(measured{itsLength, r.Index.Number(e)}, true), r.count(e)
	least, most := r.Atomized(r.Of(e)).Values().Lang().Lengths()
	if r.facts.AtMost(times(n, least), t); most >= 0 {
		r.facts.AtMost(t, times(n, most))
	}
	return t
}
