package simplify

import (
	"slices"

	"github.com/xqtc/xqtc/internal/files/xmltree"
	"github.com/xqtc/xqtc/internal/lang/core"
	"github.com/xqtc/xqtc/internal/lang/fn"
	"github.com/xqtc/xqtc/internal/lang/xdm"
)

// This file writes what is selected in a known document as conditions and constants.

// A use is all that the expression around a selection sees of its nodes.
type use uint8

const (
	asNodes use = iota
	asValues
	asCount
	asTruth
	asContent
)

// cells rewrites an expression that reads a known document, or returns nil.
//
//	string(doc("t.xml")//u[@k = $k]/@v)  becomes  string(if ($k is "kg") then "KGM" else if ($k is "box") then "BX" else ())
func (r *rewriter) cells(e core.Expr, s *scope) core.Expr {
	if len(r.documents) == 0 || r.copied >= maxCopied {
		return nil
	}
	at, how, x := placeOf(e), r.useOf(e), r.selected(e, s)
	isOther := func(p pick) bool { return p.node != nil && p.node.Kind != xmltree.Text }
	if x == nil || how == asNodes || how == asContent && slices.ContainsFunc(x.picks, isOther) {
		return r.byRows(e, s)
	}
	items := r.listed(e, x, s, func(n *xmltree.Node) core.Expr {
		cell := &core.Literal{At: at, Value: xdm.TypedValue(n)}
		if how == asContent {
			return &core.Construct{At: at, Kind: xmltree.Text, Content: []core.Expr{cell}}
		}
		return cell
	})
	if items != nil && how == asTruth {
		return builtin(at, fn.Exists, items)
	}
	return items
}

// byRows writes a loop over the rows of a known document as one copy of its body for each, or returns nil.
func (r *rewriter) byRows(e core.Expr, s *scope) core.Expr {
	overFocus := func(left, right core.Expr) core.Expr {
		x := r.selected(left, s)
		if x == nil || readsPosition(right) {
			return nil
		}
		return r.listed(e, x, s, func(n *xmltree.Node) core.Expr { return r.under(n, right, r.focusOn(right, n, s)) })
	}
	switch e := e.(type) {
	case *core.For:
		if x := r.selected(e.In, s); x != nil && e.Pos == nil && !hasLeaf(e.Body) {
			return r.listed(e, x, s, func(n *xmltree.Node) core.Expr { return r.expr(e.Body, s.with(e.Var, &value{known: only(n)})) })
		}
	case *core.Map:
		return overFocus(e.Left, e.Right)
	case *core.Path:
		if call, ok := e.Right.(*core.Call); ok && call.Func.Result.Item.Atomic != nil {
			return overFocus(e.Left, e.Right)
		}
	default:
	}
	return nil
}

// hasLeaf reports whether e holds the leaf of an order by or a group by, which may stand only once.
func hasLeaf(e core.Expr) bool {
	switch e.(type) {
	case *core.Keyed, *core.Tuple:
		return true
	default:
		return slices.ContainsFunc(core.Children(e), hasLeaf)
	}
}

// listed gives an item for each node of a selection that e makes or loops over. It is nil if that cannot be said.
func (r *rewriter) listed(e core.Expr, x *selection, s *scope, item func(*xmltree.Node) core.Expr) core.Expr {
	at := placeOf(e)
	if g := x.keyed(); g != nil {
		r.changed = true
		return let(builtin(at, fn.Data, r.expr(g.key, g.scope)), func(key *value) core.Expr {
			is := func(t *xdm.Type) core.Expr {
				return &core.InstanceOf{At: at, Operand: r.ref(at, key), Type: xdm.Optional(t)}
			}
			isText := &core.Logical{At: at, Left: is(xdm.Untyped), Right: is(xdm.String)}
			return &core.If{At: at, Cond: isText, Then: r.chosen(at, x, key, item), Else: r.copy(e, s)}
		})
	}
	if x.byKey {
		return nil
	}
	var items []core.Expr
	for _, p := range x.picks {
		one := sequence(at)
		if p.node != nil {
			one = item(p.node)
		}
		for _, g := range slices.Backward(p.guards) {
			one = when(r.under(g.focus, g.cond, g.scope), one)
		}
		items = append(items, one)
	}
	if r.changed = true; len(items) == 1 {
		return items[0]
	}
	return sequence(at, items...)
}

