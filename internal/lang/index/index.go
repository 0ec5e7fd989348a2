// Package index holds the facts that can be read off a program's text: what is around an
// expression, what binds a variable, who calls whom, what is pure, and which expressions have
// the same value. Every analysis asks here, so that each fact is worked out in one place.
//
// Each answer errs one way: "pure" and "the same" are said only where they are certain.
package index

import "github.com/xqtc/xqtc/internal/lang/core"

// An Index describes one program. It belongs to one goroutine.
type Index struct {
	program *core.Program
	exprs   []core.Expr
	places  map[core.Expr]int // in exprs; made on demand
	parents map[core.Expr]core.Expr
	bodies  map[core.Expr]*core.Function
	calls   map[*core.Function][]*core.Apply
	uses    map[*core.Var][]*core.VarRef
	binders map[*core.Var]Binder

	graph  *Graph
	impure map[*core.Function]bool
	numbering
}

// A Binder is what binds a variable. One of its pointers is set.
type Binder struct {
	Expr     core.Expr
	Global   *core.Global
	Function *core.Function // a declared one; the parameters of a closure are bound by that expression
	Param    int            // counted from 0
}

// New indexes a program, with an expression in place of its body. That may be nil.
// The others have the focus of the body.
func New(p *core.Program, body core.Expr, others ...core.Expr) *Index {
	x := &Index{
		program: p, parents: map[core.Expr]core.Expr{}, bodies: map[core.Expr]*core.Function{},
		calls: map[*core.Function][]*core.Apply{}, uses: map[*core.Var][]*core.VarRef{}, binders: map[*core.Var]Binder{},
		numbering: newNumbering(),
	}
	x.add(body)
	for _, e := range others {
		x.add(e)
	}
	if p.Context != nil {
		x.add(p.Context.Value)
	}
	for _, g := range p.Globals {
		x.binders[g.Var] = Binder{Global: g}
		x.add(g.Value)
	}
	for _, f := range p.Functions {
		for i, param := range f.Params {
			x.binders[param] = Binder{Function: f, Param: i}
		}
		if f.Body != nil {
			x.bodies[f.Body] = f
			x.add(f.Body)
		}
	}
	return x
}

func (x *Index) add(e core.Expr) {
	if e == nil {
		return
	}
	x.exprs = append(x.exprs, e)
	for _, v := range core.Binds(e) {
		x.binders[v] = Binder{Expr: e}
	}
	if ref, ok := e.(*core.VarRef); ok {
		x.uses[ref.Var] = append(x.uses[ref.Var], ref)
	} else if call, ok := e.(*core.Apply); ok {
		x.calls[call.Func] = append(x.calls[call.Func], call)
	}
	for _, child := range core.Children(e) {
		x.parents[child] = e
		x.add(child)
	}
}

// All returns every expression, the body first, and each before those inside it.
func (x *Index) All() []core.Expr { return x.exprs }

// Place returns where an expression is in All, if it is there.
func (x *Index) Place(e core.Expr) (int, bool) {
	if x.places == nil {
		x.places = make(map[core.Expr]int, len(x.exprs))
		for i, e := range x.exprs {
			x.places[e] = i
		}
	}
	i, ok := x.places[e]
	return i, ok
}

// Parent returns the expression directly around e, or nil.
func (x *Index) Parent(e core.Expr) core.Expr { return x.parents[e] }

// Inside reports whether e is, or lies within, an expression of type T.
func Inside[T core.Expr](x *Index, e core.Expr) bool {
	for ; e != nil; e = x.parents[e] {
		if _, ok := e.(T); ok {
			return true
		}
	}
	return false
}

// BodyOf returns the declared function whose body is e, or nil.
func (x *Index) BodyOf(e core.Expr) *core.Function { return x.bodies[e] }

// Owner returns the declared function that e is in, or nil.
func (x *Index) Owner(e core.Expr) *core.Function {
	for x.parents[e] != nil {
		e = x.parents[e]
	}
	return x.bodies[e]
}

// Calls returns the calls of a declared function.
func (x *Index) Calls(f *core.Function) []*core.Apply { return x.calls[f] }

