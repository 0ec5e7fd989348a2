package rules

import (
	"fmt"
	"slices"
	"strings"

	"github.com/xqtc/xqtc/btt"
	. "github.com/xqtc/xqtc/infer/internal/kernel"
	"github.com/xqtc/xqtc/infer/internal/query"
	"github.com/xqtc/xqtc/internal/analysis/flow"
	"github.com/xqtc/xqtc/internal/files/xmltree"
	"github.com/xqtc/xqtc/internal/lang/core"
	"github.com/xqtc/xqtc/internal/lang/fn"
	"github.com/xqtc/xqtc/internal/lang/xdm"
	"github.com/xqtc/xqtc/internal/types/grammar"
	"github.com/xqtc/xqtc/logic"
)

// A join compares a field with a value. If the value is the same throughout a violation, a proposition
// can stand for "this node has that value". The IDs of an input, and the xs:key, xs:unique and xs:keyref
// of its root element, then say that it holds at one node at most, or at one at least.

// A selection is the nodes of one input that the paths of a key lead to.
type selection struct {
	nodes []*btt.Node    // their types
	is    *logic.Formula // true at just those nodes
}

// A uniqueField is a selection of nodes whose strings all differ.
type uniqueField struct {
	selection
	references []selection // each of their strings is that of one of the nodes
}

// keys is what the identity constraints of the inputs say.
type keys struct {
	unique []*uniqueField
	Axiom  *logic.Formula // at the top: the fields of keys are there, and references have something to refer to
}

// KeysOfInputs reads the identity constraints, once.
func (c *Rules) KeysOfInputs() *keys {
	if c.keys != nil {
		return c.keys
	}
	c.keys = &keys{Axiom: c.B.True()}
	for i, in := range c.Flow.Problem.Inputs {
		if in.Atomic != nil || in.Grammar == nil || c.Schemaless {
			continue
		}
		for _, root := range c.RootElement(c.Inputs[i]).Nodes {
			c.readKeys(root)
		}
	}
	return c.keys
}

func (c *Rules) readKeys(root *btt.Node) {
	b, declared := c.B, root.Element.Keys
	if len(declared) == 0 {
		return
	}
	start := selection{[]*btt.Node{root}, b.And(c.Typed([]*btt.Node{root}), c.AtParent(b.Kind(xmltree.Document)))}
	// A reference may also be to the keys of another element of the same declaration, inside this one.
	alone := !slices.ContainsFunc(c.Flow.Below(start.nodes), func(n *btt.Node) bool { return n.Element != nil && slices.Contains(n.Element.Keys, declared[0]) })
	fieldOf := func(key *grammar.Key) selection {
		if len(key.Fields) != 1 {
			return selection{}
		}
		return c.follow(c.follow(start, key.Selector, key), key.Fields[0], key)
	}
	for _, key := range declared {
		if key.Required {
			c.requireFields(c.follow(start, key.Selector, key), key)
		}
		field := &uniqueField{selection: fieldOf(key)}
		if key.Refers != nil || !field.isComparable() {
			continue
		}
		c.keys.unique = append(c.keys.unique, field)
		for _, other := range declared {
			if reference := fieldOf(other); alone && other.Refers == key && field.isVerbatim() && reference.isVerbatim() && reference.isComparable() {
				field.references = append(field.references, reference)
				c.keys.Axiom = b.And(c.keys.Axiom, b.Or(b.Not(b.Somewhere(reference.is)), b.Somewhere(field.is)))
			}
		}
	}
}

// requireFields adds to the axiom that the selected elements have each field of a key that is one step away.
func (c *Rules) requireFields(selected selection, key *grammar.Key) {
	b := c.B
	for _, path := range key.Fields {
		field := c.follow(selected, path, key)
		if len(field.nodes) > 0 && !strings.ContainsAny(path, "/|*") && path != "." && !slices.ContainsFunc(field.nodes, hasDefault) {
			_, test := keyStep(path, key)
			c.keys.Axiom = b.And(c.keys.Axiom, b.Not(b.Somewhere(b.And(selected.is, b.Not(c.Along(xdm.Child, c.NodeTest(test)))))))
		}
	}
}

func hasDefault(n *btt.Node) bool { return n.Attribute != nil && n.Attribute.Default != nil }

// follow returns the nodes that a path of a key selects. It returns none if a wildcard may admit one on the way.
func (c *Rules) follow(from selection, path string, key *grammar.Key) selection {
	b, all, is := c.B, flow.Empty(), c.B.False()
	if len(from.nodes) == 0 {
		return selection{}
	}
	for branch := range strings.SplitSeq(path, "|") {
		t, f := flow.Type{Live: true, Max: 1, Nodes: from.nodes}, from.is
		branch, deep := strings.CutPrefix(branch, ".//")
		if deep {
			t, f = c.Flow.Step(t, xdm.DescendantOrSelf, xdm.NodeTest{Kind: xmltree.Element}), b.And(b.Kind(xmltree.Element), c.Along(xdm.AncestorOrSelf, f))
		}
		for step := range strings.SplitSeq(branch, "/") {
			if slices.ContainsFunc(t.Nodes, isWild) {
				return selection{}
			}
			if step != "." {
				axis, test := keyStep(step, key)
				t, f = c.Flow.Step(t, axis, test), b.And(c.NodeTest(test), c.AtParent(f))
			}
		}
		all, is = all.Or(t), b.Or(is, f)
	}
	if slices.ContainsFunc(all.Nodes, isWild) {
		return selection{}
	}
	return selection{all.Nodes, b.And(c.Typed(all.Nodes), is)}
}

