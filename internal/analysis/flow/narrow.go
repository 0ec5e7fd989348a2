package flow

import (
	"github.com/xqtc/xqtc/btt"
	"github.com/xqtc/xqtc/internal/analysis/values"
	"github.com/xqtc/xqtc/internal/lang/core"
	"github.com/xqtc/xqtc/internal/lang/fn"
	"github.com/xqtc/xqtc/internal/lang/index"
	"github.com/xqtc/xqtc/internal/lang/xdm"
	"github.com/xqtc/xqtc/internal/strings/strlang"
)

// A scope gives variables their types, as the conditions around an expression narrow them.
type scope struct {
	outer *scope
	v     *core.Var
	t     Type
	fact  *index.Guard // in place of a variable: a scalar test whose outcome is known
}

func (s *scope) with(v *core.Var, t Type) *scope { return &scope{outer: s, v: v, t: t} }

func (s *scope) find(v *core.Var) (Type, bool) {
	for ; s != nil; s = s.outer {
		if s.v == v {
			return s.t, true
		}
	}
	return Type{}, false
}

func (a *Analysis) bind(s *scope, v *core.Var, t Type) *scope {
	a.vars[v] = t
	return s.with(v, t)
}

// original sees through "let $v := $w", so that a test of $v narrows $w too.
func (a *Analysis) original(v *core.Var) *core.Var {
	if ref, ok := a.Index.LetValue(v).(*core.VarRef); ok {
		return a.original(ref.Var)
	}
	return v
}

func (a *Analysis) lookup(s *scope, v *core.Var) Type {
	v = a.original(v)
	if t, ok := s.find(v); ok {
		return t
	}
	if g, ok := a.globals[v]; ok {
		if t, ok := a.given.find(v); ok {
			return t
		}
		return a.global(g)
	}
	return Anything()
}

// variable returns the variable that e reads, if that is all that it does.
func (a *Analysis) variable(e core.Expr) *core.Var {
	switch e := e.(type) {
	case *core.VarRef:
		return a.original(e.Var)
	case *core.Context:
		return a.dot
	default:
		return nil
	}
}

// narrowed replaces the type of the variable that e reads.
func (a *Analysis) narrowed(s *scope, e core.Expr, narrow func(Type) Type) *scope {
	if v := a.variable(e); v != nil {
		return s.with(v, narrow(a.lookup(s, v)))
	}
	return s
}

// assume returns a scope in which a guard holds: if (exists($a) and $n > 0) then exactly-one($a) else ….
// It drops only the values under which the guard would have come out the other way, or failed.
func (a *Analysis) assume(s *scope, g index.Guard) *scope {
	switch form, parts := g.Split(); form {
	case index.All:
		for _, part := range parts {
			s = a.assume(s, part)
		}
		return s
	case index.Any:
		return a.either(s, a.assume(s, parts[0]), a.assume(s, parts[1]))
	case index.Items:
		return a.assumeItems(s, parts[0].Cond, parts[0].Truth)
	case index.Test:
	}
	cond, truth := g.Cond, g.Truth
	switch e := cond.(type) {
	case *core.VarRef: // let $ok := $n > 0 return if ($ok) then …; under another focus, "." would be another item
		for test := range a.Index.Tests(g) {
			if test != g && a.Index.Focused(test.Cond) == a.Index.Focused(e) {
				s = a.assume(s, test)
			}
		}
	case *core.InstanceOf:
		return a.narrowed(s, e.Operand, func(t Type) Type {
			switch {
			case truth:
				return t.Matching(e.Type)
			case t.Min == 1 && t.Max == 1 && MaxOf(e.Type) > 0:
				return t.Passing(e.Type.Item, false).Item()
			}
			return t
		})
	case *core.Call:
		return a.assumeCall(s, e, truth)
	case *core.Quantified:
		if e.Every == truth {
			return a.assumeEach(s, e)
		}
	case *core.Cast:
		if e.Test && !e.Optional {
			return a.assumeOp(knowing(s, e, truth), values.Castable(e.Type), []core.Expr{e.Operand}, []values.Set{a.Atomized(a.Of(e.Operand)).Values()}, truth)
		}
	default:
	}
	if truth || !a.Of(cond).Atomic {
		return a.assumeItems(s, cond, truth)
	}
	return s
}

