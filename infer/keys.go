package infer

import (
	"fmt"
	"slices"
	"strings"

	"github.com/xqtc/xqtc/btt"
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
	axiom  *logic.Formula // at the top: the fields of keys are there, and references have something to refer to
}

// keysOfInputs reads the identity constraints, once.
func (c *checker) keysOfInputs() *keys {
	if c.keys != nil {
		return c.keys
	}
	c.keys = &keys{axiom: c.b.True()}
	for i, in := range c.flow.Problem.Inputs {
		if in.Atomic != nil || in.Grammar == nil || c.schemaless {
			continue
		}
		for _, root := range c.rootElement(c.inputs[i]).nodes {
			c.readKeys(root)
		}
	}
	return c.keys
}

func (c *checker) readKeys(root *btt.Node) {
	b, declared := c.b, root.Element.Keys
	if len(declared) == 0 {
		return
	}
	start := selection{[]*btt.Node{root}, b.And(c.typed([]*btt.Node{root}), c.atParent(b.Kind(xmltree.Document)))}
	// A reference may also be to the keys of another element of the same declaration, inside this one.
	alone := !slices.ContainsFunc(c.flow.Below(start.nodes), func(n *btt.Node) bool { return n.Element != nil && slices.Contains(n.Element.Keys, declared[0]) })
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
				c.keys.axiom = b.And(c.keys.axiom, b.Or(b.Not(b.Somewhere(reference.is)), b.Somewhere(field.is)))
			}
		}
	}
}

// requireFields adds to the axiom that the selected elements have each field of a key that is one step away.
func (c *checker) requireFields(selected selection, key *grammar.Key) {
	b := c.b
	for _, path := range key.Fields {
		field := c.follow(selected, path, key)
		if len(field.nodes) > 0 && !strings.ContainsAny(path, "/|*") && path != "." && !slices.ContainsFunc(field.nodes, hasDefault) {
			_, test := keyStep(path, key)
			c.keys.axiom = b.And(c.keys.axiom, b.Not(b.Somewhere(b.And(selected.is, b.Not(c.along(xdm.Child, c.nodeTest(test)))))))
		}
	}
}

func hasDefault(n *btt.Node) bool { return n.Attribute != nil && n.Attribute.Default != nil }

// follow returns the nodes that a path of a key selects. It returns none if a wildcard may admit one on the way.
func (c *checker) follow(from selection, path string, key *grammar.Key) selection {
	b, all, is := c.b, flow.Empty(), c.b.False()
	if len(from.nodes) == 0 {
		return selection{}
	}
	for branch := range strings.SplitSeq(path, "|") {
		t, f := flow.Type{Live: true, Max: 1, Nodes: from.nodes}, from.is
		branch, deep := strings.CutPrefix(branch, ".//")
		if deep {
			t, f = c.flow.Step(t, xdm.DescendantOrSelf, xdm.NodeTest{Kind: xmltree.Element}), b.And(b.Kind(xmltree.Element), c.along(xdm.AncestorOrSelf, f))
		}
		for step := range strings.SplitSeq(branch, "/") {
			if slices.ContainsFunc(t.Nodes, isWild) {
				return selection{}
			}
			if step != "." {
				axis, test := keyStep(step, key)
				t, f = c.flow.Step(t, axis, test), b.And(c.nodeTest(test), c.atParent(f))
			}
		}
		all, is = all.Or(t), b.Or(is, f)
	}
	if slices.ContainsFunc(all.Nodes, isWild) {
		return selection{}
	}
	return selection{all.Nodes, b.And(c.typed(all.Nodes), is)}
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
		return n.Type == nil || n.Element != nil && n.Element.Nil != nil || !n.Type.Verbatim() && (n.Type != s.nodes[0].Type || !within(n.Type, n.Type))
	})
}

// isVerbatim reports whether the values of the nodes are just their strings.
func (s selection) isVerbatim() bool {
	return !slices.ContainsFunc(s.nodes, func(n *btt.Node) bool { return n.Type == nil || !n.Type.Verbatim() || hasDefault(n) })
}

// uniqueFields returns the unique fields that a node of these types may be.
func (c *checker) uniqueFields(nodes []*btt.Node) []*uniqueField {
	fields := filtered(c.keysOfInputs().unique, func(f *uniqueField) bool { return len(flow.Common(f.nodes, nodes)) > 0 })
	notID := func(n *btt.Node) bool { return n.Kind != xmltree.Attribute || n.Type == nil || !n.Type.IsID() }
	if c.documentOf(nodes) != nil && !slices.ContainsFunc(nodes, notID) && c.flow.Problem.Inputs[nodes[0].Input].Grammar.HasUniqueIDs() {
		fields = append(fields, &uniqueField{selection: selection{nodes, c.b.True()}})
	}
	return fields
}

// joins returns what follows if a field is found equal to a value, as in //part[@id = $ref], and if it is not. The
// value is an item of the operand. Inputs keep their keys, so the proposition can hold at just the node with that
// value.
func (c *checker) joins(field, value *item, operand core.Expr, in *env) condition {
	k := eitherWay
	if field = inputBehind(field); field == nil || !isText(c.typeOf(value).Values()) {
		return k
	}
	for _, unique := range c.uniqueFields(field.at.nodes) {
		s := c.termWriter()
		name, invariant := s.name(s.item(value))
		if !invariant && c.flow.Atomized(c.flow.Of(operand)).Max == 1 {
			s, ok := c.term(operand, in)
			name, invariant = s.name(ok)
		}
		if !invariant {
			break
		}
		b, mark := c.b, c.proposition(fmt.Sprint("key ", unique.nodes[0].Input, unique.is.ID(), name))
		k.yes = c.and(k.yes, c.at(field.at, b.Or(mark, b.Not(unique.is))), c.at(c.top, c.atMostOnce(mark)))
		for _, reference := range unique.references {
			found := c.at(c.top, b.Somewhere(b.And(mark, unique.is)))
			k.no = c.and(k.no, c.at(field.at, b.Not(mark)), c.or(found, c.notFrom(reference, value)))
		}
	}
	return k
}

// notFrom claims that a value may be other than the string of a node of a selection.
func (c *checker) notFrom(s selection, value *item) *claim {
	if node := inputBehind(value); node != nil && len(flow.Common(node.at.nodes, s.nodes)) > 0 {
		return c.at(node.at, c.b.Not(s.is))
	}
	for value.kind == coerced && value.to == xdm.String {
		value = value.of
	}
	if value.kind != computed || !flow.IsCall(value.expr, fn.String) {
		return always
	}
	from := c.atomsOf(core.Children(value.expr)[0], value.env)
	return c.or(c.inhabited(from).no, c.some(from, nil, func(it *item) *claim { return c.notFrom(s, it) }))
}

// inputBehind returns the input node whose string a value is, or nil.
func inputBehind(value *item) *item {
	for value.kind == coerced && value.to == xdm.String {
		value = value.of
	}
	if value.kind == atomized && value.of.inInput() {
		return value.of
	}
	return nil
}
