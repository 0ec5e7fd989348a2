package strexpr

import (
	"slices"

	"github.com/xqtc/xqtc/internal/lang/core"
	"github.com/xqtc/xqtc/internal/lang/index"
	"github.com/xqtc/xqtc/internal/lang/xdm"
	"github.com/xqtc/xqtc/internal/strings/strlang"
)

// An env is what is known where an expression is evaluated.
type env struct {
	scope *scope
	facts *fact
}

// in returns the env with another scope. Facts are about values, not names, so they go along.
func (at env) in(s *scope) env { return env{s, at.facts} }

// A scope binds variables. It stands for one evaluation of what it encloses.
type scope struct {
	outer   *scope
	v       *core.Var
	binding *binding
	serial  int
}

// focus stands for the context item in a scope.
var focus = &core.Var{}

// A binding says what a variable holds. With no field set, only its flow type is known.
type binding struct {
	value core.Expr // the variable is this
	scope *scope
	item  bool      // or rather one of its items
	to    *xdm.Type // after conversion to this type
	pool  *pool     // the variable is one of these arguments

	round    *round // of the variable of a loop, and of its position
	position bool

	serial int
	key    *key
	known  map[*strlang.Lang]sequence // by separator, once work is short
}

// A round is one turn of a loop, if it is known to be the first or not, and the last or not.
type round struct {
	first, last bool
	over        *key
	siblings    *core.Step // if the loop is over all the children of one node that pass this step
}

func (b *builder) bind(at env, v *core.Var, to *binding) env {
	b.serial++
	if to.serial == 0 {
		to.serial = b.serial
	}
	return at.in(&scope{at.scope, v, to, b.serial})
}

// bindingOf returns the binding that e reads, if reading one is all that it does.
func (b *builder) bindingOf(e core.Expr, s *scope) *binding {
	switch e := e.(type) {
	case *core.Context:
		return b.lookup(focus, s)
	case *core.VarRef:
		return b.lookup(e.Var, s)
	default:
		return nil
	}
}

func (b *builder) lookup(v *core.Var, s *scope) *binding {
	for ; s != nil; s = s.outer {
		if s.v == v {
			return s.binding
		}
	}
	if b.globals[v] == nil {
		b.globals[v] = &binding{serial: -len(b.globals) - 1}
		for _, g := range b.flow.Problem.Program.Globals {
			if g.Var == v && !g.External && !b.readsGlobals(g.Value, b.flow.Problem.Program.Globals) {
				b.globals[v].value, b.globals[v].scope = g.Value, b.top
			}
		}
	}
	return b.globals[v]
}

// readsGlobals reports whether the value of a global variable may depend on itself, or on one that is declared later.
func (b *builder) readsGlobals(value core.Expr, globals []*core.Global) bool {
	var later []*core.Var
	for _, g := range globals[slices.IndexFunc(globals, func(g *core.Global) bool { return g.Value == value }):] {
		later = append(later, g.Var)
	}
	reads := core.Reads(value, later...)
	core.Walk(value, func(e core.Expr) bool {
		if call, ok := e.(*core.Apply); ok && call.Func.Body != nil {
			reads = reads || core.Reads(call.Func.Body, later...)
			for f := range b.index.Graph().Reached(call.Func) {
				reads = reads || f.Body != nil && core.Reads(f.Body, later...)
			}
		}
		return true
	})
	return reads
}

// definition sees through the variables that just name an expression.
func (b *builder) definition(e core.Expr, s *scope) (core.Expr, *scope) {
	for v := b.bindingOf(e, s); v != nil && v.value != nil && !v.item && v.to == nil; v = b.bindingOf(e, s) {
		e, s = v.value, v.scope
	}
	return e, s
}

// enter returns the env of a child, given that of its parent.
func (b *builder) enter(parent, child core.Expr, at env) env {
	if g, ok := index.GuardOf(parent, child); ok {
		return b.assume(g, at)
	}
	switch p := parent.(type) {
	case *core.Let:
		if child == p.Body {
			return b.bind(at, p.Var, &binding{value: p.Value, scope: at.scope})
		}
	case *core.For:
		if child == p.Body {
			return b.iterate(p.Var, p.Pos, p.In, at, nil)
		}
	case *core.Quantified:
		if child == p.Cond {
			return b.iterate(p.Var, nil, p.In, at, nil)
		}
	case *core.Path, *core.Map, *core.Filter:
		if parts := core.Children(p); child == parts[1] {
			return b.iterate(focus, nil, parts[0], at, nil)
		}
	case *core.Step, *core.Closure:
		at = b.bind(at, focus, &binding{})
		return b.bindUnknown(parent, at)
	default:
		return b.bindUnknown(parent, at)
	}
	return at
}

func (b *builder) bindUnknown(e core.Expr, at env) env {
	for _, v := range core.Binds(e) {
		at = b.bind(at, v, &binding{})
	}
	return at
}

// iterate binds a variable to one item of a sequence, which has passed the sequence's predicates.
func (b *builder) iterate(v, position *core.Var, over core.Expr, at env, r *round) env {
	item := &binding{value: over, scope: at.scope, item: b.typeOf(over, at).Max > 1, round: r}
	inner := b.bind(at, v, item)
	inner.facts = b.assumePassed(item, over, inner.in(at.scope)).facts
	if !item.item {
		inner = b.learn(inner, fact{key: b.keyOf(over, at.scope).sameCount, least: 1, most: 1})
	}
	if position != nil {
		inner = b.bind(inner, position, &binding{round: r, position: true})
	}
	return inner
}

// assumePassed adds that an item has passed the last predicates of a sequence.
func (b *builder) assumePassed(item *binding, over core.Expr, at env) env {
	over, s := b.definition(over, at.scope)
	inner := at.in(s)
	var predicates []core.Expr
	switch e := over.(type) {
	case *core.Path:
		inner = b.assumePassed(item, e.Right, b.bind(inner, focus, &binding{}))
	case *core.Filter:
		inner, predicates = b.assumePassed(item, e.Base, inner), []core.Expr{e.Predicate}
	case *core.Step:
		predicates = e.Predicates
	default:
	}
	for _, predicate := range predicates {
		if !b.flow.Positional(predicate) {
			inner = b.assume(index.Guard{Cond: predicate, Truth: true}, b.bind(inner.in(s), focus, item))
		}
	}
	return inner.in(at.scope)
}

// maxEnvs is the most ways into a function that are kept apart.
const maxEnvs = 24

// envs returns an env for each way in which an expression may be reached.
func (b *builder) envs(e core.Expr) []env {
	if parent := b.index.Parent(e); parent != nil {
		all := slices.Clone(b.envs(parent))
		for i, at := range all {
			all[i] = b.enter(parent, e, at)
		}
		return all
	}
	f := b.index.BodyOf(e)
	if f == nil {
		return []env{{scope: b.top}}
	}
	if b.entries[f] == nil {
		b.enterFromCallers(f)
	}
	return b.entries[f]
}

func (b *builder) enterFromCallers(f *core.Function) {
	shared := b.newInstance(f, nil)
	b.entries[f] = []env{shared.env}
	var apart []env
	for _, call := range b.flow.Callers(f) {
		for _, at := range b.envs(call) {
			if !b.index.Graph().Recursive(f) && len(apart) <= maxEnvs {
				apart = append(apart, b.bindParameters(call, at))
			}
			b.addArguments(shared, call, at)
		}
	}
	if len(apart) > 0 && len(apart) <= maxEnvs {
		b.entries[f] = apart
	}
}
