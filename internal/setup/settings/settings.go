// Package settings reads xqtc.toml, which says which schemas belong to which
// queries. Every mistake in the file is reported with its line, and every path
// in it is relative to the file's own folder.
package settings

import (
	"cmp"
	"errors"
	"fmt"
	"io/fs"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"github.com/bmatcuk/doublestar/v4"
	"github.com/pelletier/go-toml/v2"

	"github.com/xqtc/xqtc/internal/files/source"
	"github.com/xqtc/xqtc/internal/files/spell"
)

// FileName is the name of the settings file.
const FileName = "xqtc.toml"

// version is the only version of the format.
const version = 1

// Settings are the content of one xqtc.toml.
type Settings struct {
	Path      string
	Catalogs  []string
	Checks    []Entry
	Pipelines []Entry
	Functions []Function
	Sinks     []Sink
	general   Schemas
	exclude   []string
	engine    string
	strict    bool
	effort    int
	inputs    Inputs
}

// An Entry is a [[check]] or a [[pipeline]].
type Entry struct {
	Query  string      // of a check: a glob, relative to the folder
	Stages []string    // of a pipeline
	Span   source.Span // of the glob
	Schemas
	engine string
	effort *int
	strict *bool // nil if the entry does not say
	inputs Inputs
}

// Schemas types the inputs and the output of a query.
type Schemas struct {
	In, Out     Schema
	Docs, Vars  map[string]Schema
	Collections map[string]Schema
	Values      map[string]Schema // the Name of each is a built-in type
	Samples     []Schema          // the Name of each is a glob
}

// A Schema is FILE or FILE#ROOT, with the place where it was asked for. The zero Schema is none.
type Schema struct {
	Name string
	Span source.Span
}

// A Function is the signature of an external function.
type Function struct {
	Declaration string // as an XQuery prolog would have it
	Span        source.Span
}

// A Sink is an argument of a function that must fit a grammar.
type Sink struct {
	Function string // Q{namespace}name
	Argument int    // counted from 1
	Grammar  string // a built-in one, or FILE#RULE beside the settings
	Span     source.Span
}

// The file as it is written.
type (
	document struct {
		Version  *int            `toml:"version"`
		Catalogs []string        `toml:"catalogs"`
		Engine   string          `toml:"engine"`
		Exclude  []string        `toml:"exclude"`
		Effort   *int            `toml:"effort"`
		Strict   bool            `toml:"strict"`
		Check    []checkTable    `toml:"check"`
		Pipeline []pipelineTable `toml:"pipeline"`
		Function []functionTable `toml:"function"`
		Sink     []sinkTable     `toml:"sink"`
		inputsTable
		Docs map[string]string `toml:"docs"`
		knownTable
	}
	schemasTable struct {
		In     *string           `toml:"in"`
		Out    *string           `toml:"out"`
		Docs   map[string]string `toml:"docs"`
		Vars   map[string]string `toml:"vars"`
		Effort *int              `toml:"effort"`
		Strict *bool             `toml:"strict"`
		inputsTable
		knownTable
	}
	checkTable struct {
		Query  string `toml:"query"`
		Engine string `toml:"engine"`
		schemasTable
	}
	pipelineTable struct {
		Stages []string `toml:"stages"`
		schemasTable
	}
	sinkTable struct {
		Name     string `toml:"name"`
		Argument *int   `toml:"argument"`
		Grammar  string `toml:"grammar"`
	}
	functionTable struct {
		Name   string   `toml:"name"`
		Params []string `toml:"params"`
		Result string   `toml:"result"`
	}
)

// A reader turns a document into Settings.
type reader struct {
	places
	dir string
}

