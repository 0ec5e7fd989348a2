package schema_test

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"golang.org/x/tools/txtar"

	"github.com/xqtc/xqtc/internal/files/xmltree"
	"github.com/xqtc/xqtc/internal/types/grammar"
	"github.com/xqtc/xqtc/schema"
)

func write(t testing.TB, path, text string) string {
	t.Helper()
	if err := os.WriteFile(path, []byte(text), 0o600); err != nil {
		t.Fatal(err)
	}
	return path
}

// loadBody reads a schema with no target namespace, given what is inside xs:schema. That starts on line 2.
func loadBody(t testing.TB, body string) (*grammar.Grammar, error) {
	return schema.NewLoader().Load(write(t, filepath.Join(t.TempDir(), "s.xsd"), wrap(body)))
}

func wrap(body string) string {
	return `<xs:schema xmlns:xs="` + xmltree.XSDNamespace + "\">\n" + body + "</xs:schema>"
}

// TestXSDInstances runs the archives in testdata/xsd. The first file of each is the schema,
// and the files "valid" and "invalid" hold one document a line.
func TestXSDInstances(t *testing.T) {
	paths, _ := filepath.Glob("testdata/xsd/*.txtar")
	for _, path := range paths {
		t.Run(filepath.Base(path), func(t *testing.T) {
			archive, err := txtar.ParseFile(path)
			if err != nil {
				t.Fatal(err)
			}
			folder := t.TempDir()
			for _, f := range archive.Files {
				write(t, filepath.Join(folder, f.Name), string(f.Data))
			}
			g, err := schema.NewLoader().Load(filepath.Join(folder, archive.Files[0].Name))
			if err != nil {
				t.Fatal(err)
			}
			for _, f := range archive.Files {
				if f.Name == "valid" || f.Name == "invalid" {
					checkInstances(t, g, string(f.Data), f.Name == "valid")
				}
			}
		})
	}
}

func checkInstances(t *testing.T, g *grammar.Grammar, lines string, valid bool) {
	for line := range strings.Lines(lines) {
		doc, err := xmltree.ParseString(strings.Replace(line, " XSI", ` xmlns:xsi="`+xmltree.XSINamespace+`"`, 1))
		if err != nil {
			t.Fatal(err)
		}
		if err := validate(g, nil, doc); valid != (err == nil) {
			t.Errorf("%s: want valid to be %v, got %v", strings.TrimSpace(line), valid, err)
		}
	}
}

func TestBrokenXSD(t *testing.T) {
	inType := func(content string) string { return `<xs:complexType name="t">` + content + `</xs:complexType>` }
	doubling := `<xs:group name="g0"><xs:sequence><xs:element name="a"/></xs:sequence></xs:group>`
	for i := range 40 {
		doubling += fmt.Sprintf(`<xs:group name="g%d"><xs:sequence><xs:group ref="g%d"/><xs:group ref="g%[2]d"/></xs:sequence></xs:group>`, i+1, i)
	}
	for _, c := range [][2]string{
		{`<xs:element name="a" type="xs:strng"/>`, "s.xsd:2:1: the type Q{http://www.w3.org/2001/XMLSchema}strng is not defined; did you mean string?"},
		{`<xs:element name="a" type="string"/>`, "did you mean xs:string?"},
		{`<xs:element name="a" type="p:t"/>`, "prefix p"},
		{`<xs:element name="a" nilable="true"/>`, "s.xsd:2:22: <xs:element> may not have the attribute nilable here; did you mean nillable?"},
		{`<xs:element name="a"/><xs:element name="a"/>`, "defined twice"},
		{`<xs:element name="a" type="xs:int" default="x"/>`, `the default value "x" is not a valid xs:int`},
		{`<xs:element name="a" substitutionGroup="a"/>`, "in terms of itself"},
		{`<xs:group name="g"><xs:sequence><xs:group ref="g"/></xs:sequence></xs:group>`, "in terms of itself"},
		{`<xs:simpleType name="t"><xs:restriction base="xs:int">` + "\n" + `<xs:length value="1"/></xs:restriction></xs:simpleType>`, "s.xsd:3:1: length: this facet does not apply"},
		{inType(`<xs:attribute name="a"/><xs:sequence/>`), "out of order"},
		{inType(`<xs:sequence minOccurs="2"/>`), "above maxOccurs"},
		{`<xs:element name="a"><xs:key name="k"><xs:selector xpath="b[1]"/><xs:field xpath="."/></xs:key></xs:element>`, "not a path"},
		{`<xs:include schemaLocation="gone.xsd"/><xs:element name="a" type="t"/>`, "cannot find gone.xsd"},
		{`<xs:import namespace="urn:b" schemaLocation="http://example.com/b.xsd"/>`, `<system systemId="http://example.com/b.xsd"`},
		{doubling, "which is the limit"},
	} {
		if _, err := loadBody(t, c[0]); err == nil || !strings.Contains(err.Error(), c[1]) {
			t.Errorf("%.100s\ngot  %v\nwant %s", c[0], err, c[1])
		}
	}
}

