package infer

import (
	"slices"
	"strings"

	"github.com/xqtc/xqtc/btt"
	"github.com/xqtc/xqtc/internal/analysis/flow"
	"github.com/xqtc/xqtc/internal/analysis/values"
	"github.com/xqtc/xqtc/internal/files/xmltree"
	"github.com/xqtc/xqtc/internal/lang/core"
	"github.com/xqtc/xqtc/internal/lang/fn"
	"github.com/xqtc/xqtc/internal/lang/xdm"
	"github.com/xqtc/xqtc/internal/strings/strlang"
	"github.com/xqtc/xqtc/logic"
)

type valueKey struct {
	e    core.Expr
	in   *env
	want string
}

// may claims that e, atomized, may be one value in a set, or empty if the set holds the empty sequence. For @a + 1 it
// goes back through each operation's preimage, which holds all the arguments that give such a value, down to the input.
func (c *checker) may(e core.Expr, in *env, want values.Set) *claim {
	all := c.flow.Optional(c.flow.Of(e))
	if want = all.Intersect(want); want.IsEmpty() {
		return never
	}
	if in == typesOnly || all.Minus(want).IsEmpty() {
		return always
	}
	return remember(c, c.values, valueKey{e, in, want.Key()}, func() *claim {
		c.traced(e)
		if c.computes(e) {
			return c.valueRule(e, in, want)
		}
		from, p := c.atomsOf(e, in), never
		if present := want.Present(); !present.IsEmpty() {
			p = c.someHolds(from, present)
		}
		if want.HasAbsent() {
			p = c.or(p, c.inhabited(from).no)
		}
		return p
	})
}

type holdsKey string

// someHolds claims that an item of a sequence has a value in a set.
func (c *checker) someHolds(from stream, want values.Set) *claim {
	return c.some(from, holdsKey(want.Key()), func(it *item) *claim { return c.holds(it, want) })
}

// holds claims that the atomic value of an item may be in a set.
func (c *checker) holds(it *item, want values.Set) *claim {
	it = c.atomize(it)
	all := c.typeOf(it).Values()
	if want = all.Intersect(want); want.IsEmpty() {
		return never
	}
	switch it.kind {
	case computed:
		return c.may(it.expr, it.env, want)
	case coerced:
		boxes := values.Coerce(it.to).Pre([]values.Set{c.typeOf(it.of).Values()}, want)
		return c.or(mapped(boxes, func(box []values.Set) *claim { return c.holds(it.of, box[0]) })...)
	case atomized:
		return c.spelled(it.of, want.Lang())
	default:
		return always
	}
}

func (c *checker) valueRule(e core.Expr, in *env, want values.Set) *claim {
	if k, ok := c.booleanRule(e, in); ok {
		return c.truthIn(k, want)
	}
	switch e := e.(type) {
	case *core.Cast:
		boxes := values.Cast(e.Type).Pre([]values.Set{c.flow.Optional(c.flow.Of(e.Operand))}, want)
		return c.or(mapped(boxes, func(box []values.Set) *claim { return c.may(e.Operand, in, box[0]) })...)
	case *core.Call:
		if p := c.functionRule(e, in, want); p != nil {
			return p
		}
		if op, ok := flow.OpOf(e); ok {
			return c.or(mapped(op.Pre(c.flow.Arguments(e), want), func(box []values.Set) *claim { return c.argumentsIn(e, in, box) })...)
		}
	default: // no rule
	}
	return c.approximate(e, "is known only by its signature")
}

// truthIn claims that a condition's value may be in a set. The empty sequence counts as false.
func (c *checker) truthIn(k condition, want values.Set) *claim {
	return c.or(
		c.and(constant(want.MayHold(xdm.NewBoolean(true))), k.yes),
		c.and(constant(want.MayHold(xdm.NewBoolean(false)) || want.HasAbsent()), k.no))
}

// argumentsIn claims that each argument of a call, once converted, may be in its set.
func (c *checker) argumentsIn(e *core.Call, in *env, box []values.Set) *claim {
	p := always
	for i, arg := range e.Args {
		boxes := [][]values.Set{{box[i]}}
		if to := e.Func.Param(i).Item.Atomic; to != nil && to != xdm.AnyAtomic {
			boxes = values.Coerce(to).Pre([]values.Set{c.flow.Optional(c.flow.Of(arg))}, box[i])
		}
		if p = c.and(p, c.or(mapped(boxes, func(box []values.Set) *claim { return c.may(arg, in, box[0]) })...)); p == never {
			break
		}
	}
	return p
}

// functionRule holds the rules of the functions that make a value from nodes, sequences or the focus. It returns nil for any other.
func (c *checker) functionRule(e *core.Call, in *env, want values.Set) *claim {
	switch e.Func.ID {
	case fn.Position:
		if focus, ok := c.lookup(in, dot); ok && focus.position != nil {
			return c.holds(focus.position, want)
		}
	case fn.OpMod:
		return c.remainderIn(e, in, want)
	case fn.Count:
		return c.countIn(e, in, want)
	case fn.ArraySize:
		return c.sizeIn(e, in, want)
	case fn.String:
		return c.joined(e.Args[0], in, nil, strlang.Literal(""), want.Lang())
	case fn.StringJoin:
		return c.joined(e.Args[0], in, nil, c.flow.JoinSeparator(e), want.Lang())
	case fn.Name, fn.LocalName, fn.NamespaceUri, fn.NodeName:
		return c.nameIn(e, in, want)
	case fn.Sum, fn.Avg, fn.Min, fn.Max:
		return c.aggregateIn(e, in, want)
	case fn.OpIs, fn.OpPrecedes, fn.OpFollows:
		var k condition
		if e.Func.ID == fn.OpIs {
			k = c.sameNode(e, in)
		} else {
			k = c.documentOrder(e, in)
		}
		return c.truthIn(k, want)
	}
	return nil
}

