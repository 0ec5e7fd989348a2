// Package rng reads RELAX NG, in its XML and compact syntaxes, into a grammar.
//
// Both syntaxes parse to one tree (syntax.go). Binding brings in other files,
// combines definitions and resolves references (bind.go). One bottom-up pass
// then simplifies each pattern (simplify.go) and sums up what is inside it, so
// that the restrictions of the specification's section 7 are checked on the way
// (restrict.go). A breach counts only if its pattern survives simplification.
package rng

import (
	"path/filepath"
	"slices"
	"strings"

	"github.com/xqtc/xqtc/internal/files/catalog"
	"github.com/xqtc/xqtc/internal/files/source"
	"github.com/xqtc/xqtc/internal/types/grammar"
)

// Limits on a schema. Nesting has xmltree.MaxDepth.
const (
	maxIncluded  = source.MaxFileSize // bytes of other files, counted each time that one is brought in
	maxExpanded  = 1_000_000          // patterns in one element's content, with references expanded
	maxWork      = 50 * maxExpanded   // the same, summed over every pattern of the schema
	maxWildcards = 256                // wildcard names in one group, interleave or start
)

// Read reads a schema in the XML syntax. Errors are *source.Error.
func Read(f *source.File, resolver *catalog.Resolver) (*grammar.Grammar, error) {
	return read(f, resolver, parseXML)
}

// ReadCompact reads a schema in the compact syntax. Errors are *source.Error.
func ReadCompact(f *source.File, resolver *catalog.Resolver) (*grammar.Grammar, error) {
	return read(f, resolver, parseCompact)
}

// A parseFunc parses a file, given the namespace that it inherits.
type parseFunc func(f *source.File, space string) *pattern

func read(f *source.File, resolver *catalog.Resolver, parse parseFunc) (g *grammar.Grammar, err error) {
	defer catch(&err)
	b := &binder{loader: loader{resolver: resolver, parse: parse, files: []*source.File{f}, open: []string{filepath.Clean(f.Path)}}}
	root := parse(f, "")
	b.bind(root, nil)
	g = simplify(root)
	g.Files, g.Unread = b.files, b.htmlPremises()
	return g, nil
}

// A failure carries the first error up to catch.
type failure struct{ err error }

func fail(at source.Span, format string, args ...any) {
	panic(failure{source.Errorf(at, format, args...)})
}

func must[T any](value T, err error) T {
	if err != nil {
		panic(failure{err})
	}
	return value
}

func catch(err *error) {
	switch r := recover().(type) {
	case nil:
	case failure:
		*err = r.err
	default:
		panic(r)
	}
}

// A loader brings in the files that a schema names.
type loader struct {
	resolver *catalog.Resolver
	parse    parseFunc
	files    []*source.File
	open     []string // the chain of files being brought in
	included int
}

// within parses the file of an externalRef or include, and calls use while that file counts as open.
func (l *loader) within(ref *link, at source.Span, use func(*pattern)) {
	if strings.Contains(ref.href, "#") {
		fail(at, "the location %s cannot have a fragment (write %%23 for a # in a file's name)", ref.href)
	}
	path := must(l.resolver.Resolve("", ref.href, at))
	if slices.Contains(l.open, path) {
		fail(at, "%s includes itself", ref.href)
	}
	i := slices.IndexFunc(l.files, func(f *source.File) bool { return f.Path == path })
	if i < 0 {
		i, l.files = len(l.files), append(l.files, must(l.resolver.Read("", ref.href, at)))
	}
	const overhead = 4096 // so that small files count too
	if l.included += len(l.files[i].Text) + overhead; l.included > maxIncluded {
		fail(at, "the included files come to more than the inclusion limit of %d MiB", maxIncluded>>20)
	}
	l.open = append(l.open, path)
	use(l.parse(l.files[i], ref.space))
	l.open = l.open[:len(l.open)-1]
}
