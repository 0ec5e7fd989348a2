package stdlib

import (
	"math/big"

	"github.com/xqtc/xqtc/internal/files/xmltree"
	"github.com/xqtc/xqtc/internal/lang/fn"
	"github.com/xqtc/xqtc/internal/lang/xdm"
)

func operators() []entry {
	entries := []entry{
		{"op:add(atomic?, atomic?) atomic?", fn.Arithmetic, arithmetic(xdm.Add)},
		{"op:subtract(atomic?, atomic?) atomic?", fn.Arithmetic, arithmetic(xdm.Subtract)},
		{"op:multiply(atomic?, atomic?) atomic?", fn.Arithmetic, arithmetic(xdm.Multiply)},
		{"op:divide(atomic?, atomic?) atomic?", fn.Arithmetic, divide},
		{"op:integer-divide(atomic?, atomic?) integer?", fn.Arithmetic, arithmetic(xdm.IntegerDivide)},
		{"op:mod(atomic?, atomic?) numeric?", fn.Arithmetic, arithmetic(xdm.Mod)},
		{"op:negate(atomic?) numeric?", lifted | fn.Arithmetic, func(c call) (xdm.Sequence, error) { return value(xdm.Negate(c.atom(0))) }},
		{"op:plus(atomic?) numeric?", lifted | fn.Arithmetic, func(c call) (xdm.Sequence, error) { return value(xdm.Plus(c.atom(0))) }},
		{"op:switch-eq(atomic?, atomic?) boolean", total, switchEqual},
		{"op:is(node?, node?) boolean?", total, nodeComparison(func(a, b *xmltree.Node) bool { return a == b })},
		{"op:precedes(node?, node?) boolean?", total, nodeComparison(func(a, b *xmltree.Node) bool { return documentOrder(a, b) < 0 })},
		{"op:follows(node?, node?) boolean?", total, nodeComparison(func(a, b *xmltree.Node) bool { return documentOrder(a, b) > 0 })},
		{"op:contains-text(atomic, atomic*, boolean) boolean", total | volatile, containsWords},
		{"op:to(integer?, integer?) integer*", total, integerRange},
	}
	for op := xdm.Eq; op <= xdm.Ge; op++ {
		relation := comparing * fn.Trait(op)
		entries = append(entries,
			entry{"op:" + op.String() + "(atomic?, atomic?) boolean?", relation, valueComparison(op)},
			entry{"op:general-" + op.String() + "(atomic*, atomic*) boolean", relation | fn.General | fn.ReadsNamespaces, generalComparison(op)})
	}
	return entries
}

func arithmetic(op xdm.Operator) implementation {
	return func(c call) (xdm.Sequence, error) {
		if c.empty(0) || c.empty(1) {
			return nil, nil
		}
		return value(xdm.Arithmetic(op, c.atom(0), c.atom(1)))
	}
}

func divide(c call) (xdm.Sequence, error) {
	if c.empty(0) || c.empty(1) {
		return nil, nil
	}
	return c.quotient(c.atom(0), c.atom(1))
}

func valueComparison(op xdm.Comparison) implementation {
	return func(c call) (xdm.Sequence, error) {
		collation, err := c.collation(2)
		if err != nil || c.empty(0) || c.empty(1) {
			return nil, err
		}
		return truth(xdm.Compare(op, c.atom(0), c.atom(1), collation))
	}
}

func generalComparison(op xdm.Comparison) implementation {
	return func(c call) (xdm.Sequence, error) {
		collation, err := c.collation(2)
		if err != nil {
			return nil, err
		}
		row := sizeOf(c.args[1]) / bytesPerStep
		for _, a := range c.args[0] {
			if err := c.Spend(row, 0); err != nil {
				return nil, err
			}
			for _, b := range c.args[1] {
				if holds, err := c.comparePair(op, a.(xdm.Atomic), b.(xdm.Atomic), collation); holds || err != nil {
					return truth(holds, err)
				}
			}
		}
		return boolean(false)
	}
}

// comparePair is xdm.CompareGeneral with the prefixes that an untyped value needs to become a QName.
func (c call) comparePair(op xdm.Comparison, a, b xdm.Atomic, collation xdm.Collation) (bool, error) {
	if op <= xdm.Ne && a.Type() == xdm.QName {
		a, b = b, a
	}
	if a.Type() == xdm.Untyped && b.Type() == xdm.QName {
		name, err := xdm.CastIn(a, xdm.QName, c.Static().Scope)
		if err != nil {
			return false, err
		}
		a = name[0].(xdm.Atomic)
	}
	return xdm.CompareGeneral(op, a, b, collation)
}

func switchEqual(c call) (xdm.Sequence, error) {
	if c.empty(0) || c.empty(1) {
		return boolean(c.empty(0) == c.empty(1))
	}
	collation, err := c.collation(2)
	return truth(xdm.Same(c.atom(0), c.atom(1), collation), err)
}

func nodeComparison(test func(a, b *xmltree.Node) bool) implementation {
	return func(c call) (xdm.Sequence, error) {
		if c.empty(0) || c.empty(1) {
			return nil, nil
		}
		return boolean(test(c.node(0), c.node(1)))
	}
}

func documentOrder(a, b *xmltree.Node) int { return int(a.Order - b.Order) }

func integerRange(c call) (xdm.Sequence, error) {
	if c.empty(0) || c.empty(1) {
		return nil, nil
	}
	from, to := arg[xdm.IntegerValue](c, 0), arg[xdm.IntegerValue](c, 1)
	count := max(0, 1+clamped(xdm.NewBigInteger(new(big.Int).Sub(to.Big(), from.Big())).(xdm.IntegerValue)))
	if err := c.allot(count); err != nil {
		return nil, err
	}
	first, smallFrom := from.Int64()
	_, smallTo := to.Int64()
	items := make(xdm.Sequence, count)
	for i := range items {
		if smallFrom && smallTo {
			items[i] = xdm.NewInteger(first + int64(i))
			continue
		}
		n := big.NewInt(int64(i))
		if err := c.Spend(1, n.Add(n, from.Big()).BitLen()/8); err != nil {
			return nil, err
		}
		items[i] = xdm.NewBigInteger(n)
	}
	return items, nil
}
