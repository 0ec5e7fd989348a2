package xslt

import (
	"maps"
	"slices"
	"strconv"
	"strings"
	"sync"

	"github.com/xqtc/xqtc/internal/files/source"
	"github.com/xqtc/xqtc/internal/files/spell"
	"github.com/xqtc/xqtc/internal/files/xmltree"
	"github.com/xqtc/xqtc/internal/lang/xdm"
)

// This file reads single elements of a stylesheet.

// is reports whether a node is the XSLT element of one of the names.
func is(n *node, names ...string) bool {
	return n != nil && n.Kind == xmltree.Element && n.Name.Space == namespace && slices.Contains(names, n.Name.Local)
}

func isModule(root *node) bool {
	return is(root, "stylesheet", "transform", "package") || root.Attr(xmltree.Name{Space: namespace, Local: "version"}) != nil
}

func attribute(n *node, local string) *node { return n.Attr(xmltree.Name{Local: local}) }

// standard returns an attribute that any element may have. Outside XSLT's namespace it has XSLT's prefix.
func standard(n *node, local string) *node {
	if n.Name.Space == namespace {
		return attribute(n, local)
	}
	return n.Attr(xmltree.Name{Space: namespace, Local: local})
}

// inherited returns the nearest standard attribute of that name, or nil.
func inherited(n *node, local string) *node {
	for ; n != nil; n = n.Parent {
		if a := standard(n, local); a != nil && (local != "version" || !is(n, "output")) {
			return a
		}
	}
	return nil
}

func versionAt(n *node) float64 {
	a := inherited(n, "version")
	if a == nil {
		fail(startTag(n), "XTSE0010", "the stylesheet needs a version")
	}
	v, err := strconv.ParseFloat(trimmed(a), 64)
	if err != nil || strings.Trim(trimmed(a), "0123456789.+-") != "" {
		fail(a.Span, "XTSE0110", "the version must be a number, such as 1.0")
	}
	return v
}

// latest is the last version of XSLT. A stylesheet for a later one may hold what this one does not know.
const latest = 3

func trimmed(a *node) string {
	if a == nil {
		return ""
	}
	return strings.Trim(a.Value, xmltree.Whitespace)
}

func word(n *node, local string) string { return trimmed(attribute(n, local)) }

func tokens(a *node) []string { return strings.Fields(trimmed(a)) }

// yes reads an attribute that says yes or no.
func yes(a *node, otherwise bool) bool {
	switch text := trimmed(a); {
	case a == nil:
		return otherwise
	case text == "yes" || text == "true" || text == "1":
		return true
	case text != "no" && text != "false" && text != "0":
		fail(a.Span, "XTSE0020", `%s must be "yes" or "no"`, a.QName())
	}
	return false
}

// qname resolves a name that an attribute holds. With no prefix it is in no namespace.
func qname(a *node, text string) xmltree.Name {
	if rest, braced := strings.CutPrefix(text, "Q{"); braced {
		if uri, local, _ := strings.Cut(rest, "}"); xmltree.IsNCName(local) {
			return xmltree.Name{Space: uri, Local: local}
		}
	}
	prefix, local, ok := xmltree.SplitQName(text)
	if !ok {
		fail(a.Span, "XTSE0020", "%q is not a name", text)
	}
	if prefix == "" {
		return xmltree.Name{Local: local}
	}
	return xmltree.Name{Space: uriOf(a.Parent, prefix, a.Span, "XTSE0280"), Local: local}
}

func uriOf(n *node, prefix string, at source.Span, code string) string {
	uri, ok := n.Resolve(prefix)
	if !ok {
		failHint(at, code, `add xmlns:`+prefix+`="…"`, "the prefix %s is not declared", prefix)
	}
	return uri
}

// nameOf returns the name that an element declares or refers to.
func nameOf(n *node) xmltree.Name { return qname(attribute(n, "name"), word(n, "name")) }

func startTag(n *node) source.Span {
	at, from := n.Span, n.Span.Start
	for _, a := range n.Attrs {
		if at.Contains(a.Span) && a.Span != n.Span {
			from = max(from, a.Span.End)
		}
	}
	if i := strings.IndexByte(at.File.Text[from:at.End], '>'); i >= 0 && n.Kind == xmltree.Element {
		at.End = from + i + 1
	}
	return at
}

// valueSpan returns the text between the quotes of an attribute, or that of a text node.
func valueSpan(a *node) source.Span {
	at := a.Span
	if i := strings.IndexAny(at.Text(), `"'`); i >= 0 && a.Kind == xmltree.Attribute && a.Span != a.Parent.Span {
		at.Start, at.End = at.Start+i+1, at.End-1
	}
	return at
}

