package eval

import (
	"cmp"
	"slices"

	"github.com/xqtc/xqtc/internal/files/xmltree"
	"github.com/xqtc/xqtc/internal/lang/core"
	"github.com/xqtc/xqtc/internal/lang/fn"
	"github.com/xqtc/xqtc/internal/lang/xdm"
)

func contextNode(f frame) (*xmltree.Node, error) {
	switch item := f.item.(type) {
	case *xmltree.Node:
		return item, nil
	case nil:
		return nil, noFocus()
	}
	return nil, xdm.Errorf("XPTY0020", "a step needs a node, and the context item is %s", xdm.Describe(f.item))
}

func root(f frame) (xdm.Sequence, error) {
	n, err := contextNode(f)
	if err != nil {
		return nil, err
	}
	if n = top(n); n.Kind != xmltree.Document {
		return nil, xdm.Errorf("XPDY0050", `a leading "/" needs a document, and the root here is %s`, xdm.Describe(n))
	}
	return xdm.Sequence{n}, nil
}

func (m *machine) step(e *core.Step, f frame) (xdm.Sequence, error) {
	n, err := contextNode(f)
	if err != nil {
		return nil, err
	}
	w := walker{test: &e.Test, enough: -1}
	if len(e.Predicates) > 0 {
		if position, ok := literalPosition(e.Predicates[0]); ok {
			w.enough = position
		}
	}
	if w.walk(n, e.Axis); m.Trace != nil && m.Trace.Stepped != nil {
		m.Trace.Stepped(e, n, len(w.found))
	}
	if err := m.Spend(w.visited/2, len(w.found)*xdm.ItemBytes/2); err != nil {
		return nil, err
	}
	items, err := m.keepAll(w.found, nil, e.Predicates, f)
	if e.Axis.Reverse() && len(items) > 1 {
		slices.Reverse(items)
	}
	return items, err
}

// literalPosition returns n for the predicate [n], where n is positive.
func literalPosition(e core.Expr) (int, bool) {
	if literal, ok := e.(*core.Literal); ok {
		if n, ok := literal.Value.(xdm.IntegerValue); ok {
			position, small := n.Int64()
			return int(position), small && position > 0
		}
	}
	return 0, false
}

func (m *machine) filter(e *core.Filter, f frame) (xdm.Sequence, error) {
	predicates, base := []core.Expr{e.Predicate}, e.Base
	for inner, ok := base.(*core.Filter); ok; inner, ok = base.(*core.Filter) {
		predicates, base = append(predicates, inner.Predicate), inner.Base
	}
	slices.Reverse(predicates)
	position, ok := literalPosition(predicates[0])
	if !ok {
		items, err := m.eval(base, f)
		return m.keepAll(items, err, predicates, f)
	}
	items, err := m.take(base, f, position)
	if position > 1 {
		err = m.onlyCounted(err)
	}
	return m.keepAll(items, err, predicates, f)
}

// keepAll applies predicates to items, after which there may be a pending error.
func (m *machine) keepAll(items xdm.Sequence, pending error, predicates []core.Expr, f frame) (xdm.Sequence, error) {
	for i, predicate := range predicates {
		if pending != nil {
			if !m.maySkip(pending) {
				return nil, pending
			}
			if usesSize(predicate) {
				return nil, m.onlyCounted(pending)
			}
			if sameForEach(predicate) && m.rejects(predicates[i:i+1], f) {
				return nil, nil
			}
			if position, ok := literalPosition(predicate); ok && position <= len(items) {
				pending = nil
			}
		}
		var err error
		items, err = m.keep(items, predicate, predicates[i+1:], f)
		pending = either(err, pending)
	}
	if pending != nil && !m.maySkip(pending) {
		return nil, pending
	}
	return items, pending
}

// keep applies one predicate, which the later ones will follow.
func (m *machine) keep(items xdm.Sequence, predicate core.Expr, later []core.Expr, f frame) (kept xdm.Sequence, err error) {
	if len(items) > 0 && sameForEach(predicate) {
		return m.keepByValue(items, predicate, f.focus(items[0], 1, len(items)))
	}
	for i, item := range items {
		inner := f.focus(item, i+1, len(items))
		holds, err := m.selects(predicate, inner)
		if err != nil && (!m.maySkip(err) || !m.rejects(later, inner)) {
			return kept, err
		}
		if holds {
			kept = append(kept, item)
		}
	}
	return kept, m.spendItems(len(kept))
}

func (m *machine) selects(predicate core.Expr, f frame) (bool, error) {
	value, err := m.leading(predicate, f)
	if err != nil {
		return false, err
	}
	if position, ok := number(value); ok {
		return position == float64(f.position), nil
	}
	holds, err := xdm.EffectiveBoolean(value)
	return holds, locate(predicate, err)
}

// rejects reports whether one of some predicates, which a processor might test first, is false of the focus.
func (m *machine) rejects(predicates []core.Expr, f frame) bool {
	for _, predicate := range predicates {
		value, err := m.leading(predicate, f)
		if _, numeric := number(value); err != nil || numeric || usesPosition(predicate) {
			return false
		}
		if holds, err := xdm.EffectiveBoolean(value); err == nil && !holds {
			return true
		}
	}
	return false
}

