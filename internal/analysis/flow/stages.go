package flow

import (
	"slices"

	"github.com/xqtc/xqtc/internal/lang/core"
	"github.com/xqtc/xqtc/internal/lang/fn"
	"github.com/xqtc/xqtc/internal/lang/index"
	"github.com/xqtc/xqtc/internal/lang/xdm"
)

// A stage is a sequence in one form, however it is spelt: a source, and what is done to its items. These are the same:
//
//	line[@k]/xs:int(@n)    for $l in line where $l/@k return xs:int($l/@n)    line ! (if (@k) then xs:int(@n) else ())
type stage struct {
	kind     stageKind
	from     *stage
	with     index.Number // the mapping, or the test
	truth    bool         // of the test
	value    index.Number // of the sequence so far; zero if no expression gives just that
	source   core.Expr
	distinct bool      // no node is there twice
	cast     *xdm.Type // the mapping only casts each item to this
}

type stageKind uint8

const (
	source  stageKind = iota
	testing           // keeps the items that pass a test
	picking           // keeps some of the items, in some order
	merging           // keeps each node once
	mapping           // puts a sequence in place of each item
)

func (s *stage) then(kind stageKind, with index.Number) *stage {
	return &stage{kind: kind, from: s, with: with, distinct: kind == merging || s.distinct && kind != mapping}
}

// within reports whether each item of s is one of all, and is there no more often.
func (s *stage) within(all *stage) bool {
	switch {
	case s.value != 0 && s.value == all.value:
		return true
	case all.kind == testing && s.passes(all):
		return s.within(all.from)
	case s.kind == all.kind && s.with == all.with && (s.kind == mapping || s.kind == merging):
		return s.from.within(all.from)
	}
	return s.kind != source && s.kind != mapping && s.from.within(all)
}

func (s *stage) passes(test *stage) bool {
	for ; s.kind != source && s.kind != mapping; s = s.from {
		if s.kind == testing && s.with == test.with && s.truth == test.truth {
			return true
		}
	}
	return false
}

// stages returns the form of an expression.
func (r *reader) stages(e core.Expr) *stage {
	if inner := r.alias(e); inner != nil && r.spend() {
		return r.stages(inner)
	}
	s := stage{source: e, distinct: r.Of(e).Max <= 1}
	if made := r.stagesOf(e); made != nil {
		s = *made
	}
	s.value = r.Index.Number(e)
	return &s
}

func (r *reader) stagesOf(e core.Expr) *stage {
	if step := index.LastStep(e); step != nil {
		return r.stepStages(e, len(step.Predicates))
	}
	switch e := e.(type) {
	case *core.Filter:
		return r.keeping(r.stages(e.Base), e.Predicate)
	case *core.For:
		return r.body(r.stages(e.In), e.Body, e.Var)
	case *core.Map, *core.Path:
		if parts := core.Children(e); !ReadsPosition(parts[1]) {
			s := r.body(r.stages(parts[0]), parts[1], nil)
			if is[*core.Path](e) && (r.Of(parts[1]).HasNodes() || !r.Of(parts[1]).Live) {
				return s.then(merging, 0)
			}
			return s
		}
	case *core.Sort:
		return r.stages(e.Source)
	case *core.VarRef:
		return r.grouped(e.Var)
	case *core.Combine:
		if e.Op != core.Union {
			return r.stages(e.Left).then(picking, 0).then(merging, 0)
		}
	case *core.Call:
		switch id := e.Func.ID; {
		case id == fn.Reverse, id == fn.Unordered, id == fn.Sort:
			return r.stages(e.Args[0])
		case id == fn.Head, id == fn.Tail, id == fn.Subsequence, id == fn.Remove,
			id == fn.DistinctValues && r.Of(e.Args[0]).OnlyAtoms():
			return r.stages(e.Args[0]).then(picking, 0)
		}
	default:
	}
	return nil
}

// grouped returns the form of a variable that holds a group of the items of one loop, or nil for any other.
func (r *reader) grouped(v *core.Var) *stage {
	group, ok := r.Index.Binder(v).Expr.(*core.Group)
	if !ok || !r.sees(group) || !slices.Contains(group.Vars, v) {
		return nil
	}
	loop := r.onlyLoop(group)
	ref, isVariable := Leaf(group.Source).(*core.Tuple).Values[slices.Index(group.Vars, v)].(*core.VarRef)
	if loop == nil || !isVariable || ref.Var != loop.Var {
		return nil
	}
	return r.stages(loop.In).then(picking, 0)
}

// onlyLoop returns the loop that gives a grouping one tuple at most in each round, or nil if it has several.
func (a *Analysis) onlyLoop(group *core.Group) *core.For {
	var loop *core.For
	for at := Leaf(group.Source); at != group.Source; {
		at = a.Index.Parent(at)
		if is[*core.For](at) && loop == nil {
			loop = at.(*core.For)
		} else if !is[*core.Let](at) && !is[*core.If](at) {
			return nil
		}
	}
	return loop
}

