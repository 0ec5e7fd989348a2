package xslt

import (
	"slices"

	"github.com/xqtc/xqtc/internal/files/source"
	"github.com/xqtc/xqtc/internal/files/xmltree"
	"github.com/xqtc/xqtc/internal/lang/xdm"
	"github.com/xqtc/xqtc/xquery/internal/syntax"
)

// A test stands for the nodes of one kind and some names. Tests tell which rules cannot apply to what a path selects.
type test struct {
	kind xmltree.Kind
	name xdm.NameTest
}

// tests is a union. Nil stands for any item, and an empty list for none.
type tests []test

func ofKinds(kinds ...xmltree.Kind) (all tests) {
	for _, kind := range kinds {
		all = append(all, test{kind, xdm.NameTest{AnySpace: true, AnyLocal: true}})
	}
	return slices.Clip(all)
}

var (
	documents  = ofKinds(xmltree.Document)
	elements   = ofKinds(xmltree.Element)
	attributes = ofKinds(xmltree.Attribute)
	texts      = ofKinds(xmltree.Text)
	children   = ofKinds(xmltree.Element, xmltree.Text, xmltree.Comment, xmltree.Instruction)
	anyNode    = slices.Concat(children, attributes, documents, ofKinds(xmltree.Namespace))
)

var keywords = [...]string{
	xmltree.Document: "document-node", xmltree.Element: "element", xmltree.Attribute: "attribute", xmltree.Text: "text",
	xmltree.Comment: "comment", xmltree.Instruction: "processing-instruction", xmltree.Namespace: "namespace-node",
}

// testsOf returns at least the nodes that a node test selects along an axis.
func testsOf(t syntax.ItemType, axis string) tests {
	along := children
	switch axis {
	case "attribute":
		along = attributes
	case "parent", "ancestor":
		along = slices.Concat(elements, documents)
	case "self", "ancestor-or-self", "descendant-or-self", "namespace":
		along = anyNode
	}
	kind := slices.Index(keywords[:], t.Keyword)
	switch {
	case t.Keyword == "" && axis == "attribute":
		kind = int(xmltree.Attribute)
	case t.Keyword == "":
		kind = int(xmltree.Element)
	case kind < 0:
		return along
	}
	one := test{xmltree.Kind(kind), xdm.AnyName()}
	if n := t.Name; n != nil {
		one.name = xdm.NameTest{Space: n.URI, AnySpace: n.Prefix == "*", AnyLocal: n.Local == "*"}
		if !one.name.AnyLocal {
			one.name.Local = n.Local
		}
	}
	return along.meet(tests{one})
}

func wildcards(t xdm.NameTest) (n int) {
	for _, wild := range []bool{t.AnySpace, t.AnyLocal} {
		if wild {
			n++
		}
	}
	return n
}

func (t test) covers(u test) bool {
	return t.kind == u.kind && (t.name.AnySpace || !u.name.AnySpace && t.name.Space == u.name.Space) &&
		(t.name.AnyLocal || !u.name.AnyLocal && t.name.Local == u.name.Local)
}

// meet returns the nodes that pass both lists.
func (ts tests) meet(others tests) tests {
	if ts == nil {
		return others
	}
	both := tests{}
	for _, t := range ts {
		for _, u := range others {
			common := t
			if t.name.AnySpace {
				common.name.Space, common.name.AnySpace = u.name.Space, u.name.AnySpace
			}
			if t.name.AnyLocal {
				common.name.Local, common.name.AnyLocal = u.name.Local, u.name.AnyLocal
			}
			if u.covers(common) && !slices.Contains(both, common) {
				both = append(both, common)
			}
		}
	}
	return both
}

// without returns at least the nodes that pass ts and none of the others.
func (ts tests) without(others tests) tests {
	return slices.DeleteFunc(slices.Clone(ts), func(t test) bool {
		return slices.ContainsFunc(others, func(u test) bool { return u.covers(t) })
	})
}

// within reports whether every item that passes ts passes the others.
func (ts tests) within(others tests) bool { return ts != nil && len(ts.without(others)) == 0 }

// step returns the node test.
func (t test) step(at source.Span) syntax.ItemType {
	if wildcards(t.name) == 2 {
		return syntax.ItemType{Keyword: keywords[t.kind]}
	}
	return syntax.ItemType{Keyword: keywords[t.kind], Name: nameStep(t.name, at)}
}

func nameStep(t xdm.NameTest, at source.Span) *syntax.Name {
	name := syntax.Name{At: place(at), URI: t.Space, Local: t.Local, Braced: !t.AnySpace}
	if t.AnySpace {
		name.Prefix = "*"
	}
	if t.AnyLocal {
		name.Local = "*"
	}
	return &name
}

func instance(at source.Span, e expr, t syntax.ItemType) expr {
	return &syntax.TypeOp{At: place(at), Op: "instance", Operand: e, Type: syntax.SequenceType{At: place(at), Item: t, Min: 1, Max: 1}}
}

// passes returns the condition that an item passes one of some tests. It is nil if that is certain.
func (v value) passes(ts tests, at source.Span) (cond expr) {
	if v.tests.within(ts) {
		return nil
	}
	for _, t := range ts {
		if len(v.tests.meet(tests{t})) > 0 {
			cond = joined(at, "or", cond, instance(at, moved(v.e, at), t.step(at)))
		}
	}
	if cond == nil {
		return quote(at, `false()`)
	}
	return cond
}
