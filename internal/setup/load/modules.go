package load

import (
	"cmp"
	"os"
	"path"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"sync"

	"github.com/xqtc/xqtc/internal/files/catalog"
	"github.com/xqtc/xqtc/internal/files/source"
	"github.com/xqtc/xqtc/internal/files/xmltree"
	"github.com/xqtc/xqtc/internal/lang/engine"
	"github.com/xqtc/xqtc/internal/setup/settings"
)

// This file finds the modules that a query imports. An engine finds many of them in its database or among its
// packages, where they were put from the project. So a file that is found by a search must declare the namespace.

var queryExtensions = []string{".xq", ".xqy", ".xquery", ".xqm", ".xql"}

// locate finds imported modules as schemas are found: through catalogs, in any letter case, and under oramds:.
// Failing that, it looks for them as an engine would. If it returns nothing, the compiler says what is missing.
func (l *loader) locate(from *source.File, namespace string, locations []string) (paths []string) {
	for _, location := range locations {
		found, err := l.resolver.Resolve("", location, source.Span{File: from})
		if err != nil {
			found = l.installedAt(from, namespace, location)
		}
		if found == "" {
			return nil
		}
		paths = append(paths, found)
	}
	if len(locations) == 0 {
		return l.byNamespace(from, namespace)
	}
	return paths
}

func (l *loader) declares(path, namespace string) bool {
	l.resolver.Seek(path)
	return l.opts.Workspace.outline(path).namespace == namespace
}

// installedAt returns the file of the project that will be at a location on the server, or "".
func (l *loader) installedAt(from *source.File, namespace, location string) string {
	dir := filepath.Dir(from.Path)
	if rest, ok := strings.CutPrefix(location, "xmldb:exist://"); ok {
		_, rest, _ = strings.Cut(rest, "/") // after the host
		location = "/" + rest
	}
	if e := l.opts.Workspace.outline(from.Path).engine; strings.Contains(location, ":") || !path.IsAbs(location) && e != engine.MarkLogic {
		return ""
	}
	inside := strings.TrimPrefix(path.Clean("/"+location), "/")
	if app, ok := strings.CutPrefix(inside, "db/apps/"); ok {
		_, inside, _ = strings.Cut(app, "/")
	}
	for _, root := range catalog.Folders(dir) {
		if candidate := filepath.Join(root, filepath.FromSlash(inside)); l.declares(candidate, namespace) {
			return candidate
		}
	}
	return l.search(from, namespace, string(filepath.Separator)+path.Base(inside))
}

// byNamespace finds the module of an import with no location: by a catalog, a package's descriptor, or a search.
func (l *loader) byNamespace(from *source.File, namespace string) []string {
	if m := engine.Unknown.Module(namespace); m != nil && len(m.Signatures) > 0 || strings.HasPrefix(namespace, "java:") {
		return nil
	}
	if found, err := l.resolver.Resolve("", namespace, source.Span{File: from}); err == nil && l.declares(found, namespace) {
		return []string{found}
	}
	for _, folder := range catalog.Folders(filepath.Dir(from.Path)) {
		if found := l.packaged(folder, namespace); found != "" {
			return []string{found}
		}
	}
	if found := l.search(from, namespace, queryExtensions...); found != "" {
		return []string{found}
	}
	return nil
}

// packaged returns the file that the expath-pkg.xml in a folder gives for a namespace, or "".
func (l *loader) packaged(folder, namespace string) string {
	descriptor := filepath.Join(folder, "expath-pkg.xml")
	l.resolver.Seek(descriptor)
	text, _ := textOf(descriptor)
	document, err := xmltree.ParseString(text)
	if err != nil {
		return ""
	}
	abbreviation, _ := document.Root().Get("abbrev")
	for _, component := range document.Root().Children {
		fields := map[string]string{}
		for _, field := range component.Children {
			fields[field.Name.Local] = strings.TrimSpace(field.StringValue())
		}
		if component.Name.Local != "xquery" || fields["namespace"] != namespace {
			continue
		}
		for _, content := range []string{"content", abbreviation, ""} {
			if candidate := filepath.Join(folder, content, filepath.FromSlash(fields["file"])); l.declares(candidate, namespace) {
				return candidate
			}
		}
	}
	return ""
}

// search returns the module of the project with a namespace, among the files whose paths have one of some ends.
// It takes the one in the nearest folder around the importer, and none if there are several.
func (l *loader) search(from *source.File, namespace string, ends ...string) string {
	for _, folder := range l.project(filepath.Dir(from.Path)) {
		found := slices.DeleteFunc(l.resolver.Below(folder, ends...), func(path string) bool {
			return l.opts.Workspace.outline(path).namespace != namespace
		})
		if len(found) > 1 {
			l.notef("%s and %s are both the module %s, so neither was read; say which in an XML catalog", found[0], found[1], namespace)
			return ""
		} else if len(found) == 1 {
			l.notef("took %s for the module %s", found[0], namespace)
			return found[0]
		}
	}
	return ""
}

// project returns a folder and those above it, up to the last that shows itself to be a project's top.
func (l *loader) project(dir string) []string {
	folders, top := catalog.Folders(dir), 0
	here, _ := os.Getwd() // without it, only the files show the top
	for i, folder := range folders {
		for _, name := range []string{".git", settings.FileName, "expath-pkg.xml", "repo.xml", "gradle.properties", ".basexhome"} {
			if _, err := os.Stat(filepath.Join(folder, name)); err == nil {
				top = i
			}
		}
		if absolute, _ := filepath.Abs(folder); absolute == here && !filepath.IsAbs(dir) {
			top = i
		}
	}
	return folders[:top+1]
}

var moduleDeclaration = sync.OnceValue(func() *regexp.Regexp {
	return regexp.MustCompile(`(?m)(?:^|;|:\))[ \t\x{FEFF}]*module\s+namespace\s+[^\s=]+\s*=\s*(?:"([^"]*)"|'([^']*)')`)
})

// targetNamespace returns the namespace of a library module, or "".
func targetNamespace(text string) string {
	if !strings.Contains(text, "module") {
		return ""
	}
	if match := moduleDeclaration().FindStringSubmatch(text); match != nil {
		return cmp.Or(match[1], match[2])
	}
	return ""
}
