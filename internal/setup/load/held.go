package load

import (
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/xqtc/xqtc/internal/files/catalog"
	"github.com/xqtc/xqtc/internal/files/xmltree"
	"github.com/xqtc/xqtc/internal/setup/problem"
)

// This file reads the documents of a collection that lie in the project. They decide ranks, and no verdict.

// mostHeld is how many of them are read, spread evenly over the folder.
const mostHeld = 500

// held returns a function that counts the children in the project's documents of a collection, or nil if no folder has its URI.
func (o *opener) held(uri string) func() *problem.Holding {
	folder := o.folderOf(uri)
	if folder == "" {
		return nil
	}
	w, resolver := o.opts.Workspace, o.loader.schemas().Resolver()
	return func() *problem.Holding {
		h, _ := once(&w.samples, folder+string(filepath.Separator), func() (*problem.Holding, error) { return holdingOf(resolver, folder), nil })
		return h
	}
}

// folderOf returns the folder of the project that is installed at a URI, or that the URI names from the query's own.
func (o *opener) folderOf(uri string) string {
	dir := filepath.Dir(o.stage.File.Path)
	if o.stage.Installed != nil {
		dir = o.applicationAround(dir)
		inside, ok := strings.CutPrefix(uri, databaseFolder(dir)+"/")
		if !ok {
			return ""
		}
		uri = inside
	}
	if !filepath.IsLocal(uri) {
		return ""
	}
	folder := filepath.Join(dir, filepath.FromSlash(uri))
	if info, err := os.Stat(folder); err != nil || !info.IsDir() {
		return ""
	}
	return folder
}

func holdingOf(resolver *catalog.Resolver, folder string) *problem.Holding {
	resolver = resolver.Branch()
	files := resolver.Below(folder, ".xml")
	h := &problem.Holding{Sought: resolver.Sought(), Children: map[[2]xmltree.Name]problem.Tally{}}
	for i := 0; i < len(files); i += 1 + len(files)/mostHeld {
		document, err := Document(files[i], xmltree.ParseOptions{})
		if err != nil {
			continue // it is no document of the collection
		}
		for todo := []*xmltree.Node{document.Root()}; len(todo) > 0; todo = todo[1:] {
			counts := map[xmltree.Name]int{}
			for _, child := range slices.DeleteFunc(slices.Clone(todo[0].Children), func(n *xmltree.Node) bool { return n.Kind != xmltree.Element }) {
				counts[child.Name]++
				todo = append(todo, child)
			}
			for name, count := range counts {
				pair := [2]xmltree.Name{todo[0].Name, name}
				h.Children[pair] = problem.Tally{Parents: h.Children[pair].Parents + 1, Most: max(h.Children[pair].Most, count)}
			}
		}
	}
	return h
}