func isWild(n *btt.Node) bool { return !n.Names.Finite() }

// keyStep reads one step of the path of a key.
func keyStep(step string, key *grammar.Key) (xdm.Axis, xdm.NodeTest) {
	axis, test := xdm.Child, xdm.NodeTest{Kind: xmltree.Element}
	if name, ok := strings.CutPrefix(step, "@"); ok {
		axis, test.Kind, step = xdm.Attribute, xmltree.Attribute, name
	}
	prefix, local, prefixed := strings.Cut(step, ":")
	if !prefixed {
		prefix, local = "", step
	}
	test.Name = xdm.NameTest{Space: key.Namespaces[prefix], AnySpace: step == "*", AnyLocal: local == "*"}
	if local != "*" {
		test.Name.Local = local
	}
	return axis, test
}

// isComparable reports whether the nodes have values, which are equal if their strings are.
func (s selection) isComparable() bool {
	return len(s.nodes) > 0 && !slices.ContainsFunc(s.nodes, func(n *btt.Node) bool {
		return n.Type == nil || n.Element != nil && n.Element.Nil != nil || !n.Type.Verbatim() && (n.Type != s.nodes[0].Type || !query.Within(n.Type, n.Type))
	})
}

// isVerbatim reports whether the values of the nodes are just their strings.
func (s selection) isVerbatim() bool {
	return !slices.ContainsFunc(s.nodes, func(n *btt.Node) bool { return n.Type == nil || !n.Type.Verbatim() || hasDefault(n) })
}

// uniqueFields returns the unique fields that a node of these types may be.
func (c *Rules) uniqueFields(nodes []*btt.Node) []*uniqueField {
	fields := Filtered(c.KeysOfInputs().unique, func(f *uniqueField) bool { return len(flow.Common(f.nodes, nodes)) > 0 })
	notID := func(n *btt.Node) bool { return n.Kind != xmltree.Attribute || n.Type == nil || !n.Type.IsID() }
	if c.DocumentOf(nodes) != nil && !slices.ContainsFunc(nodes, notID) && c.Flow.Problem.Inputs[nodes[0].Input].Grammar.HasUniqueIDs() {
		fields = append(fields, &uniqueField{selection: selection{nodes, c.B.True()}})
	}
	return fields
}

// joins returns what follows if a field is found equal to a value, as in //part[@id = $ref], and if it is not. The
// value is an item of the operand. Inputs keep their keys, so the proposition can hold at just the node with that
// value.
func (c *Rules) joins(field, value *Item, operand core.Expr, in *Env) Condition {
	k := EitherWay
	if field = inputBehind(field); field == nil || !query.IsText(c.TypeOf(value).Values()) {
		return k
	}
	for _, unique := range c.uniqueFields(field.At.Nodes) {
		s := c.termWriter()
		name, invariant := s.name(s.item(value))
		if !invariant && c.Flow.Atomized(c.Flow.Of(operand)).Max == 1 {
			s, ok := c.term(operand, in)
			name, invariant = s.name(ok)
		}
		if !invariant {
			break
		}
		b, mark := c.B, c.Proposition(fmt.Sprint("key ", unique.nodes[0].Input, unique.is.ID(), name))
		k.Yes = c.And(k.Yes, c.At(field.At, b.Or(mark, b.Not(unique.is))), c.At(c.Top, c.AtMostOnce(mark)))
		for _, reference := range unique.references {
			found := c.At(c.Top, b.Somewhere(b.And(mark, unique.is)))
			k.No = c.And(k.No, c.At(field.At, b.Not(mark)), c.Or(found, c.notFrom(reference, value)))
		}
	}
	return k
}

// notFrom claims that a value may be other than the string of a node of a selection.
func (c *Rules) notFrom(s selection, value *Item) *Claim {
	if node := inputBehind(value); node != nil && len(flow.Common(node.At.Nodes, s.nodes)) > 0 {
		return c.At(node.At, c.B.Not(s.is))
	}
	for value.Kind == Coerced && value.To == xdm.String {
		value = value.Of
	}
	if value.Kind != Computed || !flow.IsCall(value.Expr, fn.String) {
		return Always
	}
	from := c.AtomsOf(core.Children(value.Expr)[0], value.Env)
	return c.Or(c.Inhabited(from).No, c.Some(from, nil, func(it *Item) *Claim { return c.notFrom(s, it) }))
}

// inputBehind returns the input node whose string a value is, or nil.
func inputBehind(value *Item) *Item {
	for value.Kind == Coerced && value.To == xdm.String {
		value = value.Of
	}
	if value.Kind == Atomized && value.Of.InInput() {
		return value.Of
	}
	return nil
}
