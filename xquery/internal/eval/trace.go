package eval

import (
	"slices"

	"github.com/xqtc/xqtc/internal/files/xmltree"
	"github.com/xqtc/xqtc/internal/lang/core"
	"github.com/xqtc/xqtc/internal/lang/xdm"
)

// A Trace records what a run did. One Trace may serve the stages of a pipeline in turn.
type Trace struct {
	Steps     int
	ReadClock bool // whether the current time was asked for
	External  bool // whether Inputs.External was asked for a result
	LookedUp  bool // whether fn:function-lookup found a function
	Ways      int  // the most ways that one choice of the processor had
	// Improvised holds the calls for which another processor may give any other result.
	Improvised []core.Expr
	// Named is true of those among them that only ever gave the names of stored documents, which are as the engine gives them.
	Named map[core.Expr]bool
	// Answers holds the calls that were not run, each with the least sure way in which it was answered.
	Answers map[core.Expr]Answer

	// Observe, if it is set, is told the value of every expression that gives one.
	// Unless that is whole, the run needed only these first items.
	Observe func(e core.Expr, items xdm.Sequence, whole bool)
	// Stepped, if it is set, is told how many nodes each step finds from each node, before its predicates.
	Stepped func(e *core.Step, from *xmltree.Node, found int)

	// originals maps the top of each copied subtree to what it copies, and the root of each constructed tree to nil.
	originals map[*xmltree.Node]*xmltree.Node
}

// An Answer says where the result of a call came from.
type Answer uint8

// The answers, from the surest.
const (
	Requested Answer = iota + 1 // the request among the inputs
	Installed                   // the project, as it would lie in the database
	StoodIn                     // Inputs.External
)

// Origin returns the node of an input that n is, or is a copy of. It is nil if a query built n.
// Text that was merged has the origin of its first piece.
func (t *Trace) Origin(n *xmltree.Node) *xmltree.Node {
	for n != nil {
		original, made := t.original(n)
		if !made {
			break
		}
		n = original
	}
	return n
}

// original returns what n is a direct copy of, and whether a query made n at all.
func (t *Trace) original(n *xmltree.Node) (original *xmltree.Node, made bool) {
	if original, made = t.originals[n]; made || n.Parent == nil {
		return original, made
	}
	parent, made := t.original(n.Parent)
	switch {
	case parent == nil:
		return nil, made
	case n.Kind == xmltree.Attribute:
		return parent.Attr(n.Name), true
	}
	return parent.Children[slices.Index(n.Parent.Children, n)], true
}

func (t *Trace) record(n, original *xmltree.Node) {
	if t == nil {
		return
	}
	if t.originals == nil {
		t.originals = map[*xmltree.Node]*xmltree.Node{}
	}
	t.originals[n] = original
}
