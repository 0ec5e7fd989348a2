package flow

import (
	"slices"

	"github.com/xqtc/xqtc/internal/analysis/values"
	"github.com/xqtc/xqtc/internal/lang/core"
	"github.com/xqtc/xqtc/internal/lang/fn"
	"github.com/xqtc/xqtc/internal/lang/xdm"
)

var oneKey = xdm.One(xdm.AnyAtomic)

// makeMap is the rule for a map constructor. A value that always fails fails where it is read.
func (a *Analysis) makeMap(e *core.MakeMap, s *scope) Type {
	keys, held := a.exprs(e.Keys, s), a.exprs(e.Values, s)
	made := shape{min: len(keys), max: len(keys)}
	for i, key := range keys {
		made.entries = append(made.entries, entryOf(a.Coerced(key, oneKey), held[i]))
	}
	return a.store(e, xdm.MapKind, made)
}

// lookupIn is the rule for Base?Key.
func (a *Analysis) lookupIn(e *core.Lookup, s *scope) Type {
	base, u := a.expr(e.Base, s), a.newUse(e)
	if base.Max == 0 {
		return base
	}
	var keys, each Type
	if e.Key != nil {
		keys = a.Atomized(a.expr(e.Key, s))
	}
	for _, f := range base.FuncItems() {
		switch {
		case f.Kind() == xdm.FunctionKind:
		case e.Key == nil:
			each = each.Or(f.one().Members())
		case keys.Max == 0:
			each = each.Or(keys)
		default:
			if f.Kind() == xdm.ArrayKind {
				u.demand(argument{a.Of(e.Key), e.Key}, xdm.SequenceType{Item: onePosition.Item, Max: -1}, "a position in an array")
			}
			each = each.Or(a.get(u, f.one(), f.Kind(), keys.Item()).Times(keys))
		}
	}
	return each.Times(base)
}

// get returns what a map or an array gives for one key.
func (a *Analysis) get(u *Use, from Type, kind xdm.FuncKind, key Type) Type {
	if kind == xdm.ArrayKind {
		key = a.Coerced(key, onePosition)
		u.within(key, shapeOf(from).min)
	}
	found, missing := from.Find(a.Coerced(key, oneKey).Values())
	if missing && kind == xdm.MapKind {
		return found.Or(Empty())
	}
	return found
}

// mapFunction holds the rules of the map: functions, given their converted arguments.
func (a *Analysis) mapFunction(e *core.Call, u *Use, args []Type) (Type, bool) {
	s := shapeOf(args[0])
	switch e.Func.ID {
	case fn.MapEntry:
		return a.store(e, xdm.MapKind, shape{[]entry{entryOf(args[0], args[1])}, 1, 1}), true
	case fn.MapSize:
		return Scalar(values.Integers(s.min, s.max)), true
	case fn.MapKeys:
		return s.each(s.keys()), true
	case fn.MapGet:
		return a.get(u, args[0], xdm.MapKind, args[1]), true
	case fn.MapContains:
		_, missing := s.find(args[1].Values())
		return boolean(Match{!SameKeys(args[1].Values(), s.keys().Values()).IsEmpty(), missing}), true
	case fn.MapPut:
		added := entryOf(args[1], args[2])
		others := slices.DeleteFunc(s.entries, func(old entry) bool { return added.sure && old.id() == added.id() })
		return a.store(e, xdm.MapKind, shape{append(others, added), max(s.min, 1), sum(s.max, 1)}), true
	case fn.MapRemove:
		return a.store(e, xdm.MapKind, s.without(args[1])), true
	case fn.MapMerge:
		return a.merged(e, u, args), true
	case fn.MapForEach:
		if s.max == 0 {
			return Empty(), true
		}
		return s.each(a.callBack(u, args[1], s.keys(), s.value())), true
	default: // no rule of its own
	}
	return Type{}, false
}

func (a *Analysis) merged(e *core.Call, u *Use, args []Type) Type {
	parts := args[:1]
	if list, ok := e.Args[0].(*core.Sequence); ok {
		parts = nil
		for _, part := range list.Items {
			parts = append(parts, a.Coerced(a.Of(part), e.Func.Param(0)))
		}
	}
	combines := len(args) > 1 && a.duplicates(u, args[1])
	var all shape
	for _, part := range parts {
		s := shapeOf(part)
		for _, next := range s.entries {
			if next.sure = next.sure && part.Min > 0; combines {
				next.value = next.value.Counted(next.value.Min, Many)
			}
			all.entries = append(all.entries, next)
		}
		all.min, all.max = max(all.min, min(part.Min, 1)*s.min), sum(all.max, product(s.max, part.Max))
	}
	u.Combines = combines
	return a.store(e, xdm.MapKind, all)
}

// duplicates reads the options of map:merge, and reports whether it may combine the values of equal keys.
func (a *Analysis) duplicates(u *Use, options Type) bool {
	given, _ := options.Find(values.Const(xdm.NewString("duplicates")))
	if !given.Live {
		return false
	}
	u.demand(argument{Type: given}, xdm.One(xdm.String), "the option duplicates")
	words := a.Coerced(given, xdm.One(xdm.String)).Values()
	var harmless []xdm.Atomic
	for _, word := range []string{"use-first", "use-last", "use-any", "combine"} {
		harmless = append(harmless, xdm.NewString(word))
	}
	if others := OtherKeys(words, harmless); !others.IsEmpty() {
		u.addDoubt(Doubt{
			Message: "no two keys that merge() gets are equal", Reason: "rejects equal keys, and two of these keys may be equal",
			Clash: OtherKeys(others, []xdm.Atomic{xdm.NewString("reject")}).IsEmpty(),
		})
	}
	return !SameKeys(words, values.Const(xdm.NewString("combine"))).IsEmpty()
}
