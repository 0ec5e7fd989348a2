package infer

import (
	"github.com/xqtc/xqtc/internal/analysis/flow"
	"github.com/xqtc/xqtc/internal/analysis/values"
	"github.com/xqtc/xqtc/internal/lang/core"
	"github.com/xqtc/xqtc/internal/lang/xdm"
)

// A tupleGroup is one group of a grouping. What is known of its tuples is their key, if that is one of few;
// or else, for the one group in which a violation happens, that a proposition marks them; or else nothing.
type tupleGroup struct {
	*core.Group
	key  *values.Set
	mark int
}

// group runs for $l in line group by $k := $l/@k return …: the body for some of the tuples, in any order. Each group
// has a tuple that stands for it, so the true groups are among these.
func (c *checker) group(e *core.Group, in *env, m *machine, q int) outcomes {
	if pieces := c.groupPieces(e, in); c.permutable(pieces, m) {
		return c.permuted(pieces, m, q)
	}
	return c.shuffle(c.streamOf(e.Source, in), c.flow.Groups(e), true, m, q, func(q int, it *item) outcomes {
		return c.run(e.Body, c.bindGroup(tupleGroup{Group: e}, in, it), m, q)
	})
}

// groupPieces returns a piece for each key, if a grouping has one key with few values.
func (c *checker) groupPieces(e *core.Group, in *env) []piece {
	if len(e.Keys) != 1 || !isCodepoints(e.Collations[0]) {
		return nil
	}
	key := flow.Leaf(e.Source).(*core.Tuple).Keys[0]
	return mapped(fewValues(c.flow.Optional(c.flow.Of(key))), func(value xdm.Atomic) piece {
		g := tupleGroup{Group: e, key: c.member(values.Const(value)).set}
		inner := c.bindGroup(g, in, nil)
		if value == nil {
			inner = c.bind(inner, e.Keys[0], binding{})
		} else {
			inner = c.bind(inner, e.Keys[0], binding{item: c.member(*g.key)})
		}
		present := c.exists(c.streamOf(e.Source, in), nil, func(it *item) condition { return c.belongs(g, it) })
		return piece{value, e.Keys[0], present, c.streamOf(e.Body, inner), inner}
	})
}

// someGroup claims that a violation holds in the body of a grouping, for one of its groups.
func (c *checker) someGroup(e *core.Group, in *env, violation func(*env) *claim) *claim {
	if pieces := c.groupPieces(e, in); len(pieces) > 0 {
		return c.or(mapped(pieces, func(p piece) *claim { return c.and(p.present.yes, violation(p.env)) })...)
	}
	marked := tupleGroup{Group: e, mark: c.fresh()}
	return c.some(c.streamOf(e.Source, in), nil, func(it *item) *claim {
		if member := c.belongs(marked, it); !c.looping && member != eitherWay {
			return c.and(member.yes, violation(c.bindGroup(marked, in, it)))
		}
		return violation(c.bindGroup(tupleGroup{Group: e}, in, it))
	})
}

// belongs is the condition that a tuple is in a group.
func (c *checker) belongs(g tupleGroup, it *item) condition {
	if it.kind != tuple {
		return eitherWay
	}
	keys := it.expr.(*core.Tuple).Keys
	if g.key != nil {
		return condition{c.may(keys[0], it.env, *g.key), c.may(keys[0], it.env, c.flow.Optional(c.flow.Of(keys[0])).Minus(*g.key))}
	}
	s := c.termWriter()
	s.write("group", g.mark)
	for _, key := range keys {
		if !s.expr(key, it.env, true) {
			return eitherWay
		}
	}
	return c.tied(s, eitherWay)
}

// bindGroup binds the variables of a group, and its keys to those of one of its tuples, if that is not nil.
//
//	for $l in /order/line group by $d := $l/@due return max($d)
//
// Untyped keys are compared as strings, but the variable keeps the type that the key had: here max casts it to a number.
func (c *checker) bindGroup(g tupleGroup, in *env, first *item) *env {
	leaf, inner := flow.Leaf(g.Source).(*core.Tuple), in
	for i, v := range g.Keys {
		if first != nil && first.kind == tuple && isCodepoints(g.Collations[i]) {
			inner = c.bind(inner, v, binding{expr: leaf.Keys[i], env: first.env, to: xdm.AnyAtomic, keyOf: g.mark})
		}
	}
	for i, v := range g.Vars {
		inner = c.bind(inner, v, binding{expr: leaf.Values[i], env: in, group: intern(c.tupleGroups, g)})
	}
	return inner
}

// grouped runs a variable that holds the values of the tuples of a group.
func (c *checker) grouped(b binding, m *machine, q int) outcomes {
	tuples := c.streamOf(b.group.Source, b.env)
	if b.group.key == nil {
		c.approximate(b.group.Group, "may put any of its tuples in one group")
	}
	if b.group.key == nil && b.group.mark == 0 {
		return c.repeat(m, stay(q), 1, c.flow.Of(b.group.Source).Max, func(q int) outcomes {
			return pick(tuples, func(it *item) outcomes { return c.run(b.expr, it.env, m, q) })
		})
	}
	return tuples(adapter(m, func(q int, it *item) outcomes {
		return c.branch(c.belongs(*b.group, it), func() outcomes { return c.run(b.expr, it.env, m, q) }, func() outcomes { return stay(q) })
	}), q)
}

// orderInGroup is the order of a group's values. They keep that of a loop if they are its items, and there is no other loop.
func (c *checker) orderInGroup(source, value core.Expr, in *env) (o order) {
	for loops := 0; ; {
		switch e := source.(type) {
		case *core.Let:
			source, in = e.Body, c.bind(in, e.Var, c.byName(e.Value, in))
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

func isCodepoints(collation string) bool {
	return collation == "" || collation == xdm.FnNamespace+"/collation/codepoint"
}

// isText reports whether every value of a set is compared as a string.
func isText(s values.Set) bool {
	return s.Present().NotMatching(xdm.String).NotMatching(xdm.Untyped).IsEmpty()
}
