package infer

import (
	"slices"

	"github.com/xqtc/xqtc/internal/analysis/flow"
	"github.com/xqtc/xqtc/internal/analysis/values"
	"github.com/xqtc/xqtc/internal/files/xmltree"
	"github.com/xqtc/xqtc/internal/lang/core"
	"github.com/xqtc/xqtc/internal/lang/fn"
	"github.com/xqtc/xqtc/internal/lang/xdm"
)

type conditionKey struct {
	e  core.Expr
	in *env
}

// condition returns when the effective boolean value of e may be true, and when it may be false.
func (c *checker) condition(e core.Expr, in *env) condition {
	t := c.flow.Of(e)
	if truth := flow.Truth(t); !truth.Yes || !truth.No || in == typesOnly {
		return condition{constant(truth.Yes), constant(truth.No)}
	}
	return remember(c, c.conditions, conditionKey{e, in}, func() condition {
		c.traced(e)
		if defined, inner := c.definition(e, in); defined != e {
			return c.condition(defined, inner)
		}
		k := judge(c, func() condition { return c.conditionRule(e, in) })
		if _, connective := e.(*core.Logical); k.exact || connective || flow.IsCall(e, fn.Not) {
			return k.value
		}
		return c.agreed(e, in, k.value)
	})
}

// conditionRule is the effective boolean value, as in if (a/@b): nodes are true if there are any, values by their own
// truth, a mixture by its first item. Any other case is an error, which truthErrors covers.
func (c *checker) conditionRule(e core.Expr, in *env) condition {
	if k, ok := c.booleanRule(e, in); ok {
		return k
	}
	switch t := c.flow.Of(e); {
	case !t.Atomic:
		return c.inhabited(c.streamOf(e, in))
	case t.OnlyAtoms():
		all := c.flow.Optional(t)
		return condition{c.may(e, in, all.Truthy()), c.may(e, in, all.Falsy())}
	}
	return c.firstItemTruth(c.streamOf(e, in))
}

// firstItemTruth is the effective boolean value of a sequence that may start with a node or with a value.
func (c *checker) firstItemTruth(from stream) condition {
	const start, yes, no = 0, 1, 2
	o := from(c.shared(machineKey{role: "truth"}, func() *machine {
		return &machine{closed: true, done: afterStart, step: func(_ int, it *item) outcomes {
			k := c.truthOf(it)
			return c.merge(outcomes{{yes, k.yes}, {no, k.no}})
		}}
	}), start)
	return condition{o.when(yes), c.or(o.when(start), o.when(no))}
}

func (c *checker) truthOf(it *item) condition {
	if it.isNode() {
		return known(true)
	}
	all := c.typeOf(it).Values()
	return condition{c.holds(it, all.Truthy()), c.holds(it, all.Falsy())}
}

// booleanRule holds the rules of a and b, some $x in a satisfies …, instance of and castable as. Each joins its
// operands' claims with "and" and "or" alone, so what they admit, it admits.
func (c *checker) booleanRule(e core.Expr, in *env) (condition, bool) {
	switch e := e.(type) {
	case *core.Logical:
		left, right := c.condition(e.Left, in), c.condition(e.Right, in)
		if !c.flow.Reached(e.Right) {
			return left, true
		}
		if e.And {
			return c.both(left, right), true
		}
		return c.either(left, right), true
	case *core.Quantified:
		k := c.exists(c.streamOf(e.In, in), nil, func(it *item) condition {
			k := c.condition(e.Cond, c.bind(in, e.Var, binding{item: it}))
			return condition{k.is(!e.Every), k.is(e.Every)}
		})
		return condition{k.is(!e.Every), k.is(e.Every)}, true
	case *core.InstanceOf:
		return c.instanceOf(e.Operand, in, e.Type), true
	case *core.Cast:
		if e.Test {
			return c.castable(e, in), true
		}
	case *core.Call:
		return c.booleanCall(e, in)
	default: // no rule
	}
	return condition{}, false
}

func (c *checker) booleanCall(e *core.Call, in *env) (condition, bool) {
	switch e.Func.ID {
	case fn.Boolean:
		return c.condition(e.Args[0], in), true
	case fn.Not:
		return c.condition(e.Args[0], in).not(), true
	case fn.Exists:
		return c.inhabited(c.streamOf(e.Args[0], in)), true
	case fn.Empty:
		return c.inhabited(c.streamOf(e.Args[0], in)).not(), true
	case fn.MapContains:
		return c.containsKey(e, in), true
	case fn.HasChildren:
		return c.exists(c.streamOf(e.Args[0], in), nil, func(it *item) condition {
			if it.kind != inputNode {
				return condition{c.approximate(e, "looks into a constructed node"), always}
			}
			return c.exactly(it.at, c.along(xdm.Child, c.notAttribute()))
		}), true
	}
	if k, ok := c.comparesWithEnd(e, in); ok {
		return k, true
	}
	if e.Func.Is(fn.General) || e.Func.Relation != 0 && (c.bothVary(e) || !c.flow.Argument(e, 0).Values().Matching(xdm.QName).IsEmpty()) {
		if op, ok := flow.OpOf(e); ok {
			return c.pairwise(e, in, true, func(a, b *item) condition { return c.compare(e, in, op, a, b) }), true
		}
	}
	return condition{}, false
}

// bothVary reports whether neither operand of a comparison is a constant.
func (c *checker) bothVary(e *core.Call) bool {
	return !slices.ContainsFunc(c.flow.Arguments(e), func(arg values.Set) bool {
		_, constant := arg.Const()
		return constant
	})
}

