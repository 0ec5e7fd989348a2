// Package internal_test holds the layout that docs/design.md describes.
package internal_test

import (
	"go/ast"
	"go/parser"
	"go/token"
	"io/fs"
	"os"
	"path"
	"slices"
	"strings"
	"testing"
)

// layers lists the folders from the bottom up. A package imports only from its own row and the rows before it.
var layers = [][]string{
	{"internal/files", "internal/codes"},
	{"internal/strings"},
	{"internal/types", "internal/lang"},
	{"btt", "logic", "schema", "xquery", "internal/suitetest", "internal/lang/xpath"}, // xpath compiles with xquery
	{"solver", "internal/strings/cfg"},                                                // cfg confirms with the XQuery parser that a string is no query
	{"internal/setup"},
	{"internal/analysis"},
	{"infer"},
	{"check"},
	{"cmd"},
}

const (
	mostFolders = 8
	mostMethods = 200
)

// folderOf returns the entry of layers that a package would be under.
func folderOf(pkg string) string {
	parts := strings.Split(pkg, "/")
	if parts[0] == "internal" {
		return parts[0] + "/" + parts[1]
	}
	return parts[0]
}

func layerOf(pkg string) int {
	for _, name := range []string{pkg, folderOf(pkg)} {
		if i := slices.IndexFunc(layers, func(row []string) bool { return slices.Contains(row, name) }); i >= 0 {
			return i
		}
	}
	return -1
}

// sources returns the files that are no tests, by package.
func sources(t *testing.T) map[string][]*ast.File {
	t.Helper()
	all := map[string][]*ast.File{}
	err := fs.WalkDir(os.DirFS(".."), ".", func(name string, entry fs.DirEntry, err error) error {
		switch {
		case err != nil:
		case slices.Contains([]string{"testdata", ".git", "node_modules"}, entry.Name()) && entry.IsDir():
			return fs.SkipDir
		case strings.HasSuffix(name, ".go") && !strings.HasSuffix(name, "_test.go"):
			var file *ast.File
			file, err = parser.ParseFile(token.NewFileSet(), "../"+name, nil, parser.SkipObjectResolution)
			all[path.Dir(name)] = append(all[path.Dir(name)], file)
		}
		return err
	})
	if err != nil {
		t.Fatal(err)
	}
	return all
}

func TestLayers(t *testing.T) {
	users, folders := map[string]map[string]bool{}, map[string]bool{}
	for pkg, files := range sources(t) {
		if layerOf(pkg) < 0 {
			t.Errorf("%s is in no layer", pkg)
		}
		if strings.HasPrefix(pkg, "internal/") {
			folders[folderOf(pkg)] = true
		}
		for _, file := range files {
			for _, spec := range file.Imports {
				imported, ours := strings.CutPrefix(strings.Trim(spec.Path.Value, `"`), "github.com/xqtc/xqtc/")
				if !ours {
					continue
				}
				if layerOf(imported) > layerOf(pkg) {
					t.Errorf("%s imports %s, which lies above it", pkg, imported)
				}
				if users[imported] == nil {
					users[imported] = map[string]bool{}
				}
				users[imported][folderOf(pkg)] = true
			}
		}
	}
	if len(folders) > mostFolders {
		t.Errorf("internal has %d folders", len(folders))
	}
	for pkg, by := range users {
		if strings.HasPrefix(pkg, "internal/") && len(by) == 1 && !by[folderOf(pkg)] {
			t.Errorf("%s has one user, %v, and belongs under it", pkg, by)
		}
	}
}

func TestNoTypeHasTooManyMethods(t *testing.T) {
	for pkg, files := range sources(t) {
		methods := map[string]int{}
		for _, file := range files {
			for _, decl := range file.Decls {
				if f, ok := decl.(*ast.FuncDecl); ok && f.Recv != nil {
					for n := range ast.Preorder(f.Recv.List[0].Type) {
						if name, ok := n.(*ast.Ident); ok {
							methods[name.Name]++
							break
						}
					}
				}
			}
		}
		for name, n := range methods {
			if n > mostMethods {
				t.Errorf("%s.%s has %d methods", pkg, name, n)
			}
		}
	}
}
