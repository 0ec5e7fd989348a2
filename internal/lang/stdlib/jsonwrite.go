package stdlib

import (
	"slices"
	"strings"

	"github.com/xqtc/xqtc/internal/files/xmltree"
	"github.com/xqtc/xqtc/internal/lang/xdm"
)

// jsonText escapes what JSON requires, and what fn:xml-to-json adds to that.
func jsonText(s string) string {
	var out strings.Builder
	for _, r := range s {
		if isControl(r) || strings.ContainsRune(jsonEscaped, r) {
			out.WriteString(jsonEscape(r))
		} else {
			out.WriteRune(r)
		}
	}
	return out.String()
}

func xmlToJSON(c call) (xdm.Sequence, error) {
	o := c.options(1)
	w := &jsonWriter{output{call: c, indented: o.flag("indent")}}
	w.stop(o.err)
	n := c.node(0)
	if n.Kind == xmltree.Document {
		if children := w.elements(n); len(children) == 1 {
			n = children[0]
		}
	}
	w.element(n)
	return w.result()
}

// A jsonWriter turns the XML form of JSON into text.
type jsonWriter struct{ output }

func (w *jsonWriter) invalid(n *xmltree.Node, fault string) {
	w.stop(xdm.Errorf("FOJS0006", "%s %s, so it does not stand for JSON", xdm.Describe(n), fault))
}

func (w *jsonWriter) element(n *xmltree.Node) {
	if n.Kind != xmltree.Element || n.Name.Space != xdm.FnNamespace {
		w.invalid(n, "is not an element in the namespace "+xdm.FnNamespace)
		return
	}
	for _, a := range n.Attrs {
		if a.Name.Space == xdm.FnNamespace || a.Name.Space == "" && !slices.Contains([]string{"key", "escaped-key", "escaped"}, a.Name.Local) {
			w.invalid(a, "is not allowed")
		}
	}
	switch n.Name.Local {
	case "map":
		w.object(w.elements(n))
	case "array":
		members := w.elements(n)
		w.list("[", len(members), func(i int) { w.element(members[i]) }, "]")
	case "string":
		written, _ := w.quoted(w.content(n), w.flag(n, "escaped"))
		w.put(written)
	case "boolean":
		w.put(w.parse(n, w.content(n), xdm.Boolean).String())
	case "number":
		number := w.parse(n, w.content(n), xdm.Double)
		if v, ok := number.(xdm.Number); ok && v.Rat() == nil {
			w.invalid(n, "is not finite")
		}
		w.put(number.String())
	case "null":
		if w.put("null"); len(w.elements(n)) > 0 {
			w.invalid(n, "is not empty")
		}
	default:
		w.invalid(n, "has the wrong name")
	}
}

func (w *jsonWriter) object(members []*xmltree.Node) {
	seen := map[string]bool{}
	w.list("{", len(members), func(i int) {
		key, ok := members[i].Get("key")
		written, meant := w.quoted(key, w.flag(members[i], "escaped-key"))
		if !ok || seen[meant] {
			w.invalid(members[i], "has no key of its own")
		}
		seen[meant] = true
		w.put(written, ":")
		w.element(members[i])
	}, "}")
}

// elements returns the child elements of a node that may hold no text.
func (w *jsonWriter) elements(n *xmltree.Node) []*xmltree.Node {
	return slices.DeleteFunc(significant(n), func(c *xmltree.Node) bool {
		if c.Kind == xmltree.Text && !xmltree.IsBlank(c.Value) {
			w.invalid(n, "holds text")
		}
		return c.Kind == xmltree.Text
	})
}

// content returns the text of a node that may hold no elements.
func (w *jsonWriter) content(n *xmltree.Node) string {
	if slices.ContainsFunc(n.Children, func(c *xmltree.Node) bool { return c.Kind == xmltree.Element }) {
		w.invalid(n, "holds an element")
	}
	return n.StringValue()
}

func (w *jsonWriter) parse(n *xmltree.Node, s string, t *xdm.Type) xdm.Atomic {
	v, err := xdm.Parse(s, t)
	if err != nil {
		w.invalid(n, "has a value that is not a valid "+t.String())
		return xdm.NewString(s)
	}
	return v
}

func (w *jsonWriter) flag(n *xmltree.Node, name string) bool {
	s, ok := n.Get(name)
	return ok && w.parse(n, s, xdm.Boolean) == xdm.BooleanValue(true)
}

// quoted returns a string as JSON, and what it means. The string may already hold escapes.
func (w *jsonWriter) quoted(s string, escaped bool) (written, meant string) {
	if !escaped {
		return `"` + jsonText(s) + `"`, s
	}
	var out, plain strings.Builder
	for s != "" {
		char, size := jsonCharacter(s)
		switch {
		case size == 0:
			w.stop(xdm.Errorf("FOJS0007", "%s does not start with a JSON escape", xdm.Quote(s)))
			return "", ""
		case s[0] == '\\':
			out.WriteString(s[:size])
		default:
			out.WriteString(jsonText(s[:size]))
		}
		plain.WriteRune(char)
		s = s[size:]
	}
	return `"` + out.String() + `"`, plain.String()
}
