package fuse

import (
	"slices"

	"github.com/xqtc/xqtc/internal/analysis/flow"
	"github.com/xqtc/xqtc/internal/files/xmltree"
	"github.com/xqtc/xqtc/internal/lang/core"
	"github.com/xqtc/xqtc/internal/lang/fn"
	"github.com/xqtc/xqtc/internal/lang/index"
	"github.com/xqtc/xqtc/internal/lang/xdm"
	"github.com/xqtc/xqtc/internal/lang/xpath"
)

// expr returns the residue of an expression whose value has no part of a constructed tree.
func (f *Fuser) expr(e core.Expr, s *env) core.Expr {
	require(!f.isBuilt(e, s))
	residue := f.rewritten(e, s)
	if !s.question {
		f.known[residue] = f.flow.Of(e)
	}
	return residue
}

func (f *Fuser) rewritten(e core.Expr, s *env) core.Expr {
	switch e := e.(type) {
	case *core.VarRef:
		switch b := f.lookup(s, e.Var); {
		case b == nil:
			return f.ref(e.Var)
		case b.item != nil:
			return b.item.value()
		case b.whole != nil:
			return b.whole()
		default:
			return f.expr(b.e, b.env)
		}
	case *core.Context, *core.Root, *core.Step:
		return f.focused(e, s)
	case *core.Path:
		if (xpath.Kinds{nil: xpath.Nodes}).Of(e.Right).IsAtomic() {
			return f.focusing(e.Left, s, asList, func(s *env) core.Expr { return f.expr(e.Right, s) })
		}
	case *core.Logical:
		return f.logical(e, s)
	case *core.Quantified:
		return f.quantified(e, s)
	case *core.Call:
		return f.call(e, s)
	case *core.Cast:
		c := *e
		c.Operand = f.values(e.Operand, s, asBag)
		return f.cast(&c)
	case *core.Sort:
		return &core.Sort{At: e.At, Source: f.tuples(e.Source, s), Orders: e.Orders}
	case *core.Try, *core.Closure, *core.Windows:
		require(false)
	default:
	}
	if residue := f.control(e, s, asList, f.expr); residue != nil {
		return residue
	}
	return f.copy(e, s)
}

// copy keeps an operation that binds no variable.
func (f *Fuser) copy(e core.Expr, s *env) core.Expr {
	c := xpath.Shallow(e)
	xpath.Replace(c, func(child core.Expr) core.Expr {
		if index.Refocuses(e, child) {
			return f.expr(child, s.at(nil))
		}
		return f.expr(child, s)
	})
	return c
}

// tuples copies the source of a sort or a grouping, which must keep its form.
func (f *Fuser) tuples(e core.Expr, s *env) core.Expr {
	switch e := e.(type) {
	case *core.For:
		inner, vars := f.renaming(s, e.Var, e.Pos)
		return &core.For{At: e.At, Var: vars[0], Pos: vars[1], In: f.expr(e.In, s), Body: f.tuples(e.Body, inner)}
	case *core.Let:
		inner, vars := f.renaming(s, e.Var)
		return &core.Let{At: e.At, Var: vars[0], Value: f.expr(e.Value, s), Body: f.tuples(e.Body, inner)}
	case *core.If:
		return &core.If{At: e.At, Cond: f.truth(e.Cond, s), Then: f.tuples(e.Then, s), Else: f.tuples(e.Else, s)}
	case *core.Keyed, *core.Tuple, *core.Sequence:
		return f.copy(e, s)
	default: // no other form can be kept
	}
	panic(noResidue{})
}

func (f *Fuser) focused(e core.Expr, s *env) core.Expr {
	if s.focus == nil {
		return f.copy(e, s)
	}
	require(s.focus.value != nil)
	if _, isItem := e.(*core.Context); isItem {
		return s.focus.value()
	}
	return &core.Path{At: core.At{Source: e.Span()}, Left: s.focus.value(), Right: f.copy(e, s)}
}

// truth returns a residue with the effective boolean value of e.
func (f *Fuser) truth(e core.Expr, s *env) core.Expr {
	if !f.isBuilt(e, s) {
		return f.asBoolean(f.expr(e, s))
	}
	return f.exists(f.each(e, s, asSet, func(it *item) core.Expr {
		require(it.isBuilt())
		return f.integer(1)
	}))
}

func (f *Fuser) logical(e *core.Logical, s *env) core.Expr {
	left := f.truth(e.Left, s)
	if value, ok := truthOf(left); ok && value != e.And {
		return left
	} else if ok {
		return f.truth(e.Right, s)
	}
	return f.connect(e.And, left, f.truth(e.Right, s), s)
}

// quantified looks for an item of which the condition is true or, for every, false.
func (f *Fuser) quantified(e *core.Quantified, s *env) core.Expr {
	found := f.exists(f.each(e.In, s, asSet, func(it *item) core.Expr {
		holds := f.truth(e.Cond, s.withItem(e.Var, it))
		if e.Every {
			holds = f.not(holds)
		}
		return f.choose(holds, s, func() core.Expr { return f.integer(1) }, func() core.Expr { return f.sequence() })
	}))
	if e.Every {
		return f.not(found)
	}
	return found
}

// orderFor says how much a function can tell of an argument that it atomizes. Of two items where one is wanted, either is an error.
func orderFor(e *core.Call, i int) order {
	switch {
	case e.Func.Is(fn.General):
		return asSet
	case e.Func.Param(i).Max == 1 || e.Func.Is(fn.Aggregates):
		return asBag
	}
	return asList
}

