package update

import (
	"slices"

	"github.com/xqtc/xqtc/internal/files/xmltree"
	"github.com/xqtc/xqtc/internal/lang/core"
	"github.com/xqtc/xqtc/internal/lang/fn"
	"github.com/xqtc/xqtc/internal/lang/index"
	"github.com/xqtc/xqtc/internal/lang/stdlib"
	"github.com/xqtc/xqtc/internal/lang/xdm"
)

// A rebuilder writes the code that applies one updating expression to a tree.
type rebuilder struct {
	*expander
	maker
	modify core.Expr // with its updating functions inlined
	index  *index.Index
	inside map[core.Expr]bool // the parts of modify
	sites  []*core.Call
	copies []*core.Var
	atOnce bool

	focus   *core.Var               // holds the focus of modify, if that reads it
	outer   []*core.Var             // the local variables that it reads, the focus among them
	renamed map[*core.Var]*core.Var // what they are called in the code at hand
}

// newRebuilder returns nil, and says why, if some edit cannot be followed.
func (x *expander) newRebuilder(modify core.Expr, copies []*core.Var) *rebuilder {
	r := &rebuilder{expander: x, modify: x.inlined(modify, 0), copies: copies, inside: map[core.Expr]bool{}}
	r.index, r.sites = index.New(&core.Program{Globals: x.Globals}, r.modify), reachable(r.modify)
	r.maker = maker{core.At{Source: modify.Span()}, &xdm.Static{}}
	for _, e := range x.edits(r.modify) {
		if edit, ok := e.(*core.Call); !ok || !slices.Contains(r.sites, edit) || usesPosition(r.index, r.modify) {
			x.skip(e.Span(), "an update in this position, or in a recursive function")
			return nil
		}
	}
	for _, edit := range r.sites {
		r.static, r.atOnce = edit.Static, r.atOnce || edit.Func.Derived.(Edit).AtOnce
	}
	if target := r.unsure(); target != nil {
		x.skip(target.Span(), "what this update does to a target that may be no element")
		return nil
	}
	r.assumeNoClash()
	core.Walk(r.modify, func(e core.Expr) bool {
		if r.inside[e] = true; r.focus == nil && index.UsesFocus(e) && r.index.Focused(e) == r.modify {
			r.focus = &core.Var{Span: r.at.Source}
			r.outer = append(r.outer, r.focus)
		}
		return true
	})
	r.outer = append(r.outer, slices.DeleteFunc(free(r.modify), func(v *core.Var) bool { return x.global[v] })...)
	return r
}

func (x *expander) isRecursive(f *core.Function) bool {
	return index.New(x.Program, nil).Graph().Recursive(f)
}

// unknownNodes stands for the copies of a transform that is not followed.
func (x *expander) unknownNodes(call *core.Call, count int) core.Expr {
	m := maker{call.At, call.Static}
	parts := []core.Expr{call.Args[count]}
	for _, original := range call.Args[:count] {
		parts = append(parts, &core.Call{At: m.at, Func: stdlib.Opaque("copy … modify", "node"), Args: []core.Expr{original}, Static: m.static})
	}
	return m.sequence(parts...)
}

// shareFocus holds the query's own focus in a global variable.
func (r *rebuilder) shareFocus() {
	if r.focus != nil {
		r.Globals, r.outer = append(r.Globals, &core.Global{Var: r.focus, Value: &core.Context{At: r.at}, Span: r.at.Source}), r.outer[1:]
	}
}

// changed returns the tree of a root as the edits leave it, unless two of them collide.
func (r *rebuilder) changed(root *core.Var) core.Expr {
	f := &core.Function{Name: xmltree.Name{Local: "update"}, Result: xdm.AnySequence(), Span: r.at.Source, Params: []*core.Var{{Span: r.at.Source}}}
	inner := map[*core.Var]*core.Var{}
	for _, v := range r.outer {
		inner[v] = new(*v)
		f.Params = append(f.Params, inner[v])
	}
	f.Types, f.ResultSpan = slices.Repeat([]xdm.SequenceType{xdm.AnySequence()}, len(f.Params)), r.at.Source
	for range f.Params {
		f.ParamSpans = append(f.ParamSpans, r.at.Source)
	}
	descend := func(node *core.Var) core.Expr {
		call := &core.Apply{At: r.at, Func: f, Args: []core.Expr{r.ref(node)}}
		for _, v := range r.outer {
			call.Args = append(call.Args, copied(r.ref(v), r.renamed))
		}
		return call
	}
	r.renamed = inner
	f.Body, r.Functions = r.element(f.Params[0], descend), append(r.Functions, f)
	r.renamed = nil
	document := &core.Construct{At: r.at, Kind: xmltree.Document, Content: []core.Expr{r.children(root, descend)}}
	whole := r.sequence(r.collisions(root), r.choose(r.is(r.ref(root), xmltree.Document), document,
		r.choose(r.is(r.ref(root), xmltree.Element), descend(root),
			r.choose(r.is(r.ref(root), xmltree.Attribute), r.attribute(root), r.leaf(root)))))
	if slices.Contains(r.outer, r.focus) {
		return &core.Let{At: r.at, Var: r.focus, Value: &core.Context{At: r.at}, Body: whole}
	}
	return whole
}

