package strexpr

import (
	"github.com/xqtc/xqtc/internal/analysis/flow"
	"github.com/xqtc/xqtc/internal/strings/cfg"
	"github.com/xqtc/xqtc/internal/strings/strlang"
)

// A grammar forgets that two parts of a string depend on one value, as a start tag and an end tag
// do. So a concatenation is read again for each case of a value that one part tests and another reads.

const (
	maxSplits = 8  // that are nested
	maxCases  = 48 // of one value
)

// An event is the reading of a key. With cases, which leave nothing out, knowing which of them holds would have helped.
type event struct {
	key   *key
	cases []fact
}

// offerTest notes the facts that a condition has added to an env, each with its opposite.
func (b *builder) offerTest(before, after env) {
	for f := after.facts; f != before.facts; f = f.older {
		old := known(f.key, before.facts)
		switch {
		case f.spelling != nil:
			if !strlang.Subset(old.spelling, f.spelling) && !strlang.Disjoint(old.spelling, f.spelling) {
				b.offer(f.key, fact{spelling: f.spelling}, fact{spelling: strlang.Complement(f.spelling)})
			}
		case old.least < f.least && f.least <= old.most:
			b.offer(f.key, fact{least: f.least, most: flow.Many}, fact{most: f.least - 1})
		case old.least <= f.most && f.most < old.most:
			b.offer(f.key, fact{least: f.most + 1, most: flow.Many}, fact{most: f.most})
		}
	}
}

// offerValues notes that a value is one of a few strings, or else a name, which a symbol can stand for.
func (b *builder) offerValues(k *key, lang *strlang.Lang) {
	members, few := lang.Members(maxCases)
	if !few && cfg.IsName(lang) {
		b.offer(k, fact{spelling: strlang.Any(), symbol: cfg.Symbol(k.id + 1)})
	}
	if len(members) < 2 {
		return
	}
	cases := []fact{{spelling: strlang.Complement(lang)}}
	for _, member := range members {
		cases = append(cases, fact{spelling: strlang.Literal(member)})
	}
	b.offer(k, cases...)
}

func (b *builder) offer(k *key, cases ...fact) {
	for i := range cases {
		cases[i].key = k
	}
	b.log = append(b.log, event{k, cases})
}

// together reads n parts of a string in one env, and joins them.
func (b *builder) together(n int, at env, read func(i int, at env) sequence, join func(x, y sequence) sequence) sequence {
	boundAt, starts := b.serial, []int{len(b.log)}
	var all sequence
	for i := range n {
		if part := read(i, at); i == 0 {
			all = part
		} else {
			all = join(all, part)
		}
		starts = append(starts, len(b.log))
	}
	if b.work > carefulWork || b.couldSplit && b.splits == 0 {
		return all
	}
	cases := b.shared(starts, boundAt)
	if b.couldSplit = b.couldSplit || cases != nil; cases == nil || b.splits == 0 {
		return all
	}
	b.splits--
	all = sequence{}
	for _, f := range cases {
		all = all.or(b.together(n, b.learn(at, f), read, join))
	}
	if b.splits++; cases[0].symbol != 0 {
		all.some = cfg.Bind(all.some)
	}
	return all
}

// shared returns the cases of a key that was offered in one stretch of the log and read in another, and is no younger than boundAt.
func (b *builder) shared(starts []int, boundAt int) []fact {
	type use struct {
		stretch int
		cases   []fact
		twice   bool
	}
	uses := map[*key]*use{}
	for i := range len(starts) - 1 {
		for _, e := range b.log[starts[i]:starts[i+1]] {
			if uses[e.key] == nil {
				uses[e.key] = &use{stretch: i}
			}
			u := uses[e.key]
			if u.twice = u.twice || u.stretch != i; u.cases == nil {
				u.cases = e.cases
			}
			if u.twice && u.cases != nil && e.key.boundAt <= boundAt {
				return u.cases
			}
		}
	}
	return nil
}
