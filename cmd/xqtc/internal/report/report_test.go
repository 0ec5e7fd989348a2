package report

import (
	"encoding/json"
	"encoding/xml"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/xqtc/xqtc/check"
)

func sleeve() check.Finding {
	const output = `<Products><CompactDisc><Title/><Artist/><Sleeve/><ProductNo/></CompactDisc></Products>`
	return check.Finding{
		Status: check.Confirmed, Code: "unexpected-element", Message: "<CompactDisc> does not allow <Sleeve> here; expected <ProductNo>",
		Place: check.Place{File: "discs.xq", Line: 3, Column: 25, EndLine: 3, EndColumn: 37,
			Text: "  return <CompactDisc>{ $cd/child::*, $cd/ancestor::Product/ProductNo }</CompactDisc>"},
		Label:  "copies <Sleeve>, optional in <CD> (catalog.xsd:25)",
		Schema: check.Place{File: "discs.dtd", Line: 2, Column: 1, EndLine: 2, EndColumn: 9},
		Rule:   "<CompactDisc> must hold (Title, Artist, ProductNo)",
		Witness: &check.Witness{
			Inputs: []check.Input{{Bind: "doc:catalog.xml", Text: `<Catalog><Product><ProductNo/><CD><Title/><Artist/><Sleeve/></CD></Product></Catalog>`}},
			Output: output, Offset: strings.Index(output, "<Sleeve"), Remark: "not allowed"},
	}
}

func invalid(findings ...check.Finding) *Run {
	return &Run{Files: []File{{Path: "discs.xq", Report: &check.Report{Verdict: check.Invalid, Findings: findings}}}}
}

func written(t *testing.T, format Format, run *Run, opts Options) string {
	t.Helper()
	var out strings.Builder
	if err := format(&out, run, opts); err != nil {
		t.Fatal(err)
	}
	return out.String()
}

func TestText(t *testing.T) {
	const want = `error[unexpected-element]: <CompactDisc> does not allow <Sleeve> here; expected <ProductNo>
  --> discs.xq:3:25
   |
 3 |   return <CompactDisc>{ $cd/child::*, $cd/ancestor::Product/ProductNo }</CompactDisc>
   |                         ^^^^^^^^^^^^ copies <Sleeve>, optional in <CD> (catalog.xsd:25)
   = <CompactDisc> must hold (Title, Artist, ProductNo) (discs.dtd:2)

  this valid catalog.xml                 gives this output
    <Catalog>                              <Products>
      <Product>                              <CompactDisc>
        <ProductNo/>                           <Title/><Artist/>
        <CD>                                   <Sleeve/>   <- not allowed
          <Title/><Artist/><Sleeve/>           <ProductNo/>
        </CD>                                </CompactDisc>
      </Product>                           </Products>
    </Catalog>

invalid: 1 fault, confirmed by running the query
`
	if got := written(t, Text, invalid(sleeve()), Options{}); got != want {
		t.Errorf("got\n%s\nwant\n%s", got, want)
	}
	if got := written(t, Text, invalid(sleeve()), Options{Color: true}); !strings.HasPrefix(got, "\x1b[31;1merror") {
		t.Errorf("with colour, got %q", got)
	}
}

func TestLongDocumentsAreCutAroundTheMark(t *testing.T) {
	f := sleeve()
	records := strings.Repeat("<record><a/></record>", 200)
	f.Witness.Output = "<r>" + records + "<bad/>" + records + "</r>"
	f.Witness.Offset = strings.Index(f.Witness.Output, "<bad")
	got := written(t, Text, invalid(f), Options{})
	if !strings.Contains(got, "<bad/>   <- not allowed") || strings.Count(got, "\n") > mostLines {
		t.Errorf("got\n%s", got)
	}
}

func TestRepeatedNamespaceDeclarationsAreLeftOut(t *testing.T) {
	const document = `<r xmlns="urn:r"><a xmlns="" k=" xmlns="/><b xmlns="">1</b><c xmlns="urn:c"/></r>`
	var got []string
	for _, r := range layout(document, strings.Index(document, "<c"), "here") {
		got = append(got, strings.TrimSpace(r.text))
	}
	if want := []string{`<r xmlns="urn:r">`, `<a k=" xmlns="/><b>1</b>`, `<c xmlns="urn:c"/>`, `</r>`, "(an excerpt, shown without inner xmlns)"}; !slices.Equal(got, want) {
		t.Errorf("got %q, want %q", got, want)
	}
}

