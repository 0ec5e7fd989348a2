package cfg

import (
	"slices"

	"github.com/xqtc/xqtc/internal/strings/strlang"
)

// A name that may be any of infinitely many strings cannot be spelt out in a frame. So where the leaves
// with one Symbol are known to give the same string, the machine reads that Symbol as one letter of a tag's name.

// A Symbol stands for one string, throughout each string of the Term that Bind makes of it. It is a positive number.
type Symbol int

// A name holds a Symbol as a character that no XML name has.
const (
	firstSymbol = 0xF0000
	maxSymbol   = 0xFFFD
)

func isSymbol(c rune) bool { return c > firstSymbol }

// IsName reports whether each string of a language is an XML name with no colon.
func IsName(lang *strlang.Lang) bool {
	return strlang.Subset(lang, strlang.MustPattern(`[\i-[:]][\c-[:]]*`))
}

// Naming returns a leaf as one whose string is that of a Symbol.
func (t *Term) Naming(s Symbol) *Term {
	if t == nil || s > maxSymbol || !IsName(t.lang) {
		return t
	}
	named := *t
	named.symbol = s
	return &named
}

// Bind returns t as the stretch in which some Symbol keeps its meaning.
func Bind(t *Term) *Term {
	if t == nil {
		return nil
	}
	return compound(binder, []*Term{t})
}

// letter returns the frame that only a Symbol gets past.
func (m *machine) letter(c rune) *frame {
	type letterKey rune
	return m.intern(letterKey(c), func(f *frame) {
		f.symbolic, f.linear = true, func() []move { return []move{{symbol: c}} }
	})
}

// runSymbol reads a leaf as one letter, if a tag's name can take it here.
func (p *prover) runSymbol(t *Term, from outcome) []outcome {
	var stacks []*stack
	c := firstSymbol + rune(t.symbol)
	for _, o := range p.explore(from.state).options {
		if o.symbol == c || o.symbol == firstSymbol {
			stacks = append(stacks, p.push(o.pushed(c), o.rest))
		}
	}
	if len(stacks) == 0 {
		return nil
	}
	return []outcome{{p.state(stacks), from.trail}}
}

// runBinder hides the frames that have a Symbol from outside, and lets out none that has one.
func (p *prover) runBinder(t *Term, from outcome) (result []outcome) {
	tops, hidden := p.cut(from.state, func(st *stack) ([]*frame, *stack) {
		var frames []*frame
		for ; st.top != nil && !st.top.symbolic; st = st.rest {
			frames = append(frames, st.top)
		}
		return frames, st
	})
	for _, o := range p.run(t.subs[0], outcome{tops, from.trail}) {
		closed := slices.DeleteFunc(slices.Clone(o.stacks), func(st *stack) bool {
			frames, _ := st.split(-1)
			return anySymbolic(frames)
		})
		result = p.add(result, p.restored(outcome{p.state(closed), o.trail}, hidden))
	}
	return result
}

func anySymbolic(frames []*frame) bool {
	return slices.ContainsFunc(frames, func(f *frame) bool { return f.symbolic })
}
