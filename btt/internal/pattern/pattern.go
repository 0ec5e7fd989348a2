// Package pattern rewrites and compares grammar patterns. It keeps them in a
// reduced form: NotAllowed occurs only as a whole pattern, and a Choice,
// Sequence or Interleave has two items or more.
package pattern

import (
	"slices"

	"github.com/xqtc/xqtc/internal/types/grammar"
)

// The patterns that have no parts.
var (
	NotAllowed = &grammar.Pattern{Op: grammar.NotAllowed}
	Empty      = &grammar.Pattern{Op: grammar.Empty}
	Text       = &grammar.Pattern{Op: grammar.Text}
)

// Is returns a test for patterns of one kind.
func Is(op grammar.Op) func(*grammar.Pattern) bool {
	return func(p *grammar.Pattern) bool { return p.Op == op }
}

// Group returns the Choice, Sequence or Interleave of some items. A choice of Empty becomes an optional part.
func Group(op grammar.Op, items ...*grammar.Pattern) *grammar.Pattern {
	switch op {
	case grammar.Sequence:
		return grammar.NewSequence(items...)
	case grammar.Interleave:
		return grammar.NewInterleave(items...)
	}
	p := grammar.NewChoice(items...)
	if p.Op == grammar.Choice && slices.ContainsFunc(p.Items, Is(grammar.Empty)) {
		return Repeat(grammar.NewChoice(slices.DeleteFunc(slices.Clone(p.Items), Is(grammar.Empty))...), 0, 1)
	}
	return p
}

// Repeat returns an item from least to most times, and folds (a+)? and its like into one repetition.
func Repeat(item *grammar.Pattern, least, most int) *grammar.Pattern {
	if item.Op == grammar.Repeat && item.Min <= 1 && least <= 1 && most != 0 && (most == 1 || item.Max == 1 || item.Max == grammar.Unbounded) {
		if most == 1 || item.Max == grammar.Unbounded {
			most = item.Max
		}
		return Repeat(item.Items[0], least*item.Min, most)
	}
	return grammar.NewRepeat(item, least, most)
}

// With returns a compound pattern with other items, reduced.
func With(p *grammar.Pattern, items []*grammar.Pattern) *grammar.Pattern {
	if p.Op == grammar.Repeat {
		return Repeat(items[0], p.Min, p.Max)
	}
	return Group(p.Op, items...)
}

// Compound reports whether p is made of items.
func Compound(p *grammar.Pattern) bool {
	return p.Op == grammar.Choice || p.Op == grammar.Sequence || p.Op == grammar.Interleave || p.Op == grammar.Repeat
}

// Rewrite applies a rule to each part of a reduced pattern, innermost first. What the rule leaves alone stays shared.
// The rule never sees a leaf of its own making, though a group may shrink to one.
func Rewrite(p *grammar.Pattern, rule func(*grammar.Pattern) *grammar.Pattern) *grammar.Pattern {
	done := map[*grammar.Pattern]*grammar.Pattern{}
	var visit func(*grammar.Pattern) *grammar.Pattern
	visit = func(p *grammar.Pattern) *grammar.Pattern {
		if !Compound(p) {
			return rule(p)
		}
		if done[p] == nil {
			var items []*grammar.Pattern
			for i, item := range p.Items {
				if changed := visit(item); changed != item {
					if items == nil {
						items = slices.Clone(p.Items)
					}
					items[i] = changed
				}
			}
			if done[p] = p; items != nil {
				done[p] = With(p, items)
			}
			if Compound(done[p]) {
				done[p] = rule(done[p])
			}
		}
		return done[p]
	}
	return visit(p)
}

// Leaves visits the parts of p that have no items, in order. A shared group is visited once.
func Leaves(p *grammar.Pattern, visit func(*grammar.Pattern)) {
	seen := map[*grammar.Pattern]bool{}
	var walk func(*grammar.Pattern)
	walk = func(p *grammar.Pattern) {
		switch {
		case !Compound(p):
			visit(p)
		case !seen[p]:
			seen[p] = true
			for _, item := range p.Items {
				walk(item)
			}
		}
	}
	walk(p)
}

// Holds reports whether p has a leaf of some kind.
func Holds(p *grammar.Pattern, op grammar.Op) (found bool) {
	Leaves(p, func(leaf *grammar.Pattern) { found = found || leaf.Op == op })
	return found
}

// Nullable reports whether p matches nothing at all.
func Nullable(p *grammar.Pattern) bool {
	switch p.Op {
	case grammar.Empty, grammar.Text:
		return true
	case grammar.Choice:
		return slices.ContainsFunc(p.Items, Nullable)
	case grammar.Repeat:
		return p.Min == 0 || Nullable(p.Items[0])
	case grammar.Sequence, grammar.Interleave:
		return !slices.ContainsFunc(p.Items, func(item *grammar.Pattern) bool { return !Nullable(item) })
	}
	return false
}

// Unmix separates the text from a pattern that allows text between all its children.
// Any other pattern is returned as it is.
func Unmix(p *grammar.Pattern) (rest *grammar.Pattern, mixed bool) {
	group := p
	switch {
	case p.Op == grammar.Text:
		return Empty, true
	case p.Op == grammar.Repeat && p.Max == grammar.Unbounded && p.Items[0].Op == grammar.Choice:
		group = p.Items[0]
	case p.Op != grammar.Interleave:
		return p, false
	}
	if !slices.ContainsFunc(group.Items, Is(grammar.Text)) {
		return p, false
	}
	rest = Group(group.Op, slices.DeleteFunc(slices.Clone(group.Items), Is(grammar.Text))...)
	if group != p {
		rest = Repeat(rest, 0, grammar.Unbounded)
	}
	return rest, true
}
