package xsd

import (
	"strings"

	"github.com/xqtc/xqtc/internal/files/xmltree"
	"github.com/xqtc/xqtc/internal/types/grammar"
)

// A keyref is an xs:keyref whose key may not have been read yet.
type keyref struct {
	node   *xmltree.Node
	key    *grammar.Key
	refers xmltree.Name
}

// A reusedKey is an identity constraint that refers to another, which may not have been read yet.
type reusedKey struct {
	node *xmltree.Node
	in   *grammar.Element
	name xmltree.Name
}

// defaultPrefix stands in a path for the namespace of xpathDefaultNamespace.
const defaultPrefix = "default_"

func (r *reader) key(s scope, n *xmltree.Node) *grammar.Key {
	k := &grammar.Key{
		Name:     xmltree.Name{Space: s.target, Local: attr(n, "name")},
		Required: n.Name.Local == "key", Namespaces: map[string]string{}, Span: n.Span,
	}
	if earlier := r.keys[k.Name]; earlier != nil {
		fail(n, "the identity constraint %s is defined twice; the other is at %s", k.Name.Local, earlier.Span)
	}
	r.keys[k.Name] = k
	paths := parts(n)
	if len(paths) < 2 || paths[0].Name.Local != "selector" {
		fail(n, "<%s> needs a selector and a field", n.QName())
	}
	if n.Name.Local == "keyref" && !has(n, "refer") {
		fail(n, "<%s> needs the attribute refer here", n.QName())
	}
	k.Selector = s.readPaths(paths[0], k.Namespaces)
	for _, field := range paths[1:] {
		k.Fields = append(k.Fields, s.readPaths(field, k.Namespaces))
	}
	if n.Name.Local == "keyref" {
		r.keyrefs = append(r.keyrefs, keyref{n, k, s.qname(n, attr(n, "refer"))})
	}
	return k
}

func (r *reader) linkKeys() {
	for _, use := range r.reused {
		if r.keys[use.name] == nil {
			fail(use.node, "there is no identity constraint named %s", use.name)
		}
		use.in.Keys = append(use.in.Keys, r.keys[use.name])
	}
	for _, ref := range r.keyrefs {
		ref.key.Refers = r.keys[ref.refers]
	}
	for _, ref := range r.keyrefs {
		switch target := ref.key.Refers; {
		case target == nil || target.Refers != nil:
			fail(ref.node, "there is no xs:key or xs:unique named %s", ref.refers)
		case len(target.Fields) != len(ref.key.Fields):
			fail(ref.node, "this has %d fields, and %s has %d", len(ref.key.Fields), target.Name.Local, len(target.Fields))
		}
	}
}

// readPaths checks that the xpath of an xs:selector or xs:field is in XSD's subset of XPath. It
// returns it without spaces and axis names, and adds the prefixes that it uses to namespaces.
func (s scope) readPaths(n *xmltree.Node, namespaces map[string]string) string {
	paths := strings.Split(attr(n, "xpath"), "|")
	for i, path := range paths {
		start := ""
		if dot, rest, deep := strings.Cut(path, "//"); deep && strings.TrimSpace(dot) == "." {
			start, path = ".//", rest
		}
		steps := strings.Split(path, "/")
		for j, step := range steps {
			steps[j] = s.readStep(n, strings.TrimSpace(step), n.Name.Local == "field" && j == len(steps)-1, namespaces)
		}
		paths[i] = start + strings.Join(steps, "/")
	}
	return strings.Join(paths, "|")
}

func (s scope) readStep(n *xmltree.Node, step string, mayBeAttribute bool, namespaces map[string]string) string {
	if step == "." {
		return step
	}
	axis, test, explicit := strings.Cut(step, "::")
	if !explicit {
		axis, test = "child", step
		if rest, ok := strings.CutPrefix(step, "@"); ok {
			axis, test = "attribute", rest
		}
	}
	axis, test = strings.TrimSpace(axis), strings.TrimSpace(test)
	prefix, local, prefixed := strings.Cut(test, ":")
	if !prefixed {
		local = test
	}
	if axis != "child" && (axis != "attribute" || !mayBeAttribute) || local != "*" && !xmltree.IsNCName(local) || prefixed && prefix == "" {
		fail(n, "%q is not a path that <%s> allows", attr(n, "xpath"), n.QName())
	}
	if prefixed {
		uri, ok := n.Resolve(prefix)
		if !ok {
			fail(n, "the prefix %s in %s is not declared", prefix, test)
		}
		namespaces[prefix] = uri
	}
	if axis == "attribute" {
		return "@" + test
	}
	if space := s.xpathSpace(n); space != "" && !prefixed && test != "*" {
		namespaces[defaultPrefix] = space
		return defaultPrefix + ":" + test
	}
	return test
}
