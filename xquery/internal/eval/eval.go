package eval

import (
	"errors"
	"fmt"
	"slices"

	"github.com/xqtc/xqtc/internal/files/xmltree"
	"github.com/xqtc/xqtc/internal/lang/core"
	"github.com/xqtc/xqtc/internal/lang/fn"
	"github.com/xqtc/xqtc/internal/lang/xdm"
)

// A sink takes some items of a result, which must not be empty, and the expression
// that supplied them. If that is a constructor, nothing else refers to its node.
type sink func(items xdm.Sequence, from core.Expr) error

// errEnough is how a sink stops a stream.
var errEnough = errors.New("enough items")

var yes, no = xdm.Truth(true), xdm.Truth(false)

func boolean(b bool, err error) (xdm.Sequence, error) {
	switch {
	case err != nil:
		return nil, err
	case b:
		return yes, nil
	}
	return no, nil
}

// eval returns the value of e. With an error, it returns the items that come before it.
func (m *machine) eval(e core.Expr, f frame) (result xdm.Sequence, err error) {
	asked, mark := e, len(m.passed)
	if err = m.enter(); err == nil {
		e, f, err = m.descend(e, f)
	}
	switch {
	case err != nil:
	case streams(e):
		result, err = m.collect(e, f, -1)
	default:
		result, err = m.whole(e, f)
	}
	if m.depth--; m.Watch != nil && err == nil && m.Watch[asked] != nil {
		m.Watch[asked](result)
	}
	if m.observing() {
		m.observe(mark, result, err)
	}
	return result, locate(e, err)
}

// stream sends the items of e to a sink.
func (m *machine) stream(e core.Expr, f frame, to sink) error {
	if m.observing() {
		return m.observedStream(e, f, to)
	}
	return m.plainStream(e, f, to)
}

func (m *machine) plainStream(e core.Expr, f frame, to sink) (err error) {
	if err = m.enter(); err == nil {
		e, f, err = m.descend(e, f)
	}
	if err == nil {
		err = m.produce(e, f, to)
	}
	m.depth--
	return locate(e, err)
}

// descend passes the lets and conditions at the top of e, and returns the expression that gives its value.
func (m *machine) descend(e core.Expr, f frame) (core.Expr, frame, error) {
	for ; ; m.steps++ {
		if m.observing() {
			m.passed = append(m.passed, e)
		}
		switch x := e.(type) {
		case *core.Let:
			if _, typed := x.Value.(*core.Treat); typed && !m.Confirm {
				value, err := m.eval(x.Value, f)
				if err != nil {
					return e, f, err
				}
				e, f = x.Body, f.with(x.Var, value)
			} else {
				e, f = x.Body, f.withPending(x.Var, &thunk{expr: x.Value, frame: f, tries: m.tries})
			}
		case *core.If:
			holds, err := m.test(x.Cond, f)
			if err != nil {
				return e, f, err
			}
			if e = x.Else; holds {
				e = x.Then
			}
		case *core.Pragma:
			if m.Watch[x.Body] != nil {
				return e, f, nil
			}
			e = x.Body
		default:
			return e, f, nil
		}
	}
}

// streams reports whether produce, and not whole, has the rule for e.
func streams(e core.Expr) bool {
	switch e.(type) {
	case *core.Sequence, *core.For, *core.Map, *core.Apply, *core.Try, *core.Sort, *core.Keyed, *core.Group, *core.Tuple:
		return true
	default:
		return false
	}
}

