package solver_test

import (
	"context"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/xqtc/xqtc/btt"
	"github.com/xqtc/xqtc/internal/files/source"
	"github.com/xqtc/xqtc/internal/files/xmltree"
	"github.com/xqtc/xqtc/internal/strings/strlang"
	"github.com/xqtc/xqtc/logic"
	"github.com/xqtc/xqtc/schema"
	"github.com/xqtc/xqtc/solver"
)

func readSchema(t testing.TB, name, text string) (btt.Input, error) {
	t.Helper()
	path := filepath.Join(t.TempDir(), name)
	if err := os.WriteFile(path, []byte(text), 0o600); err != nil {
		t.Fatal(err)
	}
	g, err := schema.NewLoader().Load(path)
	if err != nil {
		return btt.Input{}, err
	}
	return btt.Input{Grammar: g, Roots: g.Start}, nil
}

func mustSchema(t testing.TB, name, text string) btt.Input {
	t.Helper()
	in, err := readSchema(t, name, text)
	if err == nil && filepath.Ext(name) != ".rnc" {
		in.Roots, err = schema.Roots(in.Grammar, "r")
	}
	if err != nil {
		t.Fatal(err)
	}
	return in
}

// record returns a schema whose root r has that group of fields.
func record(t testing.TB, group, fields string) btt.Input {
	t.Helper()
	return mustSchema(t, "s.xsd", `<schema xmlns="http://www.w3.org/2001/XMLSchema"><element name="r"><complexType><`+
		group+">"+fields+"</"+group+"></complexType></element></schema>")
}

// repeat joins the format applied to 0 … n-1.
func repeat(n int, format, separator string) string {
	parts := make([]string, n)
	for i := range parts {
		parts[i] = fmt.Sprintf(format, i)
	}
	return strings.Join(parts, separator)
}

func parse(t testing.TB, b *logic.Builder, text string) *logic.Formula {
	t.Helper()
	f, err := logic.Parse(b, &source.File{Text: text}, logic.ParseOptions{})
	if err != nil {
		t.Fatal(err)
	}
	return f
}

// sat returns the model of a written formula, or its status if it has none.
func sat(t testing.TB, text string, in *btt.Input) string {
	t.Helper()
	result, err := solver.Sat(t.Context(), &source.File{Text: text}, in)
	if err != nil {
		t.Fatal(err)
	}
	if result.Status != solver.Satisfiable {
		return result.Status.String()
	}
	if in != nil {
		if problems := btt.Compile(in.Grammar).Validate(result.Inputs[0], in.Roots, btt.ValidateOptions{Built: true}); len(problems) > 0 {
			t.Errorf("the model of %s is invalid: %s", text, problems[0].Message)
		}
	}
	return xmltree.Serialize(result.Inputs[0])
}

func expect(t *testing.T, in *btt.Input, cases map[string]string) {
	t.Helper()
	for text, want := range cases {
		if got := sat(t, text, in); got != want {
			t.Errorf("%s\ngot  %s\nwant %s", text, got, want)
		}
	}
}

func TestAnyTree(t *testing.T) {
	expect(t, nil, map[string]string{
		"a & <1>(b & <2>c)":            "<a><b/><c/></a>",
		"~<-1>T & <2>(mu X. a | <1>X)": "<other><other/><other/><a/></other>",
		"a & ~<-1>T & ~<-2>T":          "<a/>",
		"a & b":                        "unsatisfiable",
		"mu X. <1>X":                   "unsatisfiable",
		"<-1>T & <-2>T":                "unsatisfiable",
		"~<-1>T & ~<-2>T & <2>T":       "unsatisfiable",
		"a & <1><-1>b":                 "unsatisfiable",
		"<1>(@k & <2>@k)":              "unsatisfiable",
		"<1>(#text & <2>#text)":        "unsatisfiable",
		`a & <1>(@k & "v" & <2>(#text & matches("x{3}")))`: `<a k="v">xxx</a>`,
	})
}

func TestMovesPassOverWhatTheFormulaDoesNotSee(t *testing.T) {
	in := mustSchema(t, "s.dtd", `<!ELEMENT r (a, b?)> <!ATTLIST r k (v|w) #REQUIRED> <!ELEMENT a EMPTY> <!ELEMENT b EMPTY>`)
	expect(t, &in, map[string]string{
		"r & ~<1>a":           "unsatisfiable",
		"a & ~<-1>r":          "unsatisfiable",
		"b & ~<-2>a":          "unsatisfiable",
		"<1><2>T":             `<r k="v"><a/><b/></r>`,
		`<1>(@k & ~"v")`:      `<r k="w"><a/></r>`,
		"b & <-2>(#text | b)": `<r k="v"><a/> <b/></r>`,
	})
}

func TestValuesFitTheirTypes(t *testing.T) {
	in := record(t, "sequence", `<element name="n" type="byte"/><element name="d" type="date" minOccurs="0" nillable="true"/>`)
	expect(t, &in, map[string]string{
		`n & <1>matches("[2-9][0-9][0-9]")`: "unsatisfiable",
		`n & <1>matches("12[7-9]")`:         "<r><n>127</n></r>",
		"n & ~<1>#text":                     "unsatisfiable",
	})
	if got := sat(t, "d", &in); strings.Contains(got, "nil") {
		t.Errorf("xsi:nil is not needed in %s", got)
	}
	if got := sat(t, "d & ~<1>#text", &in); !strings.Contains(got, `xsi:nil="`) {
		t.Errorf("xsi:nil is needed in %s", got)
	}
}

