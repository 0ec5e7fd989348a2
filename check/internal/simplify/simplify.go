// Package simplify rewrites a query into terms that the inference has precise rules for.
// It tells calls apart by their constants, resolves the function items, maps and arrays that are known where they are
// used, takes accumulators out of recursion, and spells out fn:tokenize, fn:analyze-string and loops over indexes.
//
// The invariant: on every input, the rewritten query may give the result of the original, and may
// fail if the original does. A proof about it therefore holds for the original. It is never run.
package simplify

import (
	"cmp"
	"context"

	"github.com/xqtc/xqtc/internal/analysis/flow"
	"github.com/xqtc/xqtc/internal/files/xmltree"
	"github.com/xqtc/xqtc/internal/lang/core"
	"github.com/xqtc/xqtc/internal/lang/fn"
	"github.com/xqtc/xqtc/internal/lang/index"
	"github.com/xqtc/xqtc/internal/lang/xdm"
	"github.com/xqtc/xqtc/internal/setup/problem"
)

// maxCopied is the number of expressions past which no function is inlined or specialised.
const maxCopied = 50_000

// Problem returns the problem with its query rewritten, or nil if no rule applies. It ignores later stages.
func Problem(p *problem.Problem) *problem.Problem {
	analysis, _ := flow.Analyze(context.Background(), p) // it fails only if it is cancelled
	return Analysed(analysis)
}

// Analysed is Problem for a query whose flow types are known.
func Analysed(analysis *flow.Analysis) *problem.Problem {
	p := analysis.Problem
	program, simple := *p.Program, *p
	r := &rewriter{
		flow: analysis, index: analysis.Index, cuts: map[flow.Cut]*xdm.Builtin{},
		program: &program, globals: map[*core.Var]*core.Global{}, versions: map[version]*core.Function{},
		read: map[*core.Var]bool{}, inlining: map[*core.Function]bool{}, accumulators: map[*core.Function]int{},
	}
	r.flattened = flattenedOperands(analysis)
	r.documents, r.foci, r.following = knownDocuments(p), map[core.Expr]*core.Var{}, map[*core.Global]bool{}
	program.Functions, program.Globals = nil, nil
	for _, g := range p.Program.Globals {
		r.globals[g.Var] = g
	}
	for _, g := range p.Program.Globals {
		rewritten := *g
		rewritten.Value = r.expr(g.Value, nil)
		program.Globals = append(program.Globals, &rewritten)
	}
	if program.Body = r.expr(p.Body, nil); !r.changed {
		return nil
	}
	if program.Context != nil {
		context := *program.Context
		context.Value, program.Context = r.expr(context.Value, nil), &context
	}
	simple.Conditions = nil
	for _, c := range p.Awake() {
		c.Expr = r.expr(c.Expr, nil)
		simple.Conditions = append(simple.Conditions, c)
	}
	simple.Program, simple.Body, simple.Then = &program, program.Body, nil
	simple.Assertions = assertionsIn(&program, p.Assertions)
	return &simple
}

// A rewriter copies a program. Every copy of an expression binds new variables.
type rewriter struct {
	flow         *flow.Analysis // of the old program
	index        *index.Index   // of the old program
	program      *core.Program  // the new one
	cuts         map[flow.Cut]*xdm.Builtin
	globals      map[*core.Var]*core.Global
	versions     map[version]*core.Function
	accumulators map[*core.Function]int
	read         map[*core.Var]bool // the new variables that something reads
	flattened    map[core.Expr]bool // the old expressions that may give arrays of which only the members count
	inlining     map[*core.Function]bool
	documents    map[string]*xmltree.Node // those that are known, by URI
	foci         map[core.Expr]*core.Var  // what stands in a scope for the focus of an expression
	following    map[*core.Global]bool    // into a known document, just now
	copied       int
	unrolling    int // the recursive calls that are being written out
	changed      bool
}

