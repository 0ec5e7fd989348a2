package dtd

import (
	"errors"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/xqtc/xqtc/btt"
	"github.com/xqtc/xqtc/internal/files/catalog"
	"github.com/xqtc/xqtc/internal/files/source"
	"github.com/xqtc/xqtc/internal/files/xmltree"
	"github.com/xqtc/xqtc/internal/types/grammar"
)

func mustRead(t *testing.T, text string) *grammar.Grammar {
	t.Helper()
	g, err := Read(&source.File{Path: "a.dtd", Text: text}, nil)
	if err != nil {
		t.Fatal(err)
	}
	return g
}

func TestContentModels(t *testing.T) {
	const leaves = `<!ELEMENT a EMPTY><!ELEMENT b EMPTY>`
	for text, want := range map[string]string{
		`<!ELEMENT r (a, (a | b)+, b?)>`:                             "(a, (a | b)+, b?)",
		`<!ELEMENT r (#PCDATA)>`:                                     "text",
		`<!ELEMENT r (#PCDATA | a | b)*>`:                            "(text & (a | b)*)",
		`<!ELEMENT r ANY>`:                                           "(text & (r | a | b)*)",
		`<!ELEMENT r (a | undeclared)>`:                              "a",
		`<!ENTITY % m "a"><!ENTITY % m "b"><!ELEMENT r (%m;, b)>`:    "(a, b)",
		`<!ENTITY % p ""><!ENTITY % n "%p;r"><!ELEMENT %n; (a)*>`:    "a*",
		`<![IGNORE[ <![ x ]]> <!ELEMENT r (b)> ]]><!ELEMENT r (a)>`:  "a",
		`<!ENTITY % on "INCLUDE"><![ %on; [ <!ELEMENT r (b, a)> ]]>`: "(b, a)",
	} {
		if got := mustRead(t, text+leaves).Globals[0].Content.String(); got != want {
			t.Errorf("%s: got %s, want %s", text, got, want)
		}
	}
}

func TestValidation(t *testing.T) {
	schema := btt.Compile(mustRead(t, `
		<!ELEMENT doc (p | pic)*> <!ELEMENT p (#PCDATA | pic)*> <!ELEMENT pic (p?)>
		<!ATTLIST doc version CDATA #FIXED "1" xml:lang NMTOKEN #IMPLIED>
		<!ATTLIST p id ID #IMPLIED see IDREFS #IMPLIED align (left | right) "left">
		<!ATTLIST pic xmlns CDATA #FIXED "urn:pic" xmlns:l CDATA #FIXED "urn:link" l:href CDATA #REQUIRED>`))
	for text, valid := range map[string]bool{
		`<doc version="1" xml:lang="en"><p id="a" see="a a" align=" right "/></doc>`: true,
		`<doc><pic xmlns="urn:pic" xmlns:l="urn:link" l:href=""><p/></pic></doc>`:    true,
		`<doc><pic xmlns="urn:pic"/></doc>`:                                          false,
		`<doc version="2"/>`:                                                         false,
		`<doc><p align="up"/></doc>`:                                                 false,
		`<doc><p see="a"/></doc>`:                                                    false,
		`<doc xmlns:x="urn:x"/>`:                                                     false,
		`<doc>text</doc>`:                                                            false,
	} {
		document, err := xmltree.ParseString(text)
		if err != nil {
			t.Fatal(err)
		}
		if problems := schema.Validate(document, nil, btt.ValidateOptions{Identity: true}); valid != (len(problems) == 0) {
			t.Errorf("%s: got %v", text, problems)
		}
	}
}

func TestRequiredNamespaceDeclaration(t *testing.T) {
	schema := btt.Compile(mustRead(t, `<!ELEMENT a EMPTY><!ATTLIST a xmlns:p CDATA #REQUIRED>`))
	document, err := schema.Sample(nil, btt.SampleOptions{})
	if err != nil {
		t.Fatal(err)
	}
	if got := xmltree.Serialize(document); got != `<a xmlns:p="urn:xqtc:prefix:p"/>` {
		t.Errorf("got %s", got)
	}
	document.Root().Bindings = nil
	if problems := schema.Validate(document, nil, btt.ValidateOptions{}); len(problems) != 1 {
		t.Errorf("got %v", problems)
	}
}

