package lower

import (
	"slices"

	"github.com/xqtc/xqtc/internal/files/source"
	"github.com/xqtc/xqtc/internal/lang/core"
	"github.com/xqtc/xqtc/internal/lang/xdm"
	"github.com/xqtc/xqtc/xquery/internal/syntax"
)

// A nest is the clauses of a FLWOR expression so far, as an expression with a
// hole for the rest. Clauses in an order that Sort and Group cannot express start
// a new nest, which loops over the tuples of the old one as arrays.
type nest struct {
	*scope
	whole           source.Span
	first           int // the index in vars of the first variable of the tuple
	fill            func(rest core.Expr) core.Expr
	sorted, grouped bool
	single          []*core.Var // the variables that hold exactly one item
}

func (s *scope) newNest(whole source.Span) *nest {
	return &nest{scope: s, whole: whole, first: len(s.vars), fill: func(rest core.Expr) core.Expr { return rest }}
}

// add puts a clause in the hole.
func (n *nest) add(clause func(rest core.Expr) core.Expr) {
	outer := n.fill
	n.fill = func(rest core.Expr) core.Expr { return outer(clause(rest)) }
}

// from returns the place from a clause to the end of the expression.
func (n *nest) from(clause source.Span) core.At { return place(through(clause, n.whole)) }

func (n *nest) let(at source.Span, v *core.Var, value core.Expr) {
	n.add(func(rest core.Expr) core.Expr { return &core.Let{At: n.from(at), Var: v, Value: value, Body: rest} })
}

func (n *nest) loop(at source.Span, v, pos *core.Var, in core.Expr) {
	n.single = append(n.single, v)
	n.add(func(rest core.Expr) core.Expr { return &core.For{At: n.from(at), Var: v, Pos: pos, In: in, Body: rest} })
}

// define binds a variable of the query to a value.
func (n *nest) define(at source.Span, name syntax.Name, value core.Expr) {
	v := n.newVar(name)
	n.add(func(rest core.Expr) core.Expr {
		return &core.Let{At: n.from(at), Var: v, Value: n.ifRead(v, value), Body: rest}
	})
	n.bind(v)
}

// hold binds a temporary to a value.
func (n *nest) hold(at source.Span, value core.Expr) *core.Var {
	v := temporary(at)
	n.let(at, v, value)
	return v
}

// tuple returns the variables of the clauses so far that are not hidden by later ones.
func (n *nest) tuple() []*core.Var {
	return slices.DeleteFunc(slices.Clone(n.vars[n.first:]), func(v *core.Var) bool { return n.local(v.Name) != v })
}

func (s *scope) flwor(e *syntax.FLWOR) core.Expr {
	n := s.newNest(e.Source)
	for _, clause := range e.Clauses {
		switch c := clause.(type) {
		case *syntax.For:
			n.forClause(c)
		case *syntax.Let:
			n.define(c.Source, c.Name, n.typed(n.expr(c.Value), c.Type))
		case *syntax.Where:
			cond := n.expr(c.Cond)
			n.add(func(rest core.Expr) core.Expr {
				return &core.If{At: n.from(c.Source), Cond: cond, Then: rest, Else: empty(c.Source)}
			})
		case *syntax.Count:
			position := n.newVar(c.Name)
			n.restart(c.Source, position)
			n.bind(position)
		case *syntax.OrderBy:
			n.orderBy(c)
		case *syntax.GroupBy:
			n.groupBy(c)
		case *syntax.Window:
			n.window(c)
		}
	}
	return n.fill(s.expr(e.Return))
}

func (n *nest) forClause(c *syntax.For) {
	in, v := n.expr(c.In), n.newVar(c.Name)
	var pos *core.Var
	if c.Pos != nil {
		if pos = n.newVar(*c.Pos); pos.Name == v.Name {
			fail(c.Pos.Source, "XQST0089", "", "the item and its position are both called %s", c.Name)
		}
	}
	if c.AllowEmpty {
		n.allowingEmpty(c, in, v, pos)
	} else {
		n.loop(c.Source, v, pos, n.eachTyped(in, c.Type))
	}
	if n.bind(v); pos != nil {
		n.bind(pos)
	}
}

// allowingEmpty is: let $all := in for $pos in Positions($all) let $v := $all[$pos].
func (n *nest) allowingEmpty(c *syntax.For, in core.Expr, v, pos *core.Var) {
	at := c.Source
	all := n.hold(at, in)
	if pos == nil {
		pos = temporary(at)
	}
	n.loop(at, pos, nil, &core.Positions{At: place(at), Of: n.ref(all, at)})
	n.let(at, v, n.typed(&core.Filter{At: place(at), Base: n.ref(all, at), Predicate: n.ref(pos, at)}, c.Type))
}

func integer(at source.Span, n int) core.Expr { return constant(at, xdm.NewInteger(n)) }

func (n *nest) member(array *core.Var, position int, at source.Span) core.Expr {
	return &core.Lookup{At: place(at), Base: n.ref(array, at), Key: integer(at, position)}
}

