package lsp

import (
	"context"
	"fmt"
	"io/fs"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/xqtc/xqtc/check"
	"github.com/xqtc/xqtc/internal/files/source"
	"github.com/xqtc/xqtc/internal/files/xmltree"
	"github.com/xqtc/xqtc/internal/lang/core"
	"github.com/xqtc/xqtc/internal/setup/load"
)

// A search is all that a project says of one symbol.
type search struct {
	at       mention
	found    []mention
	programs map[string]*core.Program // those that mention it, by path
	broken   error                    // why a file that may mention it cannot be read
}

// mentionAt returns the mention under the cursor, which may be on its dollar sign or its prefix.
func mentionAt(program *core.Program, offset int) (mention, bool) {
	for _, m := range mentions(program) {
		before := m.name.File.Text[:m.name.Start]
		start := len(strings.TrimSuffix(strings.TrimRightFunc(before, func(r rune) bool { return r == ':' || xmltree.IsNameChar(r) }), "$"))
		if m.name.File == program.File && start <= offset && offset <= m.name.End {
			return m, true
		}
	}
	return mention{}, false
}

// search finds the mentions of the symbol at a position. It is nil if there is none there.
// What a library module declares is sought in every query of the project.
func (now *snapshot) search(ctx context.Context, p params) *search {
	program, offset, err := now.program(p)
	if program == nil {
		return nil
	}
	at, ok := mentionAt(program, offset)
	if !ok {
		return nil
	}
	s := &search{at: at, programs: map[string]*core.Program{}, broken: err}
	s.add(program)
	namespace, shared := namespaceOf(program, at.symbol)
	if !shared {
		return s
	}
	for _, path := range now.queriesNear(ctx, at.path) {
		if text := now.file(path).Text; s.programs[path] != nil || !strings.Contains(text, at.name.Text()) || !strings.Contains(text, namespace) {
			continue
		}
		other, err := load.Program(path, now.loadOptions())
		if err != nil && s.broken == nil {
			s.broken = err
		}
		if other != nil {
			s.add(other)
		}
	}
	return s
}

func (s *search) add(program *core.Program) {
	own := slices.DeleteFunc(mentions(program), func(m mention) bool { return m.symbol != s.at.symbol })
	if len(own) > 0 {
		s.found, s.programs[absolute(program.File.Path)] = inOrder(append(s.found, own...)), program
	}
}

// namespaceOf returns the namespace of a symbol, if it is declared in the prolog of a module that others can import.
func namespaceOf(program *core.Program, s symbol) (namespace string, shared bool) {
	if program.Body != nil && s.path == absolute(program.File.Path) {
		return "", false
	}
	holds := func(span source.Span) bool {
		return span.File != nil && absolute(span.File.Path) == s.path && span.Start <= s.start && s.start < span.End
	}
	for _, g := range program.Globals {
		if holds(g.Var.Span) {
			return g.Var.Name.Space, true
		}
	}
	for _, f := range program.Functions {
		if holds(f.Span) && f.Span.File.Text[s.start] != '$' {
			return f.Name.Space, true
		}
	}
	return "", false
}

// queriesNear returns the open documents, and the saved queries of a file's project: the editor's folder that
// holds it, or else its repository, the folder of its settings, or its own.
func (now *snapshot) queriesNear(ctx context.Context, path string) []string {
	top := filepath.Dir(path)
	if s, _ := now.options.Workspace.Settings(top); s != nil { // broken ones are among the diagnostics
		top = filepath.Dir(absolute(s.Path))
	}
	for dir, below := top, ""; dir != below; dir, below = filepath.Dir(dir), dir {
		if _, err := os.Stat(filepath.Join(dir, ".git")); err == nil || slices.Contains(now.folders, dir) {
			top = dir
			break
		}
	}
	paths := slices.Sorted(maps.Keys(now.documents))
	// What cannot be read is passed over, and the context's error is reported by the caller.
	_ = filepath.WalkDir(top, func(path string, entry fs.DirEntry, err error) error {
		if err != nil || entry.IsDir() && path != top && strings.HasPrefix(entry.Name(), ".") {
			return filepath.SkipDir
		}
		if entry.Type().IsRegular() && load.IsQuery(path) {
			paths = append(paths, path)
		}
		return ctx.Err()
	})
	return paths
}

