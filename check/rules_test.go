package check_test

import (
	"fmt"
	"html"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/xqtc/xqtc/check"
)

func TestRulesOfTheOutput(t *testing.T) {
	table, err := os.ReadFile("testdata/rules.txt")
	if err != nil {
		t.Fatal(err)
	}
	dir, binding := t.TempDir(), ""
	save := func(name, text string) string {
		if err := os.WriteFile(filepath.Join(dir, name), []byte(text), 0o600); err != nil {
			t.Fatal(err)
		}
		return filepath.Join(dir, name)
	}
	in := save("in.rnc", "element r { element i { attribute k { text }?, attribute v { xsd:decimal } }+ }")
	for line := range strings.Lines(string(table)) {
		if name, ok := strings.CutPrefix(line, "= "); ok {
			binding = strings.TrimSpace(name)
		}
		parts := strings.Split(strings.TrimSpace(line), " | ")
		if len(parts) != 4 || line[0] == '#' {
			continue
		}
		rules := save("out.sch", fmt.Sprintf(`<schema xmlns="http://purl.oclc.org/dsdl/schematron" queryBinding="%s"><pattern>
			<rule context="%s"><assert test="%s"/></rule></pattern></schema>`, binding, html.EscapeString(parts[2]), html.EscapeString(parts[3])))
		r, err := check.Check(t.Context(), save("query.xq", parts[1]), check.Options{In: in, OutRules: []string{rules}})
		if want := map[string]check.RuleCount{"proved": {Proved: 1}, "broken": {Broken: 1}}[parts[0]]; err != nil {
			t.Errorf("%s: %v", line, err)
		} else if r.Rules != want || (r.Verdict == check.Valid) != (want.Proved == 1) {
			t.Errorf("%sgot %s, %+v", line, r.Verdict, r.Rules)
		}
	}
}
