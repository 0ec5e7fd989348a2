// Package load turns files and options into a problem.Problem. Each schema comes
// from the first that gives it of: the options, the query's own annotations and
// declarations, and the nearest xqtc.toml. Whatever the query reads becomes an
// input, with any document where nothing gives it a schema, or else a Gap; so
// the problem never covers less than the query can be given.
package load

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"sync"

	"github.com/xqtc/xqtc/btt"
	"github.com/xqtc/xqtc/internal/files/catalog"
	"github.com/xqtc/xqtc/internal/files/source"
	"github.com/xqtc/xqtc/internal/lang/core"
	"github.com/xqtc/xqtc/internal/setup/problem"
	"github.com/xqtc/xqtc/internal/setup/rule"
	"github.com/xqtc/xqtc/internal/setup/settings"
	"github.com/xqtc/xqtc/internal/types/feature"
	"github.com/xqtc/xqtc/internal/types/grammar"
	"github.com/xqtc/xqtc/xquery"
)

// ErrLibrary says that a file has nothing to check by itself.
var ErrLibrary = errors.New("a library module has no body to run; name a query that imports it")

// Options are those of package check.
type Options struct {
	In, Out    string
	Docs, Vars map[string]string
	Engine     string // empty to detect it
	Overlay    map[string]string
	Workspace  *Workspace // may be nil

	// Libraries lets the one query be a library module.
	Libraries   bool
	Collections map[string]string
	Unusable    []string

	Values, Namespaces    map[string]string
	Samples               []string
	With, Without, Assume []string
	InRules, OutRules     []string
	Strict                bool
}

// Schemas returns the schemas that the options name.
func (o Options) Schemas() settings.Schemas {
	named := func(names map[string]string) map[string]settings.Schema {
		all := map[string]settings.Schema{}
		for key, name := range names {
			all[key] = settings.Schema{Name: name}
		}
		return all
	}
	return settings.Schemas{
		In: settings.Schema{Name: o.In}, Out: settings.Schema{Name: o.Out}, Docs: named(o.Docs), Vars: named(o.Vars), Values: named(o.Values),
		Collections: named(o.Collections),
		Samples:     each(o.Samples, func(glob string) settings.Schema { return settings.Schema{Name: glob} }),
	}
}

// Loaded is a problem, with what the user should know of how it was put together.
type Loaded struct {
	*problem.Problem
	Notes     []string
	Files     []string            // all that was read
	Sought    []string            // the catalogs that were consulted, and where files were looked for
	Premises  []source.Premise    // what was not found, was skipped, or is taken on trust
	Effort    int                 // that the settings allow; 0 if they do not say
	Strict    bool                // the settings allow a proof no premise
	Refused   feature.Set         // the features that the user says inputs do not have
	Extras    feature.Set         // and those that they do have, beyond the default ones of the Problem
	Lost      []*source.Error     // why schemas that the query names cannot be used
	Rules     []*rule.Rule        // what the result must keep besides its grammar
	Unchanged map[*rule.Rule]bool // those of them that the old schema of a compat has too
	// IsLibrary says that the query is a library module. Its Body uses all the Exports; each has a Part of its own.
	IsLibrary bool
	Exports   []Export
	// Resolver finds the files that the schemas refer to.
	Resolver *catalog.Resolver
	// Summaries is where the checks of a Workspace keep what they learn of functions. A key must stand for all of a function's code.
	Summaries *sync.Map
}

// A loader makes one Loaded.
type loader struct {
	Loaded
	opts      Options
	resolver  *catalog.Resolver  // it lists what this problem has sought
	settings  *settings.Settings // nil if there are none
	given     settings.Schemas   // by the options
	fallback  settings.Schemas   // by the settings
	validated bool               // an input is declared with a type of an imported schema

	anyDocument settings.Schema // of each document that nothing else names
	unnamed     []string        // the constant URIs of those

	// grammars makes a schema one grammar throughout a problem, whatever the Workspace drops.
	grammars map[string]*grammar.Grammar
}

