package schema

import (
	"net/url"

	"github.com/xqtc/xqtc/internal/files/catalog"
	"github.com/xqtc/xqtc/internal/types/grammar"
	"github.com/xqtc/xqtc/schema/internal/wsdl"
)

// LoadMessage returns the grammar of a SOAP message that a WSDL describes: OPERATION/input or OPERATION/output, with
// /body for the Body element alone. Its Start has a root for each version of SOAP that the operation is bound to.
func (l *Loader) LoadMessage(path, message string) (*grammar.Grammar, error) {
	return l.load(url.QueryEscape(path+"\x01"+message), func(resolver *catalog.Resolver) (*grammar.Grammar, error) {
		files := l.newFileSet(resolver)
		root, err := files.root(path)
		if err != nil {
			return nil, err
		}
		return files.complete(wsdl.ReadMessage(root, message, files.open))
	})
}
