package simplify

import (
	"cmp"
	"slices"

	"github.com/xqtc/xqtc/internal/analysis/flow"
	"github.com/xqtc/xqtc/internal/files/xmltree"
	"github.com/xqtc/xqtc/internal/lang/core"
	"github.com/xqtc/xqtc/internal/lang/fn"
	"github.com/xqtc/xqtc/internal/lang/xdm"
	"github.com/xqtc/xqtc/internal/setup/problem"
)

// This file follows paths through a document that is known. doc("units.xml")/units/u[@ours = $u]/@code selects some
// of a fixed list of nodes, each under the conditions on the way to it. No node of the real result is left out, and no
// condition is lost, since a pick that leads nowhere stays in the list.

// maxPicks is the most nodes that a selection lists.
const maxPicks = 5000

// A selection is the nodes of a known document that an expression may give, in order.
type selection struct {
	picks []pick
	byKey bool // it holds only where the key of its guards is one string or none
	focal bool // a guard reads the focus of the expression
}

// A pick is a node that is selected if its guards are true. With no node, only the errors of the guards count.
type pick struct {
	node   *xmltree.Node
	guards []guard
}

// A guard is a condition of the old program.
type guard struct {
	cond  core.Expr
	scope *scope
	focus *xmltree.Node // nil for the focus of the whole expression
	// If cond compares a cell of the document with an expression that is the same for each row, these are the two.
	key  core.Expr
	cell *xmltree.Node // nil where the row has none
}

// knownDocuments returns the inputs that are one very document, by URI.
func knownDocuments(p *problem.Problem) map[string]*xmltree.Node {
	documents := map[string]*xmltree.Node{}
	for _, in := range p.Inputs {
		if _, uri := in.Split(); in.Known != nil {
			documents[uri] = in.Known
		}
	}
	return documents
}

func only(n *xmltree.Node) *selection { return &selection{picks: []pick{{node: n}}} }

// keyed returns the guard of the first pick, if every pick has one guard and they have one key.
func (x *selection) keyed() *guard {
	for _, p := range x.picks {
		if len(p.guards) != 1 || p.guards[0].key == nil || p.guards[0].key != x.picks[0].guards[0].key {
			return nil
		}
	}
	if len(x.picks) == 0 {
		return nil
	}
	return &x.picks[0].guards[0]
}

// focusOn gives an expression that has a focus of its own a known one.
func (r *rewriter) focusOn(e core.Expr, n *xmltree.Node, s *scope) *scope {
	if r.foci[e] == nil {
		r.foci[e] = &core.Var{}
	}
	return s.with(r.foci[e], &value{known: only(n)})
}

func (r *rewriter) focusOf(e core.Expr, s *scope) *selection {
	if v := r.foci[r.index.Focused(e)]; v != nil {
		return s.lookup(v).known
	}
	return nil
}

// selected returns what an expression selects in a known document, or nil.
func (r *rewriter) selected(e core.Expr, s *scope) *selection {
	if len(r.documents) == 0 {
		return nil
	}
	switch e := e.(type) {
	case *core.Call:
		if args, ok := callOf(e, fn.Doc); ok {
			if uri, ok := args[0].(*core.Literal); ok && r.documents[uri.Value.String()] != nil {
				return only(r.documents[uri.Value.String()])
			}
		}
	case *core.VarRef:
		if g := r.globals[e.Var]; g != nil && !g.External && !r.following[g] {
			r.following[g] = true
			defer delete(r.following, g)
			return portable(r.selected(g.Value, nil))
		}
		return s.lookup(e.Var).known
	case *core.Context:
		return r.focusOf(e, s)
	case *core.Step:
		return eachPick(r.focusOf(e, s), func(n *xmltree.Node) *selection { return r.stepFrom(n, e, s) })
	case *core.Path:
		return inOrder(eachPick(r.selected(e.Left, s), func(n *xmltree.Node) *selection {
			if x := r.selected(e.Right, r.focusOn(e.Right, n, s)); x != nil && !x.focal {
				return x
			}
			return nil
		}))
	case *core.Filter:
		return r.filtered(r.selected(e.Base, s), e.Predicate, s)
	case *core.For:
		return r.looped(e, s)
	case *core.If:
		if rest, ok := e.Else.(*core.Sequence); ok && len(rest.Items) == 0 {
			if then := r.selected(e.Then, s); then != nil {
				first := &selection{picks: []pick{{&xmltree.Node{}, []guard{r.guardOf(e.Cond, nil, s)}}}, focal: readsFocus(e.Cond)}
				return eachPick(first, func(*xmltree.Node) *selection { return then })
			}
		}
	default:
	}
	return nil
}

// portable returns a selection if it means the same under any focus, and otherwise nil.
func portable(x *selection) *selection {
	if x == nil || x.focal {
		return nil
	}
	return x
}

// looped follows: for $row in doc("t.xml")//row where $row/@k = $k return $row/@v
func (r *rewriter) looped(e *core.For, s *scope) *selection {
	if e.Pos != nil {
		return nil
	}
	return eachPick(r.selected(e.In, s), func(n *xmltree.Node) *selection {
		x := r.selected(e.Body, s.with(e.Var, &value{known: only(n)}))
		if x == nil || x.byKey {
			return nil
		}
		varies := func(g guard) bool { return g.key != nil && core.Reads(g.key, e.Var) }
		if slices.ContainsFunc(x.picks, func(p pick) bool { return slices.ContainsFunc(p.guards, varies) }) {
			return nil
		}
		return x
	})
}

