package lower

import (
	"cmp"
	"slices"

	"github.com/xqtc/xqtc/internal/files/source"
	"github.com/xqtc/xqtc/internal/files/xmltree"
	"github.com/xqtc/xqtc/internal/lang/core"
	"github.com/xqtc/xqtc/internal/lang/engine"
	"github.com/xqtc/xqtc/internal/lang/xdm"
	"github.com/xqtc/xqtc/xquery/internal/syntax"
)

type function struct {
	*core.Function
	external, private bool
}

type global struct {
	*core.Global
	private bool
}

// reserved reports whether a namespace belongs to the language.
func reserved(space string) bool {
	switch space {
	case xmltree.XMLNamespace, xmltree.XSDNamespace, xmltree.XSINamespace, xqueryNamespace,
		xdm.FnNamespace, xdm.MapNamespace, xdm.ArrayNamespace, xdm.MathNamespace:
		return true
	}
	return false
}

func (m *module) predeclare(name xmltree.Name) {
	s := m.newScope()
	if !slices.ContainsFunc(m.syntax.Variables, func(v *syntax.Variable) bool { return s.resolve(v.Name, "") == name }) {
		g := &core.Global{Var: &core.Var{Name: name}, External: true}
		m.globals[name], m.program.Globals = &global{Global: g}, append(m.program.Globals, g)
	}
}

// declare records the variables and functions of the module, without their bodies.
func (m *module) declare() {
	s := m.newScope()
	for _, v := range m.syntax.Variables {
		g := &core.Global{Var: s.newVar(v.Name), External: v.External, Type: s.declaredType(v.Type), Span: bindingSpan(v.Binding)}
		m.typeSent(g)
		m.checkTarget(g.Var.Name, v.Name)
		if m.globals[g.Var.Name] != nil {
			fail(v.Name.Source, "XQST0049", "", "%s is declared twice", v.Name)
		}
		m.globals[g.Var.Name] = &global{g, s.isPrivate(v.Annotations, "XQST0116")}
		m.program.Globals = append(m.program.Globals, g)
	}
	for _, f := range m.syntax.Functions {
		lowered := s.signature(f)
		lowered.Name, lowered.Prefix = s.resolve(f.Name, m.functionSpace), f.Name.Prefix
		m.checkFunctionName(lowered.Name, f.Name)
		for _, a := range f.Annotations {
			lowered.Annotations = append(lowered.Annotations, s.resolve(a, xqueryNamespace))
		}
		key := signature{lowered.Name, len(f.Params)}
		if m.functions[key] != nil {
			fail(f.Name.Source, "XQST0034", "", "%s is declared twice with %s", f.Name, plural(key.arity, "parameter"))
		}
		m.functions[key] = &function{lowered, f.Body == nil, s.isPrivate(f.Annotations, "XQST0106")}
		m.program.Functions = append(m.program.Functions, lowered)
	}
}

func (m *module) checkFunctionName(name xmltree.Name, written syntax.Name) {
	const hint = `give it a prefix, such as "local:"`
	switch {
	case name.Space == "":
		fail(written.Source, "XQST0060", hint, "the function %s is in no namespace", written)
	case reserved(name.Space) && !m.isLoose() && !m.isUnprefixed(written):
		fail(written.Source, "XQST0045", hint, "%s is in the reserved namespace %q", written, name.Space)
	case reserved(name.Space):
		m.refused(written.Source, "a function in a reserved namespace")
	}
	m.checkTarget(name, written)
}

func (m *module) checkTarget(name xmltree.Name, written syntax.Name) {
	if target := m.syntax.Target; target != nil && name.Space != target.URI && !m.isLoose() && !m.isUnprefixed(written) {
		fail(written.Source, "XQST0048", "give it the prefix "+target.Prefix, "%s is not in the namespace of its module", written)
	}
}

// isUnprefixed reports whether a declaration has a name with no prefix, where XQuery 4.0 allows that.
func (m *module) isUnprefixed(written syntax.Name) bool {
	return written.Prefix == "" && !written.Braced && m.syntax.Engine.Has(engine.XQuery40)
}

func bindingSpan(b syntax.Binding) source.Span {
	span := b.Name.Source
	if b.Type != nil {
		span.End = b.Type.Source.End
	}
	return span
}

// isVisibility reports whether an annotation is %public or %private, and refuses the other reserved names.
func (s *scope) isVisibility(a syntax.Name) bool {
	name := s.resolve(a, xqueryNamespace)
	if name.Space == xqueryNamespace && (name.Local == "updating" || name.Local == "simple") {
		return false
	}
	if reserved(name.Space) && (name.Space != xqueryNamespace || name.Local != "public" && name.Local != "private") {
		fail(a.Source, "XQST0045", "", "there is no annotation %%%s", a)
	}
	return reserved(name.Space)
}

