package btt

import (
	"slices"
	"sync"

	"github.com/xqtc/xqtc/btt/internal/pattern"
	"github.com/xqtc/xqtc/internal/files/xmltree"
	"github.com/xqtc/xqtc/internal/strings/strlang"
	"github.com/xqtc/xqtc/internal/types/datatype"
	"github.com/xqtc/xqtc/internal/types/grammar"
)

// A Shape is one way for an element to be valid. Its attributes are
// independent of each other and of the content.
type Shape struct {
	Element *grammar.Element
	Attrs   []AttrUse      // no two share a name
	Value   *datatype.Type // of simple content; the Model then takes text and no element
	Nil     bool           // xsi:nil is true
	XsiType xmltree.Name   // what xsi:type names; zero without one
	Bare    bool           // no character may be inside, not even whitespace

	schema  *Schema
	content *grammar.Pattern // elements and text
}

// An AttrUse is an attribute of one name, or a wildcard for any number of attributes.
type AttrUse struct {
	Attribute   *grammar.Attribute
	Required    bool          // of a wildcard: there is at least one
	Over, Under *strlang.Lang // Under ⊆ the valid values ⊆ Over
}

// The attributes to which XSD gives a meaning.
var (
	xsiType       = xmltree.Name{Space: xmltree.XSINamespace, Local: "type"}
	xsiNil        = xmltree.Name{Space: xmltree.XSINamespace, Local: "nil"}
	xsiLocation   = xmltree.Name{Space: xmltree.XSINamespace, Local: "schemaLocation"}
	xsiNoLocation = xmltree.Name{Space: xmltree.XSINamespace, Local: "noNamespaceSchemaLocation"}
)

type xsiAttributes struct {
	names                 xmltree.NameSet
	typed                 *grammar.Attribute
	isNil, notNil, anyNil AttrUse
	locations             []AttrUse
}

var xsi = sync.OnceValue(func() (x xsiAttributes) {
	declare := func(name xmltree.Name, t *datatype.Type) *grammar.Attribute {
		x.names = x.names.Union(xmltree.OneName(name))
		return &grammar.Attribute{Names: xmltree.OneName(name), Prefix: "xsi", Type: t}
	}
	boolean, uri := datatype.Builtin("boolean"), datatype.Builtin("anyURI")
	uris, _ := datatype.List(uri) // only a list of lists is refused
	x.typed = declare(xsiType, datatype.Builtin("QName"))
	x.isNil = useOf(slot{declare(xsiNil, datatype.Enumeration(boolean, "true")), true})
	x.notNil = useOf(slot{attribute: declare(xsiNil, datatype.Enumeration(boolean, "false"))})
	x.anyNil = useOf(slot{attribute: declare(xsiNil, boolean)})
	x.locations = []AttrUse{useOf(slot{attribute: declare(xsiLocation, uris)}), useOf(slot{attribute: declare(xsiNoLocation, uri)})}
	return x
})

// isLocation reports whether u is a schema location hint, which an output may carry and an input does not.
func (u AttrUse) isLocation() bool {
	return u.Attribute.Prefix == "xsi" && slices.Contains(xsi().locations, u)
}

// IsXsiType reports whether u is the xsi:type that selects its shape, and not just an attribute of that name.
func (u AttrUse) IsXsiType() bool { return u.Attribute == xsi().typed }

func useOf(s slot) AttrUse {
	over, under := s.attribute.Type.Lang()
	return AttrUse{s.attribute, s.required, over, under}
}

func lazyPattern(regex string) func() *strlang.Lang {
	return sync.OnceValue(func() *strlang.Lang { return strlang.MustPattern(regex) })
}

var (
	blank       = lazyPattern(`\s*`)
	whitespace  = lazyPattern(`\s+`)
	qnamePrefix = lazyPattern(`\s*([\i-[:]][\c-[:]]*:)?`)
)

// A shapeSet holds the shapes of one declaration.
type shapeSet struct {
	output []*Shape // every tree of these is valid
	input  []*Shape // every valid tree is in one of these
}

// Shapes returns the ways for an element to be valid: with its attribute,
// element and data choices multiplied out, and with each xsi:nil and xsi:type
// that it allows. The plain ones come first. An element that fits one is
// valid. The converse fails only for an xsi:type that names a simple type, and
// for a RELAX NG pattern with more than 128 combinations of choices.
func (s *Schema) Shapes(e *grammar.Element) []*Shape { return s.shapesOf(e).output }

