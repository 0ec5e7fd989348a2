package xslt_test

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/xqtc/xqtc/internal/files/source"
	"github.com/xqtc/xqtc/internal/files/xmltree"
	"github.com/xqtc/xqtc/internal/lang/xdm"
	"github.com/xqtc/xqtc/xquery/internal/eval"
	"github.com/xqtc/xqtc/xquery/internal/lower"
	"github.com/xqtc/xqtc/xquery/internal/xslt"
)

// leastPassed is the share of the suite, in percent, that must pass.
const leastPassed = 94

// TestSuite runs the tests of w3c/xslt30-test that apply to XSLT 1.0 or 2.0 without schemas. XQTC_XSLT30 names a clone,
// and XQTC_XSLT30_ONLY a pattern for the test sets. Where an error is expected, any error passes, as the suite allows.
func TestSuite(t *testing.T) {
	dir := os.Getenv("XQTC_XSLT30")
	if dir == "" {
		t.Skip("XQTC_XSLT30 is not set")
	}
	catalog, err := readXML(filepath.Join(dir, "catalog.xml"))
	if err != nil {
		t.Fatal(err)
	}
	passed, total, only := 0, 0, regexp.MustCompile(os.Getenv("XQTC_XSLT30_ONLY"))
	for _, entry := range named(catalog.Root(), "test-set") {
		set, err := readXML(filepath.Join(dir, get(entry, "file")))
		if err != nil || !only.MatchString(get(entry, "name")) {
			continue
		}
		for _, test := range named(set.Root(), "test-case") {
			c := &suiteCase{T: t, test: test, set: set.Root(), dir: filepath.Dir(filepath.Join(dir, get(entry, "file")))}
			if !c.applies() {
				continue
			}
			if total++; c.check() {
				passed++
			}
		}
	}
	if t.Logf("%d of %d pass", passed, total); 100*passed < leastPassed*total {
		t.Errorf("fewer than %d%% pass", leastPassed)
	}
}

func readXML(path string) (*xmltree.Node, error) {
	file, err := source.Read(path)
	if err != nil {
		return nil, err
	}
	return parseXML(file)
}

func parseXML(file *source.File) (*xmltree.Node, error) {
	return xmltree.Parse(file, xmltree.ParseOptions{External: func(_, system string, at source.Span) (*source.File, error) {
		return source.Read(filepath.Join(filepath.Dir(at.File.Path), system))
	}})
}

func named(parent *xmltree.Node, path ...string) (all []*xmltree.Node) {
	if len(path) == 0 {
		return []*xmltree.Node{parent}
	}
	for _, n := range parent.Children {
		if n.Kind == xmltree.Element && (n.Name.Local == path[0] || path[0] == "*") {
			all = append(all, named(n, path[1:]...)...)
		}
	}
	return all
}

func get(n *xmltree.Node, local string) string {
	value, _ := n.Get(local)
	return value
}

func nameIn(n *xmltree.Node) xmltree.Name {
	prefix, local, _ := xmltree.SplitQName(get(n, "name"))
	if space, _ := n.Resolve(prefix); prefix != "" {
		return xmltree.Name{Space: space, Local: local}
	}
	return xmltree.Name{Local: local}
}

type suiteCase struct {
	*testing.T
	test, set *xmltree.Node
	dir       string
	result    xdm.Sequence
	err       error
}

// applies reports whether a test is for a basic processor of XSLT 1.0 or 2.0 that also reads 3.0, and is about the result tree.
func (c *suiteCase) applies() bool {
	spec := ""
	for _, d := range slices.Concat(named(c.set, "dependencies", "*"), named(c.test, "dependencies", "*")) {
		has := slices.Contains([]string{"backwards_compatibility", "namespace_axis", "dtd", "higher_order_functions", "XPath_3.1", "XSD_1.1", "recover", "en", "support negative year", "support year zero", "support year above 9999"}, get(d, "value"))
		switch d.Name.Local {
		case "spec":
			spec = get(d, "value")
		case "feature", "on-multiple-match", "languages_for_numbering", "combinations_for_numbering", "year_component_values", "ignore_doc_failure":
			if has == (get(d, "satisfied") == "false") {
				return false
			}
		}
	}
	for _, e := range c.environments() {
		if len(named(e, "schema")) > 0 {
			return false
		}
	}
	asserted := named(c.test, "result")[0].Span.Text()
	return len(named(c.test, "test", "initial-function")) == 0 && (strings.Contains(spec, "XSLT10+") || strings.Contains(spec, "XSLT20+")) &&
		!regexp.MustCompile(`serialization|assert-message|assert-result-document|assert-warning`).MatchString(asserted)
}

