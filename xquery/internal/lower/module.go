package lower

import (
	"errors"
	"fmt"
	"io/fs"
	"net/url"
	"path/filepath"
	"slices"
	"strings"

	"github.com/xqtc/xqtc/internal/files/source"
	"github.com/xqtc/xqtc/internal/files/xmltree"
	"github.com/xqtc/xqtc/internal/lang/core"
	"github.com/xqtc/xqtc/internal/lang/engine"
	"github.com/xqtc/xqtc/xquery/internal/syntax"
	"github.com/xqtc/xqtc/xquery/internal/update"
)

// A compiler lowers one program: it loads every module, then declares every
// function and variable, and only then lowers bodies, since imports may form cycles.
type compiler struct {
	Options
	engine     *engine.Engine // nil if each module's text decides
	assigned   []string       // the local names of the variables that xdmp:set changes
	program    *core.Program
	modules    []*module
	signatures []*module
	byPath     map[string]*module
	assumed    map[signature]*core.Function // external functions that nothing declares
	read       map[*core.Var]bool           // the variables that some expression reads
	faults     []*source.Error              // the static errors so far
}

type signature struct {
	name  xmltree.Name
	arity int
}

// A module is a parsed file with its static context.
type module struct {
	*compiler
	syntax *syntax.Module
	settings
	then      *module // the next statement of the file, or nil
	imports   []*module
	missing   []string // the namespaces of imports that were not found
	functions map[signature]*function
	globals   map[xmltree.Name]*global
}

// A failure unwinds the compiler to Compile.
type failure struct{ err error }

func fail(at source.Span, code, hint, format string, args ...any) {
	panic(failure{&source.Error{Span: at, Code: code, Message: fmt.Sprintf(format, args...), Hint: hint}})
}

// Compile lowers a module and all that it imports. An error is a *source.Error. If all its faults lie within
// expressions, there is a program too, which lacks those: an editor may look at it, and nothing may run it.
func Compile(file *source.File, options Options) (program *core.Program, err error) {
	var c *compiler
	defer func() {
		switch r := recover().(type) {
		case nil:
		case failure:
			program, err = nil, c.firstFault(r.err)
		default:
			panic(r)
		}
	}()
	if options.Read == nil {
		options.Read = source.Read
	}
	c = &compiler{
		Options: options, program: &core.Program{File: file},
		byPath: map[string]*module{}, assumed: map[signature]*core.Function{}, read: map[*core.Var]bool{},
	}
	switch c.engine, err = engine.Named(options.Engine); {
	case err != nil:
		return nil, err
	case options.Oracle:
		c.engine = engine.Oracle
	case options.Strict:
		c.engine = engine.Standard
	}
	c.compile()
	if err = c.firstFault(nil); c.program.Update != nil {
		update.Expand(c.program)
	}
	return c.program, err
}

func (c *compiler) compile() {
	main := c.load(c.program.File)
	for _, file := range c.Signatures {
		m := c.parse(file, engine.Oracle)
		m.declare()
		c.signatures = append(c.signatures, m)
	}
	for _, name := range c.Variables {
		main.predeclare(name)
	}
	for _, m := range c.modules {
		m.declare()
	}
	for _, m := range c.modules {
		m.checkClashes()
	}
	for _, m := range slices.Concat(c.modules, c.signatures) {
		m.define()
	}
	c.program.Scope, c.program.Oracle, c.program.Reference = main.static.Scope, main.syntax.Oracle, c.referenceAt
	c.program.Engine = main.syntax.Engine
	var bodies []core.Expr
	for m := main; m != nil && m.syntax.Body != nil; m = m.then {
		bodies = append(bodies, m.newScope().expr(m.syntax.Body))
	}
	for m := main; m != nil; m = m.then {
		c.program.Lacks = append(c.program.Lacks, m.syntax.Lacks...)
	}
	if len(bodies) == 1 {
		c.program.Body = bodies[0]
	} else if len(bodies) > 1 {
		c.program.Body = &core.Sequence{At: place(through(bodies[0].Span(), bodies[len(bodies)-1].Span())), Items: bodies}
	}
}

func (c *compiler) parse(file *source.File, e *engine.Engine) *module {
	if t := c.translated; t != nil && t.File == file {
		m := c.newModule(t.Module)
		m.missing = t.Extensions
		return m
	}
	parsed, err := c.Shelf.parse(file, e)
	if err != nil {
		panic(failure{err})
	}
	return c.newModule(parsed)
}

func (c *compiler) newModule(parsed *syntax.Module) *module {
	m := &module{compiler: c, syntax: parsed, functions: map[signature]*function{}, globals: map[xmltree.Name]*global{}}
	m.setUp()
	return m
}

