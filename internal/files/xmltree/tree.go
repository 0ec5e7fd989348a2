package xmltree

import (
	"slices"
	"sync/atomic"

	"github.com/xqtc/xqtc/internal/files/arena"
)

// ranked is the last Order given to a node.
var ranked atomic.Uint64

// Rank numbers a tree in document order, after every tree ranked before it.
func Rank(root *Node) {
	size := root.size()
	root.rank(ranked.Add(size) - size + 1)
}

func (n *Node) size() uint64 {
	size := 1 + uint64(len(n.Attrs))
	for _, c := range n.Children {
		size += c.size()
	}
	return size
}

func (n *Node) rank(next uint64) uint64 {
	n.Order = next
	next++
	for _, a := range n.Attrs {
		a.Order = next
		next++
	}
	for _, c := range n.Children {
		next = c.rank(next)
	}
	return next
}

// Clone returns a deep copy with no parent and no rank. A copied element declares every namespace that was in scope.
func (n *Node) Clone() *Node {
	size, k := int(n.size()), cloner{}
	k.nodes.Reserve(size)
	k.lists.Reserve(size - 1)
	c := k.node(n, nil)
	if n.Kind == Element && n.Parent != nil {
		c.Bindings = n.InScope()
	}
	return c
}

// A cloner hands out the nodes of one copy, and the lists of them, from a block each.
type cloner struct {
	nodes arena.Arena[Node]
	lists arena.Arena[*Node]
}

func (k *cloner) node(n, parent *Node) *Node {
	c := k.nodes.New()
	*c = *n
	c.Parent, c.Order, c.Bindings = parent, 0, slices.Clone(n.Bindings)
	c.Attrs, c.Children = k.list(n.Attrs, c), k.list(n.Children, c)
	return c
}

func (k *cloner) list(nodes []*Node, parent *Node) []*Node {
	if len(nodes) == 0 {
		return nil
	}
	copies := k.lists.Take(len(nodes))
	for i, n := range nodes {
		copies[i] = k.node(n, parent)
	}
	return copies
}

// Append makes child the last attribute or the last child of n. Empty text is dropped, and text after text is merged.
func (n *Node) Append(child *Node) {
	last := len(n.Children) - 1
	switch {
	case child.Kind == Attribute:
		child.Parent = n
		n.Attrs = append(n.Attrs, child)
	case child.Kind == Text && child.Value == "":
	case child.Kind == Text && last >= 0 && n.Children[last].Kind == Text:
		n.Children[last].Value += child.Value
	default:
		child.Parent = n
		n.Children = append(n.Children, child)
	}
}

// InScope returns the declarations in force at n, nearest first, without that of the xml prefix.
func (n *Node) InScope() []Binding {
	var scope []Binding
	seen := map[string]bool{"xml": true}
	for ; n != nil; n = n.Parent {
		for _, b := range n.Bindings {
			if !seen[b.Prefix] && b.URI != "" {
				scope = append(scope, b)
			}
			seen[b.Prefix] = true
		}
	}
	return scope
}

// Root returns the element of a document, or nil where it has none. An element is its own root.
func (n *Node) Root() *Node {
	if n.Kind == Element {
		return n
	}
	for _, c := range n.Children {
		if c.Kind == Element {
			return c
		}
	}
	return nil
}

// Get returns the value of the attribute with that local name and no namespace.
func (n *Node) Get(local string) (value string, ok bool) {
	if a := n.Attr(Name{Local: local}); a != nil {
		return a.Value, true
	}
	return "", false
}
