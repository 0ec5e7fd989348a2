package query

import (
	"slices"

	"github.com/xqtc/xqtc/btt"
	. "github.com/xqtc/xqtc/infer/internal/kernel"
	"github.com/xqtc/xqtc/internal/analysis/flow"
	"github.com/xqtc/xqtc/internal/files/xmltree"
	"github.com/xqtc/xqtc/internal/lang/core"
	"github.com/xqtc/xqtc/internal/lang/xdm"
)

// To a DTD a namespace declaration is an attribute, which must be declared like any other.
// An element is written with one wherever it needs a binding that its parent lacks.

// UnknownBinding stands for a binding that cannot be told.
var UnknownBinding = xmltree.Binding{Prefix: "?", URI: "?"}

// OuterDefault returns the default namespace that a constructor takes from the xmlns attributes around it, if any.
func OuterDefault(made *core.Construct) []xmltree.Binding {
	if space := declaredScope(made)[""]; space != "" {
		return []xmltree.Binding{{URI: space}}
	}
	return nil
}

// Carried returns the namespaces that an element may keep from a constructed tree, if the query takes elements out of those.
func (c *Facts) Carried() (all []xmltree.Binding) {
	if !c.Inspects {
		return nil
	}
	for _, e := range c.Program.Exprs {
		if step, ok := e.(*core.Step); ok {
			passed := c.flow.Focus(step)
			if step.Axis != xdm.Child && step.Axis != xdm.Attribute && step.Axis != xdm.Self {
				passed = c.subtrees(passed.Or(c.flow.Step(passed, xdm.Ancestor, xdm.NodeTest{AnyKind: true})))
			}
			for _, made := range passed.OfKind(xmltree.Element).Built {
				own := slices.Concat(c.Needs(made, xmltree.AllNames()), OuterDefault(made))
				all = append(all, Filtered(own, func(b xmltree.Binding) bool {
					return b.URI != "" && !slices.Contains(all, b) && !c.namesAllInside(made, b)
				})...)
			}
		}
	}
	return all
}

// namesAllInside reports whether a constructor's element, and every element inside it, has its name by one binding.
// To keep that from the tree around it then adds nothing.
func (c *Facts) namesAllInside(made *core.Construct, b xmltree.Binding) bool {
	self := flow.Type{Live: true, Min: 1, Max: 1, Built: []*core.Construct{made}}
	inside := c.flow.Step(self, xdm.DescendantOrSelf, xdm.NodeTest{Kind: xmltree.Element})
	return inside.Live && len(inside.Nodes) == 0 && !inside.Unknown && !slices.ContainsFunc(inside.Built, func(e *core.Construct) bool {
		return e.NameExpr != nil || e.Prefix != b.Prefix || e.Name.Space != b.URI
	})
}

// Inherited returns the namespaces that a copy may bring along from its ancestors in an input.
func (c *Facts) Inherited(input int) []xmltree.Binding {
	return c.namespaces.Get(input, func() []xmltree.Binding { return c.declaredIn(input) })
}

func (c *Facts) declaredIn(input int) (bindings []xmltree.Binding) {
	declarations, open := c.flow.Universe.Namespaces(input)
	if open {
		bindings = append(bindings, UnknownBinding)
	}
	add := func(b xmltree.Binding) {
		if b.URI != "" && !slices.Contains(bindings, b) {
			bindings = append(bindings, b)
		}
	}
	for _, a := range declarations {
		name, _ := a.Names.Single()
		if a.Default == nil && a.Required {
			add(UnknownBinding)
		} else if a.Default != nil && (a.Required || *a.Default != xmltree.XSINamespace) {
			add(xmltree.Binding{Prefix: name.Local, URI: *a.Default})
		}
	}
	if len(declarations) > 0 {
		for _, b := range c.usedBindings(input) {
			add(b)
		}
	}
	return bindings
}

// BringsAlong reports whether a copy of an input element may have a declaration of an ancestor's that its own name does not need.
func (c *Facts) BringsAlong(n *btt.Node) bool {
	self := flow.Type{Live: true, Max: 1, Nodes: []*btt.Node{n}}
	if c.flow.Step(self, xdm.Parent, xdm.NodeTest{Kind: xmltree.Element, Name: xdm.NameTest{AnySpace: true, AnyLocal: true}}).Max == 0 {
		return false
	}
	return slices.ContainsFunc(c.Inherited(n.Input), func(b xmltree.Binding) bool { return b.Prefix != "" || n.Element.Prefix != "" })
}

// usedBindings returns what the names of an input need, which it must declare though its DTD may not supply them.
func (c *Facts) usedBindings(input int) (all []xmltree.Binding) {
	for _, n := range c.flow.Below([]*btt.Node{c.flow.Universe.Input(input)}) {
		if n.Kind != xmltree.Element {
			continue
		}
		all = append(all, c.NameBindings(n)...)
		for _, child := range n.Children() {
			if child.Node.Kind == xmltree.Attribute {
				all = append(all, c.NameBindings(child.Node)...)
			}
		}
	}
	return all
}

