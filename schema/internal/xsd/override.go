package xsd

import (
	"maps"
	"slices"
	"strings"

	"github.com/xqtc/xqtc/internal/files/xmltree"
)

// overrides are the children of xs:override that take the place of definitions in a document and in all that it includes.
type overrides map[symbol]*xmltree.Node

// under returns the overrides for the document that an xs:override names. The outer ones win.
func (outer overrides) under(n *xmltree.Node, doc *document) overrides {
	all := overrides{}
	for _, child := range parts(n) {
		kind, _ := kindOf(child)
		d := newDefinition(kind, child, doc)
		if all[d.symbol] != nil {
			fail(child, "the %s %s is overridden twice", kind, d.name.Local)
		}
		all[d.symbol] = child
	}
	maps.Copy(all, outer)
	return all
}

// key is the same for the same overrides, so that documents which override each other are read only so often.
func (all overrides) key() string {
	var places []string
	for _, n := range all {
		places = append(places, n.Span.String())
	}
	slices.Sort(places)
	return strings.Join(places, "\x00")
}