// Parse reads the settings in a file.
func Parse(file *source.File) (*Settings, error) {
	var doc document
	if err := toml.NewDecoder(strings.NewReader(file.Text)).DisallowUnknownFields().Decode(&doc); err != nil {
		return nil, explain(file, err)
	}
	r := reader{locate(file), filepath.Dir(file.Path)}
	if doc.Version != nil && *doc.Version != version {
		return nil, source.Errorf(r.at("version"), "this xqtc reads settings of version %d, not %d", version, *doc.Version)
	}
	for i, glob := range doc.Exclude {
		doc.Exclude[i] = r.cased(excludeGlob(glob))
	}
	s := &Settings{Path: file.Path, Catalogs: r.paths(doc.Catalogs), exclude: doc.Exclude, strict: doc.Strict}
	s.general = r.general(doc)
	s.engine = doc.Engine
	err := errors.Join(r.globs(r.at("exclude"), doc.Exclude...), r.engine("engine", doc.Engine))
	inputs := func(prefix string, table inputsTable) Inputs {
		in, wrong := r.inputs(prefix, table)
		err = errors.Join(err, wrong)
		return in
	}
	s.inputs = inputs("", doc.inputsTable)
	if err := r.efforts(&doc, s); err != nil {
		return nil, err
	}
	for i, table := range doc.Check {
		key := "check." + strconv.Itoa(i)
		if table.Query = r.cased(queryGlob(table.Query)); table.Query == "" {
			return nil, source.Errorf(r.at(key), `this [[check]] needs a query, such as query = "maps/**/*.xq"`)
		}
		err = errors.Join(err, r.globs(r.at(key+".query"), table.Query), r.engine(key+".engine", table.Engine), r.blank(key, table.schemasTable))
		s.Checks = append(s.Checks, Entry{Query: table.Query, effort: table.Effort, engine: table.Engine, Span: r.at(key + ".query"), strict: table.Strict, Schemas: r.schemas(key, table.schemasTable)})
		s.Checks[i].inputs = inputs(key+".", table.inputsTable)
	}
	for i, table := range doc.Pipeline {
		key := "pipeline." + strconv.Itoa(i)
		if len(table.Stages) == 0 {
			return nil, source.Errorf(r.at(key), `this [[pipeline]] needs stages, such as stages = ["clean.xq", "publish.xq"]`)
		}
		err = errors.Join(err, r.blank(key, table.schemasTable))
		s.Pipelines = append(s.Pipelines, Entry{Stages: r.paths(table.Stages), effort: table.Effort, strict: table.Strict, Schemas: r.schemas(key, table.schemasTable)})
		s.Pipelines[i].inputs = inputs(key+".", table.inputsTable)
	}
	for i, table := range doc.Function {
		at := r.at("function." + strconv.Itoa(i))
		if !strings.HasPrefix(table.Name, "Q{") || table.Result == "" {
			return nil, source.Errorf(at, `this [[function]] needs a name of the form "Q{namespace}name", and a result type`)
		}
		s.Functions = append(s.Functions, Function{table.declaration(), at})
	}
	for i, table := range doc.Sink {
		sink := Sink{table.Name, *cmp.Or(table.Argument, new(1)), table.Grammar, r.at("sink." + strconv.Itoa(i))}
		if !strings.HasPrefix(sink.Function, "Q{") || sink.Grammar == "" || sink.Argument < 1 {
			return nil, source.Errorf(sink.Span, `this [[sink]] needs a name of the form "Q{namespace}name", a grammar, and an argument counted from 1`)
		}
		s.Sinks = append(s.Sinks, sink)
	}
	if err != nil {
		return nil, err
	}
	return s, nil
}

func (f functionTable) declaration() string {
	params := make([]string, len(f.Params))
	for i, t := range f.Params {
		params[i] = fmt.Sprintf("$p%d as %s", i+1, t)
	}
	return fmt.Sprintf("declare function %s(%s) as %s external;", f.Name, strings.Join(params, ", "), f.Result)
}

func (r reader) globs(at source.Span, globs ...string) error {
	for _, glob := range globs {
		if !doublestar.ValidatePattern(glob) {
			return source.Errorf(at, "%q is not a well-formed glob", glob)
		}
	}
	return nil
}

// blank refuses an empty name, which would quietly turn a check off.
func (r reader) blank(key string, table schemasTable) error {
	for i, name := range []*string{table.In, table.Out} {
		if setting := []string{"in", "out"}[i]; name != nil && *name == "" {
			return source.Errorf(r.at(key+"."+setting), "%s is empty; name a schema, or leave it out", setting)
		}
	}
	return nil
}

func (r reader) schemas(key string, table schemasTable) Schemas {
	named := func(key string, names map[string]string) map[string]Schema {
		all := map[string]Schema{}
		for name, schema := range names {
			all[name] = Schema{r.path(schema), r.at(key + "." + name)}
		}
		return all
	}
	return r.known(key+".", table.knownTable, Schemas{
		In:   Schema{r.path(*cmp.Or(table.In, new(""))), r.at(key + ".in")},
		Out:  Schema{r.path(*cmp.Or(table.Out, new(""))), r.at(key + ".out")},
		Docs: named(key+".docs", table.Docs),
		Vars: named(key+".vars", table.Vars),
	})
}

// explain gives a decoding error its place, and the words of this file format.
func explain(file *source.File, err error) error {
	var unknown *toml.StrictMissingError
	var broken *toml.DecodeError
	isUnknown := errors.As(err, &unknown)
	if isUnknown {
		broken = &unknown.Errors[0]
	} else if !errors.As(err, &broken) {
		return source.Errorf(source.Span{File: file}, "%s", strings.TrimPrefix(err.Error(), "toml: "))
	}
	line, column := broken.Position()
	at := file.Line(line)
	at.Start = min(at.Start+column-1, at.End)
	message := strings.TrimPrefix(broken.Error(), "toml: ")
	if key := broken.Key(); isUnknown && len(key) > 0 {
		return unknownKey(at, key[len(key)-1])
	}
	if strings.HasPrefix(message, "cannot decode") || strings.HasPrefix(message, "cannot store") {
		key, _, _ := strings.Cut(file.Line(line).Text(), "=")
		key = strings.Trim(key, " \t[]")
		if form, ok := forms()[key]; ok {
			message = key + " must be " + form
		}
	}
	return source.Errorf(at, "%s", message)
}