// NameBindings returns the binding that the name of an input node needs.
func (c *Facts) NameBindings(n *btt.Node) []xmltree.Binding {
	name, single := n.Names.Single()
	prefix := c.flow.PrefixOf(n)
	switch {
	case !single || prefix == nil:
		return []xmltree.Binding{UnknownBinding}
	case *prefix == "xml" || *prefix == "" && n.Kind == xmltree.Attribute:
		return nil
	}
	return []xmltree.Binding{{Prefix: *prefix, URI: name.Space}}
}

// OwnBindings returns the bindings of which the name of a constructed node needs one, if it is written as one of the names.
func (c *Facts) OwnBindings(made *core.Construct, names xmltree.NameSet) (all []xmltree.Binding) {
	unprefixed := func(space string) []xmltree.Binding {
		switch {
		case made.Kind != xmltree.Attribute:
			return []xmltree.Binding{{URI: space}}
		case space == "" || space == xmltree.XMLNamespace:
			return nil
		}
		return []xmltree.Binding{UnknownBinding} // the processor makes a prefix up
	}
	if made.NameExpr == nil {
		switch made.Prefix {
		case "xml":
			return nil
		case "":
			return unprefixed(made.Name.Space)
		}
		return []xmltree.Binding{{Prefix: made.Prefix, URI: made.Name.Space}}
	}
	if name, prefix, ok := c.ConstantName(c.nameExpr(made)); ok && prefix == "" {
		return unprefixed(name.Space)
	}
	if of := c.NameSource(made); of != nil && !c.flow.Of(of).HasOtherNodes() {
		for _, n := range c.flow.Of(of).Nodes {
			if !c.InputNames(n, c.Naming).Overlaps(names) {
				continue
			}
			bindings := c.NameBindings(n)
			if name, single := n.Names.Single(); single && (len(bindings) == 0 && name.Space == "" || len(bindings) == 1 && bindings[0].Prefix == "") {
				bindings = unprefixed(name.Space)
			}
			all = append(all, bindings...)
		}
		return all
	}
	// A name that is written with no prefix has the namespace that it is given, or the default one.
	if c.Naming == Written && !names.Intersect(c.BuiltNames(made, Written)).Minus(xmltree.NamesIn("")).IsEmpty() {
		return []xmltree.Binding{UnknownBinding}
	}
	if space, ok := c.ConstantSpace(made.NameExpr); ok && c.Naming == Written {
		return unprefixed(space)
	}
	if name := c.flow.Optional(c.flow.Of(made.NameExpr)); name.Matching(xdm.QName).IsEmpty() && c.Naming == Written {
		space, _ := ResolveIn(made, "")
		return unprefixed(space)
	}
	return []xmltree.Binding{UnknownBinding}
}

// Needs returns the bindings that a constructed element with one of the names may have in scope.
func (c *Facts) Needs(made *core.Construct, names xmltree.NameSet) []xmltree.Binding {
	return c.needed.Get(needsKey{made, names.String()}, func() []xmltree.Binding {
		return slices.Concat(c.OwnBindings(made, names), c.otherBindings(made, names))
	})
}

type needsKey struct {
	made  *core.Construct
	names string
}

// otherBindings returns what a constructed element declares, and what its attributes need.
func (c *Facts) otherBindings(made *core.Construct, names xmltree.NameSet) []xmltree.Binding {
	all := slices.Concat(made.Bindings, Filtered(made.Inherited, func(b xmltree.Binding) bool { return b.Prefix != "" }))
	declared, content := len(all), flow.Empty()
	for _, e := range Leaves(made.Content) {
		t := c.flow.Opened(c.flow.Of(e))
		content = content.Or(t.OfKind(xmltree.Attribute)).Or(t.OfKind(xmltree.Namespace))
	}
	attributes := content.OfKind(xmltree.Attribute)
	for _, n := range attributes.Nodes {
		all = append(all, c.NameBindings(n)...)
	}
	for _, attribute := range attributes.Built {
		if attribute.NameExpr == nil || c.NameSource(attribute) != nil {
			all = append(all, c.OwnBindings(attribute, xmltree.AllNames())...)
		} else if !c.BuiltNames(attribute, Expanded).Minus(xmltree.NamesIn("")).IsEmpty() {
			all = append(all, UnknownBinding)
		}
	}
	if MayBind(content) || clashes(made, slices.Concat(all[declared:], c.OwnBindings(made, names))) {
		all = append(all, UnknownBinding)
	}
	return all
}

// clashes reports whether the names on a constructed element may want one prefix for two namespaces, so that one is renamed.
func clashes(made *core.Construct, wanted []xmltree.Binding) bool {
	scope := declaredScope(made)
	return slices.ContainsFunc(wanted, func(b xmltree.Binding) bool {
		space, taken := scope[b.Prefix]
		scope[b.Prefix] = b.URI
		return b.Prefix != "" && taken && space != b.URI
	})
}
