package witness

import (
	"slices"

	"github.com/xqtc/xqtc/internal/files/source"
	"github.com/xqtc/xqtc/internal/files/xmltree"
	"github.com/xqtc/xqtc/internal/lang/core"
	"github.com/xqtc/xqtc/internal/lang/fn"
	"github.com/xqtc/xqtc/internal/lang/stdlib"
	"github.com/xqtc/xqtc/internal/lang/xdm"
	"github.com/xqtc/xqtc/xquery"
)

// standIns are the results that a function that is never run is given, so that the rest of the query can run.
var standIns = [...]string{"1", "2001-01-01", "2001-01-01T00:00:00", ""}

// standIn returns a value of a call's result type, made from the first stand-in that fits, starting at the i-th.
func standIn(call xquery.ExternalCall, i int) (xdm.Sequence, error) {
	if call.Name == (xmltree.Name{Space: stdlib.BEANamespace, Local: "uuid"}) {
		return xdm.Sequence{xdm.NewString("123e4567-e89b-42d3-a456-426614174000")}, nil
	}
	want := call.Result
	if want.Max == 0 || want.Min == 0 && standIns[i] == "" {
		return nil, nil
	}
	for _, text := range slices.Concat(standIns[i:], plainValues()) {
		if want.Item.Atomic != nil {
			if value, err := xdm.CoerceAtomic(xdm.NewUntyped(text), want.Item.Atomic); err == nil {
				return xdm.Sequence{value}, nil
			}
			continue
		}
		document, err := xmltree.ParseString("<result>" + text + "</result>")
		if err != nil {
			return nil, err
		}
		element := document.Root()
		if test := want.Item.Node; test != nil && test.Name.Local != "" {
			element.Name = xmltree.Name{Space: test.Name.Space, Local: test.Name.Local}
		}
		for _, item := range []xdm.Item{xdm.NewUntyped(text), element, document} {
			if want.Item.Matches(item) {
				return xdm.Sequence{item}, nil
			}
		}
	}
	if want.Min == 0 {
		return nil, nil
	}
	return nil, xdm.Limitf("%s is never run", call.Name.Local)
}

// A taint says which expressions may depend on the result of a function that is never run.
// It is the least solution of: a call of such a function is tainted, and so is whatever
// holds a tainted expression, reads a variable bound to one, or calls a function with one.
type taint struct {
	exprs   map[core.Expr]bool
	vars    map[*core.Var]bool
	decided map[core.Expr]bool // whether, or how often, it is evaluated is tainted
	at      map[source.Span][]core.Expr
	any     bool // something is tainted
	changed bool
	wider   *taint // see Blind
}

// Blind reports whether a run can hardly confirm that an expression fails: whether it is reached or what it is given
// depends on a function that is never run, or on documents that are no input.
func (r *Runner) Blind(e core.Expr) bool {
	t := r.taint()
	if t.wider == nil {
		var reads []core.Expr
		for e := range r.problem.Program.All() {
			if call, ok := e.(*core.Call); ok && readsOutside(call) {
				reads = append(reads, e)
			}
		}
		t.wider = trace(r.problem.Stages(), reads...)
	}
	return t.wider.decided[e] || t.wider.exprs[e]
}

func readsOutside(call *core.Call) bool {
	if call.Func.ID == fn.Doc {
		_, named := call.Args[0].(*core.Literal)
		return !named
	}
	return call.Func.Name == xmltree.Name{Space: xdm.FnNamespace, Local: "collection"}
}

// trace finds the taint. The results of the given calls count as unknown too.
func trace(stages []*core.Program, unknown ...core.Expr) *taint {
	t := &taint{exprs: map[core.Expr]bool{}, vars: map[*core.Var]bool{}, decided: map[core.Expr]bool{}, at: map[source.Span][]core.Expr{}}
	for _, call := range unknown {
		mark(t, t.exprs, call, true)
	}
	roots := expressions(stages)
	for t.changed = true; t.changed; {
		t.changed = false
		for _, root := range roots {
			t.visit(root)
		}
		for _, program := range stages {
			for _, g := range program.Globals {
				mark(t, t.vars, g.Var, t.exprs[g.Value])
			}
		}
	}
	for _, root := range roots {
		core.Walk(root, func(e core.Expr) bool {
			t.at[e.Span()] = append(t.at[e.Span()], e)
			return true
		})
	}
	return t
}

// expressions returns the outermost expressions of programs.
func expressions(programs []*core.Program) []core.Expr {
	var all []core.Expr
	for _, p := range programs {
		all = append(all, p.Expressions()...)
	}
	return all
}

func mark[K comparable](t *taint, set map[K]bool, key K, tainted bool) {
	if tainted && !set[key] {
		set[key], t.changed, t.any = true, true, true
	}
}

