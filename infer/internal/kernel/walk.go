package kernel

import (
	"encoding/binary"
	"maps"
	"slices"

	"github.com/xqtc/xqtc/btt"
	"github.com/xqtc/xqtc/internal/analysis/flow"
	"github.com/xqtc/xqtc/internal/files/xmltree"
	"github.com/xqtc/xqtc/internal/lang/core"
	"github.com/xqtc/xqtc/internal/lang/xdm"
	"github.com/xqtc/xqtc/logic"
)

// A Walk takes a new pebble along an axis, over the nodes where a test holds.
type Walk struct {
	Expr     core.Expr // the expression that it serves
	From     *Pebble
	Axis     xdm.Axis
	Test     *logic.Formula
	Nodes    flow.Type // those that pass the test, and how many there are
	Backward bool
}

type PebbleKey struct {
	Expr  core.Expr
	from  *Pebble
	Axis  xdm.Axis
	test  *logic.Formula
	Depth int
}

// PebbleOf returns the pebble of a walk. Walks inside one another get different pebbles.
func (c *Kernel) PebbleOf(w Walk) *Pebble {
	return c.Pebbles.Get(PebbleKey{w.Expr, w.From, w.Axis, w.Test, c.Depth}, func() *Pebble { return c.newPebble(w) })
}

func (c *Kernel) newPebble(w Walk) *Pebble {
	x := &Pebble{ID: c.Fresh(), Expr: w.Expr, Nodes: w.Nodes.Nodes}
	switch w.Axis {
	case xdm.Child, xdm.Attribute:
		x.Parent, x.Below = w.From, w.From
	case xdm.Descendant, xdm.DescendantOrSelf:
		x.Below = w.From
	case xdm.FollowingSibling, xdm.PrecedingSibling:
		x.Parent, x.Below = w.From.Parent, w.From.Parent
	case xdm.Parent, xdm.Ancestor, xdm.AncestorOrSelf:
		x.line = w.From
	default: // nothing is known of its place
	}
	return x
}

// longRow makes a walk of many states dear when it is inside another, whose equations grow with the square of that number.
const longRow = 4

// Walk runs a machine over the nodes of a walk. The body reads the node at the walk's pebble.
func (c *Kernel) Walk(w Walk, q int, body func(q int, x *Pebble) Outcomes) Outcomes {
	if w.Nodes.Max == 0 {
		return Stay(q)
	}
	if x := c.knownNeighbour(w); x != nil {
		if len(flow.Common(x.Nodes, w.Nodes.Nodes)) == 0 {
			return Stay(q)
		}
		k := Known(true)
		if w.Nodes.Min == 0 {
			k = c.Exactly(x, w.Test)
		}
		return c.Branch(k, func() Outcomes { return body(q, x) }, func() Outcomes { return Stay(q) })
	}
	x := c.PebbleOf(w)
	c.Depth++
	defer func() { c.Depth-- }()
	if w.Nodes.Max == 1 {
		return c.walkOne(w, x, q, body(q, x))
	}
	rows := map[int]Outcomes{}
	for queue := []int{q}; len(queue) > 0; queue = queue[1:] {
		if from := queue[0]; rows[from] == nil {
			c.Spend(1 + len(rows)/longRow*(c.Depth-1))
			rows[from] = c.Branch(c.Exactly(x, w.Test), func() Outcomes { return body(from, x) }, func() Outcomes { return Stay(from) })
			for _, o := range rows[from] {
				queue = append(queue, o.To)
			}
		}
	}
	return c.walkAll(w, x, q, rows)
}

// knownNeighbour returns the pebble that already stands on the only node of a walk's axis.
func (c *Kernel) knownNeighbour(w Walk) *Pebble {
	switch {
	case w.Axis == xdm.Self:
		return w.From
	case w.Axis == xdm.Parent:
		return w.From.Parent
	case w.Axis == xdm.Child && w.From.Fixed && w.From.Parent == nil && w.From != c.Top && c.onlyRoot(w):
		return c.RootElement(w.From)
	}
	return nil
}

// walkOne is a walk over one node at most, which needs no equations of its own.
func (c *Kernel) walkOne(w Walk, x *Pebble, q int, row Outcomes) Outcomes {
	var result Outcomes
	for _, o := range row {
		if o.To != q || w.Nodes.Min > 0 {
			result = append(result, Outcome{o.To, c.onAxis(w, x, true, o.When)})
		}
	}
	if w.Nodes.Min == 0 {
		result = append(result, Outcome{q, c.onAxis(w, x, false, row.When(q))})
	}
	return c.Merge(result)
}

// onAxis claims that p holds for some node of a walk or, if some is false, for all of them.
// What p says of other pebbles moves outside the walk.
func (c *Kernel) onAxis(w Walk, x *Pebble, some bool, p *Claim) *Claim {
	if p == Constant(!some) || !p.mentions(x) && w.Nodes.Min > 0 {
		return p
	}
	quantify := func(f *logic.Formula) *Claim {
		if some {
			return c.At(w.From, c.Along(w.Axis, c.B.And(w.Test, f)))
		}
		return c.At(w.From, c.B.Not(c.Along(w.Axis, c.B.And(w.Test, c.B.Not(f)))))
	}
	switch {
	case !p.mentions(x):
		return c.join(some, []*Claim{p, quantify(c.Local(Constant(some)))})
	case p.at != nil:
		return quantify(p.formula)
	case p.all != some:
		return c.join(p.all, Mapped(p.parts, func(part *Claim) *Claim { return c.onAxis(w, x, some, part) }))
	}
	inner := slices.DeleteFunc(slices.Clone(p.parts), func(part *Claim) bool { return !part.mentions(x) })
	if len(inner) < len(p.parts) {
		outer := slices.DeleteFunc(slices.Clone(p.parts), func(part *Claim) bool { return part.mentions(x) })
		return c.join(some, append(outer, c.onAxis(w, x, some, c.join(some, inner))))
	}
	return c.Localize(w, x, []*Claim{p}, func(f []*logic.Formula) Outcomes { return Claimed(quantify(f[0])) }).When(0)
}

