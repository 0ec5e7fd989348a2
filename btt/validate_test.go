package btt_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/xqtc/xqtc/btt"
	"github.com/xqtc/xqtc/internal/files/xmltree"
)

const (
	discDTD = `<!ELEMENT r (title, artist+, no)> <!ATTLIST r id ID #IMPLIED to IDREF #IMPLIED kind (cd | lp) "cd">
		<!ELEMENT title (#PCDATA)> <!ELEMENT artist (#PCDATA)> <!ATTLIST artist id ID #IMPLIED> <!ELEMENT no EMPTY> <!ELEMENT sleeve EMPTY>`
	prefixedDTD = `<!ELEMENT r (p:a?)> <!ATTLIST r xmlns CDATA #FIXED "urn:r" xmlns:p CDATA #FIXED "urn:p"> <!ELEMENT p:a EMPTY>`
	rivalsRNC   = `element r { (element a { xsd:int }, element int { empty }) | (element a { attribute u { text }?, text }, element any { empty }) }`
	xsiBinding  = ` xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance"`
	typedXSD    = `<xs:element name="r" type="A" nillable="true"/> <xs:complexType name="A"><xs:sequence><xs:element name="a" type="xs:int"/></xs:sequence></xs:complexType>
		<xs:complexType name="B"><xs:complexContent><xs:extension base="A"><xs:attribute name="b" use="required"/><xs:attribute name="c" use="required"/></xs:extension></xs:complexContent></xs:complexType>`
)

func TestValidate(t *testing.T) {
	for _, c := range []struct {
		schema, doc string
		want        []string
	}{
		{discDTD, `<r id="a" to="a"> <title/><artist/><artist>x</artist><no/> </r>`, nil},
		{discDTD, `<disc/>`, []string{"1 wrong-root: the root is <disc>; expected <r>"}},
		{discDTD, `<r><title/><artist/><sleeve/><no/></r>`, []string{"21 unexpected-element: <r> does not allow <sleeve> here; expected <artist> or <no>"}},
		{discDTD, `<r><titel/><artist/><no/></r>`, []string{"4 unexpected-element: <r> does not allow <titel> here; expected <title>"}},
		{discDTD, `<r><artist/><title/><no/></r>`, []string{"4 unexpected-element: <r> does not allow <artist> here; expected <title>", "1 missing-element"}},
		{discDTD, `<r><artist/></r>`, []string{"1 missing-element: <r> is missing <title> before <artist>", "1 missing-element: <r> is missing <no>"}},
		{discDTD, `<r kind="mc" knd="">x<title/><artist/><no> </no></r>`, []string{
			`4 invalid-value: @kind of <r> has an invalid value: "mc"`,
			"14 unexpected-attribute: <r> does not allow the attribute knd; did you mean kind?",
			`21 unexpected-text: <r> does not allow the text "x" here; expected <title>`,
			"43 unexpected-text: <no> does not allow whitespace here; it must be empty",
		}},
		{discDTD, `<r id="a" to="b"><title/><artist id="a"/><no/></r>`, []string{
			`34 duplicate-id: @id of <artist> repeats the ID "a" of <r> on line 1`,
			`11 dangling-reference: @to of <r> refers to "b", but no element has that ID`,
		}},
		{prefixedDTD, `<r xmlns="urn:r" xmlns:p="urn:p"><p:a/></r>`, nil},
		{prefixedDTD, `<r/>`, nil},
		{prefixedDTD, `<r xmlns="urn:other"/>`, []string{"1 invalid-value: @xmlns of <r>"}},
		{prefixedDTD, `<r><p:a xmlns:p="urn:p"/></r>`, []string{`4 unexpected-attribute: <p:a> does not allow xmlns:p="urn:p"`}},
		{rivalsRNC, `<r><a>1</a><int/></r>`, nil},
		{rivalsRNC, `<r><a>1</a><any/></r>`, nil},
		{rivalsRNC, `<r><a u="">1</a><int/></r>`, []string{"17 unexpected-element: <r> does not allow <int> here; expected <any>"}},
		{rivalsRNC, `<r xmlns="urn:r"/>`, []string{"1 wrong-root: the root is <r>; expected <r>; this r is in the namespace urn:r, but must be in no namespace"}},
		{`element r { attribute a { text } | attribute b { text } }`, `<r/>`, []string{"1 missing-attribute: <r> is missing the attribute a or b"}},
		{typedXSD, `<r` + xsiBinding + ` xsi:nil="1" xsi:noNamespaceSchemaLocation="s.xsd"/>`, nil},
		{typedXSD, `<r` + xsiBinding + ` xsi:nil="true"><a>1</a></r>`, []string{"73 unexpected-element: <r> does not allow <a> here; it is nil"}},
		{typedXSD, `<r` + xsiBinding + ` xsi:type="C"><a>1</a></r>`, []string{`58 invalid-type: <r> does not allow xsi:type="C"; expected A or B`}},
		{typedXSD, `<r` + xsiBinding + ` xsi:type="B"><a xsi:nil="false">x</a></r>`, []string{
			"1 missing-attribute: <r> is missing the attribute b", "1 missing-attribute: <r> is missing the attribute c",
			"74 unexpected-attribute: <a> is not nillable", `71 invalid-value: <a> has an invalid value: "x" is not a valid xs:int`,
		}},
	} {
		s := inline(t, c.schema)
		checkProblems(t, c.doc, s.Validate(parse(t, c.doc), s.roots, btt.ValidateOptions{Identity: true}), c.want)
	}
}

