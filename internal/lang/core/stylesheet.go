package core

import (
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
