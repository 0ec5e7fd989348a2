package simplify

import (
	"slices"
	"strconv"

	"github.com/xqtc/xqtc/internal/files/xmltree"
	"github.com/xqtc/xqtc/internal/lang/core"
	"github.com/xqtc/xqtc/internal/setup/problem"
	"github.com/xqtc/xqtc/internal/types/grammar"
)

// A Pass is a part of a query that is evaluated once and builds a tree, for the rest of the query to read.
// The two can be proved like the stages of a pipeline.
type Pass struct {
	// First is the problem whose result is the tree. It has no output type.
	First *problem.Problem

	whole  *problem.Problem
	global *core.Global // that holds the tree, or nil if it is in the body
	way    []core.Expr  // from the pass out to the body, if it is in that
}

// FirstPass returns a pass that has no other inside it, or nil.
func FirstPass(p *problem.Problem) *Pass {
	first := *p
	first.Output = nil
	for _, g := range p.Program.Globals {
		if !g.External && g.Type == nil && buildsTree(g.Value) {
			first.Body = &core.VarRef{At: placeOf(g.Value), Var: g.Var}
			return &Pass{First: &first, whole: p, global: g}
		}
	}
	path := wayToPass(p.Body, false)
	if path == nil {
		return nil
	}
	first.Body = path[0]
	for i, outer := range path[1:] {
		if let, ok := outer.(*core.Let); ok && let.Body == path[i] && core.Reads(first.Body, let.Var) {
			first.Body = &core.Let{At: let.At, Var: let.Var, Value: let.Value, Body: first.Body}
		}
	}
	return &Pass{First: &first, whole: p, way: path}
}

// Rest returns the whole problem with the tree as one more input, the last.
func (pass *Pass) Rest(tree *grammar.Grammar, document bool) *problem.Problem {
	rest, program := *pass.whole, *pass.whole.Program
	v := &core.Var{Name: xmltree.Name{Local: strconv.Itoa(len(rest.Inputs))}} // no query can spell it
	if pass.global != nil {
		v = pass.global.Var
	} else {
		rest.Body = replaced(pass.way, &core.VarRef{At: placeOf(pass.way[0]), Var: v})
	}
	program.Globals = slices.DeleteFunc(slices.Clone(program.Globals), func(g *core.Global) bool { return g == pass.global })
	program.Globals, program.Body = append(program.Globals, &core.Global{Var: v, External: true}), rest.Body
	rest.Program = &program
	rest.Inputs = append(slices.Clip(rest.Inputs), problem.Input{Bind: problem.Var + ":", Var: v, Document: document, Grammar: tree, Roots: tree.Start})
	return &rest
}

// once returns the expressions that e evaluates once, with its own focus.
func once(e core.Expr) []core.Expr {
	switch e := e.(type) {
	case *core.Let, *core.Treat, *core.Apply, *core.Sequence:
		return core.Children(e)
	case *core.For, *core.Path, *core.Map:
		return core.Children(e)[:1]
	case *core.Construct:
		return e.Content
	default:
		return nil
	}
}

// wayToPass returns a pass in e, and then the expressions around it up to e. Only one whose value is read counts.
func wayToPass(e core.Expr, read bool) []core.Expr {
	for i, child := range once(e) {
		inner := true
		switch e.(type) {
		case *core.Construct, *core.Sequence:
			inner = false
		case *core.Let, *core.Treat:
			inner = read || i == 0
		default:
		}
		if way := wayToPass(child, inner); way != nil {
			return append(way, e)
		}
	}
	if read && buildsTree(e) {
		return []core.Expr{e}
	}
	return nil
}

// buildsTree reports whether e is a call of a recursive function that makes elements, or a constructor or a loop around one.
func buildsTree(e core.Expr) bool {
	switch e.(type) {
	case *core.Apply, *core.Construct, *core.For:
	default:
		return false
	}
	builds, recurs, open := false, false, map[*core.Function]bool{}
	var visit func(e core.Expr) bool
	visit = func(e core.Expr) bool {
		switch e := e.(type) {
		case *core.Construct:
			builds = builds || e.Kind == xmltree.Element
		case *core.Apply:
			busy, seen := open[e.Func]
			if recurs = recurs || busy; !seen && e.Func.Body != nil {
				open[e.Func] = true
				core.Walk(e.Func.Body, visit)
				open[e.Func] = false
			}
		default:
		}
		return true
	}
	core.Walk(e, visit)
	return builds && recurs
}

// replaced returns the last expression of a way with the first replaced. It shares all that it does not change.
func replaced(way []core.Expr, with core.Expr) core.Expr {
	for i, outer := range way[1:] {
		with = core.With(outer, func(child core.Expr) core.Expr {
			if child == way[i] {
				return with
			}
			return child
		}, nil)
	}
	return with
}
