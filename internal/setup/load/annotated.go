package load

import (
	"cmp"
	"maps"
	"slices"
	"strings"

	"github.com/xqtc/xqtc/internal/files/osb"
	"github.com/xqtc/xqtc/internal/files/source"
	"github.com/xqtc/xqtc/internal/files/spell"
	"github.com/xqtc/xqtc/internal/files/xmltree"
	"github.com/xqtc/xqtc/internal/lang/core"
	"github.com/xqtc/xqtc/internal/lang/xdm"
	"github.com/xqtc/xqtc/internal/types/grammar"
	"github.com/xqtc/xqtc/schema"
)

// A reference names an element or a type, and the schemas that may declare it.
type reference struct {
	isType    bool
	unbound   bool           // the prefix of the first name is not declared
	path      []xmltree.Name // a global element or a type, and then the local elements on the way down
	locations []location     // the likeliest first
	beside    []location     // all the schemas that the query names
	span      source.Span
}

type location struct {
	uri  string
	span source.Span
}

// declaredInput returns the typing that the query itself gives a variable or the context item, or none.
func (l *loader) declaredInput(s *stage, g *core.Global) (typing, error) {
	if source, ok := s.mapped(g); ok {
		return l.mappedTyping(source)
	}
	if g.Var != nil && g != s.Context {
		if a := s.annotation(osb.Variable, nil, s.spellings(g.Var.Name)); a != nil {
			return l.annotated(s, a)
		}
		if i := s.argument(g); i >= 0 {
			f := s.call().Func
			if a := s.annotation(osb.Parameter, f, s.spellings(f.Params[i].Name)); a != nil {
				return l.annotated(s, a)
			}
		}
	}
	t, err := l.imported(s, g.Type, g.Span)
	if t.grammar != nil {
		l.validated = true
		g.Type = untyped(*g.Type)
	}
	return t, err
}

// declaredOutput returns the typing that the query itself gives its result, or none.
func (l *loader) declaredOutput(s *stage) (typing, error) {
	if targets := s.mapper.Targets; len(targets) > 0 {
		return l.mappedTyping(targets[0])
	}
	call := s.call()
	if call != nil && call.Func.Result.Item.Atomic != nil {
		return typing{}, nil
	}
	a := s.annotation(osb.Result, nil, []string{""})
	if a == nil && call != nil {
		a = s.annotation(osb.FunctionResult, call.Func, []string{""})
	}
	if a != nil {
		return l.annotated(s, a)
	}
	return l.asserted(s)
}

// annotation returns the last annotation of a target with one of the names, or nil. A function's must lie in its declaration.
func (s *stage) annotation(target osb.Target, f *core.Function, names []string) *osb.Annotation {
	for i, a := range slices.Backward(s.Types) {
		if a.Target == target && slices.Contains(names, a.Name) && (f == nil || f == s.functionAt(a.Span)) {
			return &s.Types[i]
		}
	}
	return nil
}

// functionAt returns the last function whose declaration starts before a place.
func (s *stage) functionAt(at source.Span) *core.Function {
	var last *core.Function
	for _, f := range s.Functions {
		if f.Span.File == at.File && f.Span.Start <= at.Start && (last == nil || f.Span.Start > last.Span.Start) {
			last = f
		}
	}
	return last
}

// annotated resolves an annotation of Oracle's.
func (l *loader) annotated(s *stage, a *osb.Annotation) (typing, error) {
	ref := reference{isType: a.Form == osb.Type, span: a.Span, beside: s.schemaLocations()}
	for step := range strings.SplitSeq(a.Ref, "/") {
		prefix, local, ok := xmltree.SplitQName(step)
		space, bound := xdm.ResolvePrefix(s.Scope, prefix)
		if !ok {
			return typing{}, source.Errorf(a.Span, "this annotation names %s, which is not a name", step)
		}
		if !bound && prefix != "" {
			l.notef("an annotation names %s, but that prefix is not declared; went by the local name", step)
			ref.unbound = ref.unbound || len(ref.path) == 0
		}
		ref.path = append(ref.path, xmltree.Name{Space: space, Local: local})
	}
	if ref.path[0].Space == xmltree.XSDNamespace {
		return typing{}, nil // xs:anyType
	}
	if a.Location != "" {
		ref.locations = []location{{a.Location, a.Span}}
	}
	for _, own := range []bool{true, false} {
		for _, i := range s.Imports {
			if space, _ := xdm.ResolvePrefix(s.Scope, i.Prefix); own == (space == ref.path[0].Space) {
				ref.locations = append(ref.locations, location{i.Location, i.Span})
			}
		}
	}
	return l.resolve(ref)
}

