package dtd

import (
	"slices"

	"github.com/xqtc/xqtc/internal/files/source"
	"github.com/xqtc/xqtc/internal/files/xmltree"
	"github.com/xqtc/xqtc/internal/types/datatype"
	"github.com/xqtc/xqtc/internal/types/grammar"
)

// maxNamespaces is how many default namespaces a DTD may supply. Each may need its own copy of every element.
const maxNamespaces = 64

type builder struct {
	dtd      *xmltree.DTD
	declared []*declaration
	byName   map[string]*declaration
	prefixes map[string]string // the first namespace that the DTD gives to each prefix
	types    map[typeKey]*datatype.Type
	uses     map[*xmltree.AttributeDecl]*grammar.Pattern
	anything map[string]*grammar.Pattern // ANY, for each default namespace
	pending  []instance
	size     int // particles made so far
	flaws    []*source.Error
}

// A declaration is a declared element, with what has been made of it.
type declaration struct {
	*xmltree.ElementDecl
	bindings   map[string]string // the namespaces that its own xmlns attributes supply
	attributes []*grammar.Pattern
	xmlns      []*grammar.Attribute
	instances  []instance
	mixedIn    *grammar.Element // the last element whose mixed content named it
}

// An instance is a declaration under one default namespace.
type instance struct {
	decl  *declaration
	space string
	child *grammar.Pattern
}

func newBuilder(d *xmltree.DTD) *builder {
	b := &builder{
		dtd:      d,
		byName:   make(map[string]*declaration, len(d.Elements)),
		prefixes: map[string]string{},
		types:    map[typeKey]*datatype.Type{},
		uses:     map[*xmltree.AttributeDecl]*grammar.Pattern{},
		anything: map[string]*grammar.Pattern{},
	}
	for _, e := range d.Elements {
		if e.Content != xmltree.Undeclared {
			decl := &declaration{ElementDecl: e}
			b.declared, b.byName[e.Name] = append(b.declared, decl), decl
			b.noteBindings(decl)
		}
	}
	for _, decl := range b.declared {
		b.attributeList(decl)
	}
	return b
}

func (b *builder) flaw(at source.Span, format string, args ...any) {
	if len(b.flaws) < xmltree.MaxInvalid {
		b.flaws = append(b.flaws, source.Errorf(at, format, args...))
	}
}

// child returns the pattern of an element inside a parent with that default namespace. Its content waits for fill.
func (b *builder) child(decl *declaration, space string) *grammar.Pattern {
	if decl.ElementDecl == nil {
		return grammar.NewNotAllowed()
	}
	if own, ok := decl.bindings[""]; ok {
		space = own
	}
	for _, made := range decl.instances {
		if made.space == space {
			return made.child
		}
	}
	e := &grammar.Element{Bare: decl.Content == xmltree.EmptyContent, Xmlns: decl.xmlns, Span: decl.Span}
	e.Prefix, e.Names = b.expand(decl.Name, decl, space)
	made := instance{decl, space, grammar.NewChild(e)}
	decl.instances, b.pending = append(decl.instances, made), append(b.pending, made)
	return made.child
}

// fill gives every element its content, making further elements as it goes.
func (b *builder) fill() error {
	spaces := map[string]bool{}
	for i := 0; i < len(b.pending); i++ {
		in := b.pending[i]
		if spaces[in.space] = true; len(spaces) > maxNamespaces {
			return source.Errorf(in.decl.Span, "the DTD has more than the limit of %d default namespaces", maxNamespaces)
		}
		attributes := in.decl.attributes
		in.child.Element.Content = grammar.NewSequence(append(slices.Clip(attributes), b.content(in))...)
		if b.size += len(attributes); b.size > xmltree.MaxNodes {
			return source.Errorf(in.decl.Span, "the DTD has more than the limit of %d nodes", xmltree.MaxNodes)
		}
	}
	return nil
}

func (b *builder) content(in instance) *grammar.Pattern {
	switch in.decl.Content {
	case xmltree.AnyContent:
		return b.anyContent(in.space)
	case xmltree.MixedContent:
		return b.mixedContent(in)
	case xmltree.ElementContent:
		return b.particle(&in.decl.Model, in.space)
	}
	return grammar.NewEmpty()
}

func (b *builder) anyContent(space string) *grammar.Pattern {
	if b.anything[space] == nil {
		children := make([]*grammar.Pattern, len(b.declared))
		for i, decl := range b.declared {
			children[i] = grammar.NewChild(b.child(decl, space).Element)
			children[i].Wild = true
		}
		b.size += len(children)
		b.anything[space] = mixed(children)
	}
	return b.anything[space]
}

func (b *builder) mixedContent(in instance) *grammar.Pattern {
	children := make([]*grammar.Pattern, 0, len(in.decl.Model.Items))
	for _, item := range in.decl.Model.Items {
		decl := b.named(item.Name)
		if decl.mixedIn == in.child.Element {
			b.flaw(in.decl.Span, "the content of %s lists %s twice", in.decl.Name, item.Name)
			continue
		}
		decl.mixedIn = in.child.Element
		children = append(children, b.child(decl, in.space))
	}
	return mixed(children)
}

func mixed(children []*grammar.Pattern) *grammar.Pattern {
	return grammar.NewInterleave(grammar.NewText(), grammar.NewRepeat(grammar.NewChoice(children...), 0, grammar.Unbounded))
}

// named returns the declaration for a name in a content model. It has no ElementDecl where the DTD has none.
func (b *builder) named(name string) *declaration {
	b.size++
	decl := b.byName[name]
	if decl == nil {
		decl = &declaration{}
		b.byName[name] = decl
	}
	return decl
}

func (b *builder) particle(p *xmltree.Particle, space string) *grammar.Pattern {
	once := b.once(p, space)
	switch p.Occurs {
	case '?':
		return grammar.NewOptional(once)
	case '*':
		return grammar.NewRepeat(once, 0, grammar.Unbounded)
	case '+':
		return grammar.NewRepeat(once, 1, grammar.Unbounded)
	}
	return once
}

func (b *builder) once(p *xmltree.Particle, space string) *grammar.Pattern {
	if p.Name != "" {
		return b.child(b.named(p.Name), space)
	}
	items := make([]*grammar.Pattern, len(p.Items))
	for i := range p.Items {
		items[i] = b.particle(&p.Items[i], space)
	}
	if p.Choice {
		return grammar.NewChoice(items...)
	}
	return grammar.NewSequence(items...)
}
