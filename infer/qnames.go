package infer

import (
	"strings"

	"github.com/xqtc/xqtc/internal/analysis/flow"
	"github.com/xqtc/xqtc/internal/files/xmltree"
	"github.com/xqtc/xqtc/internal/lang/core"
	"github.com/xqtc/xqtc/internal/lang/fn"
	"github.com/xqtc/xqtc/internal/lang/xdm"
)

// A set of values knows a QName only by how it is written. The rules here find its namespace, from the expression that gave it.

// A qname is an xs:QName whose origin is known: the name of a node, or a constant.
type qname struct {
	possible xmltree.NameSet
	among    func(xmltree.NameSet) *claim
}

func (c *checker) qnameOf(it *item) (qname, bool) {
	for it.kind == coerced && it.to == xdm.QName {
		it = it.of
	}
	if it.kind != computed {
		return qname{}, false
	}
	if name, _, ok := c.constantName(it.expr); ok {
		return qname{xmltree.OneName(name), func(names xmltree.NameSet) *claim { return constant(names.Has(name)) }}, true
	}
	if !flow.IsCall(it.expr, fn.NodeName) {
		return qname{}, false
	}
	of := core.Children(it.expr)[0]
	t := c.flow.Of(of)
	return qname{c.namesOf(t, xmltree.Element, expanded).Union(c.namesOf(t, xmltree.Attribute, expanded)), func(names xmltree.NameSet) *claim {
		return c.some(c.streamOf(of, it.env), nil, func(node *item) *claim { return c.named(node, names, expanded) })
	}}, t.OfKind(xmltree.Instruction).Max == 0 && t.OfKind(xmltree.Namespace).Max == 0
}

// constantName returns the value and the prefix of a cast to xs:QName, or of a call of fn:QName, with constant arguments.
func (c *checker) constantName(e core.Expr) (name xmltree.Name, prefix string, ok bool) {
	cast, isCast := e.(*core.Cast)
	space, isCall := c.constantSpace(e)
	if !isCall && (!isCast || cast.Test || cast.Type != xdm.QName) {
		return name, "", false
	}
	args := core.Children(e)
	spelling := c.flow.Optional(c.flow.Of(args[len(args)-1]))
	value, single := spelling.Const()
	if !single || value == nil || !isText(spelling) {
		return name, "", false
	}
	if prefix, name.Local, ok = xmltree.SplitQName(strings.Trim(value.String(), xmltree.Whitespace)); isCast && ok {
		space, ok = xdm.ResolvePrefix(cast.Scope, prefix)
	}
	name.Space = space
	return name, prefix, ok
}

// compareNames is the rule for node-name(.) eq xs:QName("a"). One side has few values, and each of them is a case.
func (c *checker) compareNames(e *core.Call, a, b *item) (condition, bool) {
	relation := e.Func.Relation
	left, known := c.qnameOf(a)
	right, alsoKnown := c.qnameOf(b)
	if !known || !alsoKnown || relation != xdm.Eq && relation != xdm.Ne {
		return condition{}, false
	}
	few := func(q qname) bool {
		_, listed, _ := q.possible.Mentioned()
		return q.possible.Finite() && len(listed) <= maxListed
	}
	if !few(left) {
		left, right = right, left
	}
	if !few(left) {
		return condition{}, false
	}
	k := condition{never, never}
	_, listed, _ := left.possible.Mentioned()
	for _, name := range listed {
		one := xmltree.OneName(name)
		k = condition{c.or(k.yes, c.and(left.among(one), right.among(one))), c.or(k.no, c.and(left.among(one), right.among(one.Complement())))}
	}
	if relation == xdm.Ne {
		k = k.not()
	}
	return k, true
}
