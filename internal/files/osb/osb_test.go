package osb

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/xqtc/xqtc/internal/files/source"
)

func scanned(text string) []string {
	found := Scan(&source.File{Path: "q.xq", Text: text})
	var lines []string
	for _, i := range found.Imports {
		lines = append(lines, "import "+i.Prefix+" "+i.Location)
	}
	for _, a := range found.Types {
		target := []string{"variable", "result", "parameter", "function-result"}[a.Target]
		line := fmt.Sprint(target, " ", a.Name, " ", []string{"element", "type"}[a.Form], " ", a.Ref, " ", a.Location)
		lines = append(lines, strings.Join(strings.Fields(line), " "))
	}
	return lines
}

func TestScan(t *testing.T) {
	for _, c := range []struct {
		name, text string
		want       []string
	}{
		{"global element", `(:: pragma bea:global-element-parameter parameter="$v" element="p:E" location="../a b.xsd" ::)`,
			[]string{"variable v element p:E ../a b.xsd"}},
		{"return", "(::pragma bea:global-element-return\r\n element = 'p:E' location='x.wsdl'::)", []string{"result element p:E x.wsdl"}},
		{"schema type", `(:: pragma bea:schema-type-parameter parameter="$v" type="p:T" location="x.xsd" ::)`, []string{"variable v type p:T x.xsd"}},
		{"local element", `(:: pragma bea:local-element-return type="p:R/p:C" location="x.xsd" ::)`, []string{"result element p:R/p:C x.xsd"}},
		{"any type", `(:: pragma  parameter="$v" type="xs:anyType" ::)`, nil},
		{"import", "declare namespace p=\"urn:p\";\n(:: import schema at \"x.xsd\" ::)", []string{"import p x.xsd"}},
		{"variable", `declare variable $v as element() (:: schema-element(p:E) ::) external;`, []string{"variable v element p:E"}},
		{"function", `declare function local:f($a as element()* (:: element(*, p:T) ::)) as element()? (:: element(p:E)::) { $a };`,
			[]string{"parameter a type p:T", "function-result element p:E"}},
		{"commented out", `(: declare variable $v as element() (:: schema-element(p:E) ::) external; :)`, nil},
		{"plain comments", `(:: a note :) (:::) (:: OracleAnnotationVersion "1.0" ::) (:: element(p:E) ::) (::`, nil},
	} {
		if got := scanned(c.text); !slices.Equal(got, c.want) {
			t.Errorf("%s: got %q, want %q", c.name, got, c.want)
		}
	}
}

func TestUnwrapKeepsLines(t *testing.T) {
	const head = "<?xml version=\"1.0\"?>\n<con:xqueryEntry xmlns:con=\"urn:c\">\n  <con:xquery>"
	for _, body := range []string{"<![CDATA[1,\n<a]]><![CDATA[/>]]>", "1,\n&lt;a/>"} {
		file, err := Unwrap(&source.File{Text: head + body + "</con:xquery></con:xqueryEntry>"})
		if err != nil {
			t.Fatal(err)
		}
		line, column := file.Position(strings.Index(file.Text, "<a/>"))
		if strings.TrimSpace(file.Text) != "1,\n<a/>" || line != 4 || column != 1 {
			t.Errorf("got %q, with <a/> at %d:%d", file.Text, line, column)
		}
	}
}

func TestUnwrapLeavesQueriesAlone(t *testing.T) {
	for _, text := range []string{`<a>{ 1 }</a>`, `<a>xqueryEntry</a>`, `<a>{ $xqueryEntry < 1 }</a>`} {
		query := &source.File{Text: text}
		if got, err := Unwrap(query); got != query || err != nil {
			t.Errorf("%s: got %v, %v", text, got, err)
		}
	}
}

func FuzzScan(f *testing.F) {
	f.Add(`(:: pragma bea:global-element-return element="p:E" location="x.xsd" ::)`)
	f.Add(`$v as element() (:: element(*, p:T) ::) (:: import schema at "x" ::)`)
	f.Add(`<xqueryEntry><xquery/></xqueryEntry>`)
	f.Fuzz(func(t *testing.T, text string) {
		file := &source.File{Text: text}
		for _, a := range Scan(file).Types {
			if !strings.HasPrefix(a.Span.Text(), "(::") {
				t.Errorf("the span of an annotation is %q", a.Span.Text())
			}
		}
		_, _ = Unwrap(file)
	})
}
