package eval

import (
	"cmp"
	"slices"
	"strings"

	"github.com/xqtc/xqtc/internal/files/xmltree"
	"github.com/xqtc/xqtc/internal/lang/core"
	"github.com/xqtc/xqtc/internal/lang/stdlib"
	"github.com/xqtc/xqtc/internal/lang/xdm"
)

// tupleBytes is what is charged for keeping a tuple and its variables.
const tupleBytes = 256

func (m *machine) loop(e *core.For, f frame, to sink) error {
	position, inBody := 0, false
	err := m.stream(e.In, f, func(items xdm.Sequence, _ core.Expr) error {
		for i := range items {
			inner := f.with(e.Var, items[i:i+1:i+1])
			if position++; e.Pos != nil {
				inner = inner.with(e.Pos, xdm.Sequence{xdm.NewInteger(position)})
			}
			if err := m.stream(e.Body, inner, to); err != nil {
				inBody = true
				return err
			}
		}
		return nil
	})
	switch {
	case inBody:
		return err
	case m.maySkip(err) && isOneItem(e.In):
		// The loop is a let by another name, so the error counts where the variable is read.
		f = f.withPending(e.Var, &thunk{expr: e.In, frame: f, tries: m.tries})
		if e.Pos != nil {
			f = f.with(e.Pos, xdm.Sequence{xdm.NewInteger(1)})
		}
		return m.stream(e.Body, f, to)
	}
	return m.failedLoop(e, f, err)
}

// isOneItem reports whether e plainly gives exactly one item, unless it fails.
func isOneItem(e core.Expr) bool {
	switch e := e.(type) {
	case *core.Construct:
		return e.Kind == xmltree.Element && !e.OmitEmpty
	case *core.Cast:
		return e.Test || !e.Optional
	case *core.Call:
		return e.Func.Result.Min == 1 && e.Func.Result.Max == 1
	default:
		return false
	}
}

// A tuple is the item that the leaf of a Sort or a Group streams up to it.
type tuple struct {
	leaf  core.Expr
	frame frame
	keys  []xdm.Atomic // nil for an empty key
}

func (m *machine) tuples(source core.Expr, f frame) (all []*tuple, err error) {
	err = m.stream(source, f, func(items xdm.Sequence, _ core.Expr) error {
		all = append(all, items[0].(*tuple))
		return m.Spend(1, tupleBytes)
	})
	if err != nil && len(all) > 0 {
		m.confirming(err).late = true
	}
	return all, err
}

// setKeys evaluates the keys of a tuple. What names them in a message.
func (m *machine) setKeys(t *tuple, keys []core.Expr, what string) error {
	t.keys = make([]xdm.Atomic, len(keys))
	for i, key := range keys {
		value, err := m.eval(key, t.frame)
		if err == nil {
			t.keys[i], err = m.atom(value)
			err = explain(t.leaf, key.Span(), err, "%s", what)
		}
		if err != nil {
			m.confirming(err).shape = shape{sized: true}
			return err
		}
	}
	return nil
}

func (m *machine) sort(e *core.Sort, f frame, to sink) error {
	all, err := m.tuples(e.Source, f)
	if err == nil {
		if err = m.order(e, all); len(all) == 1 && m.maySkip(err) {
			err = nil
		}
	}
	for i := 0; i < len(all) && err == nil; i++ {
		err = m.stream(all[i].leaf.(*core.Keyed).Body, all[i].frame, to)
	}
	return err
}

func (m *machine) order(e *core.Sort, all []*tuple) (err error) {
	for _, t := range all {
		if err := m.setKeys(t, t.leaf.(*core.Keyed).Keys, "a sort key"); err != nil {
			return err
		}
	}
	collations := make([]xdm.Collation, len(e.Orders))
	for i, o := range e.Orders {
		if collations[i], err = stdlib.Collation(o.Collation, ""); err != nil {
			return err
		}
		if o.Collation != "" && len(all) > 1 && slices.ContainsFunc(all, func(t *tuple) bool { return stdlib.Disputes(o.Collation, t.keys[i]) }) {
			m.improvise(all[0].leaf.(*core.Keyed).Keys[i])
		}
	}
	slices.SortStableFunc(all, func(a, b *tuple) (order int) {
		for i := 0; i < len(e.Orders) && order == 0 && err == nil; i++ {
			if order, err = compareKeys(a.keys[i], b.keys[i], e.Orders[i], collations[i]); err != nil {
				err = explain(a.leaf, a.leaf.(*core.Keyed).Keys[i].Span(), err, "sort keys")
				m.confirming(err).sized = true
				err = m.tolerate(err, "sorts keys of different types")
			} else {
				err = m.Spend(1, 0)
			}
		}
		return order
	})
	return err
}

// compareKeys puts the empty key at one end, and NaN next to it.
func compareKeys(a, b xdm.Atomic, o core.Order, c xdm.Collation) (order int, err error) {
	if a != nil && b != nil {
		order, err = xdm.Order(a, b, c)
	}
	if special := cmp.Compare(specialRank(a), specialRank(b)); special != 0 {
		if order = -special; o.EmptyGreatest {
			order = special
		}
	}
	if o.Descending {
		order = -order
	}
	return order, err
}