func (m *machine) produce(e core.Expr, f frame, to sink) error {
	switch e := e.(type) {
	case *core.Sequence:
		for i, item := range e.Items {
			if err := m.stream(item, f, to); err != nil {
				return m.followedBy(err, e.Items[i+1:])
			}
		}
		return nil
	case *core.For:
		return m.loop(e, f, to)
	case *core.Map:
		return m.simpleMap(e, f, to)
	case *core.Apply:
		return m.apply(e, f, to)
	case *core.Try:
		return m.try(e, f, to)
	case *core.Sort:
		return m.sort(e, f, to)
	case *core.Group:
		return m.group(e, f, to)
	case *core.Keyed, *core.Tuple:
		return to(xdm.Sequence{&tuple{leaf: e, frame: f}}, e)
	case *core.Call:
		if e.Func.ID == fn.OpTo {
			return m.integers(e, f, to)
		}
	default:
	}
	items, err := m.whole(e, f)
	if len(items) > 0 {
		if err := to(items, e); err != nil {
			return err
		}
	}
	return err
}

// whole evaluates an expression that does not stream.
func (m *machine) whole(e core.Expr, f frame) (xdm.Sequence, error) {
	items, err := m.dispatch(e, f)
	if err != nil {
		err = locate(e, err)
		m.reshape(e, err)
	}
	return items, err
}

func (m *machine) dispatch(e core.Expr, f frame) (xdm.Sequence, error) {
	switch e := e.(type) {
	case *core.Literal:
		return xdm.Sequence{e.Value}, nil
	case *core.VarRef:
		return m.variable(e, f)
	case *core.Pragma:
		return m.eval(e.Body, f)
	case *core.Context:
		if f.item == nil {
			return nil, noFocus()
		}
		return xdm.Sequence{f.item}, nil
	case *core.Root:
		return root(f)
	case *core.Step:
		return m.step(e, f)
	case *core.Path:
		return m.path(e, f)
	case *core.Filter:
		return m.filter(e, f)
	case *core.Combine:
		return m.combine(e, f)
	case *core.Call:
		return m.call(e, f)
	case *core.Construct:
		return m.construct(e, f)
	case *core.Logical:
		return boolean(m.logical(e, f))
	case *core.Quantified:
		return boolean(m.quantified(e, f))
	case *core.InstanceOf:
		value, err := m.eval(e.Operand, f)
		return boolean(err == nil && xdm.Matches(value, e.Type), m.onlyTested(e, m.charge(value, err)))
	case *core.Treat:
		return m.treat(e, f)
	case *core.Cast:
		return m.cast(e, f)
	case *core.Validate:
		return m.validate(e, f)
	case *core.MakeMap:
		return m.makeMap(e, f)
	case *core.MakeArray:
		return m.makeArray(e, f)
	case *core.Lookup:
		return m.lookup(e, f)
	case *core.Closure:
		return xdm.Sequence{m.closure(e, f)}, nil
	case *core.Invoke:
		return m.invoke(e, f)
	case *core.Windows:
		return m.windows(e, f)
	case *core.WindowPart:
		return m.windowPart(e, f)
	case *core.Positions:
		return m.positions(e, f)
	case *core.Sequence, *core.For, *core.Map, *core.Apply, *core.Try, *core.Sort, *core.Keyed, *core.Group, *core.Tuple, *core.Let, *core.If:
	}
	panic(fmt.Sprintf("eval: no rule for %T", e))
}

// charge accounts for one pass over a value, unless there is already an error.
func (m *machine) charge(value xdm.Sequence, err error) error {
	if err != nil {
		return err
	}
	return m.Spend(len(value)/8, 0)
}

// collect gathers the stream of e, and stops once it has enough items, if that is not negative.
func (m *machine) collect(e core.Expr, f frame, enough int) (all xdm.Sequence, err error) {
	err = m.stream(e, f, func(items xdm.Sequence, _ core.Expr) error {
		if all == nil {
			all = slices.Clip(items)
		} else if err := m.extend(&all, items); err != nil {
			return err
		}
		if enough >= 0 && len(all) >= enough {
			return errEnough
		}
		return nil
	})
	if err == errEnough {
		err = nil
	}
	return all, err
}

func (m *machine) extend(all *xdm.Sequence, items xdm.Sequence) error {
	n := len(items)
	if len(*all)+n > cap(*all) {
		n += len(*all) / 2
	}
	if err := m.spendItems(n); err != nil {
		return err
	}
	*all = append(*all, items...)
	return nil
}