// assumeItems returns a scope in which e is known to have items, or to have none: if ($x/self::a) then $x else …. A
// step finds nothing from nothing, so where it finds an item its source has one.
func (a *Analysis) assumeItems(s *scope, e core.Expr, some bool) *scope {
	if whole, skipped, ok := a.ItemsAfter(e); ok {
		return a.narrowed(s, whole, func(t Type) Type {
			if some {
				return t.Counted(max(t.Min, skipped+1), t.Max)
			}
			return t.Counted(t.Min, min(t.Max, skipped))
		})
	}
	var from core.Expr = &core.Context{}
	step, _ := e.(*core.Step)
	if path, ok := e.(*core.Path); ok {
		from = path.Left
		step, _ = path.Right.(*core.Step)
	}
	if step == nil {
		return a.narrowed(s, e, func(t Type) Type {
			if some {
				return t.Counted(max(t.Min, 1), t.Max)
			}
			return t.Counted(t.Min, 0)
		})
	}
	return a.narrowed(s, from, func(t Type) Type {
		test := xdm.ItemType{Node: &step.Test}
		switch {
		case some && step.Axis == xdm.Self && t.Max == 1:
			return t.Passing(test, true).Item()
		case some:
			return t.Counted(max(t.Min, 1), t.Max)
		case step.Axis == xdm.Self && len(step.Predicates) == 0:
			return t.Passing(test, false).Counted(t.Min, t.Max)
		}
		return t
	})
}

// TailOf returns the sequence of which e is all but the first few items, and how many those are; or nil.
// That is tail($s), remove($s, 1), subsequence($s, 3) or $s[position() > 2], where integer knows the number.
func TailOf(e core.Expr, integer func(core.Expr) (int, bool)) (whole core.Expr, skipped int) {
	number := func(e core.Expr) int { // or 0
		if n, fixed := integer(e); fixed {
			return n
		}
		return 0
	}
	switch args := core.Children(e); {
	case IsCall(e, fn.Tail), IsCall(e, fn.Remove) && number(args[1]) == 1:
		return args[0], 1
	case IsCall(e, fn.Subsequence) && len(args) == 2 && number(args[1]) > 1:
		return args[0], number(args[1]) - 1
	case is[*core.Filter](e):
		if test, ok := args[1].(*core.Call); ok && len(test.Args) == 2 && IsCall(test.Args[0], fn.Position) {
			switch relation, n := test.Func.Relation, number(test.Args[1]); {
			case relation == xdm.Gt && n > 0, relation == xdm.Ne && n == 1:
				return args[0], n
			case relation == xdm.Ge && n > 1:
				return args[0], n - 1
			}
		}
	}
	return nil, 0
}

// ItemsAfter reports whether e has items just when another sequence has more than so many, as $s[3] and tail($s) do.
func (a *Analysis) ItemsAfter(e core.Expr) (whole core.Expr, skipped int, ok bool) {
	switch args := core.Children(e); {
	case IsCall(e, fn.Head):
		return args[0], 0, true
	case IsCall(e, fn.Subsequence):
		from, to, constant := a.Window(e.(*core.Call))
		return args[0], from - 1, constant && from <= to
	case is[*core.Filter](e):
		if position, constant := a.Integer(args[1]); constant {
			return args[0], position - 1, position > 0
		}
	}
	whole, skipped = TailOf(e, a.Integer)
	return whole, skipped, whole != nil
}

func (a *Analysis) assumeCall(s *scope, e *core.Call, truth bool) *scope {
	op, ok := OpOf(e)
	if !ok || e.Func.Result.Item.Atomic != xdm.Boolean {
		return s
	}
	s = a.assumeNames(knowing(s, e, truth), e, truth)
	args := make([]values.Set, len(e.Args))
	for i := range args {
		t := a.Argument(e, i)
		args[i] = a.Optional(t)
		if e.Func.Is(fn.General) {
			if args[i] = t.Values(); !truth && t.Min == 0 {
				return s
			}
		}
	}
	return a.assumeOp(s, op, e.Args, args, truth)
}

// assumeNames drops the input nodes whose names cannot give the outcome of a test: *[starts-with(local-name(), "h")].
func (a *Analysis) assumeNames(s *scope, test *core.Call, truth bool) *scope {
	want := values.Bool(truth)
	if !truth {
		want = want.Union(values.Absent())
	}
	for _, arg := range test.Args {
		name, ok := a.Index.Defined(arg).(*core.Call)
		if !ok || name.Func.ID != fn.LocalName && name.Func.ID != fn.Name || a.Index.Focused(name) != a.Index.Focused(test) {
			continue
		}
		s = a.narrowed(s, name.Args[0], func(t Type) Type {
			back := a.towards(test, name, 0)
			if back == nil || t.Min != 1 || t.Max != 1 || len(t.Nodes) < 2 {
				return t
			}
			possible := back(want).Lang()
			t.Nodes = keep(t.Nodes, func(n *btt.Node) bool {
				names := NameValues(name.Func.ID, n.Kind, n.Names, a.CopiedPrefix(n, t.Copied)).Lang()
				if only, single := names.Single(); single {
					return possible.Has(only)
				}
				return !strlang.Disjoint(names, possible)
			})
			return t.normal()
		})
	}
	return s
}

