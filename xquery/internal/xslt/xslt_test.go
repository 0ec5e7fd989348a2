package xslt_test

import (
	"os"
	"strings"
	"testing"

	"github.com/xqtc/xqtc/internal/files/source"
	"github.com/xqtc/xqtc/internal/files/xmltree"
	"github.com/xqtc/xqtc/xquery/internal/eval"
	"github.com/xqtc/xqtc/xquery/internal/xslt"
)

const testSource = `<r k="1"> <a n="2">x</a> <a n="10">y</a> <b n="+1"><a n="2">z</a></b> </r>`

// TestRuns reads testdata/runs.txt, which says what each line means.
func TestRuns(t *testing.T) {
	text, err := os.ReadFile("testdata/runs.txt")
	if err != nil {
		t.Fatal(err)
	}
	for i, line := range strings.Split(string(text), "\n") {
		sheet, results, ok := strings.Cut(line, " => ")
		if !ok || strings.HasPrefix(line, "#") {
			continue
		}
		wanted := strings.Split(results, " | ")
		for way := range 2 {
			want, got := wanted[min(way, len(wanted)-1)], run(t, sheet, way)
			if code, fails := strings.CutPrefix(want, "error "); got != want && (!fails || !strings.Contains(got, code)) {
				t.Errorf("runs.txt:%d, way %d: got %s, want %s", i+1, way, got, want)
			}
		}
	}
}

func run(t *testing.T, sheet string, way int) string {
	version, body, _ := strings.Cut(sheet, " ")
	instructions, declarations, _ := strings.Cut(body, " ;; ")
	text := `<x:stylesheet version="` + version + `" xmlns:x="http://www.w3.org/1999/XSL/Transform" xmlns:xs="http://www.w3.org/2001/XMLSchema"
		xmlns:e="http://exslt.org/common" xmlns:f="urn:f" exclude-result-prefixes="xs e f">
		<x:template match="/r">` + instructions + `</x:template>` + declarations + `</x:stylesheet>`
	program, err := xslt.Compile(&source.File{Path: "test.xsl", Text: text}, xslt.Options{})
	if err != nil {
		return err.Error()
	}
	document, err := xmltree.ParseString(testSource)
	if err != nil {
		t.Fatal(err)
	}
	result, err := eval.Run(t.Context(), program, eval.Inputs{Context: document, Way: way})
	if err != nil {
		return err.Error()
	}
	return xmltree.Serialize(result[0].(*xmltree.Node))
}

func TestErrorsHaveTheirPlace(t *testing.T) {
	text := "<out xsl:version='1.0' xmlns:xsl='http://www.w3.org/1999/XSL/Transform'>\n<a b='{1 &lt; 2}{$lost}'/></out>"
	_, err := xslt.Compile(&source.File{Path: "a.xsl", Text: text}, xslt.Options{})
	if err == nil || !strings.HasPrefix(err.Error(), "a.xsl:2:18: XPST0008") {
		t.Errorf("got %v", err)
	}
}
