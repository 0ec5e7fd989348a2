package infer

import (
	"slices"

	"github.com/xqtc/xqtc/btt"
	"github.com/xqtc/xqtc/internal/analysis/flow"
	"github.com/xqtc/xqtc/internal/codes"
	"github.com/xqtc/xqtc/internal/files/xmltree"
	"github.com/xqtc/xqtc/internal/lang/core"
	"github.com/xqtc/xqtc/internal/lang/xdm"
	"github.com/xqtc/xqtc/internal/types/grammar"
)

// To a DTD a namespace declaration is an attribute, which must be declared like any other.
// An element is written with one wherever it needs a binding that its parent lacks.

// unknownBinding stands for a binding that cannot be told.
var unknownBinding = xmltree.Binding{Prefix: "?", URI: "?"}

// declarationFlaws has the flaw that a child, as in <r><p:a/></r>, needs a namespace declaration that its DTD does not
// allow. A binding that cannot be told is never allowed.
func (c *checker) declarationFlaws(h *holder, sh *btt.Shape, l *layout, p part) []flaw {
	if c.naming != written || c.schemaless {
		return nil
	}
	scope, carried := c.scopeOf(h), c.carried()
	if h.made != nil && h.made.NoInherit && c.mayHaveDefault(h.made) {
		carried = append(carried, xmltree.Binding{}) // a child with a prefix undeclares the default namespace
	}
	refused := func(needs, around []xmltree.Binding, decl *grammar.Element) bool {
		// The name of an element with no prefix settles its default namespace, whatever was around it.
		around = filtered(slices.Concat(around, carried), func(b xmltree.Binding) bool { return b.Prefix != "" || decl.Prefix != "" })
		return slices.ContainsFunc(decl.Xmlns, func(a *grammar.Attribute) bool { return a.Required }) || slices.ContainsFunc(slices.Concat(needs, around), func(b xmltree.Binding) bool {
			space, bound := scope[b.Prefix]
			return (!bound || space != b.URI) && !allows(decl, b)
		})
	}
	message := "the children of " + h.label + " may have only the namespace declarations that the DTD allows"
	return []flaw{c.anyOf(p, codes.UnexpectedAttribute, message, shapeTest{role: "xmlns", shape: sh, holder: h}, func(it *item) *claim {
		var ways []*claim
		for _, x := range c.lettersOf(l, it) {
			switch decl := x.decls[0]; {
			case it.kind == inputNode:
				ways = append(ways, c.among(it.at, filtered(it.at.nodes, func(n *btt.Node) bool {
					own := c.inputNames(n, written)
					return n.Kind == xmltree.Element && own.Overlaps(x.names) &&
						(refused(c.nameBindings(n), nil, decl) || c.movesDeclarations(n) ||
							h.made != nil && !c.isStripped(h, n) && refused(nil, c.inherited(n.Input), decl) || h.deep && !btt.Includes(n, c.out, decl) && declaresMore(n.Element, decl))
				})))
			case it.kind != builtNode || refused(c.needs(it.constructor(), x.names), outerDefault(it.constructor()), decl):
				ways = append(ways, c.isElementNamed(it, x.names))
			}
		}
		return c.or(ways...)
	})}
}

// isStripped reports whether a holder's copy of an input element surely brings along no namespace that it does not use.
func (c *checker) isStripped(h *holder, n *btt.Node) bool {
	return h.made.NoPreserve && !c.movesDeclarations(n)
}

// outerDefault returns the default namespace that a constructor takes from the xmlns attributes around it, if any.
func outerDefault(made *core.Construct) []xmltree.Binding {
	if space := declaredScope(made)[""]; space != "" {
		return []xmltree.Binding{{URI: space}}
	}
	return nil
}

func allows(decl *grammar.Element, b xmltree.Binding) bool {
	return slices.ContainsFunc(decl.Xmlns, func(a *grammar.Attribute) bool {
		name, _ := a.Names.Single()
		return b != unknownBinding && name.Local == b.Prefix && a.Type.Check(b.URI, nil) == nil
	})
}

