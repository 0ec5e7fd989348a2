package rules

import (
	"slices"

	"github.com/xqtc/xqtc/btt"
	. "github.com/xqtc/xqtc/infer/internal/kernel"
	"github.com/xqtc/xqtc/infer/internal/query"
	"github.com/xqtc/xqtc/internal/analysis/flow"
	"github.com/xqtc/xqtc/internal/files/xmltree"
	"github.com/xqtc/xqtc/internal/lang/core"
	"github.com/xqtc/xqtc/internal/lang/fn"
	"github.com/xqtc/xqtc/internal/lang/xdm"
	"github.com/xqtc/xqtc/internal/strings/strlang"
	"github.com/xqtc/xqtc/logic"
)

// Named claims that an element or attribute may have one of the names. That of element { @n } {} is traced to the
// strings that spell them, and one that is not known may be any.
func (c *Rules) Named(it *Item, names xmltree.NameSet, n query.Naming) *Claim {
	switch {
	case names.IsEmpty():
		return Never
	case it.Kind == InputNode:
		return c.inputNamed(it.At, names, n)
	case it.Kind != BuiltNode:
		return c.Approximate(it.Expr, "has a name that is not known")
	}
	made := it.Constructor()
	if possible := c.BuiltNames(made, n); !possible.Overlaps(names) || made.NameExpr == nil || it.Env == TypesOnly {
		return Constant(possible.Overlaps(names))
	}
	return c.Some(c.AtomsOf(made.NameExpr, it.Env), nil, func(name *Item) *Claim { return c.nameAmong(made, name, names, n) })
}

func (c *Rules) inputNamed(x *Pebble, names xmltree.NameSet, n query.Naming) *Claim {
	inside, across := c.nodesNamed(x.Nodes, names, n)
	if len(across) == 0 {
		return c.Among(x, inside)
	}
	f := c.B.Named(names)
	if n == query.Written {
		// A name with no namespace is written as it is. Any other may have any prefix.
		spaces, listed, others := names.Mentioned()
		plain := names.Intersect(xmltree.NamesIn(""))
		prefixed := c.B.True()
		if !others && len(spaces) == 0 {
			prefixed = c.B.Or(Mapped(listed, func(name xmltree.Name) *logic.Formula { return c.B.Local(name.Local) })...)
		}
		f = c.B.Or(c.B.Named(plain), c.B.And(c.B.Named(xmltree.NamesIn("").Complement()), prefixed))
		if prefixed == c.B.True() {
			f = c.B.Named(plain.Union(xmltree.NamesIn("").Complement()))
		}
		if c.Schemaless {
			f = c.B.Named(names)
		}
	}
	return c.Or(c.Among(x, inside), c.And(c.Among(x, across), c.At(x, f)))
}

type namedKey struct {
	nodes  **btt.Node // the list is known by where it starts
	count  int
	name   xmltree.Name
	naming query.Naming
}

// nodesNamed returns the types whose names are all in a set, and those of which only some are.
// A copy of a large schema asks that of one list and each name again and again.
func (c *Rules) nodesNamed(nodes []*btt.Node, names xmltree.NameSet, n query.Naming) (inside, across []*btt.Node) {
	find := func() (found [2][]*btt.Node) {
		others := names.Complement()
		c.Spend(len(nodes) / 8)
		for _, node := range nodes {
			switch own := c.InputNames(node, n); {
			case node.Kind != xmltree.Element && node.Kind != xmltree.Attribute || !own.Overlaps(names):
			case own.Finite() && !own.Overlaps(others):
				found[0] = append(found[0], node)
			default:
				found[1] = append(found[1], node)
			}
		}
		return found
	}
	var found [2][]*btt.Node
	if name, single := names.Single(); single && len(nodes) >= query.MaxListed {
		found = c.namedNodes.Get(namedKey{&nodes[0], len(nodes), name, n}, find)
	} else {
		found = find()
	}
	return found[0], found[1]
}

// nameAmong claims that a value, as the name of a constructor, may be one of the names.
func (c *Rules) nameAmong(made *core.Construct, name *Item, names xmltree.NameSet, n query.Naming) *Claim {
	all := c.TypeOf(name).Values()
	if call, ok := name.Expr.(*core.Call); ok && name.Kind == Computed {
		if call.Func.ID == fn.NodeName {
			return c.Some(c.StreamOf(call.Args[0], name.Env), nil, func(it *Item) *Claim { return c.Named(it, names, n) })
		}
		if space, ok := c.ConstantSpace(call); ok {
			return c.May(call.Args[1], name.Env, c.Flow.Optional(c.Flow.Of(call.Args[1])).Spelled(spellingsOf(names, n, func(string) (string, bool) { return space, true }, nil)))
		}
	}
	if cast, ok := c.NameCast(name.Expr); ok && name.Kind == Computed && n == query.Expanded {
		spellings := spellingsOf(names, n, query.Resolver(cast), prefixesOf(cast.Scope))
		return c.May(cast.Operand, name.Env, c.Flow.Optional(c.Flow.Of(cast.Operand)).Spelled(spellings))
	}
	if !all.Matching(xdm.QName).IsEmpty() {
		if n == query.Written {
			return c.Spelled(name, spellingsOf(names, n, nil, nil))
		}
		if q, ok := c.qnameOf(name); ok {
			return q.among(names)
		}
		return c.Approximate(made.NameExpr, "is a name that is known only by its type")
	}
	return c.Holds(name, all.Spelled(spellingsOf(names, n, func(prefix string) (string, bool) { return query.ResolveIn(made, prefix) }, prefixesOf(made.Scope))))
}

