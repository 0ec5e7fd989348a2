package inspect

import (
	"slices"

	"github.com/xqtc/xqtc/internal/lang/core"
	"github.com/xqtc/xqtc/internal/lang/fn"
)

// Sources returns the sites whose values flow straight into a site: the arrows of the flow graph.
func (q *Query) Sources(s Site) []Site {
	var sites []Site
	for _, e := range q.operands(s) {
		sites = q.resolve(e, sites)
	}
	if ref, ok := s.Expr.(*core.VarRef); ok {
		sites = q.resolveVar(ref.Var, sites)
	}
	return sites
}

// operands returns the expressions that a site makes its value from. Conditions and keys only choose among values.
func (q *Query) operands(s Site) []core.Expr {
	var one core.Expr
	switch e := s.Expr.(type) {
	case nil:
		return q.ValuesOf(s.Var)
	case *core.Step, *core.Context, *core.Root:
		one = q.Index.FocusOf(e)
	case *core.Path:
		if one = e.Right; lastStep(e) != nil {
			one = e.Left
		}
	case *core.Apply:
		if one = e.Func.Body; one == nil {
			return e.Args
		}
	case *core.Call:
		if e.Func.ID != fn.Doc || q.DocumentOf(e) < 0 {
			return e.Args
		}
	case *core.Filter:
		one = e.Base
	case *core.If:
		return []core.Expr{e.Then, e.Else}
	case *core.Let, *core.For, *core.Keyed, *core.Group, *core.Map:
		children := core.Children(e)
		one = children[len(children)-1]
	default:
		return core.Children(e)
	}
	if one == nil {
		return nil
	}
	return []core.Expr{one}
}

// resolve adds the site of e or, where e only hands on the values of others, theirs.
func (q *Query) resolve(e core.Expr, sites []Site) []Site {
	s := q.SiteOf(e)
	switch {
	case !q.Reached(e) || slices.Contains(sites, s):
		return sites
	case q.written(s.Expr) && !handsOn(s.Expr):
		return append(sites, s)
	}
	if ref, ok := e.(*core.VarRef); ok {
		return q.resolveVar(ref.Var, sites)
	}
	for _, operand := range q.operands(s) {
		sites = q.resolve(operand, sites)
	}
	return sites
}

func (q *Query) resolveVar(v *core.Var, sites []Site) []Site {
	if v.Name.Local != "" {
		return append(sites, Site{Var: v})
	}
	for _, value := range q.ValuesOf(v) {
		sites = q.resolve(value, sites)
	}
	return sites
}

// handsOn reports whether an expression is only plumbing, which a path of values need not show.
func handsOn(e core.Expr) bool {
	switch e := e.(type) {
	case *core.Let, *core.For, *core.Sort, *core.Keyed, *core.Group, *core.Pragma, *core.Map, *core.If:
		return true
	case *core.Sequence:
		return len(e.Items) > 0 || e.Source.Text() != "()"
	case *core.Path:
		return lastStep(e) == nil
	default:
		return false
	}
}
