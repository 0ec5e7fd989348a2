package infer

import (
	"cmp"
	"slices"

	"github.com/xqtc/xqtc/internal/analysis/flow"
	"github.com/xqtc/xqtc/internal/analysis/values"
	"github.com/xqtc/xqtc/internal/lang/core"
	"github.com/xqtc/xqtc/internal/lang/fn"
	"github.com/xqtc/xqtc/internal/lang/xdm"
)

// Where values are few, fn:distinct-values and a grouping give one piece for each value that occurs, in some order.

// The most pieces that are told apart, and the most of which every order is tried.
const (
	maxPieces   = 12
	maxPermuted = 5
)

// A piece is the part of a sequence that comes of one value.
type piece struct {
	value   xdm.Atomic // nil for the empty sequence
	v       *core.Var  // holds the value, if it is not nil
	present condition
	items   stream
	env     *env
}

// fewValues lists the members of a set, if there are few and no two are equal.
func fewValues(all values.Set) []xdm.Atomic {
	types := all.Types()
	if len(types) != 1 || !isText(all) && types[0] != xdm.Boolean && !types[0].DerivesFrom(xdm.Integer) {
		return nil
	}
	if members, few := all.Members(maxPieces); few && len(members) > 0 {
		return members
	}
	return nil
}

// piecesOf returns the pieces of a sequence, or nil if it is not made of any. With single, each holds one item at most.
func (c *checker) piecesOf(e core.Expr, in *env, single bool) []piece {
	switch e, in = c.definition(e, in); e := e.(type) {
	case *core.Let:
		return c.piecesOf(e.Body, c.bind(in, e.Var, c.byName(e.Value, in)), single)
	case *core.Group:
		if !single || c.flow.Of(e.Body).Max <= 1 {
			return c.groupPieces(e, in)
		}
	case *core.Call:
		if e.Func.ID == fn.DistinctValues && len(e.Args) == 1 && isCodepoints(e.Static.Collation) {
			return mapped(fewValues(c.flow.Of(e).Values()), func(value xdm.Atomic) piece { return c.valuePiece(e.Args[0], in, value) })
		}
	case *core.For:
		if source, _ := c.definition(e.In, in); e.Pos == nil && flow.IsCall(source, fn.DistinctValues) && (!single || c.flow.Of(e.Body).Max <= 1) {
			return mapped(c.piecesOf(e.In, in, true), func(p piece) piece {
				p.v, p.env = e.Var, c.bind(in, e.Var, binding{item: c.member(values.Const(p.value))})
				p.items = c.streamOf(e.Body, p.env)
				return p
			})
		}
	default:
	}
	return nil
}

func (c *checker) valuePiece(of core.Expr, in *env, value xdm.Atomic) piece {
	one := values.Const(value)
	others := c.flow.Atomized(c.flow.Of(of)).Values().Minus(one)
	present := c.exists(c.atomsOf(of, in), [2]string{one.Key(), others.Key()}, func(it *item) condition {
		return condition{c.holds(it, one), c.holds(it, others)}
	})
	return piece{value: value, present: present, items: func(m *machine, q int) outcomes { return c.step(m, q, c.member(one)) }}
}

func (c *checker) permutable(pieces []piece, m *machine) bool {
	return len(pieces) > 0 && (len(pieces) <= maxPermuted || m.symmetric)
}

func (c *checker) runPiece(p piece, m *machine, q int) outcomes {
	return c.branch(p.present, func() outcomes { return p.items(m, q) }, func() outcomes { return stay(q) })
}

// inSequence runs the pieces that are present, in order.
func (c *checker) inSequence(pieces []piece, m *machine, q int) outcomes {
	o := stay(q)
	for _, p := range pieces {
		o = c.then(o, func(q int) outcomes { return c.runPiece(p, m, q) })
	}
	return o
}

// permuted runs the pieces that are present, in any order.
func (c *checker) permuted(pieces []piece, m *machine, q int) outcomes {
	if m.symmetric {
		return c.inSequence(pieces, m, q)
	}
	known := map[[2]int]outcomes{}
	var rest func(left, q int) outcomes
	rest = func(left, q int) outcomes {
		if left == 0 || m.isDone(q) {
			return stay(q)
		}
		if _, ok := known[[2]int{left, q}]; !ok {
			var ways []outcomes
			for i, p := range pieces {
				if left>>i&1 == 1 {
					ways = append(ways, c.then(c.runPiece(p, m, q), func(q int) outcomes { return rest(left&^(1<<i), q) }))
				}
			}
			known[[2]int{left, q}] = c.merge(ways...)
		}
		return known[[2]int{left, q}]
	}
	return rest(1<<len(pieces)-1, q)
}

// sortedPieces puts pieces in order, if the first key of a sort is their value and that is a string.
func sortedPieces(e *core.Sort, pieces []piece) bool {
	key, ok := flow.Leaf(e.Source).(*core.Keyed).Keys[0].(*core.VarRef)
	if !ok || len(pieces) == 0 || !isCodepoints(e.Orders[0].Collation) ||
		slices.ContainsFunc(pieces, func(p piece) bool { return p.v != key.Var || p.value == nil || !isText(values.Const(p.value)) }) {
		return false
	}
	slices.SortFunc(pieces, func(a, b piece) int { return cmp.Compare(a.value.String(), b.value.String()) })
	if e.Orders[0].Descending {
		slices.Reverse(pieces)
	}
	return true
}
