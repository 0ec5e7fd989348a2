package eval

import (
	"slices"

	"github.com/xqtc/xqtc/internal/files/xmltree"
	"github.com/xqtc/xqtc/internal/lang/core"
)

// This file holds what only the program of a stylesheet asks of a run.

// stripped returns a source document as a stylesheet with xsl:strip-space sees it. The original stays as it is.
func (m *machine) stripped(document *xmltree.Node) *xmltree.Node {
	if sheet := m.program.Stylesheet; sheet == nil || sheet.Strips == nil || document.Parent != nil {
		return document
	}
	document = document.Clone()
	strip(document, m.program.Stylesheet.Strips, false)
	xmltree.Rank(document)
	return document
}

func strip(n *xmltree.Node, strips func(xmltree.Name) bool, preserve bool) {
	if space := n.Attr(xmltree.Name{Space: xmltree.XMLNamespace, Local: "space"}); space != nil {
		preserve = space.Value == "preserve"
	}
	if !preserve && len(n.Children) > 0 && strips(n.Name) {
		n.Children = slices.DeleteFunc(n.Children, func(c *xmltree.Node) bool { return c.Kind == xmltree.Text && xmltree.IsBlank(c.Value) })
	}
	for _, child := range n.Children {
		strip(child, strips, preserve)
	}
}

// copyNamespaces gives the element the namespaces of the node whose name it has, as xsl:copy does.
func (b *builder) copyNamespaces(f frame) error {
	name, ok := b.expr.NameExpr.(*core.Call)
	if !ok {
		return nil
	}
	original, err := b.eval(name.Args[0], f)
	if err == nil {
		b.node.Bindings = original[0].(*xmltree.Node).InScope()
	}
	return err
}
