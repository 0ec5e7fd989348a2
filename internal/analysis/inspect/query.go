// Package inspect answers a person's questions about an analysed query: what an
// expression can hold, where that comes from, and which names may stand at a place.
// The terminal commands, the language server and the HTML page all ask it.
//
// It adds no facts of its own. Every type is the flow analysis's, so it holds at
// least every value; and every place is text that the user wrote, never code that
// lowering made.
package inspect

import (
	"context"

	"github.com/xqtc/xqtc/internal/analysis/flow"
	"github.com/xqtc/xqtc/internal/lang/core"
	"github.com/xqtc/xqtc/internal/lang/xdm"
	"github.com/xqtc/xqtc/internal/setup/load"
	"github.com/xqtc/xqtc/internal/types/grammar"
)

// A Query is an analysis that answers questions. It belongs to one goroutine.
type Query struct {
	*flow.Analysis
	Program *core.Program

	allowed map[*grammar.Element]map[string][]*grammar.Element // see allowedIn
	models  map[*grammar.Pattern]string
}

// Open loads and analyses the query in a file.
func Open(ctx context.Context, path string, opts load.Options) (*Query, error) {
	opts.Libraries = true
	loaded, err := load.Queries([]string{path}, opts)
	if err != nil {
		return nil, err
	}
	analysis, err := flow.Analyze(ctx, loaded.Problem)
	if err != nil {
		return nil, err
	}
	return New(analysis), nil
}

// New wraps an analysed query.
func New(a *flow.Analysis) *Query {
	return &Query{Analysis: a, Program: a.Problem.Program,
		allowed: map[*grammar.Element]map[string][]*grammar.Element{}, models: map[*grammar.Pattern]string{}}
}

// Main returns the function whose one call is the whole body of the query, or nil.
func (q *Query) Main() *core.Function {
	if call, ok := q.Program.Body.(*core.Apply); ok && len(q.Index.Calls(call.Func)) == 1 {
		return call.Func
	}
	return nil
}

// ValuesOf returns the expressions that give a variable its value. An input has none.
func (q *Query) ValuesOf(v *core.Var) (values []core.Expr) {
	b := q.Index.Binder(v)
	if b.Global != nil && b.Global.Value != nil && q.InputFor(v) < 0 {
		return []core.Expr{b.Global.Value}
	}
	for _, call := range q.Index.Calls(b.Function) {
		values = append(values, call.Args[b.Param])
	}
	switch e := b.Expr.(type) {
	case *core.Let, *core.For, *core.Quantified:
		return core.Children(e)[:1]
	case *core.Group:
		for i, bound := range core.Binds(e) {
			if bound == v {
				return core.Children(flow.Leaf(e.Source))[i : i+1]
			}
		}
	default:
	}
	return values
}

// lastStep returns the step that e is, or that the path e ends with. Otherwise it is nil.
func lastStep(e core.Expr) *core.Step {
	if path, ok := e.(*core.Path); ok {
		e = path.Right
	}
	step, _ := e.(*core.Step)
	return step
}

// IsSlashes reports whether e is, or ends with, the step that "//" stands for.
func IsSlashes(e core.Expr) bool {
	step := lastStep(e)
	return step != nil && step.Axis == xdm.DescendantOrSelf && step.Source.Text() == "//"
}
