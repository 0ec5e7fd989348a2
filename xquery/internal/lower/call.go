package lower

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/xqtc/xqtc/internal/files/source"
	"github.com/xqtc/xqtc/internal/files/spell"
	"github.com/xqtc/xqtc/internal/files/xmltree"
	"github.com/xqtc/xqtc/internal/lang/core"
	"github.com/xqtc/xqtc/internal/lang/engine"
	"github.com/xqtc/xqtc/internal/lang/fn"
	"github.com/xqtc/xqtc/internal/lang/stdlib"
	"github.com/xqtc/xqtc/internal/lang/xdm"
	"github.com/xqtc/xqtc/xquery/internal/syntax"
)

// maxArity limits the arity of a function reference.
const maxArity = 1000

// A callee is what a name and an arity refer to. One of its last three fields is set.
type callee struct {
	signature
	prefix   string
	declared *core.Function
	builtin  *xdm.Builtin
	cast     *xdm.Type
}

// find looks a function up. A built-in function that can run wins over an external declaration of it.
func (m *module) find(key signature) (c callee, ok bool) {
	c = callee{signature: key}
	f, b, t := m.function(key), stdlib.Lookup(key.name, key.arity), builtinType(key.name)
	if b == nil && (m.syntax.Oracle || m.syntax.Version == syntax.EarlyMarkLogic) && key.name.Space == xdm.FnNamespace {
		b = stdlib.Draft(key.name.Local, key.arity)
	}
	if b == nil && f == nil && t == nil && !m.Strict {
		b = stdlib.InModule(m.syntax.Engine.Module(key.name.Space), key.name.Local, key.arity)
	}
	switch {
	case f != nil && (!f.external || b == nil || b.Impl == nil):
		c.declared = f.Function
	case b != nil:
		c.builtin = b
		c.prefix, _, _ = strings.Cut(string(b.ID), ":")
	case t != nil && !t.IsAbstract() && key.arity == 1:
		c.cast, c.prefix = t, "xs"
	default:
		return c, false
	}
	return c, true
}

func (s *scope) callee(written syntax.Name, arity int) callee {
	key := signature{s.functionName(written), arity}
	c, ok := s.find(key)
	if ok {
		return c
	}
	if !s.mayAssume(key.name) {
		if !s.resolvesLate(written) {
			s.failCall(written, key)
		}
		s.refused(written.Source, "a module that calls a function which nothing declares")
	}
	if s.assumed[key] == nil {
		s.doubt(written, key)
		f := &core.Function{Name: key.name, Prefix: written.Prefix, Result: xdm.AnySequence(), Span: written.Source}
		for range arity {
			f.Params, f.Types = append(f.Params, temporary(written.Source)), append(f.Types, xdm.AnySequence())
		}
		f.ParamSpans = make([]source.Span, arity)
		s.assumed[key], s.program.Functions = f, append(s.program.Functions, f)
	}
	c.declared = s.assumed[key]
	return c
}

// mayAssume reports whether a function that nothing declares may be one that the query's own processor supplies.
func (s *scope) mayAssume(name xmltree.Name) bool {
	switch {
	case s.isDeclaredType(name):
		return true
	case s.Strict || name.Space == "" || strings.HasPrefix(name.Space, "http://www.w3.org/"):
		return false
	case slices.Contains(s.missing, name.Space) || s.syntax.Engine.IsJava(name.Space):
		return true
	}
	for _, m := range s.modules {
		for key, f := range m.functions {
			if key.name.Space == name.Space && !f.external {
				return false
			}
		}
	}
	if own := s.syntax.Engine.Module(name.Space); own != nil {
		return !own.Complete
	}
	return s.syntax.Oracle || s.syntax.Engine.Owns(name.Space)
}

// visible returns the signatures of all the functions that can be called here, but of vendors' only those in one namespace.
func (s *scope) visible(space string) (all []signature) {
	for _, f := range s.program.Functions {
		if key := (signature{f.Name, len(f.Params)}); s.function(key) != nil {
			all = append(all, key)
		}
	}
	for _, b := range slices.Concat(stdlib.All(), stdlib.OfModule(s.syntax.Engine.Module(space))) {
		all = append(all, signature{b.Name, len(b.Params)})
	}
	for _, t := range xdm.Types {
		if !t.IsAbstract() {
			all = append(all, signature{xmltree.Name{Space: xmltree.XSDNamespace, Local: t.Name}, 1})
		}
	}
	return all
}

func (s *scope) failCall(written syntax.Name, key signature) {
	usual := s.functionSpace
	if written.Prefix != "" {
		usual = ""
	}
	var arities []int
	var names []string
	hint := ""
	for _, other := range s.visible(key.name.Space) {
		switch name := s.spell(other.name, usual); {
		case other.name == key.name:
			arities = append(arities, other.arity)
		case other.name.Local == key.name.Local && hint == "":
			hint = "did you mean " + name + "?"
		default:
			names = append(names, name)
		}
	}
	if len(arities) > 0 {
		fail(written.Source, "XPST0017", "", "%s takes %s, not %d", written, describeArities(key.name, arities), key.arity)
	}
	if own := s.syntax.Engine.Module(key.name.Space); own != nil && own.Complete {
		hint = cmp.Or(spell.Hint(written.String(), names), hint, "if a later release has it, give its signature as a [[function]] in xqtc.toml")
	} else if hint == "" {
		hint = spell.Hint(written.String(), names)
	}
	for _, m := range s.imports {
		if m.functions[key] != nil {
			hint = fmt.Sprintf("it is private to %s", m.syntax.File.Path)
		}
	}
	fail(written.Source, "XPST0017", hint, "there is no function %s", written)
}

