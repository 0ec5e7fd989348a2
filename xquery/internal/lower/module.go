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
	"github.com/xqtc/xqtc/internal/lang/stdlib"
	"github.com/xqtc/xqtc/xquery/internal/syntax"
)

// A compiler lowers one program: it loads every module, then declares every
// function and variable, and only then lowers bodies, since imports may form cycles.
type compiler struct {
	Options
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
	c.compile()
	return c.program, c.firstFault(nil)
}

func (c *compiler) compile() {
	main := c.load(c.program.File)
	for _, file := range c.Signatures {
		m := c.parse(file, true)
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
	if body := main.syntax.Body; body != nil {
		c.program.Body = main.newScope().expr(body)
	}
}

func (c *compiler) parse(file *source.File, oracle bool) *module {
	parsed, err := syntax.Parse(file, oracle)
	if err != nil {
		panic(failure{err})
	}
	m := &module{compiler: c, syntax: parsed, functions: map[signature]*function{}, globals: map[xmltree.Name]*global{}}
	m.setUp()
	return m
}

// load parses a module and those that it imports.
func (c *compiler) load(file *source.File) *module {
	m := c.parse(file, c.Oracle || len(c.modules) > 0 && c.modules[0].syntax.Oracle)
	c.byPath[filepath.Clean(file.Path)] = m
	c.modules = append(c.modules, m)
	c.program.Files = append(c.program.Files, file)
	c.program.Comments = append(c.program.Comments, m.syntax.Comments...)
	var seen []string
	for _, i := range m.syntax.Imports {
		switch {
		case i.Schema:
			m.importSchema(i)
			continue
		case i.URI == "":
			fail(i.Source, "XQST0088", "", "a module's namespace cannot be empty")
		case slices.Contains(seen, i.URI):
			fail(i.Source, "XQST0047", "list all its locations in one import", "the module %q is imported twice", i.URI)
		}
		seen = append(seen, i.URI)
		m.importModule(i)
	}
	return m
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
		imported := m.byPath[filepath.Clean(path)]
		if imported == nil {
			file, err := m.Read(path)
			if errors.Is(err, fs.ErrNotExist) && m.syntax.Oracle {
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
	m.missing = append(m.missing, i.URI)
	if !slices.ContainsFunc(stdlib.VendorNamespaces(), func(b xmltree.Binding) bool { return b.URI == i.URI }) {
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
