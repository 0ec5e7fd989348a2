package kernel

import (
	"github.com/xqtc/xqtc/btt"
	"github.com/xqtc/xqtc/internal/analysis/flow"
	"github.com/xqtc/xqtc/internal/analysis/values"
	"github.com/xqtc/xqtc/internal/lang/core"
	"github.com/xqtc/xqtc/internal/lang/xdm"
	"github.com/xqtc/xqtc/internal/strings/strlang"
)

// A Pebble stands on a node of the input: the one that a walk has come to.
type Pebble struct {
	ID    int
	Expr  core.Expr   // the step that it serves, if any
	Nodes []*btt.Node // the types that the node may have
	// What is known of its place: its parent, a pebble that it is at or below,
	// and a pebble that it is at, below or above.
	Parent, Below, line *Pebble
	// A fixed pebble is on the top, or on an input or its root element, so it can be reached from anywhere.
	Fixed bool
	input int
	// A chosen pebble stands on one node for the whole of a violation, so a mark can name that node.
	Chosen bool
	Mark   int
}

// DescendsFrom reports whether a chain of known parents leads from x to the other pebble.
func (x *Pebble) DescendsFrom(other *Pebble) bool {
	return x.Parent != nil && (x.Parent == other || x.Parent.DescendsFrom(other))
}

func (x *Pebble) IsBelow(above *Pebble) bool {
	for ; x != nil; x = x.Below {
		if x == above {
			return true
		}
	}
	return false
}

// inLineWith reports whether x is known to be at, below or above the other pebble.
func (x *Pebble) inLineWith(other *Pebble) bool {
	return x.IsBelow(other) || x.line != nil && x.line.inLineWith(other)
}

type itemKind uint8

const (
	InputNode   itemKind = iota // the node at a pebble, or a copy of it
	BuiltNode                   // made by expr in env
	BuiltText                   // the only text of the built node "of"; any text if that is nil
	UnknownNode                 // any node
	Function                    // a map, an array or a function, made by expr in env; any if expr is nil
	Tuple                       // the bindings env at expr, the leaf of a sort or a grouping
	Computed                    // the atomic value of expr in env
	Atomized                    // the value of the node "of"
	Coerced                     // the atomic value "of", converted to the type "to"
	SomeValue                   // a member of set
)

// An Item stands for one item of a sequence. Items are interned.
type Item struct {
	Kind itemKind
	At   *Pebble
	Expr core.Expr
	Env  *Env
	Of   *Item
	To   *xdm.Type
	Set  *values.Set
	// In a constructed tree, a node has a known parent and the part of that parent's content that gave it, or is lost.
	Parent *Item
	Part   core.Expr
	Lost   bool
}

func (it *Item) IsNode() bool { return it.Kind <= UnknownNode }

// InInput reports whether the item is a node of an input document, and no copy.
func (it *Item) InInput() bool { return it.Kind == InputNode && it.Parent == nil && !it.Lost }

func (it *Item) Constructor() *core.Construct { return it.Expr.(*core.Construct) }

func (c *Kernel) Item(it Item) *Item { return Intern(&c.items, it) }

func (c *Kernel) NodeAt(x *Pebble) *Item { return c.Item(Item{Kind: InputNode, At: x}) }

func (c *Kernel) Member(set values.Set) *Item {
	if c.lastMember == nil || !set.Is(c.lastSet) {
		c.lastSet, c.lastMember = set, c.Item(Item{Kind: SomeValue, Set: c.sets.Get(set.Key(), func() *values.Set { return new(set) })})
	}
	return c.lastMember
}

// Atomize returns the atomic value of an item.
func (c *Kernel) Atomize(it *Item) *Item {
	switch {
	case it.IsNode():
		return c.Item(Item{Kind: Atomized, Of: it})
	case it.Kind == Function:
		return c.Member(values.Anything())
	}
	return it
}

