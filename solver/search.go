package solver

import (
	"slices"

	"github.com/xqtc/xqtc/internal/files/arena"
	"github.com/xqtc/xqtc/logic"
)

// A goal asks for a forest of a state, not empty, at whose first node a formula holds.
type goal struct {
	goalKey
	outside int // the size of the rest of the model for which it was first asked
	answers []*answer
	waiting []*item
	askers  []*goal // those that reach this one by a skip, and share its answers
	solved  bool    // an answer demands nothing, so no other is needed
	closed  bool    // no more answers will come

	// Room for the first of each list, which is mostly the only one.
	answer [1]*answer
	waiter [1]*item
	asker  [1]*goal
}

type goalKey struct {
	state *state
	f     *logic.Formula
	at    position
}

func (k goalKey) packed() uint64 {
	return uint64(k.state.place)<<32 | uint64(k.f.ID())<<2 | uint64(k.at)
}

// An answer is a forest that meets a goal, provided that its demands hold at its predecessor.
type answer struct {
	node           *node // nil for the empty forest
	child, sibling *answer
	parts          *parts // the label and the demands; nil for none
	size           int
	folded         *state // see anyForest
}

// An item is an attempt to answer a goal by one edge and one term.
// Its sibling and child, once found, meet the term's moves.
type item struct {
	attempt
	others   []*edge // that would do as well, unless the sibling demands something of the node
	detour   int     // in the estimate: see seek.go
	estimate int     // the least size of a whole model by way of this item
	derived  bool    // by expanding a deferred formula, which may happen in several ways
	burden   int
	taken    bool // from the agenda
}

type attempt struct {
	goal           *goal
	edge           *edge
	term           *term
	sibling, child *answer
}

// A search finds answers to goals. Answers are built only from earlier answers,
// so every one is a finite forest and cycles among goals need no care.
type search struct {
	*analysis
	agenda  agenda
	goals   map[uint64]*goal // by packed key; between runs, only those that are solved or have all their answers
	opened  []*goal
	tried   map[attempt]bool
	truths  map[truthKey]bool
	pruned  map[pruning]*term
	nothing *answer
	noise   uint64 // perturbs the order of search, unless zero
	lemmas  bool   // whether some node has a lemma

	brief     int                     // how many items a search may take before it is thorough
	headStart int                     // see the constant
	thorough  bool                    // whether the search has gone on long enough to pay for looking at the whole schema
	somewhere map[*logic.Formula]bool // see mayHoldSomewhere

	goalArena   arena.Arena[goal]
	answerArena arena.Arena[answer]

	inner *search // see clashes
	depth int     // how many searches it is the inner one of
}

// run returns an answer that begins with one of the edges, or nil. Without one, it reports whether the search was complete.
func (s *search) run(edges []edge, f *logic.Formula, at position, maxItems int) (found *answer, complete bool) {
	s.tried, s.truths, s.pruned = map[attempt]bool{}, map[truthKey]bool{}, map[pruning]*term{}
	top := &goal{goalKey: goalKey{&state{edges: edges, built: true}, f, at}}
	s.start(top)
	for !top.solved && s.agenda.pushed < maxItems && !s.work.spent() {
		it := s.agenda.pop()
		if it == nil {
			complete = true
			break
		}
		s.work.steps += 3
		s.advance(it)
	}
	for _, g := range s.opened {
		if g.waiting, g.askers, g.closed = nil, nil, true; !complete && !g.solved {
			delete(s.goals, g.packed())
		}
	}
	s.opened, s.tried, s.truths, s.pruned = s.opened[:0], nil, nil, nil
	s.agenda.reset()
	if top.solved {
		return top.answers[0], true
	}
	return nil, complete
}

// goal returns the goal with that key, and starts work on it if it is new.
func (s *search) goal(key goalKey, outside int) *goal {
	g := s.goals[key.packed()]
	if g == nil {
		g = s.goalArena.New()
		g.goalKey, g.outside, g.waiting, g.askers = key, outside, g.waiter[:0], g.asker[:0]
		s.goals[key.packed()] = g
		s.opened = append(s.opened, g)
		if !s.clashes(g) {
			s.start(g)
		}
	}
	return g
}

