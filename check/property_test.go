package check_test

import (
	"cmp"
	"flag"
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/xqtc/xqtc/btt"
	"github.com/xqtc/xqtc/check"
	"github.com/xqtc/xqtc/internal/files/source"
	"github.com/xqtc/xqtc/internal/files/xmltree"
	"github.com/xqtc/xqtc/internal/lang/core"
	"github.com/xqtc/xqtc/schema"
	"github.com/xqtc/xqtc/xquery"
)

var (
	draws     = flag.Int("draws", 120, "how many random queries each property test draws")
	firstDraw = flag.Int("first-draw", 0, "the seed of the first draw")
)

// TestNavigationAgreesWithEnumeration draws constructors, loops, conditions, axes, unions and predicates.
func TestNavigationAgreesWithEnumeration(t *testing.T) { agreeWithEnumeration(t, drawer{}) }

// TestEverythingAgreesWithEnumeration also draws functions, attributes, values, positions, sorting, grouping and errors.
func TestEverythingAgreesWithEnumeration(t *testing.T) { agreeWithEnumeration(t, drawer{rich: true}) }

// TestPipelinesAgreeWithEnumeration puts a stage before the query.
func TestPipelinesAgreeWithEnumeration(t *testing.T) { agreeWithEnumeration(t, drawer{piped: true}) }

// agreeWithEnumeration compares verdicts with running each query on every small valid document.
func agreeWithEnumeration(t *testing.T, d drawer) {
	verdicts := map[check.Verdict]int{}
	for seed := *firstDraw; seed < *firstDraw+*draws; seed++ {
		d.Rand, d.vars = rand.New(rand.NewPCG(uint64(seed), 7)), 0
		trial := drawTrial(t, &d)
		report, err := audited(t, trial.stages, check.Options{In: trial.file("in.dtd") + "#r", Out: trial.file("out.rnc") + "#out"})
		if err != nil {
			t.Fatalf("draw %d: %v\n%s", seed, err, trial)
		}
		verdicts[report.Verdict]++
		if report.Verdict == check.Valid && len(trial.failing) > 0 {
			t.Errorf("draw %d is proved, but fails on %s\n%s", seed, xmltree.Serialize(trial.failing[0]), trial)
		}
		for _, f := range report.Findings {
			if f.Status == check.Confirmed && !trial.breaks(t, f.Witness.Inputs[0].Text) {
				t.Errorf("draw %d has a counter-example that does not fail: %s\n%s", seed, f.Witness.Inputs[0].Text, trial)
			}
		}
		if report.Verdict == check.Unknown && *draws == 1 {
			t.Log(trial)
		} else if report.Verdict == check.Unknown {
			t.Logf("draw %d is unknown, with %d failing documents: %s\n%s", seed, len(trial.failing), report.Findings[0].Message, strings.Join(trial.texts, "\n| "))
		}
		if err := os.RemoveAll(trial.dir); err != nil {
			t.Fatal(err)
		}
	}
	t.Logf("%d draws: %d valid, %d invalid, %d unknown", *draws, verdicts[check.Valid], verdicts[check.Invalid], verdicts[check.Unknown])
	if *draws >= 100 && (verdicts[check.Unknown] > *draws/10 || verdicts[check.Valid] < *draws/10 || verdicts[check.Invalid] < *draws/10) {
		t.Errorf("the draws are too one-sided to show anything: %v", verdicts)
	}
}

// A trial is a query with its schemas, in files, and the small documents on which it fails.
type trial struct {
	dir, output string
	input       dtd
	stages      []string
	programs    []*core.Program
	texts       []string
	in, out     *btt.Schema
	failing     []*xmltree.Node
}

func (tr *trial) file(name string) string { return filepath.Join(tr.dir, name) }

func (tr *trial) String() string {
	return fmt.Sprintf("%s\n%s%s", strings.Join(tr.texts, "\n| "), tr.input, tr.output)
}

func (tr *trial) write(t *testing.T, name, text string) {
	t.Helper()
	if err := os.WriteFile(tr.file(name), []byte(text), 0o600); err != nil {
		t.Fatal(err)
	}
}