// chosen gives the items of the rows whose cell is a key, which is one string or none. It equals one cell's text at most.
func (r *rewriter) chosen(at core.At, x *selection, key *value, item func(*xmltree.Node) core.Expr) core.Expr {
	var texts []string
	items := map[string][]core.Expr{}
	for _, p := range x.picks {
		if cell := p.guards[0].cell; cell != nil && p.node != nil {
			text := xdm.TypedValue(cell).String()
			if items[text] == nil {
				texts = append(texts, text)
			}
			items[text] = append(items[text], item(p.node))
		}
	}
	rest := sequence(at)
	for _, text := range slices.Backward(texts) {
		found := items[text][0]
		if len(items[text]) > 1 {
			found = sequence(at, items[text]...)
		}
		rest = &core.If{At: at, Cond: builtin(at, fn.OpGeneralEq, r.ref(at, key), &core.Literal{At: at, Value: xdm.NewString(text)}), Then: found, Else: rest}
	}
	return rest
}

// under rewrites an expression whose focus is a known node, or is left as it is if that is nil.
func (r *rewriter) under(focus *xmltree.Node, e core.Expr, s *scope) core.Expr {
	if e = r.expr(e, s); focus != nil && readsFocus(e) {
		return &core.Map{At: placeOf(e), Left: r.pathTo(placeOf(e), focus), Right: e}
	}
	return e
}

// pathTo returns an expression for a node of a known document.
func (r *rewriter) pathTo(at core.At, n *xmltree.Node) core.Expr {
	for uri, document := range r.documents {
		if n == document {
			return builtin(at, fn.Doc, &core.Literal{At: at, Value: xdm.NewString(uri)})
		}
	}
	step := &core.Step{At: at, Axis: xdm.Attribute, Test: xdm.NodeTest{Kind: n.Kind, Name: xdm.NameTest{Space: n.Name.Space, Local: n.Name.Local}}}
	if n.Kind != xmltree.Attribute {
		alike := slices.DeleteFunc(slices.Clone(n.Parent.Children), func(c *xmltree.Node) bool { return !step.Test.Matches(c) })
		step.Axis, step.Predicates = xdm.Child, []core.Expr{integer(at, slices.Index(alike, n)+1)}
	}
	return &core.Path{At: at, Left: r.pathTo(at, n.Parent), Right: step}
}

// useOf says what the expression around e does with it.
func (r *rewriter) useOf(e core.Expr) use {
	switch parent := r.index.Parent(e).(type) {
	case *core.Call:
		switch parent.Func.ID {
		case fn.String, fn.Data:
			return asValues
		case fn.Exists, fn.Empty, fn.Count:
			return asCount
		case fn.Not, fn.Boolean:
			return asTruth
		}
		if parent.Func.Param(slices.Index(parent.Args, e)).Item.Atomic != nil {
			return asValues
		}
	case *core.Apply:
		if parent.Func.Types[slices.Index(parent.Args, e)].Item.Atomic != nil {
			return asValues
		}
	case *core.Cast:
		return asValues
	case *core.Logical:
		return asTruth
	case *core.If:
		if e == parent.Cond {
			return asTruth
		}
		return r.passedOn(parent)
	case *core.Sequence:
		return r.passedOn(parent)
	case *core.Let:
		if e == parent.Body {
			return r.passedOn(parent)
		}
	case *core.For:
		if e == parent.Body {
			return r.passedOn(parent)
		}
	case *core.Construct:
		if parent.Kind == xmltree.Attribute || parent.Kind == xmltree.Text {
			return asValues
		} else if parent.Kind == xmltree.Element && e != parent.NameExpr {
			return asContent
		}
	default:
	}
	return asNodes
}

// passedOn returns the use of items that become part of the value of e.
func (r *rewriter) passedOn(e core.Expr) use {
	if how := r.useOf(e); how != asTruth {
		return how
	}
	return asNodes
}
