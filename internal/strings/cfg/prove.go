package cfg

import (
	"context"
	"slices"

	"github.com/xqtc/xqtc/internal/strings/strlang"
)

// The limits of one proof.
const (
	maxProofSteps = 1_500_000
	maxSuspects   = 40
	maxLeafStates = 3000 // beyond which a leaf is known only by its alphabet
	maxCutHeight  = 4
)

// A Verdict is the outcome of a proof.
type Verdict struct {
	// Fits says that every string fits the grammar, provided that no leaf has a value that Suspects lists.
	Fits     bool
	Suspects []Suspect
	Steps    int // that the proof took
}

// A Suspect is some values of the leaves with one origin that may break the string.
type Suspect struct {
	Origin any
	Values *strlang.Lang
}

// Prove tries to show that the strings of a Term fit the grammar.
// Where a value of a leaf seems to be in the way, it lists that value as a suspect and tries again without it.
func (g *Grammar) Prove(ctx context.Context, t *Term) (v Verdict) {
	if t == nil {
		return Verdict{Fits: true}
	}
	p := &prover{stepper: newStepper(newMachine(ctx, maxProofSteps)), excluded: map[any]*strlang.Lang{}}
	within(func() {
		start := p.state([]*stack{p.stack(g.start(p.machine), p.bottom)})
		for v.Fits = p.fits(t, start); !v.Fits && len(v.Suspects) < maxSuspects; v.Fits = p.fits(t, start) {
			suspect, ok := p.failure.suspect()
			if !ok {
				return
			}
			v.Suspects = append(v.Suspects, suspect)
			if before := p.excluded[suspect.Origin]; before != nil {
				suspect.Values = strlang.Union(before, suspect.Values)
			}
			p.excluded[suspect.Origin] = suspect.Values
		}
	})
	v.Steps = maxProofSteps - p.budget
	return v
}

// A prover runs the machine over Terms.
type prover struct {
	*stepper
	excluded map[any]*strlang.Lang // by origin

	height    int // of the tops that a rule is summarised on
	failure   *trail
	results   map[runKey][]outcome // of this pass
	summaries map[runKey][]outcome // of rules, on the tops of stacks; they grow from pass to pass
	entered   map[runKey]bool
	grown     bool
}

type runKey struct {
	term *Term
	from *state
}

// An outcome is a state that some string leads to.
type outcome struct {
	*state
	trail
}

// fits reports whether every string of t leads to a state that accepts.
func (p *prover) fits(t *Term, start *state) bool {
	for p.height = 1; p.height <= maxCutHeight; p.height *= 2 {
		p.failure, p.summaries = nil, map[runKey][]outcome{}
		for p.grown = true; p.grown && p.failure == nil; {
			p.grown, p.results, p.entered = false, map[runKey][]outcome{}, map[runKey]bool{}
			for _, o := range p.run(t, outcome{state: start}) {
				if !p.explore(o.state).accepts {
					p.fail(o.trail)
				}
			}
		}
		if p.failure == nil || !p.hitHole {
			break
		}
	}
	return p.failure == nil
}

func (p *prover) fail(t trail) {
	if p.failure == nil {
		p.failure = &t
	}
}

// add appends the outcomes whose states are new.
func (p *prover) add(to []outcome, more ...outcome) []outcome {
	for _, o := range more {
		if p.spend(1 + len(to)/16); !slices.ContainsFunc(to, func(known outcome) bool { return known.state == o.state }) {
			to = append(to, o)
		}
	}
	return to
}

// run returns the states that the strings of t lead to. Once there is a failure, the result is of no use.
func (p *prover) run(t *Term, from outcome) []outcome {
	key := runKey{t, from.state}
	result, known := p.results[key]
	if p.spend(1); known || p.failure != nil {
		return result
	}
	switch t.kind {
	case leaf:
		result = p.runLeaf(t, from)
	case concatenation:
		result = []outcome{from}
		for _, part := range t.subs {
			var next []outcome
			for _, o := range result {
				next = p.add(next, p.run(part, o)...)
			}
			result = next
		}
	case choice:
		result = p.runParts(t, from)
	case repetition:
		result = []outcome{from}
		for i := 0; i < len(result); i++ {
			result = p.add(result, p.run(t.subs[0], result[i])...)
		}
	case binder:
		result = p.runBinder(t, from)
	case nonterminal:
		result = p.runRule(t, from)
	}
	p.results[key] = result
	return result
}