func (f *Fuser) call(e *core.Call, s *env) core.Expr {
	one := func(*item) core.Expr { return f.integer(1) }
	switch id := e.Func.ID; {
	case e.Func.Focus && s.focus != nil:
		part := map[fn.ID]func() core.Expr{fn.Position: s.focus.position, fn.Last: s.focus.size}[id]
		require(part != nil)
		return part()
	case id == fn.Boolean:
		return f.truth(e.Args[0], s)
	case id == fn.Not:
		return f.not(f.truth(e.Args[0], s))
	case len(e.Args) != 1 || !f.isBuilt(e.Args[0], s):
	case id == fn.Exists:
		return f.exists(f.each(e.Args[0], s, asSet, one))
	case id == fn.Empty:
		return f.not(f.exists(f.each(e.Args[0], s, asSet, one)))
	case id == fn.Count:
		return f.count(f.each(e.Args[0], s, asBag, one))
	case id == fn.Name || id == fn.LocalName || id == fn.NamespaceUri:
		return f.folded(xpath.Call(fn.String, f.each(e.Args[0], s, asBag, func(it *item) core.Expr { return f.nameOf(it, id) })))
	case id == fn.Data:
		return xpath.Call(id, f.values(e.Args[0], s, asList))
	}
	c := *e
	c.Args = slices.Clone(e.Args)
	for i, arg := range e.Args {
		if xpath.Atomizes(e, arg) || e.Func.ID == fn.String {
			c.Args[i] = f.values(arg, s, orderFor(e, i))
		} else {
			c.Args[i] = f.expr(arg, s)
		}
	}
	return f.operation(&c)
}

func (f *Fuser) nameOf(it *item, id fn.ID) core.Expr {
	if it.made == nil {
		return xpath.Call(fn.String, xpath.Call(id, it.value()))
	}
	name, prefix := it.made.Name, flow.BuiltPrefix(it.made)
	require(it.made.NameExpr == nil && (prefix != nil || id != fn.Name))
	switch {
	case id == fn.NamespaceUri:
		return f.literal(xdm.NewString(name.Space))
	case id == fn.Name && *prefix != "":
		return f.literal(xdm.NewString(*prefix + ":" + name.Local))
	}
	return f.literal(xdm.NewString(name.Local))
}

// values returns a residue that atomizes as e does.
func (f *Fuser) values(e core.Expr, s *env, o order) core.Expr {
	if filter, ok := e.(*core.Filter); ok && isFirst(filter.Predicate) && f.isBuilt(e, s) {
		all := f.values(filter.Base, s, asBag)
		if f.atMostOne(all) {
			return all
		}
		return &core.Filter{At: filter.At, Base: f.values(filter.Base, s, asList), Predicate: f.integer(1)}
	}
	if f.isBuilt(e, s) {
		return f.each(e, s, o, f.valueOf)
	}
	// Atomic values that are computed from built nodes may come in any order that the reader cannot tell.
	if path, ok := e.(*core.Path); ok && f.isBuilt(path.Left, s) && (xpath.Kinds{nil: xpath.Nodes}).Of(path.Right).IsAtomic() {
		return f.focusing(path.Left, s, o, func(s *env) core.Expr { return f.values(path.Right, s, o) })
	}
	if each, ok := e.(*core.Map); ok && f.isBuilt(each.Left, s) {
		return f.focusing(each.Left, s, o, func(s *env) core.Expr { return f.values(each.Right, s, o) })
	}
	return f.expr(e, s)
}

// valueOf returns one item that atomizes as an item does.
func (f *Fuser) valueOf(it *item) core.Expr {
	if it.made == nil {
		return it.value()
	}
	made, s := it.made, it.env
	require(!s.question && (made.Kind == xmltree.Element || made.Kind == xmltree.Attribute))
	parts := slices.DeleteFunc(slices.Clone(made.Content), func(part core.Expr) bool {
		c, ok := part.(*core.Construct)
		return ok && c.Kind == xmltree.Attribute && made.Kind == xmltree.Element
	})
	isWord := func(part core.Expr) bool {
		t := f.flow.Of(part)
		return t.Min == 1 && t.Max == 1 && !f.isBuilt(part, s) && (t.OnlyAtoms() || t.OnlyInput() && isText(t, made))
	}
	switch {
	case made.Name == flow.XMLID || made.NameExpr != nil || slices.ContainsFunc(parts, func(part core.Expr) bool { return !isWord(part) }):
		defer func(was bool) { f.copying = was }(f.copying)
		f.copying = true
		return f.copy(made, s)
	case len(parts) == 1 && f.flow.Of(parts[0]).OnlyInput():
		return f.expr(parts[0], s)
	case len(parts) == 1:
		return f.untyped(f.expr(parts[0], s))
	}
	words := []core.Expr{f.literal(xdm.NewString("")), f.literal(xdm.NewString(""))}
	for _, part := range parts {
		words = append(words, f.expr(part, s))
	}
	return f.untyped(f.folded(xpath.Call(fn.Concat, words[min(len(parts), 2):]...)))
}

// isText reports whether nodes add their untyped values to the string value of a constructed node.
func isText(t flow.Type, made *core.Construct) bool {
	none := func(kind xmltree.Kind) bool { return t.OfKind(kind).Max == 0 }
	return none(xmltree.Comment) && none(xmltree.Instruction) && (made.Kind == xmltree.Attribute || none(xmltree.Attribute))
}