func specialRank(key xdm.Atomic) int {
	switch {
	case key == nil:
		return 2
	case xdm.IsNaN(key):
		return 1
	}
	return 0
}

func (m *machine) group(e *core.Group, f frame, to sink) error {
	all, err := m.tuples(e.Source, f)
	if err != nil {
		return err
	}
	groups, err := m.partition(e, all)
	if !e.InOrder {
		groups = xdm.InSomeOrder(&site{machine: m}, groups)
	}
	for i := 0; i < len(groups) && err == nil; i++ {
		err = m.stream(e.Body, m.groupFrame(e, groups[i], f), to)
	}
	return err
}

// partition returns the groups in the order of their first tuples.
func (m *machine) partition(e *core.Group, all []*tuple) (groups [][]*tuple, err error) {
	collations := make([]xdm.Collation, len(e.Keys))
	for i, uri := range e.Collations {
		if collations[i], err = stdlib.Collation(uri, ""); err != nil {
			return nil, err
		}
	}
	buckets := map[string][]int{}
	for _, t := range all {
		if err := m.setKeys(t, t.leaf.(*core.Tuple).Keys, "a grouping key"); err != nil {
			return nil, err
		}
		var bucket strings.Builder
		for i, key := range t.keys {
			if bucket.WriteByte(0); key != nil {
				bucket.WriteString(xdm.Bucket(key, collations[i]))
			}
		}
		candidates := buckets[bucket.String()]
		if i := slices.IndexFunc(candidates, func(g int) bool { return sameKeys(groups[g][0], t, collations) }); i >= 0 {
			groups[candidates[i]] = append(groups[candidates[i]], t)
		} else {
			buckets[bucket.String()], groups = append(candidates, len(groups)), append(groups, []*tuple{t})
		}
		if err := m.Spend(len(candidates), bucket.Len()); err != nil {
			return nil, err
		}
	}
	return groups, nil
}

func sameKeys(a, b *tuple, collations []xdm.Collation) bool {
	for i, key := range a.keys {
		if (key == nil) != (b.keys[i] == nil) || key != nil && !xdm.Same(key, b.keys[i], collations[i]) {
			return false
		}
	}
	return true
}

// groupFrame binds the variables of a group. An error in one waits until it is read.
func (m *machine) groupFrame(e *core.Group, group []*tuple, f frame) frame {
	for i, v := range e.Keys {
		if f = f.with(v, nil); group[0].keys[i] != nil {
			f.vars.value = xdm.Sequence{group[0].keys[i]}
		}
	}
	for i, v := range e.Vars {
		f = f.with(v, nil)
		for j, b := 0, f.vars; j < len(group) && b.err == nil; j++ {
			value, err := m.eval(group[j].leaf.(*core.Tuple).Values[i], group[j].frame)
			b.err = either(err, m.extend(&b.value, value))
		}
	}
	return f
}

func (m *machine) positions(e *core.Positions, f frame) (xdm.Sequence, error) {
	items, err := m.eval(e.Of, f)
	if err != nil {
		return nil, err
	}
	all := make(xdm.Sequence, max(len(items), 1))
	for i := range all {
		all[i] = xdm.NewInteger(min(i+1, len(items)))
	}
	return all, m.Spend(len(all), 0)
}

// window makes the item for a window: an array of its first and last position.
func window(first, last int) xdm.Sequence {
	return xdm.Sequence{&xdm.Array{Members: []xdm.Sequence{{xdm.NewInteger(first)}, {xdm.NewInteger(last)}}}}
}

func (m *machine) windows(e *core.Windows, f frame) (all xdm.Sequence, err error) {
	items, err := m.eval(e.All, f)
	if err != nil {
		return nil, err
	}
	n := len(items)
	// find returns the least position from i on at which a condition holds, or n+1. A start that is not known is 0.
	find := func(cond core.Expr, start, i int) (int, error) {
		for ; i <= n; i++ {
			if holds, err := m.test(cond, f.with(e.Var, window(cmp.Or(start, i), i))); holds || err != nil {
				return i, err
			}
		}
		return i, nil
	}
	for first := 1; ; first++ {
		if first, err = find(e.Start, 0, first); first > n || err != nil {
			return all, err
		}
		var last int
		if e.End != nil {
			last, err = find(e.End, first, first)
		} else {
			last, err = find(e.Start, 0, first+1)
			last--
		}
		if err != nil {
			return all, err
		}
		if last <= n || !e.OnlyEnd {
			all = append(all, window(first, min(last, n))...)
		}
		if !e.Sliding {
			first = last
		}
	}
}

func (m *machine) windowPart(e *core.WindowPart, f frame) (xdm.Sequence, error) {
	all, err := m.eval(e.All, f)
	if err != nil {
		return nil, err
	}
	w, err := m.eval(e.Window, f)
	if err != nil {
		return nil, err
	}
	ends := w[0].(*xdm.Array).Members
	position := ends[0]
	if e.AtEnd {
		position = ends[1]
	}
	at, _ := number(position)
	switch i := int(at) + int(e.Part); {
	case e.Part == core.Position:
		return position, nil
	case e.Part == core.WholeWindow:
		last, _ := number(ends[1])
		return slices.Clip(all[int(at)-1 : int(last)]), nil
	case i >= 1 && i <= len(all):
		return all[i-1 : i : i], nil
	}
	return nil, nil
}