// childrenNamed returns the children of a node that are one XSLT element.
func childrenNamed(n *node, local string) []*node {
	return slices.DeleteFunc(slices.Clone(n.Children), func(child *node) bool { return !is(child, local) })
}

// body returns the children of a node that are instructions, and not parts of the node itself.
func body(n *node) []*node {
	return slices.DeleteFunc(slices.Clone(n.Children), func(child *node) bool {
		return is(child, "param", "sort", "fallback", "catch", "on-completion", "context-item")
	})
}

// A form says where an element may stand, and what it may have. An attribute or child that ends in "!" is required.
type form struct {
	parents    string // "top" for a declaration, "body" for an instruction, or the names of elements
	attributes string
	children   string // "body", or the names of elements
}

const (
	typing  = " type validation"
	results = "method build-tree byte-order-mark cdata-section-elements doctype-public doctype-system encoding escape-uri-attributes " +
		"html-version include-content-type indent item-separator json-node-output-method media-type normalization-form " +
		"omit-xml-declaration parameter-document standalone suppress-indentation undeclare-prefixes use-character-maps " +
		"allow-duplicate-names"
	standardAttributes = "version exclude-result-prefixes extension-element-prefixes xpath-default-namespace " +
		"default-collation default-mode default-validation expand-text use-when"
)

var forms = sync.OnceValue(func() map[string]form {
	return map[string]form{
		"stylesheet":      {"", "version! id input-type-annotations", "top"},
		"transform":       {"", "version! id input-type-annotations", "top"},
		"import":          {"top", "href!", ""},
		"include":         {"top", "href!", ""},
		"template":        {"top", "match name priority mode as visibility", "body"},
		"function":        {"top", "name! as override override-extension-function visibility streamability new-each-time cache", "body"},
		"variable":        {"top body", "name! select as static visibility", "body"},
		"param":           {"top template function iterate", "name! select as required tunnel static", "body"},
		"key":             {"top", "name! match! use collation composite", "body"},
		"mode":            {"top", "name streamable use-accumulators on-no-match on-multiple-match warning-on-no-match warning-on-multiple-match typed visibility", ""},
		"attribute-set":   {"top", "name! use-attribute-sets visibility streamable", "attribute"},
		"strip-space":     {"top", "elements!", ""},
		"preserve-space":  {"top", "elements!", ""},
		"namespace-alias": {"top", "stylesheet-prefix! result-prefix!", ""},
		"output":          {"top", "name " + results, ""},
		"character-map":   {"top", "name! use-character-maps", "output-character"},
		"decimal-format":  {"top", "name decimal-separator grouping-separator infinity minus-sign exponent-separator NaN percent per-mille zero-digit digit pattern-separator", ""},

		"output-character":       {"character-map", "character! string!", ""},
		"with-param":             {"apply-templates apply-imports call-template next-match next-iteration", "name! select as tunnel", "body"},
		"sort":                   {"apply-templates for-each for-each-group perform-sort", "select lang order collation stable case-order data-type", "body"},
		"when":                   {"choose", "test!", "body"},
		"otherwise":              {"choose", "", "body"},
		"matching-substring":     {"analyze-string", "", "body"},
		"non-matching-substring": {"analyze-string", "", "body"},
		"catch":                  {"try", "errors select", "body"},
		"on-completion":          {"iterate", "select", "body"},
		"fallback":               {"body next-match analyze-string", "", "body"},

		"apply-templates":        {"body", "select mode", "sort with-param"},
		"apply-imports":          {"body", "", "with-param"},
		"next-match":             {"body", "", "with-param fallback"},
		"call-template":          {"body", "name!", "with-param"},
		"for-each":               {"body", "select!", "body"},
		"for-each-group":         {"body", "select! group-by group-adjacent group-starting-with group-ending-with composite collation", "body"},
		"perform-sort":           {"body", "select", "body"},
		"analyze-string":         {"body", "select! regex! flags", "matching-substring non-matching-substring fallback"},
		"iterate":                {"body", "select!", "body"},
		"next-iteration":         {"body", "", "with-param"},
		"break":                  {"body", "select", "body"},
		"if":                     {"body", "test!", "body"},
		"choose":                 {"body", "", "when otherwise"},
		"try":                    {"body", "select rollback-output", "body"},
		"where-populated":        {"body", "", "body"},
		"fork":                   {"body", "", "body"},
		"element":                {"body", "name! namespace inherit-namespaces use-attribute-sets" + typing, "body"},
		"attribute":              {"body attribute-set", "name! namespace select separator" + typing, "body"},
		"text":                   {"body", "disable-output-escaping", "text"},
		"value-of":               {"body", "select separator disable-output-escaping", "body"},
		"comment":                {"body", "select", "body"},
		"processing-instruction": {"body", "name! select", "body"},
		"namespace":              {"body", "name! select", "body"},
		"document":               {"body", typing, "body"},
		"copy":                   {"body", "select copy-namespaces inherit-namespaces use-attribute-sets" + typing, "body"},
		"copy-of":                {"body", "select! copy-namespaces copy-accumulators" + typing, ""},
		"sequence":               {"body", "select", "body"},
		"number":                 {"body", "value select level count from format lang letter-value ordinal start-at grouping-separator grouping-size", ""},
		"message":                {"body", "select terminate error-code", "body"},
		"assert":                 {"body", "test! select error-code", "body"},
		"result-document":        {"body", "format href output-version " + results + typing, "body"},
		"map":                    {"body", "", "body"},
		"map-entry":              {"body", "key! select", "body"},
	}
})