func TestNamespacesAreInherited(t *testing.T) {
	g := mustRead(t, `<!ELEMENT doc (p, pic)> <!ELEMENT pic (p)> <!ELEMENT p EMPTY> <!ATTLIST pic xmlns CDATA #FIXED "u">`)
	var names []string
	for _, e := range grammar.Descendants(g.Globals[:1]) {
		names = append(names, e.Names.String())
	}
	if got := strings.Join(names, " "); got != "p Q{u}pic Q{u}p" {
		t.Errorf("got %s", got)
	}
}

func TestModulesKeepTheirPlaces(t *testing.T) {
	folder := t.TempDir()
	for name, text := range map[string]string{
		"catalog.xml": `<catalog xmlns="urn:oasis:names:tc:entity:xmlns:xml:catalog"><public publicId="-//M" uri="m.mod"/></catalog>`,
		"m.mod":       "<?xml encoding='ISO-8859-1'?>\n<!ELEMENT caf\xe9 EMPTY>",
	} {
		if err := os.WriteFile(filepath.Join(folder, name), []byte(text), 0o644); err != nil {
			t.Fatal(err)
		}
	}
	g, err := Read(&source.File{Text: `<!ENTITY % m PUBLIC "-//M" "http://example.com/m.mod">%m;`}, catalog.New(filepath.Join(folder, "catalog.xml")))
	if err != nil {
		t.Fatal(err)
	}
	if e := g.Globals[0]; e.Label() != "café" || e.Span.String() != filepath.Join(folder, "m.mod:2:1") || len(g.Files) != 2 {
		t.Errorf("got %s at %s, from %d files", e.Label(), e.Span, len(g.Files))
	}
}

func TestErrors(t *testing.T) {
	for text, want := range map[string]string{
		"<!ELEMENT a (b, c | d)>":                        `a.dtd:1:19: a group cannot mix`,
		"<!ELEMENT a EMPTY>\n<!ELEMENT a ANY>":           "a.dtd:2:1: the element a is declared twice; it is also at a.dtd:1:1",
		"<!ENTITY % inline 'b'><!ELEMENT a (%inlnie;)>":  "did you mean %inline;?",
		"<!ATTLIST a b STRING #IMPLIED>":                 "STRING is not an attribute type",
		"<!ELEMENT a - O EMPTY>":                         "SGML",
		"<![IGNORE[":                                     "never closed",
		"<!-- -->":                                       "declares no element",
		`<!ENTITY % m SYSTEM "http://example.com/m">%m;`: `<system systemId="http://example.com/m"`,
		`<!ENTITY % a "&#37;a;">%a;`:                     "refers to itself",
		"<!ELEMENT a " + strings.Repeat("(", 10_000):     "nesting limit",
		"<!DOCTYPE b [<!ELEMENT a EMPTY>]><b/>":          "root element, b, is not declared",
	} {
		if _, err := Read(&source.File{Path: "a.dtd", Text: text}, nil); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%.60s: got %v, want %s", text, err, want)
		}
	}
}

func TestFlawsDoNotStopReading(t *testing.T) {
	g := mustRead(t, `<!ELEMENT a (#PCDATA | a | a)*><!ATTLIST a x ID #IMPLIED y ID #IMPLIED z (p | p) "q">`)
	if len(g.Flaws) != 4 {
		t.Errorf("got %v", g.Flaws)
	}
}

func FuzzDTD(f *testing.F) {
	f.Add(`<!ENTITY % m "a|b"><![INCLUDE[<!ELEMENT a (#PCDATA|%m;)*>]]><![IGNORE[<![]]>]]><!ELEMENT b ((a,b?)+|a)><?p x?>`)
	f.Add(`<!NOTATION n PUBLIC "p"><!ENTITY e "&#38;#60;"><!ELEMENT p:a ANY><!ATTLIST p:a xmlns:p CDATA #FIXED "u&e;" n NOTATION (n) 'n' i ID #REQUIRED>`)
	f.Fuzz(func(t *testing.T, text string) {
		_, err := Read(&source.File{Path: "absent/a.dtd", Text: text}, nil)
		if _, placed := errors.AsType[*source.Error](err); err != nil && !placed {
			t.Errorf("an error with no place: %v", err)
		}
	})
}

func BenchmarkDocBook(b *testing.B) {
	for b.Loop() {
		f, err := source.Read("/usr/share/xml/docbook/schema/dtd/4.5/docbookx.dtd")
		if err != nil {
			b.Skip("Debian's docbook-xml is not installed")
		}
		if _, err := Read(f, catalog.New()); err != nil {
			b.Fatal(err)
		}
	}
}
