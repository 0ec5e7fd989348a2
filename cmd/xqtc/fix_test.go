package main

import (
	"bytes"
	"os"
	"strings"
	"testing"

	"github.com/xqtc/xqtc/internal/files/source"
)

func TestFixKeepsEveryOtherByte(t *testing.T) {
	const (
		query = "(: año :)\n<r>\n\t<b/>  (::)\n\t<a/>\n</r>\n"
		fixed = "(: año :)\n<r>\n\t<a/>  (::)\n\t<b/>\n</r>\n"
	)
	plain := func(text string) string { return text }
	crlf := func(text string) string { return strings.ReplaceAll(text, "\n", "\r\n") }
	wrap := func(text string) string {
		return crlf(`<con:xqueryEntry xmlns:con="urn:con">` + "\n<con:xquery>" + text + "</con:xquery>\n</con:xqueryEntry>")
	}
	for name, c := range map[string]struct {
		file  *source.File
		spell func(string) string
	}{
		"UTF-8 with a BOM": {&source.File{BOM: true}, crlf},
		"UTF-16":           {&source.File{Encoding: "UTF-16LE", BOM: true}, crlf},
		"undeclared":       {&source.File{Encoding: "windows-1252"}, plain},
		"declared":         {&source.File{Encoding: "ISO-8859-1"}, func(text string) string { return `xquery version "1.0" encoding "ISO-8859-1";` + text }},
		"CDATA":            {&source.File{}, func(text string) string { return wrap("<![CDATA[" + text + "]]>") }},
		"escaped":          {&source.File{}, func(text string) string { return wrap(strings.NewReplacer("<", "&lt;", ">", "&gt;").Replace(text)) }},
	} {
		t.Run(name, func(t *testing.T) {
			t.Chdir(t.TempDir())
			encoded := func(text string) []byte {
				data, err := c.file.Encode(c.spell(strings.ReplaceAll(text, "(::)", "{ (: x :) () }")))
				if err != nil {
					t.Fatal(err)
				}
				return data
			}
			for path, data := range map[string][]byte{"q.xq": encoded(query), "r.dtd": []byte("<!ELEMENT r (a, b)><!ELEMENT a EMPTY><!ELEMENT b EMPTY>")} {
				if err := os.WriteFile(path, data, 0o600); err != nil {
					t.Fatal(err)
				}
			}
			var out bytes.Buffer
			if exit := execute([]string{"xqtc", "check", "q.xq", "--out", "r.dtd#r", "--fix"}, &out, &out); exit != 0 {
				t.Fatalf("the exit status is %d:\n%s", exit, &out)
			}
			if got, err := os.ReadFile("q.xq"); err != nil || !bytes.Equal(got, encoded(fixed)) {
				t.Errorf("got %q (%v), want %q", got, err, encoded(fixed))
			}
		})
	}
}
