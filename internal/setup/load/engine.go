package load

import (
	"errors"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"

	"github.com/xqtc/xqtc/internal/files/catalog"
	"github.com/xqtc/xqtc/internal/files/source"
	"github.com/xqtc/xqtc/internal/files/xmltree"
	"github.com/xqtc/xqtc/internal/lang/core"
	"github.com/xqtc/xqtc/internal/lang/engine"
	"github.com/xqtc/xqtc/internal/setup/problem"
	"github.com/xqtc/xqtc/internal/types/datatype"
	"github.com/xqtc/xqtc/internal/types/grammar"
	"github.com/xqtc/xqtc/xquery"
)

// This file finds out which engine a query is written for, and what follows from that for its inputs.

// compileForEngine compiles a query for the engine that the options or the settings name, or else for the one that
// its text or its project shows. Where that is not sure and the query does not compile, it goes by its neighbours.
func (l *loader) compileForEngine(file *source.File, options xquery.Options) (*core.Program, error) {
	if options.Engine = l.opts.Engine; options.Engine == "" && l.settings != nil {
		options.Engine = l.settings.EngineFor(file.Path)
	}
	if options.Engine != "" {
		return xquery.Compile(file, options)
	}
	e, why, sure := l.detect(file)
	options.Engine = e.Name
	program, err := xquery.Compile(file, options)
	if !sure && (err != nil || len(program.Lacks) > 0) {
		if usual, because := l.engineOfNeighbours(filepath.Dir(file.Path)); usual != engine.Unknown && usual != e {
			options.Engine = usual.Name
			if again, failure := xquery.Compile(file, options); failure == nil || e == engine.Unknown {
				program, err, e, why = again, failure, usual, because
			}
		}
	}
	if placed, ok := errors.AsType[*source.Error](err); ok && why != "" && placed.Hint == "" && !sure {
		placed.Hint = "it was read as " + e.Title + " code, since " + why
	} else if why != "" {
		l.notef("read as %s code, since %s; --engine names another", e.Title, why)
	}
	return program, err
}

// detect returns the engine of a query, and a clause that says why.
func (l *loader) detect(file *source.File) (e *engine.Engine, why string, sure bool) {
	if e, _ = engine.Marked(file.Text); e == engine.Oracle {
		return e, "it has the marks of Oracle's tools", true
	} else if e != engine.Unknown {
		return e, "it declares that engine's version", true
	}
	signs := engine.SignsIn(file.Text)
	e = signs.Likeliest()
	if m, path := l.marker(filepath.Dir(file.Path)); m != nil && len(signs[m]) >= len(signs[e]) {
		return m, "the project has " + path, true
	}
	if e == engine.Unknown {
		return e, "", false
	}
	return e, "it uses " + signs[e][0], false
}

// marker returns the engine that a file or a folder's name shows, in a folder or the nearest above it; or nil.
func (l *loader) marker(dir string) (_ *engine.Engine, path string) {
	look, _ := l.opts.Workspace.markers.LoadOrStore(dir, sync.OnceValue(func() marking { return markingOf(dir) }))
	m := look.(func() marking)()
	l.resolver.Seek(m.sought...)
	return m.engine, m.path
}

// A marking is what marker finds for a folder, and where it has looked.
type marking struct {
	engine *engine.Engine
	path   string
	sought []string
}

func markingOf(dir string) marking {
	var sought []string
	home, _ := os.UserHomeDir() // an engine's files there say nothing about a project
	markers := engine.Markers()
	for _, folder := range catalog.Folders(dir) {
		absolute, _ := filepath.Abs(folder)
		if filepath.Base(absolute) == "ml-modules" {
			return marking{engine.MarkLogic, folder, sought}
		}
		if absolute == home && folder != dir {
			break
		}
		for _, m := range markers {
			path := filepath.Join(folder, m.File)
			sought = append(sought, path)
			if text, ok := textOf(path); ok && strings.Contains(text, m.Holds) {
				return marking{m.Engine, path, sought}
			}
		}
	}
	return marking{sought: sought}
}

