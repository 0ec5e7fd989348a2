package project

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/xqtc/xqtc/check"
	"github.com/xqtc/xqtc/internal/setup/load"
	"github.com/xqtc/xqtc/internal/setup/settings"
)

// A finder gathers the tasks of a project.
type finder struct {
	workspace *check.Workspace
	tasks     []task
	read      []*settings.Settings

	links, stylesheets []string // passed over; the links are to folders
}

// discover finds the tasks, in the order of their names.
func discover(paths []string, workspace *check.Workspace) (*finder, error) {
	f := &finder{workspace: workspace}
	for _, path := range paths {
		if !isFolder(path) {
			f.tasks = append(f.tasks, task{stages: []string{filepath.Clean(path)}})
		} else if err := f.walk(filepath.Clean(path)); err != nil && len(paths) == 1 {
			return nil, err
		} else if err != nil {
			f.tasks = append(f.tasks, task{stages: []string{filepath.Clean(path)}, err: err})
		}
	}
	slices.SortStableFunc(f.tasks, func(a, b task) int { return strings.Compare(a.name(), b.name()) })
	f.tasks = slices.CompactFunc(f.tasks, func(a, b task) bool { return len(a.stages) == 1 && a.name() == b.name() })
	return f, nil
}

func (f *finder) walk(root string) error {
	// The separator makes a root that is a symbolic link count as a folder.
	return filepath.WalkDir(root+string(filepath.Separator), func(path string, entry fs.DirEntry, unreadable error) error {
		if path = filepath.Clean(path); unreadable != nil && path == root {
			return unreadable
		}
		hidden := path != root && strings.HasPrefix(entry.Name(), ".")
		if dropping := path != root && isDropping(entry.Name()); entry.IsDir() && (hidden || dropping) {
			return filepath.SkipDir
		} else if dropping {
			return nil
		}
		dir := path
		if !entry.IsDir() {
			dir = filepath.Dir(path)
		}
		s, err := f.workspace.Settings(dir)
		switch {
		case err != nil && dir == root:
			return err
		case err != nil: // the settings of a folder below
			f.tasks = append(f.tasks, task{stages: []string{path}, err: err})
			return filepath.SkipDir
		case unreadable == nil && entry.IsDir():
			f.addPipelines(s, root)
		case s != nil && s.Excludes(path):
		case unreadable != nil:
			f.tasks = append(f.tasks, task{stages: []string{path}, err: fmt.Errorf("cannot read the folder %s: %w", path, errors.Unwrap(unreadable))})
		case entry.Type()&fs.ModeSymlink != 0 && isFolder(path):
			if !hidden {
				f.links = append(f.links, path)
			}
		case wanted(s, path) && !entry.Type().IsRegular() && isSpecial(path):
			f.tasks = append(f.tasks, task{stages: []string{path}, err: fmt.Errorf("%s is not a regular file", path)})
		case wanted(s, path):
			f.tasks = append(f.tasks, task{stages: []string{path}})
		case load.IsStylesheet(path):
			f.stylesheets = append(f.stylesheets, path)
		}
		return nil
	})
}

func isFolder(path string) bool {
	info, err := os.Stat(path)
	return err == nil && info.IsDir()
}

// isSpecial reports whether a path leads to a pipe, a socket or a device, from which a read may never end.
func isSpecial(path string) bool {
	info, err := os.Stat(path)
	return err == nil && !info.Mode().IsRegular()
}

// isChecked reports whether a file needs no settings to be checked: it is a query, or a stylesheet that names its schemas.
func isChecked(path string) bool {
	return load.IsQuery(path) || load.IsStylesheet(path) && !isSpecial(path) && load.MayBeMapped(path)
}

// wanted reports whether a file is checked by itself. A pipeline's stage is not, unless the settings also list it.
func wanted(s *settings.Settings, path string) bool {
	if s == nil {
		return isChecked(path)
	}
	if _, listed := s.For(path); listed {
		return true
	}
	return isChecked(path) && !slices.ContainsFunc(s.Pipelines, func(p settings.Entry) bool { return hasStageIn(p, path) })
}

// addPipelines adds, once, the pipelines of a settings file that have a stage under the root.
func (f *finder) addPipelines(s *settings.Settings, root string) {
	if s == nil || slices.Contains(f.read, s) {
		return
	}
	f.read = append(f.read, s)
	for _, p := range s.Pipelines {
		if hasStageIn(p, root) {
			f.tasks = append(f.tasks, task{stages: p.Stages, schemas: p.Schemas})
		}
	}
}

// hasStageIn reports whether a stage is the file at path, or lies under the folder at path.
func hasStageIn(pipeline settings.Entry, path string) bool {
	return slices.ContainsFunc(pipeline.Stages, func(stage string) bool {
		return filepath.IsLocal(relative(path, stage))
	})
}

// relative returns path as seen from a folder, or path itself where there is no way between them.
func relative(dir, path string) string {
	from, errDir := filepath.Abs(dir)
	to, errPath := filepath.Abs(path)
	way, err := filepath.Rel(from, to)
	if errors.Join(errDir, errPath, err) != nil {
		return path
	}
	return way
}
