package flow

import (
	"cmp"
	"math"
	"slices"

	"github.com/xqtc/xqtc/btt"
	"github.com/xqtc/xqtc/internal/analysis/values"
	"github.com/xqtc/xqtc/internal/lang/core"
	"github.com/xqtc/xqtc/internal/lang/xdm"
	"github.com/xqtc/xqtc/internal/strings/strlang"
)

// Many is the Max of a sequence with no bound on its length. No processor holds a longer one.
const Many = math.MaxInt32

// A Type says which items a sequence may hold, and how many. The zero Type is
// that of an expression that never gives a value: it is not reached, or always fails.
type Type struct {
	Live     bool
	Min, Max int

	Nodes   []*btt.Node       // input nodes, by ID
	Copied  bool              // some of Nodes may be copies, inside constructed trees
	Built   []*core.Construct // constructed nodes
	Text    *strlang.Lang     // text nodes inside constructed trees; nil if there are none
	Atoms   values.Set        // never the empty sequence; meaningful only if Atomic
	Atomic  bool
	Unknown bool // nodes of which at most the kind is known
	Funcs   bool // maps, arrays and functions

	never kinds  // what the Unknown nodes are not
	funcs []Func // which of those; any, if there are none
}

// Empty returns the type of the empty sequence.
func Empty() Type { return Type{Live: true} }

// Anything returns the type of every sequence.
func Anything() Type {
	return Type{Live: true, Max: Many, Atoms: values.Anything(), Atomic: true, Unknown: true, Funcs: true}
}

// Scalar returns the type of an optional atomic value.
func Scalar(s values.Set) Type {
	t := Type{Live: !s.IsEmpty(), Min: 1, Max: 1}.withAtoms(s)
	if s.HasAbsent() {
		t.Min = 0
	}
	return t.normal()
}

// Declared returns all that a sequence type admits.
func Declared(st xdm.SequenceType) Type { return Anything().Matching(st) }

func oneOf(nodes ...*btt.Node) Type { return Type{Live: true, Min: 1, Max: 1, Nodes: nodes}.normal() }

func (t Type) withAtoms(s values.Set) Type {
	t.Atoms = s.Present()
	t.Atomic = !t.Atoms.IsEmpty()
	return t
}

// Values returns the atomic items of t.
func (t Type) Values() values.Set {
	if !t.Atomic {
		return values.None()
	}
	return t.Atoms
}

// HasNodes reports whether an item may be a node.
func (t Type) HasNodes() bool { return len(t.Nodes) > 0 || t.HasOtherNodes() }

// HasOtherNodes reports whether an item may be a node that is neither in the input nor a copy of one.
func (t Type) HasOtherNodes() bool { return len(t.Built) > 0 || t.Text != nil || t.Unknown }

// OnlyInput reports whether every item is a node of an input document.
func (t Type) OnlyInput() bool { return !t.Atomic && !t.Funcs && !t.Copied && !t.HasOtherNodes() }

// OnlyAtoms reports whether every item is an atomic value.
func (t Type) OnlyAtoms() bool { return !t.HasNodes() && !t.Funcs }

// OnlyNodes returns the nodes among the items of t.
func (t Type) OnlyNodes() Type {
	if t.Atomic || t.Funcs {
		t.Atomic, t.Funcs, t.Min = false, false, 0
	}
	return t.normal()
}

// normal makes the count agree with the items.
func (t Type) normal() Type {
	if !t.HasNodes() && !t.Atomic && !t.Funcs {
		t.Max = 0
	}
	switch {
	case !t.Live || t.Min > t.Max:
		return Type{}
	case t.Max == 0:
		return Empty()
	}
	return t
}

// Counted returns the items of t with another count.
func (t Type) Counted(least, most int) Type {
	t.Min, t.Max = least, most
	return t.normal()
}

// Item returns the type of one item of t.
func (t Type) Item() Type { return t.Counted(1, 1) }

// Times returns the type of a loop that gives t for each item of another sequence.
func (t Type) Times(in Type) Type {
	if !t.Live && in.Live && in.Min == 0 {
		return Empty()
	}
	return t.Counted(product(t.Min, in.Min), product(t.Max, in.Max))
}

func product(a, b int) int { return int(min(int64(a)*int64(b), Many)) }
func sum(a, b int) int     { return int(min(int64(a)+int64(b), Many)) }

// Or returns the type of a sequence that is a t or a u.
func (t Type) Or(u Type) Type {
	if !t.Live {
		return u
	}
	if !u.Live {
		return t
	}
	return t.merge(u).Counted(min(t.Min, u.Min), max(t.Max, u.Max))
}

// Then returns the type of a t followed by a u.
func (t Type) Then(u Type) Type {
	if !t.Live || !u.Live {
		return Type{}
	}
	return t.merge(u).Counted(sum(t.Min, u.Min), sum(t.Max, u.Max))
}