func references(ctx context.Context, now *snapshot, p params) (any, error) {
	locations := []location{}
	if s := now.search(ctx, p); s != nil {
		for _, m := range s.found {
			if !m.declares || p.Context.IncludeDeclaration {
				locations = append(locations, now.locate(check.PlaceOf(m.name)))
			}
		}
	}
	return locations, nil
}

func prepareRename(_ context.Context, now *snapshot, p params) (any, error) {
	if program, offset, _ := now.program(p); program != nil { // rename itself names the errors
		if m, ok := mentionAt(program, offset); ok {
			return now.rangeOf(m.name), nil
		}
	}
	return nil, &failure{requestFailed, "only a variable or a declared function can be renamed, in a query that parses"}
}

// rename changes the local name of a symbol everywhere. It refuses where a mention may be missed, or a name would change its meaning.
func rename(ctx context.Context, now *snapshot, p params) (any, error) {
	s := now.search(ctx, p)
	name := strings.TrimPrefix(p.NewName, "$")
	switch {
	case s == nil:
		return prepareRename(ctx, now, p)
	case !xmltree.IsNCName(name):
		return nil, &failure{requestFailed, fmt.Sprintf("%q is not a name without a prefix", name)}
	case s.broken != nil:
		return nil, &failure{requestFailed, "a use could be missed; first mend " + s.broken.Error()}
	case !slices.ContainsFunc(s.found, func(m mention) bool { return m.declares }):
		return nil, &failure{requestFailed, "that name is not declared in a query"}
	}
	changes, edits := map[string][]textEdit{}, map[string][]source.Edit{}
	for _, m := range s.found {
		where, path := now.locate(check.PlaceOf(m.name)), absolute(m.name.File.Path)
		file := now.file(path)
		edit := source.Edit{Start: offsetOf(file, where.Range.Start), End: offsetOf(file, where.Range.End), Text: name}
		if file.Text[edit.Start:edit.End] != m.name.Text() {
			return nil, &failure{requestFailed, path + " holds its query as escaped text, which cannot be edited here"}
		}
		changes[where.URI], edits[path] = append(changes[where.URI], textEdit{where.Range, name}), append(edits[path], edit)
	}
	return &workspaceEdit{changes}, now.keepsMeaning(s, edits)
}

// keepsMeaning compiles the edited queries, and demands that the same mentions as before share a symbol.
func (now *snapshot) keepsMeaning(s *search, edits map[string][]source.Edit) error {
	opts := now.loadOptions()
	opts.Overlay = maps.Clone(opts.Overlay)
	for path, list := range edits {
		opts.Overlay[path] = source.Apply(now.file(path).Text, list)
	}
	for _, path := range slices.Sorted(maps.Keys(s.programs)) {
		after, err := load.Program(path, opts)
		if err != nil {
			return &failure{requestFailed, "the new name would give an error: " + err.Error()}
		}
		if !slices.Equal(bindings(s.programs[path]), bindings(after)) {
			return &failure{requestFailed, "the new name would hide another in " + path + ", or be hidden by it"}
		}
	}
	return nil
}

// bindings numbers the symbols of a program in the order of their first mentions, and returns the number for each mention.
func bindings(program *core.Program) (all []int) {
	numbers := map[symbol]int{}
	for _, m := range mentions(program) {
		if numbers[m.symbol] == 0 {
			numbers[m.symbol] = len(numbers) + 1
		}
		all = append(all, numbers[m.symbol])
	}
	return all
}
