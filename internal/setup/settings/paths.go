package settings

import (
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/xqtc/xqtc/internal/files/catalog"
	"github.com/xqtc/xqtc/internal/files/source"
)

// This file reads the paths and globs of the settings, which people on Windows write with backslashes and in any letter case.

// path returns the path of FILE or FILE#ROOT. The root stays as it is, with the slashes of its namespace.
// A URL stays too, for the catalogs.
func (r reader) path(name string) string {
	file, root, named := strings.Cut(name, "#Q{")
	if name == "" || strings.Contains(file, "://") {
		return name
	}
	under := func(file string) string {
		if filepath.IsAbs(file) {
			return file
		}
		return filepath.Join(r.dir, file)
	}
	path := under(file)
	if _, err := os.Stat(path); err != nil {
		path = under(strings.ReplaceAll(file, `\`, "/"))
	}
	if named {
		return path + "#Q{" + root
	}
	return path
}

// paths returns the paths of some files, each as it is saved.
func (r reader) paths(names []string) []string {
	paths := make([]string, len(names))
	for i, name := range names {
		paths[i] = r.path(name)
		if saved, err := (*catalog.Resolver)(nil).Resolve("", paths[i], source.Span{}); err == nil {
			paths[i] = saved
		}
	}
	return paths
}

// plainGlob turns the backslashes of a glob into slashes, but for those that escape a bracket or a brace.
func plainGlob(glob string) string {
	return strings.NewReplacer(`\[`, `\[`, `\]`, `\]`, `\{`, `\{`, `\}`, `\}`, `\`, "/").Replace(glob)
}

// excludeGlob is plainGlob for a file or a folder, which may end in a slash.
func excludeGlob(glob string) string { return strings.TrimRight(plainGlob(glob), "/") }

// queryGlob is plainGlob for the queries of a [[check]]. A folder with a slash at its end means those under it.
func queryGlob(glob string) string {
	if glob = plainGlob(glob); strings.HasSuffix(glob, "/") {
		return glob + "**/*.[xX][qQ]{,[yYmMlL],[uU][eE][rR][yY]}"
	}
	return glob
}

// cased gives the plain names at the start of a glob the letter case in which they are saved.
func (r reader) cased(glob string) string {
	names, dir := strings.Split(glob, "/"), r.dir
	for i, name := range names {
		if strings.ContainsAny(name, `*?[{\`) {
			break
		}
		entries, _ := os.ReadDir(dir) // an unreadable folder has no match
		exact := slices.ContainsFunc(entries, func(e os.DirEntry) bool { return e.Name() == name })
		if at := slices.IndexFunc(entries, func(e os.DirEntry) bool { return strings.EqualFold(e.Name(), name) }); at >= 0 && !exact {
			names[i] = entries[at].Name()
		}
		dir = filepath.Join(dir, names[i])
	}
	return strings.Join(names, "/")
}
