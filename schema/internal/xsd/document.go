package xsd

import (
	"cmp"
	"errors"
	"slices"
	"strings"

	"github.com/xqtc/xqtc/internal/files/xmltree"
)

// Unavailable is an Opener's error for a document that is not to be had, rather than broken.
// As XSD prescribes, a missing file is a fault only once something from it is missed.
type Unavailable struct{ Cause error }

func (u *Unavailable) Error() string { return u.Cause.Error() }

// IsRemote reports whether a location can be had only through a catalog.
func IsRemote(location string) bool {
	scheme, _, found := strings.Cut(strings.ToLower(location), ":")
	return found && slices.Contains([]string{"http", "https", "ftp", "urn"}, scheme)
}

// A document is an xs:schema element, read into a target namespace.
type document struct {
	root      *xmltree.Node
	target    string
	chameleon bool          // it has no target namespace of its own, and took its includer's
	unit      *xmltree.Node // the root of the document that was imported, or given, and led here by includes
	overrides overrides
}

type documentKey struct {
	root              *xmltree.Node
	target, overrides string
}

// load files the definitions of a schema document, unless it has been loaded already.
// If it has no target namespace it takes inherited.
func (r *reader) load(root *xmltree.Node, inherited string, unit *xmltree.Node, replaced overrides) {
	root = r.included(root)
	doc := &document{root: root, target: attr(root, "targetNamespace"), unit: unit, overrides: replaced}
	if doc.target == "" {
		doc.target, doc.chameleon = inherited, inherited != ""
	}
	key := documentKey{root, doc.target, replaced.key()}
	if r.documents[key] {
		return
	}
	r.documents[key] = true
	r.checkSyntax(root)

	// A document's own definitions are filed first, so they come first and win over imported twins.
	children := parts(root)
	for _, n := range children {
		if kind, ok := kindOf(n); ok {
			d := newDefinition(kind, n, doc)
			d.node = cmp.Or(replaced[d.symbol], n)
			r.define(d)
		}
	}
	for _, n := range children {
		switch n.Name.Local {
		case "import":
			r.importNamespace(n, doc)
		case "include":
			r.include(n, doc, replaced)
		case "override":
			r.include(n, doc, replaced.under(n, doc))
		case "redefine":
			r.include(n, doc, replaced)
			r.redefine(n, doc)
		}
	}
}

// fetch opens the schema document that n points to. It returns nil if that is unavailable.
func (r *reader) fetch(n *xmltree.Node, namespace string) *xmltree.Node {
	location := attr(n, "schemaLocation")
	root, err := r.open(namespace, location, n)
	var unavailable *Unavailable
	switch {
	case errors.As(err, &unavailable):
		if location != "" {
			r.unread = append(r.unread, unread{namespace, n, unavailable.Cause})
		}
		return nil
	case err != nil:
		panic(bailout{err})
	case !IsSchema(root):
		fail(n, "%s is not an XML Schema: its root is <%s>", location, root.QName())
	}
	return root
}

func (r *reader) include(n *xmltree.Node, doc *document, replaced overrides) {
	if attr(n, "schemaLocation") == "" {
		return // the document itself
	}
	root := r.fetch(n, doc.target)
	if root == nil {
		return
	}
	if target := attr(root, "targetNamespace"); target != "" && target != doc.target {
		failWithHint(n, "use xs:import for another namespace", "%s has %s, but this schema has %s",
			attr(n, "schemaLocation"), describeTarget(target), describeTarget(doc.target))
	}
	r.load(root, doc.target, doc.unit, replaced)
}

func (r *reader) importNamespace(n *xmltree.Node, doc *document) {
	namespace := attr(n, "namespace")
	// The schemas inside a WSDL often share a namespace, and import it from each other.
	if inline := doc.root.Parent != nil && doc.root.Parent.Kind == xmltree.Element; !inline && namespace == attr(doc.root, "targetNamespace") {
		failWithHint(n, "use xs:include", "a schema with %s may not import that namespace", describeTarget(namespace))
	}
	r.imported = append(r.imported, namespace)
	root := r.fetch(n, namespace)
	if root == nil {
		return
	}
	if target := attr(root, "targetNamespace"); target != namespace {
		fail(n, "%s has %s, but is imported as having %s", attr(n, "schemaLocation"), describeTarget(target), describeTarget(namespace))
	}
	r.load(root, "", root, nil)
}

func describeTarget(namespace string) string {
	if namespace == "" {
		return "no target namespace"
	}
	return "the target namespace " + namespace
}

func (r *reader) define(d *definition) {
	earlier := r.table[d.symbol]
	switch {
	case earlier == nil:
		r.table[d.symbol] = d
		r.definitions = append(r.definitions, d)
	case earlier.node == d.node:
		// The document is reached both with overrides and without, and they leave this as it is.
	case earlier.doc.root != d.doc.root && (earlier.doc.unit != d.doc.unit || earlier.node.Span.Text() == d.node.Span.Text()):
		// Projects often hold several copies of one schema. The first definition stands.
	default:
		failTwice(d, earlier)
	}
}

func failTwice(d, earlier *definition) {
	fail(d.node, "the %s %s is defined twice; the other is at %s", d.kind, d.name.Local, earlier.node.Span)
}

func (r *reader) redefine(n *xmltree.Node, doc *document) {
	for _, child := range parts(n) {
		kind, _ := kindOf(child)
		d := newDefinition(kind, child, doc)
		if d.previous = r.table[d.symbol]; d.previous == nil {
			r.failUndefined(child, d.symbol)
		}
		if d.previous.doc == doc {
			failTwice(d, d.previous)
		}
		r.table[d.symbol] = d
		r.definitions = append(r.definitions, d)
	}
}

// supplyStandardSchemas loads built-in copies of well-known schemas that were imported and not found.
func (r *reader) supplyStandardSchemas() {
	if slices.ContainsFunc(r.definitions, func(d *definition) bool { return usesEncoding(d.node) && refersToEncoding(d.node) }) {
		r.imported = append(r.imported, encodingNamespace)
	}
	for _, standard := range standardSchemas {
		if !r.defines(standard.namespace) && (slices.Contains(r.imported, standard.namespace) || r.newer && standard.namespace == xmltree.XSINamespace) {
			if standard.namespace == xlinkNamespace {
				standard = xlinkSchema(r.unread)
			}
			root := standard.parse()
			r.load(root, "", root, nil)
		}
	}
}

func (r *reader) defines(namespace string) bool {
	return slices.ContainsFunc(r.definitions, func(d *definition) bool { return d.name.Space == namespace })
}

// An unread is a document that was named and is unavailable.
type unread struct {
	namespace string
	at        *xmltree.Node
	cause     error
}

// requireRemoteDocuments refuses a schema that lacks a remote part, which other validators would fetch.
// An import is excused if its namespace came from elsewhere, or is one that tools import out of habit.
func (r *reader) requireRemoteDocuments() {
	for _, u := range r.unread {
		habitual := u.namespace == xmltree.XSDNamespace || strings.HasPrefix(u.namespace, "http://schemas.xmlsoap.org/")
		excused := u.at.Name.Local == "import" && (habitual || r.defines(u.namespace))
		if !excused && IsRemote(attr(u.at, "schemaLocation")) {
			panic(bailout{u.cause})
		}
	}
}
