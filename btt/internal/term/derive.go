package term

import (
	"slices"

	"github.com/xqtc/xqtc/internal/types/grammar"
)

// A step names a derivative, for the memo table.
type step struct {
	from, by *Term
	mode     mode
}

type mode uint8

const (
	strict  mode = iota
	lenient      // as if whatever must come first were there
	closing      // no more attributes
	waiving      // no more attributes, and the required ones forgiven
)

// Derive returns what may follow one item that matches each of the letters.
func Derive[L Letter](tb *Table, t *Term, letters ...L) *Term {
	if len(letters) != 1 || t.id <= anyText.id {
		return deriveAll(tb, t, letters, strict)
	}
	var moves []move
	if known := t.moves.Load(); known != nil {
		moves = *known
	}
	for i := range moves {
		if moves[i].letter == Letter(letters[0]) {
			return moves[i].next
		}
	}
	next := deriveAll(tb, t, letters, strict)
	if len(moves) < mostMoves {
		t.moves.Store(new(append(slices.Clip(moves), move{letters[0], next})))
	}
	return next
}

// mostMoves is how many derivatives a term keeps at hand.
const mostMoves = 8

// Leap is Derive, but it may jump over required items to reach the letter.
func Leap[L Letter](tb *Table, t *Term, letters ...L) *Term {
	return deriveAll(tb, t, letters, lenient)
}

func deriveAll[L Letter](tb *Table, t *Term, letters []L, m mode) *Term {
	tb.mu.Lock()
	defer tb.mu.Unlock()
	result := None
	for _, letter := range letters {
		if leaf := tb.leaves[letter]; leaf != nil {
			result = tb.or(result, tb.derive(t, leaf, m))
		}
	}
	return result
}

// Text returns what may follow text.
func (tb *Table) Text(t *Term) *Term {
	if !t.hasText {
		return None
	}
	tb.mu.Lock()
	defer tb.mu.Unlock()
	return tb.derive(t, anyText, strict)
}

func (tb *Table) derive(t, by *Term, m mode) *Term {
	switch {
	case t == by && by == anyText:
		return anyText
	case t == by:
		return empty
	case by == anyText && !t.hasText, by != anyText && (by.id < t.lo || by.id > t.hi):
		return None
	}
	key := step{t, by, m}
	result := tb.steps[key]
	if result == nil {
		result = tb.deriveCompound(t, by, m)
		tb.steps[key] = result
	}
	return result
}

func (tb *Table) deriveCompound(t, by *Term, m mode) *Term {
	switch t.op {
	case grammar.Choice:
		var results []*Term
		for _, item := range t.items {
			if d := tb.derive(item, by, m); d != None {
				results = append(results, d)
			}
		}
		return tb.choice(results)
	case grammar.Repeat:
		rest := tb.repeat(t.items[0], max(t.min-1, 0), max(t.max-1, grammar.Unbounded))
		return tb.pair(grammar.Sequence, tb.derive(t.items[0], by, m), rest)
	}
	left, right := t.items[0], t.items[1]
	first := tb.pair(t.op, tb.derive(left, by, m), right)
	switch {
	case t.op == grammar.Interleave || by.hasAttr:
		return tb.or(first, tb.pair(t.op, left, tb.derive(right, by, m)))
	case left.nullable || m == lenient:
		return tb.or(first, tb.derive(right, by, m))
	}
	return first
}

// Close returns what is left of t when no more attributes come: None if one is still required.
func (tb *Table) Close(t *Term) *Term {
	if !t.hasAttr {
		return t
	}
	tb.mu.Lock()
	defer tb.mu.Unlock()
	return tb.close(t, closing)
}

// Waive is Close, but it forgives missing attributes.
func (tb *Table) Waive(t *Term) *Term {
	tb.mu.Lock()
	defer tb.mu.Unlock()
	return tb.close(t, waiving)
}

func (tb *Table) close(t *Term, m mode) *Term {
	switch {
	case !t.hasAttr:
		return t
	case t.op == grammar.Attr && m == waiving:
		return empty
	case t.op == grammar.Attr:
		return None
	}
	key := step{from: t, mode: m}
	result := tb.steps[key]
	if result != nil {
		return result
	}
	items := make([]*Term, len(t.items))
	for i, item := range t.items {
		items[i] = tb.close(item, m)
	}
	switch t.op {
	case grammar.Choice:
		result = tb.choice(items)
	case grammar.Repeat:
		result = tb.repeat(items[0], t.min, t.max)
	default:
		result = tb.pair(t.op, items[0], items[1])
	}
	tb.steps[key] = result
	return result
}

// First returns the letters that may come next in a term without attributes.
func (t *Term) First() map[Letter]bool {
	return t.collect(func(t *Term) []*Term {
		if t.op == grammar.Sequence && !t.items[0].nullable {
			return t.items[:1]
		}
		return t.items
	})
}

// Needed returns the letters that would bring a term without attributes nearer to its end.
func (t *Term) Needed() map[Letter]bool {
	return t.collect(func(t *Term) []*Term {
		switch {
		case t.nullable:
			return nil
		case t.op == grammar.Sequence && t.items[0].nullable:
			return t.items[1:]
		case t.op == grammar.Sequence:
			return t.items[:1]
		}
		return t.items
	})
}

// Lacking returns the attributes for want of which t cannot be closed.
func (tb *Table) Lacking(t *Term) map[Letter]bool {
	if tb.Close(t) != None {
		return nil
	}
	return t.collect(func(t *Term) []*Term {
		var lacking []*Term
		for _, item := range t.items {
			if tb.Close(item) == None {
				lacking = append(lacking, item)
			}
		}
		return lacking
	})
}

// collect returns the letters that are reached by way of the items that follow selects.
func (t *Term) collect(follow func(*Term) []*Term) map[Letter]bool {
	letters, seen := map[Letter]bool{}, map[*Term]bool{}
	var walk func(*Term)
	walk = func(t *Term) {
		if t.letter != nil {
			letters[t.letter] = true
		} else if !seen[t] {
			seen[t] = true
			for _, item := range follow(t) {
				walk(item)
			}
		}
	}
	walk(t)
	return letters
}
