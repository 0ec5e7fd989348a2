package btt

import (
	"slices"

	"github.com/xqtc/xqtc/internal/files/xmltree"
	"github.com/xqtc/xqtc/internal/strings/strlang"
	"github.com/xqtc/xqtc/internal/types/datatype"
	"github.com/xqtc/xqtc/internal/types/grammar"
)

// A query cannot declare an entity. So an ENTITY value in its result must name one that the output's DTD declares.

// unparsedEntities returns the names of the unparsed entities that a grammar declares, in order.
func unparsedEntities(g *grammar.Grammar) (names []string) {
	for name, e := range g.Entities {
		if e.Notation != "" {
			names = append(names, name)
		}
	}
	slices.Sort(names)
	return names
}

// Sure returns strings that are surely valid for a type in the result of a query.
func (s *Schema) Sure(t *datatype.Type) *strlang.Lang { return t.Given(s.entities()) }

// Takes reports whether each value of an input node is valid for a type of this schema, with the same prefixes in scope.
func (s *Schema) Takes(n *Node, to *datatype.Type) bool {
	return n.Type != nil && s.takes(n.scope.schema, n.Type, to)
}

func (s *Schema) takes(source *Schema, from, to *datatype.Type) bool {
	if !to.Has(datatype.Entity) {
		return from.Within(to)
	}
	lost := func(name string) bool { return !slices.Contains(s.entities(), name) }
	return from.HasOnlyEntities() && !slices.ContainsFunc(source.entities(), lost) && from.Within(to)
}

// check is Type.Check for the document at hand.
func (v *validator) check(t *datatype.Type, text string, at *xmltree.Node) error {
	if v.Result {
		return t.CheckGiven(text, at, v.entities())
	}
	return t.Check(text, at)
}
