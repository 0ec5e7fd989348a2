package strlang

import (
	"errors"
	"regexp"
	"slices"
	"strings"
	"testing"
)

func TestPattern(t *testing.T) {
	for _, tc := range []struct{ pattern, in, out string }{
		{`a|`, "", "b"},
		{`^a$`, "^a$", "a"},
		{`[a-z-[aeiou]]+`, "xyz", "xaz"},
		{`[^a-c-[x]]`, "d", "x"},
		{`[-a][a-]`, "--", "b-"},
		{`[+-\-]`, ",", "."},
		{`\d`, "٣", "a"},
		{`\w+`, "é1", "a_"},
		{`\i\c*`, "a-1", "1a"},
		{`\p{Lu}\P{Lu}`, "Éa", "ÉA"},
		{`\p{Cn}`, "\u0378", "a"},
		{`\p{IsGreek}`, "λ", "l"},
		{`.`, "\t", "\n"},
		{`[\s\S]`, "\U0001F600", "\x01"},
		{`(ab){2,}`, "ababab", "ab"},
		{`(a{2}){0,2}`, "aaaa", "aaa"},
		{`x{0}`, "", "x"},
		{`a{3,99999999999}`, "aaaa", "aa"},
	} {
		if l, err := Pattern(tc.pattern); err != nil || !l.Has(tc.in) || l.Has(tc.out) {
			t.Errorf("%s should hold %q and not %q (error: %v)", tc.pattern, tc.in, tc.out, err)
		}
	}
}

func TestPatternErrors(t *testing.T) {
	for pattern, want := range map[string]string{
		`(a`: "never closed", `a)`: "closes no group", `a**`: "nothing to repeat", `a{2,1}`: "reversed", `a{,1}`: "expected a number",
		`[]`: "must be escaped", `[a`: "expected ']'", `[z-a]`: "reversed", `[a-\d]`: "single character", `\q`: "not an escape",
		`\`: "ends in a backslash", `\p{Foo}`: "not a Unicode category", `\p{L`: "expected '}'", `a*?`: "nothing to repeat",
		strings.Repeat("(", 1000): "the limit",
	} {
		if _, err := Pattern(pattern); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("Pattern(%.20q): error %v, want %q", pattern, err, want)
		}
	}
}

func TestMatchingAgreesWithRegexp(t *testing.T) {
	for _, expr := range []string{``, `ab`, `^a`, `b$`, `^a|b$`, `^(a|ab)+$`, `(^|b)a`, `a(b|$)`, `a^b`, `(^a)?b`, `$^`, `^[^a]{2}`, `(?:a+?)B`} {
		for flags, prefix := range map[string]string{"": "", "i": "(?i)"} {
			l, err := Matching(expr, flags)
			if err != nil {
				t.Fatal(err)
			}
			re := regexp.MustCompile(prefix + expr)
			for _, s := range shortStrings("abB", 4) {
				if l.Has(s) != re.MatchString(s) {
					t.Errorf("matches(%q, %q, %q) = %v", s, expr, flags, l.Has(s))
				}
			}
		}
	}
	for _, tc := range [][3]string{{`a b [ ]`, "x", "ab "}, {`a.(`, "q", "xa.(x"}, {`^.$`, "s", "\n"}} {
		if l, err := Matching(tc[0], tc[1]); err != nil || !l.Has(tc[2]) {
			t.Errorf("%q does not match (error: %v)", tc, err)
		}
	}
	for _, tc := range [][2]string{{`(a)\1`, ""}, {`(^a)*`, ""}, {`^a`, "m"}} {
		if _, err := Matching(tc[0], tc[1]); !errors.Is(err, ErrNotRegular) {
			t.Errorf("Matching(%q): error %v", tc, err)
		}
	}
}

func TestString(t *testing.T) {
	for want, l := range map[string]*Lang{
		`a[\s\S]*`:       Minus(Length(1, -1), Concat(Chars(SetOf("a").Complement()), Any())),
		`[0-9]{4}`:       Intersect(MustPattern(`[0-9]*`), MustPattern(`(..)+`), Length(3, 5)),
		`\s*ab\s*`:       Collapsed(Literal("ab")),
		`[^,]*`:          Complement(Concat(Any(), Literal(","), Any())),
		`\d+\.\p{L}`:     MustPattern(`\d\d*[.]\p{L}`),
		`[\s\S]{0,4000}`: Length(0, 4000),
	} {
		if got := l.String(); got != want {
			t.Errorf("got %s, want %s", got, want)
		}
	}
}

func FuzzPattern(f *testing.F) {
	for _, seed := range []string{`[A-Z]{2}\d+`, `(a|b)*[^c-[d]]`, `\p{Lu}?\.`, `^a{2,}$`} {
		f.Add(seed, "AB1")
	}
	f.Fuzz(func(t *testing.T, expr, text string) {
		if len(expr) > 40 || len(text) > 40 {
			return
		}
		if l, err := Matching(expr, "ix"); err == nil {
			l.Has(text)
		}
		l, err := Pattern(expr)
		if err != nil {
			return
		}
		printed, _ := l.format()
		if again, err := Pattern(printed); err != nil || again.Has(text) != l.Has(text) {
			t.Errorf("%q prints as %q, which differs on %q (error: %v)", expr, printed, text, err)
		}
	})
}

func TestPieces(t *testing.T) {
	seq, ok := Pieces(`^((a)b)-(c)*(.*?)$`, "")
	var groups []int
	for _, p := range seq.Parts {
		groups = append(groups, p.Group)
	}
	if !ok || !seq.AtStart || !seq.AtEnd || !slices.Equal(groups, []int{1, 0, 0, 4}) || seq.Parts[3].Greedy {
		t.Errorf("Pieces = %+v, %v", seq, ok)
	}
	for _, expr := range []string{`a|b`, `a^b`, `(a`} {
		if _, ok := Pieces(expr, ""); ok {
			t.Errorf("%s is a sequence", expr)
		}
	}
}

func TestTemplate(t *testing.T) {
	re, _ := ParseRegexp(`(a)(b)`, "")
	got, ok := re.Template(`<$2\$$12$7\\$01`)
	if !ok || !slices.Equal(got.Texts, []string{"<", "$", `2\`, ""}) || !slices.Equal(got.Groups, []int{2, 1, 1}) {
		t.Errorf("Template = %+v, %v", got, ok)
	}
	for _, text := range []string{`$`, `$a`, `\`, `\n`} {
		if _, ok := re.Template(text); ok {
			t.Errorf("%s is a template", text)
		}
	}
}
