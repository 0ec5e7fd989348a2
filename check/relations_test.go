package check_test

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/xqtc/xqtc/check"
)

const relationsDir = "testdata/relations"

// A labelled is a query from in.xsd to out.xsd, with its verdict.
type labelled struct {
	want  check.Verdict
	query string
}

func readRelations(t *testing.T) (all []labelled) {
	t.Helper()
	text, err := os.ReadFile(filepath.Join(relationsDir, "verdicts.txt"))
	if err != nil {
		t.Fatal(err)
	}
	for line := range strings.Lines(string(text)) {
		want, body, ok := strings.Cut(strings.TrimSpace(line), " ")
		if !ok || want == "#" {
			continue
		}
		prolog := ""
		if end := strings.Index(body, ";;"); end >= 0 {
			prolog, body = body[:end+1], body[end+2:]
		}
		all = append(all, labelled{check.Verdict(want), prolog + `let $l := /order/line, $t := string(/order/text) return <out>{ ` + body + ` }</out>`})
	}
	return all
}

func relationOptions(query string) (path string, opts check.Options) {
	path = filepath.Join(relationsDir, "query.xq")
	return path, check.Options{
		In: filepath.Join(relationsDir, "in.xsd#order"), Out: filepath.Join(relationsDir, "out.xsd#out"), Overlay: map[string]string{path: query},
	}
}

func TestRelatedValues(t *testing.T) {
	for _, c := range readRelations(t) {
		path, opts := relationOptions(c.query)
		if report, err := audited(t, []string{path}, opts); err != nil {
			t.Errorf("%s\n%v", c.query, err)
		} else if report.Verdict != c.want {
			t.Errorf("%s\nis %s, not %s", c.query, report.Verdict, c.want)
		}
	}
}
