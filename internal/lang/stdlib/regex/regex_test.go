package regex

import (
	"regexp"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/xqtc/xqtc/internal/lang/xdm"
	"github.com/xqtc/xqtc/internal/strings/strlang"
)

type unlimited struct{}

func (unlimited) Spend(int, int) error { return nil }

func find(t rapid.TB, expr, flags, text string) Match {
	re, err := Compile(expr, flags)
	if err != nil {
		t.Fatal(err)
	}
	m, err := re.Find(text, 0, unlimited{})
	if err != nil {
		t.Fatal(err)
	}
	return m
}

func TestFind(t *testing.T) {
	for _, test := range []struct {
		expr, flags, text string
		want              Match
	}{
		{`(a)|(b)`, "", "éb", Match{2, 3, -1, -1, 2, 3}},
		{`(é+)é`, "", "ééé", Match{0, 6, 0, 4}},
		{`(a)\1`, "i", "aA", Match{0, 2, 0, 1}},
		{`(a)\10`, "", "aa0", Match{0, 3, 0, 1}},
		{`^b$`, "m", "a\nb\n", Match{2, 3}},
		{`^b$`, "", "a\nb\n", nil},
		{`a [ ] b`, "x", "a b", Match{0, 3}},
		{`a{2,}?`, "", "aaa", Match{0, 2}},
		{`(a|aa)*b`, "", strings.Repeat("a", 200), nil},
	} {
		if got := find(t, test.expr, test.flags, test.text); !slices.Equal(got, test.want) {
			t.Errorf("%s in %q gives %v, want %v", test.expr, test.text, got, test.want)
		}
	}
}

func TestCompileErrors(t *testing.T) {
	for _, expr := range []string{`(`, `)`, `*`, `a**`, `a{2,1}`, `a{`, `[a`, `[]`, `\`, `\q`, `\1`, `(a\1)`, `\0`, `(?i)a`, `\p{Nope}`} {
		_, err := Compile(expr, "")
		if e, ok := xdm.Catchable(err); !ok || e.Code != "FORX0002" {
			t.Errorf("%s gives %v", expr, err)
		}
	}
}

// expression draws no loop whose body can be empty, since backtracking gives its group a last, empty turn and Go does not.
func expression(t *rapid.T, depth int) string {
	if depth == 0 {
		return rapid.SampledFrom([]string{"a", "b", ".", "[^a]"}).Draw(t, "atom")
	}
	shape := rapid.SampledFrom([]string{"XX", "(?:X|X)", "(X)", "(aX)*", "(X)?", "(Xb)+?", "(X){2}", "(?:X){0,2}", "a*X", "X.+?"}).Draw(t, "shape")
	for strings.Contains(shape, "X") {
		shape = strings.Replace(shape, "X", expression(t, depth-1), 1)
	}
	return shape
}

func TestAgreesWithOtherMatchers(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		expr, text := expression(t, 3), rapid.StringMatching("[abé]{0,8}").Draw(t, "text")
		got := find(t, expr, "", text)
		if want := regexp.MustCompile(expr).FindStringSubmatchIndex(text); !slices.Equal(got, want) {
			t.Fatalf("%s gives %v, but Go's regexp gives %v", expr, got, want)
		}
		if l, err := strlang.Matching(expr, ""); err != nil || l.Has(text) != (got != nil) {
			t.Fatalf("%s gives %v, and its language disagrees (%v)", expr, got, err)
		}
	})
}