// declaresMore reports whether an element of an input DTD may carry a namespace declaration that the output's does not allow.
func declaresMore(from, to *grammar.Element) bool {
	return slices.ContainsFunc(from.Xmlns, func(a *grammar.Attribute) bool {
		name, _ := a.Names.Single()
		return a.Default == nil || !allows(to, xmltree.Binding{Prefix: name.Local, URI: *a.Default})
	})
}

// carried returns the namespaces that an element may keep from a constructed tree, if the query takes elements out of those.
func (c *checker) carried() (all []xmltree.Binding) {
	if !c.inspects {
		return nil
	}
	for _, e := range c.program.exprs {
		if step, ok := e.(*core.Step); ok {
			passed := c.flow.Focus(step)
			if step.Axis != xdm.Child && step.Axis != xdm.Attribute && step.Axis != xdm.Self {
				passed = c.subtrees(passed.Or(c.flow.Step(passed, xdm.Ancestor, xdm.NodeTest{AnyKind: true})))
			}
			for _, made := range passed.OfKind(xmltree.Element).Built {
				own := slices.Concat(c.needs(made, xmltree.AllNames()), outerDefault(made))
				all = append(all, filtered(own, func(b xmltree.Binding) bool { return b.URI != "" && !slices.Contains(all, b) })...)
			}
		}
	}
	return all
}

// inherited returns the namespaces that a copy may bring along from its ancestors in an input.
func (c *checker) inherited(input int) []xmltree.Binding {
	bindings, ok := c.namespaces[input]
	if ok {
		return bindings
	}
	declarations, open := c.flow.Universe.Namespaces(input)
	if open {
		bindings = append(bindings, unknownBinding)
	}
	add := func(b xmltree.Binding) {
		if b.URI != "" && !slices.Contains(bindings, b) {
			bindings = append(bindings, b)
		}
	}
	for _, a := range declarations {
		name, _ := a.Names.Single()
		if a.Default == nil && a.Required {
			add(unknownBinding)
		} else if a.Default != nil && (a.Required || *a.Default != xmltree.XSINamespace) {
			add(xmltree.Binding{Prefix: name.Local, URI: *a.Default})
		}
	}
	if len(declarations) > 0 {
		for _, b := range c.usedBindings(input) {
			add(b)
		}
	}
	c.namespaces[input] = bindings
	return bindings
}

// bringsAlong reports whether a copy of an input element may have a declaration of an ancestor's that its own name does not need.
func (c *checker) bringsAlong(n *btt.Node) bool {
	self := flow.Type{Live: true, Max: 1, Nodes: []*btt.Node{n}}
	if c.flow.Step(self, xdm.Parent, xdm.NodeTest{Kind: xmltree.Element, Name: xdm.NameTest{AnySpace: true, AnyLocal: true}}).Max == 0 {
		return false
	}
	return slices.ContainsFunc(c.inherited(n.Input), func(b xmltree.Binding) bool { return b.Prefix != "" || n.Element.Prefix != "" })
}

// usedBindings returns what the names of an input need, which it must declare though its DTD may not supply them.
func (c *checker) usedBindings(input int) (all []xmltree.Binding) {
	for _, n := range c.flow.Below([]*btt.Node{c.flow.Universe.Input(input)}) {
		if n.Kind != xmltree.Element {
			continue
		}
		all = append(all, c.nameBindings(n)...)
		for _, child := range n.Children() {
			if child.Node.Kind == xmltree.Attribute {
				all = append(all, c.nameBindings(child.Node)...)
			}
		}
	}
	return all
}

// nameBindings returns the binding that the name of an input node needs.
func (c *checker) nameBindings(n *btt.Node) []xmltree.Binding {
	name, single := n.Names.Single()
	prefix := c.flow.PrefixOf(n)
	switch {
	case !single || prefix == nil:
		return []xmltree.Binding{unknownBinding}
	case *prefix == "xml" || *prefix == "" && n.Kind == xmltree.Attribute:
		return nil
	}
	return []xmltree.Binding{{Prefix: *prefix, URI: name.Space}}
}