func (s *search) start(g *goal) {
	st := s.build(g.state)
	s.work.steps += 4 + len(st.edges)
	courses := s.courses(g)
	s.attemptAll(g, courses)
	for _, skip := range st.skips {
		if !g.solved && !s.work.spent() && s.mayBeginAll(skip, g.f) {
			sub := s.goal(goalKey{skip, g.f, g.at}, g.outside)
			if !sub.closed {
				sub.askers = append(sub.askers, g)
			}
			for _, a := range sub.answers {
				s.conclude(g, a)
			}
		}
	}
}

// attemptAll schedules an item for each edge and term. Where a term speaks only of
// the sibling, the edges that lead to one state make a single item.
func (s *search) attemptAll(g *goal, courses []course) {
	edges := g.state.edges
	var few [4]item
	leaders := few[:0]
	for i := 0; i < len(edges) && !s.work.spent(); i++ {
		e := &edges[i]
		for _, t := range s.expand(g.f, e.node, g.at) {
			if e.node.lemma != nil {
				t = s.and(t, s.of(literalOf(deferred, e.node.lemma)))
			}
			if t = s.prune(e, t); t == nil || s.thorough && !s.mayBeMet(t) {
				continue
			}
			it := item{attempt: attempt{goal: g, edge: e, term: t}, detour: s.detour(courses, e, t)}
			j := slices.IndexFunc(leaders, func(l item) bool { return l.term == t && l.edge.next == e.next })
			switch p := s.split(t); {
			case j >= 0:
				s.join(&leaders[j], e)
			case len(leaders) < len(few) && p.down == s.b.True() && p.label == s.empty && p.deferred == nil:
				leaders = append(leaders, it)
			default:
				s.schedule(it)
			}
		}
	}
	for _, it := range leaders {
		s.schedule(it)
	}
}

// join adds an edge to an item, which keeps the one with the smallest tree as its own.
func (s *search) join(it *item, e *edge) {
	if e.node.weight+s.size(s.content(e.node))+s.jitter(e) < it.edge.node.weight+s.size(s.content(it.edge.node))+s.jitter(it.edge) {
		e, it.edge = it.edge, e
	}
	it.others = append(it.others, e)
}

// jitter is what the search adds to the weight of an edge, so as to take another way.
func (s *search) jitter(e *edge) int { return int((uint64(e.node.ID+1) * s.noise) >> 58) }

// mayBeginAll is mayBegin for each conjunct of f, so that the analysis never has to learn about conjunctions made by the search.
// It passes over negated ones, which are seldom impossible and may be many.
func (s *search) mayBeginAll(st *state, f *logic.Formula) bool {
	if f.Op() != logic.OpAnd {
		return s.mayBegin(st, f)
	}
	s.work.steps += len(f.Args()) / 16
	return !slices.ContainsFunc(f.Args(), func(g *logic.Formula) bool { return !g.Negated() && !s.mayBegin(st, g) })
}

func (s *search) schedule(it item) {
	s.work.steps++
	e := it.edge
	it.estimate = it.goal.outside + e.node.weight + s.sizeOf(it.sibling, e.next) + s.sizeOf(it.child, s.content(e.node))
	it.estimate += it.detour + s.jitter(e)
	it.burden = s.burden(it.attempt)
	s.agenda.push(it)
}

// burden counts the obligations that an attempt has yet to meet. One that needs a node to exist counts twice.
func (s *search) burden(at attempt) (burden int) {
	for _, l := range at.term.literals {
		switch f := s.formula(l); {
		case l.role() == deferred:
			burden++
		case l.role() == demanded || !isMove(f):
		case f.Dir() == logic.Down && at.child != nil, f.Dir() == logic.Next && at.sibling != nil:
		case f.Op() == logic.OpMove:
			burden += 2
		default:
			burden++
		}
	}
	return burden
}

// sizeOf returns the size of an answer or, while there is none, the least that it can be.
func (s *search) sizeOf(a *answer, st *state) int {
	switch {
	case a != nil:
		return a.size
	case st == nil:
		return 0
	}
	return s.size(st)
}

