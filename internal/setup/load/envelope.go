package load

import (
	"slices"

	"github.com/xqtc/xqtc/internal/files/source"
	"github.com/xqtc/xqtc/internal/types/grammar"
	"github.com/xqtc/xqtc/schema"
)

// A SOAP envelope admits its payload by lax wildcards, so the schemas that a query imports beside it have a say.

func isEnvelope(namespace string) bool {
	return namespace == schema.EnvelopeNamespace || namespace == "http://www.w3.org/2003/05/soap-envelope"
}

// schemaLocations returns every schema that a stage names, in its annotations and its prolog.
func (s *stage) schemaLocations() (all []location) {
	for _, i := range s.Imports {
		all = append(all, location{i.Location, i.Span})
	}
	for _, a := range s.Types {
		if a.Location != "" {
			all = append(all, location{a.Location, a.Span})
		}
	}
	for _, i := range s.Schemas {
		if len(i.Locations) == 0 {
			all = append(all, location{i.Namespace, i.Span})
		}
		for _, uri := range i.Locations {
			all = append(all, location{uri, i.Span})
		}
	}
	return all
}

// withPayloads returns the grammar of a schema together with those beside it, or nil if none of those can be used.
func (l *loader) withPayloads(envelope location, beside []location) *grammar.Grammar {
	var paths []string
	for _, at := range slices.Concat([]location{envelope}, beside) {
		if path, err := l.pathOf(at); err != nil {
			l.assume(source.Unread(at.uri, at.span))
		} else if !slices.Contains(paths, path) {
			paths = append(paths, path)
		}
	}
	if len(paths) < 2 {
		return nil
	}
	g, err := l.grammar(envelope.span, paths...)
	if err != nil {
		l.notef("the schemas of the SOAP payload cannot be used: %v", err)
		l.assume(plain(envelope.span, "the SOAP payload is valid"))
		if placed := errorFile(err); placed != "" {
			l.resolver.Seek(placed)
		}
	}
	return g
}
