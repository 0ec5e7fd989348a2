package simplify

import (
	"slices"

	"github.com/xqtc/xqtc/internal/lang/core"
	"github.com/xqtc/xqtc/internal/lang/fn"
	"github.com/xqtc/xqtc/internal/lang/xdm"
)

// A closure is a function item whose body is known.
type closure struct {
	*core.Function
	scope     *scope
	coercions []*xdm.FuncTest // the types that it was passed as, the latest last
}

func (r *rewriter) mayInline(f *core.Function) bool { return !r.inlining[f] && r.copied < maxCopied }

// isFunction reports whether e may be a function item, map or array that is known.
func (r *rewriter) isFunction(e core.Expr, s *scope) bool {
	switch e := e.(type) {
	case *core.Closure, *core.MakeMap, *core.MakeArray:
		return true
	case *core.VarRef:
		v := s.lookup(e.Var)
		return static(r.globals[e.Var]) != nil || v.closure != nil || v.table != nil
	default:
		return false
	}
}

// inline puts the body of a function in place of a call such as $f($x). Every conversion is kept, so every error is.
func (r *rewriter) inline(at core.At, c *closure, args []*value) core.Expr {
	if last := len(c.coercions) - 1; last >= 0 {
		test, inner := c.coercions[last], &closure{c.Function, c.scope, c.coercions[:last]}
		return r.passing(at, args, test.Params, func(args []*value) core.Expr { return r.converted(r.inline(at, inner, args), test.Result) })
	}
	r.changed, r.inlining[c.Function] = true, true
	defer delete(r.inlining, c.Function)
	return r.passing(at, args, c.Types, func(args []*value) core.Expr {
		s := c.scope
		for i, arg := range args {
			s = s.with(c.Params[i], arg)
		}
		return r.converted(r.expr(c.Body, s), c.Result)
	})
}

// passing applies the function conversion rules to arguments.
func (r *rewriter) passing(at core.At, args []*value, types []xdm.SequenceType, k func([]*value) core.Expr) core.Expr {
	if len(args) == 0 {
		return k(nil)
	}
	next := func(first *value) core.Expr {
		return r.passing(at, args[1:], types[1:], func(rest []*value) core.Expr { return k(append([]*value{first}, rest...)) })
	}
	arg, to := args[0], types[0]
	convert := func() core.Expr { return r.converted(r.ref(at, arg), to) }
	switch test := to.Item.Func; {
	case to == anyItems, arg.isA(to):
		return next(arg)
	case arg.closure != nil && test != nil && !test.Any && test.Kind == xdm.FunctionKind && len(test.Params) == len(arg.closure.Params):
		coerced := *arg.closure
		coerced.coercions = append(slices.Clip(coerced.coercions), test)
		return r.letIfRead(at, &value{closure: &coerced}, convert, next)
	}
	return let(convert(), next)
}

// isA reports whether a value is known to be of a type that is function(*), map(*) or array(*).
func (v *value) isA(t xdm.SequenceType) bool {
	test := t.Item.Func
	if test == nil || !test.Any || t.Max == 0 {
		return false
	}
	if test.Kind == xdm.FunctionKind {
		return v.closure != nil || v.table != nil
	}
	return v.table != nil && v.table.array == (test.Kind == xdm.ArrayKind)
}

// treated names the result of a Treat of a value.
func (r *rewriter) treated(e *core.Treat, v *value, k continuation) core.Expr {
	if v.isA(e.Type) {
		return k(v)
	}
	return let(&core.Treat{At: e.At, Operand: r.ref(e.At, v), Type: e.Type, Code: e.Code}, k)
}

// invoke rewrites a dynamic call, or returns nil.
func (r *rewriter) invoke(e *core.Invoke, s *scope) core.Expr {
	if !r.isFunction(e.Func, s) || slices.Contains(e.Args, nil) {
		return nil
	}
	return r.named(e.Func, s, func(f *value) core.Expr {
		return r.allNamed(e.Args, s, func(args []*value) core.Expr { return r.invoked(e.At, f, args...) })
	})
}

func (r *rewriter) invoked(at core.At, f *value, args ...*value) core.Expr {
	switch c := f.closure; {
	case c != nil && len(c.Params) == len(args) && r.mayInline(c.Function):
		return r.inline(at, c, args)
	case f.table != nil && len(args) == 1:
		return r.member(at, f.table, args[0])
	}
	call := &core.Invoke{At: at, Func: r.ref(at, f)}
	for _, arg := range args {
		call.Args = append(call.Args, r.ref(at, arg))
	}
	return call
}

// higherOrder turns for-each($s, $f), filter, sort and fold-left into the loops that define them, or returns nil.
func (r *rewriter) higherOrder(e *core.Call, s *scope) core.Expr {
	last := len(e.Args) - 1
	if e.Func.Param(last).Item.Func == nil || !r.isFunction(e.Args[last], s) {
		return nil
	}
	if collation, ok := literals(e.Args[1]); e.Func.ID == fn.Sort && (!ok || len(collation) > 0) {
		return nil
	}
	return r.allNamed(e.Args, s, func(args []*value) core.Expr {
		return r.passing(e.At, args[last:], e.Func.Params[last:], func(f []*value) core.Expr {
			if e.Func.ID == fn.FoldLeft {
				return r.fold(e, args[0], args[1], f[0])
			}
			return r.overItems(e, r.ref(e.At, args[0]), f[0])
		})
	})
}

func (r *rewriter) overItems(e *core.Call, items core.Expr, f *value) core.Expr {
	loop := each(items, func(item *value) core.Expr {
		switch result := r.invoked(e.At, f, item); e.Func.ID {
		case fn.Filter:
			return when(result, r.ref(e.At, item))
		case fn.Sort:
			return &core.Keyed{At: e.At, Keys: []core.Expr{result}, Body: r.ref(e.At, item)}
		default:
			return result
		}
	})
	if e.Func.ID == fn.Sort {
		return &core.Sort{At: e.At, Source: loop, Orders: []core.Order{{Collation: e.Static.Collation}}}
	}
	return loop
}

// static returns the value of a global variable that is a function item or a map of constants, and otherwise nil.
func static(g *core.Global) *value {
	if g == nil || g.External {
		return nil
	}
	switch e := g.Value.(type) {
	case *core.Closure:
		if g.Type == nil && !readsFocus(e.Func.Body) {
			return &value{v: g.Var, closure: &closure{Function: e.Func}}
		}
	case *core.MakeMap:
		keys, ok := distinctKeys(e.Keys)
		t, whole := &table{keys: keys}, new(xdm.Map)
		for i, key := range keys {
			entry, constant := literals(e.Values[i])
			t.members, whole, ok = append(t.members, &value{constant: e.Values[i]}), whole.Put(key, entry), ok && constant
		}
		if ok && (g.Type == nil || xdm.Matches(xdm.Sequence{whole}, *g.Type)) {
			return &value{v: g.Var, table: t}
		}
	default:
	}
	return nil
}
