package grammar

import (
	"maps"
	"slices"
	"strings"
	"sync"

	"github.com/xqtc/xqtc/internal/files/xmltree"
	"github.com/xqtc/xqtc/internal/types/datatype"
	"github.com/xqtc/xqtc/internal/types/feature"
)

// Allows returns the features that the language of the grammar knows of.
func (g *Grammar) Allows() feature.Set {
	switch g.Language {
	case DTD:
		return feature.Comments | feature.Padding | feature.OmittedDefaults
	case RelaxNG:
		return feature.Comments | feature.UnusedNamespaces | feature.Padding | feature.Extremes
	default:
		return feature.All
	}
}

// Declared returns the grammar as it was read, of which g may be a copy with other features.
func (g *Grammar) Declared() *Grammar {
	if g.declared != nil {
		return g.declared
	}
	return g
}

// Declared returns the declaration as it was read. Whatever is valid for e is valid for that.
func (e *Element) Declared() *Element {
	if e.declared != nil {
		return e.declared
	}
	return e
}

// Having returns the grammar of the documents that have just some features, and its twins of the roots.
// It is the same one each time, and the grammar as it was read for the default features.
func (g *Grammar) Having(features feature.Set, roots []*Element) (*Grammar, []*Element) {
	g, twins := g.Declared(), make([]*Element, len(roots))
	for i, e := range roots {
		twins[i] = e.Declared()
	}
	if features = features&g.Allows() | feature.Default&^g.Allows(); features == feature.Default {
		return g, twins
	}
	build, _ := g.variants.LoadOrStore(features, sync.OnceValue(func() *copier { return newCopier(g, features) }))
	c := build.(func() *copier)()
	return c.grammar, c.all(twins)
}

// A copier makes a grammar with other features. What xsi:type leads to is copied on demand, so it has a lock.
type copier struct {
	grammar  *Grammar
	features feature.Set

	mutex      sync.Mutex
	elements   map[*Element]*Element
	patterns   map[*Pattern]*Pattern
	attributes map[*Attribute]*Attribute
	types      map[*datatype.Type]*datatype.Type
	pending    []*Element // copies whose content is still that of the original
}

func newCopier(g *Grammar, features feature.Set) *copier {
	c := &copier{
		features: features, elements: map[*Element]*Element{}, patterns: map[*Pattern]*Pattern{},
		attributes: map[*Attribute]*Attribute{}, types: map[*datatype.Type]*datatype.Type{},
	}
	c.grammar = &Grammar{
		Language: g.Language, Types: g.Types, Inferred: g.Inferred, Files: g.Files, Sought: g.Sought, Unread: g.Unread,
		Schematron: g.Schematron, Newer: g.Newer, Entities: g.Entities, Flaws: g.Flaws, declared: g,
		Carries: g.Carries || features.Has(feature.UnusedNamespaces), Extras: features & feature.Extra,
	}
	c.grammar.Start, c.grammar.Globals = c.all(g.Start), c.all(g.Globals)
	return c
}

// all returns the complete copies of some elements. It keeps a list, since a schema may nest very deeply.
func (c *copier) all(elements []*Element) []*Element {
	c.mutex.Lock()
	defer c.mutex.Unlock()
	twins := make([]*Element, len(elements))
	for i, e := range elements {
		twins[i] = c.element(e)
	}
	for ; len(c.pending) > 0; c.pending = c.pending[1:] {
		twin := c.pending[0]
		twin.Content, twin.Nil = c.pattern(twin.Content), c.pattern(twin.Nil)
	}
	return twins
}

func (c *copier) element(e *Element) *Element {
	if c.elements[e] == nil {
		twin := new(*e)
		twin.declared, c.elements[e], c.pending = e, twin, append(c.pending, twin)
		if e.Nil != nil && !c.features.Has(feature.Nil) {
			twin.Nil = NewNotAllowed() // xsi:nil may still be false
		}
		twin.Alternatives = slices.Clone(e.Alternatives)
		for i, a := range twin.Alternatives {
			twin.Alternatives[i] = c.element(a)
		}
		if e.Retype != nil {
			c.retype(twin, e)
		}
	}
	return c.elements[e]
}

// retype lets xsi:type say only what the features allow.
func (c *copier) retype(twin, e *Element) {
	complex := sync.OnceValue(e.Subtypes)
	allowed := func(name xmltree.Name) bool {
		switch {
		case !slices.Contains(complex(), name):
			return true // a simple type is valid as in the schema; only Subtypes says whether inputs have one
		case e.Content.Op == NotAllowed:
			return true // the declared type is abstract, so every element has one
		case name == e.TypeName:
			return c.features.Has(feature.OwnXSIType)
		}
		return c.features.Has(feature.DerivedXSIType)
	}
	twin.Retype = func(name xmltree.Name) *Element {
		if decl := e.Retype(name); decl != nil && allowed(name) {
			return c.all([]*Element{decl})[0]
		}
		return nil
	}
	if c.features.Has(feature.SimpleXSIType) {
		twin.Subtypes = sync.OnceValue(func() []xmltree.Name { return c.grammar.typesFor(e) })
	}
}

// typesFor lists the named types, simple ones too, for which Retype answers.
func (g *Grammar) typesFor(e *Element) []xmltree.Name {
	names := slices.DeleteFunc(slices.Collect(maps.Keys(g.Types)), func(name xmltree.Name) bool { return e.Retype(name) == nil })
	slices.SortFunc(names, func(a, b xmltree.Name) int { return strings.Compare(a.String(), b.String()) })
	return names
}

func (c *copier) pattern(p *Pattern) *Pattern {
	if p == nil || c.patterns[p] != nil {
		return c.patterns[p]
	}
	twin := new(*p)
	switch p.Op {
	case Child:
		twin.Element = c.element(p.Element)
	case Attr:
		twin.Attribute = c.attribute(p.Attribute)
	case Data:
		twin.Type = c.datatype(p.Type)
	default:
		twin.Items = make([]*Pattern, len(p.Items))
		for i, item := range p.Items {
			twin.Items[i] = c.pattern(item)
		}
	}
	if p.Op == Repeat && !c.features.Has(feature.OmittedDefaults) {
		// A parser does not supply an attribute that only a wildcard admits.
		if item := twin.Items[0]; item.Op == Attr && item.Attribute.Default != nil && !item.Wild {
			twin = item
		}
	}
	c.patterns[p] = twin
	return twin
}

func (c *copier) attribute(a *Attribute) *Attribute {
	if c.attributes[a] == nil {
		if c.attributes[a] = a; c.datatype(a.Type) != a.Type {
			c.attributes[a] = new(*a)
			c.attributes[a].Type = c.datatype(a.Type)
		}
	}
	return c.attributes[a]
}

func (c *copier) datatype(t *datatype.Type) *datatype.Type {
	if c.types[t] == nil {
		c.types[t] = t.Plain(!c.features.Has(feature.Padding), !c.features.Has(feature.Extremes))
	}
	return c.types[t]
}
