package dtd

import (
	"errors"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/xqtc/xqtc/btt"
	"github.com/xqtc/xqtc/internal/files/catalog"
	"github.com/xqtc/xqtc/internal/files/source"
	"github.com/xqtc/xqtc/internal/files/xmltree"
	"github.com/xqtc/xqtc/internal/suitetest"
)

// TestXMLConformance runs the W3C XML suite, for the fifth edition with namespaces.
func TestXMLConformance(t *testing.T) {
	index, err := source.Read(filepath.Join(suitetest.Dir(t, "xmlconf"), "xmlconf.xml"))
	if err != nil {
		t.Fatal(err)
	}
	// James Clark's part may be absent, for its licence.
	document, err := xmltree.Parse(index, xmltree.ParseOptions{External: func(public, system string, at source.Span) (*source.File, error) {
		f, err := noCatalogs.Read(public, system, at)
		if err != nil && strings.HasPrefix(system, "xmltest/") {
			return &source.File{}, nil
		}
		return f, err
	}})
	if err != nil {
		t.Fatal(err)
	}
	runCases(suitetest.NewTally(t, "testdata/xmlconf-failures.txt"), document)
}

var noCatalogs *catalog.Resolver

func runCases(tally *suitetest.Tally, n *xmltree.Node) {
	for _, c := range n.Children {
		runCases(tally, c)
	}
	if n.Name.Local != "TEST" || !applies(n) {
		return
	}
	id, _ := n.Get("ID")
	want, _ := n.Get("TYPE")
	uri, _ := n.Get("URI")
	got, reason := classify(filepath.Join(filepath.Dir(n.Span.File.Path), uri))
	var failure error
	if got != want {
		failure = errors.Join(errors.New("found "+got), reason)
	}
	tally.Record(want, id, failure)
}

func applies(test *xmltree.Node) bool {
	lists := func(attribute, value string) bool {
		values, given := test.Get(attribute)
		return !given || slices.ContainsFunc(strings.Fields(values), func(v string) bool { return strings.HasPrefix(v, value) })
	}
	return !lists("TYPE", "error") && lists("VERSION", "1.0") && lists("EDITION", "5") && lists("NAMESPACE", "yes") &&
		(lists("RECOMMENDATION", "XML1.0") || lists("RECOMMENDATION", "NS1.0"))
}

// classify judges a document against its own DOCTYPE.
func classify(path string) (verdict string, reason error) {
	f, err := source.Read(path)
	if err != nil {
		return "not-wf", err
	}
	document, declarations, err := xmltree.ParseWithDTD(f, xmltree.ParseOptions{External: noCatalogs.Read})
	if err != nil {
		return "not-wf", err
	}
	if declarations == nil {
		return "invalid", errors.New("no DOCTYPE")
	}
	g, err := Read(f, nil)
	if err != nil {
		return "invalid", err
	}
	if len(g.Flaws) > 0 {
		return "invalid", g.Flaws[0]
	}
	if problems := btt.Compile(g).Validate(document, nil, btt.ValidateOptions{Identity: true}); len(problems) > 0 {
		return "invalid", errors.New(problems[0].Message)
	}
	return "valid", nil
}
