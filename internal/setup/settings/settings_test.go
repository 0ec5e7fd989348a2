package settings

import (
	"path/filepath"
	"testing"

	"github.com/xqtc/xqtc/internal/files/source"
)

func parse(text string) (*Settings, error) {
	return Parse(&source.File{Path: filepath.Join("p", FileName), Text: text})
}

func TestSchemasOfAQuery(t *testing.T) {
	s, err := parse(`version = 1
exclude = ["old"]

[[check]]
query = "maps/special.xq"
out = "b.xsd#Q{http://x//y}B"

[[check]]
query = "maps/**/*.xq"
in = "a.xsd#A"
out = "c.xsd"
[check.docs]
"rates.xml" = "r.dtd"
`)
	if err != nil {
		t.Fatal(err)
	}
	got, listed := s.For("p/maps/special.xq")
	if !listed || got.In.Name != filepath.FromSlash("p/a.xsd#A") || got.Out.Name != filepath.Join("p", "b.xsd")+"#Q{http://x//y}B" {
		t.Errorf("got %+v", got)
	}
	for want, schema := range map[int]Schema{6: got.Out, 10: got.In, 13: got.Docs["rates.xml"]} {
		if line, _ := schema.Span.File.Position(schema.Span.Start); line != want {
			t.Errorf("%s is at line %d, want %d", schema.Name, line, want)
		}
	}
	if _, listed := s.For("p/other.xq"); listed {
		t.Error("a query outside the globs is listed")
	}
	if !s.Excludes("p/old/deep/a.xq") || s.Excludes("p/older.xq") {
		t.Error("exclude should cover a folder, and only that")
	}
}

func TestMistakes(t *testing.T) {
	for text, want := range map[string]string{
		"version = 2":                                       `1:1: this xqtc reads settings of version 1, not 2`,
		"[[check]]\nquery = 'a'\nouts = 'b'":                `3:1: "outs" is not a setting here; did you mean "out"?`,
		"[[check]]\nquery = 'a'\n[[check]]\nin = 'b'":       `3:3: this [[check]] needs a query, such as query = "maps/**/*.xq"`,
		"[[check]]\nquery = 'a['":                           `2:1: "a[" is not a well-formed glob`,
		"[[check]]\nquery = 3":                              `2:9: query must be a string`,
		"[[check]]\nquery = 'a'\nout = ''":                  `3:1: out is empty; name a schema, or leave it out`,
		"catalogs = 'c.xml'":                                `1:12: catalogs must be a list of strings`,
		"\n[[pipeline]]\nin = 'a'":                          `2:3: this [[pipeline]] needs stages, such as stages = ["clean.xq", "publish.xq"]`,
		"[[function]]\nname = 'dvm:f'\nresult = 'xs:token'": `1:3: this [[function]] needs a name of the form "Q{namespace}name", and a result type`,
	} {
		if _, err := parse(text); err == nil || err.Error() != filepath.Join("p", FileName)+":"+want {
			t.Errorf("%q: got %v, want %s", text, err, want)
		}
	}
}

func FuzzParse(f *testing.F) {
	f.Add("version = 1\n[[check]]\nquery = '*.xq'\nvars = { a = 'b' }\n[[pipeline]]\nstages = ['a']")
	f.Add("check = [{query = 'a'}]")
	f.Fuzz(func(t *testing.T, text string) {
		if _, err := parse(text); err != nil && err.Error() == "" {
			t.Error("an error has no message")
		}
	})
}
