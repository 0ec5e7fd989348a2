package infer_test

import (
	"os"
	"regexp"
	"strings"
	"testing"

	"github.com/xqtc/xqtc/infer"
	"github.com/xqtc/xqtc/internal/analysis/flow"
	"github.com/xqtc/xqtc/internal/setup/load"
	"github.com/xqtc/xqtc/logic"
	"github.com/xqtc/xqtc/solver"
)

// open returns the obligations of a query that the solver cannot prove.
func open(t *testing.T, query string) (messages []string) {
	t.Helper()
	root := regexp.MustCompile(`(?:^|; )<(\w+)>`).FindStringSubmatch(query)[1]
	loaded, err := load.Queries([]string{"q.xq"}, load.Options{
		In: "testdata/book.dtd#book", Out: "testdata/out.dtd#" + root, Overlay: map[string]string{"q.xq": query},
	})
	if err != nil {
		t.Fatal(err)
	}
	analysis, err := flow.Analyze(t.Context(), loaded.Problem)
	if err != nil {
		t.Fatal(err)
	}
	b := logic.NewBuilder()
	s := solver.New(b, analysis.Universe)
obligations:
	for _, o := range infer.New(t.Context(), analysis, b, infer.Options{}).Obligations {
		for formula := range o.Violations() {
			if s.Solve(t.Context(), formula, solver.DefaultBudget).Status == solver.Unsatisfiable {
				continue obligations
			}
		}
		messages = append(messages, o.Message)
	}
	return messages
}

func TestRules(t *testing.T) {
	text, err := os.ReadFile("testdata/rules.txt")
	if err != nil {
		t.Fatal(err)
	}
	for i, line := range strings.Split(string(text), "\n") {
		want, query, _ := strings.Cut(line, " ")
		if want == "" || want == "#" {
			continue
		}
		if left := open(t, strings.TrimSpace(query)); (len(left) == 0) != (want == "safe") {
			t.Errorf("rules.txt:%d should be %s, and these are open: %q", i+1, want, left)
		}
	}
}
