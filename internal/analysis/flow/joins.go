package flow

import (
	"github.com/xqtc/xqtc/internal/analysis/values"
	"github.com/xqtc/xqtc/internal/lang/core"
	"github.com/xqtc/xqtc/internal/lang/fn"
	"github.com/xqtc/xqtc/internal/lang/index"
	"github.com/xqtc/xqtc/internal/lang/xdm"
)

// A key that was taken from one of some items finds that item again.

// findsItem reports whether a predicate compares a field with a key that is that field of one of the same items.
// A string or a decimal equals itself, so there is a match:
//
//	for $k in distinct-values(line/@sku) return line[@sku = $k]
func (a *Analysis) findsItem(e core.Expr) bool {
	var predicate core.Expr
	step := index.LastStep(e)
	if filter, ok := e.(*core.Filter); ok {
		predicate = filter.Predicate
	} else if step != nil && len(step.Predicates) > 0 {
		predicate = step.Predicates[len(step.Predicates)-1]
	}
	test, ok := predicate.(*core.Call)
	if !ok || test.Func.Relation != xdm.Eq || ReadsPosition(test) {
		return false
	}
	for i, key := range test.Args {
		if a.Of(key).Min == 0 || a.readsFocus(key) || !a.isPlain(key) || !a.equalThemselves(key) {
			continue
		}
		r := a.reader(e)
		var items *stage
		if step != nil {
			items = r.stepStages(e, len(step.Predicates)-1)
		} else {
			items = r.stages(core.Children(e)[0])
		}
		return r.takenFrom(key, r.mapped(items, test.Args[1-i], nil))
	}
	return false
}

// equalThemselves reports whether the values of an expression are all strings or decimals, which compare exactly.
func (a *Analysis) equalThemselves(e core.Expr) bool {
	t := a.Of(e)
	return !t.Funcs && a.Atomized(t).Values().NotMatching(xdm.Untyped).NotMatching(xdm.String).NotMatching(xdm.Decimal).IsEmpty()
}

// takenFrom reports whether a key has the value of one of some items.
func (r *reader) takenFrom(key core.Expr, items *stage) bool {
	key = r.unaliased(key)
	ref, ok := key.(*core.VarRef)
	if !ok || !r.sees(r.Index.RangeOf(ref.Var)) {
		return r.inLoopOver(key, items)
	}
	over := r.unaliased(r.Index.RangeOf(ref.Var))
	for (IsCall(over, fn.DistinctValues) || IsCall(over, fn.Data) || IsCall(over, fn.Sort)) && !r.Of(core.Children(over)[0]).Funcs {
		over = r.unaliased(core.Children(over)[0])
	}
	return r.stages(over).within(items)
}

// placesOf narrows a call of fn:index-of. In index-of(distinct-values(line/@sku), $l/@sku) the key is there, and only once.
func (a *Analysis) placesOf(e *core.Call, t Type) Type {
	t = t.withAtoms(t.Values().Intersect(values.Integers(1, max(a.Atomized(a.Of(e.Args[0])).Max, 1)))).normal()
	if len(e.Args) != 2 || !a.byCodepoints(e) || !a.equalThemselves(e.Args[0]) || !a.equalThemselves(e.Args[1]) {
		return t
	}
	r := a.reader(e)
	list := r.unaliased(e.Args[0])
	if call, ok := list.(*core.Call); ok && call.Func.ID == fn.DistinctValues && len(call.Args) == 1 && a.byCodepoints(call) && a.equalThemselves(call.Args[0]) {
		list, t = call.Args[0], t.Counted(min(t.Min, 1), min(t.Max, 1))
	}
	if key := e.Args[1]; t.Max > 0 && a.Of(key).Min > 0 && a.isPlain(key) && r.takenFrom(key, r.stages(list)) {
		return t.Counted(max(t.Min, 1), t.Max)
	}
	return t
}

// isPlain reports whether an expression is a variable, or steps from one that have no predicates. Its type then holds
// even where it is not evaluated.
func (a *Analysis) isPlain(e core.Expr) bool {
	if path, ok := e.(*core.Path); ok {
		return is[*core.Step](path.Right) && len(core.Children(path.Right)) == 0 && a.isPlain(path.Left)
	}
	ref, ok := e.(*core.VarRef)
	return ok && (a.Index.LetValue(ref.Var) == nil || a.isPlain(a.Index.LetValue(ref.Var)))
}

// findsKey reports whether e looks a key up in a map that has an entry with items for it, since the key was made in
// the same way from one of the same items:
//
//	let $m := map:merge(line ! map { string(@sku): . }) for $l in line return $m(string($l/@sku))
func (a *Analysis) findsKey(e core.Expr) bool {
	parts := core.Children(e)
	if !is[*core.Invoke](e) && !is[*core.Lookup](e) && !IsCall(e, fn.MapGet) || len(parts) != 2 || a.Of(parts[1]).Min == 0 || a.Of(parts[1]).Funcs {
		return false
	}
	if call, ok := e.(*core.Invoke); ok && len(call.Args) != 1 {
		return false
	}
	r := a.reader(e)
	merged := r.unaliased(parts[0])
	if !IsCall(merged, fn.MapMerge) {
		return false
	}
	loop := r.unaliased(core.Children(merged)[0])
	if !is[*core.For](loop) && !is[*core.Map](loop) {
		return false
	}
	over, made := core.Children(loop)[0], core.Children(loop)[1]
	entry := core.Children(made)
	if !is[*core.MakeMap](made) && !IsCall(made, fn.MapEntry) || len(entry) != 2 || a.Of(entry[1]).Min == 0 || ReadsPosition(entry[0]) {
		return false
	}
	var v *core.Var
	if bound := core.Binds(loop); len(bound) > 0 {
		v = bound[0]
	}
	return r.isAmong(parts[1], r.mapped(r.stages(over), entry[0], v))
}
