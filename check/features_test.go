package check

import (
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"testing"

	"github.com/xqtc/xqtc/internal/setup/load"
	"github.com/xqtc/xqtc/internal/types/feature"
)

func TestTheFeaturesThatAQueryCouldSee(t *testing.T) {
	dir := t.TempDir()
	for name, text := range map[string]string{
		"a.xsd": `<schema xmlns="http://www.w3.org/2001/XMLSchema"><element name="a"><complexType>
			<sequence><element name="b" type="string"/></sequence><attribute name="k"/></complexType></element></schema>`,
		"a.dtd":     `<!ELEMENT a (b)> <!ATTLIST a k CDATA #IMPLIED> <!ELEMENT b (#PCDATA)>`,
		"empty.dtd": `<!ELEMENT a (b)> <!ELEMENT b EMPTY>`,
		"a.rnc":     `element a { attribute k { text }?, element b { text } }`,
	} {
		if err := os.WriteFile(filepath.Join(dir, name), []byte(text), 0o644); err != nil {
			t.Fatal(err)
		}
	}
	const attributes, all = "schema-location simple-xsi-type", "comments schema-location unused-namespaces simple-xsi-type"
	for _, c := range []struct{ in, out, stages, want string }{
		{"a.xsd", "a.dtd", `<a>{ /a/@k }<b>{ string(/a/b), count(//b), name(/*), //@k/string() }</b></a>`, ""},
		{"a.xsd", "a.dtd", `<a><b>{ /a/b/text() }</b></a>`, ""},
		{"a.xsd", "", `/a/b, <c>{ /a }</c>, /a/b/..`, ""},
		{"a.xsd", "", `count(<c>text</c>/node()), string(/a)`, ""},
		{"a.xsd", "", `string(/a/b/text())`, "comments"},
		{"a.xsd", "", `<c>{ /a/b/text()[1] }</c>`, "comments"},
		{"a.xsd", "", `for $c in /a/comment() return 1 idiv 0`, "comments"},
		{"a.xsd", "", `count(/processing-instruction())`, "comments"},
		{"a.xsd", "", `count(/a/b/following-sibling::node())`, "comments"},
		{"a.xsd", "", `count(//.)`, "comments"},
		{"a.xsd", "", `count(/a/b//..)`, "comments"},
		{"a.xsd", "", `count(<c>{ /a/b }</c>/b/node())`, "comments"},
		{"a.xsd", "", `for-each(/a/b, has-children#1)`, "comments"},
		{"a.xsd", "", `/a/b[has-children()]`, "comments"},
		{"a.xsd", "", `[/a/b]?1/node()`, "comments"},
		{"a.xsd", "", `count(/a/b/@*)`, attributes},
		{"a.xsd", "", `count(//attribute())`, attributes},
		{"a.xsd", "", `exists(/a/@xsi:noNamespaceSchemaLocation)`, "schema-location"},
		{"a.xsd", "", `exists(/a/b/@*:type)`, "simple-xsi-type"},
		{"a.xsd", "", `in-scope-prefixes(/a)`, "unused-namespaces"},
		{"a.xsd", "", `deep-equal([/a], [<a/>])`, "comments " + attributes},
		{"a.xsd", "", `serialize(<c>{ /a }</c>)`, all},
		{"a.xsd", "a.xsd", `<a>{ /a/b }</a>`, "simple-xsi-type"},
		{"a.xsd", "a.rnc", `/a`, attributes},
		{"a.xsd", "a.dtd", `/`, "schema-location unused-namespaces simple-xsi-type"},
		{"a.xsd", "empty.dtd", `/`, all},
		{"a.rnc", "a.rnc", `/a`, ""},
		{"a.dtd", "a.dtd", `<a>{ /a/@*, /a/b }</a>`, ""},
		{"a.xsd", "", `<c>{ string(/a) }</c> => count(/c/node())`, ""},
		{"a.xsd", "", `<c>{ /a }</c> => count(/c/a/node())`, "comments"},
	} {
		opts := Options{In: filepath.Join(dir, c.in), Overlay: map[string]string{}}
		if c.out != "" {
			opts.Out = filepath.Join(dir, c.out)
		}
		var stages []string
		for i, text := range strings.Split(c.stages, " => ") {
			stages = append(stages, filepath.Join(dir, strconv.Itoa(i)+".xq"))
			opts.Overlay[stages[i]] = text
		}
		loaded, err := load.Queries(stages, opts.forLoading())
		if err != nil {
			t.Fatal(err)
		}
		var seen feature.Set
		for _, s := range sightsOf(t.Context(), loaded.Problem) {
			seen |= s.seen & possibleIn(loaded.Inputs)
		}
		if got := strings.Join(seen.Names(), " "); got != c.want {
			t.Errorf("%s, from %s to %q, sees %q; want %q", c.stages, c.in, c.out, got, c.want)
		}
	}
}