// concatenation is Then over many types, in time close to linear.
func concatenation(types []Type) Type {
	switch len(types) {
	case 0:
		return Empty()
	case 1:
		return types[0]
	}
	return concatenation(types[:len(types)/2]).Then(concatenation(types[len(types)/2:]))
}

func (t Type) merge(u Type) Type {
	t.Nodes = union(t.Nodes, u.Nodes)
	t.Built = unionBuilt(t.Built, u.Built)
	t.Copied = t.Copied || u.Copied
	t.setUnknown(t.unknownKinds() | u.unknownKinds())
	if u.Funcs {
		t = t.withFuncs(unionFuncs(t.FuncItems(), u.FuncItems()))
	}
	if t.Text == nil {
		t.Text = u.Text
	} else if u.Text != nil {
		t.Text = strlang.Union(t.Text, u.Text)
	}
	if !t.Atomic {
		t.Atoms, t.Atomic = u.Atoms, u.Atomic
	} else if u.Atomic {
		t.Atoms = t.Atoms.Union(u.Atoms)
	}
	return t
}

func byID(a, b *btt.Node) int { return cmp.Compare(a.ID, b.ID) }

func union(a, b []*btt.Node) []*btt.Node {
	if len(a) == 0 {
		return b
	}
	if len(b) == 0 || slices.Equal(a, b) {
		return a
	}
	return sorted(slices.Concat(a, b))
}

// fewBuilt is the number of constructors up to which a search is quicker than a table.
const fewBuilt = 16

func unionBuilt(a, b []*core.Construct) []*core.Construct {
	if len(a) == 0 {
		return b
	}
	if len(b) == 0 || len(b) <= len(a) && slices.Equal(a[:len(b)], b) {
		return a
	}
	if len(b) <= fewBuilt {
		return append(slices.Clip(a), keep(b, func(c *core.Construct) bool { return !slices.Contains(a, c) })...)
	}
	seen := make(map[*core.Construct]bool, len(a))
	for _, c := range a {
		seen[c] = true
	}
	a = slices.Clip(a)
	for _, c := range b {
		if !seen[c] {
			a = append(a, c)
		}
	}
	return a
}

// Common returns the nodes that are in both lists, which are sorted by ID.
func Common(a, b []*btt.Node) []*btt.Node {
	if len(a) > len(b) {
		a, b = b, a
	}
	if len(a) > 0 && &a[0] == &b[0] {
		return a
	}
	return keep(a, func(n *btt.Node) bool {
		i, found := 0, len(b) > 0 && b[0] == n
		if !found {
			i, found = slices.BinarySearchFunc(b, n, byID)
		}
		if b = b[i:]; found {
			b = b[1:]
		}
		return found
	})
}

// keep filters a list without changing it.
func keep[T any](list []T, want func(T) bool) []T {
	for i, x := range list {
		if !want(x) {
			kept := slices.Clone(list[:i])
			for _, y := range list[i+1:] {
				if want(y) {
					kept = append(kept, y)
				}
			}
			return kept
		}
	}
	return list
}

// patience is how often a growing type is joined exactly before it is widened.
const patience = 6

// A cell is a type that only grows, and that stops growing after finitely many steps.
type cell struct {
	Type
	counts, atoms, sizes int // how often each has grown
}

// grow joins t into the cell, and reports whether that changed it.
func (c *cell) grow(t Type) bool { return c.growUpTo(t, nil) }

// growUpTo is grow for values whose size a guard may hold below one of some limits. Widening stops at each.
func (c *cell) growUpTo(t Type, limits []int) bool {
	old, next := c.Type, c.Or(t)
	if !old.Live {
		c.Type = next
		return next.Live
	}
	counts := next.Min != old.Min || next.Max != old.Max
	if counts {
		if c.counts++; c.counts > patience && next.Max != old.Max {
			next.Max = Many
		}
		if c.counts > patience && next.Min != old.Min {
			next.Min = min(next.Min, 1)
		}
	}
	atoms := next.Atomic != old.Atomic || next.Atomic && !next.Atoms.Equal(old.Atoms)
	if atoms && old.Atomic {
		if c.atoms++; c.atoms > patience {
			next.Atoms = old.Atoms.WidenUpTo(next.Atoms, limits)
			atoms = !next.Atoms.Equal(old.Atoms)
		}
	}
	if old.Text != nil && next.Text != old.Text {
		next.Text = strlang.Any()
	}
	funcs := !slices.Equal(old.FuncItems(), next.FuncItems())
	if funcs {
		if c.sizes++; c.sizes > patience {
			next.funcs = widenedFuncs(old.FuncItems(), next.FuncItems())
		}
	}
	c.Type = next
	return counts || atoms || next.Text != old.Text || len(next.Nodes) != len(old.Nodes) || len(next.Built) != len(old.Built) ||
		next.Copied != old.Copied || next.unknownKinds() != old.unknownKinds() || funcs
}
