package flow

import (
	"cmp"
	"slices"

	"github.com/xqtc/xqtc/internal/analysis/values"
	"github.com/xqtc/xqtc/internal/lang/core"
	"github.com/xqtc/xqtc/internal/lang/xdm"
)

// An entry describes some entries of a map, or some members of an array, whose keys are their positions.
// Whatever a map or array holds is described by one of its entries at least.
type entry struct {
	constant   xdm.Atomic // the key, if it is known
	key, value Type
	sure       bool // the constant key is always there
}

// A slot is an entry that grows. A site has one for each constant key, and one for all the others.
type slot struct {
	constant   xdm.Atomic
	key, value cell
	sure       bool
}

func entryOf(key, value Type) entry {
	constant := ConstantKey(key.Values())
	return entry{constant, key.Item(), value, constant != nil}
}

// anywhere is an entry for members at any position.
func anywhere(value Type) entry { return entry{key: Scalar(values.Integers(1, Many)), value: value} }

func (e entry) id() string {
	if e.constant == nil {
		return ""
	}
	return xdm.MapKey(e.constant)
}

// shape is what a map or an array may hold.
type shape struct {
	entries  []entry
	min, max int
}

func (f Func) entries() []entry {
	if f.site == nil {
		value := Anything()
		if !f.declared.Any {
			value = Declared(f.declared.Result)
		}
		return []entry{{key: Scalar(values.OfType(cmp.Or(f.declared.Key, xdm.AnyAtomic))), value: value}}
	}
	f.site.read = true
	list := make([]entry, len(f.site.entries))
	for i, s := range f.site.entries {
		list[i] = entry{s.constant, s.key.Type, s.value.Type, s.sure}
	}
	return list
}

// shapeOf returns what any one of the maps and arrays of a type may hold.
func shapeOf(t Type) shape {
	list := t.FuncItems()
	if len(list) == 0 {
		return shape{}
	}
	all, sure := shape{min: Many}, map[string]int{}
	for _, f := range list {
		all.min, all.max = min(all.min, f.Min), max(all.max, f.Max)
		for _, e := range f.entries() {
			if all.entries = append(all.entries, e); e.sure {
				sure[e.id()]++
			}
		}
	}
	for i, e := range all.entries {
		all.entries[i].sure = sure[e.id()] == len(list)
	}
	return all
}

// keys returns the type of one key, and value that of one value or member.
func (s shape) keys() (t Type) {
	for _, e := range s.entries {
		t = t.Or(e.key)
	}
	return t
}

func (s shape) value() (t Type) {
	for _, e := range s.entries {
		t = t.Or(e.value)
	}
	return t
}

// each returns the type of a loop that gives t for each entry.
func (s shape) each(t Type) Type {
	if s.max == 0 {
		return Empty()
	}
	return t.Times(Type{Live: true, Min: s.min, Max: s.max})
}

// all returns the type of all the values, one after the other.
func (s shape) all() Type {
	var parts []Type
	for _, e := range s.entries {
		if e.sure && e.value.Live {
			parts = append(parts, e.value)
		}
	}
	if s.min == s.max && len(parts) == s.max && len(parts) == len(s.entries) {
		return concatenation(parts)
	}
	return s.each(s.value())
}

// find returns the values that are held for any of some keys, and whether one of those keys may be missing.
func (s shape) find(keys values.Set) (found Type, missing bool) {
	wanted, missing := entry{constant: ConstantKey(keys)}, true
	var sure []xdm.Atomic
	for _, e := range s.entries {
		if wanted.constant != nil && e.constant != nil {
			if e.id() == wanted.id() {
				found, missing = found.Or(e.value), missing && !e.sure
			}
		} else if !SameKeys(keys, e.key.Values()).IsEmpty() {
			if found = found.Or(e.value); e.sure {
				sure = append(sure, e.constant)
			}
		}
	}
	return found, missing && !OtherKeys(keys, sure).IsEmpty()
}

// Find returns the values that the maps or arrays of t hold for any of some keys, and whether one of those keys may be missing.
func (t Type) Find(keys values.Set) (found Type, missing bool) { return shapeOf(t).find(keys) }

// Members returns the type of all the values of one of the maps or arrays of t.
func (t Type) Members() Type { return shapeOf(t).all() }

// Size returns the bounds on the number of entries or members of the maps or arrays of t.
func (t Type) Size() (least, most int) {
	s := shapeOf(t)
	return s.min, s.max
}

// without drops the entries of a constant key, and doubts the others that any of the keys may be.
func (s shape) without(keys Type) shape {
	gone := entry{constant: ConstantKey(keys.Values())}
	var kept []entry
	for _, e := range s.entries {
		if gone.constant == nil || keys.Min == 0 || e.id() != gone.id() {
			e.sure = e.sure && SameKeys(e.key.Values(), keys.Values()).IsEmpty()
			kept = append(kept, e)
		}
	}
	return shape{kept, max(s.min-keys.Max, 0), s.max}
}

// store joins a shape into the site of an expression, and returns the type of one item from there.
func (a *Analysis) store(e core.Expr, kind xdm.FuncKind, s shape) Type {
	at, sure := a.siteOf(e, kind), map[*slot]bool{}
	first, grown := at.slots == nil, false
	if first {
		at.slots = map[string]*slot{}
	}
	for _, next := range s.entries {
		held := at.slots[next.id()]
		if held == nil {
			held = &slot{constant: next.constant, sure: first}
			at.slots[next.id()], at.entries = held, append(at.entries, held)
		}
		sure[held] = sure[held] || next.sure
		grown = slices.Contains([]bool{held.key.grow(next.key), held.value.grow(next.value)}, true) || grown
	}
	for _, held := range at.entries {
		if held.sure && !sure[held] {
			held.sure, grown = false, true
		}
	}
	a.stale = a.stale || grown && at.read
	return Func{origin{site: at}, s.min, s.max}.one()
}
