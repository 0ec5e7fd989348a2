// Package api_test holds the project to what it has released. Each line of a file
// in this folder is a promise: lines may be added at a release, and none is ever taken out.
package api_test

import (
	"fmt"
	"go/types"
	"os"
	"slices"
	"strings"
	"testing"

	"golang.org/x/tools/go/packages"
)

const module = "github.com/xqtc/xqtc/"

var public = []string{"btt", "check", "infer", "logic", "schema", "solver", "xquery"}

// TestGoNames holds the exported names to released.txt. One that has been added since stands in
// next.txt, so that nothing is exported by accident. XQTC_UPDATE=1 rewrites that file.
func TestGoNames(t *testing.T) {
	now, released := exported(t), lines(t, "released.txt")
	for _, line := range released {
		if !slices.Contains(now, line) {
			t.Errorf("released, and gone or changed: %s", line)
		}
	}
	added := slices.DeleteFunc(now, func(line string) bool { return slices.Contains(released, line) })
	if os.Getenv("XQTC_UPDATE") != "" {
		if err := os.WriteFile("next.txt", []byte(strings.Join(added, "\n")+"\n"), 0o644); err != nil {
			t.Fatal(err)
		}
	}
	next := lines(t, "next.txt")
	for _, line := range added {
		if !slices.Contains(next, line) {
			t.Errorf("exported, and not in next.txt: %s", line)
		}
	}
}

func lines(t *testing.T, name string) []string {
	t.Helper()
	text, err := os.ReadFile(name)
	if err != nil {
		t.Fatal(err)
	}
	return strings.FieldsFunc(string(text), func(r rune) bool { return r == '\n' || r == '\r' })
}

func exported(t *testing.T) []string {
	t.Helper()
	var paths []string
	for _, name := range public {
		paths = append(paths, module+name)
	}
	loaded, err := packages.Load(&packages.Config{Mode: packages.NeedName | packages.NeedTypes}, paths...)
	if err != nil || packages.PrintErrors(loaded) > 0 {
		t.Fatal("the packages do not load: ", err)
	}
	var all []string
	for _, p := range loaded {
		l := &lister{name: p.Name, seen: map[*types.Named]bool{}}
		for _, name := range p.Types.Scope().Names() {
			if object := p.Types.Scope().Lookup(name); object.Exported() {
				l.object(object)
			}
		}
		all = append(all, l.lines...)
	}
	slices.Sort(all)
	return slices.Compact(all)
}

// A lister writes a line for each thing that a package lets a program name.
type lister struct {
	name  string
	lines []string
	seen  map[*types.Named]bool
}

func (l *lister) add(format string, args ...any) {
	l.lines = append(l.lines, l.name+": "+fmt.Sprintf(format, args...))
}

// spell names packages without their paths, and leaves out the names of parameters: a program depends on neither.
func spell(t types.Type) string {
	if s, ok := t.(*types.Signature); ok {
		unnamed := func(list *types.Tuple) *types.Tuple {
			var vars []*types.Var
			for v := range list.Variables() {
				vars = append(vars, types.NewParam(0, nil, "", v.Type()))
			}
			return types.NewTuple(vars...)
		}
		t = types.NewSignatureType(nil, nil, nil, unnamed(s.Params()), unnamed(s.Results()), s.Variadic())
	}
	return types.TypeString(t, (*types.Package).Name)
}

func (l *lister) object(object types.Object) {
	name, t := object.Name(), object.Type()
	switch object := object.(type) {
	case *types.Const:
		l.add("const %s %s = %s", name, spell(t), object.Val().ExactString())
	case *types.TypeName:
		l.members(name, types.Unalias(t), object.IsAlias() && l.name == "check")
	default:
		l.add("%s %s", name, spell(t))
	}
}

// members lists a type's fields and methods. If deep is set, it goes on to the internal types of those fields.
func (l *lister) members(name string, t types.Type, deep bool) {
	switch under := t.Underlying().(type) {
	case *types.Struct:
		l.add("type %s struct", name)
		if types.Comparable(t) {
			l.add("type %s is comparable", name)
		}
		for field := range under.Fields() {
			if field.Exported() {
				l.add("field %s.%s %s", name, field.Name(), spell(field.Type()))
				l.follow(field.Type(), deep)
			}
		}
	default:
		l.add("type %s %s", name, spell(under))
	}
	for method := range types.NewMethodSet(types.NewPointer(t)).Methods() {
		if method.Obj().Exported() {
			l.add("method %s.%s %s", name, method.Obj().Name(), spell(method.Type()))
		}
	}
}

func (l *lister) follow(t types.Type, deep bool) {
	if holder, ok := t.(interface{ Elem() types.Type }); ok {
		l.follow(holder.Elem(), deep)
	} else if named, ok := t.(*types.Named); ok && deep && !l.seen[named] && named.Obj().Pkg() != nil &&
		strings.HasPrefix(named.Obj().Pkg().Path(), module) {
		l.seen[named] = true
		l.members(spell(named), named, true)
	}
}
