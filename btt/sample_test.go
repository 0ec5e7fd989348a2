package btt_test

import (
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/xqtc/xqtc/btt"
	"github.com/xqtc/xqtc/internal/files/xmltree"
)

// variedOptions gives the smallest sample first, the fullest next, and then random ones.
func variedOptions(i int) btt.SampleOptions {
	opts := btt.SampleOptions{Style: btt.Random, Seed: uint64(i), Odd: i%3 == 2}
	if i < 2 {
		opts.Style = []btt.Style{btt.Smallest, btt.Fullest}[i]
	}
	return opts
}

func (s subject) sample(t testing.TB, opts btt.SampleOptions) *xmltree.Node {
	t.Helper()
	doc, err := s.Sample(s.roots, opts)
	if err != nil {
		t.Fatalf("%+v: %v", opts, err)
	}
	return doc
}

func TestSmallestSample(t *testing.T) {
	for _, c := range []struct{ schema, want string }{
		{`<!ELEMENT r (a*, (b | c), d+)> <!ELEMENT a EMPTY> <!ELEMENT b (a, a)> <!ELEMENT c (#PCDATA)> <!ELEMENT d (r?)>`, `<r><c/><d/></r>`},
		{`<!ELEMENT r (a | b)> <!ELEMENT a (a)> <!ELEMENT b EMPTY> <!ATTLIST b kind (x | y) #REQUIRED>`, `<r><b kind="x"/></r>`},
		{`<!ELEMENT r (a?)> <!ATTLIST r to IDREF #REQUIRED> <!ELEMENT a EMPTY> <!ATTLIST a id ID #REQUIRED>`, `<r to="id1"><a id="id1"/></r>`},
		{`<!NOTATION gif SYSTEM "gif"> <!ENTITY logo SYSTEM "l.gif" NDATA gif> <!ELEMENT r EMPTY> <!ATTLIST r file ENTITY #REQUIRED>`, `<r file="logo"/>`},
		{`<!ELEMENT r EMPTY> <!ATTLIST r xmlns CDATA #FIXED "urn:r" title CDATA #REQUIRED>`, `<r xmlns="urn:r" title="title 1"/>`},
	} {
		if got := xmltree.Serialize(inline(t, c.schema).sample(t, btt.SampleOptions{})); got != c.want {
			t.Errorf("%s\n got %s\nwant %s", c.schema, got, c.want)
		}
	}
}

func TestNoSample(t *testing.T) {
	for _, c := range []struct{ schema, want string }{
		{`<!ELEMENT r (r)>`, "no finite document"},
		{`<!ELEMENT r EMPTY> <!ATTLIST r to IDREF #REQUIRED>`, "found no valid document"},
		{`<!ELEMENT r EMPTY> <!ATTLIST r file ENTITY #REQUIRED>`, "unparsed entity"},
		{complexRoot(`<xs:sequence><xs:element name="a" minOccurs="99999999" maxOccurs="unbounded"/></xs:sequence>`), "limit"},
	} {
		s := inline(t, c.schema)
		if _, err := s.Sample(s.roots, btt.SampleOptions{}); err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("%s: got %v, want %q", c.schema, err, c.want)
		}
	}
}

func TestSamplesSatisfyKeys(t *testing.T) {
	s, all := load(t, "testdata/shop.xsd", "shop"), ""
	for i := range 200 {
		doc := s.sample(t, variedOptions(i))
		text := xmltree.Serialize(doc)
		if problems := s.problems(t, doc); problems != nil {
			t.Fatalf("%s: %s", text, problems[0].Message)
		}
		if again := xmltree.Serialize(s.sample(t, variedOptions(i))); again != text {
			t.Fatalf("one seed gave %s and %s", text, again)
		}
		all += text
	}
	for _, want := range []string{`xsi:nil="true"`, "Firm", "Person", "like=", "<since>"} {
		if !strings.Contains(all, want) {
			t.Errorf("no sample has %s", want)
		}
	}
}

