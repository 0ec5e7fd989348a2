package check_test

import (
	"math/rand/v2"
	"os"
	"testing"

	"github.com/xqtc/xqtc/btt"
	"github.com/xqtc/xqtc/check"
	"github.com/xqtc/xqtc/internal/files/xmltree"
)

// TestSchemasAgreeWithEnumeration holds inferred schemas against running each query on every small valid document:
// one is admitted only if the query is safe on it, and exactly then where nothing is said to be lost.
func TestSchemasAgreeWithEnumeration(t *testing.T) {
	drawers, languages := []drawer{{}, {rich: true}, {}, {piped: true}}, []string{"rnc", "xsd", "rng"}
	written, exact, narrowed := 0, 0, 0
	for seed := *firstDraw; seed < *firstDraw+*draws/3; seed++ {
		d, language := drawers[seed%len(drawers)], languages[seed%len(languages)]
		d.Rand = rand.New(rand.NewPCG(uint64(seed), 21))
		trial := drawTrial(t, &d)
		opts := check.Options{In: trial.file("in.dtd") + "#r", Out: trial.file("out.rnc") + "#out"}
		schema, err := check.InputSchema(t.Context(), trial.stages, language, opts)
		if err != nil {
			t.Fatalf("draw %d: %v\n%s", seed, err, trial)
		}
		if schema.Verdict != check.Unknown {
			written, exact, narrowed = written+1, exact+1-min(len(schema.Lost), 1), narrowed+min(len(schema.Changes), 1)
			holdSchema(t, seed, trial, schema)
		}
		if err := os.RemoveAll(trial.dir); err != nil {
			t.Fatal(err)
		}
	}
	t.Logf("%d draws: %d answered, %d exactly, %d with changes", *draws/3, written, exact, narrowed)
	if *draws >= 100 && (exact < *draws/6 || narrowed < *draws/30) {
		t.Error("too few draws show anything")
	}
}

func holdSchema(t *testing.T, seed int, trial *trial, schema *check.Schema) {
	t.Helper()
	admits, text := func(*xmltree.Node) bool { return false }, "no input is safe"
	if schema.Verdict == check.Valid {
		text = schema.Files[0].Text
		loaded := trial.load(t, schema.Files[0].Name, text)
		admits = func(n *xmltree.Node) bool { return len(loaded.Validate(n, nil, btt.ValidateOptions{Quiet: true})) == 0 }
	}
	failing := map[string]bool{}
	for _, document := range trial.failing {
		failing[xmltree.Serialize(document)] = true
	}
	for _, source := range trial.input.documents() {
		document := parse(t, source)
		if admitted, fails := admits(document), failing[xmltree.Serialize(document)]; admitted && fails || !admitted && !fails && len(schema.Lost) == 0 {
			t.Errorf("draw %d: %s is admitted: %v; it fails: %v\n%s\n%s", seed, source, admitted, fails, trial, text)
			return
		}
	}
}
