package write

import (
	"cmp"
	"slices"
	"strings"

	"github.com/xqtc/xqtc/btt"
	"github.com/xqtc/xqtc/internal/files/source"
	"github.com/xqtc/xqtc/internal/files/xmltree"
)

// sources holds the documentation in the files of the original schema, by the offset of what it documents.
type sources map[*source.File]map[int]string

// documentation returns what the original schema says of an element or an attribute, or else of the element's type.
func (w *writer) documentation(n *btt.Node) string {
	if w.Wider {
		return "" // the places of a result are in the query
	}
	text := w.sources.at(n.Span)
	if n.Element != nil && w.Original.Types[n.Element.TypeName] != nil {
		text = cmp.Or(text, w.sources.at(w.Original.Types[n.Element.TypeName].Span))
	}
	return oneLine(text)
}

func (s sources) at(span source.Span) string {
	if span.File == nil {
		return ""
	}
	if s[span.File] == nil {
		s[span.File] = map[int]string{}
		if document, err := xmltree.Parse(span.File, xmltree.ParseOptions{}); err == nil {
			gather(document, s[span.File])
		}
	}
	return cmp.Or(s[span.File][span.Start], compactDocumentation(span))
}

func gather(n *xmltree.Node, found map[int]string) {
	for _, child := range n.Children {
		switch {
		case child.Kind != xmltree.Element:
		case child.Name.Local == "documentation" && n.Name.Local == "annotation":
			found[n.Parent.Span.Start] += " " + child.StringValue()
		case child.Name.Local == "documentation":
			found[n.Span.Start] += " " + child.StringValue()
		default:
			gather(child, found)
		}
	}
}

// compactDocumentation returns the ## lines before a line of RELAX NG's compact syntax.
func compactDocumentation(span source.Span) string {
	var lines []string
	for line, _ := span.File.Position(span.Start); line > 1; line-- {
		text, documents := strings.CutPrefix(strings.TrimSpace(span.File.Line(line-1).Text()), "##")
		if !documents {
			break
		}
		lines = slices.Insert(lines, 0, text)
	}
	return strings.Join(lines, " ")
}
