// Package lower turns parsed modules into one core program. It resolves every
// name, so the program that it returns has no static error, and it rewrites the
// many forms of XQuery into the few of core without changing their meaning.
// Each expression is lowered once, so the result is a tree.
package lower

import (
	"github.com/xqtc/xqtc/internal/files/source"
	"github.com/xqtc/xqtc/internal/files/xmltree"
)

// Options set the dialect and say how modules are found.
type Options struct {
	// Engine names the processor that the query is for: "standard", "saxon", "basex", "exist", "marklogic" or "oracle".
	Engine string
	// Oracle reads every module in Oracle's dialect. Without it, each module's text decides.
	Oracle bool
	// Strict refuses all that a processor with no schema awareness and no extensions would refuse:
	// import schema, validate, vendors' prefixes, and imports of modules that cannot be found.
	Strict bool
	// Read reads a module. The default is source.Read.
	Read func(path string) (*source.File, error)
	// Locate returns the paths of the modules that an import in the file from means.
	// If it is nil or returns none, the locations are taken as paths relative to that file.
	Locate func(from *source.File, namespace string, locations []string) []string
	// Shelf, if it is set, spares parsing a library module again where Read gives the same File.
	Shelf *Shelf
	// Signatures are prologs that declare external functions, which every module may call.
	Signatures []*source.File
	// Namespaces and Variables are predeclared in the main module. The variables are external.
	Namespaces []xmltree.Binding
	Variables  []xmltree.Name
	// BaseURI is the static base URI of the main module. With none, relative URIs stay relative.
	BaseURI string

	translated *Translation // stands for the text of the main module
}
