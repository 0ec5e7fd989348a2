package rules

import (
	"cmp"
	"slices"

	. "github.com/xqtc/xqtc/infer/internal/kernel"
	"github.com/xqtc/xqtc/infer/internal/query"
	"github.com/xqtc/xqtc/internal/analysis/flow"
	"github.com/xqtc/xqtc/internal/analysis/values"
	"github.com/xqtc/xqtc/internal/lang/core"
	"github.com/xqtc/xqtc/internal/lang/fn"
	"github.com/xqtc/xqtc/internal/lang/xdm"
)

// group runs for $l in line group by $k := $l/@k return …: the body for some of the tuples, in any order. Each group
// has a tuple that stands for it, so the true groups are among these.
func (c *Rules) group(e *core.Group, in *Env, m *Machine, q int) Outcomes {
	if pieces := c.GroupPieces(e, in); c.Permutable(pieces, m) {
		return c.Permuted(pieces, m, q)
	}
	return c.Shuffle(c.StreamOf(e.Source, in), c.Flow.Groups(e), true, m, q, func(q int, it *Item) Outcomes {
		return c.Run(e.Body, c.BindGroup(TupleGroup{Group: e}, in, it), m, q)
	})
}

// GroupPieces returns a piece for each key, if a grouping has one key with few values.
func (c *Rules) GroupPieces(e *core.Group, in *Env) []Piece {
	if len(e.Keys) != 1 || !query.IsCodepoints(e.Collations[0]) {
		return nil
	}
	key := flow.Leaf(e.Source).(*core.Tuple).Keys[0]
	return Mapped(fewValues(c.Flow.Optional(c.Flow.Of(key))), func(value xdm.Atomic) Piece {
		g := TupleGroup{Group: e, Key: c.Member(values.Const(value)).Set}
		inner := c.BindGroup(g, in, nil)
		if value == nil {
			inner = c.Bind(inner, e.Keys[0], Binding{})
		} else {
			inner = c.Bind(inner, e.Keys[0], Binding{Item: c.Member(*g.Key)})
		}
		present := c.Exists(c.StreamOf(e.Source, in), nil, func(it *Item) Condition { return c.Belongs(g, it) })
		return Piece{Value: value, V: e.Keys[0], Present: present, Items: c.StreamOf(e.Body, inner), Env: inner}
	})
}

// Belongs is the condition that a tuple is in a group.
func (c *Rules) Belongs(g TupleGroup, it *Item) Condition {
	if it.Kind != Tuple {
		return EitherWay
	}
	keys := it.Expr.(*core.Tuple).Keys
	if g.Key != nil {
		return Condition{Yes: c.May(keys[0], it.Env, *g.Key), No: c.May(keys[0], it.Env, c.Flow.Optional(c.Flow.Of(keys[0])).Minus(*g.Key))}
	}
	s := c.termWriter()
	s.write("group", g.Mark)
	for _, key := range keys {
		if !s.expr(key, it.Env, true) {
			return EitherWay
		}
	}
	return c.tied(s, EitherWay)
}

// BindGroup binds the variables of a group, and its keys to those of one of its tuples, if that is not nil.
//
//	for $l in /order/line group by $d := $l/@due return max($d)
//
// Untyped keys are compared as strings, but the variable keeps the type that the key had: here max casts it to a number.
func (c *Rules) BindGroup(g TupleGroup, in *Env, first *Item) *Env {
	leaf, inner := flow.Leaf(g.Source).(*core.Tuple), in
	for i, v := range g.Keys {
		if first != nil && first.Kind == Tuple && query.IsCodepoints(g.Collations[i]) {
			inner = c.Bind(inner, v, Binding{Expr: leaf.Keys[i], Env: first.Env, To: xdm.AnyAtomic, KeyOf: g.Mark})
		}
	}
	for i, v := range g.Vars {
		inner = c.Bind(inner, v, Binding{Expr: leaf.Values[i], Env: in, Group: Intern(&c.TupleGroups, g)})
	}
	return inner
}

// grouped runs a variable that holds the values of the tuples of a group.
func (c *Rules) grouped(b Binding, m *Machine, q int) Outcomes {
	tuples := c.StreamOf(b.Group.Source, b.Env)
	if b.Group.Key == nil {
		c.Approximate(b.Group.Group, "may put any of its tuples in one group")
	}
	if b.Group.Key == nil && b.Group.Mark == 0 {
		return c.Repeat(m, Stay(q), 1, c.Flow.Of(b.Group.Source).Max, func(q int) Outcomes {
			return Pick(tuples, func(it *Item) Outcomes { return c.Run(b.Expr, it.Env, m, q) })
		})
	}
	return tuples(Adapter(m, func(q int, it *Item) Outcomes {
		return c.Branch(c.Belongs(*b.Group, it), func() Outcomes { return c.Run(b.Expr, it.Env, m, q) }, func() Outcomes { return Stay(q) })
	}), q)
}

