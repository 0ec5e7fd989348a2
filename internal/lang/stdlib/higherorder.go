package stdlib

import (
	"cmp"
	"slices"

	"github.com/xqtc/xqtc/internal/files/xmltree"
	"github.com/xqtc/xqtc/internal/lang/fn"
	"github.com/xqtc/xqtc/internal/lang/xdm"
)

func higherOrderFunctions() []entry {
	return []entry{
		{"fn:function-lookup(QName, integer) function?", total | focused | fn.ReadsNamespaces, functionLookup},
		{"fn:function-name(function) QName?", total, functionName},
		{"fn:function-arity(function) integer", total, functionArity},
		{"fn:apply(function, array) item*", volatile, applyToArray},
		{"fn:for-each(item*, fn(item) item*) item*", volatile | fn.Iterates, overSequence(forEach)},
		{"fn:filter(item*, fn(item) boolean) item*", volatile | fn.Selects | fn.Iterates, overSequence(filter)},
		{"fn:for-each-pair(item*, item*, fn(item, item) item*) item*", volatile | fn.Iterates, overSequence(forEachPair)},
		{"fn:sort(item*; collation?, fn(item) atomic*) item*", volatile | fn.Selects | fn.Iterates, overSequence(sortMembers)},
		{"fn:fold-left(item*, item*, fn(item*, item) item*) item*", volatile | fn.Iterates, foldLeft(itemsOf)},
		{"fn:fold-right(item*, item*, fn(item, item*) item*) item*", volatile | fn.Iterates, foldRight(itemsOf)},
		{"array:for-each(array, fn(item*) item*) array", volatile, overArray(forEach)},
		{"array:filter(array, fn(item*) boolean) array", volatile, overArray(filter)},
		{"array:for-each-pair(array, array, fn(item*, item*) item*) array", volatile, overArray(forEachPair)},
		{"array:sort(array; collation?, fn(item*) atomic*) array", volatile, overArray(sortMembers)},
		{"array:fold-left(array, item*, fn(item*, item*) item*) item*", volatile, foldLeft(membersOf)},
		{"array:fold-right(array, item*, fn(item*, item*) item*) item*", volatile, foldRight(membersOf)},
	}
}

func functionLookup(c call) (xdm.Sequence, error) {
	if f := c.Function(arg[xdm.QNameValue](c, 0).Name, c.integer(1)); f != nil {
		return one(f)
	}
	return nil, nil
}

func functionName(c call) (xdm.Sequence, error) {
	f, _ := xdm.AsFunction(c.item(0))
	if f.Name == (xmltree.Name{}) {
		return nil, nil
	}
	return one(xdm.NewQName(f.Name, f.Prefix))
}

func functionArity(c call) (xdm.Sequence, error) {
	f, _ := xdm.AsFunction(c.item(0))
	return integer(len(f.Params))
}

func applyToArray(c call) (xdm.Sequence, error) {
	f, _ := xdm.AsFunction(c.item(0))
	args := membersOf(c.args[1])
	if len(args) != len(f.Params) {
		return nil, xdm.Errorf("FOAP0001", "a function of arity %d is applied to %d arguments", len(f.Params), len(args))
	}
	return c.apply(0, slices.Clone(args)...)
}

// A splitter takes an argument apart, so that one implementation serves sequences and arrays.
type splitter func(xdm.Sequence) []xdm.Sequence

func itemsOf(s xdm.Sequence) []xdm.Sequence { return slices.Collect(slices.Chunk(s, 1)) }

func membersOf(s xdm.Sequence) []xdm.Sequence { return s[0].(*xdm.Array).Members }

// A listFunction makes the parts of its result from the parts of its arguments.
type listFunction func(c call, split splitter) ([]xdm.Sequence, error)

func overSequence(f listFunction) implementation {
	return func(c call) (xdm.Sequence, error) {
		parts, err := f(c, itemsOf)
		if err != nil {
			return nil, err
		}
		return c.concat(parts...)
	}
}

func overArray(f listFunction) implementation {
	return func(c call) (xdm.Sequence, error) {
		members, err := f(c, membersOf)
		if err != nil {
			return nil, err
		}
		return c.array(members)
	}
}

func forEach(c call, split splitter) ([]xdm.Sequence, error) {
	var results []xdm.Sequence
	for _, part := range split(c.args[0]) {
		result, err := c.apply(1, part)
		if err != nil {
			return nil, err
		}
		results = append(results, result)
	}
	return results, nil
}

func filter(c call, split splitter) ([]xdm.Sequence, error) {
	var kept []xdm.Sequence
	for _, part := range split(c.args[0]) {
		if keep, err := c.test(1, part); err != nil {
			return nil, err
		} else if keep {
			kept = append(kept, part)
		}
	}
	return kept, nil
}

func forEachPair(c call, split splitter) (results []xdm.Sequence, err error) {
	left, right := split(c.args[0]), split(c.args[1])
	results = make([]xdm.Sequence, min(len(left), len(right)))
	for i := range results {
		if results[i], err = c.apply(2, left[i], right[i]); err != nil {
			return nil, err
		}
	}
	return results, c.Spend(len(left)+len(right), 0)
}

func foldLeft(split splitter) implementation {
	return func(c call) (result xdm.Sequence, err error) {
		result = c.args[1]
		for _, part := range split(c.args[0]) {
			if result, err = c.apply(2, result, part); err != nil {
				return nil, err
			}
		}
		return result, nil
	}
}

func foldRight(split splitter) implementation {
	return func(c call) (result xdm.Sequence, err error) {
		result = c.args[1]
		for _, part := range slices.Backward(split(c.args[0])) {
			if result, err = c.apply(2, part, result); err != nil {
				return nil, err
			}
		}
		return result, nil
	}
}

func sortMembers(c call, split splitter) ([]xdm.Sequence, error) {
	collation, err := c.collation(1)
	if err != nil {
		return nil, err
	}
	type keyed struct{ key, part xdm.Sequence }
	var rows []keyed
	for _, part := range split(c.args[0]) {
		key := part
		if c.given(2) {
			if key, err = c.apply(2, part); err != nil {
				return nil, err
			}
		}
		if key, err = c.atomize(key); err != nil {
			return nil, err
		}
		rows = append(rows, keyed{key, part})
	}
	slices.SortStableFunc(rows, func(a, b keyed) int {
		if err = cmp.Or(err, c.Spend(sizeOf(a.key)/bytesPerStep, 0)); err != nil {
			return 0
		}
		return slices.CompareFunc(a.key, b.key, func(x, y xdm.Item) int {
			if xdm.Same(x.(xdm.Atomic), y.(xdm.Atomic), collation) {
				return 0
			}
			order, failure := xdm.Order(x.(xdm.Atomic), y.(xdm.Atomic), collation)
			err = cmp.Or(err, failure)
			return order
		})
	})
	sorted := make([]xdm.Sequence, len(rows))
	for i, row := range rows {
		sorted[i] = row.part
	}
	return sorted, err
}