// restart is: for $tuple at $pos in (clauses return [$a, $b]) let $a := $tuple?1 let $b := $tuple?2.
// Variables that the rest does not read are left out. If that leaves one, which holds one item, it needs no array.
func (n *nest) restart(at source.Span, pos *core.Var) {
	clauses, old := n.fill, n.tuple()
	var fresh []*core.Var
	for _, v := range old {
		fresh = append(fresh, new(*v))
	}
	n.bind(fresh...)
	n.sorted, n.grouped = false, false
	n.fill = func(rest core.Expr) core.Expr {
		read := slices.DeleteFunc(slices.Clone(fresh), func(v *core.Var) bool { return !n.read[v] })
		if len(read) == 1 {
			if source := old[slices.Index(fresh, read[0])]; slices.Contains(n.single, source) {
				return &core.For{At: place(n.whole), Var: read[0], Pos: pos, In: clauses(n.ref(source, at)), Body: rest}
			}
		}
		tuple, array := temporary(at), &core.MakeArray{At: place(at)}
		for i, v := range fresh {
			if n.read[v] {
				array.Members = append(array.Members, n.ref(old[i], at))
				rest = &core.Let{At: n.from(at), Var: v, Value: n.member(tuple, len(array.Members), at), Body: rest}
			}
		}
		return &core.For{At: place(n.whole), Var: tuple, Pos: pos, In: clauses(array), Body: rest}
	}
}

func (n *nest) collationOf(uri *syntax.Literal) string {
	if uri == nil {
		return n.static.Collation
	}
	return n.collation(uri.Text, uri.Source, "XQST0076")
}

func (n *nest) orderBy(c *syntax.OrderBy) {
	if n.sorted {
		n.restart(c.Source, nil)
	}
	var keys []core.Expr
	var orders []core.Order
	for _, k := range c.Keys {
		keys = append(keys, n.expr(k.Key))
		orders = append(orders, core.Order{
			Descending: k.Descending, Collation: n.collationOf(k.Collation),
			EmptyGreatest: k.Empty == "greatest" || k.Empty == "" && n.emptyGreatest,
		})
	}
	clauses := n.fill
	n.sorted = true
	n.fill = func(rest core.Expr) core.Expr {
		return &core.Sort{At: place(n.whole), Source: clauses(&core.Keyed{At: n.from(c.Source), Keys: keys, Body: rest}), Orders: orders}
	}
}

func (n *nest) groupBy(c *syntax.GroupBy) {
	if n.sorted || n.grouped {
		n.restart(c.Source, nil)
	}
	group, leaf := &core.Group{At: place(n.whole), InOrder: c.InOrder}, &core.Tuple{At: place(c.Source)}
	tuple := n.tuple()
	others := slices.Clone(tuple)
	for _, k := range c.Keys {
		key := n.newVar(k.Name)
		old := n.local(key.Name)
		if !slices.Contains(tuple, old) {
			fail(k.Name.Source, "XQST0094", "", "%s is not a variable of this FLWOR expression", k.Name)
		}
		others = slices.DeleteFunc(others, func(v *core.Var) bool { return v == old })
		group.Keys, leaf.Keys = append(group.Keys, key), append(leaf.Keys, n.ref(old, k.Name.Source))
		group.Collations = append(group.Collations, n.collationOf(k.Collation))
	}
	var fresh []*core.Var
	for _, v := range others {
		fresh = append(fresh, new(*v))
	}
	n.bind(slices.Concat(group.Keys, fresh)...)
	clauses := n.fill
	n.grouped = true
	n.fill = func(rest core.Expr) core.Expr {
		for i, v := range fresh {
			if n.read[v] {
				group.Vars, leaf.Values = append(group.Vars, v), append(leaf.Values, n.ref(others[i], v.Span))
			}
		}
		group.Source, group.Body = clauses(leaf), rest
		return group
	}
}

// window is: let $all := in for $window in Windows($all) let $w := WindowPart($all, $window), and so for each variable.
func (n *nest) window(c *syntax.Window) {
	n.checkWindowNames(c)
	at := c.Source
	all := n.hold(at, n.expr(c.In))
	w := &core.Windows{At: place(at), Sliding: c.Sliding, OnlyEnd: c.OnlyEnd, Var: temporary(at), All: n.ref(all, at)}
	condition := func(edges ...*syntax.WindowEdge) core.Expr {
		defer n.unbind(len(n.vars))
		inner := n.newNest(at)
		inner.edges(all, w.Var, edges...)
		return inner.fill(inner.expr(edges[len(edges)-1].When))
	}
	if w.Start = condition(c.Start); c.End != nil {
		w.End = condition(c.Start, c.End)
	}
	window := temporary(at)
	n.loop(at, window, nil, w)
	n.define(at, c.Name, n.typed(n.windowPart(at, core.WholeWindow, false, all, window), c.Type))
	n.edges(all, window, c.Start, c.End)
}

func (n *nest) windowPart(at source.Span, part core.Part, atEnd bool, all, window *core.Var) core.Expr {
	return &core.WindowPart{At: place(at), Part: part, AtEnd: atEnd, All: n.ref(all, at), Window: n.ref(window, at)}
}

// edges defines the variables of a window's start, and then those of its end.
func (n *nest) edges(all, window *core.Var, edges ...*syntax.WindowEdge) {
	for side, e := range edges {
		if e == nil {
			continue
		}
		for i, name := range []*syntax.Name{e.Previous, e.Item, e.Next, e.Pos} {
			if name != nil {
				n.define(name.Source, *name, n.windowPart(name.Source, core.PreviousItem+core.Part(i), side == 1, all, window))
			}
		}
	}
}

func (n *nest) checkWindowNames(c *syntax.Window) {
	seen := []*core.Var{n.newVar(c.Name)}
	for _, e := range []*syntax.WindowEdge{c.Start, c.End} {
		if e == nil {
			continue
		}
		for _, name := range []*syntax.Name{e.Item, e.Pos, e.Previous, e.Next} {
			if name == nil {
				continue
			}
			v := n.newVar(*name)
			if slices.ContainsFunc(seen, func(other *core.Var) bool { return other.Name == v.Name }) {
				fail(name.Source, "XQST0103", "", "this window has two variables called %s", name)
			}
			seen = append(seen, v)
		}
	}
}
