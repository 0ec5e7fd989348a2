package check_test

import (
	"cmp"
	"path/filepath"
	"strings"
	"testing"

	"github.com/rogpeppe/go-internal/txtar"

	"github.com/xqtc/xqtc/check"
	"github.com/xqtc/xqtc/internal/suitetest"
)

// headerOf splits a mapping into the fields of its opening comment, and the rest. See testdata/mappings/README.md.
func headerOf(text string) (fields map[string]string, query string) {
	header, query, _ := strings.Cut(strings.TrimPrefix(text, "(:"), " :)\n")
	fields = map[string]string{}
	for line := range strings.Lines(header) {
		name, value, _ := strings.Cut(strings.TrimSpace(line), ": ")
		fields[name] = value
	}
	return fields, query
}

// TestIndustryMappings proves each mapping between industry schemas, and refutes its broken twin.
func TestIndustryMappings(t *testing.T) {
	folder := suitetest.Dir(t, "industry")
	archives, _ := filepath.Glob("testdata/mappings/*/*.txtar")
	if len(archives) == 0 {
		t.Fatal("found no mappings")
	}
	for _, path := range archives {
		archive, err := txtar.ParseFile(path)
		if err != nil {
			t.Fatal(err)
		}
		for _, file := range archive.Files {
			fields, query := headerOf(string(file.Data))
			if strings.Count(query, fields["right"]) != 1 {
				t.Fatalf("%s: %q must occur once", file.Name, fields["right"])
			}
			verdicts := strings.Fields(cmp.Or(fields["gives"], "valid invalid"))
			for i, text := range []string{query, strings.Replace(query, fields["right"], fields["wrong"], 1)} {
				t.Run(file.Name+[]string{"", "/twin"}[i], func(t *testing.T) {
					want := check.Verdict(verdicts[i])
					if want == check.Unknown {
						t.Skip("xqtc does not decide it")
					}
					t.Parallel()
					opts := check.Options{In: filepath.Join(folder, fields["in"]), Overlay: map[string]string{file.Name: text}}
					if fields["out"] != "" {
						opts.Out = filepath.Join(folder, fields["out"])
					}
					if report, err := check.Check(t.Context(), file.Name, opts); err != nil {
						t.Fatal(err)
					} else if report.Verdict != want {
						t.Errorf("got %s, want %s: %v", report.Verdict, want, report.Findings)
					}
				})
			}
		}
	}
}
