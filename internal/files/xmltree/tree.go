package xmltree

import (
	"slices"
	"sync/atomic"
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
	c := n.cloneUnder(nil)
	if n.Kind == Element && n.Parent != nil {
		c.Bindings = n.InScope()
	}
	return c
}

func (n *Node) cloneUnder(parent *Node) *Node {
	c := *n
	c.Parent, c.Order = parent, 0
	c.Bindings = slices.Clone(n.Bindings)
	c.Attrs, c.Children = slices.Clone(n.Attrs), slices.Clone(n.Children)
	for i, a := range c.Attrs {
		c.Attrs[i] = a.cloneUnder(&c)
	}
	for i, child := range c.Children {
		c.Children[i] = child.cloneUnder(&c)
	}
	return &c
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