func number(value xdm.Sequence) (float64, bool) {
	if len(value) == 1 {
		if n, ok := value[0].(xdm.Number); ok {
			return n.Float64(), true
		}
	}
	return 0, false
}

// sameForEach reports whether a predicate plainly reads neither the context item nor its position.
func sameForEach(e core.Expr) bool {
	switch e := e.(type) {
	case *core.Literal, *core.VarRef:
		return true
	case *core.Call:
		return (e.Func.Deterministic || e.Func.ID == fn.Last) && !slices.ContainsFunc(e.Args, func(arg core.Expr) bool { return !sameForEach(arg) })
	default:
		return false
	}
}

func (m *machine) keepByValue(items xdm.Sequence, predicate core.Expr, f frame) (xdm.Sequence, error) {
	value, err := m.leading(predicate, f)
	if err != nil {
		return nil, err
	}
	if position, ok := number(value); ok {
		if i := int(position); position >= 1 && position <= float64(len(items)) && float64(i) == position {
			return items[i-1 : i : i], nil
		}
		return nil, nil
	}
	if holds, err := xdm.EffectiveBoolean(value); !holds {
		if err = locate(predicate, err); err != nil && isNumber(value[0]) {
			err = m.tolerate(err, "takes several numbers as positions")
		}
		return nil, err
	}
	return items, nil
}

func (m *machine) path(e *core.Path, f frame) (xdm.Sequence, error) {
	left, pending := m.focusItems(e.Left, e.Right, f)
	if pending != nil {
		s := &m.confirming(pending).shape
		*s = shape{late: s.late}
	}
	var all xdm.Sequence
	for i, item := range left {
		if !isNode(item) {
			pending = fail(e, "XPTY0019", `the left side of "/" must give nodes, and gives %s`, xdm.Describe(item))
			break
		}
		items, err := m.eval(e.Right, f.focus(item, i+1, len(left)))
		if all == nil {
			all = slices.Clip(items)
		} else if err := m.extend(&all, items); err != nil {
			return nil, err
		}
		if err != nil {
			pending = err
			break
		}
	}
	if pending != nil && !m.maySkip(pending) {
		return nil, pending
	}
	nodes := 0
	for _, item := range all {
		if isNode(item) {
			nodes++
		}
	}
	switch nodes {
	case 0:
		return all, pending
	case len(all):
		return m.byTree(inDocumentOrder(all)), m.charge(all, pending)
	}
	return nil, m.tolerate(fail(e, "XPTY0018", "the last step of a path gives both nodes and other items"), "lets a path give both")
}

func byOrder(a, b xdm.Item) int { return cmp.Compare(a.(*xmltree.Node).Order, b.(*xmltree.Node).Order) }

// inDocumentOrder sorts nodes and drops duplicates. It leaves its argument as it is.
func inDocumentOrder(nodes xdm.Sequence) xdm.Sequence {
	for i := 1; i < len(nodes); i++ {
		if byOrder(nodes[i-1], nodes[i]) >= 0 {
			sorted := slices.Clone(nodes)
			slices.SortFunc(sorted, byOrder)
			return slices.Compact(sorted)
		}
	}
	return nodes
}

func (m *machine) combine(e *core.Combine, f frame) (xdm.Sequence, error) {
	left, err := m.nodes(e, e.Left, f)
	if err != nil && !m.maySkip(err) {
		return nil, err
	}
	right, rightErr := m.nodes(e, e.Right, f)
	if e.Op != core.Union && m.Confirm && (err == nil && len(left) == 0 || e.Op == core.Intersect && rightErr == nil && len(right) == 0) {
		return nil, nil
	}
	if e.Op != core.Union {
		// A processor may see from their types, or their order, that the operands have no node in common.
		rightErr = m.avoid(rightErr, always)
	}
	if err = either(err, rightErr); err != nil {
		m.confirming(err).late = len(left)+len(right) > 0
		return nil, err
	}
	if e.Op == core.Union {
		return m.byTree(inDocumentOrder(slices.Concat(left, right))), nil
	}
	right = inDocumentOrder(right)
	return slices.DeleteFunc(slices.Clone(m.byTree(inDocumentOrder(left))), func(n xdm.Item) bool {
		_, found := slices.BinarySearchFunc(right, n, byOrder)
		return found == (e.Op == core.Except)
	}), nil
}

// nodes evaluates an operand of a set operator.
func (m *machine) nodes(e *core.Combine, operand core.Expr, f frame) (xdm.Sequence, error) {
	items, err := m.eval(operand, f)
	if i := slices.IndexFunc(items, func(item xdm.Item) bool { return !isNode(item) }); i >= 0 {
		return items[:i], fail(e, "XPTY0004", "union, intersect and except need nodes, not %s", xdm.Describe(items[i]))
	}
	if err != nil {
		return items, err
	}
	return items, m.Spend(len(items), len(items)*xdm.ItemBytes)
}
