package xquery_test

import (
	"context"
	"flag"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/xqtc/xqtc/internal/files/source"
	"github.com/xqtc/xqtc/internal/files/xmltree"
	"github.com/xqtc/xqtc/internal/lang/xdm"
	"github.com/xqtc/xqtc/internal/suitetest"
	"github.com/xqtc/xqtc/xquery"
	"github.com/xqtc/xqtc/xquery/internal/syntax"
)

var confirm = flag.Bool("confirm", false, "run QT3 in the mode that confirms faults, on the tests that expect no error")

// A suite is the W3C's QT3 test suite.
type suite struct {
	catalog         *xmltree.Node
	documents       map[string]*xmltree.Node
	tally           *suitetest.Tally
	skipped, parsed int
}

// TestQT3 runs each test set as a subtest: -run 'TestQT3/^fn-abs$'.
func TestQT3(t *testing.T) {
	path := filepath.Join(suitetest.Dir(t, "qt3"), "catalog.xml")
	s := &suite{documents: map[string]*xmltree.Node{}, tally: suitetest.NewTally(t, "testdata/qt3-failures.txt")}
	catalog, err := s.document(path)
	if err != nil {
		t.Fatal(err)
	}
	s.catalog = catalog.Root()
	for _, set := range elements(s.catalog, "test-set") {
		if _, err := os.Stat(fileOf(set)); err == nil {
			t.Run(attr(set, "name"), func(t *testing.T) { s.runSet(t, fileOf(set)) })
		}
	}
	t.Logf("%d tests need an optional feature; %d valid queries were parsed", s.skipped, s.parsed)
}

func elements(n *xmltree.Node, local string) (found []*xmltree.Node) {
	for _, c := range n.Children {
		if c.Kind == xmltree.Element && (local == "" || c.Name.Local == local) {
			found = append(found, c)
		}
	}
	return found
}

func attr(n *xmltree.Node, local string) string {
	value, _ := n.Get(local)
	return value
}

func fileOf(n *xmltree.Node) string {
	return filepath.Join(filepath.Dir(n.Span.File.Path), attr(n, "file"))
}

// textOf returns the content of n, or of the file that it names.
func textOf(n *xmltree.Node) (*source.File, error) {
	if attr(n, "file") != "" {
		return source.Read(fileOf(n))
	}
	return &source.File{Path: n.Span.File.Path, Text: n.StringValue()}, nil
}

func parseFile(path string) (*xmltree.Node, error) {
	file, err := source.Read(path)
	if err != nil {
		return nil, err
	}
	return xmltree.Parse(file, xmltree.ParseOptions{})
}

func (s *suite) document(path string) (document *xmltree.Node, err error) {
	if s.documents[path] == nil {
		s.documents[path], err = parseFile(path)
	}
	return s.documents[path], err
}

// A standing says how far a test applies.
type standing int

const (
	applies standing = iota
	optional
	schemaAware
	otherLanguage
)

func standingOf(dependencies []*xmltree.Node) (worst standing) {
	for _, d := range dependencies {
		kind, values := attr(d, "type"), strings.Fields(attr(d, "value"))
		switch holds := slices.ContainsFunc(values, func(v string) bool { return provides(kind, v) }); {
		case holds != (attr(d, "satisfied") == "false"):
		case kind == "spec":
			worst = otherLanguage
		case slices.Contains([]string{"schemaImport", "schemaValidation", "staticTyping", "serialization"}, values[0]):
			worst = max(worst, schemaAware)
		default:
			worst = max(worst, optional)
		}
	}
	return worst
}

func provides(kind, value string) bool {
	values, limited := map[string]string{
		"spec":                       "XQ10+ XQ30+ XQ31 XQ31+",
		"feature":                    "higherOrderFunctions moduleImport arbitraryPrecisionDecimal collection-stability non_empty_sequence_collection non_unicode_codepoint_collation simple-uca-fallback",
		"xml-version":                "1.0 1.0:5+",
		"xsd-version":                "1.1",
		"language":                   "en",
		"default-language":           "en",
		"calendar":                   "AD ISO",
		"unicode-version":            "",
		"unicode-normalization-form": "NFC NFD NFKC NFKD",
		"format-integer-sequence":    "\u0661",
	}[kind]
	return !limited || slices.Contains(strings.Fields(values), value)
}