func (c *suiteCase) environments() (all []*xmltree.Node) {
	for _, own := range named(c.test, "environment") {
		all = append(all, own)
		for _, shared := range named(c.set, "environment") {
			if get(shared, "name") == get(own, "ref") {
				all = append(all, shared)
			}
		}
	}
	return all
}

func (c *suiteCase) check() (passed bool) {
	defer func() {
		if cause := recover(); cause != nil {
			c.Errorf("%s: %v", get(c.test, "name"), source.Bug(cause))
		}
	}()
	c.result, c.err = c.run()
	err := c.assert(named(c.test, "result", "*")[0])
	if err != nil {
		c.Logf("%s: %s", get(c.test, "name"), source.Shorten(strings.Join(strings.Fields(err.Error()), " "), 400))
	}
	return err == nil
}

func (c *suiteCase) run() (xdm.Sequence, error) {
	options, sheet := xslt.Options{Options: lower.Options{Engine: "saxon"}}, ""
	inputs := eval.Inputs{Vars: map[xmltree.Name]xdm.Sequence{}, URIs: map[*xmltree.Node]string{}}
	files := map[string]string{}
	var parts []*xmltree.Node
	for _, e := range append(c.environments(), named(c.test, "test")...) {
		parts = append(parts, named(e, "*")...)
	}
	for _, n := range parts {
		var err error
		switch path := filepath.Join(c.dir, get(n, "file")); {
		case n.Name.Local == "stylesheet" && get(n, "role") != "secondary":
			sheet = path
		case n.Name.Local == "initial-template":
			options.Template = nameIn(n)
		case n.Name.Local == "initial-mode" && !strings.HasPrefix(get(n, "name"), "#"):
			options.Mode = nameIn(n)
		case n.Name.Local == "param":
			inputs.Vars[nameIn(n)], err = c.query(n, get(n, "select"), nil)
		case n.Name.Local == "source" && get(n, "role") == ".":
			err = c.readSource(n, path, &inputs)
		case n.Name.Local == "source":
			files[get(n, "uri")] = path
		}
		if err != nil {
			return nil, err
		}
	}
	local := func(uri string) string {
		if path := files[filepath.Base(uri)]; path != "" {
			return path
		}
		return strings.TrimPrefix(uri, "file://")
	}
	inputs.Doc = func(uri string) (*xmltree.Node, error) { return readXML(local(uri)) }
	inputs.Resource = func(uri string) ([]byte, string, error) {
		data, err := os.ReadFile(local(uri))
		return data, "", err
	}
	file, err := source.Read(sheet)
	if err != nil {
		return nil, err
	}
	options.NoSource, options.BaseURI = inputs.Context == nil, "file://"+sheet
	program, err := xslt.Compile(file, options)
	if err != nil {
		return nil, err
	}
	return eval.Run(c.Context(), program, inputs)
}

func (c *suiteCase) readSource(n *xmltree.Node, path string, inputs *eval.Inputs) (err error) {
	var document *xmltree.Node
	if content := named(n, "content"); len(content) > 0 {
		document, err = parseXML(&source.File{Path: filepath.Join(c.dir, "source"), Text: strings.TrimSpace(content[0].StringValue())})
	} else {
		document, err = readXML(path)
	}
	if inputs.Context, inputs.URIs[document] = document, "file://"+path; err != nil || get(n, "select") == "" {
		return err
	}
	selected, err := c.query(n, get(n, "select"), xdm.Sequence{document})
	if len(selected) > 0 {
		inputs.Context = selected[0]
	}
	return err
}

