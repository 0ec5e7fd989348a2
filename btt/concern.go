package btt

import (
	"maps"
	"slices"
	"strings"

	"github.com/xqtc/xqtc/internal/codes"
	"github.com/xqtc/xqtc/internal/files/source"
	"github.com/xqtc/xqtc/internal/types/datatype"
	"github.com/xqtc/xqtc/internal/types/grammar"
)

// concerns are the differences that may break a rule spanning the document, which goals do not see.
type concerns struct {
	always     []concern
	entities   []concern
	lostIDs    []concern // matter if the second schema has IDREFs
	revalued   []concern // matter if they are a field of one of its keys
	references bool
	fields     []string // the local names of the fields of its keys, or *
}

type concern struct {
	message string
	local   string
	at      source.Span
}

// noteAttribute compares what an attribute means in the two schemas.
func (x *exploration) noteAttribute(from, to *grammar.Attribute, local string) {
	x.noteRoles(from.Type, to.Type, local, to.Span)
	if to.Type.Role() == datatype.Entity && slices.ContainsFunc(from.Entities, func(name string) bool { return !slices.Contains(x.to.entities(), name) }) {
		x.concerns.entities = append(x.concerns.entities, concern{local + " may name an entity that is no longer declared", local, to.Span})
	}
	if (from.Default == nil) != (to.Default == nil) || from.Default != nil && *from.Default != *to.Default {
		changed := concern{local + " changes its default, which an IDREF or a key may depend on", local, to.Span}
		x.concerns.revalued = append(x.concerns.revalued, changed)
		if to.Default != nil && to.Type.Role() == datatype.IDREF {
			x.concerns.always = append(x.concerns.always, changed)
		}
	}
}

func roleOf(t *datatype.Type) datatype.Role {
	if t == nil {
		return datatype.Plain
	}
	return t.Role()
}

// noteRoles compares what a value means in the two schemas. A nil type is plain text.
func (x *exploration) noteRoles(from, to *datatype.Type, local string, at source.Span) {
	c := &x.concerns
	before, after := roleOf(from), roleOf(to)
	c.references = c.references || after == datatype.IDREF
	switch {
	case before == after:
	case after == datatype.ID:
		c.always = append(c.always, concern{local + " becomes an ID, and may not be unique", local, at})
	case after == datatype.IDREF:
		c.always = append(c.always, concern{local + " becomes an IDREF, and may not name an ID", local, at})
	case after == datatype.Entity:
		c.entities = append(c.entities, concern{local + " becomes an ENTITY, and may not name one", local, at})
	}
	if before == datatype.ID && after != before {
		c.lostIDs = append(c.lostIDs, concern{local + " is no longer an ID, so an IDREF may name nothing", local, at})
	}
	if x.to.Grammar.Language == grammar.XSD && !compareAlike(from, to) {
		c.revalued = append(c.revalued, concern{local + " changes its type, so a key may compare it differently", local, at})
	}
}

// compareAlike reports whether two types have the same values for the same strings. Atomic types do
// if they have one primitive type and one rule for whitespace, and a few strings show both.
func compareAlike(from, to *datatype.Type) bool {
	switch {
	case from == to || from == nil || to == nil:
		return from == to
	case from.Builtin() == "anySimpleType" || to.Builtin() == "anySimpleType":
		return from.Within(to) && to.Within(from)
	}
	samples := from.Samples(nil)
	if len(samples) == 0 {
		return false
	}
	return !slices.ContainsFunc([]string{"", samples[0], " " + samples[0], samples[0] + "\t"}, func(text string) bool {
		before, valid := from.Key(text, nil)
		after, _ := to.Key(text, nil)
		return valid && before != after
	})
}

// noteKeys looks for keys that the first schema does not impose on the element.
func (x *exploration) noteKeys() {
	c := &x.concerns
	for _, e := range x.candidates {
		if e.Nil != nil && x.shape.Element.Nil == nil {
			c.revalued = append(c.revalued, concern{x.name.Local + " becomes nillable, which the field of a key may not be", x.name.Local, e.Span})
		}
		for _, key := range e.Keys {
			paths := x.to.pathsOf(key)
			for _, field := range paths.Fields {
				for _, local := range field.Locals {
					if local == "." {
						c.fields = append(c.fields, paths.Selector.Locals...)
					} else {
						c.fields = append(c.fields, local)
					}
				}
			}
			if !slices.ContainsFunc(x.shape.Element.Keys, func(old *grammar.Key) bool { return implies(old, key) }) {
				c.always = append(c.always, concern{"the key " + key.Name.Local + " is new or has changed, and may not hold", paths.Selector.Locals[0], key.Span})
			}
		}
	}
}

// implies reports whether one key plainly demands all that another does.
func implies(a, b *grammar.Key) bool {
	if a.Refers != nil || b.Refers != nil {
		return a.Refers != nil && b.Refers != nil && samePaths(a, b) && samePaths(a.Refers, b.Refers) && a.Refers.Name == b.Refers.Name
	}
	return samePaths(a, b) && (a.Required || !b.Required)
}

func samePaths(a, b *grammar.Key) bool {
	paths := a.Selector + " " + strings.Join(a.Fields, " ")
	return a.Selector == b.Selector && slices.Equal(a.Fields, b.Fields) &&
		!slices.ContainsFunc(slices.Collect(maps.Keys(a.Namespaces)), func(prefix string) bool {
			return prefix != "" && strings.Contains(paths, prefix+":") && a.Namespaces[prefix] != b.Namespaces[prefix]
		})
}

// Bounds on the search for a document that breaks an ID or a key.
const (
	maxConcerns    = 32
	concernSamples = 60
)

// settleConcerns looks among samples with many equal values for a break. A concern with none stays a doubt.
func (c *comparison) settleConcerns() {
	all := slices.Concat(c.concerns.entities, c.concerns.always)
	if c.concerns.references {
		all = append(all, c.concerns.lostIDs...)
	}
	for _, concern := range c.concerns.revalued {
		if slices.ContainsFunc(c.concerns.fields, func(local string) bool { return local == concern.local || local == "*" || local == "." }) {
			all = append(all, concern)
		}
	}
	seen := map[concern]bool{}
	for _, concern := range all {
		if !seen[concern] && (len(seen) >= maxConcerns || !c.refute(concern)) {
			c.addDoubt(Doubt{concern.message, concern.at, !slices.Contains(c.concerns.entities, concern)})
		}
		seen[concern] = true
	}
}

func (c *comparison) refute(concern concern) bool {
	pools := [][]string{{"a"}, {"1"}, nil, {"1", "01", "a"}, {"a", " a", "2001-01-01"}}
	for i := 0; i < concernSamples && c.ctx.Err() == nil; i++ {
		opts := SampleOptions{Style: Random, Seed: uint64(i), Size: 3 + i, Favour: []string{concern.local}, Pool: pools[i%len(pools)]}
		doc, err := c.from.Sample(c.fromRoots, opts)
		if err != nil {
			return false
		}
		problems := c.to.Validate(doc, c.toRoots, ValidateOptions{Identity: true, Built: true})
		if problems != nil && !slices.ContainsFunc(problems, func(p Problem) bool { return !codes.Is(p.Code, identityCodes...) }) {
			return c.judge(doc, source.Span{})
		}
	}
	return false
}
