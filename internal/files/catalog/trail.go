package catalog

import (
	"maps"
	"path/filepath"
	"slices"
	"strings"
	"sync"

	"github.com/xqtc/xqtc/internal/files/source"
)

// anywhere stands, in a path that was sought, between a folder and what was searched for below it.
const anywhere = string(filepath.Separator) + "**"

// A trail is a set of paths that were sought.
type trail struct {
	mutex   sync.Mutex
	paths   map[string]bool
	skipped []string // the catalogs that could not be read
}

// Branch returns a Resolver that finds what r finds, and keeps its own list of what it has Sought. r lists that too.
func (r *Resolver) Branch() *Resolver { return &Resolver{store: r.store, parent: r} }

// Sought returns the paths on which the answers so far depend, besides the answers themselves:
// the catalogs that were consulted, and the places where a file was looked for.
func (r *Resolver) Sought() []string {
	r.trail.mutex.Lock()
	defer r.trail.mutex.Unlock()
	return slices.Sorted(maps.Keys(r.trail.paths))
}

// Seek adds to what has been Sought.
func (r *Resolver) Seek(paths ...string) {
	for ; r != nil && len(paths) > 0; r = r.parent {
		r.trail.mutex.Lock()
		if r.trail.paths == nil {
			r.trail.paths = map[string]bool{}
		}
		for _, path := range paths {
			r.trail.paths[path] = true
		}
		r.trail.mutex.Unlock()
	}
}

// Skipped returns the catalogs that this very Resolver was led to, and could not read.
func (r *Resolver) Skipped() (premises []source.Premise) {
	r.trail.mutex.Lock()
	defer r.trail.mutex.Unlock()
	for _, name := range r.trail.skipped {
		premises = append(premises, source.Premise{
			Kind: source.ModulePremise, Name: name, Message: "the catalog " + name + ", which cannot be read, changes nothing",
		})
	}
	return premises
}

func (r *Resolver) skip(catalog string) {
	r.trail.mutex.Lock()
	defer r.trail.mutex.Unlock()
	if !slices.Contains(r.trail.skipped, catalog) {
		r.trail.skipped = append(r.trail.skipped, catalog)
	}
}

// Matches returns the files that are now at a path that was Sought.
func (r *Resolver) Matches(sought string) []string {
	if top, suffix, searched := strings.Cut(sought, anywhere); searched {
		return slices.DeleteFunc(slices.Clone(r.filesBelow(top)), func(file string) bool { return !endsIn(file, suffix) })
	}
	if found := savedAs(sought); found != "" {
		return []string{found}
	}
	return nil
}
