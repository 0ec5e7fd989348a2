package load

import (
	"cmp"
	"os"
	"path"
	"path/filepath"
	"slices"
	"strings"
	"sync"

	"github.com/xqtc/xqtc/internal/files/source"
	"github.com/xqtc/xqtc/internal/files/xmltree"
	"github.com/xqtc/xqtc/internal/lang/core"
	"github.com/xqtc/xqtc/internal/lang/engine"
	"github.com/xqtc/xqtc/internal/lang/index"
)

// This file prepares the runs of a web application. Nearly all its code reads a configuration that lies in the project,
// and finds that by the place of a module in the database. No proof rests on anything here.

// largestInstalled is the size of the largest document that is read so.
const largestInstalled = 256 << 10

// install puts an application where its engine would, with the documents whose names its code spells out.
func (l *loader) install(s *stage) {
	if s.Engine == nil || s.Engine.LoadPath == "" {
		return
	}
	top := l.applicationAround(filepath.Dir(s.File.Path))
	if top == "" {
		return
	}
	base := databaseFolder(top)
	inDatabase := func(file string) string { return path.Join(base, relativeTo(top, file)) }
	names, documents := map[string]bool{}, map[string]func() *xmltree.Node{}
	for e := range s.All() {
		literal, ok := e.(*core.Literal)
		if !ok || !strings.HasSuffix(literal.Value.String(), ".xml") {
			continue
		}
		if name := path.Base(literal.Value.String()); xmltree.IsNCName(name) && !names[name] {
			names[name] = true
			for _, file := range l.below(top, name) {
				documents[inDatabase(file)] = sync.OnceValue(func() *xmltree.Node { return smallDocument(file) })
			}
		}
	}
	if len(documents) > 0 {
		l.notef("counter-examples have the application at %s, with the documents that it names as they are in the project", base)
	}
	s.Installed = &core.Installation{Folders: map[*source.File]string{}, Document: func(uri string) (*xmltree.Node, bool) {
		for _, scheme := range s.Engine.Schemes {
			uri = strings.TrimPrefix(uri, scheme)
		}
		if read := documents[path.Clean(uri)]; read != nil {
			return read(), read() != nil
		}
		return nil, strings.HasPrefix(path.Clean(uri), base+"/") && names[path.Base(uri)]
	}}
	for _, file := range s.Files {
		if folder := inDatabase(filepath.Dir(file.Path)); strings.HasPrefix(folder+"/", base+"/") {
			s.Installed.Folders[file] = folder
		}
	}
}

// databaseFolder returns where an application is installed: as its descriptor says, or else under the name of its folder.
func databaseFolder(top string) string {
	absolute, _ := filepath.Abs(top) // without a working folder, it stays as it is
	return cmp.Or(installedAt(top), path.Join("/db/apps", filepath.Base(absolute)))
}

// below returns the files of one name under a folder.
func (l *loader) below(top, name string) []string {
	return slices.DeleteFunc(l.resolver.Below(top, name), func(file string) bool { return filepath.Base(file) != name })
}

// applicationAround returns the nearest folder with the descriptor of a package, or else the topmost with a controller, or "".
func (l *loader) applicationAround(dir string) (top string) {
	for _, folder := range l.project(dir) {
		for _, m := range engine.EXist.Markers() {
			l.resolver.Seek(filepath.Join(folder, m.File))
			if _, err := os.Stat(filepath.Join(folder, m.File)); err == nil && m.Holds != "" {
				return folder
			} else if err == nil {
				top = folder
			}
		}
	}
	return top
}

// smallDocument returns the document in a file, or nil if that is large or cannot be read.
func smallDocument(file string) *xmltree.Node {
	if info, err := os.Stat(file); err != nil || info.Size() > largestInstalled {
		return nil
	}
	document, _ := Document(file, xmltree.ParseOptions{})
	return document
}

// nameParameters gives the request the parameters that a function reads for its callers, as in app:parameter("start").
func (s *stage) nameParameters() {
	if s.Request == nil || !s.Request.Computed {
		return
	}
	x, seen := index.New(s.Program, s.Body), map[core.Expr]bool{}
	var follow func(e core.Expr)
	follow = func(e core.Expr) {
		if e = x.Defined(e); seen[e] {
			return
		}
		seen[e] = true
		if literal, ok := e.(*core.Literal); ok {
			s.Request.Name(literal.Value.String())
		} else if ref, ok := e.(*core.VarRef); ok {
			binder := x.Binder(ref.Var)
			for _, call := range x.Calls(binder.Function) {
				follow(call.Args[binder.Param])
			}
		}
	}
	for _, e := range x.All() {
		if call, ok := e.(*core.Call); ok && s.Engine.RequestOf(call.Func.Name).Part == engine.Parameter {
			follow(call.Args[0])
		}
	}
}
