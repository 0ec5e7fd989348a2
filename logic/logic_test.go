package logic_test

import (
	"errors"
	"fmt"
	"strings"
	"testing"

	"github.com/xqtc/xqtc/internal/files/source"
	"github.com/xqtc/xqtc/internal/files/xmltree"
	"github.com/xqtc/xqtc/logic"
)

func parse(b *logic.Builder, text string) (*logic.Formula, error) {
	return logic.Parse(b, &source.File{Path: "f", Text: text}, logic.ParseOptions{})
}

func mustParse(t testing.TB, b *logic.Builder, text string) *logic.Formula {
	t.Helper()
	f, err := parse(b, text)
	if err != nil {
		t.Fatalf("%s: %v", text, err)
	}
	return f
}

func TestBuilderSimplifies(t *testing.T) {
	for _, c := range [][2]string{
		{"a & T", "a"},
		{"a | T", "T"},
		{"<1>a & ~<1>a", "F"},
		{"<1>F", "F"},
		{"[-2]T", "T"},
		{"~<2>a", "[2]~a"},
		{"~~a", "a"},
		{"a & (b & a)", "b & a"},
		{"<1>a & (<1>a | b)", "<1>a"},
		{"<1>a & (~<1>a | b)", "<1>a & b"},
		{"<1>a & <2>b | ~<1>a & <2>b", "<2>b"},
		{"a => b", "~a | b"},
	} {
		b := logic.NewBuilder()
		if f, g := mustParse(t, b, c[0]), mustParse(t, b, c[1]); f != g {
			t.Errorf("%s is %s, want %s", c[0], logic.Print(f), logic.Print(g))
		}
	}
}

func TestVariablesUnfoldOnceAndOnDemand(t *testing.T) {
	b, calls := logic.NewBuilder(), 0
	define := func(x *logic.Formula) *logic.Formula {
		calls++
		return b.Or(b.Mark(0), b.Move(logic.Next, x))
	}
	x := b.Var("key", "X", define)
	if b.Var("key", "Y", define) != x || b.Not(b.Not(x)) != x || calls != 0 {
		t.Fatalf("the variable is not interned, or was unfolded %d times", calls)
	}
	if b.Not(x).Body() != b.Not(x.Body()) || calls != 1 {
		t.Errorf("the negation has another definition, or there were %d unfoldings", calls)
	}
}

var printed = []string{
	"~<-1>T & <2>(mu X. a | <1>X)",
	`@id & "say ""x"""`,
	"#text & ~matches(\"[0-9]+\")",
	"*:a | Q{}in | mark(2)",
	"name(a) & [1]~b",
	"namespace n1 = \"urn:x\";\nn1:a | name(n1:*)",
	"let\n  X = a | <1>X\nin X & <2>~X",
	"let\n  E = <1>a | <1>b\nin <2>E & <-2>E",
	"mu Even. ~<2>T | <2><2>Even",
}

func TestPrintInvertsParse(t *testing.T) {
	for _, text := range printed {
		if got := logic.Print(mustParse(t, logic.NewBuilder(), text)); got != text {
			t.Errorf("got  %s\nwant %s", got, text)
		}
	}
}

func TestPrintIsLinearInSharedFormulas(t *testing.T) {
	b := logic.NewBuilder()
	f := b.Mark(0)
	for range 100 {
		f = b.Or(b.Move(logic.Down, f), b.Move(logic.Next, f))
	}
	if text := logic.Print(f); len(text) > 4000 {
		t.Errorf("printed %d bytes", len(text))
	}
}

func TestErrors(t *testing.T) {
	for text, want := range map[string]string{
		"":                           "f:1:1: expected a formula or name, but the formula ends",
		"a b":                        "f:1:3: expected `&`, `|` or the end of the formula, found \"b\"",
		"<3>a":                       "f:1:2: expected a move: 1, 2, -1 or -2",
		"(a":                         "f:1:3: expected `)`",
		"let X = a in $Y":            "f:1:14: the variable $Y is not bound",
		"let X = a, X = b in X":      "f:1:12: X is defined twice",
		"p:a":                        "f:1:1: the prefix p is not declared",
		`"abc`:                       "f:1:1: this string is not closed",
		`matches("[")`:               "f:1:9: ",
		"type(1)":                    "f:1:1: type(…) is not an atom here",
		strings.Repeat("~", 20000):   "nests too deeply",
		"mu X. a | X":                "f:1:4: the formula is not cycle-free: X refers to itself without a move",
		"b &\nmu X. <1>X | <-1>X":    "f:2:4: the formula is not cycle-free: X recurs through <",
		"mu X. <2>(mu Y. <-2>X | b)": "not cycle-free",
	} {
		f, err := parse(logic.NewBuilder(), text)
		if err == nil {
			err = logic.CycleFree(f)
		}
		if _, placed := errors.AsType[*source.Error](err); !placed || !strings.Contains(err.Error(), want) {
			t.Errorf("%.40q: got %v, want %s", text, err, want)
		}
	}
}

func TestCycleFree(t *testing.T) {
	for _, text := range []string{
		"<1><-1>a",
		"mu X. <-1>(mu Y. a | <1>Y | <2>Y) | <-2>X",
		"mu X. a | <1>X | <-2>X",
		"let Up = <2>In | <-1>Up, In = a | <1>In in Up",
	} {
		if err := logic.CycleFree(mustParse(t, logic.NewBuilder(), text)); err != nil {
			t.Errorf("%s: %v", text, err)
		}
	}
}

func TestHolds(t *testing.T) {
	document, err := xmltree.ParseString(`<r id="7"><a/>x<b><c/></b></r>`)
	if err != nil {
		t.Fatal(err)
	}
	for text, want := range map[string]bool{
		`r & <1>(@id & "7" & <2>a)`:       true,
		"<1>a":                            false,
		"<-1>#document":                   true,
		"<1>(mu X. c | <1>X | <2>X)":      true,
		"<1>(mu X. c | <2>X)":             false,
		`<1><2><2>(#text & matches("."))`: true,
		"<1>(mu X. b & <-2><-2>a | <2>X)": true,
	} {
		if got := logic.Holds(mustParse(t, logic.NewBuilder(), text), document.Children[0]); got != want {
			t.Errorf("%s is %v", text, got)
		}
	}
}

func FuzzParse(f *testing.F) {
	for _, text := range printed {
		f.Add(text)
	}
	document, err := xmltree.ParseString(`<a id="1"><b/>x<a><c/></a></a>`)
	if err != nil {
		f.Fatal(err)
	}
	f.Fuzz(func(t *testing.T, text string) {
		formula, err := parse(logic.NewBuilder(), text)
		if err != nil || logic.CycleFree(formula) != nil {
			return
		}
		again := mustParse(t, logic.NewBuilder(), logic.Print(formula))
		for _, n := range append(document.Children[0].Children, document.Children[0]) {
			if logic.Holds(formula, n) != logic.Holds(again, n) {
				t.Errorf("printed as %s, which means something else", logic.Print(formula))
			}
		}
	})
}

func ExamplePrint() {
	b := logic.NewBuilder()
	figure := b.And(b.Kind(xmltree.Element), b.Local("figure"))
	fmt.Println(logic.Print(b.Somewhere(figure)))
	// Output: mu Somewhere. *:figure | <1>Somewhere | <2>Somewhere
}