func TestNoFormatWritesControlCharacters(t *testing.T) {
	const hostile = "\x1b[2J\u009b\u202e\x07"
	f := sleeve()
	f.Message, f.Label, f.Rule, f.Help, f.Code = hostile, hostile, hostile, hostile, hostile
	f.Place.File, f.Place.Text = hostile, hostile
	f.Witness = &check.Witness{Inputs: []check.Input{{Bind: "doc:" + hostile, Text: "<a>" + hostile + "</a>"}, {Bind: "value:v", Text: hostile}},
		Output: hostile, Remark: hostile}
	run := invalid(f)
	run.Project, run.Files[0].Report.Notes = true, []string{hostile}
	run.Files = append(run.Files, File{Path: hostile, Err: errors.New(hostile)})
	for name, format := range formats() {
		if got := written(t, format, run, Options{Stats: true}); strings.ContainsAny(got, "\x1b\u009b\u202e\x07") {
			t.Errorf("%s wrote %q", name, got)
		}
	}
}

func TestGroupsShareACauseAndStartWithTheCertain(t *testing.T) {
	at := func(file, message string, always bool) check.Finding {
		f := sleeve()
		f.Place.File, f.Message, f.Always = file, message, always
		return f
	}
	gap := check.Finding{Status: check.Unproven, Place: check.Place{File: "a"}}
	var got []string
	for _, group := range groupByCause(invalid(gap, at("a", "x", false), at("b", "y", true), at("c", "x", false), at("a", "z", false))) {
		members := ""
		for _, f := range group {
			members += fmt.Sprintf("%s%s ", f.Place.File, f.Message)
		}
		got = append(got, members)
	}
	if want := []string{"by ", "ax cx az ", "a "}; !slices.Equal(got, want) {
		t.Errorf("got %q, want %q", got, want)
	}
}

func TestVerdictOfARun(t *testing.T) {
	files := []File{{Report: &check.Report{Verdict: check.Valid}}, {Report: &check.Report{Verdict: check.Unknown}},
		{Err: errors.New("broken")}, {Report: &check.Report{Verdict: check.Invalid}}}
	for i, file := range files {
		if got := (&Run{Files: files[:i+1]}).Verdict(); got != file.Verdict() {
			t.Errorf("with %d files, got %s, want %s", i+1, got, file.Verdict())
		}
	}
}

func TestMachineFormatsReadBack(t *testing.T) {
	run := invalid(sleeve())
	run.Project, run.Files = true, append(run.Files, File{Path: "a b#.xq", Err: errors.New("broken")})

	var plain jsonRun
	if err := json.Unmarshal([]byte(written(t, JSON, run, Options{})), &plain); err != nil {
		t.Fatal(err)
	}
	if f := plain.Findings[0]; f.Line != 3 || f.Witness.Inputs["doc:catalog.xml"] != sleeve().Witness.Inputs[0].Text || plain.Files[1].Verdict != "error" {
		t.Errorf("got %+v", plain)
	}

	var suites junitSuites
	if err := xml.Unmarshal([]byte(written(t, JUnit, run, Options{})), &suites); err != nil {
		t.Fatal(err)
	}
	if s := suites.Suite; s.Tests != 2 || s.Failures != 1 || s.Errors != 1 || !strings.Contains(s.Cases[0].Failure.Text, "<- not allowed") {
		t.Errorf("got %+v", s)
	}

	t.Chdir(t.TempDir()) // out of any repository
	sarif := written(t, SARIF, run, Options{})
	for _, want := range []string{`"ruleId": "unexpected-element"`, `"startColumn": 25`, `"uri": "a%20b%23.xq"`, `"executionSuccessful": false`} {
		if !json.Valid([]byte(sarif)) || !strings.Contains(sarif, want) {
			t.Errorf("the SARIF lacks %s:\n%s", want, sarif)
		}
	}
}

func TestWitnessFilesStayInTheirFolder(t *testing.T) {
	f := sleeve()
	f.Witness.Inputs = []check.Input{{Bind: "doc:../../a.xml", Text: "<a/>"}, {Bind: "doc:..?..?a.xml", Text: "<b/>"}, {Bind: "value:n", Text: "1"}}
	dir := t.TempDir()
	if err := WriteWitnesses(dir, invalid(f)); err != nil {
		t.Fatal(err)
	}
	entries, _ := os.ReadDir(filepath.Join(dir, "1-discs-unexpected-element"))
	var got []string
	for _, e := range entries {
		got = append(got, e.Name())
	}
	if want := []string{"2-doc-..-..-a.xml", "doc-..-..-a.xml", "output.xml", "value-n.txt"}; !slices.Equal(got, want) {
		t.Errorf("got %q, want %q", got, want)
	}
}
