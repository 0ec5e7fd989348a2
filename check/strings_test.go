package check_test

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/xqtc/xqtc/check"
)

const stringsDir = "testdata/strings"

// checkStrings checks a query as if it lay in the folder of the string cases.
func checkStrings(t *testing.T, query string) *check.Report {
	t.Helper()
	path := filepath.Join(stringsDir, "query.xq")
	report, err := audited(t, []string{path}, check.Options{
		In:      filepath.Join(stringsDir, "in.xsd#node"),
		Overlay: map[string]string{path: `declare namespace xqtc = "urn:xqtc";` + query},
	})
	if err != nil {
		t.Fatalf("%s\n%v", query, err)
	}
	return report
}

func TestStrings(t *testing.T) {
	text, err := os.ReadFile(filepath.Join(stringsDir, "cases.txt"))
	if err != nil {
		t.Fatal(err)
	}
	for _, c := range strings.Split(string(text), "\n-- ")[1:] {
		title, query, _ := strings.Cut(c, "\n")
		want, name, _ := strings.Cut(title, " ")
		t.Run(name, func(t *testing.T) {
			report := checkStrings(t, query)
			if string(report.Verdict) != want {
				t.Errorf("the verdict is %s, want %s: %+v", report.Verdict, want, report.Findings)
			}
			for _, f := range report.Findings {
				if f.Status == check.Confirmed && f.Code != "FOJS0003" && (!f.Witness.IsString || f.Witness.Offset < 0) {
					t.Errorf("%s has no string and place: %+v", f.Message, f.Witness)
				}
			}
		})
	}
}