func (tr *trial) load(t *testing.T, name, text string) *btt.Schema {
	t.Helper()
	tr.write(t, name, text)
	g, err := schema.NewLoader().Load(tr.file(name))
	if err != nil {
		t.Fatalf("%v\n%s", err, text)
	}
	return btt.Compile(g)
}

// drawTrial draws several output schemas, and keeps one on the edge: the query fails it on few documents, or on none.
func drawTrial(t *testing.T, d *drawer) *trial {
	tr := &trial{dir: t.TempDir(), input: d.dtd()}
	tr.in = tr.load(t, "in.dtd", tr.input.String())
	texts := tr.input.documents()
	documents := make([]*xmltree.Node, len(texts))
	for i, text := range texts {
		documents[i] = parse(t, text)
	}
	var results []*xmltree.Node
	var givers [][]*xmltree.Node
	// Most random paths select nothing, so look for a query whose result depends on its input.
	for try := 0; try < 8 && len(results) < 3; try++ {
		if tr.texts = []string{d.query()}; d.piped {
			tr.texts = []string{d.stage(), tr.texts[0]}
		}
		results, givers = tr.runAll(t, documents)
	}
	for i, text := range tr.texts {
		name := fmt.Sprint(i, ".xq")
		tr.write(t, name, text)
		tr.stages = append(tr.stages, tr.file(name))
	}
	wantsFailure, best := d.IntN(2) == 0, 0
	for range 6 {
		output := d.output()
		out := tr.load(t, "out.rnc", output)
		var failing []*xmltree.Node
		for i, result := range results {
			if rejects(out, result) {
				failing = append(failing, givers[i]...)
			}
		}
		score := len(failing)
		if wantsFailure {
			score = cmp.Or(score, 50)
		}
		if tr.out == nil || score < best {
			best, tr.output, tr.out, tr.failing = score, output, out, failing
		}
	}
	tr.write(t, "out.rnc", tr.output)
	return tr
}

// runAll returns the distinct results of the query, and for each the documents that give it.
func (tr *trial) runAll(t *testing.T, documents []*xmltree.Node) (results []*xmltree.Node, givers [][]*xmltree.Node) {
	tr.programs = nil
	for _, text := range tr.texts {
		program, err := xquery.Compile(&source.File{Path: "q.xq", Text: text}, xquery.Options{})
		if err != nil {
			t.Fatalf("%v\n%s", err, text)
		}
		tr.programs = append(tr.programs, program)
	}
	index := map[string]int{}
	for _, document := range documents {
		result, text := tr.run(t, document), ""
		if result != nil {
			text = xmltree.Serialize(result)
		}
		if _, ok := index[text]; !ok {
			index[text], results, givers = len(results), append(results, result), append(givers, nil)
		}
		givers[index[text]] = append(givers[index[text]], document)
	}
	return results, givers
}

func rejects(s *btt.Schema, result *xmltree.Node) bool {
	return result == nil || len(s.Validate(result, nil, btt.ValidateOptions{Built: true})) > 0
}

func parse(t *testing.T, text string) *xmltree.Node {
	t.Helper()
	document, err := xmltree.ParseString(text)
	if err != nil {
		t.Fatal(err)
	}
	return document
}

// run returns the query's result on a document, or nil after an error.
func (tr *trial) run(t *testing.T, document *xmltree.Node) *xmltree.Node {
	var element *xmltree.Node
	for _, program := range tr.programs {
		if element != nil {
			document = parse(t, xmltree.Serialize(element))
		}
		result, err := xquery.Run(t.Context(), program, xquery.Inputs{Context: document})
		if err != nil {
			return nil
		}
		element = result[0].(*xmltree.Node)
	}
	return element
}

// breaks reports whether a document is valid, and the query fails on it.
func (tr *trial) breaks(t *testing.T, document string) bool {
	return len(tr.in.Validate(parse(t, document), tr.in.Grammar.Globals, btt.ValidateOptions{})) == 0 && rejects(tr.out, tr.run(t, parse(t, document)))
}
