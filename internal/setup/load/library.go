package load

import (
	"maps"
	"regexp"
	"slices"
	"strings"
	"sync"

	"github.com/xqtc/xqtc/internal/files/source"
	"github.com/xqtc/xqtc/internal/files/xmltree"
	"github.com/xqtc/xqtc/internal/lang/core"
	"github.com/xqtc/xqtc/internal/lang/engine"
	"github.com/xqtc/xqtc/internal/lang/fn"
	"github.com/xqtc/xqtc/internal/lang/xdm"
	"github.com/xqtc/xqtc/internal/setup/problem"
	"github.com/xqtc/xqtc/internal/setup/settings"
)

// This file gives a library module a body: a call of each of its functions, and a read of each of its variables.

// An Export is a function or a variable of a library module.
type Export struct {
	Name   string
	Code   source.Span // its body or its value
	use    core.Expr
	callee *core.Function // nil for a variable or an entry point
}

// Bare returns the call of an entry point by a request that has none of its optional parameters, and their names.
// An input is one value, so no other run shows what happens then.
func (e Export) Bare() (_ Export, omitted []string) {
	return e.with(mayBeOmitted, func(core.Expr) []core.Expr { return nil })
}

// Twice is Bare for a request that gives each parameter twice, where the function's types allow that.
func (e Export) Twice() (_ Export, repeated []string) {
	return e.with(mayBeRepeated, func(arg core.Expr) []core.Expr { return []core.Expr{arg, copyOf(arg)} })
}

// with returns the call of an entry point with other items for some of its arguments, and the names of those.
func (e Export) with(wanted func(*core.Function, int) bool, items func(arg core.Expr) []core.Expr) (_ Export, names []string) {
	call, isCall := e.use.(*core.Apply)
	if !isCall || e.callee != nil {
		return e, nil
	}
	other := &core.Apply{At: call.At, Func: call.Func, Args: slices.Clone(call.Args)}
	for i, param := range call.Func.Params {
		if wanted(call.Func, i) {
			other.Args[i] = &core.Sequence{At: core.At{Source: call.Func.ParamSpans[i]}, Items: items(call.Args[i])}
			names = append(names, "$"+param.Name.Local)
		}
	}
	e.use = other
	return e, names
}

func copyOf(e core.Expr) core.Expr { return core.With(e, copyOf, nil) }

// asLibrary drops what the options say of a query's result and variables, which in a project is meant for other files.
func (l *loader) asLibrary(s *stage) {
	l.IsLibrary, l.given.Out, l.fallback.Out = true, settings.Schema{}, settings.Schema{}
	var names []string
	for _, g := range s.Globals {
		if g.External {
			names = append(names, s.spellings(g.Var.Name)...)
		}
	}
	undeclared := func(name string, _ settings.Schema) bool { return !slices.Contains(names, name) }
	maps.DeleteFunc(l.given.Vars, undeclared)
	maps.DeleteFunc(l.given.Values, undeclared)
	if !s.usesContext {
		l.given.In, l.fallback.In = settings.Schema{}, settings.Schema{}
	}
}

// export makes the body of a library module.
func (l *loader) export(s *stage) {
	body := s.Body.(*core.Sequence)
	for _, g := range s.Globals {
		if g.Value != nil && g.Span.File == s.File && g.Var.Span.File == s.File {
			l.Exports = append(l.Exports, Export{Name: "$" + g.Var.Name.Local, Code: g.Value.Span(), use: &core.VarRef{At: core.At{Source: g.Span}, Var: g.Var}})
		}
	}
	for _, f := range s.Functions {
		if f.Body == nil || f.Span.File != s.File || l.Openers[f] {
			continue
		}
		if isMeantToFail(f) {
			l.assume(plain(f.Span, "the test %s fails only as it is meant to", nameOf(f)))
			continue
		}
		call, entry := &core.Apply{At: core.At{Source: f.Span}, Func: f}, isEntryPoint(f)
		for i := range f.Params {
			call.Args = append(call.Args, l.argumentOf(s, f, i, entry))
		}
		export := Export{Name: nameOf(f), Code: f.Body.Span(), use: call}
		if !entry && len(f.Params) > 0 {
			export.callee = f
		}
		l.Exports = append(l.Exports, export)
	}
	for _, e := range l.Exports {
		body.Items = append(body.Items, e.use)
	}
}

// isMeantToFail reports whether a function is a test that expects an error, in XQSuite or in BaseX.
func isMeantToFail(f *core.Function) bool {
	return slices.ContainsFunc(f.Annotations, func(a xmltree.Name) bool {
		return a.Local == "assertError" || a.Local == "test" && expectsError().MatchString(f.Span.File.Text[f.Span.Start:f.ResultSpan.Start])
	})
}

