package load

import (
	"cmp"
	"fmt"
	"maps"
	"slices"

	"github.com/xqtc/xqtc/internal/files/source"
	"github.com/xqtc/xqtc/internal/files/spell"
	"github.com/xqtc/xqtc/internal/files/xmltree"
	"github.com/xqtc/xqtc/internal/lang/core"
	"github.com/xqtc/xqtc/internal/lang/xdm"
	"github.com/xqtc/xqtc/internal/setup/problem"
	"github.com/xqtc/xqtc/internal/setup/settings"
	"github.com/xqtc/xqtc/internal/types/grammar"
)

// inputs lists the context item, the documents and the external variables, in that order.
func (l *loader) inputs(stages []*stage) error {
	first := stages[0]
	var uris []string
	for _, s := range stages {
		uris = append(uris, s.docs...)
	}
	if l.settings != nil {
		l.fallback = l.fallback.Or(l.settings.General(uris))
	}
	if err := l.typeValues(stages...); err != nil {
		return err
	}
	schemas := l.given.Or(l.fallback)
	if err := l.knownDocuments(schemas.Docs, stages); err != nil {
		return err
	}
	if first.readsLoneDoc() && l.given.Docs[uris[0]].Name == "" {
		if l.given.In.Name != "" || schemas.Docs[uris[0]].Name == "" {
			schemas.Docs[uris[0]] = schemas.In
		}
		schemas.In = settings.Schema{}
	}
	if err := l.context(first, schemas.In); err != nil {
		return err
	}
	for _, uri := range slices.Sorted(maps.Keys(l.given.Docs)) {
		if !slices.Contains(uris, uri) {
			l.notef("the query has no doc(%q)%s", uri, suggestion(uri, uris))
		}
	}
	for _, uri := range slices.Concat(uris, slices.Sorted(maps.Keys(schemas.Docs))) {
		if bind := problem.Doc + ":" + uri; !l.has(bind) {
			t, err := l.either(cmp.Or(schemas.Docs[uri], l.anyDocument), first.tested, "doc(\""+uri+"\")")
			if err != nil {
				return err
			}
			if schemas.Docs[uri].Name == "" && l.anyDocument.Name != "" {
				l.unnamed = append(l.unnamed, uri)
			}
			l.Inputs = append(l.Inputs, problem.Input{Bind: bind, Document: true, Grammar: t.grammar, Roots: t.roots})
		}
	}
	return l.variables(stages)
}

func (l *loader) has(bind string) bool {
	return slices.ContainsFunc(l.Inputs, func(in problem.Input) bool { return in.Bind == bind })
}

func suggestion(word string, candidates []string) string {
	if near := spell.Nearest(word, candidates); near != "" {
		return fmt.Sprintf("; did you mean %q?", near)
	}
	return ""
}

// either loads a schema if there is one, and otherwise notes that the input is any document.
func (l *loader) either(s settings.Schema, mentioned mentions, input string) (typing, error) {
	if s.Name != "" {
		return l.rooted(s, mentioned)
	}
	l.notef("%s has no schema, so it may be any document", input)
	return anything(), nil
}

func (l *loader) context(s *stage, given settings.Schema) error {
	declared := cmp.Or(s.Context, &core.Global{External: true})
	if !declared.External || given.Name == "" && !s.usesContext {
		return nil
	}
	if given.Name == "" && declared.Value != nil {
		l.assume(plain(declared.Value.Span(), "the context item keeps its default value"))
		return nil
	}
	in := problem.Input{Bind: problem.Context, Document: declared.Type == nil || !isKind(declared.Type, xmltree.Element)}
	return l.tree(in, s, declared, "the context item", l.given.In, given)
}

func isKind(t *xdm.SequenceType, kind xmltree.Kind) bool {
	return t != nil && t.Item.Node != nil && !t.Item.Node.AnyKind && t.Item.Node.Kind == kind
}

// variables adds the external variables of every stage, and refuses a schema for one that does not exist.
func (l *loader) variables(stages []*stage) error {
	var names []string
	for _, s := range stages {
		for _, g := range s.Globals {
			if !g.External {
				continue
			}
			if s.Request != nil && g == s.Request.Global {
				l.request(s.Request)
			} else if spelled := s.spellings(g.Var.Name); !slices.Contains(names, spelled[0]) {
				names = append(names, spelled...)
				if err := l.variable(s, g, spelled); err != nil {
					return err
				}
			}
		}
	}
	return stages[0].refuseUndeclared(names, slices.Sorted(maps.Keys(l.given.Vars)))
}

func (s *stage) refuseUndeclared(declared, given []string) error {
	for _, name := range given {
		if !slices.Contains(declared, name) {
			return fmt.Errorf("%s declares no external variable $%s%s", s.File.Path, name, suggestion(name, declared))
		}
	}
	return nil
}

