package keys

import (
	"fmt"
	"slices"

	"github.com/xqtc/xqtc/btt"
	"github.com/xqtc/xqtc/internal/analysis/flow"
	"github.com/xqtc/xqtc/internal/files/xmltree"
	"github.com/xqtc/xqtc/internal/lang/core"
	"github.com/xqtc/xqtc/internal/lang/xdm"
)

// A recursion over a recursive type, or a copy of one, cannot be written out. It is taken as a loop over the nodes
// that it visits. If each call goes down, and no two calls of one kind come to one node, then by induction from the
// top no node is visited twice.

// mostVisits bounds the kinds of node in one recursion, as the work grows with their cube.
const mostVisits = 12

// A region is one such recursion.
type region struct {
	entry  *visit
	owner  *place // has every declaration that may apply inside
	visits []*visit
	edges  []edge

	inside *fact // is in the facts of every visit, and says that it may be repeated unless that is ruled out
	again  *term // is in their ids
}

// A visit stands for the calls of one kind on the nodes of some types. Its other arguments are not known.
type visit struct {
	*region
	way
	key   any
	node  *value
	below *fact // that the node is below that of the entry
	every *fact // that all such nodes are visited
}

// An edge is a call that one visit makes.
type edge struct {
	from, to *visit
	way
	node *term
}

// anchor returns the one input node that a call is about, or nil.
func (b *builder) anchor(call *value) *value {
	node, _, _ := b.anchored(call)
	return node
}

// anchored also returns the index of the argument that is that node or, failing that, the variable from which one selects.
func (b *builder) anchored(call *value) (node *value, arg int, v *core.Var) {
	for i, e := range call.call.Args {
		if it := b.quietly(e, call.env); it.isOne() && it.isInput() {
			return it, i, nil
		}
	}
	for _, e := range call.call.Args {
		core.Walk(e, func(e core.Expr) bool {
			if ref, ok := e.(*core.VarRef); ok && node == nil {
				if x := b.lookup(call.env, ref.Var); x != nil && b.globals[ref.Var] == nil {
					if it := b.quietly(ref, call.env); it.isOne() && it.isInput() {
						node, v = it, ref.Var
					}
				}
			}
			return node == nil
		})
	}
	return node, -1, v
}

// recurs takes an item that is a call on a node of a recursive type, or a copy of one, into a region. It reports whether it did.
func (k *walker) recurs(owner *place, w way, in *visit) bool {
	var node *value
	var key any = "copy"
	switch {
	case w.it.call != nil:
		var arg int
		if node, arg, _ = k.anchored(w.it); arg >= 0 {
			key = fork{w.it.call.Func, arg}
		} else {
			key = w.it.call
		}
	case k.enters != nil && w.it.made == nil && isKnown(w.it):
		node = original(w.it)
	}
	if node == nil || !k.nests(node.t.Nodes) || in != nil && in.node.term == node.term {
		return false
	}
	if in == nil || len(flow.Common(in.entry.node.t.Nodes, k.flow.Below(node.t.Nodes))) == 0 {
		g := &region{owner: owner, inside: &fact{kind: isUntold, truth: true}, again: &term{op: nothing}}
		if k.enters != nil {
			all := k.reach(k.declarations(owner).all())
			g.owner = &place{declared: &declared{elements: all, loose: k.declarations(owner).loose}}
		}
		w = w.with(given(typed(node.term, node.t.Nodes)))
		g.entry, k.regions = &visit{region: g, way: w, node: node}, append(k.regions, g)
		k.expand(owner, w, g.entry)
		return true
	}
	key = [2]any{key, fmt.Sprint(idsOf(node.t.Nodes))}
	i := slices.IndexFunc(in.visits, func(v *visit) bool { return v.key == key })
	if i < 0 {
		i = len(in.visits)
		k.begin(in.region, key, w.it, node.t.Nodes)
	}
	in.edges = append(in.edges, edge{in, in.visits[i], w.with(given(typed(node.term, node.t.Nodes))), node.term})
	return true
}

