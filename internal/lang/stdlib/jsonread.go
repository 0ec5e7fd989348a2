package stdlib

import (
	"fmt"
	"strconv"
	"strings"
	"unicode/utf16"
	"unicode/utf8"

	"github.com/xqtc/xqtc/internal/files/xmltree"
	"github.com/xqtc/xqtc/internal/lang/fn"
	"github.com/xqtc/xqtc/internal/lang/xdm"
)

func jsonFunctions() []entry {
	return []entry{
		{"fn:parse-json(string? in json; map) item? raises FOJS0001", lifted, func(c call) (xdm.Sequence, error) { return c.parseJSON(c.text(0)) }},
		{"fn:json-doc(string?; map) item?", volatile | lifted, jsonDoc},
		{"fn:json-to-xml(string? in json; map) document? raises FOJS0001", volatile | lifted | fn.MakesNodes, jsonToXML},
		{"fn:xml-to-json(node?; map) string?", lifted | fn.SeesAll, xmlToJSON},
	}
}

// A jsonValue is a value as it was written.
type jsonValue struct {
	kind    string // the name of its element in the XML form
	key     string // in the enclosing object
	text    string
	members []jsonValue
}

// A jsonReader reads JSON. After the first error there is no input left.
type jsonReader struct {
	call
	rest       string
	escape     bool
	duplicates string
	fallback   xdm.Item
	err        error
}

func (c call) readJSON(s string, duplicates ...string) (jsonValue, *jsonReader) {
	o := c.options(1)
	liberal := o.flag("liberal")
	r := &jsonReader{call: c, rest: strings.TrimPrefix(s, "\ufeff"), escape: o.flag("escape"), duplicates: o.choice("duplicates", duplicates...)}
	if f, ok := o.get("fallback", typeReader{}.read("fn(string) string")); ok {
		if r.fallback = f[0]; r.escape {
			r.stop(xdm.Errorf("FOJS0005", "the options escape and fallback exclude each other"))
		}
	}
	r.stop(o.err)
	v := r.value(0)
	if r.skip(); r.rest != "" {
		r.expected("the end of the text")
	}
	// A liberal processor may accept anything. This one accepts nothing more.
	e, failed := xdm.Catchable(r.err)
	improviseIf(c, liberal && failed && e.Code == "FOJS0001")
	return v, r
}

func (r *jsonReader) stop(err error) {
	if r.err == nil && err != nil {
		r.rest, r.err = "", err
	}
}

func (r *jsonReader) expected(what string) {
	r.stop(xdm.Errorf("FOJS0001", "the text is not JSON: expected %s before %s", what, xdm.Quote(r.rest)))
}

func (r *jsonReader) skip() { r.rest = strings.TrimLeftFunc(r.rest, xdm.IsSpace) }

func (r *jsonReader) take(token string) (ok bool) {
	r.rest, ok = strings.CutPrefix(r.rest, token)
	return ok
}

func (r *jsonReader) token(token string) bool {
	r.skip()
	return r.take(token)
}

func (r *jsonReader) need(token string) {
	if !r.token(token) {
		r.expected("'" + token + "'")
	}
}

func (r *jsonReader) value(depth int) jsonValue {
	if r.stop(r.Spend(1, nodeBytes)); depth > maxDepth {
		r.stop(tooDeep("JSON"))
	}
	switch {
	case r.token("{"):
		return jsonValue{kind: "map", members: r.members("}", depth)}
	case r.take("["):
		return jsonValue{kind: "array", members: r.members("]", depth)}
	case r.take(`"`):
		return jsonValue{kind: "string", text: r.string()}
	case r.take("true"):
		return jsonValue{kind: "boolean", text: "true"}
	case r.take("false"):
		return jsonValue{kind: "boolean", text: "false"}
	case r.take("null"):
		return jsonValue{kind: "null"}
	}
	return jsonValue{kind: "number", text: r.number()}
}

func (r *jsonReader) members(closer string, depth int) (members []jsonValue) {
	if r.token(closer) {
		return nil
	}
	seen := map[string]bool{}
	for more := true; more; more = r.token(",") {
		if closer == "]" {
			members = append(members, r.value(depth+1))
			continue
		}
		r.need(`"`)
		key := r.string()
		r.need(":")
		member := r.value(depth + 1)
		if member.key = key; seen[key] && r.duplicates == "reject" {
			r.stop(xdm.Errorf("FOJS0003", "the key %s is repeated", xdm.Quote(key)))
		}
		if !seen[key] || r.duplicates != "use-first" {
			members = append(members, member)
		}
		seen[key] = true
	}
	r.need(closer)
	return members
}

func (r *jsonReader) number() string {
	start := r.rest
	digits := func() {
		before := len(r.rest)
		if r.rest = strings.TrimLeftFunc(r.rest, isDigit); len(r.rest) == before {
			r.expected("a value")
		}
	}
	if r.take("-"); !r.take("0") {
		digits()
	}
	if r.take(".") {
		digits()
	}
	if r.take("e") || r.take("E") {
		_ = r.take("+") || r.take("-")
		digits()
	}
	return start[:len(start)-len(r.rest)]
}

