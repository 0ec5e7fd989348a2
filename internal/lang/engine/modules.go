package engine

import (
	"cmp"
	"embed"
	"slices"
	"strings"
	"sync"

	"github.com/xqtc/xqtc/internal/files/xmltree"
)

// Each engine has a file, and the modules that several share are in expath.txt. A line "= PREFIX URI" starts a
// module whose prefix the engine declares, and "~ PREFIX URI" any other. The word "complete" after it says that the
// module has no function but those listed. The lines below it are signatures, in the notation of package stdlib.
// A parameter has the widest type that any release takes.
//
//go:embed data/*.txt
var data embed.FS

// A Module is a namespace of a vendor's functions.
type Module struct {
	xmltree.Binding
	Complete   bool
	Signatures []string
	declared   bool
}

// Has reports whether the module has a function of that name.
func (m *Module) Has(local string) bool {
	start := local + "("
	return slices.ContainsFunc(m.Signatures, func(signature string) bool { return strings.HasPrefix(signature, start) })
}

var files sync.Map // by name: func() []*Module

func modulesIn(name string) []*Module {
	read, ok := files.Load(name)
	if !ok {
		read, _ = files.LoadOrStore(name, sync.OnceValue(func() []*Module { return readModules(name) }))
	}
	return read.(func() []*Module)()
}

func readModules(name string) (all []*Module) {
	text, _ := data.ReadFile("data/" + name + ".txt") // the standard has no file
	for line := range strings.Lines(string(text)) {
		switch line = strings.TrimSpace(line); line[0] {
		case '#':
		case '=', '~':
			words := strings.Fields(line)
			m := &Module{Binding: xmltree.Binding{Prefix: words[1], URI: words[2]}, Complete: len(words) > 3, declared: words[0] == "="}
			all = append(all, m)
		default:
			all[len(all)-1].Signatures = append(all[len(all)-1].Signatures, line)
		}
	}
	return all
}

// Prefixes returns those that the engine declares, beyond the standard's.
func (e *Engine) Prefixes() (all []xmltree.Binding) {
	for _, m := range modulesIn(e.Name) {
		if m.declared {
			all = append(all, m.Binding)
		}
	}
	return all
}

// Spelling returns a name as the engine's documentation writes it, or "" if its namespace has no prefix there.
func (e *Engine) Spelling(name xmltree.Name) string {
	if m := find(e.Name, func(m *Module) bool { return m.URI == name.Space }); m != nil {
		return m.Prefix + ":" + name.Local
	}
	if name.Space == errorNamespace {
		return "err:" + name.Local
	}
	return ""
}

// BindsPrefix reports whether a function of the engine declares a namespace while a query runs.
func (e *Engine) BindsPrefix(name xmltree.Name) bool {
	return e == EXist && slices.Contains([]string{"util:import-module", "util:declare-namespace"}, e.Spelling(name))
}

const (
	w3c            = "http://www.w3.org/"
	errorNamespace = w3c + "2005/xqt-errors"
)

func find(file string, wanted func(*Module) bool) *Module {
	all := modulesIn(file)
	if i := slices.IndexFunc(all, wanted); i >= 0 {
		return all[i]
	}
	return nil
}

// Modules returns the modules of every vendor.
func Modules() []*Module {
	all := modulesIn("expath")
	for _, e := range vendors() {
		all = slices.Concat(all, modulesIn(e.Name))
	}
	return all
}

// Module returns the module with a namespace, or nil. A namespace of the W3C has what this engine adds to it.
// Any other belongs to one vendor, and is found whatever the engine.
func (e *Engine) Module(space string) *Module {
	wanted := func(m *Module) bool { return m.URI == space }
	own := find(e.Name, wanted)
	if strings.HasPrefix(space, w3c) || own != nil && (own.Complete || len(own.Signatures) > 0) {
		return own
	}
	if m := find("expath", wanted); m != nil || own != nil {
		return cmp.Or(m, own)
	}
	for _, vendor := range vendors() {
		if vendor == Oracle || vendor.Owns(space) {
			own = cmp.Or(own, find(vendor.Name, wanted))
		}
	}
	return own
}

// Usual returns the namespace that a vendor means by the prefix of a function, or "".
func Usual(prefix, local string) (space string) {
	for _, m := range Modules() {
		switch {
		case m.Prefix != prefix || len(m.Signatures) == 0:
		case m.Has(local):
			return m.URI
		case space == "":
			space = m.URI
		}
	}
	return space
}
