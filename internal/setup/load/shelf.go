package load

import (
	"os"
	"path/filepath"
	"sync"

	"github.com/xqtc/xqtc/internal/files/osb"
	"github.com/xqtc/xqtc/internal/files/source"
	"github.com/xqtc/xqtc/xquery"
)

// A shelf holds the library modules that checks have read. A module stays one File, which is parsed once, until its text changes.
type shelf struct {
	parsed    xquery.Shelf
	copies    sync.Map // by path: a shelved
	summaries sync.Map // see Loaded.Summaries
}

type shelved struct {
	read, file *source.File // before and after it was unwrapped
	saved      os.FileInfo  // from before it was read; nil if the text is an editor's
}

// Renewed returns a Workspace that has forgotten the settings and the schemas of another. It keeps each module until that changes.
func Renewed(old *Workspace) *Workspace {
	w := NewWorkspace(old.catalogs...)
	w.shelf = old.shelf
	return w
}

// read returns a query or a module, as the editor has it or else as it is saved. A module that is only imported
// is taken to be unchanged while its size and its time are.
func (l *loader) read(path string, imported bool) (*source.File, error) {
	text, unsaved := l.opts.Overlay[path]
	if absolute, err := filepath.Abs(path); len(l.opts.Overlay) > 0 && !unsaved && err == nil {
		text, unsaved = l.opts.Overlay[absolute]
	}
	s := l.opts.Workspace.shelf
	kept, _ := s.copies.Load(path)
	old, _ := kept.(shelved)
	if unsaved {
		return s.put(&source.File{Path: path, Text: text}, nil, old)
	}
	saved, _ := os.Stat(path) // if that fails, reading does, and says why
	if imported && saved != nil && old.saved != nil && saved.Size() == old.saved.Size() && saved.ModTime().Equal(old.saved.ModTime()) {
		return old.file, nil
	}
	file, err := source.Read(path)
	if err != nil {
		return nil, err
	}
	return s.put(file, saved, old)
}

// put unwraps a file, and keeps it if it is a library module. If its text is the old one, so is the File.
func (s *shelf) put(read *source.File, saved os.FileInfo, old shelved) (file *source.File, err error) {
	if was := old.read; was != nil && was.Text == read.Text && was.Encoding == read.Encoding && was.BOM == read.BOM {
		read, file = was, old.file
	} else if file, err = osb.Unwrap(read); err != nil || targetNamespace(file.Text) == "" {
		return file, err
	}
	s.copies.Store(read.Path, shelved{read, file, saved})
	return file, nil
}
