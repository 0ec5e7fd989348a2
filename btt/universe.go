package btt

import (
	"slices"
	"sync"

	"github.com/xqtc/xqtc/btt/internal/nfa"
	"github.com/xqtc/xqtc/internal/files/source"
	"github.com/xqtc/xqtc/internal/files/xmltree"
	"github.com/xqtc/xqtc/internal/strings/strlang"
	"github.com/xqtc/xqtc/internal/types/datatype"
	"github.com/xqtc/xqtc/internal/types/grammar"
)

// An Input is a document of a grammar, or an atomic value.
type Input struct {
	Grammar *grammar.Grammar   // nil, with no Value, is any document
	Roots   []*grammar.Element // if empty, the grammar's Start
	Value   *strlang.Lang      // the lexical forms of an atomic external variable
}

// A Universe is the type of all the inputs of a query together: a virtual root
// whose children are the inputs. Trees are binary, with a first child and a
// next sibling. An element's attributes are its first children, in one fixed
// order. No two text nodes are adjacent, and whitespace may stand between
// elements. A Universe belongs to one goroutine.
type Universe struct {
	inputs []Input
	scopes []*scope
	nodes  []*Node
	states int
	end    *State
	nfa    *nfa.Builder
	judges map[*Schema]*inclusion
}

// A scope holds the nodes and states of one input. Attributes, text and content are shared among its elements.
type scope struct {
	universe   *Universe
	input      int
	schema     *Schema
	root       *Node
	elements   map[*grammar.Element][]*Node
	attributes map[attributeKey]*Node
	texts      map[textKey]*Node
	states     map[stateKey]*State
	contents   map[*grammar.Pattern]*content
	comments   map[textKey][]*Node
}

type attributeKey struct {
	attribute *grammar.Attribute
	value     *strlang.Lang
}

type textKey struct {
	value    *strlang.Lang
	datatype *datatype.Type
}

// A Node is a type of node. An element has one for each of its Shapes that has a finite tree.
type Node struct {
	ID        int // dense within its Universe
	Input     int // the input that it belongs to; -1 for the top
	Kind      xmltree.Kind
	Names     xmltree.NameSet
	Value     *strlang.Lang  // holds every value of an attribute or a text node; text is never ""
	Type      *datatype.Type // of an attribute, a simple element and its text
	Element   *grammar.Element
	Attribute *grammar.Attribute
	Shape     *Shape
	Span      source.Span

	scope            *scope
	content, ordered *State
	children         []Occurrence
}

var anyText = sync.OnceValue(func() *strlang.Lang { return strlang.Complement(strlang.Literal("")) })

// NewUniverse returns the type of some inputs. Each has nodes of its own, even where they share a schema.
func NewUniverse(inputs []Input) *Universe {
	u := &Universe{inputs: inputs, nfa: nfa.NewBuilder(), judges: map[*Schema]*inclusion{}}
	u.end = u.newState(true)
	top := &Node{Input: -1, Kind: xmltree.Document, content: u.end, children: []Occurrence{}}
	u.nodes = append(u.nodes, top)
	for i, in := range inputs {
		u.scopes = append(u.scopes, u.newScope(i, in))
		top.children = append(top.children, Occurrence{u.Input(i), 1, 1})
	}
	for i := len(inputs) - 1; i >= 0; i-- {
		top.content = u.newState(false, Edge{u.Input(i), top.content})
	}
	return u
}

func (u *Universe) newScope(i int, in Input) *scope {
	sc := &scope{
		universe:   u,
		input:      i,
		elements:   map[*grammar.Element][]*Node{},
		attributes: map[attributeKey]*Node{},
		texts:      map[textKey]*Node{},
		states:     map[stateKey]*State{},
		contents:   map[*grammar.Pattern]*content{},
	}
	if in.Value != nil {
		sc.root = sc.add(&Node{Kind: xmltree.Attribute, Names: xmltree.OneName(xmltree.Name{Local: "value"}), Value: in.Value})
		return sc
	}
	if in.Grammar == nil {
		in.Grammar = grammar.Any()
	}
	sc.schema = Compile(in.Grammar)
	sc.root = sc.add(&Node{Kind: xmltree.Document, content: u.newState(false), children: []Occurrence{}})
	for _, e := range sc.schema.rootsOr(in.Roots) {
		for _, n := range sc.element(e) {
			sc.root.content.edges = append(sc.root.content.edges, Edge{n, u.end})
			sc.root.children = append(sc.root.children, Occurrence{n, 0, 1})
		}
	}
	if len(sc.root.children) == 1 {
		sc.root.children[0].Min = 1
	}
	if sc.hasComments() {
		sc.commentDocument()
	}
	return sc
}