func newLoader(dir string, opts Options) (*loader, error) {
	if opts.Workspace == nil {
		opts.Workspace = NewWorkspace()
	}
	l := &loader{Loaded: Loaded{Problem: &problem.Problem{}}, opts: opts, given: opts.Schemas(), grammars: map[string]*grammar.Grammar{}}
	var err error
	if l.settings, err = opts.Workspace.Settings(dir); err != nil {
		return nil, err
	}
	l.resolver, l.Summaries = l.schemas().Resolver().Branch(), &opts.Workspace.shelf.summaries
	l.Files = slices.Clone(opts.Workspace.catalogs)
	if l.settings != nil {
		l.Files = append(append(l.Files, l.settings.Path), l.settings.Catalogs...)
	}
	return l, nil
}

// Queries loads one query, or the stages of a pipeline.
func Queries(paths []string, opts Options) (*Loaded, error) {
	if len(paths) == 0 {
		return nil, errors.New("there is no query to check")
	}
	l, err := newLoader(filepath.Dir(paths[0]), opts)
	if err != nil {
		return nil, err
	}
	if l.settings != nil && len(paths) == 1 {
		l.fallback, _ = l.settings.For(paths[0])
	}
	l.Strict, l.Effort = l.settings != nil && l.settings.IsStrict(paths...), l.settings.Effort(paths...)
	l.prefetch(l.given.Or(l.fallback).Out, l.given.Or(l.fallback).In)
	for _, s := range l.given.Docs {
		if len(l.given.Docs) == 1 && filepath.Ext(s.Name) != ".xml" { // of several, the query may read few
			l.prefetch(s)
		}
	}
	l.opts.Libraries = opts.Libraries && len(paths) == 1
	stages := make([]*stage, len(paths))
	for i, path := range paths {
		if stages[i], err = l.stage(path); err != nil {
			return nil, err
		}
		if i > 0 {
			l.Then = append(l.Then, stages[i].Program)
		}
	}
	l.Program = stages[0].Program
	l.takeAnyDocument()
	if err := l.inputs(stages); err != nil {
		return nil, err
	}
	for _, s := range stages {
		if err := l.collections(s); err != nil {
			return nil, err
		}
	}
	if l.IsLibrary {
		l.export(stages[0])
	}
	if err := l.output(stages[len(stages)-1]); err != nil {
		return nil, err
	}
	for _, s := range stages {
		l.typedData(s)
		l.trust(s)
		l.lostImports(s)
		l.parsing(s)
	}
	l.trustNoArguments()
	features, err := l.matchSamples(stages[0])
	if err != nil {
		return nil, err
	}
	if err := l.describeInputs(paths...); err != nil {
		return nil, err
	}
	return l.finish(), l.admitSamples(features)
}

// Schemas loads the question whether every document of one schema is valid for another.
func Schemas(from, to string, opts Options) (*Loaded, error) {
	l, err := newLoader(".", opts)
	if err != nil {
		return nil, err
	}
	l.prefetch(settings.Schema{Name: to})
	old, err := l.rooted(settings.Schema{Name: from}, nil)
	if err != nil {
		return nil, err
	}
	old = l.mapNamespaces(old)
	wanted := mentions{}
	for _, root := range old.roots {
		wanted.add(root.Names)
	}
	next, err := l.rooted(settings.Schema{Name: to}, wanted)
	if err != nil {
		return nil, err
	}
	if l.Program, err = xquery.Compile(&source.File{Path: "(identity)", Text: "."}, xquery.Options{}); err != nil {
		return nil, err
	}
	l.Compat, l.Strict = true, l.settings != nil && l.settings.IsStrict()
	l.Inputs = []problem.Input{{Bind: problem.Context, Document: true, Grammar: old.grammar, Roots: old.roots}}
	l.Output = &problem.Output{Grammar: next.grammar, Roots: next.roots}
	features, err := l.matchSamples(&stage{})
	if err != nil {
		return nil, err
	}
	if err := l.describeInputs(); err != nil {
		return nil, err
	}
	return l.finish(), l.admitSamples(features)
}

