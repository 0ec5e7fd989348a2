package check_test

import (
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/rogpeppe/go-internal/txtar"

	"github.com/xqtc/xqtc/check"
)

var twins = regexp.MustCompile(`(?s)«(.*?)¦(.*?)»`)

// testdata/keys.txtar says how its cases are written.
func TestKeysOfTheOutput(t *testing.T) {
	archive, err := txtar.ParseFile("testdata/keys.txtar")
	if err != nil {
		t.Fatal(err)
	}
	dir := t.TempDir()
	save := func(name, text string) string {
		if err := os.WriteFile(filepath.Join(dir, name), []byte(text), 0o600); err != nil {
			t.Fatal(err)
		}
		return filepath.Join(dir, name)
	}
	for _, file := range archive.Files {
		words := strings.Fields(file.Name)
		if len(words) == 1 {
			save(file.Name, string(file.Data))
			continue
		}
		for which, want := range []check.Verdict{check.Valid, check.Invalid} {
			t.Run(words[0]+"/"+string(want), func(t *testing.T) {
				var stages []string
				for i, text := range strings.Split(twins.ReplaceAllString(string(file.Data), "${"+strconv.Itoa(which+1)+"}"), "\nthen\n") {
					extension := ".xq"
					if version, body, ok := strings.Cut(text, "\n"); ok && strings.HasPrefix(version, "xslt ") {
						extension, text = ".xsl", `<xsl:stylesheet xmlns:xsl="http://www.w3.org/1999/XSL/Transform" version="`+version[5:]+`">`+body+`</xsl:stylesheet>`
					}
					stages = append(stages, save("stage"+strconv.Itoa(i)+extension, text))
				}
				opts := check.Options{In: filepath.Join(dir, words[1]), Out: filepath.Join(dir, words[2]), Strict: !slices.Contains(words, "lax"), Audit: want == check.Valid}
				r, err := check.Pipeline(t.Context(), stages, opts)
				if err != nil {
					t.Fatal(err)
				}
				assumed := slices.ContainsFunc(r.Assumes, func(a check.Assumption) bool { return a.Kind == "key" })
				byKey := slices.ContainsFunc(r.Findings, func(f check.Finding) bool {
					return slices.Contains([]string{"duplicate-id", "duplicate-key", "dangling-reference", "invalid-key"}, f.Code)
				})
				if r.Verdict != want || want == check.Valid && assumed || want == check.Invalid && !byKey {
					t.Errorf("got %s, assuming %v", r.Verdict, r.Assumes)
					for _, f := range r.Findings {
						t.Log(f.Status, f.Code, f.Message)
					}
				}
			})
		}
	}
}
