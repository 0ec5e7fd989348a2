// Package catalog finds the local file that a schema or module location stands
// for. It never opens a connection, and it reads OASIS XML catalogs only when a
// location is not simply a file.
package catalog

import (
	"errors"
	"fmt"
	"io/fs"
	"net/url"
	"os"
	"path"
	"path/filepath"
	"slices"
	"strings"
	"sync"

	"github.com/xqtc/xqtc/internal/files/source"
)

// A Resolver resolves locations. It is safe for concurrent use. A nil *Resolver has no catalogs.
type Resolver struct {
	*store
	parent *Resolver // of a Branch
	trail  trail
}

// A store holds what a Resolver and its branches have read.
type store struct {
	own []string // catalogs that the user named

	mu       sync.Mutex
	catalogs map[string]*catalogFile
	trees    map[string][]string // the files below a project's folder
}

// New returns a Resolver that consults the given catalog files, and then those
// of XML_CATALOG_FILES or, where that is not set, /etc/xml/catalog.
func New(catalogs ...string) *Resolver {
	return &Resolver{store: &store{own: catalogs, catalogs: map[string]*catalogFile{}, trees: map[string][]string{}}}
}

// Read resolves a location as Resolve does, and reads the file.
func (r *Resolver) Read(publicID, location string, from source.Span) (*source.File, error) {
	found, err := r.Resolve(publicID, location, from)
	if err != nil {
		return nil, err
	}
	f, err := source.Read(found)
	if failed, ok := errors.AsType[*fs.PathError](err); ok {
		return nil, source.Errorf(from, "cannot read %s: %v", found, failed.Err)
	}
	return f, err
}

// Resolve returns the path of the regular file for a location (a system
// identifier or URI) and a public identifier, either of which may be empty. A
// relative location is relative to the file of from, where it is written. It tries the file's
// Links, the location as a file, the catalogs, the location in any letter case or as it is
// exported, and for oramds: a search of the project. The error is a *source.Error at from.
func (r *Resolver) Resolve(publicID, location string, from source.Span) (string, error) {
	folder, location := ".", strings.TrimSpace(location)
	if from.File != nil {
		folder = filepath.Dir(from.File.Path)
		if found := r.linked(folder, from.File.Links[location]); found != "" {
			return found, nil
		}
	}
	candidates := localPaths(folder, location)
	if i := slices.IndexFunc(candidates, isFile); i >= 0 {
		r.Seek(candidates[:i]...)
		return candidates[i], nil
	}
	r.Seek(candidates...)
	mapped, err := r.lookup(publicID, location)
	if err != nil {
		return "", err
	}
	if mapped != "" {
		if candidates = localPaths(".", mapped); candidates == nil {
			return "", source.Errorf(from, "a catalog maps %s to %s, which is not a local file", location, mapped)
		}
		r.Seek(candidates...)
	}
	for _, candidate := range candidates {
		if found := savedAs(candidate); found != "" {
			return found, nil
		}
	}
	if mapped != "" {
		return "", source.Errorf(from, "a catalog maps %s to %s, but there is no such file", location, candidates[0])
	}
	if strings.EqualFold(scheme(location), "oramds") {
		if found := r.searchProject(folder, location[len("oramds:"):]); found != "" {
			return found, nil
		}
	}
	return "", notFound(publicID, location, candidates, from)
}

func notFound(publicID, location string, candidates []string, from source.Span) error {
	err := source.Errorf(from, "%s is a remote location, and xqtc opens no connection", location)
	local := path.Base(location)
	entry := fmt.Sprintf(`<system systemId="%s" uri="%s"/>`, strings.ReplaceAll(location, "&", "&amp;"), local)
	switch {
	case location == "":
		return source.Errorf(from, "the location is empty")
	case candidates != nil:
		err.Message = fmt.Sprintf("cannot find %s: there is no file %s", location, candidates[0])
		if publicID == "" {
			return err
		}
		entry = fmt.Sprintf(`<public publicId="%s" uri="%s"/>`, publicID, local)
	case strings.EqualFold(scheme(location), "oramds"):
		err.Message = fmt.Sprintf("cannot find %s in the project", location)
	}
	err.Hint = "map it to a local copy with " + entry + " in an XML catalog, and pass that with --catalog"
	return err
}

// scheme returns the scheme of a URI, or "". A drive letter is not one.
func scheme(location string) string {
	name, _, found := strings.Cut(location, ":")
	if !found || len(name) < 2 || strings.ContainsAny(name, `/\ #?`) {
		return ""
	}
	return name
}

// localPaths returns the paths that a location may mean, as written and as a URI. A remote location has none.
func localPaths(folder, location string) []string {
	location = strings.ReplaceAll(location, `\`, "/")
	if s := scheme(location); strings.EqualFold(s, "file") {
		location = strings.TrimPrefix(location[len("file:"):], "//localhost")
		if strings.HasPrefix(location, "///") {
			location = location[2:]
		}
		if filepath.VolumeName(strings.TrimPrefix(location, "/")) != "" {
			location = strings.TrimPrefix(location, "/")
		}
	} else if s != "" {
		return nil
	}
	if location == "" || strings.HasPrefix(location, "//") { // on Windows, that would be a network share
		return nil
	}
	paths := []string{location}
	if plain, err := url.PathUnescape(location); err == nil && plain != location && !strings.HasPrefix(filepath.ToSlash(plain), "//") {
		paths = append(paths, plain)
	}
	for i, p := range paths {
		if paths[i] = filepath.Clean(p); !filepath.IsAbs(p) {
			paths[i] = filepath.Join(folder, p)
		}
	}
	return paths
}

// isFile refuses devices and pipes, which a schema has no business naming and which could block a read.
func isFile(path string) bool {
	info, err := os.Stat(path)
	return err == nil && info.Mode().IsRegular()
}
