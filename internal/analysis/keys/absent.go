package keys

import (
	"slices"
	"strings"

	"github.com/xqtc/xqtc/btt"
	"github.com/xqtc/xqtc/internal/analysis/flow"
	"github.com/xqtc/xqtc/internal/files/xmltree"
	"github.com/xqtc/xqtc/internal/lang/core"
)

// lacks reports whether flow types show that the result has no node with the name of an ID, or of an IDREF, of its schema.
// Most queries write none, and then their places need not be listed.
func (r *result) lacks(c Constraint) bool {
	if c.Key != nil || r.retypes || c.defaulted {
		return false
	}
	content := r.flow.Of(r.flow.Problem.Body)
	for e := range r.flow.Expressions() {
		made, ok := e.(*core.Construct)
		if ok && c.mayBe(made.Kind, flow.StaticNames(made)) {
			return false
		}
		if ok && (made.Kind == xmltree.Element || made.Kind == xmltree.Document) {
			t := r.flow.Content(made)
			content = content.Or(flow.Type{Live: true, Max: 1, Nodes: t.Nodes, Unknown: t.Unknown || t.Funcs})
		}
	}
	copies := flow.Type{Live: true, Max: 1, Nodes: content.Nodes}
	copies = copies.Or(flow.Type{Live: true, Max: 1, Nodes: r.flow.Below(copies.Nodes)})
	copies = copies.Or(r.flow.Step(copies, toAttributes.axis, toAttributes.test))
	return !content.Unknown && !content.Funcs && !slices.ContainsFunc(copies.Nodes, func(n *btt.Node) bool { return c.mayBe(n.Kind, n.Names) })
}

// mayBe reports whether a node may have the Role. It goes by local names, since a DTD knows no namespaces.
func (c Constraint) mayBe(kind xmltree.Kind, names xmltree.NameSet) bool {
	if kind != xmltree.Attribute {
		return kind == xmltree.Element && c.ofElements
	}
	_, ours, _ := c.attributes.Mentioned()
	_, theirs, _ := names.Mentioned()
	return c.attributes.Overlaps(names) || !names.Finite() || slices.ContainsFunc(ours, func(a xmltree.Name) bool {
		return slices.ContainsFunc(theirs, func(b xmltree.Name) bool { return a.Local[strings.LastIndex(a.Local, ":")+1:] == b.Local })
	})
}