// textOf returns the text of a regular file.
func textOf(path string) (string, bool) {
	if info, err := os.Stat(path); err != nil || !info.Mode().IsRegular() {
		return "", false
	}
	file, err := source.Read(path)
	if err != nil {
		return "", false
	}
	return file.Text, true
}

// An outline is what a file of the project shows without being compiled.
type outline struct {
	engine    *engine.Engine
	namespace string // of a library module
}

func (w *Workspace) outline(path string) outline {
	read, _ := w.outlines.LoadOrStore(path, sync.OnceValue(func() outline {
		text, _ := textOf(path) // a file that cannot be read shows nothing
		e, _ := engine.Marked(text)
		if e == engine.Unknown {
			e = engine.SignsIn(text).Likeliest()
		}
		return outline{e, targetNamespace(text)}
	}))
	return read.(func() outline)()
}

// engineOfNeighbours returns the engine that at least a tenth of the queries in a folder show, and two or more;
// or those in the nearest folder above it in the project.
func (l *loader) engineOfNeighbours(dir string) (_ *engine.Engine, why string) {
	const share, mostRead = 10, 400
	for _, folder := range l.project(dir) {
		queries := l.resolver.Below(folder, queryExtensions...)
		queries = queries[:min(len(queries), mostRead)]
		votes := engine.Signs{}
		for _, path := range queries {
			if e := l.opts.Workspace.outline(path).engine; e != engine.Unknown && e != engine.Oracle {
				votes[e] = append(votes[e], path)
			}
		}
		if e := votes.Likeliest(); len(votes[e]) > 1 && len(votes[e])*share >= len(queries) {
			return e, "other queries of the project are, such as " + votes[e][0]
		}
	}
	return engine.Unknown, ""
}

// parsing accounts for an engine that may trim the text of the documents that it parses.
func (l *loader) parsing(s *stage) {
	parsed := func(in problem.Input) bool {
		return in.Grammar != nil && (s.Request == nil || in.Var != s.Request.Global.Var)
	}
	switch {
	case s.Engine == nil || !s.Engine.Does(engine.ChopsSpace) || !slices.ContainsFunc(l.Inputs, parsed):
	case s.Space == nil:
		l.assume(plain(source.Span{}, "%s keeps the white space of documents, as it does from release 10", s.Engine.Title))
	case s.Space.Trim:
		const message = "with this option the query reads other text than a document holds, and xqtc checks the documents as they are"
		l.Gaps = append(l.Gaps, problem.Gap{Span: s.Space.Span, Message: message})
	}
}

// request adds the input that holds what a visitor sends: any text, and any number of values for a parameter.
func (l *loader) request(r *core.Request) {
	text := datatype.Builtin("string")
	named := func(local string) xmltree.NameSet { return xmltree.OneName(xmltree.Name{Local: local}) }
	var content, parameters []*grammar.Pattern
	for _, name := range r.Fields {
		content = append(content, grammar.NewOptional(grammar.NewAttr(&grammar.Attribute{Names: named(name), Type: text})))
	}
	for _, name := range r.Parameters {
		parameters = append(parameters, grammar.NewChild(&grammar.Element{Names: named(name), Content: grammar.NewText()}))
	}
	if len(parameters) > 0 {
		content = append(content, grammar.NewRepeat(grammar.NewChoice(parameters...), 0, grammar.Unbounded))
	}
	roots := []*grammar.Element{{Names: named("request"), Content: grammar.NewSequence(content...)}}
	g := &grammar.Grammar{Language: grammar.RelaxNG, Start: roots, Globals: roots}
	v := r.Global.Var
	l.Inputs = append(l.Inputs, problem.Input{Bind: problem.Var + ":" + v.Name.Local, Var: v, Grammar: g, Roots: roots})
	l.notef("$%s stands for what a visitor sends, with an element for each value of a parameter", v.Name.Local)
}
