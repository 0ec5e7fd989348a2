// Package xsd reads XML Schema into a grammar: as 1.1 if it has a construct of that version, and otherwise as 1.0.
//
// It works in three passes. The first gathers the schema documents and files
// their top-level definitions by name (document.go). The second compiles each
// definition into a component, on demand and once. The third writes the
// components out as patterns (emit.go), when all substitution groups and global
// declarations are known. An element's type is compiled after whatever mentions
// the element, so any cycle met while compiling is a fault in the schema.
//
// A schema is refused when its meaning is in doubt. Rules that leave the meaning
// clear are not enforced: unique particle attribution, consistent element
// declarations, and that a restricted content model is a subset of its base.
package xsd

import (
	"fmt"
	"slices"
	"strings"

	"github.com/xqtc/xqtc/internal/files/source"
	"github.com/xqtc/xqtc/internal/files/xmltree"
	"github.com/xqtc/xqtc/internal/types/grammar"
)

// An Opener returns the root of the document that an include, import or redefine
// at a node names. location is empty for an import by namespace alone. The same
// file must give the same node each time.
type Opener func(namespace, location string, at *xmltree.Node) (*xmltree.Node, error)

// IsSchema reports whether n is an xs:schema element.
func IsSchema(n *xmltree.Node) bool {
	return n.Kind == xmltree.Element && n.Name == xmltree.Name{Space: xmltree.XSDNamespace, Local: "schema"}
}

// Read compiles xs:schema elements, and all that they refer to, into one grammar.
// It leaves the grammar's Files to the caller.
func Read(schemas []*xmltree.Node, open Opener) (*grammar.Grammar, error) {
	return read(schemas, open, false)
}

// ReadNewer is Read for schemas that are known to be XSD 1.1.
func ReadNewer(schemas []*xmltree.Node, open Opener) (*grammar.Grammar, error) {
	return read(schemas, open, true)
}

func read(schemas []*xmltree.Node, open Opener, newer bool) (g *grammar.Grammar, err error) {
	defer func() {
		switch p := recover().(type) {
		case nil:
		case upgrade:
			g, err = ReadNewer(schemas, open)
		case bailout:
			g, err = nil, p.err
		default:
			panic(p)
		}
	}()
	r := newReader(open, newer)
	for _, root := range schemas {
		r.load(root, "", root, nil)
	}
	r.supplyStandardSchemas()
	r.requireRemoteDocuments()
	r.compile()
	return r.emit(), nil
}

// A bailout carries the first fault up to Read.
type bailout struct{ err error }

func fail(at *xmltree.Node, format string, args ...any) {
	failWithHint(at, "", format, args...)
}

func failWithHint(at *xmltree.Node, hint, format string, args ...any) {
	panic(bailout{&source.Error{Span: at.Span, Message: fmt.Sprintf(format, args...), Hint: hint}})
}

type reader struct {
	open      Opener
	newer     bool                            // it reads XSD 1.1
	pruned    map[*xmltree.Node]*xmltree.Node // see included
	documents map[documentKey]bool
	unread    []unread
	imported  []string // namespaces

	table       map[symbol]*definition
	definitions []*definition // in the order read, redefined ones included
	depth       int           // of definitions being compiled, one for another

	anyType     *typeDef
	builtins    map[string]*typeDef
	types       []*typeDef // every complex type, anonymous or not
	elements    []*element // every declaration, local or global
	keys        map[xmltree.Name]*grammar.Key
	keyrefs     []keyref
	reused      []reusedKey
	inheritable map[xmltree.Name]bool // the names of the attributes that may be inherited
}

func newReader(open Opener, newer bool) *reader {
	r := &reader{
		open:        open,
		newer:       newer,
		pruned:      map[*xmltree.Node]*xmltree.Node{},
		inheritable: map[xmltree.Name]bool{},
		documents:   map[documentKey]bool{},
		table:       map[symbol]*definition{},
		keys:        map[xmltree.Name]*grammar.Key{},
	}
	r.addBuiltins()
	return r
}

// compile turns every definition into a component, used or not, so that no fault goes unseen.
func (r *reader) compile() {
	for _, d := range r.definitions {
		r.component(d, d.node)
	}
	for i := 0; i < len(r.elements); i++ {
		r.typeOf(r.elements[i])
		r.readAlternatives(r.elements[i])
	}
	for _, e := range r.elements {
		r.checkElement(e)
	}
	r.linkKeys()
}

func attrNode(n *xmltree.Node, name string) *xmltree.Node { return n.Attr(xmltree.Name{Local: name}) }

// trim removes padding. XML has no control characters but whitespace.
func trim(text string) string { return strings.TrimFunc(text, func(r rune) bool { return r <= ' ' }) }

func has(n *xmltree.Node, name string) bool { return attrNode(n, name) != nil }

// attr returns an attribute's value without padding, or "".
func attr(n *xmltree.Node, name string) string {
	value, _ := n.Get(name)
	return trim(value)
}

func flag(n *xmltree.Node, name string) bool {
	value := attr(n, name)
	return value == "true" || value == "1"
}

// parts returns the child elements of n, without annotations.
func parts(n *xmltree.Node) []*xmltree.Node {
	var found []*xmltree.Node
	for _, c := range n.Children {
		if c.Kind == xmltree.Element && c.Name.Local != "annotation" {
			found = append(found, c)
		}
	}
	return found
}

// part returns the first child element with one of the local names, or nil.
func part(n *xmltree.Node, names ...string) *xmltree.Node {
	for _, c := range n.Children {
		if c.Kind == xmltree.Element && slices.Contains(names, c.Name.Local) {
			return c
		}
	}
	return nil
}