// maxCounted is the highest count that is told apart from those above it.
const maxCounted = 2000

// countIn is the rule for count(a) > 2. It tells counts apart up to a limit, which stands for all those above.
func (c *checker) countIn(e *core.Call, in *env, want values.Set) *claim {
	t := c.flow.Of(e.Args[0])
	// Past the limit, every count is in the set or none is.
	_, limit, _ := want.IntBounds()
	if limit >= t.Max {
		_, limit, _ = values.Integers(t.Min, t.Max).Minus(want).IntBounds()
	}
	if limit >= maxCounted {
		c.approximate(e, "may be a large number")
		limit = 0
	}
	limit = max(limit, 0) + 1
	p := never
	for _, count := range c.counts(c.streamOf(e.Args[0], in), limit) {
		counts := values.Integers(count.to, count.to)
		if count.to == limit {
			counts = values.Integers(limit, flow.Many)
		}
		if !counts.Intersect(want).IsEmpty() {
			p = c.or(p, count.when)
		}
	}
	return p
}

// aggregateIn is the rule for sum(a) and its kin. No items give the known default, and the least or greatest decimal is
// one of the items; otherwise any items may give any value in range.
func (c *checker) aggregateIn(e *core.Call, in *env, want values.Set) *claim {
	from, items := c.atomsOf(e.Args[0], in), c.flow.Argument(e, 0)
	some := c.inhabited(from)
	ofNone := values.Absent()
	switch {
	case e.Func.ID == fn.Sum && len(e.Args) == 2:
		ofNone = c.flow.Optional(c.flow.Of(e.Args[1]))
	case e.Func.ID == fn.Sum:
		ofNone = values.Const(xdm.NewInteger(0))
	}
	p := c.and(constant(!ofNone.Intersect(want).IsEmpty()), some.no)
	if !items.Atomic {
		return p
	}
	result, _, _ := values.Aggregate(e.Func.ID, items.Atoms, 1, flow.Bound(items.Max))
	if result.Present().Intersect(want).IsEmpty() {
		return p
	}
	if picks := e.Func.ID == fn.Min || e.Func.ID == fn.Max; picks && items.Atoms.NotMatching(xdm.Decimal).IsEmpty() {
		return c.or(p, c.someHolds(from, items.Atoms.Spelled(want.Present().Lang())))
	}
	if c.forExamples && e.Func.ID == fn.Sum {
		if extreme := c.extremeSum(from, items, want); extreme != nil {
			return extreme
		}
	}
	c.approximate(e, "is known only by the range of its items")
	return c.or(p, some.yes)
}

// nameIn is the rule for local-name(.) = "a" and its kin. It keeps each type of node that may have such a name; no node
// gives what a text does.
func (c *checker) nameIn(e *core.Call, in *env, want values.Set) *claim {
	gives := func(kind xmltree.Kind, names xmltree.NameSet, prefix *string) bool {
		return !flow.NameValues(e.Func.ID, kind, names, prefix).Intersect(want).IsEmpty()
	}
	from := c.streamOf(e.Args[0], in)
	p := c.some(from, nil, func(it *item) *claim {
		switch {
		case it.kind == inputNode:
			nodes := filtered(it.at.nodes, func(n *btt.Node) bool { return gives(n.Kind, n.Names, c.flow.CopiedPrefix(n, !it.inInput())) })
			return c.and(c.among(it.at, nodes), c.at(it.at, c.wildcardIn(e, nodes, want.Lang())))
		case it.kind == builtNode && it.constructor().NameExpr == nil:
			made := it.constructor()
			return constant(gives(made.Kind, xmltree.OneName(made.Name), flow.BuiltPrefix(made)))
		}
		return c.approximate(e, "takes the name of a node that is known only by its type")
	})
	return c.or(p, c.and(constant(gives(xmltree.Text, xmltree.NameSet{}, nil)), c.inhabited(from).no))
}

// maxListed is the most strings of a language that are listed one by one.
const maxListed = 32

// wildcardIn returns a formula that holds if a call of fn:name or its kin, on the node of a wildcard, may give a string of a language.
func (c *checker) wildcardIn(e *core.Call, nodes []*btt.Node, lang *strlang.Lang) *logic.Formula {
	b := c.b
	if !slices.ContainsFunc(nodes, func(n *btt.Node) bool { return !n.Names.Finite() }) || e.Func.ID == fn.NodeName {
		return b.True()
	}
	all, gives, surely := flow.NCNames(), b.Local, b.Local
	switch e.Func.ID {
	case fn.NamespaceUri:
		gives = func(space string) *logic.Formula { return b.Named(xmltree.NamesIn(space)) }
		all, surely = strlang.Any(), gives
	case fn.Name:
		gives = func(name string) *logic.Formula { return b.Local(name[strings.IndexByte(name, ':')+1:]) }
		surely = func(name string) *logic.Formula { return b.Named(xmltree.OneName(xmltree.Name{Local: name})) }
	}
	nameless := b.Not(b.Named(xmltree.AllNames()))
	if listed, finite := lang.Members(maxListed); finite {
		return b.Or(append(mapped(filtered(listed, func(s string) bool { return s != "" || all.Has("") }), gives), nameless)...)
	}
	if listed, finite := strlang.Minus(all, lang).Members(maxListed); finite {
		return b.Not(b.Or(mapped(listed, surely)...))
	}
	c.approximate(e, "takes the name of an element that a wildcard admits")
	return b.True()
}
