// Package keypath evaluates the selector and fields of an xs:key, xs:unique or
// xs:keyref, with antchfx/xpath over our tree. Such paths only go down, so the
// element that declares the key is the root of all that they see.
package keypath

import (
	"fmt"
	"strings"

	"github.com/antchfx/xpath"

	"github.com/xqtc/xqtc/internal/files/xmltree"
	"github.com/xqtc/xqtc/internal/types/grammar"
)

// Paths are the compiled paths of one key.
type Paths struct {
	Selector Path
	Fields   []Path
	Err      error // why a path did not compile; it then selects nothing
}

// A Path is a union of downward paths.
type Path struct {
	branches []*xpath.Expr
	// Locals holds the local name in the last step of each branch, or "*" or ".".
	Locals []string
}

// Compile compiles the paths of a key.
func Compile(key *grammar.Key) *Paths {
	paths, namespaces := &Paths{}, withXML(key.Namespaces)
	compile := func(text string) (path Path) {
		for _, branch := range strings.Split(strings.Join(strings.Fields(text), ""), "|") {
			path.Locals = append(path.Locals, branch[strings.LastIndexAny(branch, "/@:")+1:])
			expr, err := xpath.CompileWithNS(spellOut(branch, namespaces), namespaces)
			if err != nil {
				paths.Err = fmt.Errorf("the path %q cannot be read: %w", text, err)
				continue
			}
			path.branches = append(path.branches, expr)
		}
		return path
	}
	paths.Selector = compile(key.Selector)
	for _, field := range key.Fields {
		paths.Fields = append(paths.Fields, compile(field))
	}
	return paths
}

func withXML(namespaces map[string]string) map[string]string {
	all := map[string]string{"xml": xmltree.XMLNamespace}
	for prefix, space := range namespaces {
		if prefix != "" {
			all[prefix] = space
		}
	}
	return all
}

// spellOut rewrites each step p:*, which xpath does not match, as a test of the namespace.
func spellOut(branch string, namespaces map[string]string) string {
	steps := strings.Split(branch, "/")
	for i, step := range steps {
		if rest, wild := strings.CutSuffix(step, ":*"); wild && !strings.HasSuffix(rest, ":") {
			start := strings.LastIndexAny(rest, "@:") + 1
			space, quote := namespaces[rest[start:]], `"`
			if strings.Contains(space, quote) {
				quote = "'"
			}
			steps[i] = rest[:start] + "*[namespace-uri()=" + quote + space + quote + "]"
		}
	}
	return strings.Join(steps, "/")
}

// Select returns the nodes that a path reaches from an element, each once.
// attrs gives an element's attributes, so that defaults can be among them.
func (p Path) Select(from *xmltree.Node, attrs func(*xmltree.Node) []*xmltree.Node) (nodes []*xmltree.Node) {
	seen := map[*xmltree.Node]bool{}
	for _, expr := range p.branches {
		for found := expr.Select(&navigator{attrs: attrs, at: &cursor{node: from}}); found.MoveNext(); {
			if n := found.Current().(*navigator).at.node; !seen[n] {
				seen[n] = true
				nodes = append(nodes, n)
			}
		}
	}
	return nodes
}

// A cursor is a node and the way down to it.
type cursor struct {
	node   *xmltree.Node
	parent *cursor
	index  int // among the parent's children, or its attributes
}

// A navigator shows xpath the elements and attributes of a tree.
type navigator struct {
	attrs func(*xmltree.Node) []*xmltree.Node
	at    *cursor
}

func (n *navigator) NodeType() xpath.NodeType {
	if n.at.node.Kind == xmltree.Attribute {
		return xpath.AttributeNode
	}
	return xpath.ElementNode
}

func (n *navigator) LocalName() string    { return n.at.node.Name.Local }
func (n *navigator) NamespaceURL() string { return n.at.node.Name.Space }
func (n *navigator) Value() string        { return n.at.node.StringValue() }

// Prefix is empty just for names in no namespace, which is what an unprefixed step matches.
func (n *navigator) Prefix() string { return n.at.node.Name.Space }

func (n *navigator) Copy() xpath.NodeNavigator { return &navigator{n.attrs, n.at} }

func (n *navigator) MoveTo(other xpath.NodeNavigator) bool {
	n.at = other.(*navigator).at
	return true
}

func (n *navigator) MoveToRoot() {
	for n.at.parent != nil {
		n.at = n.at.parent
	}
}

func (n *navigator) MoveToParent() bool {
	if n.at.parent == nil {
		return false
	}
	n.at = n.at.parent
	return true
}

func (n *navigator) MoveToNextAttribute() bool {
	owner, i := n.at, 0
	if n.at.node.Kind == xmltree.Attribute {
		owner, i = n.at.parent, n.at.index+1
	}
	attrs := n.attrs(owner.node)
	if i >= len(attrs) {
		return false
	}
	n.at = &cursor{attrs[i], owner, i}
	return true
}

func (n *navigator) MoveToChild() bool    { return n.seek(n.at, 0, 1) }
func (n *navigator) MoveToFirst() bool    { return n.sibling(0, 1) }
func (n *navigator) MoveToNext() bool     { return n.sibling(n.at.index+1, 1) }
func (n *navigator) MoveToPrevious() bool { return n.sibling(n.at.index-1, -1) }

func (n *navigator) sibling(from, step int) bool {
	return n.at.parent != nil && n.at.node.Kind == xmltree.Element && n.seek(n.at.parent, from, step)
}

// seek moves to the nearest child element of parent, from an index on in one direction.
func (n *navigator) seek(parent *cursor, from, step int) bool {
	children := parent.node.Children
	for i := from; 0 <= i && i < len(children); i += step {
		if children[i].Kind == xmltree.Element {
			n.at = &cursor{children[i], parent, i}
			return true
		}
	}
	return false
}