// string reads a string after its opening quote.
func (r *jsonReader) string() string {
	var out strings.Builder
	for !r.take(`"`) {
		char, size := jsonCharacter(r.rest)
		if size == 0 || r.rest[0] < ' ' {
			r.expected("a character of a string")
			break
		}
		written := r.rest[:size]
		r.rest = r.rest[size:]
		switch legal := xmltree.IsChar(char); {
		case r.escape && (!legal || char == '\\' || isControl(char)):
			out.WriteString(jsonEscape(char))
		case legal:
			out.WriteRune(char)
		case r.fallback == nil:
			out.WriteRune(utf8.RuneError)
		default:
			out.WriteString(r.substitute(char, written))
			r.stop(r.fits(out.Len()))
		}
	}
	return out.String()
}

// substitute asks the fallback function what stands for a character that XML does not allow.
func (r *jsonReader) substitute(char rune, written string) string {
	if written[0] != '\\' {
		written = jsonEscape(char)
	}
	result, err := xdm.Call(r.fallback, xdm.Sequence{xdm.NewString(written)})
	if err != nil {
		r.stop(err)
		return ""
	}
	return result[0].(xdm.Atomic).String()
}

// The characters that have a short escape, and the letters that stand for them.
const (
	jsonEscaped = "\"\\/\b\f\n\r\t"
	jsonLetters = `"\/bfnrt`
)

// jsonCharacter reads a character or an escape. The size is 0 when there is neither.
func jsonCharacter(s string) (char rune, size int) {
	if !strings.HasPrefix(s, `\`) {
		return utf8.DecodeRuneInString(s)
	}
	if len(s) > 1 {
		if i := strings.IndexByte(jsonLetters, s[1]); i >= 0 {
			return rune(jsonEscaped[i]), 2
		}
	}
	unit := func(s string) (rune, bool) {
		if len(s) < 6 || s[:2] != `\u` {
			return 0, false
		}
		n, err := strconv.ParseUint(s[2:6], 16, 16)
		return rune(n), err == nil
	}
	char, ok := unit(s)
	if !ok {
		return 0, 0
	}
	if low, ok := unit(s[6:]); ok && utf16.DecodeRune(char, low) != utf8.RuneError {
		return utf16.DecodeRune(char, low), 12
	}
	return char, 6
}

func isControl(r rune) bool { return r < ' ' || 0x7f <= r && r <= 0x9f }

func jsonEscape(r rune) string {
	if i := strings.IndexRune(jsonEscaped, r); i >= 0 {
		return `\` + jsonLetters[i:i+1]
	}
	return fmt.Sprintf(`\u%04X`, r)
}

func (c call) parseJSON(s string) (xdm.Sequence, error) {
	v, r := c.readJSON(s, "use-first", "use-last", "reject")
	if r.err != nil {
		return nil, r.err
	}
	return v.item(), nil
}

func jsonDoc(c call) (xdm.Sequence, error) {
	s, err := c.resource("")
	if err != nil {
		return nil, err
	}
	return c.parseJSON(s)
}

func (v jsonValue) item() xdm.Sequence {
	switch v.kind {
	case "map":
		m := new(xdm.Map)
		for _, member := range v.members {
			m = m.Put(xdm.NewString(member.key), member.item())
		}
		return xdm.Sequence{m}
	case "array":
		array := &xdm.Array{Members: make([]xdm.Sequence, len(v.members))}
		for i, member := range v.members {
			array.Members[i] = member.item()
		}
		return xdm.Sequence{array}
	case "string":
		return xdm.Sequence{xdm.NewString(v.text)}
	case "boolean":
		return xdm.Sequence{xdm.NewBoolean(v.text == "true")}
	case "number":
		f, _ := strconv.ParseFloat(v.text, 64) // out of range gives an infinity
		return xdm.Sequence{xdm.NewDouble(f)}
	}
	return nil
}

func jsonToXML(c call) (xdm.Sequence, error) {
	o := c.options(1)
	if o.flag("validate") {
		return nil, xdm.Errorf("FOJS0004", "the option validate needs a schema-aware processor")
	}
	v, r := c.readJSON(c.text(0), "retain", "use-first", "reject")
	if r.stop(o.err); r.err != nil {
		return nil, r.err
	}
	document := &xmltree.Node{Kind: xmltree.Document}
	v.build(document, r.escape)
	xmltree.Rank(document)
	return one(document)
}

func (v jsonValue) build(parent *xmltree.Node, escape bool) {
	n := fnElement(parent, v.kind)
	if parent.Name.Local == "map" {
		if addAttribute(n, "key", v.key); escape && strings.Contains(v.key, `\`) {
			addAttribute(n, "escaped-key", "true")
		}
	}
	if addText(n, v.text); escape && strings.Contains(v.text, `\`) {
		addAttribute(n, "escaped", "true")
	}
	for _, member := range v.members {
		member.build(n, escape)
	}
}
