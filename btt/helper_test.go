package btt_test

import (
	"os"
	"path/filepath"
	"testing"

	"github.com/xqtc/xqtc/btt"
	"github.com/xqtc/xqtc/internal/files/xmltree"
	"github.com/xqtc/xqtc/internal/types/grammar"
	"github.com/xqtc/xqtc/schema"
)

// A subject is a schema with its root.
type subject struct {
	*btt.Schema
	roots []*grammar.Element
}

// load reads a schema file, and skips the test if it is not installed.
func load(t testing.TB, path, root string) subject {
	t.Helper()
	if _, err := os.Stat(path); err != nil && filepath.IsAbs(path) {
		t.Skipf("%s is not installed", path)
	}
	g, err := schema.NewLoader().Load(path)
	if err != nil {
		t.Fatal(err)
	}
	roots, err := schema.Roots(g, root)
	if err != nil {
		t.Fatal(err)
	}
	return subject{btt.Compile(g), roots}
}

// inline reads a schema whose root is r. It is a DTD, the inside of an xs:schema, or compact RELAX NG.
func inline(t testing.TB, text string) subject {
	t.Helper()
	name := "s.rnc"
	switch text[:2] {
	case "<!":
		name = "s.dtd"
	case "<x":
		name, text = "s.xsd", `<xs:schema xmlns:xs="http://www.w3.org/2001/XMLSchema">`+text+`</xs:schema>`
	}
	path := filepath.Join(t.TempDir(), name)
	if err := os.WriteFile(path, []byte(text), 0o600); err != nil {
		t.Fatal(err)
	}
	return load(t, path, "r")
}

// complexRoot declares r with the inside of a complex type.
func complexRoot(inside string) string {
	return `<xs:element name="r"><xs:complexType>` + inside + `</xs:complexType></xs:element>`
}

func parse(t testing.TB, text string) *xmltree.Node {
	t.Helper()
	doc, err := xmltree.ParseString(text)
	if err != nil {
		t.Fatalf("%v in %s", err, text)
	}
	return doc
}

// problems validates a document as it would be read back.
func (s subject) problems(t testing.TB, doc *xmltree.Node) []btt.Problem {
	t.Helper()
	return s.Validate(parse(t, xmltree.Serialize(doc)), s.roots, btt.ValidateOptions{Identity: true})
}

func (s subject) universe() *btt.Universe {
	return btt.NewUniverse([]btt.Input{{Grammar: s.Grammar, Roots: s.roots}})
}

// Debian's packages of large public schemas.
const (
	docbookDTDs = "/usr/share/xml/docbook/schema/dtd/"
	docbook45   = docbookDTDs + "4.5/docbookx.dtd"
	docbook5    = "/usr/share/xml/docbook/schema/rng/5.0/docbook.rng"
	w3cDTDs     = "/usr/share/xml/w3c-sgml-lib/schema/dtd/"
	xhtml11     = w3cDTDs + "REC-xhtml11-20101123/xhtml11.dtd"
	svg11       = w3cDTDs + "REC-SVG11-20110816/svg11.dtd"
	jingJar     = "/usr/share/java/jing.jar"
)