func TestRoots(t *testing.T) {
	folder := t.TempDir()
	write(t, filepath.Join(folder, "b.xsd"), `<schema xmlns="`+xmltree.XSDNamespace+`" targetNamespace="urn:b#1"><element name="Line"/></schema>`)
	path := write(t, filepath.Join(folder, "a#b"), wrap(`<xs:import namespace="urn:b#1" schemaLocation="b.xsd"/>
		<xs:element name="Order"><xs:complexType><xs:sequence minOccurs="0">
		  <xs:element ref="Order"/><xs:any processContents="lax"/>
		  <xs:element name="Lines"><xs:complexType><xs:sequence><xs:element ref="Line"/></xs:sequence></xs:complexType></xs:element>
		</xs:sequence></xs:complexType></xs:element>
		<xs:element name="Line"/>`))
	loader := schema.NewLoader()
	for suffix, want := range map[string]string{
		"":                "Order Q{urn:b#1}Line",
		"#Order":          "Order",
		"#Q{urn:b#1}Line": "Q{urn:b#1}Line",
		"#Q{}Line":        "Line",
		"#Line":           "the root Line is ambiguous; write Q{urn:b#1}Line or Q{}Line",
		"#Ordr":           "the schema has no root element Ordr; did you mean Order?",
		"#Q{urn:x}Order":  "the schema has no root element Q{urn:x}Order; did you mean Q{}Order?",
		"#Lines":          "the schema has no root element Lines; that element is declared only inside another",
		"#Catalogue":      "the schema has no root element Catalogue; its outermost elements are Order, Line",
	} {
		file, root := schema.Split(path + suffix)
		g, err := loader.Load(file)
		if err != nil {
			t.Fatal(err)
		}
		if again, _ := loader.Load(path); again != g {
			t.Error("the schema was read twice")
		}
		roots, err := schema.Roots(g, root)
		var got []string
		for _, e := range roots {
			got = append(got, e.Names.String())
		}
		if err != nil {
			got = append(got, err.Error())
		}
		if strings.Join(got, " ") != want {
			t.Errorf("%s: got %s, want %s", suffix, got, want)
		}
	}
}

func TestLanguageByContent(t *testing.T) {
	for text, want := range map[string]grammar.Language{
		wrap(`<xs:element name="a"/>`):          grammar.XSD,
		"<!-- c --> <!ELEMENT a EMPTY>":         grammar.DTD,
		"<!DOCTYPE a [<!ELEMENT a EMPTY>]><a/>": grammar.DTD,
		"element a { empty }":                   grammar.RelaxNG,
		`<?xml version="1.0"?><element name="a" xmlns="http://relaxng.org/ns/structure/1.0"><empty/></element>`: grammar.RelaxNG,
	} {
		g, err := schema.NewLoader().Load(write(t, filepath.Join(t.TempDir(), "schema"), text))
		if err != nil || g.Language != want {
			t.Errorf("%s: got %v, %v", text, g, err)
		}
	}
}

// BenchmarkLoadXSD reads a schema of 1.7 MB.
func BenchmarkLoadXSD(b *testing.B) {
	var body strings.Builder
	for i := 0; body.Len() < 1_700_000; i++ {
		fmt.Fprintf(&body, `<xs:simpleType name="s%d"><xs:restriction base="xs:string"><xs:maxLength value="%[1]d"/></xs:restriction></xs:simpleType>
  <xs:element name="e%[1]d" type="t%[1]d"/>
  <xs:complexType name="t%[1]d"><xs:sequence>`, i)
		for j := range 20 {
			fmt.Fprintf(&body, "\n    <xs:element name=\"field%d\" type=\"s%d\" minOccurs=\"0\"/>", j, i)
		}
		body.WriteString("\n  </xs:sequence></xs:complexType>\n")
	}
	path := write(b, filepath.Join(b.TempDir(), "large.xsd"), wrap(body.String()))
	for b.Loop() {
		if _, err := schema.NewLoader().Load(path); err != nil {
			b.Fatal(err)
		}
	}
}

func FuzzXSD(f *testing.F) {
	paths, _ := filepath.Glob("testdata/xsd/*.txtar")
	for _, path := range paths {
		if archive, err := txtar.ParseFile(path); err == nil {
			f.Add(string(archive.Files[0].Data))
		}
	}
	path := filepath.Join(f.TempDir(), "s.xsd")
	f.Fuzz(func(t *testing.T, text string) {
		if g, err := schema.NewLoader().Load(write(t, path, text)); err == nil {
			for _, e := range grammar.Descendants(g.Globals) {
				if e.Content == nil {
					t.Errorf("%s has no content", e.Label())
				}
			}
		}
	})
}
