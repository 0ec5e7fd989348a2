package simplify

import (
	"slices"

	"github.com/xqtc/xqtc/internal/lang/core"
)

func (r *rewriter) exprs(list []core.Expr, s *scope) []core.Expr {
	rewritten := make([]core.Expr, len(list))
	for i, e := range list {
		rewritten[i] = r.expr(e, s)
	}
	return rewritten
}

// copy keeps the form of an expression, and rewrites what is inside it.
func (r *rewriter) copy(e core.Expr, s *scope) core.Expr {
	r.copied++
	switch e := e.(type) {
	case *core.Literal:
		return new(*e)
	case *core.Context:
		return new(*e)
	case *core.Root:
		return new(*e)
	case *core.VarRef:
		return r.ref(e.At, s.lookup(e.Var))
	case *core.Sequence:
		return sequence(e.At, r.exprs(e.Items, s)...)
	case *core.If:
		return &core.If{At: e.At, Cond: r.expr(e.Cond, s), Then: r.expr(e.Then, s), Else: r.expr(e.Else, s)}
	case *core.Logical:
		return &core.Logical{At: e.At, And: e.And, Left: r.expr(e.Left, s), Right: r.expr(e.Right, s)}
	case *core.Call:
		return &core.Call{At: e.At, Func: e.Func, Args: r.exprs(e.Args, s), Static: e.Static}
	case *core.Apply:
		return r.apply(e, s)
	case *core.Step:
		return &core.Step{At: e.At, Axis: e.Axis, Test: e.Test, Predicates: r.exprs(e.Predicates, s)}
	case *core.Path:
		return &core.Path{At: e.At, Left: r.expr(e.Left, s), Right: r.expr(e.Right, s)}
	case *core.Map:
		return &core.Map{At: e.At, Left: r.expr(e.Left, s), Right: r.expr(e.Right, s)}
	case *core.Filter:
		return &core.Filter{At: e.At, Base: r.expr(e.Base, s), Predicate: r.expr(e.Predicate, s)}
	case *core.Combine:
		return &core.Combine{At: e.At, Op: e.Op, Left: r.expr(e.Left, s), Right: r.expr(e.Right, s)}
	case *core.InstanceOf:
		return &core.InstanceOf{At: e.At, Operand: r.expr(e.Operand, s), Type: e.Type}
	case *core.Treat:
		return &core.Treat{At: e.At, Operand: r.expr(e.Operand, s), Type: e.Type, Code: e.Code}
	case *core.Cast:
		c := *e
		c.Operand = r.expr(e.Operand, s)
		return &c
	case *core.Construct:
		c := *e
		c.NameExpr, c.Content = r.expr(e.NameExpr, s), r.exprs(e.Content, s)
		return &c
	case *core.Sort:
		return &core.Sort{At: e.At, Source: r.expr(e.Source, s), Orders: e.Orders}
	case *core.Pragma:
		return &core.Pragma{At: e.At, Name: e.Name, Text: e.Text, Body: r.expr(e.Body, s)}
	case *core.Validate:
		return &core.Validate{At: e.At, Lax: e.Lax, Type: e.Type, Operand: r.expr(e.Operand, s)}
	case *core.Keyed:
		return &core.Keyed{At: e.At, Keys: r.exprs(e.Keys, s), Body: r.expr(e.Body, s)}
	case *core.Tuple:
		return &core.Tuple{At: e.At, Keys: r.exprs(e.Keys, s), Values: r.exprs(e.Values, s)}
	case *core.MakeMap:
		return &core.MakeMap{At: e.At, Keys: r.exprs(e.Keys, s), Values: r.exprs(e.Values, s)}
	case *core.MakeArray:
		return &core.MakeArray{At: e.At, Members: r.exprs(e.Members, s), Spread: e.Spread}
	case *core.Lookup:
		return &core.Lookup{At: e.At, Base: r.expr(e.Base, s), Key: r.expr(e.Key, s)}
	case *core.Invoke:
		return &core.Invoke{At: e.At, Func: r.expr(e.Func, s), Args: r.exprs(e.Args, s)}
	case *core.Let:
		return r.named(e.Value, s, func(v *value) core.Expr { return r.expr(e.Body, s.with(e.Var, v)) })
	case *core.For:
		inner, vars := s.renaming(e.Var, e.Pos)
		return &core.For{At: e.At, Var: vars[0], Pos: vars[1], In: r.expr(e.In, s), Body: r.expr(e.Body, inner)}
	case *core.Quantified:
		inner, vars := s.renaming(e.Var)
		return &core.Quantified{At: e.At, Every: e.Every, Var: vars[0], In: r.expr(e.In, s), Cond: r.expr(e.Cond, inner)}
	case *core.Try:
		c := &core.Try{At: e.At, Body: r.expr(e.Body, s), Catches: slices.Clone(e.Catches)}
		for i, catch := range e.Catches {
			inner, vars := s.renaming(catch.Vars...)
			c.Catches[i].Vars, c.Catches[i].Body = vars, r.expr(catch.Body, inner)
		}
		return c
	case *core.Group:
		inner, keys := s.renaming(e.Keys...)
		inner, vars := inner.renaming(e.Vars...)
		return &core.Group{At: e.At, Source: r.expr(e.Source, s), Keys: keys, Vars: vars, Collations: e.Collations, Body: r.expr(e.Body, inner)}
	case *core.Closure:
		f := *e.Func
		inner, params := s.renaming(f.Params...)
		f.Params, f.Body = params, r.expr(f.Body, inner)
		return &core.Closure{At: e.At, Func: &f}
	case *core.Windows:
		c := *e
		inner, vars := s.renaming(e.Var)
		c.Var, c.All, c.Start, c.End = vars[0], r.expr(e.All, s), r.expr(e.Start, inner), r.expr(e.End, inner)
		return &c
	case *core.WindowPart:
		return &core.WindowPart{At: e.At, Part: e.Part, AtEnd: e.AtEnd, All: r.expr(e.All, s), Window: r.expr(e.Window, s)}
	case *core.Positions:
		return &core.Positions{At: e.At, Of: r.expr(e.Of, s)}
	}
	panic("simplify: an expression of an unknown kind")
}