func (s *suite) runSet(t *testing.T, path string) {
	document, err := parseFile(path)
	if err != nil {
		t.Fatal(err)
	}
	set := document.Root()
	for _, test := range elements(set, "test-case") {
		standing := standingOf(append(elements(set, "dependency"), elements(test, "dependency")...))
		if standing == otherLanguage {
			continue
		}
		name := attr(test, "name")
		query, err := textOf(elements(test, "test")[0])
		if err != nil {
			t.Errorf("%s: %v", name, err)
			continue
		}
		want := elements(elements(test, "result")[0], "")[0]
		if !allowsError(want) && !needsXML11(test) {
			if _, err := syntax.Parse(query, nil); err != nil {
				t.Errorf("%s does not parse: %v", name, err)
			}
			s.parsed++
		}
		if standing == optional {
			s.skipped++
		} else if standing == applies && (!*confirm || !allowsError(want)) {
			c := s.newCase(set, test)
			s.tally.Record("passed", name, c.judge(want, c.run(query)))
		}
	}
}

func needsXML11(test *xmltree.Node) bool {
	all := append(elements(test.Parent, "dependency"), elements(test, "dependency")...)
	return slices.ContainsFunc(all, func(d *xmltree.Node) bool { return attr(d, "type") == "xml-version" && attr(d, "value") == "1.1" })
}

// A testCase is the environment of one test.
type testCase struct {
	*suite
	options xquery.Options
	inputs  xquery.Inputs
	sources map[string]*xmltree.Node // the catalog's entries, by URI
	prolog  string                   // declarations to put before the query
	broken  error
}

func (s *suite) newCase(set, test *xmltree.Node) *testCase {
	c := &testCase{suite: s, sources: map[string]*xmltree.Node{}}
	c.options = xquery.Options{Strict: true, BaseURI: "file://" + filepath.ToSlash(set.Span.File.Path)}
	c.options.Locate = func(_ *source.File, namespace string, locations []string) (paths []string) {
		for _, m := range elements(test, "module") {
			if location := attr(m, "location"); xdm.Collapse(attr(m, "uri")) == namespace && (location == "" || len(locations) == 0 || slices.Contains(locations, location)) {
				paths = append(paths, fileOf(m))
			}
		}
		return paths
	}
	c.inputs = xquery.Inputs{
		Vars: map[xmltree.Name]xdm.Sequence{}, URIs: map[*xmltree.Node]string{}, Confirm: *confirm,
		Doc: c.doc, Collection: c.collection, Resource: c.resource,
		Environment: map[string]string{"QTTEST": "42", "QTTEST2": "other", "QTTESTEMPTY": ""},
	}
	for _, env := range elements(test, "environment") {
		if ref := attr(env, "ref"); ref != "" {
			shared := append(elements(set, "environment"), elements(s.catalog, "environment")...)
			env = shared[slices.IndexFunc(shared, func(e *xmltree.Node) bool { return attr(e, "name") == ref })]
		}
		for _, entry := range elements(env, "") {
			if err := c.add(entry); err != nil {
				c.broken = err
			}
		}
	}
	return c
}

func (c *testCase) add(entry *xmltree.Node) (err error) {
	uri := attr(entry, "uri")
	switch entry.Name.Local {
	case "namespace":
		c.options.Namespaces = append(c.options.Namespaces, xmltree.Binding{Prefix: attr(entry, "prefix"), URI: uri})
	case "static-base-uri":
		c.options.BaseURI = strings.TrimPrefix(uri, "#UNDEFINED")
	case "resource", "collection":
		c.sources[uri] = entry
	case "source":
		return c.addSource(entry, uri)
	case "param":
		value, err := c.evaluate(attr(entry, "select"), nil)
		c.bind(entry, attr(entry, "name"), value)
		return err
	case "context-item":
		value, err := c.evaluate(attr(entry, "select"), nil)
		if err != nil {
			return err
		}
		c.inputs.Context = value[0]
	case "collation":
		if attr(entry, "default") == "true" {
			c.prolog += `declare default collation "` + uri + `";`
		}
	case "decimal-format":
		c.addFormat(entry)
	}
	return nil
}

func (c *testCase) addSource(entry *xmltree.Node, uri string) error {
	if uri == "" {
		uri = "file://" + filepath.ToSlash(fileOf(entry))
	}
	role := attr(entry, "role")
	if c.sources[uri] = entry; role == "" {
		return nil
	}
	document, err := c.document(fileOf(entry))
	if err != nil {
		return err
	}
	if c.inputs.URIs[document] = uri; role == "." {
		c.inputs.Context = document
	} else {
		c.bind(entry, role[1:], xdm.Sequence{document})
	}
	return nil
}

