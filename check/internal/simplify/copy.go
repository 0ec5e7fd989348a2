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
	case *core.Literal, *core.Context, *core.Root, *core.If, *core.Logical, *core.Call, *core.Step, *core.Path, *core.Map,
		*core.Filter, *core.Combine, *core.InstanceOf, *core.Treat, *core.Cast, *core.Construct, *core.Sort, *core.Pragma,
		*core.Validate, *core.Keyed, *core.Tuple, *core.MakeMap, *core.MakeArray, *core.Lookup, *core.Invoke,
		*core.WindowPart, *core.Positions: // these bind no variable
		return core.With(e, func(child core.Expr) core.Expr { return r.expr(child, s) }, nil)
	case *core.VarRef:
		return r.ref(e.At, s.lookup(e.Var))
	case *core.Sequence:
		return sequence(e.At, r.exprs(e.Items, s)...)
	case *core.Apply:
		return r.apply(e, s)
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
		return &core.Group{At: e.At, Source: r.expr(e.Source, s), Keys: keys, Vars: vars, Collations: e.Collations, InOrder: e.InOrder, Body: r.expr(e.Body, inner)}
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
	}
	panic("simplify: an expression of an unknown kind")
}
