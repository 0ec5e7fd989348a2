package witness

import (
	"slices"
	"strings"

	"github.com/xqtc/xqtc/btt"
	"github.com/xqtc/xqtc/internal/files/xmltree"
	"github.com/xqtc/xqtc/internal/types/grammar"
)

func (in Inputs) clone() Inputs {
	copies := make(Inputs, len(in))
	for i, tree := range in {
		if tree != nil {
			copies[i] = tree.Clone()
		}
	}
	return copies
}

// each visits a node and all below it, attributes included, in document order.
func each(n *xmltree.Node, visit func(*xmltree.Node)) {
	visit(n)
	for _, a := range n.Attrs {
		visit(a)
	}
	for _, c := range n.Children {
		each(c, visit)
	}
}

// nodes returns the nodes that pass a test, in document order. A clone has its twins at the same indexes.
func (in Inputs) nodes(test func(*xmltree.Node) bool) []*xmltree.Node {
	var found []*xmltree.Node
	for _, tree := range in {
		each(tree, func(n *xmltree.Node) {
			if test(n) {
				found = append(found, n)
			}
		})
	}
	return found
}

func isElement(n *xmltree.Node) bool { return n.Kind == xmltree.Element }

// isInner reports whether a node is within a root element.
func isInner(n *xmltree.Node) bool { return n.Parent != nil && isElement(n.Parent) }

// depthOf counts the elements around a node.
func depthOf(n *xmltree.Node) (depth int) {
	for ; isInner(n); n = n.Parent {
		depth++
	}
	return depth
}

func isInnerElement(n *xmltree.Node) bool { return isElement(n) && isInner(n) }

// holdsValue reports whether a node is an atomic input, an ordinary attribute, an element with none inside, or text beside one.
func holdsValue(n *xmltree.Node) bool {
	switch n.Kind {
	case xmltree.Attribute:
		return n.Name.Space != xmltree.XSINamespace
	case xmltree.Element:
		return !slices.ContainsFunc(n.Children, isElement)
	default:
		return n.Kind == xmltree.Text && len(n.Parent.Children) > 1
	}
}

func elementsIn(n *xmltree.Node) []*xmltree.Node {
	return slices.DeleteFunc(slices.Clone(n.Children), func(c *xmltree.Node) bool { return !isElement(c) })
}

// top returns the node at the top of a node's tree.
func top(n *xmltree.Node) *xmltree.Node {
	for n.Parent != nil {
		n = n.Parent
	}
	return n
}

// What a node, and a character that does not look like data, weigh against a letter or a digit.
const (
	nodeWeight = 64
	oddWeight  = 3
)

// workWeight is the weight of inputs that it takes one unit of Work to copy, edit and repair.
const workWeight = 16 * nodeWeight

// weight measures how much there is to read.
func (in Inputs) weight() int {
	total := 0
	for _, tree := range in {
		each(tree, func(n *xmltree.Node) {
			if total += valueWeight(n.Value); n.Kind != xmltree.Text {
				total += nodeWeight
			}
		})
	}
	return total
}

func valueWeight(value string) int {
	total := 0
	for _, r := range value {
		if 'a' <= r && r <= 'z' || 'A' <= r && r <= 'Z' || '0' <= r && r <= '9' {
			total++
		} else {
			total += oddWeight
		}
	}
	return total
}

// setChildren gives an element new children, merging text that comes together.
func setChildren(parent *xmltree.Node, children []*xmltree.Node) {
	parent.Children = nil
	for _, c := range children {
		if c.Kind != xmltree.Text || c.Value != "" {
			parent.Append(c)
		}
	}
}

// remove takes nodes, none of them a root, out of their trees.
func remove(nodes []*xmltree.Node) {
	gone, parents := map[*xmltree.Node]bool{}, map[*xmltree.Node]bool{}
	for _, n := range nodes {
		gone[n], parents[n.Parent] = true, true
	}
	for parent := range parents {
		parent.Attrs = slices.DeleteFunc(parent.Attrs, func(a *xmltree.Node) bool { return gone[a] })
		setChildren(parent, slices.DeleteFunc(parent.Children, func(c *xmltree.Node) bool { return gone[c] }))
	}
}

// replace puts other nodes in the place of an element. They keep the prefixes that they had in scope.
func replace(old *xmltree.Node, others ...*xmltree.Node) {
	for _, n := range others {
		if isElement(n) && n.Parent != nil && n.Parent != old.Parent {
			n.Bindings = n.InScope()
		}
	}
	i := slices.Index(old.Parent.Children, old)
	setChildren(old.Parent, slices.Concat(old.Parent.Children[:i], others, old.Parent.Children[i+1:]))
}

func setValue(n *xmltree.Node, value string) {
	if isElement(n) {
		setChildren(n, []*xmltree.Node{{Kind: xmltree.Text, Value: value}})
	} else if value != "" || n.Kind != xmltree.Text {
		n.Value = value
	}
}

// assign gives the nodes new values, and then gives back its old one to each that the schema objects to.
func (r *Runner) assign(inputs Inputs, holders []*xmltree.Node, value func(i int, old string) string) {
	olds := map[*xmltree.Node]string{}
	for i, n := range holders {
		old := n.StringValue()
		if proposed := value(i, old); proposed != old {
			olds[n] = old
			setValue(n, proposed)
		}
	}
	restore := func(n *xmltree.Node) bool {
		old, changed := olds[n]
		if changed {
			setValue(n, old)
			delete(olds, n)
		}
		return changed
	}
	for i, tree := range inputs {
		in := r.problem.Inputs[i]
		if in.Atomic != nil {
			if !fits(tree.Value, in.Atomic) {
				restore(tree)
			}
			continue
		}
		// Giving an ID back may break a reference, so a second look is needed.
		for again := len(olds) > 0; again; {
			again = false
			for _, p := range r.schemas[i].Validate(tree, in.Roots, btt.ValidateOptions{Identity: true, Built: true, Quiet: true}) {
				again = restore(p.Node) || restore(p.Parent) || again
			}
		}
	}
}

// dropUnusedBindings removes the prefixes that nothing in a document uses any more.
// Those of a DTD stay, since it may fix them.
func dropUnusedBindings(document *xmltree.Node, g *grammar.Grammar) {
	if g.Language == grammar.DTD {
		return
	}
	used := map[string]bool{"": true, unusedPrefix: true}
	each(document, func(n *xmltree.Node) {
		used[n.Prefix] = true
		if strings.Contains(n.Value, ":") {
			for word := range strings.FieldsSeq(n.Value) {
				prefix, _, _ := strings.Cut(word, ":")
				used[prefix] = true
			}
		}
	})
	each(document, func(n *xmltree.Node) {
		if unused := func(b xmltree.Binding) bool { return !used[b.Prefix] }; slices.ContainsFunc(n.Bindings, unused) {
			n.Bindings = slices.DeleteFunc(slices.Clone(n.Bindings), unused)
		}
	})
}
