package flow

import (
	"math"
	"slices"

	"github.com/xqtc/xqtc/internal/analysis/values"
	"github.com/xqtc/xqtc/internal/files/xmltree"
	"github.com/xqtc/xqtc/internal/lang/core"
	"github.com/xqtc/xqtc/internal/lang/fn"
	"github.com/xqtc/xqtc/internal/lang/index"
	"github.com/xqtc/xqtc/internal/lang/xdm"
)

// expr works out the type of e, and records it.
func (a *Analysis) expr(e core.Expr, s *scope) Type {
	if a.ctx.Err() != nil {
		return Type{}
	}
	a.typed++
	t := a.tested(s, e, a.rule(e, s))
	a.types[e] = t
	t = a.relate(e, t)
	a.types[e] = t
	a.noteSites(&t)
	return t
}

func (a *Analysis) exprs(list []core.Expr, s *scope) []Type {
	types := make([]Type, len(list))
	for i, e := range list {
		types[i] = a.expr(e, s)
	}
	return types
}

func (a *Analysis) rule(e core.Expr, s *scope) Type {
	switch e := e.(type) {
	case *core.Literal:
		return Scalar(values.Const(e.Value))
	case *core.Sequence:
		return list(a.exprs(e.Items, s))
	case *core.VarRef:
		return a.lookup(s, e.Var)
	case *core.Let:
		return a.expr(e.Body, a.bind(s, e.Var, a.expr(e.Value, s)))
	case *core.For:
		return a.loop(e, s)
	case *core.If:
		return a.branch(e, s)
	case *core.Logical:
		return a.logical(e, s)
	case *core.Quantified:
		return a.quantified(e, s)
	case *core.Call:
		return a.call(e, s)
	case *core.Apply:
		return a.apply(e.Func, a.exprs(e.Args, s))
	case *core.Try:
		return a.try(e, s)
	case *core.Context:
		return a.context(e, s).Item()
	case *core.Root:
		return a.roots(a.context(e, s)).OfKind(xmltree.Document).Item()
	case *core.Step:
		t := a.Step(a.context(e, s), e.Axis, e.Test)
		for _, predicate := range e.Predicates {
			t = a.filter(t, predicate, s)
		}
		return t
	case *core.Path:
		return a.path(e, s)
	case *core.Map:
		return a.each(a.expr(e.Left, s), a.dot, e.Right, s)
	case *core.Filter:
		return a.filter(a.expr(e.Base, s), e.Predicate, s)
	case *core.Combine:
		return combine(e.Op, a.expr(e.Left, s).OnlyNodes(), a.expr(e.Right, s).OnlyNodes())
	case *core.InstanceOf:
		t := a.expr(e.Operand, s)
		return boolean(Match{t.Matching(e.Type).Live, t.MayMismatch(e.Type)})
	case *core.Treat:
		return a.expr(e.Operand, s).Matching(e.Type)
	case *core.Cast:
		operand := a.Atomized(a.expr(e.Operand, s))
		if e.Type == xdm.Double && !e.Test && operand.Atomic {
			operand = operand.withAtoms(a.guarded(s, e.Operand, operand.Atoms))
		}
		return a.cast(e, operand)
	case *core.Construct:
		return a.construct(e, s)
	case *core.Sort:
		return a.expr(e.Source, s)
	case *core.Keyed:
		a.exprs(e.Keys, s)
		return a.expr(e.Body, s)
	case *core.Group:
		return a.group(e, s)
	case *core.Tuple:
		a.exprs(core.Children(e), s)
		return Type{Live: true, Min: 1, Max: 1, Funcs: true}
	case *core.Pragma:
		return a.expr(e.Body, s)
	case *core.Validate:
		return a.expr(e.Operand, s).OnlyNodes().Item()
	case *core.MakeMap:
		return a.makeMap(e, s)
	case *core.MakeArray:
		return a.makeArray(e, s)
	case *core.Lookup:
		return a.lookupIn(e, s)
	case *core.Closure:
		return a.closure(e, s)
	case *core.Invoke:
		return a.invocation(e, s)
	case *core.Windows:
		return a.windows(e, s)
	case *core.WindowPart:
		return a.windowPart(e, s)
	case *core.Positions:
		of := a.expr(e.Of, s)
		if !of.Live {
			return of
		}
		return Scalar(values.Integers(min(of.Min, 1), of.Max)).Counted(max(of.Min, 1), max(of.Max, 1))
	}
	panic("flow: an expression of an unknown kind")
}

