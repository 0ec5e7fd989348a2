package accepts_test

import (
	"flag"
	"fmt"
	"math/rand/v2"
	"os"
	"strings"
	"testing"

	"github.com/xqtc/xqtc/cmd/xqtc/internal/accepts"
	"github.com/xqtc/xqtc/internal/files/source"
	"github.com/xqtc/xqtc/internal/files/xmltree"
	"github.com/xqtc/xqtc/internal/lang/xdm"
	"github.com/xqtc/xqtc/internal/strings/strlang"
	"github.com/xqtc/xqtc/xquery"
)

const helpers = `
declare function local:assert($holds as xs:boolean) { if ($holds) then () else error() };
declare function local:at($s as xs:string, $i as xs:integer) { if ($i le string-length($s)) then substring($s, $i, 1) else error() };
declare variable $s external;
local:f($s)`

// shortStrings returns all the strings over some characters, up to the length at which there are a thousand.
func shortStrings(chars string) []string {
	all := []string{""}
	for i := 0; len(all[i]) < 8 && (len(all) < 1000 || len(all[i]) == len(all[i-1])); i++ {
		for _, c := range chars {
			all = append(all, all[i]+string(c))
		}
	}
	return all
}

func TestPatternsAgreeWithRunning(t *testing.T) {
	text, err := os.ReadFile("testdata/parsers.txt")
	if err != nil {
		t.Fatal(err)
	}
	for _, c := range strings.Split(string(text), "\n-- ")[1:] {
		title, code, _ := strings.Cut(c, "\n")
		fields := strings.SplitN(title, " | ", 3)
		body, more, _ := strings.Cut(code, "\n-\n")
		t.Run(fields[0], func(t *testing.T) {
			if got := agree(t, body, more, fields[1]); got != fields[2] {
				t.Errorf("the pattern is %s, want %s", got, fields[2])
			}
		})
	}
}

var draws = flag.Int("draws", 12, "how many random functions are drawn")

// TestDrawnFunctionsAgreeWithRunning draws a test on a string, and a function that applies it along the string.
func TestDrawnFunctionsAgreeWithRunning(t *testing.T) {
	for seed := range *draws {
		random := rand.New(rand.NewPCG(uint64(seed), 3))
		pick := func(choices ...string) string { return choices[random.IntN(len(choices))] }
		text := func() string {
			return pick("$s", "substring($s, $i, 1)", "substring($s, $i)", "substring($s, $i + 1, 2)", "substring($s, $i - 1, 1)", "substring-before($s, ',')",
				"substring-after($s, 'a')", "substring($s, string-length($s) - 1)", "substring($s, 2, string-length($s) - 2)", "tokenize($s, ',')[2]",
				"tokenize($s, ',+')[last()]", "tokenize($s, 'aa')[1]", "translate($s, 'a', '1')")
		}
		test := func() string {
			return pick(text()+" = 'a'", text()+" = ('', '1')", "contains("+text()+", ',')", text()+" castable as xs:integer", "xs:integer("+text()+") > 1",
				"string-length("+text()+") > 1", "$i = string-length($s)", "$i > 2", "count(tokenize($s, ',')) = 2", text()+" = "+text(),
				"(some $t in tokenize($s, ',') satisfies $t = 'a')", "(every $j in 1 to string-length($s) - 1 satisfies substring($s, $j, 2) != 'a1')")
		}
		next := pick("()", "local:g($s, $i + 1)", "local:g($s, $i + 2)", "local:g(substring($s, 2), $i)", "local:g(substring($s, 3), 3 - $i)", "local:g(substring-after($s, ','), $i)")
		more := fmt.Sprintf("declare function local:g($s, $i) { if ($i > string-length($s)) then local:assert(%s) else if (%s) then %s else if (%s) then error() else %s };",
			pick("true()", test()), test(), next, test(), pick(next, "()"))
		t.Run(fmt.Sprint(seed), func(t *testing.T) { t.Log(agree(t, "local:g($s, 1)", more, "a1,"), "\n", more) })
	}
}

// agree compares the pattern of a function with running it, and returns the pattern.
func agree(t *testing.T, body, more, chars string) string {
	query := "declare function local:f($s as xs:string) {" + body + "};" + more + helpers
	program, err := xquery.Compile(&source.File{Path: "f.xq", Text: query}, xquery.Options{})
	if err != nil {
		t.Fatal(err)
	}
	result, err := accepts.Infer(t.Context(), program, program.Functions[0], 0)
	if err != nil {
		t.Fatal(err)
	}
	pattern, whole := result.Lang.AsPattern()
	got, exact := pattern, result.Exact && whole
	if !exact {
		got = "about " + pattern
	}
	lang, err := strlang.Pattern(pattern)
	if err != nil {
		t.Fatal(err)
	}
	for _, s := range shortStrings(chars) {
		_, err := xquery.Run(t.Context(), program, xquery.Inputs{Vars: map[xmltree.Name]xdm.Sequence{{Local: "s"}: {xdm.NewString(s)}}})
		if taken := err == nil; taken != lang.Has(s) && (taken || exact) {
			t.Fatalf("%q: the run gives %v, but the pattern is %s\n%s", s, err, got, more)
		}
	}
	return got
}