func unknownKey(at source.Span, key string) error {
	err := source.Errorf(at, "%q is not a setting here", key)
	if near := spell.Nearest(key, slices.Sorted(maps.Keys(forms()))); near != "" && near != key {
		err.Hint = fmt.Sprintf("did you mean %q?", near)
	}
	return err
}

// forms says what each key holds.
func forms() map[string]string {
	const text, list, table, tables = "a string", "a list of strings", "a table of strings", "written in double brackets"
	return map[string]string{
		"version": "a number", "catalogs": list, "exclude": list, "check": tables, "pipeline": tables, "function": tables,
		"query": text, "stages": list, "in": text, "out": text, "docs": table, "collections": table, "vars": table,
		"in-rules": "the name of a file, or a list of them", "out-rules": "the name of a file, or a list of them",
		"name": text, "params": list, "result": text, "sink": tables, "argument": "a number", "grammar": text,
		"engine": text, "strict": "true or false", "effort": "a whole number", "with": list, "without": list, "assume": list, "values": table, "samples": list,
	}
}

// matches reports whether a path fits a glob of the file.
func (s *Settings) matches(glob, path string) bool {
	dir, errDir := filepath.Abs(filepath.Dir(s.Path))
	path, errPath := filepath.Abs(path)
	relative, err := filepath.Rel(dir, path)
	return errors.Join(errDir, errPath, err) == nil &&
		doublestar.MatchUnvalidated(strings.TrimPrefix(glob, "./"), filepath.ToSlash(relative))
}

// Excludes reports whether a project check passes over a file.
func (s *Settings) Excludes(path string) bool {
	return slices.ContainsFunc(s.exclude, func(glob string) bool { return s.matches(glob, path) || s.matches(glob+"/**", path) })
}

// For returns the schemas of a query. Where several entries match it, the first to give each schema wins.
func (s *Settings) For(query string) (schemas Schemas, listed bool) {
	for _, entry := range s.Checks {
		if s.matches(entry.Query, query) {
			schemas, listed = schemas.Or(entry.Schemas), true
		}
	}
	return schemas, listed
}

// IsStrict reports whether a proof of a query, or of a pipeline, may assume nothing. The first entry for it that says so
// decides, or else the top of the file.
func (s *Settings) IsStrict(stages ...string) bool {
	for _, entry := range s.entriesFor(stages) {
		if entry.strict != nil {
			return *entry.strict
		}
	}
	return s.strict
}

// entriesFor returns the entries for a query, or for a pipeline.
func (s *Settings) entriesFor(stages []string) []Entry {
	same := func(a, b string) bool {
		a, errA := filepath.Abs(a)
		b, errB := filepath.Abs(b)
		return errors.Join(errA, errB) == nil && a == b
	}
	return slices.DeleteFunc(slices.Concat(s.Checks, s.Pipelines), func(entry Entry) bool {
		if entry.Query == "" {
			return !slices.EqualFunc(entry.Stages, stages, same)
		}
		return len(stages) != 1 || !s.matches(entry.Query, stages[0])
	})
}

// Idle returns the checks whose glob matches no file.
func (s *Settings) Idle() []Entry {
	folder, found := os.DirFS(filepath.Dir(s.Path)), errors.New("found")
	return slices.DeleteFunc(slices.Clone(s.Checks), func(entry Entry) bool {
		stop := func(string, fs.DirEntry) error { return found }
		err := doublestar.GlobWalk(folder, strings.TrimPrefix(entry.Query, "./"), stop, doublestar.WithFilesOnly(), doublestar.WithNoFollow())
		return errors.Is(err, found)
	})
}

// Or returns s with its gaps filled from other.
func (s Schemas) Or(other Schemas) Schemas {
	either := func(a, b Schema) Schema {
		if a.Name == "" {
			return b
		}
		return a
	}
	merged := func(a, b map[string]Schema) map[string]Schema {
		all := map[string]Schema{}
		maps.Copy(all, b)
		maps.Copy(all, a)
		return all
	}
	return Schemas{either(s.In, other.In), either(s.Out, other.Out), merged(s.Docs, other.Docs), merged(s.Vars, other.Vars),
		merged(s.Collections, other.Collections), merged(s.Values, other.Values), slices.Concat(s.Samples, other.Samples)}
}