// advance takes an item as far as it can go without waiting. The sibling is asked for before the child, and a
// deferred formula that leaves a choice is split only once both are there and turn out not to satisfy it.
func (s *search) advance(it *item) {
	if it.goal.solved || !s.propagate(it) || s.repeats(it) {
		return
	}
	p := s.split(it.term)
	if it.sibling == nil {
		if it.sibling = s.ask(it, logic.Next, p.next); it.sibling == nil {
			return
		}
	}
	if it.child == nil {
		if it.child = s.ask(it, logic.Down, p.down); it.child == nil {
			return
		}
	}
	size := min(it.edge.node.weight+it.child.size+it.sibling.size, hugeSize)
	found := s.answerArena.New()
	*found = answer{node: it.edge.node, child: it.child, sibling: it.sibling, parts: p, size: size}
	for _, l := range p.deferred {
		if s.lemmas || !s.holds(found, s.formula(l), it.goal.at) {
			for _, t := range s.choices(make([]*term, 0, fewChoices), it, l) {
				s.schedule(item{attempt: s.refine(it.attempt, t), detour: it.detour, derived: true})
			}
			return
		}
	}
	s.conclude(it.goal, found)
}

// repeats reports whether the same attempt was derived before.
func (s *search) repeats(it *item) bool {
	if !it.derived {
		return false
	}
	if s.tried[it.attempt] {
		return true
	}
	s.tried[it.attempt] = true
	s.work.steps += 4
	return false
}

// propagate expands the deferred formulas that leave no choice, and reports whether the item can still succeed.
func (s *search) propagate(it *item) bool {
	for i := 0; !s.work.spent(); i++ {
		pending := s.split(it.term).deferred
		if i >= len(pending) {
			return true
		}
		switch choices := s.choices(make([]*term, 0, fewChoices), it, pending[i]); len(choices) {
		case 0:
			return false
		case 1:
			before := it.attempt
			it.attempt = s.refine(before, choices[0])
			it.derived = it.derived || it.sibling != before.sibling || it.child != before.child
			i--
		}
	}
	return false
}

const fewChoices = 8

// choices appends the terms that the item's term may become when the deferred literal l is expanded.
func (s *search) choices(choices []*term, it *item, l literal) []*term {
	rest := s.without(it.term, l)
	for _, t := range s.expand(s.formula(l), it.edge.node, it.goal.at) {
		s.work.steps += 1 + len(rest.literals)/8
		if t = s.pruneOnce(it.edge, t); t == nil || s.thorough && !s.mayBeMet(t) {
			continue
		}
		s.work.steps += len(t.literals) / 16 // a term is kept for good, so the budget must bound its length too
		switch t = s.and(rest, t); {
		case t == rest:
			return rest.alone[:]
		case t != nil && s.fits(it.edge.node, t):
			choices = append(choices, t)
		}
	}
	return choices
}

type pruning struct {
	edge *edge
	term *term
}

// longTerm is the number of literals from which it pays to remember how a term was pruned.
const longTerm = 6

// pruneOnce is prune for a term that may come up again in this run.
func (s *search) pruneOnce(e *edge, t *term) *term {
	if t == nil || len(t.literals) < longTerm {
		return s.prune(e, t)
	}
	pruned, known := s.pruned[pruning{e, t}]
	if !known {
		pruned = s.prune(e, t)
		s.pruned[pruning{e, t}] = pruned
	}
	return pruned
}

// refine returns the attempt with a stronger term, and without the answers to moves that have changed.
func (s *search) refine(at attempt, t *term) attempt {
	before, after := s.split(at.term), s.split(t)
	if before.next != after.next {
		at.sibling = nil
	}
	if before.down != after.down {
		at.child = nil
	}
	at.term = t
	return at
}

