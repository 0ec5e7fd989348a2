package osb

import (
	"cmp"
	"strings"

	"github.com/xqtc/xqtc/internal/files/source"
	"github.com/xqtc/xqtc/internal/files/xmltree"
)

// wrapped returns what a text holds if its first start tag, after any XML declaration
// and comments, is that of a wrapper: "xquery", "schema" or "wsdl". Otherwise it returns "".
func wrapped(text string) string {
	if text = xmltree.SkipMisc(text); !strings.HasPrefix(text, "<") {
		return ""
	}
	tag := text[:max(strings.IndexAny(text, xmltree.Whitespace+"/>"), 1)]
	if kind, ok := strings.CutSuffix(tag[strings.LastIndexAny(tag, "<:")+1:], "Entry"); ok && extension(kind) != "" {
		return kind
	}
	return ""
}

// extension returns that of a kind of resource, or "" if there is no such kind.
func extension(kind string) string {
	switch kind {
	case "xquery":
		return ".xqy"
	case "schema":
		return ".xsd"
	case "wsdl":
		return ".wsdl"
	}
	return ""
}

// Unwrap returns the query inside a <con:xqueryEntry> wrapper, or the file itself if it has none.
// The markup before the query turns into spaces, so that the query keeps its lines.
func Unwrap(file *source.File) (*source.File, error) {
	if wrapped(file.Text) != "xquery" {
		return file, nil
	}
	return unwrap(file, "xquery")
}

// UnwrapSchema is Unwrap for <con:schemaEntry> and <con:wsdlEntry>.
func UnwrapSchema(file *source.File) (*source.File, error) {
	if kind := wrapped(file.Text); kind == "schema" || kind == "wsdl" {
		return unwrap(file, kind)
	}
	return file, nil
}

func unwrap(file *source.File, kind string) (*source.File, error) {
	content, start, err := findContent(file, kind)
	if err != nil {
		return nil, err
	}
	text := content.StringValue()
	if kind != "xquery" && strings.HasPrefix(strings.TrimLeft(text, xmltree.Whitespace), "<?xml ") {
		end := strings.IndexByte(text, '>') + 1
		text = blank(text[:end]) + text[end:] // it no longer comes first
	}
	inner := &source.File{Path: file.Path, Text: blank(file.Text[:start]) + text, Encoding: file.Encoding, BOM: file.BOM, Links: map[string]string{}}
	addLinks(inner.Links, content.Parent)
	return inner, nil
}

// blank turns all but the line ends of a text into spaces.
func blank(text string) string {
	return strings.Map(func(r rune) rune {
		if r == '\n' || r == '\r' {
			return r
		}
		return ' '
	}, text)
}

// findContent returns the wrapper's element of that name, and the offset at which its text starts.
func findContent(file *source.File, kind string) (content *xmltree.Node, start int, err error) {
	document, err := xmltree.Parse(file, xmltree.ParseOptions{})
	if err != nil {
		return nil, 0, err
	}
	entry := document.Root()
	if content = child(entry, kind); content == nil {
		return nil, 0, source.Errorf(entry.Span, "<%s> holds no <%s> element", entry.QName(), kind)
	}
	start = content.Span.Start + strings.IndexByte(file.Text[content.Span.Start:], '>') + 1
	if strings.HasPrefix(file.Text[start:], cdataStart) {
		start += len(cdataStart)
	}
	return content, start, nil
}

// addLinks reads the dependencies below an element. Each has a location or a namespace,
// and has the "ref" of a schema, or holds an element that is named for the kind of its "ref".
func addLinks(links map[string]string, parent *xmltree.Node) {
	for _, n := range parent.Children {
		addLinks(links, n)
		ref, dependency, kind := attribute(n, "ref"), n, "schema"
		if extension(n.Name.Local) != "" {
			dependency, kind = parent, n.Name.Local
		}
		written := cmp.Or(attribute(dependency, "schemaLocation"), attribute(dependency, "location"), attribute(dependency, "namespace"))
		if ref != "" && written != "" {
			links[written] = ref + extension(kind)
		}
	}
}

func attribute(n *xmltree.Node, local string) string {
	value, _ := n.Get(local)
	return strings.TrimSpace(value)
}

func child(parent *xmltree.Node, local string) *xmltree.Node {
	for _, c := range parent.Children {
		if c.Kind == xmltree.Element && c.Name.Local == local {
			return c
		}
	}
	return nil
}