// ownBindings returns the bindings of which the name of a constructed node needs one, if it is written as one of the names.
func (c *checker) ownBindings(made *core.Construct, names xmltree.NameSet) (all []xmltree.Binding) {
	unprefixed := func(space string) []xmltree.Binding {
		switch {
		case made.Kind != xmltree.Attribute:
			return []xmltree.Binding{{URI: space}}
		case space == "" || space == xmltree.XMLNamespace:
			return nil
		}
		return []xmltree.Binding{unknownBinding} // the processor makes a prefix up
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
	if name, prefix, ok := c.constantName(c.nameExpr(made)); ok && prefix == "" {
		return unprefixed(name.Space)
	}
	if of := c.nameSource(made); of != nil && !c.flow.Of(of).HasOtherNodes() {
		for _, n := range c.flow.Of(of).Nodes {
			if !c.inputNames(n, c.naming).Overlaps(names) {
				continue
			}
			bindings := c.nameBindings(n)
			if name, single := n.Names.Single(); single && (len(bindings) == 0 && name.Space == "" || len(bindings) == 1 && bindings[0].Prefix == "") {
				bindings = unprefixed(name.Space)
			}
			all = append(all, bindings...)
		}
		return all
	}
	// A name that is written with no prefix has the namespace that it is given, or the default one.
	if c.naming == written && !names.Intersect(c.builtNames(made, written)).Minus(xmltree.NamesIn("")).IsEmpty() {
		return []xmltree.Binding{unknownBinding}
	}
	if space, ok := c.constantSpace(made.NameExpr); ok && c.naming == written {
		return unprefixed(space)
	}
	if name := c.flow.Optional(c.flow.Of(made.NameExpr)); name.Matching(xdm.QName).IsEmpty() && c.naming == written {
		space, _ := resolveIn(made, "")
		return unprefixed(space)
	}
	return []xmltree.Binding{unknownBinding}
}

// needs returns the bindings that a constructed element with one of the names may have in scope.
func (c *checker) needs(made *core.Construct, names xmltree.NameSet) []xmltree.Binding {
	key := needsKey{made, names.String()}
	if _, ok := c.needed[key]; !ok {
		c.needed[key] = slices.Concat(c.ownBindings(made, names), c.otherBindings(made, names))
	}
	return c.needed[key]
}

type needsKey struct {
	made  *core.Construct
	names string
}

// otherBindings returns what a constructed element declares, and what its attributes need.
func (c *checker) otherBindings(made *core.Construct, names xmltree.NameSet) []xmltree.Binding {
	all := slices.Concat(made.Bindings, filtered(made.Inherited, func(b xmltree.Binding) bool { return b.Prefix != "" }))
	declared, content := len(all), flow.Empty()
	for _, p := range c.holderOf(made, nil, &grammar.Element{Names: names}).parts {
		content = content.Or(p.t.OfKind(xmltree.Attribute)).Or(p.t.OfKind(xmltree.Namespace))
	}
	attributes := content.OfKind(xmltree.Attribute)
	for _, n := range attributes.Nodes {
		all = append(all, c.nameBindings(n)...)
	}
	for _, attribute := range attributes.Built {
		if attribute.NameExpr == nil || c.nameSource(attribute) != nil {
			all = append(all, c.ownBindings(attribute, xmltree.AllNames())...)
		} else if !c.builtNames(attribute, expanded).Minus(xmltree.NamesIn("")).IsEmpty() {
			all = append(all, unknownBinding)
		}
	}
	if content.OfKind(xmltree.Namespace).Max > 0 || clashes(made, slices.Concat(all[declared:], c.ownBindings(made, names))) {
		all = append(all, unknownBinding)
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

// scopeOf returns the namespaces that prefixes surely have in a holder.
func (c *checker) scopeOf(h *holder) map[string]string {
	scope := map[string]string{}
	var own []xmltree.Binding
	switch {
	case h.made == nil:
		own = c.nameBindings(h.node)
	case h.made.Kind == xmltree.Document:
		return map[string]string{"": ""}
	default:
		scope = c.keptScope(h.made)
		own = slices.Compact(c.ownBindings(h.made, c.namesOfDecl(h.decl)))
	}
	if len(own) == 1 && own[0] != unknownBinding {
		scope[own[0].Prefix] = own[0].URI
	} else {
		clear(scope)
	}
	return scope
}