// list is the rule for the comma. A consumer that stops early never meets a member that always fails.
func list(members []Type) Type {
	if dead := slices.IndexFunc(members, func(t Type) bool { return !t.Live }); dead >= 0 {
		before := concatenation(members[:dead])
		return before.Counted(max(before.Min, 1), before.Max)
	}
	return concatenation(members)
}

func (a *Analysis) context(e core.Expr, s *scope) Type {
	t, ok := s.find(a.dot)
	if !ok {
		t = Empty()
	}
	a.focus[e] = t
	return t
}

// each evaluates a body with a variable bound to each item of a type.
func (a *Analysis) each(in Type, v *core.Var, body core.Expr, s *scope) Type {
	if in.Max == 0 {
		return in
	}
	if v == a.dot {
		s = s.with(a.position, positions(in))
	}
	return a.expr(body, a.bind(s, v, in.Item())).Times(in)
}

func positions(in Type) Type { return Scalar(values.Integers(1, in.Max)) }

func (a *Analysis) loop(e *core.For, s *scope) Type {
	in := a.expr(e.In, s)
	if e.Pos != nil && in.Max > 0 {
		s = a.bind(s, e.Pos, positions(in))
	}
	return a.each(in, e.Var, e.Body, s)
}

func (a *Analysis) path(e *core.Path, s *scope) Type {
	t := a.each(a.expr(e.Left, s).OnlyNodes(), a.dot, e.Right, s)
	if step, ok := e.Right.(*core.Step); t.HasNodes() && (!ok || step.Axis != xdm.Child || a.Of(e.Left).Max > 1) {
		t.Min = min(t.Min, 1) // duplicates are dropped
	}
	return t
}

// child works out the type of a branch, or of the right side of "and" or "or", under its guard.
func (a *Analysis) child(parent, e core.Expr, s *scope) Type {
	g, _ := index.GuardOf(parent, e)
	a.branches[e] = a.assume(s, g)
	return a.expr(e, a.branches[e])
}

func (a *Analysis) branch(e *core.If, s *scope) (t Type) {
	truth := Truth(a.expr(e.Cond, s))
	if truth.Yes {
		t = a.child(e, e.Then, s)
	}
	if truth.No {
		t = t.Or(a.child(e, e.Else, s))
	}
	return t
}

func (a *Analysis) logical(e *core.Logical, s *scope) Type {
	left, right := Truth(a.expr(e.Left, s)), Match{}
	if left == (Match{}) { // it always fails, but the right side may decide first
		right = Truth(a.expr(e.Right, s))
		return boolean(Match{right.Yes && !e.And, right.No && e.And})
	}
	if e.And && left.Yes || !e.And && left.No {
		right = Truth(a.child(e, e.Right, s))
	}
	if e.And {
		return boolean(Match{right.Yes, left.No || right.No})
	}
	return boolean(Match{left.Yes || right.Yes, right.No})
}

func (a *Analysis) quantified(e *core.Quantified, s *scope) Type {
	in, each := a.expr(e.In, s), Match{}
	if in.Max > 0 {
		each = Truth(a.expr(e.Cond, a.bind(s, e.Var, in.Item())))
	}
	none := in.Live && in.Min == 0
	return boolean(Match{each.Yes || none && e.Every, each.No || none && !e.Every})
}

func (a *Analysis) try(e *core.Try, s *scope) Type {
	t := a.expr(e.Body, s)
	for _, catch := range e.Catches {
		inner := s
		for _, v := range catch.Vars {
			inner = a.bind(inner, v, errorVariable(v.Name.Local))
		}
		t = t.Or(a.expr(catch.Body, inner))
	}
	return t
}