func (s *Schema) shapesOf(e *grammar.Element) shapeSet {
	return s.shapes.get(e, func() (set shapeSet) {
		s.addShapes(&set, e, e, xmltree.Name{})
		names, decls := s.subtypes(e)
		for i, decl := range decls {
			s.addShapes(&set, e, decl, names[i])
		}
		return set
	})
}

// addShapes adds the shapes that e has when xsi:type turns it into decl.
func (s *Schema) addShapes(set *shapeSet, e, decl *grammar.Element, typeName xmltree.Name) {
	add := func(p *grammar.Pattern, nilled bool) {
		shape := func(f form) *Shape {
			sh := &Shape{Element: e, Nil: nilled, XsiType: typeName, Bare: decl.Bare || nilled, schema: s}
			sh.fill(f, decl.Nil != nil)
			return sh
		}
		parts := s.splitter.split(p)
		for _, f := range parts.forms {
			set.output = append(set.output, shape(f))
		}
		if parts.partial {
			set.input = append(set.input, shape(looseForm(p)))
		} else {
			set.input = append(set.input, set.output[len(set.output)-len(parts.forms):]...)
		}
	}
	add(decl.Content, false)
	if decl.Nil != nil && !ignoresNil(e) {
		add(decl.Nil, true)
	}
}

// ignoresNil reports whether a nillable e is what a wildcard admits with no declaration. xsi:nil then has no effect.
func ignoresNil(e *grammar.Element) bool { return !e.Names.Finite() }

func (sh *Shape) fill(f form, nillable bool) {
	sh.content = f.content
	if len(f.values) > 0 {
		sh.content, sh.Value = pattern.Text, f.values[0]
	}
	if len(f.values) > 1 {
		sh.Value = datatype.Union(f.values...)
	}
	assessed := sh.Element.Retype != nil
	sh.Attrs = make([]AttrUse, 0, len(f.attrs))
	for _, s := range f.attrs {
		if a := s.attribute; assessed && a.Names.Overlaps(xsi().names) {
			s.attribute = renamed(a, a.Names.Minus(xsi().names), a.Type)
		}
		if !s.attribute.Names.IsEmpty() {
			sh.Attrs = append(sh.Attrs, useOf(s))
		}
	}
	if !assessed {
		return
	}
	if sh.XsiType.Local != "" {
		// What the value means depends on the namespaces in scope, so no string is surely right.
		spelled := strlang.Concat(qnamePrefix(), strlang.Literal(sh.XsiType.Local), blank())
		sh.Attrs = append(sh.Attrs, AttrUse{xsi().typed, true, spelled, strlang.None()})
	}
	switch {
	case sh.Nil:
		sh.Attrs = append(sh.Attrs, xsi().isNil)
	case nillable && ignoresNil(sh.Element):
		sh.Attrs = append(sh.Attrs, xsi().anyNil)
	case nillable:
		sh.Attrs = append(sh.Attrs, xsi().notNil)
	}
	sh.Attrs = append(sh.Attrs, xsi().locations...)
}

// size returns the size of the smallest tree of the shape, or noSize.
func (sh *Shape) size() int {
	size := addSizes(1, sh.schema.sizes.ofPattern(sh.content))
	for _, u := range sh.Attrs {
		switch {
		case !u.Required:
		case sh.Element.Retype != nil && u.Attribute.Names.Overlaps(xsi().names):
			size = addSizes(size, xsiPenalty)
		default:
			size = addSizes(size, attributeSize(u.Attribute))
		}
	}
	return size
}

// inputShapes returns shapes that have a finite tree, and hold every valid tree of e between them.
func (s *Schema) inputShapes(e *grammar.Element) []*Shape {
	return s.inhabited.get(e, func() []*Shape {
		shapes := s.shapesOf(e).input
		barren := func(sh *Shape) bool { return s.sizes.ofPattern(sh.content) == noSize || e.Names.IsEmpty() }
		if slices.ContainsFunc(shapes, barren) {
			return slices.DeleteFunc(slices.Clone(shapes), barren)
		}
		return shapes
	})
}

// use returns the attribute or wildcard of the shape that admits a name.
func (sh *Shape) use(name xmltree.Name) (AttrUse, bool) {
	for _, u := range sh.Attrs {
		if u.Attribute.Names.Has(name) {
			return u, true
		}
	}
	return AttrUse{}, false
}
