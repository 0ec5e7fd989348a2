package xsd

import (
	"slices"
	"strconv"
	"strings"

	"github.com/xqtc/xqtc/internal/files/xmltree"
	"github.com/xqtc/xqtc/internal/types/datatype"
)

// This file decides between XSD 1.0 and 1.1, and applies the vc: attributes.

const versioningNamespace = "http://www.w3.org/2007/XMLSchema-versioning"

// An upgrade ends a reading as XSD 1.0, so that Read starts again with 1.1.
type upgrade struct{}

// needNewer is called at each construct that only XSD 1.1 has.
func (r *reader) needNewer() {
	if !r.newer {
		panic(upgrade{})
	}
}

var (
	newerElements   = []string{"assert", "assertion", "alternative", "openContent", "defaultOpenContent", "override", "explicitTimezone"}
	newerAttributes = []string{"notQName", "notNamespace", "defaultAttributes", "defaultAttributesApply", "inheritable", "xpathDefaultNamespace"}
)

// isNewer reports whether an element of a schema, apart from its children, is one that XSD 1.0 does not have.
func isNewer(parent string, n *xmltree.Node) bool {
	name := n.Name.Local
	switch {
	case slices.Contains(newerElements, name), parent == "all" && (name == "any" || name == "group"):
		return true
	case name == "unique" || name == "key" || name == "keyref":
		return has(n, "ref") && !has(n, "name") || has(n, "xpathDefaultNamespace")
	}
	return slices.ContainsFunc(n.Attrs, func(a *xmltree.Node) bool {
		local := a.Name.Local
		return a.Name.Space == "" && (slices.Contains(newerAttributes, local) ||
			local == "targetNamespace" && name != "schema" || local == "substitutionGroup" && len(strings.Fields(a.Value)) > 1)
	})
}

// included returns a schema document without the elements that its vc: attributes keep from an XSD 1.1 processor.
// Trees are shared between schemas, so it changes a copy.
func (r *reader) included(root *xmltree.Node) *xmltree.Node {
	if known := r.pruned[root]; known != nil {
		return known
	}
	r.pruned[root] = root
	if strings.Contains(root.Span.File.Text, versioningNamespace) {
		c := root.Clone()
		if c.Parent = root.Parent; r.excludes(c) {
			c.Children = nil
		}
		r.prune(c)
		r.pruned[root] = c
	}
	return r.pruned[root]
}

func (r *reader) prune(n *xmltree.Node) {
	n.Children = slices.DeleteFunc(n.Children, r.excludes)
	for _, c := range n.Children {
		r.prune(c)
	}
}

func (r *reader) excludes(n *xmltree.Node) bool {
	return slices.ContainsFunc(n.Attrs, func(a *xmltree.Node) bool {
		if a.Name.Space != versioningNamespace {
			return false
		}
		// Editors write minVersion="1.0" maxVersion="1.1" on the root of a schema to say that it is 1.0.
		if n.Name.Local == "schema" && !r.newer && (a.Name.Local == "maxVersion" || a.Name.Local == "minVersion" && version(a) <= 1) {
			return false
		}
		r.needNewer()
		switch a.Name.Local {
		case "minVersion":
			return version(a) > 1.1
		case "maxVersion":
			return version(a) <= 1.1
		case "typeAvailable", "typeUnavailable":
			return allAvailable(a, append(datatype.Builtin11Names(), "anyType")) != (a.Name.Local == "typeAvailable")
		case "facetAvailable", "facetUnavailable":
			return allAvailable(a, facetNames()) != (a.Name.Local == "facetAvailable")
		}
		return false
	})
}

func version(a *xmltree.Node) float64 {
	if err := datatype.Builtin("decimal").Check(a.Value, nil); err != nil {
		fail(a, "%s: %v", a.QName(), err)
	}
	number, _ := strconv.ParseFloat(trim(a.Value), 64) // checked just above
	return number
}

func allAvailable(a *xmltree.Node, known []string) bool {
	return !slices.ContainsFunc(strings.Fields(a.Value), func(text string) bool {
		name := scope{document: &document{}}.qname(a.Parent, text)
		return name.Space != xmltree.XSDNamespace || !slices.Contains(known, name.Local)
	})
}

func facetNames() []string { return append(datatype.FacetNames(), "explicitTimezone", "assertion") }