func describeArities(name xmltree.Name, arities []int) string {
	slices.Sort(arities)
	arities = slices.Compact(arities)
	last := arities[len(arities)-1]
	text := plural(last, "argument")
	if b := stdlib.Lookup(name, last); b != nil && b.Variadic {
		return "at least " + text
	}
	for i, n := range slices.Backward(arities[:len(arities)-1]) {
		separator := ", "
		if i == len(arities)-2 {
			separator = " or "
		}
		text = strconv.Itoa(n) + separator + text
	}
	return text
}

func (s *scope) call(e *syntax.Call) core.Expr {
	args := s.exprs(e.Args)
	if (s.syntax.Oracle || s.syntax.Engine.Has(engine.MarkLogicForms)) && len(args) == 1 && args[0] != nil && s.functionName(e.Name) == (xmltree.Name{Space: xdm.FnNamespace, Local: "concat"}) {
		return s.builtin(e.Source, fn.StringJoin, args[0], constant(e.Source, xdm.NewString(""))) // both allow one argument
	}
	if len(e.Keywords) > 0 && !s.byKeywords(e, args) {
		present := slices.DeleteFunc(args, func(arg core.Expr) bool { return arg == nil })
		return s.opaque(e.Source, e.Name.String()+" with keywords", "item*", present...)
	}
	if key := (signature{s.functionName(e.Name), len(args)}); s.isJavaData(key) && !slices.Contains(args, nil) {
		return s.javaCall(e, args)
	}
	c := s.callee(e.Name, len(args))
	if slices.Contains(args, nil) {
		return &core.Invoke{At: place(e.Source), Func: s.reference(c, e.Name.Source), Args: args}
	}
	return s.applyInDialect(c, args, e.Source)
}

// apply calls c. It changes nothing in s, since fn:function-lookup calls it during a run.
func (s *scope) apply(c callee, args []core.Expr, span source.Span) core.Expr {
	at, b := place(span), c.builtin
	switch {
	case c.declared != nil:
		return &core.Apply{At: at, Func: c.declared, Args: args}
	case c.cast != nil:
		return &core.Cast{At: at, Operand: args[0], Type: c.cast, Optional: true, Scope: s.static.Scope}
	case b.ID == fn.BeaFailOver || b.ID == fn.BeaFailOverRetry:
		return &core.Try{At: at, Body: args[0], Catches: []core.Catch{{Codes: []xdm.NameTest{xdm.AnyName()}, Body: args[1]}}}
	case b.Explicit != nil:
		item := s.context(span)
		if b.OfString {
			item = s.builtin(span, fn.String, item)
		}
		b, args = b.Explicit, append(args, item)
	case b.Focus && s.focus != nil:
		return s.opaque(span, string(b.ID)+" of the context value", "item*", args...)
	}
	return &core.Call{At: at, Func: b, Args: args, Static: s.static}
}

// reference is name#arity: a function whose body calls c.
func (s *scope) reference(c callee, at source.Span) *core.Closure {
	f := &core.Function{Name: c.name, Prefix: c.prefix, Span: at, ParamSpans: make([]source.Span, c.arity)}
	switch {
	case c.declared != nil:
		f.Prefix, f.Types, f.Result = c.declared.Prefix, c.declared.Types, c.declared.Result
	case c.cast == nil:
		for i := range c.arity {
			f.Types = append(f.Types, c.builtin.Param(i))
		}
		f.Result = c.builtin.Result
	case c.cast.Item != nil:
		f.Types, f.Result = []xdm.SequenceType{xdm.Optional(xdm.AnyAtomic)}, xdm.SequenceType{Item: xdm.ItemType{Atomic: c.cast.Item}, Max: -1}
	default:
		f.Types, f.Result = []xdm.SequenceType{xdm.Optional(xdm.AnyAtomic)}, xdm.Optional(c.cast)
	}
	var args []core.Expr
	for range c.arity {
		v := temporary(at)
		f.Params, args = append(f.Params, v), append(args, &core.VarRef{At: place(at), Var: v})
	}
	f.Body = s.apply(c, args, at)
	return &core.Closure{At: place(at), Func: f}
}

// referenceAt implements core.Program.Reference.
func (c *compiler) referenceAt(at *core.Call, name xmltree.Name, arity int) *core.Closure {
	i := slices.IndexFunc(c.modules, func(m *module) bool { return m.syntax.File == at.Source.File })
	s := c.modules[max(i, 0)].newScope()
	if at.Static != nil {
		s.static = at.Static
	}
	found, ok := s.find(signature{name, arity})
	if !ok || arity > maxArity {
		return nil
	}
	return s.reference(found, at.Source)
}

func (s *scope) namedReference(e *syntax.FunctionRef) core.Expr {
	if name := s.functionName(e.Name); e.Arity > maxArity && (stdlib.Lookup(name, e.Arity) != nil || s.mayAssume(name)) {
		fail(e.Source, "XPDY0130", "", "this function has more than the limit of %d parameters", maxArity)
	}
	return s.reference(s.callee(e.Name, e.Arity), e.Source)
}

func (s *scope) inline(e *syntax.Function) core.Expr {
	for _, a := range e.Annotations {
		if s.isVisibility(a) {
			fail(a.Source, "XQST0125", "", "an inline function cannot be %%%s", a)
		}
	}
	f := s.signature(e)
	s.bind(f.Params...)
	f.Body = s.focused(nil, e.Body)
	return &core.Closure{At: place(e.Source), Func: f}
}
