package xmltree

import (
	"errors"
	"fmt"
	"strings"
	"testing"

	"github.com/xqtc/xqtc/internal/files/source"
)

func mustParse(t testing.TB, text string) *Node {
	t.Helper()
	document, err := ParseString(text)
	if err != nil {
		t.Fatal(err)
	}
	return document
}

func TestParse(t *testing.T) {
	for text, want := range map[string]string{
		`<?xml version="1.0" standalone='yes'?> <!--c--><a ></a ><?p  x?>`:               `<!--c--><a/><?p x?>`,
		"<a b='1\r\n2\t&#9;&lt;\"'>x\r\ny\r&#13;<![CDATA[<&]]>&#x10000;</a>":             "<a b=\"1 2 &#x9;&lt;&quot;\">x\ny\n&#xD;&lt;&amp;\U00010000</a>",
		`<p:a xmlns:p="u" xmlns="v" p:b=""><c xmlns="" xmlns:p="u"/></p:a>`:              `<p:a xmlns:p="u" xmlns="v" p:b=""><c xmlns=""/></p:a>`,
		`<!DOCTYPE a [<!ENTITY e "<b>&f;</b>"><!ENTITY f "x">]><a>1&e;2</a>`:             `<a>1<b>x</b>2</a>`,
		`<!DOCTYPE a [<!ATTLIST a b NMTOKENS #IMPLIED xmlns CDATA "u">]><a b=" x  y "/>`: `<a xmlns="u" b="x y"/>`,
		`<!DOCTYPE a [<!ENTITY % p "<!ENTITY e 'x'>">%p;]><a>&e;</a>`:                    `<a>x</a>`,
		`<!DOCTYPE a SYSTEM "unread.dtd"><a/>`:                                           `<a/>`,
		`<!DOCTYPE a [<!ENTITY % p SYSTEM "p">%p;<!ATTLIST a b CDATA "c">]><a/>`:         `<a/>`,
	} {
		if got := Serialize(mustParse(t, text)); got != want {
			t.Errorf("%s: got %s, want %s", text, got, want)
		}
	}
}

func TestParseErrors(t *testing.T) {
	laughs := `<!DOCTYPE a [<!ENTITY e0 "` + strings.Repeat("ha", 500) + `">`
	for i := range 30 {
		laughs += fmt.Sprintf(`<!ENTITY e%d "&e%d;&e%[2]d;">`, i+1, i)
	}
	for text, want := range map[string]string{
		"":                    "1:1: expected the root element",
		"<a>\n<b></a>":        "2:4: expected </b> to close the element of line 2",
		"<a>\r\né<b>":         "2:2: <b> is never closed",
		"<a b='' b=''/>":      "1:9: the attribute b is given twice",
		"<a>R & D</a>":        "write &amp;",
		"<a>&nbsp;</a>":       "&nbsp; is not declared",
		"<a>&#0;</a>":         "not a character",
		"<a>\x1b</a>":         "1:4: U+001B is not a character",
		"<a>]]></a>":          `cannot hold "]]>"`,
		"<a/><b/>":            "may follow the root",
		"<p:a/>":              "the prefix p is not declared",
		"<a:b:c/>":            "not a qualified name",
		" <?xml version=''?>": "very start of the file",
		`<a xmlns:p="u" xmlns:q="u" p:b="" q:b=""/>`:          "q:b is given twice",
		`<!DOCTYPE a [<!ENTITY e SYSTEM "e.txt">]><a>&e;</a>`: "external entities are not read",
		`<!DOCTYPE a [<!ENTITY e "&e;">]><a>&e;</a>`:          "refers to itself",
		`<!DOCTYPE a [<!ENTITY e "</a>">]><a>&e;`:             "began outside the entity",
		laughs + "]><a>&e30;</a>":                             "entity expansion limit",
		strings.Repeat("<a>", MaxDepth+1):                     "nesting limit",
	} {
		if _, err := ParseString(text); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%.60q: got %v, want %s", text, err, want)
		}
	}
}

func TestSpansAndRanks(t *testing.T) {
	a := mustParse(t, `<a b = "1">x&amp;<![CDATA[y]]><c/></a>`).Root()
	last := a.Parent.Order
	for i, n := range []*Node{a, a.Attrs[0], a.Children[0], a.Children[1]} {
		want := []string{a.Span.File.Text, `b = "1"`, `x&amp;<![CDATA[y]]>`, `<c/>`}[i]
		if n.Span.Text() != want || n.Order != last+1 {
			t.Errorf("got %s with rank %d, want %s with rank %d", n.Span.Text(), n.Order, want, last+1)
		}
		last++
	}
}

func TestOptions(t *testing.T) {
	f := &source.File{Text: `<!DOCTYPE a SYSTEM "a.dtd"><a> <!--c--> <b> </b> &inner;&given;</a>`}
	document, err := Parse(f, ParseOptions{
		Lean:     true,
		Entities: map[string]*Entity{"given": {Name: "given", Text: "2"}},
		External: func(_, _ string, _ source.Span) (*source.File, error) {
			return &source.File{Text: `<!ENTITY inner "1">`}, nil
		},
	})
	if err != nil {
		t.Fatal(err)
	}
	if got := Serialize(document); got != "<a><b> </b> 12</a>" {
		t.Errorf("got %s", got)
	}
}

func TestParseFragment(t *testing.T) {
	if document, err := ParseFragment(&source.File{Text: "x<a/>y"}); err != nil || len(document.Children) != 3 {
		t.Errorf("got %v, %v", document, err)
	}
	if _, err := ParseFragment(&source.File{Text: "x</a>"}); err == nil {
		t.Error("accepted a stray end tag")
	}
}

// describe lists the names and values of a tree: all that serialising must keep.
func describe(n *Node) string {
	text := fmt.Sprintf("(%d %s %q", n.Kind, n.Name, n.Value)
	for _, list := range [][]*Node{n.Attrs, n.Children} {
		for _, c := range list {
			text += describe(c)
		}
	}
	return text + ")"
}

func FuzzParse(f *testing.F) {
	f.Add(`<?xml version="1.0" encoding="UTF-8"?><p:a xmlns:p="u" b='&#9;&lt;'>x<![CDATA[y]]><!--z--><?p q?><c xmlns="v"/></p:a>`)
	f.Add(`<!DOCTYPE a [<!ENTITY % p "<!ENTITY e '<b/>'>">%p;<!ELEMENT a (b|c)*><!ATTLIST b c (d|e) "d">]><a>&e;</a>`)
	f.Add("\xFF\xFE<\x00a\x00/\x00>\x00")
	f.Fuzz(func(t *testing.T, data string) {
		file, err := source.Decode("f", []byte(data))
		var document *Node
		if err == nil {
			document, err = Parse(file, ParseOptions{})
		}
		if err != nil {
			if placed, ok := errors.AsType[*source.Error](err); !ok || placed.Span.End > len(placed.Span.File.Text) {
				t.Fatalf("an error with no place: %v", err)
			}
			return
		}
		// An entity can put a CR into a comment, where nothing can write it.
		if text := Serialize(document); !strings.Contains(text, "\r") && describe(mustParse(t, text)) != describe(document) {
			t.Errorf("changed by serialising as %q", text)
		}
	})
}

func BenchmarkParse(b *testing.B) {
	text := `<r xmlns="u">` + strings.Repeat("\n  <item id='i1' kind='plain'><name>Some text &amp; more</name><n>12</n></item>", 5000) + "</r>"
	b.SetBytes(int64(len(text)))
	for b.Loop() {
		mustParse(b, text)
	}
}
