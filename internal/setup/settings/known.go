package settings

import (
	"maps"
	"slices"
)

// knownTable holds the keys that say what a project knows of its inputs, at the top or in an entry.
type knownTable struct {
	Values      map[string]string `toml:"values"`
	Collections map[string]string `toml:"collections"`
	Samples     []string          `toml:"samples"`
}

// known adds the keys of a table, or with no prefix those at the top, to its schemas.
func (r reader) known(prefix string, table knownTable, s Schemas) Schemas {
	s.Values = map[string]Schema{}
	for name, t := range table.Values {
		s.Values[name] = Schema{t, r.at(prefix + "values." + name)}
	}
	s.Collections = map[string]Schema{}
	for uri, name := range table.Collections {
		s.Collections[uri] = Schema{r.path(name), r.at(prefix + "collections." + uri)}
	}
	for _, glob := range table.Samples {
		s.Samples = append(s.Samples, Schema{r.path(glob), r.at(prefix + "samples")})
	}
	return s
}

// general reads the keys at the top.
func (r reader) general(doc document) Schemas {
	s := Schemas{Docs: map[string]Schema{}}
	for uri, name := range doc.Docs {
		s.Docs[uri] = Schema{r.path(name), r.at("docs." + uri)}
	}
	return r.known("", doc.knownTable, s)
}

// General returns what the top of the file says to a query that reads these documents.
func (s *Settings) General(uris []string) Schemas {
	general := Schemas{}.Or(s.general)
	maps.DeleteFunc(general.Docs, func(uri string, _ Schema) bool { return !slices.Contains(uris, uri) })
	return general
}