func (t *taint) visit(e core.Expr) {
	children := core.Children(e)
	// The first child of these decides about the others, and is what their variables are bound to.
	steers := false
	switch e.(type) {
	case *core.For, *core.If, *core.Logical, *core.Quantified, *core.Path, *core.Map, *core.Filter, *core.Step, *core.Try, *core.Group, *core.Windows:
		steers = true
	default:
	}
	tainted := false
	for _, child := range children {
		mark(t, t.decided, child, t.decided[e] || steers && tainted)
		t.visit(child)
		tainted = tainted || t.exprs[child]
	}
	for _, v := range core.Binds(e) {
		mark(t, t.vars, v, t.exprs[children[0]])
	}
	switch e := e.(type) {
	case *core.VarRef:
		tainted = t.vars[e.Var]
	case *core.Call:
		tainted = tainted || e.Func.Impl == nil && e.Func.Result.Max != 0
	case *core.Apply:
		tainted = tainted || e.Func.Body == nil || t.exprs[e.Func.Body]
		for i, arg := range e.Args {
			mark(t, t.vars, e.Func.Params[i], t.exprs[arg])
		}
		mark(t, t.decided, e.Func.Body, t.decided[e])
	case *core.Closure:
		// Who calls a function item, and with what, is not followed.
		tainted = tainted || t.any
		mark(t, t.decided, e.Func.Body, t.any)
		for _, v := range e.Func.Params {
			mark(t, t.vars, v, t.any)
		}
	default:
	}
	mark(t, t.exprs, e, tainted)
}

// affectsError reports whether another result might have avoided an error.
func (t *taint) affectsError(err *xquery.Error) bool {
	if t.decided[err.Expr] {
		return true
	}
	if _, builds := err.Expr.(*core.Construct); !builds && len(t.at[err.Span]) > 0 && err.Span != err.Expr.Span() {
		// One argument does not fit, whatever the others are.
		return slices.ContainsFunc(t.at[err.Span], func(e core.Expr) bool { return t.exprs[e] })
	}
	return t.exprs[err.Expr]
}

// affectsNode reports whether another result might have kept a node from breaking the content of its parent.
func (t *taint) affectsNode(node, parent *xmltree.Node, nameOnly bool) bool {
	if t.affectsMaking(node, node.Kind != xmltree.Element) || t.affectsMaking(parent, !nameOnly) {
		return true
	}
	for above := parent.Parent; above != nil; above = above.Parent {
		if t.affectsMaking(above, false) {
			return true
		}
	}
	return false
}

// affectsMaking reports whether a node's being there, its name or, if asked, its direct content is tainted.
func (t *taint) affectsMaking(n *xmltree.Node, content bool) bool {
	makers := t.at[n.Span]
	return len(makers) == 0 && n.Kind == xmltree.Element || slices.ContainsFunc(makers, func(e core.Expr) bool {
		c, builds := e.(*core.Construct)
		if !builds || c.Kind != n.Kind {
			return t.decided[e] || t.exprs[e]
		}
		return t.decided[c] || t.shapes(c) || content && slices.ContainsFunc(c.Content, t.shapes)
	})
}

// followedCalls bounds how many calls deep shapes looks.
const followedCalls = 4

// shapes reports whether the items of an expression are tainted, leaving aside what is inside the elements and attributes that it builds.
func (t *taint) shapes(e core.Expr) bool { return t.shapesWithin(e, followedCalls) }

func (t *taint) shapesWithin(e core.Expr, calls int) bool {
	inner := func(e core.Expr) bool { return t.shapesWithin(e, calls) }
	if !t.exprs[e] {
		return false
	}
	switch e := e.(type) {
	case *core.Construct:
		return e.OmitEmpty || t.exprs[e.NameExpr] || e.Kind != xmltree.Element && e.Kind != xmltree.Attribute
	case *core.Sequence:
		return slices.ContainsFunc(e.Items, inner)
	case *core.Let:
		return inner(e.Body)
	case *core.For:
		return t.exprs[e.In] || inner(e.Body)
	case *core.Map:
		return t.exprs[e.Left] || inner(e.Right)
	case *core.Path:
		return t.exprs[e.Left] || inner(e.Right)
	case *core.Sort:
		return inner(e.Source)
	case *core.Keyed:
		return slices.ContainsFunc(e.Keys, func(key core.Expr) bool { return t.exprs[key] }) || inner(e.Body)
	case *core.If:
		return t.exprs[e.Cond] || inner(e.Then) || inner(e.Else)
	case *core.Apply:
		return e.Func.Body == nil || calls == 0 || t.shapesWithin(e.Func.Body, calls-1)
	default:
		return true
	}
}
