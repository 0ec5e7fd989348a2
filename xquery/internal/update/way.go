package update

import (
	"slices"

	"github.com/xqtc/xqtc/internal/files/xmltree"
	"github.com/xqtc/xqtc/internal/lang/core"
	"github.com/xqtc/xqtc/internal/lang/fn"
	"github.com/xqtc/xqtc/internal/lang/index"
	"github.com/xqtc/xqtc/internal/lang/xdm"
)

// A way says how the nodes of an expression are reached from those of another, in the same tree.
type way struct {
	base     core.Expr
	depth    int  // how many levels down they are, at least
	varies   bool // they may be deeper
	sideways bool // they may be anywhere
}

func (w way) then(next way) way {
	return way{w.base, w.depth + next.depth, w.varies || next.varies, w.sideways || next.sideways}
}

func isFocus(e core.Expr) bool {
	_, isCall := e.(*core.Call)
	return !isCall && index.UsesFocus(e)
}

// descent returns the way to an expression from a variable, the focus, or whatever else it starts at.
func descent(e core.Expr) way {
	switch e := e.(type) {
	case *core.Root:
		return way{base: e, sideways: true}
	case *core.Step:
		w := way{base: e, varies: e.Axis == xdm.Descendant || e.Axis == xdm.DescendantOrSelf}
		if e.Axis == xdm.Child || e.Axis == xdm.Attribute || e.Axis == xdm.Descendant {
			w.depth = 1
		}
		w.sideways = w.depth == 0 && !w.varies && e.Axis != xdm.Self
		return w
	case *core.Path, *core.Map:
		if parts := core.Children(e); isFocus(descent(parts[1]).base) {
			return descent(parts[0]).then(descent(parts[1]))
		}
	case *core.Filter, *core.Treat:
		return descent(core.Children(e)[0])
	case *core.Call:
		if e.Func.Is(fn.Selects) {
			return descent(e.Args[0])
		}
	case *core.Combine:
		if e.Op != core.Union {
			return descent(e.Left)
		}
		return either(e, core.Children(e))
	case *core.Sequence:
		return either(e, e.Items)
	default:
	}
	return way{base: e}
}

func either(whole core.Expr, parts []core.Expr) way {
	all := way{base: whole}
	for i, part := range parts {
		switch w := descent(part); {
		case i == 0:
			all = w
		case !sameInput(all.base, w.base):
			return way{base: whole}
		default:
			all = way{all.base, min(all.depth, w.depth), all.varies || w.varies || all.depth != w.depth, all.sideways || w.sideways}
		}
	}
	return all
}

// wayTo follows an expression back through variables and foci, until it comes to a variable or can go no further.
func (r *rebuilder) wayTo(e core.Expr, stop *core.Var) way {
	w := descent(e)
	from := r.index.FocusOf(w.base)
	switch v := variableOf(w.base); {
	case v != nil && v == stop, v != nil && slices.Contains(r.copies, v):
		return w
	case v != nil:
		from = r.definition(v)
	case !isFocus(w.base):
		return w
	}
	if from == nil {
		return w
	}
	return r.wayTo(from, stop).then(w)
}

// definition returns the expression whose items a variable holds, all or some, or nil.
func (r *rebuilder) definition(v *core.Var) core.Expr {
	if g := r.index.Binder(v).Global; g != nil && !g.External {
		return g.Value
	} else if value := r.index.LetValue(v); value != nil {
		return value
	}
	return r.index.RangeOf(v)
}

// A sort is a set of the kinds of item that an expression may give.
type sort uint8

const (
	elements sort = 1 << iota // and documents
	attributes
	leaves // text, comments and instructions
	atoms
	anySort = elements | attributes | leaves | atoms
)

func sortOfKind(kind xmltree.Kind) sort {
	switch kind {
	case xmltree.Element, xmltree.Document:
		return elements
	case xmltree.Attribute:
		return attributes
	default:
		return leaves
	}
}

