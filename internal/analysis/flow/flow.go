// Package flow is the forward analysis. It gives every expression the input
// types, constructors, atomic values and counts that can reach it, in the manner
// of Flanagan's set-based analysis.
//
// The invariant: whenever an expression is evaluated on valid inputs and gives
// a value, that value is in the expression's Type. An expression that the
// analysis never reached is never evaluated. Each function has one summary, the
// join of all its calls, and summaries grow until nothing changes.
package flow

import (
	"context"
	"iter"
	"maps"
	"slices"

	"github.com/xqtc/xqtc/btt"
	"github.com/xqtc/xqtc/internal/analysis/values"
	"github.com/xqtc/xqtc/internal/files/xmltree"
	"github.com/xqtc/xqtc/internal/lang/core"
	"github.com/xqtc/xqtc/internal/lang/index"
	"github.com/xqtc/xqtc/internal/lang/xdm"
	"github.com/xqtc/xqtc/internal/setup/problem"
	"github.com/xqtc/xqtc/internal/strings/strlang"
)

// An Analysis holds the types of one query. It belongs to one goroutine.
type Analysis struct {
	Problem  *problem.Problem
	Index    *index.Index
	Universe *btt.Universe
	Circular []*core.Global // the variables whose values may depend on themselves

	Conditions []core.Expr // those of the problem that are awake

	ctx           context.Context
	types         map[core.Expr]Type
	focus         map[core.Expr]Type
	vars          map[*core.Var]Type
	globals       map[*core.Var]*global
	functions     map[*core.Function]*summary
	contents      map[*core.Construct]*content
	dot, position *core.Var            // stand for the focus in a scope
	branches      map[core.Expr]*scope // in which each guarded expression is evaluated
	given         *scope               // what the conditions on the inputs say of the global variables

	sites     map[core.Expr]*site
	uses      map[core.Expr]*Use
	captures  map[*core.Function][]capture
	coercions map[coercion]*coercion
	escaping  map[*site]bool
	clauses   map[*core.Windows]*WindowClause

	measuring, measuringText bool // relations may narrow some number; some string
	counted                  map[core.Expr]bool
	rows                     int   // that the questions of relations have looked at
	limits                   []int // the small integers in the query, in order

	constructors []*core.Construct
	evaluating   []*global
	working      *fact // nil in the query's body
	allContent   fact
	pass         int
	visited      int  // the children of input types that steps have looked at
	typed        int  // the expressions whose types have been worked out, as often as that was
	stale        bool // something was read that has grown since
	finished     bool
	readAll      bool // the content of every constructor was read

	opening, spelling map[*core.Construct]bool
	spelt             map[spellingKey]*strlang.Lang // until some content grows
	holding           map[*core.Construct]Type      // likewise
	steps             map[stepKey]Type              // from constructed nodes
	integers          map[core.Expr]fixedInteger
	*ground
}

// A summary is what is known of all the calls of a function.
type summary struct {
	fact
	params     []cell
	result     cell
	pass       int
	globals    int // how many variables were being evaluated when it became busy
	busy, read bool
}

type global struct {
	*core.Global
	fact
	value cell
	pass  int
}

type content struct {
	fact
	parts []cell
	read  bool
}

