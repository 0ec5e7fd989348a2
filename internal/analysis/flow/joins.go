package flow

import (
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
		if t := a.Of(key); t.Min == 0 || t.Funcs || a.readsFocus(key) || !a.isPlain(key) ||
			!a.Atomized(t).Values().NotMatching(xdm.Untyped).NotMatching(xdm.String).NotMatching(xdm.Decimal).IsEmpty() {
			continue
		}
		r := a.reader(e)
		var items *stage
		if step != nil {
			items = r.stepStages(e, len(step.Predicates)-1)
		} else {
			items = r.stages(core.Children(e)[0])
		}
		fields, key := r.mapped(items, test.Args[1-i], nil), r.unaliased(key)
		if ref, ok := key.(*core.VarRef); ok && r.sees(a.Index.RangeOf(ref.Var)) {
			over := r.unaliased(a.Index.RangeOf(ref.Var))
			for (IsCall(over, fn.DistinctValues) || IsCall(over, fn.Data) || IsCall(over, fn.Sort)) && !a.Of(core.Children(over)[0]).Funcs {
				over = r.unaliased(core.Children(over)[0])
			}
			return r.stages(over).within(fields)
		}
		return r.inLoopOver(key, fields)
	}
	return false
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
