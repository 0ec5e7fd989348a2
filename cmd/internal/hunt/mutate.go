package main

import (
	"crypto/sha256"
	"fmt"
	"iter"
	"maps"
	"math/rand/v2"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"github.com/xqtc/xqtc/check"
	"github.com/xqtc/xqtc/internal/files/source"
	"github.com/xqtc/xqtc/internal/setup/load"
	"github.com/xqtc/xqtc/internal/setup/problem"
)

// mostMisses is how many attempts in a row may give nothing new before a case counts as exhausted.
const mostMisses = 300

// An edit replaces a stretch of a text.
type edit struct {
	start, end int
	with       string
}

func (e edit) apply(text string) string { return text[:e.start] + e.with + text[e.end:] }

func (e edit) describe(file, text string) string {
	return fmt.Sprintf("%s:%d: %.80q to %.120q", filepath.Base(file), 1+strings.Count(text[:e.start], "\n"), text[e.start:e.end], e.with)
}

// A rewrite replaces a match of a pattern with one of some templates.
type rewrite struct {
	pattern   *regexp.Regexp
	templates []string
}

func rewriting(pattern string, templates ...string) rewrite {
	return rewrite{regexp.MustCompile(pattern), templates}
}

// among is the rewrite that turns any of some words into another.
func among(words string) rewrite {
	list := strings.Fields(words)
	return rewriting(`\b(?:`+strings.Join(list, "|")+`)\b`, list...)
}

// A mutator makes the mutants of a case.
type mutator struct {
	random    *rand.Rand
	scratch   string // where mutated schemas go
	workspace *check.Workspace
	err       error
}

// mutants yields distinct mutants that xqtc can load. Each has one change or, less often, more.
func (m *mutator) mutants(original *subject, loaded *load.Loaded) iter.Seq2[*subject, *load.Loaded] {
	return func(yield func(*subject, *load.Loaded) bool) {
		seen := map[string]bool{original.key(): true}
		s, l := original, loaded
		for misses := 0; misses < mostMisses && m.err == nil; misses++ {
			if len(s.changes) > 2 || m.random.IntN(4) > 0 {
				s, l = original, loaded
			}
			mutant := m.mutate(s, l)
			if mutant == nil || seen[mutant.key()] {
				continue
			}
			seen[mutant.key()] = true
			if next, err := mutant.load(m.workspace); err == nil && !hasFlawedDTD(next) {
				if s, l, misses = mutant, next, 0; !yield(s, l) {
					return
				}
			}
		}
	}
}

// hasFlawedDTD reports whether a DTD breaks a rule that xqtc only notes, and for which Xerces rejects every document.
func hasFlawedDTD(l *load.Loaded) bool {
	return l.Output != nil && len(l.Output.Grammar.Flaws) > 0 ||
		slices.ContainsFunc(l.Inputs, func(in problem.Input) bool { return in.Grammar != nil && len(in.Grammar.Flaws) > 0 })
}

// mutate makes one change to a query or a schema, or returns nil.
func (m *mutator) mutate(s *subject, loaded *load.Loaded) *subject {
	s = s.clone()
	i := m.random.IntN(len(s.queries))
	program := loaded.Stages()[i]
	if len(s.schemas) > 0 && m.random.IntN(4) == 0 {
		return m.mutateSchema(s, pick(m.random, slices.Sorted(maps.Keys(s.schemas))), program.File.Text)
	}
	e, ok := m.queryEdit(program)
	if !ok {
		return nil
	}
	s.texts[s.queries[i]] = e.apply(program.File.Text)
	s.changes = append(s.changes, e.describe(s.queries[i], program.File.Text))
	return s
}

// mutateSchema changes a schema, near a name of the query if it can.
func (m *mutator) mutateSchema(s *subject, key, query string) *subject {
	path, root := splitSchema(s.schemas[key])
	file, err := source.Read(path)
	if err != nil {
		return nil
	}
	text, ok := movable(file)
	if !ok {
		return nil
	}
	e, ok := m.rewrite(text, schemaRewrites(filepath.Ext(path), key == output), func(at int) bool { return concerns(text, at, query) })
	if !ok {
		return nil
	}
	changed := []byte(e.apply(text))
	moved := filepath.Join(m.scratch, fmt.Sprintf("%.8x%s", sha256.Sum256(changed), filepath.Ext(path)))
	if m.err = os.WriteFile(moved, changed, 0o666); m.err != nil {
		return nil
	}
	s.schemas[key] = moved + "#" + root
	s.changes = append(s.changes, key+" "+e.describe(path, text))
	return s
}

// rewrite picks one of the rewrites that apply, and one of its matches: a wanted one if there is any.
func (m *mutator) rewrite(text string, rewrites []rewrite, wanted func(at int) bool) (edit, bool) {
	for _, i := range m.random.Perm(len(rewrites)) {
		r := rewrites[i]
		matches := r.pattern.FindAllStringSubmatchIndex(text, -1)
		if best := slices.DeleteFunc(slices.Clone(matches), func(match []int) bool { return !wanted(match[0]) }); len(best) > 0 {
			matches = best
		}
		if len(matches) > 0 {
			match := pick(m.random, matches)
			return edit{match[0], match[1], string(r.pattern.ExpandString(nil, pick(m.random, r.templates), text, match))}, true
		}
	}
	return edit{}, false
}