// Top returns the virtual root, whose i-th child is Input(i).
func (u *Universe) Top() *Node { return u.nodes[0] }

// Input returns a Document node that holds one root element, or, for an atomic variable, an Attribute node.
func (u *Universe) Input(i int) *Node { return u.scopes[i].root }

// Inputs returns what the Universe was made of.
func (u *Universe) Inputs() []Input { return u.inputs }

// Node returns the node with an ID.
func (u *Universe) Node(id int) *Node { return u.nodes[id] }

// Len returns the number of nodes built so far.
func (u *Universe) Len() int { return len(u.nodes) }

func (sc *scope) add(n *Node) *Node {
	u := sc.universe
	n.ID, n.Input, n.scope = len(u.nodes), sc.input, sc
	if n.Kind == xmltree.Attribute || n.Kind == xmltree.Text {
		n.content, n.children = u.end, []Occurrence{}
	}
	u.nodes = append(u.nodes, n)
	return n
}

func (sc *scope) element(e *grammar.Element) []*Node {
	nodes, ok := sc.elements[e]
	if !ok {
		for _, sh := range sc.schema.inputShapes(e) {
			nodes = append(nodes, sc.add(&Node{Kind: xmltree.Element, Names: e.Names, Type: sh.Value, Element: e, Shape: sh, Span: e.Span}))
		}
		sc.elements[e] = nodes
	}
	return nodes
}

func (sc *scope) attribute(u AttrUse) *Node {
	a, key := u.Attribute, attributeKey{u.Attribute, u.Over}
	if sc.attributes[key] == nil {
		sc.attributes[key] = sc.add(&Node{Kind: xmltree.Attribute, Names: a.Names, Value: u.Over, Type: a.Type, Attribute: a, Span: a.Span})
	}
	return sc.attributes[key]
}

func (sc *scope) text(value *strlang.Lang, t *datatype.Type) *Node {
	key := textKey{value, t}
	if sc.texts[key] == nil {
		if value.Has("") {
			value = strlang.Intersect(value, anyText())
		}
		sc.texts[key] = sc.add(&Node{Kind: xmltree.Text, Value: value, Type: t})
	}
	return sc.texts[key]
}

// Simple returns the string values of a node that holds no elements.
func (n *Node) Simple() (*strlang.Lang, bool) {
	switch sh := n.Shape; {
	case sh == nil:
		return n.Value, n.Value != nil
	case sh.Value != nil:
		over, _ := sh.Value.Lang()
		return over, true
	case sh.Bare:
		return strlang.Literal(""), true
	}
	switch c := n.scope.content(n.Shape); {
	case c.hasElements:
		return nil, false
	case c.hasText:
		return strlang.Any(), true
	}
	return blank(), true
}

// Namespaces returns the namespace declarations that a DTD lets input i carry,
// or open if they may have any prefix. A copied element brings along those that
// are in scope for it, and a DTD for the output sees them as attributes.
// With no declarations and open false, a copy brings none.
func (u *Universe) Namespaces(i int) (declarations []*grammar.Attribute, open bool) {
	sc := u.scopes[i]
	if sc.schema == nil {
		return nil, false
	}
	if sc.schema.Grammar.Carries {
		return nil, true
	}
	for _, root := range sc.schema.rootsOr(u.inputs[i].Roots) {
		for _, e := range sc.schema.family(root).members {
			declarations = append(declarations, e.Xmlns...)
			if sc.schema.Grammar.Language != grammar.DTD && slices.ContainsFunc(sc.schema.inputShapes(e), (*Shape).needsNamespace) {
				return nil, true
			}
		}
	}
	return declarations, false
}

// needsNamespace reports whether an element of the shape may need a namespace declaration.
func (sh *Shape) needsNamespace() bool {
	free := xmltree.NamesIn("").Union(xmltree.NamesIn(xmltree.XMLNamespace))
	needs := func(names xmltree.NameSet, t *datatype.Type) bool {
		return !names.Minus(free).IsEmpty() || t.Has(datatype.QName)
	}
	return needs(sh.Element.Names, sh.Value) || slices.ContainsFunc(sh.Attrs, func(u AttrUse) bool {
		return !sh.schema.skips(u) && needs(u.Attribute.Names, u.Attribute.Type)
	})
}
