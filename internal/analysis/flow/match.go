package flow

import (
	"slices"

	"github.com/xqtc/xqtc/btt"
	"github.com/xqtc/xqtc/internal/analysis/values"
	"github.com/xqtc/xqtc/internal/files/xmltree"
	"github.com/xqtc/xqtc/internal/lang/core"
	"github.com/xqtc/xqtc/internal/lang/xdm"
)

// A Match says whether the nodes of a type may pass a test, and whether they may fail it.
type Match struct{ Yes, No bool }

// TestsName reports whether a test looks at the node's name.
func TestsName(test xdm.NodeTest) bool {
	named := test.Kind == xmltree.Element || test.Kind == xmltree.Attribute || test.Kind == xmltree.Instruction
	return !test.AnyKind && named && test.Name != xdm.NameTest{} && test.Name != xdm.AnyName()
}

// Plain reports whether a test looks at nothing but the node's kind and name.
func Plain(test xdm.NodeTest) bool {
	if test.TypeName.Space == xmltree.XSDNamespace {
		switch test.TypeName.Local {
		case "anyType":
			return true
		case "untyped":
			return test.Kind == xmltree.Element
		case "untypedAtomic", "anySimpleType", "anyAtomicType":
			return test.Kind == xmltree.Attribute
		}
	}
	return test.Inner == nil && test.TypeName == xmltree.Name{}
}

// Passes applies a test to the nodes of one kind with any of these names.
func Passes(test xdm.NodeTest, kind xmltree.Kind, names xmltree.NameSet) Match {
	return matcherOf(&test).passes(kind, &names)
}

// A matcher is a test that is made ready for many nodes. With no test, it passes none.
type matcher struct {
	test         *xdm.NodeTest
	named, plain bool
}

func matcherOf(test *xdm.NodeTest) matcher {
	if test == nil {
		return matcher{}
	}
	return matcher{test, TestsName(*test), Plain(*test)}
}

func (x matcher) passes(kind xmltree.Kind, names *xmltree.NameSet) Match {
	switch {
	case x.test != nil && x.test.AnyKind:
		return Match{Yes: true}
	case x.test == nil || x.test.Kind != kind:
		return Match{No: true}
	case !x.named:
		return Match{true, !x.plain}
	}
	m := passesName(x.test.Name, *names)
	return Match{m.Yes, m.No || !x.plain}
}

func passesName(test xdm.NameTest, names xmltree.NameSet) (m Match) {
	if !names.Finite() {
		switch {
		case test.AnySpace:
			return Match{true, true}
		case test.AnyLocal:
			space := xmltree.NamesIn(test.Space)
			return Match{names.Overlaps(space), !names.Minus(space).IsEmpty()}
		}
		return Match{names.Has(xmltree.Name{Space: test.Space, Local: test.Local}), true}
	}
	_, listed, _ := names.Mentioned()
	for _, name := range listed {
		passes := test.Matches(name)
		m.Yes, m.No = m.Yes || passes, m.No || !passes
	}
	return m
}

// StaticNames returns the name that a constructor spells out, or every name if it computes one.
func StaticNames(c *core.Construct) xmltree.NameSet {
	if c.NameExpr != nil {
		return xmltree.AllNames()
	}
	return xmltree.OneName(c.Name)
}

// Passing returns the items of t that may pass a test or, if want is false, fail it.
// The count is that of a filter: items may have been dropped.
func (t Type) Passing(test xdm.ItemType, want bool) Type {
	if test == (xdm.ItemType{}) {
		if want {
			return t
		}
		return t.Counted(0, 0)
	}
	dropped := false
	stays := func(m Match) bool {
		if !want {
			m = Match{m.No, m.Yes}
		}
		dropped = dropped || m.No
		return m.Yes
	}
	x := matcherOf(test.Node)
	if x.named {
		t.Nodes = keep(t.Nodes, func(n *btt.Node) bool { return stays(x.passes(n.Kind, &n.Names)) })
	} else {
		t.Nodes = keepKinds(t.Nodes, func(kind xmltree.Kind) bool { return stays(x.passes(kind, nil)) })
	}
	t.Built = keep(t.Built, func(c *core.Construct) bool {
		var names xmltree.NameSet
		if x.named {
			names = StaticNames(c)
		}
		return stays(x.passes(c.Kind, &names))
	})
	if t.Text != nil && !stays(x.passes(xmltree.Text, nil)) {
		t.Text = nil
	}
	t.setUnknown(x.unknownPassing(t.unknownKinds(), stays))
	t = t.funcsPassing(test.Func, want, stays)
	if t.Atomic {
		yes, no := values.None(), t.Atoms
		if test.Atomic != nil {
			yes, no = t.Atoms.Matching(test.Atomic), t.Atoms.NotMatching(test.Atomic)
		}
		stays(Match{!yes.IsEmpty(), !no.IsEmpty()})
		if !want {
			yes = no
		}
		t = t.withAtoms(yes)
	}
	if dropped {
		t.Min = 0
	}
	return t.normal()
}

// Matching returns the sequences of t that are instances of a sequence type.
func (t Type) Matching(st xdm.SequenceType) Type {
	return t.Passing(st.Item, true).Counted(max(t.Min, st.Min), min(t.Max, MaxOf(st)))
}

// MayMismatch reports whether some sequence of t is no instance of a sequence type.
func (t Type) MayMismatch(st xdm.SequenceType) bool {
	return t.Live && (t.Min < st.Min || t.Max > MaxOf(st) || t.Passing(st.Item, false).Max > 0)
}

// MaxOf returns the most items that a sequence type admits.
func MaxOf(st xdm.SequenceType) int {
	if st.Max < 0 {
		return Many
	}
	return st.Max
}

// kindTests has the test of each kind of node, which would otherwise be made anew very often.
var kindTests = func() (tests [16]xdm.NodeTest) {
	for kind := range tests {
		tests[kind].Kind = xmltree.Kind(kind)
	}
	return tests
}()

// keepKinds is keep for a test of kinds. It asks once for each run of a kind, since a large schema has thousands of types.
func keepKinds(nodes []*btt.Node, want func(xmltree.Kind) bool) []*btt.Node {
	var runs [][]*btt.Node
	kept := 0
	for start, end := 0, 0; start < len(nodes); start = end {
		for kind := nodes[start].Kind; end < len(nodes) && nodes[end].Kind == kind; {
			end++
		}
		if want(nodes[start].Kind) {
			runs, kept = append(runs, nodes[start:end]), kept+end-start
		}
	}
	if kept == len(nodes) {
		return nodes
	}
	return slices.Concat(runs...)
}

// OfKind returns the items of t that may be nodes of a kind.
func (t Type) OfKind(kind xmltree.Kind) Type {
	return t.Passing(xdm.ItemType{Node: &kindTests[kind]}, true)
}

// ExceptKind returns the items of t that may be anything but nodes of a kind.
func (t Type) ExceptKind(kind xmltree.Kind) Type {
	return t.Passing(xdm.ItemType{Node: &kindTests[kind]}, false)
}
