package rule_test

import (
	"fmt"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/xqtc/xqtc/internal/files/source"
	"github.com/xqtc/xqtc/internal/files/xmltree"
	"github.com/xqtc/xqtc/internal/setup/rule"
	"github.com/xqtc/xqtc/internal/suitetest"
	"github.com/xqtc/xqtc/xquery"
)

const damagedCopies = 200

func parse(t *testing.T, path string) *xmltree.Node {
	t.Helper()
	file, err := source.Read(path)
	if err != nil {
		t.Fatal(err)
	}
	document, err := xmltree.Parse(file, xmltree.ParseOptions{})
	if err != nil {
		t.Fatal(err)
	}
	return document
}

func en16931(t *testing.T) (set *rule.Set, samples []string) {
	t.Helper()
	folder := suitetest.Dir(t, "industry/en16931")
	set, err := rule.Read(parse(t, filepath.Join(folder, "EN16931-UBL-validation-preprocessed.sch")).Root().Span.File, "", nil)
	if samples, _ = filepath.Glob(filepath.Join(folder, "examples", "*.xml")); err != nil || len(samples) == 0 {
		t.Fatalf("found %d samples: %v", len(samples), err)
	}
	return set, samples
}

func TestEN16931SuiteSamplesAreValid(t *testing.T) {
	set, samples := en16931(t)
	for _, path := range samples {
		if got := rule.Validate(t.Context(), set.Rules, parse(t, path), xquery.Inputs{}); len(got.Failures)+len(got.Undecided) > 0 {
			t.Errorf("%s: %+v", path, got)
		}
	}
}

// TestEN16931SuiteAgreesWithSaxon compares the broken assertions with those of the stylesheet that the standard's authors
// compiled, $XQTC_EN16931_XSLT, under the Saxon in the class path $XQTC_SAXON.
func TestEN16931SuiteAgreesWithSaxon(t *testing.T) {
	stylesheet, saxon := os.Getenv("XQTC_EN16931_XSLT"), os.Getenv("XQTC_SAXON")
	if stylesheet == "" || saxon == "" {
		t.Skip("XQTC_EN16931_XSLT or XQTC_SAXON is not set")
	}
	set, samples := en16931(t)
	in, out, random := t.TempDir(), t.TempDir(), rand.New(rand.NewPCG(1, 1))
	total := len(samples) + damagedCopies
	name := func(i int) string { return fmt.Sprintf("%03d.xml", i) }
	for i := range total {
		document := parse(t, samples[i%len(samples)])
		for n := 1 + random.IntN(3); i >= len(samples) && n > 0; n-- {
			damage(document.Root(), random)
		}
		if err := os.WriteFile(filepath.Join(in, name(i)), []byte(xmltree.Serialize(document)), 0o600); err != nil {
			t.Fatal(err)
		}
	}
	// Its status is not 0 if a test raises an error on any one file. That file then has no report.
	log, _ := exec.CommandContext(t.Context(), "java", "-cp", saxon, "net.sf.saxon.Transform", "-s:"+in, "-o:"+out, "-xsl:"+stylesheet).CombinedOutput()
	invalid, raising := 0, 0
	for i := range total {
		var got []string
		raises := false
		for _, f := range rule.Validate(t.Context(), set.Rules, parse(t, filepath.Join(in, name(i))), xquery.Inputs{}).Failures {
			got, raises = append(got, f.Rule.Name), raises || strings.Contains(f.Message, "its test raises")
		}
		want, finished := reported(filepath.Join(out, name(i)))
		if slices.Sort(got); finished == raises || finished && !slices.Equal(got, want) {
			t.Errorf("%s: got %v (an error: %t), Saxon %v (an error: %t)", name(i), got, raises, want, !finished)
		}
		if raises {
			raising++
		} else if got != nil {
			invalid++
		}
	}
	if t.Logf("of %d documents, %d break rules, and %d more make a test raise an error", total, invalid, raising); invalid == 0 {
		t.Errorf("no damage was seen: %s", log)
	}
}

// reported returns the ids of the failed assertions in an SVRL report, if it is whole.
func reported(path string) (ids []string, finished bool) {
	text, err := os.ReadFile(path)
	if err != nil {
		return nil, false
	}
	report, err := xmltree.ParseString(string(text))
	if err != nil {
		return nil, false
	}
	for _, n := range report.Root().Children {
		if id, _ := n.Get("id"); n.Name.Local == "failed-assert" {
			ids = append(ids, id)
		}
	}
	return slices.Sorted(slices.Values(ids)), true
}

func elements(n *xmltree.Node) (all []*xmltree.Node) {
	for _, c := range n.Children {
		if c.Kind == xmltree.Element {
			all = append(append(all, c), elements(c)...)
		}
	}
	return all
}

// damage drops or repeats an element, drops or changes an attribute, or changes a value.
func damage(root *xmltree.Node, random *rand.Rand) {
	all := elements(root)
	values := []string{"", "0", "-1", "1.234", "99", "S", "Z", "E", "O", "AE", "XX", "true", "false", "2001-01-01", " EUR "}
	n, value := all[random.IntN(len(all))], values[random.IntN(len(values))]
	at := slices.Index(n.Parent.Children, n)
	switch way := random.IntN(6); {
	case way == 0:
		n.Parent.Children = slices.Insert(n.Parent.Children, at, n.Clone())
		n.Parent.Children[at].Parent = n.Parent
	case way == 1 && len(n.Attrs) > 0:
		n.Attrs = n.Attrs[1:]
	case way == 2 && len(n.Attrs) > 0:
		n.Attrs[0].Value = value
	case way < 5 && len(n.Children) == 1:
		n.Children = nil
		n.Append(&xmltree.Node{Kind: xmltree.Text, Value: value})
	default:
		n.Parent.Children = slices.Delete(n.Parent.Children, at, at+1)
	}
}
