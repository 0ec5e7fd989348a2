package solver

import (
	"math/rand/v2"
	"slices"

	"github.com/xqtc/xqtc/internal/files/arena"
	"github.com/xqtc/xqtc/internal/files/xmltree"
	"github.com/xqtc/xqtc/internal/strings/strlang"
	"github.com/xqtc/xqtc/internal/types/datatype"
	"github.com/xqtc/xqtc/logic"
)

// maxModelNodes is the most nodes in a model. A schema or a formula can force exponentially many.
const maxModelNodes = 1_000_000

// A model is an answer written out as XML.
type model struct {
	*search
	rng     *rand.Rand // nil for the plainest values
	root    *xmltree.Node
	nodes   arena.Arena[xmltree.Node]
	origins []*answer       // see originOf
	loose   []*xmltree.Node // the elements whose type is read loosely
	free    []*xmltree.Node // see Result.Free
	chosen  map[fitKey]string
}

// writeOut returns the first tree of a forest, or nil if it is too large.
func (s *search) writeOut(forest *answer, rng *rand.Rand) *model {
	if forest.size > maxModelNodes*plainWeight {
		return nil
	}
	m := &model{search: s, rng: rng, chosen: map[fitKey]string{}}
	m.root = m.tree(forest, nil)
	return m
}

// tree returns the first tree of a forest that is not empty. It does not add it to the parent.
func (m *model) tree(forest *answer, parent *xmltree.Node) *xmltree.Node {
	n, label := forest.node, m.empty
	if forest.parts != nil {
		label = forest.parts.label
	}
	tree := m.nodes.New()
	tree.Kind, tree.Parent, tree.Order = n.Kind, parent, uint64(len(m.origins))
	m.origins = append(m.origins, forest)
	if n.hasName() {
		m.christen(tree, n, label)
	}
	if n.hasValue() {
		if tree.Value = m.value(n, label); forest.parts == nil && n.Kind == xmltree.Text || label == m.empty && n.Kind == xmltree.Attribute {
			m.free = append(m.free, tree)
		}
		return tree
	}
	if n.Loose() {
		m.loose = append(m.loose, tree)
	}
	for f := m.unfold(forest.child); f.node != nil; f = m.unfold(f.sibling) {
		if child := m.tree(f, tree); child.Kind == xmltree.Attribute && n.Kind == xmltree.Element {
			tree.Attrs = append(tree.Attrs, child)
		} else {
			tree.Children = append(tree.Children, child)
		}
	}
	return tree
}

// originOf returns the forest that a node is the first tree of. Until the model is ranked, Order says which that is.
func (m *model) originOf(n *xmltree.Node) *answer { return m.origins[n.Order] }

// christen gives a node its name, with the prefix and the namespace declarations that a DTD demands.
func (m *model) christen(tree *xmltree.Node, n *node, label *term) {
	if tree.Name = n.name; !n.named {
		var taken []xmltree.Name
		if n.Kind == xmltree.Attribute && tree.Parent != nil {
			for _, a := range tree.Parent.Attrs {
				taken = append(taken, a.Name)
			}
		}
		var ok bool
		if tree.Name, ok = m.name(n, label, taken); !ok {
			tree.Name, _ = m.name(n, label, nil)
		}
	}
	switch {
	case tree.Name.Space == xmltree.XSINamespace:
		tree.Prefix = "xsi"
	case tree.Name.Space == xmltree.XMLNamespace:
		tree.Prefix = "xml"
	case n.Kind == xmltree.Attribute && n.Attribute != nil:
		tree.Prefix = n.Attribute.Prefix
	case n.Kind == xmltree.Element && n.Element != nil:
		tree.Prefix = n.Element.Prefix
	}
}

func (m *model) value(n *node, label *term) string {
	key := fitKey{label: label, node: n}
	value, known := m.chosen[key]
	if !known || m.rng != nil {
		value = m.choose(n.Type, m.values(n, label))
		m.chosen[key] = value
	}
	return value
}

// choose returns a member of allowed. Best is one that is surely valid for the type, and that looks like data.
func (m *model) choose(t *datatype.Type, allowed *strlang.Lang) string {
	preferred := []*strlang.Lang{allowed}
	if t != nil {
		samples := slices.DeleteFunc(slices.Clone(t.Samples(m.rng)), func(s string) bool { return xmltree.IsBlank(s) || !allowed.Has(s) })
		if len(samples) > 0 && m.rng != nil {
			return samples[m.rng.IntN(len(samples))]
		}
		if len(samples) > 0 && len(samples[0]) <= maxSample {
			return samples[0]
		}
		if over, under := t.Lang(); over != under {
			preferred = []*strlang.Lang{strlang.Intersect(allowed, under), allowed}
		}
	}
	for _, lang := range preferred {
		for _, l := range []*strlang.Lang{strlang.Minus(lang, blanks()), lang} {
			if s, ok := m.member(l); ok {
				return s
			}
		}
	}
	return "a"
}

// maxSample is the longest sample of a type that is taken without looking for a shorter value.
const maxSample = 32

func (m *model) member(l *strlang.Lang) (string, bool) {
	if m.rng != nil {
		return l.Random(m.rng)
	}
	return l.Shortest()
}

func blanks() *strlang.Lang { return strlang.Over(strlang.Space()) }

// isUnusual reports whether a node would distract from the point of a model, or needs something else to refer to.
func isUnusual(n *node) bool {
	switch {
	case n.Kind == xmltree.Text:
		return n.Type == nil && strlang.Subset(n.Value, blanks())
	case n.Kind != xmltree.Attribute:
		return isComment(n.Kind)
	}
	return n.name.Space == xmltree.XSINamespace || n.Type != nil && (n.Type.Role() == datatype.IDREF || n.Type.Role() == datatype.Entity)
}

// satisfies reports whether f holds at the root of the model.
func (m *model) satisfies(f *logic.Formula) bool {
	m.work.steps += len(m.origins)
	return logic.HoldsWith(f, m.root, func(atom *logic.Formula, n *xmltree.Node) bool {
		origin := m.originOf(n)
		if atom.Op() == logic.OpMark {
			return origin.parts != nil && origin.parts.label.has(literalOf(here, atom))
		}
		return m.judge(atom, origin.node) == always
	})
}
