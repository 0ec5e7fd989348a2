package update

import (
	"slices"

	"github.com/xqtc/xqtc/internal/files/xmltree"
	"github.com/xqtc/xqtc/internal/lang/core"
	"github.com/xqtc/xqtc/internal/lang/xdm"
)

// mostInlined is how deep the calls of updating functions are followed.
const mostInlined = 8

// inlined puts the body of each updating function in the place of its call. A recursive one is left at some depth.
func (x *expander) inlined(e core.Expr, depth int) core.Expr {
	return rewritten(e, func(inner core.Expr) core.Expr {
		call, ok := inner.(*core.Apply)
		if !ok || !x.updating[call.Func] || depth == mostInlined || x.isRecursive(call.Func) {
			return inner
		}
		names := map[*core.Var]*core.Var{}
		for _, param := range call.Func.Params {
			names[param] = new(*param)
		}
		body := x.inlined(rewritten(copied(call.Func.Body, names), x.transformed), depth+1)
		for i, param := range slices.Backward(call.Func.Params) {
			body = &core.Let{At: call.At, Var: names[param], Value: x.converted(call, i), Body: body}
		}
		return body
	})
}

// converted returns an argument as its function receives it. An atomic one goes through a function that only converts.
func (x *expander) converted(call *core.Apply, i int) core.Expr {
	t := call.Func.Types[i]
	if t.Item.Atomic == nil && t.Item.Func == nil {
		return must(call.Args[i], t, "XPTY0004")
	}
	f := *call.Func
	f.Params, f.Types, f.ParamSpans, f.Result = []*core.Var{new(*f.Params[i])}, f.Types[i:i+1], f.ParamSpans[i:i+1], xdm.AnySequence()
	f.Body, x.Functions = &core.VarRef{At: call.At, Var: f.Params[0]}, append(x.Functions, &f)
	return &core.Apply{At: call.At, Func: &f, Args: call.Args[i : i+1]}
}

// branches returns the children of an expression whose items are its own, or in which eXist may update.
func branches(e core.Expr) []core.Expr {
	switch e := e.(type) {
	case *core.Sequence, *core.Let, *core.Pragma, *core.Sort:
		return core.Children(e)
	case *core.If, *core.For, *core.Map, *core.Path, *core.Group:
		return core.Children(e)[1:]
	case *core.Keyed:
		return []core.Expr{e.Body}
	default:
		return nil
	}
}

// reachable returns the edits that lie in the branches of an expression.
func reachable(e core.Expr) (all []*core.Call) {
	if isEdit(e) {
		return []*core.Call{e.(*core.Call)}
	}
	for _, branch := range branches(e) {
		if let, ok := e.(*core.Let); !ok || branch != let.Value || !core.Reads(let.Body, let.Var) {
			all = append(all, reachable(branch)...)
		}
	}
	return all
}

// A question asks what some edits do to the node in a variable.
type question struct {
	node   *core.Var
	edits  []*core.Call
	answer func(edit *core.Call) core.Expr
}

// ask returns the updating expression with everything left out but some edits, each of which gives its
// answer if the node is among its targets. It is nil if there is no such edit.
func (r *rebuilder) ask(q question) core.Expr {
	e := r.projected(r.modify, q)
	if e == nil {
		return nil
	}
	if r.focus != nil {
		e = &core.Map{At: r.at, Left: r.ref(r.focus), Right: e}
	}
	return copied(e, r.renamed)
}

func (r *rebuilder) projected(e core.Expr, q question) core.Expr {
	asked := slices.DeleteFunc(reachable(e), func(edit *core.Call) bool { return !slices.Contains(q.edits, edit) })
	if len(asked) == 0 {
		return nil
	}
	if isEdit(e) {
		m := maker{asked[0].At, r.static}
		return m.when(&core.Combine{At: m.at, Op: core.Intersect, Left: m.ref(q.node), Right: asked[0].Args[0]}, q.answer(asked[0]), nil)
	}
	if let, ok := e.(*core.Let); ok && len(reachable(let.Value)) > 0 {
		return r.sequence(r.projected(let.Value, q), r.projected(let.Body, q))
	}
	kept := core.With(e, func(child core.Expr) core.Expr {
		if _, isLet := e.(*core.Let); !slices.Contains(branches(e), child) || isLet && child == core.Children(e)[0] {
			return child
		}
		return r.sequence(r.projected(child, q))
	}, nil)
	if loop, ok := kept.(*core.For); ok {
		loop.In = r.narrowed(loop, asked, q.node)
	} else if path, ok := kept.(*core.Path); ok {
		return &core.Map{At: path.At, Left: path.Left, Right: path.Right} // an answer is no node to be sorted
	}
	return kept
}