func TestFavouredNamesTurnUp(t *testing.T) {
	s, found := load(t, docbook45, "book"), 0
	for seed := range uint64(40) {
		opts := btt.SampleOptions{Style: btt.Random, Seed: seed, Favour: []string{"title", "substeps", "msgexplan"}, Pool: []string{"wanted"}}
		if text := xmltree.Serialize(s.sample(t, opts)); strings.Contains(text, "<substeps") && strings.Contains(text, "wanted") {
			found++
		}
	}
	if found < 10 {
		t.Errorf("%d of 40 samples have the favoured element and value", found)
	}
}

func TestRepair(t *testing.T) {
	shop := load(t, "testdata/shop.xsd", "shop")
	const order = `<order><number>1</number><payer xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance" xsi:type="q:Firm" vat="1"/><line sku="AA-000"/></order>`
	for _, c := range []struct {
		subject
		doc, want string
	}{
		{shop, `<shop xmlns="urn:shop">` + order + order + `</shop>`, `xmlns:q="urn:shop"`},
		{shop, `<shop xmlns="urn:shop"><product><price>cheap</price><price/></product>` + order + `</shop>`, `<name>`},
		{inline(t, `<!ELEMENT r (a*)> <!ELEMENT a EMPTY> <!ATTLIST a id ID #REQUIRED to IDREFS #IMPLIED>`), `<r><a id="x"/><a id="x" to="x y"/></r>`, `<a id="x"/>`},
	} {
		doc := parse(t, c.doc)
		ok := c.Repair(doc, c.roots)
		if text := xmltree.Serialize(doc); !ok || c.problems(t, doc) != nil || !strings.Contains(text, c.want) {
			t.Errorf("%s\nbecame %s, valid: %v", c.doc, text, ok)
		}
	}
}

// TestOtherValidatorsAcceptSamples has xmllint judge samples of DTDs, and Jing those of RELAX NG and, through Xerces, of XSD.
func TestOtherValidatorsAcceptSamples(t *testing.T) {
	for _, c := range []struct{ path, root string }{
		{docbook45, "book"}, {docbook5, "book"}, {xhtml11, "html"}, {svg11, "svg"}, {"testdata/shop.xsd", "shop"},
	} {
		t.Run(filepath.Base(c.path), func(t *testing.T) {
			t.Parallel()
			command, doctype := []string{"java", "-XX:TieredStopAtLevel=1", "-jar", jingJar, c.path}, ""
			if strings.HasSuffix(c.path, ".dtd") {
				command = []string{"xmllint", "--nonet", "--noout", "--valid"}
				doctype = fmt.Sprintf("<!DOCTYPE %s SYSTEM %q>", c.root, c.path)
			} else if _, err := os.Stat(jingJar); err != nil {
				t.Skip("Jing is not installed")
			}
			if _, err := exec.LookPath(command[0]); err != nil || testing.Short() {
				t.Skip("needs " + command[0] + ", and some seconds")
			}
			s, dir := load(t, c.path, c.root), t.TempDir()
			for i := range 200 {
				path := filepath.Join(dir, fmt.Sprintf("%d.xml", i))
				if err := os.WriteFile(path, []byte(doctype+xmltree.Serialize(s.sample(t, variedOptions(i)))), 0o600); err != nil {
					t.Fatal(err)
				}
				command = append(command, path)
			}
			if out, err := exec.Command(command[0], command[1:]...).CombinedOutput(); err != nil {
				t.Errorf("%v\n%.3000s", err, out)
			}
		})
	}
}

func BenchmarkSampleDocBook(b *testing.B) {
	s := load(b, docbook45, "book")
	for seed := uint64(0); b.Loop(); seed++ {
		s.sample(b, btt.SampleOptions{Style: btt.Random, Seed: seed, Favour: []string{"figure", "step"}})
	}
}