// load parses a module and those that it imports.
func (c *compiler) load(file *source.File) *module {
	e := c.engine
	if e == nil && len(c.modules) > 0 {
		if e = c.modules[0].syntax.Engine; c.modules[0].syntax.Oracle {
			e = engine.Oracle
		}
	}
	first := c.parse(file, e)
	c.byPath[identity(file.Path)] = first
	c.program.Files = append(c.program.Files, file)
	for m := first; m != nil; m = m.then {
		if m.link(); m.syntax.Then != nil {
			m.then = c.newModule(m.syntax.Then)
		}
	}
	return first
}

// identity is the same for every path of a file, links aside.
func identity(path string) string {
	if absolute, err := filepath.Abs(path); err == nil {
		return absolute
	}
	return filepath.Clean(path)
}

// link adds a module to the program, and loads those that it imports.
func (m *module) link() {
	m.modules = append(m.modules, m)
	m.program.Comments = append(m.program.Comments, m.syntax.Comments...)
	var seen []string
	for _, i := range m.syntax.Imports {
		switch {
		case i.Schema:
			m.importSchema(i)
			continue
		case i.URI == "":
			fail(i.Source, "XQST0088", "", "a module's namespace cannot be empty")
		case slices.Contains(seen, i.URI) && !m.does(engine.LooseProlog):
			fail(i.Source, "XQST0047", "list all its locations in one import", "the module %q is imported twice", i.URI)
		}
		seen = append(seen, i.URI)
		m.importModule(i)
	}
}

func locations(i syntax.Import) (all []string) {
	for _, l := range i.Locations {
		all = append(all, l.Text)
	}
	return all
}

func (m *module) importSchema(i syntax.Import) {
	if m.Strict {
		fail(i.Source, "XQST0009", "", "schemas cannot be imported")
	}
	m.program.Schemas = append(m.program.Schemas, core.SchemaImport{Namespace: i.URI, Locations: locations(i), Span: i.Source})
}

func (m *module) importModule(i syntax.Import) {
	paths := m.paths(i)
	if len(paths) == 0 {
		if m.Strict {
			fail(i.Source, "XQST0059", "", "the module %q cannot be found", i.URI)
		}
		m.miss(i)
	}
	for _, path := range paths {
		imported := m.byPath[identity(path)]
		if imported == nil {
			file, err := m.Read(path)
			if errors.Is(err, fs.ErrNotExist) && (m.syntax.Oracle || m.does(engine.StoresModules)) {
				m.miss(i)
				continue
			}
			if _, placed := errors.AsType[*source.Error](err); placed {
				panic(failure{err})
			} else if err != nil {
				fail(i.Source, "XQST0059", "", "the module %q cannot be read: %v", i.URI, err)
			}
			imported = m.load(file)
		}
		if target := imported.syntax.Target; target == nil {
			fail(i.Source, "XQST0059", `a library module starts with "module namespace"`, "%s is not a library module", path)
		} else if target.URI != i.URI {
			fail(i.Source, "XQST0059", "", "%s has the namespace %q, not %q", path, target.URI, i.URI)
		}
		if imported != m && !slices.Contains(m.imports, imported) {
			m.imports = append(m.imports, imported)
		}
	}
}

// miss notes an import that was not found. A vendor's own module has no file to find.
func (m *module) miss(i syntax.Import) {
	own := m.syntax.Engine.Module(i.URI)
	if own == nil || !own.Complete || len(i.Locations) > 0 {
		m.missing = append(m.missing, i.URI)
	}
	if own == nil && !m.syntax.Engine.IsJava(i.URI) && !reserved(i.URI) {
		m.program.Unread = append(m.program.Unread, source.Unread(i.URI, i.Source))
	}
}

// paths returns the files of an import. A location with a scheme other than file: names none.
func (m *module) paths(i syntax.Import) (paths []string) {
	if m.Locate != nil {
		if paths = m.Locate(m.syntax.File, i.URI, locations(i)); len(paths) > 0 {
			return paths
		}
	}
	for _, path := range locations(i) {
		if u, err := url.Parse(path); err == nil && len(u.Scheme) > 1 {
			if u.Scheme != "file" || u.Host != "" {
				continue
			}
			path = u.Path + u.Opaque
		} else if plain, err := url.PathUnescape(path); err == nil {
			path = plain
		}
		if path = filepath.FromSlash(strings.ReplaceAll(path, `\`, "/")); !filepath.IsAbs(path) {
			path = filepath.Join(filepath.Dir(m.syntax.File.Path), path)
		}
		paths = append(paths, path)
	}
	return paths
}
