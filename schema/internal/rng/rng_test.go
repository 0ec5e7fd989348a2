package rng

import (
	"errors"
	"fmt"
	"path/filepath"
	"strings"
	"testing"

	"github.com/xqtc/xqtc/btt"
	"github.com/xqtc/xqtc/internal/files/source"
	"github.com/xqtc/xqtc/internal/files/xmltree"
)

func validate(t *testing.T, schema *btt.Schema, text string) error {
	t.Helper()
	document, err := xmltree.ParseString(text)
	if err != nil {
		t.Fatal(err)
	}
	if problems := schema.Validate(document, nil, btt.ValidateOptions{}); len(problems) > 0 {
		return errors.New(problems[0].Message)
	}
	return nil
}

func TestMeaning(t *testing.T) {
	for _, test := range []struct {
		schema         string
		valid, invalid []string
	}{
		{`element r { element a { empty } & element b { empty }* }`,
			[]string{`<r><b/><a/><b/></r>`}, []string{`<r><b/></r>`, `<r><a/><a/></r>`}},
		{`element r { attribute a { "x" | "y" | xsd:int }? }`,
			[]string{`<r/>`, `<r a=" x "/>`, `<r a="7"/>`}, []string{`<r a="z"/>`, `<r a=""/>`}},
		{`element r { attribute a { string "x"? } }`, []string{`<r a="x"/>`, `<r a=" "/>`}, []string{`<r a=" x"/>`}},
		{`element r { attribute id { text } | element id { text } }`,
			[]string{`<r id=""/>`, `<r><id/></r>`}, []string{`<r/>`, `<r id=""><id/></r>`}},
		{`element r { list { "at", xsd:int+, "end"? } }`, []string{`<r>at 1 2</r>`, `<r>at 1 end</r>`}, []string{`<r>at end</r>`}},
		{`element r { xsd:token { pattern = "a.*" pattern = ".*b" } - "ab" }`,
			[]string{`<r>axb</r>`}, []string{`<r>ab</r>`, `<r>ax</r>`, `<r>xb</r>`}},
		{`namespace p = "u" element * - (p:* - p:ok) { attribute p:* { text }* }`,
			[]string{`<r xmlns:q="u" q:a="" q:b=""/>`, `<ok xmlns="u"/>`}, []string{`<no xmlns="u"/>`, `<r a=""/>`}},
		{`start = element r { x } x |= element a { empty } x |= grammar { start = element b { parent x? } }`,
			[]string{`<r><b><a/></b></r>`}, []string{`<r/>`}},
		{`default namespace = "u" element \x{72} { xsd:QName "a" }`,
			[]string{`<p:r xmlns:p="u">p:a</p:r>`}, []string{`<p:r xmlns:p="u">a</p:r>`}},
		{`element r { empty | (notAllowed, element a { xsd:int, xsd:int }) }`, []string{`<r/>`}, []string{`<r><a/></r>`}},
	} {
		g, err := ReadCompact(&source.File{Text: test.schema}, nil)
		if err != nil {
			t.Errorf("%s: %v", test.schema, err)
			continue
		}
		for i, document := range append(test.valid, test.invalid...) {
			if err := expect(i < len(test.valid), validate(t, btt.Compile(g), document)); err != nil {
				t.Errorf("%s on %s: %v", test.schema, document, err)
			}
		}
	}
}

func TestSyntaxesAgree(t *testing.T) {
	compact, err := outline(parseCompact, `default namespace = "u"
		## The root.
		[ xml:lang = "en" ] start = element r { attribute a { text }, \list* }
		div { \list &= element * - x { xsd:int { minInclusive = "1" } } }`)
	if err != nil {
		t.Fatal(err)
	}
	xml, err := outline(parseXML, `<grammar xmlns="`+namespace+`" ns="u" datatypeLibrary="`+xsdLibrary+`">
		<start><element name="r"><attribute name="a"/><zeroOrMore><ref name=" list "/></zeroOrMore></element></start>
		<define name="list" combine="interleave"><element><anyName><except><name>x</name></except></anyName>
			<note xmlns="elsewhere"/><data type="int"><param name="minInclusive">1</param></data></element></define></grammar>`)
	if err != nil || compact != xml {
		t.Errorf("compact %s\nXML     %s\n%v", compact, xml, err)
	}
}

