// Package fuse turns a question about the result of a query into one about its inputs. It runs the question's paths
// over the query's constructors, so that no tree is built and read:
//
//	query:    <bill n="{ count($s) }">{ $s ! <line price="{ @p }"/> }</bill>
//	question: //line[not(@price > 0)], /bill[@n != count(line)]
//	residue:  for $x in $s return if ($x/@p > 0) then () else FAIL
//
// The invariant: on each input on which the query gives one element, the residue raises an error if the question has
// an item there, or raises an error that no processor may skip. Where no rule applies there is no residue.
package fuse

import (
	"slices"

	"github.com/xqtc/xqtc/internal/analysis/flow"
	"github.com/xqtc/xqtc/internal/files/xmltree"
	"github.com/xqtc/xqtc/internal/lang/core"
	"github.com/xqtc/xqtc/internal/lang/fn"
	"github.com/xqtc/xqtc/internal/lang/xdm"
	"github.com/xqtc/xqtc/internal/lang/xpath"
	"github.com/xqtc/xqtc/internal/setup/problem"
)

// maxSteps bounds the expressions that are visited for one question.
const maxSteps = 200_000

// A Fuser answers for one query. It belongs to one goroutine.
type Fuser struct {
	flow    *flow.Analysis
	globals map[*core.Var]*core.Global
	builds  map[any]bool    // by function or global variable: whether its value may hold constructed nodes
	holds   map[sought]bool // see mayHold

	// These are for the question at hand.
	at        core.At
	steps     int
	start     *env // of the query's body
	readFocus bool
	functions []*core.Function
	known     map[core.Expr]flow.Type // of the parts of the residue that the query has evaluated
	copying   bool                    // constructors are kept as they are
}

// New returns a Fuser for the query of an analysis, which has no later stages.
func New(a *flow.Analysis) *Fuser {
	f := &Fuser{flow: a, globals: map[*core.Var]*core.Global{}, builds: map[any]bool{}, holds: map[sought]bool{}}
	for _, g := range a.Problem.Program.Globals {
		f.globals[g.Var] = g
	}
	return f
}

// An item is one item of a sequence: a node that a constructor makes, or else a value of the residue.
type item struct {
	made *core.Construct
	env  *env // of made

	value  func() core.Expr // a new tree each time
	t      flow.Type        // of value
	copied bool             // value is a node, and the item is a copy of it in a constructed tree

	parent *item // in a constructed tree
	lost   bool  // it has a parent, which is not known

	position, size func() core.Expr // where it is the focus; nil if they are not known
}

// isBuilt reports whether the item is part of a constructed tree, and so no value of the residue.
func (it *item) isBuilt() bool { return it.made != nil || it.copied }

// An env says what the variables and the focus of an expression stand for.
type env struct {
	vars     *binding
	focus    *item // nil where the residue has the same focus
	question bool  // the expression is part of the question, so flow knows nothing of it
}

// A binding is an item, a sequence of the residue, or an expression that is written out wherever the variable is read.
type binding struct {
	outer *binding
	v     *core.Var
	item  *item
	whole func() core.Expr
	e     core.Expr
	env   *env
	built bool
}

func (s *env) with(b binding) *env {
	b.outer = s.vars
	return &env{&b, s.focus, s.question}
}

func (s *env) withItem(v *core.Var, it *item) *env {
	return s.with(binding{v: v, item: it, built: it.isBuilt()})
}

func (s *env) at(focus *item) *env { return &env{s.vars, focus, s.question} }

// lookup returns nil for a global variable that the residue reads as it is.
func (f *Fuser) lookup(s *env, v *core.Var) *binding {
	for b := s.vars; b != nil; b = b.outer {
		if b.v == v {
			return b
		}
	}
	if g := f.globals[v]; g != nil && !g.External && (f.mayBuild(g, g.Value) || isConstant(g.Value)) {
		return &binding{e: g.Value, env: f.start, built: f.mayBuild(g, g.Value)}
	}
	return nil
}

// noResidue is the panic by which a rule gives up.
type noResidue struct{}

func require(condition bool) {
	if !condition {
		panic(noResidue{})
	}
}

// Residue returns a problem that is valid only if no result of the query has an item for the question, whose focus is
// the document around that result. With settled, that is so and there is no problem left. With neither, no rule applies.
func (f *Fuser) Residue(question core.Expr) (residue *problem.Problem, settled bool) {
	defer func() {
		if cause := recover(); cause != nil && cause != (noResidue{}) {
			panic(cause)
		}
	}()
	p := f.flow.Problem
	f.at, f.steps, f.readFocus, f.functions, f.known, f.copying = core.At{Source: question.Span()}, 0, false, nil, map[core.Expr]flow.Type{}, false
	focus := &core.Var{Span: p.Body.Span()}
	f.start = &env{focus: &item{t: flow.Anything(), value: func() core.Expr {
		f.readFocus = true
		return f.ref(focus)
	}}}
	document := &item{made: &core.Construct{At: f.at, Kind: xmltree.Document, Content: []core.Expr{p.Body}}, env: f.start}
	body := f.each(question, &env{focus: document, question: true}, asSet, func(*item) core.Expr { return Failure(f.at) })
	if isEmpty(body) {
		return nil, true
	}
	if f.readFocus {
		body = &core.Let{At: f.at, Var: focus, Value: &core.Context{At: f.at}, Body: body}
	}
	program, left := *p.Program, *p
	program.Body, program.Functions = body, slices.Concat(program.Functions, f.functions)
	left.Program, left.Body, left.Output, left.Assertions, left.Compat = &program, body, nil, nil, false
	return &left, false
}