// A value is what is known of a sequence that has been given a name.
type value struct {
	v *core.Var // holds it in the new program

	constant core.Expr // literals, as the old program has them
	closure  *closure
	table    *table
	tokens   *tokenList
	row      *row
	known    *selection // with no v, it is one node
	// For a position: the variable of the sequence that it counts, and the item there.
	sequence *core.Var
	item     *value
}

// A scope maps the variables of the old program to their values. Nil is the empty scope.
type scope struct {
	outer *scope
	old   *core.Var
	value *value
}

func (s *scope) with(old *core.Var, v *value) *scope { return &scope{s, old, v} }

// lookup returns the value of a variable. A global one keeps its identity.
func (s *scope) lookup(old *core.Var) *value {
	for ; s != nil; s = s.outer {
		if s.old == old {
			return s.value
		}
	}
	return &value{v: old}
}

// renaming binds each of the variables that is not nil to a new one.
func (s *scope) renaming(old ...*core.Var) (*scope, []*core.Var) {
	fresh := make([]*core.Var, len(old))
	for i, v := range old {
		if v != nil {
			fresh[i] = new(*v)
			s = s.with(v, &value{v: fresh[i]})
		}
	}
	return s, fresh
}

// A continuation builds the expression in which a value is in scope.
type continuation func(*value) core.Expr

// ref returns an expression for a value.
func (r *rewriter) ref(at core.At, v *value) core.Expr {
	if v.constant != nil {
		return r.copy(v.constant, nil)
	}
	if v.v == nil && v.known != nil {
		return r.pathTo(at, v.known.picks[0].node)
	}
	r.read[v.v] = true
	return &core.VarRef{At: at, Var: v.v}
}

// let names an expression of the new program.
func let(e core.Expr, k continuation) core.Expr {
	v := &core.Var{Span: e.Span()}
	return &core.Let{At: placeOf(e), Var: v, Value: e, Body: k(&value{v: v})}
}

// letIfRead names a value whose making cannot fail. It is made only if the rest reads it.
func (r *rewriter) letIfRead(at core.At, v *value, build func() core.Expr, k continuation) core.Expr {
	v.v = &core.Var{Span: at.Source}
	body := k(v)
	if !r.read[v.v] {
		return body
	}
	return &core.Let{At: at, Var: v.v, Value: build(), Body: body}
}

// named gives an expression of the old program a name, and keeps what is known of it.
func (r *rewriter) named(e core.Expr, s *scope, k continuation) core.Expr {
	if part := r.partOfRow(e, s, k); part != nil {
		return part
	}
	if x := portable(r.selected(e, s)); x != nil {
		return let(r.expr(e, s), func(v *value) core.Expr { return k(&value{v: v.v, known: x}) })
	}
	switch e := e.(type) {
	case *core.VarRef:
		if known := static(r.globals[e.Var]); known != nil {
			return k(known)
		}
		return k(s.lookup(e.Var))
	case *core.Closure:
		if !readsFocus(e.Func.Body) {
			return r.letIfRead(e.At, &value{closure: &closure{Function: e.Func, scope: s}}, func() core.Expr { return r.copy(e, s) }, k)
		}
	case *core.MakeMap:
		if keys, ok := distinctKeys(e.Keys); ok {
			return r.tableOf(e, &table{keys: keys}, e.Values, s, k)
		}
	case *core.MakeArray:
		return r.tableOf(e, &table{array: true, spread: e.Spread}, e.Members, s, k)
	case *core.Treat:
		if f := e.Type.Item.Func; f != nil && f.Any {
			return r.named(e.Operand, s, func(v *value) core.Expr { return r.treated(e, v, k) })
		}
	case *core.Call:
		if t := r.tokenizer(e, s); t != nil {
			return r.tokenized(e, t, s, func(tokens *tokenList) core.Expr {
				return r.letIfRead(e.At, &value{tokens: tokens}, func() core.Expr { return r.tokensFrom(e.At, tokens, 1) }, k)
			})
		}
	default:
	}
	if _, ok := literals(e); ok {
		return k(&value{constant: e})
	}
	return let(r.expr(e, s), k)
}

