package lower

import (
	"cmp"
	"slices"

	"github.com/xqtc/xqtc/internal/lang/core"
	"github.com/xqtc/xqtc/internal/lang/xdm"
	"github.com/xqtc/xqtc/xquery/internal/syntax"
	"github.com/xqtc/xqtc/xquery/internal/update"
)

var editKinds = map[string]update.Kind{
	"delete": update.Delete, "first": update.First, "last": update.Last, "before": update.Before, "after": update.After,
	"replace": update.Replace, "value": update.Value, "rename": update.Rename,
}

// edit lowers an updating expression to a marker, which package update replaces once the program is whole.
func (s *scope) edit(e *syntax.Edit) core.Expr {
	s.program.Update = &core.Update{}
	return update.Edit{Kind: editKinds[e.Kind], AtOnce: e.AtOnce}.Expr(place(e.Source), s.static, s.expr(e.Target), cmp.Or(s.expr(e.With), empty(e.Source)))
}

// transform binds each variable to its original for the modify clause, and to its changed copy for the return clause.
func (s *scope) transform(e *syntax.Transform) core.Expr {
	s.program.Update = &core.Update{}
	at, oneNode := place(e.Source), xdm.SequenceType{Item: xdm.ItemType{Node: &xdm.NodeTest{AnyKind: true}}, Min: 1, Max: 1}
	var lets []*core.Let
	var copies []*core.Var
	let := func(v *core.Var, value core.Expr) {
		lets = append(lets, &core.Let{At: at, Var: v, Value: value})
		s.bind(v)
	}
	for _, c := range e.Copies {
		copies = append(copies, s.newVar(c.Name))
		s.read[copies[len(copies)-1]] = true
		let(copies[len(copies)-1], &core.Treat{At: place(c.Value.Span()), Operand: s.expr(c.Value), Type: oneNode, Code: "XUTY0013"})
	}
	changed := update.Transform(at, s.static, copies, s.expr(e.Modify))
	if len(copies) == 1 {
		let(&core.Var{Name: copies[0].Name, Span: e.Source}, changed)
	} else {
		all := temporary(e.Source)
		let(all, changed)
		for i, v := range copies {
			let(&core.Var{Name: v.Name, Span: e.Source}, &core.Filter{At: at, Base: s.ref(all, e.Source), Predicate: constant(e.Source, xdm.NewInteger(int64(i+1)))})
		}
	}
	body := s.expr(e.Return)
	for _, l := range slices.Backward(lets) {
		l.Body, body = body, l
	}
	return body
}
