package strexpr

import (
	"github.com/xqtc/xqtc/internal/analysis/flow"
	"github.com/xqtc/xqtc/internal/lang/core"
	"github.com/xqtc/xqtc/internal/lang/fn"
	"github.com/xqtc/xqtc/internal/lang/xdm"
	"github.com/xqtc/xqtc/internal/strings/strlang"
)

// A loop evaluates a body for each item of a sequence, in order.
type loop struct {
	v, position *core.Var
	over, body  core.Expr
}

// loop is body* or, if the body can tell the rounds apart, only | first middle* last. These leave out no length of $s
// in: for $x at $i in $s return (","[$i > 1], $x).
func (b *builder) loop(l loop, at env, separator *strlang.Lang) sequence {
	t := b.typeOf(l.over, at)
	body := func(r *round) sequence { return b.items(l.body, b.iterate(l.v, l.position, l.over, at, r), separator) }
	if t.Max == 0 {
		return sequence{none: t.Live}
	}
	if b.work > carefulWork || !l.countsRounds() {
		return body(nil).times(t.Min, t.Max, separator)
	}
	over, siblings := b.keyOf(l.over, at.scope), b.childStep(l.over, at)
	turn := func(first, last bool) sequence { return body(&round{first, last, over, siblings}) }
	all := sequence{none: t.Min == 0}
	if t.Min <= 1 {
		all = all.or(turn(true, true))
	}
	if t.Max > 1 {
		middle := turn(false, false).times(t.Min-2, t.Max-2, separator)
		all = all.or(turn(true, false).then(middle, separator).then(turn(false, true), separator))
	}
	return all
}

func (l loop) countsRounds() bool {
	counts := l.position != nil || l.v == focus && flow.ReadsPosition(l.body)
	core.Walk(l.body, func(e core.Expr) bool {
		step, ok := e.(*core.Step)
		counts = counts || ok && (step.Axis == xdm.FollowingSibling || step.Axis == xdm.PrecedingSibling)
		return !counts
	})
	return counts
}

// childStep returns the step of a sequence that is all the children of one node that pass a test, or nil.
func (b *builder) childStep(e core.Expr, at env) *core.Step {
	e, at.scope = b.definition(e, at.scope)
	if path, ok := e.(*core.Path); ok && b.typeOf(path.Left, at).Max == 1 {
		e = path.Right
	}
	if step, ok := e.(*core.Step); ok && step.Axis == xdm.Child && len(step.Predicates) == 0 {
		return step
	}
	return nil
}

// roundOf returns the round of the loop variable that e reads, or nil.
func (b *builder) roundOf(e core.Expr, s *scope, position bool) *round {
	for v := b.bindingOf(e, s); v != nil; v = b.bindingOf(v.value, v.scope) {
		if v.round != nil && v.position == position {
			return v.round
		}
		if v.item || v.to != nil && v.to != xdm.Integer {
			break
		}
	}
	return nil
}

// positionIn returns the round whose position e is, or nil.
func (b *builder) positionIn(e core.Expr, at env) *round {
	if r := b.roundOf(e, at.scope, true); r != nil {
		return r
	}
	if e, s := b.definition(e, at.scope); flow.IsCall(e, fn.Position) {
		return b.lookup(focus, s).round
	}
	return nil
}

// isSizeOf reports whether e is the number of rounds in the loop of r.
func (b *builder) isSizeOf(r *round, e core.Expr, at env) bool {
	e, s := b.definition(e, at.scope)
	if flow.IsCall(e, fn.Count) {
		return b.keyOf(e.(*core.Call).Args[0], s).sameCount == r.over.sameCount
	}
	return flow.IsCall(e, fn.Last) && b.lookup(focus, s).round == r
}

// hasSibling decides whether a step to the siblings of a loop's item finds one, if it asks for just those that the loop visits.
func (b *builder) hasSibling(e core.Expr, at env) (some, decided bool) {
	e, s := b.definition(e, at.scope)
	var from core.Expr = &core.Context{}
	if path, ok := e.(*core.Path); ok {
		from, e = path.Left, path.Right
	}
	step, ok := e.(*core.Step)
	r := b.roundOf(from, s, false)
	if !ok || r == nil || r.siblings == nil || len(step.Predicates) > 1 {
		return false, false
	}
	if len(step.Predicates) == 1 {
		if position, _ := b.flow.Integer(step.Predicates[0]); position != 1 {
			return false, false
		}
	}
	loop, found := &r.siblings.Test, b.flow.Of(step)
	wider := step.Test == xdm.NodeTest{Kind: loop.Kind, Name: xdm.NameTest{AnySpace: true, AnyLocal: true}} && !loop.AnyKind
	if step.Test != *loop && (!wider || len(step.Predicates) > 0 || found.Passing(xdm.ItemType{Node: loop}, false).Max > 0) {
		return false, false
	}
	if step.Axis == xdm.FollowingSibling {
		return !r.last, true
	}
	return !r.first, step.Axis == xdm.PrecedingSibling
}
