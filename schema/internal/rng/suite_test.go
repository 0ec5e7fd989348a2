package rng

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/xqtc/xqtc/btt"
	"github.com/xqtc/xqtc/internal/files/source"
	"github.com/xqtc/xqtc/internal/files/xmltree"
	"github.com/xqtc/xqtc/internal/suitetest"
)

// TestSpecificationSuite runs James Clark's spectest.xml. A case is named by its line.
func TestSpecificationSuite(t *testing.T) {
	cases := testCases(t, "spectest.xml")
	tally := suitetest.NewTally(t, "")
	for _, c := range cases {
		folder := t.TempDir()
		writeResources(t, c, folder)
		var schema *btt.Schema
		for _, part := range c.Children {
			switch kind := part.Name.Local; kind {
			case "correct", "incorrect":
				g, err := Read(&source.File{Path: filepath.Join(folder, "schema.rng"), Text: content(part)}, nil)
				tally.Record(kind, nameOf(part), expect(kind == "correct", err))
				if err == nil {
					schema = btt.Compile(g)
				}
			case "valid", "invalid":
				failure := errors.New("the schema was refused")
				if schema != nil {
					failure = expect(kind == "valid", validate(t, schema, content(part)))
				}
				tally.Record(kind, nameOf(part), failure)
			}
		}
	}
}

// TestCompactSuite runs compacttest.xml. A correct case, often a mere fragment, must parse to the same tree as its XML form.
func TestCompactSuite(t *testing.T) {
	cases := testCases(t, "compacttest.xml")
	tally := suitetest.NewTally(t, "testdata/compacttest-failures.txt")
	for _, c := range cases {
		compact := child(c, "compact")
		if incorrect := child(compact, "incorrect"); incorrect != nil {
			_, err := ReadCompact(&source.File{Text: content(incorrect)}, nil)
			tally.Record("incorrect", nameOf(c), expect(false, err))
			continue
		}
		got, err := outline(parseCompact, content(child(compact, "correct")))
		want, xmlErr := outline(parseXML, content(child(child(c, "xml"), "correct")))
		if err = errors.Join(err, xmlErr); err == nil && got != want {
			err = fmt.Errorf("parsed as\n%s\nbut the XML is\n%s", got, want)
		}
		tally.Record("correct", nameOf(c), err)
	}
}

func expect(success bool, err error) error {
	switch {
	case success:
		return err
	case err == nil:
		return errors.New("accepted")
	}
	return nil
}

func testCases(t *testing.T, name string) []*xmltree.Node {
	f, err := source.Read(filepath.Join(suitetest.Dir(t, "relaxng"), name))
	if err != nil {
		t.Fatal(err)
	}
	document, err := xmltree.Parse(f, xmltree.ParseOptions{})
	if err != nil {
		t.Fatal(err)
	}
	var cases []*xmltree.Node
	var gather func(*xmltree.Node)
	gather = func(n *xmltree.Node) {
		if n.Name.Local == "testCase" {
			cases = append(cases, n)
		}
		for _, c := range n.Children {
			gather(c)
		}
	}
	gather(document)
	return cases
}

func nameOf(n *xmltree.Node) string {
	line, _ := n.Span.File.Position(n.Span.Start)
	return fmt.Sprint("line-", line)
}

func child(n *xmltree.Node, local string) *xmltree.Node {
	for _, c := range n.Children {
		if c.Name.Local == local {
			return c
		}
	}
	return nil
}

// content returns the element inside n as XML, or else n's text.
func content(n *xmltree.Node) string {
	for _, c := range n.Children {
		if c.Kind == xmltree.Element {
			return xmltree.Serialize(c)
		}
	}
	return n.StringValue()
}

func writeResources(t *testing.T, n *xmltree.Node, folder string) {
	for _, c := range n.Children {
		name, _ := c.Get("name")
		switch path := filepath.Join(folder, name); c.Name.Local {
		case "dir":
			writeResources(t, c, path)
		case "resource":
			write(t, path, content(c))
		}
	}
}

func write(t *testing.T, path, text string) {
	t.Helper()
	if err := errors.Join(os.MkdirAll(filepath.Dir(path), 0o755), os.WriteFile(path, []byte(text), 0o644)); err != nil {
		t.Fatal(err)
	}
}

// outline parses a schema and prints its tree, so that the two syntaxes can be compared.
func outline(parse parseFunc, text string) (tree string, err error) {
	defer catch(&err)
	return outlinePattern(parse(&source.File{Text: text}, "")), nil
}

func outlinePattern(p *pattern) string {
	parts := []string{p.kind, p.name}
	if p.names != nil {
		parts = append(parts, p.names.set().String())
	}
	if d := p.data; d != nil {
		parts = append(parts, fmt.Sprintf("%s %s %q", d.library, d.name, d.value))
		for _, f := range d.params {
			parts = append(parts, f.Name+"="+f.Value)
		}
	}
	for _, item := range p.items {
		parts = append(parts, outlinePattern(item))
	}
	return "(" + strings.Join(parts, " ") + outlineLink(p.link) + outlineComponents(p.components) + ")"
}

func outlineLink(l *link) string {
	if l == nil {
		return ""
	}
	return strings.TrimSuffix(l.href, filepath.Ext(l.href)) + " " + l.space
}

func outlineComponents(components []*component) string {
	var text strings.Builder
	for _, c := range components {
		text.WriteString("[" + c.name + " " + c.combine + outlineLink(c.include) + outlineComponents(c.overrides))
		if c.body != nil {
			text.WriteString(outlinePattern(c.body))
		}
		text.WriteString("]")
	}
	return text.String()
}
