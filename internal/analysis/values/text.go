package values

import (
	"math"
	"slices"
	"strings"
	"sync"
	"unicode"
	"unicode/utf8"

	"golang.org/x/text/cases"
	"golang.org/x/text/language"

	"github.com/xqtc/xqtc/internal/lang/xdm"
	"github.com/xqtc/xqtc/internal/strings/strlang"
)

// A textMap is a function from strings to strings, known by supersets of its images and preimages.
type textMap struct {
	image    func(source *strlang.Lang) *strlang.Lang
	preimage func(want, source *strlang.Lang) *strlang.Lang // need only be right within source
}

// rule returns the rule that applies m to the string of the first argument.
func (m textMap) rule() rule {
	r := rule{post: func(args []Set) Set { return Strings(m.image(args[0].Lang())) }}
	if m.preimage != nil {
		r.pre = func(args []Set, want Set) [][]Set {
			source := args[0].Lang()
			wanted := strlang.Given(want.of(xdm.String).spelling(), m.image(source))
			return [][]Set{replaced(args, 0, args[0].Spelled(m.preimage(wanted, source)))}
		}
	}
	return r
}

// then returns the function that applies m and then n.
func (m textMap) then(n textMap) textMap {
	return textMap{
		image: func(l *strlang.Lang) *strlang.Lang { return n.image(m.image(l)) },
		preimage: func(want, source *strlang.Lang) *strlang.Lang {
			return m.preimage(n.preimage(want, m.image(source)), source)
		},
	}
}

// exactly makes a textMap whose preimage does not depend on the source.
func exactly(image, preimage func(*strlang.Lang) *strlang.Lang) textMap {
	return textMap{image, func(want, _ *strlang.Lang) *strlang.Lang { return preimage(want) }}
}

func mapping(m *strlang.Mapping) textMap { return exactly(m.Image, m.Preimage) }

func identity() textMap {
	same := func(l *strlang.Lang) *strlang.Lang { return l }
	return exactly(same, same)
}

// provided returns l if the condition holds, and otherwise no string.
func provided(condition bool, l *strlang.Lang) *strlang.Lang {
	if condition {
		return l
	}
	return strlang.None()
}

// emptyFor returns the empty string if a and b may share a member.
func emptyFor(a, b *strlang.Lang) *strlang.Lang {
	return provided(!strlang.Disjoint(a, b), strlang.Literal(""))
}

func containing(l *strlang.Lang) *strlang.Lang {
	return strlang.Concat(strlang.Any(), l, strlang.Any())
}

// factorsOf returns a superset of the substrings of the members of l.
func factorsOf(l *strlang.Lang) *strlang.Lang {
	_, longest := l.Lengths()
	return strlang.Repeat(strlang.Chars(l.Alphabet()), 0, longest)
}

// dropping removes the first n characters.
func dropping(n int) textMap {
	if n == 0 {
		return identity()
	}
	head, short := strlang.Length(n, n), strlang.Length(0, n)
	return exactly(
		func(l *strlang.Lang) *strlang.Lang {
			return strlang.Union(strlang.LeftQuotient(head, l), emptyFor(l, short))
		},
		func(want *strlang.Lang) *strlang.Lang {
			return strlang.Union(strlang.Concat(head, want), provided(want.Final(), short))
		})
}

// taking keeps the first n characters.
func taking(n int) textMap {
	head, short := strlang.Length(n, n), strlang.Length(0, n)
	return exactly(
		func(l *strlang.Lang) *strlang.Lang {
			if strlang.Subset(l, short) {
				return l
			}
			return strlang.Union(strlang.Intersect(l, short), strlang.Intersect(strlang.RightQuotient(l, strlang.Any()), head))
		},
		func(want *strlang.Lang) *strlang.Lang {
			return strlang.Union(strlang.Intersect(want, short), strlang.Concat(strlang.Intersect(want, head), strlang.Any()))
		})
}

// keepingLast keeps the last n characters.
func keepingLast(n int) textMap {
	tail, short := strlang.Length(n, n), strlang.Length(0, n)
	return exactly(
		func(l *strlang.Lang) *strlang.Lang {
			return strlang.Union(strlang.Intersect(l, short), strlang.Intersect(strlang.LeftQuotient(strlang.Any(), l), tail))
		},
		func(want *strlang.Lang) *strlang.Lang {
			return strlang.Union(strlang.Intersect(want, short), strlang.Concat(strlang.Any(), strlang.Intersect(want, tail)))
		})
}

// longestText is beyond the length of any string that a position is tracked in.
const longestText = 1 << 24

func substringRule() rule {
	unknown := rule{post: roughSubstring}
	return steered(0, func(settings []xdm.Atomic) (rule, bool) {
		switch from, to := window(settings); {
		case !(from < to):
			return taking(0).rule(), true
		case math.IsInf(to, 1) && from < longestText:
			return dropping(int(from)).rule(), true
		case to < longestText:
			return dropping(int(from)).then(taking(int(to - from))).rule(), true
		}
		return rule{}, false
	}, unknown)
}

