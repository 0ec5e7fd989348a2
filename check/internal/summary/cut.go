package summary

import (
	"context"
	"slices"

	"github.com/xqtc/xqtc/internal/analysis/flow"
	"github.com/xqtc/xqtc/internal/files/source"
	"github.com/xqtc/xqtc/internal/lang/core"
	"github.com/xqtc/xqtc/internal/lang/fn"
	"github.com/xqtc/xqtc/internal/setup/problem"
)

// A cutter copies the code that an expression comes to, up to the functions that have a stub in their place.
type cutter struct {
	*Table
	ctx     context.Context
	old     *problem.Problem
	wanted  func(*core.Function) bool
	program core.Program
	twins   map[*core.Function]*core.Function
	values  map[*core.Var]*core.Global
	copies  map[core.Expr]core.Expr
	doubts  []*source.File
	looksUp bool
}

func (t *Table) cutter(ctx context.Context, p *problem.Problem, wanted func(*core.Function) bool) *cutter {
	c := &cutter{
		Table: t, ctx: ctx, old: p, wanted: wanted, program: *p.Program,
		twins: map[*core.Function]*core.Function{}, values: map[*core.Var]*core.Global{}, copies: map[core.Expr]core.Expr{},
	}
	c.program.Functions, c.program.Globals = nil, nil
	return c
}

// finish returns the problem of a body. It has all the inputs of the old one.
func (c *cutter) finish(body core.Expr) *problem.Problem {
	p := *c.old
	c.program.Body = c.copy(body)
	for _, in := range p.Inputs {
		c.read(in.Var)
	}
	for _, g := range p.Program.Globals {
		if c.looksUp { // a run may call any function by its name, and that may read any variable
			c.read(g.Var)
		}
	}
	p.Program, p.Body, p.Callee, p.Assertions, p.Openers, p.Wildcards = &c.program, c.program.Body, c.twins[p.Callee], nil, nil, nil
	for value, a := range c.old.Assertions {
		if a.Site = c.copies[a.Site]; c.copies[value] != nil {
			put(&p.Assertions, c.copies[value], a)
		}
	}
	for f := range c.old.Openers {
		put(&p.Openers, c.twins[f], c.twins[f] != nil)
	}
	for e := range c.old.Wildcards {
		put(&p.Wildcards, c.copies[e], c.copies[e] != nil)
	}
	return &p
}

func put[K comparable, V any](table *map[K]V, key K, value V) {
	if *table == nil {
		*table = map[K]V{}
	}
	(*table)[key] = value
}

func (c *cutter) copy(e core.Expr) core.Expr {
	copied := core.With(e, c.copy, nil)
	if call, ok := copied.(*core.Apply); ok {
		call.Func = c.twin(call.Func)
	} else if ref, ok := e.(*core.VarRef); ok {
		c.read(ref.Var)
	} else if flow.IsCall(e, fn.FunctionLookup) {
		c.looksUp = true
	}
	if len(c.old.Assertions)+len(c.old.Wildcards) > 0 {
		c.copies[e] = copied
	}
	return copied
}

func (c *cutter) read(v *core.Var) {
	if c.globals[v] == nil || c.values[v] != nil {
		return
	}
	g := new(*c.globals[v])
	if c.values[v] = g; g.Value != nil {
		g.Value = c.copy(g.Value)
	}
	c.program.Globals = append(c.program.Globals, g)
}

func (c *cutter) twin(f *core.Function) *core.Function {
	if c.twins[f] != nil {
		return c.twins[f]
	}
	var s *stub
	if f.Body != nil && !c.whole.Openers[f] && c.wanted(f) {
		s = c.stubOf(c.ctx, f)
	}
	if s == nil {
		if c.twins[f] = new(*f); f.Body != nil {
			c.twins[f].Body = c.copy(f.Body)
		}
	} else {
		c.twins[f] = s.Function
		for _, file := range s.doubts {
			if !slices.Contains(c.doubts, file) {
				c.doubts = append(c.doubts, file)
			}
		}
	}
	c.program.Functions = append(c.program.Functions, c.twins[f])
	return c.twins[f]
}
