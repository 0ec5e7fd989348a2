package dtd

import (
	"slices"
	"strings"

	"github.com/xqtc/xqtc/internal/files/xmltree"
	"github.com/xqtc/xqtc/internal/types/datatype"
	"github.com/xqtc/xqtc/internal/types/grammar"
)

// A typeKey identifies an attribute's type and default, which a modular DTD repeats many times.
type typeKey struct {
	keyword, values, value string
	fixed, hasDefault      bool
}

// attributeList translates an element's attributes, and checks the rules on them as a list.
func (b *builder) attributeList(decl *declaration) {
	decl.attributes = make([]*grammar.Pattern, 0, len(decl.Attributes))
	for _, a := range decl.Attributes {
		if prefix, ok := declaredPrefix(a.Name); ok {
			xmlns := b.attribute(a)
			xmlns.Names = xmltree.OneName(xmltree.Name{Space: xmltree.XMLNSNamespace, Local: prefix})
			if space, ok := decl.bindings[prefix]; ok {
				xmlns.Default = &space
			}
			xmlns.Required = a.Required
			decl.xmlns = append(decl.xmlns, xmlns)
		} else {
			decl.attributes = append(decl.attributes, b.use(a, decl))
		}
	}
	b.checkList(decl)
}

// use returns the pattern of an attribute. Elements share it, unless their own xmlns attributes may bind its prefix.
func (b *builder) use(a *xmltree.AttributeDecl, decl *declaration) *grammar.Pattern {
	shared := decl.bindings == nil || !strings.Contains(a.Name, ":")
	if use := b.uses[a]; use != nil && shared {
		return use
	}
	attribute := b.attribute(a)
	attribute.Prefix, attribute.Names = b.expand(a.Name, decl, "")
	use := grammar.NewAttr(attribute)
	if !a.Required {
		use = grammar.NewOptional(use)
	}
	if shared {
		b.uses[a] = use
	}
	return use
}

func (b *builder) attribute(a *xmltree.AttributeDecl) *grammar.Attribute {
	attribute := &grammar.Attribute{Type: b.attributeType(a), Span: a.Span}
	if attribute.Type.Role() == datatype.Entity && !a.Fixed {
		attribute.Entities = b.unparsedEntities()
	}
	if a.HasDefault {
		attribute.Default = &a.Default
	}
	return attribute
}

func (b *builder) checkList(decl *declaration) {
	seen := map[string]bool{}
	for _, a := range decl.Attributes {
		if a.Type == "ID" || a.Type == "NOTATION" {
			if seen[a.Type] {
				b.flaw(a.Span, "%s has more than one %s attribute", decl.Name, a.Type)
			}
			seen[a.Type] = true
		}
		switch {
		case a.Type == "ID" && a.HasDefault:
			b.flaw(a.Span, "the ID attribute %s must be #IMPLIED or #REQUIRED", a.Name)
		case a.Type == "NOTATION" && decl.Content == xmltree.EmptyContent:
			b.flaw(a.Span, "%s is EMPTY, and so cannot have a NOTATION attribute", decl.Name)
		case a.Name == "xml:space" && (len(a.Values) == 0 || slices.ContainsFunc(a.Values, notSpaceValue)):
			b.flaw(a.Span, "xml:space must be declared as (default|preserve), or as one of those")
		}
	}
}

func notSpaceValue(value string) bool { return value != "default" && value != "preserve" }

func (b *builder) attributeType(a *xmltree.AttributeDecl) *datatype.Type {
	key := typeKey{a.Type, strings.Join(a.Values, "|"), a.Default, a.Fixed, a.HasDefault}
	t := b.types[key]
	if t != nil {
		return t
	}
	t = b.declaredType(a)
	if a.HasDefault {
		if err := t.Check(a.Default, nil); err != nil {
			b.flaw(a.Span, "the default of %s does not fit its type: %v", a.Name, err)
		}
	}
	// A document's own DOCTYPE has every unparsed entity. A DTD alone leaves its documents to declare more.
	if b.dtd.Root != "" && t.Role() == datatype.Entity {
		t = b.entityType(a.Type == "ENTITIES")
	}
	if a.Fixed {
		t = datatype.Enumeration(t, a.Default)
	}
	b.types[key] = t
	return t
}

func (b *builder) declaredType(a *xmltree.AttributeDecl) *datatype.Type {
	if a.Values == nil {
		return datatype.DTD(a.Type)
	}
	seen := map[string]bool{}
	for _, value := range a.Values {
		if seen[value] {
			b.flaw(a.Span, "the values of %s list %s twice", a.Name, value)
		} else if a.Type == "NOTATION" && !b.dtd.Notations[value] {
			b.flaw(a.Span, "the notation %s is not declared", value)
		}
		seen[value] = true
	}
	return datatype.Enumeration(datatype.DTD("NMTOKEN"), a.Values...)
}

// unparsedEntities returns the names that an ENTITY attribute may hold, in order.
func (b *builder) unparsedEntities() (names []string) {
	for name, e := range b.dtd.Entities {
		if e.Notation != "" {
			names = append(names, name)
		}
	}
	slices.Sort(names)
	return names
}

func (b *builder) entityType(list bool) *datatype.Type {
	t := datatype.Enumeration(datatype.DTD("NMTOKEN"), b.unparsedEntities()...)
	if list {
		return datatype.Sequence(datatype.OneOrMore(datatype.Word(t)))
	}
	return t
}