// roughSubstring covers fn:substring by the ranges of its position and its length.
func roughSubstring(args []Set) Set {
	source := args[0].Lang()
	first, last, placed := args[1].IntBounds()
	least, most, sized := longestText, -1, true
	if len(args) > 2 {
		if least, most, sized = args[2].IntBounds(); most >= longestText {
			most = -1
		} else {
			most = max(most, 0)
		}
	}
	if !placed || last >= longestText {
		return Strings(strlang.Intersect(factorsOf(source), strlang.Length(0, most)))
	}
	shortest, _ := source.Lengths()
	if least = min(least, shortest-last+1); first < 1 || !sized {
		least = 0
	}
	rests := strlang.LeftQuotient(strlang.Length(max(first, 1)-1, max(last, 1)-1), source)
	return Strings(strlang.Intersect(strlang.Optional(strlang.RightQuotient(rests, strlang.Any())), strlang.Length(max(least, 0), most)))
}

// window returns the offsets that the arguments of fn:substring select. Either may be NaN.
func window(settings []xdm.Atomic) (from, to float64) {
	rounded := func(a xdm.Atomic) float64 {
		if n, ok := a.(xdm.Number); ok {
			return xdm.Round(n, 0, xdm.HalfCeiling).Float64()
		}
		return math.NaN()
	}
	from, to = rounded(settings[1])-1, math.Inf(1)
	if len(settings) > 2 {
		to = from + rounded(settings[2])
	}
	return max(from, 0), to
}

// around returns the strings without sep, and those that can come before its first occurrence. sep is not empty.
func around(sep string) (without, first *strlang.Lang) {
	_, size := utf8.DecodeLastRuneInString(sep)
	if size == len(sep) {
		without = strlang.Over(strlang.SetOf(sep).Complement())
		return without, without
	}
	without = strlang.Complement(containing(strlang.Literal(sep)))
	return without, strlang.RightQuotient(without, strlang.Literal(sep[:len(sep)-size]))
}

func before(sep string) textMap {
	if sep == "" {
		return taking(0)
	}
	without, first := around(sep)
	rest := strlang.Concat(strlang.Literal(sep), strlang.Any())
	return exactly(
		func(l *strlang.Lang) *strlang.Lang {
			return strlang.Union(strlang.Intersect(strlang.RightQuotient(l, rest), first), emptyFor(l, without))
		},
		func(want *strlang.Lang) *strlang.Lang {
			return strlang.Union(strlang.Concat(strlang.Intersect(want, first), rest), provided(want.Final(), without))
		})
}

func after(sep string) textMap {
	if sep == "" {
		return identity()
	}
	without, first := around(sep)
	head := strlang.Concat(first, strlang.Literal(sep))
	return exactly(
		func(l *strlang.Lang) *strlang.Lang {
			return strlang.Union(strlang.LeftQuotient(head, l), emptyFor(l, without))
		},
		func(want *strlang.Lang) *strlang.Lang {
			return strlang.Union(strlang.Concat(head, want), provided(want.Final(), without))
		})
}

// cutting is the rule of fn:substring-before or fn:substring-after.
func cutting(cut func(sep string) textMap) rule {
	return steered(0, func(settings []xdm.Atomic) (rule, bool) {
		return cut(textOf(settings[1])).rule(), true
	}, textMap{image: factorsOf}.rule())
}

// membership is the rule of a test of whether the first argument is in l.
func membership(l *strlang.Lang) rule {
	return predicate(func(subject Set) (pass, fail Set) {
		return subject.Spelled(l), subject.Spelled(strlang.Complement(l))
	})
}

// searching is the rule of fn:contains, fn:starts-with or fn:ends-with: the first argument is left, the second, and right.
func searching(left, right *strlang.Lang) rule {
	pre := func(args []Set, want Set) (boxes [][]Set) {
		wantTrue, wantFalse := want.truths()
		if wantTrue {
			found := strlang.RightQuotient(strlang.LeftQuotient(left, args[0].Lang()), right)
			boxes = append(boxes, []Set{args[0].Spelled(strlang.Concat(left, args[1].Lang(), right)), args[1].Spelled(found)})
		}
		if wantFalse {
			boxes = append(boxes, replaced(args, 1, args[1].Truthy()))
		}
		return boxes
	}
	return steered(0, func(settings []xdm.Atomic) (rule, bool) {
		return membership(strlang.Concat(left, strlang.Literal(textOf(settings[1])), right)), true
	}, rule{post: giving(Exactly(xdm.Boolean)).post, pre: pre})
}

func stringLength() rule {
	return rule{
		post: func(args []Set) Set { return Integers(args[0].Lang().Lengths()) },
		pre: func(args []Set, want Set) [][]Set {
			return [][]Set{{args[0].Spelled(lengthsIn(want.of(xdm.Integer).sharpened()))}}
		},
	}
}