func (p *prover) runParts(t *Term, from outcome) (result []outcome) {
	for _, part := range t.parts() {
		result = p.add(result, p.run(part, from)...)
	}
	return result
}

// runRule sees only the tops of the stacks. There are finitely many, so recursion comes back to a summary.
func (p *prover) runRule(t *Term, from outcome) (result []outcome) {
	tops, hidden := p.cut(from.state, func(st *stack) ([]*frame, *stack) { return st.split(p.height) })
	key := runKey{t, tops}
	if !p.entered[key] {
		p.entered[key] = true
		found, before := p.runParts(t, outcome{tops, from.trail}), p.summaries[key]
		p.summaries[key] = p.add(before, found...)
		p.grown = p.grown || len(p.summaries[key]) > len(before)
	}
	for _, o := range p.summaries[key] {
		result = p.add(result, p.restored(o, hidden))
	}
	return result
}

func (p *prover) restored(o outcome, hidden map[*stack][]*stack) outcome {
	if o.state = p.restore(o.state, hidden); len(o.stacks) == 0 {
		p.fail(o.trail)
	}
	return o
}

func (p *prover) runLeaf(t *Term, from outcome) []outcome {
	if t.symbol != 0 {
		if result := p.runSymbol(t, from); result != nil {
			return result
		}
	}
	lang := t.lang
	if excluded := p.excluded[t.origin]; excluded != nil {
		lang = strlang.Minus(lang, excluded)
	}
	_, constant := t.lang.Single()
	result, finished := p.walk(t, lang, from, !constant)
	if !finished && slices.ContainsFunc(from.options, func(o option) bool { return o.each != nil }) {
		p.fail(from.trail) // there are too many names to spell out
	} else if !finished {
		shortest, _ := lang.Lengths()
		lang = strlang.Repeat(strlang.Chars(lang.Alphabet()), min(shortest, 1), -1)
		if excluded := p.excluded[t.origin]; excluded != nil {
			lang = strlang.Minus(lang, excluded)
		}
		result, _ = p.walk(t, lang, from, false)
	}
	return result
}

// walk searches the product of a leaf's automaton and the machine, breadth first. If limited, it may give up.
func (p *prover) walk(t *Term, lang *strlang.Lang, from outcome, limited bool) (result []outcome, finished bool) {
	type pair struct {
		lang  *strlang.Lang
		state *state
	}
	type visit struct {
		pair
		read *spelling
	}
	seen := map[pair]bool{{lang, from.state}: true}
	for todo := []visit{{pair: pair{lang, from.state}}}; len(todo) > 0; todo = todo[1:] {
		at := todo[0]
		if limited && len(seen) > maxLeafStates {
			return nil, false
		}
		if at.lang.Final() {
			result = p.add(result, outcome{at.state, from.after(t, at.read, true)})
		}
		for _, edge := range at.lang.Edges() {
			for _, step := range p.feed(at.state, edge.Chars, t.escapes) {
				next := visit{pair{edge.Next, step.to}, &spelling{before: at.read, chars: step.chars}}
				switch {
				case seen[next.pair]:
				case len(step.to.stacks) > 0:
					seen[next.pair], todo = true, append(todo, next)
				case !edge.Next.IsEmpty():
					p.fail(from.after(t, next.read, false))
					return nil, true
				}
			}
		}
	}
	return result, true
}

// feed is step for characters that pass through escapes first. The transitions that it returns may overlap.
func (p *prover) feed(q *state, chars strlang.Set, escapes []*Escape) (all []transition) {
	if len(escapes) == 0 {
		return p.step(q, chars)
	}
	for _, r := range *escapes[0] {
		hit := chars.Intersect(r.Chars)
		if hit.IsEmpty() {
			continue
		}
		chars = chars.Minus(hit)
		reached := []transition{{hit, q}}
		for i, part := range r.Parts {
			if i > 0 {
				reached = p.feedAll(reached, hit, escapes[1:])
			}
			for _, c := range part {
				reached = p.feedAll(reached, strlang.Between(c, c), escapes[1:])
			}
		}
		all = append(all, reached...)
	}
	if !chars.IsEmpty() {
		all = append(all, p.feed(q, chars, escapes[1:])...)
	}
	return all
}

// feedAll extends transitions by a further character.
func (p *prover) feedAll(from []transition, chars strlang.Set, escapes []*Escape) (all []transition) {
	for _, first := range from {
		for _, second := range p.feed(first.to, chars, escapes) {
			if next := (transition{first.chars, second.to}); !slices.Contains(all, next) {
				all = append(all, next)
			}
		}
	}
	return all
}
