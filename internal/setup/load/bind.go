package load

import (
	"maps"
	"net/url"
	"path/filepath"
	"slices"

	"github.com/xqtc/xqtc/internal/files/source"
	"github.com/xqtc/xqtc/internal/files/xmltree"
	"github.com/xqtc/xqtc/internal/lang/core"
	"github.com/xqtc/xqtc/internal/lang/xdm"
	"github.com/xqtc/xqtc/xquery"
)

// File reads a file, with an error in the user's words.
func File(path string) (*source.File, error) {
	file, err := source.Read(path)
	if err != nil {
		return nil, unreadable(err, source.Span{})
	}
	return file, nil
}

// Document reads and parses an XML file. It loads no external entity.
func Document(path string, options xmltree.ParseOptions) (*xmltree.Node, error) {
	file, err := File(path)
	if err != nil {
		return nil, err
	}
	return xmltree.Parse(file, options)
}

// Bound compiles a query and reads its inputs, for a run. Here the options name documents, not
// schemas, by the same rules; values has the lexical forms of atomic variables. A doc("…") or
// unparsed-text("…") that no option names is a local file, relative to the query.
func Bound(path string, opts Options, values map[string]string) (*core.Program, xquery.Inputs, error) {
	inputs := xquery.Inputs{Vars: map[xmltree.Name]xdm.Sequence{}}
	l, err := newLoader(filepath.Dir(path), opts)
	if err != nil {
		return nil, inputs, err
	}
	s, err := l.stage(path)
	if err != nil {
		return nil, inputs, err
	}
	if l.settings != nil {
		l.fallback, _ = l.settings.For(path)
		l.fallback = l.fallback.Or(l.settings.General(s.docs))
	}
	if err := l.typeValues(s); err != nil {
		return nil, inputs, err
	}
	files := l.tableFiles(s)
	maps.Copy(files, opts.Docs)
	if opts.In != "" && s.readsLoneDoc() && files[s.docs[0]] == "" {
		files[s.docs[0]] = opts.In
	} else if opts.In != "" {
		document, err := Document(opts.In, xmltree.ParseOptions{})
		if err != nil {
			return nil, inputs, err
		}
		if inputs.Context = document; s.Context != nil && isKind(s.Context.Type, xmltree.Element) {
			inputs.Context = document.Root()
		}
	}
	documents := map[string]*xmltree.Node{}
	for _, uri := range slices.Sorted(maps.Keys(files)) {
		if documents[uri], err = Document(files[uri], xmltree.ParseOptions{}); err != nil {
			return nil, inputs, err
		}
	}
	inputs.Doc = func(uri string) (*xmltree.Node, error) {
		if documents[uri] != nil {
			return documents[uri], nil
		}
		document, err := Document(beside(path, uri), xmltree.ParseOptions{})
		if err != nil {
			return nil, xdm.Errorf("FODC0002", "%v", err)
		}
		return document, nil
	}
	inputs.Resource = func(uri string) ([]byte, string, error) {
		file, err := File(beside(path, uri))
		if err != nil {
			return nil, "", xdm.Errorf("FOUT1170", "%v", err)
		}
		return []byte(file.Text), "UTF-8", nil
	}
	return s.Program, inputs, s.bind(inputs.Vars, opts.Vars, values)
}

// beside returns the path that a URI stands for in a query. A remote one names no file.
func beside(query, uri string) string {
	if u, err := url.Parse(uri); err == nil && u.Host == "" && (u.Scheme == "" || u.Scheme == "file") {
		if uri = filepath.FromSlash(u.Path); !filepath.IsAbs(uri) {
			return filepath.Join(filepath.Dir(query), uri)
		}
	}
	return uri
}

// bind gives the external variables their files and values.
func (s *stage) bind(vars map[xmltree.Name]xdm.Sequence, files, values map[string]string) error {
	var names []string
	for _, g := range s.Globals {
		if !g.External {
			continue
		}
		for _, name := range s.spellings(g.Var.Name) {
			names = append(names, name)
			if value, given := values[name]; given {
				vars[g.Var.Name] = xdm.Sequence{xdm.NewUntyped(value)}
			} else if files[name] != "" {
				document, err := Document(files[name], xmltree.ParseOptions{})
				if err != nil {
					return err
				}
				root := document.Root()
				vars[g.Var.Name] = xdm.Sequence{root}
				if s.wantsDocument(g, root.Name.Local, func() bool { return holds(root, root.Name) }) {
					vars[g.Var.Name] = xdm.Sequence{document}
				}
			}
		}
	}
	return s.refuseUndeclared(names, slices.Concat(slices.Sorted(maps.Keys(files)), slices.Sorted(maps.Keys(values))))
}

// holds reports whether an element has a descendant of that name.
func holds(n *xmltree.Node, name xmltree.Name) bool {
	return slices.ContainsFunc(n.Children, func(c *xmltree.Node) bool { return c.Name == name || holds(c, name) })
}
