package check_test

import (
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/xqtc/xqtc/check"
	"github.com/xqtc/xqtc/internal/files/source"
	"github.com/xqtc/xqtc/internal/files/xmltree"
	"github.com/xqtc/xqtc/xquery"
)

const valuesDir = "testdata/values"

// claiming returns a query that raises a run-time error unless a claim is true.
func claiming(claim string) string {
	return `/r/(let $a := xs:int(@a), $b := xs:int(@b) return if (` + claim + `) then 1 else 1 idiv 0)`
}

func checkClaim(t *testing.T, claim string) *check.Report {
	t.Helper()
	path := filepath.Join(valuesDir, "query.xq")
	report, err := audited(t, []string{path}, check.Options{In: filepath.Join(valuesDir, "in.xsd#r"), Overlay: map[string]string{path: claiming(claim)}})
	if err != nil {
		t.Fatalf("%s\n%v", claim, err)
	}
	return report
}

func TestClaimsAboutValues(t *testing.T) {
	text, err := os.ReadFile(filepath.Join(valuesDir, "claims.txt"))
	if err != nil {
		t.Fatal(err)
	}
	for line := range strings.Lines(string(text)) {
		if want, claim, ok := strings.Cut(line, " "); ok && want != "#" {
			if report := checkClaim(t, claim); string(report.Verdict) != want {
				t.Errorf("%sis %s: %+v", line, report.Verdict, report.Findings)
			}
		}
	}
}

// drawRelation returns a claim about a difference or a quotient whose operands have much in common.
func drawRelation(random *rand.Rand) string {
	pick := func(from ...string) string { return from[random.IntN(len(from))] }
	leaf := func() string {
		return pick("$a", "$a", "$b", "abs($a)", "abs($b)", "xs:int(@c)", "@a", "number(@b)", "2")
	}
	x, y := leaf(), leaf()
	around := func(x string) string {
		form := pick("X", "X", "X", "(X + Y)", "(X - Y)", "(X * Y)", "(X mod 3)", "(X * Y div 40)", "(3 * X)", "floor(X)", "round(X * 0.9)", "min((X, Y))", "max((X, Y))", "((X idiv 3) * 3)")
		return strings.NewReplacer("X", x, "Y", leaf()).Replace(form)
	}
	guard, right := x+pick(" < ", " <= ", " > ", " >= ", " != ", " = ")+y, pick(x, y)
	if random.IntN(3) == 0 {
		x = around(x)
		return fmt.Sprintf("not((if (%s(%s %s)) then %s else ()) %s)", pick("", "not"), around(x), pick("< 3", "> 0", "ge 1", "= xs:int(@c)", "castable as xs:unsignedByte"),
			x, pick("< 0", "= 0", "> 3"))
	}
	result := pick(around(x)+" - "+around(right), around(right)+" - "+around(x), around(x)+" div ("+around(right)+pick(" + 1)", ")"))
	return fmt.Sprintf("not((if (%s(%s)) then %s else ()) %s)", pick("", "not"), guard, result, pick("< 0", "> 0", "= 0", "> 1", "> 3"))
}

// TestRelationsAgreeWithRuns runs each claim that is proved on many small inputs.
func TestRelationsAgreeWithRuns(t *testing.T) {
	var documents []*xmltree.Node
	numbers := []int{-3, -1, 0, 1, 2, 7, 40}
	for _, a := range numbers {
		for _, b := range numbers {
			for _, c := range []string{``, `c="-2"`, `c="5"`} {
				document, err := xmltree.ParseString(fmt.Sprintf(`<r a="%d" b="%d" %s/>`, a, b, c))
				if err != nil {
					t.Fatal(err)
				}
				documents = append(documents, document)
			}
		}
	}
	for seed := *firstDraw; seed < *firstDraw+*draws/2; seed++ {
		claim := drawRelation(rand.New(rand.NewPCG(uint64(seed), 5)))
		if checkClaim(t, claim).Verdict != check.Valid {
			continue
		}
		program, err := xquery.Compile(&source.File{Path: "query.xq", Text: claiming(claim)}, xquery.Options{})
		if err != nil {
			t.Fatal(err)
		}
		for _, document := range documents {
			if _, err := xquery.Run(t.Context(), program, xquery.Inputs{Context: document}); err != nil {
				t.Errorf("draw %d is proved, but fails: %s\n%v", seed, claim, err)
				break
			}
		}
	}
}