func idsOf(types []*btt.Node) (ids []int) {
	for _, n := range types {
		ids = append(ids, n.ID)
	}
	return ids
}

// begin adds a visit to a region, and visits what that gives.
func (k *walker) begin(g *region, key any, like *value, types []*btt.Node) {
	require(len(g.visits) < mostVisits)
	n := someNode(types)
	v := &visit{region: g, key: key, node: inputNode(n.a, types), below: related(above, g.entry.node.term, n.a), every: untold()}
	id := &term{op: branch, of: fork{g, len(g.visits)}, a: apply(nested, g.again, only(v.node).id)}
	v.way = g.entry.then(way{facts: []*fact{n, v.below, v.every, g.inside}, id: id, it: v.node})
	if g.visits = append(g.visits, v); like.call == nil {
		k.expand(g.owner, v.way, v)
		return
	}
	_, arg, from := k.anchored(like)
	s := &env{round: v.id}
	var ways []way
	if arg >= 0 {
		ways = k.each(like.call.Func.Body, s.with(binding{v: like.call.Func.Params[arg], it: v.node}))
		require(like.call.Func.Types[arg].Item.Atomic == nil)
	} else {
		ways = k.forced(&value{call: like.call, env: s.with(binding{v: from, it: v.node})})
	}
	for _, w := range k.split(ways) {
		k.item(g.owner, v.then(w), v)
	}
}

// settle completes the facts of the visits, now that all their calls are known.
func (g *region) settle(b *builder) {
	p := &prover{builder: b, kinds: newKinds(b.flow)}
	down := !slices.ContainsFunc(g.edges, func(e edge) bool {
		return !p.shows(e.facts, func(w *world, in *bound) bool { return w.isAbove(w.load(e.from.node.term, in), w.load(e.node, in)) })
	})
	once := down
	for i, e := range g.edges {
		for _, other := range g.edges[:i+1] {
			once = once && (e.to != other.to || p.apart(g.entry.facts, row{e.way, []*term{e.node}}, row{other.way, []*term{other.node}}))
		}
	}
	if !once {
		*g.again = term{op: variable}
		*g.inside = fact{kind: isIndex, a: g.again, b: function(g), binds: true}
	}
	if !down {
		for _, v := range g.visits {
			*v.below = *untold()
		}
		return
	}
	total := slices.Clone(g.visits)
	for size := -1; size != len(total); {
		size = len(total)
		total = slices.DeleteFunc(slices.Clone(total), func(v *visit) bool { return !g.reaches(p, v, total) })
	}
	for _, v := range total {
		v.every.truth = true
	}
}

// reaches reports whether each node of a visit's types is visited, given that of some others for the nodes above it.
func (g *region) reaches(p *prover, v *visit, total []*visit) bool {
	calls := func(from *visit, parent *btt.Node) bool {
		if !slices.Contains(from.node.t.Nodes, parent) {
			return false
		}
		child := someNode(v.node.t.Nodes)
		var ways []way
		for _, e := range g.edges {
			if e.from == from && e.to == v {
				ways = append(ways, e.with(same(e.node, child.a)))
			}
		}
		facts := from.with(typed(from.node.term, []*btt.Node{parent}), child, same(apply(parentOf, child.a, nil), from.node.term)).facts
		return p.shows(facts, func(w *world, in *bound) bool { return w.matchesAny(ways, len(from.facts), in) })
	}
	inner := p.flow.Below(g.entry.node.t.Nodes)
	for _, parent := range p.flow.Step(v.node.t, xdm.Parent, xdm.NodeTest{Kind: xmltree.Element}).Nodes {
		if slices.Contains(g.entry.node.t.Nodes, parent) && !calls(g.entry, parent) ||
			slices.Contains(inner, parent) && !slices.ContainsFunc(total, func(from *visit) bool { return calls(from, parent) }) {
			return false
		}
	}
	return true
}
