package flow

import (
	"github.com/xqtc/xqtc/internal/analysis/values"
	"github.com/xqtc/xqtc/internal/lang/core"
	"github.com/xqtc/xqtc/internal/lang/fn"
	"github.com/xqtc/xqtc/internal/lang/xdm"
)

// takesFuncs reports whether a built-in function is about maps, arrays or functions.
func takesFuncs(e *core.Call) bool {
	for i := range e.Args {
		if e.Func.Param(i).Item.Func != nil {
			return true
		}
	}
	return e.Func.ID == fn.MapEntry || e.Func.ID == fn.ArrayFlatten
}

// funcFunction holds the rules of the built-in functions on maps, arrays and functions.
// An argument of any type that always fails may never be read, so the call may have a value all the same.
func (a *Analysis) funcFunction(e *core.Call, given []Type) (t Type, ok bool) {
	u, args := &Use{}, make([]Type, len(given))
	for i, arg := range given {
		if args[i] = a.Coerced(arg, e.Func.Param(i)); !args[i].Live && e.Func.Param(i) != xdm.AnySequence() {
			return Type{}, true
		}
	}
	switch t, ok = a.higherOrder(e, u, args); {
	case ok:
	case e.Func.Is(fn.OnMaps):
		t, ok = a.mapFunction(e, u, args)
	case e.Func.Is(fn.OnArrays):
		t, ok = a.arrayFunction(e, u, args)
	}
	if delete(a.uses, e); ok {
		a.uses[e] = u
	}
	return t, ok
}

// callBack returns the result of a function that a built-in one calls.
func (a *Analysis) callBack(u *Use, f Type, with ...Type) Type {
	args := make([]argument, len(with))
	for i, t := range with {
		args[i].Type = t
	}
	return a.invoke(u, f, args)
}

// higherOrder holds the rules that the items of a sequence and the members of an array share.
func (a *Analysis) higherOrder(e *core.Call, u *Use, args []Type) (Type, bool) {
	onArrays := e.Func.Is(fn.OnArrays)
	parts := func(i int) shape {
		if onArrays {
			return shapeOf(args[i])
		}
		return shape{[]entry{{value: args[i].Item()}}, args[i].Min, args[i].Max}
	}
	result := func(each Type, least, most int) Type {
		if onArrays {
			return a.array(e, each, least, most)
		}
		return shape{min: least, max: most}.each(each)
	}
	// call gives nothing where there are no parts to call the function on.
	call := func(most int, with ...Type) Type {
		if most == 0 {
			return Type{}
		}
		return a.callBack(u, args[len(args)-1], with...)
	}
	switch s := parts(0); e.Func.ID {
	case fn.ForEach, fn.ArrayForEach:
		return result(call(s.max, s.value()), s.min, s.max), true
	case fn.ForEachPair, fn.ArrayForEachPair:
		other := parts(1)
		most := min(s.max, other.max)
		return result(call(most, s.value(), other.value()), min(s.min, other.min), most), true
	case fn.Filter, fn.ArrayFilter:
		u.demand(returned(args[1], call(s.max, s.value())), xdm.One(xdm.Boolean), "the result of the function")
		return result(s.value(), 0, s.max), true
	case fn.Sort, fn.ArraySort:
		keys := s.value()
		if len(args) == 3 {
			keys = call(s.max, keys)
		}
		if keys.Funcs || len(args) > 1 && args[1].Max > 0 || !values.Comparable(a.Atomized(keys).Values()) {
			u.doubt("sort keys must be comparable", "may have keys that cannot be compared")
		}
		return result(s.value(), s.min, s.max), true
	case fn.Apply:
		return a.applied(u, args[0], shapeOf(args[1]))
	case fn.FoldLeft, fn.ArrayFoldLeft:
		return fold(s, args[1], func(sofar Type) Type { return call(s.max, sofar, s.value()) }), true
	case fn.FoldRight, fn.ArrayFoldRight:
		return fold(s, args[1], func(sofar Type) Type { return call(s.max, s.value(), sofar) }), true
	default: // no rule of its own
	}
	return Type{}, false
}

// applied is the rule for fn:apply, where the number of arguments is known to fit.
func (a *Analysis) applied(u *Use, f Type, members shape) (Type, bool) {
	if members.min != members.max || f.MayMiscount(members.max) {
		return Type{}, false
	}
	args := make([]Type, members.max)
	for i := range args {
		args[i], _ = members.find(position(i + 1).Atoms)
	}
	return a.callBack(u, f, args...), true
}

// returned is the result of a call of one of some functions, with the body that gives it if there is only one.
func returned(f, result Type) argument {
	if all := f.FuncItems(); len(all) == 1 {
		return argument{result, all[0].body()}
	}
	return argument{Type: result}
}

// fold applies a step to what it has given so far, until that stops growing.
func fold(over shape, zero Type, step func(Type) Type) Type {
	sofar := cell{Type: zero}
	last := step(zero)
	for over.max > 1 && sofar.grow(last) {
		last = step(sofar.Type)
	}
	if over.min == 0 {
		return last.Or(zero)
	}
	return last
}
