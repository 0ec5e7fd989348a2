package stdlib

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
	"unicode/utf16"

	"github.com/xqtc/xqtc/internal/files/xmltree"
	"github.com/xqtc/xqtc/internal/lang/xdm"
)

// A serializer writes items by one of the methods xml, xhtml, html, text, json and adaptive.
type serializer struct {
	output
	*serialization
	depth int
}

func serialize(c call) (xdm.Sequence, error) {
	params, err := readSerialization(c.item(1))
	if err != nil {
		return nil, err
	}
	s := &serializer{output: output{call: c}, serialization: params}
	method := s.value("method", "xml")
	s.open = s.flag("indent") || s.flag("byte-order-mark") || s.value("version", "1.0") != "1.0" ||
		!slices.Contains([]string{"UTF-8", "UTF-16", "ISO-8859-1", "US-ASCII"}, strings.ToUpper(s.value("encoding", "UTF-8"))) ||
		method != "xml" && method != "json" && method != "text"
	switch method {
	case "json":
		s.indented = s.flag("indent")
		s.json(c.args[0])
	case "adaptive":
		for i, item := range c.args[0] {
			if i > 0 {
				s.put(s.value("item-separator", "\n"))
			}
			s.adaptive(item)
		}
	default:
		s.put(s.markup(s.document(c.args[0]), method))
	}
	return s.result()
}

// document is sequence normalization: it copies the items into one document.
func (s *serializer) document(items xdm.Sequence) *xmltree.Node {
	items, err := xdm.Flatten(items)
	s.stop(err)
	document := &xmltree.Node{Kind: xmltree.Document}
	pending := &output{call: s.call}
	flush := func() {
		addText(document, pending.buffer.String())
		s.stop(pending.err)
		s.stop(s.Spend(0, pending.buffer.Len()))
		pending.buffer.Reset()
	}
	wasAtomic := false
	for i := 0; i < len(items) && s.err == nil; i++ {
		a, atomic := items[i].(xdm.Atomic)
		n, _ := items[i].(*xmltree.Node)
		if i > 0 && (atomic && wasAtomic || len(s.values["item-separator"]) > 0) {
			pending.put(s.value("item-separator", " "))
		}
		switch wasAtomic = atomic; {
		case atomic:
			pending.put(a.String())
		case n == nil || n.Kind == xmltree.Attribute || n.Kind == xmltree.Namespace:
			s.stop(xdm.Errorf("SENR0001", "%s cannot be serialized on its own", xdm.Describe(items[i])))
		case n.Kind == xmltree.Text:
			pending.put(n.Value)
		default:
			flush()
			s.copyInto(document, n)
		}
	}
	flush()
	return document
}

func (s *serializer) copyInto(document, n *xmltree.Node) {
	size := 0
	count := walk(n, func(n *xmltree.Node) {
		size += nodeBytes + len(n.Value)
		for _, a := range n.Attrs {
			size += nodeBytes + len(a.Value)
		}
	})
	if s.stop(s.Spend(count, size)); s.err != nil {
		return
	}
	if n.Kind != xmltree.Document {
		document.Append(n.Clone())
		return
	}
	for _, child := range n.Children {
		document.Append(child.Clone())
	}
}

// nest counts a level of maps and arrays around write.
func (s *serializer) nest(write func()) {
	if s.depth++; s.depth > maxDepth {
		s.stop(tooDeep("a map or an array"))
	} else {
		write()
	}
	s.depth--
}

func (s *serializer) json(items xdm.Sequence) {
	if len(items) != 1 {
		if s.put("null"); len(items) > 1 {
			s.stop(xdm.Errorf("SERE0023", "a sequence of %d items is not a JSON value", len(items)))
		}
		return
	}
	switch v := items[0].(type) {
	case *xdm.Map:
		s.nest(func() { s.jsonObject(s.entries(v)) })
	case *xdm.Array:
		s.nest(func() { s.list("[", len(v.Members), func(i int) { s.json(v.Members[i]) }, "]") })
	case *xmltree.Node:
		plain := &serializer{output: output{call: s.call}, serialization: &serialization{}}
		s.jsonString(plain.markup(plain.document(items), s.value("json-node-output-method", "xml")))
		s.stop(plain.err)
		s.open = s.open || plain.open
	case xdm.Number:
		s.open = s.open || strings.Contains(v.String(), "E")
		if s.put(v.String()); v.Rat() == nil {
			s.stop(xdm.Errorf("SERE0020", "%s is not a JSON number", v))
		}
	case xdm.BooleanValue:
		s.put(v.String())
	case xdm.Atomic:
		s.jsonString(v.String())
	default:
		s.stop(xdm.Errorf("SERE0021", "a function is not a JSON value"))
	}
}

