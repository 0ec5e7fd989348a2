package xquery_test

import (
	"cmp"
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/antchfx/xpath"

	"github.com/xqtc/xqtc/internal/files/xmltree"
	"github.com/xqtc/xqtc/xquery"
)

// TestAxesAgainstXPath compares every axis, from every node of random trees, with antchfx/xpath.
// That library gives nodes in no fixed order, so the order and the positions are checked against ranks.
func TestAxesAgainstXPath(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	var nodes []*xmltree.Node
	for range 25 {
		document, err := xmltree.ParseString(randomElement(random, 3))
		if err != nil {
			t.Fatal(err)
		}
		nodes = appendNodes(nodes, document)
	}
	for axis := range strings.FieldsSeq(`child descendant descendant-or-self self attribute following-sibling following
		parent ancestor ancestor-or-self preceding-sibling preceding`) {
		for _, test := range []string{"node()", "*", "a", "text()", "comment()"} {
			step := axis + "::" + test
			all, nearest := selector(t, step), selector(t, step+"[1]")
			for _, n := range nodes {
				want := reference(n, axis, test)
				if got := all(n); !slices.Equal(got, want) {
					t.Fatalf("%s from %s: got %v, want %v", step, describeNode(n), ranks(got), ranks(want))
				}
				if strings.HasPrefix(axis, "p") || strings.HasPrefix(axis, "ancestor") {
					slices.Reverse(want)
				}
				if got := nearest(n); !slices.Equal(got, want[:min(1, len(want))]) {
					t.Fatalf("%s[1] from %s: got %v, want the first of %v", step, describeNode(n), ranks(got), ranks(want))
				}
			}
		}
	}
}

// reference asks xpath for a step. Its following and preceding axes stray from
// the specification, so they are spelt out as the specification defines them.
func reference(from *xmltree.Node, axis, test string) (found []*xmltree.Node) {
	paths := []string{axis + "::node()"}
	if axis == "following" || axis == "preceding" {
		paths = []string{"ancestor-or-self::node()/" + axis + "-sibling::node()/descendant-or-self::node()"}
	}
	if axis == "following" && from.Kind == xmltree.Attribute {
		paths = append(paths, "../descendant::node()")
	}
	principal := xmltree.Element
	if axis == "attribute" {
		principal = xmltree.Attribute
	}
	for _, path := range paths {
		for all := xpath.MustCompile(path).Select(&navigator{from}); all.MoveNext(); {
			n := all.Current().(*navigator).at
			if map[string]bool{"node()": true, "*": n.Kind == principal, "a": n.Kind == principal && n.Name.Local == "a",
				"text()": n.Kind == xmltree.Text, "comment()": n.Kind == xmltree.Comment}[test] {
				found = append(found, n)
			}
		}
	}
	slices.SortFunc(found, func(a, b *xmltree.Node) int { return cmp.Compare(a.Order, b.Order) })
	return slices.Compact(found)
}

func selector(t *testing.T, path string) func(*xmltree.Node) []*xmltree.Node {
	program := compile(t, path, xquery.Options{})
	return func(from *xmltree.Node) (nodes []*xmltree.Node) {
		result, err := xquery.Run(t.Context(), program, xquery.Inputs{Context: from})
		if err != nil {
			t.Fatal(err)
		}
		for _, item := range result {
			nodes = append(nodes, item.(*xmltree.Node))
		}
		return nodes
	}
}

func randomElement(random *rand.Rand, depth int) string {
	name := []string{"a", "b"}[random.IntN(2)]
	text := "<" + name + []string{"", ` a="1"`, ` b="1" a="2"`}[random.IntN(3)] + ">"
	for range random.IntN(2*depth + 1) {
		if kind := random.IntN(5); kind < 2 {
			text += []string{"t", "<!--c-->"}[kind]
		} else {
			text += randomElement(random, depth-1)
		}
	}
	return text + "</" + name + ">"
}

func appendNodes(nodes []*xmltree.Node, n *xmltree.Node) []*xmltree.Node {
	nodes = append(append(nodes, n), n.Attrs...)
	for _, child := range n.Children {
		nodes = appendNodes(nodes, child)
	}
	return nodes
}

func ranks(nodes []*xmltree.Node) (orders []uint64) {
	for _, n := range nodes {
		orders = append(orders, n.Order)
	}
	return orders
}

func describeNode(n *xmltree.Node) string {
	root := navigator{n}
	root.MoveToRoot()
	return fmt.Sprintf("node %d of %s, which is node %d", n.Order, xmltree.Serialize(root.at), root.at.Order)
}

// A navigator shows xpath a whole tree.
type navigator struct{ at *xmltree.Node }

func (n *navigator) NodeType() xpath.NodeType {
	return map[xmltree.Kind]xpath.NodeType{xmltree.Document: xpath.RootNode, xmltree.Element: xpath.ElementNode,
		xmltree.Attribute: xpath.AttributeNode, xmltree.Text: xpath.TextNode, xmltree.Comment: xpath.CommentNode}[n.at.Kind]
}

func (n *navigator) LocalName() string         { return n.at.Name.Local }
func (n *navigator) Prefix() string            { return "" }
func (n *navigator) Value() string             { return n.at.StringValue() }
func (n *navigator) Copy() xpath.NodeNavigator { return &navigator{n.at} }
func (n *navigator) MoveToParent() bool        { return n.at.Parent != nil && n.move(n.at.Parent) }
func (n *navigator) MoveToChild() bool         { return n.moveAmong(n.at.Children, 0) }
func (n *navigator) MoveToNext() bool          { return n.moveBy(1) }
func (n *navigator) MoveToPrevious() bool      { return n.moveBy(-1) }
func (n *navigator) MoveToFirst() bool         { return n.MoveToParent() && n.MoveToChild() }

func (n *navigator) MoveTo(other xpath.NodeNavigator) bool { return n.move(other.(*navigator).at) }

func (n *navigator) MoveToRoot() {
	for n.MoveToParent() {
		continue
	}
}

func (n *navigator) MoveToNextAttribute() bool {
	if n.at.Kind != xmltree.Attribute {
		return n.moveAmong(n.at.Attrs, 0)
	}
	return n.moveAmong(n.at.Parent.Attrs, slices.Index(n.at.Parent.Attrs, n.at)+1)
}

func (n *navigator) moveBy(step int) bool {
	return n.at.Parent != nil && n.at.Kind != xmltree.Attribute && n.moveAmong(n.at.Parent.Children, slices.Index(n.at.Parent.Children, n.at)+step)
}

func (n *navigator) moveAmong(nodes []*xmltree.Node, i int) bool {
	return i >= 0 && i < len(nodes) && n.move(nodes[i])
}

func (n *navigator) move(to *xmltree.Node) bool {
	n.at = to
	return true
}
