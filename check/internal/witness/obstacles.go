package witness

import (
	"cmp"
	"context"
	"slices"

	"github.com/xqtc/xqtc/internal/files/xmltree"
	"github.com/xqtc/xqtc/internal/lang/core"
	"github.com/xqtc/xqtc/internal/lang/fn"
	"github.com/xqtc/xqtc/internal/lang/index"
)

// This file reads off a survey what kept a run from an expression, and which fields that one read.

func (s *survey) saw(e core.Expr) bool { return s.latest(e).time > 0 }

// failed returns the operand that the run's error is about, or else the operation.
func (s *survey) failed() core.Expr {
	for _, operand := range core.Children(s.failure.Expr) {
		if operand.Span() == s.failure.Span {
			return operand
		}
	}
	return s.failure.Expr
}

// gainIn returns a test for the runs in which more of some expressions give something.
func (s *survey) gainIn(exprs []core.Expr) func(*survey) bool {
	count := func(s *survey) (n int) {
		for _, e := range exprs {
			if s.reached(outcome{e, true}) {
				n++
			}
		}
		return n
	}
	before := count(s)
	return func(next *survey) bool { return count(next) > before }
}

// obstacles returns the expressions whose outcome kept the run from a goal or let it skip an error there:
// a guard, the source of a loop, or the other operand.
func (s *survey) obstacles(goal core.Expr) (all []core.Expr) {
	todo := []core.Expr{goal}
	for i := 0; i < min(len(todo), 4*maxTraced); i++ {
		e := todo[i]
		before, gives := gateOf(s.index.Parent(e), e), true
		if choice, ok := s.index.Parent(e).(*core.If); ok && e == choice.Else && !s.saw(goal) {
			before, gives = choice.Cond, false
		}
		if before != nil && s.saw(before) && !s.reached(outcome{before, gives}) && !slices.Contains(all, before) {
			all = append(all, before)
		}
		if s.saw(e) && i > 0 && !s.saw(goal) {
			continue
		}
		for _, next := range consumers(s.index, e) {
			if !slices.Contains(todo, next) {
				todo = append(todo, next)
			}
		}
	}
	return all
}

// gateOf returns the child of an expression that must give something for an error in another to count, or nil.
func gateOf(parent, child core.Expr) core.Expr {
	switch p := parent.(type) {
	case *core.If:
		if child == p.Then {
			return p.Cond
		}
	case *core.For, *core.Path, *core.Map, *core.Filter, *core.Quantified:
		if parts := core.Children(p); child != parts[0] {
			return parts[0]
		}
	case *core.Logical:
		if p.And {
			return otherOf(core.Children(p), child)
		}
	case *core.Call:
		if p.Func.Is(fn.Operator) && len(p.Args) == 2 {
			return otherOf(p.Args, child)
		}
	default:
	}
	return nil
}

func otherOf(pair []core.Expr, one core.Expr) core.Expr { return pair[1-slices.Index(pair, one)] }

// consumers returns the expressions whose evaluation asks for that of e.
func consumers(x *index.Index, e core.Expr) (all []core.Expr) {
	var bound *core.Var
	switch parent := x.Parent(e).(type) {
	case nil:
		for _, call := range x.Calls(x.BodyOf(e)) {
			all = append(all, call)
		}
		return all
	case *core.Let:
		if e == parent.Value {
			bound = parent.Var
		}
	case *core.Apply:
		if parent.Func.Body != nil {
			bound, all = parent.Func.Params[slices.Index(parent.Args, e)], []core.Expr{parent}
		}
	default:
	}
	if bound == nil {
		return []core.Expr{x.Parent(e)}
	}
	for _, use := range x.Uses(bound) {
		all = append(all, use)
	}
	return all
}

// feeding returns the expressions from which one got its latest value, and the fields that they gave, the latest first.
// Those that only a predicate read come last.
func (s *survey) feeding(e core.Expr) (exprs []core.Expr, fields []*xmltree.Node) {
	when := map[*xmltree.Node]int32{}
	exprs = []core.Expr{e}
	for i := 0; i < min(len(exprs), 2*maxTraced); i++ {
		seen, next := s.latest(exprs[i]), s.feeders(exprs[i])
		if n := s.fieldOf(exprs[i]); n != nil && (holdsValue(n) || seen.size > 1) && (!isElement(n) || s.isRead(exprs[i])) {
			if when[n] == 0 {
				fields = append(fields, n)
			}
			if when[n] = max(when[n], 1); !inPredicate(s.index, exprs[i]) {
				when[n] = max(when[n], 1+seen.time)
			}
		}
		switch e := exprs[i].(type) {
		case *core.If, *core.For, *core.Path, *core.Step:
			next = core.Children(e)
		case *core.VarRef:
			if s.index.Binder(e.Var).Function != nil {
				next = s.Latest(next)
			}
		default:
		}
		for _, from := range next {
			if !slices.Contains(exprs, from) {
				exprs = append(exprs, from)
			}
		}
	}
	slices.SortStableFunc(fields, func(a, b *xmltree.Node) int { return cmp.Compare(when[b], when[a]) })
	return exprs, fields
}

// inPredicate reports whether an expression is in a predicate of a step.
func inPredicate(x *index.Index, e core.Expr) bool {
	for ; e != nil; e = x.Parent(e) {
		if _, ok := x.Parent(e).(*core.Step); ok {
			return true
		}
	}
	return false
}

// isRead reports whether the nodes of an expression may be more than the start of a further step.
func (s *survey) isRead(e core.Expr) bool {
	path, ok := s.index.Parent(e).(*core.Path)
	if ok && e == path.Right {
		return s.isRead(path)
	}
	return !ok || !s.saw(path) || isText(path.Right)
}

func isText(e core.Expr) bool {
	step, ok := e.(*core.Step)
	return ok && step.Test.Kind == xmltree.Text
}

// Sightings say in which order a run evaluated expressions.
type Sightings struct{ *survey }

// Sight runs the first stage, which the index describes, on valid inputs.
func (r *Runner) Sight(ctx context.Context, x *index.Index, inputs Inputs) Sightings {
	return Sightings{(&explorer{Runner: r, ctx: ctx}).survey(x, inputs, true)}
}

// Latest returns the one of some expressions that was evaluated last, or all if none was.
func (s *survey) Latest(args []core.Expr) []core.Expr {
	if !slices.ContainsFunc(args, s.saw) {
		return args
	}
	return []core.Expr{slices.MaxFunc(args, func(a, b core.Expr) int { return cmp.Compare(s.latest(a).time, s.latest(b).time) })}
}
