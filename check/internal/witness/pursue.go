package witness

import (
	"cmp"
	"context"
	"iter"
	"slices"
	"strings"

	"github.com/xqtc/xqtc/internal/codes"
	"github.com/xqtc/xqtc/internal/files/xmltree"
	"github.com/xqtc/xqtc/internal/lang/core"
	"github.com/xqtc/xqtc/internal/lang/index"
)

// Where a rule is inexact or a formula too hard, a model may fail before it gets to its goal, or not get there, or
// pass it. A pursuit looks at the run. It mends the fields that an earlier error read, gives the guards on the way
// what they ask for, and then upsets the fields that the goal read.

// The most fields that are changed for one error or guard, and that are upset for one goal.
const (
	maxEased   = 3
	maxPursued = 4
)

// A Pursuer pursues the goals of one query. Each starts from how far those before it got.
type Pursuer struct {
	Work int // of all its pursuits

	runner            *Runner
	index             *index.Index
	reached           []*survey
	fullest, surveyed *Trial // the longest run that passed, and the last that was among those reached
}

// Pursuer returns one for the first stage, which the index describes.
func (r *Runner) Pursuer(x *index.Index) *Pursuer { return &Pursuer{runner: r, index: x} }

type pursuit struct {
	*explorer
	index *index.Index
	goal  core.Expr
	tried map[wish]bool
	eased map[easing]bool
}

// An easing is a value that has been tried in a field, for the sake of an expression.
type easing struct {
	of           core.Expr
	parent, name string
	old, value   string
}

// A Quarry is an expression that may fail, with the code of that.
type Quarry struct {
	Expr core.Expr
	Code codes.Code
	By   Cause

	// Rival is set to an error of that code which came first, when a field of the expression was upset in that way.
	Rival *Fault
}

// A Cause is a way in which a field may break a Quarry.
type Cause uint8

// The causes.
const (
	Repeated Cause = 1 << iota
	Missing
	Misspelt
)

// Passes tells the Pursuer of a run that ended without an error.
func (p *Pursuer) Passes(t *Trial) {
	if t.admitted && (p.fullest == nil || t.steps > p.fullest.steps) {
		p.fullest = t
	}
}

// Pursue runs inputs that may break a quarry: from a model or, with none, from the earlier run that came nearest to it.
func (p *Pursuer) Pursue(ctx context.Context, model *Trial, q *Quarry, budget int) iter.Seq[*Trial] {
	return p.runner.explore(ctx, budget, func(x *explorer) {
		defer func() { p.Work += budget - x.budget }()
		s := &pursuit{x, p.index, q.Expr, map[wish]bool{}, map[easing]bool{}}
		at := p.start(s, model)
		if at == nil {
			return
		}
		if next := s.approach(at); next != at || model != nil {
			at, p.reached = next, append(p.reached, next.forgetBuilt())
			s.offer(at.inputs)
		}
		if at.saw(q.Expr) {
			s.upset(at, q)
		}
	})
}

func (p *Pursuer) start(s *pursuit, model *Trial) *survey {
	switch {
	case !s.going():
		return nil
	case model == nil && p.fullest != p.surveyed:
		p.reached, p.surveyed = append(p.reached, s.survey(p.index, p.fullest.inputs, true).forgetBuilt()), p.fullest
	case model != nil && model.admitted && len(model.inputs) > 0:
		return s.survey(p.index, model.inputs, true)
	}
	return p.nearest(s.goal)
}

// nearest returns the run that got furthest, of those that came to an expression if any did.
func (p *Pursuer) nearest(e core.Expr) (best *survey) {
	for _, at := range p.reached {
		if best == nil || at.saw(e) && !best.saw(e) || at.saw(e) == best.saw(e) && at.score > best.score {
			best = at
		}
	}
	return best
}

// approach returns the run that came nearest to the goal.
func (s *pursuit) approach(at *survey) *survey {
	for s.going() {
		next := s.advance(at)
		if next == nil {
			break
		}
		if at = next; at.failure != nil && at.failed() == s.goal {
			s.offer(at.inputs)
		}
	}
	return at
}