// Schema loads FILE or FILE#ROOT by itself. With no root it takes every element that may
// be one if all is set, and otherwise those that no other contains.
func Schema(name string, all bool, workspace *Workspace) (g *grammar.Grammar, roots []*grammar.Element, notes []string, err error) {
	l, err := newLoader(".", Options{Workspace: workspace})
	if err != nil {
		return nil, nil, nil, err
	}
	t, err := l.rooted(settings.Schema{Name: name}, nil)
	if all && t.guessed && err == nil {
		return t.grammar, t.grammar.Start, nil, err
	}
	return t.grammar, t.roots, l.Notes, err
}

func (l *loader) finish() *Loaded {
	l.Body, l.Resolver = l.Program.Body, l.schemas().Resolver()
	l.assume(l.resolver.Skipped()...)
	l.focusConditions()
	l.Sought = l.resolver.Sought()
	for _, in := range l.Inputs {
		if in.Grammar != nil && !btt.Compile(in.Grammar).Inhabited(in.Roots) {
			l.notef("no finite document is valid as the input %s, so a proof says nothing", in.Bind)
		}
	}
	slices.Sort(l.Files)
	l.Files = slices.Compact(l.Files)
	return &l.Loaded
}

func (l *loader) notef(format string, args ...any) {
	if note := fmt.Sprintf(format, args...); !slices.Contains(l.Notes, note) {
		l.Notes = append(l.Notes, note)
	}
}

// record notes that files were read, and any doubt about their encoding.
func (l *loader) record(files []*source.File) {
	for _, file := range files {
		l.Files = append(l.Files, file.Path)
		if file.Doubt != nil {
			l.notef("%v", file.Doubt)
		}
	}
}

// readModule is read for a module that a query imports.
func (l *loader) readModule(path string) (*source.File, error) {
	if err := refuseSpecial(path); err != nil {
		return nil, err
	}
	if slices.ContainsFunc(l.opts.Unusable, func(other string) bool { return source.RealPath(other) == source.RealPath(path) }) {
		if !slices.Contains(l.Files, path) {
			l.Files = append(l.Files, path)
			l.Gaps = append(l.Gaps, problem.Gap{Message: "the module " + path + " cannot be used, so the query was checked without it"})
		}
		return nil, fs.ErrNotExist
	}
	return l.read(path, true)
}

// refuseSpecial refuses a device or a pipe, which a query has no business naming and which could block a read.
func refuseSpecial(path string) error {
	if info, err := os.Stat(path); err == nil && !info.Mode().IsRegular() {
		return fmt.Errorf("%s is not a regular file", path)
	}
	return nil
}

// compile reads and compiles a query, with the external functions of the settings.
func (l *loader) compile(path string) (*core.Program, error) {
	file, err := l.read(path, false)
	if err != nil {
		return nil, unreadable(err, source.Span{})
	}
	if err := l.meantAsQuery(file); err != nil {
		return nil, err
	}
	options := xquery.Options{Read: l.readModule, Locate: l.locate, Shelf: &l.opts.Workspace.shelf.parsed}
	var functions []settings.Function
	if l.settings != nil {
		functions = l.settings.Functions
	}
	for _, f := range functions {
		options.Signatures = append(options.Signatures, &source.File{Path: l.settings.Path, Text: f.Declaration})
	}
	program, err := l.compileForEngine(file, options)
	if placed, ok := errors.AsType[*source.Error](err); ok {
		if i := slices.Index(options.Signatures, placed.Span.File); i >= 0 {
			placed.Span = functions[i].Span
		}
	}
	return program, err
}

// unreadable words an error from the file system, and gives it a place if it has none.
func unreadable(err error, at source.Span) error {
	if _, placed := errors.AsType[*source.Error](err); placed {
		return err
	}
	if failed, ok := errors.AsType[*fs.PathError](err); ok {
		return source.Errorf(at, "cannot read %s: %v", failed.Path, failed.Err)
	}
	return source.Errorf(at, "%v", err)
}

// errorFile returns the path of the file that an error lies in, or "".
func errorFile(err error) string {
	if placed, ok := errors.AsType[*source.Error](err); ok && placed.Span.File != nil {
		return placed.Span.File.Path
	}
	return ""
}
