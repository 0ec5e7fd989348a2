package check

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"
)

// repeated writes a form n times, with each number in the place of #.
func repeated(n int, form, between string) string {
	parts := make([]string, n)
	for i := range parts {
		parts[i] = strings.ReplaceAll(form, "#", fmt.Sprint(i))
	}
	return strings.Join(parts, between)
}

// TestWideRecords checks records that are too wide for a formula over all their fields, and twins with one fault.
func TestWideRecords(t *testing.T) {
	const n = 120
	optional := repeated(n, `<xs:element name="f#" type="xs:int" minOccurs="0"/>`, "")
	needed := `<xs:element name="last" type="xs:int"/>`
	nested := repeated(n, `<xs:choice><xs:element name="a#" type="xs:int"/><xs:sequence><xs:element name="b#" type="xs:int"/>`, "") +
		strings.Repeat("</xs:sequence></xs:choice>", n)
	for _, c := range []struct {
		name, query, group, from, to string
		want                         Verdict
	}{
		{"all", "/r/*", "all", optional + needed, optional + needed, Valid},
		{"all, less a field", "/r/* except /r/f1", "all", optional + needed, optional + needed, Valid},
		{"all, less a required field", "/r/* except /r/last", "all", optional + needed, optional + needed, Invalid},
		{"filtered", "/r/*[. > 0]", "sequence", optional, optional, Valid},
		{"filtered, with a required field", "/r/*[. > 0]", "sequence", optional + needed, optional + needed, Invalid},
		{"in another order", "/r/*", "sequence", optional + needed, needed + optional, Invalid},
		{"twice", "/r/*, /r/f7", "sequence", optional, optional, Invalid},
		{"nested choices", "/r/*", "sequence", nested, nested, Valid},
		{"long condition", "if (" + repeated(n, "/r/f#", " or ") + ") then /r/f0 else ()", "sequence", optional, optional, Valid},
	} {
		t.Run(c.name, func(t *testing.T) {
			dir := t.TempDir()
			schema := func(root, fields string) string {
				return fmt.Sprintf(`<xs:schema xmlns:xs="http://www.w3.org/2001/XMLSchema"><xs:element name="%s"><xs:complexType>`+
					`<xs:%s>%s</xs:%[2]s></xs:complexType></xs:element></xs:schema>`, root, c.group, fields)
			}
			for name, text := range map[string]string{"q.xq": "<o>{ " + c.query + " }</o>", "in.xsd": schema("r", c.from), "out.xsd": schema("o", c.to)} {
				if err := os.WriteFile(filepath.Join(dir, name), []byte(text), 0o600); err != nil {
					t.Fatal(err)
				}
			}
			r, err := Check(t.Context(), filepath.Join(dir, "q.xq"), Options{In: filepath.Join(dir, "in.xsd#r"), Out: filepath.Join(dir, "out.xsd#o")})
			if err != nil || r.Verdict != c.want {
				t.Errorf("got %+v, %v; want %s", r, err, c.want)
			}
		})
	}
}

func TestEffortScalesTheBudget(t *testing.T) {
	for effort, want := range map[int]int{0: allSteps - 10, 1: allSteps - 10, 3: 3*allSteps - 10} {
		pr := &prover{written: &attempt{}, meter: meter{effort: effort, solved: 10}}
		if got := pr.left(); got != want {
			t.Errorf("with effort %d, %d steps are left; want %d", effort, got, want)
		}
	}
}