// advance takes one step, or returns nil. The goal itself should have something to work on.
func (s *pursuit) advance(at *survey) *survey {
	if at.failure != nil && !at.saw(s.goal) {
		if next := s.ease(at, at.failed(), true); next != nil {
			return next
		}
	}
	for _, e := range at.obstacles(s.goal) {
		if next := s.ease(at, e, false); next != nil {
			return next
		}
	}
	if at.saw(s.goal) {
		exprs, _ := at.feeding(s.goal)
		if next := s.grant(at, exprs, s.progress(at, exprs)); next != nil {
			return next
		}
	}
	if at.failure != nil && at.saw(s.goal) { // a result is judged only when it is whole
		return s.ease(at, at.failed(), true)
	}
	return nil
}

// ease returns a run in which an expression fares better: it gives more or, if it is the one that failed, the run goes further.
func (s *pursuit) ease(at *survey, e core.Expr, failed bool) *survey {
	exprs, fields := at.feeding(e)
	better, values, many := s.progress(at, exprs), shapes(s.index, exprs, "1"), failed && at.latest(e).size > 1
	if gains := better; !failed && at.reached(outcome{e, true}) { // it guards an else
		better = func(next *survey) bool { return next.reached(outcome{e, false}) || gains(next) }
	} else if failed {
		better = func(next *survey) bool { return next.score > at.score }
		values = once(append(shapes(s.index, append(exprs, at.failure.Expr), "1"), "1"))
	}
	if !failed || len(fields) == 0 || at.saw(e) && at.latest(e).size == 0 {
		if next := s.grant(at, exprs, better); next != nil {
			return next
		}
	}
	for _, n := range fields[:min(len(fields), maxEased)] {
		edits := []func(Inputs, *xmltree.Node){drop, s.dropRecord}
		if !many {
			edits = s.putting(slices.DeleteFunc(slices.Clone(values), func(value string) bool { return !s.isFresh(e, n, value) }))
		}
		for _, edit := range edits {
			if next := s.attempt(at, better, func(in Inputs) { edit(in, in.nodes(isNode)[at.placeOf(n)]) }); next != nil {
				return next
			}
		}
	}
	return s.grant(at, exprs, better)
}

// progress returns a test for the runs in which some expressions fare better. In the deep documents of a collection
// a step gives nothing until several wishes are granted, so there it counts that its predicate is reached.
func (s *pursuit) progress(at *survey, exprs []core.Expr) func(*survey) bool {
	gains := at.gainIn(exprs)
	return func(next *survey) bool {
		return gains(next) || len(s.problem.Pools) > 0 && next.score > at.score &&
			slices.ContainsFunc(exprs, func(e core.Expr) bool { return next.saw(e) && !at.saw(e) })
	}
}

// isFresh reports whether a value is yet to be tried in a field, and notes that it now is.
func (s *pursuit) isFresh(of core.Expr, n *xmltree.Node, value string) bool {
	key := easing{of: of, name: n.Name.Local, old: n.StringValue(), value: value}
	if n.Parent != nil {
		key.parent = n.Parent.StringValue() + n.Parent.Name.Local
	}
	fresh := !s.eased[key] && holdsValue(n) && value != key.old
	s.eased[key] = true
	return fresh
}

// grant tries the wishes of some expressions, the latest first. A record that a predicate refuses is kept, and gets a twin.
func (s *pursuit) grant(at *survey, exprs []core.Expr, better func(*survey) bool) *survey {
	for _, w := range slices.Backward(at.wishes().wants) {
		if s.tried[w.wish] || !slices.Contains(exprs, w.by) {
			continue
		}
		s.tried[w.wish] = true
		next := s.attempt(at, better, func(in Inputs) {
			edit, n := s.granting([]want{w}, true), in.nodes(isNode)[w.place]
			if inPredicate(s.index, w.by) && w.change == newValue && n.StringValue() != "" {
				s.doubleRecord(in, cmp.Or(n.Parent, n))
			}
			edit(in)
		})
		if next != nil {
			return next
		}
	}
	return nil
}

// attempt returns the survey of an edit, if that is valid and fares better. Nothing is confirmed on the way, since that is dearer.
func (s *pursuit) attempt(from *survey, better func(*survey) bool, edit func(Inputs)) *survey {
	if !s.going() {
		return nil
	}
	inputs := from.inputs.clone()
	if edit(inputs); inputs.same(from.inputs) || !s.repair(inputs) {
		s.budget--
		return nil
	}
	next := s.survey(s.index, inputs, true)
	if better(next) || next.failure != nil && next.failed() == s.goal && from.failure == nil {
		return next
	}
	next.discard()
	return nil
}