// eachPick puts in place of each node what it leads to. It is nil if any of that is.
func eachPick(x *selection, from func(*xmltree.Node) *selection) *selection {
	if x == nil {
		return nil
	}
	all := &selection{byKey: x.byKey, focal: x.focal}
	for _, p := range x.picks {
		next := &selection{}
		if p.node != nil {
			if next = from(p.node); next == nil || len(all.picks) > maxPicks {
				return nil
			}
		}
		if len(next.picks) == 0 && len(p.guards) > 0 {
			all.picks = append(all.picks, pick{guards: p.guards})
		}
		for _, q := range next.picks {
			all.picks = append(all.picks, pick{q.node, slices.Concat(p.guards, q.guards)})
		}
		all.byKey, all.focal = all.byKey || next.byKey, all.focal || next.focal
	}
	return all
}

// inOrder sorts a selection that has no node twice. It is nil for any other.
func inOrder(x *selection) *selection {
	if x == nil {
		return nil
	}
	order := func(p pick) uint64 { return cmp.Or(p.node, &xmltree.Node{}).Order }
	slices.SortStableFunc(x.picks, func(a, b pick) int { return cmp.Compare(order(a), order(b)) })
	for i := 1; i < len(x.picks); i++ {
		if x.picks[i].node != nil && x.picks[i].node == x.picks[i-1].node {
			return nil
		}
	}
	return x
}

func (r *rewriter) stepFrom(n *xmltree.Node, step *core.Step, s *scope) *selection {
	nodes, ok := along(n, step.Axis)
	if !ok {
		return nil
	}
	x := &selection{}
	for _, next := range nodes {
		if step.Test.Matches(next) {
			x.picks = append(x.picks, pick{node: next})
		}
	}
	for _, predicate := range step.Predicates {
		x = r.filtered(x, predicate, s)
	}
	return x
}

// along returns the nodes on an axis that goes down, or one step up.
func along(n *xmltree.Node, axis xdm.Axis) (nodes []*xmltree.Node, ok bool) {
	switch axis {
	case xdm.Self:
		return []*xmltree.Node{n}, true
	case xdm.Child:
		return n.Children, true
	case xdm.Attribute:
		return n.Attrs, true
	case xdm.Parent:
		return []*xmltree.Node{n.Parent}, n.Parent != nil
	case xdm.Descendant, xdm.DescendantOrSelf:
		if axis == xdm.DescendantOrSelf {
			nodes = append(nodes, n)
		}
		for _, child := range n.Children {
			below, _ := along(child, xdm.DescendantOrSelf)
			nodes = append(nodes, below...)
		}
		return nodes, true
	default:
		return nil, false
	}
}

func (r *rewriter) filtered(x *selection, predicate core.Expr, s *scope) *selection {
	if x == nil {
		return nil
	}
	if position, ok := smallInteger(predicate); ok {
		return x.at(position)
	}
	if !isCondition(predicate) || readsPosition(predicate) {
		return nil
	}
	return eachPick(x, func(n *xmltree.Node) *selection {
		return &selection{picks: []pick{{n, []guard{r.guardOf(predicate, n, r.focusOn(predicate, n, s))}}}}
	})
}

// at returns the item at a position: any of a list with no guards, or the first for each key.
func (x *selection) at(position int) *selection {
	if !slices.ContainsFunc(x.picks, func(p pick) bool { return len(p.guards) > 0 }) {
		if position < 1 || position > len(x.picks) {
			return &selection{}
		}
		return only(x.picks[position-1].node)
	}
	if position != 1 || x.keyed() == nil {
		return nil
	}
	first, seen := &selection{byKey: true, focal: x.focal}, map[string]bool{}
	for _, p := range x.picks {
		if cell := p.guards[0].cell; cell != nil && p.node != nil {
			if text := xdm.TypedValue(cell).String(); seen[text] {
				p.node = nil
			} else {
				seen[text] = true
			}
		}
		first.picks = append(first.picks, p)
	}
	return first
}

// isCondition reports whether a predicate is surely no number.
func isCondition(e core.Expr) bool {
	switch e := e.(type) {
	case *core.Logical, *core.Quantified, *core.Step:
		return true
	case *core.Call:
		return e.Func.Result.Item.Atomic == xdm.Boolean
	default:
		return false
	}
}

func readsPosition(e core.Expr) (reads bool) {
	flow.SameFocus(e, func(e core.Expr) {
		call, isCall := e.(*core.Call)
		_, isClosure := e.(*core.Closure)
		reads = reads || isClosure || isCall && call.Func.Focus
	})
	return reads
}

// guardOf makes a guard, and sees whether it has the form CELL = KEY.
func (r *rewriter) guardOf(cond core.Expr, focus *xmltree.Node, s *scope) guard {
	g := guard{cond: cond, scope: s, focus: focus}
	call, ok := cond.(*core.Call)
	if !ok || call.Func.ID != fn.OpEq && call.Func.ID != fn.OpGeneralEq || !byCodepoints(call.Static) {
		return g
	}
	for i, side := range call.Args {
		cells, key := r.selected(side, s), call.Args[1-i]
		switch {
		case cells == nil || len(cells.picks) > 1 || focus != nil && readsFocus(key):
		case len(cells.picks) == 0:
			g.key = key
		case len(cells.picks[0].guards) == 0 && isUntyped(cells.picks[0].node):
			g.key, g.cell = key, cells.picks[0].node
		}
		if g.key != nil {
			break
		}
	}
	return g
}

func byCodepoints(static *xdm.Static) bool {
	return static == nil || static.Collation == "" || static.Collation == xdm.FnNamespace+"/collation/codepoint"
}

func isUntyped(n *xmltree.Node) bool { return xdm.TypedValue(n).Type() == xdm.Untyped }