// checkProblems holds problems against the start of "column code: message".
func checkProblems(t *testing.T, doc string, problems []btt.Problem, want []string) {
	t.Helper()
	var got []string
	same := len(problems) == len(want)
	for i, p := range problems {
		got = append(got, fmt.Sprintf("%d %s: %s", p.Node.Span.Start+1, p.Code, p.Message))
		same = same && strings.Contains(got[i], want[i])
	}
	if !same {
		t.Errorf("%s\n got %q\nwant %q", doc, got, want)
	}
}

func TestKeys(t *testing.T) {
	s := load(t, "testdata/shop.xsd", "shop")
	order := func(number, sku string) string {
		return `<order><number>` + number + `</number><payer xsi:type="Person"/><line sku="` + sku + `"/></order>`
	}
	const product, unnamed = `<product sku="AB-123"><name/><price>1</price></product>`, `<product><name/><price>1</price></product>`
	for inside, want := range map[string][]string{
		product + order("1", "AB-123") + order("2", "AB-123"):   nil,
		product + order("1", "AB-123") + order("+01", "AB-123"): {`duplicate-key: <order> repeats "+01" of <order> on line 1; the key number must be unique`},
		product + unnamed + order("1", "AB-124"): {
			"invalid-key: the field @sku of the key sku is missing in <product>",
			`dangling-reference: <line> refers to "AB-124", but the key sku has no such value`,
		},
	} {
		doc := `<shop xmlns="urn:shop"` + xsiBinding + `>` + inside + `</shop>`
		checkProblems(t, doc, s.Validate(parse(t, doc), s.roots, btt.ValidateOptions{Identity: true}), want)
		checkProblems(t, doc, s.Validate(parse(t, doc), s.roots, btt.ValidateOptions{}), nil)
	}
}

func TestBuiltTrees(t *testing.T) {
	s := inline(t, prefixedDTD)
	root := &xmltree.Node{Kind: xmltree.Element, Name: xmltree.Name{Space: "urn:r", Local: "r"}}
	binding := []xmltree.Binding{{Prefix: "p", URI: "urn:p"}}
	root.Append(&xmltree.Node{Kind: xmltree.Element, Prefix: "p", Name: xmltree.Name{Space: "urn:p", Local: "a"}, Bindings: binding})
	built := btt.ValidateOptions{Built: true}
	checkProblems(t, "declared on the child", s.Validate(root, s.roots, built), []string{"does not allow xmlns:p"})
	root.Bindings = binding
	checkProblems(t, "repeated on the child", s.Validate(root, s.roots, built), nil)

	doc := &xmltree.Node{Kind: xmltree.Document}
	checkProblems(t, "no root", s.Validate(doc, s.roots, built), []string{"there is no root element"})
	doc.Append(root)
	doc.Append(root.Clone())
	checkProblems(t, "two roots", s.Validate(doc, s.roots, built), []string{"a document has one root"})
}

func TestNestedCountsStaySmall(t *testing.T) {
	s := inline(t, complexRoot(`<xs:sequence maxOccurs="5000"><xs:element name="a" minOccurs="0" maxOccurs="unbounded"/><xs:element name="b" minOccurs="0"/></xs:sequence>`))
	for n, valid := range map[int]bool{5000: true, 5001: false} {
		if problems := s.problems(t, parse(t, "<r>"+strings.Repeat("<a/><a/><b/>", n)+"</r>")); (problems == nil) != valid {
			t.Errorf("%d rounds: %d problems", n, len(problems))
		}
	}
}

func BenchmarkValidateDocBook(b *testing.B) {
	s := load(b, docbook45, "book")
	doc := s.sample(b, btt.SampleOptions{Style: btt.Fullest})
	b.SetBytes(int64(len(xmltree.Serialize(doc))))
	for b.Loop() {
		s.Validate(doc, s.roots, btt.ValidateOptions{Identity: true})
	}
}