var expectsError = sync.OnceValue(func() *regexp.Regexp { return regexp.MustCompile(`:test\s*\(\s*["']expected["']`) })

// isEntryPoint reports whether a framework calls a function: RESTXQ, eXist's templates, or a test runner.
func isEntryPoint(f *core.Function) bool {
	return isTemplate(f) || isWrapped(f) || IsTest(f) || isAnnotated(f, "http://exquery.org/ns/restxq")
}

// isWrapped reports whether a function has an annotation of eXist's templates, which pass it a node and a model first.
func isWrapped(f *core.Function) bool {
	return isAnnotated(f, "http://exist-db.org/xquery/templates", "http://exist-db.org/xquery/html-templating")
}

func isAnnotated(f *core.Function, namespaces ...string) bool {
	return slices.ContainsFunc(f.Annotations, func(a xmltree.Name) bool { return slices.Contains(namespaces, a.Space) })
}

// IsTest reports whether a function has an annotation of XQSuite, of BaseX's unit or of xray.
func IsTest(f *core.Function) bool {
	return isAnnotated(f, "http://exist-db.org/xquery/xqsuite", "http://basex.org/modules/unit", "http://github.com/robwhitby/xray/test")
}

// isTemplate reports whether a function takes a template's node and model, and more.
func isTemplate(f *core.Function) bool {
	return len(f.Params) > 2 && f.Params[0].Name.Local == "node" && f.Params[1].Name.Local == "model" && f.Types[1].Item.Func != nil
}

// argumentOf returns an expression that may be any value of a parameter's type. It is an input where one can be that.
// Otherwise it is known by its type alone; for an entry point, an input and a Gap let single values be run too.
func (l *loader) argumentOf(s *stage, f *core.Function, i int, entry bool) core.Expr {
	declared, at := &f.Types[i], core.At{Source: f.ParamSpans[i]}
	item := declared.Item
	concrete := item.Atomic != nil && !item.Atomic.IsAbstract() && item.Atomic != xdm.TypeNamed("QName")
	exact := concrete && declared.Max == 1 && !testsSubtype(s.Program, f, item.Atomic)
	text := item == xdm.ItemType{} && !isRequestBody(f, i) && (i > 1 || !isWrapped(f)) || item.Atomic == xdm.TypeNamed("anyAtomicType")
	if !exact && (!entry || !concrete && !text || declared.Max == 0 || !core.Reads(f.Body, f.Params[i])) {
		unknown := &core.Function{Name: xmltree.Name{Local: "$" + f.Params[i].Name.Local}, Result: *declared, Span: at.Source, ResultSpan: at.Source}
		s.Functions = append(s.Functions, unknown)
		return &core.Apply{At: at, Func: unknown}
	}
	// The namespace keeps it apart from the module's variables, and from the parameters of other functions.
	v := &core.Var{Name: xmltree.Name{Space: "urn:xqtc:argument:" + at.Source.String(), Local: f.Params[i].Name.Local}, Span: f.Params[i].Span}
	g := &core.Global{Var: v, Type: declared, External: true, Span: at.Source}
	if !exact {
		if g.Type = new(xdm.One(xdm.String)); concrete {
			g.Type = new(xdm.One(item.Atomic))
		} else if s.Engine == engine.BaseX { // as its server passes what a visitor sends
			g.Type = new(xdm.One(xdm.Untyped))
		}
		l.gap(g, declared, "$%s may be any %s, and only one %s at a time is run", v.Name.Local, declared, g.Type)
	}
	s.Globals = append(s.Globals, g)
	l.Inputs = append(l.Inputs, problem.Input{Bind: problem.Value + ":" + v.Name.Local, Var: v, Atomic: g.Type.Item.Atomic, Optional: g.Type.Min == 0})
	if entry && (g.Type.Item.Atomic == xdm.String || g.Type.Item.Atomic == xdm.Untyped) {
		return inPath(f, i, &core.VarRef{At: at, Var: v})
	}
	return &core.VarRef{At: at, Var: v}
}

// testsSubtype reports whether a function may tell a value of a type from one of a type below it, which an argument may be.
func testsSubtype(p *core.Program, f *core.Function, t *xdm.Type) (found bool) {
	if t == xdm.Duration || t.Members != nil { // the operators tell
		return true
	} else if !slices.ContainsFunc(xdm.Types, func(other *xdm.Type) bool { return other.Base == t }) {
		return false
	}
	demands := func(types ...xdm.SequenceType) {
		found = found || slices.ContainsFunc(types, func(st xdm.SequenceType) bool {
			return st.Item.Atomic != nil && st.Item.Atomic != t && st.Item.Atomic.DerivesFrom(t)
		})
	}
	demands(f.Result)
	reach(f.Body, globalsOf(p), func(e core.Expr) {
		switch e := e.(type) {
		case *core.InstanceOf:
			demands(e.Type)
		case *core.Treat:
			demands(e.Type)
		case *core.Apply:
			demands(append(slices.Clip(e.Func.Types), e.Func.Result)...)
		case *core.Closure:
			demands(append(slices.Clip(e.Func.Types), e.Func.Result)...)
		case *core.Call:
			found = found || e.Func.ID == fn.FunctionLookup
			for i := range e.Args {
				demands(e.Func.Param(i))
			}
		default:
		}
	})
	return found
}

