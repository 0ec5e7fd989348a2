package stdlib

import (
	"encoding/hex"
	"fmt"
	"slices"
	"strings"

	"github.com/xqtc/xqtc/internal/files/xmltree"
	"github.com/xqtc/xqtc/internal/lang/xdm"
)

// The markup methods rewrite a copy of the tree, and leave namespaces and escaping to
// xmltree.Serialize. What must not be escaped passes through it in hexadecimal
// between two NUL characters, which no XML text holds.

func verbatim(s string) string { return "\x00" + hex.EncodeToString([]byte(s)) + "\x00" }

func withVerbatim(s string) string {
	parts := strings.Split(s, "\x00")
	for i := 1; i < len(parts); i += 2 {
		data, _ := hex.DecodeString(parts[i]) // written by verbatim
		parts[i] = string(data)
	}
	return strings.Join(parts, "")
}

func unchanged(s string) string { return s }

func characterReference(r rune) string { return verbatim(fmt.Sprintf("&#x%X;", r)) }

// markup writes a document, which it takes over.
func (s *serializer) markup(document *xmltree.Node, method string) string {
	switch method {
	case "text":
		return s.expand(document.StringValue(), unchanged, unchanged, func(r rune) string { return string(r) })
	case "xml", "xhtml", "html":
		prolog := s.prolog(document, method)
		s.rewrite(document, method, 0, s.flag("indent"))
		written := xmltree.Serialize(document)
		// Processors spell these references, and lay out a DOCTYPE, in their own ways.
		s.open = s.open || strings.Contains(written, "&#") || strings.Contains(written, "&quot;") || strings.Contains(prolog, "<!DOCTYPE") ||
			strings.ContainsFunc(written, func(r rune) bool { return r > '~' && isControl(r) || r == '\u2028' })
		return prolog + withVerbatim(written)
	}
	s.stop(xdm.Errorf("SEPM0016", "%s is not an output method", xdm.Quote(method)))
	return ""
}

func (s *serializer) prolog(document *xmltree.Node, method string) (prolog string) {
	standalone := map[string]string{"true": ` standalone="yes"`, "false": ` standalone="no"`}[s.value("standalone", "")]
	if method != "html" && s.value("omit-xml-declaration", "true") == "false" {
		prolog = fmt.Sprintf(`<?xml version="%s" encoding="%s"%s?>`, s.value("version", "1.0"), s.value("encoding", "UTF-8"), standalone)
	} else if method != "html" && standalone != "" && s.flag("omit-xml-declaration") {
		s.stop(xdm.Errorf("SEPM0009", "standalone needs an XML declaration"))
	}
	root := document.Root()
	switch public, system := s.value("doctype-public", ""), s.value("doctype-system", ""); {
	case root == nil:
	case system != "" && public != "":
		prolog += fmt.Sprintf(`<!DOCTYPE %s PUBLIC "%s" "%s">`, root.QName(), public, system)
	case system != "":
		prolog += fmt.Sprintf(`<!DOCTYPE %s SYSTEM "%s">`, root.QName(), system)
	case method != "xml" && strings.EqualFold(root.Name.Local, "html") && strings.HasPrefix(s.value("html-version", s.value("version", "5")), "5"):
		prolog += "<!DOCTYPE html>"
	}
	return prolog
}

func (s *serializer) rewrite(n *xmltree.Node, method string, depth int, indent bool) {
	for _, a := range n.Attrs {
		a.Value = s.expand(a.Value, unchanged, verbatim, characterReference)
	}
	if space := xmlAttr(n, "space"); space != nil && space.Value == "preserve" || s.lists("suppress-indentation", n) ||
		slices.ContainsFunc(n.Children, func(c *xmltree.Node) bool { return c.Kind == xmltree.Text && !xmltree.IsBlank(c.Value) }) {
		indent = false
	}
	html := ""
	if method != "xml" && (n.Name.Space == "" || n.Name.Space == "http://www.w3.org/1999/xhtml") {
		html = strings.ToLower(n.Name.Local)
	}
	if html == "head" && s.value("include-content-type", "true") == "true" {
		s.declareContentType(n)
	}
	for _, child := range n.Children {
		switch {
		case child.Kind == xmltree.Element:
			s.rewrite(child, method, depth+1, indent)
		case child.Kind != xmltree.Text:
		case method == "html" && (html == "script" || html == "style"):
			child.Value = verbatim(child.Value)
		case s.lists("cdata-section-elements", n) && (method != "html" || html == ""):
			child.Value = verbatim("<![CDATA[" + strings.ReplaceAll(child.Value, "]]>", "]]]]><![CDATA[>") + "]]>")
		default:
			child.Value = s.expand(child.Value, unchanged, verbatim, characterReference)
		}
	}
	if len(n.Children) == 0 && html != "" {
		writeEmptyHTML(n, html, method)
	} else if indent && n.Kind == xmltree.Element {
		s.indent(n, depth)
	}
}

func (s *serializer) declareContentType(head *xmltree.Node) {
	meta := &xmltree.Node{Kind: xmltree.Element, Name: xmltree.Name{Space: head.Name.Space, Local: "meta"}, Prefix: head.Prefix, Parent: head}
	addAttribute(meta, "http-equiv", "Content-Type")
	addAttribute(meta, "content", s.value("media-type", "text/html")+"; charset="+s.value("encoding", "UTF-8"))
	head.Children = slices.Insert(slices.DeleteFunc(head.Children, func(n *xmltree.Node) bool {
		header, _ := n.Get("http-equiv")
		return strings.EqualFold(header, "Content-Type")
	}), 0, meta)
}

// writeEmptyHTML gives an empty element an end tag, or under the html method takes the slash from a void one.
func writeEmptyHTML(n *xmltree.Node, name, method string) {
	const void = " area base basefont br col embed frame hr img input isindex keygen link meta param source track wbr "
	if !strings.Contains(void, " "+name+" ") {
		addText(n, verbatim(""))
	} else if method == "html" {
		tag := strings.TrimSuffix(withVerbatim(xmltree.Serialize(n)), "/>") + ">"
		*n = xmltree.Node{Kind: xmltree.Text, Value: verbatim(tag), Parent: n.Parent}
	}
}

func (s *serializer) indent(n *xmltree.Node, depth int) {
	children := slices.DeleteFunc(slices.Clone(n.Children), func(c *xmltree.Node) bool { return c.Kind == xmltree.Text && xmltree.IsBlank(c.Value) })
	if s.stop(s.Spend(len(children), len(children)*(nodeBytes+2*depth))); len(children) == 0 || s.err != nil {
		return
	}
	n.Children = nil
	for _, child := range children {
		addText(n, "\n"+strings.Repeat("  ", depth))
		n.Append(child)
	}
	addText(n, "\n"+strings.Repeat("  ", depth-1))
}