// errorVariable returns the type of $err:code or one of its companions.
func errorVariable(name string) Type {
	switch name {
	case "code":
		return Scalar(values.OfType(xdm.QName))
	case "description", "module":
		return Scalar(values.OfType(xdm.String)).Counted(0, 1)
	case "line-number", "column-number":
		return Scalar(values.OfType(xdm.Integer)).Counted(0, 1)
	}
	return Anything()
}

func (a *Analysis) filter(base Type, predicate core.Expr, s *scope) Type {
	if base.Max == 0 {
		return base
	}
	inner := s.with(a.position, positions(base)).with(a.dot, base.Item())
	t := a.expr(predicate, inner)
	if a.Numeric(predicate) {
		lo, hi, bounded := t.Atoms.IntBounds()
		steady := !a.readsFocus(predicate) && t.OnlyAtoms()
		bounded = bounded && steady && t.Min == 1 && t.Atoms.NotMatching(xdm.Integer).IsEmpty()
		switch {
		case bounded && lo >= 1 && hi <= base.Min, IsCall(predicate, fn.Last) && base.Min > 0:
			return base.Item()
		case steady && t.Atoms.NotMatching(xdm.Numeric).IsEmpty(), IsCall(predicate, fn.Last):
			return base.Counted(0, 1)
		}
		return base.Counted(0, base.Max)
	}
	truth := Truth(t)
	if !truth.Yes {
		return base.Counted(0, 0)
	}
	kept, _ := a.assume(inner, index.Guard{Cond: predicate, Truth: true}).find(a.dot)
	if !kept.Live {
		return Empty()
	}
	if truth.No {
		return kept.Counted(0, min(base.Max, a.highestKept(predicate)))
	}
	return kept.Counted(base.Min, base.Max)
}

// highestKept returns the highest position at which a predicate may be true.
func (a *Analysis) highestKept(predicate core.Expr) int {
	if both, ok := predicate.(*core.Logical); ok && both.And {
		return min(a.highestKept(both.Left), a.highestKept(both.Right))
	}
	call, ok := predicate.(*core.Call)
	if !ok || len(call.Args) != 2 || !IsCall(call.Args[0], fn.Position) {
		return Many
	}
	_, highest, bounded := a.Of(call.Args[1]).Values().IntBounds()
	switch relation := call.Func.Relation; {
	case !bounded || !a.Of(call.Args[1]).OnlyAtoms():
	case relation == xdm.Le || relation == xdm.Eq:
		return max(highest, 0)
	case relation == xdm.Lt:
		return max(highest, 1) - 1
	}
	return Many
}

// readsFocus reports whether an expression may give different values for different context items.
func (a *Analysis) readsFocus(e core.Expr) bool {
	reads := false
	SameFocus(e, func(e core.Expr) {
		_, focused := a.focus[e]
		reads = reads || focused && !IsCall(e, fn.Last)
	})
	return reads
}

// Integer returns the value of an expression that is always the same small integer.
func (a *Analysis) Integer(e core.Expr) (int, bool) {
	t := a.Of(e)
	if t.Min != 1 || t.Max != 1 || !t.OnlyAtoms() {
		return 0, false
	}
	known, ok := a.integers[e]
	if !ok {
		known.n, known.fixed = onlyInteger(t.Atoms)
		if _, literal := e.(*core.Literal); literal || a.finished {
			a.integers[e] = known
		}
	}
	return known.n, known.fixed
}

type fixedInteger struct {
	n     int
	fixed bool
}

func onlyInteger(atoms values.Set) (int, bool) {
	members, few := atoms.Members(2) // 4 div 2 is a decimal or an integer
	if !few || len(members) == 0 {
		return 0, false
	}
	for _, member := range members {
		number, ok := member.(xdm.Number)
		if !ok || number.Rat() == nil || !number.Rat().IsInt() || math.Abs(number.Float64()) >= Many ||
			number.Float64() != members[0].(xdm.Number).Float64() {
			return 0, false
		}
	}
	return int(members[0].(xdm.Number).Float64()), true
}