// narrowed returns the source of a loop without the nodes that cannot lead to a node, because the targets lie below them.
//
//	for $f in /films/film return delete node $f/reel    (: only the parent of a node can be its $f :)
func (r *rebuilder) narrowed(loop *core.For, edits []*core.Call, node *core.Var) core.Expr {
	if loop.Pos != nil || !r.distinctNodes(loop.In) {
		return loop.In
	}
	first := r.wayTo(edits[0].Args[0], loop.Var)
	for _, edit := range edits {
		w := r.wayTo(edit.Args[0], loop.Var)
		if variableOf(w.base) != loop.Var || w.sideways {
			return loop.In
		}
		first.varies = first.varies || w.varies || w.depth != first.depth
	}
	above := r.ref(node)
	for i := 0; i < first.depth && !first.varies; i++ {
		above = r.step(above, xdm.Parent, anyNode)
	}
	if first.varies {
		above = r.step(above, xdm.AncestorOrSelf, anyNode)
	}
	return &core.Combine{At: r.at, Op: core.Intersect, Left: above, Right: loop.In}
}

// of returns the edits of some kinds whose target may be of a sort.
func (r *rebuilder) of(target sort, kinds ...Kind) []*core.Call {
	return slices.DeleteFunc(slices.Clone(r.sites), func(edit *core.Call) bool {
		return !slices.Contains(kinds, r.effectOf(edit)) || r.sortOf(edit.Args[0])&target == 0
	})
}

// apart asks about each edit by itself, which is more precise, where their order does not matter.
func (r *rebuilder) apart(node *core.Var, edits []*core.Call, answer func(*core.Call) core.Expr) core.Expr {
	var all []core.Expr
	for _, edit := range edits {
		all = append(all, r.ask(question{node, []*core.Call{edit}, answer}))
	}
	if all == nil {
		return nil
	}
	return r.sequence(all...)
}

// hits has an item for each time that one of some edits has a node as its target.
func (r *rebuilder) hits(node *core.Var, edits []*core.Call) core.Expr {
	return r.apart(node, edits, func(*core.Call) core.Expr { return r.one() })
}

// inserted gives the attributes, or else the other nodes, that some edits put at a node.
func (r *rebuilder) inserted(node *core.Var, edits []*core.Call, wanted sort) core.Expr {
	edits = slices.DeleteFunc(edits, func(edit *core.Call) bool {
		return r.sortOf(edit.Args[1])&wanted == 0 && (!r.atOnce || wanted == attributes)
	})
	return r.ask(question{node, edits, func(edit *core.Call) core.Expr {
		if r.atOnce {
			return r.contentAtOnce(edit, wanted)
		}
		source := edit.Args[1]
		m, given := maker{core.At{Source: source.Span()}, r.static}, r.sortOf(source)
		if given&^wanted != 0 && wanted == attributes { // an element refuses attributes that do not come first
			holder := &core.Construct{At: m.at, Kind: xmltree.Element, Name: xmltree.Name{Local: "inserted"}, Content: []core.Expr{source}}
			source = m.step(holder, xdm.Attribute, anyNode)
		} else if given&^wanted != 0 {
			source = m.each(source, func(item *core.Var) core.Expr {
				return m.choose(m.is(m.ref(item), xmltree.Attribute), nil, m.ref(item))
			})
		}
		if given&wanted&atoms != 0 { // its values are joined with each other, and with no others
			return &core.Construct{At: m.at, Kind: xmltree.Document, Content: []core.Expr{source}}
		}
		return source
	}})
}