// spellings returns the ways to name a variable: NAME or Q{namespace}NAME first, then with each prefix.
func (s *stage) spellings(name xmltree.Name) []string {
	names := []string{name.String()}
	for _, b := range s.Scope {
		if b.URI == name.Space && b.Prefix != "" {
			names = append(names, b.Prefix+":"+name.Local)
		}
	}
	return names
}

func (l *loader) variable(s *stage, g *core.Global, spelled []string) error {
	var given, fallback settings.Schema
	name := spelled[0]
	for _, spelling := range spelled {
		if given.Name == "" && l.given.Vars[spelling].Name != "" {
			given, name = l.given.Vars[spelling], spelling
		}
		fallback = cmp.Or(fallback, l.fallback.Vars[spelling])
	}
	if g.Type == nil && g.Value != nil && cmp.Or(given, fallback).Name == "" {
		g.External = false
		l.notef("$%s has no type, so only its default value is checked", name)
		l.assume(plain(g.Span, "$%s keeps its default value", name))
		return nil
	}
	if cmp.Or(given, fallback).Name == "" {
		l.guessValue(s, g, name)
	}
	declared := cmp.Or(g.Type, s.parameterType(g), &xdm.SequenceType{Min: 1, Max: 1})
	in := problem.Input{Bind: problem.Var + ":" + name, Var: g.Var, Document: isKind(declared, xmltree.Document), Optional: declared.Min == 0}
	if declared.Max != 1 {
		l.gap(g, declared, "$%s may hold any number of items, and only one at a time is checked", name)
	}
	switch test := declared.Item.Node; {
	case declared.Item.Atomic != nil && given.Name != "":
		return source.Errorf(g.Span, "$%s is declared as %s, so it cannot hold a document of %s", name, declared, given.Name)
	case declared.Item.Atomic != nil:
		in.Bind, in.Atomic = problem.Value+":"+name, declared.Item.Atomic
		l.Inputs = append(l.Inputs, in)
		return nil
	case declared.Item.Func != nil || test != nil && !test.AnyKind && !in.Document && test.Kind != xmltree.Element:
		l.gap(g, declared, "$%s is declared as %s, and an input can only be a document, an element or an atomic value", name, declared)
		return nil
	}
	return l.tree(in, s, g, "$"+name, given, fallback)
}

// parameterType returns the atomic type of the parameter that the body passes a variable to, or nil.
// Oracle's tools leave the type off the variable in that way.
func (s *stage) parameterType(g *core.Global) *xdm.SequenceType {
	if i := s.argument(g); i >= 0 && s.Oracle && s.call().Func.Types[i].Item.Atomic != nil {
		return &s.call().Func.Types[i]
	}
	return nil
}

// argument returns the place of a variable among the arguments of the call that is the body, or -1.
func (s *stage) argument(g *core.Global) int {
	if s.call() == nil {
		return -1
	}
	return slices.IndexFunc(s.call().Args, func(arg core.Expr) bool {
		ref, ok := arg.(*core.VarRef)
		return ok && ref.Var == g.Var
	})
}

// gap notes that the inputs do not cover all the values of a variable.
func (l *loader) gap(g *core.Global, declared *xdm.SequenceType, format string, args ...any) {
	gap := problem.Gap{Span: g.Span, Message: fmt.Sprintf(format, args...)}
	if declared.Item.Func == nil && schemaTest(declared) == nil {
		gap.Var, gap.Type = g.Var, declared
	}
	l.Gaps = append(l.Gaps, gap)
}

// tree adds an input that is a document or an element.
func (l *loader) tree(in problem.Input, s *stage, g *core.Global, what string, given, fallback settings.Schema) error {
	var t typing
	var err error
	if given.Name == "" {
		t, err = l.declaredInput(s, g)
	}
	if err != nil && in.Var != nil {
		t, in.Lost, err = anything(), true, l.lose(err)
	}
	name, named := requiredName(g.Type)
	if i := s.argument(g); !named && i >= 0 {
		name, named = requiredName(&s.call().Func.Types[i])
	}
	if err == nil && t.grammar == nil {
		mentioned := s.tested
		if named {
			mentioned = mentions{name: true}
		}
		t, err = l.either(cmp.Or(given, fallback), mentioned, what)
	}
	if err != nil {
		return err
	}
	if _, single := t.roots[0].Names.Single(); named && !single && len(t.roots) == 1 && t.roots[0].Names.Has(name) {
		t.roots = []*grammar.Element{renamed(t.grammar, t.roots[0], name)}
	}
	root, single := t.roots[0].Names.Single()
	nests := func() bool { return declarationOf(grammar.Descendants(t.roots), root) != nil }
	if !in.Document && single && s.wantsDocument(g, root.Local, nests) {
		in.Document = true
		l.notef("the query looks for <%s> below %s, so that is the document, not its root element", root.Local, what)
	}
	in.Grammar, in.Roots = t.grammar, t.roots
	l.Inputs = append(l.Inputs, in)
	return nil
}
