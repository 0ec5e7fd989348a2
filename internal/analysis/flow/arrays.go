package flow

import (
	"slices"

	"github.com/xqtc/xqtc/internal/analysis/values"
	"github.com/xqtc/xqtc/internal/lang/core"
	"github.com/xqtc/xqtc/internal/lang/fn"
	"github.com/xqtc/xqtc/internal/lang/xdm"
)

var onePosition = xdm.One(xdm.Integer)

func position(n int) Type { return Scalar(values.Const(xdm.NewInteger(n))) }

func (a *Analysis) makeArray(e *core.MakeArray, s *scope) Type {
	members := a.exprs(e.Members, s)
	if e.Spread {
		items := list(members)
		return a.array(e, items.Item(), items.Min, items.Max)
	}
	made := shape{min: len(members), max: len(members)}
	for i, member := range members {
		made.entries = append(made.entries, entryOf(position(i+1), member))
	}
	return a.store(e, xdm.ArrayKind, made)
}

// array returns the type of an array whose members are all alike.
func (a *Analysis) array(e core.Expr, member Type, least, most int) Type {
	return a.store(e, xdm.ArrayKind, shape{[]entry{anywhere(member)}, max(least, 0), max(most, 0)})
}

// fewer takes from a bound on a count.
func fewer(bound, by int) int {
	if bound == Many {
		return Many
	}
	return bound - by
}

// arrayFunction holds the rules of the array: functions that call no function, given their converted arguments.
func (a *Analysis) arrayFunction(e *core.Call, u *Use, args []Type) (Type, bool) {
	if e.Func.ID == fn.ArrayFlatten {
		return args[0].Flattened(), true
	}
	s := shapeOf(args[0])
	switch e.Func.ID {
	case fn.ArraySize:
		return Scalar(values.Integers(s.min, s.max)), true
	case fn.ArrayGet:
		return a.get(u, args[0], xdm.ArrayKind, args[1]), true
	case fn.ArrayHead:
		return a.get(u, args[0], xdm.ArrayKind, position(1)), true
	case fn.ArrayTail:
		u.within(position(1), s.min)
		return a.array(e, s.value(), s.min-1, fewer(s.max, 1)), true
	case fn.ArrayReverse:
		return a.array(e, s.value(), s.min, s.max), true
	case fn.ArrayAppend:
		added := anywhere(args[1])
		if s.min == s.max && s.max < patience {
			added = entryOf(position(s.max+1), args[1])
		}
		return a.store(e, xdm.ArrayKind, shape{append(s.entries, added), sum(s.min, 1), sum(s.max, 1)}), true
	case fn.ArrayPut:
		u.within(args[1], s.min)
		put := entry{key: args[1], value: args[2]}
		return a.store(e, xdm.ArrayKind, shape{append(s.entries, put), s.min, s.max}), true
	case fn.ArrayInsertBefore:
		u.within(args[1], sum(s.min, 1))
		return a.array(e, s.value().Or(args[2]), sum(s.min, 1), sum(s.max, 1)), true
	case fn.ArrayRemove:
		u.within(args[1], s.min)
		return a.array(e, s.value(), s.min-args[1].Max, fewer(s.max, min(args[1].Min, 1))), true
	case fn.ArraySubarray:
		return a.subarray(e, u, s, args), true
	case fn.ArrayJoin:
		return a.array(e, s.value(), product(s.min, args[0].Min), product(s.max, args[0].Max)), true
	default: // no rule of its own
	}
	return Type{}, false
}

func (a *Analysis) subarray(e *core.Call, u *Use, s shape, args []Type) Type {
	u.within(args[1], sum(s.min, 1))
	from, constant := a.Integer(e.Args[1])
	if len(args) == 2 && constant && from > 0 {
		return a.array(e, s.value(), s.min-from+1, fewer(s.max, from-1))
	}
	if len(args) == 3 {
		if length, fixed := a.Integer(e.Args[2]); constant && fixed && length >= 0 && sum(from, length)-1 <= s.min {
			return a.array(e, s.value(), length, length)
		}
		u.doubt("subarray() must stay within the array", "has a length that may not fit")
	}
	return a.array(e, s.value(), 0, s.max)
}

// Flattened replaces the arrays of t by their members, all the way down.
func (t Type) Flattened() Type {
	array := xdm.ItemType{Func: anyFuncs[2].declared}
	open := t.Passing(array, true).FuncItems()
	if len(open) == 0 {
		return t
	}
	each, nested, seen := t.Passing(array, false).Item(), false, map[Func]bool{}
	for ; len(open) > 0; open = open[1:] {
		if f := open[0]; !seen[f] {
			seen[f] = true
			members := f.one().Members()
			inner := members.Passing(array, true).FuncItems()
			each, nested, open = each.Or(members.Passing(array, false)), nested || len(inner) > 0, append(slices.Clip(open), inner...)
		}
	}
	if nested {
		each = each.Or(Empty()).Counted(0, Many)
	}
	return each.Times(t)
}
