package load

import (
	"io/fs"
	"maps"
	"path"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"github.com/xqtc/xqtc/internal/files/source"
	"github.com/xqtc/xqtc/internal/lang/engine"
)

// A Survey is what the files of a project say of it. Its paths are relative to the project, with slashes.
type Survey struct {
	Engine, Why string            // empty if nothing shows one
	Collections map[string]string // the schema that the documents at each URI name
	Schemas     []string          // those that lie in the project
}

// mostSurveyed is how many documents of one folder are read.
const mostSurveyed = 20

// SurveyOf looks through a project.
func SurveyOf(dir string, workspace *Workspace) (*Survey, error) {
	l, err := newLoader(dir, Options{Workspace: workspace})
	if err != nil {
		return nil, err
	}
	s := &Survey{Collections: map[string]string{}}
	if e, file := l.marker(dir); e != nil {
		s.Engine, s.Why = e.Name, "the project has "+filepath.Base(file)
	} else if e, why := l.engineOfNeighbours(dir); e != engine.Unknown {
		s.Engine, s.Why = e.Name, strings.Replace(why, "other queries of the project are", "its queries are written for it", 1)
	}
	named := map[string][]string{} // by folder: the schema of each document, or ""
	err = filepath.WalkDir(dir+string(filepath.Separator), func(file string, entry fs.DirEntry, err error) error {
		name := relativeTo(dir, file)
		switch extension := strings.ToLower(path.Ext(name)); {
		case err != nil:
			return err
		case entry.IsDir() && name != "." && (strings.HasPrefix(entry.Name(), ".") || entry.Name() == "node_modules"):
			return filepath.SkipDir
		case !entry.Type().IsRegular():
		case slices.Contains([]string{".dtd", ".xsd", ".rng", ".rnc"}, extension):
			s.Schemas = append(s.Schemas, name)
		case extension == ".xml" && len(named[path.Dir(name)]) < mostSurveyed:
			named[path.Dir(name)] = append(named[path.Dir(name)], l.schemaNamedIn(dir, file))
		}
		return nil
	})
	base := installedAt(dir)
	for _, folder := range slices.Sorted(maps.Keys(named)) {
		if schema := commonSchema(named, folder); schema != "" && (folder != "." || base != "") {
			for path.Dir(folder) != "." && commonSchema(named, path.Dir(folder)) == schema {
				folder = path.Dir(folder)
			}
			s.Collections[path.Join(base, folder)] = schema
		}
	}
	return s, err
}

func relativeTo(dir, file string) string {
	from, _ := filepath.Abs(dir) // without a working folder, both stay as they are
	to, _ := filepath.Abs(file)
	if name, err := filepath.Rel(from, to); err == nil {
		file = name
	}
	return filepath.ToSlash(file)
}

// commonSchema returns the schema that all the documents in and below a folder name, or "".
func commonSchema(named map[string][]string, folder string) string {
	var all []string
	for other, schemas := range named {
		if folder == "." || other == folder || strings.HasPrefix(other, folder+"/") {
			all = append(all, schemas...)
		}
	}
	if all = slices.Compact(all); len(all) != 1 {
		return ""
	}
	return all[0]
}

// schemaNamedIn returns FILE#ROOT for the first schema that a document names and that can be read, or "".
func (l *loader) schemaNamedIn(dir, document string) string {
	file, err := source.Read(document)
	if err != nil {
		return ""
	}
	n := namingOf(file)
	hints := slices.Concat(n.models, slices.DeleteFunc(n.hints, func(h hint) bool { return h.namespace != n.root.Space }))
	doctype := regexp.MustCompile(`^<!DOCTYPE\s+([^\s\[>]+)\s+(?:SYSTEM|PUBLIC\s+["'][^"']*["'])\s+["']([^"']*)`)
	if at := strings.Index(file.Text, "<!DOCTYPE"); n.doctype && at >= 0 {
		if words := doctype.FindStringSubmatch(file.Text[at:]); words != nil {
			hints = append(hints, hint{location: words[2], at: source.Span{File: file}})
			n.root.Local = words[1][strings.Index(words[1], ":")+1:]
		}
	}
	for _, h := range hints {
		if found, err := l.resolver.Resolve("", h.location, h.at); err == nil && refuseSpecial(found) == nil {
			if _, err := l.grammar(h.at, found); err == nil {
				return relativeTo(dir, found) + "#" + n.root.Local
			}
		}
	}
	return ""
}

// installedAt returns the collection in which eXist-db puts an application, or "".
func installedAt(dir string) string {
	text, _ := textOf(filepath.Join(dir, "repo.xml"))
	switch target := regexp.MustCompile(`<(?:\w+:)?target>\s*([^<\s]+)`).FindStringSubmatch(text); {
	case target == nil:
		return ""
	case strings.HasPrefix(target[1], "/db/"):
		return target[1]
	default:
		return path.Join("/db/apps", target[1])
	}
}
