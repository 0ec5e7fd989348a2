package stdlib

import (
	"math/bits"
	"slices"

	"github.com/xqtc/xqtc/internal/lang/xdm"
)

func mapFunctions() []entry {
	return []entry{
		{"map:merge(map*) map", total, mapMerge},
		{"map:merge(map*, map) map", partial, mapMerge},
		{"map:size(map) integer", total, func(c call) (xdm.Sequence, error) { return integer(arg[*xdm.Map](c, 0).Len()) }},
		{"map:keys(map) atomic*", total, mapKeys},
		{"map:contains(map, atomic) boolean", total, mapContains},
		{"map:get(map, atomic) item*", total, func(c call) (xdm.Sequence, error) { return c.apply(0, c.args[1]) }},
		{"map:find(item*, atomic) array", total, mapFind},
		{"map:put(map, atomic, item*) map", total, mapPut},
		{"map:entry(atomic, item*) map", total, mapEntry},
		{"map:remove(map, atomic*) map", total, mapRemove},
		{"map:for-each(map, fn(atomic, item*) item*) item*", volatile, mapForEach},
	}
}

// entryItems is the size of an entry of a map, in items.
const entryItems = 4

// allotPath charges for the part of a map that a change copies.
func (c call) allotPath(m *xdm.Map) error {
	return c.Spend(entryItems, (entryItems+bits.Len(uint(m.Len())))*xdm.ItemBytes)
}

// options reads a map of options. After the first mistake it gives defaults, and keeps the error.
type options struct {
	values *xdm.Map // nil when there is none
	err    error
}

func (c call) options(i int) *options { return &options{values: arg[*xdm.Map](c, i)} }

// get returns an option coerced to a type, and whether it is there.
func (o *options) get(name string, t xdm.SequenceType) (xdm.Sequence, bool) {
	if o.values == nil || o.err != nil {
		return nil, false
	}
	v, ok := o.values.Get(xdm.NewString(name))
	if ok {
		v, o.err = xdm.Coerce(v, t)
	}
	return v, ok && o.err == nil
}

func (o *options) flag(name string) bool {
	v, ok := o.get(name, xdm.One(xdm.Boolean))
	return ok && v[0] == xdm.BooleanValue(true)
}

// choice returns an option that must be one of some words. The first is the default.
func (o *options) choice(name string, words ...string) string {
	v, ok := o.get(name, xdm.One(xdm.String))
	if !ok {
		return words[0]
	}
	word := v[0].(xdm.Atomic).String()
	if !slices.Contains(words, word) {
		o.err = xdm.Errorf("FOJS0005", "the option %s cannot be %s", name, xdm.Quote(word))
	}
	return word
}

func mapMerge(c call) (xdm.Sequence, error) {
	o := c.options(1)
	duplicates := o.choice("duplicates", "use-first", "use-last", "use-any", "combine", "reject")
	if o.err != nil || c.empty(0) {
		return value(new(xdm.Map), o.err)
	}
	merged := arg[*xdm.Map](c, 0)
	for _, item := range c.args[0][1:] {
		for _, e := range item.(*xdm.Map).Entries() {
			err := c.allot(entryItems)
			switch old, taken := merged.Get(e.Key); {
			case err != nil || !taken || duplicates == "use-last" || duplicates == "use-any" && c.Choose(2) == 1:
			case duplicates == "reject":
				err = xdm.Errorf("FOJS0003", "the key %s is in more than one map", xdm.Quote(e.Key.String()))
			case duplicates == "combine":
				e.Value, err = c.concat(old, e.Value)
			default:
				continue
			}
			if err != nil {
				return nil, err
			}
			merged = merged.Put(e.Key, e.Value)
		}
	}
	return one(merged)
}

func mapKeys(c call) (xdm.Sequence, error) {
	var keys xdm.Sequence
	for _, e := range c.entries(arg[*xdm.Map](c, 0)) {
		keys = append(keys, e.Key)
	}
	return keys, c.allot(len(keys))
}

func mapContains(c call) (xdm.Sequence, error) {
	_, ok := arg[*xdm.Map](c, 0).Get(c.atom(1))
	return boolean(ok)
}

func mapFind(c call) (xdm.Sequence, error) {
	var found []xdm.Sequence
	pending := xdm.Agenda{c.args[0]}
	for item := pending.Next(); item != nil; item = pending.Next() {
		var inner []xdm.Sequence
		switch v := item.(type) {
		case *xdm.Array:
			inner = v.Members
		case *xdm.Map:
			if value, ok := v.Get(c.atom(1)); ok {
				found = append(found, value)
			}
			for _, e := range c.entries(v) {
				inner = append(inner, e.Value)
			}
		}
		if err := c.allot(1 + len(inner)); err != nil {
			return nil, err
		}
		pending.Push(inner)
	}
	return c.array(found)
}

func mapPut(c call) (xdm.Sequence, error) {
	m := arg[*xdm.Map](c, 0)
	return value(m.Put(c.atom(1), c.args[2]), c.allotPath(m))
}

func mapEntry(c call) (xdm.Sequence, error) {
	return value(new(xdm.Map).Put(c.atom(0), c.args[1]), c.allot(entryItems))
}

func mapRemove(c call) (xdm.Sequence, error) {
	m := arg[*xdm.Map](c, 0)
	for _, key := range c.args[1] {
		m = m.Remove(key.(xdm.Atomic))
	}
	return value(m, c.allotPath(m))
}

func mapForEach(c call) (xdm.Sequence, error) {
	var results []xdm.Sequence
	for _, e := range c.entries(arg[*xdm.Map](c, 0)) {
		result, err := c.apply(1, xdm.Sequence{e.Key}, e.Value)
		if err != nil {
			return nil, err
		}
		results = append(results, result)
	}
	return c.concat(results...)
}
