package btt

import (
	"slices"
	"strings"
	"sync/atomic"

	"github.com/xqtc/xqtc/btt/internal/pattern"
	"github.com/xqtc/xqtc/btt/internal/term"
	"github.com/xqtc/xqtc/internal/files/xmltree"
	"github.com/xqtc/xqtc/internal/types/datatype"
	"github.com/xqtc/xqtc/internal/types/grammar"
)

// A Model is a deterministic automaton on an element's children, built on
// demand. Shapes with the same content share one. It is safe for concurrent use.
type Model struct {
	schema  *Schema
	content *grammar.Pattern
	letters *alphabet
	start   *ModelState
	states  memo[*term.Term, *ModelState]
	count   atomic.Int64
}

// A ModelState is what a Model still expects.
type ModelState struct {
	// ID tells the states of one Model apart. It depends on the order in which they were reached, so never sort by it.
	ID int

	model *Model
	term  *term.Term
}

// Model returns the automaton of the children. It ignores whitespace; see Bare and Value.
func (sh *Shape) Model() *Model { return sh.schema.model(sh.content) }

func (s *Schema) model(content *grammar.Pattern) *Model {
	return s.models.get(content, func() *Model {
		m := &Model{schema: s, content: content, letters: s.alphabet(content)}
		m.start = m.state(s.terms.Compile(content))
		return m
	})
}

func (m *Model) state(t *term.Term) *ModelState {
	return m.states.get(t, func() *ModelState { return &ModelState{int(m.count.Add(1)) - 1, m, t} })
}

// Start returns the state before the first child.
func (m *Model) Start() *ModelState { return m.start }

// Elements returns all the declarations that the model mentions, in order. The caller must not change the slice.
func (m *Model) Elements() []*grammar.Element { return m.letters.elements.all }

// String returns the model in the manner of a DTD: "(Title, Artist, ProductNo)".
func (m *Model) String() string { return describeContent(m.content) }

func describeContent(p *grammar.Pattern) string {
	text := p.String()
	if strings.HasPrefix(text, "(") || text == "empty" {
		return text
	}
	return "(" + text + ")"
}

// Accepting reports whether the children may end here.
func (q *ModelState) Accepting() bool { return q.term.Nullable() }

// Dead reports whether no further children can make the content valid.
func (q *ModelState) Dead() bool { return q.term == term.None }

// Expected returns the declarations that may come next, in the order of the model.
func (q *ModelState) Expected() []*grammar.Element {
	return among(q.model.letters.elements.all, q.term.First())
}

// Candidates returns the declarations that an element of this name may match next.
// Only in RELAX NG can there be more than one.
func (q *ModelState) Candidates(name xmltree.Name) []*grammar.Element {
	return possible(nil, q.model.schema.terms, q.term, q.model.letters.elements.named(name))
}

// Next returns the state after an element that is valid for just these declarations.
func (q *ModelState) Next(matched []*grammar.Element) *ModelState {
	return q.model.state(term.Derive(q.model.schema.terms, q.term, matched...))
}

// Text returns the state after text that is not blank.
func (q *ModelState) Text() *ModelState { return q.model.state(q.model.schema.terms.Text(q.term)) }

// possible appends those of the letters that may come next in t.
func possible[L comparable](found []L, tb *term.Table, t *term.Term, letters []L) []L {
	if found == nil && len(letters) == 1 && term.Derive(tb, t, letters[0]) != term.None {
		return slices.Clip(letters)
	}
	for _, letter := range letters {
		if !slices.Contains(found, letter) && term.Derive(tb, t, letter) != term.None {
			found = append(found, letter)
		}
	}
	return found
}

// among returns the members of a set in the order of all.
func among[L any](all []L, set map[term.Letter]bool) (members []L) {
	for _, letter := range all {
		if set[letter] {
			members = append(members, letter)
		}
	}
	return members
}

// An alphabet indexes what a pattern mentions.
type alphabet struct {
	start atomic.Pointer[term.Term] // the pattern's term, once validation has needed it

	elements   index[*grammar.Element]
	attributes index[*grammar.Attribute]
	data       []*datatype.Type
}

// An index finds declarations by name.
type index[D comparable] struct {
	all     []D
	entries []entry        // of each of all
	last    map[string]int // for each local name, 1 + the index of its last entry; "" has the wildcards
	wild    bool           // there are wildcards
}

type entry struct {
	names  *xmltree.NameSet
	prefix string
	before int // 1 + the index of the previous entry of the same local name
}

func (s *Schema) alphabet(p *grammar.Pattern) *alphabet {
	return s.alphabets.get(p, func() *alphabet {
		a, children := &alphabet{}, 0
		pattern.Leaves(p, func(leaf *grammar.Pattern) {
			if leaf.Op == grammar.Child {
				children++
			}
		})
		a.elements.reserve(children)
		pattern.Leaves(p, func(leaf *grammar.Pattern) {
			switch leaf.Op {
			case grammar.Child:
				a.elements.add(leaf.Element, &leaf.Element.Names, leaf.Element.Prefix)
			case grammar.Attr:
				a.attributes.add(leaf.Attribute, &leaf.Attribute.Names, leaf.Attribute.Prefix)
			case grammar.Data:
				a.data = append(a.data, leaf.Type)
			}
		})
		return a
	})
}

func indexOf(elements []*grammar.Element) *index[*grammar.Element] {
	x := &index[*grammar.Element]{}
	for _, e := range elements {
		x.add(e, &e.Names, e.Prefix)
	}
	return x
}

func (x *index[D]) reserve(n int) {
	x.all, x.entries, x.last = make([]D, 0, n), make([]entry, 0, n), make(map[string]int, n)
}

func (x *index[D]) add(decl D, names *xmltree.NameSet, prefix string) {
	name, _ := names.Single()
	last := x.last[name.Local]
	for i := last; i > 0; i = x.entries[i-1].before {
		if x.all[i-1] == decl {
			return
		}
	}
	if x.last == nil {
		x.last = map[string]int{}
	}
	x.all, x.entries = append(x.all, decl), append(x.entries, entry{names, prefix, last})
	x.last[name.Local], x.wild = len(x.all), x.wild || name.Local == ""
}

// find appends the declarations of a local name that pass a test, in order.
func (x *index[D]) find(found []D, local string, test func(entry) bool) []D {
	start := len(found)
	for i := x.last[local]; i > 0; i = x.entries[i-1].before {
		if test(x.entries[i-1]) {
			found = append(found, x.all[i-1])
		}
	}
	slices.Reverse(found[start:])
	return found
}

// withLocal returns the declarations of a local name, in any namespace.
func (x *index[D]) withLocal(local string) []D {
	return x.find(nil, local, func(entry) bool { return true })
}

// named returns the declarations that admit an expanded name.
func (x *index[D]) named(name xmltree.Name) []D {
	admits := func(e entry) bool { return e.names.Has(name) }
	return x.find(x.find(nil, name.Local, admits), "", admits)
}

// spelled returns the declarations that a DTD writes with this prefix and local name.
func (x *index[D]) spelled(prefix, local string) []D {
	return x.find(nil, local, func(e entry) bool {
		return e.prefix == prefix || prefix == "xml" && e.names.Has(xmltree.Name{Space: xmltree.XMLNamespace, Local: local})
	})
}