func globalsOf(p *core.Program) map[*core.Var]*core.Global {
	globals := make(map[*core.Var]*core.Global, len(p.Globals))
	for _, g := range p.Globals {
		globals[g.Var] = g
	}
	return globals
}

// reach visits an expression, and the functions and the values of variables that it may come to.
func reach(e core.Expr, globals map[*core.Var]*core.Global, visit func(core.Expr)) {
	pending, seen := []core.Expr{e}, map[core.Expr]bool{nil: true}
	for i := 0; i < len(pending); i++ {
		core.Walk(pending[i], func(e core.Expr) bool {
			var next core.Expr
			if call, ok := e.(*core.Apply); ok {
				next = call.Func.Body
			} else if ref, ok := e.(*core.VarRef); ok && globals[ref.Var] != nil {
				next = globals[ref.Var].Value
			}
			if visit(e); !seen[next] {
				seen[next], pending = true, append(pending, next)
			}
			return true
		})
	}
}

// trustNoArguments takes back the premises that trust has made of unknown arguments.
func (l *loader) trustNoArguments() {
	l.Premises = slices.DeleteFunc(l.Premises, func(p source.Premise) bool {
		return p.Kind == source.FunctionPremise && strings.HasPrefix(p.Name, "$") &&
			slices.ContainsFunc(l.Program.Functions, func(f *core.Function) bool { return f.Body == nil && f.Span == p.Span })
	})
}

// Part returns the problem of one export, with just the functions, variables and inputs that it can reach.
// What holds of the whole module stays with l: its notes, premises, comments and the gaps that belong to no variable.
func (l *Loaded) Part(export Export) *Loaded {
	vars, functions, readsDoc, dynamic := map[*core.Var]bool{}, map[*core.Function]bool{}, false, false
	reach(&core.Sequence{Items: append(l.ConditionExprs(), export.use)}, globalsOf(l.Program), func(e core.Expr) {
		switch e := e.(type) {
		case *core.VarRef:
			vars[e.Var] = true
		case *core.Apply:
			functions[e.Func] = true
		case *core.Call:
			readsDoc = readsDoc || e.Func.ID == fn.Doc || e.Func.Name.Local == "doc-available"
			dynamic = dynamic || e.Func.ID == fn.FunctionLookup
			if r := l.Program.Request; r != nil && e.Func.Impl == nil && l.Program.Engine.RequestOf(e.Func.Name).Part != "" {
				vars[r.Global.Var] = true
			}
		default:
		}
	})
	unread := func(v *core.Var) bool {
		return v != nil && !vars[v] && (!dynamic || strings.HasPrefix(v.Name.Space, "urn:xqtc:argument:"))
	}
	part, p, program := *l, *l.Problem, *l.Program
	part.Problem, p.Program, p.Body, program.Body, p.Callee = &p, &program, export.use, export.use, export.callee
	part.IsLibrary, part.Exports, part.Notes, part.Premises, program.Comments, program.Lacks = false, nil, nil, nil, nil, nil
	if call, isCall := export.use.(*core.Apply); isCall && export.callee == nil && program.Request != nil {
		program.Request = new(*program.Request)
		for i, param := range call.Func.Params {
			if item := call.Func.Types[i].Item; item.Node == nil && item.Func == nil {
				program.Request.Passed = append(program.Request.Passed, param.Name.Local)
			}
		}
	}
	program.Globals = without(program.Globals, func(g *core.Global) bool { return unread(g.Var) })
	program.Functions = without(program.Functions, func(f *core.Function) bool { return !functions[f] && !dynamic })
	p.Gaps = without(p.Gaps, func(gap problem.Gap) bool { return gap.Var == nil || unread(gap.Var) })
	p.Inputs = without(p.Inputs, func(in problem.Input) bool {
		kind, _ := in.Split()
		return unread(in.Var) || kind == problem.Doc && !readsDoc && !dynamic
	})
	p.Samples = without(p.Samples, func(s problem.Sample) bool {
		return !slices.ContainsFunc(p.Inputs, func(in problem.Input) bool { return in.Bind == s.Bind })
	})
	return &part
}

// without returns a copy of a list that lacks some items.
func without[T any](all []T, drop func(T) bool) []T {
	return slices.DeleteFunc(slices.Clone(all), drop)
}
