package lower

import (
	"fmt"
	"slices"

	"github.com/xqtc/xqtc/internal/files/source"
	"github.com/xqtc/xqtc/internal/files/spell"
	"github.com/xqtc/xqtc/internal/files/xmltree"
	"github.com/xqtc/xqtc/internal/lang/core"
	"github.com/xqtc/xqtc/internal/lang/engine"
	"github.com/xqtc/xqtc/internal/lang/xdm"
	"github.com/xqtc/xqtc/xquery/internal/syntax"
)

// A scope is the static context at one place in a module.
type scope struct {
	*module
	static    *xdm.Static       // the module's, with the prefixes of enclosing constructors
	declared  []xmltree.Binding // just those prefixes
	vars      []*core.Var       // innermost last
	focus     *core.Var         // holds the context value, where that is not the context item
	unfocused bool              // this is the body of a declared function, outside any path or predicate
	defining  *global           // the variable whose value this is, which cannot see itself
}

func (m *module) newScope() *scope { return &scope{module: m, static: m.static} }

func (s *scope) bind(vars ...*core.Var) { s.vars = append(s.vars, vars...) }

// unbind drops all but the first n variables.
func (s *scope) unbind(n int) { s.vars = s.vars[:n] }

func (s *scope) newVar(name syntax.Name) *core.Var {
	return &core.Var{Name: s.resolve(name, ""), Span: name.Source}
}

// temporary returns a variable that no query can name.
func temporary(at source.Span) *core.Var { return &core.Var{Span: at} }

func (s *scope) ref(v *core.Var, at source.Span) core.Expr {
	s.read[v] = true
	return &core.VarRef{At: place(at), Var: v}
}

// local returns the innermost variable with a name, or nil.
func (s *scope) local(name xmltree.Name) *core.Var {
	for _, v := range slices.Backward(s.vars) {
		if v.Name == name {
			return v
		}
	}
	return nil
}

func (s *scope) variable(written syntax.Name) *core.Var {
	name := s.resolve(written, "")
	if v := s.local(name); v != nil {
		return v
	}
	g := s.global(name)
	if g == nil {
		fail(written.Source, "XPST0008", spell.Hint(written.String(), s.variableNames()), "the variable %s is not declared", written)
	}
	if g == s.defining && !s.does(engine.LooseProlog) && !s.syntax.Engine.Has(engine.XQuery40) {
		fail(written.Source, "XPST0008", "", "%s cannot be used in its own value", written)
	}
	return g.Var
}

func (s *scope) variableNames() (names []string) {
	for _, v := range s.vars {
		if v.Name.Local != "" {
			names = append(names, "$"+s.spell(v.Name, ""))
		}
	}
	for _, g := range s.program.Globals {
		if s.global(g.Var.Name) != nil {
			names = append(names, "$"+s.spell(g.Var.Name, ""))
		}
	}
	return names
}

// spell writes a name as it could be written here, where a name with no prefix is in the namespace usual.
func (s *scope) spell(name xmltree.Name, usual string) string {
	if name.Space == usual {
		return name.Local
	}
	for _, b := range s.static.Scope {
		if uri, _ := xdm.ResolvePrefix(s.static.Scope, b.Prefix); uri == name.Space && b.Prefix != "" {
			return b.Prefix + ":" + name.Local
		}
	}
	return name.String()
}

func plural(n int, noun string) string {
	if n == 1 {
		return "1 " + noun
	}
	return fmt.Sprintf("%d %ss", n, noun)
}

// resolve expands a name. One with no prefix is in the namespace usual.
func (s *scope) resolve(name syntax.Name, usual string) xmltree.Name {
	switch {
	case name.Braced && name.URI == xmltree.XMLNSNamespace:
		fail(name.Source, "XQST0070", "", "the namespace %q is reserved", name.URI)
	case name.Braced:
		usual = name.URI
	case name.Prefix != "":
		usual = s.namespace(name)
	}
	return xmltree.Name{Space: usual, Local: name.Local}
}

// elementSpace returns the default namespace of elements and types.
func (s *scope) elementSpace() string {
	uri, _ := xdm.ResolvePrefix(s.static.Scope, "")
	return uri
}

func (s *scope) namespace(name syntax.Name) string {
	if uri, ok := xdm.ResolvePrefix(s.static.Scope, name.Prefix); ok && uri != "" {
		return uri
	}
	var prefixes []string
	for _, b := range s.static.Scope {
		prefixes = append(prefixes, b.Prefix)
	}
	hint := spell.Hint(name.Prefix, prefixes)
	if hint == "" {
		hint = fmt.Sprintf(`add: declare namespace %s = "…";`, name.Prefix)
	}
	fail(name.Source, "XPST0081", hint, "the prefix %s is not declared", name.Prefix)
	return ""
}

// functionName is resolve for a call, in which a vendor's usual prefix needs no declaration.
func (s *scope) functionName(name syntax.Name) xmltree.Name {
	if _, bound := xdm.ResolvePrefix(s.static.Scope, name.Prefix); !bound && s.does(engine.GuessesPrefixes) {
		if uri := engine.Usual(name.Prefix, name.Local); uri != "" {
			return xmltree.Name{Space: uri, Local: name.Local}
		}
	}
	if s.does(engine.ResolvesLate) && name.Prefix != "" { // eXist-db looks in the prolog before the constructors around a call
		if uri, ok := xdm.ResolvePrefix(s.module.static.Scope, name.Prefix); ok {
			return xmltree.Name{Space: uri, Local: name.Local}
		}
	}
	isOwn := func(f *syntax.Function) bool { return f.Name.Local == name.Local }
	if s.ownFunctions && name.Prefix == "" && !slices.ContainsFunc(s.syntax.Functions, isOwn) {
		return s.resolve(name, xdm.FnNamespace)
	}
	return s.resolve(name, s.functionSpace)
}