// resolve looks for a reference in each of its schemas. If none has it, but one has that local
// name in another namespace, that one is meant: the query has fallen behind its schema, which
// the check will show. Otherwise the first failure is the error.
func (l *loader) resolve(ref reference) (typing, error) {
	var first error
	var moved typing
	for _, at := range ref.locations {
		g, err := l.located(at)
		if err == nil {
			var root *grammar.Element
			if root, err = ref.find(g, at.uri); err == nil {
				if isEnvelope(ref.path[0].Space) {
					g = cmp.Or(l.withPayloads(at, ref.beside), g)
					root, err = ref.find(g, at.uri)
				}
				return typing{grammar: g, roots: []*grammar.Element{root}}, err
			}
			if root = ref.namesake(g, at.uri); root != nil && moved.grammar == nil {
				moved = typing{grammar: g, roots: []*grammar.Element{root}}
			}
		}
		first = cmp.Or(first, err)
	}
	if moved.grammar != nil {
		if !ref.unbound {
			l.notef("the schema has no %s; took its %s of another namespace", ref.path[0], ref.path[0].Local)
		}
		return moved, nil
	}
	return typing{}, cmp.Or[error](first, source.Errorf(ref.span, "no schema is imported for %s", ref.path[0]))
}

// located loads the schema at a location.
func (l *loader) located(at location) (*grammar.Grammar, error) {
	switch path, err := l.pathOf(at); {
	case err != nil:
		return nil, err
	case path == schema.EnvelopeNamespace:
		return schema.Envelope(), nil
	default:
		return l.grammar(at.span, path)
	}
}

// pathOf finds the schema at a location; the built-in envelope has its namespace for a path. Where there is none,
// it tries what saving and moving an Oracle project does to locations: a dropped extension, and a wrong number of "../".
func (l *loader) pathOf(at location) (string, error) {
	path, err := l.resolver.Resolve("", at.uri, at.span)
	if err != nil && at.uri == schema.EnvelopeNamespace {
		return at.uri, nil
	}
	guesses := []string{at.uri + ".xsd"}
	if strings.HasPrefix(at.uri, "../../") {
		guesses = append(guesses, "oramds:/apps/"+strings.TrimLeft(at.uri, "./"))
	}
	for _, guess := range guesses {
		if err == nil {
			break
		}
		if found, failure := l.resolver.Resolve("", guess, at.span); failure == nil {
			l.notef("there is no %s; took %s", at.uri, found)
			path, err = found, nil
		}
	}
	return path, err
}

// declaredIn returns the names of a grammar's types, or of its global elements, sorted.
func (ref reference) declaredIn(g *grammar.Grammar) []xmltree.Name {
	var names []xmltree.Name
	if ref.isType {
		names = slices.Collect(maps.Keys(g.Types))
	} else {
		for _, e := range g.Globals {
			name, _ := e.Names.Single()
			names = append(names, name)
		}
	}
	slices.SortFunc(names, func(a, b xmltree.Name) int { return strings.Compare(a.String(), b.String()) })
	return names
}

// namesake returns what the reference would find in the one other namespace that has its local name, or nil.
func (ref reference) namesake(g *grammar.Grammar, uri string) *grammar.Element {
	others := slices.DeleteFunc(ref.declaredIn(g), func(name xmltree.Name) bool { return name.Local != ref.path[0].Local })
	if len(others) != 1 {
		return nil
	}
	ref.path = append(others, ref.path[1:]...)
	found, _ := ref.find(g, uri) // the caller has the error of the name as it is written
	return found
}

// find returns the declaration that a reference names. The start of a path may be an element or a type.
func (ref reference) find(g *grammar.Grammar, uri string) (*grammar.Element, error) {
	var found *grammar.Element
	if !ref.isType {
		found = declarationOf(g.Globals, ref.path[0])
	}
	if found == nil && (ref.isType || len(ref.path) > 1) {
		found = g.Types[ref.path[0]]
	}
	if found == nil {
		return nil, ref.missing(g, uri)
	}
	for _, step := range ref.path[1:] {
		children := found.Content.Elements()
		if found = cmp.Or(declarationOf(children, step), declarationOf(children, xmltree.Name{Local: step.Local})); found == nil {
			return nil, source.Errorf(ref.span, "%s declares no %s at that place", uri, step)
		}
	}
	return found, nil
}

func declarationOf(elements []*grammar.Element, name xmltree.Name) *grammar.Element {
	for _, e := range elements {
		if e.Names.Finite() && e.Names.Has(name) {
			return e
		}
	}
	return nil
}

func (ref reference) missing(g *grammar.Grammar, uri string) error {
	kind := "element"
	if ref.isType {
		kind = "type"
	}
	var names []string
	for _, name := range ref.declaredIn(g) {
		names = append(names, name.String())
	}
	err := source.Errorf(ref.span, "%s declares no %s %s", uri, kind, ref.path[0])
	if near := spell.Nearest(ref.path[0].String(), names); near != "" {
		err.Hint = "did you mean " + near + "?"
	} else if len(g.Unread) > 0 {
		err.Hint = "it may be declared in " + g.Unread[0].Name + ", which was not found"
	}
	return err
}
