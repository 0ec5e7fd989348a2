package witness

import (
	"slices"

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
		for _, item := range []xdm.Item{xdm.NewUntyped(text), element, document, &xdm.Map{}} {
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
	*web
	marked []bool // by point
}

// holds reports whether the value of an expression is tainted.
func (t *taint) holds(e core.Expr) bool {
	p, known := t.exprs[e]
	return known && t.marked[p]
}

// decides reports whether it is tainted if, or how often, an expression is evaluated.
func (t *taint) decides(e core.Expr) bool {
	p, known := t.exprs[e]
	return known && t.marked[evaluation(p)] || !known && t.marked[anything]
}

// Blind reports whether a run can hardly confirm that an expression fails: whether it is reached or what it is given
// depends on a function that is never run, or on documents that are no input.
func (r *Runner) Blind(e core.Expr) bool { return r.blind().decides(e) || r.blind().holds(e) }

// traceOutside finds the taint in which the documents that are no input are unknown too.
func (r *Runner) traceOutside() *taint {
	var reads []core.Expr
	for e := range r.web().exprs {
		if call, ok := e.(*core.Call); ok && readsOutside(call) {
			reads = append(reads, e)
		}
	}
	return r.web().trace(reads...)
}

func readsOutside(call *core.Call) bool {
	if call.Func.ID == fn.Doc {
		_, named := call.Args[0].(*core.Literal)
		return !named
	}
	return call.Func.Name == xmltree.Name{Space: xdm.FnNamespace, Local: "collection"}
}

// expressions returns the outermost expressions of programs, but for the functions that only fn:function-lookup could call.
func expressions(programs []*core.Program) []core.Expr {
	var all []core.Expr
	for _, p := range programs {
		uncalled := map[core.Expr]bool{}
		for _, f := range p.Functions {
			uncalled[f.Body] = p.Stylesheet == nil
		}
		isUncalled := func(e core.Expr) bool { return uncalled[e] }
		for todo := slices.DeleteFunc(p.Expressions(), isUncalled); len(todo) > 0; todo = todo[1:] {
			core.Walk(todo[0], func(e core.Expr) bool {
				if call, ok := e.(*core.Apply); ok && call.Func.Body != nil && uncalled[call.Func.Body] {
					uncalled[call.Func.Body], todo = false, append(todo, call.Func.Body)
				}
				return true
			})
		}
		all = append(all, slices.DeleteFunc(p.Expressions(), isUncalled)...)
	}
	return all
}

// affectsError reports whether another result might have avoided an error.
func (t *taint) affectsError(err *xquery.Error) bool {
	if t.decides(err.Expr) {
		return true
	}
	for reader := range err.Readers() { // a processor may leave a variable until it is read
		if t.decides(reader) {
			return true
		}
	}
	return t.causes(err)
}

// causes reports whether the value that an error is about is tainted.
func (t *taint) causes(err *xquery.Error) bool {
	if err.Operands != nil {
		return slices.ContainsFunc(err.Operands, t.holds)
	}
	if _, builds := err.Expr.(*core.Construct); !builds && len(t.at[err.Span]) > 0 && err.Span != err.Expr.Span() {
		// One argument does not fit, whatever the others are.
		return slices.ContainsFunc(t.at[err.Span], t.holds)
	}
	return t.holds(err.Expr)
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
			return t.decides(e) || t.holds(e)
		}
		return t.decides(c) || t.shapes(c) || content && slices.ContainsFunc(c.Content, t.shapes)
	})
}

// followedCalls bounds how many calls deep shapes looks.
const followedCalls = 4

// shapes reports whether the items of an expression are tainted, leaving aside what is inside the elements and attributes that it builds.
func (t *taint) shapes(e core.Expr) bool { return t.shapesWithin(e, followedCalls) }

func (t *taint) shapesWithin(e core.Expr, calls int) bool {
	inner := func(e core.Expr) bool { return t.shapesWithin(e, calls) }
	if !t.holds(e) {
		return false
	}
	switch e := e.(type) {
	case *core.Construct:
		return e.OmitEmpty || t.holds(e.NameExpr) || e.Kind != xmltree.Element && e.Kind != xmltree.Attribute
	case *core.Sequence:
		return slices.ContainsFunc(e.Items, inner)
	case *core.Let:
		return inner(e.Body)
	case *core.For:
		return t.holds(e.In) || inner(e.Body)
	case *core.Map:
		return t.holds(e.Left) || inner(e.Right)
	case *core.Path:
		return t.holds(e.Left) || inner(e.Right)
	case *core.Sort:
		return inner(e.Source)
	case *core.Keyed:
		return slices.ContainsFunc(e.Keys, t.holds) || inner(e.Body)
	case *core.If:
		return t.holds(e.Cond) || inner(e.Then) || inner(e.Else)
	case *core.Apply:
		return e.Func.Body == nil || calls == 0 || t.shapesWithin(e.Func.Body, calls-1)
	default:
		return true
	}
}
