package xsd

import (
	"cmp"
	"slices"

	"github.com/xqtc/xqtc/internal/files/xmltree"
	"github.com/xqtc/xqtc/internal/types/datatype"
	"github.com/xqtc/xqtc/internal/types/grammar"
)

// An attribute is a declaration, or a use of one.
type attribute struct {
	name                 xmltree.Name
	node                 *xmltree.Node
	typ                  *typeDef
	fixed                *xmltree.Node // the attribute that gives the fixed value
	required, prohibited bool
	out                  *grammar.Attribute
}

// An attributeSet is the attributes of a complex type or an attribute group.
type attributeSet struct {
	uses     []*attribute
	index    map[xmltree.Name]*attribute // of those that are not prohibited
	wildcard *wildcard
}

func (set *attributeSet) add(at *xmltree.Node, use *attribute) {
	if use.prohibited {
		set.uses = append(set.uses, use)
		return
	}
	switch earlier := set.index[use.name]; {
	case earlier == nil:
		if set.index == nil {
			set.index = map[xmltree.Name]*attribute{}
		}
		set.uses, set.index[use.name] = append(set.uses, use), use
	case earlier != use:
		fail(at, "the attribute %s is declared twice; the other is at %s", use.name.Local, earlier.node.Span)
	}
}

func (r *reader) declareAttribute(s scope, n *xmltree.Node, name xmltree.Name) *attribute {
	if name.Local == "xmlns" {
		fail(n, "xmlns may not be declared as an attribute")
	}
	t := cmp.Or(r.typeAt(s, n, "type"), r.builtins["anySimpleType"])
	requireSimple(n, t)
	a := &attribute{name: name, node: n, typ: t, out: &grammar.Attribute{Names: xmltree.OneName(name), Type: t.simple, Span: n.Span}}
	r.constrain(a, n)
	return a
}

// valueConstraint returns the attribute default or fixed of a declaration, or nil.
func valueConstraint(n *xmltree.Node) (given *xmltree.Node, fixed bool) {
	exclusive(n, "default", "fixed")
	return cmp.Or(attrNode(n, "default"), attrNode(n, "fixed")), has(n, "fixed")
}

// checkConstraint checks that a default or fixed value suits its type.
func (r *reader) checkConstraint(given *xmltree.Node, t *datatype.Type) {
	if t.Builtin() == "ID" && !r.newer {
		fail(given, "an ID may not have a %s value", given.Name.Local)
	}
	if err := t.Check(given.Value, given); err != nil {
		fail(given, "the %s value %v", given.Name.Local, err)
	}
}

// constrain applies what n says of an attribute besides its type: a default or fixed value, and whether it is inherited.
func (r *reader) constrain(a *attribute, n *xmltree.Node) {
	if has(n, "inheritable") {
		a.out = new(*a.out)
		a.out.Inherited = flag(n, "inheritable")
		r.inheritable[a.name] = r.inheritable[a.name] || a.out.Inherited
	}
	given, fixed := valueConstraint(n)
	if given == nil {
		return
	}
	if a.fixed != nil && !fixed {
		fail(given, "the attribute %s is fixed, so it may not be given a default", a.name.Local)
	}
	r.checkConstraint(given, a.out.Type)
	out := *a.out
	out.Default = &given.Value
	if fixed {
		out.Type, _ = datatype.Fixed(out.Type, given.Value, given) // checked just above
		a.fixed = given
	}
	a.out = &out
}

func (r *reader) attributeUse(s scope, n *xmltree.Node) *attribute {
	var use attribute
	if isReference(n, "name", "type", "form", "targetNamespace") {
		use = *resolveRef[*attribute](r, s, n, attributeKind)
		use.node = n
		r.constrain(&use, n)
	} else {
		use = *r.declareAttribute(s, n, s.localName(n, "attributeFormDefault"))
	}
	use.required, use.prohibited = attr(n, "use") == "required", attr(n, "use") == "prohibited"
	if has(n, "default") && (use.required || use.prohibited) {
		fail(n, "an attribute with a default must be optional")
	}
	return &use
}

