package btt_test

import (
	"context"
	"slices"
	"strings"
	"testing"

	"github.com/xqtc/xqtc/btt"
	"github.com/xqtc/xqtc/internal/files/xmltree"
)

// compare returns what Compare says, having checked each document afresh.
func compare(t testing.TB, from, to subject) (breaks []string, doubts []btt.Doubt) {
	t.Helper()
	found, doubts := btt.Compare(t.Context(), from.Schema, from.roots, to.Schema, to.roots)
	for _, b := range found {
		if from.problems(t, b.Document) != nil || to.problems(t, b.Document) == nil {
			t.Errorf("%s does not show a break", xmltree.Serialize(b.Document))
		}
		breaks = append(breaks, b.Problem.Message)
	}
	return breaks, doubts
}

func counted(least, most string) string {
	return complexRoot(`<xs:sequence><xs:element name="a" type="xs:int" minOccurs="` + least + `" maxOccurs="` + most + `"/></xs:sequence>`)
}

func keyed(fieldType, key string) string {
	return `<xs:element name="r"><xs:complexType><xs:sequence><xs:element name="a" type="` + fieldType + `" maxOccurs="9"/></xs:sequence></xs:complexType>` + key + `</xs:element>`
}

func TestCompare(t *testing.T) {
	const (
		items  = `<!ELEMENT r (a*)> <!ELEMENT a EMPTY> `
		unique = `<xs:unique name="u"><xs:selector xpath="a"/><xs:field xpath="."/></xs:unique>`
	)
	for _, c := range []struct {
		name, from, to string
		breaks         []string
	}{
		{"factored", `element r { (A, A) | (A, B) } ` + leaves, `element r { A, (A | B) } ` + leaves, nil},
		{"every change", `<!ELEMENT r (a, b?, c)> <!ATTLIST r x CDATA #IMPLIED> <!ELEMENT a (#PCDATA)> <!ELEMENT b EMPTY> <!ELEMENT c (b*)>`,
			`<!ELEMENT r (a, b, c)> <!ELEMENT a EMPTY> <!ELEMENT b EMPTY> <!ELEMENT c (b?)>`,
			[]string{"attribute x", "<r> is missing <b>", "<a> does not allow the text", "<c> does not allow <b>"}},
		{"rivals cover", `element r { element a { xsd:int | "x" } }`, `element r { element a { xsd:int } | element a { xsd:NCName } }`, nil},
		{"rivals cover children", `element r { element p { A | B }, element q { A | B } } ` + leaves,
			`element r { (element p { A }, element q { A | B }) | (element p { B }, (element q { A } | element q { B })) } ` + leaves, nil},
		{"rivals leave a gap", `element r { element p { A | B }, element q { A | B } } ` + leaves,
			`element r { (element p { A }, element q { A | B }) | (element p { B }, element q { B }) } ` + leaves, []string{"<q>"}},
		{"attribute choice", `element r { attribute a { text }?, attribute b { text }? }`, `element r { (attribute a { text } | attribute b { text })? }`, []string{"together with"}},
		{"wildcard", `element r { element * - a { empty } }`, `element r { element * - (a | b) { empty } }`, []string{"<b>"}},
		{"wider value", `<xs:element name="r" type="xs:short"/>`, `<xs:element name="r" type="xs:decimal"/>`, nil},
		{"narrower value", `<xs:element name="r" type="xs:short"/>`, `<xs:element name="r" type="xs:byte"/>`, []string{"invalid value"}},
		{"nil", `<xs:element name="r" type="xs:int" nillable="true"/>`, `<xs:element name="r" type="xs:int"/>`, []string{"not nillable", "invalid value"}},
		{"subtype gone", typedXSD, typedXSD[:strings.Index(typedXSD, `<xs:complexType name="B"`)], []string{"xsi:type", "attribute b", "attribute c"}},
		{"large count", counted("1", "99999"), counted("0", "999999"), nil},
		{"smaller count", counted("1", "5001"), counted("1", "5000"), []string{"does not allow <a>"}},
		{"large all", record("sequence", 1300), record("all", 1300), nil},
		{"large all ordered", record("all", 40), strings.Replace(record("all", 40), `"f39" type="xs:string" minOccurs="0"`, `"f39" type="xs:string"`, 1), []string{"missing <f39>"}},
		{"large all, field gone", record("all", 300), record("all", 299), []string{"<f299>"}},
		{"large all into a sequence", record("all", 12), record("sequence", 12), slices.Repeat([]string{"expected <f0>"}, 11)},
		{"large sequence, field gone", record("sequence", 1300), record("sequence", 1299), []string{"<f1299>"}},
		{"prefix", `element r { attribute Q:a { text }? }`, `<!ELEMENT r EMPTY> <!ATTLIST r xmlns:q CDATA #FIXED "urn:q" q:a CDATA #IMPLIED>`, []string{"xmlns:p", "attribute p:a", "whitespace"}},
		{"new ID", items + `<!ATTLIST a n (x | y) #REQUIRED>`, items + `<!ATTLIST a n ID #REQUIRED>`, []string{"repeats the ID"}},
		{"lost ID", items + `<!ATTLIST a n ID #REQUIRED to IDREF #IMPLIED>`, items + `<!ATTLIST a n CDATA #REQUIRED to IDREF #IMPLIED>`, []string{"no element has that ID"}},
		{"new key", keyed("xs:int", ""), keyed("xs:int", unique), []string{"must be unique"}},
		{"same key", keyed("xs:int", unique), keyed("xs:long", unique), nil},
		{"key on other values", keyed("xs:string", unique), keyed("xs:token", unique), []string{"must be unique"}},
	} {
		t.Run(c.name, func(t *testing.T) {
			breaks, doubts := compare(t, inline(t, withStart(c.from)), inline(t, withStart(c.to)))
			same := len(breaks) == len(c.breaks) && doubts == nil
			for i := 0; same && i < len(breaks); i++ {
				same = strings.Contains(breaks[i], c.breaks[i])
			}
			if !same {
				t.Errorf("got %q and %v, want %q", breaks, doubts, c.breaks)
			}
		})
	}
}

