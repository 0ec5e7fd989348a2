package solver_test

import (
	"bytes"
	"context"
	"flag"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/xqtc/xqtc/btt"
	"github.com/xqtc/xqtc/internal/files/source"
	"github.com/xqtc/xqtc/solver"
)

var monaLimit = flag.Duration("mona", 0, "compare with MONA on the whole corpus, giving it this long for each formula")

// askMona returns MONA's verdict and time. If it gives up, the status is OutOfBudget.
func askMona(t *testing.T, formula *source.File, in *btt.Input, limit time.Duration) (solver.Status, time.Duration) {
	t.Helper()
	if _, err := exec.LookPath("mona"); err != nil {
		t.Skip("mona is not installed")
	}
	var program bytes.Buffer
	if err := solver.WriteMona(&program, formula, in); err != nil {
		t.Fatal(err)
	}
	path := filepath.Join(t.TempDir(), "formula.mona")
	if err := os.WriteFile(path, program.Bytes(), 0o600); err != nil {
		t.Fatal(err)
	}
	ctx, cancel := context.WithTimeout(t.Context(), limit)
	defer cancel()
	start := time.Now()
	output, err := exec.CommandContext(ctx, "mona", "-q", path).CombinedOutput()
	switch {
	case bytes.Contains(output, []byte("Error in file")):
		t.Fatalf("%s: %s", formula.Text, output)
	case bytes.Contains(output, []byte("Formula is unsatisfiable")):
		return solver.Unsatisfiable, time.Since(start)
	case err == nil:
		return solver.Satisfiable, time.Since(start)
	}
	return solver.OutOfBudget, time.Since(start)
}

func TestMonaAgrees(t *testing.T) {
	in := mustSchema(t, "s.dtd", `<!ELEMENT r (a, b?)> <!ELEMENT a EMPTY> <!ELEMENT b EMPTY>`)
	for _, c := range []struct {
		text string
		in   *btt.Input
	}{
		{"~<-1>T & <2>(mu X. a | <1>X)", nil},
		{"a & <1><-1>b", nil},
		{"mu X. <1>X", nil},
		{"~<-1>T & ~<-2>T & <2>T", nil},
		{"<1>(@k & <2>@k)", nil},
		{"<1>(a & <2>@k)", nil},
		{`<1>(@k & "x" & <2>(#text & ~"x" & matches("x|y")))`, nil},
		{`<1>("x" & ~matches("x|y"))`, nil},
		{"<1>(#text & <2>#text)", nil},
		{"b & ~<-2>a", &in},
		{"a & <2>b", &in},
	} {
		status, _ := askMona(t, &source.File{Text: c.text}, c.in, time.Minute)
		if got := sat(t, c.text, c.in); strings.HasPrefix(got, "<") != (status == solver.Satisfiable) || status == solver.OutOfBudget {
			t.Errorf("%s: MONA says %v, and the solver %s", c.text, status, got)
		}
	}
}

// TestCorpusBesideMona logs both times for each formula. MONA's is that of its process.
func TestCorpusBesideMona(t *testing.T) {
	if *monaLimit == 0 {
		t.Skip("-mona is not set")
	}
	var logRatios, slow float64
	for _, file := range corpus(t) {
		status, theirs := askMona(t, file, nil, *monaLimit)
		start := time.Now()
		result, err := solver.Sat(t.Context(), file, nil)
		ours := time.Since(start)
		if err != nil || status != result.Status && status != solver.OutOfBudget {
			t.Errorf("%s: MONA says %v, and the solver %v, %v", file.Path, status, result.Status, err)
		}
		t.Logf("%-32s %-14v %10v  MONA %-14v %10v", filepath.Base(file.Path), result.Status, ours.Round(time.Microsecond), status, theirs.Round(time.Millisecond))
		if theirs > 50*time.Millisecond && status != solver.OutOfBudget {
			logRatios, slow = logRatios+math.Log(float64(theirs)/float64(ours)), slow+1
		}
	}
	t.Logf("%.0f times faster, in the geometric mean of the %.0f that MONA decides in over 50 ms", math.Exp(logRatios/slow), slow)
}
