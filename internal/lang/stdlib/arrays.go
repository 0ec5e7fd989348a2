package stdlib

import (
	"slices"

	"github.com/xqtc/xqtc/internal/lang/fn"
	"github.com/xqtc/xqtc/internal/lang/xdm"
)

func arrayFunctions() []entry {
	return []entry{
		{"array:size(array) integer", total, func(c call) (xdm.Sequence, error) { return integer(len(membersOf(c.args[0]))) }},
		{"array:get(array, integer) item*", partial, func(c call) (xdm.Sequence, error) { return c.apply(0, c.args[1]) }},
		{"array:head(array) item*", partial, func(c call) (xdm.Sequence, error) { return c.apply(0, xdm.Sequence{xdm.NewInteger(1)}) }},
		{"array:tail(array) array", partial, arrayTail},
		{"array:put(array, integer, item*) array", partial, splice(1)},
		{"array:insert-before(array, integer, item*) array", partial, splice(0)},
		{"array:append(array, item*) array", total, func(c call) (xdm.Sequence, error) { return c.array(membersOf(c.args[0]), c.args[1:]) }},
		{"array:subarray(array, integer; integer) array", partial, subarray},
		{"array:remove(array, integer*) array", partial, arrayRemove},
		{"array:reverse(array) array", total, arrayReverse},
		{"array:join(array*) array", total, arrayJoin},
		{"array:flatten(item*) item*", total | fn.Passes, arrayFlatten},
	}
}

// array returns a new array of all the members of some lists.
func (c call) array(lists ...[]xdm.Sequence) (xdm.Sequence, error) {
	for _, members := range lists {
		if err := c.allot(len(members)); err != nil {
			return nil, err
		}
	}
	return one(&xdm.Array{Members: slices.Concat(lists...)})
}

func arrayTail(c call) (xdm.Sequence, error) {
	members := membersOf(c.args[0])
	if len(members) == 0 {
		return nil, xdm.Errorf("FOAY0001", "an empty array has no tail")
	}
	return one(&xdm.Array{Members: members[1:]})
}

// splice puts argument 2 in place of that many members.
func splice(replaced int) implementation {
	return func(c call) (xdm.Sequence, error) {
		array := arg[*xdm.Array](c, 0)
		i, err := array.Index(arg[xdm.IntegerValue](c, 1), 1-replaced)
		if err != nil {
			return nil, err
		}
		return c.array(array.Members[:i], c.args[2:], array.Members[i+replaced:])
	}
}

func subarray(c call) (xdm.Sequence, error) {
	array := arg[*xdm.Array](c, 0)
	i, err := array.Index(arg[xdm.IntegerValue](c, 1), 1)
	if err != nil {
		return nil, err
	}
	members := array.Members[i:]
	switch length := c.integer(2); {
	case length < 0:
		return nil, xdm.Errorf("FOAY0002", "the length %s of a subarray is negative", c.text(2))
	case length > len(members):
		return nil, xdm.Errorf("FOAY0001", "a subarray of length %s runs past the end of the array", c.text(2))
	case c.given(2):
		members = members[:length]
	}
	return one(&xdm.Array{Members: members})
}

func arrayRemove(c call) (xdm.Sequence, error) {
	array := arg[*xdm.Array](c, 0)
	removed := make([]bool, len(array.Members))
	for _, position := range c.args[1] {
		i, err := array.Index(position.(xdm.IntegerValue), 0)
		if err != nil {
			return nil, err
		}
		removed[i] = true
	}
	var kept []xdm.Sequence
	for i, member := range array.Members {
		if !removed[i] {
			kept = append(kept, member)
		}
	}
	return c.array(kept)
}

func arrayReverse(c call) (xdm.Sequence, error) {
	members := slices.Clone(membersOf(c.args[0]))
	slices.Reverse(members)
	return c.array(members)
}

func arrayJoin(c call) (xdm.Sequence, error) {
	lists := make([][]xdm.Sequence, len(c.args[0]))
	for i, array := range c.args[0] {
		lists[i] = array.(*xdm.Array).Members
	}
	return c.array(lists...)
}

func arrayFlatten(c call) (xdm.Sequence, error) {
	items, err := xdm.Flatten(c.args[0])
	if err != nil {
		return nil, err
	}
	return items, c.allot(len(items))
}
