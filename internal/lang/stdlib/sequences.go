package stdlib

import (
	"slices"

	"github.com/xqtc/xqtc/internal/lang/fn"
	"github.com/xqtc/xqtc/internal/lang/xdm"
)

func sequenceFunctions() []entry {
	return []entry{
		{"fn:true() boolean", total, func(call) (xdm.Sequence, error) { return boolean(true) }},
		{"fn:false() boolean", total, func(call) (xdm.Sequence, error) { return boolean(false) }},
		{"fn:boolean(item*) boolean", partial, func(c call) (xdm.Sequence, error) { return truth(xdm.EffectiveBoolean(c.args[0])) }},
		{"fn:not(item*) boolean", partial, not},
		{"fn:data(item*) atomic*", onItem | fn.Passes, data},
		{"fn:empty(item*) boolean", total, func(c call) (xdm.Sequence, error) { return boolean(c.empty(0)) }},
		{"fn:exists(item*) boolean", total, func(c call) (xdm.Sequence, error) { return boolean(!c.empty(0)) }},
		{"fn:count(item*) integer", total, func(c call) (xdm.Sequence, error) { return integer(len(c.args[0])) }},
		{"fn:head(item*) item?", total | lifted | fn.Selects, func(c call) (xdm.Sequence, error) { return one(c.item(0)) }},
		{"fn:tail(item*) item*", total | lifted | fn.Selects, func(c call) (xdm.Sequence, error) { return slices.Clip(c.args[0][1:]), nil }},
		{"fn:insert-before(item*, integer, item*) item*", total | fn.Passes, insertBefore},
		{"fn:remove(item*, integer) item*", total | fn.Selects, remove},
		{"fn:reverse(item*) item*", total | fn.Selects, reverse},
		{"fn:subsequence(item*, double; double) item*", total | fn.Selects, subsequence},
		{"fn:unordered(item*) item*", total | fn.Selects, firstArgument},
		{"fn:trace(item*; string) item*", total | fn.Selects, firstArgument},
		{"fn:distinct-values(atomic*; collation) atomic*", total | fn.Selects, distinctValues},
		{"fn:index-of(atomic*, atomic; collation) integer*", total, indexOf},
		{"fn:deep-equal(item*, item*; collation) boolean", fn.SeesComments | fn.SeesAttributes, deepEqual},
		{"fn:zero-or-one(item*) item?", fn.Selects, counted("FORG0003", "at most one item", func(n int) bool { return n <= 1 })},
		{"fn:one-or-more(item*) item+", fn.Selects, counted("FORG0004", "at least one item", func(n int) bool { return n >= 1 })},
		{"fn:exactly-one(item*) item", fn.Selects, counted("FORG0005", "exactly one item", func(n int) bool { return n == 1 })},
		{"fn:error(; QName?, string, item*) empty", partial, raise},
	}
}

func firstArgument(c call) (xdm.Sequence, error) { return c.args[0], nil }

func not(c call) (xdm.Sequence, error) {
	b, err := xdm.EffectiveBoolean(c.args[0])
	return truth(!b, err)
}

func data(c call) (xdm.Sequence, error) { return c.atomize(c.args[0]) }

func (c call) atomize(s xdm.Sequence) (xdm.Sequence, error) {
	atoms, err := xdm.Atomize(s)
	if err != nil {
		return nil, err
	}
	return atoms, c.Spend(sizeOf(atoms)/bytesPerStep, len(atoms)*xdm.ItemBytes)
}

func insertBefore(c call) (xdm.Sequence, error) {
	items := c.args[0]
	at := min(max(c.integer(1)-1, 0), len(items))
	return c.concat(items[:at], c.args[2], items[at:])
}

func remove(c call) (xdm.Sequence, error) {
	items, at := c.args[0], c.integer(1)
	if at < 1 || at > len(items) {
		return items, nil
	}
	return c.concat(items[:at-1], items[at:])
}

func reverse(c call) (xdm.Sequence, error) {
	items, err := c.concat(c.args[0])
	slices.Reverse(items)
	return items, err
}

func subsequence(c call) (xdm.Sequence, error) {
	from, to := c.window(len(c.args[0]))
	return c.args[0][from:to:to], nil
}

func distinctValues(c call) (xdm.Sequence, error) {
	collation, err := c.collation(1)
	if err != nil {
		return nil, err
	}
	var distinct xdm.Sequence
	seen := map[string][]xdm.Atomic{}
	for _, item := range c.args[0] {
		a := item.(xdm.Atomic)
		bucket := xdm.Bucket(a, collation)
		if err := c.Spend(len(seen[bucket]), xdm.ItemBytes); err != nil {
			return nil, err
		}
		if !slices.ContainsFunc(seen[bucket], func(b xdm.Atomic) bool { return xdm.Same(a, b, collation) }) {
			seen[bucket] = append(seen[bucket], a)
			distinct = append(distinct, item)
		}
	}
	return distinct, nil
}

func indexOf(c call) (xdm.Sequence, error) {
	collation, err := c.collation(2)
	if err != nil {
		return nil, err
	}
	var positions xdm.Sequence
	for i, item := range c.args[0] {
		if xdm.Same(item.(xdm.Atomic), c.atom(1), collation) && !xdm.IsNaN(item) {
			positions = append(positions, xdm.NewInteger(i+1))
		}
	}
	return positions, c.allot(len(positions))
}

func counted(code, wanted string, allowed func(int) bool) implementation {
	return func(c call) (xdm.Sequence, error) {
		if n := len(c.args[0]); !allowed(n) {
			return nil, xdm.Errorf(code, "expected %s, found %d", wanted, n)
		}
		return c.args[0], nil
	}
}

func raise(c call) (xdm.Sequence, error) {
	err := xdm.Errorf("FOER0000", "the query calls fn:error")
	err.Deliberate = true
	if code, ok := c.item(0).(xdm.QNameValue); ok {
		err.Code, err.Space, err.Prefix = code.Name.Local, code.Name.Space, code.Prefix
	}
	if c.given(1) {
		err.Message = c.text(1)
	}
	if c.given(2) {
		err.Value = c.args[2]
	}
	return nil, err
}