// orderInGroup is the order of a group's values. They keep that of a loop if they are its items, and there is no other loop.
func (c *Rules) orderInGroup(source, value core.Expr, in *Env) (o order) {
	for loops := 0; ; {
		switch e := source.(type) {
		case *core.Let:
			source, in = e.Body, c.Bind(in, e.Var, c.ByName(e.Value, in))
		case *core.If:
			source = e.Then
		case *core.For:
			if ref, ok := value.(*core.VarRef); !ok || ref.Var != e.Var || loops > 0 {
				return order{}
			}
			source, loops, o = e.Body, loops+1, c.order(e.In, in)
		default:
			return o
		}
	}
}

// Where values are few, fn:distinct-values and a grouping give one piece for each value that occurs, in some order.

// fewValues lists the members of a set, if there are few and no two are equal.
func fewValues(all values.Set) []xdm.Atomic {
	types := all.Types()
	if len(types) != 1 || !query.IsText(all) && types[0] != xdm.Boolean && !types[0].DerivesFrom(xdm.Integer) {
		return nil
	}
	if members, few := all.Members(MaxPieces); few && len(members) > 0 {
		return members
	}
	return nil
}

// piecesOf returns the pieces of a sequence, or nil if it is not made of any. With single, each holds one item at most.
func (c *Rules) piecesOf(e core.Expr, in *Env, single bool) []Piece {
	switch e, in = c.definition(e, in); e := e.(type) {
	case *core.Let:
		return c.piecesOf(e.Body, c.Bind(in, e.Var, c.ByName(e.Value, in)), single)
	case *core.Group:
		if !single || c.Flow.Of(e.Body).Max <= 1 {
			return c.GroupPieces(e, in)
		}
	case *core.Call:
		if e.Func.ID == fn.DistinctValues && len(e.Args) == 1 && query.IsCodepoints(e.Static.Collation) {
			return Mapped(fewValues(c.Flow.Of(e).Values()), func(value xdm.Atomic) Piece { return c.valuePiece(e.Args[0], in, value) })
		}
	case *core.For:
		if source, _ := c.definition(e.In, in); e.Pos == nil && flow.IsCall(source, fn.DistinctValues) && (!single || c.Flow.Of(e.Body).Max <= 1) {
			return Mapped(c.piecesOf(e.In, in, true), func(p Piece) Piece {
				p.V, p.Env = e.Var, c.Bind(in, e.Var, Binding{Item: c.Member(values.Const(p.Value))})
				p.Items = c.StreamOf(e.Body, p.Env)
				return p
			})
		}
	default:
	}
	return nil
}

func (c *Rules) valuePiece(of core.Expr, in *Env, value xdm.Atomic) Piece {
	one := values.Const(value)
	others := c.Flow.Atomized(c.Flow.Of(of)).Values().Minus(one)
	present := c.Exists(c.AtomsOf(of, in), [2]string{one.Key(), others.Key()}, func(it *Item) Condition {
		return Condition{Yes: c.Holds(it, one), No: c.Holds(it, others)}
	})
	return Piece{Value: value, Present: present, Items: func(m *Machine, q int) Outcomes { return c.Step(m, q, c.Member(one)) }}
}

// sortedPieces puts pieces in order, if the first key of a sort is their value and that is a string.
func sortedPieces(e *core.Sort, pieces []Piece) bool {
	key, ok := flow.Leaf(e.Source).(*core.Keyed).Keys[0].(*core.VarRef)
	if !ok || len(pieces) == 0 || !query.IsCodepoints(e.Orders[0].Collation) ||
		slices.ContainsFunc(pieces, func(p Piece) bool { return p.V != key.Var || p.Value == nil || !query.IsText(values.Const(p.Value)) }) {
		return false
	}
	slices.SortFunc(pieces, func(a, b Piece) int { return cmp.Compare(a.Value.String(), b.Value.String()) })
	if e.Orders[0].Descending {
		slices.Reverse(pieces)
	}
	return true
}

// sort runs for $x in a order by $x/@k return …. It keeps which tuples there are, and admits every order unless the
// keys are a few known strings.
func (c *Rules) sort(e *core.Sort, in *Env, m *Machine, q int) Outcomes {
	unit := func(q int, it *Item) Outcomes {
		if it.Kind != Tuple {
			return c.Run(flow.Leaf(e.Source).(*core.Keyed).Body, nil, m, q)
		}
		return c.Run(it.Expr.(*core.Keyed).Body, it.Env, m, q)
	}
	pieces := c.piecesOf(e.Source, in, true)
	if sortedPieces(e, pieces) {
		return c.InSequence(pieces, Adapter(m, unit), q)
	}
	if !m.Symmetric {
		c.Approximate(e, "is taken in any order")
	}
	if c.Permutable(pieces, m) {
		return c.Permuted(pieces, Adapter(m, unit), q)
	}
	return c.Shuffle(c.StreamOf(e.Source, in), c.Flow.Of(e.Source).Max, false, m, q, unit)
}
