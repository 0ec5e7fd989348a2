package values

import (
	"github.com/xqtc/xqtc/internal/lang/xdm"
	"github.com/xqtc/xqtc/internal/strings/strlang"
)

// A Tokenizer describes fn:tokenize, for one pattern, by scalar functions that LookupIn knows and that are never run.
// Each takes the string first. Those that give a token are right only for a string that has that token.
//
// For tokenize($s, ",\s*"), a string is a row of steps, each a token and a separator, and then a last token.
// Where the pattern leaves a choice every way to cut is allowed, so the way that a processor takes is among them.
type Tokenizer struct {
	separator *strlang.Lang
	last      *strlang.Lang // the strings with no separator
	inner     *strlang.Lang // those of last that can stand before a separator
	swallowed *strlang.Lang // the strings that cannot follow a separator, which would take their first character
}

// NewTokenizer fails if the pattern is wrong, has anchors or matches the empty string.
func NewTokenizer(expr, flags string) (*Tokenizer, bool) {
	separator, anchored, err := strlang.Matched(expr, flags)
	if err != nil || anchored || separator.Final() {
		return nil, false
	}
	t := &Tokenizer{separator: separator, last: strlang.Complement(containing(separator)), swallowed: strlang.None()}
	t.inner = t.last
	pieces, ok := strlang.Pieces(expr, flags)
	if !ok || len(pieces.Parts) == 0 {
		return t, true
	}
	// The leftmost match wins, so a token does not end in a character that the separator could have begun with.
	if char := strlang.Chars(pieces.Parts[0].Lang.Alphabet()); strlang.Subset(strlang.Concat(char, separator), separator) {
		t.inner = strlang.Minus(t.last, strlang.Concat(strlang.Any(), char))
	}
	end := pieces.Parts[len(pieces.Parts)-1]
	if char := strlang.Chars(end.Lang.Alphabet()); end.Greedy && (end.Lang == strlang.Repeat(char, 0, -1) || end.Lang == strlang.Repeat(char, 1, -1)) {
		t.swallowed = strlang.Concat(char, strlang.Any())
	}
	return t, true
}

// Token returns the strings that can be a token.
func (t *Tokenizer) Token() *strlang.Lang { return t.last }

// Step returns a token of l with the separator after it. Unless it is the first, it follows a separator.
func (t *Tokenizer) Step(l *strlang.Lang, first bool) *strlang.Lang {
	step := strlang.Concat(strlang.Intersect(l, t.inner), t.separator)
	if first {
		return step
	}
	return strlang.Minus(step, t.swallowed)
}

// heads returns the strings of lo to hi tokens, each with the separator after it. lo is at least 1; a negative hi is no bound.
func (t *Tokenizer) heads(lo, hi int) *strlang.Lang {
	return strlang.Concat(t.Step(strlang.Any(), true), strlang.Repeat(t.Step(strlang.Any(), false), lo-1, max(hi-1, -1)))
}

// skipping drops lo to hi tokens from the front of a string. A negative hi is no bound.
func (t *Tokenizer) skipping(lo, hi int) textMap {
	if hi == 0 {
		return identity()
	}
	heads := t.heads(max(lo, 1), hi)
	return exactly(
		func(l *strlang.Lang) *strlang.Lang {
			return strlang.Union(provided(lo == 0, l), strlang.Minus(strlang.LeftQuotient(heads, l), t.swallowed))
		},
		func(want *strlang.Lang) *strlang.Lang {
			return strlang.Union(provided(lo == 0, want), strlang.Concat(heads, strlang.Minus(want, t.swallowed)))
		})
}

// first keeps the first token.
func (t *Tokenizer) first() textMap {
	rest := strlang.Concat(t.separator, strlang.Any())
	return exactly(
		func(l *strlang.Lang) *strlang.Lang {
			return strlang.Union(strlang.Intersect(l, t.last), strlang.Intersect(strlang.RightQuotient(l, rest), t.inner))
		},
		func(want *strlang.Lang) *strlang.Lang {
			return strlang.Union(strlang.Intersect(want, t.last), strlang.Concat(strlang.Intersect(want, t.inner), rest))
		})
}

// countedTokens is the highest number of tokens that Tokens tells from those above it.
const countedTokens = 6

// Tokens returns a superset of the tokens of the members of l, and bounds on how many one has. A negative most is no bound.
func (t *Tokenizer) Tokens(l *strlang.Lang) (tokens *strlang.Lang, least, most int) {
	filled := strlang.Minus(l, strlang.Literal(""))
	tokens, most = t.skipping(0, -1).then(t.first()).image(filled), -1
	for n := 0; n <= countedTokens && most < 0; n++ {
		enough, fewer := t.having(n + 1)
		if least == n && strlang.Disjoint(l, fewer) {
			least++
		}
		if strlang.Disjoint(l, enough) {
			most = n
		}
	}
	return tokens, least, most
}

// having returns supersets of the strings with n tokens or more, and of those with fewer. n is positive.
func (t *Tokenizer) having(n int) (enough, fewer *strlang.Lang) {
	if n == 1 {
		return strlang.Length(1, -1), strlang.Literal("")
	}
	return strlang.Concat(t.heads(n-1, n-1), strlang.Complement(t.swallowed)), t.skipping(0, n-2).preimage(t.last, nil)
}

// AtLeast returns the function that tells whether a string has n tokens or more, where n is positive.
func (t *Tokenizer) AtLeast(n int) *xdm.Builtin {
	enough, fewer := t.having(n)
	return derived("tokenize", predicate(func(s Set) (pass, fail Set) { return s.Spelled(enough), s.Spelled(fewer) }), xdm.Boolean, xdm.String)
}

// Nth returns the function that gives the n-th token, counted from 1.
func (t *Tokenizer) Nth(n int) *xdm.Builtin {
	return derived("tokenize", ofTokens(t.skipping(n-1, n-1).then(t.first())), xdm.String, xdm.String)
}

// Beyond returns the function of a string and a position, which must be greater than n, that gives the token there.
func (t *Tokenizer) Beyond(n int) *xdm.Builtin {
	return derived("tokenize", ofTokens(t.skipping(n, -1).then(t.first())), xdm.String, xdm.String, xdm.Integer)
}

// Last returns the function that gives the last token of a string that has more than n.
func (t *Tokenizer) Last(n int) *xdm.Builtin {
	whole := func(l *strlang.Lang) *strlang.Lang { return strlang.Intersect(l, t.last) }
	return derived("tokenize", ofTokens(t.skipping(n, -1).then(exactly(whole, whole))), xdm.String, xdm.String)
}

// ofTokens is the rule of m on the strings that have tokens, which the empty string does not.
func ofTokens(m textMap) rule {
	filled := func(l *strlang.Lang) *strlang.Lang { return strlang.Minus(l, strlang.Literal("")) }
	return exactly(filled, filled).then(m).rule()
}
