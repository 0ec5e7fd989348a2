package fix

import (
	"slices"
	"strings"

	"github.com/xqtc/xqtc/internal/codes"
	"github.com/xqtc/xqtc/internal/files/source"
	"github.com/xqtc/xqtc/internal/files/xmltree"
)

const xsltNamespace = "http://www.w3.org/1999/XSL/Transform"

// forStylesheet returns the proposals that are written as XSLT.
func (q *query) forStylesheet(f fault) []proposal {
	if f.Warning {
		return q.forWarning(f)
	}
	n := elementAt(q.Program.Stylesheet.Document, f.span)
	switch {
	case n == nil || n.Name.Space == xsltNamespace && n.Name.Local != "attribute" && n.Name.Local != "element":
	case f.Code == codes.InvalidValue:
		return onlyWithValue(n)
	case f.Code == codes.UnexpectedElement || f.Code == codes.UnexpectedAttribute:
		return []proposal{{"remove " + madeBy(n), []edit{replace(n.Span)}, false, n.Span}}
	}
	return nil
}

// elementAt returns the element of a stylesheet that has a span, or nil.
func elementAt(n *xmltree.Node, at source.Span) *xmltree.Node {
	if n.Span == at && n.Kind == xmltree.Element {
		return n
	}
	if i := slices.IndexFunc(n.Children, func(child *xmltree.Node) bool { return child.Span.Contains(at) }); i >= 0 {
		return elementAt(n.Children[i], at)
	}
	return nil
}

func madeBy(n *xmltree.Node) string {
	if name, _ := n.Get("name"); n.Name.Space == xsltNamespace {
		return "the " + n.Name.Local + " " + name
	}
	return "<" + n.QName() + ">"
}

// onlyWithValue puts a node that holds one xsl:value-of under a test: that its source is there, or else that it is not blank.
func onlyWithValue(n *xmltree.Node) (all []proposal) {
	if len(n.Children) != 1 || n.Children[0].Name != (xmltree.Name{Space: xsltNamespace, Local: "value-of"}) {
		return nil
	}
	selected := n.Children[0].Attr(xmltree.Name{Local: "select"})
	if selected == nil || !strings.ContainsAny(selected.Span.Text(), `"'`) {
		return nil
	}
	written := selected.Span.Text()
	open := strings.IndexAny(written, `"'`)
	quote, path := written[open:open+1], written[open+1:len(written)-1]
	tag := strings.TrimSuffix(n.Children[0].QName(), "value-of") + "if"
	wrap := func(test, when string) {
		e := replace(n.Span, "<"+tag+" test="+quote+test+quote+">", n.Span, "</"+tag+">")
		all = append(all, proposal{"write " + madeBy(n) + " only if " + source.Shorten(selected.Value, 60) + when, []edit{e}, len(n.Attrs) == 0 || n.Name.Space == xsltNamespace, n.Span})
	}
	if !strings.ContainsAny(path, "( *+$") { // a number that is zero would be false too
		wrap(path, " exists")
	}
	wrap("normalize-space("+path+")", " is not blank")
	return all
}
