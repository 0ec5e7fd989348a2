package load

import (
	"strings"

	"github.com/xqtc/xqtc/internal/files/source"
	"github.com/xqtc/xqtc/internal/types/grammar"
)

// isOperation reports whether what follows the # of a schema has the form OPERATION/input, which no element's name has.
func isOperation(root string) bool {
	return strings.Contains(root, "/") && !strings.HasPrefix(root, "Q{")
}

// operation loads the SOAP envelope of an operation, or its Body. Where a WSDL binds the
// operation to both versions of SOAP, it takes the one that the query mentions, or else the first.
func (l *loader) operation(at source.Span, path, message string, mentioned mentions) (typing, error) {
	g, err := l.readSchema(at, path+"#"+message, []string{path}, func() (*grammar.Grammar, error) {
		return l.schemas().LoadMessage(path, message)
	})
	if err != nil {
		return typing{}, err
	}
	return typing{grammar: g, roots: mentioned.narrow(g.Start)[:1]}, nil
}
