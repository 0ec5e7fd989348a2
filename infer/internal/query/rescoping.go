package query

import (
	"slices"

	"github.com/xqtc/xqtc/btt"
	. "github.com/xqtc/xqtc/infer/internal/kernel"
	"github.com/xqtc/xqtc/internal/analysis/flow"
	"github.com/xqtc/xqtc/internal/files/xmltree"
	"github.com/xqtc/xqtc/internal/lang/core"
	"github.com/xqtc/xqtc/internal/lang/xdm"
	"github.com/xqtc/xqtc/internal/types/datatype"
	"github.com/xqtc/xqtc/internal/types/grammar"
)

// A copy need not have the namespaces that its original had in scope. Under no-preserve it keeps only those that its
// names use, and under any mode that inherits it may gain a default namespace:
//
//	declare copy-namespaces no-preserve, inherit; <r>{ /r/a }</r>      (: <a xsi:type="q:B"/> loses q :)
//	<r xmlns="urn:r">{ /*/* }</r>                                      (: in <p:a xsi:type="B"/>, B moves to urn:r :)
//
// The rules here go by the type of a node, wherever in the query it is copied, so they miss no copy.

// rescoping holds what the constructors of a query may do to namespaces.
type rescoping struct {
	stripped flow.Type // the nodes that are copied under no-preserve, with all that is inside them
	defaults bool      // an element may be given a default namespace
	// What holdsRescoped and MovesDeclarations have found in the subtree of each node.
	affected, moved Cache[*btt.Node, bool]
}

// subtrees returns the nodes of a type, and all below them.
func (c *Facts) subtrees(t flow.Type) flow.Type {
	return c.flow.Step(t, xdm.DescendantOrSelf, xdm.NodeTest{AnyKind: true})
}

func (c *Facts) constructors() (all []*core.Construct) {
	for _, e := range c.Program.Exprs {
		if made, ok := e.(*core.Construct); ok && HoldsNodes(made) {
			all = append(all, made)
		}
	}
	return all
}

func (c *Facts) rescopes() *rescoping {
	if c.rescoping != nil {
		return c.rescoping
	}
	r := &rescoping{}
	for _, made := range c.constructors() {
		r.defaults = r.defaults || c.MayHaveDefault(made)
		for _, part := range made.Content {
			if child, direct := part.(*core.Construct); made.NoPreserve && (!direct || !child.Nested) {
				r.stripped = r.stripped.Or(c.subtrees(c.flow.Opened(c.flow.Of(part))))
			}
		}
	}
	c.rescoping = r
	return r
}

// MayHaveDefault reports whether a constructed element may have a default namespace of its own.
func (c *Facts) MayHaveDefault(made *core.Construct) bool {
	if made.NameExpr != nil && !c.BuiltNames(made, Expanded).Minus(xmltree.NamesIn("")).IsEmpty() {
		return true
	}
	return declaredScope(made)[""] != "" || made.Prefix == "" && made.Name.Space != "" ||
		len(NewNamespaces(c.flow.Content(made))) > 0
}

// MayBind reports whether content of a type may give an element a namespace that is new to it.
func MayBind(t flow.Type) bool {
	nodes := t.OfKind(xmltree.Namespace)
	return nodes.Max > 0 && (nodes.Unknown || len(nodes.Built) == 0 || len(NewNamespaces(t)) > 0)
}

// NewNamespaces returns the constructors of namespaces in a type, but for those that an element had before an update.
func NewNamespaces(t flow.Type) []*core.Construct {
	return Filtered(t.OfKind(xmltree.Namespace).Built, func(node *core.Construct) bool { return !node.Updates })
}

// declaredScope returns what the xmlns attributes of a constructor, and of those around it, bind.
func declaredScope(made *core.Construct) map[string]string {
	scope := map[string]string{}
	for _, b := range slices.Concat(made.Inherited, made.Bindings) {
		scope[b.Prefix] = b.URI
	}
	return scope
}

func (r *rescoping) strips(n *btt.Node) bool {
	return r.stripped.Unknown || len(flow.Common(r.stripped.Nodes, []*btt.Node{n})) > 0
}

