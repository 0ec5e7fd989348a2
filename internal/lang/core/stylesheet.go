package core

import (
	"slices"

	"github.com/xqtc/xqtc/internal/files/source"
	"github.com/xqtc/xqtc/internal/files/xmltree"
)

// A Stylesheet is what there is to know of a program that was written in XSLT, besides its expressions.
type Stylesheet struct {
	Document *xmltree.Node // of the principal module
	// Strips reports whether blank text is taken out of the source's elements of that name. It is nil if none is.
	Strips func(xmltree.Name) bool
	// CopiesNamespaces is an xsl:copy that gives an element the namespaces of its original, if there is one.
	CopiesNamespaces source.Span
	// Unsupported names what was not translated. Each stands in the program as a call of an external function.
	Unsupported []source.Premise
	// Written are the XPath expressions of the text. Any expression elsewhere is the translator's.
	Written []source.Span
	Rules   []TemplateRule
	Text    bool // xsl:output has method="text"
}

// A TemplateRule is a template with a pattern and no name. Each function that is made from it has its Span.
type TemplateRule struct {
	Span, Pattern source.Span
	Mode          string // as it is written; empty for the default
	Inlined       bool   // it is also used without a function
}

// BuiltInRule is the local name of each function that copies the text below a node that no rule matched.
const BuiltInRule = "built-in rule"

// Stripped returns a source document as xsl:strip-space leaves it: itself if that changes nothing, and else a copy. s may be nil.
func (s *Stylesheet) Stripped(document *xmltree.Node) *xmltree.Node {
	if s == nil || s.Strips == nil || document.Parent != nil {
		return document
	}
	copied := document.Clone()
	if !s.strip(copied, false) {
		return document
	}
	xmltree.Rank(copied)
	return copied
}

func (s *Stylesheet) strip(n *xmltree.Node, preserve bool) (changed bool) {
	if space := n.Attr(xmltree.Name{Space: xmltree.XMLNamespace, Local: "space"}); space != nil {
		preserve = space.Value == "preserve"
	}
	before := len(n.Children)
	if !preserve && before > 0 && s.Strips(n.Name) {
		n.Children = slices.DeleteFunc(n.Children, func(c *xmltree.Node) bool { return c.Kind == xmltree.Text && xmltree.IsBlank(c.Value) })
	}
	for _, child := range n.Children {
		changed = s.strip(child, preserve) || changed
	}
	return changed || len(n.Children) < before
}
