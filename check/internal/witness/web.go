package witness

import (
	"fmt"
	"slices"
	"sync"

	"github.com/xqtc/xqtc/internal/files/source"
	"github.com/xqtc/xqtc/internal/lang/core"
)

// A web says what depends on what in some programs. Each expression has two points in it, for its value and for
// whether it is evaluated, and each variable has one.
type web struct {
	exprs map[core.Expr]point // that of the value; the next is that of its evaluation
	vars  map[*core.Var]point
	at    map[source.Span][]core.Expr
	first []int32 // for each point, one more than the index of its latest thread
	all   []thread
	opens []core.Expr // the calls of functions that are never run
	tried []core.Expr // the bodies of try expressions

	once sync.Once
	sent *taint // see Runner.sent

	mutex  sync.Mutex
	traced map[string]*taint // by the points that were unknown
}

type point int32

// anything is the point that depends on all the others.
const anything point = 0

// A thread leads to a point that depends on another.
type thread struct {
	to   point
	next int32
}

func weave(stages []*core.Program) *web {
	w := &web{exprs: map[core.Expr]point{}, vars: map[*core.Var]point{}, at: map[source.Span][]core.Expr{}, first: []int32{anything: 0}}
	for _, root := range expressions(stages) {
		w.visit(root)
	}
	for _, program := range stages {
		for _, g := range program.Globals {
			if g.Value != nil {
				w.link(w.value(g.Value), w.variable(g.Var))
			}
		}
	}
	return w
}

func (w *web) value(e core.Expr) point {
	p, known := w.exprs[e]
	if !known {
		p = point(len(w.first))
		w.exprs[e], w.first = p, append(w.first, 0, 0)
	}
	return p
}

func evaluation(value point) point { return value + 1 }

func (w *web) variable(v *core.Var) point {
	p, known := w.vars[v]
	if !known {
		p = point(len(w.first))
		w.vars[v], w.first = p, append(w.first, 0)
	}
	return p
}

func (w *web) link(from, to point) {
	w.all = append(w.all, thread{to, w.first[from]})
	w.first[from] = int32(len(w.all))
}

// deciders returns how many of the first children of an expression decide whether those after them are evaluated.
func deciders(e core.Expr, children int) int {
	switch e.(type) {
	case *core.If:
		return 1
	case *core.For, *core.Logical, *core.Quantified, *core.Path, *core.Map, *core.Filter, *core.Step, *core.Try, *core.Group, *core.Windows:
		return children
	default:
		return 0
	}
}

func (w *web) visit(e core.Expr) point {
	own, children := w.value(e), core.Children(e)
	w.at[e.Span()] = append(w.at[e.Span()], e)
	var before point
	for i, child := range children {
		p := w.visit(child)
		w.link(p, own)
		if w.link(evaluation(own), evaluation(p)); i > 0 && deciders(e, len(children)) > 0 {
			w.link(evaluation(before), evaluation(p))
			if i <= deciders(e, len(children)) {
				w.link(before, evaluation(p))
			}
		}
		before = p
	}
	for _, v := range core.Binds(e) {
		w.link(w.value(children[0]), w.variable(v))
	}
	switch e := e.(type) {
	case *core.VarRef:
		w.link(w.variable(e.Var), own)
	case *core.Call:
		if e.Func.Impl == nil && e.Func.Result.Max != 0 {
			w.opens = append(w.opens, e)
		}
	case *core.Apply:
		for i, arg := range e.Args {
			w.link(w.value(arg), w.variable(e.Func.Params[i]))
		}
		if e.Func.Body == nil {
			w.opens = append(w.opens, e)
		} else {
			w.link(w.value(e.Func.Body), own)
			w.link(evaluation(own), evaluation(w.value(e.Func.Body)))
		}
	case *core.Try: // what is never run may raise an error that is caught, before any other
		w.link(w.value(e.Body), evaluation(w.value(e.Body)))
		w.tried = append(w.tried, e.Body)
	case *core.Closure:
		// Who calls a function item, and with what, is not followed.
		w.link(anything, own)
		w.link(anything, evaluation(w.value(e.Func.Body)))
		for _, v := range e.Func.Params {
			w.link(anything, w.variable(v))
		}
	default:
	}
	return own
}

// trace finds the taint. The results of the given expressions count as unknown too.
func (w *web) trace(unknown ...core.Expr) *taint { return w.traceFrom(w.points(unknown), true) }

// traceRun finds the taint of one run, which made only some calls. One that it did not come to changes no value, but
// another processor may come to it first, and a try may catch its error.
func (w *web) traceRun(calls []core.Expr) *taint {
	points, all := w.points(calls), w.trace()
	for _, body := range w.tried {
		if all.holds(body) {
			points = append(points, evaluation(w.exprs[body]))
		}
	}
	return w.traceFrom(points, false)
}

func (w *web) points(exprs []core.Expr) (all []point) {
	for _, e := range exprs {
		all = append(all, w.exprs[e]) // one that is not in the web is anything
	}
	return all
}

func (w *web) traceFrom(points []point, withOpens bool) *taint {
	slices.Sort(points)
	key := fmt.Sprint(withOpens, points)
	w.mutex.Lock()
	defer w.mutex.Unlock()
	if len(w.traced) == mostTraced || w.traced == nil {
		w.traced = map[string]*taint{}
	}
	if w.traced[key] == nil {
		if withOpens {
			points = append(points, w.points(w.opens)...)
		}
		if len(points) > 0 {
			points = append(points, anything)
		}
		w.traced[key] = w.spread(points)
	}
	return w.traced[key]
}

// mostTraced is how many taints a web keeps.
const mostTraced = 64

func (w *web) spread(from []point) *taint {
	t := &taint{web: w, marked: make([]bool, len(w.first))}
	var todo []point
	mark := func(p point) {
		if !t.marked[p] {
			t.marked[p], todo = true, append(todo, p)
		}
	}
	for _, p := range from {
		mark(p)
	}
	for ; len(todo) > 0; todo = todo[1:] {
		for i := w.first[todo[0]]; i > 0; i = w.all[i-1].next {
			mark(w.all[i-1].to)
		}
	}
	return t
}
