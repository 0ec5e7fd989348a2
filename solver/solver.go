// Package solver decides whether a formula holds in some tree of a type, and if so builds a small one.
//
// The type stays an automaton. At a type of node, a formula expands into terms, each of which asks
// something of the first child, of the next sibling and of the predecessor (expand.go). The search
// works downwards through goals, which pair a state with a formula, and hands the demands on a
// predecessor back up (search.go). A polynomial analysis prunes it (analysis.go). On a long
// question, an ascent from the leaves takes turns with it (ascent.go).
//
// The invariant: every true labelling of a tree is found, so Unsatisfiable is a proof for any
// formula. What is found is consistent at each node, which for a cycle-free formula makes it true.
package solver

import (
	"context"
	"maps"
	"math"
	"math/rand/v2"
	"strings"

	"github.com/xqtc/xqtc/btt"
	"github.com/xqtc/xqtc/internal/files/xmltree"
	"github.com/xqtc/xqtc/logic"
)

// DefaultBudget is a number of steps that takes a second or two.
const DefaultBudget = 5_000_000

const (
	briefItems = 3000 // in the first search, which takes nothing but the plain way
	maxRounds  = 4    // searches in one call of Another
)

// The search has a head start on the ascent: so many steps for each type of node, and for a few more.
const (
	headStart  = 500
	typesAhead = 100
)

// A Status is the solver's verdict.
type Status uint8

// The verdicts.
const (
	Unsatisfiable Status = iota
	Satisfiable
	OutOfBudget // the steps ran out, or the context ended
)

func (s Status) String() string {
	return [...]string{"unsatisfiable", "satisfiable", "out of budget"}[s]
}

// A Result is a verdict, with a model where there is one.
type Result struct {
	Status Status
	// Inputs has a node for each input: a document, or an attribute node that holds the value.
	// IDs, keys and namespace declarations are left to btt's Repair.
	Inputs []*xmltree.Node
	Free   []*xmltree.Node // the texts and attributes among them of whose values the formula asked nothing
	Steps  int

	answered bool // it comes from a Solver
}

// NoModel reports whether a Solver has proved that the formula has no model. Unlike a test of Status, it is false of the zero Result.
func (r Result) NoModel() bool { return r.answered && r.Status == Unsatisfiable }

// A Solver answers questions about the trees of one Universe, and remembers what it learns
// from each for the next. It belongs to one goroutine.
type Solver struct {
	loose   *search
	ordered *search // reads large interleaves in the declared order; made on demand
	last    *logic.Formula
	given   map[string]bool // the models of last so far
	round   uint64
}

// New returns a Solver for formulas of b.
func New(b *logic.Builder, u *btt.Universe) *Solver {
	return &Solver{loose: newSearch(newExpander(newTerms(b), &meter{}), u, false)}
}

// Solve looks for inputs that make f true at the Universe's Top, within a budget of steps.
func (s *Solver) Solve(ctx context.Context, f *logic.Formula, budget int) Result {
	s.loose.work.reset(ctx, budget)
	s.last, s.given, s.round = f, nil, 0
	return s.result(s.decide(f, (*search).top))
}

// Another looks for a model of the last formula solved that differs from those given so far, in its shape
// or its values. Any Status but Satisfiable only means that it found none.
func (s *Solver) Another(ctx context.Context, budget int) Result {
	s.loose.work.reset(ctx, budget)
	for tries := 0; s.last != nil && tries < maxRounds; tries++ {
		m, status := s.decide(s.last, (*search).top)
		if status != Satisfiable {
			break
		}
		var text strings.Builder
		for _, input := range m.root.Children {
			text.WriteString(input.Value + "\x00" + xmltree.Serialize(input))
		}
		if s.given == nil {
			s.given = map[string]bool{text.String(): true}
		} else if !s.given[text.String()] {
			s.given[text.String()] = true
			return s.result(m, status)
		}
		s.round++
	}
	return s.result(nil, OutOfBudget)
}

func (s *Solver) result(m *model, status Status) Result {
	r := Result{Status: status, Steps: s.loose.work.steps, answered: true}
	if status == Satisfiable {
		r.Inputs, r.Free = m.root.Children, m.free
		for _, input := range r.Inputs {
			m.spellComments(input)
			input.Parent = nil
			xmltree.Rank(input)
		}
	}
	return r
}

// decide returns a model of f whose root is that of one of the starting edges.
func (s *Solver) decide(f *logic.Formula, start func(*search) []edge) (*model, Status) {
	m, status := s.loose.find(f, start, s.round)
	if status != Satisfiable || len(m.loose) == 0 {
		return m, status
	}
	if s.ordered == nil {
		s.ordered = newSearch(s.loose.expander, s.loose.universe, true)
	}
	if exact, status := s.ordered.find(f, start, s.round); status != Unsatisfiable {
		return exact, status
	}
	for status == Satisfiable && m.tighten(f) {
		m, status = s.loose.find(f, start, s.round)
	}
	return m, status
}

func newSearch(x *expander, u *btt.Universe, ordered bool) *search {
	a := &analysis{automaton: newAutomaton(u, ordered), expander: x}
	return &search{analysis: a, goals: map[uint64]*goal{}, somewhere: map[*logic.Formula]bool{}, nothing: &answer{}, brief: briefItems, headStart: headStart}
}

func (s *search) top() []edge { return []edge{{node: s.automaton.node(s.universe.Top()), next: s.end}} }

// find searches once. Each round but the first takes another way, and chooses other values.
func (s *search) find(f *logic.Formula, start func(*search) []edge, round uint64) (*model, Status) {
	var rng *rand.Rand
	if s.noise = 0; round > 0 {
		rng = rand.New(rand.NewPCG(round, 0))
		s.noise = rng.Uint64() | 1
		maps.DeleteFunc(s.goals, func(_ uint64, g *goal) bool { return len(g.answers) > 0 })
	}
	var m *model
	status := OutOfBudget
	s.work.race(func() {
		if found, complete := s.descend(start(s), f); complete {
			m, status = s.verdict(found, rng)
		}
	}, s.headStart*(typesAhead+s.universe.Len()), func(spend func(int) bool) bool {
		if s.lemmas {
			return false
		}
		found, complete := s.ascend(start(s), f, spend)
		if !complete {
			return false
		}
		if m, status = s.verdict(found, rng); m != nil && !m.satisfies(f) {
			m, status = nil, OutOfBudget
		}
		return status != OutOfBudget
	})
	return m, status
}

// descend runs the search: briefly at first, and then with the checks that look at the whole schema.
func (s *search) descend(edges []edge, f *logic.Formula) (found *answer, complete bool) {
	s.thorough = false
	if found, complete = s.run(edges, f, root, s.brief); complete || s.work.spent() {
		return found, complete
	}
	s.thorough = true
	s.refuteSeeks(f)
	return s.run(edges, f, root, math.MaxInt)
}

// verdict turns the outcome of a complete search into a model and a status.
func (s *search) verdict(found *answer, rng *rand.Rand) (*model, Status) {
	if found == nil {
		return nil, Unsatisfiable
	}
	if m := s.writeOut(found, rng); m != nil {
		return m, Satisfiable
	}
	return nil, OutOfBudget
}