// attributeSet reads the attributes, attribute groups and wildcard among the children of n.
func (r *reader) attributeSet(s scope, n *xmltree.Node) *attributeSet {
	set := &attributeSet{}
	if own := part(n, "anyAttribute"); own != nil {
		set.wildcard = s.wildcard(own)
	}
	for _, child := range parts(n) {
		switch child.Name.Local {
		case "attribute":
			set.add(child, r.attributeUse(s, child))
		case "attributeGroup":
			set.include(child, resolveRef[*attributeSet](r, s, child, attributeGroupKind))
		}
	}
	return set
}

// include adds the attributes of a group.
func (set *attributeSet) include(at *xmltree.Node, group *attributeSet) {
	for _, use := range group.uses {
		if !use.prohibited { // a prohibition counts only where it is written
			set.add(at, use)
		}
	}
	set.wildcard = intersectWildcards(set.wildcard, group.wildcard)
}

// combineWildcards joins the names of two wildcards, either of which may be nil. The first says how to process.
func combineWildcards(a, b *wildcard, join func(a, b xmltree.NameSet) xmltree.NameSet, except func(a, b bool) bool) *wildcard {
	if a == nil || b == nil {
		return cmp.Or(a, b)
	}
	return &wildcard{node: a.node, names: join(a.names, b.names), process: a.process,
		notDefined: except(a.notDefined, b.notDefined), notSiblings: except(a.notSiblings, b.notSiblings)}
}

// inheritAttributes returns all the attributes of t, given those written in its definition n. None is prohibited.
func (r *reader) inheritAttributes(n *xmltree.Node, t *typeDef, own *attributeSet) *attributeSet {
	base := cmp.Or(t.base.attributes, &attributeSet{})
	set := &attributeSet{wildcard: own.wildcard}
	overridden := map[xmltree.Name]bool{}
	if t.method == byExtension {
		set.wildcard = uniteWildcards(own.wildcard, base.wildcard)
	} else if t.base.base != nil {
		for _, use := range own.uses {
			overridden[use.name] = true
			checkRestrictedAttribute(use, t.base)
		}
		checkRestrictedWildcard(own.wildcard, t.base)
	}
	for _, use := range base.uses {
		if !overridden[use.name] {
			set.add(n, use)
		}
	}
	for _, use := range own.uses {
		if !use.prohibited {
			set.add(use.node, use)
		}
	}
	ids := slices.DeleteFunc(slices.Clone(set.uses), func(use *attribute) bool { return use.typ.simple.Builtin() != "ID" })
	if len(ids) > 1 && !r.newer {
		fail(ids[1].node, "an element may have only one attribute of type ID, and %s is one already", ids[0].name.Local)
	}
	return set
}

func checkRestrictedAttribute(use *attribute, base *typeDef) {
	name, was := use.name.Local, base.attributes.index[use.name]
	switch w := base.attributes.wildcard; {
	case was == nil:
		if !use.prohibited && (w == nil || !w.names.Has(use.name)) {
			fail(use.node, "%s does not allow the attribute %s, so its restriction may not", base.label(), name)
		}
	case was.required && !use.required:
		fail(use.node, "%s requires the attribute %s, so its restriction must", base.label(), name)
	case use.prohibited:
	case !use.typ.derivesFrom(was.typ, 0):
		fail(use.node, "the type of the attribute %s must derive from its type in %s, %s", name, base.label(), was.typ.label())
	case was.fixed != nil && (use.fixed == nil || was.out.Type.Check(use.fixed.Value, use.fixed) != nil && use.out.Type.Check(was.fixed.Value, was.fixed) != nil):
		fail(use.node, "%s fixes the attribute %s at %q, so its restriction must", base.label(), name, was.fixed.Value)
	}
}

func checkRestrictedWildcard(w *wildcard, base *typeDef) {
	was := base.attributes.wildcard
	if w != nil && (was == nil || !w.names.Minus(was.names).IsEmpty() || w.process < was.process) {
		fail(w.node, "this wildcard allows attributes that %s does not", base.label())
	}
}