func TestLargeAllKeepsItsCounts(t *testing.T) {
	in := record(t, "all", repeat(200, `<element name="f%d" minOccurs="0"><complexType/></element>`, "")+
		repeat(30, `<element name="g%d"><complexType/></element>`, ""))
	for text, satisfiable := range map[string]bool{
		"f3 & <2>f2":                    true,
		"g9 & <2>g8 & ~<-2>T":           true,
		"f3 & <2>(mu X. f3 | <2>X)":     false,
		"r & ~<1>(mu X. g17 | <2>X)":    false,
		"r & ~<1>(mu X. f17 | <2>X)":    true,
		"g1 & ~<2>T & <-2>(g2 & <-2>T)": true,
	} {
		if got := sat(t, text, &in); strings.HasPrefix(got, "<") != satisfiable || got == "out of budget" {
			t.Errorf("%s: got %s", text, got)
		}
	}
}

func TestEquationsThatAreNotCycleFree(t *testing.T) {
	in := mustSchema(t, "s.rnc", "start = element r { element a { empty }? }")
	for text, want := range map[string]solver.Status{
		"mu X. X":                                solver.Unsatisfiable,
		"~mu X. X":                               solver.Satisfiable,
		"mu X. b | X & r":                        solver.Unsatisfiable,
		"let X = Y | r, Y = X & <1>a in Y":       solver.Satisfiable,
		"let X = Y | r, Y = X & <1>a in X & ~Y":  solver.Satisfiable,
		"mu X. <1>(a & <-1>X) | r & <1>(a & ~a)": solver.Satisfiable, // a false model, as is allowed
	} {
		b := logic.NewBuilder()
		f := b.Move(logic.Down, b.Move(logic.Down, parse(t, b, text)))
		if got := solver.New(b, btt.NewUniverse([]btt.Input{in})).Solve(t.Context(), f, 10_000).Status; got != want {
			t.Errorf("%s is %v, want %v", text, got, want)
		}
	}
}

func TestSeveralInputsAndFurtherModels(t *testing.T) {
	in := record(t, "sequence", `<element name="n" type="int" maxOccurs="unbounded"/>`)
	b := logic.NewBuilder()
	s := solver.New(b, btt.NewUniverse([]btt.Input{in, {Value: strlang.Any()}}))
	result, seen := s.Solve(t.Context(), parse(t, b, `<1><2>matches("x[0-9]")`), solver.DefaultBudget), map[string]bool{}
	for range 4 {
		if result.Status != solver.Satisfiable || len(result.Inputs) != 2 || result.Inputs[1].Value[0] != 'x' {
			t.Fatalf("got %+v", result)
		}
		text := xmltree.Serialize(result.Inputs[0]) + result.Inputs[1].Value
		if seen[text] {
			t.Errorf("%s came twice", text)
		}
		seen[text], result = true, s.Another(t.Context(), solver.DefaultBudget)
	}
}

// TestInterruptionLeavesNoWrongMemory stops one Solver at every point of a search, and asks again.
func TestInterruptionLeavesNoWrongMemory(t *testing.T) {
	b := logic.NewBuilder()
	s := solver.New(b, btt.NewUniverse([]btt.Input{mustSchema(t, "s.dtd", sections)}))
	f := nestedLoops(b, bounded(3))
	cancelled, cancel := context.WithCancel(t.Context())
	cancel()
	if got := s.Solve(cancelled, f, solver.DefaultBudget).Status; got != solver.OutOfBudget {
		t.Errorf("cancelled: %v", got)
	}
	for budget, got := 0, solver.OutOfBudget; got != solver.Satisfiable; budget += 7 {
		if got = s.Solve(t.Context(), f, budget).Status; got == solver.Unsatisfiable {
			t.Fatalf("unsatisfiable with %d steps", budget)
		}
	}
}

func TestTypedNodesAreRefutedWhereTheyStand(t *testing.T) {
	in := mustSchema(t, "s.dtd", "<!ELEMENT r ANY> <!ELEMENT t (r)>"+repeat(200, "<!ELEMENT e%d ANY>", ""))
	b, u := logic.NewBuilder(), btt.NewUniverse([]btt.Input{in})
	var typed *logic.Formula
	for _, child := range u.Input(0).Children()[0].Node.Children() {
		if child.Node.Names.Has(xmltree.Name{Local: "t"}) {
			typed = b.Typed([]int{child.Node.ID})
		}
	}
	s := solver.New(b, u)
	if got := s.Solve(t.Context(), b.Somewhere(b.And(typed, parse(t, b, "~<1>T"))), 50).Status; got != solver.Unsatisfiable {
		t.Errorf("an empty t is %v", got)
	}
	if got := s.Solve(t.Context(), b.Somewhere(b.And(typed, parse(t, b, "<-1>e7"))), solver.DefaultBudget).Status; got != solver.Satisfiable {
		t.Errorf("a t in an e7 is %v", got)
	}
}

// corpus returns the formulas in testdata. Each begins with a comment that gives its status.
func corpus(t testing.TB) (files []*source.File) {
	t.Helper()
	paths, err := filepath.Glob("testdata/*.mu")
	if err != nil || len(paths) == 0 {
		t.Fatal("no formulas", err)
	}
	for _, path := range paths {
		file, err := source.Read(path)
		if err != nil {
			t.Fatal(err)
		}
		files = append(files, file)
	}
	return files
}

func TestCorpus(t *testing.T) {
	for _, file := range corpus(t) {
		result, err := solver.Sat(t.Context(), file, nil)
		if err != nil || !strings.HasPrefix(file.Text, "// "+result.Status.String()) {
			t.Errorf("%s: %v, %v", file.Path, result.Status, err)
		}
	}
}
