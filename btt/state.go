package btt

import (
	"slices"

	"github.com/xqtc/xqtc/btt/internal/nfa"
	"github.com/xqtc/xqtc/btt/internal/pattern"
	"github.com/xqtc/xqtc/internal/types/grammar"
)

// A State is a set of sequences of siblings. Every State holds at least one.
type State struct {
	ID int // dense within its Universe

	final bool
	edges []Edge
	skips []*State
	scope *scope // until the state is unfolded
	key   stateKey
}

// An Edge reads one node.
type Edge struct {
	Node *Node
	Next *State
}

// A stateKey is a position in a content model. In a gap, text may come before the next element.
type stateKey struct {
	pos   *nfa.Pos
	gap   bool
	mixed bool // any text may fill any gap
}

// Final reports whether the siblings may end right here. They may also end in a state that Skips reach.
func (s *State) Final() bool { return s.final }

// Edges returns the nodes that the state reads itself.
func (s *State) Edges() []Edge { return s.unfolded().edges }

// Skips returns the ε-moves, which keep a record of optional fields linear. They may form cycles.
func (s *State) Skips() []*State { return s.unfolded().skips }

func (u *Universe) newState(final bool, edges ...Edge) *State {
	u.states++
	return &State{ID: u.states - 1, final: final, edges: edges}
}

// A content is the productive part of a shape's content model.
type content struct {
	pattern              *grammar.Pattern // without its text, if it is mixed
	loose, ordered       *grammar.Pattern
	mixed                bool
	hasText, hasElements bool
	children             []Occurrence
}

func (sc *scope) content(sh *Shape) *content {
	c := sc.contents[sh.content]
	if c == nil {
		c = &content{}
		c.pattern, c.mixed = pattern.Unmix(sc.schema.productive(sh.content))
		c.loose = pattern.Loosen(c.pattern)
		c.hasText, c.hasElements = c.mixed || pattern.Holds(c.pattern, grammar.Text), pattern.Holds(c.pattern, grammar.Child)
		sc.contents[sh.content] = c
	}
	return c
}

// Content returns the automaton of the attributes and children.
func (n *Node) Content() *State {
	if n.content == nil {
		n.content = n.build(n.scope.content(n.Shape).loose)
	}
	return n.content
}

// Loose reports whether Content admits more than the schema does, so as to
// stay small. An xs:all or interleave of more than 256 states is then read as
// (a|b|…)*, and a count of more than about 4,096 as unbounded.
// Children and Count are exact all the same.
func (n *Node) Loose() bool {
	if n.Shape == nil {
		return false
	}
	c := n.scope.content(n.Shape)
	return c.loose != c.pattern
}

// Ordered is Content with each large xs:all or interleave in the order
// declared. It leaves valid documents out, unless order cannot be seen.
func (n *Node) Ordered() *State {
	if !n.Loose() {
		return n.Content()
	}
	if n.ordered == nil {
		c := n.scope.content(n.Shape)
		if c.ordered == nil {
			c.ordered = pattern.Loosen(pattern.InOrder(c.pattern, false))
		}
		n.ordered = n.build(c.ordered)
	}
	return n.ordered
}

// build chains the attributes of an element before its children.
func (n *Node) build(children *grammar.Pattern) *State {
	sc, u := n.scope, n.scope.universe
	next := u.end
	text, commented := n.commentedText()
	switch sh := n.Shape; {
	case commented:
		next = text.automaton(sc)
	case sh.Value != nil:
		over, _ := sh.Value.Lang()
		next = u.newState(over.Has(""), Edge{sc.text(over, sh.Value), u.end})
	case !sh.Bare:
		next = sc.state(stateKey{u.nfa.Start(children), true, sc.content(sh).mixed})
	}
	for _, use := range slices.Backward(n.Shape.Attrs) {
		if sc.schema.skips(use) {
			continue
		}
		edge := Edge{sc.attribute(use), next}
		if !use.Attribute.Names.Finite() {
			loop := u.newState(false)
			loop.edges, loop.skips = []Edge{{edge.Node, loop}}, []*State{next}
			if edge.Next = loop; !use.Required {
				next = loop
				continue
			}
		}
		next = u.newState(false, edge)
		if !use.Required {
			next.skips = []*State{edge.Next}
		}
	}
	return next
}

func (sc *scope) state(key stateKey) *State {
	if key.pos.End() && !key.gap {
		return sc.universe.end
	}
	s := sc.states[key]
	if s == nil {
		s = sc.universe.newState(false)
		s.scope, s.key = sc, key
		sc.states[key] = s
	}
	return s
}

func (s *State) unfolded() *State {
	sc, key := s.scope, s.key
	if sc == nil {
		return s
	}
	s.scope = nil
	if key.gap {
		if sc.unfoldGap(s); sc.hasComments() {
			sc.commentGap(s)
		}
		return s
	}
	for _, m := range key.pos.Moves() {
		next := sc.state(stateKey{m.Next, true, key.mixed})
		for _, n := range sc.element(m.Element) {
			s.edges = append(s.edges, Edge{n, next})
		}
	}
	for _, pos := range key.pos.Skips() {
		s.skips = append(s.skips, sc.state(stateKey{pos, false, key.mixed}))
	}
	return s
}

// unfoldGap lets one text node come first. It leads to states that read none, so two are never adjacent.
func (sc *scope) unfoldGap(s *State) {
	here := sc.state(stateKey{s.key.pos, false, s.key.mixed})
	s.skips = []*State{here}
	if s.key.mixed {
		s.edges = []Edge{{sc.text(anyText(), nil), here}}
		return
	}
	for _, pos := range s.key.pos.AfterText() {
		s.edges = append(s.edges, Edge{sc.text(anyText(), nil), sc.state(stateKey{pos: pos})})
	}
	if !slices.ContainsFunc(s.edges, func(e Edge) bool { return e.Next == here }) {
		s.edges = append(s.edges, Edge{sc.text(whitespace(), nil), here})
	}
}
