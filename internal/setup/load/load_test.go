package load

import (
	"os"
	"path/filepath"
	"strings"
	"testing"
)

const twoRoots = `<!ELEMENT a (x)> <!ELEMENT b (x)> <!ELEMENT x EMPTY>`

func inFolder(t *testing.T, files map[string]string) {
	t.Helper()
	t.Chdir(t.TempDir())
	for name, text := range files {
		if err := os.MkdirAll(filepath.Dir(name), 0o700); err != nil {
			t.Fatal(err)
		}
		if err := os.WriteFile(name, []byte(text), 0o600); err != nil {
			t.Fatal(err)
		}
	}
}

// described lists each input with its roots or its type, then the output's roots, then the number of gaps.
func described(l *Loaded) string {
	var parts []string
	for _, in := range l.Inputs {
		switch {
		case in.Atomic != nil:
			parts = append(parts, in.Bind+" "+in.Atomic.Name)
		case in.Document:
			parts = append(parts, in.Bind+" /"+listed(in.Roots))
		default:
			parts = append(parts, in.Bind+" "+listed(in.Roots))
		}
	}
	if l.Output != nil {
		parts = append(parts, "out "+listed(l.Output.Roots))
	}
	return strings.Join(parts, ", ") + strings.Repeat(" gap", len(l.Gaps))
}

func TestInputs(t *testing.T) {
	inFolder(t, map[string]string{"s.dtd": twoRoots})
	v := map[string]string{"v": "s.dtd#a"}
	for _, c := range []struct {
		query string
		opts  Options
		want  string
	}{
		{`1`, Options{}, ""},
		{`1`, Options{In: "s.dtd"}, "context /<a> or <b>"},
		{`<a>{ /b/x }</a>`, Options{In: "s.dtd", Out: "s.dtd"}, "context /<b>, out <a>"},
		{`name()`, Options{}, "context /<*>"},
		{`doc("d")/a[x][. is .]`, Options{In: "s.dtd"}, "doc:d /<a>"},
		{`doc("d"), .`, Options{In: "s.dtd#a"}, "context /<a>, doc:d /<*>"},
		{`doc("d"), doc("e")`, Options{In: "s.dtd#a", Docs: map[string]string{"e": "s.dtd#b"}}, "context /<a>, doc:d /<*>, doc:e /<b>"},
		{`doc("d" || 1)`, Options{Docs: map[string]string{"d1": "s.dtd#b"}}, "doc:d1 /<b>"},
		{`declare context item as element() external; x`, Options{In: "s.dtd#a"}, "context <a>"},
		{`declare context item := <a/>; x`, Options{}, ""},
		{`declare variable $v external; $v/x`, Options{Vars: v}, "var:v <a>"},
		{`declare variable $v external; let $w := $v return $w//a`, Options{Vars: v}, "var:v /<a>"},
		{`declare variable $v as element() external; $v/a`, Options{Vars: v}, "var:v <a>"},
		{`declare variable $v as document-node() external; 1`, Options{Vars: v}, "var:v /<a>"},
		{`declare variable $v as element(b) external; 1`, Options{Vars: map[string]string{"v": "s.dtd"}}, "var:v <b>"},
		{`declare variable $v as element(c) external; 1`, Options{}, "var:v <c>"},
		{`declare variable $local:v external; 1`, Options{Vars: map[string]string{"local:v": "s.dtd#a"}}, "var:local:v <a>"},
		{`declare variable $v as xs:date? external := (); 1`, Options{}, "value:v date"},
		{`declare variable $v external := 5; $v`, Options{}, ""},
		{`declare variable $v as xs:int* external; 1`, Options{}, "value:v int gap"},
		{`declare variable $v as map(*) external; 1`, Options{}, " gap"},
	} {
		c.opts.Overlay = map[string]string{"q.xq": c.query}
		loaded, err := Queries([]string{"q.xq"}, c.opts)
		if err != nil {
			t.Errorf("%s: %v", c.query, err)
		} else if got := described(loaded); got != c.want {
			t.Errorf("%s: got %q, want %q", c.query, got, c.want)
		}
	}
}

func TestFlagsWinOverAnnotationsAndTheyOverSettings(t *testing.T) {
	const xsd = `<schema xmlns="http://www.w3.org/2001/XMLSchema"><element name="annotated"/></schema>`
	inFolder(t, map[string]string{
		"s.dtd": twoRoots, "s.xsd": xsd,
		"xqtc.toml": "[[check]]\nquery = '**/*.xq'\nout = 's.dtd#b'\nvars = { v = 's.dtd#b', w = 's.dtd#b', unused = 's.dtd' }",
		"maps/q.xq": `(:: pragma bea:global-element-parameter parameter="$v" element="annotated" location="../s.xsd" ::)
			(:: pragma bea:global-element-return element="annotated" location="../s.xsd" ::)
			declare variable $v external; declare variable $w external; 1`,
	})
	for want, opts := range map[string]Options{
		"var:v <annotated>, var:w <b>, out <annotated>": {},
		"var:v <a>, var:w <b>, out <annotated>":         {Vars: map[string]string{"v": "s.dtd#a"}},
		"var:v <a>, var:w <a>, out <b>":                 {Vars: map[string]string{"v": "s.dtd#a", "w": "s.dtd#a"}},
		"var:v <a>, var:w <b>, out <a>":                 {Out: "s.dtd#a", Vars: map[string]string{"v": "s.dtd#a"}},
	} {
		loaded, err := Queries([]string{filepath.Join("maps", "q.xq")}, opts)
		if err != nil {
			t.Fatal(err)
		}
		if got := described(loaded); got != want {
			t.Errorf("got %q, want %q", got, want)
		}
	}
}

func TestAnAmbiguousRootIsSettledByTheQuery(t *testing.T) {
	const head = `<schema xmlns="http://www.w3.org/2001/XMLSchema" `
	inFolder(t, map[string]string{
		"one.xsd": head + `targetNamespace="urn:1"><import namespace="urn:2" schemaLocation="two.xsd"/><element name="r"/></schema>`,
		"two.xsd": head + `targetNamespace="urn:2"><element name="r"/></schema>`,
		"two.xq":  `/Q{urn:2}r`, "any.xq": `/*`,
	})
	loaded, err := Queries([]string{"two.xq"}, Options{In: "one.xsd#r"})
	if err != nil || nameOfRoot(loaded) != "Q{urn:2}r" {
		t.Errorf("got %v, %v", loaded, err)
	}
	if _, err := Queries([]string{"any.xq"}, Options{In: "one.xsd#r"}); err == nil || !strings.Contains(err.Error(), "ambiguous") {
		t.Errorf("got %v", err)
	}
}

func nameOfRoot(l *Loaded) string { return l.Inputs[0].Roots[0].Names.String() }

func TestOverlayReachesModules(t *testing.T) {
	inFolder(t, map[string]string{"q.xq": `import module namespace m = "urn:m" at "m.xqm"; m:f()`, "m.xqm": "broken"})
	module, _ := filepath.Abs("m.xqm")
	loaded, err := Queries([]string{"q.xq"}, Options{Overlay: map[string]string{module: `module namespace m = "urn:m"; declare function m:f() { doc("d") };`}})
	if err != nil || described(loaded) != "doc:d /<*>" || strings.Join(loaded.Files, " ") != "m.xqm q.xq" {
		t.Errorf("got %v, %v", loaded, err)
	}
}