// isPrivate reports whether a declaration is %private. The code is that for declaring visibility twice.
func (s *scope) isPrivate(annotations []syntax.Name, code string) (private bool) {
	seen := false
	for _, a := range annotations {
		if !s.isVisibility(a) {
			continue
		}
		if seen {
			fail(a.Source, code, "", "a declaration has at most one of %%public and %%private")
		}
		seen, private = true, a.Local == "private"
	}
	return private
}

// signature returns a function with no name and no body.
func (s *scope) signature(f *syntax.Function) *core.Function {
	lowered := &core.Function{Span: f.Source, Result: s.typeOrAny(f.Result)}
	lowered.ResultSpan = source.Span{File: f.Source.File, Start: f.ParamsEnd, End: f.ParamsEnd}
	if f.Result != nil {
		lowered.ResultSpan = f.Result.Source
	}
	seen := map[xmltree.Name]bool{}
	for _, p := range f.Params {
		v := s.newVar(p.Name)
		if seen[v.Name] {
			fail(p.Name.Source, "XQST0039", "", "two parameters are called %s", p.Name)
		}
		seen[v.Name] = true
		lowered.Params, lowered.Types = append(lowered.Params, v), append(lowered.Types, s.typeOrAny(p.Type))
		lowered.ParamSpans = append(lowered.ParamSpans, bindingSpan(p))
	}
	return lowered
}

// checkClashes refuses a name that both an imported module and another visible module declare.
func (m *module) checkClashes() {
	for _, imported := range m.imports {
		s := imported.newScope()
		for _, v := range imported.syntax.Variables {
			name := s.resolve(v.Name, "")
			if g := imported.globals[name]; !g.private && m.global(name) != g && name.Space == imported.syntax.Target.URI {
				fail(m.global(name).Span, "XQST0049", "", "%s is also declared at %s", v.Name, g.Span)
			}
		}
		for _, f := range imported.syntax.Functions {
			key := signature{s.resolve(f.Name, imported.functionSpace), len(f.Params)}
			if own := imported.functions[key]; !own.private && m.function(key) != own && key.name.Space == imported.syntax.Target.URI {
				fail(m.function(key).Span, "XQST0034", "", "%s is also declared at %s", f.Name, own.Span)
			}
		}
	}
}

// global returns the variable that is visible in m under a name, or nil.
func (m *module) global(name xmltree.Name) *global {
	if g := m.globals[name]; g != nil {
		return g
	}
	if target := m.syntax.Target; target != nil && m.isLoose() && (name.Space == target.URI || name.Space == "") {
		if g := cmp.Or(m.globals[xmltree.Name{Local: name.Local}], m.globals[xmltree.Name{Space: target.URI, Local: name.Local}]); g != nil {
			return g
		}
	}
	for _, imported := range m.imports {
		if g := imported.globals[name]; g != nil && !g.private {
			return g
		}
		// MarkLogic puts a variable with no prefix in the namespace of its module.
		if g := imported.globals[xmltree.Name{Local: name.Local}]; g != nil && name.Space == imported.syntax.Target.URI && imported.isLoose() {
			return g
		}
	}
	return nil
}

// function returns the declared function that is visible in m, or nil.
func (m *module) function(key signature) *function {
	if f := m.functions[key]; f != nil {
		return f
	}
	for _, other := range slices.Concat(m.imports, m.signatures) {
		if f := other.functions[key]; f != nil && !f.private {
			return f
		}
	}
	return nil
}

// define lowers the bodies of what declare recorded.
func (m *module) define() {
	for _, v := range m.syntax.Variables {
		if s := m.newScope(); v.Value != nil {
			s.defining = m.globals[s.resolve(v.Name, "")]
			if s.defining.Value = s.expr(v.Value); s.defining.Type != nil {
				s.defining.Value = s.converted(s.defining.Value, *s.defining.Type)
			}
		}
	}
	for _, f := range m.syntax.Functions {
		if s := m.newScope(); f.Body != nil {
			lowered := m.functions[signature{s.resolve(f.Name, m.functionSpace), len(f.Params)}]
			s.bind(lowered.Params...)
			s.unfocused = true
			lowered.Body = s.narrowed(s.expr(f.Body), lowered.Result)
		}
	}
	if v := m.syntax.Context; v != nil {
		m.defineContext(v)
	}
}

func (m *module) defineContext(v *syntax.Variable) {
	s := m.newScope()
	g := &core.Global{Var: &core.Var{Span: v.Source}, Type: s.declaredType(v.Type), External: v.External, Span: v.Source}
	if v.Value != nil {
		if m.syntax.Target != nil {
			fail(v.Source, "XQST0113", "", "a library module cannot give the context item a value")
		}
		g.Value = s.expr(v.Value)
	}
	if m.syntax.File == m.program.File {
		m.program.Context = g
	}
}
