package infer

import (
	"slices"

	"github.com/xqtc/xqtc/internal/analysis/values"
	"github.com/xqtc/xqtc/internal/strings/strlang"
)

// maxJoinStates is the most states of a language at which an item of a join may end.
const maxJoinStates = 12

// A joinKey names the machine that joins some values, and looks for the result in a language.
type joinKey struct {
	items, separator string
	lang             *strlang.Lang
}

// joinedExactly claims that the items of string-join(a, ","), of which there are some, join to a member of a language.
// It runs the language's automaton over them, which loses nothing, and returns nil if that has too many states.
func (c *checker) joinedExactly(from stream, items values.Set, separator string, lang *strlang.Lang) *claim {
	states := []*strlang.Lang{nil} // what may follow the items so far; state 0 has read none
	var leads [][]*strlang.Lang    // by state and next state: the items that lead there
	for q := 0; q < len(states); q++ {
		before := lang
		if q > 0 {
			before = states[q].Derive(separator)
		}
		reached, ok := strlang.Reach(before, items.Lang(), maxJoinStates)
		lead := make([]*strlang.Lang, len(states)+len(reached))
		for _, after := range reached {
			if !slices.Contains(states, after) {
				states = append(states, after)
			}
			lead[slices.Index(states, after)] = strlang.Leading(before, after)
		}
		if leads = append(leads, lead); !ok || len(states) > maxJoinStates {
			return nil
		}
	}
	m := c.shared(machineKey{role: "join", extra: joinKey{items.Key(), separator, lang}}, func() *machine {
		return &machine{
			closed: true,
			done:   func(q int) bool { return states[q] == strlang.Any() },
			step: func(q int, it *item) (all outcomes) {
				for to, lead := range leads[q] {
					if lead != nil {
						all = append(all, outcome{to, c.holds(it, items.Spelled(lead))})
					}
				}
				return c.merge(all)
			},
		}
	})
	p := never
	for _, o := range from(m, 0) {
		if o.to > 0 && states[o.to].Final() {
			p = c.or(p, o.when)
		}
	}
	return p
}
