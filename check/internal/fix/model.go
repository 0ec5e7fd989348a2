package fix

import (
	"slices"

	"github.com/xqtc/xqtc/btt"
	"github.com/xqtc/xqtc/internal/files/xmltree"
	"github.com/xqtc/xqtc/internal/types/grammar"
)

// A model says how the children of a declaration may occur.
type model struct {
	children []*grammar.Element
	byLocal  map[string][]int // the indexes of children; "" has those with several names
	usage    map[*grammar.Element]usage
	attrs    []btt.AttrUse
	shape    *btt.Shape // the plain one; nil if the declaration has none
	dtd      bool
}

type usage struct {
	rank                 int  // children go in the order of their ranks
	optional, repeatable bool // by itself, whatever its neighbours do
	inLoop               bool // it may repeat, if only with others
}

func (q *query) model(decl *grammar.Element) *model {
	if m := q.models[decl]; m != nil {
		return m
	}
	m := &model{byLocal: map[string][]int{}, usage: map[*grammar.Element]usage{}, dtd: q.Problem.Output.Grammar.Language == grammar.DTD}
	q.models[decl] = m
	m.walk(decl.Content, usage{}, false, map[*grammar.Pattern]bool{})
	if decl != q.result {
		if shapes := q.out.Shapes(decl); len(shapes) > 0 {
			m.shape, m.attrs = shapes[0], shapes[0].Attrs
		}
	}
	return m
}

// walk ranks the children of a pattern. Where their order is free, they share the rank that u has.
func (m *model) walk(p *grammar.Pattern, u usage, free bool, seen map[*grammar.Pattern]bool) {
	if seen[p] {
		return
	}
	seen[p] = true
	if !free {
		u.rank = len(m.children)
	}
	switch p.Op {
	case grammar.Child:
		if _, known := m.usage[p.Element]; !known {
			name, _ := p.Element.Names.Single()
			m.byLocal[name.Local] = append(m.byLocal[name.Local], len(m.children))
			m.children, m.usage[p.Element] = append(m.children, p.Element), u
		}
	case grammar.Repeat:
		u.optional, u.repeatable = u.optional || p.Min == 0, u.repeatable || p.Max != 1
		u.inLoop = u.inLoop || u.repeatable
	case grammar.Choice:
		free = free || u.inLoop
		u.optional = u.optional || slices.ContainsFunc(p.Items, func(item *grammar.Pattern) bool { return item.Op == grammar.Empty })
	case grammar.Sequence, grammar.Interleave:
		free, u.optional, u.repeatable = free || p.Op == grammar.Interleave, false, false
	}
	for _, item := range p.Items {
		m.walk(item, u, free, seen)
	}
}

// named returns the declaration of a child, or nil. A DTD goes by names as they are written.
func (m *model) named(name xmltree.Name, prefix string) *grammar.Element {
	candidates := slices.Concat(m.byLocal[name.Local], m.byLocal[""])
	slices.Sort(candidates)
	for _, i := range candidates {
		if decl := m.children[i]; decl.Names.Has(name) || m.dtd && decl.Label() == qualified(prefix, name.Local) {
			return decl
		}
	}
	return nil
}

// attribute returns the use of an attribute, or nil.
func (m *model) attribute(name xmltree.Name) *btt.AttrUse {
	if i := slices.IndexFunc(m.attrs, func(u btt.AttrUse) bool { return u.Attribute.Names.Has(name) }); i >= 0 {
		return &m.attrs[i]
	}
	return nil
}
