package infer

import (
	"github.com/xqtc/xqtc/btt"
	"github.com/xqtc/xqtc/internal/analysis/flow"
	"github.com/xqtc/xqtc/internal/analysis/values"
	"github.com/xqtc/xqtc/internal/lang/core"
	"github.com/xqtc/xqtc/internal/lang/xdm"
	"github.com/xqtc/xqtc/internal/strings/strlang"
)

// A pebble stands on a node of the input: the one that a walk has come to.
type pebble struct {
	id    int
	expr  core.Expr   // the step that it serves, if any
	nodes []*btt.Node // the types that the node may have
	// What is known of its place: its parent, a pebble that it is at or below,
	// and a pebble that it is at, below or above.
	parent, below, line *pebble
	// A fixed pebble is on the top, or on an input or its root element, so it can be reached from anywhere.
	fixed bool
	input int
	// A chosen pebble stands on one node for the whole of a violation, so a mark can name that node.
	chosen bool
	mark   int
}

type itemKind uint8

const (
	inputNode   itemKind = iota // the node at a pebble, or a copy of it
	builtNode                   // made by expr in env
	builtText                   // the only text of the built node "of"; any text if that is nil
	unknownNode                 // any node
	function                    // a map, an array or a function, made by expr in env; any if expr is nil
	tuple                       // the bindings env at expr, the leaf of a sort or a grouping
	computed                    // the atomic value of expr in env
	atomized                    // the value of the node "of"
	coerced                     // the atomic value "of", converted to the type "to"
	someValue                   // a member of set
)

// An item stands for one item of a sequence. Items are interned.
type item struct {
	kind itemKind
	at   *pebble
	expr core.Expr
	env  *env
	of   *item
	to   *xdm.Type
	set  *values.Set
	// In a constructed tree, a node has a known parent and the part of that parent's content that gave it, or is lost.
	parent *item
	part   core.Expr
	lost   bool
}

func (it *item) isNode() bool { return it.kind <= unknownNode }

// inInput reports whether the item is a node of an input document, and no copy.
func (it *item) inInput() bool { return it.kind == inputNode && it.parent == nil && !it.lost }

func (it *item) constructor() *core.Construct { return it.expr.(*core.Construct) }

func intern[T comparable](table map[T]*T, value T) *T {
	p := table[value]
	if p == nil {
		p = new(T)
		*p = value
		table[value] = p
	}
	return p
}

func (c *checker) item(it item) *item { return intern(c.items, it) }

func (c *checker) nodeAt(x *pebble) *item { return c.item(item{kind: inputNode, at: x}) }

func (c *checker) member(set values.Set) *item {
	key := set.Key()
	if c.sets[key] == nil {
		c.sets[key] = &set
	}
	return c.item(item{kind: someValue, set: c.sets[key]})
}

// atomize returns the atomic value of an item.
func (c *checker) atomize(it *item) *item {
	switch {
	case it.isNode():
		return c.item(item{kind: atomized, of: it})
	case it.kind == function:
		return c.member(values.Anything())
	}
	return it
}

// coerce applies the function conversion rules to an item.
func (c *checker) coerce(it *item, to *xdm.Type) *item {
	if it = c.atomize(it); to == xdm.AnyAtomic {
		return it
	}
	return c.item(item{kind: coerced, of: it, to: to})
}

// typeOf returns the flow type of an item.
func (c *checker) typeOf(it *item) flow.Type {
	t := flow.Type{Live: true}
	switch it.kind {
	case inputNode:
		t.Nodes, t.Copied = it.at.nodes, !it.inInput()
	case builtNode:
		t.Built = []*core.Construct{it.constructor()}
	case builtText:
		t.Text = strlang.Any()
		if it.of != nil {
			t.Text = c.flow.Spelling(it.of.constructor())
		}
	case unknownNode:
		t.Unknown = true
	case function:
		t = c.flow.Made(it.expr)
	case tuple:
		t.Funcs = true
	case computed:
		t = c.flow.Of(it.expr)
	case atomized:
		t = c.flow.Atomized(c.typeOf(it.of))
	case coerced:
		t = c.flow.Coerced(c.typeOf(it.of), xdm.SequenceType{Item: xdm.ItemType{Atomic: it.to}, Min: 1, Max: 1})
	case someValue:
		t = flow.Scalar(*it.set)
	default:
		t = flow.Anything()
	}
	return t.Item()
}

// A binding is the value of a variable, or the focus. With neither item nor expr it is the empty sequence.
type binding struct {
	item *item
	// A sequence is bound by name: it is expr in env, each item converted to the type "to" if there is one.
	// If group is set, expr is a value of the grouping's leaf, taken from each tuple of that group.
	expr    core.Expr
	env     *env
	to      *xdm.Type
	group   *tupleGroup
	keyOf   int  // the mark of the group whose key this is, or zero
	ordinal      // of an item that a loop has come to
	unknown bool // only its flow type is known
	present bool // and that it is not empty
}

// An env binds variables. Those that it leaves out are known only by their flow types. Envs are interned.
type env struct {
	outer *env
	v     *core.Var
	binding
}

// dot is the variable that holds the focus.
var dot = &core.Var{}

// typesOnly is the env in which nothing but flow types is used. It gives quick, rough answers.
var typesOnly = &env{}

func (c *checker) bind(outer *env, v *core.Var, b binding) *env {
	if outer == typesOnly {
		return typesOnly
	}
	return intern(c.envs, env{outer, v, b})
}

func (c *checker) focused(outer *env, it *item) *env { return c.bind(outer, dot, binding{item: it}) }

func (c *checker) unfocused(outer *env) *env { return c.bind(outer, dot, binding{unknown: true}) }

func (c *checker) lookup(in *env, v *core.Var) (binding, bool) {
	for at := in; at != nil; at = at.outer {
		if at.v == v {
			return at.binding, !at.unknown
		}
	}
	b, ok := c.globals[v]
	return b, ok && in != typesOnly
}

// byName returns the binding of a variable to an expression.
func (c *checker) byName(e core.Expr, in *env) binding {
	if b, ok := c.resolve(e, in); ok {
		b.ordinal = ordinal{}
		return b
	}
	if b, ok := c.edgeItem(e, in); ok {
		return b
	}
	return binding{expr: e, env: in}
}

// resolve returns the binding that e reads, if e is a bound variable or the context item.
func (c *checker) resolve(e core.Expr, in *env) (binding, bool) {
	switch e := e.(type) {
	case *core.VarRef:
		return c.lookup(in, e.Var)
	case *core.Context:
		return c.lookup(in, dot)
	default:
		return binding{}, false
	}
}

// definition looks through variables that only name an expression.
func (c *checker) definition(e core.Expr, in *env) (core.Expr, *env) {
	for range maxNesting {
		b, ok := c.resolve(e, in)
		if !ok || b.expr == nil || b.to != nil || b.group != nil {
			break
		}
		e, in = b.expr, b.env
	}
	return e, in
}
