package infer

import (
	"encoding/binary"
	"slices"

	"github.com/xqtc/xqtc/btt"
	"github.com/xqtc/xqtc/internal/analysis/flow"
	"github.com/xqtc/xqtc/internal/files/xmltree"
	"github.com/xqtc/xqtc/internal/lang/core"
	"github.com/xqtc/xqtc/internal/lang/xdm"
	"github.com/xqtc/xqtc/logic"
)

// A walk takes a new pebble along an axis, over the nodes where a test holds.
type walk struct {
	expr     core.Expr // the expression that it serves
	from     *pebble
	axis     xdm.Axis
	test     *logic.Formula
	nodes    flow.Type // those that pass the test, and how many there are
	backward bool
}

type pebbleKey struct {
	expr  core.Expr
	from  *pebble
	axis  xdm.Axis
	test  *logic.Formula
	depth int
}

// pebbleOf returns the pebble of a walk. Walks inside one another get different pebbles.
func (c *checker) pebbleOf(w walk) *pebble {
	key := pebbleKey{w.expr, w.from, w.axis, w.test, c.depth}
	x := c.pebbles[key]
	if x != nil {
		return x
	}
	x = &pebble{id: c.fresh(), expr: w.expr, nodes: w.nodes.Nodes}
	c.pebbles[key] = x
	switch w.axis {
	case xdm.Child, xdm.Attribute:
		x.parent, x.below = w.from, w.from
	case xdm.Descendant, xdm.DescendantOrSelf:
		x.below = w.from
	case xdm.FollowingSibling, xdm.PrecedingSibling:
		x.parent, x.below = w.from.parent, w.from.parent
	case xdm.Parent, xdm.Ancestor, xdm.AncestorOrSelf:
		x.line = w.from
	default: // nothing is known of its place
	}
	return x
}

// longRow makes a walk of many states dear when it is inside another, whose equations grow with the square of that number.
const longRow = 4

// walk runs a machine over the nodes of a walk. The body reads the node at the walk's pebble.
func (c *checker) walk(w walk, q int, body func(q int, x *pebble) outcomes) outcomes {
	if w.nodes.Max == 0 {
		return stay(q)
	}
	if x := c.knownNeighbour(w); x != nil {
		if len(flow.Common(x.nodes, w.nodes.Nodes)) == 0 {
			return stay(q)
		}
		k := known(true)
		if w.nodes.Min == 0 {
			k = c.exactly(x, w.test)
		}
		return c.branch(k, func() outcomes { return body(q, x) }, func() outcomes { return stay(q) })
	}
	x := c.pebbleOf(w)
	c.depth++
	defer func() { c.depth-- }()
	if w.nodes.Max == 1 {
		return c.walkOne(w, x, q, body(q, x))
	}
	rows := map[int]outcomes{}
	for queue := []int{q}; len(queue) > 0; queue = queue[1:] {
		if from := queue[0]; rows[from] == nil {
			c.spend(1 + len(rows)/longRow*(c.depth-1))
			rows[from] = c.branch(c.exactly(x, w.test), func() outcomes { return body(from, x) }, func() outcomes { return stay(from) })
			for _, o := range rows[from] {
				queue = append(queue, o.to)
			}
		}
	}
	return c.walkAll(w, x, q, rows)
}

// knownNeighbour returns the pebble that already stands on the only node of a walk's axis.
func (c *checker) knownNeighbour(w walk) *pebble {
	switch {
	case w.axis == xdm.Self:
		return w.from
	case w.axis == xdm.Parent:
		return w.from.parent
	case w.axis == xdm.Child && w.from.fixed && w.from.parent == nil && w.from != c.top:
		return c.rootElement(w.from)
	}
	return nil
}

// walkOne is a walk over one node at most, which needs no equations of its own.
func (c *checker) walkOne(w walk, x *pebble, q int, row outcomes) outcomes {
	var result outcomes
	for _, o := range row {
		if o.to != q || w.nodes.Min > 0 {
			result = append(result, outcome{o.to, c.onAxis(w, x, true, o.when)})
		}
	}
	if w.nodes.Min == 0 {
		result = append(result, outcome{q, c.onAxis(w, x, false, row.when(q))})
	}
	return c.merge(result)
}

// onAxis claims that p holds for some node of a walk or, if some is false, for all of them.
// What p says of other pebbles moves outside the walk.
func (c *checker) onAxis(w walk, x *pebble, some bool, p *claim) *claim {
	if p == constant(!some) || !p.mentions(x) && w.nodes.Min > 0 {
		return p
	}
	quantify := func(f *logic.Formula) *claim {
		if some {
			return c.at(w.from, c.along(w.axis, c.b.And(w.test, f)))
		}
		return c.at(w.from, c.b.Not(c.along(w.axis, c.b.And(w.test, c.b.Not(f)))))
	}
	switch {
	case !p.mentions(x):
		return c.join(some, []*claim{p, quantify(c.local(constant(some)))})
	case p.at != nil:
		return quantify(p.formula)
	case p.all != some:
		parts := make([]*claim, len(p.parts))
		for i, part := range p.parts {
			parts[i] = c.onAxis(w, x, some, part)
		}
		return c.join(p.all, parts)
	}
	inner := slices.DeleteFunc(slices.Clone(p.parts), func(part *claim) bool { return !part.mentions(x) })
	if len(inner) < len(p.parts) {
		outer := slices.DeleteFunc(slices.Clone(p.parts), func(part *claim) bool { return part.mentions(x) })
		return c.join(some, append(outer, c.onAxis(w, x, some, c.join(some, inner))))
	}
	return c.localize(w, x, []*claim{p}, func(f []*logic.Formula) outcomes { return claimed(quantify(f[0])) }).when(0)
}