// collisions raises the errors of two edits that cannot both be made to one node.
func (r *rebuilder) collisions(root *core.Var) core.Expr {
	var all []core.Expr
	for _, rule := range []struct {
		kind Kind
		code string
	}{{Rename, "XUDY0015"}, {Replace, "XUDY0016"}, {Value, "XUDY0017"}} {
		for _, target := range []sort{elements | leaves, attributes} {
			edits, candidates := r.of(target, rule.kind), r.step(r.ref(root), xdm.DescendantOrSelf, anyNode)
			if target == attributes {
				candidates = r.step(candidates, xdm.Attribute, anyNode)
			}
			if len(edits) > 0 && !r.atOnce {
				m := maker{edits[len(edits)-1].At, r.static}
				all = append(all, m.each(candidates, func(node *core.Var) core.Expr {
					targets := m.sequence(r.apart(node, edits, func(*core.Call) core.Expr { return m.ref(node) }), m.sequence())
					return m.nothingOf(must(targets, nodes(anyNode, 0, 1), rule.code))
				}))
			}
		}
	}
	return r.sequence(all...)
}

// outside raises the error of an edit whose target is in none of the copies.
func (r *rebuilder) outside(copies []*core.Var) core.Expr {
	var roots []core.Expr
	for _, v := range copies {
		roots = append(roots, r.ref(v))
	}
	return copied(rewritten(r.modify, func(e core.Expr) core.Expr {
		if !isEdit(e) {
			return e
		}
		target := core.Children(e)[0]
		m := maker{core.At{Source: target.Span()}, r.static}
		top := &core.Path{At: m.at, Left: target, Right: m.call(fn.Root, &core.Context{At: m.at})}
		return must(&core.Combine{At: m.at, Op: core.Except, Left: top, Right: copied(m.sequence(roots...), nil)}, xdm.SequenceType{}, "XUDY0014")
	}), nil)
}

// duplicate returns a new node like one in a variable, with no parent.
func (r *rebuilder) duplicate(v *core.Var) core.Expr {
	inside := func(axis xdm.Axis) core.Expr { return r.step(r.ref(v), axis, anyNode) }
	result := r.like(v, xmltree.Element, inside(xdm.Attribute), inside(xdm.Child))
	result = r.choose(r.is(r.ref(v), xmltree.Document), r.like(v, xmltree.Document, inside(xdm.Child)), result)
	for _, kind := range []xmltree.Kind{xmltree.Attribute, xmltree.Text, xmltree.Comment, xmltree.Instruction} {
		result = r.choose(r.is(r.ref(v), kind), r.like(v, kind, r.ref(v)), result)
	}
	return result
}

// like builds a node of some kind with the name and the namespaces of another.
func (r *rebuilder) like(v *core.Var, kind xmltree.Kind, content ...core.Expr) core.Expr {
	made := &core.Construct{At: r.at, Kind: kind, Content: slices.DeleteFunc(content, func(e core.Expr) bool { return e == nil })}
	switch kind {
	case xmltree.Element:
		made.NameExpr, made.CopiesNamespaces, made.Overwrites, made.Updates = r.call(fn.NodeName, r.ref(v)), true, r.atOnce, true
	case xmltree.Attribute:
		made.NameExpr = r.call(fn.NodeName, r.ref(v))
	case xmltree.Instruction:
		made.NameExpr = r.call(fn.Name, r.ref(v))
	default:
	}
	return made
}

// source returns what the last of some edits gives a node.
func (r *rebuilder) source(node *core.Var, edits []*core.Call, as func(edit *core.Call) core.Expr) core.Expr {
	all := r.apart(node, edits, as)
	if !r.atOnce || all == nil {
		return all // two would have collided
	}
	return &core.Filter{At: r.at, Base: all, Predicate: r.call(fn.Last)}
}

// named builds a node under the name that an edit gives it, if one does.
func (r *rebuilder) named(node *core.Var, kind xmltree.Kind, content func() []core.Expr) core.Expr {
	edits := r.of(sortOfKind(kind), Rename)
	return r.when(r.hits(node, edits), r.source(node, edits, func(edit *core.Call) core.Expr {
		made := r.like(node, kind, content()...).(*core.Construct)
		made.At, made.NameExpr, made.Scope, made.CopiesNamespaces = edit.At, edit.Args[1], edit.Static.Scope, false
		if r.atOnce {
			made.NameExpr = r.first(edit.Args[1])
		}
		if kind == xmltree.Element {
			made.Content = slices.Insert(made.Content, 0, r.namespaces(node))
		}
		return made
	}), r.like(node, kind, content()...))
}