// ask returns a forest beyond the item's edge that meets move and demands nothing, if one is at hand.
// Otherwise it returns nil, and the item is resumed with each answer.
func (s *search) ask(it *item, dir logic.Dir, move *logic.Formula) *answer {
	st := s.beyond(it.edge, dir)
	switch op := move.Op(); {
	case st == nil:
		return s.nothing
	case op == logic.OpTrue:
		return s.anyForest(st)
	case op == logic.OpFalse:
		return nil
	case op == logic.OpBox && s.nullable(st):
		return s.nothing
	}
	g := s.goal(goalKey{st, move.Body(), positionAfter(dir)}, it.estimate-s.size(st))
	if g.solved && it.sibling != nil {
		return g.answers[0]
	}
	if !g.solved && !g.closed {
		g.waiting = append(g.waiting, it)
	}
	for _, a := range g.answers {
		s.resume(it, a)
	}
	return nil
}

// resume goes on with a waiting item. What the answer demands becomes a deferred formula of the item's own node.
func (s *search) resume(it *item, a *answer) {
	if it.goal.solved {
		return
	}
	at := it.attempt
	if at.sibling == nil {
		at.sibling = a
	} else {
		at.child = a
	}
	if a.parts.demands != s.empty {
		if at.term = s.and(at.term, s.of(literalOf(deferred, a.parts.demand))); at.term == nil {
			return
		}
	}
	s.schedule(item{attempt: at, detour: it.detour})
	if len(it.others) > 0 && a.parts.demands != s.empty {
		s.resumeOthers(item{attempt: at, detour: it.detour}, it.others, a.parts.demand)
	}
}

// resumeOthers goes on with the other edges of an item, except those that just pass a demand on as its own edge does.
func (s *search) resumeOthers(at item, others []*edge, demand *logic.Formula) {
	own := s.expand(demand, at.edge.node, at.goal.at)
	passes := !slices.ContainsFunc(own, func(t *term) bool { return s.split(t).demands != t })
	s.work.steps += len(others)
	for _, at.edge = range others {
		if terms := s.expand(demand, at.edge.node, at.goal.at); len(terms) > 0 && (!passes || !slices.Equal(terms, own)) {
			s.schedule(at)
		}
	}
}

// conclude gives g an answer, unless it has one that demands no more.
func (s *search) conclude(g *goal, a *answer) {
	demands := a.parts.demands
	s.work.steps += 1 + len(g.answers)/8
	if slices.ContainsFunc(g.answers, func(b *answer) bool { return b.parts.demands.within(demands) }) {
		return
	}
	weaker := g.answer[:0]
	if len(g.answers) > 0 {
		weaker = make([]*answer, 0, len(g.answers)+1)
	}
	for _, b := range g.answers {
		if !demands.within(b.parts.demands) {
			weaker = append(weaker, b)
		}
	}
	g.answers, g.solved = append(weaker, a), demands == s.empty
	for _, it := range g.waiting {
		s.resume(it, a)
	}
	for _, asker := range g.askers {
		s.conclude(asker, a)
	}
}

type truthKey struct {
	forest *answer
	f      *logic.Formula
	at     position
}

// holds reports whether f is sure to hold at the first node of a forest, given its label and its demands.
func (s *search) holds(forest *answer, f *logic.Formula, at position) bool {
	key := truthKey{forest, f, at}
	truth, known := s.truths[key]
	if !known && !s.work.spent() {
		s.work.steps += 2
		truth = slices.ContainsFunc(s.expand(f, forest.node, at), func(t *term) bool {
			s.work.steps++
			return !slices.ContainsFunc(t.literals, func(l literal) bool { return !s.holdsLiteral(forest, l, at) })
		})
		s.truths[key] = truth
	}
	return truth
}

func (s *search) holdsLiteral(forest *answer, l literal, at position) bool {
	f := s.formula(l)
	switch {
	case l.role() == deferred:
		return s.holds(forest, f, at)
	case l.role() == demanded || !isMove(f):
		return forest.parts != nil && (forest.parts.demands.has(l) || forest.parts.label.has(l))
	}
	beyond := forest.child
	if f.Dir() == logic.Next {
		beyond = forest.sibling
	}
	if s.unfold(beyond).node == nil {
		return f.Op() == logic.OpBox
	}
	return s.holds(beyond, f.Body(), positionAfter(f.Dir()))
}