const leaves = "A = element a { empty } B = element b { empty }"

// withStart makes a whole grammar of a compact pattern and the definitions after it.
func withStart(schema string) string {
	if schema[0] == '<' {
		return schema
	}
	return `namespace Q = "urn:q" start = ` + schema
}

func TestCompareDoubts(t *testing.T) {
	// The one ID can never clash, but nothing proves that.
	from, to := inline(t, `<!ELEMENT r EMPTY> <!ATTLIST r n (x) #REQUIRED>`), inline(t, `<!ELEMENT r EMPTY> <!ATTLIST r n ID #REQUIRED>`)
	if breaks, doubts := compare(t, from, to); breaks != nil || len(doubts) != 1 || !strings.Contains(doubts[0].Message, "becomes an ID") {
		t.Errorf("got %q and %v", breaks, doubts)
	}
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if _, doubts := btt.Compare(ctx, to.Schema, to.roots, from.Schema, from.roots); doubts == nil {
		t.Error("a comparison that was cut short claims a proof")
	}
}

func TestCompareDocBook(t *testing.T) {
	older, newer := load(t, docbookDTDs+"4.4/docbookx.dtd", "article"), load(t, docbook45, "article")
	if breaks, doubts := compare(t, older, newer); breaks != nil || doubts != nil {
		t.Errorf("4.4 to 4.5: %q, %v", breaks, doubts)
	}
	breaks, doubts := compare(t, newer, older)
	if all := strings.Join(breaks, "\n"); doubts != nil || strings.Count(all, "allow <termdef>") != 1 || !strings.Contains(all, `"isrn"`) {
		t.Errorf("4.5 to 4.4: %s\n%v", all, doubts)
	}
}

func BenchmarkCompareDocBook(b *testing.B) {
	for b.Loop() {
		b.StopTimer()
		older, newer := load(b, docbookDTDs+"4.4/docbookx.dtd", "article"), load(b, docbook45, "article")
		b.StartTimer()
		compare(b, older, newer)
	}
}
