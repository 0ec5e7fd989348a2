package schema

import (
	"strings"

	"github.com/xqtc/xqtc/internal/files/source"
	"github.com/xqtc/xqtc/internal/files/xmltree"
	"github.com/xqtc/xqtc/internal/types/grammar"
)

// This file finds what the readers skip in the files of a schema.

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
