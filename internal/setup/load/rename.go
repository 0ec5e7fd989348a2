package load

import (
	"maps"
	"slices"
	"sync"

	"github.com/xqtc/xqtc/internal/files/xmltree"
	"github.com/xqtc/xqtc/internal/types/datatype"
	"github.com/xqtc/xqtc/internal/types/grammar"
)

// A renamer copies a grammar with two namespaces swapped. A swap keeps names apart, so
// a wildcard for every namespace but the old one becomes one for all but the new.
type renamer struct {
	from, to string
	mutex    sync.Mutex // xsi:type reaches declarations long after the copy was made
	elements map[*grammar.Element]*grammar.Element
	patterns map[*grammar.Pattern]*grammar.Pattern
	keys     map[*grammar.Key]*grammar.Key
	used     bool // some name was in the old namespace
}

// mapNamespaces returns a typing as it would be if its namespaces had been renamed.
func (l *loader) mapNamespaces(t typing) typing {
	for _, from := range slices.Sorted(maps.Keys(l.opts.Namespaces)) {
		r := &renamer{
			from: from, to: l.opts.Namespaces[from], elements: map[*grammar.Element]*grammar.Element{},
			patterns: map[*grammar.Pattern]*grammar.Pattern{}, keys: map[*grammar.Key]*grammar.Key{},
		}
		if t.grammar, t.roots = r.grammar(t.grammar), each(t.roots, r.element); r.used {
			l.notef("the first schema is read with the namespace %s in place of %s", r.to, from)
		} else {
			l.notef("the first schema has no name in the namespace %s", from)
		}
	}
	return t
}

func each[T, U any](list []T, f func(T) U) (all []U) {
	for _, item := range list {
		all = append(all, f(item))
	}
	return all
}

func (r *renamer) space(uri string) string {
	switch uri {
	case r.from:
		return r.to
	case r.to:
		return r.from
	}
	return uri
}

func (r *renamer) name(n xmltree.Name) xmltree.Name {
	if n.Local != "" {
		n.Space = r.space(n.Space)
	}
	return n
}

func (r *renamer) names(s xmltree.NameSet) xmltree.NameSet {
	spaces, names, others := s.Mentioned()
	if others {
		return r.names(s.Complement()).Complement()
	}
	var with, without []xmltree.Name
	for _, n := range names {
		if r.used = r.used || n.Space == r.from; s.Has(n) {
			with = append(with, r.name(n))
		} else {
			without = append(without, r.name(n))
		}
	}
	all := xmltree.NamesOf(with)
	for _, space := range spaces {
		all = all.Union(xmltree.NamesIn(r.space(space)))
	}
	return all.Minus(xmltree.NamesOf(without))
}

func (r *renamer) grammar(g *grammar.Grammar) *grammar.Grammar {
	c := &grammar.Grammar{
		Language: g.Language, Start: each(g.Start, r.element), Globals: each(g.Globals, r.element), Types: map[xmltree.Name]*grammar.Element{},
		Files: g.Files, Unread: g.Unread, Schematron: g.Schematron, Newer: g.Newer, Entities: g.Entities,
	}
	for name, e := range g.Types {
		c.Types[r.name(name)] = r.element(e)
	}
	return c
}

func (r *renamer) element(e *grammar.Element) *grammar.Element {
	if e == nil || r.elements[e] != nil {
		return r.elements[e]
	}
	c := new(*e)
	r.elements[e] = c
	c.Names, c.TypeName, c.Content, c.Nil = r.names(e.Names), r.name(e.TypeName), r.pattern(e.Content), r.pattern(e.Nil)
	c.Keys, c.Xmlns = each(e.Keys, r.key), each(e.Xmlns, r.declaration)
	if e.Retype != nil {
		c.Retype = func(name xmltree.Name) *grammar.Element {
			retyped := e.Retype(r.name(name))
			r.mutex.Lock()
			defer r.mutex.Unlock()
			return r.element(retyped)
		}
	}
	if e.Subtypes != nil {
		c.Subtypes = func() []xmltree.Name { return each(e.Subtypes(), r.name) }
	}
	return c
}

func (r *renamer) pattern(p *grammar.Pattern) *grammar.Pattern {
	if p == nil || r.patterns[p] != nil {
		return r.patterns[p]
	}
	c := new(*p)
	r.patterns[p] = c
	c.Items, c.Element = each(p.Items, r.pattern), r.element(p.Element)
	if p.Attribute != nil {
		c.Attribute = new(*p.Attribute)
		c.Attribute.Names = r.names(p.Attribute.Names)
	}
	return c
}

// declaration renames the namespace that a DTD fixes for an xmlns attribute.
func (r *renamer) declaration(a *grammar.Attribute) *grammar.Attribute {
	if a.Default == nil || *a.Default != r.from {
		return a
	}
	c := new(*a)
	c.Default, c.Type = &r.to, datatype.Enumeration(datatype.Builtin("string"), r.to)
	return c
}

func (r *renamer) key(k *grammar.Key) *grammar.Key {
	if k == nil || r.keys[k] != nil {
		return r.keys[k]
	}
	c := new(*k)
	r.keys[k] = c
	c.Name, c.Refers, c.Namespaces = r.name(k.Name), r.key(k.Refers), map[string]string{}
	for prefix, uri := range k.Namespaces {
		c.Namespaces[prefix] = r.space(uri)
	}
	return c
}