func nameAt(n *xmltree.Node, written string) (name xmltree.Name) {
	prefix, local, _ := xmltree.SplitQName(written)
	if name.Local = local; prefix != "" {
		name.Space, _ = n.Resolve(prefix)
	}
	return name
}

func (c *testCase) bind(entry *xmltree.Node, written string, value xdm.Sequence) {
	name := nameAt(entry, written)
	c.options.Variables, c.inputs.Vars[name] = append(c.options.Variables, name), value
}

func (c *testCase) addFormat(entry *xmltree.Node) {
	if name := attr(entry, "name"); name == "" {
		c.prolog += "declare default decimal-format"
	} else {
		c.prolog += "declare decimal-format " + nameAt(entry, name).String()
	}
	for _, a := range entry.Attrs {
		if a.Name.Local != "name" {
			c.prolog += " " + a.Name.Local + `="` + strings.NewReplacer(`"`, `""`, "&", "&amp;").Replace(a.Value) + `"`
		}
	}
	c.prolog += ";"
}

// locate returns the file of a URI, and the catalog's entry for it if there is one.
func (c *testCase) locate(uri string) (path string, entry *xmltree.Node) {
	base := c.options.BaseURI[:strings.LastIndex(c.options.BaseURI, "/")+1]
	for _, key := range []string{uri, strings.TrimPrefix(uri, base)} {
		if entry = c.sources[key]; entry != nil {
			return fileOf(entry), entry
		}
	}
	if path, ok := strings.CutPrefix(uri, "file://"); ok && strings.HasPrefix(filepath.Clean(path), filepath.Dir(c.catalog.Span.File.Path)) {
		return filepath.Clean(path), nil
	}
	return "", nil
}

func (c *testCase) doc(uri string) (*xmltree.Node, error) {
	path, _ := c.locate(uri)
	return c.document(path)
}

func (c *testCase) resource(uri string) (data []byte, encoding string, err error) {
	path, entry := c.locate(uri)
	if entry != nil {
		encoding = attr(entry, "encoding")
	}
	data, err = os.ReadFile(path)
	return data, encoding, err
}

func (c *testCase) collection(uri string) (items xdm.Sequence, err error) {
	_, entry := c.locate(uri)
	if entry == nil {
		return nil, os.ErrNotExist
	}
	for _, member := range elements(entry, "source") {
		document, err := c.document(fileOf(member))
		if err != nil {
			return nil, err
		}
		items, c.inputs.URIs[document] = append(items, document), "file://"+filepath.ToSlash(fileOf(member))
	}
	for _, query := range elements(entry, "query") {
		more, err := c.evaluate(query.StringValue(), nil)
		if err != nil {
			return nil, err
		}
		items = append(items, more...)
	}
	return items, nil
}

// An outcome is what a query gave.
type outcome struct {
	value xdm.Sequence
	err   error
}

func execute(file *source.File, options xquery.Options, inputs xquery.Inputs) (o outcome) {
	defer func() {
		if r := recover(); r != nil {
			o.err = fmt.Errorf("panic: %v", r)
		}
	}()
	program, err := xquery.Compile(file, options)
	if err != nil {
		return outcome{err: err}
	}
	o.value, o.err = xquery.Run(context.Background(), program, inputs)
	return o
}

func (c *testCase) run(query *source.File) outcome {
	if c.broken != nil {
		return outcome{err: fmt.Errorf("the environment: %v", c.broken)}
	}
	if c.prolog != "" && !strings.Contains(query.Text, "decimal-format") {
		query = &source.File{Path: query.Path, Text: c.prolog + query.Text}
	}
	return execute(query, c.options, c.inputs)
}

// evaluate runs an expression of the catalog, in which $result has a value.
func (c *testCase) evaluate(text string, result xdm.Sequence) (xdm.Sequence, error) {
	name := xmltree.Name{Local: "result"}
	options, inputs := c.options, c.inputs
	options.Variables, inputs.Vars = []xmltree.Name{name}, map[xmltree.Name]xdm.Sequence{name: result}
	if len(result) == 1 {
		inputs.Context = result[0]
	}
	// These are XPath, which has no references in its literals.
	o := execute(&source.File{Text: strings.NewReplacer("&", "&amp;", "\r", "&#13;").Replace(text)}, options, inputs)
	return o.value, o.err
}
