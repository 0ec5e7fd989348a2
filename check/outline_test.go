package check_test

import (
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/xqtc/xqtc/check"
)

// Each query is checked against each content model. It must be valid for those that it lists, with no formula, and
// invalid for all the others.
func TestOutlinesOfLoopsAndSelections(t *testing.T) {
	const (
		in       = `<!ELEMENT r (a, b?, c*)> <!ELEMENT a (#PCDATA)> <!ELEMENT b (#PCDATA)> <!ELEMENT c (#PCDATA)>`
		children = `<!ELEMENT a ANY> <!ELEMENT b ANY> <!ELEMENT c ANY> <!ELEMENT A ANY> <!ELEMENT B ANY> <!ELEMENT C ANY>`
		helpers  = `declare function local:up($e) { element { upper-case(name($e)) } {} };
			declare function local:named($n as xs:string) { element { $n } {} };
			declare function local:first($e) { if ($e/self::a) then <A/> else local:first($e/../a) };`
	)
	models := map[string]string{
		"same": "(a, b?, c*)", "upper": "(A, B?, C*)", "no b": "(A, C*)", "rest": "(b?, c*)", "reversed": "(C*, B?, A)", "needs B": "(A, B, C*)",
	}
	for _, c := range []struct {
		query string
		valid []string
	}{
		{`/r/* ! element { node-name() } {}`, []string{"same"}},
		{`/r/* ! .`, []string{"same"}},
		{`for $x in /r/* let $n := local-name($x) return element { upper-case($n) } {}`, []string{"upper"}},
		{`/r/* ! local:up(.)`, []string{"upper"}},
		{`/r/* ! local:named(upper-case(name()))`, []string{"upper"}},
		{`/r/(a | c) ! local:up(.)`, []string{"upper", "no b"}},
		{`/r/(* except b)`, []string{"same"}},
		{`/r/(c | b)`, []string{"rest"}},
		{`/r/c | /r/a`, []string{"same"}},
		{`for $x in /r/node() return typeswitch ($x) case element(a) return <A/> case element(c) return <C/> default return ()`, []string{"upper", "no b"}},
		{`for $x in /r/* return if ($x/self::a) then (<A/>, <B/>) else if (name($x) = "c") then <C/> else ()`, []string{"upper", "needs B"}},
		{`for $x in /r/node() return typeswitch ($x) case element(a) return <A/> case text() return <B/> default return ()`, nil},
		{`for $x in /r/* return if ($x/self::a and $x = "1") then <A/> else ()`, nil},
		{`for $x in /r/* order by name($x) descending return local:up($x)`, nil},
		{`/r/*[. = "1"] ! local:up(.)`, nil},
		{`/r/* ! (../a ! local:up(.))`, nil},
		{`/r/* ! local:first(.)`, nil},
		{`/r/a ! (let $n := name() return ../* ! element { $n } {})`, nil},
		{`/r/* ! (local:up(.), local:up(.))`, nil},
		{`(/r/*, /r/c) ! local:up(.), <A/>`, nil},
	} {
		for name, model := range models {
			dir := t.TempDir()
			for file, text := range map[string]string{"in.dtd": in, "out.dtd": "<!ELEMENT o " + model + ">" + children, "q.xq": helpers + "<o>{ " + c.query + " }</o>"} {
				if err := os.WriteFile(filepath.Join(dir, file), []byte(text), 0o600); err != nil {
					t.Fatal(err)
				}
			}
			r, err := check.Check(t.Context(), filepath.Join(dir, "q.xq"), check.Options{In: filepath.Join(dir, "in.dtd#r"), Out: filepath.Join(dir, "out.dtd#o")})
			if err != nil {
				t.Fatal(err)
			}
			solved := slices.ContainsFunc(r.Stats, func(s check.Stat) bool { return strings.HasSuffix(s.Name, "-element") })
			sorted := strings.Contains(c.query, "order by") && name == "reversed" // valid, but beyond an outline
			if valid := slices.Contains(c.valid, name); valid && (r.Verdict != check.Valid || solved) || !valid && !sorted && r.Verdict != check.Invalid {
				t.Errorf("%s\nis %s for %s (with a formula: %t)", c.query, r.Verdict, model, solved)
			}
		}
	}
}