// Analyze runs the analysis. Its only error is that of the context.
func Analyze(ctx context.Context, p *problem.Problem) (*Analysis, error) {
	var conditions []core.Expr
	for _, c := range p.Awake() {
		conditions = append(conditions, c.Expr)
	}
	g := groundOf(ctx, p)
	a := &Analysis{
		Problem: p, Conditions: conditions, Index: index.New(p.Program, p.Body, conditions...), Universe: g.universe, ground: g, ctx: ctx, dot: &core.Var{}, position: &core.Var{},
		types: map[core.Expr]Type{}, focus: map[core.Expr]Type{}, vars: map[*core.Var]Type{},
		globals: map[*core.Var]*global{}, branches: map[core.Expr]*scope{},
		functions: map[*core.Function]*summary{}, contents: map[*core.Construct]*content{},
		sites: map[core.Expr]*site{}, uses: map[core.Expr]*Use{}, captures: map[*core.Function][]capture{}, coercions: map[coercion]*coercion{},
		escaping: map[*site]bool{}, clauses: map[*core.Windows]*WindowClause{},
		opening: map[*core.Construct]bool{}, spelling: map[*core.Construct]bool{},
		steps: map[stepKey]Type{}, integers: map[core.Expr]fixedInteger{},
	}
	a.findMeasures()
	for _, g := range p.Program.Globals {
		a.globals[g.Var] = &global{Global: g, fact: fact{outdated: true}}
	}
	for a.stale = p.Body != nil; a.stale && ctx.Err() == nil; {
		a.stale = false
		a.pass++
		a.expr(p.Body, a.admitted())
	}
	a.finished = true
	return a, ctx.Err()
}

// lexicalForms returns the strings that can be cast to a type.
func lexicalForms(t *xdm.Type) *strlang.Lang {
	if !Lexical(t) {
		return strlang.Any()
	}
	var forms []*strlang.Lang
	for _, box := range values.Cast(t).Pre([]values.Set{values.Untyped(strlang.Any())}, values.OfType(t)) {
		forms = append(forms, box[0].Lang())
	}
	return strlang.Union(forms...)
}

// Lexical reports whether every value of a type is the cast of some string to that very type.
func Lexical(t *xdm.Type) bool { return t != xdm.AnyAtomic && t != xdm.Numeric && t != xdm.QName }

// Steps returns the work so far, in units that take as long as a step of the solver.
func (a *Analysis) Steps() int { return a.visited/16 + a.rows + 12*a.typed }

// Of returns the type of an expression.
func (a *Analysis) Of(e core.Expr) Type { return a.types[e] }

// Reached reports whether an expression may be evaluated.
func (a *Analysis) Reached(e core.Expr) bool {
	_, ok := a.types[e]
	return ok
}

// Callers returns the calls of a declared function that may be evaluated.
func (a *Analysis) Callers(f *core.Function) []*core.Apply {
	return slices.DeleteFunc(slices.Clone(a.Index.Calls(f)), func(call *core.Apply) bool { return !a.Reached(call) })
}

// Expressions yields those that may be evaluated, in no order.
func (a *Analysis) Expressions() iter.Seq[core.Expr] { return maps.Keys(a.types) }

// Focus returns the type of the context item at an expression that reads the focus.
// Its count is zero where there is no context item.
func (a *Analysis) Focus(e core.Expr) Type { return a.focus[e] }

// Var returns the type of a variable where it is bound.
func (a *Analysis) Var(v *core.Var) Type { return a.vars[v] }

// InputOf returns the index of the input with that binding, or -1.
func (a *Analysis) InputOf(bind string) int {
	for i := range a.Problem.Inputs {
		if a.Problem.Inputs[i].Bind == bind {
			return i
		}
	}
	return -1
}

// InputFor returns the index of the input that is bound to a variable, or -1.
func (a *Analysis) InputFor(v *core.Var) int {
	for i := range a.Problem.Inputs {
		if a.Problem.Inputs[i].Var == v {
			return i
		}
	}
	return -1
}

// Input returns the type of an input as the query sees it.
func (a *Analysis) Input(i int) Type {
	in := &a.Problem.Inputs[i]
	t := oneOf(a.Universe.Input(i))
	switch {
	case in.Atomic != nil:
		t = Scalar(valuesOf(a.Problem, in.Atomic))
	case !in.Document:
		t = a.Step(t, xdm.Child, xdm.NodeTest{Kind: xmltree.Element, Name: xdm.AnyName()})
	}
	if in.Optional {
		t.Min = 0
	}
	return t
}

// initial returns the scope of the query's body.
func (a *Analysis) initial() *scope {
	var none *scope
	if i := a.InputOf(problem.Context); i >= 0 {
		return none.with(a.dot, a.Input(i))
	}
	if declared := a.Problem.Program.Context; declared != nil && declared.Value != nil {
		return none.with(a.dot, a.expr(declared.Value, nil).Item())
	}
	return none
}

