// Package grammar is the one form that every schema language is read into: a
// regular tree grammar in the manner of RELAX NG, with counted repetition.
// Recursion passes only through an Element, so every Pattern is finite. A
// grammar does not change once read, and may be shared between goroutines.
package grammar

import (
	"sync"
	"sync/atomic"

	"github.com/xqtc/xqtc/internal/files/source"
	"github.com/xqtc/xqtc/internal/files/xmltree"
	"github.com/xqtc/xqtc/internal/types/datatype"
	"github.com/xqtc/xqtc/internal/types/feature"
)

// A Language is a schema language. They differ in a few rules that patterns do not show.
type Language uint8

// The schema languages. A WSDL holds XSD.
const (
	DTD     Language = iota // sees prefixes and xmlns as plain names
	XSD                     // gives the xsi attributes their meaning
	RelaxNG                 // lets patterns with one name compete
)

// A Grammar is a schema.
type Grammar struct {
	Language Language
	Start    []*Element                // the elements that may be a document's root
	Globals  []*Element                // the elements that a user may name as the root
	Types    map[xmltree.Name]*Element // for each named XSD type, an element of any name with that type
	Newer    bool                      // it is read as XSD 1.1
	Inferred bool                      // it describes the result of a query, and says nothing of IDs
	Carries  bool                      // its elements may have any namespace declaration, used or not, as copies do
	Files    []*source.File            // all that was read
	Sought   []string                  // the catalogs that were consulted, and where files were looked for

	Unread     []source.Premise // the parts of the schema that were not found
	Schematron []*xmltree.Node  // the outermost elements of that language in Files

	// Entities are a DTD's general entities, which its documents may use.
	Entities map[string]*xmltree.Entity
	// Flaws are rules that a DTD breaks without leaving its meaning in doubt.
	Flaws []*source.Error

	// Compiled is where the automata built from the grammar are kept, so that they are freed with it.
	Compiled atomic.Value
	variants sync.Map // see Fact and Having

	// Extras are the features that its documents have, as inputs, though by default they do not. See Having.
	Extras   feature.Set
	declared *Grammar
}

// Variant returns a declaration that is built from those of g, the same one each time for a key.
// Automata are kept by declaration, so one that was built anew for each query would make them pile up.
func (g *Grammar) Variant(key any, build func() *Element) *Element { return Fact(g, key, build) }

// Fact returns something that is worked out from g, once for a key, and is freed with it.
func Fact[T any](g *Grammar, key any, find func() T) T {
	fact, ok := g.variants.Load(key)
	if !ok {
		fact, _ = g.variants.LoadOrStore(key, find())
	}
	return fact.(T)
}

// HasUniqueIDs reports whether the IDs of a valid document differ.
func (g *Grammar) HasUniqueIDs() bool { return !g.Inferred }

// IsSchematron reports whether n is an element of ISO Schematron, or of the version before it.
func IsSchematron(n *xmltree.Node) bool {
	space := n.Name.Space
	return n.Kind == xmltree.Element && (space == "http://purl.oclc.org/dsdl/schematron" || space == "http://www.ascc.net/xml/schematron")
}

// An Op says what a Pattern matches.
type Op uint8

// The patterns. Whitespace between elements is allowed and ignored, unless the element is Bare.
const (
	NotAllowed Op = iota
	Empty
	Text       // any amount of text
	Data       // the whole content is one value of Type
	Attr       // one attribute
	Child      // one element
	Choice     // one of Items
	Sequence   // Items in order; attributes among them in any order
	Interleave // Items, shuffled together
	Repeat     // Items[0], from Min to Max times
)

// Unbounded is the Max of a Repeat with no limit.
const Unbounded = -1

// A Pattern matches the attributes and children of an element.
type Pattern struct {
	Op        Op
	Items     []*Pattern
	Min, Max  int
	Element   *Element       // of a Child
	Attribute *Attribute     // of an Attr
	Type      *datatype.Type // of a Data
	Wild      bool           // of a Child or an Attr that a wildcard admits, rather than a declaration naming it
	Span      source.Span
}

// An Element is an element declaration, or what a wildcard admits.
type Element struct {
	Names   xmltree.NameSet
	Prefix  string   // the prefix that a DTD spells out
	Content *Pattern // attributes and children; NotAllowed where the type is abstract
	Bare    bool     // no character at all may be inside: DTD EMPTY, and XSD's empty content
	Span    source.Span

	// Xmlns lists the namespace declarations that a DTD allows on the element.
	Xmlns []*Attribute

	TypeName xmltree.Name // of a named XSD type
	Nil      *Pattern     // the attributes of the element when xsi:nil is true; nil unless it is nillable
	// Retype returns the declaration as it is under xsi:type, or nil where that type may not be used.
	// It is nil itself where no XSD assesses the element: xsi:type and xsi:nil are then ordinary attributes.
	Retype func(xmltree.Name) *Element
	// Subtypes lists the named complex types for which Retype answers, the declared type included.
	Subtypes func() []xmltree.Name
	Keys     []*Key

	declared *Element // see Having
	// What XSD 1.1 adds. Content admits at least what is valid: it knows nothing of Assertions, nor of what Doubt says.
	Assertions []*datatype.Assertion
	Doubt      string // a clause that must hold of the element besides
	// Select returns the index of the one of Alternatives that an element with no children selects. It is nil if there are none.
	Select       func(*xmltree.Node) int
	Alternatives []*Element
	Test         *datatype.Assertion // of one of those but the last; it has no Holds
	Yields       int                 // where two declarations may match a child, the one that has less here does
}

// An Attribute is an attribute declaration, or what a wildcard admits.
type Attribute struct {
	Names     xmltree.NameSet
	Prefix    string         // the prefix that a DTD spells out
	Type      *datatype.Type // with a fixed value folded in
	Default   *string
	Inherited bool     // the type alternatives of descendants see it
	Required  bool     // of one of an element's Xmlns: it must be written on the element
	Entities  []string // of an ENTITY attribute: the unparsed entities that the DTD itself declares
	Span      source.Span
}

// A Key is an xs:key, xs:unique or xs:keyref.
type Key struct {
	Name       xmltree.Name
	Required   bool // xs:key: every field is there
	Refers     *Key // xs:keyref
	Selector   string
	Fields     []string
	Namespaces map[string]string
	Span       source.Span
}
