package solver

import (
	"slices"

	"github.com/xqtc/xqtc/internal/files/xmltree"
)

func isComment(kind xmltree.Kind) bool { return kind == xmltree.Comment || kind == xmltree.Instruction }

// spellComments turns the comments of a model into real ones. In a Universe, one that splits a text
// holds the whole of it. Unless the pieces join to such a text already, that is shared out among them.
func (m *model) spellComments(parent *xmltree.Node) {
	for _, n := range slices.Clone(parent.Children) {
		if m.spellComments(n); !isComment(n.Kind) {
			continue
		}
		origin, label := m.originOf(n), m.empty
		if origin.parts != nil {
			label = origin.parts.label
		}
		if n.Value != "" && !m.values(origin.node, label).Has(parent.StringValue()) {
			shareOut(parent, []rune(n.Value))
		}
		if n.Value = " note "; n.Kind == xmltree.Instruction {
			n.Name.Local, n.Value = "note", ""
		}
	}
}

// shareOut gives each text of an element one character, and the last all that is left.
func shareOut(parent *xmltree.Node, whole []rune) {
	var last *xmltree.Node
	parent.Children = slices.DeleteFunc(parent.Children, func(n *xmltree.Node) bool {
		if n.Kind != xmltree.Text || len(whole) == 0 {
			return n.Kind == xmltree.Text
		}
		n.Value, whole, last = string(whole[0]), whole[1:], n
		return false
	})
	if last != nil {
		last.Value += string(whole)
	}
}
