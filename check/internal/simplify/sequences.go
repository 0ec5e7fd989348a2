package simplify

import (
	"github.com/xqtc/xqtc/internal/analysis/flow"
	"github.com/xqtc/xqtc/internal/lang/core"
	"github.com/xqtc/xqtc/internal/lang/fn"
	"github.com/xqtc/xqtc/internal/lang/xdm"
)

// loop turns a loop over the positions of a sequence into one over its items, or returns nil. The rounds are the same.
//
//	for $i in 1 to count($s) return $s[$i]    for $x allowing empty in $s return <a>{$x}</a>
func (r *rewriter) loop(e *core.For, s *scope) core.Expr {
	body := func(position *value) core.Expr { return r.expr(e.Body, s.with(e.Var, position)) }
	if positions, ok := e.In.(*core.Positions); ok && !endsInTuple(e) {
		r.changed = true
		return r.named(positions.Of, s, func(all *value) core.Expr {
			none := body(&value{constant: integer(e.At, 0)})
			return &core.If{At: e.At, Cond: builtin(e.At, fn.Empty, r.ref(e.At, all)), Then: none, Else: r.eachPosition(e.At, all, body)}
		})
	}
	bounds, ok := callOf(e.In, fn.OpTo)
	if !ok || !isInteger(bounds[0], 1) || e.Pos != nil {
		return nil
	}
	counted, ok := callOf(bounds[1], fn.Count)
	if !ok {
		return nil
	}
	r.changed = true
	return r.named(counted[0], s, func(all *value) core.Expr { return r.eachPosition(e.At, all, body) })
}

// endsInTuple reports whether a loop is the source of a sort or a grouping, which must keep its one leaf.
func endsInTuple(e core.Expr) bool {
	switch flow.Leaf(e).(type) {
	case *core.Keyed, *core.Tuple:
		return true
	default:
		return false
	}
}

// outermost turns outermost($s) into $s[empty(ancestor::node() intersect $s)], and innermost likewise, as they are
// defined.
func (r *rewriter) outermost(e *core.Call, s *scope) core.Expr {
	r.changed = true
	at := e.At
	step := func(axis xdm.Axis) core.Expr {
		return &core.Step{At: at, Axis: axis, Test: xdm.NodeTest{AnyKind: true}}
	}
	return let(&core.Treat{At: at, Operand: r.expr(e.Args[0], s), Type: e.Func.Params[0], Code: "XPTY0004"}, func(all *value) core.Expr {
		others := step(xdm.Ancestor)
		if e.Func.ID == fn.Innermost {
			attributes := &core.Path{At: at, Left: step(xdm.DescendantOrSelf), Right: step(xdm.Attribute)}
			others = sequence(at, step(xdm.Descendant), attributes)
		}
		alone := builtin(at, fn.Empty, &core.Combine{At: at, Op: core.Intersect, Left: others, Right: r.ref(at, all)})
		return &core.Combine{At: at, Op: core.Union, Left: &core.Filter{At: at, Base: r.ref(at, all), Predicate: alone}, Right: sequence(at)}
	})
}

// eachPosition makes a loop over the positions of a sequence.
func (r *rewriter) eachPosition(at core.At, all *value, k continuation) core.Expr {
	position := &core.Var{Span: at.Source}
	loop := each(r.ref(at, all), func(item *value) core.Expr { return k(&value{v: position, sequence: all.v, item: item}) })
	if r.read[position] {
		loop.Pos = position
	}
	return loop
}

// indexed rewrites $s[$i] where $i is a position of $s, $s[count($s)], and an index into tokens or constants. Otherwise it returns nil.
func (r *rewriter) indexed(e *core.Filter, s *scope) core.Expr {
	if _, built := e.Base.(*core.Construct); built && r.flow.Reached(e.Predicate) && !r.flow.Numeric(e.Predicate) && !readsFocus(e.Predicate) && r.copied < maxForHelpers {
		return r.keptIf(e, s)
	}
	if v := variableOf(e.Base); v != nil {
		all, i := s.lookup(v), s.lookup(variableOf(e.Predicate))
		if i.item != nil && all.v != nil && i.sequence == all.v {
			return r.ref(e.At, i.item)
		}
		if n, ok := smallInteger(e.Predicate); ok && n > 0 && all.tokens != nil {
			return r.token(e.At, all.tokens, n)
		}
		if counted, ok := callOf(e.Predicate, fn.Count); ok && variableOf(counted[0]) == v {
			r.changed = true
			return &core.Filter{At: e.At, Base: r.ref(e.At, all), Predicate: builtin(e.At, fn.Last)}
		}
	}
	list, ok := literals(r.resolved(e.Base, s))
	if _, fixed := literals(e.Predicate); !ok || fixed || len(list) < 2 || len(list) > maxEntries || readsFocus(e.Predicate) {
		return nil
	}
	var items []core.Expr
	for _, item := range list {
		items = append(items, &core.Literal{At: e.At, Value: item.(xdm.Atomic)})
	}
	number := xdm.SequenceType{Item: xdm.ItemType{Atomic: xdm.Numeric}, Min: 1, Max: 1}
	return r.named(e.Predicate, s, func(i *value) core.Expr {
		return &core.If{
			At: e.At, Cond: &core.InstanceOf{At: e.At, Operand: r.ref(e.At, i), Type: number},
			Then: r.choose(e.At, i, anyItems, positions(e.At, len(items)), items, sequence(e.At)),
			Else: when(r.ref(e.At, i), r.expr(e.Base, s)),
		}
	})
}

// keptIf turns <a>{ $x }</a>[exists($x)] into a condition. The node that is dropped is still made, for its errors.
func (r *rewriter) keptIf(e *core.Filter, s *scope) core.Expr {
	r.changed = true
	dropped := &core.Filter{At: e.At, Base: r.expr(e.Base, s), Predicate: builtin(e.At, fn.False)}
	return &core.If{At: e.At, Cond: r.expr(e.Predicate, s), Then: r.expr(e.Base, s), Else: dropped}
}

// indexOf turns index-of(("a", "b"), $k) into a switch, or returns nil. The constants differ, so one at most matches.
func (r *rewriter) indexOf(e *core.Call, s *scope) core.Expr {
	list, ok := r.resolved(e.Args[0], s).(*core.Sequence)
	if !ok || len(e.Args) > 2 || e.Static.Collation != "" {
		return nil
	}
	keys, ok := distinctKeys(list.Items)
	if !ok {
		return nil
	}
	return r.named(e.Args[1], s, func(key *value) core.Expr {
		return r.choose(e.At, key, oneAtom, (&table{keys: keys}).literals(e.At), positions(e.At, len(keys)), sequence(e.At))
	})
}
