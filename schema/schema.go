// Package schema reads DTDs, XML Schemas, WSDL descriptions and RELAX NG, each
// into the one form of grammar that the rest of xqtc works on. It reads local
// files only: a remote location must be mapped to one by an XML catalog.
package schema

import (
	"net/url"
	"path/filepath"
	"slices"
	"strings"
	"sync"

	"github.com/xqtc/xqtc/internal/files/catalog"
	"github.com/xqtc/xqtc/internal/files/source"
	"github.com/xqtc/xqtc/internal/files/xmltree"
	"github.com/xqtc/xqtc/internal/types/grammar"
	"github.com/xqtc/xqtc/schema/internal/dtd"
	"github.com/xqtc/xqtc/schema/internal/rng"
	"github.com/xqtc/xqtc/schema/internal/wsdl"
	"github.com/xqtc/xqtc/schema/internal/xsd"
)

// A Loader reads schemas, and keeps those that were used last. It may not notice later
// changes to a file; make a new Loader for that. It is safe for concurrent use.
type Loader struct {
	resolver *catalog.Resolver
	grammars cache[*grammar.Grammar]
	trees    cache[*xmltree.Node] // XSD and WSDL files, which many schemas may import
	readXSD  func([]*xmltree.Node, xsd.Opener) (*grammar.Grammar, error)
	files    sync.Map // of those trees, by path: weak.Pointer[source.File]
}

// NewLoader returns a Loader that resolves locations through the given catalog files, and then the system's.
func NewLoader(catalogs ...string) *Loader {
	return &Loader{resolver: catalog.New(catalogs...), readXSD: xsd.Read}
}

// Resolver returns the resolver of the Loader's catalogs.
func (l *Loader) Resolver() *catalog.Resolver { return l.resolver }

// Load returns the grammar of a schema file. The extension tells the language, or failing that the content.
// A fault in a schema is a *source.Error, and a path that cannot be opened an *fs.PathError.
func (l *Loader) Load(path string) (*grammar.Grammar, error) {
	return l.load(path, func(resolver *catalog.Resolver) (*grammar.Grammar, error) {
		return l.read(filepath.Clean(path), resolver)
	})
}

// LoadTogether returns the one grammar of several XSD or WSDL files, in which a lax wildcard of each knows the
// declarations of all. The path EnvelopeNamespace stands for the schema of Envelope.
func (l *Loader) LoadTogether(paths ...string) (*grammar.Grammar, error) {
	key := url.QueryEscape(strings.Join(paths, "\x00")) // no path, so nothing to clean
	return l.load(key, func(resolver *catalog.Resolver) (*grammar.Grammar, error) {
		files := l.newFileSet(resolver)
		roots := make([]*xmltree.Node, len(paths))
		for i, path := range paths {
			var err error
			if path == EnvelopeNamespace {
				roots[i] = xsd.EnvelopeSchema()
			} else if roots[i], err = files.root(path); err != nil {
				return nil, err
			}
		}
		return files.complete(wsdl.Read(roots, files.open))
	})
}

// load reads a grammar unless it is kept, and records what the reading sought and skipped.
func (l *Loader) load(key string, read func(*catalog.Resolver) (*grammar.Grammar, error)) (*grammar.Grammar, error) {
	return l.grammars.get(key, func(string) (*grammar.Grammar, error) {
		resolver := l.resolver.Branch()
		g, err := read(resolver)
		if err == nil {
			g.Sought, g.Schematron = resolver.Sought(), embeddedRules(g.Files)
			g.Unread = slices.Concat(g.Unread, resolver.Skipped(), unreadEntities(g))
		}
		return g, err
	}, func(g *grammar.Grammar) (size int) {
		for _, file := range g.Files {
			size += len(file.Text)
		}
		return size
	})
}

// EnvelopeNamespace is that of SOAP 1.1, and the location of its schema.
const EnvelopeNamespace = xsd.EnvelopeNamespace

// Envelope returns the grammar of a SOAP 1.1 envelope, which Oracle Service Bus has built in.
func Envelope() *grammar.Grammar { return envelope() }

var envelope = sync.OnceValue(xsd.Envelope)

func (l *Loader) read(path string, resolver *catalog.Resolver) (*grammar.Grammar, error) {
	extension := strings.ToLower(filepath.Ext(path))
	if extension == ".xsd" || extension == ".wsdl" {
		return l.readXML(path, resolver)
	}
	file, err := source.Read(path)
	if err != nil {
		return nil, err
	}
	if extension != ".dtd" && extension != ".rng" && extension != ".rnc" {
		extension = guessExtension(file.Text)
	}
	switch extension {
	case ".dtd":
		return dtd.Read(file, resolver)
	case ".rnc":
		return rng.ReadCompact(file, resolver)
	case ".rng":
		return rng.Read(file, resolver)
	}
	return l.readXML(path, resolver)
}

// guessExtension tells a DTD, the compact syntax and an XML document apart, by what follows any comments and instructions.
func guessExtension(text string) string {
	switch text = xmltree.SkipMisc(text); {
	case strings.HasPrefix(text, "<!DOCTYPE"):
		return ".xml"
	case strings.HasPrefix(text, "<!") || strings.HasPrefix(text, "%"):
		return ".dtd"
	case strings.HasPrefix(text, "<"):
		return ".xml"
	}
	return ".rnc"
}

const relaxNGNamespace = "http://relaxng.org/ns/structure/1.0"

// readXML reads a schema that is an XML document, in the language of its root element.
func (l *Loader) readXML(path string, resolver *catalog.Resolver) (*grammar.Grammar, error) {
	files := l.newFileSet(resolver)
	root, err := files.root(path)
	if err != nil {
		return nil, err
	}
	switch {
	case xsd.IsSchema(root):
		return files.complete(l.readXSD([]*xmltree.Node{root}, files.open))
	case wsdl.IsDescription(root):
		return files.complete(wsdl.Read([]*xmltree.Node{root}, files.open))
	case root.Name.Space == relaxNGNamespace:
		return rng.Read(root.Span.File, resolver)
	case strings.Contains(root.Span.File.Text[:root.Span.Start], "<!DOCTYPE"):
		return dtd.Read(root.Span.File, resolver)
	}
	return nil, source.Errorf(root.Span, "this is not a schema: the root element %s belongs to none of XSD, WSDL and RELAX NG", root.Name)
}
