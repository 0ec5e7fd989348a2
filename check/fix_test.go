package check_test

import (
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/rogpeppe/go-internal/txtar"

	"github.com/xqtc/xqtc/check"
	"github.com/xqtc/xqtc/internal/files/source"
)

// TestFixes reads cases from testdata/fixes.txtar, whose opening comment gives their form.
func TestFixes(t *testing.T) {
	archive, err := txtar.ParseFile(filepath.Join("testdata", "fixes.txtar"))
	if err != nil {
		t.Fatal(err)
	}
	dir := t.TempDir()
	schema := filepath.Join(dir, archive.Files[0].Name)
	if err := os.WriteFile(schema, archive.Files[0].Data, 0o600); err != nil {
		t.Fatal(err)
	}
	query, workspace := filepath.Join(dir, "q.xq"), check.NewWorkspace()
	for _, file := range archive.Files[1:] {
		t.Run(file.Name, func(t *testing.T) {
			text, want, _ := strings.Cut(string(file.Data), "=> ")
			root := strings.Fields(file.Name)[0]
			checked := func(text string, fixes bool) *check.Report {
				r, err := check.Check(t.Context(), query, check.Options{Vars: map[string]string{"in": schema + "#in"}, Out: schema + "#" + root,
					Overlay: map[string]string{query: text}, Workspace: workspace, Fixes: fixes})
				if err != nil {
					t.Fatal(err)
				}
				return r
			}
			const prolog = "declare variable $in external;\n"
			before := checked(prolog+text, true)
			if len(before.Findings) == 0 {
				t.Fatal("there is nothing to fix")
			}
			got := "none\n"
			if i := slices.IndexFunc(before.Findings, func(f check.Finding) bool { return f.Fix != nil }); i >= 0 {
				fix := before.Findings[i].Fix
				edited := applied(prolog+text, fix)
				got = map[bool]string{true: "safe: ", false: "suggested: "}[fix.Safe] + fix.Title + "\n" + strings.TrimPrefix(edited, prolog)
				if after := checked(edited, false); len(after.Findings) >= len(before.Findings) {
					t.Errorf("a full check of the edited query finds %+v", after.Findings)
				}
			}
			if got != want {
				t.Errorf("got\n=> %swant\n=> %s", got, want)
			}
		})
	}
}

func applied(text string, fix *check.Fix) string {
	var edits []source.Edit
	for _, e := range fix.Edits {
		edits = append(edits, source.Edit{Start: e.Place.Start, End: e.Place.End, Text: e.Text})
	}
	return source.Apply(text, edits)
}