// IsCall reports whether e calls the built-in function with that ID.
func IsCall(e core.Expr, id fn.ID) bool {
	call, ok := e.(*core.Call)
	return ok && call.Func.ID == id
}

func combine(op core.SetOp, left, right Type) Type {
	switch {
	case !left.Live || !right.Live:
		return Type{}
	case op == core.Union:
		both := left.Then(right)
		return both.Counted(min(both.Min, 1), both.Max)
	case op == core.Except:
		return left.Counted(0, left.Max)
	case left.Unknown:
		return right.Counted(0, min(left.Max, right.Max))
	case !right.Unknown:
		left.Nodes = Common(left.Nodes, right.Nodes)
	}
	return left.Counted(0, min(left.Max, right.Max))
}

func (a *Analysis) cast(e *core.Cast, operand Type) Type {
	if !operand.Live {
		return operand
	}
	present := []values.Set{operand.Values()}
	if e.Test {
		m := Match{Yes: operand.Min == 0 && e.Optional, No: operand.Max > 1 || operand.Min == 0 && !e.Optional}
		if operand.Atomic {
			truth := Truth(Scalar(values.Castable(e.Type).Post(present)))
			m = Match{m.Yes || truth.Yes, m.No || truth.No}
		}
		return boolean(m)
	}
	if e.Type.Item != nil {
		return Scalar(values.OfType(e.Type.Item)).Counted(0, Many)
	}
	result := values.None()
	if operand.Atomic {
		result = values.Cast(e.Type).Post(present)
	}
	if operand.Min == 0 && e.Optional {
		result = result.Union(values.Absent())
	}
	return Scalar(result)
}

func (a *Analysis) construct(e *core.Construct, s *scope) Type {
	if e.NameExpr != nil {
		a.expr(e.NameExpr, s)
	}
	// Even if its content always fails there may be a node, since a processor need not look inside it.
	parts := a.exprs(e.Content, s)
	a.fill(e, parts)
	t := Type{Live: true, Min: 1, Max: 1, Built: []*core.Construct{e}}
	if e.OmitEmpty || e.Kind == xmltree.Text && (concatenation(parts).Min == 0 || concatenation(parts).Funcs) {
		t.Min = 0
	}
	return t
}

func (a *Analysis) group(e *core.Group, s *scope) Type {
	tuples := a.expr(e.Source, s)
	if tuples.Max == 0 {
		return tuples
	}
	leaf := Leaf(e.Source).(*core.Tuple)
	for i, v := range e.Keys {
		key := a.Optional(a.Of(leaf.Keys[i]))
		if untyped := key.Matching(xdm.Untyped); !untyped.IsEmpty() {
			key = key.Union(values.Strings(untyped.Lang()))
		}
		s = a.bind(s, v, Scalar(key))
	}
	members := tuples.Counted(1, min(tuples.Max, a.groupSize(e)))
	for i, v := range e.Vars {
		s = a.bind(s, v, a.Of(leaf.Values[i]).Times(members))
	}
	return a.expr(e.Body, s).Times(tuples.Counted(min(tuples.Min, 1), a.Groups(e)))
}

// Groups bounds the number of groups that a grouping makes.
func (a *Analysis) Groups(e *core.Group) int {
	groups := 1
	for _, key := range Leaf(e.Source).(*core.Tuple).Keys {
		groups = product(groups, distinct(a.Optional(a.Of(key))))
	}
	return min(groups, a.Of(e.Source).Max)
}

// distinct bounds the number of members of a set.
func distinct(s values.Set) int {
	const most = 100
	if members, few := s.Members(most); few {
		return len(members)
	}
	return Many
}

// Leaf returns the Keyed or Tuple at the heart of the source of a Sort or Group.
func Leaf(e core.Expr) core.Expr {
	switch e := e.(type) {
	case *core.For:
		return Leaf(e.Body)
	case *core.Let:
		return Leaf(e.Body)
	case *core.If:
		return Leaf(e.Then)
	case *core.Group:
		return Leaf(e.Body)
	default:
		return e
	}
}