func translateRule() rule {
	unknown := rule{post: func(args []Set) Set {
		_, longest := args[0].Lang().Lengths()
		return Strings(strlang.Repeat(strlang.Chars(args[0].Lang().Alphabet().Union(args[2].Lang().Alphabet())), 0, longest))
	}}
	return steered(0, func(settings []xdm.Atomic) (rule, bool) {
		to, table := []rune(textOf(settings[2])), map[rune]string{}
		for i, r := range slices.Backward([]rune(textOf(settings[1]))) {
			table[r] = string(to[min(i, len(to)):min(i+1, len(to))])
		}
		return mapping(strlang.NewMapping(table)).rule(), true
	}, unknown)
}

var (
	upperCase = sync.OnceValue(func() *strlang.Mapping { return caseMapping(cases.Upper(language.Und)) })
	lowerCase = sync.OnceValue(func() *strlang.Mapping { return caseMapping(cases.Lower(language.Und)) })
)

// caseMapping tabulates a change of case on single characters.
func caseMapping(caser cases.Caser) *strlang.Mapping {
	// Letters that only have a special casing are missing from unicode.CaseRanges.
	special := []strlang.Range{{Lo: 0xDF, Hi: 0xDF}, {Lo: 0x149, Hi: 0x149}, {Lo: 0x1F0, Hi: 0x1F0}, {Lo: 0x390, Hi: 0x3B0},
		{Lo: 0x587, Hi: 0x587}, {Lo: 0x1E96, Hi: 0x1E9A}, {Lo: 0x1F50, Hi: 0x1FFC}, {Lo: 0xFB00, Hi: 0xFB17}}
	for _, r := range unicode.CaseRanges {
		special = append(special, strlang.Range{Lo: rune(r.Lo), Hi: rune(r.Hi)})
	}
	var letters []rune
	for _, span := range special {
		for r := span.Lo; r <= span.Hi; r++ {
			letters = append(letters, r, ' ')
		}
	}
	table := make(map[rune]string, len(letters)/4)
	for i, to := range strings.Fields(caser.String(string(letters))) {
		if from := letters[2*i]; to != string(from) {
			table[from] = to
		}
	}
	return strlang.NewMapping(table)
}

// lowering is fn:lower-case, in which Σ becomes σ or ς depending on its neighbours.
func lowering() textMap {
	m, medial := lowerCase(), strlang.NewMapping(map[rune]string{'ς': "σ"})
	eitherSigma := func(l *strlang.Lang) *strlang.Lang { return medial.Preimage(medial.Image(l)) }
	return textMap{
		image: func(l *strlang.Lang) *strlang.Lang {
			if l.Alphabet().Has('Σ') {
				return eitherSigma(m.Image(l))
			}
			return m.Image(l)
		},
		preimage: func(want, source *strlang.Lang) *strlang.Lang {
			if !source.Alphabet().Has('Σ') || !want.Alphabet().Has('ς') {
				return m.Preimage(want)
			}
			return strlang.Union(m.Preimage(want), strlang.Intersect(containing(strlang.Literal("Σ")), m.Preimage(eitherSigma(want))))
		},
	}
}

// trimmingStart removes the leading characters of set.
func trimmingStart(set strlang.Set) textMap {
	idle, kept := strlang.Over(set), strlang.Optional(strlang.Concat(strlang.Chars(set.Complement()), strlang.Any()))
	return exactly(
		func(l *strlang.Lang) *strlang.Lang { return strlang.Intersect(strlang.LeftQuotient(idle, l), kept) },
		func(want *strlang.Lang) *strlang.Lang { return strlang.Concat(idle, strlang.Intersect(want, kept)) })
}

// trimmingEnd removes the trailing characters of set.
func trimmingEnd(set strlang.Set) textMap {
	idle, kept := strlang.Over(set), strlang.Optional(strlang.Concat(strlang.Any(), strlang.Chars(set.Complement())))
	return exactly(
		func(l *strlang.Lang) *strlang.Lang { return strlang.Intersect(strlang.RightQuotient(l, idle), kept) },
		func(want *strlang.Lang) *strlang.Lang { return strlang.Concat(strlang.Intersect(want, kept), idle) })
}

// keeping is a function that leaves alone the strings over safe, and turns others into members of other.
func keeping(safe string, other *strlang.Lang) textMap {
	same := pattern(safe + "*")
	return exactly(
		func(l *strlang.Lang) *strlang.Lang {
			return strlang.Union(strlang.Intersect(l, same), provided(!strlang.Subset(l, same), other))
		},
		func(want *strlang.Lang) *strlang.Lang {
			return strlang.Union(strlang.Intersect(want, same), provided(!strlang.Disjoint(want, other), strlang.Complement(same)))
		})
}

// escaping is a function that percent-encodes the characters outside the class safe.
func escaping(safe string) textMap {
	const longestEscape = len("%F0%9F%98%80")
	m := keeping(safe, pattern(`(`+safe+`*%[0-9A-F]{2})+`+safe+`*`))
	return textMap{func(l *strlang.Lang) *strlang.Lang {
		growth := longestEscape
		if l.Alphabet().Within(strlang.Between(0, unicode.MaxASCII)) {
			growth = len("%20")
		}
		if _, longest := l.Lengths(); 0 <= longest && longest < longestText {
			return strlang.Intersect(m.image(l), strlang.Length(0, longest*growth))
		}
		return m.image(l)
	}, m.preimage}
}
