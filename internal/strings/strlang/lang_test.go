package strlang

import (
	"math/big"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"unicode/utf8"
)

// A model pairs a language with an independent membership test.
type model struct {
	lang *Lang
	has  func(string) bool
}

// shortStrings returns all strings over alphabet of at most n characters.
func shortStrings(alphabet string, n int) []string {
	out := []string{""}
	for i := 0; utf8.RuneCountInString(out[i]) < n; i++ {
		for _, r := range alphabet {
			out = append(out, out[i]+string(r))
		}
	}
	return out
}

func splits(s string, left, right func(string) bool) bool {
	for i := 0; i <= len(s); i++ {
		if left(s[:i]) && right(s[i:]) {
			return true
		}
	}
	return false
}

func repeats(has func(string) bool, lo, hi int, s string) bool {
	if s == "" {
		return lo <= 0 || has("")
	}
	return hi != 0 && splits(s, func(u string) bool { return u != "" && has(u) }, func(v string) bool { return repeats(has, lo-1, hi-1, v) })
}

func randomModel(rng *rand.Rand, depth int) model {
	if depth == 0 {
		text := []string{"", "a", "b", " ", "ab", "a b", "ba"}[rng.IntN(7)]
		switch lo, n := rng.IntN(4), rng.IntN(3); rng.IntN(3) {
		case 0:
			return model{Literal(text), func(s string) bool { return s == text }}
		case 1:
			return model{Chars(SetOf(text)), func(s string) bool { return len(s) == 1 && strings.Contains(text, s) }}
		default:
			return model{Length(lo, lo+n), func(s string) bool { return lo <= len(s) && len(s) <= lo+n }}
		}
	}
	a, b := randomModel(rng, depth-1), randomModel(rng, rng.IntN(depth))
	switch rng.IntN(9) {
	case 0, 1:
		return model{Concat(a.lang, b.lang), func(s string) bool { return splits(s, a.has, b.has) }}
	case 2, 3:
		return model{Union(a.lang, b.lang), func(s string) bool { return a.has(s) || b.has(s) }}
	case 4:
		return model{Intersect(a.lang, b.lang), func(s string) bool { return a.has(s) && b.has(s) }}
	case 5:
		return model{Complement(a.lang), func(s string) bool { return !a.has(s) }}
	case 6:
		lo := rng.IntN(3)
		hi := []int{-1, lo, lo + 1, lo + 60}[rng.IntN(4)]
		return model{Repeat(a.lang, lo, hi), func(s string) bool { return repeats(a.has, lo, hi, s) }}
	case 7:
		return model{Collapsed(a.lang), func(s string) bool { return a.has(strings.Join(strings.Fields(s), " ")) }}
	}
	to := []string{"", "b", "ba"}[rng.IntN(3)]
	mapping := []*Mapping{NewMapping(map[rune]string{'a': to}), Substitution(SetOf("a"), to)}[rng.IntN(2)]
	return model{mapping.Preimage(a.lang), func(s string) bool { return a.has(strings.ReplaceAll(s, "a", to)) }}
}

func TestOperationsAgreeWithTheirDefinitions(t *testing.T) {
	rng, texts := rand.New(rand.NewPCG(1, 2)), shortStrings("ab ", 4)
	for i := range 1200 {
		m, other := randomModel(rng, 1+i%4), randomModel(rng, 2)
		l, mapping := m.lang, NewMapping(map[rune]string{'a': "bb", ' ': "", 'b': "a"})
		isEmpty, subset := l.IsEmpty(), Subset(l, other.lang)
		pattern, exact := l.AsPattern()
		printed, err := Pattern(pattern)
		if err != nil {
			t.Fatalf("case %d: pattern %q: %v", i, pattern, err)
		}
		left, right, image, tidied := LeftQuotient(other.lang, l), RightQuotient(l, other.lang), mapping.Image(l), Collapse(l)
		for _, s := range texts {
			want := m.has(s)
			if l.Has(s) != want || l.Derive(s).Final() != want || printed.Has(s) != want && (want || exact) {
				t.Fatalf("case %d: %q in %s: want %v", i, s, pattern, want)
			}
			if !want {
				continue
			}
			if isEmpty || subset && !other.has(s) || len(s) < l.shortest || len(s) > l.longest || !SetOf(s).Within(l.alphabet) {
				t.Fatalf("case %d: an answer about %s overlooks %q", i, pattern, s)
			}
			if !image.Has(mapping.Apply(s)) || !tidied.Has(collapse(s)) {
				t.Fatalf("case %d: an image of %s overlooks %q", i, pattern, s)
			}
			for k := 0; k <= len(s); k++ {
				if other.has(s[:k]) && !left.Has(s[k:]) || other.has(s[k:]) && !right.Has(s[:k]) {
					t.Fatalf("case %d: a quotient of %s overlooks %q at %d", i, pattern, s, k)
				}
			}
		}
		if s, ok := l.Shortest(); ok && !l.Has(s) || !ok && slices.ContainsFunc(texts, m.has) {
			t.Fatalf("case %d: Shortest of %s = %q, %v", i, pattern, s, ok)
		}
		if s, ok := l.Random(rng); ok && !l.Has(s) {
			t.Fatalf("case %d: Random of %s = %q", i, pattern, s)
		}
	}
}