func TestErrors(t *testing.T) {
	var doubling strings.Builder
	for i := range 40 {
		fmt.Fprintf(&doubling, "d%d = d%d, d%[2]d ", i, i+1)
	}
	for schema, want := range map[string]string{
		"start = element r { itme }\nitem = empty":                  "1:21: nothing is defined as itme; did you mean item?",
		"start = element r { a }\na = a?":                           "2:5: a refers to itself",
		"a = empty":                                                 "1:1: the grammar has no start",
		"start = a a = empty\na = text":                             "2:1: a is defined twice",
		"element r { text, empty | text }":                          `1:25: ",", "|" and "&" have no precedence`,
		"start = text":                                              "1:1: start cannot hold text",
		"element r { attribute a { text }, attribute a { text }? }": "1:35: the attribute a could occur twice",
		"element r { attribute * { text } }":                        "1:13: an attribute with a wildcard name must be repeated",
		"element r { (attribute a { text }, text)+ }":               "cannot be repeated",
		"element r { element a { empty } & element * { empty } }":   "only one operand of an interleave may allow the element *",
		"element r { mixed { text } }":                              "only one operand of an interleave may allow text",
		"element r { xsd:int, element a { empty } }":                "must be the whole content",
		"element r { list { text } }":                               "a list cannot hold text",
		"element r { xsd:intger }":                                  "did you mean integer?",
		"element p:r { empty }":                                     "1:9: the prefix p is not declared",
		"element r { 'a }":                                          "1:13: the string is never closed",
		`external "https://example.com/a.rnc"`:                      "remote location",
		"element r { attribute a { text }, (empty" + strings.Repeat(" | attribute * - a { text }+", 300) + ") }": "wildcard names",
		strings.Repeat("(", 10_000):                               "nesting limit",
		doubling.String() + "d40 = text start = element r { d0 }": "limit of 1000000 patterns",
	} {
		if _, err := ReadCompact(&source.File{Text: schema}, nil); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%.60s: got %v, want %s", schema, err, want)
		}
	}
}

func TestIncludes(t *testing.T) {
	folder := t.TempDir()
	write(t, filepath.Join(folder, "lib", "base.rnc"), `start = element r { item, external "tail.rnc" } item = missing`)
	write(t, filepath.Join(folder, "lib", "tail.rnc"), `element tail { empty }`)
	write(t, filepath.Join(folder, "loop.rnc"), `include "loop.rnc"`)
	main := filepath.Join(folder, "main.rnc")

	g, err := ReadCompact(&source.File{Path: main, Text: `default namespace = "u" include "lib/base.rnc" { item = element i { text } }`}, nil)
	if err != nil {
		t.Fatal(err)
	}
	if err := validate(t, btt.Compile(g), `<r xmlns="u"><i/><tail/></r>`); err != nil || len(g.Files) != 3 {
		t.Errorf("read %d files: %v", len(g.Files), err)
	}
	for schema, want := range map[string]string{
		`include "loop.rnc"`:                       "includes itself",
		`include "lib/base.rnc" { other = empty }`: "other overrides nothing",
		`include "lib/tail.rnc"`:                   "is not a grammar",
	} {
		if _, err := ReadCompact(&source.File{Path: main, Text: schema}, nil); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want %s", schema, err, want)
		}
	}
}

func FuzzCompact(f *testing.F) {
	f.Add(`default namespace p = "u" datatypes d = "a:b" start = element p:* - (p:a | p:b) { x*, mixed { y } } x &= empty y = notAllowed`)
	f.Add(`[ xml:a = "1" b [ "c" ] ] element \x{61} { attribute b { list { xsd:int { length = '''1''' ~ "" } - "3" } }? >> c [] }`)
	f.Add(`div { start |= grammar { start = parent a } } a = element a { (string "x" | token)? & attribute * { text }+ }`)
	f.Fuzz(func(t *testing.T, text string) { fuzzRead(t, parseCompact, text) })
}

func FuzzXMLSyntax(f *testing.F) {
	f.Add(`<grammar xmlns="` + namespace + `"><start><ref name="a"/></start><define name="a" combine="choice"><element><nsName ns="u"/>` +
		`<optional><attribute name="b"><data type="token"><except><value>x</value></except></data></attribute></optional></element></define></grammar>`)
	f.Fuzz(func(t *testing.T, text string) { fuzzRead(t, parseXML, text) })
}

func fuzzRead(t *testing.T, parse parseFunc, text string) {
	// The folder does not exist, so a relative location names nothing.
	_, err := read(&source.File{Path: "absent/schema", Text: text}, nil, parse)
	if _, placed := errors.AsType[*source.Error](err); err != nil && !placed {
		t.Errorf("an error with no place: %v", err)
	}
}

func BenchmarkDocBook(b *testing.B) {
	for extension, parse := range map[string]parseFunc{"rng": parseXML, "rnc": parseCompact} {
		b.Run(extension, func(b *testing.B) {
			for b.Loop() {
				f, err := source.Read("/usr/share/xml/docbook/schema/rng/5.0/docbook." + extension)
				if err != nil {
					b.Skip("Debian's docbook5-xml is not installed")
				}
				if _, err := read(f, nil, parse); err != nil {
					b.Fatal(err)
				}
			}
		})
	}
}
