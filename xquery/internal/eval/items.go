package eval

import (
	"github.com/xqtc/xqtc/internal/files/xmltree"
	"github.com/xqtc/xqtc/internal/lang/core"
	"github.com/xqtc/xqtc/internal/lang/xdm"
)

// bytesPerStep is how much text is read in one step.
const bytesPerStep = 32

// chargeTrees accounts for a walk over all that is below the nodes of a value. Their ranks give its length.
func (m *machine) chargeTrees(value xdm.Sequence) {
	for _, item := range value {
		if n, ok := item.(*xmltree.Node); ok {
			last := n
			for len(last.Children) > 0 {
				last = last.Children[len(last.Children)-1]
			}
			if last.Order > n.Order {
				m.steps += int(last.Order-n.Order) / 2
			}
		}
	}
}

// atoms atomizes a value, and charges for its text.
func (m *machine) atoms(value xdm.Sequence) (xdm.Sequence, error) {
	m.chargeTrees(value)
	atoms, err := xdm.Atomize(value)
	if err != nil {
		return nil, err
	}
	size := 0
	for _, a := range atoms {
		if s, ok := a.(xdm.StringValue); ok {
			size += len(s.Text)
		}
	}
	return atoms, m.Spend(len(atoms)+size/bytesPerStep, 0)
}

func (m *machine) evalAtoms(e core.Expr, f frame) (xdm.Sequence, error) {
	value, err := m.eval(e, f)
	if err != nil {
		return nil, err
	}
	return m.atoms(value)
}

// atom atomizes a value that must give one item at most. It returns nil for none.
func (m *machine) atom(value xdm.Sequence) (xdm.Atomic, error) {
	atoms, err := m.atoms(value)
	if err != nil {
		return nil, err
	}
	return xdm.AtomizeOptional(atoms)
}

func (m *machine) treat(e *core.Treat, f frame) (xdm.Sequence, error) {
	value, err := m.eval(e.Operand, f)
	if err = m.charge(value, err); err == nil {
		if xdm.Matches(value, e.Type) {
			return value, nil
		}
		err = m.tolerateTreat(e, m.misdeclared(e, e.Code, value, e.Type))
	}
	fit := 0
	for m.Confirm && e.Type.Max < 0 && fit < len(value) && e.Type.Item.Matches(value[fit]) {
		fit++
	}
	return value[:fit:fit], err
}

func (m *machine) cast(e *core.Cast, f frame) (xdm.Sequence, error) {
	atoms, err := m.evalAtoms(e.Operand, f)
	if err != nil {
		if e.Test {
			err = m.onlyCounted(err)
		}
		return nil, err
	}
	var result xdm.Sequence
	switch {
	case len(atoms) == 1:
		result, err = xdm.CastIn(atoms[0].(xdm.Atomic), e.Type, e.Scope)
	case len(atoms) > 1 || !e.Optional:
		err = xdm.Errorf("XPTY0004", "a cast to %s needs one item, and has %s", e.Type, describeCount(atoms))
	}
	if _, failed := xdm.Catchable(err); e.Test && (failed || err == nil) {
		return boolean(!failed, nil)
	}
	return result, m.tolerateCast(e, atoms, err)
}

func (m *machine) validate(e *core.Validate, f frame) (xdm.Sequence, error) {
	value, err := m.eval(e.Operand, f)
	if err != nil {
		return nil, err
	}
	if len(value) == 1 {
		if n, ok := value[0].(*xmltree.Node); ok && (n.Kind == xmltree.Element || n.Kind == xmltree.Document) {
			c := copier{machine: m, span: e.Span()}
			copied := c.copy(n)
			xmltree.Rank(copied)
			return xdm.Sequence{copied}, c.charge()
		}
	}
	return nil, xdm.Errorf("XQTY0030", "validate needs one element or document, and has %s", describeCount(value))
}

func (m *machine) makeMap(e *core.MakeMap, f frame) (xdm.Sequence, error) {
	result := new(xdm.Map)
	for i := range e.Keys {
		keys, err := m.evalAtoms(e.Keys[i], f)
		if err != nil {
			return nil, err
		}
		if len(keys) != 1 {
			return nil, xdm.Errorf("XPTY0004", "a map's key must be one value, and is %s", describeCount(keys))
		}
		key := keys[0].(xdm.Atomic)
		if _, taken := result.Get(key); taken {
			return nil, xdm.Errorf("XQDY0137", "the map has the key %s twice", xdm.Quote(key.String()))
		}
		value, err := m.eval(e.Values[i], f)
		if err != nil {
			return nil, m.inMember(err)
		}
		result = result.Put(key, value)
	}
	return xdm.Sequence{result}, m.spendItems(4 * len(e.Keys))
}

func (m *machine) makeArray(e *core.MakeArray, f frame) (xdm.Sequence, error) {
	result := &xdm.Array{}
	for _, member := range e.Members {
		value, err := m.eval(member, f)
		if err != nil {
			return nil, m.inMember(err)
		}
		if !e.Spread {
			result.Members = append(result.Members, value)
			continue
		}
		for i := range value {
			result.Members = append(result.Members, value[i:i+1:i+1])
		}
	}
	return xdm.Sequence{result}, m.spendItems(1 + len(result.Members))
}

func (m *machine) lookup(e *core.Lookup, f frame) (all xdm.Sequence, err error) {
	items, err := m.eval(e.Base, f)
	if err != nil || len(items) == 0 {
		return nil, err
	}
	var keys xdm.Sequence
	if e.Key != nil {
		if keys, err = m.evalAtoms(e.Key, f); err != nil {
			return nil, err
		}
	}
	for _, item := range items {
		values, err := m.members(item, keys, e.Key == nil)
		if err == nil {
			err = m.Spend(len(values), 0)
		}
		for i := 0; i < len(values) && err == nil; i++ {
			err = m.extend(&all, values[i])
		}
		if err != nil {
			return all, err
		}
	}
	return all, nil
}

// members returns the values that a map or an array has for some keys, or for every key.
func (m *machine) members(item xdm.Item, keys xdm.Sequence, every bool) (values []xdm.Sequence, err error) {
	switch item := item.(type) {
	case *xdm.Array:
		if every {
			return item.Members, nil
		}
	case *xdm.Map:
		if every {
			for _, entry := range xdm.InSomeOrder(&site{machine: m}, item.Entries()) {
				values = append(values, entry.Value)
			}
		}
	default:
		return nil, xdm.Errorf("XPTY0004", `"?" needs a map or an array, not %s`, xdm.Describe(item))
	}
	for i := range keys {
		value, err := xdm.Call(item, keys[i:i+1])
		if err != nil {
			return nil, err
		}
		values = append(values, value)
	}
	return values, nil
}