// namespaces gives those of an element, which its xsi:type or a QName in its content may need.
func (r *rebuilder) namespaces(node *core.Var) core.Expr {
	return r.each(r.call(fn.InScopePrefixes, r.ref(node)), func(prefix *core.Var) core.Expr {
		uri := r.call(fn.NamespaceUriForPrefix, r.ref(prefix), r.ref(node))
		return &core.Construct{At: r.at, Kind: xmltree.Namespace, NameExpr: r.ref(prefix), Content: []core.Expr{uri}, Updates: true}
	})
}

// valued gives the value that an edit gives a node, if one does, and otherwise the old content.
func (r *rebuilder) valued(node *core.Var, of sort, old core.Expr) core.Expr {
	edits := r.of(of, Value)
	return r.when(r.hits(node, edits), r.source(node, edits, func(edit *core.Call) core.Expr {
		if r.atOnce {
			return r.valueAtOnce(edit, of)
		}
		return r.text(edit.Args[1])
	}), old)
}

func (r *rebuilder) element(node *core.Var, descend func(*core.Var) core.Expr) core.Expr {
	return r.named(node, xmltree.Element, func() []core.Expr {
		own := r.step(r.ref(node), xdm.Attribute, anyNode)
		if len(r.of(attributes, Delete, Replace, Value, Rename)) > 0 {
			own = r.each(own, func(a *core.Var) core.Expr { return r.surviving(a, attributes, r.attribute(a)) })
		}
		var beside core.Expr
		if r.atOnce {
			beside = r.sequence(r.inserted(node, r.of(elements, Value), attributes), r.replacing(node))
		} else if slices.ContainsFunc(r.of(anySort, Before, After), func(edit *core.Call) bool { return r.sortOf(edit.Args[1])&attributes != 0 }) {
			beside = r.each(r.step(r.ref(node), xdm.Child, anyNode), func(child *core.Var) core.Expr {
				return r.inserted(child, r.of(anySort, Before, After), attributes)
			})
		}
		return []core.Expr{own, r.inserted(node, r.of(elements, First, Last), attributes), beside, r.valued(node, elements, r.children(node, descend))}
	})
}

func (r *rebuilder) attribute(node *core.Var) core.Expr {
	return r.when(r.hits(node, r.of(attributes, Value, Rename)), r.named(node, xmltree.Attribute, func() []core.Expr {
		return []core.Expr{r.valued(node, attributes, r.ref(node))}
	}), r.ref(node))
}

func (r *rebuilder) leaf(node *core.Var) core.Expr {
	value := func() []core.Expr { return []core.Expr{r.valued(node, leaves, r.ref(node))} }
	return r.when(r.hits(node, r.of(leaves, Value, Rename)), r.choose(r.is(r.ref(node), xmltree.Text), r.like(node, xmltree.Text, value()...),
		r.choose(r.is(r.ref(node), xmltree.Comment), r.like(node, xmltree.Comment, value()...), r.named(node, xmltree.Instruction, value))), r.ref(node))
}

// surviving gives what replaces a node, nothing if it is deleted, and otherwise what is left of it.
func (r *rebuilder) surviving(node *core.Var, of sort, left core.Expr) core.Expr {
	wanted := anySort &^ attributes
	if of == attributes {
		wanted = attributes
	}
	return r.when(r.hits(node, r.of(of, Replace)), r.inserted(node, r.of(of, Replace), wanted), r.when(r.hits(node, r.of(of, Delete)), nil, left))
}

// mayChange has an item if an element has others inside, or is edited. One that is just copied keeps its type in a proof.
func (r *rebuilder) mayChange(node *core.Var) core.Expr {
	inside := func(axis xdm.Axis, of sort) core.Expr {
		edits := r.of(of, Delete, Before, After, Replace, Value, Rename)
		if len(edits) == 0 {
			return nil
		}
		return r.each(r.step(r.ref(node), axis, anyNode), func(part *core.Var) core.Expr { return r.hits(part, edits) })
	}
	return r.sequence(r.step(r.ref(node), xdm.Child, xdm.NodeTest{Kind: xmltree.Element}),
		r.hits(node, r.of(elements, First, Last, Value, Rename)), inside(xdm.Attribute, attributes), inside(xdm.Child, leaves))
}

func (r *rebuilder) children(node *core.Var, descend func(*core.Var) core.Expr) core.Expr {
	const content, child = anySort &^ attributes, elements | leaves
	return r.sequence(r.inserted(node, r.of(elements, First), content), r.each(r.step(r.ref(node), xdm.Child, anyNode), func(c *core.Var) core.Expr {
		left := r.choose(r.is(r.ref(c), xmltree.Element), r.when(r.mayChange(c), descend(c), r.ref(c)), r.leaf(c))
		return r.sequence(r.inserted(c, r.of(child, Before), content), r.surviving(c, child, left), r.following(c, r.of(child, After), content))
	}), r.inserted(node, r.of(elements, Last), content))
}
