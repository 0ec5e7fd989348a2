package solver_test

import (
	"flag"
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"sync"
	"testing"

	"github.com/xqtc/xqtc/btt"
	"github.com/xqtc/xqtc/internal/files/xmltree"
	"github.com/xqtc/xqtc/logic"
	"github.com/xqtc/xqtc/solver"
)

var draws = flag.Int("draws", 400, "how many random formulas to compare with enumeration")

// forests returns the text of every forest of exactly n nodes.
func forests(n int, tags []string, texts []string) (all []string) {
	if n == 0 {
		return []string{""}
	}
	for inside := range n {
		for _, rest := range forests(n-1-inside, tags, texts) {
			for _, tree := range trees(1+inside, tags, texts) {
				all = append(all, tree+rest)
			}
			if inside == 0 && (rest == "" || rest[0] == '<') {
				for _, text := range texts {
					all = append(all, text+rest)
				}
			}
		}
	}
	return all
}

func trees(n int, tags []string, texts []string) (all []string) {
	for _, content := range forests(n-1, tags, texts) {
		for _, tag := range tags {
			all = append(all, "<"+tag+">"+content+"</"+tag[:1]+">")
		}
	}
	return all
}

// smallDocuments has all the trees of four elements with three names, of five with two, and of three nodes with attributes and text.
var smallDocuments = sync.OnceValue(func() (documents []*xmltree.Node) {
	texts := trees(5, []string{"a", "b"}, nil)
	for n := 1; n <= 4; n++ {
		texts = append(texts, trees(n, []string{"a", "b", "c"}, nil)...)
		if n <= 3 {
			texts = append(texts, trees(n, []string{"a", "b", `a k="x"`, `b k="y"`}, []string{"x", "y", " "})...)
		}
	}
	slices.Sort(texts)
	for _, text := range slices.Compact(texts) {
		document, err := xmltree.ParseString(text)
		if err != nil {
			panic(err)
		}
		documents = append(documents, document)
	}
	return documents
})

// A drawer draws schemas and formulas.
type drawer struct {
	*rand.Rand
	vars int
}

func (d *drawer) pick(from ...string) string { return from[d.IntN(len(from))] }

func (d *drawer) particle(depth int) string {
	text := d.pick("a", "b", "c")
	if depth > 0 && d.IntN(3) > 0 {
		text = "(" + d.particle(depth-1) + d.pick(", ", " | ", " | ", " & ") + d.particle(depth-1) + ")"
	}
	return text + d.pick("", "", "?", "?", "*", "+")
}

// schema returns a RELAX NG grammar in the compact syntax.
func (d *drawer) schema() string {
	text := "start = a | b\n"
	for _, name := range []string{"a", "b", "c"} {
		attribute := d.pick("", "", `attribute k { text }?, `, `attribute k { "x" }, `)
		content := d.pick("empty", "(a | b | c)*", "mixed { "+d.particle(1)+" }", d.particle(2), d.particle(2), `("x" | "z")`)
		text += fmt.Sprintf("%s = element %[1]s { %s%s }\n", name, attribute, content)
	}
	return text
}

// formula returns a formula that is likely to be cycle-free. Each of the recursions is a move to a variable in scope.
func (d *drawer) formula(depth int, recursions []string) string {
	if depth == 0 && len(recursions) > 0 && d.IntN(2) == 0 {
		return d.pick(recursions...)
	}
	if depth == 0 {
		return d.pick("a", "a", "b", "b", "c", "*", "T", "@k", "#text", `"x"`, `matches("x|y")`)
	}
	switch d.IntN(9) {
	case 0:
		return "~" + d.formula(depth-1, recursions)
	case 1, 2:
		return "(" + d.formula(depth-1, recursions) + " & " + d.formula(d.IntN(depth), recursions) + ")"
	case 3:
		return "(" + d.formula(depth-1, recursions) + " | " + d.formula(depth-1, recursions) + ")"
	case 4, 5:
		return d.pick("<1>", "<2>", "<-1>", "<-2>", "[1]", "[2]", "[-1]", "[-2]") + d.formula(depth-1, nil)
	}
	d.vars++
	x := fmt.Sprint("X", d.vars)
	var moves []string
	for move := range strings.FieldsSeq(d.pick("<1> <2>", "<1> <2>", "<2>", "<-1> <-2>", "<-2>", "<1> <-2>", "[1] [2]", "<2> <-1>")) {
		moves = append(moves, move+x)
	}
	steps := strings.Join(moves, d.pick(" | ", " | ", " | ", " & "))
	return fmt.Sprintf("(mu %s. %s | %s & (%s))", x, d.formula(depth-1, moves), d.pick("T", d.formula(depth/2, moves)), steps)
}

