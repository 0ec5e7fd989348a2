package check

import (
	"net/url"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/xqtc/xqtc/btt"
	"github.com/xqtc/xqtc/internal/files/xmltree"
	"github.com/xqtc/xqtc/internal/suitetest"
	"github.com/xqtc/xqtc/schema"
)

const (
	existSchema   = "testdata/exist/lib.rnc"
	existDocument = `doc("/db/lib.xml")`
)

// eachInEXist checks the queries of testdata/exist/queries.txt.
func eachInEXist(t *testing.T, visit func(want, query string, r *Report)) {
	t.Helper()
	text, err := os.ReadFile("testdata/exist/queries.txt")
	if err != nil {
		t.Fatal(err)
	}
	path := filepath.Join(t.TempDir(), "q.xql")
	for line := range strings.Lines(string(text)) {
		want, query, _ := strings.Cut(strings.TrimSpace(line), " ")
		if want == "" || want == "#" {
			continue
		}
		query = strings.ReplaceAll(strings.TrimSpace(query), "DOC", existDocument)
		opts := Options{Overlay: map[string]string{path: query}}
		if strings.Contains(query, existDocument) {
			opts.Docs = map[string]string{"/db/lib.xml": existSchema}
		}
		visit(want, query, checkInExist(t, path, opts))
	}
}

func TestEXist(t *testing.T) {
	eachInEXist(t, func(want, query string, r *Report) {
		got := string(r.Verdict)
		if r.Verdict == Unknown && slices.ContainsFunc(r.Findings, func(f Finding) bool { return strings.Contains(f.Message, "eXist-db") }) {
			got = "departs"
		} else if r.Verdict == Valid && slices.ContainsFunc(r.Assumes, func(a Assumption) bool { return strings.Contains(a.Name, "xs:anyURI") }) {
			got = "assumes"
		}
		if got != want {
			t.Errorf("%s\n got %s, want %s: %v", query, got, want, r.Findings)
		}
	})
}

// TestEXistAgrees replays each counter-example in eXist-db, and runs each proved query there on several inputs.
func TestEXistAgrees(t *testing.T) {
	db := suitetest.StartEXist(t)
	g, err := schema.NewLoader().Load(existSchema)
	if err != nil {
		t.Fatal(err)
	}
	// failure says how a run fails: by an error, or by leaving the document invalid.
	failure := func(query, document string, request url.Values) string {
		db.Store(t, "lib.xml", document)
		if _, err := db.Run(t, query, request); err != nil {
			return err.Error()
		}
		after, err := db.Run(t, existDocument, nil)
		if err != nil {
			t.Fatal(err)
		} else if len(btt.Compile(g).Validate(documentOf(t, after), g.Start, btt.ValidateOptions{})) > 0 {
			return "the document is not valid: " + after
		}
		return ""
	}
	documents := []string{
		`<lib><loans/></lib>`,
		`<lib><book id="a" state="in"><title/></book><loans/></lib>`,
		`<lib open="1"><book id="a" year="2001" state="in"><title>T</title><author>A</author><author>B, C</author><pages>12</pages>` +
			`<date>x</date><note>a<hi>b</hi>c</note></book><book id="b" year="-0044Z" state="out"><title>U</title><pages> 0 </pages><note/></book>` +
			`<loans><loan book="a"/></loans></lib>`,
	}
	replayed, proved := 0, 0
	eachInEXist(t, func(want, query string, r *Report) {
		for _, f := range r.Findings {
			if f.Status != Confirmed {
				continue
			}
			document, request := documents[0], url.Values{}
			for _, in := range f.Witness.Inputs {
				if in.Bind == "var:request" {
					request = formOf(documentOf(t, in.Text).Root())
				} else {
					document = in.Text
				}
			}
			if replayed++; failure(query, document, request) == "" {
				t.Errorf("%s\n does not fail with %s on %v", query, f.Code, f.Witness.Inputs)
			}
		}
		if want != "valid" {
			return
		}
		proved++
		for _, document := range documents {
			for _, request := range requestsFor(query) {
				if how := failure(query, document, request); how != "" {
					t.Errorf("%s\n is proved, and fails on %s with %v: %s", query, document, request, how)
				}
			}
		}
	})
	t.Logf("%d counter-examples were replayed, and %d proved queries run", replayed, proved)
}

func formOf(request *xmltree.Node) url.Values {
	form := url.Values{}
	for _, field := range slices.Concat(request.Attrs, request.Children) {
		form.Add(field.Name.Local, field.StringValue())
	}
	return form
}

// requestsFor returns a request with no parameter, and some that give odd values to the one that a query reads.
func requestsFor(query string) []url.Values {
	requests := []url.Values{nil}
	if read := regexp.MustCompile(`get-parameter\("(\w+)"`).FindStringSubmatch(query); read != nil {
		for _, values := range strings.Split("|x|12| 7 |-1|1,2|2001-02-03|0000-01-01|a'b|1e3|%zz :|99999999999999999999|é𝒳", "|") {
			requests = append(requests, url.Values{read[1]: strings.Split(values, ",")})
		}
	}
	return requests
}

func documentOf(t *testing.T, text string) *xmltree.Node {
	t.Helper()
	document, err := xmltree.ParseString(text)
	if err != nil {
		t.Fatal(err)
	}
	return document
}