// walkAll solves a walk whose transitions at each node are given by rows.
func (c *Kernel) walkAll(w Walk, x *Pebble, q int, rows map[int]Outcomes) Outcomes {
	finished := func(o Outcome) bool {
		return o.To == q || len(rows[o.To]) == 1 && rows[o.To].When(o.To) == Always
	}
	// One transition that nothing undoes is just a search for a node that makes it.
	row := rows[q]
	single := len(row) == 1 && row[0].To == q || len(row) == 2 && c.Or(row[0].When, row[1].When) == Always && row.When(q) != Never
	if (single || row.When(q) == Always) && !slices.ContainsFunc(row, func(o Outcome) bool { return !finished(o) }) {
		var result Outcomes
		for _, o := range row {
			result = append(result, Outcome{o.To, c.onAxis(w, x, o.To != q, c.tested(w, x, o.When))})
		}
		return c.Merge(result)
	}
	states := slices.Sorted(maps.Keys(rows))
	var cells []*Claim
	for _, state := range states {
		for _, o := range rows[state] {
			cells = append(cells, o.When)
		}
	}
	return c.Localize(w, x, cells, func(formulas []*logic.Formula) Outcomes {
		t := c.tableOf(w, states, rows, formulas)
		var result Outcomes
		for _, to := range t.reachable(q) {
			result = append(result, Outcome{to, c.At(w.From, t.thread(routes().axes[w.Axis], q, to))})
		}
		return c.Merge(result)
	})
}

// tested simplifies a claim for the nodes that pass a walk's test.
func (c *Kernel) tested(w Walk, x *Pebble, p *Claim) *Claim {
	return c.Moved(x, func(f *logic.Formula) *Claim {
		if f == w.Test || f == c.B.Not(w.Test) {
			return Constant(f == w.Test)
		}
		return c.At(x, f)
	})(p)
}

type tableKey struct {
	expr     core.Expr
	backward bool
	cells    string
}

// tableOf returns the table of a walk. Walks that differ only in where they start share one, and so share their equations.
func (c *Kernel) tableOf(w Walk, states []int, rows map[int]Outcomes, formulas []*logic.Formula) *table {
	var cells []byte
	rest := formulas
	for _, from := range states {
		for _, o := range rows[from] {
			for _, n := range [...]int{from, o.To, rest[0].ID()} {
				cells = binary.AppendVarint(cells, int64(n))
			}
			rest = rest[1:]
		}
	}
	return c.tables.Get(tableKey{w.Expr, w.Backward, string(cells)}, func() *table { return c.newTable(w, states, rows, formulas) })
}

func (c *Kernel) newTable(w Walk, states []int, rows map[int]Outcomes, formulas []*logic.Formula) *table {
	t := &table{
		c: c, expr: w.Expr, backward: w.Backward,
		rows: map[int]map[int]*logic.Formula{}, targets: map[int][]int{}, sources: map[int][]int{},
		ahead: map[int]map[int]bool{},
	}
	for _, from := range states {
		t.rows[from] = map[int]*logic.Formula{}
		for _, o := range rows[from] {
			if formulas[0] != c.B.False() {
				t.rows[from][o.To] = formulas[0]
				t.targets[from] = append(t.targets[from], o.To)
				t.sources[o.To] = append(t.sources[o.To], from)
			}
			formulas = formulas[1:]
		}
	}
	return t
}

// Nests reports whether a node of one of the types may be inside another.
func (c *Kernel) Nests(nodes []*btt.Node) bool {
	return len(flow.Common(nodes, c.Flow.Below(nodes))) > 0
}

// Typed returns the formula "the node has one of these types".
func (c *Kernel) Typed(nodes []*btt.Node) *logic.Formula {
	if c.Schemaless {
		return c.B.Or(Mapped(nodes, func(n *btt.Node) *logic.Formula { return c.B.Kind(n.Kind) })...)
	}
	return c.B.Typed(Mapped(nodes, func(n *btt.Node) int { return n.ID }))
}

// Among is the claim that the node at a pebble has one of these types, which are some of its own.
func (c *Kernel) Among(x *Pebble, nodes []*btt.Node) *Claim {
	if len(nodes) == 0 || len(nodes) == len(x.Nodes) {
		return Constant(len(nodes) > 0)
	}
	return c.At(x, c.Typed(nodes))
}

// Children returns the walk over the attributes and children of a node.
func (c *Kernel) Children(e core.Expr, x *Pebble) Walk {
	from, all := flow.Type{Live: true, Max: 1, Nodes: x.Nodes}, xdm.NodeTest{AnyKind: true}
	nodes := c.Flow.Step(from, xdm.Attribute, all).Then(c.Flow.Step(from, xdm.Child, all))
	return Walk{Expr: e, From: x, Axis: xdm.Child, Test: c.B.True(), Nodes: nodes}
}

func (c *Kernel) NotAttribute() *logic.Formula { return c.B.Not(c.B.Kind(xmltree.Attribute)) }