// sortOf reads off an expression what it may give.
func (r *rebuilder) sortOf(e core.Expr) (all sort) {
	var parts []core.Expr
	switch e := e.(type) {
	case *core.Literal, *core.Cast:
		return atoms
	case *core.Construct:
		return sortOfKind(e.Kind)
	case *core.Step:
		if e.Axis == xdm.Attribute {
			return attributes
		} else if !e.Test.AnyKind {
			return sortOfKind(e.Test.Kind)
		}
		return anySort &^ atoms
	case *core.VarRef:
		if g := r.index.Binder(e.Var).Global; g != nil && g.Type != nil && g.Type.Item.Node != nil && !g.Type.Item.Node.AnyKind {
			return sortOfKind(g.Type.Item.Node.Kind)
		} else if r.definition(e.Var) != nil {
			return r.sortOf(r.definition(e.Var))
		}
		return anySort
	case *core.Call:
		if e.Func.Result.Item.Atomic != nil {
			return atoms
		} else if !e.Func.Is(fn.Selects) {
			return anySort
		}
		parts = e.Args[:1]
	case *core.Filter, *core.Treat:
		parts = core.Children(e)[:1]
	case *core.Path, *core.Map, *core.Let, *core.For, *core.If:
		parts = core.Children(e)[1:]
	case *core.Sequence, *core.Combine:
		parts = core.Children(e)
	default:
		return anySort
	}
	for _, part := range parts {
		all |= r.sortOf(part)
	}
	return all
}

// distinctNodes reports whether an expression surely gives no node twice, and its nodes in document order.
func (r *rebuilder) distinctNodes(e core.Expr) bool {
	switch e := e.(type) {
	case *core.Path, *core.Step, *core.Combine:
		return r.sortOf(e)&atoms == 0
	case *core.Filter:
		return r.distinctNodes(e.Base)
	case *core.VarRef:
		return r.definition(e.Var) != nil && r.distinctNodes(r.definition(e.Var))
	default:
		return false
	}
}

// cannotTellCopy reports whether the original may stand for its copy: the edits only go down from it, spare
// its root where that needs a parent, and nothing asks where a node lies or which it is.
//
//	copy $s := /story modify delete nodes $s//remark return $s
func (r *rebuilder) cannotTellCopy(v *core.Var) bool {
	for _, edit := range r.sites {
		w, kind := r.wayTo(edit.Args[0], v), kindOf(edit)
		if variableOf(w.base) != v || w.sideways || w.depth == 0 && (kind == Before || kind == After || kind == Replace) {
			return false
		}
	}
	return !slices.ContainsFunc(r.index.All(), func(e core.Expr) bool {
		if !r.inside[e] {
			return false
		}
		switch e := e.(type) {
		case *core.Step:
			return descent(e).sideways
		case *core.Root:
			return r.index.FocusOf(e) != nil
		case *core.Combine:
			return variableOf(r.wayTo(e.Left, v).base) != v || variableOf(r.wayTo(e.Right, v).base) != v
		case *core.Call:
			return !isEdit(e) && slices.ContainsFunc(e.Func.Params, func(t xdm.SequenceType) bool { return t.Item.Node != nil }) &&
				!slices.Contains([]fn.ID{fn.Name, fn.LocalName, fn.NodeName, fn.NamespaceUri}, e.Func.ID)
		case *core.Apply, *core.Invoke:
			return true
		default:
			return false
		}
	})
}

// readAfterWrite returns a step that may see what an edit before it did, or nil. That is
// one that follows the edit, or a condition in a loop around it, and tests a name that it touches.
func (r *rebuilder) readAfterWrite() core.Expr {
	all := slices.DeleteFunc(slices.Clone(r.index.All()), func(e core.Expr) bool { return !r.inside[e] })
	for _, edit := range r.sites {
		last := slices.Index(all, core.Expr(edit))
		core.Walk(edit, func(core.Expr) bool { last++; return true })
		later := slices.Clone(all[last:])
		for at := core.Expr(edit); at != nil; at = r.index.Parent(at) {
			if test, ok := at.(*core.If); ok && index.Inside[*core.For](r.index, at) {
				core.Walk(test.Cond, func(e core.Expr) bool { later = append(later, e); return true })
			}
		}
		touched := r.names(edit.Args[1])
		if kind := kindOf(edit); kind == Rename {
			touched = nil
		} else if kind == Delete || kind == Value || kind == Replace {
			touched = append(touched, r.names(edit.Args[0])...)
		}
		for _, e := range later {
			if step, ok := e.(*core.Step); ok && (touched == nil || step.Test.Name.Local == "" || slices.Contains(touched, step.Test.Name.Local)) {
				return step
			}
		}
	}
	return nil
}

// names returns the local names that an expression builds or steps to.
func (r *rebuilder) names(e core.Expr) (all []string) {
	core.Walk(e, func(inner core.Expr) bool {
		if made, ok := inner.(*core.Construct); ok {
			all = append(all, made.Name.Local)
		} else if step, ok := inner.(*core.Step); ok {
			all = append(all, step.Test.Name.Local)
		} else if v := variableOf(inner); v != nil && inner == e && r.definition(v) != nil {
			all = append(all, r.names(r.definition(v))...)
		}
		if path, ok := inner.(*core.Path); ok {
			all = append(all, r.names(path.Right)...)
			return false
		}
		return true
	})
	return all
}
