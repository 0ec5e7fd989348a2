package load

import (
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"github.com/xqtc/xqtc/internal/files/source"
	"github.com/xqtc/xqtc/internal/files/xmltree"
	"github.com/xqtc/xqtc/internal/setup/settings"
	"github.com/xqtc/xqtc/internal/types/grammar"
	"github.com/xqtc/xqtc/schema"
)

// This file finds the schemas that a document names itself.

// A naming is what a document says of its schemas.
type naming struct {
	file     *source.File
	doctype  bool   // it has a DOCTYPE that declares elements, or names a file that may
	subset   bool   // that DOCTYPE names a file, and has declarations of its own besides
	hints    []hint // from xsi:schemaLocation and xsi:noNamespaceSchemaLocation
	models   []hint // from xml-model
	root     xmltree.Name
	unparsed error // the document may need the entities of its DTD
}

type hint struct {
	namespace, location string // of a model, the namespace is that of the schema language
	at                  source.Span
}

func namingOf(file *source.File) (n naming) {
	n.file = file
	prolog := xmltree.SkipMisc(file.Text)
	if strings.HasPrefix(prolog, "<!DOCTYPE") {
		words := regexp.MustCompile(`^<!DOCTYPE\s+[^\s\[>]+(\s+(?:SYSTEM|PUBLIC)(?:\s+"[^"]*"|\s+'[^']*')+)?\s*(\[\s*[^\]\s])?`).FindStringSubmatch(prolog)
		external := words != nil && words[1] != "" && !strings.Contains(words[1], "about:legacy-compat")
		n.subset = external && words[2] != ""
		n.doctype = external || words != nil && words[2] != "" && (strings.Contains(prolog, "<!ELEMENT") || strings.Contains(prolog, "<!ENTITY %"))
	}
	document, err := xmltree.Parse(file, xmltree.ParseOptions{})
	if n.unparsed = err; err != nil {
		return n
	}
	n.root = document.Root().Name
	for _, child := range document.Children {
		if child.Kind == xmltree.Instruction && child.Name.Local == "xml-model" {
			if parsed, err := xmltree.ParseString("<model " + child.Value + "/>"); err == nil {
				language, _ := parsed.Root().Get("schematypens")
				location, _ := parsed.Root().Get("href")
				n.models = append(n.models, hint{language, location, child.Span})
			}
		}
	}
	n.gatherHints(document.Root())
	return n
}

func (n *naming) gatherHints(element *xmltree.Node) {
	for _, a := range element.Attrs {
		var words []string
		switch a.Name {
		case xmltree.Name{Space: xmltree.XSINamespace, Local: "schemaLocation"}:
			words = strings.Fields(a.Value)
		case xmltree.Name{Space: xmltree.XSINamespace, Local: "noNamespaceSchemaLocation"}:
			words = []string{"", a.Value}
		}
		for ; len(words) >= 2; words = words[2:] {
			if !slices.ContainsFunc(n.hints, func(h hint) bool { return h.namespace == words[0] }) {
				n.hints = append(n.hints, hint{words[0], words[1], a.Span})
			}
		}
	}
	for _, child := range element.Children {
		n.gatherHints(child)
	}
}

func (n naming) namesSchema() bool { return n.doctype || len(n.hints)+len(n.models) > 0 }

// AreDocuments reports whether the arguments of "validate" are all documents, and do not start with a schema.
// A document with a DOCTYPE may be either; it is the schema of a next one that names none.
func AreDocuments(paths []string) bool {
	path, root := schema.Split(paths[0])
	extension := strings.ToLower(filepath.Ext(path))
	if root != "" || slices.Contains([]string{".dtd", ".xsd", ".rng", ".rnc", ".wsdl", ".sch", ".xmlschema"}, extension) {
		return false
	}
	if len(paths) == 1 {
		return true
	}
	var namings [2]naming
	for i := range namings {
		if refuseSpecial(paths[i]) != nil { // a pipe can be read only once
			return false
		}
		if file, err := source.Read(paths[i]); err == nil {
			namings[i] = namingOf(file)
		}
	}
	first := namings[0]
	if slices.Contains([]string{"schema", "definitions", "description", "grammar", "element", "schemaEntry", "wsdlEntry"}, first.root.Local) && first.root.Space != "" {
		return false
	}
	if first.doctype {
		return namings[1].namesSchema()
	}
	return first.namesSchema() || extension == ".xml" && first.root.Local != "" && namings[1].namesSchema()
}

// A Named is a schema that a document names.
type Named struct {
	Grammar *grammar.Grammar
	Roots   []*grammar.Element
	Rules   []string // the files of Schematron that count beside it
}

