package report

import (
	"fmt"
	"strings"
	"testing"

	"github.com/xqtc/xqtc/check"
	"github.com/xqtc/xqtc/internal/types/feature"
)

func TestProjectOpensWithWhatToMendFirst(t *testing.T) {
	run := &Run{Project: true}
	add := func(n int, name string, f check.Finding) {
		for i := range n {
			f.Code, f.Message, f.Place = "FORG0001", name, check.Place{File: fmt.Sprint(name, i, ".xq"), Line: 1, Column: 1, Text: "."}
			run.Files = append(run.Files, File{Path: f.Place.File, Report: &check.Report{Verdict: check.Invalid, Findings: []check.Finding{f}}})
		}
	}
	add(70, "odd", check.Finding{Status: check.Confirmed, Rank: check.Exotic, Needs: feature.OwnXSIType})
	add(9, "remark", check.Finding{Status: check.Warning, Rank: check.Exotic, Needs: feature.Comments})
	add(200, "plain", check.Finding{Status: check.Confirmed, Rank: check.Ordinary})
	add(1, "sure", check.Finding{Status: check.Confirmed, Rank: check.Certain})
	add(1, "seen", check.Finding{Status: check.Confirmed, Rank: check.Sampled, Sample: "monday.xml"})
	text := func(opts Options) string {
		var out strings.Builder
		if err := Text(&out, run, opts); err != nil {
			t.Fatal(err)
		}
		return out.String()
	}
	short := text(Options{})
	rest := short
	for _, want := range []string{
		"mend first: 202 causes", "monday.xml", "sure0.xq", "plain0.xq", "179 more causes, which --all shows",
		"70 faults occur only on inputs with own-xsi-type", "--without own-xsi-type", "9 queries fail on inputs with comments",
	} {
		var found bool
		if _, rest, found = strings.Cut(rest, want); !found {
			t.Fatalf("%q is missing, or out of order, in\n%s", want, short)
		}
	}
	if lines := strings.Count(short, "\n"); lines > 100 {
		t.Errorf("the report has %d lines", lines)
	}
	if all := text(Options{All: true}); !strings.Contains(all, "odd69.xq") || !strings.Contains(all, "plain199.xq") {
		t.Error("--all leaves out a fault")
	}
}