func TestInclusionByFormAgreesWithMembers(t *testing.T) {
	rng, texts, shown := rand.New(rand.NewPCG(3, 4)), shortStrings("ab ", 5), 0
	for range 400 {
		x, y := randomModel(rng, 1).lang, randomModel(rng, 2).lang
		a := Concat(Repeat(x, 0, 1+rng.IntN(2)), Union(y, randomModel(rng, rng.IntN(2)).lang), y)
		b, steps := Repeat(Union(x, y), 0, []int{2, 3, 4, -1}[rng.IntN(4)]), glanceBudget
		if !builtWithin(a, b, &steps) {
			continue
		}
		shown++
		for _, s := range texts {
			if a.Has(s) && !b.Has(s) {
				t.Fatalf("%s has %q, which %s lacks", a, s, b)
			}
		}
	}
	if shown < 20 {
		t.Errorf("only %d inclusions were shown", shown)
	}
}

func TestLongBounds(t *testing.T) {
	name := Length(1, 32767)
	for i, tc := range []struct {
		a, b    *Lang
		witness int // the length of the shortest string in a and not in b; 0 if there is none
	}{
		{name, Length(0, 32767), 0},
		{name, Length(1, 4000), 4001},
		{name, Collapsed(Length(0, 32767)), 0},
		{Collapsed(Length(0, 4000)), Collapsed(Length(0, 2000)), 2001},
		{Concat(Length(0, 100), Literal(" "), Length(0, 100)), Length(0, 201), 0},
		{Concat(Length(0, 100), Literal(" "), Length(0, 100)), Length(0, 200), 201},
		{Concat(Literal("x"), name, Literal("y")), MustPattern(`x[\s\S]*y`), 0},
		{Intersect(name, MustPattern(`[a-z]+-\d+`)), Length(0, 20000), 20001},
	} {
		s, _ := Minus(tc.a, tc.b).Shortest()
		if Subset(tc.a, tc.b) != (tc.witness == 0) || len(s) != tc.witness {
			t.Errorf("case %d: Subset = %v with a witness of length %d, want length %d", i, Subset(tc.a, tc.b), len(s), tc.witness)
		}
	}
}

func TestShortestIsReadable(t *testing.T) {
	for pattern, want := range map[string]string{`.+`: "a", `\s|[A-Z]{2}`: "AA", `\d{2}-\p{Lu}`: "11-A", `\s+`: " ", `[^\p{IsBasicLatin}]`: "À"} {
		if got, _ := MustPattern(pattern).Shortest(); got != want {
			t.Errorf("Shortest(%s) = %q, want %q", pattern, got, want)
		}
	}
}

func TestMembers(t *testing.T) {
	if got, ok := Minus(MustPattern(`[ab]{1,2}`), Literal("ab")).Members(5); !ok || !slices.Equal(got, []string{"a", "aa", "b", "ba", "bb"}) {
		t.Errorf("Members = %q, %v", got, ok)
	}
	for _, l := range []*Lang{MustPattern(`a+`), MustPattern(`[a-f]`), Collapsed(Literal("a"))} {
		if _, ok := l.Members(5); ok {
			t.Errorf("%s has at most 5 members", l)
		}
	}
}

func TestDecimals(t *testing.T) {
	rng, texts := rand.New(rand.NewPCG(3, 4)), shortStrings("-.0159", 5)
	for range 40 {
		lo := Bound{big.NewRat(rng.Int64N(60)*5-200, []int64{1, 10, 100}[rng.IntN(3)]), rng.IntN(2) == 0}
		hi := Bound{big.NewRat(rng.Int64N(40)*5, []int64{1, 10, 100}[rng.IntN(3)]), rng.IntN(2) == 0}
		total, fraction := 1+rng.IntN(3), rng.IntN(3)
		inRange, digits := DecimalRange(lo, hi), Digits(total, fraction)
		for _, s := range texts {
			wantRange, wantDigits := false, false
			if x, ok := new(big.Rat).SetString(s); ok {
				a, b := x.Cmp(lo.Value), x.Cmp(hi.Value)
				wantRange = (a > 0 || a == 0 && !lo.Open) && (b < 0 || b == 0 && !hi.Open)
				places, _ := x.FloatPrec()
				wantDigits = places <= fraction && len(strings.ReplaceAll(strings.TrimLeft(x.FloatString(places), "-0"), ".", "")) <= total
			}
			if inRange.Has(s) != wantRange || digits.Has(s) != wantDigits {
				t.Fatalf("%q: in %v..%v want %v; digits %d, %d want %v", s, lo, hi, wantRange, total, fraction, wantDigits)
			}
		}
	}
}

func BenchmarkHas(b *testing.B) {
	l := MustPattern(`[A-Z]{2}\d{2}[A-Z0-9]{11,30}`)
	for b.Loop() {
		l.Has("DE89370400440532013000")
	}
}

// BenchmarkSubset asks a new question each time, so that no cache answers it.
func BenchmarkSubset(b *testing.B) {
	for n := int64(1); b.Loop(); n++ {
		small := DecimalRange(Bound{Value: big.NewRat(-n, 1)}, Bound{Value: big.NewRat(n+30000, 1)})
		large := DecimalRange(Bound{Value: big.NewRat(-n<<8, 1)}, Bound{Value: big.NewRat(n<<32, 1)})
		if !Subset(Collapsed(small), Collapsed(large)) {
			b.Fatal("not a subset")
		}
	}
}
