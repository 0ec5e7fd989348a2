// Package summary says what holds of a module's function whoever calls it: the type of its result, and whether it is
// safe for all arguments. A problem may then have that in place of the function's code.
//
// The invariant: a summary is computed from a problem that is made of the function alone, and is kept under a digest of that
// problem. So it does not matter which importer asks first, or whether anything is kept.
package summary

import (
	"context"
	"crypto/sha256"
	"fmt"
	"maps"
	"slices"
	"sync"

	"github.com/xqtc/xqtc/infer"
	"github.com/xqtc/xqtc/internal/analysis/flow"
	"github.com/xqtc/xqtc/internal/files/source"
	"github.com/xqtc/xqtc/internal/files/xmltree"
	"github.com/xqtc/xqtc/internal/lang/core"
	"github.com/xqtc/xqtc/internal/lang/xdm"
	"github.com/xqtc/xqtc/internal/setup/problem"
	"github.com/xqtc/xqtc/logic"
)

// A summary holds for all arguments of the declared types.
type summary struct {
	result  xdm.SequenceType
	returns bool // it may give a value
	safe    bool // the flow types show that its own code raises no error
}

// A Table has the summaries of one program's functions. It belongs to one goroutine.
type Table struct {
	whole   *problem.Problem
	shared  *sync.Map // of all programs, by digest
	globals map[*core.Var]*core.Global
	stubs   map[*core.Function]*stub
	callees map[*core.Function][]*core.Function
	reached map[*core.Function]map[*core.Function]bool
	digests map[*source.File][sha256.Size]byte
}

// A stub is a function that is known by its summary.
type stub struct {
	*core.Function                // it has no body
	doubts         []*source.File // the modules in which its code, or what that calls, is not known to be safe
}

// New returns the Table of a problem. It shares its summaries with all others that have the same map.
func New(whole *problem.Problem, shared *sync.Map) *Table {
	t := &Table{
		whole: whole, shared: shared, globals: map[*core.Var]*core.Global{}, stubs: map[*core.Function]*stub{},
		callees: map[*core.Function][]*core.Function{}, reached: map[*core.Function]map[*core.Function]bool{},
		digests: map[*source.File][sha256.Size]byte{},
	}
	for _, g := range whole.Program.Globals {
		t.globals[g.Var] = g
	}
	return t
}

// Cut returns a part of the Table's problem in which some functions are known by their summaries, and the modules
// in which those may fail. If there are none, a proof of the result is one of the part.
func (t *Table) Cut(ctx context.Context, part *problem.Problem, wanted func(*core.Function) bool) (*problem.Problem, []*source.File) {
	c := t.cutter(ctx, part, wanted)
	cut := c.finish(part.Body)
	cut.Summarised = len(c.doubts) > 0
	return cut, c.doubts
}

// stubOf returns nil for a function that never gives a value, and if the context ends.
func (t *Table) stubOf(ctx context.Context, f *core.Function) *stub {
	if known, ok := t.stubs[f]; ok {
		return known
	}
	// Each summary that this one rests on is of a function that cannot call it back.
	alone := &problem.Problem{Program: &core.Program{File: f.Span.File, Engine: t.whole.Program.Engine}, Assertions: t.whole.Assertions}
	c := t.cutter(ctx, alone, func(g *core.Function) bool { return g.Span.File != f.Span.File && !t.reach(g)[f] })
	call := &core.Apply{At: core.At{Source: f.Span}, Func: f}
	for i := range f.Params {
		at := f.ParamSpans[i]
		call.Args = append(call.Args, &core.Apply{At: core.At{Source: at}, Func: &core.Function{Result: f.Types[i], Span: at, ResultSpan: at}})
	}
	alone = c.finish(call)
	key := t.digest(alone)
	kept, known := t.shared.Load(key)
	if !known {
		if kept = summarise(ctx, alone, f); ctx.Err() != nil {
			return nil
		}
		t.shared.Store(key, kept)
	}
	if t.stubs[f] = nil; kept.(summary).returns {
		s := &stub{new(*f), c.doubts}
		if s.Body, s.Result = nil, kept.(summary).result; !kept.(summary).safe && !slices.Contains(s.doubts, f.Span.File) {
			s.doubts = append(s.doubts, f.Span.File)
		}
		t.stubs[f] = s
	}
	return t.stubs[f]
}