// allNamed names several expressions, in order.
func (r *rewriter) allNamed(list []core.Expr, s *scope, k func([]*value) core.Expr) core.Expr {
	if len(list) == 0 {
		return k(nil)
	}
	return r.named(list[0], s, func(first *value) core.Expr {
		return r.allNamed(list[1:], s, func(rest []*value) core.Expr { return k(append([]*value{first}, rest...)) })
	})
}

// expr rewrites an expression. Nil stays nil.
func (r *rewriter) expr(e core.Expr, s *scope) core.Expr {
	if e == nil {
		return nil
	}
	simpler := r.partOfRow(e, s, func(v *value) core.Expr { return r.ref(placeOf(e), v) })
	if simpler == nil {
		simpler = r.cells(e, s)
	}
	if simpler == nil {
		simpler = r.rule(e, s)
	}
	if simpler == nil {
		simpler = r.copy(e, s)
	}
	if r.flattened[e] {
		r.changed = true
		return builtin(placeOf(e), fn.ArrayFlatten, simpler)
	}
	return simpler
}

// rule returns nil if none applies.
func (r *rewriter) rule(e core.Expr, s *scope) core.Expr {
	if list := r.folded(e, s); list != nil {
		return list
	}
	switch e := e.(type) {
	case *core.For:
		return r.loop(e, s)
	case *core.Filter:
		return r.indexed(e, s)
	case *core.Call:
		return r.call(e, s)
	case *core.Invoke:
		return r.invoke(e, s)
	case *core.Lookup:
		return r.lookup(e, s)
	case *core.Let:
		if variableOf(e.Body) != e.Var {
			return nil
		}
		r.changed = true // let $x := e return $x is e
		return r.expr(e.Value, s)
	default:
		return nil
	}
}

// call rewrites a call of a built-in function, or returns nil.
func (r *rewriter) call(e *core.Call, s *scope) core.Expr {
	if t := r.tokenizer(e, s); t != nil {
		return r.tokenized(e, t, s, func(tokens *tokenList) core.Expr { return r.tokensFrom(e.At, tokens, 1) })
	}
	switch e.Func.ID {
	case fn.StringJoin:
		return r.joined(e, s)
	case fn.Reverse:
		return r.reversedTokens(e, s)
	case fn.Substring:
		return r.fromTheEnd(e, s)
	case fn.StringToCodepoints, fn.CodepointsToString:
		return r.byCodepoint(e, s)
	case fn.Outermost, fn.Innermost:
		return r.outermost(e, s)
	case fn.AnalyzeString:
		return r.analyzed(e, s)
	case fn.ParseJson:
		return r.parsedJSON(e, s)
	case fn.ParseXml, fn.ParseXmlFragment, fn.JsonToXml:
		return r.parsedTree(e, s)
	case fn.IndexOf:
		return r.indexOf(e, s)
	case fn.ForEach, fn.Filter, fn.Sort, fn.FoldLeft:
		return r.higherOrder(e, s)
	case fn.MapGet, fn.MapContains, fn.MapKeys, fn.MapSize, fn.ArrayGet, fn.ArraySize:
		return r.tableFunction(e, s)
	}
	return nil
}

// resolved returns the constants that a variable stands for, and any other expression as it is.
func (r *rewriter) resolved(e core.Expr, s *scope) core.Expr {
	v := variableOf(e)
	if v == nil {
		return e
	}
	if g := r.globals[v]; g != nil && !g.External {
		if list, ok := literals(g.Value); ok && (g.Type == nil || xdm.Matches(list, *g.Type)) {
			return g.Value
		}
	}
	return cmp.Or(s.lookup(v).constant, e)
}

// literals returns the value of a literal, or of a sequence of them.
func literals(e core.Expr) (all xdm.Sequence, ok bool) {
	switch e := e.(type) {
	case *core.Literal:
		return xdm.Sequence{e.Value}, true
	case *core.Sequence:
		for _, item := range e.Items {
			part, ok := literals(item)
			if !ok {
				return nil, false
			}
			all = append(all, part...)
		}
		return all, true
	default:
		return nil, false
	}
}