// Failure returns an expression that raises an error wherever it is reached.
func Failure(at core.At) core.Expr { return xpath.Call(fn.ExactlyOne, &core.Sequence{At: at}) }

func (f *Fuser) spend() {
	f.steps++
	require(f.steps < maxSteps)
}

// mayBuild reports whether the body of a function, or the value of a global variable, has a constructor or reaches one.
func (f *Fuser) mayBuild(key any, e core.Expr) bool {
	builds, known := f.builds[key]
	if known || e == nil {
		return builds
	}
	f.builds[key] = true // of a recursive one, for now
	core.Walk(e, func(e core.Expr) bool {
		switch e := e.(type) {
		case *core.Construct:
			builds = true
		case *core.Apply:
			builds = builds || e.Func != key && f.mayBuild(e.Func, e.Func.Body)
		case *core.VarRef:
			g := f.globals[e.Var]
			builds = builds || g != nil && f.mayBuild(g, g.Value)
		default:
		}
		return !builds
	})
	f.builds[key] = builds
	return builds
}

// someBuilt and somePlain stand for the items of a loop, where it only matters which of the two they are.
var someBuilt, somePlain = &item{copied: true}, &item{}

// isBuilt reports whether the value of e may hold parts of constructed trees. Where it says no and is wrong,
// the residue keeps a constructor, or a rule gives up.
func (f *Fuser) isBuilt(e core.Expr, s *env) bool {
	f.spend()
	some := func(e core.Expr) *item {
		if f.isBuilt(e, s) {
			return someBuilt
		}
		return somePlain
	}
	anyOf := func(all ...core.Expr) bool {
		return slices.ContainsFunc(all, func(e core.Expr) bool { return e != nil && f.isBuilt(e, s) })
	}
	switch e := e.(type) {
	case *core.Construct:
		return !f.copying
	case *core.Context, *core.Root, *core.Step:
		return s.focus != nil && s.focus.isBuilt()
	case *core.VarRef:
		b := f.lookup(s, e.Var)
		return b != nil && b.built && (!f.copying || b.item != nil)
	case *core.Path:
		return f.isBuilt(e.Right, s.at(some(e.Left)))
	case *core.Map:
		return f.isBuilt(e.Right, s.at(some(e.Left)))
	case *core.Filter:
		return f.isBuilt(e.Base, s)
	case *core.Let:
		return f.isBuilt(e.Body, s.withItem(e.Var, some(e.Value)))
	case *core.For:
		return f.isBuilt(e.Body, s.withItem(e.Var, some(e.In)))
	case *core.If:
		return anyOf(e.Then, e.Else)
	case *core.Apply:
		return e.Func.Result.Item.Atomic == nil && (!f.copying && f.mayBuild(e.Func, e.Func.Body) || anyOf(e.Args...))
	case *core.Call:
		return e.Func.Result.Item.Atomic == nil && anyOf(e.Args...)
	case *core.Literal, *core.Logical, *core.Quantified, *core.InstanceOf, *core.Cast, *core.Closure:
		return false
	default:
		return anyOf(core.Children(e)...)
	}
}

// bind names an expression. It is written out where it is read, which may be under another focus of the residue.
func (f *Fuser) bind(s *env, v *core.Var, e core.Expr, from *env) *env {
	require(from.focus != nil)
	return s.with(binding{v: v, e: e, env: from, built: f.isBuilt(e, from)})
}

// inlined returns the env of a function's body.
func (f *Fuser) inlined(e *core.Apply, s *env) *env {
	require(e.Func.Body != nil && !f.flow.Index.Graph().Recursive(e.Func))
	inner := &env{focus: somePlain}
	for i, arg := range e.Args {
		if to := e.Func.Types[i]; to.Item.Atomic != nil || to.Item.Func != nil {
			require(s.focus != nil)
			inner = inner.with(binding{v: e.Func.Params[i], whole: func() core.Expr { return f.converted(arg, s, to) }})
			continue
		}
		inner = f.bind(inner, e.Func.Params[i], arg, s)
	}
	return inner
}

// converted applies the function conversion rules, by passing a value through a function.
func (f *Fuser) converted(e core.Expr, s *env, to xdm.SequenceType) core.Expr {
	value := f.values(e, s, asList)
	if !f.isBuilt(e, s) && !f.typeOf(e, s).MayMismatch(to) {
		return value
	}
	v := &core.Var{Span: e.Span()}
	identity := &core.Function{Params: []*core.Var{v}, Types: []xdm.SequenceType{to}, Result: xdm.AnySequence(), Span: e.Span(), Body: f.ref(v)}
	f.functions = append(f.functions, identity)
	return &core.Apply{At: f.at, Func: identity, Args: []core.Expr{value}}
}

func (f *Fuser) typeOf(e core.Expr, s *env) flow.Type {
	if s.question {
		return flow.Anything()
	}
	return f.flow.Of(e)
}