// TestAgainstEnumeration checks that every model is valid and satisfies its formula, and that no small
// document satisfies a formula that has none. One Solver takes all the formulas of a schema, as in a check.
func TestAgainstEnumeration(t *testing.T) {
	const formulasPerSchema = 20
	counts := map[solver.Status]int{}
	for seed := uint64(0); counts[solver.Satisfiable]+counts[solver.Unsatisfiable]+counts[solver.OutOfBudget] < *draws; seed++ {
		d := &drawer{Rand: rand.New(rand.NewPCG(seed, 1))}
		text := d.schema()
		if seed%4 == 0 {
			text = "start = e\ne = element * { attribute k { text }?, mixed { e* } }"
		}
		in, err := readSchema(t, "s.rnc", text)
		if err != nil {
			continue // RELAX NG forbids some interleaves
		}
		valid := func(document *xmltree.Node) bool {
			return len(btt.Compile(in.Grammar).Validate(document, in.Roots, btt.ValidateOptions{Built: true})) == 0
		}
		documents := slices.DeleteFunc(slices.Clone(smallDocuments()), func(n *xmltree.Node) bool { return !valid(n) })
		b := logic.NewBuilder()
		s := solver.New(b, btt.NewUniverse([]btt.Input{in}))
		switch seed % 3 {
		case 1:
			s.BeThorough()
		case 2:
			s.AscendFirst()
		}
		for range formulasPerSchema {
			written := d.formula(4, nil) + " & " + d.pick("T", d.formula(3, nil), "~"+d.formula(4, nil))
			f := b.Move(logic.Down, b.Somewhere(parse(t, b, "<-1>T & ("+written+") | <-2>T & ("+written+")")))
			if logic.CycleFree(f) != nil {
				continue
			}
			result := s.Solve(t.Context(), b.Move(logic.Down, f), solver.DefaultBudget)
			counts[result.Status]++
			holds := func(document *xmltree.Node) bool { return holdsBelowTop(f, document) }
			if result.Status == solver.Satisfiable && (!holds(result.Inputs[0]) || !valid(result.Inputs[0])) {
				t.Fatalf("seed %d: false model %s\nof %s\nin %s", seed, xmltree.Serialize(result.Inputs[0]), written, text)
			}
			if result.Status == solver.Unsatisfiable {
				if i := slices.IndexFunc(documents, holds); i >= 0 {
					t.Fatalf("seed %d: missed the model %s\nof %s\nin %s", seed, xmltree.Serialize(documents[i]), written, text)
				}
			}
		}
	}
	t.Log(counts)
	if counts[solver.OutOfBudget] > *draws/1000 || counts[solver.Unsatisfiable] < *draws/10 {
		t.Errorf("too many formulas are undecided, or too few unsatisfiable: %v", counts)
	}
}

// holdsBelowTop evaluates f at a document that hangs, as in a Universe, under a node with no name.
func holdsBelowTop(f *logic.Formula, document *xmltree.Node) bool {
	document.Parent = &xmltree.Node{Kind: xmltree.Document, Children: []*xmltree.Node{document}}
	defer func() { document.Parent = nil }()
	return logic.Holds(f, document)
}
