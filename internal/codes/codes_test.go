package codes

import (
	"os"
	"regexp"
	"testing"
)

func TestEachOfOurCodesIsExplained(t *testing.T) {
	declared := regexp.MustCompile(`Code = "(.*?)"`).FindAllStringSubmatch(read(t, "codes.go"), -1)
	if len(declared) == 0 {
		t.Fatal("found no codes")
	}
	page := read(t, "../../docs/findings.md")
	for _, match := range declared {
		headingOrRow := "(?m)^### " + match[1] + "$|^\\|[^|]*`" + match[1] + "`"
		if !regexp.MustCompile(headingOrRow).MatchString(page) {
			t.Errorf("%s has neither a section nor a row in findings.md", match[1])
		}
	}
}

func read(t *testing.T, path string) string {
	t.Helper()
	text, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	return string(text)
}