func (s *pursuit) putting(values []string) (edits []func(Inputs, *xmltree.Node)) {
	for _, value := range values {
		edits = append(edits, func(in Inputs, n *xmltree.Node) {
			if holdsValue(n) {
				s.put(in, n, value)
			}
		})
	}
	return edits
}

func drop(_ Inputs, n *xmltree.Node) {
	if isInner(n) {
		remove([]*xmltree.Node{n})
	}
}

func (s *pursuit) dropRecord(in Inputs, n *xmltree.Node) {
	if record := s.recordOf(n); record != nil {
		drop(in, record)
	}
}

func (s *pursuit) doubleRecord(_ Inputs, n *xmltree.Node) {
	if record := s.recordOf(n); record != nil {
		multiply(record, 1, recordSize)
	} else if isInnerElement(n) && s.repeats()[xmltree.Name{}] {
		multiply(n, 1, recordSize)
	}
}

// doubleOuter repeats the record around that of a node. A name that is repeated in one place may not be in another.
func (s *pursuit) doubleOuter(in Inputs, n *xmltree.Node) {
	if record := s.recordOf(n); record != nil {
		s.doubleRecord(in, record.Parent)
	}
}

// copyElsewhere puts a copy of an element in another place of its document, as an article may have one inside it.
func (s *pursuit) copyElsewhere(in Inputs, n *xmltree.Node) {
	i, root := slices.Index(in, top(n)), n
	for root.Parent != nil && root.Parent.Parent != nil && isInner(root.Parent.Parent) {
		root = root.Parent
	}
	namesakes := func() []*xmltree.Node {
		return in[i : i+1].nodes(func(m *xmltree.Node) bool { return isElement(m) && m.Name == n.Name })
	}
	before, twin := namesakes(), n.Clone()
	s.schemas[i].Grower(in[i], s.problem.Inputs[i].Roots).Descendant(root, n.Name.Local)
	for _, m := range namesakes() {
		if !slices.Contains(before, m) {
			replace(m, twin)
			return
		}
	}
}

// upset changes each field that the quarry read, in each of its ways.
func (s *pursuit) upset(at *survey, q *Quarry) {
	exprs, fields := at.feeding(s.goal)
	var edits []func(Inputs, *xmltree.Node)
	values := shapes(s.index, exprs, "z", "", "1", "99999")
	if q.By&Misspelt != 0 {
		values = slices.Concat([]string{"a", strings.Repeat("a", 300)}, values, []string{"", "INF", "0.5", "-1", "1", "99999999999999999999"})
		if s.problem.Program.Request != nil { // a visitor's text often becomes a part of a query or a pattern
			values = slices.Insert(values, 1, "'", `"`, "(")
		}
	} else if q.By&Missing != 0 {
		values = append(values, "", "a")
	}
	if q.By&Repeated != 0 {
		edits = append(edits, s.doubleRecord, s.doubleOuter)
	}
	if q.By&Missing != 0 {
		edits = append(edits, drop, s.dropRecord)
	}
	if n := at.inputIn(at.latest(s.goal).items); q.By&Repeated != 0 && len(s.problem.Pools) > 0 {
		for ; n != nil && isInner(n); n = n.Parent {
			s.vary(field{at, n}, func(_ Inputs, n *xmltree.Node) {
				if isElement(n) {
					multiply(n, 1, recordSize)
				}
			})
			s.vary(field{at, n}, s.copyElsewhere)
		}
	}
	for _, edit := range append(edits, s.putting(values)...) {
		for _, n := range fields[:min(len(fields), maxPursued)] {
			if inputs := s.vary(field{at, n}, edit); inputs != nil && q.Rival == nil && s.going() {
				q.Rival = s.rivalIn(inputs, q, at)
			}
		}
	}
}

// rivalIn returns the fault of some inputs, if it has the code of a quarry and ends the run before that has passed.
func (s *pursuit) rivalIn(inputs Inputs, q *Quarry, before *survey) *Fault {
	faults := s.run(s.ctx, inputs).Faults
	if len(faults) != 1 || faults[0].Code != q.Code {
		return nil
	}
	at := s.survey(s.index, inputs, true)
	defer at.discard()
	if n := at.latest(q.Expr).size; at.latest(q.Expr).count < before.latest(q.Expr).count || q.By == Repeated && n > 1 || q.By == Missing && n == 0 {
		return faults[0]
	}
	return nil
}
