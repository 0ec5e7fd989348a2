package values

import (
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/xqtc/xqtc/internal/lang/stdlib"
	"github.com/xqtc/xqtc/internal/lang/xdm"
	"github.com/xqtc/xqtc/internal/strings/strlang"
)

// expression returns a regular expression over a, b and c.
func (g generator) expression(depth int) string {
	var row strings.Builder
	for range 1 + g.IntN(3) {
		atom := pick(g, []string{"a", "a", "b", "b", "[ab]", ".", "[^a]"})
		if depth > 0 && g.IntN(3) == 0 {
			atom = pick(g, []string{"(", "(", "(?:"}) + g.expression(depth-1) + ")"
		}
		row.WriteString(atom + pick(g, []string{"", "", "", "", "+", "*", "?", "+?", "*?", "??", "{2}", "{1,2}", "{2,}?"}))
	}
	expr := pick(g, []string{"", "", "", "^"}) + row.String() + pick(g, []string{"", "", "", "$"})
	if g.IntN(4) == 0 {
		return expr + "|" + g.expression(depth-1)
	}
	return expr
}

func (g generator) word(letters string) string {
	word := make([]byte, g.IntN(7))
	for i := range word {
		word[i] = letters[g.IntN(len(letters))]
	}
	return string(word)
}

func TestReplacementsAgreeWithRuns(t *testing.T) {
	g, run := generator{rand.New(rand.NewPCG(6, 6))}, evaluatorOf(stdlib.ByID("fn:replace", 4), nil)
	for range 10 * caseCount(20) {
		expr, flags := g.expression(2), pick(g, []string{"", "", "", "i", "x", "q"})
		template := pick(g, []string{"", "c", "ab", "<$0>", "$1", "c$1-$2", "$2a"})
		replace := func(s string) (string, error) {
			result, err := run([]xdm.Atomic{xdm.NewString(s), xdm.NewString(expr), xdm.NewString(template), xdm.NewString(flags)})
			return textOf(result), err
		}
		if _, err := replace(""); err != nil {
			continue
		}
		m, err := replacing(expr, template, flags)
		if err != nil {
			continue
		}
		for range 4 {
			s := g.word("aaabbbcA")
			want, _ := replace(s)
			source := pick(g, []*strlang.Lang{strlang.Literal(s), strlang.Any(), strlang.Length(len(s), len(s)), strlang.Length(0, 100)})
			if !m.image(source).Has(want) || !m.preimage(strlang.Literal(want), source).Has(s) {
				t.Errorf("replace(%q, %q, %q, %q) = %q is missed within %s", s, expr, template, flags, want, source)
			}
		}
	}
}

func TestNormalizeSpaceIsExact(t *testing.T) {
	g := generator{rand.New(rand.NewPCG(7, 7))}
	for range caseCount(30) {
		a, b := g.word("ab \t"), g.word("ab \n")
		got := strlang.CollapseClosely(strlang.Concat(strlang.Literal(a), strlang.Optional(strlang.Literal(b))))
		want := strlang.Literals(strings.Join(strings.Fields(a), " "), strings.Join(strings.Fields(a+b), " "))
		if !strlang.Subset(want, got) || a != "" && strings.Trim(a+b, a[:1]) != "" && !strlang.Subset(got, want) {
			t.Errorf("%q and %q collapse to %s", a, a+b, got)
		}
	}
}
