package stdlib

import (
	"bytes"
	"cmp"
	"maps"
	"slices"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding/ianaindex"

	"github.com/xqtc/xqtc/internal/files/source"
	"github.com/xqtc/xqtc/internal/files/xmltree"
	"github.com/xqtc/xqtc/internal/lang/fn"
	"github.com/xqtc/xqtc/internal/lang/xdm"
)

func contextFunctions() []entry {
	return []entry{
		{"fn:position() integer", focused, ofFocus(func(position, _ int) int { return position })},
		{"fn:last() integer", focused, ofFocus(func(_, size int) int { return size })},
		{"fn:default-collation() string", total, func(c call) (xdm.Sequence, error) { return text(cmp.Or(c.Static().Collation, codepointCollation)) }},
		{"fn:default-language() language", total, improvised(func(call) (xdm.Sequence, error) { return optional(xdm.Language, "en") })},
		{"fn:static-base-uri() anyURI?", total, staticBaseURI},
		{"fn:resolve-uri(string?; string) anyURI? raises FORG0002", lifted, resolveURI},
		{"fn:doc(string?) document?", volatile | lifted | fn.Stable, doc},
		{"fn:doc-available(string?) boolean", total | volatile | fn.Stable, available(doc)},
		{"fn:collection(; string?) item*", volatile, collection},
		{"fn:uri-collection(; string?) anyURI*", volatile, uriCollection},
		{"fn:unparsed-text(string?; string) string?", volatile | lifted, unparsedText},
		{"fn:unparsed-text-lines(string?; string) string*", volatile | lifted, unparsedTextLines},
		{"fn:unparsed-text-available(string?; string) boolean", total | volatile, available(unparsedText)},
		{"fn:environment-variable(string) string?", total | volatile, environmentVariable},
		{"fn:available-environment-variables() string*", total | volatile, environmentVariables},
		{"fn:parse-xml(string? in xml) document(element)? raises FODC0006", volatile | lifted | fn.MakesNodes, parsing(parseDocument)},
		{"fn:parse-xml-fragment(string? in xml-fragment) document? raises FODC0006", volatile | lifted | fn.MakesNodes, parsing(xmltree.ParseFragment)},
		{"fn:load-xquery-module(string; map) map", partial, nil},
		{"fn:transform(map) map", partial, nil},
	}
}

func staticBaseURI(c call) (xdm.Sequence, error) {
	return c.location(c.Static().BaseURI)
}

// location gives the URI of a query or a document. Unless it is absolute, the real one depends on where the query runs.
func (c call) location(uri string) (xdm.Sequence, error) {
	improviseIf(c, splitReference(uri).scheme == "")
	return optional(xdm.AnyURI, uri)
}

func ofFocus(pick func(position, size int) int) implementation {
	return func(c call) (xdm.Sequence, error) {
		item, position, size := c.Focus()
		if item == nil {
			return nil, noFocus()
		}
		return integer(pick(position, size))
	}
}

// uri returns argument 0 as an absolute URI, or an error with that code.
func (c call) uri(code string) (string, error) {
	if !isURI(c.text(0)) {
		return "", xdm.Errorf(code, "%s is not a URI", xdm.Quote(c.text(0)))
	}
	return absolute(c.text(0), c.Static().BaseURI), nil
}

func doc(c call) (xdm.Sequence, error) {
	uri, err := c.uri("FODC0005")
	if err != nil {
		return nil, err
	}
	return value(c.Document(uri))
}

// available tells whether a function succeeds. A limit, or a refusal by the context, is still an error.
func available(read implementation) implementation {
	return func(c call) (xdm.Sequence, error) {
		if c.empty(0) {
			return boolean(false)
		}
		_, err := read(c)
		if _, ok := xdm.Catchable(err); ok {
			return boolean(false)
		}
		return truth(true, err)
	}
}

func collection(c call) (xdm.Sequence, error) {
	if c.empty(0) {
		return c.Collection("")
	}
	uri, err := c.uri("FODC0004")
	if err != nil {
		return nil, err
	}
	return c.Collection(uri)
}

func uriCollection(c call) (xdm.Sequence, error) {
	items, err := collection(c)
	var uris xdm.Sequence
	for _, item := range items {
		if n, ok := item.(*xmltree.Node); ok {
			if _, uri := c.Origin(n); uri != "" {
				uris = append(uris, xdm.NewAnyURI(uri))
			}
		}
	}
	return uris, err
}

