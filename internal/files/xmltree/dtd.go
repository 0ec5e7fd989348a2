package xmltree

import (
	"strings"

	"github.com/xqtc/xqtc/internal/files/source"
)

// A DTD holds markup declarations, with parameter entities expanded. Names are as written, prefixes included.
type DTD struct {
	Root      string         // the name after DOCTYPE
	Elements  []*ElementDecl // in the order of first mention in an ELEMENT or ATTLIST declaration
	Entities  map[string]*Entity
	Notations map[string]bool
	Files     []*source.File // the external subset and entities that were read
	// Invalid lists breaches of the validity constraints that only the parser can see.
	Invalid []*source.Error
	// Unread lists the parameter entities that were used and not read, so that their declarations are missing.
	Unread []source.Premise

	byName     map[string]*ElementDecl
	parameters map[string]*Entity
	unparsed   []*Entity
	alone      bool // read as a schema, with no document
}

// A ContentKind says what an element may hold.
type ContentKind uint8

// The kinds of content.
const (
	Undeclared     ContentKind = iota // the element has only an ATTLIST
	EmptyContent                      // EMPTY
	AnyContent                        // ANY
	MixedContent                      // text, and the elements in Model.Items
	ElementContent                    // Model
)

// An ElementDecl is an element's ELEMENT and ATTLIST declarations.
type ElementDecl struct {
	Name       string
	Content    ContentKind
	Model      Particle
	Attributes []*AttributeDecl
	Span       source.Span

	external bool
	defaults []*AttributeDecl
	index    map[string]*AttributeDecl // only for long lists
}

// Attribute returns the declaration of an attribute, or nil.
func (e *ElementDecl) Attribute(name string) *AttributeDecl {
	if e.index != nil {
		return e.index[name]
	}
	for _, a := range e.Attributes {
		if a.Name == name {
			return a
		}
	}
	return nil
}

func (e *ElementDecl) add(a *AttributeDecl) {
	const long = 48
	e.Attributes = append(e.Attributes, a)
	if a.HasDefault {
		e.defaults = append(e.defaults, a)
	}
	if len(e.Attributes) == long {
		e.index = map[string]*AttributeDecl{}
	}
	if e.index != nil {
		for _, a := range e.Attributes[len(e.index):] {
			e.index[a.Name] = a
		}
	}
}

// A Particle is a name or a group in a content model.
type Particle struct {
	Name   string // empty for a group
	Items  []Particle
	Choice bool
	Occurs byte // '?', '*', '+' or 0
}

// An AttributeDecl is one attribute of an ATTLIST. Elements that take it from one parameter entity share it.
type AttributeDecl struct {
	Name    string
	Type    string   // the keyword, such as CDATA or NOTATION; empty for an enumeration
	Values  []string // of an enumeration or a NOTATION
	Default string
	Span    source.Span

	Required, Fixed, HasDefault bool

	external bool
}

// assign gives an attribute node its value, and the role of its type.
func (a *AttributeDecl) assign(n *Node, value string) {
	n.Value, n.IsID, n.IsIDRef = value, a.Type == "ID", strings.HasPrefix(a.Type, "IDREF")
}

// normalize drops the outer and repeated spaces of any value but CDATA.
func (a *AttributeDecl) normalize(value string) string {
	if a.Type == "CDATA" || !strings.Contains(value, " ") {
		return value
	}
	return strings.Join(strings.FieldsFunc(value, func(r rune) bool { return r == ' ' }), " ")
}

// An Entity is a general or parameter entity.
type Entity struct {
	Name               string
	Text               string // of an internal entity
	External           bool
	PublicID, SystemID string
	Notation           string // of an unparsed entity
	Span               source.Span

	outside    bool                    // declared in the external subset or a parameter entity
	attributes map[int]storedAttribute // by their offsets in Text
}
