package keys

import (
	"maps"
	"slices"

	"github.com/xqtc/xqtc/internal/codes"
	"github.com/xqtc/xqtc/internal/files/source"
	"github.com/xqtc/xqtc/internal/files/xmltree"
	"github.com/xqtc/xqtc/internal/setup/problem"
	"github.com/xqtc/xqtc/internal/types/datatype"
	"github.com/xqtc/xqtc/internal/types/grammar"
)

// A Constraint is one demand that spans a document: that IDs are unique, that IDREFs have targets, or that a key holds.
type Constraint struct {
	Role datatype.Role // ID or IDREF, unless it is a Key
	Key  *grammar.Key
	Span source.Span

	attributes            xmltree.NameSet // that may have the Role
	ofElements, defaulted bool            // an element may have it; an attribute with a default
}

// Of lists the constraints of an output, which may be nil.
func Of(out *problem.Output) []Constraint {
	if out == nil {
		return nil
	}
	// To follow xsi:type is dear in a large schema, so that is done only if a named type has something to add.
	s := survey{seen: map[*grammar.Pattern]bool{}, met: map[*grammar.Element]bool{}}
	s.run(out.Roots)
	plain := len(s.found)
	if !typesHaveAny(out.Grammar) {
		return s.found
	}
	if s.run(slices.Collect(maps.Values(out.Grammar.Types))); len(s.found) > plain {
		s = survey{seen: map[*grammar.Pattern]bool{}, met: map[*grammar.Element]bool{}, retypes: true}
		s.run(out.Roots)
	}
	return s.found
}

// typesHaveAny reports whether some named type has a constraint in it. One schema may serve many queries.
func typesHaveAny(g *grammar.Grammar) bool {
	type key struct{}
	return grammar.Fact(g, key{}, func() bool {
		s := survey{seen: map[*grammar.Pattern]bool{}, met: map[*grammar.Element]bool{}}
		s.run(slices.Collect(maps.Values(g.Types)))
		return len(s.found) > 0
	})
}

// A survey gathers the constraints of some declarations, and of all that may be inside them.
type survey struct {
	retypes bool
	seen    map[*grammar.Pattern]bool
	met     map[*grammar.Element]bool
	queue   []*grammar.Element
	found   []Constraint
}

func (s *survey) run(roots []*grammar.Element) {
	for s.queue = slices.Clone(roots); len(s.queue) > 0; s.queue = s.queue[1:] {
		e := s.queue[0]
		if s.met[e] {
			continue
		}
		s.met[e], s.queue = true, append(s.queue, e.Alternatives...)
		for _, key := range e.Keys {
			s.add(Constraint{Key: key, Span: key.Span})
		}
		if s.walk(e.Content, e); !s.retypes || e.Subtypes == nil {
			continue
		}
		for _, name := range e.Subtypes() {
			if derived := e.Retype(name); derived != nil {
				s.walk(derived.Content, e)
			}
		}
	}
}

func (s *survey) walk(p *grammar.Pattern, owner *grammar.Element) {
	if p == nil || s.seen[p] {
		return
	}
	s.seen[p] = true
	t, at := p.Type, owner.Span
	switch p.Op {
	case grammar.Attr:
		t, at = p.Attribute.Type, p.Attribute.Span
	case grammar.Child:
		s.queue = append(s.queue, p.Element)
	}
	for _, role := range []datatype.Role{datatype.ID, datatype.IDREF} {
		if t.Has(role) {
			if c := s.add(Constraint{Role: role, Span: at}); p.Op == grammar.Attr {
				c.attributes, c.defaulted = c.attributes.Union(p.Attribute.Names), c.defaulted || p.Attribute.Default != nil
			} else {
				c.ofElements = true
			}
		}
	}
	for _, item := range p.Items {
		s.walk(item, owner)
	}
}

func (s *survey) add(c Constraint) *Constraint {
	i := slices.IndexFunc(s.found, func(d Constraint) bool { return d.Role == c.Role && d.Key == c.Key })
	if i < 0 {
		i, s.found = len(s.found), append(s.found, c)
	}
	return &s.found[i]
}

// Premise returns the assumption that the output keeps the constraint.
func (c Constraint) Premise() source.Premise {
	p := source.Premise{Kind: source.KeyPremise, Span: c.Span}
	switch {
	case c.Role == datatype.ID:
		p.Name, p.Message = "ID", "the output's IDs are unique"
	case c.Role == datatype.IDREF:
		p.Name, p.Message = "IDREF", "each IDREF of the output has a target"
	case c.Key.Refers != nil:
		p.Name, p.Message = c.Key.Name.Local, "each reference of "+c.Key.Name.Local+" in the output has a target"
	default:
		p.Name, p.Message = c.Key.Name.Local, "the output keeps the key "+c.Key.Name.Local
	}
	return p
}

// Broken returns the index of the constraint that a fault of validation breaks, or -1.
func Broken(all []Constraint, code codes.Code, decl source.Span) int {
	find := func(test func(Constraint) bool) int { return slices.IndexFunc(all, test) }
	key := find(func(c Constraint) bool { return c.Key != nil && c.Key.Span == decl })
	switch {
	case code == codes.DuplicateID:
		return find(func(c Constraint) bool { return c.Role == datatype.ID })
	case code == codes.DanglingReference && key < 0:
		return find(func(c Constraint) bool { return c.Role == datatype.IDREF })
	case code == codes.DanglingReference || code == codes.DuplicateKey || code == codes.InvalidKey:
		return key
	}
	return -1
}
