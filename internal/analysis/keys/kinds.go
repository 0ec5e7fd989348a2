package keys

import (
	"fmt"
	"slices"

	"github.com/xqtc/xqtc/btt"
	"github.com/xqtc/xqtc/internal/analysis/flow"
	"github.com/xqtc/xqtc/internal/files/xmltree"
	"github.com/xqtc/xqtc/internal/lang/xdm"
	"github.com/xqtc/xqtc/internal/strings/strlang"
)

// A kind is a set of types of input nodes. There is one for each set, so that what is asked of it is worked out once.
type kind struct {
	nodes []*btt.Node
	t     flow.Type
	input int // -1 if they are of several
	lang  func() *strlang.Lang
	below func() *kind
}

type kinds struct {
	types   *flow.Analysis
	byIDs   map[string]*kind
	bySlice map[sliceKey]*kind
	meets   map[[2]*kind]*kind
	steps   map[stepKey]flow.Type
	answers map[question]bool
}

type sliceKey struct {
	first **btt.Node
	n     int
}

type stepKey struct {
	from *kind
	move
}

type question struct {
	what string
	of   [4]*strlang.Lang
}

func newKinds(a *flow.Analysis) *kinds {
	return &kinds{a, map[string]*kind{}, map[sliceKey]*kind{}, map[[2]*kind]*kind{}, map[stepKey]flow.Type{}, map[question]bool{}}
}

func memo[K comparable, V any](known map[K]V, key K, find func() V) V {
	v, ok := known[key]
	if !ok {
		v = find()
		known[key] = v
	}
	return v
}

// kindOf returns nil for no types.
func (ks *kinds) kindOf(nodes []*btt.Node) *kind {
	if len(nodes) == 0 {
		return nil
	}
	return memo(ks.bySlice, sliceKey{&nodes[0], len(nodes)}, func() *kind {
		return memo(ks.byIDs, fmt.Sprint(idsOf(nodes)), func() *kind {
			k := &kind{nodes: nodes, t: inputNode(nil, nodes).t, input: nodes[0].Input}
			for _, n := range nodes {
				if n.Input != k.input {
					k.input = -1
				}
			}
			k.below = once(func() *kind { return ks.kindOf(ks.types.Below(nodes)) })
			k.lang = once(func() *strlang.Lang {
				l := flow.Spellings(nodes)
				if isStripped(ks.types) && !strlang.Disjoint(l, blank()) {
					return strlang.Optional(l)
				}
				return l
			})
			return k
		})
	})
}

// isTrimmed reports whether the query sees other strings in its input than a validator does.
func isTrimmed(a *flow.Analysis) bool {
	return a.Problem.Program.Space != nil && a.Problem.Program.Space.Trim
}

// isStripped reports whether the query sees its input without some blank text.
func isStripped(a *flow.Analysis) bool {
	sheet := a.Problem.Program.Stylesheet
	return sheet != nil && sheet.Strips != nil
}

func (ks *kinds) meet(a, b *kind) *kind {
	if a == b || a == nil || b == nil {
		if a != b {
			return nil
		}
		return a
	}
	return memo(ks.meets, [2]*kind{a, b}, func() *kind { return ks.kindOf(flow.Common(a.nodes, b.nodes)) })
}

func (ks *kinds) toward(from *kind, m move) flow.Type {
	return memo(ks.steps, stepKey{from, m}, func() flow.Type { return ks.types.Step(from.t, m.axis, m.test) })
}

var (
	toParent     = move{xdm.Parent, xdm.NodeTest{AnyKind: true}}
	toAncestors  = move{xdm.Ancestor, xdm.NodeTest{AnyKind: true}}
	toChildren   = move{xdm.Child, xdm.NodeTest{AnyKind: true}}
	toAttributes = move{xdm.Attribute, xdm.NodeTest{Kind: xmltree.Attribute, Name: xdm.AnyName()}}
	toElements   = move{xdm.Child, anyElement}
)

// mayHold reports whether a node of one kind may be an ancestor of one of another.
func (ks *kinds) mayHold(outer, inner *kind) bool {
	return ks.meet(outer, ks.kindOf(ks.toward(inner, toAncestors).Nodes)) != nil
}

// byName returns the step from their parent by the name of the first of some elements or attributes.
func (k *kind) byName() (move, bool) {
	first, m := k.nodes[0], toElements
	if first.Kind == xmltree.Attribute {
		m = toAttributes
	}
	name, single := first.Names.Single()
	m.test.Name = xdm.NameTest{Space: name.Space, Local: name.Local}
	return m, single
}

// passes reports whether a step to the children or the attributes of their parent selects all nodes of a kind.
func (k *kind) passes(m move) bool {
	return !slices.ContainsFunc(k.nodes, func(n *btt.Node) bool {
		return (n.Kind == xmltree.Attribute) != (m.axis == xdm.Attribute) || flow.Passes(m.test, n.Kind, n.Names).No
	})
}

func (k *kind) all(want xmltree.Kind) bool {
	for _, n := range k.nodes {
		if n.Kind != want {
			return false
		}
	}
	return true
}

func (ks *kinds) subset(a, b *strlang.Lang) bool {
	return memo(ks.answers, question{"subset", [4]*strlang.Lang{a, b}}, func() bool { return strlang.Subset(a, b) })
}

// splitsAlike reports whether a string that is a·r and b·s has just one way to be cut into those.
func (ks *kinds) splitsAlike(a, r, b, s *strlang.Lang) bool {
	longer := func(short, rest, long, after *strlang.Lang) bool {
		more := strlang.Intersect(strlang.LeftQuotient(short, long), strlang.Length(1, -1))
		return !strlang.Disjoint(rest, strlang.Concat(more, after))
	}
	return memo(ks.answers, question{"splits", [4]*strlang.Lang{a, r, b, s}}, func() bool { return !longer(a, r, b, s) && !longer(b, s, a, r) })
}

// spellsOnce reports whether two numerals of these languages are the same if their numbers are.
func (ks *kinds) spellsOnce(a, b *strlang.Lang) bool {
	if ks.subset(a, decimals()) && ks.subset(b, decimals()) {
		return true
	}
	either := strlang.Union(a, b)
	lo, hi := either.Lengths()
	return lo == hi && ks.subset(either, digits())
}

var digits = lazily(`[0-9]+`)