// KeptScope returns the declarations of a constructor that its element has even where it is copied.
// One that is stripped comes back if each constructor around the copy declares it too.
func (c *Facts) KeptScope(made *core.Construct) map[string]string {
	scope := declaredScope(made)
	if scope[""] == "" && c.rescopes().defaults {
		delete(scope, "") // xmlns="" does not keep a copy from inheriting
	}
	holds := func(t flow.Type) bool { return t.Unknown || slices.Contains(t.Built, made) }
	if len(scope) == 0 || !holds(c.rescopes().stripped) {
		return scope
	}
	for _, outer := range c.constructors() {
		if !holds(c.subtrees(c.flow.Opened(c.flow.Content(outer)))) {
			continue
		}
		theirs := declaredScope(outer)
		for prefix, space := range scope {
			named := outer.NameExpr != nil || outer.Prefix == prefix && outer.Name.Space != space
			if outer.Kind != xmltree.Element || outer.NoInherit || named || theirs[prefix] != space {
				delete(scope, prefix)
			}
		}
	}
	return scope
}

// ChangesType reports whether the xsi:type of an input element may name another type, or none, in a copy.
func (c *Facts) ChangesType(n *btt.Node) bool {
	if n.Shape == nil || n.Shape.XsiType.Local == "" {
		return false
	}
	if n.Shape.XsiType.Space != "" {
		return c.rescopes().strips(n)
	}
	return c.gainsDefault(n)
}

// gainsDefault reports whether a copy of an input element may have a default namespace where the original had none.
func (c *Facts) gainsDefault(n *btt.Node) bool {
	return !n.Names.Minus(xmltree.NamesIn("")).IsEmpty() && (c.rescopes().defaults || c.rescopes().strips(n))
}

// isRescoped reports whether a copy of an input element may be judged otherwise than the original, its children apart.
func (c *Facts) isRescoped(n *btt.Node) bool {
	if n.Shape == nil {
		return false
	}
	unqualified := func(name xmltree.Name) bool { return name.Space == "" }
	changes := func(t *datatype.Type) bool {
		return t.Has(datatype.QName) && (c.rescopes().strips(n) || slices.ContainsFunc(t.ListedNames(), unqualified) && c.gainsDefault(n))
	}
	return c.ChangesType(n) || changes(n.Shape.Value) || slices.ContainsFunc(n.Shape.Attrs, func(u btt.AttrUse) bool {
		return !u.IsXsiType() && changes(u.Attribute.Type)
	})
}

// FitsAsCopied reports whether every copy of an input element is valid for a declaration.
func (c *Facts) FitsAsCopied(n *btt.Node, decl *grammar.Element) bool {
	return btt.Includes(n, c.Out, decl) && !c.holdsRescoped(n)
}

// ChangesCopies reports whether a copy of some input element of a type may not fit the declaration of its original.
func (c *Facts) ChangesCopies(t flow.Type) bool {
	return slices.ContainsFunc(t.OfKind(xmltree.Element).Nodes, func(n *btt.Node) bool {
		return c.holdsRescoped(n) || c.flow.Problem.Inputs[n.Input].Grammar.Language == grammar.DTD && c.MovesDeclarations(n)
	})
}

// holdsRescoped is isRescoped for an element and all inside it.
func (c *Facts) holdsRescoped(n *btt.Node) bool {
	r := c.rescopes()
	if !r.defaults && !r.stripped.HasNodes() {
		return false
	}
	return r.affected.Get(n, func() bool {
		return c.isRescoped(n) || slices.ContainsFunc(c.flow.Below([]*btt.Node{n}), c.isRescoped)
	})
}

// MovesDeclarations reports whether a copy of an input element may be written with other xmlns attributes inside
// it than the original. One that repeats an outer one is dropped, so a DTD that requires it may be broken.
// Under no-preserve, each stands where it is first used. Below a new default namespace, an element in none undeclares it.
func (c *Facts) MovesDeclarations(n *btt.Node) bool {
	r := c.rescopes()
	prefixed := func(e *btt.Node) bool {
		return slices.ContainsFunc(c.NameBindings(e), func(b xmltree.Binding) bool { return b.Prefix != "" })
	}
	moves := func(e *btt.Node) bool {
		switch {
		case e.Kind != xmltree.Element:
			return false
		case slices.ContainsFunc(e.Element.Xmlns, func(a *grammar.Attribute) bool { return a.Required }):
			return true
		case r.defaults && prefixed(n) && e.Names.Overlaps(xmltree.NamesIn("")):
			return true
		}
		return r.strips(n) && (prefixed(e) || slices.ContainsFunc(e.Children(), func(child btt.Occurrence) bool {
			return child.Node.Kind == xmltree.Attribute && prefixed(child.Node)
		}))
	}
	return r.moved.Get(n, func() bool {
		return r.strips(n) && moves(n) || slices.ContainsFunc(c.flow.Below([]*btt.Node{n}), moves)
	})
}
