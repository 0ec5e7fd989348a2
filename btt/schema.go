// Package btt compiles grammars to binary tree types, and answers the
// questions that need only a schema: is this document valid, what does a valid
// one look like, and is every document of one schema valid for another?
//
// An element declaration is first split into Shapes, in which attributes and
// content no longer depend on each other. A query's output is held against a
// Shape's Model, a deterministic automaton. Its inputs are a Universe: a
// nondeterministic automaton on first children and next siblings.
//
// Two invariants make proofs sound. A Universe holds at least every valid
// input, and Shapes with their Under languages hold at most the valid outputs.
// Everything is built on demand, so a large schema costs only what is touched,
// and no result depends on the order in which goroutines touched it.
package btt

import (
	"sync"

	"github.com/xqtc/xqtc/btt/internal/keypath"
	"github.com/xqtc/xqtc/btt/internal/term"
	"github.com/xqtc/xqtc/internal/files/xmltree"
	"github.com/xqtc/xqtc/internal/types/grammar"
)

// A Schema is a grammar with the automata built from it so far. It is safe for concurrent use.
type Schema struct {
	Grammar *grammar.Grammar

	terms     *term.Table
	sizes     sizer
	splitter  splitter
	shapes    memo[*grammar.Element, shapeSet]
	inhabited memo[*grammar.Element, []*Shape]
	retyped   memo[retyping, *grammar.Element]
	pruned    memo[*grammar.Pattern, *grammar.Pattern]
	models    memo[*grammar.Pattern, *Model]
	alphabets memo[*grammar.Pattern, *alphabet]
	described memo[*grammar.Pattern, string]
	expected  memo[progress, []string]
	wanting   memo[progress, []*grammar.Element]
	routes    memo[routeKey, route]
	parents   memo[*grammar.Element, *family]
	paths     memo[*grammar.Key, *keypath.Paths]
	rooted    memo[*grammar.Element, *index[*grammar.Element]]
	globals   func() *index[*grammar.Element]
	entities  func() []string

	hasDefaults func() bool
}

// Compile returns the Schema of a grammar, the same one each time. It does no work yet.
func Compile(g *grammar.Grammar) *Schema {
	if g.Compiled.Load() == nil {
		s := &Schema{Grammar: g, terms: term.NewTable()}
		s.sizes.schema = s
		s.globals = sync.OnceValue(func() *index[*grammar.Element] { return indexOf(g.Globals) })
		s.entities = sync.OnceValue(func() []string { return unparsedEntities(g) })
		s.hasDefaults = sync.OnceValue(func() bool { return findDefaults(g) })
		g.Compiled.CompareAndSwap(nil, s)
	}
	return g.Compiled.Load().(*Schema)
}

// rootsOr returns the roots that a caller named, or else the grammar's own.
func (s *Schema) rootsOr(roots []*grammar.Element) []*grammar.Element {
	if len(roots) == 0 {
		return s.Grammar.Start
	}
	return roots
}

// rootIndex is rootsOr, as an index.
func (s *Schema) rootIndex(roots []*grammar.Element) *index[*grammar.Element] {
	if roots = s.rootsOr(roots); len(roots) != 1 {
		return indexOf(roots)
	}
	return s.rooted.get(roots[0], func() *index[*grammar.Element] { return indexOf(roots) })
}

type retyping struct {
	element *grammar.Element
	name    xmltree.Name
}

// retype returns a declaration as it is under xsi:type, or nil.
func (s *Schema) retype(e *grammar.Element, name xmltree.Name) *grammar.Element {
	if e.Retype == nil {
		return nil
	}
	return s.retyped.get(retyping{e, name}, func() *grammar.Element { return e.Retype(name) })
}

// subtypes returns what an input may say in xsi:type, with the declaration under each.
func (s *Schema) subtypes(e *grammar.Element) (names []xmltree.Name, decls []*grammar.Element) {
	if e.Subtypes == nil {
		return nil, nil
	}
	for _, name := range e.Subtypes() {
		if decl := s.retype(e, name); decl != nil && !s.namesEntities(name, decl) {
			names, decls = append(names, name), append(decls, decl)
		}
	}
	return names, decls
}

// A memo is a cache that goroutines share. Of two that race to fill a key, the first to finish wins.
type memo[K comparable, V any] struct {
	mu     sync.RWMutex
	values map[K]V
}

func (m *memo[K, V]) get(key K, compute func() V) V {
	m.mu.RLock()
	value, ok := m.values[key]
	m.mu.RUnlock()
	if ok {
		return value
	}
	value = compute()
	m.mu.Lock()
	defer m.mu.Unlock()
	if first, ok := m.values[key]; ok {
		return first
	}
	if m.values == nil {
		m.values = map[K]V{}
	}
	m.values[key] = value
	return value
}