func (a *Analysis) global(g *global) Type {
	defer a.read(&g.fact)
	if g.pass == a.pass || !g.outdated {
		if slices.Contains(a.evaluating, g) {
			a.circular(g)
		}
		return g.value.Type
	}
	g.pass = a.pass
	t, reader := Anything(), a.workOn(&g.fact)
	if i := a.InputFor(g.Var); i >= 0 {
		t = a.Input(i)
	} else if g.Value != nil {
		a.evaluating = append(a.evaluating, g)
		t = a.expr(g.Value, a.initial())
		a.evaluating = a.evaluating[:len(a.evaluating)-1]
	}
	if a.working = reader; g.Type != nil {
		t = t.Matching(*g.Type)
	}
	if read := g.value.Live; g.value.grow(t) {
		a.stale = a.stale || read
		g.changed()
	}
	a.vars[g.Var] = g.value.Type
	return g.value.Type
}

func (a *Analysis) circular(g *global) {
	if !slices.Contains(a.Circular, g.Global) {
		a.Circular = append(a.Circular, g.Global)
	}
}

// apply joins a call's arguments into the function's summary, and returns its result.
func (a *Analysis) apply(f *core.Function, args []Type) Type {
	if f.Body == nil {
		for _, arg := range args {
			a.escape(arg)
		}
		return Declared(f.Result)
	}
	s := a.functions[f]
	if s == nil {
		s = &summary{fact: fact{outdated: true}, params: make([]cell, len(args))}
		a.functions[f] = s
	}
	grown := false
	for i, arg := range args {
		grown = s.params[i].growUpTo(a.passed(arg, f.Types[i]), a.limits) || grown
	}
	switch {
	case s.busy:
		if grown {
			a.stale = true
			s.outdate()
		}
		// A variable that is read by a function under way, and calls that function again.
		for _, g := range a.evaluating[s.globals:] {
			a.circular(g)
		}
	case grown || s.pass != a.pass && s.outdated:
		s.busy, s.pass, s.globals = true, a.pass, len(a.evaluating)
		inner, caller := a.captured(f), a.workOn(&s.fact)
		for i, param := range f.Params {
			inner = a.bind(inner, param, s.params[i].Type)
		}
		if s.result.growUpTo(a.passed(a.expr(f.Body, inner), f.Result), a.limits) && s.read {
			a.stale = true
			s.changed()
		}
		s.busy, a.working = false, caller
	}
	a.read(&s.fact)
	s.read = true
	return s.result.Type
}

// fill joins the types of a constructor's parts into what is known of its content.
func (a *Analysis) fill(c *core.Construct, parts []Type) {
	known := a.contents[c]
	if known == nil {
		known = &content{parts: make([]cell, len(parts))}
		a.contents[c] = known
		a.constructors = append(a.constructors, c)
	}
	for i, part := range parts {
		if known.parts[i].grow(part) {
			a.stale, a.spelt, a.holding = a.stale || known.read || a.readAll, nil, nil
			known.changed()
			a.allContent.changed()
		}
	}
}

func (a *Analysis) parts(c *core.Construct) []cell {
	known := a.contents[c]
	if known == nil {
		return nil
	}
	known.read = true
	a.readContent(&known.fact)
	return known.parts
}

// open lets all that is read until done is called count as a part of a constructor's content, for which an answer is kept.
func (a *Analysis) open(c *core.Construct) (done func()) {
	known, reader := a.contents[c], a.working
	if known != nil {
		a.readContent(&known.fact)
		a.working = &known.fact
	}
	return func() { a.working = reader }
}

// Content returns the type of all the parts of a constructor's content, one after the other.
func (a *Analysis) Content(c *core.Construct) Type {
	var types []Type
	for _, part := range a.parts(c) {
		types = append(types, part.Type)
	}
	return concatenation(types)
}