func summarise(ctx context.Context, alone *problem.Problem, f *core.Function) summary {
	a, err := flow.Analyze(ctx, alone)
	if err != nil {
		return summary{}
	}
	result := a.Of(alone.Body)
	safe := !result.Funcs && len(alone.Assertions) == 0 && len(a.Index.All()) <= mostProved &&
		len(infer.New(ctx, a, logic.NewBuilder(), infer.Options{}).Obligations) == 0
	return summary{narrowed(f.Result, result), result.Live, safe}
}

// mostProved is the size of the largest function, with all that it calls, for which the obligations are listed. A larger one is seldom safe.
const mostProved = 100

// narrowed returns a declared type, with what a flow type adds that a sequence type can say.
func narrowed(declared xdm.SequenceType, t flow.Type) xdm.SequenceType {
	if declared.Min = min(t.Min, 1); t.Max <= 1 {
		declared.Max = t.Max
	}
	switch types := t.Values().Types(); {
	case t.Max == 0 || declared.Item != xdm.ItemType{}:
	case t.OnlyAtoms() && len(types) == 1:
		declared.Item.Atomic = types[0]
	case t.OnlyAtoms():
		declared.Item.Atomic = xdm.AnyAtomic
	case t.Atomic:
	case !t.Funcs && !t.ExceptKind(xmltree.Element).HasNodes():
		declared.Item.Node = &xdm.NodeTest{Kind: xmltree.Element, Name: xdm.AnyName()}
	case !t.Funcs:
		declared.Item.Node = &xdm.NodeTest{AnyKind: true}
	case !t.HasNodes() && !slices.ContainsFunc(t.FuncItems(), func(f flow.Func) bool { return f.Kind() != xdm.MapKind }):
		declared.Item.Func = &xdm.FuncTest{Kind: xdm.MapKind, Any: true}
	}
	return declared
}

// digest identifies a problem that a cutter has made: by the texts of its modules, and by what their names were resolved to.
func (t *Table) digest(p *problem.Problem) (key [sha256.Size]byte) {
	h := sha256.New()
	_, _ = fmt.Fprintln(h, p.Program.Engine.Title, len(p.Assertions)) // a hash takes everything
	var line []byte
	for e := range p.Program.All() {
		at := e.Span()
		if _, known := t.digests[at.File]; !known && at.File != nil {
			t.digests[at.File] = sha256.Sum256([]byte(at.File.Text))
		}
		text := t.digests[at.File]
		line = fmt.Appendf(append(line[:0], text[:8]...), "%T %d %d", e, at.Start, at.End)
		if call, ok := e.(*core.Apply); ok {
			line = fmt.Append(line, call.Func.Body == nil, call.Func.Types, call.Func.Result)
		} else if call, ok := e.(*core.Call); ok {
			line = fmt.Append(line, call.Func.ID)
		} else if ref, ok := e.(*core.VarRef); ok && t.globals[ref.Var] != nil {
			line = fmt.Append(line, t.globals[ref.Var].Type, t.globals[ref.Var].External)
		}
		h.Write(append(line, '\n'))
	}
	h.Sum(key[:0])
	return key
}

// reach returns the functions that a function may come to call, also through the values of variables.
func (t *Table) reach(f *core.Function) map[*core.Function]bool {
	if t.reached[f] == nil {
		all := map[*core.Function]bool{}
		for todo := []*core.Function{f}; len(todo) > 0; todo = todo[1:] {
			for _, g := range t.calledBy(todo[0]) {
				if !all[g] {
					all[g], todo = true, append(todo, g)
				}
			}
		}
		t.reached[f] = all
	}
	return t.reached[f]
}

func (t *Table) calledBy(f *core.Function) []*core.Function {
	if all, known := t.callees[f]; known {
		return all
	}
	called, read := map[*core.Function]bool{}, map[*core.Global]bool{}
	var visit func(e core.Expr) bool
	visit = func(e core.Expr) bool {
		if call, ok := e.(*core.Apply); ok && call.Func.Body != nil {
			called[call.Func] = true
		} else if ref, ok := e.(*core.VarRef); ok {
			if g := t.globals[ref.Var]; g != nil && g.Value != nil && !read[g] {
				read[g] = true
				core.Walk(g.Value, visit)
			}
		}
		return true
	}
	core.Walk(f.Body, visit)
	t.callees[f] = slices.Collect(maps.Keys(called))
	return t.callees[f]
}