// Coerce applies the function conversion rules to an item.
func (c *Kernel) Coerce(it *Item, to *xdm.Type) *Item {
	if it = c.Atomize(it); to == xdm.AnyAtomic {
		return it
	}
	return c.Item(Item{Kind: Coerced, Of: it, To: to})
}

// TypeOf returns the flow type of an item.
func (c *Kernel) TypeOf(it *Item) flow.Type {
	t := flow.Type{Live: true}
	switch it.Kind {
	case InputNode:
		t.Nodes, t.Copied = it.At.Nodes, !it.InInput()
	case BuiltNode:
		t.Built = []*core.Construct{it.Constructor()}
	case BuiltText:
		t.Text = strlang.Any()
		if it.Of != nil {
			t.Text = c.Flow.Spelling(it.Of.Constructor())
		}
	case UnknownNode:
		t.Unknown = true
	case Function:
		t = c.Flow.Made(it.Expr)
	case Tuple:
		t.Funcs = true
	case Computed:
		t = c.Flow.Of(it.Expr)
	case Atomized:
		t = c.Flow.Atomized(c.TypeOf(it.Of))
	case Coerced:
		t = c.Flow.Coerced(c.TypeOf(it.Of), xdm.SequenceType{Item: xdm.ItemType{Atomic: it.To}, Min: 1, Max: 1})
	case SomeValue:
		t = flow.Scalar(*it.Set)
	default:
		t = flow.Anything()
	}
	return t.Item()
}

// A Binding is the value of a variable, or the focus. With neither item nor expr it is the empty sequence.
type Binding struct {
	Item *Item
	// A sequence is bound by name: it is expr in env, each item converted to the type "to" if there is one.
	// If group is set, expr is a value of the grouping's leaf, taken from each tuple of that group.
	Expr    core.Expr
	Env     *Env
	To      *xdm.Type
	Group   *TupleGroup
	KeyOf   int  // the mark of the group whose key this is, or zero
	Ordinal      // of an item that a loop has come to
	Unknown bool // only its flow type is known
	Present bool // and that it is not empty
}

// A TupleGroup is one group of a grouping. What is known of its tuples is their key, if that is one of few;
// or else, for the one group in which a violation happens, that a proposition marks them; or else nothing.
type TupleGroup struct {
	*core.Group
	Key  *values.Set
	Mark int
}

// An Ordinal is what is known of where an item stands in its sequence.
type Ordinal struct {
	Position    *Item // nil if it is not known
	Period, Mod int   // the position modulo the period, if that is more than 1
	StillToCome *Item // the number of items after it; nil if it is not known
}

// An Env binds variables. Those that it leaves out are known only by their flow types. Envs are interned.
type Env struct {
	outer *Env
	v     *core.Var
	Binding
}

// Dot is the variable that holds the focus.
var Dot = &core.Var{}

// TypesOnly is the env in which nothing but flow types is used. It gives quick, rough answers.
var TypesOnly = &Env{}

func (c *Kernel) Bind(outer *Env, v *core.Var, b Binding) *Env {
	if outer == TypesOnly {
		return TypesOnly
	}
	return Intern(&c.envs, Env{outer, v, b})
}

func (c *Kernel) Focused(outer *Env, it *Item) *Env { return c.Bind(outer, Dot, Binding{Item: it}) }

func (c *Kernel) Unfocused(outer *Env) *Env { return c.Bind(outer, Dot, Binding{Unknown: true}) }

func (c *Kernel) Lookup(in *Env, v *core.Var) (Binding, bool) {
	for at := in; at != nil; at = at.outer {
		if at.v == v {
			return at.Binding, !at.Unknown
		}
	}
	b, ok := c.globals[v]
	return b, ok && in != TypesOnly
}

// Rebind puts another item in the place of a variable's.
func (c *Kernel) Rebind(in *Env, v *core.Var, it *Item) *Env {
	b, _ := c.Lookup(in, v)
	if b.Item == it {
		return in
	}
	b.Item = it
	return c.Bind(in, v, b)
}
