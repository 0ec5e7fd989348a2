package schema_test

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/xqtc/xqtc/btt"
	"github.com/xqtc/xqtc/internal/files/source"
	"github.com/xqtc/xqtc/internal/files/xmltree"
	"github.com/xqtc/xqtc/internal/suitetest"
	"github.com/xqtc/xqtc/internal/types/grammar"
	"github.com/xqtc/xqtc/schema"
)

// TestXSDSuite runs the W3C's XML Schema 1.0 test suite, which it finds unpacked in $XQTC_SUITES/xsd.
func TestXSDSuite(t *testing.T) {
	folder := suitetest.Dir(t, "xsd")
	run := &xsdRun{t, t.TempDir(), suitetest.NewTally(t, "testdata/xsd-known-failures.txt"), "1.0", func() *schema.Loader { return schema.NewLoader() }}
	run.sets(folder)
	run.nist(filepath.Join(folder, "nistData"))
}

// TestXSD11Suite runs the W3C's tests of XML Schema 1.1, in $XQTC_SUITES/xsd11. Many of their schemas have no construct
// of 1.1 and test a rule that changed, so the reader is told the version.
func TestXSD11Suite(t *testing.T) {
	folder := suitetest.Dir(t, "xsd11")
	run := &xsdRun{t, t.TempDir(), suitetest.NewTally(t, "testdata/xsd11-known-failures.txt"), "1.1", schema.NewLoader11}
	run.sets(folder)
}

type xsdRun struct {
	t       *testing.T
	scratch string
	tally   *suitetest.Tally
	version string
	loader  func() *schema.Loader
}

func (r *xsdRun) sets(folder string) {
	for _, ref := range children(r.mustParse(filepath.Join(folder, "suite.xml")), "testSetRef") {
		if _, err := os.Stat(href(ref)); err == nil {
			for _, group := range children(r.mustParse(href(ref)), "testGroup") {
				r.group(group)
			}
		}
	}
}

// record notes a test's outcome: err is why the schema or instance was refused.
func (r *xsdRun) record(kind, name string, valid bool, err error) {
	switch {
	case valid:
	case err == nil:
		err = errors.New("accepted, and is invalid")
	default:
		err = nil
	}
	r.tally.Record(kind, name, err)
}

func (r *xsdRun) group(group *xmltree.Node) {
	var documents []string
	var g *grammar.Grammar
	var loadErr error
	for _, test := range children(group, "schemaTest") {
		for _, doc := range children(test, "schemaDocument") {
			documents = append(documents, href(doc))
		}
		g, loadErr = r.load(documents)
		if valid, applies := r.expectation(test); applies {
			r.record(map[bool]string{true: "valid schemas", false: "invalid schemas"}[valid], testName(test), valid, loadErr)
		}
	}
	for _, test := range children(group, "instanceTest") {
		valid, applies := r.expectation(test)
		if !applies {
			continue
		}
		root, err := parse(href(children(test, "instanceDocument")[0]))
		if err == nil {
			g, loadErr := g, loadErr
			if more := hinted(root, g); len(more) > 0 || documents == nil {
				g, loadErr = r.load(append(slices.Clone(documents), more...))
			}
			err = validate(g, loadErr, root)
		}
		r.record("instances", testName(test), valid, err)
	}
}

func (r *xsdRun) nist(folder string) {
	instance := regexp.MustCompile(`^NISTXML-(SV-(IV|II)-.*)-\d+\.xml$`)
	var loaded string
	var g *grammar.Grammar
	var loadErr error
	err := filepath.WalkDir(folder, func(path string, entry fs.DirEntry, err error) error {
		if err != nil {
			return err
		}
		if match := instance.FindStringSubmatch(entry.Name()); match != nil {
			if match[1] != loaded {
				loaded = match[1]
				g, loadErr = schema.NewLoader().Load(filepath.Join(filepath.Dir(path), "NISTSchema-"+loaded+".xsd"))
			}
			r.record("NIST instances", strings.TrimSuffix(entry.Name(), ".xml"), match[2] == "IV", validate(g, loadErr, r.mustParse(path)))
		}
		return nil
	})
	if err != nil {
		r.t.Fatal(err)
	}
}