// walkAll solves a walk whose transitions at each node are given by rows.
func (c *checker) walkAll(w walk, x *pebble, q int, rows map[int]outcomes) outcomes {
	finished := func(o outcome) bool {
		return o.to == q || len(rows[o.to]) == 1 && rows[o.to].when(o.to) == always
	}
	// One transition that nothing undoes is just a search for a node that makes it.
	row := rows[q]
	single := len(row) == 1 && row[0].to == q || len(row) == 2 && c.or(row[0].when, row[1].when) == always && row.when(q) != never
	if (single || row.when(q) == always) && !slices.ContainsFunc(row, func(o outcome) bool { return !finished(o) }) {
		var result outcomes
		for _, o := range row {
			result = append(result, outcome{o.to, c.onAxis(w, x, o.to != q, c.tested(w, x, o.when))})
		}
		return c.merge(result)
	}
	var states []int
	for state := range rows {
		states = append(states, state)
	}
	slices.Sort(states)
	var cells []*claim
	for _, state := range states {
		for _, o := range rows[state] {
			cells = append(cells, o.when)
		}
	}
	return c.localize(w, x, cells, func(formulas []*logic.Formula) outcomes {
		t := c.tableOf(w, states, rows, formulas)
		var result outcomes
		for _, to := range t.reachable(q) {
			result = append(result, outcome{to, c.at(w.from, t.thread(routes().axes[w.axis], q, to))})
		}
		return c.merge(result)
	})
}

// tested simplifies a claim for the nodes that pass a walk's test.
func (c *checker) tested(w walk, x *pebble, p *claim) *claim {
	return c.moved(x, func(f *logic.Formula) *claim {
		if f == w.test || f == c.b.Not(w.test) {
			return constant(f == w.test)
		}
		return c.at(x, f)
	})(p)
}

type tableKey struct {
	expr     core.Expr
	backward bool
	cells    string
}

// tableOf returns the table of a walk. Walks that differ only in where they start share one, and so share their equations.
func (c *checker) tableOf(w walk, states []int, rows map[int]outcomes, formulas []*logic.Formula) *table {
	var cells []byte
	rest := formulas
	for _, from := range states {
		for _, o := range rows[from] {
			for _, n := range [...]int{from, o.to, rest[0].ID()} {
				cells = binary.AppendVarint(cells, int64(n))
			}
			rest = rest[1:]
		}
	}
	key := tableKey{w.expr, w.backward, string(cells)}
	if c.tables[key] == nil {
		t := c.newTable(states, rows, formulas)
		t.expr, t.backward, c.tables[key] = w.expr, w.backward, t
	}
	return c.tables[key]
}

func (c *checker) newTable(states []int, rows map[int]outcomes, formulas []*logic.Formula) *table {
	t := &table{
		c: c, rows: map[int]map[int]*logic.Formula{}, targets: map[int][]int{}, sources: map[int][]int{},
		ahead: map[int]map[int]bool{}, reaching: map[int]map[int]bool{}, between: map[[2]int][]int{}, formulas: map[threadKey]*logic.Formula{},
	}
	for _, from := range states {
		t.rows[from] = map[int]*logic.Formula{}
		for _, o := range rows[from] {
			if formulas[0] != c.b.False() {
				t.rows[from][o.to] = formulas[0]
				t.targets[from] = append(t.targets[from], o.to)
				t.sources[o.to] = append(t.sources[o.to], from)
			}
			formulas = formulas[1:]
		}
	}
	return t
}

// nests reports whether a node of one of the types may be inside another.
func (c *checker) nests(nodes []*btt.Node) bool {
	return len(flow.Common(nodes, c.flow.Below(nodes))) > 0
}

// typed returns the formula "the node has one of these types".
func (c *checker) typed(nodes []*btt.Node) *logic.Formula {
	if c.schemaless {
		return c.b.Or(mapped(nodes, func(n *btt.Node) *logic.Formula { return c.b.Kind(n.Kind) })...)
	}
	return c.b.Typed(mapped(nodes, func(n *btt.Node) int { return n.ID }))
}

// among is the claim that the node at a pebble has one of these types, which are some of its own.
func (c *checker) among(x *pebble, nodes []*btt.Node) *claim {
	if len(nodes) == 0 || len(nodes) == len(x.nodes) {
		return constant(len(nodes) > 0)
	}
	return c.at(x, c.typed(nodes))
}

// children returns the walk over the attributes and children of a node.
func (c *checker) children(e core.Expr, x *pebble) walk {
	from, all := flow.Type{Live: true, Max: 1, Nodes: x.nodes}, xdm.NodeTest{AnyKind: true}
	nodes := c.flow.Step(from, xdm.Attribute, all).Then(c.flow.Step(from, xdm.Child, all))
	return walk{expr: e, from: x, axis: xdm.Child, test: c.b.True(), nodes: nodes}
}

func (c *checker) notAttribute() *logic.Formula { return c.b.Not(c.b.Kind(xmltree.Attribute)) }

func mapped[A, B any](list []A, f func(A) B) []B {
	result := make([]B, len(list))
	for i, a := range list {
		result[i] = f(a)
	}
	return result
}

func filtered[T any](list []T, keep func(T) bool) []T {
	return slices.DeleteFunc(slices.Clone(list), func(x T) bool { return !keep(x) })
}
