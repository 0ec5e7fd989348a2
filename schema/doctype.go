package schema

import (
	"github.com/xqtc/xqtc/internal/files/source"
	"github.com/xqtc/xqtc/internal/types/grammar"
	"github.com/xqtc/xqtc/schema/internal/dtd"
)

// LoadDoctype returns the grammar that a document's DOCTYPE declares, in its internal and external subsets.
// If external is not empty, it is the path of a DTD to take in place of the external subset.
func (l *Loader) LoadDoctype(document *source.File, external string) (*grammar.Grammar, error) {
	return dtd.ReadWith(document, external, l.resolver)
}
