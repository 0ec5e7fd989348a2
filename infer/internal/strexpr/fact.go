package strexpr

import (
	"fmt"
	"strings"

	"github.com/xqtc/xqtc/internal/analysis/flow"
	"github.com/xqtc/xqtc/internal/lang/core"
	"github.com/xqtc/xqtc/internal/lang/fn"
	"github.com/xqtc/xqtc/internal/lang/index"
	"github.com/xqtc/xqtc/internal/lang/xdm"
	"github.com/xqtc/xqtc/internal/strings/cfg"
	"github.com/xqtc/xqtc/internal/strings/strlang"
)

// A key names a value: expressions with one key have one value.
type key struct {
	id      int
	boundAt int // the serial of the latest binding that it depends on
	// Keys of values with as many items, and whose first items have the same string.
	sameCount, sameText *key
}

// A fact says how many items a value has or, with spelling, what the string of its first item is. That of no item is "".
type fact struct {
	key         *key
	least, most int
	spelling    *strlang.Lang
	symbol      cfg.Symbol // if not 0, it stands for that string
	older       *fact
}

func (b *builder) learn(at env, f fact) env {
	f.older = at.facts
	return env{at.scope, &f}
}

// known returns all that the facts say of a key.
func known(k *key, facts *fact) fact {
	all := fact{key: k, most: flow.Many, spelling: strlang.Any()}
	for f := facts; f != nil; f = f.older {
		switch {
		case f.key != k:
		case f.spelling != nil:
			all.spelling, all.symbol = strlang.Intersect(all.spelling, f.spelling), max(all.symbol, f.symbol)
		default:
			all.least, all.most = max(all.least, f.least), min(all.most, f.most)
		}
	}
	return all
}

// read is known, and notes that the key matters here.
func (b *builder) read(k *key, at env) fact {
	b.log = append(b.log, event{key: k})
	return known(k, at.facts)
}

// intern returns the key of an operation on other keys.
func (b *builder) intern(operation string, boundAt int, operands ...*key) *key {
	var text strings.Builder
	for _, k := range operands {
		fmt.Fprint(&text, k.id, " ")
		boundAt = max(boundAt, k.boundAt)
	}
	text.WriteString(":" + operation)
	k := b.keys[text.String()]
	if k == nil {
		k = &key{id: len(b.keys), boundAt: boundAt}
		k.sameCount, k.sameText, b.keys[text.String()] = k, k, k
	}
	return k
}

func (b *builder) keyOfBinding(v *binding) *key {
	switch {
	case v.key != nil:
	case v.value == nil || v.item:
		v.key = b.intern(fmt.Sprint("$", v.serial), v.serial)
	case v.to == nil:
		v.key = b.keyOf(v.value, v.scope)
	default:
		of := b.keyOf(v.value, v.scope)
		v.key = b.intern(fmt.Sprint("as ", v.to, v.serial), 0, of)
		if !b.flow.Of(v.value).Funcs {
			v.key.sameCount = of.sameCount
		}
		if b.keepsStrings(v.value, v.to) {
			v.key.sameText = of.sameText
		}
	}
	return v.key
}

// keepsStrings reports whether the items of e are spelt the same after conversion to a type, which may be nil.
func (b *builder) keepsStrings(e core.Expr, to *xdm.Type) bool {
	t := b.flow.Of(e)
	return to == nil || !t.Funcs && (to == xdm.String || to == xdm.Untyped || b.flow.Atomized(t).Values().NotMatching(to).IsEmpty())
}

func (b *builder) keysOf(list []core.Expr, s *scope) []*key {
	keys := make([]*key, len(list))
	for i, e := range list {
		keys[i] = b.keyOf(e, s)
	}
	return keys
}

// anonymous returns a scope in which the focus is each item in turn, whatever the sequence.
func (b *builder) anonymous(s *scope) *scope {
	return b.bind(env{scope: s}, focus, &binding{key: b.intern(".", 0)}).scope
}

// An occurrence is an expression in a scope.
type occurrence struct {
	core.Expr
	*scope
}

func (b *builder) keyOf(e core.Expr, s *scope) *key {
	at := occurrence{e, s}
	if b.keyed[at] == nil {
		b.keyed[at] = b.newKey(e, s)
	}
	return b.keyed[at]
}

func (b *builder) newKey(e core.Expr, s *scope) *key {
	if v := b.bindingOf(e, s); v != nil {
		return b.keyOfBinding(v)
	}
	op, pure := b.index.Operation(e)
	switch e := e.(type) {
	case *core.Root:
		return b.operation(op, b.keyOfBinding(b.lookup(focus, s)))
	case *core.Step:
		return b.keyOfStep(b.keyOfBinding(b.lookup(focus, s)), e, s)
	case *core.Path:
		if step, ok := e.Right.(*core.Step); ok {
			return b.keyOfStep(b.keyOf(e.Left, s), step, s)
		}
		return b.operation(op, b.keyOf(e.Left, s), b.keyOf(e.Right, b.anonymous(s)))
	case *core.Filter:
		return b.operation(op, b.keyOf(e.Base, s), b.keyOf(e.Predicate, b.anonymous(s)))
	case *core.Call:
		if pure && !e.Func.Focus {
			return b.keyOfCall(op, e, s)
		}
	case *core.Literal, *core.Sequence, *core.If, *core.Logical, *core.InstanceOf, *core.Cast, *core.Apply:
		if pure {
			return b.operation(op, b.keysOf(core.Children(e), s)...)
		}
	default: // it is the same only as itself
	}
	return b.intern(fmt.Sprintf("%p in %d", e, s.serial), s.serial)
}

func (b *builder) operation(op index.Operation, operands ...*key) *key {
	return b.intern(fmt.Sprint(op), 0, operands...)
}

func (b *builder) keyOfStep(from *key, e *core.Step, s *scope) *key {
	op, _ := b.index.Operation(e)
	return b.operation(op, append([]*key{from}, b.keysOf(e.Predicates, b.anonymous(s))...)...)
}

func (b *builder) keyOfCall(op index.Operation, e *core.Call, s *scope) *key {
	args := b.keysOf(e.Args, s)
	k := b.operation(op, args...)
	if (e.Func.ID == fn.String || e.Func.ID == fn.Data) && !b.flow.Of(e.Args[0]).Funcs {
		if k.sameText = args[0].sameText; e.Func.ID == fn.Data {
			k.sameCount = args[0].sameCount
		}
	}
	return k
}
