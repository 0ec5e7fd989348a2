package xquery_test

import (
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/xqtc/xqtc/internal/files/source"
	"github.com/xqtc/xqtc/internal/suitetest"
	"github.com/xqtc/xqtc/xquery"
)

func TestEngines(t *testing.T) {
	for _, s := range readScripts(t, "testdata/engines.txt") {
		options := xquery.Options{Engine: strings.Fields(s.query)[1]}
		if got := describe(execute(&source.File{Path: "q", Text: s.query}, options, xquery.Inputs{Context: sampleDocument(t)})); got != s.want {
			t.Errorf("%s: %s\n got: %s\nwant: %s", s.name, s.query, got, s.want)
		}
	}
}

func TestBaseXAgrees(t *testing.T) {
	if _, err := exec.LookPath("basex"); err != nil || testing.Short() {
		t.Skip("needs BaseX")
	}
	scripts := slices.DeleteFunc(readScripts(t, "testdata/engines.txt"), func(s script) bool { return !strings.HasPrefix(s.query, "(: basex 9 :)") })
	var lines []string
	for _, s := range scripts {
		lines = append(lines, fmt.Sprintf(`string-join((%s), " ")`, s.query))
	}
	dir := t.TempDir()
	query := fmt.Sprintf("declare context item := document { %s }; %s", sample, strings.Join(lines, ",\n"))
	if err := os.WriteFile(filepath.Join(dir, "q.xq"), []byte(query), 0o600); err != nil {
		t.Fatal(err)
	}
	basex := exec.CommandContext(t.Context(), "basex", "q.xq")
	basex.Dir, basex.Env = dir, append(os.Environ(), "JAVA_ARGS=-Dorg.basex.path="+dir)
	out, err := basex.Output()
	results := strings.Split(strings.TrimSpace(string(out)), "\n")
	if err != nil || len(results) != len(scripts) {
		t.Fatalf("BaseX gives %q, %v", out, err)
	}
	for i, s := range scripts {
		if results[i] != s.want {
			t.Errorf("%s: BaseX gives %s, not %s", s.name, results[i], s.want)
		}
	}
}

func TestEXistAgrees(t *testing.T) {
	db := suitetest.StartEXist(t)
	db.Store(t, "sample.xml", sample) // with no context item, "/" is the database
	for _, s := range readScripts(t, "testdata/engines.txt") {
		if !strings.HasPrefix(s.query, "(: exist 4 :)") {
			continue
		}
		if got, err := db.Run(t, s.query, nil); err != nil || got != s.want {
			t.Errorf("%s: eXist-db gives %q, %v; want %s", s.name, got, err, s.want)
		}
	}
}