// take returns the first n items of e, and perhaps more.
func (m *machine) take(e core.Expr, f frame, n int) (items xdm.Sequence, err error) {
	switch e.(type) {
	case *core.Step, *core.Path, *core.VarRef, *core.Logical, *core.InstanceOf:
		items, err = m.eval(e, f)
	default:
		items, err = m.collect(e, f, n)
	}
	if len(items) >= n {
		return items, nil
	}
	return items, m.onlyStarted(err)
}

// A piece is what a sink is given in one call.
type piece struct {
	items xdm.Sequence
	from  core.Expr
}

type pieces []piece

// pieces holds the stream of e back.
func (m *machine) pieces(e core.Expr, f frame) (all pieces, err error) {
	err = m.stream(e, f, func(items xdm.Sequence, from core.Expr) error {
		all = append(all, piece{items, from})
		return m.spendItems(2)
	})
	return all, err
}

func (all pieces) send(to sink) error {
	for _, p := range all {
		if err := to(p.items, p.from); err != nil {
			return err
		}
	}
	return nil
}

// leading returns enough of e to tell its effective boolean value.
func (m *machine) leading(e core.Expr, f frame) (xdm.Sequence, error) {
	if _, ok := e.(*core.Call); ok && !m.Confirm {
		items, err := m.eval(e, f)
		return items, m.decisive(err)
	}
	items, err := m.take(e, f, 2)
	if err != nil && len(items) > 0 && isNode(items[0]) && skippable(err) {
		return items, nil
	}
	return items, m.decisive(err)
}

func isNode(item xdm.Item) bool {
	_, ok := item.(*xmltree.Node)
	return ok
}

// test returns the effective boolean value of e.
func (m *machine) test(e core.Expr, f frame) (bool, error) {
	items, err := m.leading(e, f)
	if err != nil {
		return false, err
	}
	holds, err := xdm.EffectiveBoolean(items)
	return holds, locate(e, err)
}

func (m *machine) logical(e *core.Logical, f frame) (bool, error) {
	left, err := m.test(e.Left, f)
	switch {
	case err == nil && left != e.And:
		return left, nil
	case err == nil:
		return m.test(e.Right, f)
	case !m.maySkip(err):
		return false, err
	}
	right, rightErr := m.test(e.Right, f)
	if rightErr == nil && right != e.And {
		return right, nil
	}
	return false, either(err, rightErr)
}

func (m *machine) quantified(e *core.Quantified, f frame) (bool, error) {
	var skipped error
	err := m.stream(e.In, f, func(items xdm.Sequence, _ core.Expr) error {
		for i := range items {
			switch holds, err := m.test(e.Cond, f.with(e.Var, items[i:i+1:i+1])); {
			case err == nil && holds != e.Every:
				return errEnough
			case m.maySkip(err):
				skipped = either(skipped, err)
			case err != nil:
				return err
			}
		}
		return nil
	})
	if err == errEnough {
		return !e.Every, nil
	}
	return e.Every, either(skipped, err)
}

func (m *machine) simpleMap(e *core.Map, f frame, to sink) error {
	items, pending := m.focusItems(e.Left, e.Right, f)
	for i, item := range items {
		if err := m.stream(e.Right, f.focus(item, i+1, len(items)), to); err != nil {
			return err
		}
	}
	return pending
}

// focusItems evaluates the items that are in turn the focus of body. With an error, it
// returns those before it only if the body can do without their count.
func (m *machine) focusItems(e, body core.Expr, f frame) (xdm.Sequence, error) {
	items, err := m.eval(e, f)
	if m.takenApart(err); err != nil && (!m.Confirm || usesSize(body)) {
		return nil, err
	}
	return items, err
}

func noFocus() error { return xdm.Errorf("XPDY0002", "there is no context item") }
