package witness

import (
	"context"
	"errors"
	"slices"
	"sync"

	"github.com/xqtc/xqtc/internal/files/xmltree"
	"github.com/xqtc/xqtc/internal/lang/core"
	"github.com/xqtc/xqtc/internal/lang/index"
	"github.com/xqtc/xqtc/internal/lang/xdm"
	"github.com/xqtc/xqtc/xquery"
)

// A survey is what the first stage did on some inputs: how far it got, and what it read.
type survey struct {
	runner  *Runner
	ctx     context.Context
	index   *index.Index
	inputs  Inputs
	lazily  bool
	limit   int                   // of the run's steps
	places  map[*xmltree.Node]int // see placeOf
	pages   []*[pageSize]sighting // by the place of the expression in the index
	score   int                   // counts the expressions that were evaluated, and again those that gave something
	clock   int32
	failure *xquery.Error
	copies  *xquery.Trace // nil unless the query reads copies of its inputs, as it does of a collection
	wisher  *wisher       // see wishes
}

// pageSize is the number of sightings that are allocated together.
const pageSize = 64

var sparePages = sync.Pool{New: func() any { return new([pageSize]sighting) }}

// discard hands the memory of a survey that nothing will look at again to the next.
func (s *survey) discard() {
	for _, page := range s.pages {
		if page != nil {
			clear(page[:])
			sparePages.Put(page)
		}
	}
	s.pages = nil
}

// An outcome is an expression that gave something, or that gave nothing, false or "".
type outcome struct {
	expr      core.Expr
	something bool
}

// A sighting is the latest value of an expression.
type sighting struct {
	items              xdm.Sequence // see forgetBuilt
	size, time         int32
	count              int32 // of its evaluations so far
	something, nothing bool  // whether one of them had that outcome
}

func isNode(*xmltree.Node) bool { return true }

// survey runs the first stage on valid inputs, lazily as a run that confirms does or else not.
func (x *explorer) survey(text *index.Index, inputs Inputs, lazily bool) *survey {
	s := &survey{runner: x.Runner, ctx: x.ctx, index: text, inputs: inputs, lazily: lazily, limit: x.stepLimit(nil)}
	trace := &xquery.Trace{Observe: s.observe}
	s.run(trace)
	x.budget -= 1 + 2*trace.Steps/stepsPerWork
	return s
}

func (s *survey) run(trace *xquery.Trace) {
	p := s.runner.problem
	s.pages = make([]*[pageSize]sighting, len(s.index.All())/pageSize+1)
	bound := Bind(p, s.inputs)
	bound.Trace, bound.Confirm, bound.Steps = trace, s.lazily, s.limit
	if len(p.Pools) > 0 {
		s.copies = trace
	}
	_, err := xquery.Run(s.ctx, p.Stages()[0], bound) // a run that fails has got somewhere too
	errors.As(err, &s.failure)
}

func (s *survey) observe(e core.Expr, items xdm.Sequence, _ bool) {
	i, ok := s.index.Place(e)
	if !ok {
		return
	}
	if s.pages[i/pageSize] == nil {
		s.pages[i/pageSize] = sparePages.Get().(*[pageSize]sighting)
	}
	seen := &s.pages[i/pageSize][i%pageSize]
	s.clock++
	if seen.items, seen.size, seen.time, seen.count = items, int32(len(items)), s.clock, seen.count+1; seen.count == 1 {
		s.score++
	}
	if isNothing(items) {
		seen.nothing = true
	} else if !seen.something {
		seen.something = true
		s.score++
	}
}

// forgetBuilt drops the values that end in a node which the query built, so that a survey does not keep the result alive.
func (s *survey) forgetBuilt() *survey {
	for _, page := range s.pages {
		for i := 0; page != nil && i < pageSize; i++ {
			if seen := &page[i]; len(seen.items) > 0 {
				if n, ok := seen.items[seen.size-1].(*xmltree.Node); ok && s.original(n) == nil {
					seen.items = nil
				}
			}
		}
	}
	return s
}

// latest returns the zero sighting for an expression that gave no value.
func (s *survey) latest(e core.Expr) sighting {
	if i, ok := s.index.Place(e); ok && s.pages[i/pageSize] != nil {
		return s.pages[i/pageSize][i%pageSize]
	}
	return sighting{}
}

func (s *survey) reached(o outcome) bool {
	seen := s.latest(o.expr)
	return o.something && seen.something || !o.something && seen.nothing
}

// outcomes yields all that were reached.
func (s *survey) outcomes(yield func(outcome) bool) {
	for i, e := range s.index.All() {
		if page := s.pages[i/pageSize]; page != nil {
			seen := &page[i%pageSize]
			if seen.something && !yield(outcome{e, true}) || seen.nothing && !yield(outcome{e, false}) {
				return
			}
		}
	}
}

// placeOf returns where a node is in inputs.nodes(isNode), or -1.
func (s *survey) placeOf(n *xmltree.Node) int {
	if s.places == nil {
		nodes := s.inputs.nodes(isNode)
		s.places = make(map[*xmltree.Node]int, len(nodes))
		for i, n := range nodes {
			s.places[n] = i
		}
	}
	if i, ok := s.places[n]; ok {
		return i
	}
	return -1
}

func isNothing(items xdm.Sequence) bool {
	if len(items) != 1 {
		return len(items) == 0
	}
	value, atomic := items[0].(xdm.Atomic)
	return atomic && (value == xdm.BooleanValue(false) || value.String() == "")
}

// inputIn returns the last item, if it is a node of the inputs.
func (s *survey) inputIn(items xdm.Sequence) *xmltree.Node {
	if len(items) == 0 {
		return nil
	}
	n, _ := items[len(items)-1].(*xmltree.Node)
	return s.original(n)
}

// original returns the node of the inputs that a node is, or stands for, or nil.
func (s *survey) original(n *xmltree.Node) *xmltree.Node {
	if n != nil && s.copies != nil && s.placeOf(n) < 0 {
		n = s.copies.Origin(n)
	}
	if n == nil || s.placeOf(n) < 0 {
		return nil
	}
	return n
}

// fieldOf returns the node of the inputs that holds the latest value of an expression, if it gave that node, its text, or an atomic input.
func (s *survey) fieldOf(e core.Expr) *xmltree.Node {
	if ref, ok := e.(*core.VarRef); ok {
		for i := range s.inputs {
			if in := &s.runner.problem.Inputs[i]; in.Var == ref.Var && in.Atomic != nil {
				return s.inputs[i]
			}
		}
	}
	n := s.inputIn(s.latest(e).items)
	if n != nil && n.Kind == xmltree.Text && !holdsValue(n) {
		return n.Parent
	}
	return n
}

// feeders returns the expressions from whose values that of e is made.
func (s *survey) feeders(e core.Expr) (all []core.Expr) {
	switch e := e.(type) {
	case *core.VarRef:
		binder := s.index.Binder(e.Var)
		all = []core.Expr{s.index.LetValue(e.Var), s.index.RangeOf(e.Var)}
		for _, call := range s.index.Calls(binder.Function) {
			all = append(all, call.Args[binder.Param])
		}
		if binder.Global != nil {
			all = append(all, binder.Global.Value)
		}
	case *core.Context:
		all = []core.Expr{s.index.FocusOf(e)}
	case *core.Apply:
		all = append(slices.Clone(e.Args), e.Func.Body)
	case *core.Step:
	case *core.Path, *core.Map, *core.If, *core.Let, *core.For:
		return core.Children(e)[1:]
	default:
		return core.Children(e)
	}
	return slices.DeleteFunc(all, func(e core.Expr) bool { return e == nil })
}
