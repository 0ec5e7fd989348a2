package values

import (
	"unicode"

	"github.com/xqtc/xqtc/internal/files/xmltree"
	"github.com/xqtc/xqtc/internal/lang/fn"
	"github.com/xqtc/xqtc/internal/lang/stdlib"
	"github.com/xqtc/xqtc/internal/lang/xdm"
	"github.com/xqtc/xqtc/internal/strings/strlang"
)

// derived returns a scalar function that stands for one use of a standard function. LookupIn knows its rule.
func derived(from string, r rule, result *xdm.Type, params ...*xdm.Type) *xdm.Builtin {
	b := &xdm.Builtin{
		Name: xmltree.Name{Space: xdm.FnNamespace, Local: from}, ID: fn.ID("derived:" + from), Deterministic: true, Total: true,
		Result: xdm.SequenceType{Item: xdm.ItemType{Atomic: result}, Min: 1, Max: 1},
	}
	for _, t := range params {
		b.Params = append(b.Params, xdm.SequenceType{Item: xdm.ItemType{Atomic: t}, Max: 1})
	}
	b.Derived = newOp(r, nil)
	return b
}

// KeepLast returns the function that gives the last n characters of a string.
func KeepLast(n int) *xdm.Builtin {
	return derived("substring", keepingLast(n).rule(), xdm.String, xdm.String)
}

// DropLast returns the function that gives a string without its last n characters.
func DropLast(n int) *xdm.Builtin {
	tail, short := strlang.Length(n, n), strlang.Length(0, n)
	return derived("substring", exactly(
		func(l *strlang.Lang) *strlang.Lang {
			return strlang.Union(strlang.RightQuotient(l, tail), emptyFor(l, short))
		},
		func(want *strlang.Lang) *strlang.Lang {
			return strlang.Union(strlang.Concat(want, tail), provided(want.Final(), short))
		}).rule(), xdm.String, xdm.String)
}

// CodepointAt returns the function of a string and a position within it that gives the codepoint there.
func CodepointAt() *xdm.Builtin {
	return derived("string-to-codepoints", rule{post: func(args []Set) Set {
		return Codepoints(args[0].Lang().Alphabet())
	}}, xdm.Integer, xdm.String, xdm.Integer)
}

// Character returns fn:codepoints-to-string for one codepoint.
func Character() *xdm.Builtin {
	b := derived("codepoints-to-string", rule{
		post: func(args []Set) Set {
			chars := strlang.AllChars()
			if lo, hi, bounded := args[0].Present().IntBounds(); bounded && lo >= 0 && hi <= unicode.MaxRune {
				chars = strlang.Between(rune(lo), rune(hi))
			}
			return Strings(strlang.Chars(chars))
		},
		fail: func(args []Set) []Failure {
			illegal := args[0].Present()
			for _, r := range strlang.AllChars().Ranges() {
				illegal = illegal.Minus(Integers(int(r.Lo), int(r.Hi)))
			}
			return failing("FOCH0001", args, 0, illegal)
		},
	}, xdm.String, xdm.Integer)
	// The errors of a function count only if it can be run.
	b.Total, b.Impl = false, stdlib.ByID(fn.CodepointsToString, 1).Impl
	return b
}

// SomeString returns a function that stands for a part of fn:analyze-string, and may give any string of a language.
func SomeString(l *strlang.Lang) *xdm.Builtin { return some(Strings(l), xdm.String) }

// SomeCount is SomeString for a number of parts, which is at least 1.
func SomeCount() *xdm.Builtin { return some(Integers(1, -1), xdm.Integer) }

func some(results Set, t *xdm.Type) *xdm.Builtin {
	b := derived("analyze-string", giving(results), t)
	b.Deterministic = false
	return b
}

// RepetitionID is the ID of a Repetition.
const RepetitionID fn.ID = "derived:string-join"

// Repetition returns the function of a string and a count that gives the string so many times. With no count it gives none.
func Repetition() *xdm.Builtin {
	copies := func(text *strlang.Lang, n numbers) *strlang.Lang {
		lo, hi, _ := numberPart(xdm.Integer, n).set().IntBounds()
		if hi = max(hi, 0); hi >= longestText {
			hi = -1
		}
		return strlang.Repeat(text, min(max(lo, 0), longestText), hi)
	}
	return derived("string-join", rule{
		post: func(args []Set) Set {
			return Strings(strlang.Union(copies(args[0].Lang(), args[1].of(xdm.Integer).sharpened()), provided(args[1].absent, strlang.Literal(""))))
		},
		pre: func(args []Set, want Set) [][]Set {
			text, fixed := args[0].Lang().Single()
			if !fixed || text == "" {
				return [][]Set{args}
			}
			return [][]Set{{args[0], timesIn(want.Lang(), text, args[1])}}
		},
	}, xdm.String, xdm.String, xdm.Integer)
}

// timesIn returns the members of a set of counts for which so many copies of text may be in l.
func timesIn(l *strlang.Lang, text string, all Set) Set {
	const mostCopies = 256
	n := counts(mostCopies, -1)
	if l.Final() {
		n = n.union(counts(0, -1).mirrored())
	}
	for i, rest := 1, l.Derive(text); i < mostCopies && rest != strlang.None(); i, rest = i+1, rest.Derive(text) {
		if rest.Final() {
			n = n.union(counts(i, i))
		}
	}
	return all.mapParts(func(p part) part { return p.within(n) }).orAbsent(all.absent && l.Final())
}
