package schema

import (
	"strings"

	"github.com/xqtc/xqtc/internal/files/source"
	"github.com/xqtc/xqtc/internal/files/xmltree"
	"github.com/xqtc/xqtc/internal/types/grammar"
	"github.com/xqtc/xqtc/schema/internal/rng"
)

// embeddedRules returns the outermost elements of Schematron in the files of a schema.
func embeddedRules(files []*source.File) (all []*xmltree.Node) {
	for _, file := range files {
		if !strings.Contains(file.Text, "/schematron") {
			continue
		}
		if document, err := xmltree.Parse(file, xmltree.ParseOptions{}); err == nil {
			all = append(all, rulesBelow(document)...)
		} else if annotations, err := rng.Annotations(file); err == nil {
			all = append(all, rulesBelow(&xmltree.Node{Children: annotations})...)
		}
	}
	return all
}

// rulesBelow passes over documentation, where a rule is only an example.
func rulesBelow(n *xmltree.Node) (all []*xmltree.Node) {
	if grammar.IsSchematron(n) {
		return []*xmltree.Node{n}
	}
	for _, child := range n.Children {
		if child.Name.Local != "documentation" {
			all = append(all, rulesBelow(child)...)
		}
	}
	return all
}