func (s *serializer) jsonObject(entries []xdm.Entry) {
	seen := map[string]bool{}
	s.list("{", len(entries), func(i int) {
		key := entries[i].Key.String()
		if seen[key] && !s.flag("allow-duplicate-names") {
			s.stop(xdm.Errorf("SERE0022", "the key %s is repeated", xdm.Quote(key)))
		}
		seen[key] = true
		s.jsonString(key)
		s.put(":")
		s.json(entries[i].Value)
	}, "}")
}

func (s *serializer) jsonString(text string) {
	s.put(`"`, s.expand(text, jsonText, unchanged, func(r rune) (escaped string) {
		for _, unit := range utf16.AppendRune(nil, r) {
			escaped += jsonEscape(rune(unit))
		}
		return escaped
	}), `"`)
}

// expand applies the character maps, the normalization form and the encoding. Plain
// text goes through plain, the replacement of a character through mapped, and a
// character that the encoding lacks through lacking.
func (s *serializer) expand(text string, plain, mapped func(string) string, lacking func(rune) string) string {
	last := rune(math.MaxInt32)
	switch encoding := strings.ToUpper(s.value("encoding", "")); encoding {
	case "ASCII", "US-ASCII":
		last = 0x7f
	case "ISO-8859-1":
		last = 0xff
	}
	if form := s.value("normalization-form", "none"); form != "none" {
		var err error
		if text, err = normalized(text, form); err != nil {
			s.stop(xdm.Errorf("SESU0011", "the normalization form %s is not supported", xdm.Quote(form)))
		}
	}
	out, done := &output{call: s.call}, 0
	for i, r := range text {
		if replacement, ok := s.characters[r]; ok {
			out.put(plain(text[done:i]), mapped(replacement))
		} else if r > last {
			s.open = true
			out.put(plain(text[done:i]), lacking(r))
		} else {
			continue
		}
		done = i + len(string(r))
	}
	out.put(plain(text[done:]))
	s.stop(out.err)
	s.stop(s.Spend(0, out.buffer.Len()))
	return out.buffer.String()
}

func (s *serializer) adaptive(item xdm.Item) {
	switch v := item.(type) {
	case *xdm.Map:
		entries := s.entries(v)
		s.list("map{", len(entries), func(i int) {
			s.adaptive(entries[i].Key)
			s.put(":")
			s.adaptiveValue(entries[i].Value)
		}, "}")
	case *xdm.Array:
		s.list("[", len(v.Members), func(i int) { s.adaptiveValue(v.Members[i]) }, "]")
	case *xdm.Function:
		name := "(anonymous-function)"
		if v.Name.Space == xdm.FnNamespace {
			name = "fn:" + v.Name.Local
		} else if v.Name.Local != "" {
			name = v.Name.String()
		}
		s.put(name, "#", strconv.Itoa(len(v.Params)))
	case *xmltree.Node:
		if v.Kind == xmltree.Attribute || v.Kind == xmltree.Namespace {
			s.put(xmltree.Serialize(v))
		} else {
			s.put(s.markup(s.document(xdm.Sequence{v}), "xml"))
		}
	case xdm.Atomic:
		s.put(literal(v))
	}
}

func (s *serializer) adaptiveValue(items xdm.Sequence) {
	s.nest(func() {
		if len(items) == 1 {
			s.adaptive(items[0])
		} else {
			s.list("(", len(items), func(i int) { s.adaptive(items[i]) }, ")")
		}
	})
}

// literal writes a value as an expression.
func literal(a xdm.Atomic) string {
	switch v := a.(type) {
	case xdm.StringValue:
		return `"` + strings.ReplaceAll(v.Text, `"`, `""`) + `"`
	case xdm.BooleanValue:
		return v.String() + "()"
	case xdm.IntegerValue, xdm.DecimalValue:
		return v.String()
	case xdm.QNameValue:
		return "Q{" + v.Name.Space + "}" + v.Name.Local
	case xdm.DoubleValue:
		written, _ := formatNumber(v, "0.0##########################e0", xdm.NewDecimalFormat()) // the picture is valid
		return strings.Replace(written, "Infinity", "INF", 1)
	}
	return fmt.Sprintf(`%s("%s")`, a.Type().Primitive(), a)
}
