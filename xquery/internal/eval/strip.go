package eval

import (
	"slices"

	"github.com/xqtc/xqtc/internal/files/xmltree"
)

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
