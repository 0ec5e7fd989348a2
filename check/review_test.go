package check_test

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/xqtc/xqtc/check"
)

// TestWarnings runs each line of testdata/warnings.txt.
func TestWarnings(t *testing.T) {
	data, err := os.ReadFile("testdata/warnings.txt")
	if err != nil {
		t.Fatal(err)
	}
	workspace := check.NewWorkspace()
	for line := range strings.Lines(string(data)) {
		if line = strings.TrimSpace(line); line == "" || line[0] == '#' {
			continue
		}
		text, want, _ := strings.Cut(line, " => ")
		query := filepath.Join(t.TempDir(), "q.xq")
		opts := check.Options{In: "../testdata/invoice/order.xsd#Order", Overlay: map[string]string{query: text}, Workspace: workspace}
		r, err := audited(t, []string{query}, opts)
		if err != nil {
			t.Fatalf("%s: %v", text, err)
		}
		var got []string
		for _, f := range r.Findings {
			if f.Status == check.Warning {
				got = append(got, strings.TrimSuffix(f.Code+" at "+text[f.Place.Start:f.Place.End]+": "+f.Help, ": "))
			}
		}
		if all := strings.Join(got, " && "); all != want {
			t.Errorf("%s\n got %s\nwant %s", text, all, want)
		}
	}
}