// Uses returns the places where a variable is read.
func (x *Index) Uses(v *core.Var) []*core.VarRef { return x.uses[v] }

// Binder returns what binds a variable.
func (x *Index) Binder(v *core.Var) Binder { return x.binders[v] }

// Binders returns every variable with its binder. The caller must not change the map.
func (x *Index) Binders() map[*core.Var]Binder { return x.binders }

// LetValue returns what a let clause binds a variable to, or nil if none does.
func (x *Index) LetValue(v *core.Var) core.Expr {
	if let, ok := x.binders[v].Expr.(*core.Let); ok {
		return let.Value
	}
	return nil
}

// Defined returns what the variable of a let clause stands for, and any other expression as it is.
func (x *Index) Defined(e core.Expr) core.Expr {
	for {
		ref, ok := e.(*core.VarRef)
		if !ok || x.LetValue(ref.Var) == nil {
			return e
		}
		e = x.LetValue(ref.Var)
	}
}

// RangeOf returns the expression to each of whose items a for, some or every binds a variable, or nil.
func (x *Index) RangeOf(v *core.Var) core.Expr {
	if loop, ok := x.binders[v].Expr.(*core.For); ok && loop.Var == v {
		return loop.In
	}
	if loop, ok := x.binders[v].Expr.(*core.Quantified); ok {
		return loop.In
	}
	return nil
}

// Focused returns the outermost expression that has the same focus as e.
func (x *Index) Focused(e core.Expr) core.Expr {
	for parent := x.parents[e]; parent != nil && !Refocuses(parent, e); parent = x.parents[e] {
		e = parent
	}
	return e
}

// FocusOf returns the expression whose items are the context item at e, or nil if there is none in the query.
// For a predicate of a step, it is the step.
func (x *Index) FocusOf(e core.Expr) core.Expr {
	switch outer := x.parents[x.Focused(e)].(type) {
	case *core.Step:
		return outer
	case *core.Path, *core.Map, *core.Filter:
		return core.Children(outer)[0]
	default:
		return nil
	}
}

// Refocuses reports whether an expression gives one of its children a focus other than its own, or none.
func Refocuses(e, child core.Expr) bool {
	switch e := e.(type) {
	case *core.Step:
		return true
	case *core.Closure:
		return e.Func.Name.Local == "" // a reference such as name#0 keeps the focus
	case *core.Path:
		return child == e.Right
	case *core.Map:
		return child == e.Right
	case *core.Filter:
		return child == e.Predicate
	case *core.Literal, *core.Sequence, *core.VarRef, *core.Let, *core.For, *core.If, *core.Logical, *core.Quantified,
		*core.Call, *core.Apply, *core.Try, *core.Context, *core.Root, *core.Combine, *core.InstanceOf, *core.Treat,
		*core.Cast, *core.Construct, *core.Sort, *core.Keyed, *core.Group, *core.Tuple, *core.Pragma, *core.Validate,
		*core.MakeMap, *core.MakeArray, *core.Lookup, *core.Invoke, *core.Positions, *core.Windows, *core.WindowPart:
	}
	return false
}

// UsesFocus reports whether an operation, apart from its operands, reads the context item, position or size.
func UsesFocus(e core.Expr) bool {
	switch e := e.(type) {
	case *core.Context, *core.Root, *core.Step:
		return true
	case *core.Call:
		return e.Func.Focus
	case *core.Literal, *core.Sequence, *core.VarRef, *core.Let, *core.For, *core.If, *core.Logical, *core.Quantified,
		*core.Apply, *core.Try, *core.Path, *core.Map, *core.Filter, *core.Combine, *core.InstanceOf, *core.Treat,
		*core.Cast, *core.Construct, *core.Sort, *core.Keyed, *core.Group, *core.Tuple, *core.Pragma, *core.Validate,
		*core.MakeMap, *core.MakeArray, *core.Lookup, *core.Closure, *core.Invoke, *core.Positions, *core.Windows, *core.WindowPart:
	}
	return false
}