func prefixesOf(scope []xmltree.Binding) []string {
	return append(Mapped(scope, func(b xmltree.Binding) string { return b.Prefix }), "xml")
}

// spellingsOf returns at least the strings that give one of the names. With no list of prefixes, any may be used.
func spellingsOf(names xmltree.NameSet, n query.Naming, resolve func(prefix string) (string, bool), prefixes []string) *strlang.Lang {
	localsIn := func(space string) *strlang.Lang {
		_, listed, _ := names.Mentioned()
		listed = Filtered(listed, func(name xmltree.Name) bool { return name.Space == space })
		locals := strlang.Literals(Mapped(listed, func(name xmltree.Name) string { return name.Local })...)
		if names.HasSpace(space) {
			return strlang.Minus(flow.NCNames(), locals)
		}
		return locals
	}
	under := func(prefix string) *strlang.Lang {
		if n == query.Written {
			return localsIn(prefix)
		}
		if space, ok := resolve(prefix); ok {
			return localsIn(space)
		}
		return strlang.None()
	}
	colon := strlang.Literal(":")
	ways := []*strlang.Lang{under("")}
	if prefixes == nil {
		locals := flow.NCNames()
		if n == query.Expanded {
			locals = under("p")
		}
		return strlang.Collapsed(strlang.Union(ways[0], strlang.Concat(flow.NCNames(), colon, locals)))
	}
	for _, prefix := range slices.Compact(slices.Sorted(slices.Values(prefixes))) {
		if prefix != "" {
			ways = append(ways, strlang.Concat(strlang.Literal(prefix), colon, under(prefix)))
		}
	}
	return strlang.Collapsed(strlang.Union(append(ways, query.BracedNames())...))
}

// A set of values knows a QName only by how it is written. The rules here find its namespace, from the expression that gave it.

// A qname is an xs:QName whose origin is known: the name of a node, or a constant.
type qname struct {
	possible xmltree.NameSet
	among    func(xmltree.NameSet) *Claim
}

func (c *Rules) qnameOf(it *Item) (qname, bool) {
	for it.Kind == Coerced && it.To == xdm.QName {
		it = it.Of
	}
	if it.Kind != Computed {
		return qname{}, false
	}
	if name, _, ok := c.ConstantName(it.Expr); ok {
		return qname{xmltree.OneName(name), func(names xmltree.NameSet) *Claim { return Constant(names.Has(name)) }}, true
	}
	if !flow.IsCall(it.Expr, fn.NodeName) {
		return qname{}, false
	}
	of := core.Children(it.Expr)[0]
	t := c.Flow.Of(of)
	return qname{c.NamesOf(t, xmltree.Element, query.Expanded).Union(c.NamesOf(t, xmltree.Attribute, query.Expanded)), func(names xmltree.NameSet) *Claim {
		return c.Some(c.StreamOf(of, it.Env), nil, func(node *Item) *Claim { return c.Named(node, names, query.Expanded) })
	}}, t.OfKind(xmltree.Instruction).Max == 0 && t.OfKind(xmltree.Namespace).Max == 0
}

// compareNames is the rule for node-name(.) eq xs:QName("a"). One side has few values, and each of them is a case.
func (c *Rules) compareNames(e *core.Call, a, b *Item) (Condition, bool) {
	relation := e.Func.Relation
	left, known := c.qnameOf(a)
	right, alsoKnown := c.qnameOf(b)
	if !known || !alsoKnown || relation != xdm.Eq && relation != xdm.Ne {
		return Condition{}, false
	}
	few := func(q qname) bool {
		_, listed, _ := q.possible.Mentioned()
		return q.possible.Finite() && len(listed) <= query.MaxListed
	}
	if !few(left) {
		left, right = right, left
	}
	if !few(left) {
		return Condition{}, false
	}
	k := Condition{Yes: Never, No: Never}
	_, listed, _ := left.possible.Mentioned()
	for _, name := range listed {
		one := xmltree.OneName(name)
		k = Condition{Yes: c.Or(k.Yes, c.And(left.among(one), right.among(one))), No: c.Or(k.No, c.And(left.among(one), right.among(one.Complement())))}
	}
	if relation == xdm.Ne {
		k = k.Not()
	}
	return k, true
}
