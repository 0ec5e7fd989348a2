package main

import (
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/xqtc/xqtc/cmd/internal/hunt/draw"
)

func TestNoDrawnProblemIsWronglyProved(t *testing.T) {
	var said strings.Builder
	total, err := huntProblems(options{seed: 1, count: 150, jobs: 2}, nil, t.TempDir(), &said)
	if err != nil {
		t.Fatal(err)
	}
	if len(onlyWrong(total)) > 0 || total[problems] != 150 || total[doomed] < 100 {
		t.Errorf("%v\n%s", total, &said)
	}
}

// TestMain lets this binary stand for a build of xqtc that proves everything.
func TestMain(m *testing.M) {
	if len(os.Args) > 1 && (os.Args[1] == "check" || os.Args[1] == "pipeline") {
		_, _ = os.Stdout.WriteString(`{"verdict": "valid"}`)
		return
	}
	os.Exit(m.Run())
}

func TestAWrongProofIsShrunkGroupedAndKept(t *testing.T) {
	self, err := os.Executable()
	if err != nil {
		t.Fatal(err)
	}
	var said strings.Builder
	c := &campaign{options: options{xqtc: self, keep: t.TempDir(), timeout: time.Minute}, out: &said, total: tally{}}
	bench := draw.NewBench(t.TempDir())
	for n, query := range []string{"<out>{ 1, upper-case('a'), 7 idiv count(/r/a) }</out>", "reverse((2, 7 idiv count(/r/a)))"} {
		p := &draw.Problem{Stages: []string{query}, In: draw.Schema{Extension: ".dtd", Text: "<!ELEMENT r EMPTY>", Root: "r"}, Inputs: []string{"<r/>"}}
		if err := bench.Try(p); err != nil {
			t.Fatal(err)
		}
		if err := c.problem(bench, p, n); err != nil {
			t.Fatal(err)
		}
	}
	if c.total[wrongProof] != 2 || len(c.groups) != 1 || c.groups[0].count != 2 {
		t.Errorf("%v in %d groups\n%s", c.total, len(c.groups), &said)
	}
	if kept, err := os.ReadFile(filepath.Join(c.keep, "0-0", "query1.xq")); string(kept) != "7 idiv count(a)" {
		t.Errorf("kept %q, %v", kept, err)
	}
}

func BenchmarkProblem(b *testing.B) {
	if _, err := huntProblems(options{seed: 1, count: b.N, jobs: 1}, nil, b.TempDir(), &strings.Builder{}); err != nil {
		b.Fatal(err)
	}
}
