package load

import (
	"path/filepath"
	"slices"
	"strings"

	"github.com/xqtc/xqtc/internal/files/source"
	"github.com/xqtc/xqtc/internal/files/xmltree"
	"github.com/xqtc/xqtc/internal/setup/settings"
	"github.com/xqtc/xqtc/internal/types/grammar"
	"github.com/xqtc/xqtc/schema"
)

// A typing is a schema with the declarations that a root element may have. The zero typing is none.
type typing struct {
	grammar *grammar.Grammar
	roots   []*grammar.Element
	guessed bool // the user named no root
}

// anything is the typing of an input with no schema.
func anything() typing { return typing{grammar: grammar.Any(), roots: grammar.Any().Start} }

// mentions are the element names that a query tests or builds.
type mentions map[xmltree.Name]bool

// anySpace stands for the namespace in *:name.
const anySpace = "*"

func (m mentions) add(names xmltree.NameSet) {
	if name, ok := names.Single(); ok {
		m[name] = true
	}
}

// narrow keeps the elements that are mentioned, or all if none is.
func (m mentions) narrow(elements []*grammar.Element) []*grammar.Element {
	return preferring(elements, func(e *grammar.Element) bool {
		name, _ := e.Names.Single()
		return m[name] || m[xmltree.Name{Space: anySpace, Local: name.Local}]
	})
}

// preferring keeps the elements that pass a test, or all if none does.
func preferring(elements []*grammar.Element, test func(*grammar.Element) bool) []*grammar.Element {
	if kept := slices.DeleteFunc(slices.Clone(elements), func(e *grammar.Element) bool { return !test(e) }); len(kept) > 0 {
		return kept
	}
	return elements
}

// grammar loads a schema file that was asked for at a place, or several as one.
func (l *loader) grammar(at source.Span, paths ...string) (*grammar.Grammar, error) {
	if len(paths) == 1 {
		return l.readSchema(at, filepath.Clean(paths[0]), paths, func() (*grammar.Grammar, error) { return l.schemas().Load(paths[0]) })
	}
	return l.readSchema(at, strings.Join(paths, "\x00"), paths, func() (*grammar.Grammar, error) { return l.schemas().LoadTogether(paths...) })
}

// readSchema reads a grammar once for a key, and records what it rests on.
func (l *loader) readSchema(at source.Span, key string, paths []string, read func() (*grammar.Grammar, error)) (g *grammar.Grammar, err error) {
	if g = l.grammars[key]; g != nil {
		return g, nil
	}
	if g, err = read(); err != nil {
		l.resolver.Seek(paths...)
		return nil, unreadable(err, at)
	}
	l.grammars[key] = g
	l.record(g.Files)
	l.resolver.Seek(g.Sought...)
	l.assume(g.Unread...)
	for _, flaw := range g.Flaws {
		l.notef("%v", flaw)
	}
	return g, nil
}

// prefetch starts to load schemas that will be asked for. Their errors, and panics, come again then.
func (l *loader) prefetch(schemas ...settings.Schema) {
	loader := l.schemas()
	for _, s := range schemas {
		if path, _ := schema.Split(s.Name); path != "" && refuseSpecial(path) == nil {
			go func() {
				defer func() { _ = recover() }()
				_, _ = loader.Load(path)
			}()
		}
	}
}

// rooted loads FILE or FILE#ROOT. What the query mentions settles what the name leaves open.
func (l *loader) rooted(s settings.Schema, mentioned mentions) (typing, error) {
	path, root := l.split(s)
	if err := refuseSpecial(path); err != nil && s.Span.File != nil {
		return typing{}, source.Errorf(s.Span, "%v", err)
	}
	if isOperation(root) {
		return l.operation(s.Span, path, root, mentioned)
	}
	g, err := l.grammar(s.Span, path)
	if err != nil {
		return typing{}, err
	}
	roots, err := schema.Roots(g, root)
	switch {
	case err != nil:
		if roots = disambiguate(g, root, mentioned); roots == nil {
			return typing{}, source.Errorf(s.Span, "%s: %v", path, err)
		}
		l.notef("%s has several elements called %s; took %s", path, root, roots[0].Names)
	case root == "":
		roots = mentioned.narrow(roots)
		l.notef("%s was given with no #ROOT; took %s", path, listed(roots))
	}
	return typing{g, roots, root == ""}, nil
}

// disambiguate chooses among the namespaces that have an element of a local name: the one that the query
// mentions or, if it mentions several, the one declared in the file itself. It returns nil if that leaves a choice.
func disambiguate(g *grammar.Grammar, local string, mentioned mentions) []*grammar.Element {
	roots := slices.DeleteFunc(slices.Clone(g.Globals), func(e *grammar.Element) bool {
		name, _ := e.Names.Single()
		return name.Local != local || !mentioned[name]
	})
	roots = preferring(roots, func(e *grammar.Element) bool { return e.Span.File == g.Files[0] })
	if len(roots) != 1 {
		return nil
	}
	return roots
}

func listed(roots []*grammar.Element) string {
	const most = 5
	var names []string
	for _, root := range roots {
		if name := "<" + root.Label() + ">"; !slices.Contains(names, name) {
			names = append(names, name)
		}
	}
	if len(names) > most {
		names = append(names[:most], "others")
	}
	return strings.Join(names, " or ")
}

// renamed returns the declaration of an element of any name, such as that of a named type, for one name.
func renamed(g *grammar.Grammar, e *grammar.Element, name xmltree.Name) *grammar.Element {
	if e == nil {
		return nil
	}
	type renaming struct {
		e    *grammar.Element
		name xmltree.Name
	}
	name = xmltree.Name{Space: strings.Clone(name.Space), Local: strings.Clone(name.Local)} // g outlives the query's text
	return g.Variant(renaming{e, name}, func() *grammar.Element {
		narrow := new(*e)
		narrow.Names = xmltree.OneName(name)
		if e.Retype != nil {
			narrow.Retype = func(typeName xmltree.Name) *grammar.Element { return renamed(g, e.Retype(typeName), name) }
		}
		return narrow
	})
}

// declarations visits the patterns of the roots and of all that may be inside them, until visit returns false.
// It reports whether it got to the end.
func declarations(roots []*grammar.Element, visit func(owner *grammar.Element, p *grammar.Pattern) bool) bool {
	seen := map[*grammar.Pattern]bool{}
	queue := slices.Clone(roots)
	var walk func(*grammar.Element, *grammar.Pattern) bool
	walk = func(owner *grammar.Element, p *grammar.Pattern) bool {
		if seen[p] {
			return true
		}
		if seen[p] = true; p.Op == grammar.Child {
			queue = append(queue, p.Element)
		}
		return visit(owner, p) && !slices.ContainsFunc(p.Items, func(item *grammar.Pattern) bool { return !walk(owner, item) })
	}
	for i := 0; i < len(queue); i++ {
		if !walk(queue[i], queue[i].Content) {
			return false
		}
	}
	return true
}