// stepStages returns the form of a step, or of a path that ends in one, with its first n predicates.
func (r *reader) stepStages(e core.Expr, n int) *stage {
	step, s := index.LastStep(e), &stage{source: index.LastStep(e), distinct: true}
	if path, ok := e.(*core.Path); ok {
		left := r.stages(path.Left)
		if s = left.then(mapping, r.Index.Stepping(step)); !left.distinct || !staysApart(step) {
			s = s.then(merging, 0)
		}
		s.distinct = true
	}
	s.value = r.Index.Unfiltered(e, 0)
	for i, predicate := range step.Predicates[:n] {
		s = r.keeping(s, predicate)
		s.value = r.Index.Unfiltered(e, i+1)
	}
	return s
}

// staysApart reports whether e is a step that gives different nodes from different nodes.
func staysApart(e core.Expr) bool {
	step, ok := e.(*core.Step)
	return ok && (step.Axis == xdm.Child || step.Axis == xdm.Attribute || step.Axis == xdm.Self)
}

func (r *reader) keeping(s *stage, predicate core.Expr) *stage {
	if r.Positional(predicate) {
		return s.then(picking, 0)
	}
	return r.tests(s, index.Guard{Cond: predicate, Truth: true}, nil)
}

// tests adds the parts of a guard on the item that a variable, or else the focus, holds.
func (r *reader) tests(s *stage, g index.Guard, v *core.Var) *stage {
	g.Cond = r.inFocus(g.Cond)
	form, parts := g.Split()
	if form == index.All || form == index.Items && !r.Of(parts[0].Cond).Atomic && !r.Of(parts[0].Cond).Funcs {
		for _, part := range parts {
			s = r.tests(s, part, v)
		}
		return s
	}
	s = s.then(testing, r.Index.Mapping(g.Cond, v))
	s.truth = g.Truth
	return s
}

// inFocus is unaliased, unless that leads to an expression with another focus.
func (r *reader) inFocus(e core.Expr) core.Expr {
	if inner := r.unaliased(e); r.Index.Focused(inner) == r.Index.Focused(e) {
		return inner
	}
	return e
}

// body adds what the body of a loop does with an item.
func (r *reader) body(s *stage, e core.Expr, v *core.Var) *stage {
	switch e := e.(type) {
	case *core.Let, *core.Keyed:
		parts := core.Children(e)
		return r.body(s, parts[len(parts)-1], v)
	case *core.If:
		branches := []core.Expr{e.Then, e.Else}
		if i := slices.IndexFunc(branches, isNothing); i >= 0 {
			return r.body(r.tests(s, index.Guard{Cond: e.Cond, Truth: i == 1}, v), branches[1-i], v)
		}
	case *core.Path, *core.Map: // $item/f(.)
		parts := core.Children(e)
		if each := r.Of(parts[1]); each.Live && each.OnlyAtoms() && !ReadsPosition(parts[1]) && r.Index.Mapping(parts[0], v) == r.Index.Identity() {
			return r.body(s, parts[1], nil)
		}
	case *core.Filter:
		if r.Index.Mapping(e.Base, v) == r.Index.Identity() {
			return s.then(picking, 0)
		}
	default:
	}
	return r.mapped(s, e, v)
}

func (r *reader) mapped(s *stage, e core.Expr, v *core.Var) *stage {
	if with := r.Index.Mapping(e, v); with != r.Index.Identity() {
		s = s.then(mapping, with)
		if cast, ok := e.(*core.Cast); ok && !cast.Test && r.Index.Mapping(cast.Operand, v) == r.Index.Identity() {
			s.cast = cast.Type
		}
	}
	return s
}

func isNothing(e core.Expr) bool { return is[*core.Sequence](e) && len(core.Children(e)) == 0 }

// isAmong reports whether the items of e are among those of a sequence, since a loop around e runs over a part of
// what that is made from: xs:int($l/@n) is among line/xs:int(@n), in "for $l in line".
func (r *reader) isAmong(e core.Expr, all *stage) bool {
	if cast, ok := e.(*core.Cast); ok && !cast.Test && cast.Type == all.cast && cast.Type != xdm.QName && r.isAmong(cast.Operand, all.from) {
		return true
	}
	over, focused := r.Index.FocusOf(e), r.Index.Focused(e)
	return r.inLoopOver(e, all) ||
		r.sees(over) && !is[*core.Step](r.Index.Parent(focused)) && !ReadsPosition(focused) && r.mapped(r.stages(over), e, nil).within(all)
}

// inLoopOver is isAmong for the loops that bind a variable.
func (r *reader) inLoopOver(e core.Expr, all *stage) bool {
	for at := e; r.sees(at); at = r.Index.Parent(at) {
		if loop, ok := r.Index.Parent(at).(*core.For); ok && at == loop.Body && r.mapped(r.stages(loop.In), e, loop.Var).within(all) {
			return true
		}
	}
	return false
}