// load reads several schema documents as one, by way of a schema that imports them all.
func (r *xsdRun) load(documents []string) (*grammar.Grammar, error) {
	if len(documents) == 1 {
		return r.loader().Load(documents[0])
	}
	text := `<schema xmlns="` + xmltree.XSDNamespace + `" targetNamespace="urn:all">`
	for _, path := range documents {
		root, err := parse(path)
		if err != nil {
			return nil, err
		}
		path, _ = filepath.Abs(path)
		text += fmt.Sprintf(`<import namespace="%s" schemaLocation="%s"/>`, value(root, "", "targetNamespace"), filepath.ToSlash(path))
	}
	path := filepath.Join(r.scratch, "all.xsd")
	if err := os.WriteFile(path, []byte(text+"</schema>"), 0o600); err != nil {
		r.t.Fatal(err)
	}
	return r.loader().Load(path)
}

// hinted returns the files that the xsi attributes in an instance name, and that g has not read.
func hinted(n *xmltree.Node, g *grammar.Grammar) []string {
	var paths []string
	hints := value(n, xmltree.XSINamespace, "schemaLocation") + " " + value(n, xmltree.XSINamespace, "noNamespaceSchemaLocation")
	for hint := range strings.FieldsSeq(hints) {
		path := filepath.Join(filepath.Dir(n.Span.File.Path), hint)
		info, err := os.Stat(path)
		if err == nil && !info.IsDir() && (g == nil || !slices.ContainsFunc(g.Files, func(f *source.File) bool { return f.Path == path })) {
			paths = append(paths, path)
		}
	}
	for _, c := range n.Children {
		paths = append(paths, hinted(c, g)...)
	}
	return paths
}

func validate(g *grammar.Grammar, loadErr error, root *xmltree.Node) error {
	if loadErr != nil {
		return loadErr
	}
	if problems := btt.Compile(g).Validate(root, nil, btt.ValidateOptions{Identity: true}); len(problems) > 0 {
		return source.Errorf(problems[0].Node.Span, "%s", problems[0].Message)
	}
	return nil
}

// expectation returns the result that a test has under the version at hand, if it has a settled one.
func (r *xsdRun) expectation(test *xmltree.Node) (valid, applies bool) {
	settled := r.version == "1.1"
	for _, current := range children(test, "current") {
		settled = slices.Contains([]string{"accepted", "stable"}, value(current, "", "status"))
	}
	other := map[string]string{"1.0": "1.1", "1.1": "1.0"}[r.version]
	for n := test; n != nil; n = n.Parent {
		settled = settled && value(n, "", "version") != other
	}
	for _, expected := range children(test, "expected") {
		version := value(expected, "", "version")
		if settled && (version == "" || version == r.version || r.version == "1.1" && version == "full-xpath-in-CTA") {
			validity := value(expected, "", "validity")
			valid, applies = validity == "valid", validity == "valid" || validity == "invalid"
		}
	}
	return valid, applies
}

// testName qualifies a test's name by its set's, since names recur.
func testName(test *xmltree.Node) string {
	set := strings.TrimSuffix(filepath.Base(test.Span.File.Path), filepath.Ext(test.Span.File.Path))
	group, name := value(test.Parent, "", "name"), value(test, "", "name")
	if !strings.HasPrefix(name, group) {
		name = group + "/" + name
	}
	return strings.TrimSuffix(set, "_w3c") + "/" + name
}

func parse(path string) (*xmltree.Node, error) {
	file, err := source.Read(path)
	if err != nil {
		return nil, err
	}
	doc, err := xmltree.Parse(file, xmltree.ParseOptions{})
	if err != nil {
		return nil, err
	}
	return doc.Children[slices.IndexFunc(doc.Children, func(n *xmltree.Node) bool { return n.Kind == xmltree.Element })], nil
}

func (r *xsdRun) mustParse(path string) *xmltree.Node {
	root, err := parse(path)
	if err != nil {
		r.t.Fatal(err)
	}
	return root
}

func children(n *xmltree.Node, local string) []*xmltree.Node {
	return slices.DeleteFunc(slices.Clone(n.Children), func(c *xmltree.Node) bool { return c.Kind != xmltree.Element || c.Name.Local != local })
}

func value(n *xmltree.Node, space, local string) string {
	if a := n.Attr(xmltree.Name{Space: space, Local: local}); a != nil {
		return a.Value
	}
	return ""
}

func href(n *xmltree.Node) string {
	return filepath.Join(filepath.Dir(n.Span.File.Path), value(n, "http://www.w3.org/1999/xlink", "href"))
}
