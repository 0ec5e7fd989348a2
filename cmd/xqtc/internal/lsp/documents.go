package lsp

import (
	"context"
	"maps"
	"path/filepath"
	"slices"
	"unicode/utf16"

	"github.com/xqtc/xqtc/check"
	"github.com/xqtc/xqtc/internal/files/source"
	"github.com/xqtc/xqtc/internal/setup/load"
)

// A document is a query or a module that the editor has open.
type document struct {
	uri     string
	version int
	file    *source.File
	outcome outcome            // of the last check that finished
	files   []string           // all that its checks have read
	current bool               // no check has been started since that one
	cancel  context.CancelFunc // of the latest check
}

func (s *server) open(p params) {
	opened, path := p.TextDocument, pathOf(p.TextDocument.URI)
	if path == "" || !load.IsQuery(path) && !load.IsStylesheet(path) && opened.LanguageID != "xquery" {
		return
	}
	if s.documents[path] == nil {
		s.documents[path] = &document{cancel: func() {}}
	}
	d := s.documents[path]
	d.uri, d.version, d.file = opened.URI, opened.Version, &source.File{Path: path, Text: opened.Text}
	s.recheck(path)
}

func (s *server) change(p params) {
	path := pathOf(p.TextDocument.URI)
	d := s.documents[path]
	if d == nil {
		return
	}
	for _, change := range p.ContentChanges {
		start, end := 0, len(d.file.Text)
		if change.Range != nil {
			start = offsetOf(d.file, change.Range.Start)
			end = max(start, offsetOf(d.file, change.Range.End))
		}
		d.file = &source.File{Path: path, Text: d.file.Text[:start] + change.Text + d.file.Text[end:]}
	}
	d.version = p.TextDocument.Version
	s.recheck(path)
}

func (s *server) close(p params) {
	path := pathOf(p.TextDocument.URI)
	if d := s.documents[path]; d != nil {
		d.cancel()
		delete(s.documents, path)
		s.publish(d.outcome.diagnostics)
		s.recheck(path)
	}
}

// A snapshot is the open documents at one moment. It belongs to one goroutine.
type snapshot struct {
	options   check.Options // with the documents as its Overlay
	documents map[string]document
	saved     map[string]*source.File // the other files that places were looked up in
	folders   []string                // those that the editor has open
}

func (s *server) snapshot() *snapshot {
	now := &snapshot{s.Options, map[string]document{}, map[string]*source.File{}, s.folders}
	now.options.Overlay = map[string]string{}
	for path, d := range s.documents {
		now.documents[path], now.options.Overlay[path] = *d, d.file.Text
	}
	return now
}

func (now *snapshot) loadOptions() load.Options {
	o := now.options
	return load.Options{In: o.In, Out: o.Out, Docs: o.Docs, Vars: o.Vars, Overlay: o.Overlay, Engine: o.Engine, Workspace: o.Workspace}
}

// queryFor returns the query that gives a file its types: one that is open and imports it, or else the file itself.
func (now *snapshot) queryFor(path string) string {
	for _, other := range slices.Sorted(maps.Keys(now.documents)) {
		if d := now.documents[other]; other != path && slices.Contains(d.files, path) {
			return other
		}
	}
	return path
}

// file returns a file as the editor has it, or else as it is saved. One that cannot be read is empty.
func (now *snapshot) file(path string) *source.File {
	if d, open := now.documents[path]; open {
		return d.file
	}
	if now.saved[path] == nil {
		file, err := source.Read(path)
		if now.saved[path] = file; err != nil {
			now.saved[path] = &source.File{}
		}
	}
	return now.saved[path]
}

// locate turns a place into a location. It goes by lines and columns, which stay the same when a query is unwrapped.
func (now *snapshot) locate(at check.Place) location {
	path := absolute(at.File)
	file := now.file(path)
	where := location{URI: uriOf(path)}
	if d, open := now.documents[path]; open {
		where.URI = d.uri
	}
	if at.Line > 0 {
		where.Range = textRange{positionOf(file, file.Offset(at.Line, at.Column)), positionOf(file, file.Offset(at.EndLine, at.EndColumn))}
	}
	return where
}

func positionOf(file *source.File, offset int) position {
	line, _ := file.Position(offset)
	return position{line - 1, units(file.Text[file.Line(line).Start:offset])}
}

// units returns the length of a text in UTF-16.
func units(text string) (n int) {
	for _, r := range text {
		n += utf16.RuneLen(r)
	}
	return n
}

// offsetOf is the inverse of positionOf. A position past the end of its line gives that end.
func offsetOf(file *source.File, p position) int {
	line, units := file.Line(p.Line+1), 0
	for i, r := range line.Text() {
		if units += utf16.RuneLen(r); units > p.Character {
			return line.Start + i
		}
	}
	return line.End
}

func absolute(path string) string {
	if full, err := filepath.Abs(path); err == nil {
		return full
	}
	return path
}