// resource returns the text at the URI that is argument 0.
func (c call) resource(encoding string) (string, error) {
	uri, err := c.uri("FOUT1170")
	if err != nil {
		return "", err
	}
	if strings.Contains(uri, "#") {
		return "", xdm.Errorf("FOUT1170", "%s has a fragment", uri)
	}
	data, known, err := c.Resource(uri)
	if err != nil {
		return "", err
	}
	if err := c.Spend(len(data)/bytesPerStep, len(data)); err != nil {
		return "", err
	}
	if _, ok := decode(nil, encoding); !ok {
		return "", xdm.Errorf("FOUT1190", "%s is not a known encoding", xdm.Quote(encoding))
	}
	s, ok := decode(data, cmp.Or(known, encoding))
	if !ok {
		return "", xdm.Errorf("FOUT1190", "%s is not text in the encoding %s", uri, cmp.Or(known, encoding, "UTF-8"))
	}
	return s, nil
}

// decode reads text by its byte order mark, or else in an encoding, or else as its XML declaration says.
func decode(data []byte, encoding string) (string, bool) {
	marked := slices.ContainsFunc([]string{"\xef\xbb\xbf", "\xfe\xff", "\xff\xfe"}, func(mark string) bool {
		return bytes.HasPrefix(data, []byte(mark))
	})
	if marked || encoding == "" && bytes.HasPrefix(data, []byte("<?xml")) {
		f, err := source.Decode("", data)
		if err != nil {
			return "", false
		}
		return f.Text, true
	}
	if encoding == "" || strings.EqualFold(encoding, "UTF-8") {
		return string(data), utf8.Valid(data)
	}
	charset, err := ianaindex.IANA.Encoding(encoding)
	if err != nil || charset == nil {
		return "", false
	}
	decoded, err := charset.NewDecoder().Bytes(data)
	return string(decoded), err == nil
}

func isNotChar(r rune) bool { return !xmltree.IsChar(r) }

func unparsedText(c call) (xdm.Sequence, error) {
	s, err := c.resource(c.text(1))
	if strings.ContainsFunc(s, isNotChar) {
		return nil, xdm.Errorf("FOUT1190", "%s holds a character that XML does not allow", c.text(0))
	}
	return textOr(s, err)
}

func unparsedTextLines(c call) (xdm.Sequence, error) {
	whole, err := unparsedText(c)
	if err != nil {
		return nil, err
	}
	var lines xdm.Sequence
	for line := range strings.Lines(strings.NewReplacer("\r\n", "\n", "\r", "\n").Replace(whole[0].(xdm.Atomic).String())) {
		if err := c.allot(1); err != nil {
			return nil, err
		}
		lines = append(lines, xdm.NewString(strings.TrimSuffix(line, "\n")))
	}
	return lines, nil
}

func environmentVariable(c call) (xdm.Sequence, error) {
	variables, err := c.Environment()
	if v, ok := variables[c.text(0)]; ok {
		return text(v)
	}
	return nil, err
}

func environmentVariables(c call) (xdm.Sequence, error) {
	variables, err := c.Environment()
	var names xdm.Sequence
	for _, name := range slices.Sorted(maps.Keys(variables)) {
		names = append(names, xdm.NewString(name))
	}
	return names, err
}

func parseDocument(f *source.File) (*xmltree.Node, error) {
	return xmltree.Parse(f, xmltree.ParseOptions{})
}

func declaresXML11(text string) bool {
	declaration, _, _ := strings.Cut(text, "?>")
	return strings.HasPrefix(declaration, "<?xml") && strings.Contains(declaration, "1.1")
}

// nodeBytes is about the size of a node.
const nodeBytes = 200

// parsing reads argument 0 as XML. The nodes have no place, since the text is in no file.
func parsing(parse func(*source.File) (*xmltree.Node, error)) implementation {
	return func(c call) (xdm.Sequence, error) {
		if err := c.Spend(len(c.text(0))/4, strings.Count(c.text(0), "<")*nodeBytes); err != nil {
			return nil, err
		}
		// XML 1.1 is optional, and so is dropping the whitespace between the elements that a DTD declares.
		improviseIf(c, strings.Contains(c.text(0), "<!ELEMENT") || declaresXML11(c.text(0)))
		document, err := parse(&source.File{Text: c.text(0)})
		if cause, ok := err.(*source.Error); ok && cause.Limit {
			return nil, xdm.Limitf("%s", cause.Message)
		} else if ok {
			return nil, xdm.Errorf("FODC0006", "%s is not well-formed XML: %s", xdm.Quote(c.text(0)), cause.Message)
		} else if err != nil {
			return nil, err
		}
		size := 0
		count := walk(document, func(n *xmltree.Node) {
			n.Span, size = source.Span{}, size+len(n.Value)
			for _, attr := range n.Attrs {
				attr.Span, size = source.Span{}, size+len(attr.Value)+nodeBytes
			}
		})
		return value(document, c.Spend(count, size))
	}
}