// query evaluates an expression of the catalog. A result that is one element stands for a document around it.
func (c *suiteCase) query(at *xmltree.Node, text string, result xdm.Sequence) (xdm.Sequence, error) {
	name := xmltree.Name{Local: "given"}
	options := lower.Options{Variables: []xmltree.Name{name}, Namespaces: slices.DeleteFunc(at.InScope(), func(b xmltree.Binding) bool { return b.Prefix == "" })}
	text = `let $result := if ($given instance of document-node()) then $given else document { $given } return $result ! (` + strings.ReplaceAll(text, "&", "&amp;") + ")"
	program, err := lower.Compile(&source.File{Path: "(catalog)", Text: text}, options)
	if err != nil {
		return nil, err
	}
	return eval.Run(c.Context(), program, eval.Inputs{Vars: map[xmltree.Name]xdm.Sequence{name: result}})
}

func (c *suiteCase) assert(n *xmltree.Node) error {
	var errs []error
	for _, inner := range named(n, "*") {
		errs = append(errs, c.assert(inner))
	}
	raised, _ := errors.AsType[*eval.Error](c.err)
	switch text := n.StringValue(); {
	case n.Name.Local == "all-of":
		return errors.Join(errs...)
	case n.Name.Local == "any-of" && slices.Contains(errs, nil), n.Name.Local == "not" && errs[0] != nil:
		return nil
	case n.Name.Local == "any-of":
		return errs[0]
	case n.Name.Local == "error" && c.err != nil && (raised == nil || !raised.External):
		return nil
	case n.Name.Local == "error":
		return fmt.Errorf("no error %s", get(n, "code"))
	case c.err != nil:
		return c.err
	case n.Name.Local == "assert-xml":
		return c.assertXML(n)
	case n.Name.Local == "assert-string-value":
		return c.holds(n, `normalize-space(.) = normalize-space("`+strings.ReplaceAll(text, `"`, `""`)+`")`)
	case n.Name.Local == "assert":
		return c.holds(n, text)
	}
	return fmt.Errorf("%s is not known", n.Name.Local)
}

func (c *suiteCase) holds(at *xmltree.Node, condition string) error {
	truth, err := c.query(at, "boolean(("+condition+"))", c.result)
	if err == nil && truth[0] != xdm.NewBoolean(true) {
		return fmt.Errorf("%s is false of %s", condition, xmltree.Serialize(c.result[0].(*xmltree.Node)))
	}
	return err
}

func (c *suiteCase) assertXML(n *xmltree.Node) error {
	want := n.StringValue()
	if get(n, "file") != "" {
		file, err := source.Read(filepath.Join(c.dir, get(n, "file")))
		if err != nil {
			return err
		}
		want = file.Text
	}
	var both [2]string
	for i, text := range []string{want, xmltree.Serialize(c.result[0].(*xmltree.Node))} {
		tree, err := xmltree.ParseString("<all>" + strings.TrimSpace(regexp.MustCompile(`^\s*<\?xml .*?\?>`).ReplaceAllString(text, "")) + "</all>")
		if err != nil {
			return err
		}
		both[i] = canonical(tree.Root())
	}
	for i := range len(both[0]) + 1 {
		if a, b := both[0][i:], both[1][min(i, len(both[1])):]; a != b && (a == "" || b == "" || a[0] != b[0]) {
			return fmt.Errorf("want …%s\ngot …%s", source.Shorten(both[0][max(i-30, 0):], 120), source.Shorten(both[1][max(i-30, 0):], 120))
		}
	}
	return nil
}

// canonical writes a tree with expanded names and sorted attributes.
func canonical(n *xmltree.Node) string {
	if n.Kind != xmltree.Element {
		return fmt.Sprintf("(%d %s %q)", n.Kind, n.Name, n.Value)
	}
	var parts []string
	for _, a := range n.Attrs {
		parts = append(parts, canonical(a))
	}
	slices.Sort(parts)
	for _, child := range n.Children {
		parts = append(parts, canonical(child))
	}
	return "<" + n.Name.String() + strings.Join(parts, "") + ">"
}
