package load

import (
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"

	"github.com/xqtc/xqtc/internal/setup/settings"
	"github.com/xqtc/xqtc/schema"
)

// A Workspace keeps the settings files, the library modules, and the schemas that were used last. It is safe for concurrent use.
type Workspace struct {
	catalogs []string
	shelf    *shelf
	rules    sync.Map // functions that give a *rule.Set, by the files that it is in
	outlines sync.Map // by path: func() outline
	markers  sync.Map // by folder: func() marking

	globs, samples sync.Map // what each glob matches, and each file holds; see once

	mutex   sync.Mutex
	loaders map[string]*schema.Loader // by their catalogs
	nearest map[string]found          // by folder, both absolute and as it was asked for
}

type found struct {
	settings *settings.Settings
	err      error
}

// NewWorkspace returns a Workspace that tries these catalogs before those of the settings and the system.
func NewWorkspace(catalogs ...string) *Workspace {
	return &Workspace{catalogs: catalogs, shelf: &shelf{}, loaders: map[string]*schema.Loader{}, nearest: map[string]found{}}
}

// Catalogs returns the catalogs that the Workspace was made with.
func (w *Workspace) Catalogs() []string { return slices.Clone(w.catalogs) }

// Settings returns the xqtc.toml in a folder or the nearest above it, or nil if there is none.
func (w *Workspace) Settings(dir string) (*settings.Settings, error) {
	w.mutex.Lock()
	defer w.mutex.Unlock()
	nearest, known := w.nearest[dir]
	if !known {
		absolute, err := filepath.Abs(dir)
		if err != nil {
			return nil, err
		}
		nearest = w.search(dir, absolute)
		w.nearest[dir] = nearest
	}
	return nearest.settings, nearest.err
}

// search climbs by both names of a folder, so that paths in messages stay as the user wrote them.
func (w *Workspace) search(dir, absolute string) found {
	if nearest, known := w.nearest[absolute]; known {
		return nearest
	}
	var nearest found
	path := filepath.Join(dir, settings.FileName)
	if _, err := os.Stat(path); err == nil {
		nearest = readSettings(path)
	} else if parent := filepath.Dir(absolute); parent != absolute {
		nearest = w.search(filepath.Join(dir, ".."), parent)
	}
	w.nearest[absolute] = nearest
	return nearest
}

func readSettings(path string) found {
	if err := refuseSpecial(path); err != nil {
		return found{err: err}
	}
	file, err := File(path)
	if err != nil {
		return found{err: err}
	}
	s, err := settings.Parse(file)
	return found{s, err}
}

// schemas returns the schema loader that has the catalogs of this check.
func (l *loader) schemas() *schema.Loader {
	w := l.opts.Workspace
	catalogs := w.catalogs
	if l.settings != nil {
		catalogs = slices.Concat(catalogs, l.settings.Catalogs)
	}
	key := strings.Join(catalogs, "\x00")
	w.mutex.Lock()
	defer w.mutex.Unlock()
	if w.loaders[key] == nil {
		w.loaders[key] = schema.NewLoader(catalogs...)
	}
	return w.loaders[key]
}

// Sought returns the catalogs that the checks of a Workspace have consulted, and where they have looked for files.
// It covers the checks that failed, too.
func Sought(w *Workspace) (paths []string) {
	w.mutex.Lock()
	defer w.mutex.Unlock()
	for _, schemas := range w.loaders {
		paths = append(paths, schemas.Resolver().Sought()...)
	}
	return paths
}