// assumeOp narrows the operands that are variables holding one atomic value, or their sizes: if (count($s) > 1) then
// $s[2] else …. The preimage holds every operand that can give the outcome.
func (a *Analysis) assumeOp(s *scope, op values.Op, operands []core.Expr, args []values.Set, truth bool) *scope {
	want := values.Bool(true)
	if !truth {
		want = values.Bool(false).Union(values.Absent())
	}
	possible := func(i int) values.Set { return Column(op.Pre(args, want), i) }
	for i, operand := range operands {
		counts := IsCall(operand, fn.Count)
		if (counts || IsCall(operand, fn.ArraySize) || IsCall(operand, fn.MapSize)) && a.Of(operand).Values().Equal(args[i]) {
			s = a.narrowed(s, operand.(*core.Call).Args[0], func(t Type) Type {
				lo, hi, _ := args[i].Intersect(possible(i)).IntBounds()
				if counts {
					return t.Counted(max(t.Min, lo), min(t.Max, hi))
				}
				return t.resized(lo, hi)
			})
		}
		if list, ok := listCounted(operand); ok && a.Of(operand).Values().Equal(args[i]) {
			least, _, _ := args[i].Intersect(possible(i)).IntBounds()
			s = a.assumeAtLeast(s, list, least)
		}
		read := a.variableIn(operand)
		if of := a.Of(operand); read == nil || !of.OnlyAtoms() || of.Max != 1 || !of.Atoms.Equal(args[i].Present()) {
			continue
		}
		allowed := possible(i)
		if !truth {
			allowed = allowed.Union(values.Absent())
		}
		if read != operand {
			back := a.towards(operand, a.Index.Defined(read), 0)
			if back == nil {
				continue
			}
			allowed = back(allowed).Union(values.Absent())
		}
		s = a.narrowed(s, read, func(t Type) Type {
			if !t.OnlyAtoms() || t.Max != 1 {
				return t
			}
			return Scalar(a.Optional(t).Intersect(allowed))
		})
	}
	return s
}

func listCounted(e core.Expr) (list *core.Sequence, ok bool) {
	if IsCall(e, fn.Count) {
		list, ok = e.(*core.Call).Args[0].(*core.Sequence)
	}
	return list, ok
}

// assumeAtLeast narrows the variables in count(($a, $b)) = 2: each has the items that the others cannot have.
func (a *Analysis) assumeAtLeast(s *scope, list *core.Sequence, least int) *scope {
	most := 0
	for _, member := range list.Items {
		if most = sum(most, a.Of(member).Max); most == Many || !a.Of(member).Live {
			return s
		}
	}
	for _, member := range list.Items {
		s = a.narrowed(s, member, func(t Type) Type { return t.Counted(max(t.Min, least-most+a.Of(member).Max), t.Max) })
	}
	return s
}

// variableIn returns an operand that is a variable, or else the one variable from which it is computed, as in abs($x)
// or string-length(.). Text with a name is left to the backward rules, which follow it to the input.
func (a *Analysis) variableIn(operand core.Expr) core.Expr {
	e := operand
	for depth := 0; depth < maxTested && (is[*core.Call](e) || is[*core.Cast](e)); depth++ {
		varying := keep(core.Children(e), func(arg core.Expr) bool { return !is[*core.Literal](arg) })
		if len(varying) != 1 {
			return nil
		}
		e = varying[0]
	}
	if v := a.variable(e); v == nil || e != operand && a.mayBeText(e) && v != a.dot && a.Index.RangeOf(v) == nil {
		return nil
	}
	return e
}

// assumeEach narrows the variables of which every item has passed a test: every $x in ($a, $b) satisfies $x le 180.
func (a *Analysis) assumeEach(s *scope, e *core.Quantified) *scope {
	members := []core.Expr{e.In}
	if list, ok := e.In.(*core.Sequence); ok {
		members = list.Items
	}
	for _, member := range members {
		s = a.narrowed(s, member, func(t Type) Type {
			if t.Max == 0 || !a.Reached(e.Cond) {
				return t
			}
			kept, _ := a.assume(s.with(e.Var, t.Item()), index.Guard{Cond: e.Cond, Truth: e.Every}).find(e.Var)
			kept.Live = true // with no item left, the sequence is empty
			return kept.Counted(t.Min, t.Max)
		})
	}
	return s
}

// either joins two scopes that both extend s. One of them holds, so a variable has its type in one or the other.
func (a *Analysis) either(s, left, right *scope) *scope {
	joined := s
	for at := left; at != s; at = at.outer {
		if at.fact == nil {
			joined = joined.with(at.v, a.lookup(left, at.v).Or(a.lookup(right, at.v)))
		}
	}
	return joined
}
