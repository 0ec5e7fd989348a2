package witness

import (
	"context"
	"iter"
	"slices"

	"github.com/xqtc/xqtc/internal/files/xmltree"
	"github.com/xqtc/xqtc/internal/lang/core"
	"github.com/xqtc/xqtc/internal/lang/engine"
	"github.com/xqtc/xqtc/xquery"
)

// This file follows what a visitor sends, through code most of which depends on a database.

// hostile values break a literal, a pattern or a cast; a cast, again; and a division.
var hostile = [...]string{`"'(`, "", "0"}

// isSent reports whether a visitor chooses the i-th input: it is the request, or an argument of an entry point.
func (r *Runner) isSent(i int) bool {
	p, in := r.problem, r.problem.Inputs[i]
	if p.Program.Request != nil && in.Var == p.Program.Request.Global.Var {
		return true
	}
	return in.Atomic != nil && p.Callee == nil && p.Program.Engine != nil && len(p.Program.Engine.Requests) > 0
}

// requestCalls returns the calls that read the request, and that were not lowered to a path.
func (r *Runner) requestCalls() (calls []core.Expr) {
	for _, call := range r.web().opens {
		if c, ok := call.(*core.Call); ok && r.problem.Program.Engine != nil && r.problem.Program.Engine.RequestOf(c.Func.Name).Part != "" {
			calls = append(calls, call)
		}
	}
	return calls
}

// sent returns the taint of all that a visitor chooses, as far as no function item is given that.
func (r *Runner) sent() *taint {
	w := r.web()
	w.once.Do(func() {
		from := w.points(r.requestCalls())
		for i, in := range r.problem.Inputs {
			if p, read := w.vars[in.Var]; read && r.isSent(i) {
				from = append(from, p)
			}
		}
		w.sent = w.spread(from)
	})
	return w.sent
}

// Exposed reports whether the value of an expression may depend on what a visitor sends.
func (r *Runner) Exposed(e core.Expr) bool { return r.sent().holds(e) }

// parameters returns the names of those that the problem may read.
func (r *Runner) parameters() (names []string) {
	request := r.problem.Program.Request
	for _, call := range r.requestCalls() {
		if r.problem.Program.Engine.RequestOf(call.(*core.Call).Func.Name).Part == engine.Parameter {
			return request.Parameters
		}
	}
	read := map[string]bool{}
	for e := range r.web().exprs {
		if path, ok := e.(*core.Path); ok {
			ref, fromVariable := path.Left.(*core.VarRef)
			if step, isStep := path.Right.(*core.Step); isStep && fromVariable && ref.Var == request.Global.Var {
				read[step.Test.Name.Local] = true
			}
		}
	}
	return slices.DeleteFunc(slices.Clone(request.Parameters), func(name string) bool { return !read[name] })
}

// Visit runs requests in which one value is hostile, and all else is as plain as can be.
func (r *Runner) Visit(ctx context.Context, budget int) iter.Seq[*Trial] {
	return r.explore(ctx, budget, func(x *explorer) {
		plain := r.smallest().clone()
		if slices.Contains(plain, nil) {
			return
		}
		for i, in := range r.problem.Inputs {
			if in.Atomic != nil && r.isSent(i) && fits("a", in.Atomic) {
				plain[i].Value = "a"
			}
		}
		var edits []func(in Inputs, value string)
		for i, in := range r.problem.Inputs {
			if in.Atomic != nil && r.isSent(i) {
				edits = append(edits, func(in Inputs, value string) { in[i].Value = value })
			} else if r.isSent(i) {
				for _, name := range r.parameters() {
					edits = append(edits, func(in Inputs, value string) {
						parameter := &xmltree.Node{Kind: xmltree.Element, Name: xmltree.Name{Local: name}}
						setValue(parameter, value)
						setChildren(in[i].Root(), []*xmltree.Node{parameter})
					})
				}
			}
		}
		for _, value := range hostile {
			for _, edit := range edits {
				x.offer(plain, func(in Inputs) { edit(in, value) })
			}
		}
	})
}

// mayDiffer reports whether a real run might not share what an effect says of this one. The taint of the whole program is asked
// first. Then only the calls that this run made count. What it took from the project's own documents is taken to be so on
// the server, but only where a visitor's value has a part in the fault: a build may fill in those documents.
func (e *execution) mayDiffer(affects func(*taint) bool, exposed func() bool) bool {
	if !affects(e.taint()) {
		return false
	}
	unknown, installed := lostValues(e.problem), []core.Expr(nil)
	for _, call := range e.improvised {
		if _, answered := e.answers[call]; !answered {
			unknown = append(unknown, call)
		}
	}
	for call, by := range e.answers {
		switch by {
		case xquery.StoodIn:
			unknown = append(unknown, call)
		case xquery.Installed:
			installed = append(installed, call)
		default:
		}
	}
	w := e.web()
	return affects(w.traceRun(unknown)) || len(installed) > 0 && affects(w.traceRun(installed)) && !exposed()
}

// Dark reports whether the calls of a function are of no use to a run: it is given and gives only what is blind, and a
// visitor has no part in that.
func (r *Runner) Dark(f *core.Function) bool {
	blind, sent := r.blind(), r.sent()
	isSighted := func(v *core.Var) bool {
		p, read := blind.vars[v]
		return read && !blind.marked[p] && !blind.decides(f.Body)
	}
	return r.Blind(f.Body) && !sent.holds(f.Body) && !slices.ContainsFunc(f.Params, isSighted)
}
