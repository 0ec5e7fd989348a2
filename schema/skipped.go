package schema

import (
	"regexp"
	"slices"
	"strings"

	"github.com/xqtc/xqtc/internal/files/source"
	"github.com/xqtc/xqtc/internal/files/xmltree"
	"github.com/xqtc/xqtc/internal/types/grammar"
)

// This file finds what the readers skip in the files of a schema.

// The namespaces of Schematron, and those of its elements that state a rule or bring one in.
var (
	ruleNamespaces = []string{"http://purl.oclc.org/dsdl/schematron", "http://www.ascc.net/xml/schematron"}
	ruleElements   = []string{"assert", "report", "include", "extends"}
	compactRule    = regexp.MustCompile(`[^\s\[\]:]+:(` + strings.Join(ruleElements, "|") + `)\s*\[`)
)

// embeddedRules returns a Premise for each file of a schema that holds Schematron, which the readers skip.
func embeddedRules(files []*source.File) (premises []source.Premise) {
	for _, file := range files {
		if at, ok := firstRule(file); ok {
			premises = append(premises, source.Premise{
				Kind: source.RulePremise, Name: file.Path, Span: at,
				Message: "the Schematron rules in " + file.Path + ", which are not checked, hold",
			})
		}
	}
	return premises
}

func firstRule(file *source.File) (source.Span, bool) {
	if !strings.Contains(file.Text, "/schematron") {
		return source.Span{}, false
	}
	if document, err := xmltree.Parse(file, xmltree.ParseOptions{Lean: true}); err == nil {
		return ruleBelow(document)
	}
	if at := compactRule.FindStringIndex(file.Text); at != nil {
		return source.Span{File: file, Start: at[0], End: at[1]}, true
	}
	return source.Span{}, false
}

func ruleBelow(n *xmltree.Node) (source.Span, bool) {
	if slices.Contains(ruleNamespaces, n.Name.Space) && slices.Contains(ruleElements, n.Name.Local) {
		return n.Span, true
	}
	for _, child := range n.Children {
		if at, ok := ruleBelow(child); ok {
			return at, true
		}
	}
	return source.Span{}, false
}

// unreadEntities returns the parameter entities that the DOCTYPEs of a schema in XML use, and that were not read.
func unreadEntities(g *grammar.Grammar) (premises []source.Premise) {
	for _, file := range g.Files {
		if g.Language == grammar.DTD || !strings.Contains(file.Text, "<!DOCTYPE") {
			continue
		}
		if _, dtd, err := xmltree.ParseWithDTD(file, xmltree.ParseOptions{Lean: true}); err == nil && dtd != nil {
			premises = append(premises, dtd.Unread...)
		}
	}
	return premises
}