// pairwise is the condition that a test holds for an item of the first argument and one of the second.
func (c *checker) pairwise(e *core.Call, in *env, atomize bool, test func(a, b *item) condition) condition {
	side := func(i int) stream {
		if atomize {
			return c.atomsOf(e.Args[i], in)
		}
		return c.streamOf(e.Args[i], in)
	}
	return c.exists(side(0), nil, func(a *item) condition {
		return c.exists(side(1), nil, func(b *item) condition { return test(a, b) })
	})
}

func (c *checker) atomsOf(e core.Expr, in *env) stream {
	return func(m *machine, q int) outcomes { return c.run(e, in, c.coercing(xdm.AnyAtomic, m), q) }
}

// compare is the condition that two values compare as true, as in @qty > 0. The operator's preimage holds every pair
// that gives each truth value; it is exact if one side is constant.
func (c *checker) compare(e *core.Call, in *env, op values.Op, a, b *item) condition {
	if k, ok := c.compareNames(e, a, b); ok {
		return k
	}
	args := []values.Set{c.typeOf(a).Values(), c.typeOf(b).Values()}
	when := func(truth bool) *claim {
		return c.or(mapped(op.Pre(args, values.Bool(truth)), func(box []values.Set) *claim {
			return c.and(c.holds(a, box[0]), c.holds(b, box[1]))
		})...)
	}
	_, fixedLeft := args[0].Const()
	if _, fixedRight := args[1].Const(); !fixedLeft && !fixedRight {
		if c.forExamples {
			return c.compareSamples(op, a, b)
		}
		c.approximate(e, "compares two values from the input")
	}
	k := condition{when(true), when(false)}
	if k = c.refined(k, c.meetsExtreme(e, a, b), c.meetsExtreme(e, b, a)); e.Func.Relation != xdm.Eq {
		return k
	}
	// A value equals itself, which is what makes a join find the node that its key came from.
	if x, y := inputBehind(a), inputBehind(b); x != nil && y != nil {
		k.no = c.and(k.no, c.identical(e, x, y).no)
	}
	if isCodepoints(e.Static.Collation) {
		k = c.refined(k, c.joins(a, b, e.Args[1], in), c.joins(b, a, e.Args[0], in))
	}
	return k
}

// instanceOf is the rule for $x instance of element(a)+: every item passes, and the count fits. A bound is left out
// only if the flow type keeps to it.
func (c *checker) instanceOf(e core.Expr, in *env, st xdm.SequenceType) condition {
	from, t := c.streamOf(e, in), c.flow.Of(e)
	k := c.exists(from, st.Item, func(it *item) condition { return c.passes(e, it, st.Item).not() }).not()
	if t.Min < st.Min {
		k = c.both(k, c.inhabited(from))
	}
	if most := flow.MaxOf(st); t.Max > most {
		k = c.both(k, c.longer(from, most).not())
	}
	return k
}

// longer is the condition that a sequence has more than n items.
func (c *checker) longer(from stream, n int) condition {
	k := condition{never, never}
	for _, count := range c.counts(from, n+1) {
		if count.to > n {
			k.yes = count.when
		} else {
			k.no = c.or(k.no, count.when)
		}
	}
	return k
}

// passes is the condition that an item is of an item type.
func (c *checker) passes(e core.Expr, it *item, test xdm.ItemType) condition {
	t := c.typeOf(it)
	yes, no := t.Passing(test, true), t.Passing(test, false)
	switch {
	case yes.Max == 0 || no.Max == 0:
		return condition{constant(yes.Max > 0), constant(no.Max > 0)}
	case t.Atomic:
		return condition{c.holds(it, yes.Atoms), c.holds(it, no.Atoms)}
	case it.kind == inputNode && flow.Plain(*test.Node):
		return c.exactly(it.at, c.nodeTest(*test.Node))
	case it.kind == inputNode && test.Node.Inner != nil && flow.Plain(*test.Node.Inner):
		return c.exactly(it.at, c.b.And(c.b.Kind(xmltree.Document), c.along(xdm.Child, c.nodeTest(*test.Node.Inner))))
	case it.kind == inputNode:
		return condition{c.at(it.at, c.nodeTest(*test.Node)), c.approximate(e, "tests more than a node's kind and name")}
	case it.kind == builtNode && flow.Plain(*test.Node) && !test.Node.Name.AnySpace:
		names := xmltree.NamesIn(test.Node.Name.Space)
		if !test.Node.Name.AnyLocal {
			names = xmltree.OneName(xmltree.Name{Space: test.Node.Name.Space, Local: test.Node.Name.Local})
		}
		return condition{c.named(it, names, expanded), c.named(it, names.Complement(), expanded)}
	}
	c.approximate(e, "tests an item that is known only by its type")
	return eitherWay
}

// isKind is the condition that an item is a node of a kind.
func (c *checker) isKind(it *item, kind xmltree.Kind) condition {
	return c.passes(it.expr, it, xdm.ItemType{Node: &xdm.NodeTest{Kind: kind}})
}

// castable is the rule for @a castable as xs:date?: one value in the preimage of the cast or, with "?", none.
func (c *checker) castable(e *core.Cast, in *env) condition {
	from, t := c.atomsOf(e.Operand, in), c.flow.Atomized(c.flow.Of(e.Operand))
	k := c.exists(from, nil, func(it *item) condition {
		when := func(truth bool) *claim {
			boxes := values.Castable(e.Type).Pre([]values.Set{c.typeOf(it).Values()}, values.Bool(truth))
			return c.or(mapped(boxes, func(box []values.Set) *claim { return c.holds(it, box[0]) })...)
		}
		return condition{when(true), when(false)}
	})
	if t.Max > 1 {
		k = c.both(k, c.longer(from, 1).not())
	}
	if e.Optional && t.Min == 0 {
		k = c.either(k, c.inhabited(from).not())
	}
	return k
}