// isUnsupported reports whether an element is one of XSLT that is not translated.
func isUnsupported(n *node) bool {
	return is(n, "package", "use-package", "expose", "import-schema", "accumulator", "global-context-item", "context-item",
		"evaluate", "merge", "source-document", "on-empty", "on-non-empty")
}

func lists(names, name string) bool {
	return slices.ContainsFunc(strings.Fields(names), func(listed string) bool { return strings.TrimSuffix(listed, "!") == name })
}

// checkForm refuses an XSLT element that is unknown, misplaced or malformed.
func checkForm(n *node) {
	f, known := forms()[n.Name.Local]
	future := versionAt(n) > latest
	switch {
	case isUnsupported(n), !known && future:
		return
	case !known:
		hint := spell.Hint(n.Name.Local, slices.Sorted(maps.Keys(forms())))
		failHint(startTag(n), "XTSE0010", hint, "XSLT has no element %s", n.QName())
	case !future && !mayStand(n, f):
		fail(startTag(n), "XTSE0010", "<%s> cannot stand in <%s>", n.QName(), n.Parent.QName())
	}
	checkAttributes(n, f.attributes, future)
	for _, child := range n.Children {
		if f.children == "text" && child.Kind == xmltree.Element ||
			!lists("body top text", f.children) && (child.Name.Space != namespace || !lists(f.children, child.Name.Local) && !future) {
			fail(child.Span, "XTSE0010", "<%s> cannot hold this", n.QName())
		}
	}
	if attribute(n, "select") != nil && len(body(n)) > 0 && f.children == "body" && !lists(f.attributes, "test") &&
		!is(n, "for-each", "for-each-group", "iterate", "copy", "message") {
		fail(startTag(n), "XTSE0620", "<%s> cannot have both select and content", n.QName())
	}
}

func mayStand(n *node, f form) bool {
	parent, inXSLT := forms()[n.Parent.Name.Local]
	switch {
	case n.Parent.Kind == xmltree.Document:
		return f.parents == ""
	case n.Parent.Name.Space != namespace || !inXSLT:
		return lists(f.parents, "body") || n.Parent.Name.Space == namespace
	case is(n, "param", "sort"):
		before := n.Parent.Children[:slices.Index(n.Parent.Children, n)]
		if parent.children == "body" && slices.ContainsFunc(before, func(b *node) bool { return !is(b, n.Name.Local, "context-item", "fallback") }) {
			return false
		}
	}
	return lists(f.parents, n.Parent.Name.Local) || lists(f.parents, parent.children) && lists("top body", parent.children)
}

func checkAttributes(n *node, allowed string, future bool) {
	for _, a := range n.Attrs {
		if name := a.Name.Local; a.Name.Space == namespace || a.Name.Space == "" && !future && !lists(allowed, name) && !lists(standardAttributes, name) && name[0] != '_' {
			hint := spell.Hint(name, strings.Fields(strings.ReplaceAll(allowed, "!", "")))
			failHint(a.Span, "XTSE0090", hint, "<%s> has no attribute %s", n.QName(), a.QName())
		}
	}
	for _, name := range strings.Fields(allowed) {
		if name, required := strings.CutSuffix(name, "!"); required && attribute(n, name) == nil {
			fail(startTag(n), "XTSE0010", "<%s> needs the attribute %s", n.QName(), name)
		}
	}
}

// nameTest resolves a name with wildcards that an attribute holds. With no prefix it is in the namespace usual.
func nameTest(a *node, text, usual string) xdm.NameTest {
	if prefix, ok := strings.CutSuffix(text, ":*"); ok {
		return xdm.NameTest{Space: uriOf(a.Parent, prefix, a.Span, "XTSE0280"), AnyLocal: true}
	} else if local, ok := strings.CutPrefix(text, "*:"); ok {
		return xdm.NameTest{Local: local, AnySpace: true}
	} else if text == "*" {
		return xdm.AnyName()
	}
	name := qname(a, text)
	if text == name.Local {
		name.Space = usual
	}
	return xdm.NameTest{Space: name.Space, Local: name.Local}
}
