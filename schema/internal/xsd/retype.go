package xsd

import (
	"slices"
	"sync"

	"github.com/xqtc/xqtc/internal/files/xmltree"
	"github.com/xqtc/xqtc/internal/types/datatype"
	"github.com/xqtc/xqtc/internal/types/grammar"
)

// instanceAttributes are the xsi attributes. XSD gives them their meaning on every element, so no pattern mentions them.
var instanceAttributes = []string{"type", "nil", "schemaLocation", "noNamespaceSchemaLocation"}

func isInstanceAttribute(name xmltree.Name) bool {
	return name.Space == xmltree.XSINamespace && slices.Contains(instanceAttributes, name.Local)
}

// A typeIndex answers xsi:type after the schema is read. It is safe for concurrent use.
type typeIndex struct {
	named   map[xmltree.Name]*typeDef
	derived map[*typeDef][]*typeDef // the named types whose base a type is

	retyped sync.Map // from retyping to *grammar.Element
}

type retyping struct {
	declared *grammar.Element
	as       *typeDef
}

// A declaration is what an element keeps whatever xsi:type says.
type declaration struct {
	typ      *typeDef
	block    methods
	nillable bool
	given    *xmltree.Node // the default or fixed value
	fixed    bool
}

// fill completes out, which has its names and place, as d declares it.
func (x *typeIndex) fill(out *grammar.Element, d declaration) {
	d.apply(out, d.typ)
	out.Retype = func(name xmltree.Name) *grammar.Element {
		t := x.named[name]
		if t == nil || !d.allows(t) {
			return nil
		}
		if out.TypeName == name {
			return out
		}
		known, ok := x.retyped.Load(retyping{out, t})
		if !ok {
			e := *out
			d.apply(&e, t)
			known, _ = x.retyped.LoadOrStore(retyping{out, t}, &e)
		}
		return known.(*grammar.Element)
	}
	out.Subtypes = func() []xmltree.Name { return x.subtypes(d) }
}

func (d declaration) allows(t *typeDef) bool {
	return !t.abstract && t.derivesFrom(d.typ, d.block|d.typ.block)
}

func (x *typeIndex) subtypes(d declaration) []xmltree.Name {
	var names []xmltree.Name
	seen := map[*typeDef]bool{}
	queue := []*typeDef{d.typ}
	for i := 0; i < len(queue); i++ {
		t := queue[i]
		if seen[t] {
			continue
		}
		seen[t] = true
		if t.complex && x.named[t.name] == t && d.allows(t) {
			names = append(names, t.name)
		}
		queue = append(append(queue, x.derived[t]...), t.members...)
	}
	return names
}

// apply gives out the content that the declaration has under the type t.
func (d declaration) apply(out *grammar.Element, t *typeDef) {
	out.TypeName, out.Content, out.Nil = t.name, t.pattern, nil
	out.Bare = t.simple == nil && t.particle == nil && t.open == nil && !t.mixed
	out.Assertions, out.Doubt = t.assertions, t.doubt
	switch {
	case t.abstract:
		out.Content = grammar.NewNotAllowed()
		return
	case d.nillable && d.fixed:
		out.Nil = grammar.NewNotAllowed()
	case d.nillable:
		out.Nil = t.attributePattern
	}
	if d.given != nil && (d.fixed || t.simple != nil) {
		out.Content = grammar.NewSequence(t.attributePattern, d.constrainedValue(t))
	}
}

// constrainedValue returns the text that an element with a default or fixed value may hold: no text stands for that value.
func (d declaration) constrainedValue(t *typeDef) *grammar.Pattern {
	value := t.simple
	if value == nil {
		if !t.mixed || !t.particle.emptiable() {
			return grammar.NewNotAllowed()
		}
		value = datatype.Builtin("string")
	}
	var err error
	if d.fixed {
		if value, err = datatype.Fixed(value, d.given.Value, d.given); err != nil {
			return grammar.NewNotAllowed()
		}
	}
	if orEmpty, err := datatype.OrEmpty(value, d.given.Value, d.given); err == nil {
		value = orEmpty
	}
	return grammar.NewData(value)
}
