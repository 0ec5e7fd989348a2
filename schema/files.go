package schema

import (
	"errors"
	"weak"

	"github.com/xqtc/xqtc/internal/files/catalog"
	"github.com/xqtc/xqtc/internal/files/osb"
	"github.com/xqtc/xqtc/internal/files/source"
	"github.com/xqtc/xqtc/internal/files/xmltree"
	"github.com/xqtc/xqtc/internal/types/grammar"
	"github.com/xqtc/xqtc/schema/internal/xsd"
)

// A fileSet is the documents of one XSD or WSDL schema. A file that is reached by several paths is in it once.
type fileSet struct {
	loader   *Loader
	roots    map[string]*xmltree.Node // by real path
	read     []*source.File
	unread   []source.Premise
	resolver *catalog.Resolver
}

func (l *Loader) newFileSet(resolver *catalog.Resolver) *fileSet {
	return &fileSet{loader: l, resolver: resolver, roots: map[string]*xmltree.Node{}}
}

// complete tells the grammar of the files which were read, and which were not.
func (s *fileSet) complete(g *grammar.Grammar, err error) (*grammar.Grammar, error) {
	if err != nil {
		return nil, err
	}
	g.Files, g.Unread = s.read, s.unread
	return g, nil
}

// open is an xsd.Opener. With no location, a catalog or a wrapper may still map the namespace.
func (s *fileSet) open(namespace, location string, at *xmltree.Node) (*xmltree.Node, error) {
	named := location != ""
	if location == "" && (xsd.IsRemote(namespace) || at.Span.File.Links[namespace] != "") {
		location = namespace
	}
	path, err := s.resolver.Resolve("", location, at.Span)
	if err != nil {
		if named && !xsd.IsBuiltIn(namespace) {
			s.unread = append(s.unread, source.Unread(location, at.Span))
		}
		return nil, &xsd.Unavailable{Cause: err}
	}
	root, err := s.root(path)
	if placed := (*source.Error)(nil); err != nil && !errors.As(err, &placed) {
		return nil, source.Errorf(at.Span, "%v", err)
	}
	return root, err
}

// root returns the root element of a file.
func (s *fileSet) root(path string) (*xmltree.Node, error) {
	key := source.RealPath(path)
	if root := s.roots[key]; root != nil {
		return root, nil
	}
	root, err := s.loader.trees.get(path, s.loader.parseRoot, func(root *xmltree.Node) int { return len(root.Span.File.Text) })
	if err != nil {
		return nil, err
	}
	s.roots[key], s.read = root, append(s.read, root.Span.File)
	return root, nil
}

// file reads an XSD or WSDL file, unless a grammar still has it. So a declaration has one place in all the grammars in use.
func (l *Loader) file(path string) (*source.File, error) {
	if known, ok := l.files.Load(path); ok {
		if file := known.(weak.Pointer[source.File]).Value(); file != nil {
			return file, nil
		}
	}
	file, err := source.Read(path)
	if err != nil {
		return nil, err
	}
	if file, err = osb.UnwrapSchema(file); err == nil {
		l.files.Store(path, weak.Make(file))
	}
	return file, err
}

func (l *Loader) parseRoot(path string) (*xmltree.Node, error) {
	file, err := l.file(path)
	if err != nil {
		return nil, err
	}
	doc, err := xmltree.Parse(file, xmltree.ParseOptions{Lean: true})
	if err != nil {
		return nil, err
	}
	return doc.Root(), nil
}