// NamedBy loads each schema that a document names: by its DOCTYPE, by xsi:schemaLocation or by xml-model.
// The premises are what it names and was not read.
func NamedBy(file *source.File, workspace *Workspace) (schemas []Named, premises []source.Premise, err error) {
	l, err := newLoader(filepath.Dir(file.Path), Options{Workspace: workspace})
	if err != nil {
		return nil, nil, err
	}
	n := namingOf(file)
	var rules []string
	var loads []func() (*grammar.Grammar, error)
	if n.doctype {
		loads = append(loads, func() (*grammar.Grammar, error) { return l.schemas().LoadDoctype(file, "") })
	}
	paths, premises, err := l.hinted(n)
	if err != nil {
		return nil, nil, err
	}
	if len(paths) > 0 {
		loads = append(loads, func() (*grammar.Grammar, error) { return l.grammar(n.hints[0].at, paths...) })
	}
	for _, m := range n.models {
		isRules := strings.Contains(m.namespace, "schematron") || strings.HasSuffix(m.location, ".sch")
		path, lost := l.resolver.Resolve("", m.location, m.at)
		if isRules && lost == nil && IsRules(path) {
			rules = append(rules, path)
			continue
		} else if isRules && lost == nil && slices.ContainsFunc(n.models, func(other hint) bool { return other.location == m.location && other != m }) {
			continue // the rules inside a schema count by themselves
		} else if isRules || strings.Contains(m.namespace, "nvdl") {
			premises = append(premises, source.Premise{
				Kind: source.RulePremise, Name: m.location, Span: m.at, Message: "the rules in " + m.location + ", which are not checked, hold",
			})
			continue
		}
		loads = append(loads, func() (*grammar.Grammar, error) {
			path, err := l.resolver.Resolve("", m.location, m.at)
			if err != nil {
				return nil, err
			}
			return l.grammar(m.at, path)
		})
	}
	for _, load := range loads {
		g, err := load()
		if err != nil {
			return nil, nil, err
		}
		schemas = append(schemas, Named{Grammar: g, Roots: g.Start})
	}
	if rules != nil {
		schemas = append(schemas, Named{grammar.Any(), grammar.Any().Start, rules})
	}
	switch {
	case len(schemas) > 0:
		return schemas, premises, nil
	case n.unparsed != nil:
		return nil, nil, n.unparsed
	}
	return nil, nil, &source.Error{
		Span: source.Span{File: file}, Message: "this document names no schema in a DOCTYPE, xsi:schemaLocation or xml-model",
		Hint: "name one first: xqtc validate SCHEMA " + file.Path,
	}
}

// hinted returns the files of the xsi hints. That of the root's namespace must be found, at its location or by its namespace.
func (l *loader) hinted(n naming) (paths []string, unread []source.Premise, err error) {
	for _, h := range n.hints {
		path, err := l.resolver.Resolve("", h.location, h.at)
		if err != nil && strings.Contains(h.namespace, ":") {
			if mapped, unmapped := l.resolver.Resolve("", h.namespace, h.at); unmapped == nil {
				path, err = mapped, nil
			}
		}
		switch {
		case err == nil:
			paths = append(paths, path)
		case h.namespace == n.root.Space:
			return nil, nil, err
		default:
			unread = append(unread, source.Unread(h.location, h.at))
		}
	}
	return paths, unread, nil
}

// WithSubset returns the schema of that name as a document sees it. Where it is a DTD that stands for the document's
// external subset, the internal subset counts too. Otherwise the result is nil.
func WithSubset(name string, g *grammar.Grammar, file *source.File, workspace *Workspace) (*Named, error) {
	if g.Language != grammar.DTD || !strings.HasPrefix(xmltree.SkipMisc(file.Text), "<!DOCTYPE") ||
		strings.HasPrefix(xmltree.SkipMisc(g.Files[0].Text), "<!DOCTYPE") || !namingOf(file).subset {
		return nil, nil
	}
	l, err := newLoader(".", Options{Workspace: workspace})
	if err != nil {
		return nil, err
	}
	if g, err = l.schemas().LoadDoctype(file, g.Files[0].Path); err != nil {
		return nil, err
	}
	_, root := l.split(settings.Schema{Name: name})
	if root == "" {
		return &Named{Grammar: g, Roots: g.Start}, nil
	}
	roots, err := schema.Roots(g, root)
	return &Named{Grammar: g, Roots: roots}, err
}

// split divides FILE#ROOT. A file that is not there as written is sought as a schemaLocation is.
func (l *loader) split(s settings.Schema) (path, root string) {
	path, root = schema.Split(s.Name)
	if _, err := os.Stat(path); err != nil {
		if found, err := l.resolver.Resolve("", path, source.Span{}); err == nil {
			path = found
		}
	}
	return path, root
}
