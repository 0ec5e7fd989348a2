package audit

import (
	"fmt"
	"slices"

	"github.com/xqtc/xqtc/internal/analysis/flow"
	"github.com/xqtc/xqtc/internal/files/xmltree"
	"github.com/xqtc/xqtc/internal/lang/core"
	"github.com/xqtc/xqtc/internal/lang/xdm"
	"github.com/xqtc/xqtc/xquery"
)

// A watcher compares each value of one run of a stage with its flow type.
type watcher struct {
	*auditor
	form   Form
	stage  Stage
	types  *typing
	trace  *xquery.Trace
	makers map[*xmltree.Node]*core.Construct
	wrong  bool // a value was outside its type, and so those made from it may be too
}

// A member is an atomic value that an expression of some form has given.
type member struct {
	form  string
	expr  core.Expr
	of    *xdm.Type
	value string
}

func (w *watcher) observe(e core.Expr, items xdm.Sequence, whole bool) {
	if c, ok := e.(*core.Construct); ok && len(items) == 1 {
		w.makers[items[0].(*xmltree.Node)] = c
	}
	if w.wrong {
		return
	}
	if why := w.outside(e, items, whole); why != "" {
		w.wrong = true
		w.report(e.Span(), "in the query, %s, `%s` %s", w.form.Name, e.Span().Excerpt(), why)
	}
}

// outside says how a value, or the start of one, is not in the type of its expression. It is empty if it is.
func (w *watcher) outside(e core.Expr, items xdm.Sequence, whole bool) string {
	t := w.stage.TypeOf(e)
	switch n := len(items); {
	case !t.Live:
		return "gives a value, but the flow analysis says that it never does"
	case n > t.Max:
		return fmt.Sprintf("gives %d items, but its flow type has at most %d", n, t.Max)
	case n < t.Min && whole:
		return fmt.Sprintf("gives %d items, but its flow type has at least %d", n, t.Min)
	}
	for _, item := range items {
		if !w.holds(e, t, item) {
			return "gives " + describe(item) + ", which is not in its flow type" + atomsOf(t, item)
		}
	}
	return ""
}

func (w *watcher) holds(e core.Expr, t flow.Type, item xdm.Item) bool {
	switch item := item.(type) {
	case *xmltree.Node:
		return t.OfKind(item.Kind).Unknown || w.holdsNode(t, item)
	case xdm.Atomic:
		m := member{w.form.Name, e, item.Type(), item.String()}
		if !w.members[m] {
			w.members[m] = t.Values().MayHold(item)
		}
		return w.members[m]
	case *xdm.Map:
		return holdsSized(t, xdm.MapKind, item.Len())
	case *xdm.Array:
		return holdsSized(t, xdm.ArrayKind, len(item.Members))
	}
	return slices.ContainsFunc(t.FuncItems(), func(f flow.Func) bool { return f.Kind() == xdm.FunctionKind })
}

// holdsSized is holds for a map or an array. One that was passed as a function is known only as that.
func holdsSized(t flow.Type, kind xdm.FuncKind, size int) bool {
	return slices.ContainsFunc(t.FuncItems(), func(f flow.Func) bool {
		return f.Kind() == kind && f.Min <= size && size <= f.Max || f.Kind() == xdm.FunctionKind
	})
}

func (w *watcher) holdsNode(t flow.Type, n *xmltree.Node) bool {
	if as := w.types.types[n]; as != nil {
		return slices.Contains(t.Nodes, as)
	}
	if maker := w.makers[n]; maker != nil {
		return slices.Contains(t.Built, maker)
	}
	if n.Kind == xmltree.Text && t.Text != nil && t.Text.Has(n.Value) {
		return true
	}
	if origin := w.trace.Origin(n); origin != nil {
		return t.Copied && slices.Contains(t.Nodes, w.types.types[origin])
	}
	// It is a copy of what some constructor made.
	return slices.ContainsFunc(t.Built, func(c *core.Construct) bool {
		return c.Kind == n.Kind && (c.NameExpr != nil || c.Name.Local == n.Name.Local)
	})
}

func describe(item xdm.Item) string {
	if atom, ok := item.(xdm.Atomic); ok {
		return fmt.Sprintf("the xs:%s %.60q", atom.Type().Name, atom.String())
	}
	return xdm.Describe(item)
}

func atomsOf(t flow.Type, item xdm.Item) string {
	if _, ok := item.(xdm.Atomic); !ok || !t.Atomic {
		return ""
	}
	return fmt.Sprintf(", %.200s", t.Atoms)
}
