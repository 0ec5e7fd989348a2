package stdlib

import (
	"slices"

	"github.com/xqtc/xqtc/internal/files/xmltree"
	"github.com/xqtc/xqtc/internal/lang/xdm"
)

func deepEqual(c call) (xdm.Sequence, error) {
	collation, err := c.collation(2)
	if err != nil {
		return nil, err
	}
	e := &equality{budget: c, collation: collation}
	equal := e.sequences(c.args[0], c.args[1])
	return truth(equal, e.err)
}

// An equality is one run of fn:deep-equal. After an error nothing is equal.
type equality struct {
	budget    xdm.Budget
	collation xdm.Collation
	depth     int
	err       error
}

func (e *equality) spend(steps int) bool {
	if e.err == nil {
		e.err = e.budget.Spend(steps, 0)
	}
	return e.err == nil
}

func (e *equality) sequences(a, b xdm.Sequence) bool {
	if e.depth++; e.depth > maxDepth {
		e.err = tooDeep("a map or an array")
	}
	equal := e.spend(1) && slices.EqualFunc(a, b, e.items)
	e.depth--
	return equal
}

func (e *equality) items(a, b xdm.Item) bool {
	for _, item := range [...]xdm.Item{a, b} {
		if _, ok := item.(*xdm.Function); ok {
			e.err = xdm.Errorf("FOTY0015", "functions cannot be compared")
		}
	}
	if !e.spend(sizeOf(xdm.Sequence{a}) / bytesPerStep) {
		return false
	}
	switch x := a.(type) {
	case xdm.Atomic:
		y, ok := b.(xdm.Atomic)
		return ok && xdm.Same(x, y, e.collation)
	case *xmltree.Node:
		y, ok := b.(*xmltree.Node)
		return ok && e.nodes(x, y)
	case *xdm.Array:
		y, ok := b.(*xdm.Array)
		return ok && slices.EqualFunc(x.Members, y.Members, e.sequences)
	case *xdm.Map:
		y, ok := b.(*xdm.Map)
		return ok && x.Len() == y.Len() && e.spend(x.Len()) && !slices.ContainsFunc(x.Entries(), func(entry xdm.Entry) bool {
			other, ok := y.Get(entry.Key)
			return !ok || !e.sequences(entry.Value, other)
		})
	}
	return false
}

func (e *equality) nodes(a, b *xmltree.Node) bool {
	if a.Kind != b.Kind || a.Name != b.Name || len(a.Attrs) != len(b.Attrs) ||
		!e.spend(1+len(a.Children)+len(b.Children)+(len(a.Value)+len(a.Attrs)*len(a.Attrs))/bytesPerStep) {
		return false
	}
	for _, attr := range a.Attrs {
		if other := b.Attr(attr.Name); other == nil || !e.nodes(attr, other) {
			return false
		}
	}
	return e.collation.Key(a.Value) == e.collation.Key(b.Value) && slices.EqualFunc(significant(a), significant(b), e.nodes)
}

// significant returns the children that are not comments or processing instructions.
func significant(n *xmltree.Node) []*xmltree.Node {
	return slices.DeleteFunc(slices.Clone(n.Children), func(c *xmltree.Node) bool {
		return c.Kind == xmltree.Comment || c.Kind == xmltree.Instruction
	})
}
