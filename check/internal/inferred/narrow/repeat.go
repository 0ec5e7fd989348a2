package narrow

import (
	"fmt"
	"slices"

	"github.com/xqtc/xqtc/check/internal/inferred/tree"
)

// mostUnrolled is the largest count that is followed one repetition at a time.
const mostUnrolled = 64

// repeat is words for a repetition.
func (n *narrower) repeat(p *tree.Pattern, q state, wanted func(state) bool) *tree.Pattern {
	body := p.Items[0]
	if p.Max == 1 {
		if wanted(q) {
			return n.b.Choice(n.words(body, q, wanted), n.b.Empty)
		}
		return n.words(body, q, wanted)
	}
	a := n.automaton(body, q, wanted)
	free := a.eliminated()
	if each, least, most := tree.Counted(free); each.Op == tree.Child && body.Op == tree.Child || len(a.edges) == 1 && free.Op == tree.Repeat && each == a.edges[0][0] {
		if most == tree.Unbounded || p.Max != tree.Unbounded && p.Max < most {
			most = p.Max
		}
		return n.b.Repeat(each, max(least, p.Min), most)
	}
	switch {
	case p.Max == tree.Unbounded && (p.Min == 0 || p.Min == 1 && !wanted(q)):
		return free
	case p.Max == tree.Unbounded:
		return n.row(tree.Sequence, append(slices.Repeat([]*tree.Pattern{body}, p.Min), n.b.Repeat(body, 0, p.Max)), q, wanted)
	}
	const mostWritten = 8
	optional := min(p.Max-p.Min, mostWritten)
	if optional < p.Max-p.Min {
		n.lose("a condition across so many repetitions")
	}
	return n.row(tree.Sequence, slices.Concat(slices.Repeat([]*tree.Pattern{body}, p.Min), slices.Repeat([]*tree.Pattern{n.b.Repeat(body, 0, 1)}, optional)), q, wanted)
}

// An automaton reads one repetition at each step. It starts in state 0.
type automaton struct {
	b     *tree.Builder
	edges [][]*tree.Pattern
	final []bool
}

// automaton returns the smallest one that it can find for any number of repetitions of a body.
func (n *narrower) automaton(body *tree.Pattern, q state, wanted func(state) bool) automaton {
	states := n.ends(n.b.Repeat(body, 0, tree.Unbounded), q)
	if body.Op == tree.Repeat { // the Builder has folded the two into one
		states = []state{q}
		for i := 0; i < len(states); i++ {
			states = added(states, n.ends(body, states[i])...)
		}
	}
	states = slices.DeleteFunc(added([]state{q}, states...), func(s state) bool {
		return s != q && !slices.ContainsFunc(n.ends(n.b.Repeat(body, 0, tree.Unbounded), s), wanted)
	})
	class := map[state]int{}
	for _, s := range states {
		class[s] = 0
	}
	for count := 1; ; {
		a, next, numbers := automaton{b: n.b}, map[state]int{}, map[string]int{}
		for _, s := range states {
			row, signature := make([]*tree.Pattern, count), fmt.Sprint(wanted(s), class[s])
			for to := range row {
				row[to] = n.words(body, s, func(end state) bool {
					c, live := class[end]
					return live && c == to
				})
				signature += fmt.Sprintf(" %p", row[to])
			}
			if _, known := numbers[signature]; !known {
				numbers[signature], a.edges, a.final = len(numbers), append(a.edges, row), append(a.final, wanted(s))
			}
			next[s] = numbers[signature]
		}
		if len(numbers) == count {
			return a
		}
		class, count = next, len(numbers)
	}
}

// eliminated returns the language of the automaton, by solving its equations from the last state to the first.
func (a automaton) eliminated() *tree.Pattern {
	b, size := a.b, len(a.edges)
	rows := make([][]*tree.Pattern, size) // the last column is what may end the word
	for i := range rows {
		if rows[i] = append(slices.Clone(a.edges[i]), b.None); a.final[i] {
			rows[i][size] = b.Empty
		}
	}
	for k := size - 1; k >= 0; k-- {
		loop := b.Repeat(rows[k][k], 0, tree.Unbounded)
		rows[k][k] = b.None
		for to := range rows[k] {
			rows[k][to] = b.Sequence(loop, rows[k][to])
		}
		for _, row := range rows[:k] {
			for to := range row {
				if to != k {
					row[to] = b.Choice(row[to], b.Sequence(row[k], rows[k][to]))
					need(row[to].Size() <= 10*mostParts)
				}
			}
			row[k] = b.None
		}
	}
	return rows[0][size]
}
