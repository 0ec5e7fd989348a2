// Package dtd reads a DTD into a grammar. The declarations are parsed by
// xmltree, which needs them for documents too; this package gives them their meaning.
//
// A DTD knows only names as written, while a grammar has expanded names. An
// element has the namespace that a parser would give it, from the default xmlns
// attributes of the element and its ancestors. So one declaration becomes one
// grammar element for each default namespace that can be in force on it.
package dtd

import (
	"strings"

	"github.com/xqtc/xqtc/internal/files/catalog"
	"github.com/xqtc/xqtc/internal/files/source"
	"github.com/xqtc/xqtc/internal/files/xmltree"
	"github.com/xqtc/xqtc/internal/types/grammar"
)

// Read reads a file of declarations, in which any element may be the root. It
// also takes a document with a DOCTYPE, which then names the root. Errors are *source.Error.
func Read(f *source.File, resolver *catalog.Resolver) (*grammar.Grammar, error) {
	return ReadWith(f, "", resolver)
}

// ReadWith is Read for a document, with the DTD at a path in place of its external subset, unless the path is empty.
func ReadWith(f *source.File, external string, resolver *catalog.Resolver) (*grammar.Grammar, error) {
	d, err := parse(f, func(publicID, systemID string, declared source.Span) (*source.File, error) {
		if external != "" && strings.HasPrefix(declared.Text(), "<!DOCTYPE") {
			return source.Read(external)
		}
		return resolver.Read(publicID, systemID, declared)
	})
	if err != nil {
		return nil, err
	}
	g := &grammar.Grammar{Language: grammar.DTD, Files: d.Files, Entities: d.Entities, Unread: d.Unread}
	b := newBuilder(d)
	for _, decl := range b.declared {
		e := b.child(decl, "").Element
		g.Globals = append(g.Globals, e)
		if d.Root == "" || d.Root == decl.Name {
			g.Start = append(g.Start, e)
		}
	}
	switch {
	case len(g.Globals) == 0:
		return nil, source.Errorf(source.Span{File: f}, "the DTD declares no element")
	case len(g.Start) == 0:
		return nil, source.Errorf(source.Span{File: f}, "the DOCTYPE's root element, %s, is not declared", d.Root)
	}
	if err := b.fill(); err != nil {
		return nil, err
	}
	g.Flaws = append(d.Invalid, b.flaws...)
	return g, nil
}

func parse(f *source.File, load xmltree.Loader) (*xmltree.DTD, error) {
	if !startsWithDoctype(f.Text) {
		return xmltree.ParseDTD(f, load)
	}
	_, d, err := xmltree.ParseWithDTD(f, xmltree.ParseOptions{External: load, Lean: true})
	if err != nil {
		return nil, err
	}
	d.Files = append([]*source.File{f}, d.Files...)
	return d, nil
}

// startsWithDoctype reports whether a DOCTYPE is the first thing after any comments and processing instructions.
func startsWithDoctype(text string) bool {
	for {
		text = strings.TrimLeft(text, xmltree.Whitespace)
		if rest, ok := strings.CutPrefix(text, "<?"); ok {
			_, text, _ = strings.Cut(rest, "?>")
		} else if rest, ok := strings.CutPrefix(text, "<!--"); ok {
			_, text, _ = strings.Cut(rest, "-->")
		} else {
			return strings.HasPrefix(text, "<!DOCTYPE")
		}
	}
}
