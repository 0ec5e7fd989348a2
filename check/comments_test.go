package check

import (
	"os"
	"strings"
	"testing"
)

func TestConditionsWithComments(t *testing.T) {
	text, err := os.ReadFile("testdata/comments.txt")
	if err != nil {
		t.Fatal(err)
	}
	want := map[string]Verdict{"always": Valid, "broken": Invalid}
	workspace := NewWorkspace()
	for line := range strings.Lines(string(text)) {
		word, condition, _ := strings.Cut(strings.TrimSpace(line), " ")
		if want[word] == "" {
			continue
		}
		r, err := Check(t.Context(), "q.xq", Options{
			In: "testdata/comments.xsd#r", With: []string{"comments"}, Audit: word == "always", Workspace: workspace,
			Overlay: map[string]string{"q.xq": "if (" + condition + ") then 1 else 1 idiv 0"},
		})
		if err != nil {
			t.Errorf("%s: %v", condition, err)
		} else if r.Verdict != want[word] {
			t.Errorf("%s: the verdict is %s, not %s", condition, r.Verdict, want[word])
		}
	}
}
